"""Statics, to first or second order."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ..._typing import Array
from ...arguments import finite
from ...assembly.system import System
from ...checks.units import possible_units
from ...doubts import Doubt
from ...fields import BEAM, MEMBER_FORCES, MY, MZ, REACTIONS, RIGID, TSV, TW, WARP, N
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Imperfection
from ...schema.types import Case
from ...sections import Stresses
from .. import assumptions
from ..equilibrium import Equilibrium
from ..refinement import Common, case_names, refine
from ..registry import analysis
from ..results.base import ByName, Each, Record, Result
from ..results.deformation import Deformation
from ..results.member_fields import Field, Peaks, Stations
from ..results.solids import SolidMember, solid_members
from ..results.strain_energy import Strained
from .combinations import Combinations, combinations, solve_case
from .worst_stress import has_stresses, members_with_strength, worst_stress

if TYPE_CHECKING:
    from ..large_rotations.step import Snapshot

TABLES = ("displacements", "reactions", "members")
"""The results that are listed by node or by member."""
_SAMPLES = np.array([0, 0.13, 0.5, 0.81, 1])  # within an element, where two meshes are compared


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StaticResult(Result, Deformation):
    """Displacements, reactions and member forces, as `static` gives them.

    All are in the model's units, with rotations in radians. `displacements["B"].uz` is that of a
    node, `members["beam"].My` a diagram, and `at("beam", x)` has every quantity at one point.
    """

    type = "static"
    keys: ClassVar[tuple[str, ...]] = (*TABLES, "line_reactions", "energy", "residuals")

    system: System
    """The finest mesh that was solved, with its DOFs and matrices."""
    state: Array
    """(state,) the generalised coordinates of the solution on that system."""
    equilibrium: Equilibrium
    """The solution with its loads, from which the forces follow."""
    with_stresses: bool = False
    """Whether `to_dict` includes the `worst_stresses`."""

    @property
    def motion(self) -> Field:
        """The DOFs at any point of the members, in local axes."""
        return self.equilibrium.motion

    @cached_property
    def reactions(self) -> ByName[Record]:
        """What each supported node gets from its supports, springs included, in global axes.

        Each has the forces Fx, Fy and Fz, the moments Mx, My and Mz, and the bimoment B.
        """
        supported = self.system.supports.supported
        joints = list(supported.values())
        forces = self.equilibrium.reactions[joints] + 0.0  # adding zero turns −0.0 into 0.0
        # Of several names for one node, the first has the reaction, so that all add up.
        _, first_names = np.unique(joints, return_index=True)
        other_names = np.delete(np.arange(len(joints)), first_names)
        forces[other_names] = 0

        def reaction(row: int) -> Record:
            return Record(self.system.fields.reactions, forces[row].tolist())

        return ByName("supported node", {name: row for row, name in enumerate(supported)}, reaction)

    @cached_property
    def line_reactions(self) -> ByName[Record]:
        """What each member gets in all from the supports along it, about its first node.

        Each has Fx, Fy, Fz, Mx, My and Mz. These and the `reactions` balance the loads.
        """
        names = self.system.frame.names
        numbers = {names[member]: member for member in self.system.supports.along}

        def reaction(member: int) -> Record:
            totals = self.equilibrium.line_reactions[member] + 0.0
            return Record(REACTIONS[:RIGID], totals.tolist())

        return ByName("member with a support along it", numbers, reaction)

    @property
    def residuals(self) -> Record:
        """Relative errors of `equilibrium`, and of `clapeyron`: work against energy."""
        return Record(("equilibrium", "clapeyron"), self.equilibrium.residuals)

    @cached_property
    def worst_stresses(self) -> ByName[Record]:
        """The point of largest von Mises stress in each member whose section has geometry.

        Each has the stresses `von_mises`, `normal` and `shear`, the `point` (y, z) of the drawing,
        whether that is `at_sharp_corner`, and the length `x` from the member's start. Where plies
        have strengths, it is the point of the largest `tsai_wu`, and also names its `ply`. Where
        materials have `fy`, it has the member's `utilisation`.
        """
        frame = self.system.frame
        has_geometry = [has_stresses(own.section(0)) for own in frame.distinct_properties]
        numbers = {
            name: member
            for name, member in frame.numbers.items()
            if has_geometry[frame.properties_index[member]]
        }
        return ByName("member with geometry", numbers, lambda member: worst_stress(self, member))

    @cached_property
    def utilisation(self) -> ByName[float]:
        """For each member whose material has `fy`, its worst von Mises stress over that.

        It is 1 at first yield, and is no check by a design code.
        """
        frame = self.system.frame
        numbers = {frame.names[member]: member for member in members_with_strength(frame)}

        def of_member(member: int) -> float:
            return float(self.worst_stresses[frame.names[member]].utilisation)

        return ByName("member with fy", numbers, of_member)

    def stresses(self, member: str, x: float, at: ArrayLike | None = None) -> Stresses:
        """The stresses in one section of a member.

        Parameters
        ----------
        member
            Its name.
        x
            The length from its start. At a point load, the section is that just after it.
        at
            (point, 2) or (2,) in the drawing. By default, points all over the section.

        Returns
        -------
        Stresses
            At each point, in force per area.

        Raises
        ------
        InputError
            If the member is unknown, `x` is off it, or the section has no geometry.
        """
        frame = self.system.frame
        number = ByName("member", frame.numbers, int)[member]
        xi = frame.xi_at(number, finite("x", x), "x")
        if frame.deformable[number]:
            return self.solid(number).stresses(xi, at=at)
        loads = self.section_loads(number, np.array(xi))
        return frame.properties(number).stresses(xi, loads, at)

    def solid(self, member: int) -> SolidMember:
        """The inside of a deformable member.

        Parameters
        ----------
        member
            Its number in the model's list.

        Returns
        -------
        SolidMember
            With the temperature and the lack of fit.
        """
        return SolidMember(self.system, member, self.state, self.equilibrium.loading)

    def section_loads(
        self, member: Array | int, shares: Array, before: Array | bool = False
    ) -> Array:
        """All that stresses some sections. A truss bar bends as its axial force lets it.

        Parameters
        ----------
        member
            The number of one member, or (...) one for each section.
        shares
            (...) the positions, from 0 at a member's start to 1 at its end.
        before
            Whether a section at a jump is that just before it; for all, or (...) for each.

        Returns
        -------
        numpy.ndarray
            (..., 11) N, Vy, Vz, Tsv, My, Mz, B and Tw, then the rise of temperature and its
            gradients along y and z.
        """
        frame, mesh, member = self.system.frame, self.system.mesh, np.asarray(member)
        element = mesh.element(member, shares, before)
        within = (shares - mesh.start[element]) / mesh.extent[element]
        at_start, at_end = np.moveaxis(self.equilibrium.temperature[element], -2, 0)
        temperature = at_start + within[..., None] * (at_end - at_start)

        resultants = self.equilibrium.resultants.at(member, shares, before)
        resultants = resultants[..., : BEAM.strain_count]
        if frame.truss[member].any():
            amplification = assumptions.bending_of_bars(frame, member, resultants[..., N])
            resultants[..., [MY, MZ]] *= amplification[..., None]
        return np.concatenate([resultants, temperature], axis=-1)

    def along(self, member: Array | int, shares: Array, before: Array | bool = False) -> Record:
        """The member forces and the motion at many points at once.

        Parameters
        ----------
        member
            The number of one member, or (...) one for each point.
        shares
            (...) the positions, from 0 at a member's start to 1 at its end.
        before
            Whether a point at a jump is that just before it; for all, or (...) for each.

        Returns
        -------
        Record
            The length `x`, each member force and each DOF, as arrays (...) in local axes.
        """
        resultants = np.moveaxis(self.equilibrium.resultants.at(member, shares, before), -1, 0)
        forces = dict(zip(self.system.fields.resultants, resultants, strict=True))
        forces["T"] = resultants[TSV] + resultants[TW]
        in_order = {name: forces[name] for name in (*MEMBER_FORCES, *forces)}
        motion = dict(super().along(member, shares, before))
        quantities = {"x": motion.pop("x")} | in_order | motion
        return Record(quantities, quantities.values())

    @cached_property
    def _stations(self) -> Stations:
        """Also on both sides of each jump, at all peaks of the moments, and at other extremes."""
        of_moments = self.equilibrium.resultants.peaks([MY, MZ], self._least_moment)
        wanted = Peaks.joined(self._points_of_motion(), of_moments, self._peaks)
        return Stations.listing(len(self.system.frame.names), self.equilibrium.jumps, wanted)

    def entries(self) -> dict[str, Any]:
        """The entries of `to_dict`, with the `worst_stresses` if they were asked for.

        Returns
        -------
        dict
        """
        stresses = {"worst_stresses": self.worst_stresses} if self.with_stresses else {}
        used = {"utilisation": self.utilisation} if stresses and self.utilisation else {}
        return super().entries() | stresses | used

    def _strained(self) -> Strained:
        return _strained(self.equilibrium)

    @cached_property
    def _peaks(self) -> Peaks:
        """Of the forces but My and Mz, which have all their peaks among the stations."""
        fields, resultants = self.system.fields, self.equilibrium.resultants
        identity = np.eye(fields.strain_count)
        others = np.delete(identity, [MY, MZ], axis=1)
        total_torque = identity[:, [TSV]] + identity[:, [TW]]
        to_forces = 1 / fields.resultant_scales(self.system.frame.radii.max())
        mixes = to_forces[:, None] * np.hstack([others, total_torque])
        largest = np.abs(resultants.series * to_forces).max()
        return resultants.extremes(mixes, 1e-9 * largest + 1e-13 * self.equilibrium.force_scale)

    @cached_property
    def _least_moment(self) -> float:
        """The variation of a moment below which its peaks are rounding."""
        largest = np.abs(self.equilibrium.resultants.series[..., TSV : MZ + 1]).max()
        radius = self.system.frame.radii.max()
        return 1e-9 * largest + 1e-13 * self.equilibrium.force_scale * radius


@overload
def static(
    model: Model,
    case: Case = None,
    *,
    second_order: bool = False,
    imperfection: Imperfection | None = None,
    stresses: bool = False,
    each: Literal[False] = False,
) -> StaticResult: ...
@overload
def static(
    model: Model,
    case: Case = None,
    *,
    second_order: bool = False,
    imperfection: Imperfection | None = None,
    stresses: bool = False,
    each: Literal[True],
) -> Each[StaticResult]: ...
@analysis
def static(
    model: Model,
    case: Case = None,
    *,
    second_order: bool = False,
    imperfection: Imperfection | None = None,
    stresses: bool = False,
    each: bool = False,
) -> StaticResult | Each[StaticResult]:
    """Displacements, reactions and member forces, to first or second order.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.
    second_order
        Whether equilibrium is that of the deflected frame.
    imperfection
        A stress-free shape. Without `second_order`, the forces of the perfect frame act on it, and
        are not amplified.
    stresses
        Whether the output has the worst point of each member. It always has if a material has `fy`.
    each
        Whether each entry of `case` gets a result of its own. The default is then every
        combination, or else every case.

    Returns
    -------
    StaticResult
        With stresses and pictures on demand. With `each`, a tuple of them.

    Raises
    ------
    InputError
        If a case is unknown, or the imperfection is incomplete.
    MechanismError
        If a part of the structure can move without straining.
    AnalysisError
        If the loads exceed the buckling load, to second order; or if the mode of the imperfection
        is missing or repeated.

    Examples
    --------
    A cantilever of length 2 with EI = 100, under a force of 3 at its tip:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=100, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"node": "B", "force": [0, 0, -3]}],
    ... )
    >>> result = sb.static(model)
    >>> round(result.displacements["B"].uz, 6)  # −P L³ / 3EI
    -0.08
    >>> round(result.at("beam", 0).My, 6)  # P L
    6.0
    """
    if each:
        found, common = refined_combinations(model, "static", case, second_order, imperfection)
        return Each(result_of_row(found, row, common, stresses) for row in range(len(found.names)))

    def solve(system: System) -> Equilibrium:
        return solve_case(system, system.cases.factors(case), second_order, imperfection)

    exact = not second_order and imperfection is None
    solution, common = refine(
        model, "static", solve, change_of_equilibrium, exact=exact, state="own"
    )
    common["findings"] += doubts(model, solution, case)
    return static_result(solution, common, case, with_stresses=stresses)


def static_result(
    solution: Equilibrium, common: Common, case: Case, *, with_stresses: bool = False
) -> StaticResult:
    """Wrap the finest solution of a case, with the fields that `refine` gave."""
    fields: Common = {**common, "slack": solution.system.left_out}
    return StaticResult(
        **fields,
        case=case,
        system=solution.system,
        state=frozen(solution.state),
        equilibrium=solution,
        with_stresses=with_stresses or bool(members_with_strength(solution.system.frame)),
    )


def refined_combinations(
    model: Model, name: str, cases: Case, second_order: bool, imperfection: Imperfection | None
) -> tuple[Combinations, Common]:
    """Several cases on the mesh that all of them need. An "envelope" has their patterns too."""

    def solve(system: System) -> Combinations:
        names = case_names(model, cases)
        return combinations(system, names, second_order, imperfection, patterns=name == "envelope")

    def change(coarse: Combinations, fine: Combinations) -> float:
        return max(map(change_of_equilibrium, coarse.solutions, fine.solutions))

    exact = not second_order and imperfection is None
    return refine(model, name, solve, change, exact=exact, state="own")


def result_of_row(found: Combinations, row: int, common: Common, stresses: bool) -> StaticResult:
    """Of one combination. Its doubts are looked for when they are read."""
    solution, case = found.equilibrium(row), found.names[row]
    result = static_result(solution, common, case, with_stresses=stresses)
    return replace(result, _find_later=partial(doubts, common["model"], solution, case))


def change_of_equilibrium(
    coarse: "Equilibrium | Snapshot", fine: "Equilibrium | Snapshot"
) -> float:
    """The largest change of any displacement or force along the members, beside its size."""
    if not coarse.is_resolved:
        return np.inf
    frame, mesh = fine.system.frame, fine.system.coarse
    member, xi, before = mesh.member[:, None], mesh.xi(..., _SAMPLES), _SAMPLES == 1
    radius = frame.radii[member]

    def sampled(solution: "Equilibrium | Snapshot") -> tuple[Array, Array]:
        """(element, sample, component) the DOFs as displacements, and the resultants as forces."""
        motion = solution.motion.at(member, xi, before) * frame.fields.dof_scales(radius)
        forces = solution.resultants.at(member, xi, before) / frame.fields.resultant_scales(radius)
        if frame.deformable.any():
            # Only the whole torque of a solid has a meaning, and its modes stand in for warping.
            inside = frame.deformable[mesh.member]
            forces[inside, :, TSV] += forces[inside, :, TW]
            forces[inside, :, RIGID:] = 0
            for solid in solid_members(solution.system, solution.state):
                here = mesh.member == solid.member
                motion[here, :, WARP] = solid.deformation(xi[here].ravel()).reshape(
                    -1, len(_SAMPLES)
                )
        return motion, forces

    old_motion, old_forces = sampled(coarse)
    motion, forces = sampled(fine)
    least_stretch = (np.abs(forces).max() + fine.force_scale) / frame.axial_stiffness.max()
    small = 0.1 if frame.deformable.any() else 1e-3
    of_motion = _relative_change(old_motion, motion, small, least_stretch)
    of_forces = _relative_change(old_forces, forces, small, fine.force_scale)
    return float(max(of_motion, of_forces) + mesh.unseen)


def _relative_change(old: Array, new: Array, small: float, typical: float) -> float:
    """The largest among the components of (element, sample, component), each beside its size.

    None counts as less than `small` beside the largest. If all vanish, they have a `typical` size.
    """
    sizes = np.abs(new).max(axis=(0, 1))
    scales = sizes + small * sizes.max() + 1e-8 * typical
    changes = np.abs(new - old).max(axis=(0, 1))
    return float(np.max(changes / np.where(scales > 0, scales, 1)))


def doubts(model: Model, solution: Equilibrium, case: Case) -> tuple[Doubt, ...]:
    """Why a static solution may be wrong: it has no load, or is beyond the theory."""
    loading, system = solution.loading, solution.system
    if not (loading.forces.any() or loading.displacements.any()):
        return (Doubt.of("no-load", "static", "there is no load"),)
    if _is_far_from_small(model, solution):
        remark = (
            "the displacements are as large as the structure, where linear theory fails; check "
            "the units of the loads, and whether it is nearly a mechanism"
        )
        return (Doubt.of("large-displacement", "static", remark),)
    found = [
        *system.strategy.doubts("static", system),
        *assumptions.distorted_boxes("static", model, model.cases.factors(case), solution),
    ]
    found += assumptions.bimoments_left_out(model, model.cases.factors(case), solution)
    if system.frame.truss.any():
        found += assumptions.bar_buckling("static", system.frame, solution.resultants)
    if system.frame.lines.curvature.any():
        found += assumptions.flattened_bends("static", model, system, [_strained(solution)])
    return tuple(found)


def _is_far_from_small(model: Model, solution: Equilibrium) -> bool:
    """A model without dimensions has loads of any size, so only an absurd motion counts there."""
    motion = np.abs(solution.state[solution.system.node_rows])
    displacement = motion[:, :3].max() / solution.system.frame.size
    rotation = motion[:, 3:RIGID].max()
    is_absurd, is_large = displacement > 10, displacement > 0.5 or rotation > 1
    return bool(is_absurd or (is_large and possible_units(model)))


def _strained(solution: Equilibrium) -> Strained:
    """From the member forces, which are exact in a plain element too."""
    stress = solution.stress.resultants
    strain = np.zeros_like(stress)
    for group in solution.system.groups:
        group.within(strain)[:] = group.pointwise(group.energy.compliance, group.within(stress))
    return Strained(strain, stress, solution.solids)
