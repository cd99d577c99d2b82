"""Cross-sections: shapes, midlines, meshing, the warping problem and stresses."""

from ..fields import RESULTANTS, UNKNOWNS
from . import catalogue, laminated, shapes
from .matrices import SectionMatrices
from .section import Point, Section
from .stresses import Stresses

__all__ = [
    "RESULTANTS",
    "UNKNOWNS",
    "Law",
    "Point",
    "Section",
    "SectionMatrices",
    "Stresses",
    "catalogue",
    "laminated",
    "shapes",
]

Law = SectionMatrices
"""Another name for `SectionMatrices`."""
