"""Loads that do not act where, or as often as, they were meant to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import shapely

from .._typing import Array
from ..doubts import Doubt
from ..schema.tables import Attached, Load
from ..sections import Point, Section
from ..sections.base import Geometric
from ..structure.frame import Frame
from .rules import model_rule

if TYPE_CHECKING:
    from ..model.model import Model


_IN_ONE_RUN = np.cos(np.radians(30))
_SKIPPED = 0.01  # of a member's length
_BESIDE, _FAR_OUTSIDE = 0.02, 0.1  # of a section's size


@model_rule
def out_of_plane(model: Model) -> Iterator[Doubt]:
    """Found while the loads are read."""
    yield from model.cases.doubts


@model_rule
def points_outside(model: Model) -> Iterator[Doubt]:
    """A point `at` beyond the outline. The hollow of a box and the shear centre are inside."""
    frame, tables = model.frame, model.tables
    first_entry: dict[tuple[Point, int], str] = {}  # by the point, and the members' properties
    for table in ("loads", "supports", "masses"):
        for number, entry in enumerate(getattr(tables, table)):
            if entry.at not in (None, "centroid", "shear-centre"):
                for index in set(frame.properties_index[members_of(frame, entry)].tolist()):
                    first_entry.setdefault((entry.at, index), f"{table}[{number}]")
    for (at, index), entry in first_entry.items():
        sections = frame.distinct_properties[index].drawn_sections()
        if gap := min(_outside_by(section, at) for section, _ in sections):
            member = frame.label(np.argmax(frame.properties_index == index))
            cause = (
                f"{at!r} is in line with the shear centre, {gap:.3g} beside the section of {member}"
                if isinstance(at, str)
                else f"the point {list(at)} lies {gap:.3g} outside the section of {member}"
            )
            remark = f"{cause}; give at = [y, z] in the drawing, unless a bracket reaches there"
            yield Doubt.of("point-outside", entry, remark)


@model_rule
def on_each_piece(model: Model) -> Iterator[Doubt]:
    """A `position` or a `span` on a group whose members are the pieces of one span."""
    frame = model.frame
    for number, load in enumerate(model.tables.loads):
        groups = [name for name in load.member if name not in frame.numbers]
        if not groups or not (keys := load.given("position", "span")):
            continue
        members = np.array(frame.chosen(groups))
        force = np.array(load.force or (load.line_force or [(0.0, 0.0, 0.0)])[0])
        shared = np.flatnonzero(np.bincount(frame.ends[members].ravel()) > 1)
        for joint in shared.tolist():
            outward = frame.outward[members][frame.ends[members] == joint]
            in_one_run = (outward @ outward.T).min() < -_IN_ONE_RUN
            global_force = force
            if load.axes == "local":
                global_force = frame.axes_at(*frame.members_at[joint][0]) @ force
            if in_one_run and not _carries(model, joint, global_force):
                remark = (
                    f"its {keys[0]} counts from the start of each member of the group "
                    f"{groups[0]!r}, so it acts {len(members)} times; name the piece that it is on"
                )
                yield Doubt.of("load-on-each-piece", f"loads[{number}]", remark)
                break


@model_rule
def offsets_not_loaded(model: Model) -> Iterator[Doubt]:
    """A line load that runs to a member's end, where a rigid offset goes on to the node."""
    frame = model.frame
    if not frame.offsets.any():
        return
    skipped = np.maximum(np.sum(frame.offsets * frame.outward, axis=-1), 0)
    for case, loads in model.cases.loads.items():
        for load in loads.along_members:
            reaches = (load.span == [0, 1]) & load.load[:, :3].any(axis=1) & (not load.over_offsets)
            lengths = np.sum(skipped[load.members] * reaches, axis=1)
            fractions = lengths / frame.lines.length[load.members]
            for member, fraction in zip(load.members, fractions, strict=True):
                if fraction > _SKIPPED and not _has_nodal_load(model, case, member):
                    text = (
                        f"the line load on {frame.label(member)} skips its rigid offsets, where "
                        f"{fraction:.0%} more would act; put that part on its nodes"
                    )
                    yield Doubt("offset-not-loaded", frame.label(member), text)


@model_rule
def given_twice(model: Model) -> Iterator[Doubt]:
    """Two loads that are alike in every other key, and act on the same member or nodes."""
    frame = model.frame
    first: dict[tuple[Load, int], int] = {}
    for number, load in enumerate(model.tables.loads):
        on_members = bool(load.member and not load.node)
        rest = load.model_copy(update={"member": ()}) if on_members else load
        targets = frame.chosen(load.member) if on_members else [-1]
        earlier = min(first.setdefault((rest, target), number) for target in targets)
        if earlier != number:
            remark = f"it repeats loads[{earlier}], and both act; remove one, or give their sum"
            yield Doubt.of("load-twice", f"loads[{number}]", remark)


@model_rule
def masses_twice(model: Model) -> Iterator[Doubt]:
    """Two masses that are alike in every key, or a mass whose weight is also given as a force."""
    first: dict[str, int] = {}
    for number, mass in enumerate(model.tables.masses):
        if (earlier := first.setdefault(repr(mass), number)) != number:
            remark = f"it repeats masses[{earlier}], and both count; remove one, or give their sum"
            yield Doubt.of("mass-twice", f"masses[{number}]", remark)

    gravity = next(
        (load.gravity for load in model.tables.loads if load.gravity and not load.member), None
    )
    if gravity is None or not model.tables.masses:
        return
    for number, load in enumerate(model.tables.loads):
        for place, amount, force in _masses_under(model, load) if load.axes == "global" else ():
            weight = amount * np.array(gravity)
            if np.linalg.norm(weight - force) < 0.025 * np.linalg.norm(weight):
                remark = (
                    f"it is the weight of the mass {place}, on which gravity acts already; remove "
                    "it, or give gravity a list of members"
                )
                yield Doubt.of("mass-twice", f"loads[{number}]", remark)


def _masses_under(model: Model, load: Load) -> Iterator[tuple[str, float, Array]]:
    """Where a load meets one of the user's masses: the place in words, the mass and the force."""
    frame, supports = model.frame, model.cases.supports
    members = frame.chosen(load.member) if not load.node else []
    positions = [frame.name_at(member, x) for member in members for x in load.position or ()]
    for node in [*load.node, *positions] if load.force else ():
        if node in frame.joints:
            yield (
                f"at node {node!r}",
                supports.weighing[frame.joints[node], 0, 0],
                np.array(load.force),
            )
    for mass in supports.line_masses if load.line_force else ():
        for member in np.intersect1d(mass.load.members, members)[:1]:
            yield (
                f"along {frame.label(member)}",
                mass.load.load[0, 0],
                np.mean(load.line_force or 0, 0),
            )


@model_rule
def gravity_upwards(model: Model) -> Iterator[Doubt]:
    """The only gravity points up, against all other vertical forces."""
    loads, up = model.tables.loads, 1 if model.frame.plane == "xy" else 2
    weights = [number for number, load in enumerate(loads) if load.gravity]
    if len(weights) != 1:
        return
    gravity = np.array(loads[weights[0]].gravity)
    if gravity[up] <= 0.99 * np.linalg.norm(gravity):
        return
    forces = [
        force
        for load in loads
        if load.axes == "global"
        for force in [load.force, load.pressure, *(load.line_force or ())]
        if force
    ]
    vertical = [force[up] for force in forces if force[up]]
    if vertical and max(vertical) < 0:
        remark = "gravity points up, while the other loads point down; change its sign"
        yield Doubt.of("gravity-upwards", f"loads[{weights[0]}]", remark)


def members_of(frame: Frame, entry: Attached) -> list[int]:
    """Those whose sections an entry's `at` may refer to."""
    if entry.member:
        return frame.chosen(entry.member)
    return [member for name in entry.node for member, _ in frame.members_at[frame.joint(name)][:1]]


def _outside_by(section: Section, at: Point) -> float:
    """How far a point is beyond the convex outline; zero unless that is far enough to doubt."""
    if not isinstance(shape := section.source, Geometric):
        return 0.0
    outline, point = shape.geometry.convex_hull, section.point(at)
    size = np.ptp(np.reshape(outline.bounds, (2, 2)), axis=0).max()
    gap = outline.distance(shapely.Point(point - shape.origin))
    if isinstance(at, str):
        return gap * (gap > _BESIDE * size)
    from_centre = np.linalg.norm(point - section.point("shear-centre"))
    return gap * (min(gap, from_centre) > _FAR_OUTSIDE * size)


def _carries(model: Model, joint: int, force: Array) -> bool:
    """Whether a support or a column at a joint takes a force (3,) that is across the members."""
    frame, constraints = model.frame, model.cases.supports.constraints
    direction = force / (np.linalg.norm(force) or 1) if force.any() else np.array([0, 0, 1.0])
    outward = frame.outward[frame.ends == joint]
    resisted = np.vstack([constraints.row[constraints.node == joint, :3], outward])
    is_across = abs(outward[0] @ direction) < 0.9
    return bool(is_across and np.abs(resisted @ direction).max() > 0.9)


def _has_nodal_load(model: Model, case: str, member: int) -> bool:
    """Whether the nodes of all its offsets are loaded in that case, as the remedy asks."""
    frame = model.frame
    loaded = [load.owner for load in model.cases.loads[case].on_joint_nodes if load.load[:3].any()]
    return bool(np.isin(frame.ends[member, frame.offsets[member].any(axis=1)], loaded).all())
