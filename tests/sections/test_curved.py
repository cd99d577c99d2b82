"""A section's own curvature goes wherever the section goes."""

import pickle

import numpy as np
import pytest
from building import STEEL, close

import skfem_beams as sb
from skfem_beams.sections.taper import Taper

BAR = sb.shapes.rectangle(h=1, b=0.5, material=STEEL)


def shift_of_neutral_axis(radius):
    """Winkler's, towards the centre, for a rectangle of unit depth."""
    return radius - 1 / np.log((radius + 0.5) / (radius - 0.5))


@pytest.mark.parametrize(
    ("place", "towards_centre"),
    [
        (lambda section: section.moved(3, 0.7), [0, -1]),
        (lambda section: section.turned(90), [1, 0]),
        (lambda section: section.mirrored("z"), [0, 1]),
    ],
)
def test_the_centre_of_curvature_moves_with_the_drawing(place, towards_centre):
    section = place(BAR.curved([0, 0.5, 0]))
    shift = shift_of_neutral_axis(2) * np.array(towards_centre)
    close(section.neutral_axis - section.centroid, shift, 1e-8, 1e-8)


def test_a_mirror_reverses_the_twist():
    twisted = BAR.curved([0.5, 0, 0])
    coupling = twisted.timoshenko_stiffness[0, 3]
    assert abs(coupling) > 1e-3 * twisted.EA
    close(twisted.mirrored("y").timoshenko_stiffness[0, 3], -coupling, 1e-3)


@pytest.mark.parametrize("start", [BAR, BAR.curved([0, 0, 0])])
def test_a_taper_interpolates_the_curvature(start):
    middle = Taper(start, BAR.curved([0, 0.5, 0])).section(0.5)
    close(middle.centroid[1] - middle.neutral_axis[1], shift_of_neutral_axis(4), 1e-8)


def test_a_pickled_section_still_takes_the_curvature_of_an_arc():
    def sag(section):
        model = sb.Model(
            nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
            members=[{"nodes": ["A", "B"], "section": section, "through": [1, 0, 1]}],
            supports=[{"node": "A", "hold": "clamped"}],
            loads=[{"node": "B", "force": [0, 0, -1]}],
        )
        return sb.static(model).displacements["B"].uz

    section = sb.shapes.rectangle(h=1, b=0.5, material=STEEL)
    close(sag(pickle.loads(pickle.dumps(section))), sag(section), 1e-9)


def test_curved_drawings_are_not_joined():
    with pytest.raises(sb.InputError, match="then give the curvature"):
        BAR.curved([0, 0.5, 0]) + BAR.moved(z=1)
