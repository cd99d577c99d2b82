"""The DOFs of a meshed frame, and the *connectivity*: the sparse map from them to the state.

The state, which `system` describes, is redundant: a member's end moves with its joint, and an
element deforms by the motion of its two mesh nodes. The DOFs are the independent numbers behind
it, before any support acts. In their order, they are

1. the six rigid motions of each joint, in global axes;
2. the amplitudes, such as warping, of each joint node;
3. the release DOFs: the motion of a member's end beyond that of its joint, in local axes;
4. the motions of the mesh nodes inside the members, in local axes;
5. the amplitudes of the elements' interior functions, less those that a line support fixes;
6. in deformable members, those of the section's modes: at the mesh nodes, and then inside.

A joint on a span has none, since it moves with its mesh node. If other members meet there, that
mesh node counts among the joints. Each step below makes some rows of the connectivity, as a sparse
array with a column for each DOF.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from ..errors import InputError
from ..fields import RIGID
from ..numerics import scattered
from ..structure.load_cases import Cases
from .groups import ElementGroup
from .mesh import MemberMesh
from .node_modes import NodeModes
from .solids import SolidElements


class Dofs:
    """The numbering of the DOFs, and the connectivity: state = connectivity @ DOFs."""

    def __init__(self, cases: Cases, mesh: MemberMesh, groups: Sequence[ElementGroup]) -> None:
        frame, joint_nodes = cases.frame, cases.joint_nodes
        self.joint_nodes = joint_nodes
        """Where the members meet."""
        self.mesh = mesh
        """The mesh nodes along the members."""
        self.fields = frame.fields
        """The DOFs of one node."""
        self.groups = groups
        """The elements."""
        self.count = 0
        """Of all DOFs."""

        # Tables (node, dof) of DOF numbers, with −1 where there is none.
        independent = ~np.isin(np.arange(len(joint_nodes)), frame.on_spans.point)
        of_joints = self._new(np.repeat(independent[: len(frame.points), None], RIGID, axis=1))
        of_amplitudes = self._new(joint_nodes.amplitudes & independent[:, None])
        of_joint_nodes = np.hstack([of_joints[joint_nodes.joint], of_amplitudes])
        is_inner = (mesh.node_xi % 1 > 0)[:, None] & frame.has_dof[mesh.node_member]
        spans = frame.inner_joints
        met = np.concatenate(
            [frame.ends.ravel(), frame.crossings.point, *cases.supports.ties[:3:2]]
        )
        spans = spans.where(np.isin(spans.point, met))
        is_shared = np.isin(np.arange(len(is_inner)), mesh.node_at(spans.line, spans.xi))[:, None]
        of_shared_nodes = self._new(is_inner & is_shared)
        self.joint_count = self.count
        """How many belong to joints and joint nodes. They come first."""
        of_releases = self._new(frame.released[frame.hinges])
        of_inner_nodes = np.maximum(of_shared_nodes, self._new(is_inner & ~is_shared))
        of_interiors = [self._new(_free_interior(group)) for group in groups]
        solids = {number: group.solid for number, group in enumerate(groups) if group.solid}
        if solids:
            node_modes = NodeModes(cases.faces, mesh, groups)
            of_node_modes = self._new(node_modes.free)
            of_inner_modes = {number: self._new(_inner_modes(solids[number])) for number in solids}

        self._powers = np.zeros(self.count)
        """(DOF,) the power of length that makes a displacement of it; zero for interior ones."""
        for numbers in (of_joint_nodes, of_releases, of_inner_nodes):
            node, dof = np.nonzero(numbers >= 0)
            self._powers[numbers[node, dof]] = np.take(self.fields.dof_powers, dof)

        joint_motion = self._selection(of_joint_nodes)
        releases = self._selection(of_releases)
        inner_dofs = self._selection(of_inner_nodes)
        mesh_motion = inner_dofs + self._member_ends(joint_motion) + self._across_releases(releases)
        mesh_motion = self._along_short_elements(mesh_motion)
        on_spans = self._joints_on_spans()
        if np.isin(frame.ends, frame.on_spans.point).any():  # and the ends there follow in turn
            passed_on = self._along_short_elements(self._member_ends(on_spans))
            mesh_motion = _with_followers(mesh_motion, passed_on)
        joint_motion = joint_motion + on_spans @ mesh_motion
        natural = [
            self._with_interior(group, self._nodal(group, mesh_motion, inner_dofs), numbers)
            for group, numbers in zip(groups, of_interiors, strict=True)
        ]
        if solids:
            at_nodes = node_modes.spliced(self._selection(of_node_modes))
            for number, numbers in of_inner_modes.items():
                of_ends = (
                    self._modes_of_ends(groups[number], node_modes, at_nodes.shape[0]) @ at_nodes
                )
                natural[number] = (
                    _spread(groups[number]) @ natural[number] + of_ends + self._selection(numbers)
                )
        self.connectivity = sparse.vstack(
            [*natural, joint_motion, mesh_motion, releases], format="csr"
        )
        """(state, DOF) sparse."""

    @property
    def sizes(self) -> Array:
        """(DOF,) a typical size of each, for a unit displacement."""
        return self.joint_nodes.frame.size**-self._powers

    def _new(self, wanted: Array) -> Array:
        """Number a DOF for each entry that is true; the rest get −1."""
        numbers = np.where(wanted, self.count + np.cumsum(wanted).reshape(wanted.shape) - 1, -1)
        self.count += int(wanted.sum())
        return numbers

    def _selection(self, numbers: Array) -> Sparse:
        """(entry, DOF) picks for each entry of a table the DOF that it numbers, if any."""
        is_dof = numbers.ravel() >= 0
        starts = np.append(0, is_dof.cumsum()).astype(np.int32)
        entries = np.ones(starts[-1]), numbers.ravel()[is_dof].astype(np.int32), starts
        return sparse.csr_array(entries, shape=(numbers.size, self.count))

    def _member_ends(self, joint_motion: Sparse) -> Sparse:
        """(mesh node × dof, DOF) an end moves with its joint node."""
        fields, joint_nodes, frame = self.fields, self.joint_nodes, self.joint_nodes.frame
        ends, height = self.mesh.end_nodes, fields.dof_count * len(self.mesh.node_xi)

        links = fields.rotation(frame.end_axes.mT) @ fields.rigid_link(frame.offsets)
        passed = joint_nodes.passes_warping * joint_nodes.warping_sign
        links[..., RIGID:, RIGID:] *= passed[..., None, None]
        from_joints = scattered(
            links.reshape(-1, *links.shape[2:]),
            fields.rows_of(ends.ravel()),
            fields.rows_of(joint_nodes.of_end.ravel()),
            (height, joint_motion.shape[0]),
        )
        return from_joints @ joint_motion

    def _across_releases(self, releases: Sparse) -> Sparse:
        """(mesh node × dof, DOF) and besides by its release DOFs."""
        rows = self.fields.rows_of(self.mesh.end_nodes[self.joint_nodes.frame.hinges]).ravel()
        shape = self.fields.dof_count * len(self.mesh.node_xi), len(rows)
        return (
            sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape) @ releases
        )

    def _joints_on_spans(self) -> Sparse:
        """(joint node × dof, mesh node × dof) such a joint has the motion of its mesh node."""
        fields, joint_nodes = self.fields, self.joint_nodes
        spans, of_joint = joint_nodes.frame.on_spans, np.full(len(joint_nodes), -1)
        of_joint[spans.point] = np.arange(len(spans.point))
        (nodes,) = np.nonzero(of_joint[joint_nodes.joint] >= 0)
        point, member, xi, _ = spans.where(of_joint[joint_nodes.joint[nodes]])
        to_global = fields.rotation(joint_nodes.frame.lines.at(member, xi)[0])
        to_global[nodes != point, RIGID:] = 0  # the members that end there warp by themselves
        columns = fields.rows_of(self.mesh.node_at(member, xi))
        shape = fields.dof_count * len(joint_nodes), fields.dof_count * len(self.mesh.node_xi)
        return scattered(to_global, fields.rows_of(nodes), columns, shape)

    def _along_short_elements(self, mesh_motion: Sparse) -> Sparse:
        """(mesh node × dof, DOF) a node across a very short element follows its neighbour.

        Its DOFs are then what it moves besides. So the element's stiffness stays off the other
        DOFs, whose digits it would swamp. Of the two nodes, the one that is further from the
        member's longest element leads.
        """
        mesh, shape = self.mesh, (mesh_motion.shape[0],) * 2
        following = sparse.csr_array(shape)
        for group in self.groups:
            side = mesh.short[group.elements]
            if (short := side != 0).any():
                start_node, start_leads = mesh.first[group.elements[short]], side[short] > 0
                transfer = group.transfer(group.unique_index[short])
                transfer[~start_leads] = np.linalg.inv(transfer[~start_leads])
                width = transfer.shape[-1]
                follower = self.fields.rows_of(start_node + start_leads)[:, :width]
                leader = self.fields.rows_of(start_node + ~start_leads)[:, :width]
                following += scattered(transfer, follower, leader, shape)
        return _with_followers(mesh_motion, following)

    def _nodal(self, group: ElementGroup, mesh_motion: Sparse, inner_dofs: Sparse) -> Sparse:
        """(element × function, DOF) the motion of each start, and the deformation of each end.

        The rows of the interior functions are left empty.
        """
        mesh, rows_of = self.mesh, self.fields.rows_of
        size, width = group.shapes.nodal_size, group.shapes.nodal_size // 2
        rows = np.arange(group.rows.size).reshape(group.rows.shape)
        shape = rows.size, mesh_motion.shape[0]
        start_node, side = mesh.first[group.elements], mesh.short[group.elements]
        short = side != 0

        both_ends = np.hstack([rows_of(start_node), rows_of(start_node + 1)])
        filled = np.where(short[:, None] & (np.arange(size) >= width), -1, rows[:, :size])
        from_ends = scattered(group.shapes.nodal, filled, both_ends, shape, group.unique_index)
        nodal = from_ends @ mesh_motion
        if short.any():
            # A short element deforms by its follower's DOFs alone, with no difference to round.
            start_leads = side[short] > 0
            from_follower = -group.transfer(group.unique_index[short])
            from_follower[start_leads] = np.eye(width)
            follower = rows_of(start_node[short] + start_leads)[:, :width]
            nodal += scattered(from_follower, rows[short, width:size], follower, shape) @ inner_dofs
        return nodal

    def _with_interior(self, group: ElementGroup, nodal: Sparse, numbers: Array) -> Sparse:
        """(element × function, DOF) `nodal`, with the rows of the interior functions filled in.

        `numbers` (element, interior function) are their DOFs.
        """
        size, restraint = group.shapes.nodal_size, group.restraint
        if restraint is None:
            return nodal + self._selection(np.pad(numbers, ((0, 0), (size, 0)), constant_values=-1))
        # A hold along the element makes some of them follow the nodal functions.
        rows = np.arange(group.rows.size).reshape(group.rows.shape)
        nodal_rows, interior_rows = rows[:, :size], rows[:, size:]
        following = scattered(
            restraint.following[group.unique_index], interior_rows, nodal_rows, (rows.size,) * 2
        )
        free = scattered(
            restraint.remaining[group.unique_index], interior_rows, numbers, nodal.shape
        )
        return nodal + following @ nodal + free

    def _modes_of_ends(self, group: ElementGroup, node_modes: NodeModes, count: int) -> Sparse:
        """(row of the group, amplitude) the first two polynomials have those of the two ends."""
        assert group.solid is not None
        rows = group.solid.rows[:, :2, group.solid.energy.modes.beam_count :] - group.rows[0, 0]
        columns = node_modes.rows((self.mesh.first[group.elements, None] + np.arange(2)).ravel())
        entries = np.ones(rows.size), (rows.ravel(), columns.ravel())
        return sparse.csr_array(entries, shape=(group.row_count, count))


def _with_followers(motion: Sparse, following: Sparse) -> Sparse:
    """For chains of nodes that follow each other: (1 + F)(1 + F²)(1 + F⁴)... = 1 + F + F² + ..."""
    for _ in range(32):
        if not following.nnz:
            return motion
        motion, following = motion + following @ motion, following @ following
    raise InputError("some members end on each other in a ring, too near their ends; split one")


def _inner_modes(solid: SolidElements) -> Array:
    """(element, polynomial, field) the bubbles of the section's modes."""
    wanted = np.zeros(solid.rows.shape, bool)
    wanted[:, 2:, solid.energy.modes.beam_count :] = True
    return wanted


def _spread(group: ElementGroup) -> Sparse:
    """(row of the group, beam function) puts those in their places among the modes."""
    return sparse.eye_array(group.row_count, format="csc")[
        :, (group.rows - group.rows[0, 0]).ravel()
    ].tocsr()


def _free_interior(group: ElementGroup) -> Array:
    """(element, interior function) those that get a DOF."""
    if group.restraint is not None:
        return group.restraint.free[group.unique_index]
    return np.ones((len(group.unique_index), group.shapes.size - group.shapes.nodal_size), bool)
