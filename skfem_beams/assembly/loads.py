"""Load cases put on a system: the second half of a load's way to a vector.

`structure.load_cases` has read the model's tables into `PointLoad` and `LineLoad` records. A
`Loading` adds those up, each times the factor of its case:

1. point loads go to `point`, at the nodes. The mesh has a node under each;
2. line loads, self-weight and users' forms go to `line`, at the Gauss points;
3. temperature and lack of fit go to `free_strain`, at the Gauss points;
4. settlements go to `displacements`, which `System.settled` imposes.

`Loading.forces` then integrates the first three into the load vector f, on the state. The solver
takes that to the free DOFs as Tᵀ f.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..errors import InputError, MechanismError
from ..fields import RIGID, WARP, N
from ..forms.coefficients import MOTION, STRAIN
from ..numerics import outer, ranks
from ..structure.joints import Site
from ..structure.load_cases import Factors, Part, first_moment
from ..structure.loads import LineLoad, Loads, PointLoad, Spin
from ..structure.user_forms import MemberForm
from ..theory.deformable import FREE
from .groups import ElementGroup
from .mesh import MemberMesh
from .solids import SolidElements
from .system import System


class Loading:
    """A combination of load cases on one system.

    *Levers* are Σ F aᵀ over the forces F that act at an arm a from the axis.

    Parameters
    ----------
    system
        Whose nodes and Gauss points are loaded.
    factors
        On each case, as `Cases.factors` gives them.
    gravity
        (element, 3) an acceleration in global axes, which acts besides the cases.
    finite
        Whether the displacements may be finite. Only then can the frame spin.
    cases
        The loads of each case, in place of the model's.
    gaps
        The lack of fit (member,) of one-way bars, and the motion (constraint,) of one-way supports,
        at which they carry nothing.
    """

    def __init__(
        self,
        system: System,
        factors: Factors,
        gravity: Array | float = 0.0,
        *,
        finite: bool = False,
        cases: Mapping[str, Loads] | None = None,
        gaps: tuple[Array, Array] | None = None,
    ) -> None:
        fields, nodes, points = system.fields, len(system.node_rows), system.point_count
        elements = len(system.mesh.member)
        self.system = system
        """What is loaded."""
        self._factors = factors
        """On each case."""
        self.point = np.zeros((nodes, fields.dof_count))
        """(node, dof) on the joint nodes in global axes, then on the mesh nodes in local ones."""
        self.point_levers = np.zeros((nodes, 3, 3))
        """(node, 3, 3) in the same axes."""
        self.line = np.zeros((points, fields.dof_count))
        """(Gauss point, dof) per length, about the axis and in local axes."""
        self.line_levers = np.zeros((points, 3, 3))
        """(Gauss point, 3, 3) per length, in local axes."""
        self.free_strain = np.zeros((points, fields.strain_count))
        """(Gauss point, strain) the centred strains that would arise without any stress."""
        self.on_strains = np.zeros((points, fields.strain_count))
        """(Gauss point, strain) the work of users' forms per unit of each centred strain."""
        self.displacements = np.zeros(len(system.held))
        """(constraint,) the settlements."""
        self.temperature = np.zeros((elements, 2, 3))
        """(element, end, 3) uniform, dy and dz."""
        self.gravity = np.zeros((elements, 3)) + gravity
        """(element, 3) the acceleration, in global axes."""
        self.stretch = np.zeros(elements)
        """(element,) the axial strain of a lack of fit."""
        self.on_modes = np.zeros(system.size)
        """(state,) the work of the loads as the sections of deformable members deform."""
        self.on_sections: list[tuple[Site, Array]] = []
        """The point loads on those members, each (6,) about the axis and in local axes."""
        self.spin: Spin | None = None
        """With its factor in it. It is not in `forces`, since it depends on the deflection."""
        self.jumps: dict[int, list[float]] = {}
        """By member, the xi of point loads and of joints on its span, where forces may jump."""

        for _, member, xi, _ in zip(*system.frame.inner_joints, strict=True):
            self.jumps.setdefault(int(member), []).append(xi)
        self._add_cases(cases or system.cases.loads)
        if gaps is not None:
            self.stretch += (gaps[0] / system.frame.lines.length)[system.mesh.member]
            self.displacements += gaps[1]
        self.displacements *= system.held
        for group in system.groups:
            self._add_free_strains(group)
            self._add_weight(group)
        self._keep_in_plane()
        self._check_idle_motions()
        if self.spin and not finite:
            raise InputError("a spin needs a nonlinear analysis; choose a case without it")

    @classmethod
    def of_inertia(cls, system: System, acceleration: Array) -> "Loading":
        """The mass times an `acceleration` (state,), as loads where that mass is."""
        loading = cls(system, {})
        nodes, masses = system.node_masses
        np.add.at(loading.point, nodes, np.matvec(masses, acceleration[system.node_rows[nodes]]))
        for group in system.groups:
            if solid := group.solid:
                amplitudes = solid.amplitudes(acceleration)[..., : solid.energy.field_count]
                loading.line[group.points, :RIGID] = amplitudes @ solid.energy.mass[:, :RIGID]
            else:
                inertia = np.nan_to_num(group.energy.mass) @ group.shapes.motion
                loading.line[group.points] = group.values(inertia, acceleration)
            if "mass" in group.forms:
                added = group.values(group.forms["mass"] @ group.fields, acceleration)
                loading.line[group.points] += added[..., MOTION]
                loading.on_strains[group.points] += added[..., STRAIN]
        loading.forces = system.mass @ acceleration
        return loading

    @property
    def acts(self) -> bool:
        """Whether it does anything at all."""
        actions = self.point, self.line, self.free_strain, self.on_strains, self.displacements
        return self.spin is not None or any(action.any() for action in actions)

    @cached_property
    def followers(self) -> "Loading | None":
        """Those of its loads that turn with the section; None if there are none."""
        following = self.system.cases.followers
        if not following.keys() & self._factors.keys():
            return None
        return Loading(self.system, self._factors, finite=True, cases=following)

    @cached_property
    def forces(self) -> Array:
        """(state,) the load vector.

        A node has its point load. An element's function, with the motion u and the strain ε, has
        the work ∫ u · q dx of the line load q, and ∫ ε · C ε₀ dx of the free strain ε₀.
        """
        forces = self.on_modes.copy()
        forces[self.system.node_rows] += self.point
        for group in self.system.groups:
            if (line := group.within(self.line)).any():
                forces[group.rows] += group.work(group.shapes.motion, line)
            if group.solid is not None:
                of_free = -self.free_amounts(group) @ group.solid.energy.stiffness[-FREE:, :-FREE]
                forces[group.solid.rows] += group.solid.work(of_free, rigid=False)
            elif (free_strain := group.within(self.free_strain)).any():
                resultants = group.energy.stiffness @ group.shapes.strain
                forces[group.rows] += group.work(resultants, free_strain)
            if (on_strains := group.within(self.on_strains)).any():
                forces[group.rows] += group.work(group.shapes.strain, on_strains)
        return forces

    def free_amounts(self, group: ElementGroup) -> Array:
        """(element, point, FREE) the temperature, its gradients and the stretch."""
        return self.free_amounts_at(group.elements[:, None], group.segments.rule.points)

    def free_amounts_at(self, element: Array, within: Array) -> Array:
        """(..., FREE) the same at fractions `within` (...) of some elements (...)."""
        at_start, at_end = np.moveaxis(self.temperature[element], -2, 0)
        temperature = at_start + within[..., None] * (at_end - at_start)
        stretch = np.broadcast_to(self.stretch[element, None], (*temperature.shape[:-1], 1))
        return np.concatenate([temperature, stretch], axis=-1)

    def _add_cases(self, cases: Mapping[str, Loads]) -> None:
        """Add each case times its factor. Line loads wait, so that like ones go in together."""
        alike: dict[object, list[tuple[float, LineLoad]]] = {}
        for case, factor in self._factors.items():
            for constraint, value in self.system.supports.settlements.get(case, {}).items():
                self.displacements[constraint] += factor * value
            loads = (
                self.system.cases.parts[case][1] if isinstance(case, Part) else cases.get(str(case))
            )
            if case is None or not loads:
                continue
            for spin in loads.spins:
                self._set_spin(factor, spin)
            self._add_points(factor, loads.on_joint_nodes, on_members=False)
            self._add_points(factor, loads.on_members, on_members=True)
            for point in loads.on_members:
                self.jumps.setdefault(point.owner, []).append(point.xi)
            for site, local in loads.on_sections:
                self.on_sections.append((site, factor * local))
                self.on_modes += factor * local @ self.system.at_site(site)
            for form in loads.forms:
                self._add_form(factor, form)
            for load in loads.along_members:
                alike.setdefault((load.at, load.local, load.projected, load.warps), []).append(
                    (factor, load)
                )
        for factored in alike.values():
            self._add_lines(factored)

    def _set_spin(self, factor: float, spin: Spin) -> None:
        if self.spin:
            raise InputError("only one spin can act at a time")
        if factor < 0:
            raise InputError("a factor scales the square of a spin, and cannot be negative")
        self.spin = spin._replace(squared=factor * spin.squared)

    def _add_points(self, factor: float, loads: Sequence[PointLoad], *, on_members: bool) -> None:
        """Add to `point`, at a joint node or at the mesh node under the load."""
        if not loads:
            return
        system = self.system
        owner, xi, load, levers = map(np.array, zip(*loads, strict=True))
        node = system.node_number(system.mesh.node_at(owner, xi)) if on_members else owner
        np.add.at(self.point, node, factor * load)
        np.add.at(self.point_levers, node, factor * levers)

    def _add_form(self, factor: float, form: MemberForm) -> None:
        """Add a user's form to `line`, and what it does on derivatives to `on_strains`."""
        mesh = self.system.mesh
        for group in self.system.groups:
            if (rows := np.isin(mesh.member[group.elements], form.members)).any():
                elements, points = group.elements[rows], group.points[rows]
                member, xi = mesh.member[elements], mesh.xi(elements, group.segments.rule.points)
                work = form.coefficients(
                    member, xi, group.segments.length[group.unique_index[rows]]
                )
                self.line[points] += factor * work[..., MOTION]
                self.on_strains[points] += factor * work[..., STRAIN]
                self.line_levers[points] += factor * form.levers(member, xi)

    def _add_lines(self, factored: Sequence[tuple[float, LineLoad]]) -> None:
        """Add loads that agree in `at`, `local`, `projected` and `warps`, each with its factor.

        Forces and moments go straight to `line`. The rest is summed by element, for
        `_add_free_strains` and `_add_weight`.
        """
        frame, mesh = self.system.frame, self.system.mesh
        factors = np.array([factor for factor, _ in factored])
        loads = [load for _, load in factored]
        element, load_number, span = _loaded_elements(mesh, loads)

        def scaled(field: str) -> Array:
            """(row, ...) a field of each row's load, times its factor."""
            values = np.array([getattr(load, field) for load in loads])
            return (values.T * factors).T[load_number]

        ends = mesh.xi(element, np.array([0.0, 1.0]))
        np.add.at(self.temperature, element, _ramp(scaled("temperature"), span, ends))
        np.add.at(self.gravity, element, scaled("gravity"))
        extent, length = np.diff(span)[:, 0], frame.lines.length[mesh.member[element]]
        np.add.at(self.stretch, element, scaled("lack_of_fit") / extent / length)

        at_span_ends = scaled("load")
        acts = at_span_ends.any(axis=(1, 2))
        for group in self.system.groups:
            rows = np.isin(element, group.elements) & acts
            xi = mesh.xi(element[rows], group.segments.rule.points)
            values = _ramp(at_span_ends[rows], span[rows], xi)
            self._add_at_points(group, element[rows], xi, values, loads[0])

    def _add_at_points(
        self, group: ElementGroup, element: Array, xi: Array, values: Array, given: LineLoad
    ) -> None:
        """Add forces and moments (row, point, 6) to `line`, at `xi` (row, point) of `element`.

        They are in the axes, and at the point of the section, of the `given` load.
        """
        frame, member = self.system.frame, self.system.mesh.member[element]
        vectors = values.reshape(*xi.shape, 2, 3)
        if not given.local:
            vectors = vectors @ frame.lines.axes_at(member, xi)
        force, moment = vectors[:, :, 0], vectors[:, :, 1]  # views, changed in place
        if given.projected:  # by the sine of the angle between the force and the axis
            across = np.linalg.norm(force[..., 1:], axis=-1)
            size = np.linalg.norm(force, axis=-1)
            force *= (across / np.where(size > 0, size, 1))[..., None]
        points = group.points[np.searchsorted(group.elements, element)]
        if given.at is not None:
            arm = frame.arms(given.at, np.broadcast_to(member[:, None], xi.shape), xi)
            moment += np.cross(arm, force)
            np.add.at(self.line_levers, points, outer(force, arm))
            for own in np.unique(member) if given.warps else ():
                axial = force[member == own, :, 0]
                np.add.at(
                    self.line[:, WARP],
                    points[member == own],
                    axial * frame.warping_at(own, 0, given.at),
                )
        about_axis = vectors.reshape(*xi.shape, RIGID)
        np.add.at(self.line[:, :RIGID], points, about_axis)
        if (solid := group.solid) is not None and len(element):
            wall, summed = solid.point_of(given.at), np.zeros((*group.points.shape, RIGID))
            np.add.at(summed, np.searchsorted(group.elements, element), about_axis)
            self._add_on_fields(solid, summed @ solid.energy.modes.fit(wall))
            self.line_levers[group.points] -= solid.levers(wall, summed)

    def _add_on_fields(self, solid: SolidElements, forces: Array) -> None:
        """Add forces (element, point, field) per length, less those that `line` has."""
        forces[..., :RIGID] = 0
        self.on_modes[solid.rows] += solid.work(np.concatenate([forces, 0 * forces], axis=-1))

    def _add_free_strains(self, group: ElementGroup) -> None:
        """Make `free_strain` of a group's `stretch` and `temperature`."""
        energy = group.energy
        if (stretch := self.stretch[group.elements]).any():
            self.free_strain[group.points, N] += stretch[:, None]
        if self.temperature[group.elements].any():
            at_points = self.free_amounts(group)[..., :3]
            strain = np.matvec(np.nan_to_num(energy.expansion)[group.unique_index], at_points)
            is_flexible = np.isin(np.arange(self.system.fields.strain_count), energy.flexible)
            self.free_strain[group.points] += strain * is_flexible
        if self.system.slack.any():
            self.free_strain[
                group.points[self.system.slack[self.system.mesh.member[group.elements]]]
            ] = 0

    def _add_weight(self, group: ElementGroup) -> None:
        """Make a line load of a group's `gravity`."""
        if (gravity := self.gravity[group.elements]).any():
            local = np.matvec(self._axes_at_points(group).mT, gravity[:, None])
            weight = np.nan_to_num(group.energy.weight)[group.unique_index]
            self.line[group.points] += np.matvec(weight, local)
            if group.solid is None:
                self.line_levers[group.points] += outer(local, first_moment(weight))
            else:
                local = np.broadcast_to(local, (*group.points.shape, 3))
                self._add_on_fields(group.solid, local @ group.solid.energy.mass[:3])

    def _axes_at_points(self, group: ElementGroup) -> Array:
        """(element, point, 3, 3) the local axes; with one point if they do not turn."""
        mesh = self.system.mesh
        xi = mesh.xi(group.elements, group.segments.rule.points)
        return self.system.frame.lines.axes_at(mesh.member[group.elements], xi)

    def _keep_in_plane(self) -> None:
        """Drop what acts out of a plane model's plane."""
        system = self.system
        fields, frame, mesh = system.fields, system.frame, system.mesh
        if frame.plane is None:
            return
        kept = ~np.isin(np.arange(fields.dof_count), frame.out_of_plane)

        def in_plane(local_loads: Array, axes: Array) -> Array:
            global_loads = np.matvec(fields.rotation(axes), local_loads)
            return np.matvec(fields.rotation(axes.mT), kept * global_loads)

        joint_nodes = len(system.cases.joint_nodes)
        self.point[:joint_nodes] *= kept
        node_axes = frame.lines.at(mesh.node_member, mesh.node_xi)[0]
        self.point[joint_nodes:] = in_plane(self.point[joint_nodes:], node_axes)
        for group in system.groups:
            self.line[group.points] = in_plane(self.line[group.points], self._axes_at_points(group))

    def _check_idle_motions(self) -> None:
        """Refuse a load on a motion that nothing feels, which its hold would take in silence."""
        fields, frame, idle = self.system.fields, self.system.frame, self.system.supports.idle
        units = (np.arange(fields.dof_count) < RIGID) / fields.dof_scales(frame.size)
        load = self.point[idle.node] * units
        work = load * idle.row * units
        is_loaded = np.abs(work.sum(axis=1)) > 1e-9 * np.abs(load).max(axis=1)
        for constraint in np.flatnonzero(is_loaded):
            node = frame.joint_names[idle.node[constraint]]
            dof = fields.dofs[np.abs(work[constraint]).argmax()]
            raise MechanismError(
                f"node {node!r} is loaded in {dof}, but no member or support resists that "
                "there; move the load, or join a member to the node without a release"
            )


class _LoadedElements(NamedTuple):
    """One row for each element that each of some line loads acts on."""

    element: Array
    """(row,) in the mesh."""
    load_number: Array
    """(row,) among the loads."""
    span: Array
    """(row, 2) the xi between which that load acts on the element's member."""


def _loaded_elements(mesh: MemberMesh, loads: Sequence[LineLoad]) -> _LoadedElements:
    """The mesh is cut at the ends of every span, so a load covers whole elements."""
    member = np.concatenate([load.members for load in loads])
    span = np.concatenate([load.span for load in loads])
    load_number = np.repeat(np.arange(len(loads)), [len(load.members) for load in loads])
    first, past_last = (mesh.node_at(member, end) - member for end in span.T)
    counts = past_last - first
    element = np.repeat(first, counts) + ranks(counts)
    return _LoadedElements(element, np.repeat(load_number, counts), np.repeat(span, counts, axis=0))


def _ramp(at_ends: Array, span: Array, xi: Array) -> Array:
    """(row, point, n) at `xi` (row, point), from values (row, 2, n) at the ends of a `span`."""
    fraction = (xi - span[:, :1]) / np.diff(span)
    return at_ends[:, :1] + fraction[..., None] * np.diff(at_ends, axis=1)
