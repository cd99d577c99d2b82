"""Second-order statics: equilibrium of the deflected frame, from an imperfect shape."""

from dataclasses import replace

import numpy as np

from ..._typing import Array
from ...assembly.geometric_stiffness import InitialStress
from ...assembly.strategy import is_large
from ...errors import AnalysisError, located
from ...fields import N
from ...schema.analyses import Imperfection
from ..equilibrium import Equilibrium
from .imperfections import imperfect_shape

_MAX_STEPS = 60


def deflected(first: Equilibrium, imperfection: Imperfection | None) -> Equilibrium:
    """The second-order solution, from the `first`-order one.

    The initial stress is that of the perfect frame with the effect of its axial forces. Those act
    on the deflection under the whole stress, so that only the true buckling load is singular.
    Moments that the twist of a bent member causes are of higher order, and stay out.
    """
    with located("imperfection"):
        shape = None if imperfection is None else imperfect_shape(first, imperfection)
    if first.solids:  # a solid keeps its first-order stress, but for its axial force
        stress, perfect = _iterated(
            first, replace(first.stress, stretch=False), None, moments=False
        )
    else:
        stress, perfect = _iterated(first, _starting_stress(first), None, moments=True)
    if shape is None:
        return perfect
    _, imperfect = _iterated(first, stress, shape, moments=False)
    return imperfect


def leaning(first: Equilibrium, imperfection: Imperfection) -> Equilibrium:
    """To first order: the perfect frame's stress acts on the imperfection, and on nothing else."""
    with located("imperfection"):
        shape = imperfect_shape(first, imperfection)
    return Equilibrium(first.loading, replace(first.stress, stretch=False), shape, amplified=False)


def _starting_stress(first: Equilibrium) -> InitialStress:
    """That of the frame as its tension stiffens it.

    The first-order moments of a slender member in tension would buckle it.
    """
    stress = replace(first.stress, stretch=False)
    tension = stress.axial_part(least=0)
    if not tension.resultants.any():
        return stress
    return replace(Equilibrium(first.loading, tension).stress, stretch=False)


def _iterated(
    first: Equilibrium, stress: InitialStress, shape: Array | None, *, moments: bool
) -> tuple[InitialStress, Equilibrium]:
    """Until the axial forces, and perhaps the `moments` that go with them, agree with the frame.

    `shape` (state,) is the imperfection. Gives the last stress, and the solution under it.
    """
    scales = first.system.fields.resultant_scales(first.system.frame.size)
    frame = first.system.frame
    tolerance = max(1e-10, is_large(frame) * frame.options.rtol / 30)  # where steps are dear
    for _ in range(_MAX_STEPS):
        solution = Equilibrium(first.loading, stress, shape)
        next_stress = stress
        if moments:  # those that the axial forces alone cause on this deflection
            bent = Equilibrium(first.loading, stress.axial_part(), solution.state, amplified=False)
            next_stress = replace(bent.stress, stretch=False)
        resultants = next_stress.resultants.copy()
        resultants[:, N] = solution.stress.resultants[:, N]

        change = np.abs((resultants - stress.resultants) / scales).max(initial=0)
        largest = np.abs(resultants / scales).max(initial=0)
        if change <= tolerance * largest + 1e-14 * solution.force_scale:
            return stress, solution
        stress = replace(next_stress, resultants=resultants)
    raise AnalysisError(
        "the axial forces do not converge; the loads are too near a limit of stability"
    )
