"""What drives a nonlinear analysis, and the path that it gives on one system."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ...arguments import finite
from ...assembly.loads import Loading
from ...assembly.system import System
from ...elements import ElementLineThinWalled
from ...errors import AnalysisError, InputError, located
from ...fields import BEAM, UNKNOWNS
from ...model import Model
from ...rods.continuation import Path, Stopped
from ...rods.equations import Structure
from ...rods.gauges import Gauge, load_gauge, motion_gauge
from ...rods.nodes import FACTOR, RodNodes
from ...rods.tangent import Tangent
from ...schema.analyses import Imperfection
from ...solvers.linear import ILL_CONDITIONED
from ...solvers.pattern import Singular
from ...words import unknown
from ..equilibrium import Equilibrium
from ..refinement import check_is_model, only_beams
from ..results.modes import Mode
from ..statics.imperfections import imperfect_shape

_WORDS = ("load", "arc-length")
_SURELY_SOUND, _LOOSE = 1e7, 1e12  # of `_softness`; a mechanism has the inverse of rounding


class Control(NamedTuple):
    """What is stepped, and how far."""

    targets: Array
    """(step,) the values that it must take in turn."""
    through_limits: bool
    """Whether the path goes on past a limit point."""
    motion: tuple[int, int] | None = None
    """The joint and its DOF that take the `targets`, if not the load factor."""

    @classmethod
    def read(cls, system: System, given: Any, steps: int) -> "Control":
        """From the `control` of an analysis: a word, or a table with a node, a dof and an end."""
        fractions = np.arange(1, steps + 1) / steps
        if not isinstance(given, Mapping):
            if not isinstance(given, str) or given not in _WORDS:
                raise unknown("word", given, [*_WORDS, "{node, dof, to}"])
            return cls(fractions, given != "load")
        if not (end := finite("to", given["to"])):
            raise InputError("to must not be zero")
        motion = system.frame.joint(str(given["node"])), UNKNOWNS.index(given["dof"])
        return cls(end * fractions, True, motion)

    def gauge(self, structure: Structure) -> Gauge:
        """Reads what is controlled."""
        return load_gauge if self.motion is None else motion_gauge(structure, *self.motion)


def check_rods(model: Model, subject: str) -> None:
    """Refuse what geometrically exact rods have no counterpart of."""
    check_is_model(model)
    if not (model.frame.names and model.element is ElementLineThinWalled):
        raise InputError(f'{subject} needs members, and the element "thin-walled"')
    only_beams(model, subject)
    if model.tables.forms:
        raise InputError(
            f"{subject} cannot use forms, which hold for small motions only; give supports, "
            "masses and loads by their keys"
        )
    if model.cases.has_one_way or model.cases.supports.forms.shear_panels:
        raise InputError(
            f"{subject} takes no one-way bars or supports, and no shear_panel; a static one with "
            "second_order does"
        )


def traced(
    fixed: Loading, scaled: Loading, control: Control, imperfection: Imperfection | None
) -> tuple[Path, str]:
    """The path under the `scaled` loads, and why it stops short if it does.

    Any `fixed` loads are put on first, along a path of their own.
    """
    _check_loads(fixed, scaled)
    path = Path(Structure(fixed, scaled))
    preloading = Path(Structure(Loading(scaled.system, {}), fixed)) if fixed.acts else None
    if imperfection is not None:
        with located("imperfection"):
            shape = imperfect_shape(Equilibrium(scaled), imperfection)
            motions = on_nodes(path.structure.nodes, shape)
        path.structure.start_from(motions)
        if preloading is not None:
            preloading.structure.start_from(motions)
    if preloading is None:
        return path, _followed(path, control)

    if failure := _followed(preloading, Control(np.ones(1), through_limits=False)):
        raise AnalysisError(f"under the constant loads alone, {failure}")
    if (loaded := preloading.points[-1]).unstable:
        raise AnalysisError("the constant loads alone exceed the buckling load")
    loaded.state.vector[FACTOR] = 0
    path.begin(loaded.state, loaded.rotations)
    if control.motion:  # the steps divide what is left of the way
        start, _ = control.gauge(path.structure)(loaded.state, loaded.rotations)
        remaining = 1 - control.targets / control.targets[-1]
        control = control._replace(targets=control.targets + start * remaining)
    return path, _followed(path, control)


def _check_loads(fixed: Loading, scaled: Loading) -> None:
    system = scaled.system
    if not scaled.acts:
        raise InputError("there is no load to scale; add one, in a case that is not constant")
    if not system.supports.exist:
        system.sound_solver()  # raises, since nothing holds the frame
    if fixed.spin and scaled.spin:
        raise InputError("only one spin can act at a time")
    if (fixed.spin or scaled.spin) and len(system.massless):
        raise InputError(
            f"a spin needs rho in the material of {system.frame.label(system.massless[0])}"
        )


def _followed(path: Path, control: Control) -> str:
    """Follow the path to its last target. Returns why it stopped short, or nothing."""
    gauge, targets = control.gauge(path.structure), control.targets
    if not path.points and _set_out(path, gauge, targets[0]):
        targets = targets[1:]
    try:
        path.follow(gauge, targets, through_limits=control.through_limits)
    except Stopped as reason:
        return str(reason)
    return ""


def _set_out(path: Path, gauge: Gauge, target: float) -> bool:
    """Begin the path. True if only load makes the frame stiff, so that it leapt to the target."""
    structure, system = path.structure, path.structure.system
    unloaded = structure.start, np.zeros_like(structure.nodes.points)
    with suppress(Singular):
        if _softness(path.begin(*unloaded)) < _SURELY_SOUND:
            return False
    if (motion := system.solver.free_motion) is None:
        if not path.points:
            raise AnalysisError(ILL_CONDITIONED)
        return False
    path.points.clear()
    with suppress(Stopped, Singular):
        path.leap(gauge, target)
        if _softness(Tangent(structure, path.points[-1].state)) < _LOOSE:
            return True
    raise system.mechanism(system.solver.transformation @ motion)


def _softness(tangent: Tangent) -> float:
    """How far a random load moves the frame, beside what it does to one element by itself."""
    scale = tangent.structure.scale
    count = tangent.structure.nodes.motion_count
    load = np.zeros((len(scale), 1))
    load[:count, 0] = np.random.default_rng(0).standard_normal(count) / scale[:count]
    moved = np.abs(tangent.solve(load)[:count, 0] / scale[:count]).max(initial=0)
    return np.inf if tangent.unstable else moved


def on_nodes(nodes: RodNodes, state: Array) -> Array:
    """(node, dof) the global motions of a state of the linear system."""
    system, motions = nodes.system, np.zeros((len(nodes.points), BEAM.dof_count))
    field = Mode(system, state, "").motion
    for group in nodes.groups:
        motions[group.nodes] = field.at(group.member[:, None], group.xi(group.lobatto.points))
    motions[: len(system.node_rows)] = state[system.node_rows]
    return np.matvec(BEAM.rotation(nodes.axes), motions)
