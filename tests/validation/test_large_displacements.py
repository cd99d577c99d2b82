"""Large displacements and rotating beams: closed forms, published values and converged rods."""

import numpy as np
import pytest
from building import CANTILEVER, beam, close, constants, frame, published

import skfem_beams as sb

CASES = published("large_displacements")
RODS = {"shear_model": "haringx"}


def given(case):
    names = ("EA", "GAy", "GAz", "GJ", "EIy", "EIz")
    return sb.Section.from_timoshenko(np.diag([getattr(case, name) for name in names]))


def at_factors(result, factors, node, dof):
    steps = [np.abs(result.path.factor - factor).argmin() for factor in factors]
    close(result.path.factor[steps], factors, 1e-12)
    return result.path.displacements[node][dof][steps]


def tip(result):
    return [result.displacements["B"][dof] for dof in ("ux", "uy", "uz")]


def check_limit(result, case, node, load, across="uy"):
    limit = result.critical_points[0]
    moved = result.steps[limit.step].displacements[node]
    assert limit.kind == "limit"
    close(load * limit.factor, case.expected["P_limit"], case.rtol)
    close(load * limit.factor, case.converged["P_limit"], 1e-5)
    expected = [case.converged["u_at_limit"], case.converged["down_at_limit"]]
    np.testing.assert_allclose([moved.ux, -moved[across]], expected, rtol=1e-4, atol=5e-4)


@pytest.mark.parametrize("plane", [None, "xy"])
def test_roll_up(plane):
    case = CASES["roll-up"]
    loads = [{"node": "B", "moment": [0, 0, case.M[-1]]}]
    model = beam(constants(Iz=case.EIz), case.L, CANTILEVER, loads, plane=plane, **RODS)
    result = sb.nonlinear(model, steps=8)
    for dof, name in (("ux", "u_tip"), ("uy", "v_tip"), ("rz", "rotation_tip")):
        found = at_factors(result, [1 / 8, 1 / 4, 1 / 2, 1], "B", dof)
        close(found, case.expected[name], 1e-6, 1e-6)
    close(result.path.complementary_energy, result.path.strain_energy, 1e-6)
    assert not result.critical_points


def test_elastica():
    case = CASES["cantilever-elastica"]
    model = beam(constants(Iz=1), 1, CANTILEVER, [{"node": "B", "force": [0, 10, 0]}], **RODS)
    result = sb.nonlinear(model)
    for dof, name in (("ux", "u_tip"), ("uy", "v_tip"), ("rz", "rotation_tip")):
        close(at_factors(result, np.divide(case.P, 10), "B", dof), case.expected[name], 1e-6)


def test_bend_of_45_degrees():
    case = CASES["bend-45-degrees"]
    end, middle = (case.R * np.array([np.sin(a), 1 - np.cos(a), 0]) for a in (case.angle, 0.3))
    loads = [{"node": "B", "force": [0, 0, case.P]}]
    nodes, members = {"A": [0, 0, 0], "B": end}, {"AB": {"through": middle}}
    result = sb.nonlinear(frame(nodes, members, CANTILEVER, loads, given(case), **RODS), steps=2)
    close(tip(result), case.expected["tip_displacement"], case.rtol)
    close(tip(result), case.converged["tip_displacement"], 1e-5)
    half = [at_factors(result, [0.5], "B", dof)[0] for dof in ("ux", "uy", "uz")]
    close(half, case.converged["tip_displacement_at_300"], 1e-5)


def test_composite_box():
    case = CASES["composite-box-cantilever"]
    section, loads = (
        sb.Section.from_timoshenko(case.stiffness),
        [{"node": "B", "force": [0, 0, 150]}],
    )
    result = sb.nonlinear(beam(section, case.L, CANTILEVER, loads, **RODS), steps=1)
    close(tip(result), case.expected["tip_displacement"], 1e-7)


def test_right_angle_frame_after_buckling():
    case = CASES["right-angle-frame-postbuckling"]
    nodes, loads = dict(zip("ABC", case.nodes, strict=True)), [{"node": "C", "force": [3, 0, 3e-3]}]
    model = frame(nodes, {"AB": {}, "BC": {}}, CANTILEVER, loads, given(case), **RODS)
    result = sb.nonlinear(model, steps=15)
    for dof, name in (("ux", "u_tip"), ("uz", "w_tip")):
        found = at_factors(result, np.divide(case.P, 3), "C", dof)
        close(found, case.expected[name], case.rtol)
        close(found, case.converged[name], 1e-5)
    assert result.path.stable.all()


@pytest.mark.parametrize("control", ["arc-length", {"node": "C", "dof": "uy", "to": -90}])
def test_lee_frame(control):
    case = CASES["lee-frame"]
    nodes = {name: [*point, 0] for name, point in zip("ABCD", case.nodes, strict=True)}
    supports, loads = (
        [{"node": ["A", "D"], "hold": "pinned"}],
        [{"node": "C", "force": [0, -2e4, 0]}],
    )
    section, members = constants(A=case.EA, Iz=case.EI), {"AB": {}, "BC": {}, "CD": {}}
    model = frame(nodes, members, supports, loads, section, plane="xy", **RODS)
    result = sb.nonlinear(model, control=control)
    check_limit(result, case, "C", 2e4)
    assert [point.kind for point in result.critical_points] == ["limit", "limit"]
    assert np.diff(result.path.displacements["C"].uy).max() > 0  # it snaps back


def test_deep_arch():
    case = CASES["deep-arch-215-degrees"]

    def point(share):
        return case.R * np.array([np.sin(share * case.angle), np.cos(share * case.angle), 0])

    nodes = {"A": point(-0.5), "B": point(0), "C": point(0.5)}
    members = {"AB": {"through": point(-0.25)}, "BC": {"through": point(0.25)}}
    supports = [{"node": "A", "hold": "pinned"}, {"node": "C", "hold": "clamped"}]
    loads, section = [{"node": "B", "force": [0, -1e3, 0]}], constants(A=case.EA, Iz=case.EI)
    with pytest.raises(
        sb.ConvergenceError, match=r"limit point at a load factor of 0\.8973"
    ) as stop:
        sb.nonlinear(frame(nodes, members, supports, loads, section, plane="xy", **RODS))
    check_limit(stop.value.result, case, "B", 1e3)


@pytest.mark.parametrize(("load", "steps"), [(60, 10), (80, 1), (1e3, 1)])
def test_williams_toggle_is_never_jumped(load, steps):
    case = CASES["williams-toggle"]
    nodes = {"A": [0, 0, 0], "B": [case.half_span, case.rise, 0], "C": [2 * case.half_span, 0, 0]}
    supports, loads = (
        [{"node": ["A", "C"], "hold": "clamped"}],
        [{"node": "B", "force": [0, -load, 0]}],
    )
    section = constants(A=case.EA, Iz=case.EI)
    model = frame(nodes, {"AB": {}, "BC": {}}, supports, loads, section, plane="xy", **RODS)
    check_limit(sb.nonlinear(model, control="arc-length", steps=steps), case, "B", load)


@pytest.mark.parametrize("drawn", [False, True])
def test_wagner_torsion(drawn):
    case = CASES["wagner-torsion"]
    h, b = case.depth, case.width
    if drawn:
        J = sb.shapes.rectangle(h=h, b=b, material=sb.Material(E=1, G=1)).J
        section = sb.shapes.rectangle(h=h, b=b, material=sb.Material(E=case.E, G=case.GJ / J))
    else:
        material = sb.Material(E=case.E, G=case.GJ)
        section = constants(material, A=h * b, Iy=b * h**3 / 12, Iz=h * b**3 / 12, J=1, In=case.In)
    loads = [{"node": "B", "moment": [1, 0, 0]}]
    supports = [*CANTILEVER, {"member": "m", "hold": ["uy", "uz"]}]
    model = beam(section, case.L, supports, loads, theory="timoshenko", **RODS)
    result = sb.nonlinear(model, control={"node": "B", "dof": "rx", "to": 2}, steps=4)
    steps = [np.abs(result.path.displacements["B"].rx - own).argmin() for own in case.twist_tip]
    close(result.path.factor[steps], case.expected["T"], 1e-5)
    close(result.path.displacements["B"].ux[steps], case.expected["u_tip"], 1e-5)
    assert any("outer fibres" in note for note in result.warnings)


@pytest.mark.parametrize("row", range(4))
def test_rotating_cantilever(row):
    case = CASES["rotating-cantilever"]
    section = constants(sb.Material(E=1, G=1, rho=1e-10), Iy=1, Iz=1)
    loads = [{"spin": {"speed": case.speed[row], "axis": [0, 0, 1]}}]
    result = sb.nonlinear(beam(section, 1, CANTILEVER, loads, theory="euler"), steps=1, modes=6)
    expected = np.sort([*case.expected["omega_flap"][row], *case.expected["omega_in_plane"][row]])
    close(2 * np.pi * result.frequencies, expected, 1e-6)


@pytest.mark.parametrize("sweep", [0, 15, 30, 45])
@pytest.mark.parametrize("row", [0, 1])
def test_rotating_swept_tip(sweep, row):
    case, angle = CASES["rotating-swept-tip-tests"], np.radians(sweep)
    material = sb.Material(E=case.E, nu=case.nu, rho=case.density)
    section = sb.shapes.rectangle(h=case.thickness, b=case.width, material=material)
    knee = np.array([case.hub_radius + case.L_straight, 0, 0])
    end = knee + case.L_tip * np.array([np.cos(angle), -np.sin(angle), 0])
    nodes = {"A": [case.hub_radius, 0, 0], "B": knee, "C": end}
    loads = [{"spin": {"speed": case.rpm[row] * np.pi / 30, "axis": [0, 0, 1]}}]
    model = frame(nodes, {"AB": {}, "BC": {}}, CANTILEVER, loads, section, theory="timoshenko")
    found = sb.nonlinear(model, steps=1, modes=5).frequencies
    flap = [found[np.abs(found - own).argmin()] for own in case.converged[f"sweep_{sweep}"][row]]
    close(flap, case.expected[f"sweep_{sweep}"][row], case.rtol)


@pytest.mark.parametrize("plane", [None, "xz"])
def test_two_collinear_bars(plane):
    """Guerra Fontana, section 9.22; the sag is recomputed with exact geometry."""
    nodes = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [600, 0, 0]}
    members = {"AB": {"truss": True}, "BC": {"truss": True}}
    supports, loads = (
        [{"node": ["A", "C"], "hold": "pinned"}],
        [{"node": "B", "force": [0, 0, -100]}],
    )
    result = sb.nonlinear(frame(nodes, members, supports, loads, constants(A=4.2e6), plane=plane))
    close(-result.displacements["B"].uz, 8.63232970057, 1e-9)
    close(result.energy.total, 215.763593499, 1e-3)  # to leading order
    close(result.path.complementary_energy[-1], 647.290780498, 1e-3)
