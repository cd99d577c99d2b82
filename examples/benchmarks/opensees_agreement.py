"""Random space frames under the Euler theory, solved here and by OpenSeesPy."""

import numpy as np
import openseespy.opensees as ops

import skfem_beams as sb


def random_tables(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(5, 15))
    pairs = {(int(random.integers(node)), node) for node in range(1, count) for _ in range(2)}
    sizes = (10 ** random.uniform([-3, -6, -6, -7], [-2, -4, -4, -5], (len(pairs), 4))).tolist()
    return {
        "options": {"theory": "euler"},
        "materials": {"steel": {"E": 210e9, "G": 81e9}},
        "sections": {
            n: dict(zip(("A", "Iy", "Iz", "J"), s, strict=True), material="steel")
            for n, s in enumerate(sizes)
        },
        "nodes": dict(enumerate(random.uniform(0, 10, (count, 3)).tolist())),
        "members": [
            {"name": n, "nodes": pair, "section": n, "up": random.normal(size=3).tolist()}
            for n, pair in enumerate(sorted(pairs))
        ],
        "supports": [{"node": 0, "hold": "clamped"}, {"node": [1, 2], "hold": "pinned"}],
        "loads": [
            {
                "node": count - 1,
                "force": random.normal(0, 1e3, 3).tolist(),
                "moment": random.normal(0, 1e3, 3).tolist(),
            },
            {"member": 3, "line_force": random.normal(0, 1e3, 3).tolist(), "axes": "local"},
            {
                "member": 2,
                "position": 0.1,
                "force": random.normal(0, 1e3, 3).tolist(),
                "axes": "local",
            },
        ],
    }


def by_opensees(tables):
    """Displacements of all nodes and reactions of the first three."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in tables["nodes"].items():
        ops.node(node, *point)
    for node in range(3):
        ops.fix(node, 1, 1, 1, *[int(node == 0)] * 3)
    for n, member in enumerate(tables["members"]):
        s = tables["sections"][n]
        ops.geomTransf("Linear", n, *member["up"])
        ops.element(
            "elasticBeamColumn",
            n,
            *member["nodes"],
            s["A"],
            210e9,
            81e9,
            s["J"],
            s["Iy"],
            s["Iz"],
            n,
        )
    nodal, line, point = tables["loads"]
    length = np.linalg.norm(np.subtract(*map(tables["nodes"].get, tables["members"][2]["nodes"])))
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(nodal["node"], *nodal["force"], *nodal["moment"])
    ops.eleLoad("-ele", 3, "-type", "-beamUniform", *line["line_force"][1:], line["line_force"][0])
    ops.eleLoad(
        "-ele", 2, "-type", "-beamPoint", *point["force"][1:], 0.1 / length, point["force"][0]
    )
    for command, *keys in [
        ("constraints", "Plain"),
        ("numberer", "RCM"),
        ("system", "BandGeneral"),
        ("algorithm", "Linear"),
        ("integrator", "LoadControl", 1.0),
        ("analysis", "Static"),
    ]:
        getattr(ops, command)(*keys)
    ops.analyze(1)
    ops.reactions()
    return [ops.nodeDisp(node) for node in tables["nodes"]], [
        ops.nodeReaction(node) for node in range(3)
    ]


if __name__ == "__main__":
    worst = np.zeros(2)
    for tables in map(random_tables, range(100)):
        result = sb.static(sb.Model(**tables))
        for kind, (own, peer) in enumerate(
            zip((result.displacements, result.reactions), by_opensees(tables), strict=True)
        ):
            found = np.array([list(record.values())[:6] for record in own.values()])
            worst[kind] = max(worst[kind], np.abs(found - peer).max() / np.abs(peer).max())
    print(f"100 frames: displacements differ by {worst[0]:.0e}, reactions by {worst[1]:.0e}")
