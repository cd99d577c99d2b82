"""Solving K x = f to full accuracy, and telling a mechanism from a sound but ill-conditioned frame.

The stiffness comes in two parts, K = Tᵀ S T. The transformation T takes the free DOFs to the
*state*, in which each element's rigid motion is kept apart from its deformation. S is the stiffness
on that state, and its elastic part is exactly zero on the rigid motions.

Why does a solver that has factorised K still iterate? In a slender or finely meshed frame, each
element moves far more than it deforms. K mixes the two, so the force K x is a small difference of
large terms, and the rounding in the entries of K has already spoilt it. However well K is
factorised, the solution lacks those digits. S applied to the state has nothing to cancel, so a
residual that is found in this way keeps them.

So the factor serves only to precondition conjugate gradients, whose residuals come from the state.
A well-conditioned frame is done after one step, and a bad one takes a few more. The same iteration
finds mechanisms, where a small pivot could not tell them from soft frames: a random motion of a
sound frame relaxes to rest, and that of a mechanism does not.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from ..errors import AnalysisError
from .factor import Factor, NotDefinite, negative_eigenvalues

SHIFTS = (0.0, 1e-15, 1e-14, 1e-13, 1e-11, 1e-9)
_MAX_STEPS = 200
_AT_REST = 1e-7
_UNSTRAINED = 1e-23  # Rayleigh's quotient of a motion that strains nothing but for rounding
ILL_CONDITIONED = (
    "the stiffnesses differ too much to be solved in double precision; use fewer divisions, "
    "and rigid offsets or holds in place of very stiff members and springs"
)


class _Iterate(NamedTuple):
    """One motion in both forms. The state is summed step by step, and so keeps its digits."""

    dofs: Array
    state: Array


class Solver:
    """Conjugate gradients on the state, preconditioned by a factor of Tᵀ S T.

    The solver scales its DOFs so that this matrix has a unit diagonal.

    Parameters
    ----------
    transformation
        (state, dof) T.
    stiffness
        (state, state) S.
    joint_count
        How many DOFs are those of the joints. They come first, and are eliminated last.
    shifts
        Added to the diagonal in turn, until the matrix can be factorised.

    Attributes
    ----------
    transformation, matrix
        T and Tᵀ S T, on the scaled DOFs.
    scale
        (dof,) the given DOFs over the scaled ones.
    shift
        The one of the `shifts` that was needed.

    Raises
    ------
    NotDefinite
        If no shift is enough.
    """

    mode_tolerance = 1e-8
    """Of an eigenvector. A factor with a smaller error needs no iteration for one."""
    least_krylov = 24
    """The number of Lanczos steps between two tests of convergence."""

    def __init__(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> None:
        self.stiffness, self.joint_count = stiffness, joint_count
        matrix = (transformation.T.tocsr() @ (stiffness @ transformation)).tocsr()
        self._scale_by(transformation, np.abs(matrix.diagonal()))
        matrix.data *= self.scale[matrix.indices] * np.repeat(self.scale, np.diff(matrix.indptr))
        self.matrix = matrix
        self._factorise(shifts)

    def _scale_by(self, transformation: Sparse, diagonal: Array) -> None:
        self.scale, self.size = np.where(diagonal > 0, diagonal, 1) ** -0.5, len(diagonal)
        self.transformation = transformation.copy()
        self.transformation.data *= self.scale[transformation.indices]

    def _factorise(self, shifts: tuple[float, ...]) -> None:
        for shift in shifts:
            self.shift = shift
            try:
                _ = self.factor
                return
            except NotDefinite:
                continue
        raise NotDefinite

    def __getstate__(self) -> dict[str, object]:
        """Without the factor, which is large."""
        return {name: value for name, value in vars(self).items() if name != "factor"}

    @cached_property
    def factor(self) -> Factor:
        """Of the `shifted` matrix."""
        return Factor(self.shifted if self.shift else self.matrix, self.joint_count)

    @property
    def shifted(self) -> Sparse:
        """The matrix that was factorised: rounding may have made `matrix` itself indefinite."""
        return self.matrix + self.shift * sparse.eye_array(self.size, format="csr")

    def reduced(self, matrix: Sparse) -> Sparse:
        """(dof, dof) Tᵀ A T, for a `matrix` A on the state."""
        return (self.transformation.T.tocsr() @ (matrix @ self.transformation)).tocsr()

    def negatives(self, reduced: Sparse, factor: float) -> int:
        """How many negative eigenvalues K − `factor` A has. NotDefinite means that one is zero."""
        return negative_eigenvalues(self.matrix - factor * reduced, self.joint_count)

    def like(
        self,
        transformation: Sparse,
        stiffness: Sparse,
        joint_count: int,
        shifts: tuple[float, ...] = SHIFTS,
    ) -> Solver:
        """A solver of the same kind, for other matrices on the same state."""
        return Solver(transformation, stiffness, joint_count, shifts)

    def stiffened(self, addition: Sparse) -> Solver | None:
        """With a matrix on the state added, or None if the sum is not positive definite."""
        stiffness = self.stiffness + addition
        try:
            return self.like(self.transformation, stiffness, self.joint_count, (2 * self.shift,))
        except NotDefinite:
            return None

    def without(self, dofs: Array) -> Solver:
        """With the DOFs of these numbers held."""
        kept = np.delete(np.arange(self.size), dofs)
        return self.like(
            self.transformation[:, kept], self.stiffness, int(np.sum(kept < self.joint_count))
        )

    def solve(self, load: Array, start: Array, on_dofs: Array | float = 0.0) -> Array:
        """(state,) in equilibrium with a `load` (state,), and with a further one `on_dofs` (dof,).

        It differs from `start` (state,), which holds what is prescribed, by a motion of the DOFs.
        """
        first = _Iterate(np.zeros(self.size), start)
        return self._converged(first, self.scale * on_dofs, load).state

    def inverse(self, load: Array) -> Array:
        """(dof,) K⁻¹ `load`, no more accurate than an eigenvector needs."""
        if self.error < self.mode_tolerance:
            return self.factor.solve(load)
        at_rest = _Iterate(np.zeros(self.size), np.zeros(self.transformation.shape[0]))
        return self._converged(at_rest, load, 0.0).dofs

    def product(self, dofs: Array) -> Array:
        """(dof,) K `dofs`, as accurate as `inverse`."""
        if self.error < self.mode_tolerance:
            return self.matrix @ dofs
        return self.transformation.T @ (self.stiffness @ (self.transformation @ dofs))

    @cached_property
    def error(self) -> float:
        """The relative error of a solution by the factor alone."""
        return float(np.abs(next(self._relaxation()).dofs).max(initial=0))

    @cached_property
    def free_motion(self) -> Array | None:
        """(dof,) a motion that strains nothing, if there is one.

        A random motion is left to relax. A sound structure comes to rest; a mechanism does not.
        """
        if self.error < _AT_REST:
            return None
        for dofs, state in self._relaxation():
            if np.abs(dofs).max(initial=0) < _AT_REST:
                return None
            if state @ (self.stiffness @ state) < _UNSTRAINED * (dofs @ dofs):
                return dofs
        raise AnalysisError(ILL_CONDITIONED)

    def _relaxation(self) -> Iterator[_Iterate]:
        """A random motion without load, after each step."""
        dofs = np.random.default_rng(self.size).standard_normal(self.size)
        return self._iterates(_Iterate(dofs, self.transformation @ dofs), 0.0, 0.0)

    def _converged(
        self, start: _Iterate, on_dofs: Array | float, on_state: Array | float
    ) -> _Iterate:
        """Iterate until the next step would be rounding, or the steps have stopped shrinking."""
        # Loads may cancel, and then the solution is no measure of its own rounding.
        gross_load = 0.0
        if np.ndim(on_state):
            forces = np.abs(on_state) + np.abs(self.stiffness @ start.state)
            gross_load = float(np.linalg.norm(abs(self.transformation).T @ forces))

        last, changes = start, [np.inf]
        for iterate in self._iterates(start, on_dofs, on_state):
            size = np.linalg.norm(iterate.dofs) + gross_load
            change = float(np.linalg.norm(iterate.dofs - last.dofs) / size) if size else 0.0
            next_change = change * min(1, 10 * self.error)
            stalled = changes[-1] < change < 1e-10
            if next_change < 1e-15 or stalled:
                return iterate
            last = iterate
            changes.append(change)
        if min(changes) > 1e-7:
            raise AnalysisError(ILL_CONDITIONED)
        return last

    def _iterates(
        self, start: _Iterate, on_dofs: Array | float, on_state: Array | float
    ) -> Iterator[_Iterate]:
        """Preconditioned conjugate gradients, for loads on the DOFs and on the state."""
        dofs, state = start
        direction, previous_work = np.zeros(self.size), np.inf
        for _ in range(_MAX_STEPS):
            # From the state, never from the assembled matrix: this is what wins back the digits.
            residual = on_dofs + self.transformation.T @ (on_state - self.stiffness @ state)
            correction = self.factor.solve(residual)
            work = correction @ residual
            if work > 0:
                direction = correction + work / previous_work * direction
                previous_work = work
                motion = self.transformation @ direction
                energy = motion @ (self.stiffness @ motion)
                if energy > 0:
                    amount = (direction @ residual) / energy
                    dofs = dofs + amount * direction
                    state = state + amount * motion
            yield _Iterate(dofs, state)
