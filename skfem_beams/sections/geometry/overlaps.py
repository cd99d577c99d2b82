"""Parts of a built-up section that claim the same material."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from ...errors import InputError
from .partition import WELD
from .regions import Region


def check_no_overlap(parts: Sequence[Sequence[Region]]) -> None:
    """Refuse parts that reach into one another by more than the gap that the mesher closes."""
    solids = [shapely.union_all([region.material_area for region in part]) for part in parts]
    size = np.ptp(shapely.total_bounds(solids).reshape(2, 2), axis=0).max()
    for (first, one), (second, other) in combinations(enumerate(solids), 2):
        shared = one & other
        if shared.area and not (core := shared.buffer(-WELD * size / 2)).is_empty:
            left, bottom, right, top = shared.bounds
            y, z = shapely.get_coordinates(core.point_on_surface())[0].round(12) + 0.0
            raise InputError(
                f"parts[{first}] and parts[{second}] overlap at ({y:.6g}, {z:.6g}), within "
                f"{right - left:.6g} along y and {top - bottom:.6g} along z; move one of them "
                "until they only touch"
            )
