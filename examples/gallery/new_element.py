"""An element of your own, beside the default and the exact one: Hermite's cubic, from strains."""

import numpy as np

import skfem_beams as sb
from skfem_beams.elements import ElementBeam, Shapes

N, VY, VZ, TSV, MY, MZ, B, TW = range(8)


class ElementLineCubic(ElementBeam):
    """A constant stretch, linear curvatures, and no shear strain."""

    @classmethod
    def shapes(cls, segments, enrichment):
        twisting = [(B, 0), (B, 1)] if segments.energy.warps else [(TSV, 0)]
        chosen = [(N, 0), (MY, 0), (MY, 1), (MZ, 0), (MZ, 1), *twisting]
        strains = np.zeros((*segments.weights.shape, 8, len(chosen)))
        for function, (row, power) in enumerate(chosen):
            strains[:, :, row, function] = segments.rule.points**power
        return Shapes.from_strains(segments, strains, interior=strains[..., :0])


steel = sb.Material(E=210e9, nu=0.3, rho=7850)
section = sb.Section.from_constants(steel, A=5.4e-3, Iy=8.4e-5, Iz=6e-6, J=2e-7, Cw=1.3e-7)
model = sb.Model(
    options={"theory": "vlasov"},
    nodes={"A": [0, 0, 0], "B": [6, 0, 0]},
    members=[{"nodes": ["A", "B"], "section": section}],
    supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
)
modal = [{"type": "modal", "modes": 3}]
table = sb.compare(
    model,
    modal,
    elements=[ElementLineCubic],
    divisions=[2, 4, 8, 16],
    reference={"element": "exact"},
)

mine = sb.modal(model.divided(16, options={"element": ElementLineCubic})).frequencies[0]
exact = np.pi / (2 * 6**2) * np.sqrt(210e9 * 6e-6 / (7850 * 5.4e-3))
print(f"{mine:.5f} Hz; closed form {exact:.5f} Hz; order {table.rows[-1]['order']:.2f}")
np.testing.assert_allclose(mine, exact, rtol=2e-6)
np.testing.assert_allclose(table.rows[-1]["order"], 4, atol=0.05)
table.plot().savefig("new_element.png")
