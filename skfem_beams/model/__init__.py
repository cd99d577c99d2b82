"""Members, supports and loads, made into one constrained system."""

from .model import Model

__all__ = ["Model"]
