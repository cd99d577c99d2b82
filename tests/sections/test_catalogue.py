"""Sections by name: spellings, units, faults and the command."""

import numpy as np
import pytest
import shapely
from building import CANTILEVER, STEEL, beam, close

import skfem_beams as sb
from skfem_beams import catalogue
from skfem_beams.cli import main
from skfem_beams.sections.catalogue.series import SERIES


def outline(section):
    return shapely.get_coordinates(section.source.regions[0].outline)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("IPE 300", ["ipe300", " IPE-300 ", "IPE_300"]),
        ("HE 200 B", ["HEB200", "he200b", "HE-B 200"]),
        ("UB 305x165x40", ["305 × 165 × 40 UB", "UKB305*165*40"]),
        ("UPN 200", ["UNP200"]),
        ("L 40x40x4", ["L40x4"]),
        ("L4x4x1/2", ["L 4X4X.5", "L4x½"]),
        ("L3-1/2x3-1/2x1/4", ["L3 1/2 x 3 1/2 x 1/4", "L3½×3½×¼", "L3.5x3.5x0.25"]),
        ("SHS 100x5", ["shs100x100x5.0", "HFSHS 100x5"]),
        ("RHS 200x100x6 CF", ["CFRHS200x100x6"]),
        ("CHS 168.3x5", ["CHS 168,3x5"]),
        ("HSS4x4x1/4", ["HSS4x1/4"]),
        ("HSS4.000x0.250", ["HSS4x.25"]),
    ],
)
def test_spelling_is_free(name, spellings):
    assert {catalogue.entry(spelling).name for spelling in spellings} == {name}


def test_no_name_stands_for_two_sections():
    for series in SERIES:
        for entry in catalogue.entries(series):
            assert catalogue.entry(entry.name) == entry


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("IPE 310", "did you mean 'IPE 300' or 'IPE 330'"),
        ("HE 200", "'HE 200 B'"),
        ("W14x91", "did you mean 'W14x90'"),
        ("L 4x4x4", "unknown catalogue section"),
        ("L 40x40x1/2", "unknown catalogue section"),
        ("HSS 100x100x5", "unknown catalogue section"),
        ("IPE 1/0", "lists the series"),
        ("SHS 4x4x0.25", "sizes are in mm"),
        ("RHS 20x12x1/2", "sizes are in mm"),
        ("SHS 100x50x5", "is square"),
        ("RHS 100x50", "as in 'RHS 200x100x6.3'"),
        ("CHS 100x0", "the wall in mm"),
        ("CHS 5x168.3", "sizes are in mm"),
        ("SHS 50x20", "too thick"),
        (300, "is a name"),
    ],
)
def test_a_bad_name_is_refused(name, words):
    with pytest.raises(sb.InputError, match=words):
        catalogue.section(name, material=STEEL)


def test_a_name_given_as_a_shape_points_to_the_catalogue():
    with pytest.raises(sb.InputError, match="give `catalogue`"):
        sb.Model(sections={"s": {"shape": "IPE 300", "material": STEEL}})


def test_an_i_section_is_the_plain_shape_and_tapers_into_one():
    rolled = catalogue.section("IPE 300", material=STEEL)
    sizes = {"b": 0.15, "tw": 0.0071, "tf": 0.0107, "r": 0.015, "material": STEEL}
    assert np.array_equal(outline(rolled), outline(sb.shapes.i(h=0.3, **sizes)))
    halfway = rolled.source.between(sb.shapes.i(h=0.5, **sizes).source, 0.5)
    close(halfway.regions[0].outline.bounds, [-0.075, -0.2, 0.075, 0.2], 1e-12)


@pytest.mark.parametrize(
    ("name", "h", "printed_J"),  # in cm: ArcelorMittal's tables and SCI P363
    [("UPN 200", 20, 11.9), ("RHS 50x30x3.2", 5, 14.2)],
)
def test_a_drawing_is_solved_and_has_its_points(name, h, printed_J):
    section = catalogue.section(name, "cm", material=STEEL, rtol=1e-2)
    close([section.point("top")[1], section.point("bottom")[1]], [h / 2, -h / 2], 1e-6)
    close(section.J, printed_J, 0.03)
    assert not section.warnings


def test_a_model_draws_it_in_its_own_unit():
    tables = {
        "materials": {"steel": STEEL},
        "sections": {"s": {"catalogue": "CHS 100x10", "material": "steel", "rtol": 0.01}},
    }
    model = beam("s", 1, CANTILEVER, tables=tables)
    area = np.pi * 0.01 * 0.09
    close(model.sections["s"].A, area, 1e-3)
    in_inches = model.replaced(units={"length": "in", "force": "kip"})
    close(in_inches.sections["s"].A, area / 0.0254**2, 1e-3)
    with pytest.raises(sb.InputError, match="unknown unit 'yd'"):
        catalogue.entry("IPE 300", "yd")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "HSS round"), (["heb"], "HE 1000 B"), (["SHS"], "any size"), (["W14x90"], "14.5")],
)
def test_the_command_lists(arguments, words, capsys):
    assert main(["catalogue", *arguments]) == 0
    assert words in capsys.readouterr().out


def test_the_command_refuses_an_unknown_series(capsys):
    assert main(["catalogue", "IPF"]) == 2
    assert "did you mean 'IPE'" in capsys.readouterr().err
