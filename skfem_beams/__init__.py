"""From a cross-section drawing to the deflections, stresses, frequencies and buckling loads."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import forms
from .elements import ElementLineThinWalled, MeshFrame
from .errors import AnalysisError, BeamError, InputError, MechanismError
from .materials import Anisotropic, Layup, Material, Orthotropic, Ply, Profile, Strength
from .sections import Section, laminated, shapes

if TYPE_CHECKING:
    from .analysis import buckling, envelope, fork_buckling, fork_frequencies, modal, run, static
    from .model import Model

__version__ = "0.1.0"
__all__ = [
    "AnalysisError",
    "Anisotropic",
    "BeamError",
    "ElementLineThinWalled",
    "InputError",
    "Layup",
    "Material",
    "MechanismError",
    "MeshFrame",
    "Model",
    "Orthotropic",
    "Ply",
    "Profile",
    "Section",
    "Strength",
    "buckling",
    "envelope",
    "fork_buckling",
    "fork_frequencies",
    "forms",
    "laminated",
    "modal",
    "run",
    "shapes",
    "static",
]


def __getattr__(name: str) -> Any:
    """Load models and analyses on first use: a scikit-fem script does not need them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".model" if name == "Model" else ".analysis", __name__), name)


def __dir__() -> list[str]:
    return __all__
