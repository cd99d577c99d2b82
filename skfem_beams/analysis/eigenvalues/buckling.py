"""Linear buckling: the factors λ at which K + λ KG is singular, with KG that of the loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Literal, NamedTuple, overload

import numpy as np

from ..._typing import Array
from ...assembly.geometric_stiffness import InitialStress, Limit
from ...assembly.loads import Loading
from ...assembly.strategy import is_large
from ...assembly.system import System
from ...checks import likely_causes
from ...doubts import Doubt
from ...errors import InputError, MechanismError, located
from ...fields import MY, MZ, N
from ...model import Model
from ...numerics import frozen
from ...schema.types import Case, FromOne
from ...solvers.eigen import Modes, Search, lowest_of_stress
from ...solvers.linear import Solver
from ...structure.load_cases import Factors
from .. import assumptions
from ..equilibrium import Equilibrium
from ..one_way import in_state
from ..preload import preloaded
from ..refinement import Common, add_error, case_names, change_of_values, refine
from ..registry import analysis
from ..resolution import energy_of_higher_degrees, resolves, unresolved
from ..results.base import ByName, Each, Record, Result
from ..results.member_fields import Field
from ..results.modes import Mode, mode_count
from ..results.strain_energy import Strained

_SIGNS = 1, -1  # the loads as given, and reversed
_REVERSED = "buckling, with the loads reversed"
_NEAR_LIMIT = 0.9  # of a section's limit
_ROUNDING_STRAIN = 1e9  # a root that needs this strain is rounding in a motion that is held
_SOLID_STRAIN = 0.1  # a solid has roots at strains near one, which are no buckling
_ELASTIC_STRAIN = 0.01  # past which no wall is worth checking


class _Solution(NamedTuple):
    """The roots on one mesh. Each table is by the sign of the loads."""

    equilibrium: Equilibrium
    """Under the loads that are scaled."""
    fixed: InitialStress | None
    """Of the loads that are constant."""
    roots: dict[int, Modes]
    limits: dict[int, Limit]
    """The factors at which a section loses its stiffness in shear or in twist."""
    excess: float
    """The fraction by which a lowest root was above its limit, which then took its place."""

    def resultants(self, factor: float) -> Array:
        """(point, strain) of the constant loads, and of the scaled ones times a `factor`."""
        fixed = self.fixed.resultants if self.fixed else 0
        return factor * self.equilibrium.stress.resultants + fixed

    @property
    def signs(self) -> list[int]:
        """Those worth checking: as given, and reversed if that buckles the structure."""
        return [sign for sign, roots in self.roots.items() if sign > 0 or len(roots.values)]


class _Refined(NamedTuple):
    """The roots on the finest mesh."""

    system: System
    roots: dict[int, Modes]
    at_first_factor: Array | None
    """(point, strain) the resultants, if the loads as given have a factor."""
    common: Common


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BucklingResult(Result):
    """Buckling factors and their shapes, for the loads as given and reversed.

    Either way may have fewer modes than were asked for, or none.
    """

    type = "buckling"
    keys = ("factors", "reverse_factors", "kinds", "reverse_kinds", "shares", "critical")
    rows: ClassVar = {
        "mode": ("factors", "kinds", "shares"),
        "reverse_mode": ("reverse_factors", "reverse_kinds"),
    }

    factors: Array
    """(mode,) the multiples of the loads at which the structure buckles, ascending."""
    _refined: _Refined
    _refine_reversed: Callable[[], _Refined] | None
    """With solids, one-way members or many members, the reversed loads are solved on demand."""
    governs: bool | None = None
    """With `each`, whether no other case has a lower factor."""

    @property
    def reverse_factors(self) -> Array:
        """(mode,) as `factors`, for the loads reversed; also positive."""
        return frozen(self._reversed.roots[-1].values)

    @cached_property
    def critical(self) -> ByName[Record]:
        """By member, the largest compression `N` and moments `My` and `Mz` at the first factor.

        They are sizes, and include the `constant` case: Ncr and Mcr. It is empty without a factor.
        """
        if self._refined.at_first_factor is None:
            return ByName.of("member", {})
        system, resultants = self._refined.system, self._refined.at_first_factor
        field = Field(system, (resultants[group.points] for group in system.groups))
        rows = np.eye(system.fields.strain_count)[:, [N, MY, MZ]]
        largest = field.largest(np.hstack([-rows, rows[:, 1:]])).clip(0)
        largest = np.maximum(largest[:, :3], np.pad(largest[:, 3:], ((0, 0), (1, 0))))
        as_forces = largest / system.fields.resultant_scales(system.frame.radii.max())[[N, MY, MZ]]
        largest[as_forces < 1e-10 * as_forces.max()] = 0
        return ByName(
            "member",
            system.frame.numbers,
            lambda member: Record(("N", "My", "Mz"), largest[member].tolist()),
        )

    def entries(self) -> dict[str, Any]:
        """The entries of `to_dict`, and with `each` whether it `governs`.

        Returns
        -------
        dict
        """
        return super().entries() | ({} if self.governs is None else {"governs": self.governs})

    @cached_property
    def _reversed(self) -> _Refined:
        try:
            return self._refine_reversed() if self._refine_reversed else self._refined
        except MechanismError:  # reversed, the loads lift it off its one-way supports
            system, _, _, common = self._refined
            none = Modes(np.zeros(0), np.zeros((system.size, 0)))
            return _Refined(system, {-1: none}, None, {**common, "findings": ()})

    @property
    def _all_findings(self) -> tuple[Doubt, ...]:
        return self.findings + (self._reversed.common["findings"] if self._refine_reversed else ())

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The shapes of `factors`, scaled to a largest displacement of one."""
        return unit_modes(self._refined.system, self._refined.roots[1], "buckling factor")

    @cached_property
    def reverse_modes(self) -> tuple[Mode, ...]:
        """The shapes of `reverse_factors`, scaled likewise."""
        return unit_modes(
            self._reversed.system, self._reversed.roots[-1], "reverse buckling factor"
        )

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


@overload
def buckling(
    model: Model,
    case: Case = None,
    *,
    modes: FromOne = 1,
    constant: Case = None,
    check_local: bool = True,
    each: Literal[False] = False,
) -> BucklingResult: ...
@overload
def buckling(
    model: Model,
    case: Case = None,
    *,
    modes: FromOne = 1,
    constant: Case = None,
    check_local: bool = True,
    each: Literal[True],
) -> Each[BucklingResult]: ...
@analysis
def buckling(
    model: Model,
    case: Case = None,
    *,
    modes: FromOne = 1,
    constant: Case = None,
    check_local: bool = True,
    each: bool = False,
) -> BucklingResult | Each[BucklingResult]:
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
    each
        Whether each entry of `case` gets a result of its own. The default is then every
        combination, or else every case.

    Returns
    -------
    BucklingResult
        For the loads as given, and reversed. With `each`, a tuple of them, of which one `governs`.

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
    if each:
        results = []
        for name in case_names(model, case, constant):
            with located(f"case {name!r}"):
                results.append(
                    buckling(model, name, modes=modes, constant=constant, check_local=check_local)
                )
        lowest = min(results, key=lambda result: result.factors.min(initial=np.inf))
        return Each(
            replace(
                own,
                governs=own is lowest and bool(len(own.factors)),
                findings=tuple(
                    doubt._replace(text=f"case {own.case!r}, {doubt.text}")
                    for doubt in own.findings
                ),
            )
            for own in results
        )
    refined_for = partial(_refined, model, case, constant, count, check_local)
    apart = isinstance(model, Model) and (
        model.frame.deformable.any() or model.cases.has_one_way or is_large(model.frame)
    )
    refined = refined_for((1,) if apart else _SIGNS)
    return BucklingResult(
        **refined.common,
        case=case,
        factors=frozen(refined.roots[1].values),
        _refined=refined,
        _refine_reversed=partial(refined_for, (-1,)) if apart else None,
    )


def _refined(
    model: Model, case: Case, constant: Case, count: int, check_local: bool, signs: Sequence[int]
) -> _Refined:
    """The roots for the loads times each of the `signs`, to `rtol` and with their doubts."""
    latest: list[_Solution] = []

    def estimate(system: System) -> _Solution:
        if system.cases.has_one_way:
            scaled, held = system.cases.scaled_and_held(case, constant)
            system = in_state(
                system, {**held, **{name: signs[0] * scaled[name] for name in scaled}}
            )
        if not latest or latest[0].equilibrium.system is not system:
            latest[:] = [_estimate(case, constant, count, signs, system, *latest)]
        return latest[0]

    name = "buckling" if 1 in signs else _REVERSED
    graded = _graded(model, estimate)
    solution, common = refine(
        graded,
        name,
        lambda system: _sharpened(estimate(system)),
        _change,
        exact=True,
        state="own",
        needs=_needs,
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
    common["slack"] = system.left_out
    first = solution.roots[1].values[:1] if 1 in signs else ()
    return _Refined(
        system, solution.roots, solution.resultants(*first) if len(first) else None, common
    )


def buckling_roots(
    equilibrium: Equilibrium, solver: Solver, count: int, searches: Sequence[Search]
) -> dict[int, Modes]:
    """By the sign of the loads, the lowest `count` factors with their states."""
    softening = -float(equilibrium.is_stressed) * equilibrium.stress.matrix()
    strain = equilibrium.stress.largest_strain
    ceiling = _ROUNDING_STRAIN / strain if strain else np.inf
    for group, strains in equilibrium.solids.items():
        assert group.solid is not None
        if strain := group.solid.energy.mean_strain(strains).max():
            ceiling = min(ceiling, _SOLID_STRAIN / strain)
    return lowest_of_stress(solver, softening, count, ceiling, searches)


def unit_modes(system: System, roots: Modes, name: str) -> tuple[Mode, ...]:
    """Shapes with a largest displacement of one, each titled by `name` and its factor."""
    pairs = zip(roots.values, roots.states.T, strict=True)
    modes = [Mode(system, state.copy(), f"{name} {value:.5g}") for value, state in pairs]
    return tuple(mode.scaled(1 / mode.largest()) for mode in modes)


def _estimate(
    case: Case,
    constant: Case,
    count: int,
    signs: Sequence[int],
    system: System,
    coarser: _Solution | None = None,
) -> _Solution:
    """The lowest `count` roots for each sign on one mesh, capped at the sections' limits."""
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

    limits = dict.fromkeys(_SIGNS, Limit.none())
    if system.strategy.may_cut(system.frame).any():
        limits = dict(zip(_SIGNS, stress.limits(fixed), strict=True))
    searches = [Search(sign, limits[sign].factor) for sign in signs]
    if coarser is not None:
        guesses = (coarser.roots[sign].values.min(initial=np.inf) for sign in signs)
        searches = [each._replace(guess=next(guesses)) for each in searches]
    capped, excess = {}, 0.0
    for sign, found in buckling_roots(equilibrium, solver, count, searches).items():
        capped[sign] = found._replace(values=np.minimum(found.values, limits[sign].factor))
        excess = max([excess, *(found.values[:1] / limits[sign].factor - 1)])
    return _Solution(equilibrium, fixed, capped, limits, float(excess))


def _sharpened(estimate: _Solution) -> _Solution:
    """With the roots as the element's strategy finds them from these."""
    stress, limits = estimate.equilibrium.stress, estimate.limits
    sharpen = stress.system.strategy.buckling_factors
    roots = {
        sign: sharpen(stress, sign, estimate.fixed, found, limits[sign].factor)
        for sign, found in estimate.roots.items()
    }
    return estimate._replace(roots=roots)


def _change(coarse: _Solution, fine: _Solution) -> float:
    """Of the factors; infinite if the coarse mesh may hide a mode below its highest."""
    for sign, roots in coarse.roots.items():
        if len(roots.values):
            highest = coarse.resultants(sign * roots.values[-1])
            if not resolves(coarse.equilibrium.system, highest):
                return np.inf
    pairs = zip(coarse.roots.values(), fine.roots.values(), strict=True)
    return max(change_of_values(first.values, second.values) for first, second in pairs)


def _needs(solution: _Solution) -> Array:
    """(member,) what each adds to the error of the factors, if it has its first degree."""
    system = solution.equilibrium.system
    states = np.hstack([roots.states for roots in solution.roots.values()])
    needs = energy_of_higher_degrees(system, states)
    for sign, roots in solution.roots.items():
        for highest in roots.values[-1:]:
            stress = solution.resultants(sign * highest)
            needs[unresolved(system, stress, system.element.degrees[0])] = np.inf
    # Without a mode, nothing tells where one might be.
    return needs if states.size and len(system.element.degrees) > 1 else needs + np.inf


def _graded(model: Model, estimate: Callable[[System], _Solution]) -> Model:
    """With cuts that close in on each section whose limit is near a root of the coarsest mesh.

    A mode just below a limit lies in a thin layer at the weakest section.
    """
    if not isinstance(model, Model) or not (may_cut := model.strategy.may_cut(model.frame)).any():
        return model
    with likely_causes(model):
        coarse = estimate(next(model.systems()))
    # Without shear deformation, a short element is so stiff that it costs too many digits.
    is_rigid = model.frame.per_member(lambda each: each.theory.shear == "rigid", bool)
    decades = 2 if is_rigid[may_cut].any() else 3
    distances = 0.1 ** np.arange(1, decades + 1)
    cuts = [
        (member, xi)
        for sign, roots in coarse.roots.items()
        if (roots.values > _NEAR_LIMIT * coarse.limits[sign].factor).any()
        for member, weakest in zip(coarse.limits[sign].members, coarse.limits[sign].xi, strict=True)
        for xi in weakest + np.append(distances, -distances)
        if may_cut[member] and 0 < xi < 1
    ]
    return model.with_stations(cuts) if cuts else model


def _doubts(solution: _Solution, count: int) -> list[Doubt]:
    """Whether modes are missing, and whether a truss bar buckles by itself first."""
    doubts, frame = [], solution.equilibrium.system.frame
    if 1 in solution.roots and (found := len(solution.roots[1].values)) < count:
        remark = (
            f"only {found} of the {count} modes exist"
            if found
            else "no multiple of these loads buckles the structure as a whole"
        )
        remark += f", up to a strain of {_SOLID_STRAIN:.0%}" * bool(solution.equilibrium.solids)
        doubts.append(Doubt.of("missing-modes", "buckling", remark))
    if (remark := solution.equilibrium.system.opposed) and 1 in solution.roots:
        doubts.append(Doubt.of("slack-bracing", "buckling", remark))
    if frame.truss.any():
        for sign in solution.signs:
            loaded = _loaded(solution, sign, elastic=False)
            name = "buckling" if sign > 0 else _REVERSED
            doubts += assumptions.bar_buckling(name, frame, loaded.resultants, loaded.factor)
    return doubts


def _doubts_of_theory(
    model: Model, solution: _Solution, scaled: Factors, held: Factors
) -> list[Doubt]:
    """Whether a wall, a web, a corner or a bend gives way before the first mode."""
    doubts: list[Doubt] = []
    system = solution.equilibrium.system
    for sign in solution.signs:
        loaded = _loaded(solution, sign, elastic=sign < 0)
        factors = {name: sign * loaded.factor * value for name, value in scaled.items()}
        doubts += assumptions.web_bending(model, loaded)
        doubts += assumptions.wall_buckling(model, loaded)
        doubts += assumptions.patch_loads(model, loaded, {**held, **factors})
        if loaded.buckles:
            mode = Mode(system, solution.roots[sign].states[:, 0].copy(), "")
            doubts += assumptions.unstiffened_corners(loaded.resultants, mode)
    is_bent = 1 in solution.roots and system.frame.lines.curvature.any()
    first_mode = solution.roots[1].states.T[:1] if is_bent else ()
    strained = [Strained.of(system, state) for state in first_mode]
    return doubts + assumptions.flattened_bends("buckling", model, system, strained)


def _loaded(solution: _Solution, sign: int, *, elastic: bool) -> assumptions.Loaded:
    """The member forces at the first factor of one `sign`.

    They are taken at `_ELASTIC_STRAIN` instead if there is no factor, or if they must stay
    `elastic` and the factor lies beyond it.
    """
    stress, values = solution.equilibrium.stress, solution.roots[sign].values
    stressed = solution.equilibrium.is_stressed and stress.largest_strain
    ceiling = _ELASTIC_STRAIN / stress.largest_strain if stressed else 1.0
    buckles = bool(len(values)) and not (elastic and values[0] > ceiling)
    factor = float(values[0]) if buckles else ceiling
    total = solution.resultants(sign * factor)
    field = Field(stress.system, (total[group.points] for group in stress.system.groups))
    return assumptions.Loaded(field, factor, buckles, solution.fixed is None, reverse=sign < 0)
