"""The area and both second moments of every catalogue section, against printed tables.

They are the exact moments of the outline. Where one is more than 1 % off, a test shows why.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import shapely
from building import STEEL, close

from skfem_beams import Section, catalogue
from skfem_beams.sections.catalogue.drawing import DRAWINGS
from skfem_beams.sections.catalogue.series import SERIES
from skfem_beams.sections.geometry import regions
from skfem_beams.sections.geometry.moments import area_moments

# By series: how many entries are more than 1 % off, and the worst, as the manual states them.
MISSES = {"W": (23, 0.015), "C": (14, 0.033), "L AISC": (57, 0.028), "L": (5, 0.013)}


@pytest.fixture(autouse=True)
def _outlines_only(monkeypatch):
    """Thousands of drawings in seconds. Fewer facets cost a circle 2e-4 of its second moment."""
    monkeypatch.setattr(Section, "from_regions", lambda drawn, material: drawn)
    monkeypatch.setattr(regions, "FACETS_PER_QUARTER", 64)


@cache
def table():
    """By series, each entry in the unit of its printed values, with those."""
    lines = (Path(__file__).parent / "data/catalogue.csv").read_text("utf-8").splitlines()
    rows = {key: [] for key in SERIES}
    for name, source, *printed in list(csv.reader(line for line in lines if line[0] != "#"))[1:]:
        entry = catalogue.entry(name, "in" if source == "AISC" else "cm")
        rows[entry.series].append((entry, np.array(printed, float)))
    return rows


def moments(entry, **changed):
    (region,) = DRAWINGS[entry.shape](**{**entry.sizes, **changed}, material=STEEL)
    area, y, z, yy, zz = area_moments(shapely.Polygon(region["outline"], region["holes"]))
    return np.array([area, zz - z**2 / area, yy - y**2 / area])


@cache
def compared(series):
    """Each entry with its printed values and its largest deviation from them."""
    return [(*row, np.abs(moments(row[0]) / row[1] - 1).max()) for row in table()[series]]


def misses(series):
    return [(entry, printed) for entry, printed, off in compared(series) if off > 0.01]


def half_digit(value):
    """How far a value may be from its first three digits."""
    return 0.005 * 10 ** np.floor(np.log10(value))


def check_spanned(entry, printed, least, most):
    """Each printed value that the entry misses lies between those of two other drawings."""
    missed = np.abs(moments(entry) / printed - 1) > 0.01
    spanned = (least <= printed + half_digit(printed)) & (printed - half_digit(printed) <= most)
    assert spanned[missed].all(), entry.name


def test_every_entry_has_printed_values():
    """AISC Shapes Database v16.0, SCI P363 and ArcelorMittal's tables."""
    for series, rows in table().items():
        assert rows
        assert {entry.name for entry in catalogue.entries(series)} <= {row[0].name for row in rows}


@pytest.mark.parametrize("series", [series for series in SERIES if series not in MISSES])
def test_a_whole_series_agrees(series):
    for entry, _, deviation in compared(series):
        assert abs(deviation) <= 0.01, entry.name


@pytest.mark.parametrize("series", MISSES)
def test_the_rest_agree_but_for_the_stated_entries(series):
    count, worst = MISSES[series]
    assert len(misses(series)) == count
    assert max(deviation for *_, deviation in compared(series)) < worst


def test_wide_flanges_miss_by_the_rounding_of_their_sizes():
    """AISC prints 12.75 in as 12.8. Sizes that round to the printed ones span its constants."""
    for entry, printed in misses("W"):
        sizes = {key: entry.sizes[key] for key in ("h", "b", "tw", "tf")}
        least, most = (
            moments(entry, **{key: size + sign * half_digit(size) for key, size in sizes.items()})
            for sign in (-1, 1)
        )
        check_spanned(entry, printed, least, most)


@pytest.mark.parametrize("series", ["C", "L AISC", "L"])
def test_channels_and_angles_miss_by_their_radii(series):
    """Round toes with no fillet, and square toes with the whole fillet, span the constants."""
    for entry, printed in misses(series):
        sizes = entry.sizes
        toe = sizes["t"] if "t" in sizes else sizes["tf"] - sizes["slope"] * sizes["tf_at"]
        least, most = moments(entry, r=0, r_toe=toe), moments(entry, r_toe=0)
        check_spanned(entry, printed, least, most)


def test_the_area_of_an_angle():
    """EN 10056-1: t (2 h − t) + (1 − π / 4) (r² − 2 r_toe²)."""
    for entry in catalogue.entries("L"):
        h, _, t, r, r_toe = entry.sizes.values()
        closed_form = t * (2 * h - t) + (1 - np.pi / 4) * (r**2 - 2 * r_toe**2)
        close(moments(entry)[0], closed_form, 1e-4)
