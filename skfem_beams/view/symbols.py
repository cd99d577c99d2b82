"""The symbols of supports, hinges, ties and masses, as on a drawing."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from .._typing import Array
from ..errors import needed
from ..fields import RIGID
from ..model import Model
from ..structure.frame import Frame
from .canvas import GREEN, INK, PURPLE, Canvas

if TYPE_CHECKING:
    from matplotlib.path import Path

MANY = 200
"""Members or elements, from which lines are thinner and symbols smaller."""

# Each symbol is some strokes about the point that it holds, with the structure above it.
_TRIANGLE = [(0, 0), (-0.42, -0.7), (0.42, -0.7), (0, 0)]
_FORK = [(-0.3, 0.45), (-0.3, 0), (0.3, 0), (0.3, 0.45)]
_ZIGZAG = [
    (0, 0),
    (0, -0.2),
    (0.18, -0.28),
    (-0.18, -0.44),
    (0.18, -0.6),
    (-0.18, -0.76),
    (0, -0.84),
]
_CIRCLE = [(0.25 * np.cos(angle), 0.25 * np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 25)]


def _ground(level: float, half: float = 0.6) -> list[list[tuple[float, float]]]:
    hatches = [
        [(x, level), (x - 0.18, level - 0.2)] for x in np.arange(0.18 - half, half + 0.1, 0.21)
    ]
    return [[(-half, level), (half, level)], *hatches]


_STROKES: dict[str, list[Any]] = {
    "clamped": _ground(0),
    "pinned": [_TRIANGLE, *_ground(-0.7)],
    "pinned, with some rotation held": [_TRIANGLE, _FORK, *_ground(-0.7)],
    "sliding": [_TRIANGLE, *_ground(-0.88)],
    "sliding, with some rotation held": [_TRIANGLE, _FORK, *_ground(-0.88)],
    "brace": [[(0, 0), (0, -0.75)], [(x / 2.5, y / 2.5 - 0.85) for x, y in _CIRCLE]],
    "brace, out of the page": [
        _CIRCLE,
        [(-0.18, -0.18), (0.18, 0.18)],
        [(-0.18, 0.18), (0.18, -0.18)],
    ],
    "spring": [[*_ZIGZAG, (0, -1)], [(-0.3, -1), (0.3, -1)]],
    "spring, out of the page": [_CIRCLE, [(x / 2.5, y / 2.5) for x, y in _CIRCLE]],
    "one-way support": [
        [(0, -0.12), (-0.3, -0.55), (0.3, -0.55), (0, -0.12)],
        [(0, -0.55), (0, -1)],
    ],
    "rotation held": [[(-0.28, -0.28), (0.28, -0.28), (0.28, 0.28), (-0.28, 0.28), (-0.28, -0.28)]],
    "spring on a rotation": [
        [(t * np.cos(t) / 30, t * np.sin(t) / 30) for t in np.linspace(0, 13)]
    ],
}


def outlines(frame: Frame) -> Array:
    """(member, point, 3) from joint to joint, through any rigid offsets."""
    xi = np.linspace(0, 1, 33 if frame.lines.is_curved.any() else 2)
    axis = frame.lines.at(np.arange(len(frame.names))[:, None], xi)[1]
    joints = frame.points[frame.ends]
    return np.concatenate([joints[:, :1], axis, joints[:, 1:]], axis=1)


def draw_members(canvas: Canvas, frame: Frame, colour: str, width: float) -> None:
    """Truss bars are thinner than beams, and those that act one way are dashed."""
    width, paths = width if len(frame.names) < MANY else 0.4, outlines(frame)
    canvas.lines(paths[~frame.truss], color=colour, linewidths=width, zorder=1)
    for chosen, style in (
        (frame.truss & (frame.sense == 0), {}),
        (frame.sense > 0, {"linestyles": "--", "label": "tension only"}),
        (frame.sense < 0, {"linestyles": "-.", "label": "compression only"}),
    ):
        if chosen.any():
            canvas.lines(paths[chosen], color=colour, linewidths=0.6 * width, zorder=1, **style)


def draw_supports(canvas: Canvas, model: Model) -> None:
    """Those at points and along members, and the hinges."""
    frame, supports = model.frame, model.cases.supports
    size = 30 if len(frame.names) < MANY else 14
    for (name, angle), points in _symbols(canvas, model).items():
        style = {"color": GREEN, "mfc": "none", "mew": 1.1, "label": name}
        marker = _marker(name, angle)
        canvas.marks(
            np.array(points), marker=marker, ms=size * np.abs(marker.vertices).max(), **style
        )
    if len(supports.along):
        dots = {"linewidths": 6, "linestyles": [(0, (0.2, 0.9))], "zorder": 0}
        canvas.lines(outlines(frame)[supports.along], color=GREEN, label="supported along", **dots)

    is_released = frame.released[..., :RIGID].any(axis=-1)
    has_spring = frame.end_springs[..., :RIGID].any(axis=-1)
    for chosen, face, name in (
        ((is_released & ~has_spring) | frame.truss[:, None], "w", "hinge or release"),
        (has_spring, "0.6", "semi-rigid end"),
    ):
        member, end = np.nonzero(chosen)
        inset = np.minimum(0.015 * frame.size / frame.lines.length[member], 0.2)
        ends = frame.lines.at(member, np.abs(end - inset))[1]
        canvas.marks(ends, marker="o", mfc=face, color=INK, ms=size / 7, label=name)


def draw_ties(canvas: Canvas, model: Model) -> None:
    """A floor is shaded. The nodes of other ties are joined to the first."""
    for body in model.cases.supports.bodies:
        points = model.frame.points[body.joints]
        links = [points[[0, other]] for other in range(1, len(points))]
        if body.is_rigid and len(body.dofs) < RIGID:
            in_plane = body.dofs[:2]
            hull = shapely.get_coordinates(shapely.multipoints(points[:, in_plane]).convex_hull)
            corners = np.tile(points[0], (len(hull), 1))
            corners[:, in_plane] = hull
            canvas.polygons([corners], color=PURPLE, alpha=0.13, zorder=0, label="rigid floor")
        elif body.is_rigid:
            canvas.lines(links, color=PURPLE, linewidths=4, alpha=0.5, label="rigid body")
        else:
            canvas.lines(links, color=PURPLE, linestyles=":", label="equal motion")


def draw_masses(canvas: Canvas, model: Model) -> None:
    """Those that the user placed. The mass of a load shows as that load."""
    frame, supports = model.frame, model.cases.supports
    points = frame.points[supports.weighing.any(axis=(1, 2))]
    canvas.marks(points, marker="o", color=PURPLE, ms=9, label="mass")
    for mass in supports.line_masses:
        start, end = mass.load.span.T[..., None]
        xi = start + (end - start) * np.linspace(0, 1, 17)
        paths = frame.lines.at(mass.load.members[:, None], xi)[1]
        canvas.lines(paths, color=PURPLE, linewidths=7, alpha=0.35, zorder=0, label="line mass")


def _symbols(canvas: Canvas, model: Model) -> dict[tuple[str, int], list[Array]]:
    """The points of the supports, by their symbol and the degrees by which it is turned."""
    frame, supports = model.frame, model.cases.supports
    joint = model.cases.joint_nodes.joint[supports.constraints.node]
    _, rows, arms, stiffness = supports.constraints
    is_one_way = np.isin(np.arange(len(joint)), list(supports.one_way))
    moves = np.count_nonzero(rows[:, :3], axis=1) > 0
    turns = (np.count_nonzero(rows[:, 3:RIGID], axis=1) > 0) & ~moves
    of_plane, vertical = np.eye(RIGID)[frame.out_of_plane], np.eye(RIGID)[2 - (frame.plane == "xy")]
    inward = np.zeros(frame.points.shape)
    np.add.at(inward, frame.ends[~frame.truss], frame.outward[~frame.truss])

    found = defaultdict(list)
    for number in np.unique(joint):
        here, point = joint == number, frame.points[number]
        held = here & (stiffness == np.inf) & ~is_one_way
        motions = np.vstack([rows[held & moves, :3], of_plane[:, :3]])
        rank, turning = np.linalg.matrix_rank, rows[held & turns, 3:RIGID]
        is_fixed = len(motions) >= 3 and rank(motions) == 3
        is_bearing = len(motions) and rank(np.vstack([motions, vertical[:3]])) == rank(motions)
        if is_fixed and len(turning) and rank(np.vstack([turning, of_plane[:, 3:]])) == 3:
            found["clamped", _angle(canvas, inward[number]) or 0].append(point)
        elif is_bearing:
            name = "pinned" if is_fixed else "sliding"
            found[name + ", with some rotation held" * bool(len(turning)), 0].append(point)
        elif len(turning):
            found["rotation held", 0].append(point)
        for row in np.flatnonzero(here & ~(held & bool(is_bearing)) & (moves | (turns & ~held))):
            name = "one-way support" if is_one_way[row] else "brace" if held[row] else "spring"
            sign = supports.one_way[int(row)].sign if is_one_way[row] else 1
            angle = _angle(canvas, sign * rows[row, :3])
            if angle is None and not is_one_way[row]:
                name += " on a rotation" if turns[row] else ", out of the page"
            found[name, angle or 0].append(point + arms[row])
    return found


def _angle(canvas: Canvas, direction: Array) -> int | None:
    """From up on the page to a direction, in degrees; None if that points at the viewer."""
    right, up = direction @ canvas.plane
    if np.hypot(right, up) <= 0.1 * np.linalg.norm(direction):
        return None
    return round(np.degrees(np.arctan2(-right, up)))


def _marker(name: str, angle: float) -> Path:
    path = needed("matplotlib.path", "drawing").Path
    strokes = path.make_compound_path(*map(path, _STROKES[name]))
    turn = needed("matplotlib.transforms", "drawing").Affine2D().rotate_deg(angle)
    return strokes.transformed(turn)
