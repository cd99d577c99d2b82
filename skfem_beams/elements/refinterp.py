"""`Basis.refinterp` for beams and frames, on which `Basis.plot` and `Basis.draw` rest.

scikit-fem's own takes a field to have one component for each coordinate, and a mesh of lines to
have one coordinate. An element or a mesh has no hook to say otherwise, so that method is wrapped
here. Every basis without a beam element or a frame goes to the original.
"""

from functools import wraps

import numpy as np
from skfem import CellBasis, Mesh

from .._typing import Array
from ..arguments import whole
from ..errors import InputError
from .base import ElementBeam
from .mesh import MeshFrame, lines_of, mesh_of

_of_scikit_fem = CellBasis.refinterp


def along_lines(basis: CellBasis, y: Array, nrefs: int) -> tuple[MeshFrame, Array]:
    """A frame with each line cut 2**`nrefs` times, and the field (..., point) at its points.

    Lines share no points, since their local axes differ at a corner.
    """
    if np.shares_memory(y, basis.mesh.p):  # scikit-fem's `draw` wants the mesh alone
        y = basis.zeros()
    if np.shape(y) != (basis.N,):
        raise InputError(
            f"the basis has {basis.N} DOFs, but the vector has the shape {np.shape(y)}"
        )
    elements = np.arange(basis.nelems) if basis.tind is None else basis.tind
    X = np.linspace(0, 1, 2 ** whole("nrefs", nrefs, 0, 12) + 1)
    values = sum(
        y[dofs, None] * basis.elem.gbasis(basis.mapping, X[None], function, elements)[0]
        for function, dofs in enumerate(basis.element_dofs)
    )
    points = np.arange(len(elements) * len(X)).reshape(-1, len(X))
    line, start, end = np.broadcast_arrays(elements[:, None], X[:-1], X[1:])
    pieces = lines_of(basis.mesh).pieces(line.ravel(), start.ravel(), end.ravel())
    mesh = mesh_of(pieces, np.array([points[:, :-1].ravel(), points[:, 1:].ravel()]))
    return mesh, np.reshape(values, (*np.shape(values)[:-2], -1))


@wraps(_of_scikit_fem)
def _refinterp(
    basis: CellBasis, y: Array, nrefs: int = 1, Nrefs: int | None = None
) -> tuple[Mesh, Array]:
    if isinstance(basis.elem, ElementBeam) or isinstance(basis.mesh, MeshFrame):
        return along_lines(basis, y, nrefs if Nrefs is None else Nrefs)
    return _of_scikit_fem(basis, y, nrefs, Nrefs)


CellBasis.refinterp = _refinterp
