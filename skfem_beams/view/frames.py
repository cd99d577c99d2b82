"""Pictures of a frame's results: its deformed shapes, and its force diagrams.

The `options` of each are the `ax` and the `view` of a `Canvas`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from ..analysis import ContributionsResult, EnvelopeResult, Mode, StaticResult
from ..analysis.results.base import Record
from ..analysis.results.deformation import Deformation
from ..arguments import finite
from ..errors import InputError
from ..fields import MEMBER_FORCES
from ..io.swept import scale_of, sweeps_of
from ..model import Model
from ..schema.readable import Readable, rounded
from ..sections.stresses import von_mises
from ..words import unknown
from .canvas import BLUE, FAINT, INK, RED, Canvas
from .solids import paint
from .symbols import MANY, draw_members, draw_supports, outlines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_LABELS = 30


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
    shown = np.vstack([points.reshape(-1, 3) for points in (*moved, outlines(frame))])
    canvas = Canvas(shown, title, **options)
    draw_members(canvas, frame, FAINT, 0.8)

    solids = [sweep for sweep in sweeps if sweep.triangles is not None]
    for sweep, points in zip(sweeps, moved, strict=True):
        if sweep.triangles is None:
            width = 1.8 if len(frame.names) < MANY else 0.6
            canvas.lines(points[:, :, 0], color=BLUE, linewidths=width)
    stresses = [von_mises(sweep.stress) for sweep in solids if sweep.stress is not None]
    if solids and len(stresses) == len(solids):
        readable = Readable(shape.model.units if isinstance(shape, StaticResult) else {})
        stresses = [own * readable.factor("stress") for own in stresses]
        paint(canvas, solids, scale, stresses, readable.heading("von Mises stress", "stress"))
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
    paths = outlines(frame)
    canvas = Canvas(paths, f"parts of {result.label} = {result.total:.4g}", **options)
    largest = np.abs(parts).max() or 1.0
    widths = (1.5 + 7 * np.abs(parts) / largest) / (1 + 2 * (len(parts) > MANY))
    canvas.lines(paths, color=INK, linewidths=widths + 0.7)  # a small part is nearly white
    lines = canvas.lines(
        paths, array=parts, cmap="coolwarm", clim=(-largest, largest), linewidths=widths
    )
    canvas.ax.figure.colorbar(lines, ax=canvas.ax, label="part of the displacement", shrink=0.8)
    for member in np.argsort(-np.abs(parts))[:8] if result.total else ():
        if abs(fraction := parts[member] / result.total) >= 0.01:
            middle = frame.lines.at(member, np.array(0.5))[1]
            canvas.label(middle, f"{frame.names[member]}: {fraction:.0%}", (8, 8))
    draw_supports(canvas, result.model)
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
    readable = Readable(model.units)
    canvas = Canvas(np.vstack(bases + tops), readable.heading(title, name), **options)
    for sign, colour in ((1, BLUE), (-1, RED)):
        areas = [
            np.vstack([base + offset * (sign * value > 0)[:, None], base[::-1]])
            for base, offset, value in zip(bases, offsets, values, strict=True)
        ]
        canvas.polygons(areas, facecolors=colour, alpha=0.3, linewidths=0)
    canvas.lines(tops, color=INK, linewidths=0.6)
    draw_members(canvas, frame, INK, 1.4)
    factor = readable.factor(name)
    _label_extremes(canvas, [factor * own for own in values], tops, factor * largest)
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
    for value, point in sorted(extremes, key=lambda extreme: -abs(extreme[0]))[:_MAX_LABELS]:
        if abs(value) > 0.02 * largest:
            canvas.label_apart(point, rounded(value).replace("-", "−"), tries=1)


def _of_case(title: str, shape: Deformation) -> str:
    case = getattr(shape, "case", None)
    return f"{title}, case {case}" if isinstance(case, str) else title
