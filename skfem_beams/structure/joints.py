"""Which member ends warp together, and where on a joint a load, support or mass acts.

Where ends are listed flat, an end has the number 2 × member + end.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..doubts import Doubt
from ..errors import Faults, InputError
from ..fields import RIGID, WARP, FieldSet
from ..numerics import components, ranks
from ..schema.tables import Attached, Joint
from ..sections.anisotropic.solid_section import WallPoint
from .frame import Frame

IN_LINE = np.cos(np.radians(5))
"""Members whose axes meet at a smaller kink than this are one run."""
_GLOBAL, _NO_ARM = np.eye(3), np.zeros(3)


class Site(NamedTuple):
    """Where something acts on the section of a deformable member."""

    member: int
    xi: float
    point: WallPoint | None
    """None if it is spread over the whole section."""
    from_joint: Array = np.eye(RIGID)
    """(6, 6) from the motion of the joint there to that of the member's axis, in local axes."""

    def local(self, loads: Array) -> Array:
        """(..., 6) about the axis and in local axes, from `loads` (..., dof) on the joint."""
        return loads[..., :RIGID] @ np.linalg.inv(self.from_joint)


class RigidOffset(NamedTuple):
    """A point that is rigidly joined to a joint, with the axes in which its vectors are given."""

    joint: int
    joint_nodes: list[int]
    """Those of the joint whose warping is meant."""
    axes: Array
    """(3, 3) as columns."""
    arm: Array
    """(3,) from the joint to the point, in global axes."""
    fields: FieldSet
    site: Site | None = None
    """None unless it acts on a deformable member."""
    warping: Array = _NO_ARM
    """(3,) the displacement of the point for a unit of the warping of `node`, in global axes."""

    @property
    def node(self) -> int:
        """The joint node whose DOFs move it."""
        return self.joint_nodes[0] if self.warping.any() else self.joint

    def motion(self, axes: Array | None = None) -> Array:
        """(dof, dof) from the DOFs of the joint to those of the point, in its or other `axes`."""
        from_global = self.fields.rotation((self.axes if axes is None else axes).T)
        link = self.fields.rigid_link(self.arm)
        link[:3, WARP] = self.warping
        return from_global @ link


class JointNodes:
    """A *joint node* has the six DOFs of a joint, and one warping that its member ends share.

    The first joint nodes are numbered as the joints. A corner has one more for each further run
    of members, since runs that meet at an angle warp separately unless the user says otherwise.
    """

    detailed: Array
    """(member, end) those whose joint the user has described."""

    def __init__(self, frame: Frame, joints: Sequence[Joint], faults: Faults) -> None:
        self.frame = frame
        """Whose joints these are."""
        self.doubts: list[Doubt] = []
        """They gather as supports, masses and loads ask for their `rigid_offsets`."""
        attached = ~frame.released[..., WARP] | (frame.end_springs[..., WARP] > 0)
        self.passes_warping = attached & frame.warps[:, None]
        """(member, end) those that pass a bimoment to their joint node."""
        ends = np.flatnonzero(self.passes_warping)
        group, sign = self._warping_groups(ends, joints, faults)
        self.warping_sign = sign
        """(member, end) −1 where an end takes the warping of its joint node reversed; else 1."""

        # The first group at a joint takes the joint's number, and the others get new ones.
        _, first_end, group_of_end = np.unique(group[ends], return_index=True, return_inverse=True)
        joint_of_group = frame.ends.ravel()[ends[first_end]]
        first_at_joint = np.unique(joint_of_group, return_index=True)[1]
        # On a span, the member that passes through has taken it.
        first_at_joint = first_at_joint[
            ~np.isin(joint_of_group[first_at_joint], frame.on_spans.point)
        ]
        further = np.delete(np.arange(len(joint_of_group)), first_at_joint)
        node_of_group = joint_of_group.copy()
        node_of_group[further] = len(frame.points) + np.arange(len(further))

        self.joint = np.append(np.arange(len(frame.points)), joint_of_group[further])
        """(joint node,) its joint."""
        self.of_end = frame.ends.copy()
        """(member, end) the joint nodes."""
        self.of_end.flat[ends] = node_of_group[group_of_end]
        self.warps = np.isin(np.arange(len(self.joint)), node_of_group)
        """(joint node,) whether it has a DOF of warping."""
        self.warps[frame.on_spans.point] = frame.warps[frame.on_spans.line]

    @property
    def amplitudes(self) -> Array:
        """(joint node, amplitude) those that it has. Ends share all as they share the warping."""
        frame, spans = self.frame, self.frame.on_spans
        found = np.zeros((len(self), frame.fields.dof_count - RIGID), bool)
        member, end = np.nonzero(self.passes_warping)
        np.logical_or.at(found, self.of_end[member, end], frame.has_dof[member, RIGID:])
        found[spans.point] = frame.has_dof[spans.line, RIGID:]
        return found

    def __len__(self) -> int:
        return len(self.joint)

    def warping_at(self, offset: RigidOffset) -> list[int]:
        """The joint nodes whose warping a load or a support at this point acts on."""
        return [joint_node for joint_node in offset.joint_nodes if self.warps[joint_node]]

    def rigid_offsets(self, entry: Attached) -> Iterator[RigidOffset]:
        """Where a load, support or mass acts, at each of its nodes."""
        frame = self.frame
        for joint in dict.fromkeys(map(frame.joint, entry.node)):
            ends = self._ends(joint, entry)
            passing = [joint for _, xi in self._members(joint, entry) if 0 < xi < 1]
            joint_nodes = list(dict.fromkeys([*self.of_end.flat[ends].tolist(), *passing])) or [
                joint
            ]
            axes, arm = _GLOBAL, _NO_ARM
            if entry.axes == "local":
                axes = self.member_axes(joint, entry, 'axes = "local"', columns=3)
            elif entry.axes != "global":
                axes = np.array(entry.axes)
            if entry.at is not None:
                arm = self._arm(joint, entry)
            if entry.offset is not None:
                arm = arm + axes @ entry.offset
            found = RigidOffset(
                joint, joint_nodes, axes, arm, frame.fields, self._site(joint, entry)
            )
            yield self._warping(found, entry) if getattr(entry, "warps", None) else found

    def _warping(self, offset: RigidOffset, entry: Attached) -> RigidOffset:
        """The same point, which now also moves by ω times the warping of its member."""
        frame, node, sign = self.frame, offset.joint, 1
        member, xi = self.section_of(offset.joint, entry)
        assert entry.at is not None
        if not (omega := frame.warping_at(member, xi, entry.at)):
            return offset
        if xi in (0, 1):
            node, sign = self.of_end[member, int(xi)], self.warping_sign[member, int(xi)]
        is_joined = xi in (0, 1) or member in frame.on_spans.line[frame.on_spans.point == node]
        if not is_joined or (xi in (0, 1) and frame.released[member, int(xi), WARP]):
            raise InputError(
                f"the warping of {frame.label(member)} is free of that node; for warps, use a "
                "position on the member"
            )
        warping = sign * omega * frame.axes_at(member, xi)[:, 0]
        return offset._replace(joint_nodes=[int(node)], warping=warping)

    def _site(self, joint: int, entry: Attached) -> Site | None:
        """On the member whose section `at` means; without `at`, on the first deformable one."""
        frame = self.frame
        if not frame.deformable.any():
            return None
        locations = (
            self._members(joint, entry) if entry.at is None else self._beams(joint, entry, "at")[:1]
        )
        for member, xi in locations:
            if frame.deformable[member]:
                offset = frame.offsets[member, int(xi)] * (xi in (0, 1))
                link = frame.fields.rotation(frame.axes_at(member, xi).T) @ frame.fields.rigid_link(
                    offset
                )
                return Site(member, xi, frame.wall_point(member, entry.at), link[:RIGID, :RIGID])
        return None

    def section_of(self, joint: int, entry: Attached) -> tuple[int, float]:
        """The member at a joint whose section an entry's `at` means, and the xi there."""
        return self._beams(joint, entry, "at")[0]

    def member_axes(self, joint: int, entry: Attached, word: str, columns: int) -> Array:
        """(3, 3) the axes of the first member at a joint, which the user's `word` asks for.

        It is a doubt if the others differ in the first `columns`. A tangent alone may be reversed.
        """
        locations = self._beams(joint, entry, word)
        first, *others = (self.frame.axes_at(*location) for location in locations)
        for other in others:
            cosines = np.sum(first * other, axis=0)[:columns]
            if (np.abs(cosines) if columns == 1 else cosines).min() < IN_LINE:
                self._doubt(joint, locations[0][0], word)
        return first

    def _arm(self, joint: int, entry: Attached) -> Array:
        """(3,) from a joint to the point `at` of its first member's section, in global axes."""
        frame, locations = self.frame, self._beams(joint, entry, "at")
        member, xi = map(np.array, zip(*locations, strict=True))
        axes = np.array([frame.axes_at(*location) for location in locations])
        arms = np.matvec(axes, frame.arms(entry.at, member, xi.astype(float)))
        # An offset across the member moves its section; one along it only shortens the member.
        tangent, at_end = axes[..., 0], xi % 1 == 0
        offset = frame.offsets[member, xi.astype(int)] * at_end[:, None]
        arms += offset - tangent * np.sum(tangent * offset, axis=1, keepdims=True)
        if np.abs(arms - arms[0]).max() > 0.1 * np.abs(arms).max():
            self._doubt(joint, locations[0][0], "at")
        return arms[0]

    def _members(self, joint: int, entry: Attached | Joint) -> list[tuple[int, float]]:
        """The (member, xi) at a joint that an entry means."""
        locations = self.frame.members_at[joint]
        if entry.member:
            chosen = self.frame.chosen(entry.member)
            locations = [(member, xi) for member, xi in locations if member in chosen]
            if not locations:
                name = self.frame.joint_names[joint]
                raise InputError(f"member {entry.member[0]!r} does not end at node {name!r}")
        return locations

    def _ends(self, joint: int, entry: Attached | Joint) -> list[int]:
        """The flat numbers of the member ends among `_members`."""
        return [2 * member + int(xi) for member, xi in self._members(joint, entry) if xi in (0, 1)]

    def _beams(self, joint: int, entry: Attached, word: str) -> list[tuple[int, float]]:
        """The beams among `_members`, or the truss bars if there are no beams."""
        if not (locations := self._members(joint, entry)):
            name = self.frame.joint_names[joint]
            raise InputError(f"{word} refers to a member, but none ends at node {name!r}")
        beams = [(member, xi) for member, xi in locations if not self.frame.truss[member]]
        return beams or locations

    def _doubt(self, joint: int, member: int, word: str) -> None:
        node = f"node {self.frame.joint_names[joint]!r}"
        text = (
            f"{word} at {node} differs between its members, and is taken from "
            f"{self.frame.label(member)}; add the key member to choose"
        )
        self.doubts.append(Doubt("ambiguous-axes", node, text))

    def _warping_groups(
        self, ends: Array, joints: Sequence[Joint], faults: Faults
    ) -> tuple[Array, Array]:
        """The group (2 × member,) with which each end warps, and its sign (member, end) in it.

        Of the `ends` that pass warping, those in line are one group, unless `joints` differ.
        """
        frame = self.frame
        self.detailed = np.zeros(frame.ends.shape, bool)
        free = np.zeros(frame.ends.size, bool)
        shared: list[tuple[int, int]] = []
        opposed: list[tuple[int, int, list[int]]] = []
        for number, entry in enumerate(joints):
            with faults.at(f"joints[{number}]"):
                for joint in map(frame.joint, entry.node):
                    named = self._ends(joint, entry)
                    warping = [end for end in named if self.passes_warping.flat[end]]
                    self.detailed.flat[named] = True
                    free[warping] |= entry.warping == "free"
                    if entry.warping == "shared":
                        shared += [(warping[0], other) for other in warping[1:]]
                    elif entry.warping == "opposite" and len(warping) > 1:
                        opposed.append((number, joint, warping))

        pairs = np.vstack([self.runs(ends[~free[ends]]), np.array(shared, int).reshape(-1, 2)])
        group, sign = components(frame.ends.size, *pairs.T), np.ones(frame.ends.size)
        for number, joint, warping in opposed:
            with faults.at(f"joints[{number}]"):
                if len(runs := list(dict.fromkeys(group[warping]))) != 2:
                    raise InputError(
                        f'"opposite" joins two members at an angle, but node '
                        f"{frame.joint_names[joint]!r} has {len(runs)} that warp by themselves; "
                        "name the two in member"
                    )
                first, second = sorted(runs)
                sign[group == second] *= -1
                group[group == second] = first
        return group, sign.reshape(-1, 2)

    def runs(self, ends: Array) -> Array:
        """(pair, 2) those of the member `ends`, by their flat numbers, that meet in line."""
        joint_of = self.frame.ends.ravel()
        ends = ends[np.argsort(joint_of[ends], kind="stable")]
        # Pair each end with every later one at the same joint.
        past_joint = np.searchsorted(joint_of[ends], joint_of[ends], "right")
        later = past_joint - np.arange(len(ends)) - 1
        first = np.repeat(np.arange(len(ends)), later)
        pairs = np.column_stack([ends[first], ends[first + 1 + ranks(later)]])

        outward = self.frame.outward.reshape(-1, 3)
        cosines = np.sum(outward[pairs[:, 0]] * outward[pairs[:, 1]], axis=1)
        return pairs[-cosines > IN_LINE]
