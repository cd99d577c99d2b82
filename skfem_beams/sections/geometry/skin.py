"""A blade's section from its outer shape: layers laid inwards from it, and straight webs.

Points are complex numbers y + iz, with y towards the suction side and z towards the trailing edge.
An *arc* is a share of the outer perimeter, from the middle of the trailing edge over the suction
side and back.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..._typing import Array
from ...errors import InputError
from ...materials import Orthotropic, Ply
from .paths import nearest_sides
from .regions import Region

_SAG = 1.5e-4  # of the chord, by which a facet may cut the outline
_LONGEST = 0.03  # of the perimeter, for a facet
_SAME_ARC = 2e-4  # edges of layers that are closer than this are one
_SLIVER = 1e-12  # of the area within the outline


class Layer(NamedTuple):
    """At one station."""

    name: str
    material: Orthotropic
    thickness: float
    angle: float
    """The degrees by which its fibres lean to the leading edge; in a web, to the suction side."""
    start: float
    """An arc; in a web, a share of its length."""
    extent: float
    """In the same measure. A layer of the skin may run on past the trailing edge."""


class Web(NamedTuple):
    """Straight from one arc to another, with its layers from the leading edge backwards."""

    start: float
    end: float
    layers: tuple[Layer, ...]


@dataclass(frozen=True, eq=False)
class Skin:
    """The layup of one station."""

    outline: Array
    """(point,) from the middle of the trailing edge, round and back to it."""
    layers: tuple[Layer, ...]
    """From the outside in. Each lies on what is already there."""
    webs: tuple[Web, ...]

    def at(self, arcs: Array) -> Array:
        """(...) the points of the outline."""
        return np.interp(arcs, arcs_of(self.outline), self.outline)

    def regions(self) -> tuple[list[Region], dict[str, float]]:
        """In the order in which they cover each other; and each layer's area before any did.

        Where the two sides run into each other, the outer layer is kept. Webs end on the skin.
        """
        arcs = self._facets()
        points = np.append(self.at(arcs[:-1]), self.outline[0])
        if not (shape := shapely.Polygon(np.column_stack([points.real, points.imag]))).is_valid:
            raise InputError("its outline crosses itself")
        sides = np.diff(points)
        tangents = sides / np.abs(sides)
        inward = 1j * tangents * np.sign(np.sum((points[:-1].conj() * sides).imag))
        # A corner's mitre is a unit from both of its facets.
        mean = inward + np.roll(inward, 1)
        mitres = (2 * mean / np.maximum(np.abs(mean) ** 2, 1e-4))[
            np.arange(len(points)) % len(sides)
        ]
        nose = points.imag.argmin()
        to_nose = _Directions(points, tangents * np.where(np.arange(len(sides)) < nose, 1, -1))

        depth, middles, drawn, areas = np.zeros(len(sides)), (arcs[1:] + arcs[:-1]) / 2, [], {}
        for layer in self.layers:
            (facet,) = np.nonzero((middles - layer.start) % 1 < layer.extent)
            ends = facet[:, None] + np.array([0, 1, 1, 0])
            levels = depth[facet, None] + layer.thickness * np.array([0, 0, 1, 1])
            strips = shapely.make_valid(_polygons(points[ends] + levels * mitres[ends]))
            depth[facet] = levels[:, -1]
            areas[layer.name] = _laid_area(
                np.abs(sides[facet]), mitres[ends], tangents[facet], levels
            )
            drawn.append((strips, Ply(layer.material, layer.angle, to_nose, layer.name)))
        drawn += [own for web in self.webs for own in self._web(web, arcs, points)]
        regions = [own for parts, ply in reversed(drawn) for own in _within(shape, parts, ply)]
        if not regions:
            raise InputError("no layer has any thickness there")
        return regions, areas

    def _facets(self) -> Array:
        """(vertex,) the arcs of a polygon that follows the outline, and has every layer's edges."""
        edges = np.sort(
            [edge % 1 for own in self.layers for edge in (own.start, own.start + own.extent)]
        )
        edges = edges[(np.diff(edges, prepend=0) > _SAME_ARC) & (edges < 1 - _SAME_ARC)]
        fine, sag, found = arcs_of(self.outline), _SAG * np.ptp(self.outline.imag), [0.0]
        waiting = list(pairwise([0.0, *edges, 1.0]))
        while waiting:  # the method of Douglas and Peucker
            low, high = waiting.pop()
            found.append(high)
            inner = np.flatnonzero((fine > low + _SAME_ARC) & (fine < high - _SAME_ARC))
            start, end = np.interp([low, high], fine, self.outline)
            gaps = np.abs(((self.outline[inner] - start) * np.sign(end - start).conj()).imag)
            if high - low > _LONGEST or gaps.max(initial=0) > sag:
                cut = fine[inner[gaps.argmax()]] if gaps.max(initial=0) > sag else (low + high) / 2
                waiting += [(low, cut), (cut, high)]
        return np.unique(found)

    def _web(self, web: Web, arcs: Array, points: Array) -> Iterator[tuple[Array, Ply]]:
        start, end = np.interp([web.start, web.end], arcs, points)
        if (length := abs(end - start)) < _SAG * np.ptp(points.imag):
            raise InputError("a web has no height; check its start_nd_arc and end_nd_arc")
        along = (end - start) / length
        backwards = 1j * along * (np.sign((1j * along).imag) or 1)
        level = -sum(layer.thickness for layer in web.layers) / 2
        angle = float(np.degrees(np.angle(-along)))
        for layer in web.layers:
            # It runs on beyond the skin, and is then cut to the outline.
            first = layer.start if layer.start > _SAME_ARC else -0.25
            last = (
                layer.start + layer.extent if layer.start + layer.extent < 1 - _SAME_ARC else 1.25
            )
            levels = level + layer.thickness * np.array([0, 0, 1, 1])
            corners = (
                start + (end - start) * np.array([first, last, last, first]) + levels * backwards
            )
            level = levels[-1]
            yield _polygons(corners[None]), Ply(layer.material, layer.angle, angle, layer.name)


@dataclass(frozen=True, eq=False)
class _Directions:
    """The plane angle of a ply that follows the nearest facet of an outline."""

    points: Array
    tangents: Array

    def __call__(self, y: Array, z: Array) -> Array:
        return np.angle(self.tangents, deg=True)[nearest_sides(self.points, y + 1j * z)]


def arcs_of(outline: Array) -> Array:
    """(point,) the arc of each point of an outline."""
    lengths = np.append(0, np.abs(np.diff(outline)).cumsum())
    return lengths / lengths[-1]


def _laid_area(lengths: Array, mitres: Array, tangents: Array, levels: Array) -> float:
    """Of a layer on some facets, whose length changes with the depth as their mitres meet."""
    growth = ((mitres[:, 1] - mitres[:, 0]) * tangents.conj()).real
    # Past a sharp corner the rest of the layer finds no room, and counts as trimmed.
    widths = lengths + np.where(np.abs(growth) < 0.5, growth, 0) * levels.mean(axis=1)
    return float(widths.clip(0) @ np.ptp(levels, axis=1))


def _polygons(corners: Array) -> Array:
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def _within(shape: shapely.Polygon, parts: Array, ply: Ply) -> Iterator[Region]:
    """The union of some `parts`, cut to a shape."""
    for piece in shapely.get_parts(shapely.intersection(shapely.union_all(parts), shape)):
        if piece.area > _SLIVER * shape.area:
            outline, *holes = shapely.polygons(shapely.get_rings(piece))
            yield Region(outline, tuple(holes), ply)
