"""The buildings that the benchmarks of frames solve, here and in OpenSeesPy."""

import itertools

import numpy as np

E, G, RHO = 210e9, 81e9, 7850.0
SECTION = {"A": 1.5e-2, "Iy": 2.5e-4, "Iz": 8.6e-5, "J": 1.9e-6}
WARPING = {"Cw": 1.7e-6, "Ay": 9.5e-3, "Az": 3.3e-3, "Kw": 1.9e-4}
LOAD, DIVISIONS = [1e3, 5e2, -2e4], 4


def building(bays, storeys):
    """Nodes by name, members as pairs of names, and the names of the nodes on the ground."""
    grid = list(itertools.product(range(bays + 1), range(bays + 1), range(storeys + 1)))
    nodes = {f"{i},{j},{k}": [6.0 * i, 5.0 * j, 3.5 * k] for i, j, k in grid}
    steps = [(0, 0, 1), (1, 0, 0), (0, 1, 0)]
    pairs = [
        (f"{i},{j},{k}", f"{i + a},{j + b},{k + c}")
        for i, j, k in grid
        for a, b, c in steps
        if k or c
    ]
    ground = [name for name in nodes if name.endswith(",0")]
    return nodes, [pair for pair in pairs if pair[1] in nodes], ground


def tables(bays, storeys, theory="euler", divisions=DIVISIONS, load=LOAD):
    """With a section given by its constants, and a load on each joint."""
    nodes, pairs, ground = building(bays, storeys)
    mesh = {"divisions": divisions} if divisions else {}
    return {
        "options": {"theory": theory},
        "materials": {"steel": {"E": E, "G": G, "rho": RHO}},
        "sections": {"s": SECTION | WARPING | {"material": "steel"}},
        "nodes": nodes,
        "members": [{"nodes": pair, "section": "s"} | mesh for pair in pairs],
        "supports": [{"node": ground, "hold": "clamped"}],
        "loads": [{"node": sorted(nodes.keys() - ground), "force": load}],
    }


def drawn_tables(bays=4, storeys=8):
    """With drawn I-sections, line loads on the top flanges, and the default options."""
    nodes, pairs, ground = building(bays, storeys)
    shape = {"shape": "i", "material": "steel"}
    kinds = ["beam" if nodes[start][2] == nodes[end][2] else "column" for start, end in pairs]
    return {
        "materials": {"steel": {"E": E, "nu": 0.3, "rho": RHO}},
        "sections": {
            "column": shape | {"h": 0.3, "b": 0.3, "tw": 0.011, "tf": 0.019, "r": 0.027},
            "beam": shape | {"h": 0.36, "b": 0.17, "tw": 0.008, "tf": 0.0127, "r": 0.018},
        },
        "nodes": nodes,
        "members": [
            {"nodes": pair, "section": kind, "group": kind + "s"}
            for pair, kind in zip(pairs, kinds, strict=True)
        ],
        "supports": [{"node": ground, "hold": "clamped"}],
        "loads": [{"member": "beams", "line_force": [0, 0, -1e4], "at": "top"}],
    }


def in_opensees(bays, storeys, divisions=DIVISIONS, load=LOAD, geometry="Linear"):
    """Build the frame of `tables`, and return the tags of its joints by name."""
    import openseespy.opensees as ops

    nodes, pairs, ground = building(bays, storeys)
    tags = dict(zip(nodes, itertools.count(1)))
    inner, element = itertools.count(len(nodes) + 1), itertools.count(1)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf(geometry, 1, 0.0, 0.0, 1.0)
    ops.geomTransf(geometry, 2, 1.0, 0.0, 0.0)
    for name, point in nodes.items():
        ops.node(tags[name], *point)
    for name in ground:
        ops.fix(tags[name], *[1] * 6)
    constants = SECTION["A"], E, G, SECTION["J"], SECTION["Iy"], SECTION["Iz"]
    mass = "-mass", RHO * SECTION["A"], "-cMass"
    for start, end in pairs:
        a, b, chain = nodes[start], nodes[end], [tags[start]]
        for step in range(1, divisions):
            chain.append(next(inner))
            ops.node(
                chain[-1], *(p + (q - p) * step / divisions for p, q in zip(a, b, strict=True))
            )
        for ends in itertools.pairwise([*chain, tags[end]]):
            axes = 1 + (a[2] != b[2])
            ops.element("elasticBeamColumn", next(element), *ends, *constants, axes, *mass)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for name in nodes.keys() - ground:
        ops.load(tags[name], *load, 0.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("Mumps", "-matrixType", 1)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    return tags


def solved_by_opensees(analyses, bays, storeys):
    """The sway of the top corner; or with "modal", the tenth frequency."""
    import openseespy.opensees as ops

    tags = in_opensees(bays, storeys)
    if "static" in analyses:
        ops.analyze(1)
    if "modal" in analyses:
        return np.sqrt(ops.eigen(10)[-1]) / (2 * np.pi)
    return ops.nodeDisp(tags[f"{bays},{bays},{storeys}"], 1)
