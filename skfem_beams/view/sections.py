"""Pictures of a section."""

from typing import Any

import numpy as np
import shapely

from ..errors import InputError, needed, unknown
from ..numerics import Array
from ..sections import Section, Stresses
from ..sections.composite.source import Composite
from ..sections.solid import Solid
from ..sections.triangles import REFERENCE_NODES
from .canvas import BLUE, INK, RED, new_axes

_FILLS = ("#d5dde6", "#f0d9b5", "#cfe5cf", "#e5cfe0", "#f2c4c0", "#d9d4f0")


def plot_section(section: Section, show: str, ax: Any = None, title: str | None = None) -> Any:
    if show not in ("mesh", "warping"):
        raise unknown("picture", show, ("mesh", "warping"))
    shape = section.shape("a picture")
    ax = _section_axes(ax, title or ("section" if show == "mesh" else "warping function"))
    collections = needed("matplotlib.collections", "drawing")
    if show == "warping":
        fields, triangles = section.samples
        _contours(ax, fields.points, triangles, fields.omega, "ω")
    elif isinstance(shape, Solid | Composite):
        corners, along = REFERENCE_NODES[:3], np.arange(4)[:, None, None] / 4
        rim = (
            (corners + along * (np.roll(corners, -1, 0) - corners)).swapaxes(0, 1).reshape(-1, 1, 2)
        )
        mesh, cells = shape.triangles, np.arange(len(shape.triangles))
        outlines = mesh.points_at(cells, np.broadcast_to(rim, (12, len(cells), 2))).swapaxes(0, 1)
        fills = np.array(_FILLS)[mesh.labels % len(_FILLS)]
        style = {"facecolors": fills, "edgecolors": "#6d7885", "linewidths": 0.25}
        ax.add_collection(collections.PolyCollection(outlines + mesh.origin, **style))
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
    ax.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=3, frameon=False)
    return ax.figure


def plot_stresses(stresses: Stresses, field: str, ax: Any = None, title: str | None = None) -> Any:
    fields = stresses.as_dict()
    if field not in fields:
        raise unknown("field", field, fields)
    if stresses.triangles is None:
        raise InputError("only stresses over the whole section can be drawn; leave out `at`")
    ax = _section_axes(ax, title or f"{field} stress".replace("_m", " M"))
    _contours(ax, stresses.points, stresses.triangles, fields[field], "stress")
    return ax.figure


def _section_axes(ax: Any, title: str) -> Any:
    ax = new_axes(ax, title, (6, 5.5))
    ax.set(xlabel="y", ylabel="z")
    ax.use_sticky_edges = False
    return ax


def _contours(ax: Any, points: Array, triangles: Array, values: Array, label: str) -> None:
    largest, signed = np.abs(values).max() or 1.0, values.min() < 0
    colours = {"cmap": "coolwarm", "vmin": -largest} if signed else {"cmap": "viridis", "vmin": 0}
    image = ax.tripcolor(*points.T, triangles, values, shading="gouraud", vmax=largest, **colours)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.85)
