"""The nodes of a frame of rods, each with a position, a rotation and a warping, and their DOFs."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..assembly.groups import ElementGroup
from ..assembly.system import System
from ..elements.proximity import NearLines
from ..fields import BEAM, RIGID, WARP, N
from ..forms.coefficients import MOTION
from ..numerics import GaussRule, gauss_rule, lobatto_rule
from ..structure.ties import Body

GROUND = -1
"""The last node, which never moves."""
NO_DOF = -1
"""The number of a DOF that does not exist. The last entry of a state's vector stays zero for it."""
FACTOR = -2
"""Where the load factor is in a state's vector."""
_MORE_DEGREES = 4  # than the linear element has interior functions


class State(NamedTuple):
    """Where a frame stands, what forces it carries, and under how much load."""

    vector: Array
    """(dof + 2,) the motions, the forces, the load factor and a zero.

    Rotations do not add up, so their entries are only the sums of the steps that were taken.
    """
    quaternions: Array
    """(node, 4) the rotations from the unloaded frame."""

    @property
    def factor(self) -> float:
        """On the scaled loads."""
        return float(self.vector[FACTOR])


class RodGroup:
    """The rod elements that stand for a group of `linear` ones.

    Each has its nodes at the points of a `lobatto` rule, and its strains at the points of a
    `gauss` rule, which has one point fewer. Data of the linear elements are at other Gauss points,
    called the linear points here.

    Attributes
    ----------
    member, length
        (element,).
    nodes
        (element, node) their numbers, from the start to the end.
    inner
        (element, node − 2) those between the ends, numbered from `first_inner`.
    """

    def __init__(self, system: System, linear: ElementGroup, first_inner: int) -> None:
        frame, mesh, elements = system.frame, system.mesh, linear.elements
        self.linear, self.member = linear, mesh.member[elements]
        self.is_bar = bool(frame.truss[self.member[0]])
        degree = 1 if self.is_bar else linear.enrichment + _MORE_DEGREES
        self.lobatto, self.gauss = lobatto_rule(degree), gauss_rule(degree)
        self.length = frame.lines.length[self.member] * mesh.extent[elements]
        start = system.node_number(mesh.first[elements])
        self.inner = first_inner + np.arange(len(start) * (degree - 1)).reshape(len(start), -1)
        self.nodes = np.column_stack([start, self.inner, start + 1])
        self._mesh, self._lines = mesh, frame.lines

    @property
    def linear_rule(self) -> GaussRule:
        """That of the linear points."""
        return self.linear.segments.rule

    def xi(self, within: Array) -> Array:
        """(element, point) along their members, of points (point,) from 0 to 1 in each element."""
        return self._mesh.xi(self.linear.elements, within)

    def geometry(self, within: Array) -> tuple[Array, Array]:
        """Unloaded axes (element, point, 3, 3) and positions (element, point, 3) at such points."""
        return self._lines.at(self.member[:, None], self.xi(within))

    @cached_property
    def linear_axes(self) -> Array:
        """(element, linear point, 3, 3) unloaded."""
        return self.geometry(self.linear_rule.points)[0]

    def at_gauss_points(self, values: Array) -> Array:
        """(n, point, ...) from `values` (n, linear point, ...). A bar takes their mean."""
        rule = self.linear_rule
        return _combined(rule.weights[None] if self.is_bar else _between(rule, self.gauss), values)

    def lumped(self, values: Array) -> Array:
        """(element, node, ...) what a field per length (element, linear point, ...) puts there."""
        rule = self.linear_rule
        weights = self.lobatto.interpolation(rule.points).T * rule.weights
        return _combined(self.length[:, None, None] * weights, values)

    def lumped_loads(self, line: Array) -> Array:
        """(element, node, dof) in global axes, of a local load (element, linear point, dof)."""
        to_global = BEAM.rotation(self.linear_axes)
        loads = self.lumped(np.matvec(to_global, line))
        if self.is_bar:  # an axial load goes to the ends as the bar stretches, which is unevenly
            rule = self.linear_rule
            displacement = self.flexibility_fractions / rule.weights @ rule.integral.T
            beyond_linear = displacement - rule.points
            shifted = self.length * ((line[..., N] * beyond_linear) @ rule.weights)
            loads += shifted[:, None, None] * [[-1], [1]] * to_global[:, :1, :, N]
        return loads

    @property
    def flexibility_fractions(self) -> Array:
        """(element, linear point) each point's fraction of the element's axial flexibility."""
        compliance = self.linear.energy.compliance[self.linear.unique_index, :, N, N]
        flexibility = compliance * self.linear_rule.weights
        return flexibility / flexibility.sum(axis=1, keepdims=True)


class RodNodes:
    """The joint nodes and mesh nodes of a system, the inner nodes of its rods, and the ground.

    It also hands out the numbers of the DOFs: first to the motions, and later to the forces.

    Attributes
    ----------
    points, axes
        (node, 3) and (node, 3, 3) in the unloaded frame.
    ends
        (member, end) the nodes at the ends of the members.
    hinged
        (member, end) those that constraints hold to their joints. The others share its DOFs.
    dofs
        (node, dof) their numbers, or `NO_DOF`. They are in global axes.
    motion_count, dof_count
        How many DOFs are motions, and how many have been numbered in all.
    power
        (motion,) 0 for a displacement, 1 for a rotation and 2 for a warping.
    """

    def __init__(self, system: System) -> None:
        frame, joint_nodes = system.frame, system.cases.joint_nodes
        self.system, self.dof_count = system, 0
        self.groups: list[RodGroup] = []
        count = len(system.node_rows)
        for linear in system.groups:
            self.groups.append(RodGroup(system, linear, count))
            count += self.groups[-1].inner.size

        self.bodies = dict(enumerate(_turning_apart(system.supports.bodies), count))
        """By a node of its own, each body that the joints of a tie are held to."""
        count += len(self.bodies)
        self.points = np.zeros((count + 1, 3))
        self.axes = np.tile(np.eye(3), (count + 1, 1, 1))
        self.points[: len(joint_nodes)] = frame.points[joint_nodes.joint]
        for node, body in self.bodies.items():
            self.points[node] = frame.points[body.joints].mean(axis=0)
        for group in self.groups:
            self.axes[group.nodes], self.points[group.nodes] = group.geometry(group.lobatto.points)

        self.ends = system.node_number(system.mesh.end_nodes)
        self.hinged = frame.released[..., :RIGID].any(axis=-1) | frame.offsets.any(axis=-1)
        shared = self._shared_with_joints()
        independent = self._independent(shared)
        self.dofs = self.numbered(independent)
        self.motion_count = self.dof_count
        self.power = np.array(BEAM.dof_powers)[np.nonzero(independent)[1]]

        # The other DOFs take the numbers of those that they follow.
        dofs, spans, crossings = self.dofs, frame.on_spans, frame.crossings
        dofs[spans.point] = dofs[self._on(spans)]
        dofs[self._on(crossings), :RIGID] = dofs[crossings.point, :RIGID]
        dofs[: len(joint_nodes), :RIGID] = dofs[joint_nodes.joint, :RIGID]
        dofs[self.ends] = np.where(shared, dofs[joint_nodes.of_end], dofs[self.ends])

    def _on(self, spans: NearLines) -> Array:
        return self.system.node_number(self.system.mesh.node_at(spans.line, spans.xi))

    def numbered(self, wanted: Array) -> Array:
        """The next free numbers where `wanted` is true, and `NO_DOF` elsewhere."""
        numbers = self.dof_count + np.cumsum(wanted).reshape(wanted.shape) - 1
        self.dof_count += int(wanted.sum())
        return np.where(wanted, numbers, NO_DOF)

    @cached_property
    def masses(self) -> Array:
        """(node, dof, dof) lumped, in the global axes of the unloaded frame."""
        masses = np.zeros((len(self.points), BEAM.dof_count, BEAM.dof_count))
        nodes, at_nodes = self.system.node_masses
        turn = BEAM.rotation(self.axes[nodes])
        np.add.at(masses, nodes, turn @ at_nodes @ turn.mT)
        for group in self.groups:
            to_global = BEAM.rotation(group.linear_axes)
            mass = np.nan_to_num(group.linear.energy.mass)[group.linear.unique_index]
            if (added := group.linear.forms.get("mass")) is not None:
                mass = mass + added[group.linear.unique_index][..., MOTION, MOTION]
            np.add.at(masses, group.nodes, group.lumped(to_global @ mass @ to_global.mT))
        return masses

    def _shared_with_joints(self) -> Array:
        """(member, end, dof) the DOFs of member ends that are simply those of their joint nodes."""
        frame, joint_nodes = self.system.frame, self.system.cases.joint_nodes
        shared = np.repeat(np.expand_dims(~self.hinged, -1), BEAM.dof_count, axis=-1)
        same_sign = joint_nodes.warping_sign > 0
        shared[..., WARP] = joint_nodes.passes_warping & ~frame.released[..., WARP] & same_sign
        return shared

    def _independent(self, shared: Array) -> Array:
        """(node, dof) the DOFs that exist, and that follow no other."""
        frame, joint_nodes = self.system.frame, self.system.cases.joint_nodes
        independent = np.ones((len(self.points), BEAM.dof_count), bool)
        for group in self.groups:
            independent[group.nodes, WARP] = group.linear.energy.warps
        independent[self.ends] &= ~shared
        independent[: len(joint_nodes), WARP] = joint_nodes.warps
        # The further nodes of a joint differ from its first in their warping alone.
        independent[len(frame.points) : len(joint_nodes), :RIGID] = False
        independent[frame.on_spans.point] = False
        independent[self._on(frame.crossings), :RIGID] = False
        for node, body in self.bodies.items():
            independent[node] = np.isin(np.arange(BEAM.dof_count), body.dofs)
        independent[GROUND] = False
        independent[:, frame.out_of_plane] = False
        return independent


def _turning_apart(bodies: Sequence[Body]) -> Iterator[Body]:
    """A body's rotation moves its joints, so equal rotations need one that holds nothing else."""
    for body in bodies:
        moving, turning = ([dof for dof in body.dofs if (dof < 3) == own] for own in (True, False))
        for dofs in [body.dofs] if body.is_rigid else filter(None, [moving, turning]):
            yield body._replace(dofs=dofs)


@cache
def _between(source: GaussRule, target: GaussRule) -> Array:
    return source.interpolation(target.points)


def _combined(weights: Array, values: Array) -> Array:
    """(n, i, ...) from `weights` (i, point) or (n, i, point), and `values` (n, point, ...)."""
    flat = weights @ values.reshape(*values.shape[:2], -1)
    return flat.reshape(*flat.shape[:2], *values.shape[2:])
