"""A section with a deeper web, as at the end of a haunch."""

from dataclasses import replace

import numpy as np
import shapely

from .._typing import Array
from ..errors import InputError
from .geometry.regions import Region
from .isotropic.midline import Midline
from .isotropic.solid import Drawn
from .section import Section


def deepened(section: Section, depth: float) -> Section:
    """With all that is below half its height moved down by `depth`, so that its webs stretch."""
    source = section.source
    if not isinstance(source, Drawn | Midline):
        raise InputError(
            f"a haunch needs a drawn section of isotropic material, not {source.description}; give "
            "the member a taper instead"
        )
    _, bottom, _, top = source.geometry.bounds
    middle = source.origin[1] + (bottom + top) / 2

    def moved(points: Array) -> Array:
        return points - np.outer(points[:, 1] < middle, [0, depth])

    if isinstance(source, Midline):
        _check_upright(source.points[source.walls], middle)
        return Section(replace(source, points=moved(source.points)))
    regions = []
    for region in source.regions:
        for polygon in region.polygons:
            points = shapely.get_coordinates(polygon)
            _check_upright(np.stack([points[:-1], points[1:]], axis=1), middle)
        outline, *holes = shapely.transform(region.polygons, moved)
        regions.append(Region(outline, tuple(holes), region.material))
    return Section(replace(source, regions=tuple(regions)))


def _check_upright(sides: Array, middle: float) -> None:
    """The `sides` (side, end, 2) that cross the height `middle` must be those of a web."""
    is_below = sides[..., 1] < middle
    across, up = np.abs(np.diff(sides[is_below[:, 0] != is_below[:, 1]], axis=1)[:, 0]).T
    if not len(up) or (across > 1e-6 * up).any():
        raise InputError(
            "a haunch needs a section with an upright web at half its height, like an I"
        )
