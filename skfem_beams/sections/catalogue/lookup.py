"""From a name to its dimensions, or to the names that may have been meant."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from ...arguments import positive
from ...errors import InputError, located
from ...words import meant, unknown
from .designation import Designation, designation
from .series import SERIES, corner_radii, tabulated

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
# In mm, the least hollow section of EN 10219-2. A smaller one was probably meant in inches.
_SMALLEST_HOLLOW = 20


@dataclass(frozen=True)
class Entry:
    """One section of the catalogue."""

    name: str
    """In its usual spelling."""
    series: str
    """Such as "IPE" or "HE B"."""
    shape: str
    """One of "i", "channel", "sloped_channel", "angle", "box" and "tube"."""
    sizes: Mapping[str, float]
    """Its dimensions. For "i", "channel" and "tube" they are the parameters of that shape."""


def entry(name: str, unit: str | float = "m") -> Entry:
    """Look up the dimensions of a section.

    Parameters
    ----------
    name
        In any spelling, such as "IPE 300", "heb200", "L100x10", "SHS 100x5 CF" or "L4x4x1/2".
    unit
        That of the dimensions: "m", "cm", "mm", "in", "ft", or its length in metres.

    Returns
    -------
    Entry

    Raises
    ------
    InputError
        If there is no such section. It names the nearest ones.

    Examples
    --------
    >>> from skfem_beams import catalogue
    >>> catalogue.entry("ipe300", "mm").sizes
    {'h': 300.0, 'b': 150.0, 'tw': 7.1, 'tf': 10.7, 'r': 15.0}
    """
    if not isinstance(name, str):
        raise InputError(f'a catalogue section is a name such as "IPE 300", not {repr(name)[:60]}')
    given = designation(name)
    for key, series in SERIES.items():
        if series.table is None and series.letters == given.letters:
            with located(repr(name)):
                found = _hollow(key, given.sizes, in_fractions=bool(set(name) & set("/¼½¾⅛⅜⅝⅞")))
            return _converted(found, unit)
    if given not in (listed := _listed(given.letters)):
        raise InputError(f"unknown catalogue section {name[:60]!r}; {_remedy(given)}")
    return _converted(listed[given], unit)


def entries(series: str, unit: str | float = "m") -> list[Entry]:
    """List the sections of a series.

    Parameters
    ----------
    series
        One of those that `skfem-beams catalogue` lists, such as "IPE", "HEB" or "L AISC".
    unit
        That of the dimensions, as for `entry`.

    Returns
    -------
    list of Entry
        From small to large. It is empty for SHS, RHS and CHS, which may have any size.
    """
    return [_converted(found, unit) for found in _entries(series_named(series))]


def series_named(word: str) -> str:
    """The key in `SERIES` that a word stands for."""
    letters = designation(str(word)).letters
    if (key := meant(word, SERIES) or meant(letters, SERIES)) is None:
        raise unknown("series", word, SERIES)
    return key


def _entries(key: str) -> list[Entry]:
    """In the unit of their series."""
    series = SERIES[key]
    rows = tabulated(series.table) if series.table else {}
    return [Entry(name, key, series.shape, sizes) for name, sizes in rows.items()]


@cache
def _listed(letters: str) -> dict[Designation, Entry]:
    """Metric and AISC angles share their letter, but no size: legs are 20 mm up, or 12 in down."""
    keys = [key for key, series in SERIES.items() if series.letters == letters]
    return {designation(found.name): found for key in keys for found in _entries(key)}


def _hollow(key: str, sizes: tuple[float, ...], *, in_fractions: bool) -> Entry:
    """A European hollow section, from the sizes in its name."""
    series, (family, *finish) = SERIES[key], key.split()
    if len(sizes) != (2 if family == "CHS" else 3) or not all(sizes):
        raise InputError(f"give the outer sizes and the wall in mm, as in {series.example!r}")
    *outer, t = sizes
    if in_fractions or max(outer) < _SMALLEST_HOLLOW:
        raise InputError(
            f"{family} sizes are in mm, from {_SMALLEST_HOLLOW} up; for inches write such a name "
            f"as 'HSS4x4x1/4', or give shape = {series.shape!r}"
        )
    if family == "SHS" and outer[0] != outer[1]:
        raise InputError("an SHS is square; write RHS")
    if family == "CHS":
        dimensions, fits = {"d": outer[0], "t": t}, 2 * t < outer[0]
    else:
        r, r_inner = corner_radii(t, cold_formed=bool(finish))
        dimensions = {"h": outer[0], "b": outer[1], "t": t, "r": r, "r_inner": r_inner}
        fits = 2 * (t + r_inner) <= min(outer)
    if not fits:
        raise InputError(f"a wall of {t:g} mm is too thick for this size; the wall comes last")
    written = "x".join(f"{size:g}" for size in sizes[family == "SHS" :])
    return Entry(" ".join([family, written, *finish]), key, series.shape, dimensions)


def _converted(found: Entry, unit: str | float) -> Entry:
    if isinstance(unit, str) and unit not in _METRES:
        raise InputError(f"unknown unit {unit!r}; give {', '.join(_METRES)} or a length in metres")
    metres = _METRES[unit] if isinstance(unit, str) else positive("unit", unit)
    factor = _METRES[SERIES[found.series].unit] / metres
    # Rounded, so that 7.1 mm is the very number that one would type as 0.0071.
    sizes = {
        key: size if key == "slope" else float(f"{size * factor:.12g}")
        for key, size in found.sizes.items()
    }
    return Entry(found.name, found.series, found.shape, sizes)


def _remedy(given: Designation) -> str:
    """The nearest sizes of the series that has these letters, or of those that nearly do."""
    known = dict.fromkeys(series.letters for series in SERIES.values())
    alike = [given.letters] if given.letters in known else []
    alike = alike or difflib.get_close_matches(given.letters, known, 3, 0.6)

    def distance(other: Designation) -> tuple[int, float]:
        pairs = zip(given.sizes, other.sizes, strict=False)
        ratios = sum(abs(math.log1p(first) - math.log1p(second)) for first, second in pairs)
        return abs(len(given.sizes) - len(other.sizes)), ratios

    listed = {key: found.name for letters in alike for key, found in _listed(letters).items()}
    nearest = [listed[key] for key in sorted(listed, key=distance)[:3]]
    nearest = nearest or [series.example for series in SERIES.values() if series.letters in alike]
    guess = f"did you mean {' or '.join(map(repr, nearest))}? " if nearest else ""
    return f"{guess}`skfem-beams catalogue` lists the series"
