"""The stiffness for small motions, about rest or about the stress of some loads."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, Sparse
from ..assembly.geometric_stiffness import InitialStress
from ..assembly.loads import Loading
from ..assembly.system import System
from ..errors import AnalysisError, MechanismError
from ..solvers.linear import Solver
from ..structure.load_cases import Factors
from .equilibrium import Equilibrium

_MAX_FREE_MOTIONS = 120
_BALANCED = 1e-9  # the fraction of the gross forces that counts as none


class Stiffness(NamedTuple):
    """Of a frame that may be free to move without straining."""

    whole: Solver
    """The stiffness as it is, which is singular if there are `free` motions."""
    held: Solver
    """The same, held against each of the `free` motions."""
    free: Array
    """(state, motion) those that nothing resists."""
    stress: InitialStress | None = None
    """Whose geometric stiffness is in both solvers."""


def at_rest(system: System) -> Stiffness:
    """Without any stress. The DOF that moves most in a free motion is held, until none is left."""
    solver = system.solver
    held_dofs: list[Array] = []  # each as a state
    while (motion := solver.free_motion) is not None:
        if len(held_dofs) == _MAX_FREE_MOTIONS:
            raise system.mechanism(solver.transformation @ motion)
        dof = np.array([np.abs(motion).argmax()])
        held_dofs.append(solver.transformation[:, dof].toarray().ravel())
        solver = solver.without(dof)
    # Moving one of those DOFs, with no load, gives a free motion.
    free = np.array([solver.solve(0 * moved, moved) for moved in held_dofs])
    return Stiffness(system.solver, solver, free.reshape(-1, system.size).T)


def balanced(loading: Loading, rest: Stiffness | None = None) -> Equilibrium:
    """The solution of loads that do no work on any free motion of the frame at `rest`."""
    _, held, free, _ = rest or at_rest(loading.system)
    work = loading.forces @ free
    gross = np.abs(loading.forces).max() * np.abs(free).max(axis=0)
    for motion in free.T[np.abs(work) > _BALANCED * gross]:
        raise loading.system.mechanism(motion)
    return Equilibrium(loading, released=(held, np.zeros(held.size)))


def preloaded(system: System, factors: Factors, subject: str) -> Stiffness:
    """Under loads that do no work on any free motion. `subject` names them in an error.

    Their stress may stiffen all such motions, as in a taut wire, or none, as in a free body
    with a tendon.
    """
    whole, held, free, _ = rest = at_rest(system)
    stress = balanced(Loading(system, factors), rest).stress
    geometric = stress.matrix()

    if free.size and _does_nothing(geometric, free, whole):
        whole = whole.like(whole.transformation, whole.stiffness + geometric, whole.joint_count)
        if (stiffened := held.stiffened(geometric)) is not None:
            return Stiffness(whole, stiffened, free, stress)
    else:
        stiffened = whole.stiffened(geometric)
        if stiffened is not None and (not free.size or stiffened.free_motion is None):
            return Stiffness(stiffened, stiffened, free[:, :0], stress)
        if free.size:
            raise MechanismError(f"{system.mechanism(free[:, 0])}. The preload does not stiffen it")
    raise AnalysisError(f"{subject} the buckling load; {system.opposed or 'reduce them'}")


def _does_nothing(geometric: Sparse, motions: Array, solver: Solver) -> bool:
    """Whether the forces of the stress cancel in each of the `motions` (state, motion)."""
    forces = np.abs(solver.transformation.T @ (geometric @ motions))
    gross = abs(solver.transformation).T @ (abs(geometric) @ np.abs(motions))
    return bool(forces.max() <= _BALANCED * gross.max())
