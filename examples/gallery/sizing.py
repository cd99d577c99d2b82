"""Sizing with scipy.optimize: the stiffest cantilever of ten widths, for a given volume.

Stiffness is proportional to width. By Lagrange's rule, each width is then proportional to the root
of ∫ M² dx over its length.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize

import skfem_beams as sb

x = np.linspace(0, 2, 11)
section = sb.shapes.rectangle(h=0.1, b=0.05, material=sb.Material(E=210e9, nu=0.3))
model = sb.Model(
    options={"theory": "euler"},
    nodes={str(node): [at, 0, 0] for node, at in enumerate(x)},
    supports=[{"node": "0", "hold": "clamped"}],
    loads=[{"node": "10", "force": [0, 0, 1e3]}],
)


def deflection(widths):
    """Of the tip in mm, with its gradient. The widths are multiples of the section's."""
    members = [
        {"nodes": [str(n), str(n + 1)], "section": section, "stiffness_factor": width}
        for n, width in enumerate(widths)
    ]
    found = sb.derivatives(model.replaced(members=members), node="10", dof="uz")
    return 1e3 * found.value, 1e3 * found.stiffness / widths


volume = {"type": "eq", "fun": lambda widths: widths.mean() - 1}
best = minimize(
    deflection, np.ones(10), jac=True, bounds=[(0.01, 5)] * 10, constraints=volume, tol=1e-10
)

roots = np.sqrt(-np.diff((2 - x) ** 3))
print(f"deflection {best.fun:.4f} mm; with one width {deflection(np.ones(10))[0]:.4f} mm")
np.testing.assert_allclose(best.x, roots / roots.mean(), atol=1e-4)

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.stairs(25 * best.x, x, baseline=-25 * best.x, fill=True, color="0.7", label="found")
ax.plot((x[1:] + x[:-1]) / 2, 25 * roots / roots.mean(), "o", label="closed form")
ax.set(xlabel="x (m)", ylabel="plan (mm)")
ax.legend()
ax.figure.savefig("sizing.png")
