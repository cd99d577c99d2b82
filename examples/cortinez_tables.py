"""Tables I to VII of Cortínez and Rossi, and beside each row that of the coupled shear law."""

import numpy as np

import skfem_beams as sb

STEEL = sb.Material(E=210e9, nu=0.3, rho=7830)
CONCRETE = sb.Material(E=30e9, nu=0.15, rho=2500)
ALUMINIUM = sb.Material(E=68.95e9, nu=0.32, rho=2600)
TORSION, FLEXURE = ["ux", "uy", "uz", "ry", "rz"], ["uy", "rz"]


def i_section(h, b, t, material):
    points = [[y, z] for z in (h / 2, -h / 2) for y in (-b / 2, 0, b / 2)]
    section = sb.Section.from_midline(points, [[0, 2, t], [1, 4, t], [3, 5, t]], material)
    # The paper's Tables I to III were computed with 28/27 of this warping shear constant.
    kept = {name: section.constants[name] for name in ("A", "Iy", "Iz", "J", "Cw", "Ay", "Az")}
    return sb.Section.from_constants(material, **kept, Kw=section.Kw * 28 / 27), section


def channel(h, b, t, material):
    points = [[b, h / 2], [0, h / 2], [0, -h / 2], [b, -h / 2]]
    return 2 * [sb.Section.from_midline(points, [[n, n + 1, t] for n in range(3)], material)]


def frequencies(section, length, ends, still, tension, theory, divisions):
    supports = [{"node": node, "hold": end} for node, end in zip("AB", ends, strict=True) if end]
    model = sb.Model(
        options={"theory": theory},
        nodes={"A": [0, 0, 0], "B": [length, 0, 0]},
        members=[{"name": "m", "nodes": ["A", "B"], "section": section, "divisions": divisions}],
        supports=[*supports, {"node": "A", "hold": "ux"}]
        + [{"member": "m", "hold": still}] * bool(still),
        loads=[{"node": "B", "force": [tension, 0, 0]}],
    )
    result = sb.modal(model, modes=8, preload=bool(tension), check_local=False)
    return result.frequencies[[shares.axial < 0.5 for shares in result.shares]][:5]


def table(name, sections, lengths, all_ends, still, tension=0.0):
    print(f"\nTable {name}: frequencies in Hz")
    for ends, length in ((ends, length) for ends in all_ends for length in lengths):
        for label, section, theory, divisions in (
            ("Vlasov", sections[0], "vlasov", None),
            ("eq. 14, 20 elements", sections[0], "shear-diagonal", 20),
            ("coupled shear", sections[1], "shear", None),
        ):
            row = frequencies(section, length, ends, still, tension, theory, divisions)
            held = "-".join(end or "free" for end in ends)
            print(f"{held:16} L = {length:<6g} {label:20}", np.array2string(row, precision=2))


FORKS = [("fork", "fork")]
OTHERS = [("clamped", end) for end in ("clamped", "fork", None)]
steel_i = i_section(0.6, 0.6, 0.03, STEEL)
steel_channel = channel(0.6, 0.6, 0.03, STEEL)
table("I", steel_i, [12, 6, 4, 3], FORKS, TORSION)
table("II", steel_i, [12, 6, 4, 3], OTHERS, TORSION)
table("III", i_section(3, 6, 0.2, CONCRETE), [15], OTHERS[2:], TORSION)
table("IV", channel(0.0127, 0.0254, 0.000635, ALUMINIUM), [1.016], OTHERS[2:], [])
table("V", steel_channel, [12, 6, 4, 3], FORKS, FLEXURE)
table("VI", steel_channel, [12, 6, 4, 3], OTHERS, FLEXURE)
for length, tension in [(3, 176400000.0), (4, 99225000.0), (6, 44100000.0), (12, 11025000.0)]:
    table(f"VII, N = {tension:.4g}", steel_channel, [length], FORKS, FLEXURE, tension)
