"""Solved stations, kept on disk under the checksum of all that they depend on."""

import hashlib
import json
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..sections.geometry.skin import Skin
from ..sections.stations import Solved, solved
from .files import write_atomically

VARIABLE = "SKFEM_BEAMS_CACHE"


def cache_folder() -> Path | None:
    """That which the variable names, or else the user's own. An empty variable turns it off."""
    if (given := os.environ.get(VARIABLE)) is not None:
        return Path(given) if given.strip() else None
    with suppress(RuntimeError):  # there may be no home
        usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
        variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
        return Path(os.environ.get(variable) or usual, "skfem-beams")
    return None


def key_of(skin: Skin) -> str:
    """Alike for stations that are alike, and solved by the same code."""
    content = repr((skin.layers, skin.webs)).encode() + (skin.outline.round(12) + 0.0).tobytes()
    return hashlib.sha256(_code() + content).hexdigest()


def solved_or_kept(skin: Skin) -> Solved:
    """A cache that is damaged, or cannot be written, costs only time."""
    if (folder := cache_folder()) is None:
        return solved(skin)
    path = folder / f"{key_of(skin)}.json"
    with suppress(OSError, ValueError, TypeError):
        checksum, text = path.read_bytes().split(b"\n")
        if hashlib.sha256(text).hexdigest().encode() == checksum:
            stiffness, mass, trimmed = json.loads(text)
            return Solved(np.array(stiffness), np.array(mass), trimmed)
    found = solved(skin)
    text = json.dumps([found.stiffness.tolist(), found.mass.tolist(), found.trimmed]).encode()
    content = hashlib.sha256(text).hexdigest().encode() + b"\n" + text
    with suppress(InputError):
        write_atomically(path, lambda draft: draft.write_bytes(content))
    return found


@cache
def _code() -> bytes:
    """The checksum of the source that solves a section."""
    root = Path(__file__).parents[1]
    files = (
        path for own in ("materials", "sections") for path in sorted((root / own).rglob("*.py"))
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
