"""The outer faces of swept members."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..io.swept import SweptMembers
from ..sections.stresses import von_mises

_FEWEST_STATIONS = 5


class Surface(NamedTuple):
    """Triangles, or else lines through the points, which break at each point that is NaN."""

    points: Array
    """(point, 3) before they move."""
    displacement: Array
    """(point, 3)."""
    stress: Array | None
    """(point,) von Mises's; on a line, the largest in the section. None if it is not known."""
    triangles: Array | None
    """(triangle, 3)."""


def surfaces(sweeps: list[SweptMembers], most: int) -> list[Surface]:
    """With about `most` points in all: at fewer stations if need be, and at last as lines."""
    solids = [sweep for sweep in sweeps if sweep.triangles is not None]
    rims = [outline(sweep, coarse=True) for sweep in solids]
    sizes = [len(rim) * sweep.warping[..., 0].size for rim, sweep in zip(rims, solids, strict=True)]
    stride = -(-sum(sizes) // most) or 1
    is_solid = stride == 1 or max(len(sweep.xi) for sweep in solids) >= _FEWEST_STATIONS * stride
    found = [_lines(sweep) for sweep in sweeps if sweep.triangles is None or not is_solid]
    if is_solid:
        # Fewer stations would hide the buckles of a wall.
        found += [
            _skin(_thinned(sweep, stride if sweep.largest_shown == np.inf else 1), rim)
            for sweep, rim in zip(solids, rims, strict=True)
        ]
    alike: dict[tuple[bool, bool], list[Surface]] = {}
    for own in found:
        alike.setdefault((own.triangles is None, own.stress is None), []).append(own)
    return list(map(_joined, alike.values()))


def outline(sweep: SweptMembers, *, coarse: bool) -> Array:
    """(side, 2) the section's boundary, with the material on the left.

    If `coarse`, each run of sides in one line is a single side, unless the section deforms.
    """
    triangles = np.asarray(sweep.triangles)
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
    # An inner side also occurs the other way round. Each pair of points is coded as one integer.
    forwards, backwards = sides @ [1, 2**32], sides @ [2**32, 1]
    rim = sides[~np.isin(forwards, backwards)]
    return _straightened(sweep, rim) if coarse and sweep.largest_shown == np.inf else rim


def faces(sweep: SweptMembers, rim: Array) -> Array:
    """(face, 4) point numbers, anticlockwise from outside; a triangle repeats its last corner."""
    numbers = sweep.point_numbers()
    cells = np.asarray(sweep.triangles)
    sides = np.concatenate([numbers[:, :-1, rim], numbers[:, 1:, rim[:, ::-1]]], axis=-1)
    caps = numbers[:, 0, cells[:, [2, 1, 0, 0]]], numbers[:, -1, cells[:, [0, 1, 2, 2]]]
    return np.concatenate([own.reshape(-1, 4) for own in (sides, *caps)])


def _straightened(sweep: SweptMembers, rim: Array) -> Array:
    points = sweep.points[0, len(sweep.xi) // 2]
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


def _thinned(sweep: SweptMembers, stride: int) -> SweptMembers:
    """At about every `stride`-th station, with both ends."""
    count = len(sweep.xi)
    kept = np.linspace(0, count - 1, max((count - 1) // stride + 1, 2)).round().astype(int)
    names = "points", "displacement", "rotation", "warping", "stress"
    arrays = {name: own[:, kept] for name in names if (own := getattr(sweep, name)) is not None}
    return replace(sweep, xi=sweep.xi[kept], **arrays)


def _skin(sweep: SweptMembers, rim: Array) -> Surface:
    quads = faces(sweep, rim)
    triangles = np.vstack([quads[:, :3], quads[quads[:, 2] != quads[:, 3]][:, [0, 2, 3]]])
    used, triangles = np.unique(triangles, return_inverse=True)
    stress = None if sweep.stress is None else von_mises(sweep.stress.reshape(-1, 6)[used])
    points, moved = (own.reshape(-1, 3)[used] for own in (sweep.points, sweep.displacement))
    return Surface(points, moved, stress, triangles.reshape(-1, 3))


def _lines(sweep: SweptMembers) -> Surface:
    def broken(values: Array, gap: float) -> Array:
        widths = [(0, 0), (0, 1), (0, 0)][: values.ndim]
        return np.pad(values, widths, constant_values=gap).reshape(-1, *values.shape[2:])

    stress = None if sweep.stress is None else broken(von_mises(sweep.stress).max(axis=2), 0)
    points, moved = sweep.points.mean(axis=2), sweep.displacement.mean(axis=2)
    return Surface(broken(points, np.nan), broken(moved, 0), stress, None)


def _joined(parts: list[Surface]) -> Surface:
    starts = np.cumsum([0, *(len(own.points) for own in parts)])
    stresses = [own.stress for own in parts if own.stress is not None]
    triangles = [
        own.triangles + start
        for own, start in zip(parts, starts, strict=False)
        if own.triangles is not None
    ]
    return Surface(
        np.vstack([own.points for own in parts]),
        np.vstack([own.displacement for own in parts]),
        np.concatenate(stresses) if stresses else None,
        np.vstack(triangles) if triangles else None,
    )
