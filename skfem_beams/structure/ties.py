"""Nodes that move together: equal DOFs, floors that are rigid in their plane, and rigid bodies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..errors import Faults, InputError
from ..fields import RIGID
from ..numerics import outer
from ..schema.tables import Tie
from .frame import Frame

_OUT_OF_PLANE = 1e-3  # of a floor's size


class Body(NamedTuple):
    """The joints of one tie. The first leads."""

    joints: Array
    dofs: list[int]
    """The global ones that are tied."""
    is_rigid: bool
    """Whether a rotation of the body moves its joints; if not, their DOFs are just equal."""


class TieRows(NamedTuple):
    """Each says that row · (motion of node) = leader_row · (motion of leader)."""

    node: Array
    row: Array
    """(tie, dof)."""
    leader: Array
    leader_row: Array
    """(tie, dof)."""
    levers: Array
    """(tie, 3, 3) F aᵀ on the leader, for a unit force of the tie on the node."""

    @classmethod
    def joined(cls, size: int, *parts: "TieRows") -> "TieRows":
        """One after the other. `size` is the length of a row."""
        nodes, rows = np.zeros(0, int), np.zeros((0, size))
        none = nodes, rows, nodes, rows, np.zeros((0, 3, 3))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))


def bodies_of(frame: Frame, ties: Sequence[Tie], faults: Faults) -> list[Body]:
    """One for each of the model's `ties`."""
    bodies = []
    for number, tie in enumerate(ties):
        with faults.at(f"ties[{number}]"):
            joints = np.array(list(dict.fromkeys(map(frame.joint, tie.nodes))))
            if len(joints) < 2:
                raise InputError("its nodes coincide, and so are one node; use releases there")
            dofs = [frame.fields.dofs.index(name) for name in tie.equal] or list(range(RIGID))
            if isinstance(tie.rigid, str):
                dofs = _in_plane(frame, joints, tie.rigid)
            bodies.append(Body(joints, sorted(set(dofs)), bool(tie.rigid)))
    return bodies


def rows_of(frame: Frame, body: Body) -> TieRows:
    """Every other joint follows the first."""
    leader, *others = body.joints
    node, dof = np.repeat(others, len(body.dofs)), np.tile(body.dofs, len(others))
    arm = (frame.points[node] - frame.points[leader]) * body.is_rigid
    row = np.eye(frame.fields.dof_count)[dof]
    is_tied = np.isin(np.arange(frame.fields.dof_count), body.dofs)
    levers = -outer(row[:, :3], arm)
    if body.is_rigid and len(body.dofs) < RIGID:
        # A floor turns about its normal alone, and these levers act on that rotation alone.
        levers = np.trace(levers, axis1=1, axis2=2)[:, None, None] * np.diag(0.5 - is_tied[3:RIGID])
    leader_row = np.vecmat(row, frame.fields.rigid_link(arm)) * is_tied
    return TieRows(node, row, np.full(len(node), leader), leader_row, levers)


def _in_plane(frame: Frame, joints: Array, plane: str) -> list[int]:
    """The DOFs of a floor."""
    (normal,) = (axis for axis in range(3) if "xyz"[axis] not in plane)
    points = frame.points[joints]
    gaps = np.abs(points[:, normal] - np.median(points[:, normal]))
    if gaps.max() > _OUT_OF_PLANE * np.ptp(points, axis=0).max():
        raise InputError(
            f"node {frame.joint_names[joints[gaps.argmax()]]!r} is {gaps.max():.3g} out of the "
            f"plane {plane!r} of the others; give each floor its own tie"
        )
    return [*(axis for axis in range(3) if axis != normal), 3 + normal]
