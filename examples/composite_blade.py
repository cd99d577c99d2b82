"""From airfoils and layups to the frequencies and the ply stresses of a 12 m blade. N, m, kg."""

import numpy as np

import skfem_beams as sb

glass = sb.Orthotropic(
    E1=41e9, E2=12e9, E3=12e9, G12=4.5e9, G13=4.5e9, G23=4e9, nu12=0.28, nu13=0.28, nu23=0.4,
    rho=1950, strength=sb.Strength(Xt=950e6, Xc=650e6, Yt=45e6, Yc=140e6, S=60e6),
)  # fmt: skip
foam = sb.Material(E=80e6, nu=0.3, rho=80)
bias = [(glass, 1e-3, 45), (glass, 1e-3, -45)]
shell = sb.Layup(bias, "shell")
web = sb.Layup([*bias, (foam, 10e-3, 0), *bias[::-1]], "web")


def section(chord, cap_thickness):
    """Mirrored angles in the two caps make the blade twist as it bends."""
    upper, lower = (sb.Layup([(glass, cap_thickness, angle), *bias], "cap") for angle in (15, -15))
    skin = [
        {"to": 0.15, "layup": shell},
        {"to": 0.45, "upper": upper, "lower": lower},
        {"to": 1, "layup": shell},
    ]
    return sb.laminated.airfoil(
        "naca4421", chord, skin, [{"at": 0.3, "layup": web}], 0.3, rtol=1e-2
    )


sections = list(map(section, np.linspace(1.1, 0.6, 5), np.linspace(14e-3, 6e-3, 5)))
model = sb.Model(
    nodes={"root": [0, 0, 0], "tip": [12, 0, 0]},
    members=[
        {
            "name": "blade",
            "nodes": ["root", "tip"],
            "section": sections,
            "axis": [0, 0],
            "twist": [8, 0],
        }
    ],
    supports=[{"node": "root", "hold": "clamped"}],
    loads=[{"member": "blade", "line_force": [[0, 0, 300], [0, 0, 700]]}],
)

modal = sb.modal(model, modes=4)
for frequency, kind in zip(modal.frequencies, modal.kinds, strict=True):
    print(f"{frequency:7.3f} Hz  {kind}")

static = sb.static(model)
tip = static.displacements["tip"]
worst = static.stresses("blade", 0).worst("tsai_wu")
print(f"tip: {tip.uz:.3f} m, twisted by {np.degrees(tip.rx):.2f} degrees")
print(f"root: Tsai-Wu index {worst.value:.2f} in {worst.ply}")
print(*static.warnings, sep="\n")
