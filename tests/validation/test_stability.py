"""Buckling loads: closed forms, published tables, and converged solutions of the same models."""

import numpy as np
import pytest
from building import CANTILEVER, FORKS, beam, close, constants, midline_i, published

import skfem_beams as sb

CASES = published("stability")
PUSH = [{"node": "B", "force": [-1, 0, 0]}]
SAGGING = [{"node": "A", "moment": [0, 1, 0]}, {"node": "B", "moment": [0, -1, 0]}]


def drawn(case):
    return sb.Section.from_midline(case.points, case.walls, sb.Material(E=case.E, G=case.G))


def catalogue(case):
    own = {key: getattr(case, key) for key in ("A", "Iy", "Iz", "J")}
    return sb.Section.from_constants(sb.Material(E=case.E, G=case.G), **own)


def both_ways(model):
    result = sb.buckling(model)
    assert result.error_estimate <= 1e-5
    return [result.factors[0], result.reverse_factors[0]]


def lowest(model):
    return sb.buckling(model).factors[0]


@pytest.mark.parametrize("name", ["column-channel", "column-tee", "column-cruciform"])
def test_flexural_torsional_column(name):
    case = CASES[name]
    model = beam(drawn(case), case.L, loads=PUSH, theory="vlasov")
    close(lowest(model), case.closed_form["P_cr"], 1e-6)
    roots = sb.fork_buckling(drawn(case), case.L, 3, half_waves=[1], theory="vlasov", N=-1)
    close(roots, case.closed_form["one_half_wave_roots"], 1e-6)


@pytest.mark.parametrize("column", [0, 1])
def test_shear_flexible_column(column):
    case = CASES["column-shear-flexible"]
    section, exact = constants(Iz=1, Ay=case.GAy[column]), case.closed_form
    engesser = sb.buckling(beam(section, 1, loads=PUSH, plane="xy"))
    close(engesser.factors, [exact["P_engesser"][column]], 1e-7)
    assert len(engesser.reverse_factors) == 0
    haringx = sb.buckling(beam(section, 1, loads=PUSH, plane="xy", shear_model="haringx"))
    close(haringx.factors, [exact["P_haringx"][column]], 1e-7)
    # In tension the sections can also turn without any deflection, which happens at GA.
    close(haringx.reverse_factors, [case.GAy[column]], 1e-7)
    second = sb.buckling(haringx.model, modes=2).reverse_factors[1]
    close(second, -exact["P_haringx_tension"][column], 1e-7)


def test_column_under_a_rigid_post():
    case = CASES["column-rigid-post"]
    for arm, exact in zip(case.a, case.closed_form["P_cr"], strict=True):
        loads = [PUSH[0] | {"offset": [arm, 0, 0]}]
        close(lowest(beam(constants(Iz=1), 1, CANTILEVER, loads)), exact, 1e-7)
        member = {"offsets": {"end": [-arm, 0, 0]}}
        close(lowest(beam(constants(Iz=1), 1 + arm, CANTILEVER, PUSH, member)), exact, 1e-7)


@pytest.mark.parametrize("name", ["ltb-uniform-moment-i", "ltb-uniform-moment-mono-i"])
def test_uniform_moment(name):
    case = CASES[name]
    model = beam(drawn(case), case.L, loads=SAGGING, theory="vlasov")
    close(both_ways(model), list(case.closed_form.values()), 1e-6)


@pytest.mark.parametrize(("shear_model", "key"), [("engesser", "M_chi_1"), ("haringx", "M_chi_0")])
def test_uniform_moment_with_shear(shear_model, key):
    case = CASES["ltb-uniform-moment-shear-flexible"]
    section = constants(Iz=1, J=1, Cw=case.ECw, Ay=case.GAy, Kw=case.GKw)
    model = beam(section, 1, loads=SAGGING, shear_model=shear_model)
    close(lowest(model), case.closed_form[key], 1e-7)


@pytest.mark.parametrize(
    ("key", "supports", "loads"),
    [
        ("P_cantilever", CANTILEVER, [{"node": "B", "force": [0, 0, -1]}]),
        ("q_cantilever", CANTILEVER, [{"member": "m", "line_force": [0, 0, -1]}]),
        ("P_midspan", FORKS, [{"member": "m", "position": 0.5, "force": [0, 0, -1]}]),
        ("M_one_end", FORKS, SAGGING[:1]),
        ("M_double_curvature", FORKS, [{"node": ["A", "B"], "moment": [0, 1, 0]}]),
    ],
)
def test_narrow_rectangle(key, supports, loads):
    exact = CASES["ltb-narrow-rectangle"].closed_form[key]
    close(both_ways(beam(constants(Iz=1, J=1), 1, supports, loads)), [exact] * 2, 1e-6)


def test_moment_gradient():
    case = CASES["ltb-moment-gradient-i"]
    for psi, moment in zip(case.psi, case.recomputed["M_cr"], strict=True):
        loads = [SAGGING[0], {"node": "B", "moment": [0, -psi, 0]}]
        close(lowest(beam(drawn(case), case.L, loads=loads, theory="vlasov")), moment, 1e-6)


@pytest.mark.parametrize(
    ("name", "supports", "load"),
    [
        ("ltb-fork-point-load", FORKS, {"member": "m", "position": 0.5, "force": [0, 0, -1]}),
        ("ltb-fork-uniform-load", FORKS, {"member": "m", "line_force": [0, 0, -1]}),
        ("ltb-cantilever-point-load", CANTILEVER, {"node": "B", "force": [0, 0, -1]}),
    ],
)
def test_load_height_and_monosymmetry(name, supports, load):
    case = CASES[name]
    sections = [constants(Iz=1, J=1, Cw=case.ECw, beta_y=beta) for beta in case.beta_y]
    found = [
        [lowest(beam(section, 1, supports, [load | {"at": [0, height]}])) for section in sections]
        for height in case.height
    ]
    close(found, case.published["load"], case.rtol)
    close(found, case.recomputed["load"], 1e-5)


def test_continuous_restraint():
    case = CASES["ltb-continuous-restraint"]
    springs = {"uy": case.k_lateral, "rx": case.k_twist}
    sheeting = {"member": "m", "springs": springs, "at": [0, 145 + case.spring_height]}
    model = beam(drawn(case), case.L, [*FORKS, sheeting], SAGGING, theory="vlasov")
    close(both_ways(model), [case.closed_form["M_sagging"], case.closed_form["M_hogging"]], 1e-6)


@pytest.mark.parametrize("name", ["tapered-cantilever", "tapered-fork", "tapered-fork-mono"])
def test_tapered_beam(name):
    case = CASES[name]
    steel, tf = sb.Material(E=case.E, G=case.G), case.t_flange
    ends = [midline_i(h - tf, case.b_top, tf, case.t_web, steel, case.b_bottom) for h in case.depth]
    down = {"member": "m", "force": [0, 0, -1], "at": "top"}
    found = []
    for length in case.L:
        if name == "tapered-cantilever":
            loads = [down | {"position": length}]
            model = beam(ends, length, CANTILEVER, loads, {"axis": "top"}, theory="vlasov")
        else:
            loads = [down | {"position": length / 2}]
            model = beam([*ends, ends[0]], length, FORKS, loads, theory="vlasov")
        found.append(lowest(model))
    close(found, case.recomputed["P_cr"], 0.02)


def couple(force, arm):
    """Two opposite forces of fixed direction, whose moment is arm × force."""
    force, arm = np.array(force), np.array(arm)
    return [{"node": "B", "force": sign * force, "offset": sign * arm / 2} for sign in (1, -1)]


@pytest.mark.parametrize(
    ("key", "loads"),
    [
        ("M_semitangential", [{"node": "B", "moment": [0, 1, 0]}]),
        ("M_lever_x", couple([0, 0, -1], [1, 0, 0])),
        ("M_lever_z", couple([1, 0, 0], [0, 0, 1])),
    ],
)
def test_cantilever_under_an_end_moment(key, loads):
    exact = CASES["cantilever-end-moment"].closed_form[key]
    close(lowest(beam(constants(Iz=1, J=1), 1, CANTILEVER, loads)), exact, 1e-6)


TORQUE = [{"node": "B", "moment": [1, 0, 0]}]


@pytest.mark.parametrize(
    ("key", "supports", "loads"),
    [
        ("T_clamped", [*CANTILEVER, {"node": "B", "hold": ["uy", "uz", "ry", "rz"]}], TORQUE),
        ("T_pinned_semitangential", [FORKS[0], {"node": "B", "hold": ["uy", "uz"]}], TORQUE),
        ("T_cantilever_semitangential", CANTILEVER, TORQUE),
        ("T_cantilever_quasitangential", CANTILEVER, couple([0, 0, 1], [0, 1, 0])),
    ],
)
def test_shaft_under_torque(key, supports, loads):
    exact = CASES["shaft-torque"].closed_form[key]
    close(lowest(beam(constants(Iy=1, Iz=1, J=1), 1, supports, loads)), exact, 1e-6)


def right_angle(case, supports, loads, section=None):
    members = [
        {"nodes": list(pair), "section": section or catalogue(case)} for pair in ("AC", "CB")
    ]
    nodes = dict(zip("ACB", case.nodes, strict=True))
    return sb.Model(nodes=nodes, members=members, supports=supports, loads=loads)


def test_right_angle_frame_under_a_tip_force():
    case = CASES["right-angle-frame-tip-force"]
    pull = [{"node": "B", "force": [1, 0, 0]}]
    close(both_ways(right_angle(case, CANTILEVER, pull)), np.abs(case.published["P_cr"]), case.rtol)

    # The recomputed values leave out the Wagner term, as a section given by its 6×6 does.
    rigidities = [case.E * case.A, 1e15, 1e15, case.G * case.J, case.E * case.Iy, case.E * case.Iz]
    plain = sb.Section.from_timoshenko(np.diag(rigidities))
    close(
        both_ways(right_angle(case, CANTILEVER, pull, plain)), np.abs(case.recomputed["P_cr"]), 1e-5
    )


def test_right_angle_frame_under_end_moments():
    case, hinge = CASES["right-angle-frame-end-moments"], ["uy", "uz", "rx", "ry"]
    supports = [{"node": "A", "hold": ["ux", *hinge]}, {"node": "B", "hold": hinge}]
    loads = [{"node": "A", "moment": [0, 0, 1]}, {"node": "B", "moment": [0, 0, -1]}]
    close(both_ways(right_angle(case, supports, loads)), np.abs(case.closed_form["M_cr"]), 1e-6)


def arch(section, radius, angle, supports, loads):
    """From A to B over the top, so that its local y points outwards."""
    x, y = radius * np.sin(angle / 2), radius * np.cos(angle / 2)
    return sb.Model(
        nodes={"A": [-x, y, 0], "B": [x, y, 0]},
        members=[{"name": "m", "nodes": ["A", "B"], "through": [0, radius, 0], "section": section}],
        supports=[{"node": ["A", "B"], "hold": ["uz", "rx"], "axes": "local"}, *supports],
        loads=loads,
    )


def test_arch_in_uniform_bending():
    case = CASES["arch-uniform-bending"]
    supports = [{"node": "A", "hold": ["ux", "uy"]}, {"node": "B", "hold": "uy"}]
    opening = [{"node": "A", "moment": [0, 0, -1]}, {"node": "B", "moment": [0, 0, 1]}]
    found = both_ways(arch(catalogue(case), case.R, case.angle, supports, opening))
    close(found, list(case.published.values()), case.rtol)
    close(found, list(case.recomputed.values()), 1e-5)


def test_arch_in_uniform_compression():
    case = CASES["arch-uniform-compression"]
    section = constants(A=1e12, Iy=case.EIy, Iz=case.EIz, J=case.GJ)
    pins = [{"node": ["A", "B"], "hold": ["ux", "uy"]}]
    inwards = [{"member": "m", "line_force": [0, -1, 0], "axes": "local"}]
    found = [lowest(arch(section, case.R, angle, pins, inwards)) for angle in case.angle]
    close(found, case.closed_form["q_cr"], case.rtol)


def test_bimoment_buckles_a_zed():
    case = CASES["bimoment-z-section"]
    section, exact = drawn(case), case.closed_form
    ends = [{"node": "A", "bimoment": -1}, {"node": "B", "bimoment": 1}]
    torque = {"member": "m", "line_moment": [-section.GJ / section.ECw, 0, 0]}
    for loads, key in (([*ends, torque], "B_uniform"), (ends, "B_ends")):
        result = sb.buckling(beam(section, case.L, loads=loads, theory="vlasov"))
        close(result.reverse_factors[0], -exact[key], 1e-5)
