"""The catalogue's sections as solids. Each lies as the plain shape of its kind does."""

from collections.abc import Callable
from typing import Unpack

from .. import shapes
from ..geometry.regions import rounded
from ..section import Section
from ..shapes import Options, box_corners, solid_between, solid_within
from .lookup import entry


def section(name: str, unit: str | float = "m", **options: Unpack[Options]) -> Section:
    """A rolled or hollow section by its name.

    Parameters
    ----------
    name
        In any spelling, such as "IPE 300", "heb200", "L100x10", "SHS 100x5 CF" or "L4x4x1/2".
    unit
        That of the drawing: "m", "cm", "mm", "in", "ft", or its length in metres.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box, and its first size along z.

    Raises
    ------
    InputError
        If there is no such section. It names the nearest ones.

    Examples
    --------
    >>> from skfem_beams import Material, catalogue
    >>> beam = catalogue.section("IPE 300", "cm", material=Material(E=21e6, nu=0.3))
    >>> round(beam.A, 1), round(beam.Iy)
    (53.8, 8356)
    """
    found = entry(name, unit)
    return DRAWINGS[found.shape](**found.sizes, **options)


def _sloped_channel(
    h: float,
    b: float,
    tw: float,
    tf: float,
    r: float,
    r_toe: float,
    slope: float,
    tf_at: float,
    **options: Unpack[Options],
) -> Section:
    """Its flanges have the thickness `tf` at the distance `tf_at` from their toes."""
    toe, root = tf - slope * tf_at, tf + slope * (b - tw - tf_at)
    bottom = [(0.0, 0.0, 0.0), (b, 0.0, 0.0), (b, toe, r_toe), (tw, root, r)]
    top = [(y, h - z, radius) for y, z, radius in reversed(bottom)]
    return solid_within([*bottom, *top], options)


def _angle(
    h: float, b: float, t: float, r: float, r_toe: float, **options: Unpack[Options]
) -> Section:
    inside = [(b, t, r_toe), (t, t, r), (t, h, r_toe)]
    return solid_within([(0, 0, 0), (b, 0, 0), *inside, (0, h, 0)], options)


def _box(
    h: float, b: float, t: float, r: float, r_inner: float, **options: Unpack[Options]
) -> Section:
    """Unlike those of `shapes.box`, the two arcs of a corner need not be concentric."""
    hole = rounded(box_corners(h - 2 * t, b - 2 * t, r_inner))
    return solid_between(rounded(box_corners(h, b, r)), [hole], options)


DRAWINGS: dict[str, Callable[..., Section]] = {
    "i": shapes.i,
    "channel": shapes.channel,
    "sloped_channel": _sloped_channel,
    "angle": _angle,
    "box": _box,
    "tube": shapes.tube,
}
"""By `Entry.shape`, the function that takes its sizes."""
