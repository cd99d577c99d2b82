"""The swept solid, painted from back to front. It needs no graphics driver."""

import numpy as np

from .._typing import Array
from ..errors import needed
from ..io.swept import SweptMembers
from .canvas import Canvas

_FINEST = 30_000  # faces beyond which the straight sides of a section are drawn whole


def paint(
    canvas: Canvas, sweeps: list[SweptMembers], scale: float, values: list[Array], label: str
) -> None:
    """Draw the outer faces of solids, displaced by `scale` times their motion.

    `values` are (member, station, point) for each sweep. They give the colours, whose bar has
    the `label`.
    """
    rims = [_rim(sweep) for sweep in sweeps]
    face_count = sum(
        len(rim) * sweep.warping[..., 0].size for rim, sweep in zip(rims, sweeps, strict=True)
    )
    faces, amounts = [], []
    for sweep, rim, at_points in zip(sweeps, rims, values, strict=True):
        numbers = _faces(
            sweep,
            _straightened(sweep, rim)
            if face_count > _FINEST and sweep.largest_shown == np.inf
            else rim,
        )
        faces.append((sweep.points + scale * sweep.displacement).reshape(-1, 3)[numbers])
        amounts.append(at_points.ravel()[numbers].mean(axis=1))
    corners, amount = np.concatenate(faces), np.concatenate(amounts)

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


def _rim(sweep: SweptMembers) -> Array:
    """(side, 2) the sides of the section's boundary, with the material on their left."""
    triangles = np.asarray(sweep.triangles)
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
    # An inner side also occurs the other way round. Each pair of points is coded as one integer.
    forwards, backwards = sides @ [1, 2**32], sides @ [2**32, 1]
    return sides[~np.isin(forwards, backwards)]


def _straightened(sweep: SweptMembers, rim: Array) -> Array:
    """(side, 2) the `rim`, with each run of sides in one line joined into a single side."""
    points = sweep.points[0, 0]
    following = np.arange(sweep.points.shape[2])
    following[rim[:, 0]] = rim[:, 1]
    leaving = points[following] - points
    leaving /= np.linalg.norm(leaving, axis=1, keepdims=True).clip(1e-300)
    corner = np.ones(len(points), bool)
    corner[rim[:, 1]] = np.sum(leaving[rim[:, 0]] * leaving[rim[:, 1]], axis=1) < 0.9999
    start, end = rim[corner[rim[:, 0]]].T
    for _ in range(len(rim)):
        end = np.where(corner[end], end, following[end])
    return np.column_stack([start, end])


def _faces(sweep: SweptMembers, rim: Array) -> Array:
    """(face, 4) point numbers, anticlockwise from outside; a triangle repeats its last corner."""
    numbers = sweep.point_numbers()
    cells = np.asarray(sweep.triangles)
    sides = np.concatenate([numbers[:, :-1, rim], numbers[:, 1:, rim[:, ::-1]]], axis=-1)
    caps = numbers[:, 0, cells[:, [2, 1, 0, 0]]], numbers[:, -1, cells[:, [0, 1, 2, 2]]]
    return np.concatenate([faces.reshape(-1, 4) for faces in (sides, *caps)])
