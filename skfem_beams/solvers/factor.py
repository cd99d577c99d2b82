"""Factorising a frame's matrix by static condensation: the members' inner DOFs, then the joints."""

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from .._typing import Array, Sparse
from ..numerics import ranks, scattered, symmetric_lu
from .multifrontal import Multifrontal
from .multifrontal import NotDefinite as NotDefinite

# A dense band is faster than a dissection, until it grows past this width.
_MAX_BAND = 350


class Factor:
    """Of a positive definite matrix whose first `outer` DOFs are those of the joints."""

    def __init__(self, matrix: Sparse, outer: int) -> None:
        self.outer, inner = outer, matrix[outer:, outer:]
        self._inner = _definite(inner)
        self._response, condensed = _condensed(matrix, inner, self._inner)
        self._outer = _definite(condensed)

    def solve(self, load: Array) -> Array:
        """The motion under a `load`, both (dof,) or (dof, case)."""
        on_joints, on_members = load[: self.outer], load[self.outer :]
        joints = self._outer.solve(on_joints - self._response.T @ on_members)
        members = self._inner.solve(on_members) - self._response @ joints
        return np.concatenate([joints, members])


def negative_eigenvalues(matrix: Sparse, outer: int) -> int:
    """How many a symmetric matrix has: those of its inner block, and those left on the joints.

    Raises NotDefinite if the matrix is exactly singular.
    """
    inner = matrix[outer:, outer:]
    factor: _BandFactor | Multifrontal | _SparseFactor
    try:
        factor = _definite(inner)
    except NotDefinite:
        factor = _SparseFactor(inner)
    _, condensed = _condensed(matrix, inner, factor)
    return factor.negatives + Multifrontal(condensed, definite=False).negatives


class _Band:
    """The entries of a symmetric matrix, in the `order` that keeps them near the diagonal."""

    def __init__(self, matrix: Sparse) -> None:
        size = matrix.shape[0]
        self.order = np.zeros(0, int)
        if size:
            self.order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self.rank = np.argsort(self.order)
        entries = matrix.tocoo()
        self.row, self.column = self.rank[entries.row], self.rank[entries.col]
        self.data = entries.data
        self.width = int(np.max(self.row - self.column, initial=0)) + 1


class _BandFactor:
    """Cholesky's, so the matrix must be definite."""

    negatives = 0

    def __init__(self, band: _Band) -> None:
        self.order, self.rank = band.order, band.rank
        lower = band.row >= band.column
        diagonals = np.zeros((band.width, len(band.order)), order="F")
        diagonals[(band.row - band.column)[lower], band.column[lower]] = band.data[lower]
        try:
            self.root = linalg.cholesky_banded(
                diagonals, overwrite_ab=True, lower=True, check_finite=False
            )
        except linalg.LinAlgError:
            raise NotDefinite from None

    def solve(self, load: Array) -> Array:
        ordered = linalg.cho_solve_banded((self.root, True), load[self.order], check_finite=False)
        return ordered[self.rank]


class _SparseFactor:
    """LDLᵀ, which also counts the negative eigenvalues."""

    def __init__(self, matrix: Sparse) -> None:
        try:
            self.factor = symmetric_lu(matrix)
        except RuntimeError:
            raise NotDefinite from None
        self.negatives = int(np.sum(self.factor.U.diagonal() < 0))

    def solve(self, load: Array) -> Array:
        return self.factor.solve(load)


def _definite(matrix: Sparse) -> _BandFactor | Multifrontal:
    """The faster factor of a matrix that must be positive definite."""
    band = _Band(matrix)
    return _BandFactor(band) if band.width <= _MAX_BAND else Multifrontal(matrix)


def _condensed(
    matrix: Sparse, inner: Sparse, factor: _BandFactor | Multifrontal | _SparseFactor
) -> tuple[Sparse, Sparse]:
    """The response inner⁻¹ coupling (inner dof, outer dof), and the matrix on the joints alone.

    Members do not touch one another, so they all share the same few right-hand sides.
    """
    outer = matrix.shape[0] - inner.shape[0]
    coupling = matrix[outer:, :outer].tocoo()
    if not coupling.nnz:
        return coupling.tocsr(), matrix[:outer, :outer]

    # Each member gives one right-hand side to each outer DOF that it touches.
    member_count, member = connected_components(inner, directed=False)
    keys = member[coupling.row].astype(np.int64) * outer + coupling.col
    pairs, pair_of_entry = np.unique(keys, return_inverse=True)
    member_of_pair, dof_of_pair = np.divmod(pairs, outer)
    side_of_pair = ranks(np.bincount(member_of_pair, minlength=member_count))
    loads = np.zeros((inner.shape[0], side_of_pair.max() + 1))
    loads[coupling.row, side_of_pair[pair_of_entry]] = coupling.data

    dof_of_side = np.full((member_count, loads.shape[1]), -1)
    dof_of_side[member_of_pair, side_of_pair] = dof_of_pair
    rows = np.arange(len(loads))[:, None]
    response = scattered(factor.solve(loads)[:, None], rows, dof_of_side[member], coupling.shape)
    return response, (matrix[:outer, :outer] - matrix[:outer, outer:] @ response).tocsr()
