"""One function an analysis. Each takes a `Model` and returns an immutable result."""

from .buckling import BucklingResult, buckling
from .envelope import EnvelopeResult, envelope
from .forks import fork_buckling, fork_frequencies
from .modal import ModalResult, modal
from .modes import Mode
from .runner import Results, run
from .signature import SignatureResult, signature
from .static import StaticResult, static

__all__ = [
    "BucklingResult",
    "EnvelopeResult",
    "ModalResult",
    "Mode",
    "Results",
    "SignatureResult",
    "StaticResult",
    "buckling",
    "envelope",
    "fork_buckling",
    "fork_frequencies",
    "modal",
    "run",
    "signature",
    "static",
]
