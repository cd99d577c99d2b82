"""The peak response to an earthquake, from its spectrum (Chopra, chapter 13)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from ... import _lazy
from ..._typing import Array
from ...arguments import finite_array
from ...assembly.loads import Loading
from ...assembly.system import System
from ...assembly.totals import total_mass
from ...doubts import Doubt
from ...errors import InputError
from ...fields import RIGID
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Direction, Fraction, Spectrum
from ...schema.types import Case, FromOne
from ...solvers.eigen import lowest_of_mass
from ...words import unknown
from .. import assumptions
from ..eigenvalues.modal import check_mass
from ..equilibrium import Equilibrium
from ..preload import preloaded
from ..refinement import add_error, change_of_values, refine, state_under
from ..registry import analysis
from ..resolution import resolves
from ..results.base import ByName, Record, Result
from ..results.diagrams import Diagrams
from ..results.member_fields import Stations
from ..results.modes import mode_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENOUGH = 0.9  # of the mass, as EN 1998-1 asks in 4.3.3.3.1
_CLOSE = 0.9  # the ratio of periods above which two modes are not independent, in its 4.3.3.3.2
_REPEATED = 1e-6
_SPARE = 2  # further modes, which show whether the last one is repeated


class _Solution(NamedTuple):
    """On one mesh. Each array is (mode,)."""

    periods: Array
    accelerations: Array
    effective_masses: Array
    peaks: list[Equilibrium]
    """Each mode at its peak, in equilibrium with its inertia."""
    correlation: Array
    """(mode, mode)."""
    is_resolved: bool

    def combined(self, values: Array) -> Array:
        """(..., 1) the peak of quantities, from their `values` (..., mode) in each mode."""
        return np.sqrt(np.vecdot(values, values @ self.correlation).clip(0))[..., None]

    @property
    def system(self) -> System:
        return self.peaks[0].system


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpectrumResult(Result):
    """The likely peaks of displacements, reactions and member forces. Each may have either sign.

    They do not come at the same time, so they are not in equilibrium with each other.
    """

    type = "spectrum"
    keys = (
        "displacements", "reactions", "members", "line_reactions", "base_shear", "mass_share",
        "periods", "accelerations", "effective_masses",
    )  # fmt: skip
    rows: ClassVar = {"mode": ("periods", "accelerations", "effective_masses")}

    periods: Array
    """(mode,) the longest first."""
    accelerations: Array
    """(mode,) those of the spectrum at the `periods`."""
    effective_masses: Array
    """(mode,) along the direction of the shaking."""
    base_shear: float
    """The peak of the sum of all reactions along that direction."""
    mass_share: float
    """The sum of the `effective_masses`, over the mass that can move."""
    _solution: _Solution

    @property
    def _asked(self) -> dict[str, Any]:
        return {"type": self.type, "case": None}

    @cached_property
    def displacements(self) -> ByName[Record]:
        """Of each node relative to the ground, in global axes."""
        system = self._solution.system
        by_mode = [peak.state[system.node_rows] for peak in self._solution.peaks]
        return self._table("node", system.frame.joints, system.fields.dofs, by_mode)

    @cached_property
    def reactions(self) -> ByName[Record]:
        """Of each supported node, in global axes."""
        system = self._solution.system
        by_mode = [peak.reactions for peak in self._solution.peaks]
        return self._table(
            "supported node", system.supports.supported, system.fields.reactions, by_mode
        )

    @cached_property
    def line_reactions(self) -> ByName[Record]:
        """Of each member with a support along it, about its first node."""
        system = self._solution.system
        numbers = {system.frame.names[member]: member for member in system.supports.along}
        by_mode = [peak.line_reactions for peak in self._solution.peaks]
        return self._table("member", numbers, system.fields.reactions[:RIGID], by_mode)

    @cached_property
    def members(self) -> ByName[Record]:
        """For each member: the stations `x`, and each force and motion at them, in local axes."""
        frame, combined = self.model.frame, self._solution.combined
        if not frame.names:
            return ByName.of("member", {})
        diagrams = Diagrams(self._solution.peaks)
        stations = diagrams.stations(combined)
        values = diagrams.at(stations, combined)[..., 0]

        def of_member(member: int) -> Record:
            x = stations.xi[here := stations.of(member)] * frame.lines.length[member]
            return Record(("x", *diagrams.names), (x, *values[here].T))

        return ByName("member", frame.numbers, of_member)

    def plot(self, show: str = "My", **options: Any) -> "Figure":
        """Draw the peaks of a member force.

        Parameters
        ----------
        show
            The member force, such as "N" or "My".
        **options
            As for a diagram of a static result.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return _lazy.frames.plot_diagrams(
            self.model, [self.members], show, f"peaks of {show}", **options
        )

    def _table(
        self, kind: str, numbers: dict[str, int], names: Sequence[str], by_mode: list[Array]
    ) -> ByName[Record]:
        values = self._solution.combined(np.stack(by_mode, axis=-1))[..., 0]
        return ByName(kind, numbers, lambda number: Record(names, values[number].tolist()))


@analysis
def spectrum(
    model: Model,
    *,
    spectrum: Spectrum,
    direction: Direction,
    modes: FromOne = 12,
    damping: Fraction = 0.05,
    combine: Literal["cqc", "srss"] = "cqc",
    preload: Case = None,
) -> SpectrumResult:
    """The peak response when all supports shake in one direction.

    Each quantity is found in each mode, and only then combined.

    Parameters
    ----------
    model
        The structure, with its masses.
    spectrum
        Rows of a period and its acceleration, which are joined by straight lines. In a model file
        it may be a CSV file.
    direction
        "x", "y" or "z", or a vector whose length does not count.
    modes
        How many. You are warned if they have less than 90 % of the mass.
    damping
        The fraction of critical damping that the spectrum is for. It sets how modes correlate.
    combine
        The complete quadratic combination of Der Kiureghian, or the root of the sum of squares.
    preload
        The case that gives an initial stress, and decides which one-way bars act.

    Returns
    -------
    SpectrumResult
        The tables of a static result, as peaks.

    Raises
    ------
    InputError
        If the structure has no mass, or the periods do not rise.
    MechanismError
        If a part of the structure can move without straining.

    Examples
    --------
    A mass of 2 on a massless cantilever takes the acceleration of its one period:

    >>> import skfem_beams as sb
    >>> material = sb.Material(E=100, nu=0.3, rho=0)
    >>> section = sb.Section.from_constants(material, A=100, Iy=1, Iz=2, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [0, 0, 2]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     masses=[{"node": "B", "mass": 2}],
    ... )
    >>> result = sb.spectrum(model, spectrum=[[0, 3], [9, 3]], direction="x")
    >>> round(result.base_shear, 6), round(result.reactions["A"].My, 6)
    (6.0, 12.0)
    """
    count, rows, along = mode_count("modes", modes, model), _rows(spectrum), _unit(direction)
    if damping >= 1:
        raise InputError("damping is a share of critical damping, such as 0.05 for 5 %")
    notes: list[Doubt] = []  # of the last mesh

    def solve(system: System) -> _Solution:
        notes[:] = check_mass(system)
        solver, stress = system.sound_solver(), None
        if preload is not None:
            _, solver, _, stress = preloaded(
                system, model.cases.factors(preload), "the preloads exceed"
            )
        squares, shapes = lowest_of_mass(
            solver, system.mass, count + _SPARE, solver, np.zeros((system.size, 0))
        )
        if not len(squares):
            raise InputError("no mass of the structure can move; check the masses and the supports")
        # A repeated frequency has no modes of its own, so all of them count or none.
        kept = squares <= squares[:count][-1] * (1 + _REPEATED)
        squares, shapes = squares[kept], shapes[:, kept]
        periods = 2 * np.pi / np.sqrt(squares)
        accelerations = np.interp(periods, *rows.T)
        participation = shapes.T @ (system.mass @ system.rigid(np.pad(along, (0, 3))))
        inertias = (
            Loading.of_inertia(system, own) for own in (shapes * participation * accelerations).T
        )
        peaks = [Equilibrium(inertia, stress) for inertia in inertias]
        correlation = _correlation(periods, damping * (combine == "cqc"))
        is_resolved = stress is None or resolves(system, stress.resultants)
        return _Solution(periods, accelerations, participation**2, peaks, correlation, is_resolved)

    state = state_under(model, preload, given=preload is not None)
    found, common = refine(model, "spectrum", solve, _change, state=state)
    share = float(found.effective_masses.sum() / (_moving_mass(found.system, along) or np.inf))
    add_error(
        common,
        *assumptions.bar_inertia_error("spectrum", found.system, 2 * np.pi / _main_period(found)),
    )
    common["findings"] += (*notes, *_doubts(found, rows, share, combine))
    return SpectrumResult(
        **common,
        case=preload,
        periods=frozen(found.periods),
        accelerations=frozen(found.accelerations),
        effective_masses=frozen(found.effective_masses),
        base_shear=float(found.combined(found.effective_masses * found.accelerations)[0]),
        mass_share=share,
        _solution=found,
    )


def _rows(given: Any) -> Array:
    """(row, 2) checked."""
    if isinstance(given, str | dict):
        raise InputError("only a model file reads a spectrum from a file; see io.read_history")
    rows = finite_array("spectrum", given, (None, 2))
    if len(rows) < 2 or rows.min() < 0 or np.diff(rows[:, 0]).min() <= 0:
        raise InputError(
            "a spectrum is two rows [period, acceleration] or more, with rising periods and "
            "nothing below zero"
        )
    return rows


def _unit(direction: Any) -> Array:
    """(3,)."""
    if isinstance(direction, str):
        if (axis := direction.strip().lower()) not in (axes := ["x", "y", "z"]):
            raise unknown("axis", direction, axes)
        return np.eye(3)[axes.index(axis)]
    if not (vector := finite_array("direction", direction, (3,))).any():
        raise InputError("direction must not be zero")
    return vector / np.linalg.norm(vector)


def _correlation(periods: Array, damping: float) -> Array:
    """(mode, mode) of Der Kiureghian. Without damping, only modes of one period move together."""
    r = periods[:, None] / periods
    is_same = np.abs(r - 1) < _REPEATED
    below = (1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2
    return np.where(is_same, 1, 8 * damping**2 * (1 + r) * r**1.5 / np.where(is_same, 1, below))


def _main_period(found: _Solution) -> float:
    return float(found.periods[found.effective_masses.argmax()])


def _moving_mass(system: System, along: Array) -> float:
    """All but that on nodes which are held in this direction."""
    nodes, masses = system.node_masses
    moved = system.rigid(np.pad(along, (0, 3)))[rows := system.node_rows[nodes, :3]]
    is_held = np.diff(system.transformation.tocsr().indptr)[rows] == 0
    return total_mass(system) - float(masses[:, 0, 0] @ np.sum(moved**2 * is_held, axis=1))


def _change(coarse: _Solution, fine: _Solution) -> float:
    """Of the periods, and of the combined forces and motions beside the largest of each."""
    change = change_of_values(coarse.periods, fine.periods) if coarse.is_resolved else np.inf
    mesh = fine.system.coarse
    if change == np.inf or not len(mesh.member):
        return change
    within = np.array([0, 0.37, 1])
    before = np.tile(within == 1, len(mesh.member))
    stations = Stations(mesh.member.repeat(len(within)), mesh.xi(..., within).ravel(), before)
    diagrams = [Diagrams(own.peaks) for own in (coarse, fine)]
    old, new = (
        table.at(stations, own.combined)[..., 0]
        for table, own in zip(diagrams, (coarse, fine), strict=True)
    )
    scales = diagrams[1].scales(new.max(axis=0))
    return max(change, float(np.max(np.abs(new - old) / np.where(scales > 0, scales, np.inf))))


def _doubts(found: _Solution, rows: Array, share: float, combine: str) -> list[Doubt]:
    doubts = []
    if share < _ENOUGH:
        remark = (
            f"its {len(found.periods)} modes have only {share:.0%} of the mass in this direction, "
            "so the forces may be too low; raise modes"
        )
        doubts.append(Doubt.of("modes-left-out", "spectrum", remark))
    periods = found.periods[found.effective_masses > 1e-2 * found.effective_masses.sum()]
    for period in periods[(periods < rows[0, 0]) | (periods > rows[-1, 0])][:1]:
        remark = (
            f"a mode has the period {period:.3g}, but the spectrum runs from {rows[0, 0]:g} to "
            f"{rows[-1, 0]:g}, and its end value is taken; extend it"
        )
        doubts.append(Doubt.of("spectrum-range", "spectrum", remark))
    ratios = periods[1:] / periods[:-1]
    if combine == "srss" and ((ratios > _CLOSE) & (ratios < 1 - _REPEATED)).any():
        remark = 'two periods are within 10 %, so their modes act together; use combine = "cqc"'
        doubts.append(Doubt.of("close-modes", "spectrum", remark))
    return doubts
