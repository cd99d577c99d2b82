"""The solver of a frame with large elements, whose interiors are condensed by dense algebra.

The element of a deformable member has hundreds of interior DOFs that all couple. Sparse products
and a band spend most of their time on the indices of such a block, so it never enters them.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator

from .._typing import Array, Sparse
from ..numerics import scattered
from .factor import Factor, NotDefinite, negative_eigenvalues
from .linear import SHIFTS, Solver


class Substructure(NamedTuple):
    """The rows of one element in the state. Each interior row is a DOF, in no other block."""

    boundary: slice
    interior: slice
    """They follow those of the boundary."""


class _Reduced(LinearOperator):
    """Tᵀ A T, which is applied and never formed."""

    def __init__(self, transformation: Sparse, on_state: Sparse) -> None:
        super().__init__(float, transformation.shape[1:] * 2)
        self.on_state, self._forward, self._back = on_state, transformation, transformation.T

    def _matvec(self, dofs: Array) -> Array:
        return self._back @ (self.on_state @ (self._forward @ dofs))


class _Pencil(NamedTuple):
    """K − λ A. Forming it would take as long as factorising it, and more memory."""

    stiffness: Sparse
    matrix: Sparse
    factor: float

    def __matmul__(self, states: Array) -> Array:
        return self.stiffness @ states - self.factor * (self.matrix @ states)


class SubstructureSolver(Solver):
    """A `Solver` that also takes the `substructures`."""

    mode_tolerance = 1e-3  # a root is good to its square, which is far past a solid's mesh
    least_krylov = 10

    def __init__(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        substructures: Sequence[Substructure],
        shifts: tuple[float, ...] = SHIFTS,
    ) -> None:
        self.stiffness, self.joint_count, self.substructures = stiffness, joint_count, substructures
        diagonal = transformation.power(2).T @ np.abs(stiffness.diagonal())
        self._scale_by(transformation, diagonal)
        self._factorise(shifts)

    @cached_property
    def matrix(self) -> Sparse:
        """Tᵀ S T, which only a small problem needs."""
        return super().reduced(self.stiffness)

    @cached_property
    def factor(self) -> "_Condensation":  # type: ignore[override]
        """Of the matrix with its shift."""
        return _Condensation(self, self.stiffness, definite=True)

    def reduced(self, matrix: Sparse) -> _Reduced:
        """(dof, dof) Tᵀ A T, for a `matrix` A on the state."""
        return _Reduced(self.transformation, matrix)

    def product(self, dofs: Array) -> Array:
        """(dof,) K `dofs`."""
        return self._product @ dofs

    def negatives(self, reduced: _Reduced, factor: float) -> int:
        """How many negative eigenvalues K − `factor` A has."""
        return _Condensation(self, self._less(reduced.on_state, factor), definite=False).negatives

    def softened(self, matrix: Sparse, factor: float) -> Solver | None:
        """With K − `factor` times a `matrix`, for eigenvalues alone; None unless it is definite."""
        other = copy(self)  # which leaves the factor behind
        other.stiffness = self._less(matrix, factor)
        for name in ("matrix", "error", "_product"):
            vars(other).pop(name, None)
        try:
            other._factorise((2 * self.shift,))
        except NotDefinite:
            return None
        return other

    def _less(self, matrix: Sparse, factor: float) -> _Pencil:
        if isinstance(self.stiffness, _Pencil):
            assert self.stiffness.matrix is matrix
            return self.stiffness._replace(factor=self.stiffness.factor + factor)
        return _Pencil(self.stiffness, matrix, factor)

    def like(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> Solver:
        """A solver of the same kind, unless an interior DOF has gone."""
        is_moved = np.diff(transformation.tocsr().indptr) > 0
        if not all(is_moved[part.interior].all() for part in self.substructures):
            return Solver(transformation, stiffness, joint_count, shifts)
        return type(self)(transformation, stiffness, joint_count, self.substructures, shifts)

    @cached_property
    def _product(self) -> _Reduced:
        return self.reduced(self.stiffness)


class _Condensation:
    """Of a `matrix` on the state. If it need not be `definite`, it only counts its `negatives`."""

    def __init__(self, solver: SubstructureSolver, matrix: Sparse, *, definite: bool) -> None:
        transformation, self.negatives = solver.transformation.tocsr(), 0
        self._terms = [(1.0, matrix)]
        if isinstance(matrix, _Pencil):
            self._terms = [(1.0, matrix.stiffness), (-matrix.factor, matrix.matrix)]
        size = transformation.shape[0]
        self._parts: list[tuple[Substructure, Array, Array]] = []
        is_interior = np.zeros(size, bool)
        updates: dict[int, list[tuple[Array, Array]]] = {}
        for part in solver.substructures:  # each is a large call of LAPACK
            is_interior[part.interior] = True
            update = self._eliminate(part, solver.shift, definite)
            rows = np.r_[part.boundary]
            updates.setdefault(len(rows), []).append((update, rows))

        self._rows, self._interior = np.flatnonzero(~is_interior), np.flatnonzero(is_interior)
        of_interior = transformation[self._interior]
        self._inner_dofs, self._scale = of_interior.indices, of_interior.data
        self._dofs = np.delete(np.arange(solver.size), self._inner_dofs)
        self._transformation = transformation[:, self._dofs]
        self._transposed = self._transformation.T.tocsr()
        condensed = sum(factor * (self._transposed @ term) for factor, term in self._terms)
        for alike in updates.values():
            blocks, rows = map(np.array, zip(*alike, strict=True))
            condensed -= self._transposed @ scattered(blocks, rows, rows, (size, size))
        condensed = condensed @ self._transformation + solver.shift * sparse.eye_array(
            len(self._dofs)
        )
        if definite:
            self._factor = Factor(condensed.tocsr(), solver.joint_count)
        else:
            self.negatives += negative_eigenvalues(condensed.tocsr(), solver.joint_count)

    def _eliminate(self, part: Substructure, shift: float, definite: bool) -> Array:
        """(boundary, boundary) what the block of an element loses with its interior."""
        block = _dense_rows(self._terms, part.interior, part.boundary.start)
        coupling, inner = np.split(block, [part.interior.start - part.boundary.start], axis=1)
        inner[np.diag_indices(len(inner))] *= 1 + shift
        root, failed = lapack.dpotrf(inner.T, lower=True, clean=False)
        if not failed:
            half = blas.dtrsm(1.0, root, coupling, lower=True)
            self._parts.append((part, root, half))
            return half.T @ half
        if definite:
            raise NotDefinite
        scale = np.abs(inner.diagonal())[:, None] ** -0.5
        values, vectors = linalg.eigh(scale * inner * scale.T, driver="evd")
        self.negatives += int(np.sum(values < 0))
        half = vectors.T @ (scale * coupling)
        return half.T / values @ half

    def solve(self, load: Array) -> Array:
        """The motion under a `load`, both (dof,)."""
        on_state = np.zeros(self._transformation.shape[0])
        on_state[self._interior] = load[self._inner_dofs] / self._scale
        for (boundary, interior), root, half in self._parts:
            on_state[interior] = blas.dtrsv(root, on_state[interior], lower=True)
            on_state[boundary] = -on_state[interior] @ half
        motion = np.zeros(len(load))
        motion[self._dofs] = self._factor.solve(load[self._dofs] + self._transposed @ on_state)
        state = self._transformation @ motion[self._dofs]
        for (boundary, interior), root, half in self._parts:
            rest = on_state[interior] - half @ state[boundary]
            state[interior] = blas.dtrsv(root, rest, lower=True, trans=True)
        motion[self._inner_dofs] = state[self._interior] / self._scale
        return motion


def _dense_rows(terms: Sequence[tuple[float, Sparse]], rows: slice, first_column: int) -> Array:
    """Those `rows` of a sum of matrices, whose entries lie from a column up to their own last."""
    width = rows.stop - first_column
    block = np.zeros((rows.stop - rows.start, width))
    for factor, matrix in terms:
        starts = matrix.indptr[rows.start : rows.stop + 1]
        entries = slice(starts[0], starts[-1])
        columns = matrix.indices[entries] - first_column
        compressed = factor * matrix.data[entries], columns, starts - starts[0]
        block += sparse.csr_array(compressed, block.shape).toarray()
    return block
