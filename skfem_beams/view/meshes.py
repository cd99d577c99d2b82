"""A `MeshFrame` and fields on it, for scikit-fem's `draw` and `plot`."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from ..elements import MeshFrame
from ..errors import InputError, needed
from ..fields import BEAM
from ..words import unknown
from .canvas import BLUE, FAINT, INK, Canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_DISPLACEMENT = 0.08  # of the frame's size
_MARKED_NODES = 200


@cache
def register() -> None:
    """Have scikit-fem's own `draw` and `plot` come here for a frame."""
    visuals = needed("skfem.visuals.matplotlib", "drawing")
    visuals.draw.register(MeshFrame, draw)
    visuals.plot.register(MeshFrame, plot)


def draw(mesh: MeshFrame, visuals: str = "matplotlib", **options: Any) -> Axes:
    """The lines with their arcs, and the nodes unless `boundaries_only`."""
    canvas = _canvas(_paths(mesh), "", visuals, options)
    colour = options.get("color", INK)
    canvas.lines(_paths(mesh), color=colour, linewidths=options.get("linewidth", 1.4))
    if not options.get("boundaries_only") and mesh.nvertices <= _MARKED_NODES:
        canvas.marks(mesh.p.T, marker="o", color=colour, ms=3.5)
    for node in range(mesh.nvertices) if options.get("node_numbering") else ():
        canvas.label(mesh.p[:, node], str(node))
    return _shown(canvas)


def plot(mesh: MeshFrame, values: Array, visuals: str = "matplotlib", **options: Any) -> Axes:
    """Values at the points as colours, or vectors there as displacements."""
    count, values = mesh.p.shape[1], np.asarray(values, float)
    if values.size not in (count, 3 * count, BEAM.dof_count * count) or (
        values.ndim > 1 and values.shape[-1] != count
    ):
        raise InputError(
            f"give 1, 3 or {BEAM.dof_count} rows of values at the {count} points; for a solution, "
            "use basis.plot(u)"
        )
    at_ends = values.reshape(-1, count).T[mesh.t.T]  # (line, end, component)
    if at_ends.shape[-1] == 1:
        canvas = _canvas(_paths(mesh), "", visuals, options)
        style = {"array": at_ends.mean(axis=(1, 2)), "cmap": options.get("cmap", "viridis")}
        lines = canvas.lines(_paths(mesh), linewidths=4, **style)
        canvas.ax.figure.colorbar(lines, ax=canvas.ax, shrink=0.8)
        return _shown(canvas)

    axes, ends = mesh.lines.at(np.arange(mesh.nelements)[:, None], np.array([0.0, 1.0]))
    moved = at_ends if at_ends.shape[-1] == 3 else np.matvec(axes, at_ends[..., :3])
    wanted = _SHOWN_DISPLACEMENT * np.linalg.norm(np.ptp(mesh.p, axis=1))
    scale = options.get("scale", float(f"{wanted / (np.abs(moved).max() or wanted):.2g}"))
    deformed = ends + scale * moved
    canvas = _canvas(np.vstack([ends, deformed]), f"deformed × {scale:g}", visuals, options)
    canvas.lines(_paths(mesh), color=FAINT, linewidths=0.8)
    canvas.lines(deformed, color=options.get("color", BLUE), linewidths=1.8)
    return _shown(canvas)


def _paths(mesh: MeshFrame) -> Array:
    """(line, point, 3) enough points for an arc to look round."""
    xi = np.linspace(0, 1, 25 if mesh.lines.curvature.any() else 2)
    return mesh.lines.at(np.arange(mesh.nelements)[:, None], xi)[1]


def _canvas(points: Array, title: str, visuals: str, options: dict[str, Any]) -> Canvas:
    if visuals != "matplotlib":
        raise unknown("visuals", visuals, ["matplotlib"])
    register()
    return Canvas(points, title, options.get("ax"), options.get("view"))


def _shown(canvas: Canvas) -> Axes:
    """With the `show` that scikit-fem's axes have."""
    canvas.ax.autoscale_view()
    vars(canvas.ax)["show"] = needed("matplotlib.pyplot", "drawing").show
    return canvas.ax
