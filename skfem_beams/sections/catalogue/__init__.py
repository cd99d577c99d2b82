"""Rolled and hollow steel sections by name, such as "IPE 300" or "W14x90".

The catalogue holds dimensions only. All constants are worked out from the drawing.
"""

from .drawing import section
from .lookup import Entry, entries, entry

__all__ = ["Entry", "entries", "entry", "section"]
