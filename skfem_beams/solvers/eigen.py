"""The lowest positive λ of K x = λ A x, where A is a mass or minus a geometric stiffness.

Solved for μ = 1/λ, so A may be singular or indefinite. Lanczos may skip a repeated root, so the
roots are counted by the signs of a factorisation, and any that are missing are searched for.

K is that of a `Solver`. Here `matrix` is A on the state, `reduced` is A on the solver's DOFs, and
`states` are arrays (state, mode).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse import issparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from .._typing import Array, Sparse
from ..errors import AnalysisError
from .factor import NotDefinite
from .linear import ILL_CONDITIONED, Solver

_DENSE = 350  # DOFs up to which all roots are found at once
_BELOW_GUESS = 0.97  # the shift, as a fraction of the first root of a coarser mesh
_SPARE = 2  # roots that Lanczos looks for beyond those wanted
MASS_RANGE = 1e15
STRESS_RANGE = 1e9
"""A root that is this many times the lowest one, of either sign, cannot be told from none."""


class Modes(NamedTuple):
    """Eigenvalues and their eigenvectors."""

    values: Array
    """(mode,) λ, ascending."""
    states: Array
    """(state, mode), with xᵀ A x = 1."""

    def below(self, ceiling: float) -> "Modes":
        """Those whose λ is less than the `ceiling`."""
        kept = self.values < ceiling
        return Modes(self.values[kept], self.states[:, kept])


def lowest_of_mass(solver: Solver, mass: Sparse, count: int, whole: Solver, rigid: Array) -> Modes:
    """Up to `count` elastic modes of vibration, whose λ is ω².

    `solver` is `whole` held against its `rigid` motions, which are mass-orthonormal states.
    """
    if _is_small(solver, count):
        return _dense(solver, mass, count, rigid, MASS_RANGE)[0]
    limit = MASS_RANGE * _rough_lowest(solver, mass)
    return _sparse(solver, mass, count, whole, rigid, limit)


class Search(NamedTuple):
    """For the roots of a stress times a `sign`, with what is known of them."""

    sign: int = 1
    cluster: float = np.inf
    """Many roots lie just above this."""
    guess: float = np.inf
    """The first root is near this, as a coarser mesh has shown."""


def lowest_of_stress(
    solver: Solver, softening: Sparse, count: int, ceiling: float, searches: Sequence[Search]
) -> dict[int, Modes]:
    """By sign, up to `count` roots below a `ceiling`. `softening` is minus KG."""
    if _is_small(solver, count):
        no_rigid = np.zeros((softening.shape[0], 0))
        forward, reverse = _dense(solver, softening, count, no_rigid, STRESS_RANGE)
        return {sign: (forward if sign > 0 else reverse).below(ceiling) for sign, *_ in searches}
    guesses = [search.guess for search in searches]
    lowest = min(guesses) if max(guesses) < ceiling else _rough_lowest(solver, softening)
    lowest = lowest if lowest < ceiling else np.inf
    found = {}
    for search in searches:
        matrix = softening if search.sign > 0 else -softening
        found[search.sign] = _one_way(solver, matrix, count, lowest, ceiling, search).below(ceiling)
    return found


def _one_way(
    solver: Solver, matrix: Sparse, count: int, lowest: float, ceiling: float, search: Search
) -> Modes:
    """The positive roots, where `lowest` is roughly the smallest of either sign.

    Lanczos is slow on roots that are close, or far beyond those of the other sign. So the problem
    is shifted to just below its first root. K − shift A is definite only below that root.
    """
    none = Modes(np.zeros(0), np.zeros((matrix.shape[0], 0)))
    if lowest == np.inf:
        return none
    shift, shifted = 0.0, solver

    def shift_if_definite(trial: float) -> bool:
        nonlocal shift, shifted
        if (definite := solver.stiffened(-trial * matrix)) is not None:
            shift, shifted = trial, definite
        return definite is not None

    limit = min(STRESS_RANGE * lowest, ceiling)
    if not (search.guess < limit and shift_if_definite(_BELOW_GUESS * search.guess)):
        # A first root far beyond `lowest` is bracketed to a factor of ten.
        if shift_if_definite(min(10 * lowest, limit)):
            if shift == limit or shift_if_definite(limit):
                return none
            above = limit
            while above > 10 * shift:
                middle = np.sqrt(shift * above)
                if not shift_if_definite(middle):
                    above = middle

        # A loose iteration then comes closer to it.
        rough = _lanczos(shifted, shifted.reduced(matrix), np.zeros((shifted.size, 0)), 1, 0.02)
        for distance in _polished(shifted, matrix, shifted.transformation @ rough).values:
            shift_if_definite(0.93 * (shift + distance))
    if 0.8 * search.cluster < shift:
        shift_if_definite((1 - 1e-3) * search.cluster)
    distances, states = _sparse(shifted, matrix, count, shifted, none.states, limit)
    return Modes(shift + distances, states)


def _is_small(solver: Solver, count: int) -> bool:
    return solver.size <= max(_DENSE, 5 * count)


def _dense(
    solver: Solver, matrix: Sparse, count: int, rigid: Array, root_range: float
) -> tuple[Modes, Modes]:
    """The lowest roots of A and of −A, by Rayleigh–Ritz on all DOFs."""
    # On vectors that the rounded matrix makes orthonormal, the accurate one is well conditioned.
    definite = solver.matrix.toarray() + (solver.shift + 1e-13) * np.eye(solver.size)
    orthonormal = solver.transformation @ np.linalg.inv(linalg.cholesky(definite))
    inverses, states = _ritz(solver, matrix, _without_rigid(orthonormal, matrix, rigid))
    least = np.abs(inverses).max(initial=0) / root_range
    positive = states[:, inverses > least][:, ::-1]
    negative = states[:, inverses < -least]
    return (
        _polished(solver, matrix, positive[:, :count]),
        _polished(solver, -matrix, negative[:, :count]),
    )


def _sparse(
    solver: Solver, matrix: Sparse, count: int, whole: Solver, rigid: Array, limit: float
) -> Modes:
    """The lowest roots below `limit`, by Lanczos again and again until none is missing."""
    reduced = solver.reduced(matrix)
    found = Modes(np.zeros(0), rigid[:, :0])
    is_sparse = issparse(reduced)
    most_roots = int(np.count_nonzero(abs(reduced).sum(axis=1))) if is_sparse else solver.size
    missing, rigid_count = count, rigid.shape[1]
    while (wanted := min(missing + _SPARE, most_roots - len(found.values), solver.size - 1)) > 0:
        known_forces = solver.transformation.T @ (matrix @ np.hstack([rigid, found.states]))
        vectors = _lanczos(solver, reduced, known_forces, wanted, solver.mode_tolerance)
        new = _without_rigid(solver.transformation @ vectors, matrix, rigid)
        before = found.values[:count]
        new = np.hstack([found.states, new]) if len(before) else new
        found = _polished(solver, matrix, _ritz(solver, matrix, new, limit)[1])
        values = found.values[:count]
        if not len(values) and _count(whole, whole.reduced(matrix), limit / 10) > rigid_count:
            raise AnalysisError(ILL_CONDITIONED)
        if len(before) == len(values) and np.allclose(before, values, rtol=1e-9, atol=0):
            break

        # Count just below the last root wanted, or far above if too few were found.
        margin = min(max(1e-6, solver.mode_tolerance, 100 * solver.error), 0.1)
        below = values[-1] * (1 - margin) if len(values) == count else min(limit, 1e9 * values[0])
        roots = _count(whole, reduced if whole is solver else whole.reduced(matrix), below)
        missing = min(count, roots - rigid_count - int(np.sum(values < below)))
        if missing <= 0:
            break
    return Modes(found.values[:count], found.states[:, :count])


def _lanczos(
    solver: Solver, reduced: Sparse, known_forces: Array, count: int, tolerance: float
) -> Array:
    """(dof, mode) eigenvectors of the largest μ.

    `known_forces` (dof, mode) is A x of the modes that are known, whose μ is moved to zero.
    """

    def operator(product: Callable[[Array], Array]) -> LinearOperator:
        return LinearOperator(reduced.shape, product, dtype=float)

    def deflated(vector: Array) -> Array:
        return reduced @ vector - known_forces @ (known_forces.T @ vector)

    start = np.random.default_rng(known_forces.shape[1]).standard_normal(solver.size)
    # ARPACK's test of convergence has an absolute floor, so μ is scaled to about one.
    image = solver.inverse(deflated(start))
    size = np.linalg.norm(image)
    scale = np.linalg.norm(solver.inverse(deflated(image / size))) if size else 1.0
    try:
        return eigsh(
            operator(lambda vector: deflated(vector) / scale),
            count,
            M=operator(solver.product),
            Minv=operator(solver.inverse),
            which="LA",
            v0=start,
            ncv=min(solver.size, max(2 * count + 1, solver.least_krylov)),
            tol=tolerance,
            maxiter=40,
        )[1]
    except ArpackNoConvergence as partial:
        if partial.eigenvectors.size or tolerance > 1e-3:
            return partial.eigenvectors
        # Among roots too close to tell apart, any mix of their vectors will do.
        return _lanczos(solver, reduced, known_forces, count, 100 * tolerance)


def _rough_lowest(solver: Solver, matrix: Sparse) -> float:
    """Roughly the smallest |λ|, by power iteration."""
    vector = np.random.default_rng(0).standard_normal(solver.size)
    growth = 0.0
    for _ in range(6):
        forces = solver.transformation.T @ (matrix @ (solver.transformation @ vector))
        vector = solver.inverse(forces)
        growth = float(np.linalg.norm(vector))
        if not growth:
            return np.inf
        vector /= growth
    return 1 / growth


def _count(solver: Solver, reduced: Sparse, below: float) -> int:
    """The number of roots between zero and `below`, by Sylvester's law of inertia."""
    for nudge in (0.0, 1e-9, 1e-7):
        try:
            return solver.negatives(reduced, below * (1 - nudge))
        except NotDefinite:  # exactly singular
            continue
    raise AnalysisError("the eigenvalues could not be counted; the model is too ill-conditioned")


def _without_rigid(states: Array, matrix: Sparse, rigid: Array) -> Array:
    """The states made A-orthogonal to the `rigid` ones."""
    return states - rigid @ ((matrix @ rigid).T @ states) if rigid.size else states


def _quadratic(matrix: Sparse, states: Array) -> Array:
    """(mode,) xᵀ `matrix` x."""
    return np.einsum("sm,sm->m", states, matrix @ states)


def _ritz(
    solver: Solver, matrix: Sparse, states: Array, limit: float | None = None
) -> tuple[Array, Array]:
    """μ, ascending, and the modes within the span of `states`; or those with λ below a `limit`."""
    stiffness, projected = (states.T @ (own @ states) for own in (solver.stiffness, matrix))
    mixes = np.diag(stiffness.diagonal() ** -0.5)
    if limit is not None:
        mixes = mixes[:, limit * projected.diagonal() > stiffness.diagonal()]
    inverses, combinations = linalg.eigh(mixes.T @ projected @ mixes, mixes.T @ stiffness @ mixes)
    kept = slice(None) if limit is None else inverses * limit > 1
    return inverses[kept], states @ (mixes @ combinations[:, kept])


def _polished(solver: Solver, matrix: Sparse, states: Array) -> Modes:
    """Rayleigh's quotient keeps the digits of high roots, which 1/μ loses."""
    sizes = np.abs(_quadratic(matrix, states))
    values = _quadratic(solver.stiffness, states) / sizes
    order = np.argsort(values)
    states = states.take(order, axis=1)
    states /= np.sqrt(sizes[order])
    return Modes(values[order], states)
