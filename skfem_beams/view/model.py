"""The picture of a model: what it is made of, and what loads it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from ..assembly.loads import Loading
from ..fields import RIGID
from ..model import Model
from ..schema.readable import Readable
from ..schema.tables import Load
from ..schema.types import Case
from ..structure.frame import Frame
from .canvas import BLUE, GREEN, INK, RED, Canvas
from .symbols import MANY, draw_masses, draw_members, draw_supports, draw_ties, outlines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_LABELS = 40
_PAST_A_BRACE = 14, 19  # typographic points from a member to its label


def plot_model(model: Model, case: Case, **options: Any) -> Figure:
    """The structure with the loads of a `case`; `options` are those of a `Canvas`."""
    frame, factors = model.frame, model.cases.factors(case)
    loading = Loading(next(model.systems()), factors, finite=True)
    nodes, forces, moments = _point_loads(loading)
    tips, lines = _line_loads(loading)
    # Their tips, their vectors in sizes of the frame, and their width.
    arrows = [(nodes, 0.14 * _relative(forces), 0.004), (tips, 0.06 * _relative(lines), 0.002)]
    tails = [at - frame.size * vectors for at, vectors, _ in arrows]
    shown = np.vstack([outlines(frame).reshape(-1, 3), frame.points, *tails])
    canvas = Canvas(shown, "model, all loads" if case is None else f"load case {case}", **options)
    draw_members(canvas, frame, INK, 1.6)
    for at, vectors, width in arrows:
        if (acting := np.linalg.norm(vectors, axis=1) > 1e-4).any():
            canvas.arrows(at[acting], frame.size * vectors[acting], RED, width)
    turned = np.linalg.norm(_relative(moments), axis=1) > 1e-6
    canvas.marks(nodes[turned], marker=r"$\circlearrowleft$", color=RED, ms=16, mew=0.1)

    loads = [(load, factors[load.case]) for load in model.tables.loads if factors.get(load.case)]
    for load, _ in loads[:MANY]:
        _draw_panel(canvas, frame, load)
    values = (own for load, factor in loads for own in _values(model, load, factor))
    for (point, text), _ in zip(values, range(_MAX_LABELS), strict=False):
        canvas.label_apart(point, text, shift=_PAST_A_BRACE, color=RED, fontsize=9)
    _draw_details(canvas, model)
    return canvas.figure


def plot_structure(model: Model, **options: Any) -> Figure:
    """The structure without loads, with the names and the local axes of its members."""
    frame = model.frame
    canvas = Canvas(np.vstack([*outlines(frame), frame.points]), "structure", **options)
    draw_members(canvas, frame, INK, 1.6)
    if len(frame.names) <= _MAX_LABELS:
        members = np.arange(len(frame.names))
        axes, points = frame.lines.at(members, np.full(len(members), 0.4))
        for axis, colour in enumerate((RED, GREEN, BLUE)):
            vectors = 0.04 * frame.size * axes[~frame.truss, :, axis]
            canvas.arrows(points[~frame.truss] + vectors, vectors, colour, 0.0025)
            canvas.lines([], color=colour, label=f"local {'xyz'[axis]}")
        for name, point in zip(
            frame.names, frame.lines.at(members, 0 * members + 0.62)[1], strict=True
        ):
            canvas.label_apart(point, name, shift=_PAST_A_BRACE, fontsize=8, style="italic")
    _draw_details(canvas, model)
    return canvas.figure


def _draw_details(canvas: Canvas, model: Model) -> None:
    for draw in (draw_supports, draw_ties, draw_masses):
        draw(canvas, model)
    if len(model.tables.nodes) <= _MAX_LABELS:
        for name, point in zip(model.frame.joint_names, model.frame.points, strict=True):
            if name in model.tables.nodes:
                canvas.label(point, name, (11, -14))  # loads mostly come from above
    canvas.legend()


def _draw_panel(canvas: Canvas, frame: Frame, load: Load) -> None:
    """Its outline, and an arrow each way that it spans."""
    if load.area:
        corners = frame.points[[frame.joint(name) for name in load.area]]
        canvas.polygons([corners], color=RED, alpha=0.07, zorder=0, label="loaded panel")
        along = np.divide(load.spans or 0, np.linalg.norm(load.spans or 0))
        halves = np.outer([1, -1], 0.2 * np.ptp(corners @ along) * along)
        canvas.arrows(corners.mean(axis=0) + halves, halves, INK, 0.0015)


def _values(model: Model, load: Load, factor: float) -> Iterator[tuple[Array, str]]:
    """The size of each force of a table, with the point beside which to write it."""
    frame, readable = model.frame, Readable(model.units)
    sizes = [
        dict.fromkeys(
            readable.text(abs(factor) * float(np.linalg.norm(vector)), kind)
            for vector in np.atleast_2d(given)
        )
        for given, kind in (
            (load.force, "force"),
            (load.moment, "moment"),
            (load.line_force, "line force"),
            (load.line_moment, "line moment"),
            (load.pressure, "pressure"),
        )
        if given is not None
    ]
    if not (text := ", ".join(" to ".join(ends) for ends in sizes)):
        return
    if load.node or load.area:
        points = frame.points[[frame.joint(name) for name in load.node or load.area]]
        yield from ((point, text) for point in (points if load.node else [points.mean(axis=0)]))
        return
    for member in frame.chosen(load.member):
        length = frame.lines.length[member]
        for x in load.position or [np.mean(load.span or (0, length))]:
            yield frame.lines.at(np.array(member), np.array(x / length))[1], text


def _point_loads(loading: Loading) -> tuple[Array, Array, Array]:
    """(node, 3) points, and the force and the moment at each in global axes."""
    frame, mesh = loading.system.frame, loading.system.mesh
    axes, mesh_nodes = frame.lines.at(mesh.node_member, mesh.node_xi)
    joints = loading.system.cases.joint_nodes.joint
    to_global = np.concatenate([np.tile(np.eye(3), (len(joints), 1, 1)), axes])
    return (
        np.vstack([frame.points[joints], mesh_nodes]),
        np.matvec(to_global, loading.point[:, :3]),
        np.matvec(to_global, loading.point[:, 3:RIGID]),
    )


def _line_loads(loading: Loading) -> tuple[Array, Array]:
    """(arrow, 3) points, and the load at each. They are evenly spaced, whatever the mesh."""
    frame, mesh = loading.system.frame, loading.system.mesh
    count = 120 if len(mesh.member) < MANY else 3
    edges = np.arange(count + 1) / count
    within = (np.arange(count) + 0.5) / count
    arrows = np.maximum(np.round(20 * frame.lines.length / frame.size), 3)
    tips, vectors = [np.zeros((0, 3))], [np.zeros((0, 3))]
    for group in loading.system.groups:
        members = mesh.member[group.elements, None]
        kept = np.diff(np.round(arrows[members] * mesh.xi(group.elements, edges))) > 0
        kept[~kept.any(axis=1), count // 2] = True  # a short load must show too
        axes, points = frame.lines.at(members, mesh.xi(group.elements, within))
        load = group.segments.rule.interpolation(within) @ loading.line[group.points, :3]
        tips.append(points[kept])
        vectors.append(np.matvec(axes, load)[kept])
    return np.concatenate(tips), np.concatenate(vectors)


def _relative(vectors: Array) -> Array:
    """(vector, 3) scaled so that the longest has length 1."""
    return vectors / (np.linalg.norm(vectors, axis=1).max(initial=0) or 1)
