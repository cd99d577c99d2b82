"""The solver of a frame with large elements, whose interiors are condensed by dense algebra.

The element of a deformable member has hundreds of interior DOFs that all couple. Sparse products
and a band spend most of their time on the indices of such a block, so it never enters them.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator

from .._typing import Array, Sparse
from ..numerics import BlockMatrix, scattered
from .factor import Factor, NotDefinite, negative_eigenvalues
from .linear import SHIFTS, Solver


class _Reduced(LinearOperator):
    """Tᵀ A T, which is applied and never formed."""

    def __init__(self, transformation: Sparse, on_state: BlockMatrix) -> None:
        super().__init__(float, transformation.shape[1:] * 2)
        self.on_state, self._forward, self._back = on_state, transformation, transformation.T

    def _matvec(self, dofs: Array) -> Array:
        return self._back @ (self.on_state @ (self._forward @ dofs))


class SubstructureSolver(Solver):
    """A `Solver` of a `BlockMatrix`.

    For each stack, `bounds` has the number of rows of a block that are its boundary. Each row after
    those is one DOF, which nothing else moves and the sparse rest does not touch.
    """

    mode_tolerance = 1e-3  # a root is good to its square, which is far past a solid's mesh
    least_krylov = 10

    def __init__(
        self,
        transformation: Sparse,
        stiffness: BlockMatrix,
        joint_count: int,
        bounds: Sequence[int],
        shifts: tuple[float, ...] = SHIFTS,
    ) -> None:
        self.stiffness, self.joint_count, self.bounds = stiffness, joint_count, bounds
        self.is_interior = np.zeros(stiffness.shape[0], bool)
        """(state,)."""
        for stack, bound in zip(stiffness.stacks, bounds, strict=True):
            self.is_interior[stack.rows].reshape(len(stack.which), -1)[:, bound:] = True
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

    def reduced(self, matrix: BlockMatrix) -> _Reduced:
        """(dof, dof) Tᵀ A T, for a `matrix` A on the state."""
        return _Reduced(self.transformation, matrix)

    def product(self, dofs: Array) -> Array:
        """(dof,) K `dofs`."""
        return self._product @ dofs

    def negatives(self, reduced: _Reduced, factor: float) -> int:
        """How many negative eigenvalues K − `factor` A has."""
        matrix = self.stiffness + -factor * reduced.on_state
        return _Condensation(self, matrix, definite=False).negatives

    def like(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> Solver:
        """A solver of the same kind, unless the blocks or an interior DOF have gone."""
        is_moved = np.diff(transformation.tocsr().indptr) > 0
        if isinstance(stiffness, BlockMatrix) and is_moved[self.is_interior].all():
            return type(self)(transformation, stiffness, joint_count, self.bounds, shifts)
        return Solver(transformation, stiffness.tocsr(), joint_count, shifts)

    @cached_property
    def _product(self) -> _Reduced:
        return self.reduced(self.stiffness)


class _Condensation:
    """Of a `matrix` on the state. If it need not be `definite`, it only counts its `negatives`."""

    def __init__(self, solver: SubstructureSolver, matrix: BlockMatrix, *, definite: bool) -> None:
        transformation, self.negatives = solver.transformation.tocsr(), 0
        self._parts: list[tuple[slice, slice, Array, Array]] = []
        """For each element: its boundary, its interior, and the two factors of `_eliminated`."""
        on_boundaries = matrix.rest
        for stack, bound in zip(matrix.stacks, solver.bounds, strict=True):
            size = stack.blocks.shape[-1]
            starts = np.arange(stack.first, stack.rows.stop, size)
            left = stack.factor * stack.blocks[:, :bound, :bound]
            for number, unscaled in enumerate(stack.blocks):  # each is a large call of LAPACK
                block = unscaled if stack.factor == 1 else stack.factor * unscaled
                own = starts[stack.which == number].tolist()
                if factors := _eliminated(block, bound, solver.shift):
                    left[number] -= factors[1].T @ factors[1]
                    rows = [(slice(at, at + bound), slice(at + bound, at + size)) for at in own]
                    self._parts += [(*pair, *factors) for pair in rows if definite]
                elif definite:
                    raise NotDefinite
                else:
                    lost, negatives = _eliminated_indefinite(block, bound)
                    left[number] -= lost
                    self.negatives += negatives * len(own)
            boundaries = starts[:, None] + np.arange(bound)
            on_boundaries = on_boundaries + scattered(
                left[stack.which], boundaries, boundaries, matrix.shape
            )

        self._interior = np.flatnonzero(solver.is_interior)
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
        for boundary, interior, root, half in self._parts:
            on_state[interior] = blas.dtrsv(root, on_state[interior], lower=True)
            on_state[boundary] = -on_state[interior] @ half
        motion = np.zeros(len(load))
        motion[self._dofs] = self._factor.solve(load[self._dofs] + self._transposed @ on_state)
        state = self._transformation @ motion[self._dofs]
        for boundary, interior, root, half in self._parts:
            rest = on_state[interior] - half @ state[boundary]
            state[interior] = blas.dtrsv(root, rest, lower=True, trans=True)
        motion[self._inner_dofs] = state[self._interior] / self._scale
        return motion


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
