"""Pictures of a frame: the model, its deformed shapes, and its force diagrams."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from ..analysis import ContributionsResult, EnvelopeResult, Mode, StaticResult
from ..analysis.results.base import Record
from ..analysis.results.deformation import Deformation
from ..arguments import finite
from ..assembly.loads import Loading
from ..errors import InputError
from ..fields import MEMBER_FORCES, RIGID
from ..io.swept import scale_of, sweeps_of
from ..model import Model
from ..schema.types import Case
from ..sections.stresses import von_mises
from ..structure.frame import Frame
from ..words import unknown
from .canvas import BLUE, FAINT, GREEN, INK, RED, Canvas
from .solids import paint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CARET_UP = 6  # matplotlib's marker of a triangle with its tip at the point
_MAX_LABELS = 30
_MANY = 200  # members or elements, from which lines are thinner and arrows fewer


def plot_model(model: Model, case: Case, **options: Any) -> Figure:
    """The members, supports and node names, with the loads of a `case`.

    Here and in the other pictures, `options` are the `ax` and the `view` of a `Canvas`.
    """
    system, frame = next(model.systems()), model.frame
    loading = Loading(system, model.cases.factors(case))
    mesh = system.mesh
    axes, mesh_nodes = frame.lines.at(mesh.node_member, mesh.node_xi)
    joint_nodes = model.cases.joint_nodes.joint
    nodes = np.vstack([frame.points[joint_nodes], mesh_nodes])
    to_global = np.concatenate([np.tile(np.eye(3), (len(joint_nodes), 1, 1)), axes])
    forces = np.matvec(to_global, loading.point[:, :3])
    moments = np.matvec(to_global, loading.point[:, 3:RIGID])

    tips, lines = _line_loads(loading)
    # Their tips, their vectors in sizes of the frame, their colour and their width.
    arrows = [
        (nodes, 0.14 * _relative(forces), RED, 0.004),
        (tips, 0.06 * _relative(lines), RED, 0.002),
    ]
    tails = [at - frame.size * vectors for at, vectors, *_ in arrows]
    shown = np.vstack([_outlines(frame).reshape(-1, 3), *tails])
    canvas = Canvas(shown, "model, all loads" if case is None else f"model, case {case}", **options)
    _draw_members(canvas, frame, INK, 1.6)
    for at, vectors, colour, width in arrows:
        if (acting := np.linalg.norm(vectors, axis=1) > 1e-4).any():
            canvas.arrows(at[acting], frame.size * vectors[acting], colour, width)
    turned = np.linalg.norm(_relative(moments), axis=1) > 1e-6
    canvas.marks(nodes[turned], marker=r"$\circlearrowleft$", color=RED, ms=16, mew=0.1)
    _draw_supports(canvas, model)
    if len(frame.points) <= _MAX_LABELS:
        for name, point in zip(frame.joint_names, frame.points, strict=True):
            canvas.label(point, name, (9, -16))  # loads mostly come from above
    return canvas.figure


def plot_deformation(
    shape: Deformation, show: str, scale: float | None = None, **options: Any
) -> Figure:
    """The displaced axes ("shape") or "solid", or the diagram of a static member force."""
    frame = shape.system.frame
    if not frame.names:
        raise InputError("the model has no members to show")
    if isinstance(shape, StaticResult) and show in MEMBER_FORCES:
        return plot_diagrams(shape.model, [shape.members], show, _of_case(show, shape), **options)
    if show not in ("shape", "solid"):
        forces = MEMBER_FORCES if isinstance(shape, StaticResult) else ()
        raise unknown("picture", show, ["shape", "solid", *forces])
    sweeps = sweeps_of(shape, solid=show == "solid")
    scale = scale_of(shape, sweeps) if scale is None else finite("scale", scale)
    deformed = _of_case(f"deformed × {scale:g}", shape)
    title = f"{shape.title}: {shape.kind}" if isinstance(shape, Mode) else deformed
    moved = [sweep.points + scale * sweep.displacement for sweep in sweeps]
    shown = np.vstack([points.reshape(-1, 3) for points in (*moved, _outlines(frame))])
    canvas = Canvas(shown, title, **options)
    _draw_members(canvas, frame, FAINT, 0.8)

    solids = [sweep for sweep in sweeps if sweep.triangles is not None]
    for sweep, points in zip(sweeps, moved, strict=True):
        if sweep.triangles is None:
            width = 1.8 if len(frame.names) < _MANY else 0.6
            canvas.lines(points[:, :, 0], color=BLUE, linewidths=width)
    stresses = [von_mises(sweep.stress) for sweep in solids if sweep.stress is not None]
    if solids and len(stresses) == len(solids):
        paint(canvas, solids, scale, stresses, "von Mises stress")
    elif solids:
        sizes = [np.linalg.norm(sweep.displacement, axis=-1) for sweep in solids]
        largest = max(size.max() for size in sizes) or 1
        paint(canvas, solids, scale, [size / largest for size in sizes], "displacement, relative")
    return canvas.figure


def plot_envelope(result: EnvelopeResult, show: str, **options: Any) -> Figure:
    """The diagrams of the least and the greatest values of the member force `show`."""
    curves = [result.min.members, result.max.members]
    return plot_diagrams(result.model, curves, show, f"envelope of {show}", **options)


def plot_contributions(result: ContributionsResult, show: str, **options: Any) -> Figure:
    """Each member coloured by its contribution: in all ("members"), or through one action."""
    frame = result.model.frame
    parts = np.array(
        [
            sum(actions.values()) if show == "members" else actions[show]
            for actions in result.members.values()
        ]
    )
    paths = _outlines(frame)
    canvas = Canvas(paths, f"parts of {result.label} = {result.total:.4g}", **options)
    largest = np.abs(parts).max() or 1.0
    widths = (1.5 + 7 * np.abs(parts) / largest) / (1 + 2 * (len(parts) > _MANY))
    canvas.lines(paths, color=INK, linewidths=widths + 0.7)  # a small part is nearly white
    lines = canvas.lines(
        paths, array=parts, cmap="coolwarm", clim=(-largest, largest), linewidths=widths
    )
    canvas.ax.figure.colorbar(lines, ax=canvas.ax, label="part of the displacement", shrink=0.8)
    for member in np.argsort(-np.abs(parts))[:8] if result.total else ():
        if abs(fraction := parts[member] / result.total) >= 0.01:
            middle = frame.lines.at(member, np.array(0.5))[1]
            canvas.label(middle, f"{frame.names[member]}: {fraction:.0%}", (8, 8))
    _draw_supports(canvas, result.model)
    return canvas.figure


def plot_diagrams(
    model: Model, curves: Sequence[Mapping[str, Record]], name: str, title: str, **options: Any
) -> Figure:
    """Moments are drawn on the side that they stretch. Blue is positive, red negative."""
    if name not in MEMBER_FORCES:
        raise unknown("member force", name, MEMBER_FORCES)
    frame = model.frame
    records = [
        (number, curve[member]) for curve in curves for number, member in enumerate(frame.names)
    ]
    largest = max(np.abs(record[name]).max() for _, record in records)
    height = min(0.12 * frame.size, 0.35 * frame.lines.length.max()) / (largest or 1)
    usual_side = [0, 1, 0] if frame.plane == "xy" else [0, 0, 1]
    side = {"Vy": [0, 1, 0], "Mz": [0, -1, 0]}.get(name, usual_side)
    bases = []
    offsets = []
    values = [record[name] for _, record in records]
    for member, record in records:
        axes, points = frame.lines.at(np.array(member), record.x / frame.lines.length[member])
        bases.append(points)
        offsets.append(height * record[name][:, None] * (axes @ side))

    tops = [base + offset for base, offset in zip(bases, offsets, strict=True)]
    canvas = Canvas(np.vstack(bases + tops), title, **options)
    for sign, colour in ((1, BLUE), (-1, RED)):
        areas = [
            np.vstack([base + offset * (sign * value > 0)[:, None], base[::-1]])
            for base, offset, value in zip(bases, offsets, values, strict=True)
        ]
        canvas.polygons(areas, facecolors=colour, alpha=0.3, linewidths=0)
    canvas.lines(tops, color=INK, linewidths=0.6)
    _draw_members(canvas, frame, INK, 1.4)
    _label_extremes(canvas, values, tops, largest)
    return canvas.figure


def _label_extremes(canvas: Canvas, values: list[Array], tops: list[Array], largest: float) -> None:
    """Write each curve's extremes, the largest first, where they do not cover one another.

    A curve has (station,) `values`, and is drawn through its (station, 3) `tops`.
    """
    extremes = []
    for curve, top in zip(values, tops, strict=True):
        varies = np.ptp(curve) > 1e-4 * largest
        stations = {curve.argmin(), curve.argmax()} if varies else {len(curve) // 2}
        extremes += [(curve[station], top[station]) for station in stations]
    labelled = np.full((1, 2), np.inf)
    for value, point in sorted(extremes, key=lambda extreme: -abs(extreme[0]))[:_MAX_LABELS]:
        gaps = np.abs(labelled - point @ canvas.plane) / canvas.size
        apart = (gaps > [0.12, 0.04]).any(axis=1).all()
        if apart and abs(value) > 0.02 * largest:
            canvas.label(
                point,
                f"{float(f'{value:.4g}'):.7g}".replace("-", "−"),
                (3, 3),
                bbox={"fc": "w", "ec": "none", "alpha": 0.8, "pad": 1},
            )
            labelled = np.vstack([labelled, point @ canvas.plane])


def _line_loads(loading: Loading) -> tuple[Array, Array]:
    """(arrow, 3) points, and the load at each. They are evenly spaced, whatever the mesh."""
    frame, mesh = loading.system.frame, loading.system.mesh
    count = 120 if len(mesh.member) < _MANY else 3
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


def _of_case(title: str, shape: Deformation) -> str:
    case = getattr(shape, "case", None)
    return f"{title}, case {case}" if isinstance(case, str) else title


def _outlines(frame: Frame) -> Array:
    """(member, point, 3) from joint to joint, through any rigid offsets."""
    xi = np.linspace(0, 1, 33 if frame.lines.curvature.any() else 2)
    axis = frame.lines.at(np.arange(len(frame.names))[:, None], xi)[1]
    joints = frame.points[frame.ends]
    return np.concatenate([joints[:, :1], axis, joints[:, 1:]], axis=1)


def _draw_members(canvas: Canvas, frame: Frame, colour: str, width: float) -> None:
    width = width if len(frame.names) < _MANY else 0.4
    canvas.lines(_outlines(frame), color=colour, linewidths=width, zorder=1)


def _draw_supports(canvas: Canvas, model: Model) -> None:
    """Squares for clamps, triangles for other supports, dashes for restraints, rings at hinges."""
    frame, supports = model.frame, model.cases.supports
    constrained_joints = model.cases.joint_nodes.joint[supports.constraints.node]
    held = np.bincount(constrained_joints, minlength=len(frame.points))
    clamped = held >= RIGID
    canvas.marks(frame.points[clamped], marker="s", color=GREEN, ms=9)
    canvas.marks(frame.points[(held > 0) & ~clamped], marker=_CARET_UP, color=GREEN, ms=12)
    of_plane = 3 if frame.plane else 0  # those that keep a plane frame in its plane are not drawn
    has_more = np.array([len(line_supports) > of_plane for line_supports in supports.line_supports])
    supported = has_more[supports.line_supports_of]
    canvas.lines(
        _outlines(frame)[supported], color=GREEN, linewidths=6, linestyles=[(0, (0.3, 1))], zorder=0
    )
    member, end = np.nonzero(frame.released[..., :RIGID].any(axis=-1) | frame.truss[:, None])
    inset = np.minimum(0.015 * frame.size / frame.lines.length[member], 0.2)
    canvas.marks(
        frame.lines.at(member, np.abs(end - inset))[1], marker="o", mfc="w", color=INK, ms=4
    )


def _relative(vectors: Array) -> Array:
    """(vector, 3) scaled so that the longest has length 1."""
    return vectors / (np.linalg.norm(vectors, axis=1).max(initial=0) or 1)
