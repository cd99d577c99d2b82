"""Factorising a frame's matrix: the members' inner unknowns first, then the joints."""

from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from ..numerics import Array, ranks, scattered, symmetric_lu

# A dense band is several times faster than a sparse factor, until it grows past these sizes.
_MAX_BAND = 2500
_MAX_BAND_ENTRIES = 5e7


class NotDefinite(Exception):
    """The matrix is not positive definite."""


class _Triangular(Protocol):
    negatives: int

    def solve(self, load: Array) -> Array: ...


class _Banded:
    negatives = 0

    def __init__(self, matrix: Any) -> None:
        self.order = np.zeros(0, int)
        if matrix.shape[0]:
            self.order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self.rank = np.argsort(self.order)
        entries = matrix.tocoo()
        row, column = self.rank[entries.row], self.rank[entries.col]
        depth, lower = row - column, row >= column
        width = depth.max(initial=0) + 1
        if width > _MAX_BAND or width * len(self.order) > _MAX_BAND_ENTRIES:
            raise MemoryError
        band = np.zeros((width, len(self.order)), order="F")
        band[depth[lower], column[lower]] = entries.data[lower]
        try:
            self.band = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
        except LinAlgError:
            raise NotDefinite from None

    def solve(self, load: Array) -> Array:
        return cho_solve_banded((self.band, True), load[self.order], check_finite=False)[self.rank]


class _Sparse:
    def __init__(self, matrix: Any) -> None:
        try:
            self.factor = symmetric_lu(matrix)
        except RuntimeError:
            raise NotDefinite from None
        self.negatives = int(np.sum(self.factor.U.diagonal() < 0))

    def solve(self, load: Array) -> Array:
        return self.factor.solve(load)


def _triangular(matrix: Any, definite: bool) -> _Triangular:
    with suppress(MemoryError, *(() if definite else (NotDefinite,))):
        return _Banded(matrix)
    factor = _Sparse(matrix)
    if definite and factor.negatives:
        raise NotDefinite
    return factor


class Factor:
    """A symmetric matrix whose first `outer` unknowns are those of the joints."""

    def __init__(self, matrix: Any, outer: int, *, definite: bool = True) -> None:
        self.outer, top, bottom = outer, matrix[:outer], matrix[outer:]
        inner, coupling = bottom[:, outer:], bottom[:, :outer]
        self._inner = _triangular(inner, definite)
        self._following = self._solve_members(inner, coupling)
        self._outer = _triangular(
            (top[:, :outer] - top[:, outer:] @ self._following).tocsr(), definite
        )

    @property
    def negatives(self) -> int:
        """The number of negative eigenvalues."""
        return self._inner.negatives + self._outer.negatives

    def solve(self, load: Array) -> Array:
        on_joints, on_members = load[: self.outer], load[self.outer :]
        joints = self._outer.solve(on_joints - self._following.T @ on_members)
        return np.concatenate([joints, self._inner.solve(on_members) - self._following @ joints])

    def _solve_members(self, inner: Any, coupling: Any) -> Any:
        """inner⁻¹ coupling. Members do not touch, so all share the same few right-hand sides."""
        if not coupling.nnz:
            return sparse.csr_array(coupling.shape)
        count, part = connected_components(inner, directed=False)
        entries = coupling.tocoo()
        keys = part[entries.row].astype(np.int64) * self.outer + entries.col
        pairs, pair = np.unique(keys, return_inverse=True)
        slot = ranks(np.bincount(pairs // self.outer, minlength=count))
        loads = np.zeros((inner.shape[0], slot.max() + 1))
        loads[entries.row, slot[pair]] = entries.data
        columns = np.full((count, loads.shape[1]), -1)
        columns[pairs // self.outer, slot] = pairs % self.outer
        rows = np.arange(len(loads))[:, None]
        return scattered(self._inner.solve(loads)[:, None], rows, columns[part], coupling.shape)
