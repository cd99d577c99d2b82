"""Nodes and members that look joined but are not, and the like."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from ..doubts import Doubt
from ..elements.proximity import near_lines, near_points
from ..fields import MY, MZ
from ..numerics import components
from ..structure.frame import Frame
from .rules import model_rule
from .units import possible_units

if TYPE_CHECKING:
    from ..model.model import Model


_HAIR = 1e-5  # of the model's size
_PLUMB = np.sin(np.radians(3))


@model_rule
def near_nodes(model: Model) -> Iterator[Doubt]:
    """Nodes well within each other's sections. Two supported ones may be two bearings."""
    frame = model.frame
    reach = np.full(len(frame.points), np.inf)
    np.minimum.at(reach, frame.ends, _touching(frame)[:, None])
    reach[reach == np.inf] = _touching(frame).min(initial=frame.size)
    reach = np.maximum(reach * bool(frame.names), _HAIR * frame.size)
    first, second, gap = near_points(frame.points, reach)

    pairs = np.column_stack([first, second])
    as_number = [len(frame.points), 1]  # makes one number of a pair of joints
    linked = np.isin(pairs @ as_number, np.sort(frame.ends) @ as_number)
    bearings = np.isin(pairs, model.cases.supports.joints).all(axis=1)
    on_a_member = np.isin(pairs, [*frame.ends.flat, *frame.on_spans.point])
    along_a_span = on_a_member.all(axis=1) & np.isin(pairs, frame.on_spans.point).any(axis=1)
    both_used = np.isin(pairs, _used_joints(model)).all(axis=1)
    meant = (bearings | ~both_used) & (gap > _HAIR * frame.size)
    for body in model.cases.supports.bodies:
        linked |= np.isin(pairs, body.joints).all(axis=1)
    for pair in np.flatnonzero(~(linked | meant | along_a_span)):
        nodes = "nodes {!r} and {!r}".format(*(frame.joint_names[joint] for joint in pairs[pair]))
        text = (
            f"{nodes} are only {gap[pair]:.2g} apart and are not joined; use one of them for both"
        )
        yield Doubt("near-nodes", nodes, text)


@model_rule
def loose_ends(model: Model) -> Iterator[Doubt]:
    """A node that is in use, and lies on the span of a member that it is not joined to."""
    frame, used = model.frame, _used_joints(model)
    spans = frame.inner_joints
    used = np.setdiff1d(used, np.setdiff1d(spans.point, frame.ends))
    reach = _touching(frame)
    near = near_lines(frame.points[used], frame.lines, reach)
    joint, member = used[near.point], near.line
    from_end = np.minimum(near.xi, 1 - near.xi) * frame.lines.length[member]
    ends_there = (frame.ends[member] == joint[:, None]).any(axis=1)
    ends_there |= np.isin(joint + 1j * member, spans.point + 1j * spans.line)
    for pair in np.flatnonzero((from_end > reach[member]) & ~ends_there):
        node, x = _node(frame, joint[pair]), near.xi[pair] * frame.lines.length[member[pair]]
        text = (
            f"{node} lies on {frame.label(member[pair])}, {x:.4g} from its start, but is not "
            "joined to it; split the member there, or list that node among its nodes"
        )
        yield Doubt("loose-end", node, text)


@model_rule
def loose_parts(model: Model) -> Iterator[Doubt]:
    """Members that reach neither the rest of the structure nor a support."""
    frame, supports = model.frame, model.cases.supports
    spans, ties = frame.inner_joints, np.column_stack([supports.ties.node, supports.ties.leader])
    links = np.vstack([frame.ends, ties, np.column_stack([frame.ends[spans.line, 0], spans.point])])
    of_joint = components(len(frame.points), *links.T)
    of_member = of_joint[frame.ends[:, 0]]
    bodies, first, sizes = np.unique(of_member, return_index=True, return_counts=True)
    held = np.isin(bodies, np.append(of_joint[supports.joints], of_member[supports.along]))
    if len(bodies) and not held.any():  # a structure without supports is its largest body
        held[sizes.argmax()] = True
    for member, size in zip(first[~held], sizes[~held], strict=True):
        others = f", with {size - 1} more," * int(size > 1)
        text = (
            f"{frame.label(member)}{others} is not connected to the rest or to any support; "
            "join it, support it or remove it"
        )
        yield Doubt("loose-part", frame.label(member), text)


@model_rule
def unused_nodes(model: Model) -> Iterator[Doubt]:
    """A support or a mass that acts on nothing. Both together make an oscillator."""
    frame, supports = model.frame, model.cases.supports
    joints = np.arange(len(frame.points))
    tied = np.append(supports.ties.node, supports.ties.leader)
    alone = ~np.isin(joints, [*frame.ends.flat, *frame.on_spans.point, *tied])
    supported, heavy = np.isin(joints, supports.joints), supports.masses.any(axis=(1, 2))
    for joint in np.flatnonzero(alone & (supported != heavy)).tolist():
        text = (
            f"{_node(frame, joint)} has a {'support' if supported[joint] else 'mass'}, but no "
            "member ends there or passes through it; move it onto one"
        )
        yield Doubt("unused-node", _node(frame, joint), text)


@model_rule
def same_nodes(model: Model) -> Iterator[Doubt]:
    """Two supported nodes that coincide."""
    first: dict[int, str] = {}
    for name, joint in model.cases.supports.supported.items():
        if first.setdefault(joint, name) != name:
            nodes = f"nodes {first[joint]!r} and {name!r}"
            text = (
                f"{nodes} coincide, so they are one node, and {first[joint]!r} has its whole "
                "reaction; use one name, and releases if the members are not continuous there"
            )
            yield Doubt("same-node", nodes, text)


@model_rule
def members_twice(model: Model) -> Iterator[Doubt]:
    """Members on one line between the same nodes. A tendon beside its beam is meant."""
    frame, count = model.frame, len(model.frame.names)
    _, pair, sharing = np.unique(
        np.sort(frame.ends) @ [len(frame.points), 1], return_inverse=True, return_counts=True
    )
    earlier: dict[int, list[int]] = {}
    for member in np.arange(count)[sharing[pair] > 1]:
        for other in earlier.setdefault(pair[member], []):
            apart = np.linalg.norm(_middle(frame, member) - _middle(frame, other))
            if frame.truss[member] == frame.truss[other] and apart < _touching(frame)[member]:
                text = (
                    f"{frame.label(member)} lies on top of {frame.label(other)}, between the same "
                    "nodes, and both carry load; remove it if it is given twice"
                )
                yield Doubt("member-twice", frame.label(member), text)
                break
        earlier[pair[member]].append(member)


@model_rule
def off_plumb(model: Model) -> Iterator[Doubt]:
    """A column that leans by a hair takes its local z from that lean, and not from X."""
    frame = model.frame
    tangent, _, local_z = np.moveaxis(frame.lines.axes, -1, 0)
    lean = np.hypot(*tangent[:, :2].T)
    turn = np.degrees(np.arccos(local_z[:, 0].clip(-1, 1)))
    straight = ~frame.lines.is_curved
    for member in np.flatnonzero((lean < _PLUMB) & (turn > 5) & straight & ~frame.truss).tolist():
        properties = frame.properties(member)
        rigidity = properties.section(0).law.normal_stiffness[1:, 1:]
        round_section = np.ptp(np.linalg.eigvalsh(rigidity)) < 1e-2 * np.trace(rigidity)
        centred = not (properties.middle.shear_centre.any() or properties.middle.centroid.any())
        harmless = centred and (round_section or turn[member] > 175)
        if frame.members[member].up is None and not harmless:
            text = (
                f"{frame.label(member)} is off plumb by 1 in {1 / lean[member]:.0f}, which turns "
                f"its section by {turn[member]:.0f}° from that of a vertical member; set the key up"
            )
            yield Doubt("off-plumb", frame.label(member), text)


@model_rule
def weak_axes(model: Model) -> Iterator[Doubt]:
    """In a plane model, a section whose depth points out of the plane for want of `up`."""
    frame = model.frame
    if not frame.plane or not possible_units(model):
        return
    lies_flat = np.abs(frame.lines.axes[:, frame.out_of_plane[0], 2]) > 0.99
    if not lies_flat.any():
        return
    stiffness = frame.per_member(lambda properties: properties.middle.stiffness)
    about_y, about_z = stiffness[:, MY, MY], stiffness[:, MZ, MZ]
    # A far larger value is a placeholder for the axis that the plane does not use.
    is_deep = (about_y > 1.5 * about_z) & (about_y < 1e3 * about_z)
    for member in np.flatnonzero(lies_flat & is_deep).tolist():
        if frame.members[member].up is None:
            text = (
                f"{frame.label(member)} bends about its weak axis in the plane {frame.plane!r}, "
                f"which is {about_y[member] / about_z[member]:.3g} times softer, since its depth "
                'points out of that plane; set the key up, or use plane = "xz"'
            )
            yield Doubt("weak-axis", frame.label(member), text)


def _touching(frame: Frame) -> Array:
    """(member,) a distance that is small beside both its section and its length."""
    length = frame.lines.length
    return np.clip(frame.radii / 4, 5e-4 * length, 5e-3 * length) if frame.names else length


def _used_joints(model: Model) -> Array:
    """Those with a member, a support, a mass or a load."""
    supports = model.cases.supports
    on_nodes = [load.owner for loads in model.cases.loads.values() for load in loads.on_joint_nodes]
    loaded = model.cases.joint_nodes.joint[on_nodes]
    heavy = np.flatnonzero(supports.masses.any(axis=(1, 2)))
    return np.unique(np.concatenate([model.frame.ends.ravel(), supports.joints, heavy, loaded]))


def _middle(frame: Frame, member: int) -> Array:
    """(3,) where its centroid is, half way along."""
    axes, point = frame.lines.at(np.array(member), np.array(0.5))
    return point + axes[:, 1:] @ frame.properties(member).middle.centroid


def _node(frame: Frame, joint: int) -> str:
    return f"node {frame.joint_names[joint]!r}"
