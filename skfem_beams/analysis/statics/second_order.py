"""Second-order statics: equilibrium of the deflected frame, from an imperfect shape."""

from dataclasses import replace

import numpy as np

from ..._typing import Array
from ...arguments import finite_array
from ...assembly.geometric_stiffness import InitialStress
from ...assembly.system import System
from ...errors import AnalysisError, InputError, located
from ...fields import N
from ...schema.analyses import Imperfection
from ...solvers.eigen import Search
from ..eigenvalues.buckling import buckling_roots, unit_modes
from ..equilibrium import Equilibrium
from ..results.modes import mode_count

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
        if change <= 1e-10 * largest + 1e-14 * solution.force_scale:
            return stress, solution
        stress = replace(next_stress, resultants=resultants)
    raise AnalysisError(
        "the axial forces do not converge; the loads are too near a limit of stability"
    )


def imperfect_shape(first: Equilibrium, keys: Imperfection) -> Array:
    """(state,) the shape that the keys describe, under the loads of the `first`-order solution."""
    if "amplitude" not in keys and ("mode" in keys or "sway" not in keys):
        raise InputError("the key 'amplitude' is missing")
    shape = np.zeros_like(first.state)
    if "amplitude" in keys:
        number = mode_count("mode", keys.get("mode", 1))
        shape += keys["amplitude"] * _buckling_mode(first, number)
    if "sway" in keys:
        shape += _swayed(first.system, finite_array("sway", keys["sway"], (3,)))
    return shape


def _buckling_mode(first: Equilibrium, number: int) -> Array:
    """(state,) the mode of this `number`, counted from 1, with a largest displacement of one."""
    system = first.system
    # One more shows if it is repeated.
    roots = buckling_roots(first, system.solver, number + 1, [Search()])[1]
    if len(roots.values) < number:
        raise AnalysisError(f"these loads have no buckling mode {number}")
    is_equal = np.abs(roots.values / roots.values[number - 1] - 1) < 1e-7
    if is_equal.sum() > 1:
        raise AnalysisError(
            f"buckling mode {number} is repeated, so its shape is arbitrary; use plane or sway"
        )
    return unit_modes(system, roots, "")[number - 1].state


def _swayed(system: System, lean: Array) -> Array:
    """(state,) the rigid rotation that shifts the frame by `lean` (3,) per unit of height."""
    up = np.eye(3)[1 if system.frame.plane == "xy" else 2]
    if lean @ up:
        raise InputError("sway is a horizontal shift per unit of height; it has no vertical part")
    if np.linalg.norm(lean) > 1:
        raise InputError("sway is a shift per unit of height; a lean of 1 in 200 is 0.005")
    return system.rigid(np.append(np.zeros(3), np.cross(up, lean)))
