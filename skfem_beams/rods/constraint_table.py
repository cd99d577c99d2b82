"""The supports, hinges and offsets of a model as rows of one table, for a frame of rods.

Each row holds one motion of a node, rigidly or by a spring, to another node or to the ground.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._typing import Array
from ..assembly.line_supports import line_support_rows
from ..assembly.loads import Loading
from ..fields import BEAM, RIGID, WARP
from ..numerics import LobattoRule, scattered
from ..solvers.elimination import eliminate
from ..structure.supports import Constraints, LineSupport
from ..structure.ties import Body
from .nodes import GROUND, NO_DOF, RodGroup, RodNodes


class ConstraintTable(NamedTuple):
    """Arrays with a row for each constraint.

    Attributes
    ----------
    base, node
        The `node` is held to the `base`, which may be the ground.
    direction
        (constraint, dof) in global axes, which turn with the base.
    arm
        (constraint, 3) from the node to where the constraint acts.
    stiffness
        Infinite for a hold.
    reaction, joints
        (constraint, 2) the fractions of its force that count in the reactions of two joints.
    member
        Along which it runs; else −1.
    warping_sign
        With which the warping of the base is passed on.
    """

    base: Array
    node: Array
    direction: Array
    arm: Array
    stiffness: Array
    reaction: Array
    joints: Array
    member: Array
    warping_sign: Array


def constraint_table(
    nodes: RodNodes, fixed: Loading, scaled: Loading
) -> tuple[ConstraintTable, Array]:
    """The constraints that do something, and (2, constraint) their fixed and scaled motions."""
    system, frame = nodes.system, nodes.system.frame
    supports, idle = system.supports.constraints, system.supports.idle
    joint_nodes = system.cases.joint_nodes
    # A support at a node names the same joint twice, with half of its force each time.
    tables = [_grounded(supports, joint_nodes.joint[supports.node, None], 0.5)]
    if len(idle.node):
        unit_rows = idle.row / np.abs(idle.row).max(axis=1, keepdims=True)
        tables.append(_grounded(idle._replace(row=unit_rows), 0, 0.0))
    if frame.released.any() or nodes.hinged.any() or (joint_nodes.warping_sign < 0).any():
        tables.append(_hinges(nodes))
    tables += [_tie(node, body) for node, body in nodes.bodies.items()]
    for group in nodes.groups:
        tables += _line_supports(nodes, group)
    table = ConstraintTable(*map(np.concatenate, zip(*tables, strict=True)))

    motions, count = np.zeros((2, len(table.node))), len(supports.node)
    motions[:, :count] = fixed.displacements[:count], scaled.displacements[:count]

    can_move = (nodes.dofs[table.node] != NO_DOF) | table.arm.any(axis=1, keepdims=True)
    acts = (table.stiffness > 0) & (np.abs(table.direction * can_move).max(axis=1) > 1e-9)
    kept = acts & ~_repeated(nodes, table, motions)
    return ConstraintTable(*(column[kept] for column in table)), motions[:, kept]


def _grounded(
    constraints: Constraints, joints: Array | int, reaction: Array | float, member: Array | int = -1
) -> ConstraintTable:
    """The rows of some constraints of the linear model, which hold nodes to the ground."""
    ones = np.ones((len(constraints.node), 2), int)
    return ConstraintTable(
        base=GROUND * ones[:, 0],
        node=constraints.node,
        direction=np.matvec(BEAM.rigid_link(-constraints.arm).mT, constraints.row),
        arm=constraints.arm,
        stiffness=constraints.stiffness,
        reaction=reaction * ones,
        joints=joints * ones,
        member=member * ones[:, 0],
        warping_sign=ones[:, 0],
    )


def _hinges(nodes: RodNodes) -> ConstraintTable:
    """A row for each local DOF of a member's end that is neither free nor shared with its joint."""
    frame, joint_nodes = nodes.system.frame, nodes.system.cases.joint_nodes
    stiffness = np.where(frame.released, frame.end_springs, np.inf)
    stiffness[~nodes.hinged, :RIGID] = 0
    stiffness[~frame.released[..., WARP] & (joint_nodes.warping_sign > 0), WARP] = 0
    member, end, dof = np.nonzero(stiffness)
    count = len(member)
    return ConstraintTable(
        base=joint_nodes.of_end[member, end],
        node=nodes.ends[member, end],
        direction=BEAM.rotation(frame.end_axes[member, end])[np.arange(count), :, dof],
        arm=np.zeros((count, 3)),
        stiffness=stiffness[member, end, dof],
        reaction=np.zeros((count, 2), int),
        joints=np.zeros((count, 2), int),
        member=np.full(count, -1),
        warping_sign=joint_nodes.warping_sign[member, end],
    )


def _tie(node: int, body: Body) -> ConstraintTable:
    """A row for each tied DOF of each joint, which is held to the `node` of their body."""
    joints = np.repeat(body.joints, len(body.dofs))
    rows = np.tile(np.eye(BEAM.dof_count)[body.dofs], (len(body.joints), 1))
    table = _grounded(Constraints.holding(joints, rows), 0, 0.0)
    return table._replace(base=np.full(len(joints), node))


def _line_supports(nodes: RodNodes, group: RodGroup) -> Iterator[ConstraintTable]:
    """A support along a member acts on each node of each of its elements."""
    frame, supports = nodes.system.frame, nodes.system.supports
    of_plane = [LineSupport(dof, "global", None, np.inf) for dof in frame.out_of_plane]
    of_group = supports.line_supports[supports.line_supports_of[group.member[0]]]
    line_supports = [support for support in of_group if support not in of_plane]
    if not line_supports:
        return
    lobatto = group.lobatto
    xi, axes = group.xi(lobatto.points), nodes.axes[group.nodes]
    local = line_support_rows(frame, line_supports, group.member, xi)

    at_member_ends = np.abs(xi[:, [0, -1]] - [0, 1]) < 1e-12
    reaction = (at_member_ends[:, None] * _concentrated(lobatto)).reshape(-1, 2)
    joints = np.repeat(frame.ends[group.member], len(lobatto.points), axis=0)
    members = np.repeat(group.member, len(lobatto.points))
    lengths = np.outer(group.length, lobatto.weights).ravel()
    for number, support in enumerate(line_supports):
        rows = np.matvec(BEAM.rotation(axes), local.rows[:, :, number]).reshape(-1, BEAM.dof_count)
        arms = np.matvec(axes, local.arms[:, :, number]).reshape(-1, 3)
        constraints = Constraints(group.nodes.ravel(), rows, arms, support.stiffness * lengths)
        yield _grounded(constraints, joints, reaction * local.held[number], members)


def _concentrated(lobatto: LobattoRule) -> Array:
    """(node, end) from a hold's forces on an element's nodes to the point force at each end.

    That is what an end node takes beyond the force per length, extrapolated from the inner nodes.
    """
    polynomials = legendre.legvander(2 * lobatto.points - 1, len(lobatto.points) - 3)
    to_start = polynomials[0] @ np.linalg.inv(polynomials[1:-1])
    distributed = to_start * lobatto.weights[0] / lobatto.weights[1:-1]
    at_start = np.concatenate([[1], -distributed, [0]])
    return np.column_stack([at_start, at_start[::-1]])


def _repeated(nodes: RodNodes, table: ConstraintTable, motions: Array) -> Array:
    """(constraint,) the holds that say nothing new at small motions, like a held flange at a fork.

    At large ones they would still constrain the product of two rotations, and so clamp one of them.
    Holds on rotations give way first, so that a flange stays held right to its end.
    """
    held, repeated = np.flatnonzero(np.isinf(table.stiffness)), np.zeros(len(table.node), bool)
    if not table.arm[held].any():
        return repeated
    held = held[np.argsort(~table.direction[held, :3].any(axis=1), kind="stable")]
    base, node = table.base[held], table.node[held]
    direction, arm = table.direction[held], table.arm[held]

    # The linear constraints, each on the DOFs of its node and of its base.
    arm_of_base = arm + nodes.points[node] - nodes.points[base]
    on_node = np.matvec(BEAM.rigid_link(arm).mT, direction)
    on_base = -np.matvec(BEAM.rigid_link(arm_of_base).mT, direction)
    dofs_of_base = np.where(base[:, None] == GROUND, NO_DOF, nodes.dofs[base])
    matrix = scattered(
        np.hstack([on_node, on_base])[:, None],
        np.arange(len(held))[:, None],
        np.hstack([nodes.dofs[node], dofs_of_base]),
        (len(held), nodes.motion_count),
    )
    sizes = nodes.system.frame.size ** -nodes.power.astype(float)
    relations = eliminate(matrix, sizes, np.zeros(len(sizes), bool)).relations
    values = motions[:, held].T
    agree = (np.abs(relations @ values) <= 1e-7 * (abs(relations) @ np.abs(values))).all(axis=1)
    repeated[held] = (relations.diagonal() != 0) & agree
    return repeated
