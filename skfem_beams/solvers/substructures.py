"""Solvers that condense the interiors of elements by dense algebra.

The interior DOFs of a deformable member's element all couple, and so do a beam's under an initial
stress. Sparse products and a band spend most of their time on the indices of such a block, so it
never enters them.
"""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator

from .._typing import Array, Sparse
from ..numerics import BlockMatrix, Stack, scattered
from .factor import Factor, NotDefinite, negative_eigenvalues
from .linear import SHIFTS, Solver


class _Reduced(LinearOperator):
    """Tᵀ A T, which is applied and never formed."""

    def __init__(self, transformation: Sparse, on_state: BlockMatrix) -> None:
        super().__init__(float, transformation.shape[1:] * 2)
        self.on_state, self._forward, self._back = on_state, transformation, transformation.T

    def _matvec(self, dofs: Array) -> Array:
        return self._back @ (self.on_state @ (self._forward @ dofs))


class FrameSolver(Solver):
    """A `Solver` of a sparse matrix, to which dense blocks may be added."""

    def reduced(self, matrix: Sparse) -> Sparse:
        """(dof, dof) Tᵀ A T, for a `matrix` A on the state."""
        is_dense = isinstance(matrix, BlockMatrix)
        return _Reduced(self.transformation, matrix) if is_dense else super().reduced(matrix)

    def negatives(self, reduced: Sparse, factor: float) -> int:
        """How many negative eigenvalues K − `factor` A has."""
        if not isinstance(reduced, _Reduced):
            return super().negatives(reduced, factor)
        matrix = self.stiffness + -factor * reduced.on_state
        if _has_interiors(self.transformation, matrix):
            return _Condensation(self, matrix, definite=False).negatives
        return negative_eigenvalues(Solver.reduced(self, matrix), self.joint_count)

    def like(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> Solver:
        """The solver that suits other matrices on the same state."""
        if not _has_interiors(transformation, stiffness):
            return FrameSolver(transformation, stiffness.tocsr(), joint_count, shifts)
        kind = SubstructureSolver if stiffness.stacks[0].is_small else SolidSolver
        return kind(transformation, stiffness, joint_count, shifts)


class SubstructureSolver(FrameSolver):
    """That of a `BlockMatrix`.

    Each row of a block's interior is one DOF, which nothing else moves and the sparse rest does
    not touch.
    """

    def __init__(
        self,
        transformation: Sparse,
        stiffness: BlockMatrix,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> None:
        self.stiffness, self.joint_count = stiffness, joint_count
        diagonal = transformation.power(2).T @ np.abs(stiffness.diagonal())
        self._scale_by(transformation, diagonal)
        self._factorise(shifts)

    @cached_property
    def matrix(self) -> Sparse:
        """Tᵀ S T, which only a small problem needs."""
        return Solver.reduced(self, self.stiffness)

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

    @cached_property
    def _product(self) -> _Reduced:
        return self.reduced(self.stiffness)


class SolidSolver(SubstructureSolver):
    """That of deformable members."""

    mode_tolerance = 1e-3  # a root is good to its square, which is far past a solid's mesh
    least_krylov = 10


def _is_interior(matrix: BlockMatrix) -> Array:
    """(state,)."""
    found = np.zeros(matrix.shape[0], bool)
    for stack in matrix.stacks:
        found[stack.rows].reshape(len(stack.which), -1)[:, stack.bound :] = True
    return found


def _has_interiors(transformation: Sparse, matrix: Sparse) -> bool:
    """Whether it has dense blocks, and none of their interior DOFs has been held."""
    if not isinstance(matrix, BlockMatrix):
        return False
    return bool((np.diff(transformation.tocsr().indptr)[_is_interior(matrix)] == 1).all())


class _Condensation:
    """Of a `matrix` on the state. If it need not be `definite`, it only counts its `negatives`."""

    def __init__(self, solver: Solver, matrix: BlockMatrix, *, definite: bool) -> None:
        transformation, on_boundaries = solver.transformation.tocsr(), matrix.rest
        self._parts = [
            (_SmallBlocks if stack.is_small else _LargeBlocks)(stack, solver.shift, definite)
            for stack in matrix.stacks
        ]
        self.negatives = sum(part.negatives for part in self._parts)
        for stack, part in zip(matrix.stacks, self._parts, strict=True):
            starts = np.arange(stack.first, stack.rows.stop, stack.blocks.shape[-1])
            rows = starts[:, None] + np.arange(stack.bound)
            left = vars(part).pop("left")[stack.which]
            on_boundaries = on_boundaries + scattered(left, rows, rows, matrix.shape)

        self._interior = np.flatnonzero(_is_interior(matrix))
        of_interior = transformation[self._interior]
        self._inner_dofs, self._scale = of_interior.indices, of_interior.data
        self._dofs = np.delete(np.arange(solver.size), self._inner_dofs)
        self._transformation = transformation[:, self._dofs]
        self._transposed = self._transformation.T.tocsr()
        condensed = self._transposed @ on_boundaries @ self._transformation
        if solver.shift:
            condensed += solver.shift * sparse.eye_array(len(self._dofs))
        if definite:
            self._factor = Factor(condensed.tocsr(), solver.joint_count)
        else:
            self.negatives += negative_eigenvalues(condensed.tocsr(), solver.joint_count)

    def solve(self, load: Array) -> Array:
        """The motion under a `load`, both (dof,)."""
        on_state = np.zeros(self._transformation.shape[0])
        on_state[self._interior] = load[self._inner_dofs] / self._scale
        for part in self._parts:
            part.condense(on_state)
        motion = np.zeros(len(load))
        motion[self._dofs] = self._factor.solve(load[self._dofs] + self._transposed @ on_state)
        state = self._transformation @ motion[self._dofs]
        for part in self._parts:
            part.recover(on_state, state)
        motion[self._inner_dofs] = state[self._interior] / self._scale
        return motion


class _LargeBlocks:
    """A stack with its interiors eliminated, each by a call of LAPACK."""

    def __init__(self, stack: Stack, shift: float, definite: bool) -> None:
        size, bound, self.negatives = stack.blocks.shape[-1], stack.bound, 0
        starts = np.arange(stack.first, stack.rows.stop, size)
        self.left = stack.factor * stack.blocks[:, :bound, :bound]
        """(distinct, row, row) on the boundaries."""
        self._elements: list[tuple[slice, slice, Array, Array]] = []
        """For each: its boundary, its interior, and the two factors of `_eliminated`."""
        for number, unscaled in enumerate(stack.blocks):
            block = unscaled if stack.factor == 1 else stack.factor * unscaled
            own = starts[stack.which == number].tolist()
            if factors := _eliminated(block, bound, shift):
                self.left[number] -= factors[1].T @ factors[1]
                rows = [(slice(at, at + bound), slice(at + bound, at + size)) for at in own]
                self._elements += [(*pair, *factors) for pair in rows if definite]
            elif definite:
                raise NotDefinite
            else:
                lost, negatives = _eliminated_indefinite(block, bound)
                self.left[number] -= lost
                self.negatives += negatives * len(own)

    def condense(self, load: Array) -> None:
        """Take a `load` (state,) from the interiors to the boundaries, in place."""
        for boundary, interior, root, half in self._elements:
            load[interior] = blas.dtrsv(root, load[interior], lower=True)
            load[boundary] = -load[interior] @ half

    def recover(self, load: Array, state: Array) -> None:
        """Fill in the interiors of a `state`, with the `load` as `condense` left it."""
        for boundary, interior, root, half in self._elements:
            rest = load[interior] - half @ state[boundary]
            state[interior] = blas.dtrsv(root, rest, lower=True, trans=True)


class _SmallBlocks:
    """The same for many small blocks at once. NumPy solves no triangles, so L⁻¹ is kept."""

    def __init__(self, stack: Stack, shift: float, definite: bool) -> None:
        blocks = stack.blocks if stack.factor == 1 else stack.factor * stack.blocks
        self._rows, self._bound, self.negatives = stack.rows, (bound := stack.bound), 0
        self._inverse = blocks[:, bound:, bound:].copy()
        np.einsum("bii->bi", self._inverse)[:] *= 1 + shift
        indefinite = np.flatnonzero([_invert_root(block) for block in self._inverse])
        if definite and len(indefinite):
            raise NotDefinite
        self._inverse[indefinite] = 0
        self._half = self._inverse @ blocks[:, bound:, :bound]
        self.left = blocks[:, :bound, :bound] - self._half.mT @ self._half
        for number in indefinite:
            lost, negatives = _eliminated_indefinite(blocks[number], bound)
            self.left[number] -= lost
            self.negatives += negatives

    def condense(self, load: Array) -> None:
        boundary, interior = self._split(load)
        interior[:] = np.matvec(self._inverse, interior)
        boundary[:] = -np.vecmat(interior, self._half)

    def recover(self, load: Array, state: Array) -> None:
        boundary, interior = self._split(state)
        interior[:] = np.vecmat(
            self._split(load)[1] - np.matvec(self._half, boundary), self._inverse
        )

    def _split(self, vector: Array) -> tuple[Array, Array]:
        by_block = vector[self._rows].reshape(len(self._half), -1)
        return by_block[:, : self._bound], by_block[:, self._bound :]


def _invert_root(block: Array) -> bool:
    """Turn a symmetric block into L⁻¹ in place, faster than NumPy's `inv`. True on failure."""
    failed = lapack.dpotrf(block.T, overwrite_a=True)[1]
    return bool(failed or lapack.dtrtri(block.T, overwrite_c=True)[1])


def _eliminated(block: Array, bound: int, shift: float) -> tuple[Array, Array] | None:
    """Cholesky's L of a block's interior, and L⁻¹ times its coupling; None if it is indefinite."""
    inner = block[bound:, bound:].copy()
    inner[np.diag_indices(len(inner))] *= 1 + shift
    root, failed = lapack.dpotrf(inner.T, lower=True, clean=False, overwrite_a=True)
    return None if failed else (root, blas.dtrsm(1.0, root, block[:bound, bound:].T, lower=True))


def _eliminated_indefinite(block: Array, bound: int) -> tuple[Array, int]:
    """What a block's boundary loses with its interior, and the negative eigenvalues of that."""
    scale = np.abs(block.diagonal()[bound:, None]) ** -0.5
    values, vectors = linalg.eigh(scale * block[bound:, bound:] * scale.T, driver="evd")
    half = vectors.T @ (scale * block[bound:, :bound])
    return half.T / values @ half, int(np.sum(values < 0))
