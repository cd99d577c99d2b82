"""How a displacement, a frequency or a buckling factor changes with each member."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.loads import Loading
from ...assembly.system import System
from ...errors import AnalysisError, InputError
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Dof, Preload
from ...schema.types import Case, FromOne, NodeName
from ...schema.value_types import Word
from ...structure.load_cases import Factors
from ..eigenvalues.buckling import buckling
from ..eigenvalues.modal import modal, preloading
from ..equilibrium import Equilibrium
from ..refinement import Common, only_beams, refine, state_under
from ..registry import analysis
from ..results.base import Result
from ..results.modes import mode_count
from ..results.quantities import Quantity
from ..results.strain_energy import Strained, by_member
from .contributions import change_of_split, displacement, split

_SUBJECTS = {
    "displacement": ("node", "dof", "relative_to"),
    "frequency": ("mode", "preload"),
    "buckling": ("mode", "constant"),
}
"""For each result that can be differentiated, the keys that go with it."""


class _Rates(NamedTuple):
    """A value, and its derivatives (member,) by the logarithms of the members' factors."""

    value: float
    stiffness: Array
    mass: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DerivativesResult(Result):
    """One result's derivatives by each member's stiffness and mass.

    They have the unit of the value: to first order, making member n stiffer by 1 % adds
    `0.01 * stiffness[n]` to it.
    """

    type = "derivatives"
    keys = ("value", "members", "stiffness", "mass")
    rows: ClassVar = {"": ("members", "stiffness", "mass")}

    value: float
    """The displacement, the frequency in cycles per unit of time, or the buckling factor."""
    members: tuple[str, ...]
    """Their names, in the order of the two arrays."""
    stiffness: Array
    """(member,) the change of the value per relative change of each member's stiffness."""
    mass: Array
    """(member,) the same for its mass."""


@analysis
def derivatives(
    model: Model,
    case: Case = None,
    *,
    of: Annotated[str, Word(tuple(_SUBJECTS), "subject")] = "displacement",
    node: NodeName | None = None,
    dof: Dof | None = None,
    relative_to: NodeName | None = None,
    mode: FromOne | None = None,
    preload: Preload = None,
    constant: Case = None,
) -> DerivativesResult:
    """The derivatives of one result by every member's stiffness and mass factors.

    They include the self-weight that goes with a mass, and the redistribution of initial stress.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.
    of
        The result: a displacement, a frequency or a buckling factor.
    node
        The one whose displacement it is.
    dof
        The displacement or rotation, in global axes.
    relative_to
        A node whose motion is subtracted.
    mode
        Which frequency or buckling factor; default 1.
    preload
        For a frequency, as in `modal`.
    constant
        For a buckling factor, as in `buckling`.

    Returns
    -------
    DerivativesResult
        With the value itself.

    Raises
    ------
    InputError
        If a key does not go with `of`, or a displacement lacks its `node` or `dof`.
    AnalysisError
        If the mode does not exist, or is rigid or repeated.
    """
    given = {
        "node": node,
        "dof": dof,
        "relative_to": relative_to,
        "mode": mode,
        "preload": preload,
        "constant": constant,
    }
    for key, value in given.items():
        if value is not None and key not in _SUBJECTS[of]:
            raise InputError(f"derivatives of a {of} take no {key}")
    if of == "buckling" or preload:
        only_beams(model, "a derivative under an initial stress")
    index = mode_count("mode", 1 if mode is None else mode) - 1
    if of == "displacement":
        rates, common = _of_displacement(model, case, displacement(model, node, dof, relative_to))
    elif of == "frequency":
        rates, common = _of_frequency(model, case, index, preload)
    else:
        rates, common = _of_factor(model, case, index, constant)
    return DerivativesResult(
        **common,
        case=case,
        value=rates.value,
        members=tuple(model.frame.names),
        stiffness=frozen(rates.stiffness),
        mass=frozen(rates.mass),
    )


def _of_displacement(model: Model, case: Case, quantity: Quantity) -> tuple[_Rates, Common]:
    """A member's part in the unit-load theorem is inversely proportional to its stiffness."""
    solve = partial(split, case, quantity)
    parts, common = refine(
        model, "derivatives", solve, change_of_split, exact=True, state=state_under(model, case)
    )
    by_mass = _work_of_weight(parts.real.loading, parts.virtual)
    return _Rates(parts.total, -parts.members.sum(axis=1), by_mass), common


def _of_frequency(model: Model, case: Case, index: int, preload: Preload) -> tuple[_Rates, Common]:
    """By Rayleigh's quotient: dω² = x · (dK − ω² dM) x, for a mode x of unit mass."""
    case, preload = preloading(case, preload)
    result = modal(model, case, modes=index + 2, preload=preload, check_local=False)
    frequency = _simple_root(result.frequencies, index)
    system, state = result.modes[index].system, result.modes[index].state

    def mass_density(group: ElementGroup) -> Array:
        if group.solid:
            velocity = group.solid.amplitudes(state)[..., : group.solid.energy.field_count]
            return np.vecdot(velocity, velocity @ group.solid.energy.mass)[..., None]
        motion = group.shapes.motion
        momentum = group.values(np.nan_to_num(group.energy.mass) @ motion, state)
        return np.vecdot(group.values(motion, state), momentum)[..., None]

    modal_masses = by_member(system, mass_density).sum(axis=1)
    factors = model.cases.factors(case) if preload else None
    by_stiffness, by_mass = _energy_rates(system, state, factors)
    by_mass -= (2 * np.pi * frequency) ** 2 * modal_masses
    slope = 8 * np.pi**2 * frequency  # of ω² by the frequency
    return _Rates(frequency, by_stiffness / slope, by_mass / slope), _common_of(result)


def _of_factor(model: Model, case: Case, index: int, constant: Case) -> tuple[_Rates, Common]:
    """The factor changes so that the mode's energy, x · (K + KG) x, stays zero."""
    result = buckling(model, case, modes=index + 2, constant=constant, check_local=False)
    factor = _simple_root(result.factors, index)
    system, state = result.modes[index].system, result.modes[index].state
    scaled, held = model.cases.scaled_and_held(case, constant)
    softening = -_geometric_energy(Loading(system, scaled), state)
    at_buckling = {**held, **{name: factor * amount for name, amount in scaled.items()}}
    by_stiffness, by_mass = _energy_rates(system, state, at_buckling)
    return _Rates(factor, by_stiffness / softening, by_mass / softening), _common_of(result)


def _common_of(result: Result) -> Common:
    """The fields of a result for which one mode more was asked than is needed."""
    return Common(
        model=result.model,
        error_estimate=result.error_estimate,
        findings=tuple(doubt for doubt in result.findings if doubt.code != "missing-modes"),
        unknowns=result.unknowns,
    )


def _simple_root(values: Array, index: int) -> float:
    """One of the `values` (mode,), which must be neither zero nor equal to another."""
    if index >= len(values):
        raise AnalysisError(f"there is no mode {index + 1}")
    value = values[index]
    if not value or np.sum(np.abs(values - value) <= 1e-6 * value) > 1:
        raise AnalysisError(
            f"mode {index + 1} is rigid or repeated, so it has no derivative; "
            "break the symmetry, or use plane"
        )
    return float(value)


def _energy_rates(system: System, mode: Array, preload: Factors | None) -> tuple[Array, Array]:
    """(member,) the derivatives of x · (K + KG) x by each member's stiffness, and by its mass.

    x is the `mode` (state,), and KG the geometric stiffness of the `preload`.
    """
    strained = Strained.of(system, mode)
    by_stiffness = strained.work(system, strained).sum(axis=1)
    by_mass = np.zeros(len(system.frame.names))
    if preload is None:
        return by_stiffness, by_mass

    loading = Loading(system, preload)
    strain = Strained.of(system, Equilibrium(loading).state, loading).strain
    for member in range(len(system.frame.names)):
        in_member = system.mesh.member == member
        # Stiffening a member stresses the frame as taking back part of its strain would.
        stiffer = Loading(system, {})
        for group in system.groups:
            points = group.points[in_member[group.elements]]
            stiffer.free_strain[points] = -strain[points]
        by_stiffness[member] += _geometric_energy(stiffer, mode)
        if loading.gravity[in_member].any():
            heavier = Loading(system, {}, loading.gravity * in_member[:, None])
            by_mass[member] += _geometric_energy(heavier, mode)
    return by_stiffness, by_mass


def _geometric_energy(loading: Loading, mode: Array) -> float:
    """Twice the energy that the stress of a loading has in a `mode` (state,)."""
    return float(mode @ (Equilibrium(loading).stress.matrix() @ mode))


def _work_of_weight(loading: Loading, state: Array) -> Array:
    """(member,) the work that each member's weight in a loading does on a `state`."""
    system = loading.system
    if not loading.gravity.any():
        return np.zeros(len(system.frame.names))
    weight = Loading(system, {}, loading.gravity)

    def density(group: ElementGroup) -> Array:
        return weight.line[group.points] * group.values(group.shapes.motion, state)

    work = by_member(system, density).sum(axis=1)
    for group in system.groups:
        if group.solid:
            on_modes = np.sum((weight.on_modes * state)[group.solid.rows], axis=(1, 2))
            np.add.at(work, system.mesh.member[group.elements], on_modes)
    return work
