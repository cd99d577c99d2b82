"""The multifrontal method of Duff and Reid, which leaves all the arithmetic to LAPACK.

Each part of a dissection has a dense *front*: its own DOFs, and the later ones that they touch, its
*border*. Eliminating its own leaves an update on the border, which goes into its parent's front.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from .._typing import Array, Sparse
from .dissection import Part, dissected

_STRIP = 48  # columns of an update that are added at once


class NotDefinite(Exception):
    """The matrix is not positive definite."""


class _Front(NamedTuple):
    """Its blocks are in Fortran's order. Of the symmetric ones only the lower triangle counts."""

    rows: slice
    border: Array
    own: Array
    """(own, own); after the elimination, Cholesky's L."""
    coupling: Array
    """(border, own); after the elimination, times L⁻ᵀ."""


class Multifrontal:
    """Of a symmetric matrix. If that need not be `definite`, it only counts the `negatives`."""

    def __init__(self, matrix: Sparse, *, definite: bool = True) -> None:
        matrix = (matrix + matrix.T) / 2  # rounding may have left an entry on one side only
        parts = dissected(matrix)
        self._order = np.concatenate([part.dofs for part in parts])
        self._fronts: list[_Front] = []
        self.negatives = 0
        """The number of its negative eigenvalues."""
        for front, update in _fronts(matrix[self._order][:, self._order], parts):
            if not front.own.size:
                continue
            root, failed = lapack.dpotrf(front.own, lower=True, clean=False, overwrite_a=definite)
            if failed and definite:
                raise NotDefinite
            if failed:
                self.negatives += _eliminate_indefinite(front, update)
            elif len(front.border):
                blas.dtrsm(1.0, root, front.coupling, 1, lower=True, trans_a=1, overwrite_b=True)
                blas.dsyrk(-1.0, front.coupling, 1.0, update, lower=True, overwrite_c=True)
            if definite:
                self._fronts.append(front)

    def solve(self, load: Array) -> Array:
        """The motion under a `load`, both (dof,) or (dof, case)."""
        values = load[self._order].astype(float, copy=False)
        for rows, border, root, coupling in self._fronts:
            values[rows] = own = _substituted(root, values[rows], transposed=False)
            values[border] -= coupling @ own
        for rows, border, root, coupling in reversed(self._fronts):
            rest = values[rows] - coupling.T @ values[border]
            values[rows] = _substituted(root, rest, transposed=True)
        motion = np.empty_like(values)
        motion[self._order] = values
        return motion


def _substituted(root: Array, values: Array, *, transposed: bool) -> Array:
    """L⁻¹ or L⁻ᵀ times `values` (row,) or (row, case)."""
    if values.ndim == 1:
        return blas.dtrsv(root, values, lower=True, trans=transposed)
    return blas.dtrsm(1.0, root, values.T, side=1, lower=True, trans_a=not transposed).T


def _fronts(matrix: Sparse, parts: list[Part]) -> Iterator[tuple[_Front, Array]]:
    """Each with its block (border, border), which the caller turns into the update in place."""
    updates: list[tuple[Array, Array]] = []
    place, stop = np.zeros(matrix.shape[0], int), 0
    for dofs, child_count in parts:
        start, stop = stop, stop + len(dofs)
        children = [updates.pop() for _ in range(child_count)]
        entries = slice(matrix.indptr[start], matrix.indptr[stop])
        column = np.repeat(np.arange(len(dofs)), np.diff(matrix.indptr[start : stop + 1]))
        row, values = matrix.indices[entries], matrix.data[entries]
        touched = np.concatenate([row, *(border for border, _ in children)])
        border = np.unique(touched[touched >= stop])
        place[start:stop], place[border] = np.arange(len(dofs)), np.arange(len(border))

        own, coupling, update = (
            np.zeros((len(first), len(second)), order="F")
            for first, second in ((dofs, dofs), (border, dofs), (border, border))
        )
        for block, chosen in ((own, (row >= start) & (row < stop)), (coupling, row >= stop)):
            block[place[row[chosen]], column[chosen]] = values[chosen]
        while children:
            rows, of_child = children.pop()
            split, at = np.searchsorted(rows, stop), place[rows]
            _add(own, at[:split], at[:split], of_child[:split, :split], lower=True)
            _add(coupling, at[split:], at[:split], of_child[split:, :split], lower=False)
            _add(update, at[split:], at[split:], of_child[split:, split:], lower=True)
        yield _Front(slice(start, stop), border, own, coupling), update
        updates.append((border, update))


def _add(block: Array, rows: Array, columns: Array, values: Array, *, lower: bool) -> None:
    """Add `values` to a `block` at some rising rows and columns, or just their `lower` part."""
    if not values.size:
        return
    # Gathering whole columns, with a zero for each other row, is faster than scattering entries.
    source = np.full(len(block), len(rows))
    source[rows] = np.arange(len(rows))
    strip = np.zeros((_STRIP, len(rows) + 1))
    for first in range(0, len(columns), _STRIP):
        own, top = columns[first : first + _STRIP], first * lower
        strip[: len(own), top:-1] = values[top:, first : first + _STRIP].T
        below = slice(rows[top], rows[-1] + 1)
        block.T[own, below] += strip[: len(own)].take(source[below], axis=1, mode="clip")


def _eliminate_indefinite(front: _Front, update: Array) -> int:
    """Change the `update`, and return the number of negative eigenvalues of the own block."""
    lower, blocks, order = linalg.ldl(front.own, check_finite=False)
    values, vectors = linalg.eigh_tridiagonal(blocks.diagonal(), blocks.diagonal(-1))
    if not values.all():
        raise NotDefinite
    if len(front.border):
        half = vectors.T @ linalg.solve_triangular(
            lower[order], front.coupling.T[order], lower=True
        )
        update -= half.T / values @ half
    return int(np.sum(values < 0))
