"""Strain, inertia and initial stress as an energy per length. Nothing here knows of a mesh."""

from .energy import Energy, load_stiffness, strain_of_motion
from .loft import Loft
from .theories import BAR, THEORIES, Theory

__all__ = ["BAR", "THEORIES", "Energy", "Loft", "Theory", "load_stiffness", "strain_of_motion"]
