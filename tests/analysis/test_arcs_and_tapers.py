"""Curved, tapered and pretwisted members, against closed forms."""

import numpy as np
import pytest
from building import CANTILEVER, STEEL, beam, close, constants, frame, lopsided, midline_i

import skfem_beams as sb


@pytest.mark.parametrize("divisions", [None, 1])
def test_a_slender_arc_does_not_lock(divisions):
    arc = {"AB": {"through": [0.6, 0.8, 0], "divisions": divisions}}
    section, loads = constants(A=1e10, Iy=2, Iz=1, J=3), [{"node": "B", "force": [0, 1, 1]}]
    result = sb.static(frame({"A": [1, 0, 0], "B": [0, 1, 0]}, arc, CANTILEVER, loads, section))
    tip = result.displacements["B"]
    close([tip.uy, tip.uz], [np.pi / 4 * (1 + 1e-10), np.pi / 8 + (3 * np.pi / 4 - 2) / 3], 1e-12)


def test_a_flat_arc_tends_to_the_straight_member():
    def tip(member):
        model = beam(lopsided(), 2, CANTILEVER, [{"node": "B", "force": [1, 2, 3]}], member)
        return list(sb.static(model).displacements["B"].values())

    close(tip({"through": [1, 1e-9, 2e-9]}), tip({}), 1e-6, floor=1e-9)


def test_a_thick_arc_has_the_hyperbolic_stress():
    section = sb.shapes.rectangle(1, 0.5, material=STEEL)
    arc, loads = {"AB": {"through": [0.6, 0, 0.8]}}, [{"node": "B", "moment": [0, 1, 0]}]
    result = sb.static(frame({"A": [0, 0, 1], "B": [1, 0, 0]}, arc, CANTILEVER, loads, section))
    r, neutral = np.array([0.5, 1.0, 1.5]), 1 / np.log(3)
    found = result.stresses("A-B", 0.4, at=np.column_stack([0 * r, r - 1])).normal
    close(found, (r - neutral) / (0.5 * (1 - neutral) * r), 1e-7)


def test_a_taper_has_the_deflection_of_its_varying_inertia():
    ends = [sb.shapes.rectangle(h, 1, material=sb.Material(E=12, nu=0)) for h in (5, 1)]
    model = beam(ends, 100, CANTILEVER, [{"node": "B", "force": [0, 0, 1]}], theory="vlasov")
    close(sb.static(model).displacements["B"].uz, 25**3 * (np.log(5) + 2 / 5 - 1 / 50 - 1.5), 1e-7)


def test_inclined_flanges_carry_shear():
    """If the flanges point at the load, the web is idle, and only the flanges stretch."""
    ends = [midline_i(h, 0.3, 0.02, 1e-4) for h in (0.6, 0.3)]
    loads = [{"node": "B", "force": [0, 0, 1], "offset": [3, 0, 0]}]
    with_shear, without = (
        sb.static(beam(ends, 3, CANTILEVER, loads, theory=theory)).displacements["B"].uz
        for theory in ("shear", "vlasov")
    )
    as_prisms = (
        sb.static(beam(ends, 3, CANTILEVER, loads, theory="timoshenko")).displacements["B"].uz
    )
    assert as_prisms > 5 * without
    close(with_shear, without, 0.02)


@pytest.mark.parametrize("theory", ["shear", "vlasov", "timoshenko", "euler"])
def test_a_section_that_drifts_off_the_axis_is_an_inclined_prism(theory):
    section = midline_i(0.3, 0.15, 0.01, 0.007)
    loads = [{"node": "B", "force": [0, 10, -1e3], "at": "centroid"}]
    drifting = beam(
        [section, section.moved(z=0.15)], 6, CANTILEVER, loads, {"axis": [0, 0.15]}, theory=theory
    )
    inclined = drifting.replaced(
        nodes={"A": [0, 0, 0], "B": [6, 0, 0.15]},
        members=[{"nodes": ["A", "B"], "section": section}],
    )
    found, exact = (
        [
            sb.buckling(m).factors[0],
            sb.buckling(m).reverse_factors[0],
            *sb.modal(m, modes=3).frequencies,
        ]
        for m in (drifting, inclined)
    )
    close(found, exact, 5e-3)


def test_a_flat_tapered_arc_tends_to_the_straight_taper():
    def factor(member):
        ends, loads = (
            [midline_i(h, 0.2, 0.012, 0.008) for h in (0.6, 0.3)],
            [{"node": "B", "force": [0, 0, -1]}],
        )
        return sb.buckling(beam(ends, 4, CANTILEVER, loads, {"axis": "top"} | member)).factors

    close(factor({"through": [2, 0, 1e-6]}), factor({}), 1e-4)


def test_a_pretwisted_cantilever():
    """Its flexibility turns with the section: integrate (L − x)² over the turned compliance."""
    loads, x = [{"node": "B", "force": [0, 0, 1]}], np.linspace(0, 2, 20001)
    sections = [constants(Iy=3, Iz=1), constants(Iy=3, Iz=1)]
    for member, angle in (
        ({"twist": 90}, 45 * x),
        (
            {"twist": [10, 70, 40], "section": [*sections, sections[0]], "stations": [0, 0.5, 2]},
            np.interp(x, [0, 0.5, 2], [10, 70, 40]),
        ),
    ):
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        exact = np.trapezoid((2 - x) ** 2 * [(1 - 1 / 3) * sin * cos, cos**2 / 3 + sin**2], x)
        tip = sb.static(beam(sections[0], 2, CANTILEVER, loads, member)).displacements["B"]
        close([tip.uy, tip.uz], exact, 1e-7)


def test_snow_lies_on_the_plan_of_an_arch():
    loads = [{"member": "AB", "line_force": [0, 0, -3], "projected": True}]
    members = {"AB": {"name": "AB", "through": [2, 0, 1]}}
    model = frame({"A": [0, 0, 0], "B": [4, 0, 0]}, members, CANTILEVER, loads)
    root = sb.static(model).reactions["A"]
    close([root.Fz, root.My], [3 * 4, -3 * 4**2 / 2], 1e-9)
