"""A square Kirchhoff plate, simply supported, with a flat bar welded under its middle."""

import numpy as np
from scipy.sparse import block_diag
from skfem import (
    Basis,
    BilinearForm,
    ElementQuad2,
    ElementQuadBFS,
    ElementVector,
    LinearForm,
    MeshQuad,
    solve,
)
from skfem.helpers import dd, ddot, sym_grad, trace

from skfem_beams import ElementLineThinWalled, Material, MeshFrame, forms, shapes, tie

E, nu, t, pressure = 210e9, 0.3, 0.012, 1e4
SOLID = -2.897e-3  # the deflection of the middle in a model of 27-node bricks

mesh = MeshQuad.init_tensor(np.linspace(-1, 1, 25), np.linspace(-1, 1, 13)).with_defaults()
plate, membrane = Basis(mesh, ElementQuadBFS()), Basis(mesh, ElementVector(ElementQuad2()))
bar = shapes.rectangle(h=0.1, b=0.01, material=Material(E=E, nu=nu))
beam = Basis(MeshFrame.init_tensor(np.linspace(-1, 1, 49)), ElementLineThinWalled(bar, 1))


def plane_stress(a, b):
    return E / (1 - nu**2) * ((1 - nu) * ddot(a, b) + nu * trace(a) * trace(b))


bending = BilinearForm(lambda u, v, w: t**3 / 12 * plane_stress(dd(u), dd(v)))
stretching = BilinearForm(lambda u, v, w: t * plane_stress(sym_grad(u), sym_grad(v)))
blocks = forms.stiffness().assemble(beam), bending.assemble(plate), stretching.assemble(membrane)
load = LinearForm(lambda v, w: -pressure * v).assemble(plate)
K, f = block_diag(blocks, "csr"), np.concatenate([beam.zeros(), load, membrane.zeros()])

edges = np.append(
    plate.get_dofs(["left", "right"]).all(["u", "u_y"]),
    plate.get_dofs(["top", "bottom"]).all(["u", "u_x"]),
)
rigid = np.append(membrane.get_dofs(nodes=(0, 0)), membrane.get_dofs(nodes=(1, 0)).all("u^2"))
T = tie(
    beam,
    {
        plate: lambda w: {"uz": w, "rx": w.grad[1]},
        membrane: lambda u: {"ux": u[0], "uy": u[1]},
    },
    at=bar.point("top") + np.array([0, t / 2]),  # the middle of the plate
    D=[None, edges, rigid],
)
w = (T @ solve(T.T @ K @ T, T.T @ f))[beam.N : beam.N + plate.N]

deflection = w[plate.get_dofs(nodes=(0, 0)).all("u")[0]]
print(f"deflection {deflection * 1e3:.3f} mm; solid {SOLID * 1e3:.3f} mm")
np.testing.assert_allclose(deflection, SOLID, rtol=0.02)
ax = plate.plot(w * 1e3, nrefs=2, shading="gouraud", colorbar="uz (mm)", cmap="viridis")
ax.figure.savefig("stiffened_plate.png")
