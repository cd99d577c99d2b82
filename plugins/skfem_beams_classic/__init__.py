"""Textbook elements, to compare the default element with."""

from .linear import ElementLineLinear, ElementLineLinearReduced
from .stepped import ElementLineStepped

__all__ = ["ElementLineLinear", "ElementLineLinearReduced", "ElementLineStepped"]
