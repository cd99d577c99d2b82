"""Cheap estimates of where the assumptions of beam theory fail, on the unsafe side.

Each takes a solution, and gives a doubt only where its effect governs that solution.
"""

from .bars import bar_buckling, bar_inertia_error, bending_of_bars
from .bimoments import bimoments_left_out
from .corners import unstiffened_corners
from .distortion import distorted_boxes, flattened_bends
from .held_flanges import web_bending
from .patch_loads import patch_loads
from .walls import Loaded, distortion_in_vibration, wall_buckling

__all__ = [
    "Loaded",
    "bar_buckling",
    "bar_inertia_error",
    "bending_of_bars",
    "bimoments_left_out",
    "distorted_boxes",
    "distortion_in_vibration",
    "flattened_bends",
    "patch_loads",
    "unstiffened_corners",
    "wall_buckling",
    "web_bending",
]
