import numpy as np
import pytest
from building import CARBON, FORKS, STEEL, beam, close, constants
from scipy.optimize import brentq
from scipy.special import jv

import skfem_beams as sb
from skfem_beams import Layup, laminated, shapes
from skfem_beams.report.answers import answers

PUSH = [{"node": "B", "force": [-1, 0, 0]}]
IPE = shapes.i(0.3, 0.15, 0.0071, 0.0107, 0.015, material=STEEL)


def test_long_waves_are_those_of_the_beam():
    lengths = np.array([10, 100, 1000.0])
    result = sb.signature(IPE, half_wavelengths=lengths)
    close(result.factors, np.pi**2 * IPE.EIz / lengths**2, 1e-3)
    close(result.frequencies, [sb.fork_frequencies(IPE, length, 1)[0] for length in lengths], 1e-3)
    assert result.buckling_distortion.max() < 1e-4
    bent = sb.signature(IPE, half_wavelengths=[12], resultants={"My": -1})
    close(bent.factors, sb.fork_buckling(IPE, 12, My=-1), 5e-3)


@pytest.mark.parametrize("k", [0.5, 2.0])
def test_pochhammers_waves_in_a_round_bar(k):
    def determinant(omega):
        p, q = np.emath.sqrt(omega**2 / 3.5 - k**2), np.emath.sqrt(omega**2 - k**2)
        terms = 2 * p * omega**2 * jv(1, p) * jv(1, q) - (q**2 - k**2) ** 2 * jv(0, p) * jv(1, q)
        return ((terms - 4 * k**2 * p * q * jv(1, p) * jv(0, q)) / q).real

    bar = shapes.circle(2, material=sb.Material(E=2.6, nu=0.3, rho=1))
    found = np.sqrt(sb.signature(bar, half_wavelengths=[np.pi / k], modes=6).vibrating[0].values)
    for exact in (brentq(determinant, 1.05 * k, 1.62 * k), k):  # the longitudinal wave, and torsion
        assert np.abs(found / exact - 1).min() < 1e-4


@pytest.mark.parametrize("midline", [False, True])
def test_a_thin_square_tube_has_the_plate_coefficient_four(midline):
    t, corners = 0.01, [[0, 0], [1, 0], [1, 1], [0, 1]]
    tube = shapes.box(1 + t, 1 + t, t, material=STEEL)
    if midline:
        tube = sb.Section.from_midline(corners, [[n, (n + 1) % 4, t] for n in range(4)], STEEL)
    result = sb.signature(tube, half_wavelengths=[0.7, 1, 1.4])
    coefficients = result.factors / tube.A / (np.pi**2 * STEEL.E * t**2 / (12 * 0.91))
    close(coefficients, (1 / result.half_wavelengths + result.half_wavelengths) ** 2, 2e-2)
    assert result.buckling_distortion.min() > 0.9


def test_the_minimum_is_found_between_the_half_wavelengths():
    t, corners = 0.002, [[0, 0], [1, 0], [1, 1], [0, 1]]
    tube = sb.Section.from_midline(corners, [[n, (n + 1) % 4, t] for n in range(4)], STEEL)
    result = sb.signature(tube, half_wavelengths=[1.6, 0.85, 1.2, 0.6], resultants={"N": -2})
    load = 4 * tube.A * np.pi**2 * STEEL.E * t**2 / (12 * 0.91)
    assert 2 * result.factors.min() > 1.02 * load
    ((_, factor, where),) = answers(result)
    _, _, force, _, length = where.replace(",", "").split()
    close([2 * float(factor), -float(force), float(length)], [load, load, 1], 5e-3)


def wall(*angles):
    return Layup.of(CARBON, 1e-3, angles)


@pytest.mark.parametrize(
    "section",
    [
        shapes.channel(0.05, 0.03, 0.004, 0.004, material=STEEL),
        laminated.box(0.03, 0.05, wall(0, 45, -45, 90)),
        laminated.box(
            0.03,
            0.05,
            {
                "top": wall(20, 20, 20),
                "bottom": wall(-20, -20, -20),
                "left": wall(20, -20, 20),
                "right": wall(-20, 20, -20),
            },
        ),
        laminated.i(0.05, 0.04, wall(0, 90, 90, 0)),
        laminated.i(0.05, 0.04, wall(25, 25, 25, 25)),
    ],
    ids=["channel", "box", "coupled box", "i", "coupled i"],
)
def test_slender_beams_agree_with_three_dimensions(section):
    found = np.sqrt(sb.signature(section, half_wavelengths=[4], modes=3).vibrating[0].values) / (
        2 * np.pi
    )
    close(
        found, sb.fork_frequencies(section, 4, 3, half_waves=[1], axial=True, travelling=True), 2e-2
    )


@pytest.mark.parametrize(
    "section",
    [
        shapes.lipped_channel(0.2, 0.07, 0.02, 0.001, 0.002, material=STEEL),
        sb.Section.from_midline(
            [[0.07, 0.08], [0.07, 0.1], [0, 0.1], [0, -0.1], [0.07, -0.1], [0.07, -0.08]],
            [[n, n + 1, 0.001] for n in range(5)],
            STEEL,
        ),
    ],
)
def test_slender_walls_get_a_warning_with_both_values(section):
    model = beam(section, 2, FORKS, PUSH)
    result = sb.buckling(model)
    (warning,) = result.warnings
    local = float(warning.partition("about ")[2].partition(",")[0])
    close(local, sb.signature(section, half_wavelengths=[0.14, 0.16]).factors.min(), 5e-2)
    assert f"{result.factors[0]:.4g}" in warning
    assert "distorts from about" in sb.modal(model).warnings[0]
    assert (
        sb.buckling(model, check_local=False).warnings
        == sb.modal(model, check_local=False).warnings
        == ()
    )


def test_a_rolled_beam_gets_none():
    model = beam(IPE, 6, FORKS, [{"member": "m", "line_force": [0, 0, -1e4], "at": "top"}])
    assert sb.buckling(model).warnings == sb.modal(model).warnings == ()


def test_tension_has_no_factor_and_constants_no_signature():
    result = sb.signature(
        shapes.rectangle(1, 2, material=STEEL), half_wavelengths=[3], resultants={"N": 1}
    )
    assert result.to_dict()["factors"] == [None]
    with pytest.raises(sb.InputError, match="no geometry"):
        sb.signature(constants())
