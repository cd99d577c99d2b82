"""The static solution of one loading on one system, and the forces that follow from it.

The solver gives the state. The residual K state − f on an element's rows is then the force on its
ends, and statics carries that along it. So the resultants are in equilibrium with the loads on
any mesh, which those from the strains are not.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..assembly.geometric_stiffness import InitialStress
from ..assembly.groups import ElementGroup
from ..assembly.loads import Loading
from ..errors import AnalysisError
from ..fields import RIGID, TSV, TW, B, N
from ..forms.coefficients import MOTION, SIZE, STRAIN
from ..numerics import outer
from ..solvers.linear import Solver
from ..structure.joints import Site
from .resolution import resolves
from .results.member_fields import Field

_EXACT_FROM = 3  # the enrichment that holds the deflection under any line load
_BALANCED = 1e-6  # of the gross forces


class Forces(NamedTuple):
    """Inside all elements. For one group, (element, point) stands for (Gauss point,)."""

    resultants: Array
    """(Gauss point, strain), centred."""
    line_levers: Array
    """(Gauss point, 3, 3)."""
    on_ends: Array
    """(element, end, dof) in local axes."""


class Equilibrium:
    """The solution of a loading, to first order or under an initial stress.

    Parameters
    ----------
    loading
        The loads, on their system.
    stress
        Whose geometric stiffness acts; None for first order.
    imperfection
        (state,) the unstressed shape, which the `stress` acts on too.
    released
        The solver of the structure with some forces made known, and those forces on its DOFs.
    amplified
        If not, the stress acts on the imperfection alone, to first order.
    state
        (state,) a solution that was found elsewhere, and is taken as it is.
    """

    def __init__(
        self,
        loading: Loading,
        stress: InitialStress | None = None,
        imperfection: Array | None = None,
        released: tuple[Solver, Array] | None = None,
        *,
        amplified: bool = True,
        state: Array | None = None,
    ) -> None:
        self.loading = loading
        """What acts."""
        self.system = loading.system
        """What it acts on."""
        self.jumps = loading.jumps
        """By member, the xi at which the resultants may jump."""
        self.temperature = loading.temperature
        """(element, end, 3) uniform, dy and dz."""
        self._stress = stress
        """The one that was given, whereas `stress` is the one that results."""
        self._amplified = amplified
        """Whether that acts on the deflection."""

        self._imperfection = np.zeros(self.system.size) if imperfection is None else imperfection
        """(state,)."""
        self._load = loading.forces
        """(state,) with the forces of the stress on the imperfection."""
        self._transformation, stiffness = self.system.transformation, self.system.stiffness
        self._is_given = state is not None
        if state is None:
            solver, known = released or (self.system.sound_solver(), 0.0)
            solver = solver if stress is None else self._under_stress(solver, stress)
            state = solver.solve(self._load, self.system.settled(loading.displacements), known)
            self._transformation, stiffness = solver.transformation, solver.stiffness
        else:  # scaled as a solver would, so that forces and moments compare
            diagonal = (self._transformation * (stiffness @ self._transformation)).sum(axis=0)
            self._transformation = self._transformation / np.sqrt(
                np.where(diagonal > 0, diagonal, 1)
            )
        self.state = state
        """(state,) the solution, without the imperfection."""
        self._residual = stiffness @ state - self._load
        """(state,) what the connections and the holds put on each row."""

    def _under_stress(self, solver: Solver, stress: InitialStress) -> Solver:
        """Load the imperfection; give the solver with the geometric stiffness if `amplified`."""
        if not self._amplified:
            self._load = self._load - stress.times(self._imperfection)
            return solver
        geometric = stress.matrix()
        self._load = self._load - geometric @ self._imperfection
        if (stiffened := solver.stiffened(geometric)) is None:
            raise AnalysisError(
                "the loads exceed the buckling load, so there is no stable equilibrium; "
                + (self.system.opposed or "a buckling analysis gives the factor")
            )
        return stiffened

    @property
    def is_balanced(self) -> bool:
        """False if a `state` that was given does not solve these equations."""
        return not self._is_given or self.residuals[0] < _BALANCED

    @cached_property
    def residuals(self) -> tuple[float, float]:
        """The forces out of balance over all forces; and the loads' work against the energy."""
        transformation, internal = self._transformation, self._residual + self._load
        gross_force = np.linalg.norm(
            abs(transformation).T @ (np.abs(self._load) + np.abs(internal))
        )
        net_force = np.linalg.norm(transformation.T @ self._residual)
        works = (
            self._load * self.state,
            self.constraint_forces * self.loading.displacements,
            -internal * self.state,
        )
        gross_work = sum(np.abs(work).sum() for work in works) + (1e-8 * gross_force) ** 2
        net_work = abs(sum(work.sum() for work in works))
        return float(net_force / (gross_force or 1)), float(net_work / (gross_work or 1))

    @cached_property
    def constraint_forces(self) -> Array:
        """(constraint,) the force that each hold and spring puts on the structure."""
        return self.system.constraint_forces(self.state, self._residual)

    @cached_property
    def reactions(self) -> Array:
        """(joint, dof) of the supports, in global axes about the joint."""
        joint, rows = self.system.reaction_rows
        forces, at_joint = self.constraint_forces[:, None] * rows, joint >= 0
        reactions = np.zeros((len(self.system.frame.points), self.system.fields.dof_count))
        np.add.at(reactions, joint[at_joint], forces[at_joint])
        return reactions

    @cached_property
    def line_reactions(self) -> Array:
        """(member, 6) the sum of what the supports along each member put on it.

        It is in global axes about the member's first node, and leaves out what counts in the
        reaction of a supported node.
        """
        system = self.system
        fields, frame, mesh = system.fields, system.frame, system.mesh
        totals = np.zeros((len(frame.names), RIGID))

        def add(member: Array, xi: Array, local_loads: Array) -> None:
            axes, points = frame.lines.at(member, xi)
            arms = points - frame.points[frame.ends[member, 0]]
            to_start = fields.rigid_link(arms).mT @ fields.rotation(axes)
            np.add.at(totals, member, np.matvec(to_start, local_loads)[..., :RIGID])

        for group in system.groups:
            if group.restraint is not None or group.is_bedded:
                xi = mesh.xi(group.elements, group.segments.rule.points)
                load = self._of_forms(group)[..., MOTION]
                if group.restraint is not None:
                    springs, holds, _ = self._line_reactions_in(group)
                    load = load + springs + holds
                elif group.solid and group.solid.supports:
                    load = load + group.solid.reactions(self.state)[0]
                weights = group.segments.weights[group.unique_index, :, None]
                member = np.broadcast_to(mesh.member[group.elements, None], xi.shape)
                add(member, xi, weights * load)

        # A hold along a member also acts at its mesh nodes.
        mesh_node = system.constraints.node - len(system.cases.joint_nodes)
        counted = (mesh_node >= 0) & ~np.isin(system.reaction_rows[0], system.supports.joints)
        counted[system.tied] = False
        forces = self.constraint_forces[counted, None] * system.constraints.row[counted]
        add(mesh.node_member[mesh_node[counted]], mesh.node_xi[mesh_node[counted]], forces)
        return totals

    @cached_property
    def resultants(self) -> Field:
        """As they are reported: centred, or about the axis for a section given as a 6×6."""
        system = self.system

        def reported(group: ElementGroup) -> Array:
            resultants = group.within(self._forces.resultants)
            about_axis = system.frame.about_axis[system.mesh.member[group.elements]]
            if not about_axis.any():
                return resultants
            resultants = resultants.copy()
            to_axis = group.energy.centring[group.unique_index[about_axis]].mT
            resultants[about_axis] = np.matvec(to_axis, resultants[about_axis])
            return resultants

        return Field(system, map(reported, system.groups))

    @cached_property
    def motion(self) -> Field:
        """The DOFs of the axis along the members, in local axes."""
        return Field(self.system, map(self._motion, self.system.groups))

    @cached_property
    def stress(self) -> InitialStress:
        """The solution as the initial stress of another."""
        system, frame, constraints = self.system, self.system.frame, self.system.constraints
        resultants, line_levers, on_ends = self._forces
        reactions = self.constraint_forces[:, None] * constraints.row
        levers = self.loading.point_levers.copy()
        np.add.at(levers, constraints.node, outer(reactions[:, :3], constraints.arm))
        of_ties = self.constraint_forces[system.tied, None, None] * system.ties.levers
        np.add.at(levers, system.ties.leader, of_ties)

        # What acts on a member's end comes from its joint, less any load that stands on the end.
        end_nodes = system.mesh.end_nodes
        end_elements = (end_nodes - np.arange(len(end_nodes))[:, None] - np.arange(2)).astype(int)
        external = self.loading.point.copy()
        np.add.at(external, constraints.node, reactions)
        from_joints = on_ends[end_elements, [0, 1]] - external[system.node_number(end_nodes)]
        # The member pushes back on its rigid offset, which is an arm of the joint.
        on_offsets = -np.matvec(frame.end_axes, from_joints[..., :3])
        np.add.at(levers, frame.ends, outer(on_offsets, frame.offsets))

        solids = {
            group: (strains, resultants[group.points, N]) for group, strains in self.solids.items()
        }
        if solids:
            self._take_levers_of_solids(levers, on_ends)
        hinge_forces = from_joints[frame.hinges]
        stress = InitialStress(system, resultants, line_levers, levers, hinge_forces, solids=solids)
        if self._stress is None:
            return stress
        unbalanced = np.zeros_like(resultants)
        unbalanced[:, :RIGID] = -self._second_order[:, 3:]
        return replace(stress, unbalanced=unbalanced)

    @cached_property
    def solids(self) -> dict[ElementGroup, Array]:
        """The generalised strain (element, point, e) in each group of deformable members."""
        return {
            group: group.solid.strains(self.state, self.loading.free_amounts(group))
            for group in self.system.groups
            if group.solid
        }

    def _take_levers_of_solids(self, levers: Array, on_ends: Array) -> None:
        """Take from `levers` (node, 3, 3) what the stress of a solid has in it already.

        That is the lever of each force as it is spread. Where a section keeps its shape, all enters
        as the stresses of a beam, and the rest of the lever is that of a rigid diaphragm.
        """
        system, mesh, kept = self.system, self.system.mesh, self.system.cases.faces.kept
        on_nodes = np.zeros((len(mesh.node_xi), RIGID))
        np.add.at(on_nodes, mesh.first[:, None] + np.arange(2), on_ends[..., :RIGID])
        reactions = self.constraint_forces[:, None] * system.constraints.row
        actions = [
            *self.loading.on_sections,
            *(
                (site, site.local(reactions[row]))
                for row, site in system.supports.on_sections.items()
            ),
        ]
        actions = [(site, load) for site, load in actions if site[:2] not in kept]
        actions += [
            (Site(*face, None), on_nodes[mesh.node_at(*map(np.array, face))]) for face in kept
        ]
        for site, load in actions:
            member, xi = np.array(site.member), np.array(site.xi)
            solid = system.group_of(mesh.element(member, xi))[0].solid
            assert solid is not None
            levers[system.node_number(mesh.node_at(member, xi))] -= solid.levers(site.point, load)

    @cached_property
    def force_scale(self) -> float:
        """Rounding is relative to this: the loads, or what stretches a member by the motion."""
        frame, loading = self.system.frame, self.loading
        displacement = np.abs(self.state[self.system.node_rows[:, :3]]).max()
        point_load = np.abs(loading.point[:, :3]).max()
        line_load = np.abs(loading.line[:, :3]).max(initial=0)
        loads = point_load + line_load * frame.size
        return float(frame.axial_stiffness.max(initial=0) * displacement + loads)

    @property
    def is_resolved(self) -> bool:
        """False if the mesh may hide a mode in which the initial stress buckles the frame."""
        acts = self._stress is not None and self._amplified
        return not acts or resolves(self.system, self.stress.resultants)

    @property
    def is_stressed(self) -> bool:
        """False if the structure merely follows a temperature or a settlement."""
        largest = np.abs(self._forces.resultants).max(axis=0, initial=0)
        radius = self.system.frame.radii.max(initial=0) or 1.0
        as_forces = largest / self.system.fields.resultant_scales(radius)
        strained = as_forces.max() > 1e-12 * self.force_scale
        return bool(strained or self.loading.point.any() or self.loading.line.any())

    @cached_property
    def _forces(self) -> Forces:
        """Of all groups, with the levers of the loads."""
        system, fields = self.system, self.system.fields
        forces = Forces(
            np.zeros((system.point_count, fields.strain_count)),
            self.loading.line_levers.copy(),
            np.zeros((len(system.mesh.member), 2, fields.dof_count)),
        )
        for group in system.groups:
            resultants, levers, on_ends = self._forces_in(group)
            group.within(forces.resultants)[:] = resultants
            forces.on_ends[group.elements] = on_ends
            if levers.any():
                group.within(forces.line_levers)[:] += levers
        return forces

    def _line_reactions_in(self, group: ElementGroup) -> tuple[Array, Array, Array]:
        """The line loads (element, point, dof) of its springs and its holds, and their levers."""
        assert group.restraint is not None
        motion = group.values(group.shapes.motion, self.state)
        return group.restraint.reactions(group.unique_index, motion, self._residual[group.rows])

    def _of_forms(self, group: ElementGroup) -> Array:
        """(element, point, motion + strain) the reaction per length of the user's stiffness."""
        if "stiffness" not in group.forms:
            return np.zeros((1, 1, SIZE))
        return -group.values(group.forms["stiffness"] @ group.fields, self.state)

    def _levers_of_panels(self, group: ElementGroup) -> Array:
        """(element, point, 3, 3) of the force S v″ that sheeting puts on its point."""
        frame, mesh, rule = self.system.frame, self.system.mesh, group.segments.rule
        member, levers = mesh.member[group.elements], np.zeros((*group.points.shape, 3, 3))
        for members, panel in self.system.supports.forms.shear_panels:
            if (rows := np.isin(member, members)).any():
                xi = mesh.xi(group.elements[rows], rule.points)
                arms = frame.arms(panel.at, np.broadcast_to(member[rows, None], xi.shape), xi)
                motion = group.values(group.shapes.motion, self.state)[rows]
                sideways = motion[..., 1] - arms[..., 2] * motion[..., 3]
                lengths = group.segments.length[group.unique_index[rows], None]
                curvature = sideways @ rule.interpolation(rule.points, 2).T / lengths**2
                levers[rows, :, 1] += panel.shear_panel * curvature[..., None] * arms
        return levers

    def _forces_in(self, group: ElementGroup) -> Forces:
        """The forces on each element's ends, carried along it by statics."""
        shapes = group.shapes
        residual = self._residual[group.rows]
        load, levers = group.within(self.loading.line).copy(), np.zeros(())
        if group.restraint is not None:
            springs, holds, levers = self._line_reactions_in(group)
            load = load + springs + holds
            residual = residual - group.work(shapes.motion, holds)
        elif group.solid and group.solid.supports:
            springs, levers = group.solid.reactions(self.state)
            load = load + springs
        on_ends = group.times(residual[:, : shapes.nodal_size], shapes.nodal)
        on_ends = on_ends.reshape(-1, 2, group.energy.fields.dof_count)

        # An initial stress acts as a line moment, and carries some of each resultant.
        on_rotation, on_strains = np.split(group.within(self._second_order), [3], axis=-1)
        load[..., 3:6] -= on_rotation
        on_strains = np.pad(
            on_strains, ((0, 0), (0, 0), (0, group.energy.fields.strain_count - RIGID))
        )
        # So may a user's form.
        on_strains -= group.within(self.loading.on_strains)
        if "stiffness" in group.forms:
            of_forms = self._of_forms(group)
            load += of_forms[..., MOTION]
            on_strains -= of_forms[..., STRAIN]
            levers = levers + self._levers_of_panels(group)
        # Statics cannot split the torque, so Saint-Venant's comes from the strains.
        saint_venant = (self._elastic(group, TSV) + on_strains[..., TSV])[..., None]

        def carried(unique_index: Array, chunk: slice) -> Array:
            segments, start = group.segments[unique_index], -on_ends[chunk, 0, :, None]
            return segments.resultants(start, load[chunk, ..., None], saint_venant[chunk])[..., 0]

        resultants = group.by_element(carried)
        resultants -= on_strains
        if group.solid and group.energy.warps:  # its stresses split the torque, and give B
            of_stresses = group.solid.resultants(self.solids[group])
            resultants[..., TSV] += resultants[..., TW] - of_stresses[..., TW]
            resultants[..., [B, TW]] = of_stresses[..., [B, TW]]
        if self._stress is None:
            for row in self.system.strategy.from_strains:
                resultants[..., row] = self._elastic(group, row)
        return Forces(resultants, levers, on_ends)

    @cached_property
    def _second_order(self) -> Array:
        """(Gauss point, 9) the forces of the initial stress on the rotation and on the strains."""
        forces = np.zeros((self.system.point_count, len(self.system.fields.geometric_rows)))
        if self._stress is not None:
            shape = self._imperfection + self._amplified * self.state
            for group in self.system.groups:
                forces[group.points] = self._stress.forces(group, shape)
        return forces

    def _elastic(self, group: ElementGroup, resultant: int) -> Array:
        """(element, point) one resultant from the strains, by the section's law."""
        law = group.energy.stiffness[:, :, resultant : resultant + 1]
        found = group.values(law @ group.shapes.strain, self.state)
        if (free_strain := group.within(self.loading.free_strain)).any():
            found -= group.pointwise(law, free_strain)
        return found[..., 0]

    def _motion(self, group: ElementGroup) -> Array:
        """(element, point, dof). A plain element's is completed from the exact resultants.

        The strains that its functions lack are integrated, with both of its ends kept at rest.
        """
        fields, shapes, energy = group.energy.fields, group.shapes, group.energy
        motion = group.values(shapes.motion, self.state)
        is_complete = group.enrichment >= _EXACT_FROM or not self.system.element.equilibrated
        if is_complete or group.solid or group.is_bedded or not self.is_balanced:
            return motion
        resultants = group.within(self._forces.resultants)
        elastic = group.values(shapes.strain, self.state)
        elastic -= group.within(self.loading.free_strain)
        determinate = ~np.isin(np.arange(fields.strain_count), [TSV, B, TW] * energy.warps)
        width = shapes.nodal_size // 2

        def completion(unique_index: Array, chunk: slice) -> Array:
            exact = np.matvec(energy.compliance[unique_index], resultants[chunk])
            missing = (exact - elastic[chunk]) * determinate
            at_rest = np.zeros((len(unique_index), fields.dof_count, 1))
            inside, end, _ = group.segments[unique_index].motion(at_rest, missing[..., None])
            of_end = shapes.motion[unique_index, ..., width : 2 * width] @ end[:, None, :width]
            return (inside - of_end)[..., 0]

        return motion + group.by_element(completion)
