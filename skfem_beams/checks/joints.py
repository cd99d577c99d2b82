"""Joints and supports that do not act as they look."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from ..doubts import Doubt
from ..fields import RIGID, WARP
from ..numerics import outer
from ..structure.frame import ENDS
from .rules import model_rule

if TYPE_CHECKING:
    from ..model.model import Model


@model_rule
def ambiguous_axes(model: Model) -> Iterator[Doubt]:
    """Found while the loads and supports are put on their nodes."""
    yield from model.cases.joint_nodes.doubts


@model_rule
def warping_through_hinges(model: Model) -> Iterator[Doubt]:
    """A hinge cuts the flanges, which are what carries warping."""
    frame, joint_nodes = model.frame, model.cases.joint_nodes
    constraints = model.cases.supports.constraints
    if not len(frame.hinges[0]):
        return
    hinged = (frame.released & (frame.end_springs == 0))[..., 4:6].any(axis=-1)  # in ry or rz
    rigidly = joint_nodes.passes_warping & ~frame.released[..., WARP]
    # An end is restrained if another end, or a hold, shares the warping of its joint node.
    sharing = joint_nodes.of_end[joint_nodes.passes_warping]
    restraints = np.bincount(sharing, minlength=len(joint_nodes))
    holds_warping = (constraints.row[:, WARP] != 0) & (constraints.stiffness == np.inf)
    restraints[constraints.node[holds_warping]] += 1
    through = hinged & rigidly & frame.open[:, None] & (restraints[joint_nodes.of_end] > 1)
    for member, end in np.argwhere(through & ~joint_nodes.detailed):
        text = (
            f"{frame.label(member)} has a hinge at node {frame.members[member].nodes[-end]!r}, but "
            'its warping is still restrained there; add "warp" to its releases'
        )
        yield Doubt("warping-through-hinge", frame.label(member), text)


@model_rule
def idle_releases(model: Model) -> Iterator[Doubt]:
    """In a plane model, a hinge that frees only what the plane holds anyway."""
    frame = model.frame
    if not frame.plane:
        return
    member, end = frame.hinges
    to_global = frame.fields.rotation(frame.end_axes[member, end])
    moves_in_plane = np.abs(np.delete(to_global[:, :RIGID], frame.out_of_plane, axis=1)).max(axis=1)
    acts = (frame.released[member, end] & (moves_in_plane > 1e-6)).any(axis=1)
    for idle in np.flatnonzero(~acts):
        rotation = frame.fields.dofs[3 + moves_in_plane[idle, 3:RIGID].argmax()]
        text = (
            f"the releases at the {ENDS[end[idle]]} of {frame.label(member[idle])} act out of the "
            f"plane {frame.plane!r}, and do nothing; its hinge in that plane is {rotation}"
        )
        yield Doubt("out-of-plane", frame.label(member[idle]), text)


@model_rule
def idle_springs(model: Model) -> Iterator[Doubt]:
    """A spring on a motion that is also held, or prescribed, acts beside the hold."""
    frame, fields, joint_nodes = model.frame, model.frame.fields, model.cases.joint_nodes
    constraints = model.cases.supports.constraints
    holds = constraints.where(constraints.stiffness == np.inf)
    springs = constraints.where(constraints.stiffness < np.inf)
    springs = springs.where((springs.stiffness > 0) & np.isin(springs.node, holds.node))
    if not len(springs.node):
        return

    def unit_rows(rows: Array) -> Array:
        rows = rows * (1 / fields.dof_scales(frame.size))
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    # A spring is idle if its row lies in the span of the rows that are held at its node.
    hold_rows, spring_rows = unit_rows(holds.row), unit_rows(springs.row)
    products = np.zeros((len(joint_nodes), fields.dof_count, fields.dof_count))
    np.add.at(products, holds.node, outer(hold_rows, hold_rows))
    onto_held = products[springs.node] @ np.linalg.pinv(products[springs.node], 1e-12)
    idle = np.linalg.norm(spring_rows - np.matvec(onto_held, spring_rows), axis=1) < 1e-6
    for joint_node, row in zip(springs.node[idle], spring_rows[idle], strict=True):
        node = f"node {frame.joint_names[joint_nodes.joint[joint_node]]!r}"
        dof = fields.dofs[np.abs(row).argmax()]
        text = (
            f"the spring on {dof} at {node} does nothing, since a hold "
            "or a displacement fixes that motion; for a spring on ground that sinks, remove the "
            "displacement and load the node with the stiffness times it"
        )
        yield Doubt("idle-spring", node, text)


@model_rule
def held_twists(model: Model) -> Iterator[Doubt]:
    """A hold on the twist of a joist also clamps the girder that it is joined to."""
    frame = model.frame
    along = [own for own in model.tables.supports if not own.is_at_points]
    holds = [
        own for own in along if "fork" in own.hold or ("rx" in own.hold and own.axes == "local")
    ]
    if not holds or frame.plane:
        return
    tangents = frame.lines.axes[:, :, 0]
    is_level = (np.abs(tangents[:, 2]) < 0.2) & ~frame.truss
    # Each joint with a member that is continuous in bending there.
    member, end = np.nonzero(~frame.released[:, :, 4])
    joints = np.concatenate([frame.ends[member, end], frame.on_spans.point, frame.crossings.point])
    bent = np.concatenate([member, frame.on_spans.line, frame.crossings.line])
    clamped = [own.node for own in model.tables.supports if "clamped" in own.hold]
    is_free = ~np.isin(joints, [frame.joint(name) for names in clamped for name in names])
    for joist in dict.fromkeys(number for own in holds for number in frame.chosen(own.member)):
        at_ends = np.isin(joints, frame.ends[joist][~frame.released[joist, :, 3]])
        is_across = np.abs(tangents[bent] @ tangents[joist]) < 0.7
        for girder in bent[at_ends & is_across & is_free & is_level[bent] & is_level[joist]][:1]:
            remark = (
                f"its twist is held all along, and so it clamps the bending of "
                f"{frame.label(girder)}; release rx at its ends, or hold only uy"
            )
            yield Doubt.of("held-twist", frame.label(joist), remark)
