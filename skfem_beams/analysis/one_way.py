"""Which one-way bars and supports act under a load.

Give each a *gap* g ≥ 0: the slack of a bar, or the lift of a bearing. Its force w, positive in the
sense that it can have, is then w = q + F g. Here q is the force when all act, and F is
symmetric and not negative. The state has w ≥ 0 and g w = 0, so it is the least of ½ gᵀ F g + qᵀ g
(Cottle, Pang and Stone). If there is no least, the loads drive a mechanism.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._typing import Array
from ..assembly.loads import Loading
from ..assembly.system import System
from ..errors import AnalysisError, MechanismError
from ..fields import RIGID
from ..structure.load_cases import Factors
from ..words import listed
from .equilibrium import Equilibrium

_FREE = 1e-10  # an eigenvalue of the scaled F below which a motion strains nothing
_NOISE = 1e-9  # of the largest force or gap
_MAX_STEPS = 30
_OPPOSED = 0.8  # how nearly one bar lengthens as another shortens
_FELT = 0.1  # what a bar must add to the stiffness of the frame


class _State(NamedTuple):
    """Each field is (item,)."""

    is_out: Array
    gaps: Array
    """Scaled. Of a pair that is slack, one is kept in with its gap, so that nothing can drift."""


def consistent(
    system: System, factors: Factors, solve: Callable[[Loading], Equilibrium] = Equilibrium
) -> Equilibrium:
    """The solution of some cases, in which all that is one-way either acts rightly or not at all.

    The state is found to first order. If `solve` finds otherwise, its forces give the next.
    """
    if not system.cases.has_one_way:
        return solve(Loading(system, factors))
    items = _ITEMS.get(system) or _ITEMS.setdefault(system, _Items(system))
    solution = Equilibrium(loading := Loading(system, factors))
    at_rest, state = items.at_rest(loading), _State(*np.zeros((2, items.count), bool))
    for step in range(_MAX_STEPS):
        forces, gaps = items.forces_and_gaps(solution, state, at_rest)
        noise = _NOISE * np.abs([forces, gaps]).max() + items.rounding(solution)
        is_right = (
            min(forces.min(), gaps.min()) >= -noise and np.minimum(forces, gaps).max() <= noise
        )
        if is_right and (step or solve is Equilibrium):
            return solution
        if not is_right:
            state = items.state(system, forces - items.stiffness(system) @ gaps, noise)
        solution = solve(items.loading(system, factors, state))
    raise AnalysisError(
        "no state of the one-way bars and supports is consistent; the loads may be near a limit of "
        "stability"
    )


def in_state(system: System, factors: Factors) -> System:
    """Without the one-way bars and supports that do not act under some cases."""
    return consistent(system, factors).system if system.cases.has_one_way else system


class _Items:
    """The one-way bars of a system, and then its one-way holds and springs.

    Forces are divided by the root of each item's stiffness, and gaps are multiplied by it.
    """

    def __init__(self, system: System) -> None:
        frame, supports = system.frame, system.supports
        self._bars, self._constraints = (
            np.flatnonzero(frame.sense),
            np.array(list(supports.one_way), int),
        )
        self._signs = np.array(
            [*frame.sense[self._bars], *(own.sign for own in supports.one_way.values())]
        )
        self.count = len(self._signs)
        stretch_rows = np.zeros(len(frame.names), int)
        for group in system.groups:
            stretch_rows[system.mesh.member[group.elements]] = group.rows[:, RIGID]
        stretches = sparse.eye_array(system.size, format="csr")[stretch_rows[self._bars]]
        motion = sparse.vstack([stretches, -system.constraint_motion[self._constraints]])
        self._motion = (sparse.diags_array(self._signs * 1.0) @ motion).tocsr()
        """(item, state) how far each is pressed or pulled into action."""

        of_bars = system.stiffness.diagonal()[stretch_rows[self._bars]]
        stiffness = np.append(of_bars, system.constraints.stiffness[self._constraints])
        self._is_hold = stiffness == np.inf
        turns = ~system.constraints.row[self._constraints, :3].any(axis=1)
        typical = frame.axial_stiffness.max(initial=0) or stiffness[~self._is_hold].max(initial=1)
        of_holds = typical * np.append(0 * of_bars, frame.radii.max(initial=0) ** (2 * turns))
        self._roots = np.sqrt(np.where(self._is_hold, of_holds, stiffness))
        self._systems: dict[bytes, System] = {}
        self._stiffness: Array | None = None

    def at_rest(self, loading: Loading) -> Array:
        """(item,) the motion at which each begins to act."""
        system, lengthening = loading.system, np.zeros(len(loading.system.frame.names))
        for group in system.groups:
            weights = group.segments.weights[group.unique_index]
            member = system.mesh.member[group.elements]
            lengthening[member] = np.vecdot(weights, loading.free_strain[group.points, 0])
        return self._signs * np.append(
            lengthening[self._bars], -loading.displacements[self._constraints]
        )

    def rounding(self, solution: Equilibrium) -> float:
        """Of the scaled forces."""
        return 1e-13 * solution.force_scale / self._roots.max()

    def forces_and_gaps(
        self, solution: Equilibrium, state: _State, at_rest: Array
    ) -> tuple[Array, Array]:
        """(item,) in a `solution` that was found in this `state`."""
        pressed = self._roots * (self._motion @ solution.state - at_rest)
        forces = np.where(
            self._is_hold, self._in_holds(solution.constraint_forces), pressed + state.gaps
        )
        return forces * ~state.is_out, np.where(state.is_out, -pressed, state.gaps)

    def stiffness(self, system: System) -> Array:
        """(item, item) F, from a solution for a unit of each gap."""
        if self._stiffness is None:
            columns = []
            for gaps in np.eye(self.count):
                state, residual = self._of_gaps(system, gaps)
                in_holds = self._in_holds(system.constraint_forces(state, residual))
                pressed = self._roots * (self._motion @ state)
                columns.append(np.where(self._is_hold, in_holds, pressed + gaps))
            self._stiffness = (np.array(columns) + np.transpose(columns)) / 2
        return self._stiffness

    def state(self, system: System, forces: Array, noise: float) -> _State:
        """In which the `forces` q give no w below zero; of several, that with the least gaps."""
        from scipy.optimize import nnls  # slow to load, and seldom needed

        stiffness = self.stiffness(system)
        values, vectors = np.linalg.eigh(stiffness)
        roots = np.sqrt(values.clip(0) + _FREE / 10)
        gaps = nnls(roots[:, None] * vectors.T, -forces @ vectors / roots, maxiter=30 * self.count)[
            0
        ]
        is_out = gaps > noise

        values, vectors = np.linalg.eigh(stiffness[np.ix_(is_out, is_out)])
        free, sound = vectors[:, values < _FREE], vectors[:, values >= _FREE]
        if np.abs(forces[is_out] @ free).max(initial=0) > noise:
            raise self._mechanism(system, gaps)
        # The part that strains something is now found exactly.
        gaps[is_out] = free @ (gaps[is_out] @ free) - sound @ (
            forces[is_out] @ sound / values[values >= _FREE]
        )
        least = gaps[is_out] - free @ (gaps[is_out] @ free)
        gaps[is_out] = least if (least > 0).all() else gaps[is_out]
        is_kept = np.zeros(self.count, bool)
        is_kept[is_out] = _first_to_close(gaps[is_out], free)
        is_spring = ~self._is_hold & (np.arange(self.count) >= len(self._bars))
        return _State(is_out & ~is_kept, gaps * is_kept * (not is_spring[is_kept].any()))

    def loading(self, system: System, factors: Factors, state: _State) -> Loading:
        """Of some cases on the system in a state. Those in one state share its factorisation."""
        bars, constraints = np.split(state.is_out, [len(self._bars)])
        if state.is_out.any():
            if (key := state.is_out.tobytes()) not in self._systems:
                self._systems[key] = system.without(
                    self._bars[bars], self._constraints[constraints]
                )
                self._systems[key].opposed = self._opposed(system, np.flatnonzero(bars))
            system = self._systems[key]
        lack_of_fit, lift = np.zeros(len(system.slack)), np.zeros(len(system.held))
        of_bars, lift[self._constraints] = np.split(
            self._signs * state.gaps / self._roots, [len(bars)]
        )
        lack_of_fit[self._bars] = -of_bars
        return Loading(system, factors, gaps=(lack_of_fit, lift))

    def _opposed(self, system: System, slack: Array) -> str:
        """In words, two of the `slack` bars of which a sway either way tightens one; or nothing."""
        # The frame's own flexibility between the ends of the bars, over theirs.
        one = np.eye(len(slack))
        flexibility = (
            np.linalg.inv(self.stiffness(system)[np.ix_(slack, slack)] + _FREE * one) - one
        )
        sizes = np.sqrt(flexibility.diagonal().clip(_FELT))
        for pair in np.argwhere(flexibility < -_OPPOSED * np.outer(sizes, sizes))[:1]:
            first, second = (system.frame.names[bar] for bar in self._bars[slack[pair]])
            return (
                f"the bars {first!r} and {second!r} are both slack and so brace nothing, though a "
                "small sway would tighten one; add a small horizontal load to these loads, or "
                "tighten the bars with a lack_of_fit"
            )
        return ""

    def _in_holds(self, constraint_forces: Array) -> Array:
        forces = np.pad(constraint_forces[self._constraints], (len(self._bars), 0))
        return self._signs * forces / self._roots

    def _of_gaps(self, system: System, gaps: Array) -> tuple[Array, Array]:
        """(state,) the solution and its residual, when all act and have these gaps."""
        load = -(self._roots * gaps * ~self._is_hold) @ self._motion
        lift = np.zeros(len(system.held))
        lift[self._constraints] = (self._signs * gaps / self._roots)[len(self._bars) :]
        state = system.sound_solver().solve(load, system.settled(lift))
        return state, system.stiffness @ state - load

    def _mechanism(self, system: System, gaps: Array) -> MechanismError:
        """Of `gaps` that grow without end."""
        bars, constraints = np.split(gaps > 1e-3 * gaps.max(), [len(self._bars)])
        names = system.without(self._bars[bars], self._constraints[constraints]).left_out
        error = system.mechanism(self._of_gaps(system, gaps / gaps.max())[0])
        return MechanismError(
            f"under these loads, the one-way {listed(names)} would have to act the other way; "
            f"without that, {error}"
        )


def _first_to_close(gaps: Array, free: Array) -> Array:
    """(gap,) one for each `free` motion (gap, motion), which closes as the frame drifts."""
    closed = np.zeros(len(gaps), bool)
    while free.shape[1]:
        motion = free[:, 0] * np.sign(free[np.abs(free[:, 0]).argmax(), 0])
        closes = motion > 1e-6 * motion.max()
        first = np.flatnonzero(closes)[np.argmin(gaps[closes] / motion[closes])]
        gaps, closed[first] = gaps - motion * gaps[first] / motion[first], True
        free = free[:, 1:] - np.outer(motion, free[first, 1:] / motion[first])
    return closed


_ITEMS: WeakKeyDictionary[System, _Items] = WeakKeyDictionary()
