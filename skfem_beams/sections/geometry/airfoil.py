"""The plies of a blade section, from its outline, its skin segments and its webs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

import numpy as np
import numpy.typing as npt
import shapely

from ... import _lazy
from ..._typing import Array, FilePath
from ...arguments import finite, finite_array, positive
from ...errors import InputError, located
from ...materials import Layup, Ply
from ...words import check_keys
from .paths import nearest_sides
from .regions import Region, simple_polygon


class _Airfoil(NamedTuple):
    """The solid airfoil in the drawing: clockwise, with its leading edge towards +y."""

    polygon: shapely.Polygon
    chord: float
    pitch_axis: float

    def band(self, first: float, last: float) -> shapely.Polygon:
        """The upright strip between two fractions of the chord, from the leading edge."""
        rear, front = self.chord * (self.pitch_axis - last), self.chord * (self.pitch_axis - first)
        return shapely.box(rear, -self.chord, front, self.chord)

    def below(self, depth: float) -> shapely.Geometry:
        """What lies deeper than `depth` under the outline."""
        return self.polygon.buffer(-depth, join_style="mitre") if depth > 0 else self.polygon


def airfoil_regions(
    outline: npt.ArrayLike | FilePath,
    chord: float,
    skin: Layup | Sequence[Mapping[str, Any]],
    webs: Sequence[Mapping[str, Any]],
    pitch_axis: float,
) -> list[Region]:
    """The plies for the arguments of `laminated.airfoil`. The skin comes last, to cut the webs."""
    chord = positive("chord", chord)
    pitch_axis = finite("pitch_axis", pitch_axis)
    in_chords = _points_in_chords(outline)
    if abs(in_chords[:, 0].min()) > 0.02 or abs(in_chords[:, 0].max() - 1) > 0.02:
        raise InputError("the outline is in chords, from 0 at the leading edge to 1")
    polygon = simple_polygon("the outline", (in_chords - [pitch_axis, 0]) * [-chord, chord])
    airfoil = _Airfoil(shapely.orient_polygons(polygon, exterior_cw=True), chord, pitch_axis)
    segments = [{"layup": skin}] if isinstance(skin, Layup) else skin
    return [*_web_regions(airfoil, webs), *_skin_regions(airfoil, segments)]


def _web_regions(airfoil: _Airfoil, webs: Sequence[Mapping[str, Any]]) -> Iterator[Region]:
    """The plies of the webs, over the airfoil's whole depth."""
    for number, web in enumerate(_tables("webs", webs)):
        with located(f"webs[{number}]"):
            check_keys(web, ("at", "layup"), ("at", "layup"))
            layup, at = _layup(web["layup"]), finite("at", web["at"])
            if not 0 < at < 1:
                raise InputError("at must be a share of the chord, between 0 and 1")
        faces = at + (layup.thickness / 2 - layup.levels) / airfoil.chord
        plies = layup.laid(-90.0, f"web {number + 1}")
        for (last, first), ply in zip(pairwise(faces), plies, strict=True):
            yield from _regions(airfoil.polygon & airfoil.band(first, last), ply)


def _skin_regions(airfoil: _Airfoil, segments: Sequence[Mapping[str, Any]]) -> Iterator[Region]:
    """The plies of the skin, segment by segment from the leading edge."""
    sides = _sides(airfoil.polygon)
    start = -1.0  # the first and the last segment reach well beyond the outline
    for number, segment in enumerate(_tables("skin", segments)):
        with located(f"skin[{number}]"):
            check_keys(segment, ("to", "layup", "upper", "lower"))
            end = finite("to", segment.get("to", 1))
            if not max(start, 0) < end <= 1:
                raise InputError("to must rise from one segment to the next, up to 1")
            layups = [_layup(segment.get(side, segment.get("layup"))) for side in sides]
        for (side, (half, path)), layup in zip(sides.items(), layups, strict=True):
            zone = half & airfoil.band(start, 2.0 if end == 1 else end)
            cores = [airfoil.below(depth) for depth in layup.thickness - layup.levels]
            plies = layup.laid(partial(_along, path), f"{side} skin {number + 1}")
            for (inner, outer), ply in zip(pairwise(cores), plies, strict=True):
                yield from _regions((outer - inner) & zone, ply)
        start = end
    if start != 1:
        raise InputError("the last skin segment must reach the trailing edge: to = 1")


def names_file(outline: object) -> TypeGuard[FilePath]:
    """Whether an `outline` is a path, as against points or a NACA name."""
    return isinstance(outline, PathLike) or (isinstance(outline, str) and "." in outline)


def _points_in_chords(outline: npt.ArrayLike | FilePath) -> Array:
    """(point, 2) along the chord from the leading edge, and upwards."""
    if names_file(outline):
        with located(outline):
            points = _lazy.airfoil.read_airfoil(Path(outline))
        return points / 100 if abs(points[:, 0].max() - 100) < 2 else points  # per cent
    if isinstance(outline, str):
        return naca(outline)
    return finite_array("outline", outline, (None, 2))


def naca(name: str) -> Array:
    """(point, 2) in chords around a four-digit NACA section (Abbott and von Doenhoff).

    The last coefficient of the thickness is that which closes the trailing edge.
    """
    digits = re.fullmatch(r"naca ?(\d)(\d)(\d\d)", name.strip().lower())
    if not digits or digits[3] == "00":
        raise InputError(
            f'the outline must be points, a .dat file or a name such as "naca2412", not {name!r}'
        )
    camber = int(digits[1]) / 100
    crest = int(digits[2]) / 10 or 0.5
    thickness = int(digits[3]) / 100
    x = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2  # closer together at both edges
    polynomial = np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x)
    half_thickness = 5 * thickness * (0.2969 * np.sqrt(x) + polynomial)

    # The camber line is two parabolas that meet at the crest. Points are complex numbers.
    reach = np.where(x < crest, crest, 1 - crest)
    camber_line = x + 1j * camber * (1 - ((x - crest) / reach) ** 2)
    normal = 1j * np.sign(1 - 2j * camber * (x - crest) / reach**2)
    upper, lower = camber_line + half_thickness * normal, camber_line - half_thickness * normal
    ring = np.append(upper[::-1], lower[1:-1])
    return np.column_stack([ring.real, ring.imag])


def _tables(name: str, entries: object) -> Sequence[Mapping[str, Any]]:
    if not isinstance(entries, list | tuple) or not all(
        isinstance(entry, Mapping) for entry in entries
    ):
        raise InputError(f"{name} must be a list of tables")
    return entries


def _layup(layup: object) -> Layup:
    if not isinstance(layup, Layup):
        raise InputError("give a layup, or both upper and lower")
    return layup


def _sides(polygon: shapely.Polygon) -> dict[str, tuple[shapely.Polygon, Array]]:
    """For each side of the camber line, its half of the plane and its outline (point, 2)."""
    ring = shapely.get_coordinates(polygon.exterior)[:-1]
    ring = np.roll(ring, -ring[:, 0].argmin(), axis=0)  # from the trailing edge
    nose = ring[:, 0].argmax()
    upper, lower = ring[: nose + 1], np.vstack([ring[nose:], ring[:1]])
    y = np.linspace(upper[0, 0], upper[-1, 0], 200)
    middle = (np.interp(y, *upper.T) + np.interp(y, *lower[::-1].T)) / 2
    # Only the thin tail needs the line itself; elsewhere a straight cut leaves fewer slivers.
    camber_line = shapely.LineString(np.column_stack([y, middle]))
    line = shapely.get_coordinates(camber_line.simplify(1e-3 * np.ptp(y)))
    far = 2 * np.ptp(ring, axis=0).max()
    line = np.vstack([line[0] - [far, 0], line, line[-1] + [far, 0]])
    above, below = (
        shapely.Polygon([*line, line[-1] + [0, z], line[0] + [0, z]]) for z in (far, -far)
    )
    return {"upper": (above, upper), "lower": (below, lower)}


def _along(path: Array, y: Array, z: Array) -> Array:
    """(point,) the direction, in degrees, of the nearest side of a `path` (vertex, 2)."""
    vertices = path @ [1, 1j]
    return np.angle(np.diff(vertices), deg=True)[nearest_sides(vertices, y + 1j * z)]


def _regions(geometry: shapely.Geometry, ply: Ply) -> Iterator[Region]:
    """The polygons of a geometry, without the lines and slivers that cutting leaves."""
    for piece in shapely.get_parts(geometry):
        if isinstance(piece, shapely.Polygon) and piece.area > 1e-9 * piece.length**2:
            holes = tuple(map(shapely.Polygon, piece.interiors))
            yield Region(shapely.Polygon(piece.exterior), holes, ply)
