"""The response in time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ... import _lazy
from ..._typing import Array
from ...arguments import finite_array
from ...assembly.system import System
from ...doubts import Doubt
from ...errors import AnalysisError, InputError, located
from ...limits import LIMITS
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import (
    DampingKeys,
    Fraction,
    GroundMotion,
    Histories,
    InitialState,
    MovingLoad,
    Quantities,
)
from ...schema.types import Case, Count, FromOne, Positive, Time
from .. import assumptions
from ..refinement import add_error, refine, state_under
from ..registry import analysis
from ..results.base import Record, Result
from ..results.deformation import Deformation
from ..results.modes import Mode, mode_count
from ..results.quantities import cut_for, kinds_of
from .damping import Damping
from .excitation import Excitation, dynamic_factors
from .integrators import Run, Start, by_modes, generalised_alpha
from .records import COARSE, change_of_records, modes_left_out, recorded
from .system import Vibrating

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TOLERANCE = 1e-3  # a sudden load excites every mode, so more digits would cost without end


class _Solution(NamedTuple):
    """The run on one mesh."""

    vibrating: Vibrating
    run: Run


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TransientResult(Result):
    """Recorded quantities and deformed shapes over time."""

    type = "transient"
    keys = ("times", "histories", "energy")
    rows: ClassVar = {"": ("times", "histories", "energy")}

    times: Array
    """(step,) from zero, `dt` apart, until the duration is reached; at least three."""
    histories: Record
    """Values (step,) by label, such as "B.uz" or "beam@2.5.My", each in its quantity's unit."""
    energy: Array
    """(step,) the kinetic and the strain energy together."""
    snapshots: tuple[tuple[float, Deformation], ...]
    """Some times, spread evenly over the run, each with the deformed frame."""

    @property
    def series(self) -> tuple[tuple[float, Deformation], ...]:
        """The `snapshots`, for ParaView to play."""
        return self.snapshots

    @property
    def curves(self) -> list[str]:
        """Those of "displacements" and "forces" that were recorded, for `plot` to draw."""
        return kinds_of(self.histories)

    def plot(self, show: str | Sequence[str] = "displacements", **options: Any) -> "Figure":
        """Draw recorded quantities against time.

        Parameters
        ----------
        show
            "displacements" or "forces" for the largest of those, or one or more labels.
        **options
            `ax`, the matplotlib axes to draw in; by default new ones.

        Returns
        -------
        matplotlib.figure.Figure
            With a curve for each quantity.
        """
        return _lazy.curves.plot_records(
            self.model.units, self.times, self.histories, show, "time", "value", **options
        )


@analysis
def transient(
    model: Model,
    case: Case = None,
    *,
    duration: Positive[Time],
    dt: Positive[Time],
    history: Histories | None = None,
    ground: GroundMotion | Sequence[GroundMotion] | None = None,
    moving: MovingLoad | Sequence[MovingLoad] | None = None,
    initial: InitialState | None = None,
    damping: DampingKeys | None = None,
    method: Literal["alpha", "modal"] | None = None,
    modes: FromOne = 20,
    spectral_radius: Fraction = 1.0,
    preload: Case = None,
    record: Sequence[Quantities] | None = None,
    snapshots: Annotated[Count, Field(ge=0, le=10_000)] = 30,
) -> TransientResult:
    """The linear response in time.

    With `ground`, `moving` or `initial`, the model's loads act only if `case` or `history` asks for
    them.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        The loads, and the displacements of supports, that vary; default all. A displacement without
        a case varies only if all loads do.
    duration
        Of the run.
    dt
        The time step, which is constant.
    history
        The factor on the loads of `case`; or, in place of `case`, a table with a history for each
        case. The default is 1, a sudden load.
    ground
        Displacements are then relative to the ground.
    moving
        Loads that travel along members.
    initial
        The default is rest.
    damping
        The default is none.
    method
        On the whole system by the generalised-α method of Chung and Hulbert, which is the default,
        or on its lowest modes.
    modes
        How many the modal method uses. The rest respond statically.
    spectral_radius
        Of "alpha". At 1 the energy is kept; less damps the highest modes.
    preload
        A case that gives an initial stress. Its loads never vary, and its own response is not in
        the results.
    record
        The quantities to keep. The default is all nodes, and with up to 10 members also the ends
        and the middle of each; with more than 30 nodes it must be given.
    snapshots
        How many deformed shapes to keep.

    Returns
    -------
    TransientResult
        The history of each recorded quantity.

    Raises
    ------
    InputError
        If there is no mass, a history is malformed, or the damping does not suit the method.
    MechanismError
        If a motion has neither stiffness nor mass; or if the structure can move freely, and the
        run needs its modes or a static shape.
    AnalysisError
        If the preload buckles the structure, or the initial mode is not among the `modes`.

    Examples
    --------
    A sudden force of 1 on a mass of 1, which a massless bar holds with k = EA / L = 100:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3, rho=0), A=1, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     masses=[{"node": "B", "mass": 1}],
    ...     loads=[{"node": "B", "force": [1, 0, 0]}],
    ... )
    >>> result = sb.transient(model, duration=0.5, dt=0.005)
    >>> round(float(result.histories["B.ux"].max()), 4)  # 2 P / k, twice the static value
    0.02
    """
    count = mode_count("modes", modes, model)
    dissipation = Damping.of(model, damping, method)
    times = _times(duration, dt)
    is_modal = dissipation.by_modes(method, "alpha")
    if dissipation.loss_factor:
        raise InputError("in time, damping takes no loss_factor")
    quantities = recorded(model, record)
    excitation = Excitation(model, case, history, preload, ground, moving, initial is not None)
    kept = np.unique(np.linspace(0, len(times) - 1, snapshots).round().astype(int))
    # Forces and rates converge far more slowly, so the mesh is refined for them only if nothing
    # else is recorded.
    is_motion = np.array([not quantity.is_force for quantity in quantities])
    judged = is_motion & [not quantity.order for quantity in quantities]
    judged |= not judged.any()

    def integrate(vibrating: Vibrating, stride: int, kept: Array) -> Run:
        """With steps that are `stride` times as long as `dt`."""
        forces = excitation.forces(vibrating, times[::stride], dissipation)
        state, momentum = _start(vibrating, initial or {}, model)
        of_supports = forces.supports.rates[0] @ forces.supports.shapes
        start = Start(state, momentum - vibrating.system.mass @ of_supports)
        if is_modal:
            return by_modes(vibrating, forces, start, stride * dt, dissipation, kept)
        return generalised_alpha(
            vibrating, forces, start, stride * dt, dissipation, spectral_radius, kept
        )

    def solve(system: System) -> _Solution:
        vibrating = Vibrating(system, quantities, preload, count)
        return _Solution(vibrating, integrate(vibrating, 1, kept))

    def difference(first: Array, second: Array, among: Array = judged | is_motion) -> float:
        return float(change_of_records(model, quantities, first, second)[among].max())

    def change(coarse: _Solution, fine: _Solution) -> float:
        if not coarse.vibrating.is_resolved:
            return np.inf
        return difference(coarse.run.records, fine.run.records, judged)

    (vibrating, run), common = refine(
        cut_for(model, quantities),
        "transient",
        solve,
        change,
        least=_TOLERANCE,
        state=state_under(model, preload, given=preload is not None),
    )

    # The error is of second order in dt, so doubling the step adds three times as much again.
    with_double_step = integrate(vibrating, 2, kept[:0])
    of_steps = difference(with_double_step.records, run.records[::2]) / 3
    notes = [*vibrating.notes, *excitation.doubts(times), *dissipation.doubts]
    if of_steps > COARSE:
        remark = f"the time step is too coarse; the results may be off by {of_steps:.0%} or more"
        notes.append(Doubt.of("time-step", "transient", remark))
    add_error(common, of_steps, notes)
    of_modes = difference(run.records + run.missing, run.records)
    add_error(common, of_modes, modes_left_out("transient", of_modes))
    omega = _typical_frequency(run.records[:, judged], dt)
    add_error(common, *assumptions.bar_inertia_error("transient", vibrating.system, omega))

    frames = tuple(
        (time, Mode(vibrating.system, state, f"t = {time:.4g}"))
        for time, state in zip(times[kept].tolist(), run.snapshots, strict=True)
    )
    return TransientResult(
        **common,
        case=case,
        times=frozen(times),
        histories=Record((quantity.label for quantity in quantities), run.records.T),
        energy=frozen(run.energy),
        snapshots=frames,
    )


def _times(duration: float, dt: float) -> Array:
    """(step,) from zero to the duration or just past it, with room for one step of 2 `dt`."""
    steps = duration / dt
    LIMITS.check("steps", steps, "the analysis", "use a larger dt")
    whole_steps = max(int(np.ceil(steps - 1e-6)), 2)
    return dt * np.arange(whole_steps + 1)


def _typical_frequency(records: Array, dt: float) -> float:
    """ω, from the fastest change of the largest of the `records` (step, quantity)."""
    largest = records[:, np.abs(records).max(axis=0).argmax()]
    fastest_rate = np.abs(np.diff(largest)).max() / dt
    amplitude = np.ptp(largest) / 2
    return float(fastest_rate / (amplitude or 1))


def _start(vibrating: Vibrating, initial: InitialState, model: Model) -> Start:
    """The state and the momentum that the table `initial` describes, on one mesh."""
    system = vibrating.system
    state, momentum = np.zeros(system.size), np.zeros(system.size)
    with located("initial"):
        if "displacement" in initial:
            state = _initial_shape(vibrating, initial["displacement"], model)
        velocity = initial.get("velocity")
        is_listed = isinstance(velocity, list | tuple | np.ndarray)
        if is_listed and np.asarray(velocity).dtype.kind != "U":  # numbers, and not names
            translation = np.append(finite_array("velocity", velocity, (3,)), np.zeros(3))
            momentum = system.mass @ system.rigid(translation)
        elif velocity is not None:
            momentum = system.mass @ _initial_shape(vibrating, velocity, model)
    return Start(state, momentum)


def _initial_shape(vibrating: Vibrating, given: Any, model: Model) -> Array:
    """(state,) a mode with a given largest value, or else the static shape of a case."""
    if isinstance(given, Mapping) and "mode" in given:
        return _scaled_mode(vibrating, mode_count("mode", given["mode"]), given["amplitude"])
    forces, moved = vibrating.excitation(dynamic_factors(model, given, None, alone=True))
    if moved.any():
        raise InputError("a case that moves a support cannot be released; use a history")
    return vibrating.static(forces, np.zeros_like(forces))


def _scaled_mode(vibrating: Vibrating, number: int, amplitude: float) -> Array:
    """(state,) the mode of this `number`, counted from 1, whose largest value is `amplitude`."""
    if number > len(vibrating.modes.values):
        raise AnalysisError(f"there is no mode {number}; raise modes")
    mode = Mode(vibrating.system, vibrating.modes.states[:, number - 1].copy(), "")
    return mode.state * amplitude / mode.largest()
