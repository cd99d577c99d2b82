"""Filipich, Egidi and Rosales, Tables 1 to 17, with the misprints and unit slips put right.

Their y points to the centre of curvature. Here that is −z.
"""

from functools import cache

import numpy as np
import pytest
from building import beam, close, published

import skfem_beams as sb

CASES = published("filipich")


def named(*parts):
    return [name for name in CASES if any(part in name for part in parts)]


def graded_rectangle(case):
    def law(key, value):
        k = getattr(case, key, 1.0)
        return sb.Profile("z", [-case.h / 2, case.h / 2], [k * value, value], power=case.n)

    E, G, rho = (getattr(case, key, 1.0) for key in ("E0", "G0", "rho0"))
    material = sb.Material(E=law("k1", E), G=law("k2", G), rho=law("k3", rho))
    return _rectangle(case.h, case.b, material)


@cache
def _rectangle(h, b, material):
    return sb.shapes.rectangle(h, b, material=material, rtol=1e-6)


@cache
def _box(h, b, layers):
    section = None
    for t, E, G, rho in layers:
        material = sb.Material(E=210e9 * E, G=210e9 / 2.6 * G, rho=7850 * rho)
        layer = sb.shapes.box(h, b, t, material=material)
        section, h, b = layer if section is None else section + layer, h - 2 * t, b - 2 * t
    return section


def box(case):
    return _box(case.h, case.b, tuple(map(tuple, case.layers)))


def shear_factor(section, straight, radius, E0, G0):
    """The paper's m, whose shear stiffness G0 A / m is per length of the neutral line."""
    return G0 * straight.EA / E0 / section.GAz * radius / (radius + section.neutral_axis[1])


@pytest.mark.parametrize("name", named("table1_", "table2_", "table3_", "table4_"))
def test_graded_rectangle(name):
    case, section = CASES[name], graded_rectangle(CASES[name])
    assert -section.neutral_axis[1] == pytest.approx(case.recomputed["delta"], case.rtol, 1e-9)
    close(section.EA / section.GAz, case.recomputed["m"], case.rtol)


def test_graded_coefficients():
    case = CASES["example1_coefficients"]
    section = graded_rectangle(case)
    mass = section.mass()
    found = [section.EA, section.EIy, section.GAz, mass[0, 0], -mass[0, 4], mass[4, 4]]
    close(np.abs(found), list(case.recomputed.values()), case.rtol)


@pytest.mark.parametrize("name", named("hL"))
@pytest.mark.parametrize("element", ["thin-walled", "exact"])
def test_straight_bar(name, element):
    case, section = CASES[name], graded_rectangle(CASES[name])
    pin = section.centroid - [0, getattr(case, "offset", 0)]
    supports = [
        {"node": node, "hold": "clamped" if end == "clamped" else "pinned", "at": pin}
        for node, end in (("A", case.left), ("B", case.right))
        if end != "free"
    ]
    model = beam(section, case.length, supports, plane="xz", element=element, rtol=1e-7)
    close(2 * np.pi * sb.modal(model).frequencies, case.recomputed["omega"], case.rtol)


@pytest.mark.parametrize("name", named("_constants")[1:])
def test_curved_box_constants(name):
    case = CASES[name]
    section = box(case).curved([0, 1 / case.R_G, 0])
    neutral, exact = section.neutral_axis, case.recomputed
    radius, mass, stiffness = (
        case.R_G + neutral[1],
        section.mass(neutral),
        section.stiffness(neutral),
    )
    found = {
        "R": radius,
        "alpha0": stiffness[0, 0] / case.E0 / case.R_G,
        "alpha2": stiffness[4, 4] / case.E0 / case.R_G,
        "beta0": mass[0, 0] / case.rho0 * case.R_G,
        "beta1": -mass[0, 4] / case.rho0 * case.R_G,
        "beta2": mass[4, 4] / case.rho0 * case.R_G,
    }
    close(list(found.values()), [exact[key] for key in found], case.rtol)


@pytest.mark.parametrize("name", [n for n in CASES if n.endswith("_m") and "omega" not in n])
def test_box_shear_factor(name):
    case = CASES[name]
    radius = getattr(case, "R_G", 1e9)
    section = box(case).curved([0, 1 / radius, 0])
    found = shear_factor(section, box(case), radius, 210e9, 210e9 / 2.6)
    close(found, case.recomputed["m"], case.rtol)


@pytest.mark.parametrize("name", named("solid_rectangle"))
def test_curved_rectangle(name):
    case = CASES[name]
    straight = _rectangle(case.h, case.b, sb.Material(E=1, G=1))
    section = straight.curved([0, 1 / case.R_G, 0])
    close(shear_factor(section, straight, case.R_G, 1, 1), case.recomputed["m"], case.rtol)


def cantilever_arc(section, radius, angle, element):
    def point(turn):
        return [radius * np.sin(turn), 0, radius * np.cos(turn)]

    return sb.Model(
        options={"plane": "xz", "element": element, "rtol": 1e-7},
        nodes={"A": point(0), "B": point(angle)},
        members=[{"nodes": ["A", "B"], "through": point(angle / 2), "section": section}],
        supports=[{"node": "A", "hold": "clamped"}],
    )


@pytest.mark.parametrize("name", named("omega"))
@pytest.mark.parametrize("element", ["thin-walled", "exact"])
def test_curved_bar(name, element):
    case = CASES[name]
    if name.endswith("2d_m"):
        found = sb.modal(cantilever_arc(box(case), case.R_G, case.angle, element)).frequencies
        close(2 * np.pi * found, case.recomputed["omega"], 1e-3)

    # The same bar as a 6×6 on its neutral line, with m given.
    known = CASES[name.split("_omega")[0] + "_constants"].recomputed
    EA, EJ, GA = case.E0 * known["A"], case.E0 * known["J"], case.G0 * known["A"] / case.m
    b0, b1, b2 = (case.rho0 / known["R"] * known[f"beta{j}"] for j in range(3))
    mass = np.diag([b0, b0, b0, 2 * b2, b2, b2])
    mass[0, 4] = mass[4, 0] = -b1
    section = sb.Section.from_timoshenko(np.diag([EA, GA, GA, EJ, EJ, EJ]), mass)
    found = sb.modal(cantilever_arc(section, known["R"], case.angle, element)).frequencies
    close(2 * np.pi * found, case.recomputed["omega"], case.rtol)
