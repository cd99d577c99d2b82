"""Regions of a drawing: outlines with holes and a material.

A curve is a polyline so dense that it is exact to about 1e-7. The mesher recognises such runs
and covers them with a few curved cell edges.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import shapely

from ..._typing import Array
from ...arguments import finite_array
from ...errors import InputError, located
from ...materials import Material, Ply
from ...materials.plies import AnyMaterial, solid_material
from ...words import unknown

FACETS_PER_QUARTER = 2048
"""The straight sides that stand for an arc of up to 90°."""
_ANGLE_KEYS = ("ply_angle", "plane_angle")
_REGION_KEYS = ("outline", "holes", "material", *_ANGLE_KEYS)

Ring: TypeAlias = Sequence[Sequence[float]] | Array
"""Points (y, z) around an outline, or (y, z, bulge) where the next side is an arc."""


@dataclass(frozen=True, eq=False)
class Region:
    """The part of `outline` that lies in none of `holes`. Holes may reach the outline."""

    outline: shapely.Polygon
    holes: tuple[shapely.Geometry, ...]
    material: Material | Ply

    @classmethod
    def from_points(cls, outline: Ring, holes: Iterable[Ring], material: AnyMaterial) -> "Region":
        """From a user's points, checked: no ring may cross itself, and no hole lie outside."""
        shell = simple_polygon("the outline", outline)
        voids = tuple(simple_polygon(f"hole {number}", hole) for number, hole in enumerate(holes))
        for number, void in enumerate(voids):
            if not shell.intersects(void) or shell.touches(void):
                raise InputError(f"hole {number} lies outside the outline; check its coordinates")
        return cls(shell, voids, solid_material(material))

    @classmethod
    def read(
        cls, number: int, entry: Mapping[str, Any], default_material: "AnyMaterial | None"
    ) -> list["Region"]:
        """The regions of one entry of `Section.from_regions`; messages call it by its `number`."""
        with located(f"regions[{number}]"):
            if not isinstance(entry, Mapping) or "outline" not in entry:
                raise InputError("a region is a table with an outline")
            for key in entry.keys() - set(_REGION_KEYS):
                raise unknown("key", key, _REGION_KEYS)
            outline, holes = entry["outline"], entry.get("holes", ())
            if isinstance(holes, str) or not np.iterable(holes):
                raise InputError("holes must be a list of outlines")
            material = entry.get("material", default_material)
            if angles := {key: entry[key] for key in _ANGLE_KEYS if key in entry}:
                material = Ply(material, **angles, name=f"region {number}")
            if not isinstance(outline, shapely.Geometry):
                return [cls.from_points(outline, holes, material)]
            if list(holes):
                raise InputError("a shapely outline carries its own holes")
            return list(regions_of(outline, material))

    @property
    def material_area(self) -> shapely.Geometry:
        """The outline with the holes cut out of it."""
        return shapely.difference(self.outline, shapely.union_all(self.holes))

    @property
    def polygons(self) -> tuple[shapely.Polygon, ...]:
        """The outline, and then the holes."""
        return (self.outline, *self.holes)

    def scaled(self, factor: float) -> "Region":
        """With all coordinates multiplied. The material stays as it is, even if it is graded."""
        outline, *holes = shapely.transform(self.polygons, lambda r: factor * r)
        return Region(outline, tuple(holes), self.material)

    def placed(self, turn: Array, shift: Array) -> "Region":
        """With each point r at turn @ r + shift, and the material moved along."""
        outline, *holes = shapely.transform(self.polygons, lambda r: r @ turn.T + shift)
        return Region(outline, tuple(holes), self.material.placed(turn, shift))


def regions_of(geometry: shapely.Geometry, material: AnyMaterial) -> Iterator[Region]:
    """The regions of any shapely geometry that has an area."""
    if not isinstance(geometry, shapely.Geometry):
        raise InputError(f"a shapely geometry is needed, not {type(geometry).__name__}")
    if geometry.is_empty:
        raise InputError("the geometry is empty")
    if isinstance(geometry, shapely.Polygon):
        shell, *holes = (shapely.get_coordinates(ring) for ring in shapely.get_rings(geometry))
        yield Region.from_points(shell, holes, material)
    elif hasattr(geometry, "geoms"):
        for piece in geometry.geoms:
            yield from regions_of(piece, material)
    else:
        raise InputError(f"a {geometry.geom_type} has no area; give polygons")


def arc(centre: Array, start: Array, sweep: float) -> Array:
    """(point, 2) from `start`, anticlockwise about `centre` by `sweep` radians, without the end."""
    quarters = int(np.ceil(abs(sweep) / (np.pi / 2) - 1e-6) or 1)
    count = FACETS_PER_QUARTER * quarters
    turned = complex(*(start - centre)) * np.exp(1j * sweep * np.arange(count) / count)
    return centre + np.column_stack([turned.real, turned.imag])


def with_arcs(corners: Array, bulges: Array) -> Array:
    """(point, 2) around `corners` (corner, 2), with an arc for each side that has a bulge.

    `bulges` is (corner,): tan(sweep / 4) of the side that starts at each corner.
    """
    sides = []
    for start, end, bulge in zip(corners, np.roll(corners, -1, 0), bulges, strict=True):
        if abs(bulge) < 1e-9:
            sides.append(start[None])
        else:
            left = np.array([start[1] - end[1], end[0] - start[0]])
            centre = (start + end) / 2 + left * (1 - bulge**2) / (4 * bulge)
            sides.append(arc(centre, start, 4 * np.arctan(bulge)))
    return np.concatenate(sides)


def rounded(corners: Sequence[tuple[float, float, float]]) -> Array:
    """(point, 2) around corners (y, z, radius). An arc is tangent to both its sides."""
    points = np.array(corners, float)[:, :2]
    radii = np.array(corners, float)[:, 2]
    sides = np.roll(points, -1, 0) - points
    lengths = np.hypot(*sides.T)
    tangents = sides / lengths[:, None]
    before = np.roll(tangents, 1, 0)
    sines = before[:, 0] * tangents[:, 1] - before[:, 1] * tangents[:, 0]  # positive to the left
    cosines = np.sum(before * tangents, axis=1)
    setbacks = radii * np.abs(sines) / (1 + cosines)  # r tan(sweep / 2), from corner to arc
    if (setbacks + np.roll(setbacks, -1) > lengths * (1 + 1e-9)).any():
        raise InputError("the corner radius does not fit between the walls; make r smaller")
    outline = []
    for corner, (point, radius) in enumerate(zip(points, radii, strict=True)):
        incoming, outgoing = tangents[corner - 1], tangents[corner]
        if radius > 0:
            start = point - setbacks[corner] * incoming
            sweep = np.arctan2(sines[corner], cosines[corner])
            inwards = np.sign(sweep) * np.array([-incoming[1], incoming[0]])
            outline.append(arc(start + radius * inwards, start, sweep))
        outline.append((point + setbacks[corner] * outgoing)[None])
    return np.concatenate(outline)


def simple_polygon(name: str, points: Ring) -> shapely.Polygon:
    """A checked polygon from points (y, z), or (y, z, bulge) where the next side is an arc."""
    try:
        widths = {len(point) for point in points}
    except TypeError:
        widths = {0}
    if not widths:
        raise InputError(f"{name} is empty")
    if not widths <= {2, 3}:
        raise InputError(f"each point of {name} must be [y, z] or [y, z, bulge]")
    rows = points if len(widths) == 1 else [(*point, 0.0)[:3] for point in points]
    table = finite_array(name, rows, (None, None))
    ring = with_arcs(table[:, :2], table[:, 2]) if table[:, 2:].any() else table[:, :2]
    size = np.ptp(ring, axis=0).max()
    ring = _without_short_sides(ring, 1e-12 * size)
    if len(ring) > 3 and not shapely.is_simple(shapely.LinearRing(ring)):  # a doubled vertex?
        ring = _without_short_sides(ring, 1e-8 * size)
    if len(ring) < 3 or shapely.LineString(ring - ring[0]).convex_hull.area <= 1e-12 * size**2:
        raise InputError(f"{name} encloses no area: its points lie on one line")
    polygon = shapely.Polygon(ring)
    if not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon)  # such as "Self-intersection[1 2]"
        where = reason.partition("[")[2].rstrip("]").replace(" ", ", ")
        raise InputError(f"{name} crosses itself at ({where}); list its points in order around it")
    return polygon


def _without_short_sides(ring: Array, shortest: float) -> Array:
    """(point, 2) the points of a ring that lie farther than `shortest` from the next."""
    sides = np.roll(ring, -1, 0) - ring
    return ring[np.hypot(*sides.T) > shortest]
