"""Loads in time: histories of load cases, ground motion, and moving loads."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..._typing import Array, Sparse
from ...assembly.system import System
from ...doubts import Doubt
from ...errors import InputError, located
from ...model import Model
from ...numerics import scattered
from ...schema.analyses import GroundMotion, Histories, MovingLoad
from ...schema.types import Case
from ...structure.load_cases import Factors
from ..lane import Lane
from .damping import Damping
from .history import History
from .records import COARSE
from .system import Vibrating

_Table = TypeVar("_Table", GroundMotion, MovingLoad)

_REACHED = 0.2  # of a history's peak, which a run should see
_CHUNK = 400  # steps of a moving load that are worked out at once


class SupportMotion(NamedTuple):
    """The static shapes of prescribed displacements, and their amounts and rates at each step."""

    shapes: Array
    """(source, state)."""
    amounts: Array
    """(step, source)."""
    rates: Array
    """(step, source)."""
    accelerations: Array
    """(step, source)."""


class Forces(NamedTuple):
    """At step n the forces on the state are amounts[n] @ vectors + moving[n].

    The motion that they cause is relative to that of the `supports`.
    """

    amounts: Array
    """(step, source)."""
    vectors: Array
    """(source, state)."""
    moving: Sparse
    """(step, state) in compressed rows, without duplicates."""
    supports: SupportMotion
    of_ground: Array | float
    """(step, quantity) what the ground's acceleration adds to the records."""

    def at(self, step: int) -> Array:
        """(state,) the forces at one step."""
        forces = self.amounts[step] @ self.vectors
        row = slice(*self.moving.indptr[step : step + 2])  # far quicker than moving[step]
        forces[self.moving.indices[row]] += self.moving.data[row]
        return forces

    def on(self, states: Array) -> Array:
        """(step, column) their work on `states` (state, column)."""
        return self.amounts @ (self.vectors @ states) + self.moving @ states


class _Source(NamedTuple):
    """Loads that keep their pattern, and vary by a history."""

    history: History
    pattern: Callable[[Vibrating], tuple[Array, Array]]
    """Gives (state,) the forces, and the static response to the supports' displacements."""


class _Mover(NamedTuple):
    """A train whose front enters its lane at the time `start`."""

    lane: Lane
    speed: float
    start: float


class Excitation:
    """All that drives a transient run, read from its keys and not yet on any mesh.

    `started` says that the run has an initial state, which moves the structure without any load.
    """

    def __init__(
        self,
        model: Model,
        case: Case,
        history: Histories | None,
        preload: Case,
        ground: GroundMotion | Sequence[GroundMotion] | None,
        moving: MovingLoad | Sequence[MovingLoad] | None,
        started: bool,
    ) -> None:
        alone = history is None and (ground is not None or moving is not None or started)
        self._sources = _case_sources(model, case, history, preload, alone=alone)
        self._ground: list[tuple[History, ArrayLike]] = []
        for motion in _tables("ground", ground):
            with located("ground"):
                pattern = partial(_of_ground, motion["acceleration"])
                self._sources.append(_Source(History(motion["history"]), pattern))
                self._ground.append((self._sources[-1].history, motion["acceleration"]))
        self._movers = [_mover(model, keys) for keys in _tables("moving", moving)]

    def forces(self, vibrating: Vibrating, times: Array, damping: Damping) -> Forces:
        """On one mesh, at evenly spaced `times` (step,) that start from zero."""
        system = vibrating.system
        moving = sparse.csr_array((len(times), system.size))
        for lane, speed, start in self._movers:
            for behind, factor in lane.train:
                moving += factor * _travelling(system, lane, speed * (times - start) - behind)
        moving.sum_duplicates()
        amounts = np.transpose([source.history(times) for source in self._sources])
        patterns = [source.pattern(vibrating) for source in self._sources]
        vectors, shapes = map(np.array, zip(*patterns, strict=True))

        # Supports start from where they are at first, and then their inertia drives the rest.
        moves_supports = shapes.any(axis=1)
        shapes, travel = shapes[moves_supports], amounts[:, moves_supports]
        rates, accelerations = differentiated(travel, dt=times[1])
        return Forces(
            amounts=np.hstack([amounts, accelerations + damping.of_mass * rates]),
            vectors=np.vstack([vectors, -(system.mass @ shapes.T).T]),
            moving=moving,
            supports=SupportMotion(shapes, travel, rates, accelerations),
            of_ground=sum(
                np.outer(history(times), vibrating.with_ground(vector))
                for history, vector in self._ground
            ),
        )

    def doubts(self, times: Array) -> list[Doubt]:
        """Whether the `times` are too far apart for a load, or miss most of a history."""
        histories = [source.history for source in self._sources]
        remarks = [
            f"the time step is too coarse for a load, which it misses by {missed:.0%}"
            for history in histories
            if (missed := history.missed(times)) > COARSE
        ]
        remarks += [
            "the time step is too coarse for a moving load, "
            "which crosses a member in under ten steps"
            for mover in self._movers
            if 10 * mover.speed * times[1] > np.median(np.diff(mover.lane.starts))
        ]
        doubts = [Doubt.of("time-step", "transient", remark) for remark in remarks]
        for history in histories:
            if (reached := history.reached(times)) < _REACHED:
                remark = (
                    f"a history runs from {history.knots[0]:g} to {history.knots[-1]:g}, and has "
                    f"only {reached:.0%} of its peak by the end at {times[-1]:g}; check the unit "
                    "of its times, and duration"
                )
                doubts.append(Doubt.of("history-missed", "transient", remark))
        return doubts


def dynamic_factors(model: Model, case: Case, preload: Case, *, alone: bool) -> Factors:
    """The loads that vary. `alone` says that something else moves the structure.

    A support's displacement that has no case varies only where all loads do.
    """
    fixed = {} if preload is None else model.cases.factors(preload)
    factors = {} if alone and case is None else model.cases.factors(case)
    for name in case if isinstance(case, Mapping | list | tuple) else [case]:
        if name is not None and str(name) in fixed:
            raise InputError(
                f"the case {name!r} is in the preload, which never varies; "
                "give the part that varies a case of its own"
            )
    if case is not None:
        fixed[None] = 1.0
    return {name: factor for name, factor in factors.items() if name not in fixed}


def _case_sources(
    model: Model, case: Case, history: Histories | None, preload: Case, *, alone: bool
) -> list[_Source]:
    """The loads of `case` with their `history`; or those of each case that `history` names."""
    histories: list[tuple[Case, Histories]] = [(case, 1.0 if history is None else history)]
    names_cases = case is not None
    if isinstance(history, Mapping) and "file" not in history:
        if case is not None:
            raise InputError("history names its cases, so case is not needed")
        histories, names_cases = list(history.items()), True

    sources = []
    for name, given in histories:
        factors = dynamic_factors(model, name, preload, alone=alone)
        sources.append(_Source(History(given), partial(_of_cases, factors)))
    if names_cases and preload is None and None in model.cases.supports.settlements:
        # As in statics, a displacement without a case acts once with every case.
        sources.append(_Source(History(1.0), partial(_of_cases, {None: 1.0})))
    return sources


def _of_cases(factors: Factors, vibrating: Vibrating) -> tuple[Array, Array]:
    return vibrating.excitation(factors)


def _of_ground(acceleration: ArrayLike, vibrating: Vibrating) -> tuple[Array, Array]:
    """The motion is relative to the ground, so no support is displaced."""
    forces = vibrating.of_ground(acceleration)
    return forces, np.zeros_like(forces)


def _mover(model: Model, keys: MovingLoad) -> _Mover:
    with located("moving"):
        lane = Lane(
            model.frame,
            keys.get("path"),
            keys.get("force"),
            keys.get("moment"),
            keys.get("at"),
            keys.get("train"),
        )
    return _Mover(lane, keys["speed"], keys.get("start", 0))


def _tables(name: str, given: _Table | Sequence[_Table] | None) -> list[_Table]:
    """The value of a key that takes one table or a list of them, as a list."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [given]
    if not isinstance(given, list | tuple) or not all(isinstance(keys, Mapping) for keys in given):
        raise InputError(f"{name} must be a table, or a list of tables")
    return list(given)


def differentiated(values: Array, dt: float) -> tuple[Array, Array]:
    """(step, source) the first and the second central differences; linear beyond the ends."""
    slopes = np.diff(values, axis=0) / dt
    slopes = np.vstack([slopes[:1], slopes, slopes[-1:]])
    return (slopes[1:] + slopes[:-1]) / 2, np.diff(slopes, axis=0) / dt


def _travelling(system: System, lane: Lane, positions: Array) -> Sparse:
    """(step, state) the forces of the lane's load at each of its `positions` (step,)."""
    mesh, shape = system.mesh, (len(positions), system.size)
    member, xi, _, loads = lane.locate(positions)
    element = mesh.element(member, xi)
    within = ((xi - mesh.start[element]) / mesh.extent[element]).clip(0, 1)
    forces = sparse.csr_array(shape)
    for group in system.groups:
        on_group = np.flatnonzero(np.isin(element, group.elements) & loads.any(axis=1))
        if not len(on_group):
            continue
        for steps in np.array_split(on_group, len(on_group) // _CHUNK + 1):
            row = np.searchsorted(group.elements, element[steps])
            weights = group.segments.rule.interpolation(within[steps])  # (step, point)
            functions = group.shapes.motion[group.unique_index[row]]  # (step, point, dof, function)
            work = np.einsum("sp,sd,spdf->sf", weights, loads[steps], functions, optimize=True)
            forces += scattered(work[:, None], steps[:, None], group.rows[row], shape)
    return forces
