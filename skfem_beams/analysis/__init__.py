"""One function an analysis. Each takes a `Model` and returns an immutable result."""

from .bridge import AssembledSystem
from .checking import Check, check
from .dynamics.harmonic import HarmonicResult, harmonic
from .dynamics.spectrum import SpectrumResult, spectrum
from .dynamics.transient import TransientResult, transient
from .eigenvalues.buckling import BucklingResult, buckling
from .eigenvalues.closed_form import fork_buckling, fork_frequencies
from .eigenvalues.modal import ModalResult, modal
from .eigenvalues.signature import SignatureResult, signature
from .energy.contributions import ContributionsResult, contributions
from .energy.derivatives import DerivativesResult, derivatives
from .energy.force_method import FlexibilityResult, ForceMethodResult, flexibility, force_method
from .energy.indeterminacy import IndeterminacyResult, indeterminacy
from .energy.ritz import RitzResult, ritz
from .large_rotations.campbell import CampbellResult, campbell
from .large_rotations.nonlinear import NonlinearResult, nonlinear
from .results.base import Each
from .results.modes import Mode
from .runner import Results, run
from .spanwise import SpanwiseResult, spanwise
from .statics.envelope import EnvelopeResult, envelope
from .statics.influence import InfluenceResult, influence
from .statics.static import StaticResult, static

__all__ = [
    "AssembledSystem",
    "BucklingResult",
    "CampbellResult",
    "Check",
    "ContributionsResult",
    "DerivativesResult",
    "Each",
    "EnvelopeResult",
    "FlexibilityResult",
    "ForceMethodResult",
    "HarmonicResult",
    "IndeterminacyResult",
    "InfluenceResult",
    "ModalResult",
    "Mode",
    "NonlinearResult",
    "Results",
    "RitzResult",
    "SignatureResult",
    "SpanwiseResult",
    "SpectrumResult",
    "StaticResult",
    "TransientResult",
    "buckling",
    "campbell",
    "check",
    "contributions",
    "derivatives",
    "envelope",
    "flexibility",
    "force_method",
    "fork_buckling",
    "fork_frequencies",
    "harmonic",
    "indeterminacy",
    "influence",
    "modal",
    "nonlinear",
    "ritz",
    "run",
    "signature",
    "spanwise",
    "spectrum",
    "static",
    "transient",
]
