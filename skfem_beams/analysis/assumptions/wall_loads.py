"""The forces that act across members at a point of the section, and so on one of its walls."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...model import Model
from ...structure.frame import Frame
from ...structure.joints import IN_LINE
from ...structure.load_cases import Factors
from ...structure.loads import LineLoad, PointLoad


class WallLoads(NamedTuple):
    """Forces across members, each with the point of the section at which it acts."""

    member: Array
    """(load,)."""
    span: Array
    """(load, 2) the xi between which each acts."""
    force: Array
    """(load, 2) its sum along local y and z."""
    arm: Array
    """(load, 2) from the centroid."""


def wall_loads(model: Model, factors: Factors) -> WallLoads:
    """Those that act off the centroid. A support or a column is taken to stiffen its node."""
    frame = model.frame
    centroids = np.array(
        [properties.middle.centroid for properties in frame.distinct_properties]
    ).reshape(-1, 2)
    gathered = [WallLoads(np.zeros(0, int), *np.zeros((3, 0, 2)))]
    for case, factor in factors.items():
        if case is None or (loads := model.cases.loads.get(case)) is None:
            continue
        lines = [load for load in loads.along_members if load.at is not None or centroids.any()]
        points = loads.on_members + _on_spans(model, loads.on_joint_nodes, bool(centroids.any()))
        of_case = [_of_line(frame, load) for load in lines]
        of_case += [_of_points(points)] if points else []
        gathered += [unit._replace(force=factor * unit.force) for unit in of_case]
    member, span, force, arm = map(np.concatenate, zip(*gathered, strict=True))
    arm = arm - centroids[frame.properties_index[member]]
    kept = force.any(axis=1) & arm.any(axis=1) & ~frame.truss[member]
    return WallLoads(member[kept], span[kept], force[kept], arm[kept])


def _of_line(frame: Frame, load: LineLoad) -> WallLoads:
    """Its sum on each member, with the arm from the axis at the middle of its span."""
    middle, mean = load.span.mean(axis=1), load.load[:, :3].mean(axis=0)
    local = mean if load.local else mean @ frame.lines.at(load.members, middle)[0]
    length = np.diff(load.span) * frame.lines.length[load.members, None]
    arm = frame.arms(load.at, load.members, middle)
    return WallLoads(load.members, load.span, length * local[..., 1:], arm[:, 1:])


def _of_points(loads: list[PointLoad]) -> WallLoads:
    """Loads on members, with the arms from the axis that their levers F aᵀ hold."""
    member, xi, load, levers = map(np.array, zip(*loads, strict=True))
    force = load[:, :3]
    squares = np.sum(force**2, axis=1, keepdims=True)
    arm = np.matvec(levers.mT, force) / np.where(squares > 0, squares, 1)
    return WallLoads(member, np.column_stack([xi, xi]), force[:, 1:], arm[:, 1:])


def _on_spans(model: Model, loads: list[PointLoad], off_centre: bool) -> list[PointLoad]:
    """Loads on the nodes within a run of members, as loads on one of those members."""
    frame, supported, found = model.frame, set(model.cases.supports.joints.tolist()), []
    for joint, _, load, levers in loads:
        if joint >= len(frame.points) or joint in supported or not (off_centre or levers.any()):
            continue
        locations = frame.members_at[joint]
        axes = [frame.axes_at(*location) for location in locations]
        if axes and all(abs(axes[0][:, 0] @ other[:, 0]) > IN_LINE for other in axes):
            to_local = axes[0].T
            force = np.pad(to_local @ load[:3], (0, 4))
            found.append(PointLoad(*locations[0], force, to_local @ levers @ to_local.T))
    return found
