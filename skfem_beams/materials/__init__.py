"""Materials: isotropic, graded, orthotropic and anisotropic; plies and layups."""

from .anisotropic import Anisotropic, Orthotropic, Strength
from .isotropic import Material, Profile
from .plies import Layup, Ply

__all__ = [
    "Anisotropic",
    "Layup",
    "Material",
    "Orthotropic",
    "Ply",
    "Profile",
    "Strength",
]
