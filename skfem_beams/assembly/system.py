"""One mesh of a model, assembled: what every analysis works on.

Three vectors describe a motion of the frame. From the longest to the shortest:

The *state* has all generalised coordinates, and is redundant. It lists

1. the natural coordinates of each element, at `ElementGroup.rows`: the motion of its start, the
   deformation of its end beyond that, and the amplitudes of its interior functions;
2. the motion of each node, at `System.node_rows`: the joint nodes in global axes, and then the
   mesh nodes in local ones;
3. the motion across each released end, at `System.release_rows`.

Every element, spring, mass and load has rows of its own there, so the stiffness K and the mass are
block diagonal. And a rigid motion strains no element, whatever the rounding.

The *DOFs* are independent, but not yet supported. The *connectivity* (see `dofs`) joins the
elements to their nodes: state = connectivity @ DOFs.

The *free DOFs* are those left when each hold has eliminated one. The *transformation* T is the
connectivity times that elimination: state = T @ free DOFs, plus the `settled` state if supports
move. For a load vector f on the state (see `loads`), the solver solves Tᵀ K T x = Tᵀ f.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from ..errors import AnalysisError, InputError, MechanismError
from ..fields import RIGID
from ..numerics import BlockMatrix, Stack, block_diagonal, scattered, without_noise
from ..solvers.elimination import Elimination, eliminate
from ..solvers.factor import NotDefinite
from ..solvers.linear import Solver
from ..solvers.substructures import FrameSolver, SolidSolver
from ..structure.joints import Site
from ..structure.load_cases import Cases
from ..structure.supports import Constraints
from ..structure.ties import TieRows
from .dofs import Dofs
from .groups import ElementGroup, make_groups
from .mesh import MemberMesh
from .strategy import Strategy

_SIX = np.arange(RIGID)[None]
_MANY_POINTS = 600  # from which dense blocks are faster than sparse ones


class System:
    """A model on one mesh, with the `enrichment` (member,) of its elements.

    The `level` of refinement sets the modes of deformable sections. Matrices are on the state,
    and are worked out when they are first needed.
    """

    def __init__(
        self,
        cases: Cases,
        coarse: MemberMesh,
        mesh: MemberMesh,
        strategy: Strategy,
        enrichment: Array,
        level: int = 0,
    ) -> None:
        frame, supports = cases.frame, cases.supports
        self.cases = cases
        """The loads, apart from any mesh."""
        self.supports = supports
        """With the masses at the joints."""
        self.frame = frame
        """The joints and the members."""
        self.fields = frame.fields
        """The DOFs of a node, and the strains of a section."""
        self.coarse = coarse
        """The model's first mesh, which all its systems have in common."""
        self.mesh = mesh
        """This system's: `coarse`, or a refinement of it."""
        self.strategy = strategy
        """How the element reaches its answer."""
        self.element = strategy.element
        """That of the beams."""
        self.groups = list(make_groups(supports, mesh, strategy, enrichment, level))
        """The elements, in the order of their rows in the state."""
        for group in self.groups:
            strategy.check_line_supports(group)

        natural_count = sum(group.row_count for group in self.groups)
        node_count, hinge_count = len(cases.joint_nodes) + len(mesh.node_xi), len(frame.hinges[0])
        self.size = natural_count + self.fields.dof_count * (node_count + hinge_count)
        """The length of the state."""
        rows = np.arange(natural_count, self.size).reshape(-1, self.fields.dof_count)
        self.node_rows = rows[:node_count]
        """(node, dof) in the state. The joint nodes come first, and then the mesh nodes."""
        self.release_rows = rows[node_count:]
        """(hinge, dof) in the state, in the order of `Frame.hinges`."""
        self.point_count = sum(group.points.size for group in self.groups)
        """Of the Gauss points of all elements."""

        self.ties = TieRows.joined(self.fields.dof_count, supports.ties, self._crossings())
        """The user's, and those of members that cross at a joint."""
        grounded = Constraints.joined(
            supports.constraints, supports.plane, *self._line_support_constraints()
        )
        self.tied = len(grounded.node) + np.arange(len(self.ties.node))
        """(tie,) their numbers among the constraints."""
        self.constraints = Constraints.joined(
            grounded, Constraints.holding(*self.ties[:2]), supports.idle
        )
        """The user's come first, so that they take the reactions that another hold could share."""
        self.held = self.constraints.stiffness == np.inf
        """(constraint,) whether it is a hold, and not a spring."""
        self.slack = np.zeros(len(frame.names), bool)
        """(member,) the one-way bars that are left out."""
        self.lifted: Sequence[int] = ()
        """The numbers of the one-way constraints that are left out."""
        self.opposed = ""
        """A remark on bracing that is slack in both directions, if there is any."""

    def without(self, bars: Array, constraints: Array) -> "System":
        """The same mesh, in which these `bars` are slack and these `constraints` have let go."""
        other = copy(self)  # which leaves the solver behind
        vars(other).pop("stiffness", None)
        other.slack, other.lifted = np.isin(np.arange(len(self.slack)), bars), constraints.tolist()
        if len(constraints):
            stiffness = self.constraints.stiffness.copy()
            stiffness[constraints] = 0
            other.constraints = self.constraints._replace(stiffness=stiffness)
            other.held = stiffness == np.inf
            for name in ("elimination", "transformation"):
                vars(other).pop(name, None)
        return other

    @property
    def left_out(self) -> tuple[str, ...]:
        """The names of the slack bars, and of the supports that have let go, such as "B.uz"."""
        bars = (self.frame.names[bar] for bar in np.flatnonzero(self.slack))
        return *bars, *(self.supports.one_way[constraint].label for constraint in self.lifted)

    def __getstate__(self) -> dict[str, object]:
        """The factors are large, and are made again when they are needed."""
        return {name: value for name, value in vars(self).items() if name != "solver"}

    def node_number(self, mesh_node: Array) -> Array:
        """The numbers of mesh nodes among all nodes, as in `node_rows`."""
        return len(self.cases.joint_nodes) + mesh_node

    @cached_property
    def dofs(self) -> Dofs:
        """Their numbering, and the connectivity."""
        return Dofs(self.cases, self.mesh, self.groups)

    @cached_property
    def constraint_motion(self) -> Sparse:
        """(constraint, state) from the state to the motion of each constraint."""
        numbers = np.arange(len(self.held))[:, None]
        columns = self.node_rows[self.constraints.node]
        shape = len(numbers), self.size
        motion = scattered(self.constraints.row[:, None], numbers, columns, shape)
        if len(self.tied):
            leaders = self.node_rows[self.ties.leader]
            motion -= scattered(self.ties.leader_row[:, None], self.tied[:, None], leaders, shape)
        for constraint, site in self.supports.on_sections.items():
            row = site.local(self.constraints.row[constraint])
            motion += scattered(
                row[None, None], numbers[[constraint]], _SIX, (shape[0], RIGID)
            ) @ self.at_site(site)
        return motion

    def group_of(self, element: Array) -> tuple[ElementGroup, int]:
        """The group of one element, and its place in that."""
        group = next(group for group in self.groups if element in group.elements)
        return group, int(np.searchsorted(group.elements, element))

    def at_site(self, site: Site) -> Sparse:
        """(6, state) how far a site moves beyond the section's rigid fit, about the axis."""
        member, xi = np.array(site.member), np.array(site.xi)
        group, index = self.group_of(self.mesh.element(member, xi))
        assert group.solid is not None
        modes, rows = group.solid.energy.modes, group.solid.rows[index, int(site.xi == 1)].copy()
        node = self.node_number(self.mesh.node_at(member, xi))
        rows[: modes.beam_count] = self.node_rows[node, : modes.beam_count]
        return scattered(
            modes.fit(site.point)[None, :, RIGID:], _SIX, rows[None, RIGID:], (RIGID, self.size)
        )

    @cached_property
    def reaction_rows(self) -> tuple[Array, Array]:
        """Where the force in each constraint counts as a reaction, and as what.

        Returns the joint (constraint,), or −1 inside a member, and the reaction (constraint, dof)
        of a unit force. A hold along a member counts at that member's ends.
        """
        fields, frame, joint_nodes = self.fields, self.frame, self.cases.joint_nodes
        node, end_nodes = self.constraints.node, self.node_number(self.mesh.end_nodes)
        joint_of_node = np.full(len(self.node_rows), -1)
        joint_of_node[: len(joint_nodes)] = joint_nodes.joint
        joint_of_node[end_nodes] = frame.ends
        joint, rows = joint_of_node[node], self.constraints.row.copy()
        joint[self.tied] = -1

        # Those on a member's end are in local axes, and about that end.
        on_ends = np.flatnonzero((joint >= 0) & (node >= len(joint_nodes)))
        member, end = np.divmod(np.searchsorted(end_nodes.ravel(), node[on_ends]), 2)
        to_global = fields.rotation(frame.end_axes[member, end])
        to_joint = fields.rigid_link(frame.offsets[member, end]).mT @ to_global
        rows[on_ends] = np.matvec(to_joint, rows[on_ends])
        return joint, rows

    @cached_property
    def elimination(self) -> Elimination:
        """Of one DOF for each hold; by preference one inside a member."""
        dofs = self.dofs
        preferred = np.arange(dofs.count) >= dofs.joint_count
        matrix = self.constraint_motion[self.held] @ dofs.connectivity
        if len(self.tied):  # the followers, so that a floor does not fill its table
            preferred |= np.bincount(matrix.indices, minlength=dofs.count) == 1
        return eliminate(matrix, dofs.sizes, preferred)

    @cached_property
    def transformation(self) -> Sparse:
        """(state, free DOF) T, whose columns span the states that the holds allow."""
        return self.dofs.connectivity @ self.elimination.transformation

    @cached_property
    def stiffness(self) -> Sparse:
        """(state, state) of elements, foundations, and the springs at supports and releases."""

        def of_group(group: ElementGroup) -> Array:
            if group.solid is not None:
                return group.solid.stiffness() + group.padded(group.foundation)
            strain = group.shapes.strain
            blocks = group.segments.product(strain, group.energy.stiffness, strain)
            return blocks + group.foundation

        springs = self.constraint_motion[~self.held]
        at_supports = (
            springs.T @ sparse.diags_array(self.constraints.stiffness[~self.held]) @ springs
        )
        end_springs = self.frame.end_springs[self.frame.hinges]
        at_hinges = end_springs[:, None] * np.eye(self.fields.dof_count)
        at_nodes = at_supports + self.on_rows(at_hinges, self.release_rows)
        return self._of_distinct(of_group, at_nodes, self.slack)

    @cached_property
    def mass(self) -> Sparse:
        """(state, state). Members without a density have no mass here; see `massless`."""

        def of_group(group: ElementGroup) -> Array:
            if group.solid is not None:
                return group.solid.mass() + group.padded(group.of_forms("mass"))
            motion = group.shapes.motion
            blocks = group.segments.product(motion, np.nan_to_num(group.energy.mass), motion)
            return blocks + group.of_forms("mass")

        nodes, masses = self.node_masses
        mass = self.on_rows(masses, self.node_rows[nodes])
        for site, about_joint in self.supports.masses_on_sections:  # they move with their walls
            joint = self.frame.joint_at(site.member, site.xi)
            rigid = scattered(
                np.eye(RIGID)[None], _SIX, self.node_rows[[joint], :RIGID], (RIGID, self.size)
            )
            beyond = sparse.csr_array(np.linalg.inv(site.from_joint)) @ self.at_site(site)
            half = beyond.T @ sparse.csr_array(about_joint) @ (rigid + beyond / 2)
            mass += half + half.T
        return self._of_distinct(of_group, mass)

    @cached_property
    def node_masses(self) -> tuple[Array, Array]:
        """The nodes (n,) that have a mass, and its matrix (n, dof, dof) in their axes."""
        nodes, masses = np.arange(len(self.frame.points)), self.supports.masses
        if on_members := self.supports.member_masses:
            member, xi, matrices = map(np.array, zip(*on_members, strict=True))
            nodes = np.append(nodes, self.node_number(self.mesh.node_at(member, xi)))
            masses = np.concatenate([masses, matrices])
        return nodes, masses

    @cached_property
    def added_mass(self) -> Sparse:
        """(state, state) the part of `mass` that is the user's forms, or masses along members."""

        def of_group(group: ElementGroup) -> Array:
            size = group.row_count // len(group.elements)
            return np.zeros((len(group.segments.length), size, size)) + group.padded(
                group.of_forms("mass")
            )

        return self._of_distinct(of_group)

    @property
    def massless(self) -> Array:
        """The members whose sections have no density."""
        return np.flatnonzero(
            self.frame.per_member(lambda properties: np.isnan(properties.middle.mass).any(), bool)
        )

    @cached_property
    def solver(self) -> Solver:
        """The factorised stiffness, which may be that of a mechanism."""
        joints = int(np.sum(self.elimination.kept < self.dofs.joint_count))
        try:
            kind = SolidSolver if self.frame.deformable.any() else FrameSolver
            return kind(self.transformation, self.stiffness, joints)
        except NotDefinite:
            if not self.supports.forms.of("stiffness"):
                raise
            raise AnalysisError(
                "with its forms the structure is unstable: their stiffness is negative in some "
                "motion, and larger than that of the members; check their signs"
            ) from None

    def sound_solver(self) -> Solver:
        """`solver`, or a `MechanismError` if the structure is a mechanism."""
        if self.solver.free_motion is not None:
            raise self.mechanism(self.solver.transformation @ self.solver.free_motion)
        return self.solver

    def mechanism(self, state: Array) -> MechanismError:
        """The error that names what moves most in a state that strains nothing."""
        fields, frame, mesh = self.fields, self.frame, self.mesh
        units = fields.dof_scales(frame.size / 100) * (np.arange(fields.dof_count) < RIGID)
        amounts = np.abs(state[self.node_rows]) * units
        of_joints = amounts[: len(frame.points)]
        of_mesh_nodes = amounts[len(self.cases.joint_nodes) :]
        of_mesh_nodes[frame.truss[mesh.node_member]] = 0
        if of_joints.max() > 1e-6 * of_mesh_nodes.max(initial=0):
            joint, dof = np.unravel_index(of_joints.argmax(), of_joints.shape)
            moving = f"node {frame.joint_names[joint]!r} can move in {fields.dofs[dof]}"
        else:
            mesh_node, dof = np.unravel_index(of_mesh_nodes.argmax(), of_mesh_nodes.shape)
            member = mesh.node_member[mesh_node]
            node = frame.members[member].nodes[-int(mesh.node_xi[mesh_node] > 0.5)]
            label = frame.label(member)
            moving = f"{label} can move at node {node!r} in its own {fields.dofs[dof]}"
        return MechanismError(
            f"the structure is a mechanism: {moving} without straining anything; add a support "
            "or a member, or remove a release"
        )

    def settled(self, displacements: Array) -> Array:
        """(state,) one in which each hold has its entry of `displacements` (constraint,)."""
        given, relations = displacements[self.held], self.elimination.relations
        # Holds that repeat one another must agree.
        clash = np.abs(relations @ given) > 1e-7 * (abs(relations) @ np.abs(given))
        for hold in np.flatnonzero(clash):
            involved = relations[[hold]].indices
            largest = involved[np.abs(given[involved]).argmax()]
            joint_node = self.constraints.node[self.held][largest]
            name = self.frame.joint_names[self.cases.joint_nodes.joint[joint_node]]
            raise InputError(f"the displacement at node {name!r} contradicts another hold there")
        return self.dofs.connectivity @ (self.elimination.inverse @ given)

    def constraint_forces(self, state: Array, residual: Array) -> Array:
        """(constraint,) the force that each puts on the structure.

        A spring's comes from the `state`, and a hold's from the `residual` K state − f.
        """
        forces = -np.where(self.held, 0, self.constraints.stiffness) * (
            self.constraint_motion @ state
        )
        forces[self.held] = self.elimination.inverse.T @ (self.dofs.connectivity.T @ residual)
        return forces

    def rigid(self, motion: Array) -> Array:
        """(state,) of a rigid `motion` (6,), in global axes about the mean of the joints."""
        fields, frame, mesh = self.fields, self.frame, self.mesh
        joint_nodes = self.cases.joint_nodes
        axes, mesh_points = frame.lines.at(mesh.node_member, mesh.node_xi)
        arms = np.vstack([frame.points[joint_nodes.joint], mesh_points]) - frame.points.mean(axis=0)
        of_nodes = fields.rigid_link(arms)[..., :RIGID] @ motion
        of_mesh_nodes = np.matvec(fields.rotation(axes.mT), of_nodes[len(joint_nodes) :])
        of_nodes[len(joint_nodes) :] = of_mesh_nodes

        state = np.zeros(self.size)
        state[self.node_rows] = of_nodes
        for group in self.groups:  # an element moves with its start, and does not deform
            state[group.rows[:, :RIGID]] = of_mesh_nodes[mesh.first[group.elements], :RIGID]
        return state

    def on_elements(
        self,
        blocks: Iterable[Array],
        at_nodes: Sparse | None = None,
        *,
        distinct: bool = False,
        slack: Array | None = None,
        full: bool = False,
    ) -> Sparse:
        """(state, state) from the blocks (element, row, row) of each group, and one `at_nodes`.

        The blocks may be those of the `distinct` elements alone. A solid's stay dense, and so do
        those of many beams if they are `full`. Those of `slack` (member,) bars are left out.
        """
        full = full and not self.frame.deformable.any() and self.point_count >= _MANY_POINTS
        rest = sparse.csr_array((self.size,) * 2 if at_nodes is None else at_nodes)
        stacks, of_beams, rows = [], [], []
        for group, own in zip(self.groups, blocks, strict=True):
            index = group.unique_index if distinct else np.arange(len(own))
            if group.solid:
                stacks.append(
                    Stack(int(group.rows[0, 0]), own, index, group.solid.rows[0, :2].size)
                )
            elif full and group.restraint is None and group.shapes.size > group.shapes.nodal_size:
                first, bound = int(group.rows[0, 0]), group.shapes.nodal_size
                stacks.append(Stack(first, own, index, bound, is_small=True))
            else:
                if slack is not None and group.element is None:  # they pick a block of zeros
                    own = np.concatenate([own, 0 * own[:1]])
                    index = np.where(slack[self.mesh.member[group.elements]], -1, index)
                of_beams.append((own, index))
                rows.append(group.rows.ravel())
        if of_beams:
            placed, diagonal = np.concatenate(rows, dtype=np.int32), block_diagonal(*of_beams)
            starts = np.zeros(self.size + 1, diagonal.indptr.dtype)
            starts[placed + 1] = np.diff(diagonal.indptr)
            columns = placed[diagonal.indices] if stacks else diagonal.indices
            compressed = diagonal.data, columns, starts.cumsum(dtype=starts.dtype)
            elements = sparse.csr_array(compressed, rest.shape)
            rest = elements + rest if rest.nnz else elements
        return BlockMatrix(stacks, rest) if stacks else rest

    def on_rows(self, blocks: Array, rows: Array) -> Sparse:
        """(state, state) the sum of `blocks` (block, n, n), each on its `rows` (block, n)."""
        return scattered(blocks, rows, rows, (self.size, self.size))

    def _of_distinct(
        self,
        blocks: Callable[[ElementGroup], Array],
        at_nodes: Sparse | None = None,
        slack: Array | None = None,
    ) -> Sparse:
        """(state, state) from the `blocks` (segment, function, function) of each group."""
        pruned = (
            blocks(group) if group.solid else without_noise(blocks(group), 1e-15)
            for group in self.groups
        )
        return self.on_elements(pruned, at_nodes, distinct=True, slack=slack)

    def _crossings(self) -> TieRows:
        """The mesh node of each further member through a joint moves rigidly with that joint."""
        joint, member, xi, _ = self.frame.crossings
        axes, points = self.frame.lines.at(member, xi)
        links = self.fields.rotation(axes.mT) @ self.fields.rigid_link(
            points - self.frame.points[joint]
        )
        nodes, count = self.node_number(self.mesh.node_at(member, xi)), self.fields.dof_count
        rows = np.tile(np.eye(RIGID, count), (len(joint), 1))
        leader_rows, levers = links[:, :RIGID].reshape(-1, count), np.zeros((len(rows), 3, 3))
        return TieRows(nodes.repeat(RIGID), rows, joint.repeat(RIGID), leader_rows, levers)

    def _line_support_constraints(self) -> Iterable[Constraints]:
        """The holds along members, at the start of each element and at the end of each member."""
        for group in self.groups:
            if group.restraint and group.restraint.held.any():
                rows, arms = group.restraint.at_ends()
                rows, arms = rows[group.unique_index], arms[group.unique_index]
                mesh_nodes = self.mesh.first[group.elements, None] + np.arange(2)
                wanted = (np.arange(2) == 0) | (self.mesh.node_xi[mesh_nodes] == 1)
                element, end, hold = np.nonzero(wanted[..., None] & rows.any(axis=-1))
                constraints = Constraints.holding(
                    self.node_number(mesh_nodes[element, end]), rows[element, end, hold]
                )
                yield constraints._replace(arm=arms[element, end, hold])
