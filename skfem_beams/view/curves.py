"""Curves: signatures, comparisons, influence lines and records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from ..analysis import InfluenceResult, SignatureResult
from ..analysis.results.base import Record
from ..errors import InputError
from ..numerics import local_minima
from ..schema.readable import Readable
from ..sections.anisotropic.waves import WaveModes, Waves
from ..words import unknown
from .canvas import BLUE, FAINT, INK, RED, figure_of, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..studies import Comparison

_UNITS = {
    "displacements": ("u", "r"),
    "velocities": ("v",),
    "accelerations": ("a",),
    "forces": ("MT", "NVF"),
}
"""Only quantities of one unit share a picture. These are their initials, in order of choice."""
_MAX_CURVES = 4
_MAX_NODE_NAMES = 16


def curve_axes(ax: Axes | None, title: str, x: str, y: str, **scales: str) -> Axes:
    """`ax`, or else new axes, with a grid and the labels `x` and `y`."""
    ax = ax or new_figure((6.8, 4.4)).add_subplot()
    ax.set_title(title, loc="left", fontsize=13, parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.set(**scales)
    ax.grid(color="#e6e8eb", which="both")
    return ax


def plot_signature(result: SignatureResult, show: str, ax: Axes | None = None) -> Figure:
    """The "factors" or "frequencies" against the half-wavelength, with a few mode shapes."""
    if show not in ("factors", "frequencies"):
        raise unknown("picture", show, ("factors", "frequencies"))
    order = np.argsort(result.half_wavelengths)
    if not np.isfinite(getattr(result, show)).any():
        raise InputError(f"this signature has no {show}")
    readable = Readable(result.model.units)
    label = "buckling factor" if show == "factors" else "frequency"
    lengths = result.half_wavelengths[order] * readable.factor("length")
    values = getattr(result, show)[order] * readable.factor(label)
    labels = readable.heading("half-wavelength", "length"), readable.heading(label)
    ax = curve_axes(ax, "signature curve", *labels, xscale="log", yscale="log")
    ax.plot(lengths, values, ".-", color=BLUE)
    low = values[np.isfinite(values)].min()
    high = values[np.isfinite(values)].max()
    ax.set_ylim(top=1.1 * high * (high / low) ** 0.45)  # room for the sections
    minima = local_minima(values)
    shown = {*minima[:3], len(values) - 1}
    if len(minima) < 2:
        shown.add(len(values) // 2)
    log_range = np.log(lengths[-1] / lengths[0]) or 1
    for point in sorted(shown):
        left = np.log(lengths[point] / lengths[0]) / log_range * 0.84
        modes = (result.buckled if show == "factors" else result.vibrating)[order[point]]
        _deformed_section(ax.inset_axes((left, 0.7, 0.16, 0.28)), result.waves, modes)
        ax.plot(lengths[point], values[point], "o", color=RED, mfc=RED if point in minima else "w")
    return figure_of(ax)


def _deformed_section(ax: Axes, waves: Waves, modes: WaveModes) -> None:
    """The section at rest, and as the first of the `modes` moves it in its plane."""
    space = waves.space
    motion = modes.shapes[: len(space.vertices), 1:, 0]
    motion = (motion / motion.flat[np.abs(motion).argmax()]).real
    for points, colour in (
        (space.vertices, FAINT),
        (space.vertices + 0.15 * waves.size * motion, RED),
    ):
        ax.triplot(*points.T, space.cells.triangles.corners, color=colour, lw=0.6)
    ax.set_aspect("equal")
    ax.set_axis_off()


def plot_comparison(comparison: Comparison, against: str) -> Figure:
    """The errors of each analysis against one column, with a curve for each variant."""
    if against not in ("unknowns", "divisions", "seconds"):
        raise unknown("column", against, ("unknowns", "divisions", "seconds"))
    analyses = list(dict.fromkeys(comparison["analysis"]))
    figure = new_figure((5.2 * len(analyses), 4.8))
    panels = figure.subplots(1, len(analyses), squeeze=False)[0]
    for ax, analysis in zip(panels, analyses, strict=True):
        curve_axes(ax, analysis, against, "error", xscale="log", yscale="log")
        rows = [
            row
            for row in comparison
            if row["analysis"] == analysis and row.get("error") and row.get(against)
        ]
        variants = groupby(rows, itemgetter("theory", "element", "enrichment"))
        for (theory, element, enrichment), variant_rows in variants:
            label = f"{theory}, {element}" + (f" + {enrichment}" if enrichment else "")
            costs, errors = np.transpose([(row[against], row["error"]) for row in variant_rows])
            ax.plot(costs, errors, "o-", ms=4, label=label)
        if rows:
            ax.legend(fontsize=7)
    return figure


def plot_influence(result: InfluenceResult, ax: Axes | None = None) -> Figure:
    """The influence line, with the nodes of its lane marked along it."""
    readable, lane = Readable(result.model.units), result.route
    labels = readable.heading("position of the load", "length"), readable.heading(result.label)
    ax = curve_axes(ax, f"influence line of {result.label}", *labels)
    x, starts = (readable.factor("length") * own for own in (result.positions, lane.starts))
    values = readable.factor(result.label) * result.values
    ax.plot(x, values, color=BLUE)
    ax.fill_between(x, values, color=BLUE, alpha=0.15)
    ax.plot(starts, 0 * starts, "|-", color=INK, lw=0.8)
    if len(lane.starts) <= _MAX_NODE_NAMES:
        ends = lane.frame.ends[lane.members]
        ends = np.where(lane.backwards[:, None], ends[:, ::-1], ends)
        names = [lane.frame.joint_names[joint] for joint in (ends[0, 0], *ends[:, 1])]
        ax.secondary_xaxis("top").set_xticks(starts, names, parse_math=False)
    return figure_of(ax)


def plot_records(
    units: Mapping[str, str],
    x: Array,
    records: Record,
    show: str | Iterable[str],
    along: str,
    what: str,
    ax: Axes | None = None,
    **scales: str,
) -> Figure:
    """Records against (step,) `x`, on axes that are labelled `along` and `what`.

    `show` is a label, several, or "displacements" or "forces" for the largest of those.
    """
    if isinstance(show, str) and show in _UNITS:
        labels = _telling(records, _UNITS[show])
    else:
        labels = [show] if isinstance(show, str) else list(show)
    readable, title = Readable(units), show if isinstance(show, str) else ""
    ax = curve_axes(ax, title, readable.heading(along), what, **(scales if labels else {}))
    x = x * readable.factor(along)
    lines = [ax.plot(x, records[own] * readable.factor(own), lw=1.2)[0] for own in labels]
    labels = list(map(readable.heading, labels))
    if labels:
        legend = ax.legend(
            lines, labels, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False
        )
        for text in legend.texts:
            text.set_parse_math(False)
    return figure_of(ax)


def _telling(records: Record, units: tuple[str, ...]) -> list[str]:
    """The largest records, without those that would only hide one another."""
    sizes = {label: np.abs(values).max() for label, values in records.items()}
    groups = (
        [label for label in records if label.rpartition(".")[2][0] in initials and sizes[label]]
        for initials in units
    )
    labels = sorted(next(filter(None, groups), []), key=lambda label: -sizes[label])
    chosen = labels[:1]
    for label in labels[1:]:
        if len(chosen) == _MAX_CURVES or sizes[label] < 1e-6 * sizes[chosen[0]]:
            break
        if all(np.abs(records[label] - records[kept]).max() > 0.1 * sizes[kept] for kept in chosen):
            chosen.append(label)
    return chosen
