"""Rayleigh–Ritz estimates from the user's trial functions (Guerra Fontana, section 9.23)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh

from ..._typing import Array, Sparse
from ...assembly.groups import ElementGroup
from ...assembly.loads import Loading
from ...assembly.system import System
from ...errors import InputError, located
from ...model import Model
from ...numerics import frozen
from ...schema.types import Case
from ...solvers.linear import Solver
from ...words import check_keys
from ..equilibrium import Equilibrium
from ..refinement import only_beams, refine, state_under
from ..results.base import Result
from ..results.modes import Mode

Trial = Mapping[str, Mapping[str, Callable[[Array], ArrayLike]]]
"""By member and then by local DOF, a function of the length x from the member's start."""
_SLOPES = {"ry": ("uz", -1), "rz": ("uy", 1), "warp": ("rx", 1)}
"""Without shear strain, each of these DOFs is the derivative of another, with a sign."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RitzResult(Result):
    """Estimates from the user's trial functions."""

    type = "ritz"
    keys = ("stiffness", "load", "coefficients", "strain_energy", "frequencies", "factors")
    rows: ClassVar = {"trial": ("load", "coefficients", "stiffness")}

    stiffness: Array
    """(trial, trial) the work of each trial's stresses on the strains of each, an energy."""
    load: Array
    """(trial,) the work of the loads on each trial."""
    coefficients: Array
    """(trial,) the factors on the trials that solve stiffness @ coefficients = load."""
    shape: Mode
    """The static estimate: the sum of the trials times their `coefficients`."""
    frequencies: Array
    """(mode,) upper bounds, in cycles per unit of time, ascending; none without a mass."""
    factors: Array
    """(mode,) upper bounds on the buckling factors of the loads, ascending."""

    @property
    def strain_energy(self) -> float:
        """Of the static estimate: half the work of the loads (Clapeyron)."""
        return float(self.load @ self.coefficients / 2)


class _Fit(NamedTuple):
    """The trials as one mesh follows them."""

    system: System
    states: Array
    """(trial, state)."""
    misfits: Array
    """(trial,) how far each state is from its trial, beside the trial's size."""
    stiffness: Array
    """(trial, trial)."""


def ritz(model: Model, trials: Sequence[Trial], case: Case = None) -> RitzResult:
    """Estimate the deflection, the frequencies and the buckling factors from trial functions.

    Parameters
    ----------
    model
        The structure, with its loads.
    trials
        Each gives, for some members, local DOFs as functions of an array of lengths x from the
        member's start: `{"beam": {"uz": f}}`. What it leaves out is zero, but for slopes and
        warping, which follow without shear strain.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.

    Returns
    -------
    RitzResult
        With the small system of equations that the trials give.

    Raises
    ------
    InputError
        If a trial does not meet the supports or is not smooth, if the trials are not independent,
        or if a support settles.

    Examples
    --------
    A parabola for a cantilever of length 2 with EI = 100, under a force of 3 at its tip:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=100, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"node": "B", "force": [0, 0, 3]}],
    ... )
    >>> result = sb.ritz(model, [{"beam": {"uz": lambda x: x**2}}])
    >>> round(result.shape.displacements["B"].uz, 6)  # P L³ / 4EI, where the truth has 3EI
    0.06
    """
    only_beams(model, "a Ritz analysis")

    def solve(system: System) -> _Fit:
        fits = [_fitted(system, number, trial) for number, trial in enumerate(trials)]
        states, misfits = map(np.array, zip(*fits, strict=True))
        return _Fit(system, states, misfits, states @ (system.stiffness @ states.T))

    if not trials:
        raise InputError("give at least one trial function")
    fit, common = refine(model, "ritz", solve, _change, state=state_under(model, case))
    _check_admissible(fit)
    system, states, _, stiffness = fit
    loading = Loading(system, model.cases.factors(case))
    if loading.displacements.any():
        raise InputError("trial functions meet the supports at rest, so they take no settlement")

    load = states @ loading.forces
    coefficients = np.linalg.solve(stiffness, load)
    squares = np.zeros(0) if len(system.massless) else _roots(fit, system.mass)
    softening = -Equilibrium(loading).stress.matrix()
    return RitzResult(
        **common,
        case=case,
        stiffness=frozen(stiffness),
        load=frozen(load),
        coefficients=frozen(coefficients),
        shape=Mode(system, coefficients @ states, "Ritz estimate"),
        frequencies=frozen(np.sqrt(squares) / (2 * np.pi)),
        factors=frozen(_roots(fit, softening)),
    )


def _change(coarse: _Fit, fine: _Fit) -> float:
    """Of the energy of each trial."""
    if fine.misfits.max() > max(1e-3, coarse.misfits.max() / 3):
        return 0.0  # no finer mesh will follow it
    return float(np.abs(np.diag(coarse.stiffness) / np.diag(fine.stiffness) - 1).max())


def _check_admissible(fit: _Fit) -> None:
    """Refuse trials that the structure cannot follow, or that leave their stiffness singular."""
    if fit.misfits.max() > 1e-4:
        raise InputError(
            f"trials[{fit.misfits.argmax()}] cannot be followed to better than "
            f"{fit.misfits.max():.0e}: it must meet the supports, be smooth along a member and "
            "through joints, and suit the divisions"
        )
    norms = np.sqrt(np.diag(fit.stiffness))
    if not norms.all() or np.linalg.eigvalsh(fit.stiffness / np.outer(norms, norms))[0] < 1e-12:
        raise InputError("the trial functions must be independent, and each must strain something")


def _roots(fit: _Fit, matrix: Sparse) -> Array:
    """(mode,) the positive λ of K x = λ `matrix` x among the trials, ascending."""
    projected = fit.states @ (matrix @ fit.states.T)
    inverses = eigh(projected, fit.stiffness, eigvals_only=True)[::-1]
    return 1 / inverses[inverses > 1e-9 * np.abs(inverses).max()]


def _fitted(system: System, number: int, trial: Trial) -> tuple[Array, float]:
    """(state,) the least-squares fit that the supports allow, and how far it is from the trial."""
    with located(f"trials[{number}]"):
        targets = [_sampled(system, group, trial) for group in system.groups]
    weights = [_weights(system, group) for group in system.groups]
    by_group = list(zip(system.groups, targets, weights, strict=True))

    blocks, load = [], np.zeros(system.size)
    for group, target, weight in by_group:
        motion = group.shapes.motion
        blocks.append(group.segments.product(motion, np.diag(weight), motion)[group.unique_index])
        load[group.rows] = group.work(motion, weight * target)
    solver = Solver(
        system.transformation, system.on_elements(blocks), system.sound_solver().joint_count
    )
    state = solver.solve(load, np.zeros(system.size))

    misfit = size = 0.0
    for group, target, weight in by_group:
        error = group.values(group.shapes.motion, state) - target
        misfit = np.maximum(misfit, np.abs(error * np.sqrt(weight)).max())
        size = np.maximum(size, np.abs(target * np.sqrt(weight)).max())
    return state, misfit / (size or 1)


def _weights(system: System, group: ElementGroup) -> Array:
    """(dof,) make a squared length of each DOF's square; zero where the elements lack the DOF."""
    powers = np.array(system.fields.dof_powers)
    is_active = np.arange(len(powers)) < group.shapes.nodal_size // 2
    return (system.frame.size / 10) ** (2 * powers) * is_active


def _sampled(system: System, group: ElementGroup, trial: Trial) -> Array:
    """(element, point, dof) a trial at the Gauss points of a group, with the slopes it implies."""
    frame, mesh, dofs = system.frame, system.mesh, system.fields.dofs
    member, rule = mesh.member[group.elements], group.segments.rule
    x = mesh.xi(group.elements, rule.points) * frame.lines.length[member, None]
    derivative = rule.interpolation(rule.points, 1).T
    values = np.zeros((*x.shape, len(dofs)))
    for name, functions in trial.items():
        check_keys(functions, dofs)
        elements = np.isin(member, frame.chosen([name]))
        for dof, function in functions.items():
            values[elements, :, dofs.index(dof)] = function(x[elements])
        lengths = group.segments.length[group.unique_index[elements], None]
        for slope, (dof, sign) in _SLOPES.items():
            if slope not in functions:
                rate = values[elements, :, dofs.index(dof)] @ derivative
                values[elements, :, dofs.index(slope)] = sign * rate / lengths
    return values
