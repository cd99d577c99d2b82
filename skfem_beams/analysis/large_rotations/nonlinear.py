"""Statics at displacements and rotations of any size."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _lazy
from ..._typing import Array
from ...assembly.loads import Loading
from ...assembly.system import System
from ...doubts import Doubt
from ...errors import ConvergenceError, located
from ...fields import REACTIONS, UNKNOWNS
from ...limits import LIMITS
from ...model import Model
from ...numerics import frozen
from ...rods.continuation import LIMIT, Point
from ...rods.strains import QUARTIC
from ...rods.vibration import Vibrations, vibrations
from ...schema.analyses import ControlKeys, Imperfection
from ...schema.types import Case, Count, FromOne, NotNegative
from .. import assumptions
from ..eigenvalues.modal import check_mass
from ..refinement import Common, add_error, change_of_values, refine
from ..registry import analysis
from ..results.base import ByName, Record
from ..results.modes import mode_count
from ..statics.static import change_of_equilibrium
from .control import Control, check_rods, traced
from .step import Snapshot, Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CRITICAL = ("limit", "bifurcation")
_MAX_SERIES = 60  # steps that an animation shows
_SMALL_STRAIN = 0.05  # the largest that passes without a doubt


@dataclass(frozen=True)
class _Solution:
    """The path on one mesh."""

    snapshots: list[Snapshot]
    failure: str
    """Why it stops short; empty if it does not."""
    roots: Array = field(default_factory=lambda: np.zeros(0, complex))
    """(mode,) the s of small motions exp(st) about the last point."""

    def points(self, *kinds: str) -> list[Point]:
        """Those of the path that are of any of these kinds."""
        return [snapshot.point for snapshot in self.snapshots if snapshot.point.kind in kinds]

    @property
    def critical_factors(self) -> Array:
        """(point,) the sizes of the load factor at the limit points and the bifurcations."""
        return np.abs([point.state.factor for point in self.points(*_CRITICAL)])

    @property
    def target_displacements(self) -> Array:
        """(step, joint, 3) at the steps that were asked for, which all meshes have in common."""
        joint_count = len(self.snapshots[-1].system.frame.points)
        targets = (snapshot for snapshot in self.snapshots if snapshot.point.kind == "target")
        return np.array([snapshot.motions[:joint_count, :3] for snapshot in targets])

    @property
    def frequencies(self) -> Array:
        """(mode,) ascending. A motion that does not swing has minus its rate of growth, over 2π."""
        return np.sort(Vibrations.frequencies_of(self.roots))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NonlinearResult(Step):
    """The last step, with its load `factor` and all that a static result has, and the path to it.

    Member forces are in the axes of the turned sections.
    """

    keys = (*Step.keys, "factor", "path", "critical_points", "frequencies")

    frequencies: Array
    """(mode,) about the last step, in cycles per unit of time, ascending; empty without `modes`.
    A motion that grows without swinging has a negative one."""
    _snapshots: Sequence[Snapshot]

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The unloaded frame and every step after it, each like a static result."""
        common = Common(
            model=self.model,
            error_estimate=self.error_estimate,
            findings=self.findings,
            unknowns=self.unknowns,
        )
        return tuple(
            Step(
                **common,
                case=self.case,
                system=self.system,
                state=snapshot.state,
                equilibrium=snapshot,
            )
            for snapshot in self._snapshots
        )

    @cached_property
    def path(self) -> Record:
        """Arrays (step,) with a value for each of `steps`.

        They are the load `factor`, whether the state is `stable`, the `strain_energy` and the
        `complementary_energy`; and by node, as in `displacements["B"].uz`, the `displacements`
        and the `reactions`. The complementary energy is NaN unless all loads are dead.
        """
        snapshots = self._snapshots

        def by_node(
            names: Sequence[str], nodes: Mapping[str, int], table: Callable[[Snapshot], Array]
        ) -> ByName[Record]:
            def history(joint: int) -> Record:
                by_step = [table(snapshot)[joint] for snapshot in snapshots]
                return Record(names, np.transpose(by_step))

            return ByName("node", nodes, history)

        joints, supported = self.system.frame.joints, self.system.supports.supported
        columns = {
            "factor": np.array([step.point.state.factor for step in snapshots]),
            "stable": np.array([not step.point.unstable for step in snapshots]),
            "strain_energy": np.array([step.strain_energy for step in snapshots]),
            "complementary_energy": np.array([step.complementary_energy for step in snapshots]),
            "displacements": by_node(UNKNOWNS, joints, lambda step: step.motions),
            "reactions": by_node(REACTIONS, supported, lambda step: step.reactions),
        }
        return Record(columns, columns.values())

    @property
    def critical_points(self) -> list[Record]:
        """The `kind`, "limit" or "bifurcation", the `factor` and the index `step` of each."""
        points = (snapshot.point for snapshot in self._snapshots)
        return [
            Record(("kind", "factor", "step"), (point.kind, point.state.factor, step))
            for step, point in enumerate(points)
            if point.kind in _CRITICAL
        ]

    @property
    def curves(self) -> list[str]:
        """The pictures that `plot` can draw of the path, besides those of the last step."""
        return ["path", "energy"]

    @property
    def series(self) -> Sequence[tuple[float, Step]]:
        """Up to 60 evenly chosen `steps`, each after its index, for ParaView to play."""
        shown = np.unique(np.linspace(0, len(self.steps) - 1, _MAX_SERIES).round().astype(int))
        return [(float(step), self.steps[step]) for step in shown]

    def plot(self, show: str = "path", **options: Any) -> "Figure":
        """Draw the path, or the last step.

        Parameters
        ----------
        show
            "path" for the load factor against a DOF, "energy" for the energies against the load
            factor, or any picture of a static result.
        **options
            For "path", its `node` and `dof`; by default those that move most. For both curves
            `ax`, the matplotlib axes to draw in. Otherwise as for a static result.

        Returns
        -------
        matplotlib.figure.Figure
            The picture.
        """
        if show == "path":
            return _lazy.paths.plot_path(self, **options)
        if show == "energy":
            return _lazy.paths.plot_energy(self, **options)
        return super().plot(show, **options)


@analysis
def nonlinear(
    model: Model,
    case: Case = None,
    *,
    steps: FromOne = 10,
    control: ControlKeys = "load",
    constant: Case = None,
    imperfection: Imperfection | None = None,
    modes: NotNegative[Count] = 0,
    stresses: bool = False,
) -> NonlinearResult:
    """The equilibrium path under a growing load, with geometrically exact rods.

    If the path cannot go on, the `ConvergenceError` has it as far as it got.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        The loads that the load factor scales: forces, gravity, temperature, prescribed motion, and
        the square of a spin. The default is all.
    steps
        The path holds this many equal parts of the control, and whatever steps it needs between
        them.
    control
        "load" raises the factor to 1, and stops at a limit point. "arc-length" goes on through
        limit points until the factor is 1. A table goes on until a DOF has a value, through
        snap-back too.
    constant
        A case that is put on first, and then stays.
    imperfection
        A stress-free shape, from which displacements are measured.
    modes
        How many frequencies to find about the last state.
    stresses
        Whether the output has the worst point of each member.

    Returns
    -------
    NonlinearResult
        A static result for the last step, with the path.

    Raises
    ------
    InputError
        If the model has no members, or another element than "thin-walled".
    MechanismError
        If a part of the structure can move without straining.
    ConvergenceError
        If the path stops short. Its `result` ends at the last state that was found.

    Examples
    --------
    The moment π EI / L rolls a cantilever of length 1 into a half circle:

    >>> import math
    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=1, nu=0.3), A=1e6, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     options={"plane": "xz"},
    ...     nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"node": "B", "moment": [0, -math.pi, 0]}],
    ... )
    >>> tip = sb.nonlinear(model, steps=4).displacements["B"]
    >>> round(tip.ux, 4), round(tip.uz, 4)  # −L and 2L / π
    (-1.0, 0.6366)
    """
    LIMITS.check("steps", steps, "the analysis")
    if modes:
        mode_count("modes", modes, model)
    check_rods(model, "a nonlinear analysis")
    notes: list[Doubt] = []  # of the last mesh that reached the frequencies

    def solve(system: System) -> _Solution:
        with located("control"):
            plan = Control.read(system, control, steps)
        scaled, held = model.cases.scaled_and_held(case, constant)
        fixed, growing = Loading(system, held, finite=True), Loading(system, scaled, finite=True)
        path, failure = traced(fixed, growing, plan, imperfection)
        snapshots = [Snapshot(path.structure, point) for point in path.points]
        if not modes or failure:
            return _Solution(snapshots, failure)
        notes[:] = check_mass(system)
        found = vibrations(path.structure, path.points[-1].state, modes)
        return _Solution(snapshots, "", found.roots)

    def dof_count(solution: _Solution) -> int:
        return solution.snapshots[0].structure.size

    solution, common = refine(model, "nonlinear", solve, _change, unknowns=dof_count)
    last, roots = solution.snapshots[-1], solution.roots
    if len(roots) < modes and not solution.failure:
        remark = f"only {len(roots)} of the {modes} modes exist"
        notes.append(Doubt.of("missing-modes", "nonlinear", remark))
    notes += [Doubt.of(code, "nonlinear", remark) for code, remark in _doubts(solution)]
    common["findings"] += tuple(notes)
    if model.frame.truss.any():
        of_bars = assumptions.bar_buckling("nonlinear", model.frame, last.resultants)
        common["findings"] += tuple(of_bars)
        omega = np.abs(roots).max(initial=0)
        add_error(common, *assumptions.bar_inertia_error("nonlinear", last.system, omega))
    if failure := _explained_failure(solution):
        remark = f"these results stop short: {failure}"
        common["findings"] += (Doubt.of("stopped-short", "nonlinear", remark),)
    result = NonlinearResult(
        **common,
        case=case,
        system=last.system,
        state=frozen(last.state),
        equilibrium=last,
        with_stresses=stresses,
        frequencies=frozen(solution.frequencies),
        _snapshots=solution.snapshots,
    )
    if failure:
        raise ConvergenceError(failure, result)
    return result


def _explained_failure(solution: _Solution) -> str:
    """Why and where the path stops short, and what to try; empty if it reached its end."""
    if not solution.failure:
        return ""
    factor = solution.snapshots[-1].point.state.factor
    remedy = (
        'use control = "arc-length"'
        if solution.failure == LIMIT
        else "try another control, or an imperfection"
    )
    return f"{solution.failure} at a load factor of {factor:.6g}; {remedy}"


def _change(coarse: _Solution, fine: _Solution) -> float:
    """Of the last state, the states asked for, the critical loads and the frequencies."""
    if coarse.failure != fine.failure:
        return np.inf
    of_factors = change_of_values(coarse.critical_factors, fine.critical_factors)
    if fine.failure:  # the state at a limit is ill-conditioned, and that at a failure arbitrary
        return of_factors if fine.failure == LIMIT else 0.0
    last = fine.snapshots[-1]
    old, new = coarse.target_displacements, fine.target_displacements
    size = np.abs(new).max() + np.abs(last.motions[:, :3]).max() + 1e-9 * last.system.frame.size
    return max(
        change_of_equilibrium(coarse.snapshots[-1], last),
        of_factors,
        change_of_values(np.abs(coarse.roots), np.abs(fine.roots)),
        np.abs(new - old).max() / size,
    )


def _doubts(solution: _Solution) -> Iterator[tuple[str, str]]:
    """The code and the remark of each doubt about a path's stability, or about the theory."""
    last = solution.snapshots[-1]
    structure, frame = last.structure, last.system.frame
    if branching := solution.points("bifurcation"):
        yield (
            "bifurcation",
            f"the path passes a bifurcation at a load factor of {branching[0].state.factor:.6g} "
            "and stays on its unbuckled branch; add an imperfection to follow the buckled one",
        )
    # A tangent that is not symmetric proves instability only by the sign of its determinant.
    if last.point.unstable and (structure.conservative or last.point.unstable % 2 == 1):
        yield "unstable", "the last state is unstable under loads of this size"
    if (solution.roots.real > 1e-5 * np.abs(solution.roots)).any():
        yield "flutter", "a small vibration about the last state grows"
    if structure.follows and not len(solution.roots):
        yield "flutter", "follower loads can cause flutter, which only modes = n would show"
    if (strain := max(step.largest_strain for step in solution.snapshots)) > _SMALL_STRAIN:
        yield "large-strain", f"strains reach {strain:.0%}, but are taken as small; check the units"
    member_energies, _ = last.energies
    if member_energies[:, QUARTIC].sum() > 1e-3 * last.strain_energy:
        yield (
            "large-twist",
            "the twist is so large that it stretches the outer fibres; stresses omit that",
        )
    if structure.constraints.hold_rigid_shear:
        yield (
            "held-rigid-shear",
            "a hold runs along a member whose shear is rigid, so the shear force there and the "
            "reactions at its ends may be wrong; give it shear areas, or use springs",
        )
    if (structure.fixed.spin or structure.scaled.spin) and frame.theory.shear == "rigid":
        yield (
            "spin-without-inertia",
            "this theory has no rotary inertia, so spin does not twist the sections",
        )
