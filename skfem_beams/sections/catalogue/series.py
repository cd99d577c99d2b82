"""The series of the catalogue, and their dimensions: from a table, or by a standard's rule."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Series(NamedTuple):
    """Sections of one shape and one standard."""

    letters: str
    """Those of its names, in capitals and without the sizes."""
    shape: str
    unit: str
    table: str | None
    """The stem of its file. A series without one has any size."""
    example: str
    description: str


SERIES = {
    "IPE": Series("IPE", "i", "mm", "ipe", "IPE 300", "European beams"),
    "HE A": Series("HEA", "i", "mm", "hea", "HE 200 A", "European wide flanges, light"),
    "HE B": Series("HEB", "i", "mm", "heb", "HE 200 B", "European wide flanges"),
    "HE M": Series("HEM", "i", "mm", "hem", "HE 200 M", "European wide flanges, heavy"),
    "UB": Series("UB", "i", "mm", "ub", "UB 305x165x40", "universal beams"),
    "UC": Series("UC", "i", "mm", "uc", "UC 254x254x73", "universal columns"),
    "UPN": Series("UPN", "sloped_channel", "mm", "upn", "UPN 200", "channels, sloping flanges"),
    "UPE": Series("UPE", "channel", "mm", "upe", "UPE 200", "channels, parallel flanges"),
    "L": Series("L", "angle", "mm", "l", "L 100x100x10", "equal angles"),
    "SHS": Series("SHS", "box", "mm", None, "SHS 100x5", "square, hot-finished"),
    "RHS": Series("RHS", "box", "mm", None, "RHS 200x100x6.3", "rectangular, hot-finished"),
    "CHS": Series("CHS", "tube", "mm", None, "CHS 168.3x5", "circular, hot-finished"),
    "SHS CF": Series("SHSCF", "box", "mm", None, "SHS 100x5 CF", "square, cold-formed"),
    "RHS CF": Series("RHSCF", "box", "mm", None, "RHS 200x100x6 CF", "rectangular, cold-formed"),
    "CHS CF": Series("CHSCF", "tube", "mm", None, "CHS 168.3x5 CF", "circular, cold-formed"),
    "W": Series("W", "i", "in", "w", "W14x90", "AISC wide flanges"),
    "C": Series("C", "sloped_channel", "in", "c", "C12x20.7", "AISC channels"),
    "L AISC": Series("L", "angle", "in", "l_aisc", "L4x4x1/2", "AISC angles"),
    "HSS": Series("HSS", "box", "in", "hss", "HSS8x4x1/4", "AISC square and rectangular tubes"),
    "HSS round": Series("HSS", "tube", "in", "hss_round", "HSS6.625x0.280", "AISC round tubes"),
}


@cache
def tabulated(table: str) -> Mapping[str, Mapping[str, float]]:
    """The dimensions in one file, by the section's name."""
    text = (files(__package__) / "tables" / f"{table}.csv").read_text("utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {row.pop("name"): {key: float(size) for key, size in row.items()} for row in rows}


def corner_radii(t: float, *, cold_formed: bool) -> tuple[float, float]:
    """The outer and inner radius with which the tables of a wall `t` are calculated, all in mm."""
    if not cold_formed:
        return 1.5 * t, t  # EN 10210-2
    outer = t * (2 if t <= 6 else 2.5 if t <= 10 else 3)  # EN 10219-2
    return outer, outer - t
