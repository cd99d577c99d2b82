"""Linear buckling: the factors λ at which K + λ KG is singular, with KG that of the loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import ClassVar, NamedTuple

import numpy as np

from ..._typing import Array
from ...assembly.geometric_stiffness import InitialStress, Limit
from ...assembly.loads import Loading
from ...assembly.system import System
from ...checks import likely_causes
from ...doubts import Doubt
from ...errors import InputError
from ...model import Model
from ...numerics import frozen
from ...schema.types import Case, FromOne
from ...solvers.eigen import Modes, lowest_of_stress
from ...solvers.linear import Solver
from ...structure.load_cases import Factors
from .. import assumptions
from ..equilibrium import Equilibrium
from ..preload import preloaded
from ..refinement import add_error, change_of_values, refine
from ..registry import analysis
from ..resolution import resolves
from ..results.base import Record, Result
from ..results.member_fields import Field
from ..results.modes import Mode, mode_count
from ..results.strain_energy import Strained

_SIGNS = 1, -1  # the loads as given, and reversed
_NEAR_LIMIT = 0.9  # of a section's limit
_ROUNDING_STRAIN = 1e9  # a root that needs this strain is rounding in a motion that is held
_SOLID_STRAIN = 0.05  # a solid has roots at strains near one, which are no buckling
_ELASTIC_STRAIN = 0.01  # past which no wall is worth checking


class _Solution(NamedTuple):
    """The roots on one mesh. Each pair has an entry for each of `_SIGNS`, which `way` indexes."""

    equilibrium: Equilibrium
    """Under the loads that are scaled."""
    fixed: InitialStress | None
    """Of the loads that are constant."""
    roots: tuple[Modes, ...]
    limits: tuple[Limit, ...]
    """The factors at which a section loses its stiffness in shear or in twist."""
    excess: float
    """The fraction by which a lowest root was above its limit, which then took its place."""

    def resultants(self, factor: float) -> Array:
        """(point, strain) of the constant loads, and of the scaled ones times a `factor`."""
        fixed = self.fixed.resultants if self.fixed else 0
        return factor * self.equilibrium.stress.resultants + fixed

    @property
    def ways(self) -> range:
        """Those worth checking: as given, and reversed if that buckles the structure."""
        return range(2 if len(self.roots[1].values) else 1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BucklingResult(Result):
    """Buckling factors and their shapes, for the loads as given and reversed.

    Either way may have fewer modes than were asked for, or none.
    """

    type = "buckling"
    keys = ("factors", "reverse_factors", "kinds", "reverse_kinds", "shares")
    rows: ClassVar = {
        "mode": ("factors", "kinds", "shares"),
        "reverse_mode": ("reverse_factors", "reverse_kinds"),
    }

    factors: Array
    """(mode,) the multiples of the loads at which the structure buckles, ascending."""
    reverse_factors: Array
    """(mode,) the same for the loads reversed; also positive."""
    _system: System
    _roots: tuple[Modes, ...]

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The shapes of `factors`, scaled to a largest displacement of one."""
        return unit_modes(self._system, self._roots[0], "buckling factor")

    @cached_property
    def reverse_modes(self) -> tuple[Mode, ...]:
        """The shapes of `reverse_factors`, scaled likewise."""
        return unit_modes(self._system, self._roots[1], "reverse buckling factor")

    @property
    def kinds(self) -> list[str]:
        """Each of `modes` in words, such as "bending about z + twist"."""
        return [mode.kind for mode in self.modes]

    @property
    def reverse_kinds(self) -> list[str]:
        """Each of `reverse_modes` in words."""
        return [mode.kind for mode in self.reverse_modes]

    @property
    def shares(self) -> list[Record]:
        """For each of `modes`, the fractions of its strain energy, as in `Mode.shares`."""
        return [mode.shares for mode in self.modes]


@analysis
def buckling(
    model: Model,
    case: Case = None,
    *,
    modes: FromOne = 1,
    constant: Case = None,
    check_local: bool = True,
) -> BucklingResult:
    """The lowest factors on the loads that make the structure buckle.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.
    modes
        How many, each way.
    constant
        A case that acts as it is, and is never among the loads that are scaled.
    check_local
        Whether to warn if a wall, a web or a corner gives way first.

    Returns
    -------
    BucklingResult
        For the loads as given, and reversed.

    Raises
    ------
    InputError
        If there is no load to scale.
    MechanismError
        If a part of the structure can move without straining.
    AnalysisError
        If the constant loads alone buckle it.

    Examples
    --------
    Euler's pinned column, of length 10 with EI = 100 about its weak axis:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=100, Iy=2, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [10, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    ...     loads=[{"node": "B", "force": [-1, 0, 0]}],
    ... )
    >>> result = sb.buckling(model)
    >>> round(float(result.factors[0]), 3)  # π² EI / L²
    9.87
    >>> result.kinds
    ['bending about z']
    """
    count = mode_count("modes", modes, model)
    estimate = lru_cache(maxsize=1)(partial(_estimate, case, constant, count))
    graded = _graded(model, estimate)
    solution, common = refine(
        graded, "buckling", lambda system: _sharpened(estimate(system)), _change, exact=True
    )
    common["model"] = model
    # A mesh whose roots stay this far above a limit may also miss one about as far below it.
    add_error(common, solution.excess)
    system, stress = solution.equilibrium.system, solution.equilibrium.stress
    common["findings"] += system.strategy.doubts("buckling", system, solution.fixed, stress)
    common["findings"] += tuple(_doubts(solution, count))
    if check_local:
        scaled, held = model.cases.scaled_and_held(case, constant)
        common["findings"] += tuple(_doubts_of_theory(model, solution, scaled, held))
    as_given, reverse = solution.roots
    return BucklingResult(
        **common,
        case=case,
        factors=frozen(as_given.values),
        reverse_factors=frozen(reverse.values),
        _system=system,
        _roots=solution.roots,
    )


def buckling_roots(
    equilibrium: Equilibrium, solver: Solver, count: int, limits: Sequence[float] = (np.inf, np.inf)
) -> tuple[Modes, Modes]:
    """The lowest `count` factors with their states, for the loads as given and reversed.

    The factors at which the sections reach their `limits`, each way, speed up the search.
    """
    softening = -equilibrium.stress.matrix() * equilibrium.is_stressed
    strain = equilibrium.stress.largest_strain
    largest = _SOLID_STRAIN if equilibrium.solids else _ROUNDING_STRAIN
    ceiling = largest / strain if strain else np.inf
    return lowest_of_stress(solver, softening, count, ceiling, limits)


def unit_modes(system: System, roots: Modes, name: str) -> tuple[Mode, ...]:
    """Shapes with a largest displacement of one, each titled by `name` and its factor."""
    pairs = zip(roots.values, roots.states.T, strict=True)
    modes = [Mode(system, state.copy(), f"{name} {value:.5g}") for value, state in pairs]
    return tuple(mode.scaled(1 / mode.largest()) for mode in modes)


def _estimate(case: Case, constant: Case, count: int, system: System) -> _Solution:
    """The lowest `count` roots each way on one mesh, capped at the sections' limits."""
    scaled, held = system.cases.scaled_and_held(case, constant)
    solver, fixed = system.sound_solver(), None
    if held:
        stiffness = preloaded(system, held, "the constant loads alone exceed")
        solver, fixed = stiffness.whole, stiffness.stress
    loading = Loading(system, scaled)
    if not (loading.forces.any() or loading.displacements.any()):
        raise InputError("there is no load to scale; add one, in a case that is not constant")
    equilibrium = Equilibrium(loading)
    stress = equilibrium.stress

    limits = Limit.none(), Limit.none()
    if system.strategy.may_cut(system.frame).any():
        limits = stress.limits(fixed)
    uncapped = buckling_roots(equilibrium, solver, count, [limit.factor for limit in limits])
    capped = tuple(
        found._replace(values=np.minimum(found.values, limit.factor))
        for found, limit in zip(uncapped, limits, strict=True)
    )
    above = (
        found.values[0] / limit.factor - 1
        for found, limit in zip(uncapped, limits, strict=True)
        if len(found.values)
    )
    return _Solution(equilibrium, fixed, capped, limits, float(max([0.0, *above])))


def _sharpened(estimate: _Solution) -> _Solution:
    """With the roots as the element's strategy finds them from these."""
    stress = estimate.equilibrium.stress
    roots = tuple(
        stress.system.strategy.buckling_factors(stress, sign, estimate.fixed, found, limit.factor)
        for sign, found, limit in zip(_SIGNS, estimate.roots, estimate.limits, strict=True)
    )
    return estimate._replace(roots=roots)


def _change(coarse: _Solution, fine: _Solution) -> float:
    """Of the factors; infinite if the coarse mesh may hide a mode below its highest."""
    for sign, roots in zip(_SIGNS, coarse.roots, strict=True):
        if len(roots.values):
            highest = coarse.resultants(sign * roots.values[-1])
            if not resolves(coarse.equilibrium.system, highest):
                return np.inf
    pairs = zip(coarse.roots, fine.roots, strict=True)
    return max(change_of_values(first.values, second.values) for first, second in pairs)


def _graded(model: Model, estimate: Callable[[System], _Solution]) -> Model:
    """With cuts that close in on each section whose limit is near a root of the coarsest mesh.

    A mode just below a limit lies in a thin layer at the weakest section.
    """
    if not isinstance(model, Model) or not (may_cut := model.strategy.may_cut(model.frame)).any():
        return model
    with likely_causes(model):
        coarse = estimate(next(model.systems()))
    # Without shear deformation, a short element is so stiff that it costs too many digits.
    is_rigid = model.frame.per_member(lambda each: each.theory.shear == "rigid", bool)[
        may_cut
    ].any()
    decades = 2 if is_rigid else 3
    distances = 0.1 ** np.arange(1, decades + 1)
    cuts = [
        (member, xi)
        for limit, roots in zip(coarse.limits, coarse.roots, strict=True)
        if (roots.values > _NEAR_LIMIT * limit.factor).any()
        for member, weakest in zip(limit.members, limit.xi, strict=True)
        for xi in weakest + np.append(distances, -distances)
        if may_cut[member] and 0 < xi < 1
    ]
    return model.with_stations(cuts) if cuts else model


def _doubts(solution: _Solution, count: int) -> list[Doubt]:
    """Whether modes are missing, and whether a truss bar buckles by itself first."""
    doubts, frame = [], solution.equilibrium.system.frame
    if (found := len(solution.roots[0].values)) < count:
        remark = (
            f"only {found} of the {count} modes exist"
            if found
            else "no multiple of these loads buckles the structure as a whole"
        )
        doubts.append(Doubt.of("missing-modes", "buckling", remark))
    if frame.truss.any():
        for way in solution.ways:
            loaded = _loaded(solution, way, elastic=False)
            name = "buckling, with the loads reversed" if way else "buckling"
            doubts += assumptions.bar_buckling(name, frame, loaded.resultants, loaded.factor)
    return doubts


def _doubts_of_theory(
    model: Model, solution: _Solution, scaled: Factors, held: Factors
) -> list[Doubt]:
    """Whether a wall, a web, a corner or a bend gives way before the first mode."""
    doubts: list[Doubt] = []
    system = solution.equilibrium.system
    for way in solution.ways:
        loaded = _loaded(solution, way, elastic=way == 1)
        factors = {name: _SIGNS[way] * loaded.factor * value for name, value in scaled.items()}
        doubts += assumptions.web_bending(model, loaded)
        doubts += assumptions.wall_buckling(model, loaded)
        doubts += assumptions.patch_loads(model, loaded, {**held, **factors})
        if loaded.buckles:
            mode = Mode(system, solution.roots[way].states[:, 0].copy(), "")
            doubts += assumptions.unstiffened_corners(loaded.resultants, mode)
    first_mode = solution.roots[0].states.T[:1] if system.frame.lines.curvature.any() else ()
    strained = [Strained.of(system, state) for state in first_mode]
    return doubts + assumptions.flattened_bends("buckling", model, system, strained)


def _loaded(solution: _Solution, way: int, *, elastic: bool) -> assumptions.Loaded:
    """The member forces at the first factor of one `way`.

    They are taken at `_ELASTIC_STRAIN` instead if there is no factor, or if they must stay
    `elastic` and the factor lies beyond it.
    """
    stress, values = solution.equilibrium.stress, solution.roots[way].values
    stressed = solution.equilibrium.is_stressed and stress.largest_strain
    ceiling = _ELASTIC_STRAIN / stress.largest_strain if stressed else 1.0
    buckles = bool(len(values)) and not (elastic and values[0] > ceiling)
    factor = float(values[0]) if buckles else ceiling
    total = solution.resultants(_SIGNS[way] * factor)
    field = Field(stress.system, (total[group.points] for group in stress.system.groups))
    return assumptions.Loaded(field, factor, buckles, solution.fixed is None, reverse=way == 1)
