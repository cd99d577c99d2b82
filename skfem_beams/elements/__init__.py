"""scikit-fem elements for beams, the mesh of lines in space, and what a new element builds on."""

from . import refinterp as refinterp
from .base import ElementBeam
from .deformable import ElementLineDeformable
from .mesh import MeshFrame
from .registry import element_named, element_names
from .segments import Segments
from .shape_functions import Shapes
from .thin_walled import ElementLineThinWalled

__all__ = [
    "ElementBeam",
    "ElementLineDeformable",
    "ElementLineThinWalled",
    "MeshFrame",
    "Segments",
    "Shapes",
    "element_named",
    "element_names",
]
