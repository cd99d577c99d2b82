"""The `skfem-beams` command."""

from .commands import main

__all__ = ["main"]
