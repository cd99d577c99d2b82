"""Free vibration, with or without initial stress: the ω at which K + KG − ω² M is singular."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._typing import Array
from ...assembly.geometric_stiffness import InitialStress
from ...assembly.system import System
from ...assembly.totals import total_mass
from ...doubts import Doubt
from ...errors import InputError
from ...fields import RIGID
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Preload
from ...schema.types import Case, FromOne
from ...solvers.eigen import lowest_of_mass
from .. import assumptions
from ..preload import at_rest, preloaded
from ..refinement import add_error, change_of_values, refine, state_under
from ..registry import analysis
from ..resolution import resolves
from ..results.base import Record, Result
from ..results.modes import Mode, mode_count
from ..results.strain_energy import Strained


class _Solution(NamedTuple):
    """The lowest modes on one mesh, the rigid ones first."""

    system: System
    frequencies: Array
    """(mode,) in cycles per unit of time."""
    states: Array
    """(state, mode) orthonormal in the mass."""
    stress: InitialStress | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModalResult(Result):
    """Natural frequencies and their shapes. There may be fewer than were asked for."""

    type = "modal"
    keys = ("frequencies", "periods", "kinds", "shares", "effective_masses", "total_mass")
    rows: ClassVar = {"mode": ("frequencies", "periods", "kinds", "shares", "effective_masses")}

    frequencies: Array
    """(mode,) in cycles per unit of time, ascending. Those of rigid motions are zero."""
    _system: System
    _states: Array
    _preload: bool

    @property
    def _asked(self) -> dict[str, Any]:
        return super()._asked | {"preload": self._preload}

    @property
    def periods(self) -> Array:
        """(mode,) one over each frequency; infinite for a rigid motion."""
        with np.errstate(divide="ignore"):
            return frozen(1 / self.frequencies)

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The shapes of `frequencies`, orthonormal in the mass."""
        return tuple(mode.scaled(np.sign(mode.largest())) for mode in self._of_any_sign())

    def _of_any_sign(self) -> Iterator[Mode]:
        for frequency, state in zip(self.frequencies, self._states.T, strict=True):
            yield Mode(self._system, state.copy(), f"{frequency:.5g} Hz", rigid=frequency == 0)

    @cached_property
    def _kinds_and_shares(self) -> list[tuple[str, Record]]:
        return [(mode.kind, mode.shares) for mode in self._of_any_sign()]

    @property
    def kinds(self) -> list[str]:
        """Each of `modes` in words, such as "bending about z + twist"."""
        return [kind for kind, _ in self._kinds_and_shares]

    @property
    def shares(self) -> list[Record]:
        """For each of `modes`, the fractions of its strain energy, as in `Mode.shares`."""
        return [shares for _, shares in self._kinds_and_shares]

    @cached_property
    def effective_masses(self) -> Array:
        """(mode, 3) along global x, y and z. Those of all modes add up to the mass that moves."""
        translations = _rigid_motions(self._system, 3)
        participation = self._states.T @ (self._system.mass @ translations)
        return frozen(participation**2)

    @property
    def total_mass(self) -> float:
        """Of the members and of the added masses, whether they move or not."""
        return total_mass(self._system)


@analysis
def modal(
    model: Model,
    case: Case = None,
    *,
    modes: FromOne = 6,
    preload: Preload = False,
    check_local: bool = True,
) -> ModalResult:
    """The lowest natural frequencies and their modes.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        The loads of `preload = true`; default all.
    modes
        How many. It may be 250, and 20 more for each member that is refined.
    preload
        The case that gives an initial stress, or true for the loads of `case`.
    check_local
        Whether to warn if a section distorts below one of the frequencies.

    Returns
    -------
    ModalResult
        Its frequencies are in cycles per unit of time.

    Raises
    ------
    InputError
        If the structure has no mass, or both `case` and `preload` name a case.
    MechanismError
        If a motion has neither stiffness nor mass, or the preload drives a free motion.
    AnalysisError
        If the preload buckles the structure.

    Examples
    --------
    A simple span of length 1, with EI = 1 about its weak axis and ρA = 1:

    >>> import skfem_beams as sb
    >>> material = sb.Material(E=1e4, nu=0.3, rho=1)
    >>> section = sb.Section.from_constants(material, A=1, Iy=1e-4, Iz=1e-2, J=1e-3)
    >>> model = sb.Model(
    ...     options={"theory": "euler"},
    ...     nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    ... )
    >>> sb.modal(model, modes=2).frequencies.round(3)  # n² π / 2L² √(EI / ρA)
    array([1.571, 6.283])
    """
    count = mode_count("modes", modes, model)
    notes: list[Doubt] = []  # of the last mesh
    case, preload = preloading(case, preload)

    def solve(system: System) -> _Solution:
        notes[:] = check_mass(system)
        factors = model.cases.factors(case)
        about = preloaded(system, factors, "the preloads exceed") if preload else at_rest(system)
        rigid, stress = _rigid_modes(system, about.free), about.stress
        rigid_count = rigid.shape[1]
        elastic_count = max(count - rigid_count, 1)
        elastic = lowest_of_mass(about.held, system.mass, elastic_count, about.whole, rigid)
        elastic = system.strategy.frequencies(system, stress, elastic, rigid_count, count)
        notes.extend(system.strategy.doubts("modal", system, stress))
        frequencies = np.append(np.zeros(rigid_count), np.sqrt(elastic.values) / (2 * np.pi))
        states = np.hstack([rigid, elastic.states]) if rigid_count else elastic.states
        return _Solution(system, frequencies[:count], states[:, :count], stress)

    solution, common = refine(
        model, "modal", solve, _change, exact=True, state=state_under(model, case, given=preload)
    )
    system, frequencies, states, _ = solution
    omegas = 2 * np.pi * frequencies
    add_error(common, *assumptions.bar_inertia_error("modal", system, omegas, states))
    if case is not None and not preload:
        remark = "the case has no effect without preload = true"
        notes.append(Doubt.of("case-ignored", "modal", remark))
    notes += _doubts(frequencies, count)
    if check_local and frequencies.any():
        notes += _doubts_of_theory(model, solution)
    common["findings"] += tuple(notes)
    return ModalResult(
        **common,
        case=case,
        frequencies=frozen(frequencies),
        _system=system,
        _states=states,
        _preload=preload,
    )


def preloading(case: Case, preload: bool | Case) -> tuple[Case, bool]:
    """The case that gives the initial stress, and whether there is any."""
    if isinstance(preload, bool | None):
        return case, bool(preload)
    if case is not None:
        raise InputError("preload names its own case, so leave out case")
    return preload, True


def check_mass(system: System) -> list[Doubt]:
    """Refuse a structure without mass. A section may lack a density only beside added masses."""
    if not len(massless := system.massless):
        if not system.mass.nnz:
            raise InputError("the structure has no mass; give its materials rho, or add masses")
        return []
    lacking = f"the section of {system.frame.label(massless[0])} has no density"
    if not (system.node_masses[1].any() or system.supports.forms.of("mass")):
        raise InputError(f"{lacking}; give its material rho, or the section timoshenko_mass")
    text = f"{lacking} and is taken as massless; give rho, or rho = 0 to confirm"
    return [Doubt("no-density", system.frame.label(massless[0]), text)]


def _change(coarse: _Solution, fine: _Solution) -> float:
    """Of the frequencies; infinite if the coarse mesh may hide buckling under the preload."""
    if coarse.stress and not resolves(coarse.system, coarse.stress.resultants):
        return np.inf
    return change_of_values(coarse.frequencies, fine.frequencies)


def _doubts(frequencies: Array, count: int) -> list[Doubt]:
    """Whether some of the `count` modes are missing, or rigid."""
    doubts = []
    if len(frequencies) < count:
        remark = f"only {len(frequencies)} of the {count} modes exist"
        doubts.append(Doubt.of("missing-modes", "modal", remark))
    if zeros := np.sum(frequencies == 0):
        remark = f"the structure can move freely, so {zeros} of the frequencies are zero"
        doubts.append(Doubt.of("rigid-modes", "modal", remark))
    return doubts


def _doubts_of_theory(model: Model, solution: _Solution) -> list[Doubt]:
    """Whether a section distorts below the highest frequency, or a bend flattens in a mode."""
    system, frequencies, states, _ = solution
    doubts = list(assumptions.distortion_in_vibration(model, frequencies[-1]))
    if model.frame.lines.curvature.any():
        strained = [Strained.of(system, state) for state in states.T[frequencies > 0]]
        doubts += assumptions.flattened_bends("modal", model, system, strained)
    return doubts


def _rigid_motions(system: System, count: int) -> Array:
    """(state, count) the first of the three global translations and three rotations."""
    return np.column_stack([system.rigid(motion) for motion in np.eye(RIGID)[:count]])


def _rigid_modes(system: System, states: Array) -> Array:
    """(state, mode) mass-orthonormal modes, from `states` of that shape that strain nothing."""
    if not states.size:
        return states
    mass = states.T @ (system.mass @ states)
    norms = np.sqrt(np.abs(np.diag(mass)))
    if norms.min() <= 1e-11 * norms.max():
        raise system.mechanism(states[:, norms.argmin()])
    modal_masses, mixes = np.linalg.eigh(mass / np.outer(norms, norms))
    states = states / norms @ mixes
    if modal_masses[0] < 1e-13:  # with neither stiffness nor mass, it has no frequency at all
        raise system.mechanism(states[:, 0])
    states /= np.sqrt(modal_masses)

    # Any orthonormal mix of them would do. This one has the translations of the whole first.
    participation = states.T @ (system.mass @ _rigid_motions(system, RIGID))
    plainest_first, _ = np.linalg.qr(participation, "complete")
    return states @ plainest_first
