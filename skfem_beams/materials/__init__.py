"""Materials: isotropic, graded, orthotropic and anisotropic; plies and layups."""

from .anisotropic import Anisotropic, Orthotropic, Strength
from .isotropic import Material, Moduli, Profile, check_material
from .plies import AnyMaterial, Layup, Ply, solid_material

__all__ = [
    "Anisotropic",
    "AnyMaterial",
    "Layup",
    "Material",
    "Moduli",
    "Orthotropic",
    "Ply",
    "Profile",
    "Strength",
    "check_material",
    "solid_material",
]
