"""Exact elements from the governing differential equations, after Monleón."""

from .bar import Bar
from .element import ElementLineExact
from .equation import Equation
from .hypotheses import circular_arch, from_hypothesis, umansky_torsion

__all__ = [
    "Bar",
    "ElementLineExact",
    "Equation",
    "circular_arch",
    "from_hypothesis",
    "umansky_torsion",
]
