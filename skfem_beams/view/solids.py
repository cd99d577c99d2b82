"""The swept solid, painted from back to front. It needs no graphics driver."""

import numpy as np

from .._typing import Array
from ..errors import needed
from ..io.swept import SweptMembers
from .canvas import Canvas
from .surfaces import faces, outline

_FINEST = 30_000  # faces beyond which the straight sides of a section are drawn whole


def paint(
    canvas: Canvas, sweeps: list[SweptMembers], scale: float, values: list[Array], label: str
) -> None:
    """Draw the outer faces of solids, displaced by `scale` times their motion.

    `values` are (member, station, point) for each sweep. They give the colours, whose bar has
    the `label`.
    """
    rims = [outline(sweep, coarse=False) for sweep in sweeps]
    face_count = sum(
        len(rim) * sweep.warping[..., 0].size for rim, sweep in zip(rims, sweeps, strict=True)
    )
    quads, amounts = [], []
    for sweep, rim, at_points in zip(sweeps, rims, values, strict=True):
        numbers = faces(sweep, outline(sweep, coarse=True) if face_count > _FINEST else rim)
        quads.append((sweep.points + scale * sweep.displacement).reshape(-1, 3)[numbers])
        amounts.append(at_points.ravel()[numbers].mean(axis=1))
    corners, amount = np.concatenate(quads), np.concatenate(amounts)

    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    seen = np.flatnonzero(normal @ canvas.eye > 0)
    nearness = corners[seen].mean(axis=1) @ canvas.eye
    seen = seen[np.argsort(nearness)]
    lamp = canvas.eye + canvas.plane @ [-0.3, 0.9]
    light = normal[seen] @ lamp / np.linalg.norm(normal[seen], axis=1) / np.linalg.norm(lamp)

    colours = needed("matplotlib.cm", "drawing").ScalarMappable(cmap="viridis")
    colours.set_clim(0, max(at_points.max() for at_points in values) or 1.0)
    shaded = 0.08 + 0.92 * colours.to_rgba(amount[seen])[:, :3] * (0.68 + 0.32 * light[:, None])
    canvas.polygons(corners[seen], facecolors=shaded, edgecolors=shaded, linewidths=0.35, zorder=2)
    canvas.ax.figure.colorbar(colours, ax=canvas.ax, label=label, shrink=0.7)
