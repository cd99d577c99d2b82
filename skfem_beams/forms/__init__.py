"""Forms for a `Basis` of a beam element, which supplies the sections, the theory and the axis.

A quantity that varies along the beam is a function of the global coordinates `x`, or an array
(element, point) of its values at the quadrature points.
"""

from ..sections.isotropic.warping import flexure_load, shear_stiffness, twist_load
from . import deformable
from .along_lines import geometric_stiffness, line_load, load_height, mass, stiffness
from .at_points import point_load, point_mass, point_spring
from .kinematics import strain

__all__ = [
    "deformable",
    "flexure_load",
    "geometric_stiffness",
    "line_load",
    "load_height",
    "mass",
    "point_load",
    "point_mass",
    "point_spring",
    "shear_stiffness",
    "stiffness",
    "strain",
    "twist_load",
]
