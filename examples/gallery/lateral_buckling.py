"""Lateral buckling from forms alone: a narrow beam on forks, under a load at midspan."""

import numpy as np
from scipy.sparse.linalg import eigsh
from skfem import Basis, MeshLine, condense, solve

from skfem_beams import ElementLineThinWalled, Material, MemberForces, forms, shapes

L = 4.0
section = shapes.rectangle(h=0.2, b=0.01, material=Material(E=210e9, nu=0.3))
basis = Basis(MeshLine(np.linspace(0, L, 9)), ElementLineThinWalled(section, 2, theory="euler"))
D = np.append(basis.get_dofs().all(["uy", "uz", "rx"]), basis.nodal_dofs[0, 0])

load = forms.point_load(L / 2, force=(0, 0, -1))
K = forms.stiffness().assemble(basis)
u = solve(*condense(K, load.assemble(basis), D=D))

KG = MemberForces(basis, u, load).geometric_stiffness()
A, B, mode, free = condense(-KG, K, D=D)
(inverse,), vectors = eigsh(A, 1, B, which="LA")

prandtl = 16.936 * np.sqrt(section.constants["EIz"] * section.constants["GJ"]) / L**2
print(f"critical load {1 / inverse:.1f} N; Prandtl {prandtl:.1f} N")
np.testing.assert_allclose(1 / inverse, prandtl, rtol=1e-4)

mode[free] = vectors[:, 0]
basis.plot(mode, nrefs=3, view=(-60, 35)).figure.savefig("lateral_buckling.png")
