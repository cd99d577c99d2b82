"""A building of 9 × 9 bays and 18 storeys, beside OpenSeesPy; a small one beside PyNite.

Times include building the model. OpenSeesPy should find OpenBLAS as the system's BLAS.
"""

import itertools

import numpy as np
from timing import apart, best_of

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
    return (
        nodes,
        [pair for pair in pairs if pair[1] in nodes],
        [n for n in nodes if n.endswith(",0")],
    )


def model(bays, storeys, theory):
    import skfem_beams as sb

    nodes, pairs, ground = building(bays, storeys)
    return sb.Model(
        options={"theory": theory},
        materials={"steel": {"E": E, "G": G, "rho": RHO}},
        sections={"s": SECTION | WARPING | {"material": "steel"}},
        nodes=nodes,
        members=[{"nodes": pair, "section": "s", "divisions": DIVISIONS} for pair in pairs],
        supports=[{"node": ground, "hold": "clamped"}],
        loads=[{"node": sorted(nodes.keys() - ground), "force": LOAD}],
    )


def ours(analysis, theory, bays=9, storeys=18):
    import skfem_beams as sb

    sb.static(model(1, 1, theory))
    top = f"{bays},{bays},{storeys}"
    roof = [f"{i},0,{storeys}-{i + 1},0,{storeys}" for i in range(bays)]
    work = {
        "static": lambda m: sb.static(m).displacements[top].ux,
        "modal": lambda m: sb.modal(m, modes=10).frequencies[-1],
        "buckling": lambda m: sb.buckling(m).factors[0],
        "influence": lambda m: sb.influence(m, quantity="ux", node=top, path=roof).values.max(),
        "derivatives": lambda m: len(sb.derivatives(m, node=top, dof="ux").to_dict()),
    }[analysis]
    seconds, value = best_of(
        1 if analysis in ("modal", "buckling") else 5, lambda: work(model(bays, storeys, theory))
    )
    return {"seconds": seconds, "value": value}


def opensees(analysis, bays=9, storeys=18):
    import openseespy.opensees as ops

    def solve():
        nodes, pairs, ground = building(bays, storeys)
        tags = dict(zip(nodes, itertools.count(1)))
        inner = itertools.count(len(nodes) + 1)
        element = itertools.count(1)
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
        ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
        for name, point in nodes.items():
            ops.node(tags[name], *point)
        for name in ground:
            ops.fix(tags[name], *[1] * 6)
        constants = SECTION["A"], E, G, SECTION["J"], SECTION["Iy"], SECTION["Iz"]
        for start, end in pairs:
            a, b, chain = nodes[start], nodes[end], [tags[start]]
            for step in range(1, DIVISIONS):
                chain.append(next(inner))
                ops.node(
                    chain[-1], *(p + (q - p) * step / DIVISIONS for p, q in zip(a, b, strict=True))
                )
            for ends in itertools.pairwise([*chain, tags[end]]):
                mass = "-mass", RHO * SECTION["A"], "-cMass"
                ops.element(
                    "elasticBeamColumn", next(element), *ends, *constants, 1 + (a[2] != b[2]), *mass
                )
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for name in nodes.keys() - ground:
            ops.load(tags[name], *LOAD, 0.0, 0.0, 0.0)
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("Mumps", "-matrixType", 1)
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        if analysis == "modal":
            return np.sqrt(ops.eigen(10)[-1]) / (2 * np.pi)
        ops.analyze(1)
        return ops.nodeDisp(tags[f"{bays},{bays},{storeys}"], 1)

    seconds, value = best_of(1 if analysis in ("modal", "buckling") else 5, solve)
    return {"seconds": seconds, "value": value}


def pynite(bays, storeys):
    from Pynite import FEModel3D

    def solve():
        nodes, pairs, ground = building(bays, storeys)
        frame = FEModel3D()
        frame.add_material("steel", E, G, E / (2 * G) - 1, RHO)
        # Our (x, y, z) is PyNite's (X, −Z, Y), and its beams sag by bending about z.
        frame.add_section("s", SECTION["A"], SECTION["Iz"], SECTION["Iy"], SECTION["J"])
        for name, (x, y, z) in nodes.items():
            frame.add_node(name, x, z, -y)
            if name in ground:
                frame.def_support(name, *[True] * 6)
            else:
                for direction, force in (("FX", LOAD[0]), ("FZ", -LOAD[1]), ("FY", LOAD[2])):
                    frame.add_node_load(name, direction, force)
        for start, end in pairs:
            frame.add_member(f"{start}-{end}", start, end, "steel", "s")
        frame.analyze_linear(check_stability=False)
        return frame.nodes[f"{bays},{bays},{storeys}"].DX["Combo 1"]

    seconds, value = best_of(2, solve)
    return {"seconds": seconds, "value": value}


def compare(title, own, peer):
    print(
        f"{title}: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB, "
        f"{peer['seconds'] / own['seconds']:.1f} times as fast ({peer['seconds']:.2f} s); "
        f"results differ by {abs(own['value'] / peer['value'] - 1):.0e}"
    )


if __name__ == "__main__":
    for analysis in ("static", "modal"):
        compare(
            f"{analysis}, beside OpenSeesPy",
            apart(ours, analysis, "euler"),
            apart(opensees, analysis),
        )
    compare(
        "static, 3 × 3 × 6, beside PyNite",
        apart(ours, "static", "euler", 3, 6),
        apart(pynite, 3, 6),
    )
    for analysis, theory in [
        ("buckling", "euler"),
        *itertools.product(("static", "modal", "buckling"), ["shear"]),
    ]:
        own = apart(ours, analysis, theory)
        print(f"{analysis}, theory {theory}: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB")
    static = apart(ours, "static", "euler")["seconds"]
    for analysis in ("influence", "derivatives"):
        print(f"{analysis}: {apart(ours, analysis, 'euler')['seconds'] / static:.2f} times static")
