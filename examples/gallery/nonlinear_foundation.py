"""A Newton loop of your own: a long rail on soil that yields, under one wheel.

The soil is elastic up to a pressure q₀, and then flows. Beside the wheel the rail has that uniform
load. Further out it is Hetényi's beam, and matching the two gives the closed form.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq
from skfem import Basis, BilinearForm, LinearForm, MeshLine, condense, solve

from skfem_beams import ElementLineThinWalled, Material, Section, forms

EI, k, q0, P = 6.4e6, 3e7, 6e4, 2e5
rail = Section.from_constants(Material(E=210e9, nu=0.3), A=8e-3, Iy=EI / 210e9, Iz=5e-6, J=2e-6)
basis = Basis(MeshLine(np.linspace(-12, 12, 241)), ElementLineThinWalled(rail, theory="euler"))
D = basis.get_dofs().all(["ux", "uy", "rx"])


@LinearForm
def soil(v, w):
    return np.clip(k * w.u[2], -q0, q0) * v[2]


@BilinearForm
def soil_tangent(u, v, w):
    return k * (np.abs(k * w.u[2]) < q0) * u[2] * v[2]


K, f = forms.stiffness().assemble(basis), forms.point_load(0, force=(0, 0, -P)).assemble(basis)
u = basis.zeros()
while np.linalg.norm(residual := f - K @ u - soil.assemble(basis, u=u)) > 1e-8 * P:
    u += solve(*condense(K + soil_tangent.assemble(basis, u=u), residual, D=D))

beta = (k / (4 * EI)) ** 0.25


def at_yield(a):
    """The shear and the moment where the soil stops yielding, a from the wheel, and the slope."""
    V = P / 2 - q0 * a
    M = (2 * V * beta - q0) / (2 * beta**2)  # for which Hetényi's end sinks by q₀ / k
    return V, M, 2 * beta**2 * (V - 2 * beta * M) / k


def slope_at_wheel(a):
    V, M, slope = at_yield(a)
    return slope - (M * a + V * a**2 / 2 + q0 * a**3 / 6) / EI


V, M, slope = at_yield(a := brentq(slope_at_wheel, 0, P / (2 * q0)))
exact = q0 / k + slope * a - (M * a**2 / 2 + V * a**3 / 6 + q0 * a**4 / 24) / EI
deflection = u[basis.nodal_dofs[2]]
print(f"deflection {-deflection.min() * 1e3:.4f} mm; closed form {exact * 1e3:.4f} mm")
np.testing.assert_allclose(-deflection.min(), exact, rtol=1e-4)

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.plot(basis.mesh.p[0], deflection * 1e3)
ax.axvspan(-a, a, color="0.9", label="the soil yields")
ax.set(xlabel="x (m)", ylabel="uz (mm)", xlim=(-7, 7))
ax.legend()
ax.figure.savefig("nonlinear_foundation.png")
