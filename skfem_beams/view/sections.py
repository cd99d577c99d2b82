"""Pictures of a section."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from .._typing import Array
from ..errors import InputError, needed
from ..schema.readable import Readable
from ..sections import Section, Stresses
from ..sections.anisotropic.model import Composite
from ..sections.isotropic.solid import Solid
from ..sections.mesh.triangles import REFERENCE_NODES
from ..words import unknown
from .canvas import BLUE, INK, RED, figure_of, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

    from ..sections.mesh.triangles import Triangles

_FILLS = ("#d5dde6", "#f0d9b5", "#cfe5cf", "#e5cfe0", "#f2c4c0", "#d9d4f0")
_TITLES = {"mesh": "section", "warping": "warping function", "plies": "plies and fibres"}


def plot_section(
    section: Section, show: str, ax: Axes | None = None, title: str | None = None
) -> Figure:
    """Its "mesh", "warping" function or "plies", with its outline and its centres."""
    if show not in _TITLES:
        raise unknown("picture", show, _TITLES)
    shape = section.shape("a picture")
    if show == "plies" and not isinstance(shape, Composite):
        raise InputError("this section has no plies")
    ax = _section_axes(ax, title or _TITLES[show])
    collections = needed("matplotlib.collections", "drawing")
    if show == "warping":
        fields, triangles = section.samples
        _contours(ax, fields.points, triangles, fields.omega, "ω")
    elif isinstance(shape, Solid | Composite):
        mesh = shape.triangles
        fills = np.array(_FILLS)[mesh.labels % len(_FILLS)]
        style = {"facecolors": fills, "edgecolors": "#6d7885", "linewidths": 0.25}
        cells_drawn = collections.PolyCollection(_cell_outlines(mesh), **style)
        ax.add_collection(cells_drawn)
        if show == "plies":
            _fibres(ax, section, mesh, cells_drawn)
    else:
        points, triangles = shape.skeleton(shape)
        ax.add_collection(collections.PolyCollection(points[triangles], color=_FILLS[0]))
    for ring in shapely.get_rings(shapely.get_parts(shape.geometry)):
        ax.plot(*(shapely.get_coordinates(ring) + shape.origin).T, color=INK, lw=0.7)

    ax.plot(*section.centroid, "+", color=BLUE, ms=12, mew=1.6, label="centroid")
    ax.plot(*section.shear_centre, "o", color=RED, mfc="none", ms=8, mew=1.4, label="shear centre")
    mass_centre = section.constants.get("mass_centre", section.centroid)
    if np.linalg.norm(mass_centre - section.centroid) > 1e-3 * section.law.radius:
        ax.plot(*mass_centre, "x", color=INK, ms=7, label="mass centre")
    ax.legend(fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, frameon=False)
    return figure_of(ax)


def plot_dimensioned(section: Section, title: str, readable: Readable) -> Figure:
    """As on a drawing: with its width and its depth, and without a mesh."""
    shape = section.shape("a picture")
    figure = plot_section(section, "plies" if isinstance(shape, Composite) else "mesh", None, title)
    ax = figure.axes[0]
    ax.set_title(title, loc="left", parse_math=False)
    ax.set_axis_off()
    if not isinstance(shape, Composite):
        ax.collections[0].set_edgecolor("face")
    (left, bottom), (right, top) = np.reshape(shape.geometry.bounds, (2, 2)) + shape.origin
    gap = 0.08 * max(right - left, top - bottom)
    for start, end, turn in (
        ((left, top + gap), (right, top + gap), 0),
        ((left - gap, bottom), (left - gap, top), 90),
    ):
        arrow = {"arrowstyle": "<|-|>", "color": INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", start, end, arrowprops=arrow)
        size = readable.text(float(np.linalg.norm(np.subtract(end, start))), "displacement")
        place: dict[str, Any] = {"ha": "center", "va": "bottom", "rotation_mode": "anchor"}
        # The depth is written above its middle, which is where a shear centre often lies.
        y, z = np.average([start, end], axis=0, weights=[1, 3 if turn else 1])
        ax.text(y, z, size, rotation=turn, fontsize=12, **place)
    corner = right + gap, bottom
    for name, step in zip("yz", 1.5 * gap * np.eye(2), strict=True):
        ax.annotate(
            name,
            corner,
            corner + step,
            arrowprops={"arrowstyle": "<-", "color": "grey", "shrinkB": 0},
            color="grey",
            ha="center",
            va="center",
        )
    ax.update_datalim([(left - 2 * gap, bottom), (right + 3 * gap, top + 2 * gap)])
    ax.autoscale_view()
    ax.legend(fontsize=10, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    return figure


def plot_stresses(
    stresses: Stresses, field: str, ax: Axes | None = None, title: str | None = None
) -> Figure:
    """One `field` of the stresses, in colours over the section."""
    fields = stresses.as_dict()
    if field not in fields:
        raise unknown("field", field, fields)
    if stresses.triangles is None:
        raise InputError("only stresses over the whole section can be drawn; leave out `at`")
    ax = _section_axes(ax, title or f"{field} stress".replace("_m", " M"))
    _contours(ax, stresses.points, stresses.triangles, fields[field], "stress")
    return figure_of(ax)


def _cell_outlines(mesh: Triangles) -> Array:
    """(cell, 12, 2) around each triangle, with four points a side, since a side may be curved."""
    corners = REFERENCE_NODES[:3]
    sides = np.roll(corners, -1, 0) - corners
    steps = np.arange(4)[:, None] / 4
    rim = (corners[:, None] + steps * sides[:, None]).reshape(-1, 1, 2)
    points = mesh.points_at(np.arange(len(mesh)), np.broadcast_to(rim, (len(rim), len(mesh), 2)))
    return points.swapaxes(0, 1) + mesh.origin


def _fibres(ax: Axes, section: Section, mesh: Triangles, cells: PolyCollection) -> None:
    """Colour by ply angle. An arrow shows where a fibre goes along +x, out of the page."""
    fields, _ = section.samples
    angles = np.array([getattr(material, "ply_angle", 0.0) for material in mesh.materials])
    angles = (angles + 90) % 180 - 90
    cells.set(
        array=angles[mesh.labels], cmap="coolwarm", clim=(-90, 90), facecolor=None, edgecolor="face"
    )
    ax.figure.colorbar(
        cells, ax=ax, label="ply angle; arrows show the fibre\nas it comes towards you", shrink=0.85
    )

    spacing = np.ptp(fields.points, axis=0).max() / 14
    centres = mesh.nodes.mean(axis=1) + mesh.origin
    # One arrow in each square of a grid, for each sign of the angle.
    squares = np.column_stack([np.floor(centres / spacing), np.sign(angles[mesh.labels])])
    chosen = centres[np.unique(squares, axis=0, return_index=True)[1]]
    fibres = section.stresses(at=chosen).plies.fibres  # type: ignore[attr-defined]
    drift = 0.7 * spacing * fibres[:, 1:] * np.where(fibres[:, :1] < 0, -1, 1)
    seen = np.linalg.norm(drift, axis=1) > 1e-3 * spacing
    ax.quiver(
        *chosen[seen].T,
        *drift[seen].T,
        angles="xy",
        scale_units="xy",
        scale=1,
        width=0.003,
        color=INK,
    )


def _section_axes(ax: Axes | None, title: str) -> Axes:
    ax = new_axes(ax, title, (5, 4.6))
    ax.set(xlabel="y", ylabel="z")
    ax.use_sticky_edges = False
    return ax


def _contours(ax: Axes, points: Array, triangles: Array, values: Array, label: str) -> None:
    """Colour (triangle, 3) by the (point,) `values`, about white if some are negative."""
    largest, signed = np.abs(values).max() or 1.0, values.min() < 0
    cmap, least = ("coolwarm", -largest) if signed else ("viridis", 0)
    y, z = points.T
    image = ax.tripcolor(
        y, z, values, triangles=triangles, shading="gouraud", cmap=cmap, vmin=least, vmax=largest
    )
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.85)
