"""Random buildings with rigid floors, one-way bars and bearings, here and in OpenSeesPy.

The peer finds the state of the one-way parts by Newton's method. For the spectrum it solves each
mode, and this script combines them.
"""

from itertools import product

import numpy as np
import openseespy.opensees as ops

import skfem_beams as sb

E, G, DAMPING, MODES = 210e9, 81e9, 0.05, 3
SPECTRUM = [[0, 1.0], [0.15, 2.5], [0.5, 2.5], [2, 0.6], [40, 0.1]]
UP = [0.6, 0.0, 0.8]


def random_tables(seed):
    """Node 10 k + n is corner n of floor k. Corner 4 is the floor's centre, and has its mass."""
    random = np.random.default_rng(seed)
    floors = range(1, int(random.integers(2, 5)))
    plan = np.array([[0, 0], [6, 0], [6, 5], [0, 5], [3, 2.5]]) + random.uniform(-1, 1, (5, 2))
    nodes = {10 * k + n: [*plan[n], 3.0 * k] for k, n in product([0, *floors], range(5))}
    del nodes[4]
    beams = [(10 * k - 10 + n, 10 * k + n) for k, n in product(floors, range(4))]
    beams += [(10 * k + n, 10 * k + (n + 1) % 4) for k, n in product(floors, range(4))]
    bars = [
        (10 * k - 10 + (n + a) % 4, 10 * k + (n + 1 - a) % 4)
        for k, n, a in product(floors, range(3), (0, 1))
    ]
    sizes = 10 ** random.uniform([-2.5, -5, -5, -6], [-2, -4, -4, -5], (len(beams), 4))
    sections = [dict(zip(("A", "Iy", "Iz", "J"), own, strict=True)) for own in sizes.tolist()]
    sections.append({"A": 3e-4, "Iy": 1e-4, "Iz": 1e-4, "J": 1e-4})
    senses = random.choice(["tension", "compression"], len(bars), p=[0.8, 0.2]).tolist()
    forces = random.normal([0, 0, -5e3], [3e4, 3e4, 1e4], (len(floors), 4, 3))
    return {
        "options": {"theory": "euler"},
        "materials": {"steel": {"E": E, "G": G, "rho": 0}},
        "sections": {n: own | {"material": "steel"} for n, own in enumerate(sections)},
        "nodes": nodes,
        "members": [{"nodes": ends, "section": n, "up": UP} for n, ends in enumerate(beams)]
        + [
            {"nodes": ends, "section": len(beams), "truss": sense}
            for ends, sense in zip(bars, senses, strict=True)
        ],
        "ties": [{"nodes": [10 * k + n for n in range(5)], "rigid": "xy"} for k in floors],
        "supports": [
            {"node": [0, 1, 2], "hold": "clamped"},
            {"node": 3, "hold": ["ux", "uy"], "springs": {"uz": 1e8}, "one_way": {"uz": "+"}},
            {"node": [10 * k + 4 for k in floors], "hold": ["uz", "rx", "ry"]},
        ],
        "masses": [
            {"node": 10 * k + 4, "mass": mass, "inertia": [0, 0, 5 * mass]}
            for k, mass in zip(floors, random.uniform(1e4, 3e4, len(floors)), strict=True)
        ],
        "loads": [
            {"node": 10 * k + n, "force": forces[k - 1, n]} for k, n in product(floors, range(4))
        ],
    }


def build(tables, one_way):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in (tables["nodes"] | {999: tables["nodes"][3]}).items():
        ops.node(node, *point)
    for node in (0, 1, 2, 999):
        ops.fix(node, *[1] * 6)
    ops.fix(3, 1, 1, 0, 0, 0, 0)
    for tie, mass in zip(tables["ties"], tables["masses"], strict=True):
        ops.fix(mass["node"], 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, mass["node"], *tie["nodes"][:4])
        ops.mass(mass["node"], mass["mass"], mass["mass"], 0, *mass["inertia"])
    slack = 0.0 if one_way else 1.0
    for tag, moduli in enumerate([(E, slack * E), (slack * E, E), (slack * 1e8, 1e8)]):
        ops.uniaxialMaterial("Elastic", tag, moduli[0], 0.0, moduli[1])
    ops.element("zeroLength", 999, 999, 3, "-mat", 2, "-dir", 3)
    ops.geomTransf("Linear", 1, *UP)
    for tag, member in enumerate(tables["members"]):
        own = tables["sections"][member["section"]]
        if "truss" in member:
            ops.element("Truss", tag, *member["nodes"], own["A"], int(member["truss"] != "tension"))
        else:
            constants = own["A"], E, G, own["J"], own["Iy"], own["Iz"]
            ops.element("elasticBeamColumn", tag, *member["nodes"], *constants, 1)
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.test("NormDispIncr", 1e-13, 200)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def response(tables):
    """The motions of the nodes, and the forces at the foot of the first column."""
    return np.array([ops.nodeDisp(node) for node in tables["nodes"]]), np.array(
        ops.eleResponse(0, "localForce")[:6]
    )


def static_by_opensees(tables):
    build(tables, one_way=True)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for load in tables["loads"]:
        ops.load(load["node"], *load["force"], 0, 0, 0)
    if ops.analyze(1):
        raise RuntimeError("the peer did not converge")
    return map(np.abs, response(tables))


def spectrum_by_opensees(tables):
    build(tables, one_way=False)
    omega = np.sqrt(ops.eigen("-fullGenLapack", MODES))
    ops.modalProperties()
    periods, accelerations = np.transpose(SPECTRUM).tolist()
    modes = []
    for mode in range(1, MODES + 1):
        ops.responseSpectrumAnalysis(1, "-Tn", *periods, "-Sa", *accelerations, "-mode", mode)
        modes.append(response(tables))
    r = omega[:, None] / omega
    rho = 8 * DAMPING**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * DAMPING**2 * r * (1 + r) ** 2)
    return [np.sqrt(np.einsum("i...,ij,j...", own, rho, own)) for own in zip(*modes, strict=True)]


def difference(result, peer):
    motions = np.array([np.array(own)[:6] for own in result.displacements.values()])
    forces = [result.members["0-10"][key][0] for key in ("N", "Vy", "Vz", "T", "My", "Mz")]
    pairs = zip((motions, forces), peer, strict=True)
    return max(np.abs(np.abs(own) - other).max() / other.max() for own, other in pairs)


if __name__ == "__main__":
    static, spectrum, slack, lifted = [], [], 0, 0
    for tables in map(random_tables, range(50)):
        result = sb.static(model := sb.Model(**tables))
        static.append(difference(result, static_by_opensees(tables)))
        slack, lifted = slack + len(result.slack), lifted + ("3.uz" in result.slack)
        result = sb.spectrum(model, spectrum=SPECTRUM, direction="x", modes=MODES)
        spectrum.append(difference(result, spectrum_by_opensees(tables)))
    print(f"50 buildings, with {slack - lifted} slack bars and {lifted} lifted bearings")
    print(f"statics differs by {max(static):.0e}, and the spectrum by {max(spectrum):.0e}")
