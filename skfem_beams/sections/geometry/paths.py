"""The side of a path that a point is nearest to, along which a ply then lies."""

import numpy as np

from ..._typing import Array

_CHUNK = 500  # points, whose distances from all sides stay in the cache


def nearest_sides(path: Array, points: Array) -> Array:
    """(...) their numbers, for a `path` (vertex,) and `points` (...) that are complex y + iz."""
    sides = np.diff(path)
    half, direction = np.abs(sides) / 2, np.sign(sides)
    middles, nearest = (path[:-1] + sides / 2) / direction, []
    for chunk in np.array_split(np.ravel(points), np.size(points) // _CHUNK + 1):
        offset = np.outer(chunk, direction.conj()) - middles  # along each side, and across it
        beyond = np.maximum(np.abs(offset.real) - half, 0)
        nearest.append(np.argmin(beyond**2 + offset.imag**2, axis=1))
    return np.concatenate(nearest).reshape(np.shape(points))
