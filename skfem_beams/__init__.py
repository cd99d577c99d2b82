"""From a cross-section drawing to the deflections, stresses, frequencies and buckling loads."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import forms
from .elements import ElementLineDeformable, ElementLineThinWalled, MeshFrame
from .errors import AnalysisError, BeamError, ConvergenceError, InputError, MechanismError
from .forms.member_forces import MemberForces
from .forms.ties import tie
from .limits import LIMITS
from .materials import Anisotropic, Layup, Material, Orthotropic, Ply, Profile, Strength
from .sections import Section, catalogue, laminated, shapes

if TYPE_CHECKING:
    # By module, or a type checker may take a function for the module of the same name.
    from .analysis.checking import check
    from .analysis.dynamics.harmonic import harmonic
    from .analysis.dynamics.spectrum import spectrum
    from .analysis.dynamics.transient import transient
    from .analysis.eigenvalues.buckling import buckling
    from .analysis.eigenvalues.closed_form import fork_buckling, fork_frequencies
    from .analysis.eigenvalues.modal import modal
    from .analysis.eigenvalues.signature import signature
    from .analysis.energy.contributions import contributions
    from .analysis.energy.derivatives import derivatives
    from .analysis.energy.force_method import flexibility, force_method
    from .analysis.energy.indeterminacy import indeterminacy
    from .analysis.energy.ritz import ritz
    from .analysis.large_rotations.campbell import campbell
    from .analysis.large_rotations.nonlinear import nonlinear
    from .analysis.runner import run
    from .analysis.spanwise import spanwise
    from .analysis.statics.envelope import envelope
    from .analysis.statics.influence import influence
    from .analysis.statics.static import static
    from .model import Model
    from .studies import compare, sweep

__version__ = "0.1.0"
__all__ = [
    "LIMITS",
    "AnalysisError",
    "Anisotropic",
    "BeamError",
    "ConvergenceError",
    "ElementLineDeformable",
    "ElementLineThinWalled",
    "InputError",
    "Layup",
    "Material",
    "MechanismError",
    "MemberForces",
    "MeshFrame",
    "Model",
    "Orthotropic",
    "Ply",
    "Profile",
    "Section",
    "Strength",
    "buckling",
    "campbell",
    "catalogue",
    "check",
    "compare",
    "contributions",
    "derivatives",
    "envelope",
    "flexibility",
    "force_method",
    "fork_buckling",
    "fork_frequencies",
    "forms",
    "harmonic",
    "indeterminacy",
    "influence",
    "laminated",
    "modal",
    "nonlinear",
    "ritz",
    "run",
    "shapes",
    "signature",
    "spanwise",
    "spectrum",
    "static",
    "sweep",
    "tie",
    "transient",
]
_SUBPACKAGES = ("analysis", "cli", "io", "model", "rods", "studies", "theory", "view")


def __getattr__(name: str) -> Any:
    """Load models and analyses on first use: a scikit-fem script does not need them."""
    if name in _SUBPACKAGES:
        return import_module(f".{name}", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    package = {"Model": ".model", "compare": ".studies", "sweep": ".studies"}.get(name, ".analysis")
    return getattr(import_module(package, __name__), name)


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
