"""Which points lie near other points or near members, without trying every pair."""

from typing import NamedTuple

import numpy as np
import shapely

from .._typing import Array
from .lines import Lines

# The search is in two dimensions, in a view along which no two points of a regular grid line up.
_VIEW = np.linalg.svd([[1, np.e, np.pi]])[2][1:].T


class NearLines(NamedTuple):
    """Pairs of a point and a line. Each field is (pair,)."""

    point: Array
    line: Array
    xi: Array
    """Where along the line the point is nearest."""
    gap: Array
    """How near it is there."""

    def where(self, chosen: Array) -> "NearLines":
        """The pairs that a mask (pair,) marks."""
        return NearLines(*(column[chosen] for column in self))


def near_points(points: Array, reach: Array | float) -> tuple[Array, Array, Array]:
    """The pairs of `points` (point, 3) that are each within the other's `reach` (point,).

    Returns the first, the second and their distance, each (pair,).
    """
    reach = np.broadcast_to(reach, len(points))
    first, second = _candidates(points[:, None], reach, points)
    gap = np.linalg.norm(points[first] - points[second], axis=1)
    near = (first < second) & (gap <= np.minimum(reach[first], reach[second]))
    return first[near], second[near], gap[near]


def near_lines(points: Array, lines: Lines, reach: Array) -> NearLines:
    """The `points` (point, 3) that are within each line's `reach` (line,) of it."""
    every = np.arange(len(reach))
    outline = lines.at(every[:, None], np.linspace(0, 1, 3))[1]
    # An arc stays within a quarter of its length of its ends or its middle.
    bulge = lines.is_curved * lines.length / 4
    line, point = _candidates(outline, reach + bulge, points)
    xi = lines.nearest(line, points[point])
    gap = np.linalg.norm(points[point] - lines.at(line, xi)[1], axis=1)
    return NearLines(point, line, xi, gap).where(gap <= reach[line])


def _candidates(outlines: Array, margin: Array, points: Array) -> Array:
    """(2, pair) an outline (outline, corner, 3) and a point that seems within its margin."""
    if not len(outlines) or not len(points):
        return np.zeros((2, 0), int)
    seen = (outlines - points[0]) @ _VIEW
    low, high = seen.min(axis=1) - margin[:, None], seen.max(axis=1) + margin[:, None]
    tree = shapely.STRtree(shapely.points((points - points[0]) @ _VIEW))
    pairs = tree.query(shapely.box(*low.T, *high.T))
    return pairs[:, np.lexsort(pairs[::-1])]
