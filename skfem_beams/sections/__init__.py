"""Cross-sections: shapes, midlines, meshing, the warping problem and stresses."""

from . import laminated, shapes
from .law import RESULTANTS, UNKNOWNS, Law
from .section import Point, Section
from .stresses import Stresses
from .warping import flexure_load, shear_stiffness, twist_load

__all__ = [
    "RESULTANTS",
    "UNKNOWNS",
    "Law",
    "Point",
    "Section",
    "Stresses",
    "flexure_load",
    "laminated",
    "shapes",
    "shear_stiffness",
    "twist_load",
]
