"""Built-up sections, against the parallel-axis theorem."""

import tomllib
from functools import cache

import jsonschema
import numpy as np
import pytest
from building import STEEL, close, constants, midline_channel
from hypothesis import given, settings
from hypothesis import strategies as st

import skfem_beams as sb
from skfem_beams import Section, shapes
from skfem_beams.schema.json_schema import json_schema

PLATE = shapes.rectangle(h=4, b=1, material=STEEL)
ANGLE = shapes.angle(h=4, b=2, tw=1, tf=1, material=STEEL)
RUNWAY = """
units = {length = "mm", force = "N"}
materials.steel = {E = "210 GPa", nu = 0.3}

[sections.runway]
rtol = 0.01
parts = [
    {section = "beam"},
    {section = {catalogue = "UPN 200", material = "steel"}, turn = -90, move = [0, "12.1 cm"]},
]

[sections.beam]
catalogue = "IPE 300"
material = "steel"
rtol = 0.01
"""


def test_a_beam_with_a_cap_channel_from_a_file(tmp_path):
    (path := tmp_path / "runway.toml").write_text(RUNWAY, "utf-8")
    jsonschema.validate(tomllib.loads(RUNWAY), json_schema(), jsonschema.Draft7Validator)
    sections = sb.Model.from_file(path).sections
    assert list(sections) == ["runway", "beam"]
    runway = sections["runway"]
    # Printed values. The channel's centroid lies 20.1 mm from the back of its web.
    areas, arm = np.array([5380, 3220]), 150 + 8.5 - 20.1
    Iy = 8356e4 + 148e4 + areas.prod() / areas.sum() * arm**2
    close([runway.A, runway.Iy, runway.Iz], [areas.sum(), Iy, 604e4 + 1910e4], 2e-3)
    assert not runway.warnings


def test_each_part_keeps_its_material():
    soft = shapes.rectangle(h=4, b=1, material=sb.Material(E=STEEL.E / 3, nu=0.3))
    tee = Section.from_parts([PLATE, {"section": soft, "turn": 90, "move": [0, 2.5]}])
    web, flange = 4 * STEEL.E, 4 * STEEL.E / 3
    EIy = web * 16 / 12 + flange / 12 + web * flange / (web + flange) * 2.5**2
    close([tee.EA, tee.EIy], [web + flange, EIy], 1e-9)


def test_a_part_is_mirrored_then_turned_then_moved():
    part = {"move": [10, 20], "turn": 90, "mirror": "y", "section": ANGLE}
    y, z = -0.3, -0.3  # the centroid of its two rectangles
    close(Section.from_parts([part], mesh_size=1).centroid, [10 - z, 20 - y], 1e-9)


def test_channels_back_to_back_are_an_i_section_or_get_a_warning():
    channel = shapes.channel(h=10, b=3, tw=0.5, tf=1, material=STEEL)

    def pair(y):
        left = {"section": channel, "mirror": "y", "move": [-y, 0]}
        return Section.from_parts([left, {"section": channel, "move": [y, 0]}])

    whole, joined = shapes.i(h=10, b=6, tw=1, tf=1, material=STEEL), pair(1.5)
    close([joined.Iz, joined.J, joined.Cw], [whole.Iz, whole.J, whole.Cw], 2e-3)
    assert [doubt.code for doubt in pair(2).doubts] == ["separate-parts"]


@cache
def angle_on_plate(turn, shift):
    below = shift + np.exp(1j * np.radians(turn)) * (0.5 - 2.5j)
    parts = [
        {"section": ANGLE, "turn": turn, "move": [shift.real, shift.imag]},
        {"section": PLATE, "turn": turn + 90, "move": [below.real, below.imag]},
    ]
    return Section.from_parts(parts, rtol=5e-3)


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.floats(-360, 360), st.floats(-50, 50), st.floats(-50, 50))
def test_turning_and_moving_all_parts_changes_no_constant(turn, y, z):
    upright, placed = angle_on_plate(0, 0j), angle_on_plate(turn, complex(y, z))
    along = np.exp(1j * np.radians(turn))
    close([placed.A, placed.I1, placed.I2], [9, upright.I1, upright.I2], 1e-6)
    close(placed.J, upright.J, 1e-2)
    assert abs(complex(*placed.centroid) - along * complex(*upright.centroid) - y - 1j * z) < 1e-6
    assert not placed.warnings


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([], "at least one"),
        ("plate", "parts must be a list"),
        (["plate"], r"parts\[0\]: must be a table"),
        ([{"move": [0, 1]}], "'section' is missing"),
        ([{"section": "plat"}], "unknown section 'plat'; did you mean 'plate'"),
        ([{"section": "plate", "rotate": 90}], "did you mean 'turn'"),
        ([{"section": "plate", "mirror": True}], "mirror: unknown coordinate"),
        ([{"section": "plate", "move": [1, 2, 3]}], "move must be 2 numbers"),
        ([{"section": "plate"}, {"section": "plate", "move": [0, 3.9]}], "overlap.* 0.1 along z"),
        ([{"section": constants()}], "has no geometry"),
        ([{"section": midline_channel(2, 1, 0.1)}], "only drawings can be joined"),
        ([{"section": PLATE.curved([0, 0, 0.1], (0, 0))}], "then give the curvature"),
        ([{"section": {"file": "a.dxf"}}], "give its name here"),
        ([{"section": "s"}], "part of itself: s → s"),
        ([{"section": "outer"}], "part of itself: (s → outer → s|outer → s → outer)"),
    ],
)
def test_bad_parts_are_refused(parts, words):
    sections = {"s": {"parts": parts}, "plate": PLATE, "outer": {"parts": [{"section": "s"}]}}
    with pytest.raises(sb.InputError, match=words) as fault:
        sb.Model(sections=sections)
    assert len(str(fault.value).splitlines()) == 1
