"""The parts of a pattern load, each of which an envelope puts on or leaves off by itself."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from .._typing import Array
from .loads import Loads
from .supports import Supports

_ALONG = 0.5  # the cosine from which a support or a member takes a force


def pattern_parts(supports: Supports, loads: Loads) -> dict[str, Loads]:
    """By where they act: a node, a member, or a span of a member that runs over supports."""
    frame, parts = supports.frame, defaultdict[str, Loads](Loads)

    def on_member(member: int, cuts: Array, xi: float) -> Loads:
        span = f", span {np.searchsorted(cuts, xi) + 1}" * bool(len(cuts))
        return parts[frame.names[member] + span]

    for point in loads.on_joint_nodes:
        joint = supports.joint_nodes.joint[point.owner]
        parts[f"node {frame.joint_names[joint]}"].on_joint_nodes.append(point)
    for point in loads.on_members:
        cuts = _supported(
            supports, point.owner, frame.axes_at(point.owner, point.xi) @ point.load[:3]
        )
        on_member(point.owner, cuts, point.xi).on_members.append(point)
    for site, local in loads.on_sections:  # with the load that it repeats
        if any(point[:2] == site[:2] for point in loads.on_members):
            cuts = _supported(supports, site.member, frame.axes_at(*site[:2]) @ local[:3])
            part = on_member(site.member, cuts, site.xi)
        else:
            part = parts[f"node {frame.joint_names[frame.joint_at(*site[:2])]}"]
        part.on_sections.append((site, local))
    for line in loads.along_members:
        for member, span in zip(line.members.tolist(), line.span, strict=True):
            force = line.load[np.abs(line.load[:, :3]).sum(axis=1).argmax(), :3]
            cuts = _supported(
                supports, member, frame.axes_at(member, 0.5) @ force if line.local else force
            )
            inside = cuts[(cuts > span[0] + 1e-9) & (cuts < span[1] - 1e-9)]
            for piece in map(np.array, pairwise([span[0], *inside, span[1]])):
                within = (piece - span[0]) / np.diff(span)
                weights = np.column_stack([1 - within, within])
                on_piece = line._replace(
                    members=np.array([member]),
                    span=piece[None],
                    load=weights @ line.load,
                    temperature=weights @ line.temperature,
                    lack_of_fit=line.lack_of_fit * np.ptp(within),
                )
                on_member(member, cuts, piece.mean()).along_members.append(on_piece)
    return dict(parts)


def _supported(supports: Supports, member: int, force: Array) -> Array:
    """The rising xi on a span at which a support, a column or a crossing beam takes a `force`."""
    frame, constraints = supports.frame, supports.constraints
    spans, found = frame.inner_joints, []
    direction = force / (np.linalg.norm(force) or 1)
    for joint, _, xi, _ in zip(*spans.where(spans.line == member), strict=True):
        held = constraints.row[supports.joint_nodes.joint[constraints.node] == joint, :3]
        others = [place for place in frame.members_at[joint] if place[0] != member]
        tangents = [frame.axes_at(*place)[:, 0] for place in others]
        takes = np.abs(np.vstack([held, *tangents]) @ direction).max(initial=0) > _ALONG
        if takes or any(0 < other < 1 for _, other in others):
            found.append(xi)
    return np.sort(found)
