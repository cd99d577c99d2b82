"""The steady response to loads that vary as cos Ωt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from ... import _lazy
from ..._typing import Array, Sparse
from ...arguments import finite_array
from ...assembly.system import System
from ...doubts import Doubt
from ...errors import AnalysisError, InputError
from ...limits import LIMITS
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import AccelerationVector, DampingKeys, Frequencies, Quantities
from ...schema.types import Case, FromOne
from .. import assumptions
from ..refinement import add_error, refine, state_under
from ..registry import analysis
from ..results.base import Record, Result
from ..results.modes import mode_count
from ..results.quantities import cut_for, kinds_of
from .damping import Damping
from .excitation import dynamic_factors
from .records import change_of_records, modes_left_out, recorded
from .system import Vibrating

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESONANCE = "a frequency is a natural one, and nothing damps it; add damping"


class _Solution(NamedTuple):
    """The response on one mesh."""

    vibrating: Vibrating
    table: Array
    """(frequency, quantity) complex amplitudes."""
    missing: Array
    """Like `table`, an estimate of what the modes that are left out would add."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HarmonicResult(Result):
    """Steady amplitudes and phases over a range of frequencies.

    Under loads that vary as cos Ωt, a quantity varies as amplitude × cos(Ωt + phase).
    """

    type = "harmonic"
    keys = ("frequencies", "amplitudes", "phases")
    rows: ClassVar = {"": ("frequencies", "amplitudes", "phases")}

    frequencies: Array
    """(frequency,) Ω / 2π, in cycles per unit of time, in the order given."""
    responses: Record
    """Complex amplitudes (frequency,) by label, such as "B.uz" or "beam@2.5.My"."""

    @property
    def amplitudes(self) -> Record:
        """The sizes (frequency,) of the `responses`, by label, each in its quantity's unit."""
        return Record(self.responses, map(np.abs, self.responses.values()))

    @property
    def phases(self) -> Record:
        """The angles (frequency,) of the `responses`, by label, in degrees; a lag is negative."""
        angles = (np.angle(response, deg=True) for response in self.responses.values())
        return Record(self.responses, angles)

    @property
    def curves(self) -> list[str]:
        """Those of "displacements" and "forces" that were recorded, for `plot` to draw."""
        return kinds_of(self.responses)

    def plot(self, show: str | Sequence[str] = "displacements", **options: Any) -> "Figure":
        """Draw amplitudes against the frequency.

        Parameters
        ----------
        show
            "displacements" or "forces" for the largest of those, or one or more labels.
        **options
            `ax`, the matplotlib axes to draw in; by default new ones.

        Returns
        -------
        matplotlib.figure.Figure
            With the amplitudes on a logarithmic axis.
        """
        return _lazy.curves.plot_records(
            self.model.units,
            self.frequencies,
            self.amplitudes,
            show,
            "frequency",
            "amplitude",
            yscale="log",
            **options,
        )


@analysis
def harmonic(
    model: Model,
    case: Case = None,
    *,
    frequencies: Frequencies,
    damping: DampingKeys | None = None,
    method: Literal["direct", "modal"] | None = None,
    modes: FromOne = 20,
    ground: AccelerationVector | None = None,
    preload: Case = None,
    record: Sequence[Quantities] | None = None,
) -> HarmonicResult:
    """The steady response to loads that vary as cos Ωt.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        The loads, and the displacements of supports, that vary; default all. A displacement without
        a case varies only if all loads do.
    frequencies
        In cycles per unit of time.
    damping
        The default is none.
    method
        On the whole system, which is the default, or on its lowest modes.
    modes
        How many the modal method uses. The rest respond statically.
    ground
        The amplitude of an acceleration of all supports. Loads then act only if `case` names them,
        and displacements are relative to the ground.
    preload
        A case that gives an initial stress. Its loads never vary, and its own response is not in
        the results.
    record
        The quantities to keep. The default is all nodes, and with up to 10 members also the ends
        and the middle of each; with more than 30 nodes it must be given.

    Returns
    -------
    HarmonicResult
        The amplitude and the phase of each recorded quantity.

    Raises
    ------
    InputError
        If there is no load to vary or no mass, or the damping does not suit the method.
    MechanismError
        If the structure can move freely, and the method is modal or a support is displaced.
    AnalysisError
        If a frequency is an undamped natural one, or the preload buckles the structure.

    Examples
    --------
    A mass of 1 on a massless bar of stiffness k = EA / L = 100, at its natural frequency:

    >>> import math
    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3, rho=0), A=1, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     masses=[{"node": "B", "mass": 1}],
    ...     loads=[{"node": "B", "force": [1, 0, 0]}],
    ... )
    >>> result = sb.harmonic(model, frequencies=10 / (2 * math.pi), damping={"loss_factor": 0.04})
    >>> result.amplitudes["B.ux"].round(6)  # P / kη
    array([0.25])
    >>> result.phases["B.ux"].round(6)
    array([-90.])
    """
    hertz = _frequencies(frequencies)
    dissipation = Damping.of(model, damping, method)
    count = mode_count("modes", modes, model)
    by_modes = dissipation.by_modes(method, "direct")
    quantities = recorded(model, record)
    factors = dynamic_factors(model, case, preload, alone=ground is not None)
    cases = [model.cases.loads[name] for name in factors if name is not None]
    exact = not (by_modes or ground is not None or any(loads.along_members for loads in cases))
    omegas = 2 * np.pi * hertz

    def solve(system: System) -> _Solution:
        vibrating = Vibrating(system, quantities, preload, count)
        load, moved = vibrating.excitation(factors)
        if ground is not None:
            load = load + vibrating.of_ground(ground)
        if not (load.any() or moved.any()):
            raise InputError("there is no load to vary")
        if by_modes:
            _, table, missing = _by_modes(vibrating, load, moved, omegas[:, None], dissipation)
        else:
            table = _direct(vibrating, load, moved, omegas, dissipation, exact)
            missing = 0 * table
        rates = (1j * omegas[:, None]) ** vibrating.orders
        of_ground = 0.0 if ground is None else vibrating.with_ground(ground)
        return _Solution(vibrating, rates * table + of_ground, rates * missing)

    def difference(first: Array, second: Array) -> float:
        """Each frequency is judged by itself, so that no resonance hides the others."""
        rows = zip(first[:, None], second[:, None], strict=True)
        return max(change_of_records(model, quantities, *pair).max() for pair in rows)

    def change(coarse: _Solution, fine: _Solution) -> float:
        return difference(coarse.table, fine.table) if coarse.vibrating.is_resolved else np.inf

    solution, common = refine(
        cut_for(model, quantities),
        "harmonic",
        solve,
        change,
        exact=exact,
        state=state_under(model, preload, given=preload is not None),
    )
    vibrating, table, missing = solution
    common["findings"] += (*vibrating.notes, *dissipation.doubts)
    if by_modes:
        if 2 * omegas.max() > vibrating.left_out:
            remark = "the modes end below twice the highest frequency; raise modes"
            common["findings"] += (Doubt.of("modes-left-out", "harmonic", remark),)
        of_modes = difference(table + missing, table)
        add_error(common, of_modes, modes_left_out("harmonic", of_modes))
    add_error(common, *assumptions.bar_inertia_error("harmonic", vibrating.system, omegas.max()))
    responses = Record((quantity.label for quantity in quantities), table.T)
    return HarmonicResult(**common, case=case, frequencies=frozen(hertz), responses=responses)


def _dynamic_stiffness_factors(omegas: Array, damping: Damping) -> tuple[Array, Array]:
    """At each Ω, the complex m and k of the dynamic stiffness k K − m M, without modal ratios."""
    inertial = omegas**2 - 1j * omegas * damping.of_mass
    elastic = 1 + 1j * (damping.loss_factor + omegas * damping.of_stiffness)
    return inertial, elastic


def _by_modes(
    vibrating: Vibrating, load: Array, moved: Array, omegas: Array, damping: Damping
) -> _Solution:
    """The static response to the loads and to the inertia of the modes, so that none is cut off.

    The modes move relative to `moved` (state,), the static shape of the supports' displacements.
    `load` (state,) is the amplitude of the forces, and `omegas` (frequency, 1) are the Ω.
    """
    (squares, shapes), mass = vibrating.modes, vibrating.system.mass
    adjoints, left_out = vibrating.adjoints, vibrating.left_out
    inertial, elastic = _dynamic_stiffness_factors(omegas, damping)
    viscous = damping.on_mass(vibrating)
    modal_inertial = omegas**2 - 1j * omegas * viscous  # (frequency, mode)
    modal_stiffness = elastic * squares - modal_inertial
    if (np.abs(modal_stiffness) < 1e-10 * squares).any():
        raise AnalysisError(_RESONANCE)

    # Two sources drive it: the loads, and the inertia of the supports' shape.
    sources = np.array([load, mass @ moved])  # (source, state)
    amounts = np.hstack([np.ones_like(omegas), inertial])  # (frequency, source)
    on_modes = sources @ shapes  # (source, mode)
    static = sources @ adjoints.T  # (source, quantity)
    of_modes = (adjoints @ (mass @ shapes)).T  # (mode, quantity) under a unit inertia of each
    table = amounts @ static
    table += modal_inertial * (amounts @ on_modes) / modal_stiffness @ of_modes
    table += elastic * vibrating.quasi_static(moved[None])

    # The other modes' static shape, and the response to its inertia, bound what they would add.
    rest = np.array([vibrating.static(source, 0 * source) for source in sources])
    rest -= (on_modes / squares) @ shapes.T
    ratio = omegas / left_out
    twice_damping_ratio = viscous[-1:].sum() / left_out  # as in the last mode, if there is one
    of_inertia = omegas**2 * (amounts @ (adjoints @ (mass @ rest.T)).T)
    of_damping = 1j * twice_damping_ratio * ratio * (amounts @ (static - on_modes @ of_modes))
    missing = (of_inertia - of_damping) / (1 - ratio**2).clip(0.1)

    # A complex stiffness lessens the displacements, but the forces still balance the loads.
    divisor = np.where(vibrating.are_forces, 1, elastic)
    return _Solution(vibrating, table / divisor, missing / divisor * (left_out < np.inf))


def _direct(
    vibrating: Vibrating, load: Array, moved: Array, omegas: Array, damping: Damping, exact: bool
) -> Array:
    """(frequency, quantity) from one factorisation of the whole system at each of `omegas`."""
    system, rows = vibrating.system, []
    equations = system.strategy.harmonic(system, vibrating.solver, vibrating.stress, exact)
    inertial, elastic = _dynamic_stiffness_factors(omegas, damping)
    for inertia, elasticity in zip(inertial[::-1], elastic[::-1], strict=True):
        matrix = equations.matrix(inertia, elasticity)
        state = _steady_state(matrix, equations.transformation, load, moved)
        # A force includes the damping that goes with the stiffness, in a spring too.
        of_state = np.where(vibrating.are_forces, elasticity, 1) * (vibrating.loads @ state)
        rows.append(of_state - vibrating.gaps @ (matrix @ state - load))
    return np.array(rows[::-1])


def _steady_state(matrix: Sparse, transformation: Sparse, load: Array, moved: Array) -> Array:
    """(state,) solves `matrix` x = `load` at the free DOFs, with the supports as in `moved`."""
    reduced = (transformation.T @ matrix @ transformation).tocsc()
    try:
        factor = splu(reduced, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    except RuntimeError:
        raise AnalysisError(_RESONANCE) from None
    state = moved.astype(complex)
    for _ in range(3):  # iterative refinement, which settles unless the matrix is all but singular
        correction = transformation @ factor.solve(transformation.T @ (load - matrix @ state))
        state += correction
    if np.abs(correction).max() > 1e-6 * np.abs(state).max():
        raise AnalysisError(_RESONANCE)
    return state


def _frequencies(given: Frequencies) -> Array:
    """(frequency,) from one, a list or a range."""
    if isinstance(given, Mapping):
        count = given.get("count", 200)
        LIMITS.check("steps", count, "the analysis")
        given = np.linspace(given["from"], given["to"], count)
    hertz = finite_array("frequencies", np.atleast_1d(given), (None,))
    if not len(hertz) or hertz.min() < 0:
        raise InputError("frequencies must be zero or positive")
    return hertz
