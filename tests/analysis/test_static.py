"""Frames that trouble programs, against closed forms."""

import numpy as np
import pytest
from building import (
    BAR,
    CANTILEVER,
    CLAMPS,
    FORKS,
    STEEL,
    beam,
    close,
    constants,
    frame,
    lopsided,
    midline_i,
)

import skfem_beams as sb


@pytest.mark.parametrize(
    ("tip", "up", "force", "deflection"),
    [
        ([0, 0, 10], None, [1, 0, 0], 1.150576e-5),
        ([0, 0, 10], None, [0, 1, 0], 3.175208e-5),
        ([0, 1e-11, 10], None, [1, 0, 0], 1.150576e-5),
        ([-1e-11, 0, -10], None, [1, 0, 0], 1.150576e-5),
        ([0, 0, 10], [0, 1, 0], [1, 0, 0], 3.175208e-5),
        ([0, 10, 0], None, [0, 0, 1], 1.150576e-5),
    ],
)
def test_vertical_and_rolled_members(tip, up, force, deflection):
    section = constants(sb.Material(E=29000, nu=0.3), A=50, Iy=999, Iz=362)
    loads = [{"node": "B", "force": force}]
    result = sb.static(
        frame({"A": [0, 0, 0], "B": tip}, {"AB": {"up": up}}, CANTILEVER, loads, section)
    )
    close(np.dot(list(result.displacements["B"].values())[:3], force), deflection, 1e-6)
    close(np.hypot(result.reactions["A"].Mx, result.reactions["A"].My), 10, 1e-9)


def test_signs():
    nodes, loads = (
        {"A": [0, 0, 0], "C": [0, 0, 5], "B": [5, 0, 5]},
        [{"node": "B", "force": [0, 0, -1e4]}],
    )
    result = sb.static(
        frame(nodes, {"AC": {}, "CB": {}}, CANTILEVER, loads, constants(A=2e9, Iy=2e7))
    )
    close([result.displacements["B"].ux, result.displacements["B"].uz], [0.03125, -0.0833583], 1e-6)
    close([result.reactions["A"].Fz, result.reactions["A"].My], [1e4, -5e4], 1e-10)
    arm = result.members["C-B"]
    close([arm.My[0], arm.Vz[0], result.members["A-C"].N[0]], [5e4, -1e4, -1e4], 1e-10)


@pytest.mark.parametrize("turn", [0, 0.7])
@pytest.mark.parametrize("divisions", [None, 1, 100, 1000, 4000])
def test_an_ill_conditioned_cantilever_is_no_mechanism(divisions, turn):
    along, across = (
        np.array([np.cos(turn), 0, np.sin(turn)]),
        np.array([-np.sin(turn), 0, np.cos(turn)]),
    )
    nodes, loads = {"A": [0, 0, 0], "B": 10 * along}, [{"node": "B", "force": 10 * across}]
    result = sb.static(frame(nodes, {"AB": {"divisions": divisions}}, CANTILEVER, loads))
    close(result.members["A-B"].uz[-1], 2 / 3, 1e-10)
    close(result.members["A-B"].Vz, 10, 1e-8)


@pytest.mark.parametrize(
    ("supports", "release", "moving"),
    [
        (FORKS, {"releases": {"end": "ry"}}, "node 'C' can move in uz"),
        ([], {}, "node '.' can move in"),
        ([{"node": ["A", "B"], "hold": "pinned"}], {}, "node '.' can move in rx"),
        (CLAMPS, {"releases": {"start": "rx", "end": "rx"}}, "member 'A-C' can move .* rx"),
    ],
)
@pytest.mark.parametrize("divisions", [None, 200])
def test_a_mechanism_is_named_even_if_no_load_moves_it(supports, release, moving, divisions):
    nodes = {"A": [0, 0, 0], "C": [1, 0, 0], "B": [2, 0, 0]}
    members = {"AC": release | {"divisions": divisions}, "CB": {}}
    with pytest.raises(sb.MechanismError, match=moving):
        sb.static(frame(nodes, members, supports, [{"node": "C", "force": [1, 0, 0]}]))


@pytest.mark.parametrize("middle", [[1, 0, 0], [0.6, 0, 0.8], [np.cos(np.pi / 2), 0, 1]])
def test_two_bars_in_line_are_a_mechanism(middle):
    nodes = {"A": [0, 0, 0], "C": middle, "B": np.round(2 * np.array(middle), 9)}
    bars = {"AC": {"truss": True}, "CB": {"truss": True}}
    with pytest.raises(sb.MechanismError, match="node 'C'"):
        sb.static(frame(nodes, bars, CLAMPS, [{"node": "C", "force": middle}], plane="xz"))


@pytest.mark.parametrize(("left", "right"), [("ry", []), ([], "ry"), ("ry", "ry")])
def test_hinge_under_a_member_load(left, right):
    nodes = {"A": [0, 0, 0], "C": [5, 0, 0], "B": [10, 0, 0]}
    members = {"AC": {"releases": {"end": left}}, "CB": {"releases": {"start": right}}}
    loads = [{"member": ["A-C", "C-B"], "line_force": [0, 0, -9]}]
    result = sb.static(frame(nodes, members, CLAMPS, loads, constants(Iy=8000)))
    close([result.reactions["B"].Fz, result.reactions["B"].My], [45, 112.5], 1e-10)
    close(result.displacements["C"].uz, -0.087890625, 1e-10)
    close(
        [result.members["A-C"].ry[-1], result.members["C-B"].ry[0]], [0.0234375, -0.0234375], 1e-10
    )


@pytest.mark.parametrize("pinned", [{"truss": True}, {"releases": {"start": "ry", "end": "ry"}}])
def test_nodes_at_which_every_end_is_released(pinned):
    nodes = {"A": [0, 0, 0], "B": [5, 0, 0], "C": [2.5, 0, 0], "D": [2.5, 0, 2]}
    bars, pins = (
        dict.fromkeys(["AC", "CB", "AD", "DB", "CD"], pinned),
        [{"node": ["A", "B"], "hold": "pinned"}],
    )

    def solve(load):
        return sb.static(
            frame(nodes, bars, pins, [{"node": "D"} | load], constants(A=68300), plane="xz")
        )

    result = solve({"force": [0, 0, -20]})
    close(
        [member.N[0] for member in result.members.values()],
        [0, 0, -16.00781, -16.00781, 0],
        1e-6,
        1e-9,
    )
    close(result.displacements["D"].uz, -1.201172e-3, 1e-6)
    with pytest.raises(sb.MechanismError, match="node 'D' is loaded in ry"):
        solve({"moment": [0, 1, 0]})


@pytest.mark.parametrize("divisions", [None, 1])
def test_partial_load(divisions):
    loads = [{"member": "m", "line_force": [0, 0, -3], "span": [2, 6]}]
    result = sb.static(beam(BAR, 10, FORKS, loads, {"divisions": divisions}))
    member = result.members["m"]
    close([result.reactions["A"].Fz, result.reactions["B"].Fz], [7.2, 4.8], 1e-12)
    close([member.My.min(), member.x[member.My.argmin()]], [-23.04, 4.4], 1e-10)


def test_triangular_load():
    loads = [{"member": "m", "line_force": [[0, 0, 0], [0, 0, -6]]}]
    member = sb.static(beam(BAR, 3, FORKS, loads, {"divisions": 1})).members["m"]
    close([member.My.min(), member.x[member.My.argmin()]], [-6 * 9 / 9 / 3**0.5, 3**0.5], 1e-10)
    close(np.interp(1.5, member.x, member.uz), -5 * 6 * 81 / 768 / 5000, 1e-10)


@pytest.mark.parametrize("divisions", [None, 1, 2, 3])
def test_a_point_load_counts_once(divisions):
    loads = [{"member": "m", "position": 2.5, "force": [0, 0, -2e4], "line_force": [0, 0, -8e3]}]
    result = sb.static(beam(constants(Iy=6.5625e8), 5, FORKS, loads, {"divisions": divisions}))
    member = result.members["m"]
    close([member.My.min(), member.uz.min()], [-5e4, -1.785714e-4], 1e-6)
    close(member.Vz[member.x == 2.5], [-1e4, 1e4], 1e-10)


@pytest.mark.parametrize("position", [0.1 + 0.2, 0.3 - 1e-9, 0.3 - 1e-5, 1e-8, 0])
def test_loads_at_or_very_near_an_end(position):
    shares = [position / 0.3, 0.5, 0.5 + 3e-9]
    loads = [{"member": "m", "position": 0.3 * share, "force": [0, 0, 1]} for share in shares]
    result = sb.static(beam(constants(Iy=1, Cw=10), 0.3, CANTILEVER, loads))
    close(result.displacements["B"].uz, sum(0.027 * a * a * (3 - a) / 6 for a in shares), 1e-10)
    close([result.reactions["A"].Fz, result.reactions["A"].My], [-3, 0.3 * sum(shares)], 1e-10)


def test_global_load_on_a_sloping_member():
    supports = [{"node": "A", "hold": "pinned"}, {"node": "B", "hold": "uz"}]
    loads = [{"member": "A-B", "position": 2.5, "force": [0, 0, -10]}]
    result = sb.static(
        frame({"A": [0, 0, 0], "B": [4, 0, 3]}, {"AB": {}}, supports, loads, plane="xz")
    )
    member = result.members["A-B"]
    close(
        [member.N[0], member.N[-1], member.My.min(), result.reactions["B"].Fz],
        [-3, 3, -10, 5],
        1e-10,
    )


def test_no_free_unknowns():
    loads = [{"member": "m", "line_force": [10, 0, -10]}]
    result = sb.static(beam(constants(Iy=1000), 5, CLAMPS, loads, {"divisions": 1}))
    member = result.members["m"]
    assert result.unknowns == 0
    close([member.N[0], member.N[-1], result.reactions["A"].Fz], [25, -25, 25], 1e-12)
    close([member.My[0], member.uz.min()], [250 / 12, -6250 / 384e3], 1e-12)


@pytest.mark.parametrize("shear_stiffness", [10, 1e4, 1e14])
def test_shear_deformation(shear_stiffness):
    loads = [{"node": "B", "force": [0, 0, 1]}]
    model = beam(constants(Iy=1, Az=shear_stiffness), 1, CANTILEVER, loads, {"divisions": 1})
    close(sb.static(model).displacements["B"].uz, 1 / 3 + 1 / shear_stiffness, 1e-13)


def test_restrained_warping():
    section = constants(sb.Material(E=210000, G=81000), A=5e3, Iy=8e7, Iz=6e6, J=133000, Cw=1.18e11)
    model = beam(section, 3000, CANTILEVER, [{"node": "B", "moment": [1e6, 0, 0]}])
    held, free = sb.static(model), sb.static(model.replaced(options={"theory": "euler"}))
    close([held.displacements["B"].rx, held.members["m"].B[0]], [0.142980, 1.459681e9], 5e-6)
    close(free.displacements["B"].rx, 0.278474, 5e-6)


@pytest.mark.parametrize("decay", [3.0, 0.1, 1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("rtol", [1e-3, 1e-5, 1e-9])
def test_the_estimate_bounds_the_error_in_a_boundary_layer(decay, rtol):
    loads = [{"node": "B", "moment": [1, 0, 0]}]
    result = sb.static(
        beam(constants(A=1e4, Iy=1, Iz=1, J=1, Cw=decay**2), 1, CANTILEVER, loads, rtol=rtol)
    )
    x = result.members["m"].x
    exact = decay * (np.exp(-x / decay) - np.exp((x - 2) / decay)) / (1 + np.exp(-2 / decay))
    assert np.abs(result.members["m"].B - exact).max() / exact[0] <= result.error_estimate <= rtol


def test_coincident_nodes_and_supports_combine():
    nodes = {"A": [0, 0, 0], "C": [0.3, 0, 0], "D": [0.1 + 0.2, 0, 0], "B": [1, 0, 0]}
    supports = [{"node": "A", "hold": "pinned"}, {"node": "A", "hold": ["rx", "ry", "rz", "uz"]}]
    loads = [{"node": "B", "force": [0, 0, 15]}]
    result = sb.static(frame(nodes, {"AC": {}, "DB": {}}, supports, loads))
    close([result.displacements["B"].uz, result.reactions["A"].Fz], [1e-3, -15], 1e-10)
    with pytest.raises(sb.InputError, match=r"'C-D'.*no length"):
        frame(nodes, {"CD": {}}, supports, loads)


def test_springs_at_a_support_and_at_a_member_end():
    supports = [*CANTILEVER, {"node": "B", "springs": {"uz": 20}}]
    member = {"springs": {"start": {"ry": 4000}}}
    result = sb.static(beam(BAR, 10, supports, [{"node": "B", "force": [0, 0, 1]}], member))
    deflection = 1 / (20 + 1 / (1000 / 15000 + 100 / 4000))
    close(
        [result.displacements["B"].uz, result.reactions["B"].Fz],
        [deflection, -20 * deflection],
        1e-10,
    )


def test_settlement_counts_once_unless_it_has_a_case():
    loads = [{"case": "live", "node": "B", "force": [1, 0, 0]}]
    sunk = {"node": "B", "hold": "fork", "displacement": {"uz": -0.01}}
    force = 3 * 5000 * -0.01 / 1000
    model = beam(BAR, 10, [*CANTILEVER, sunk], loads)
    close(sb.static(model, {"live": 1.5}).reactions["B"].Fz, force, 1e-10)
    model = beam(BAR, 10, [*CANTILEVER, sunk | {"case": "soil"}], loads)
    close(sb.static(model, {"soil": 2}).reactions["B"].Fz, 2 * force, 1e-10)
    assert sb.static(model, "live").reactions["B"].Fz == 0


def test_temperature_and_lack_of_fit():
    section = midline_i(0.3, 0.15, 0.01, 0.007)
    heat = [{"member": "m", "temperature": {"uniform": 30, "dy": 20, "dz": 50}}]
    tip = sb.static(beam(section, 4, CANTILEVER, heat)).displacements["B"]
    close([tip.ux, tip.uy, tip.uz], 1.2e-5 * np.array([120, -20 * 8, -50 * 8]), 1e-10)
    held = sb.static(beam(section, 4, CLAMPS, [*heat, {"member": "m", "lack_of_fit": 1e-3}]))
    close(held.members["m"].N, -section.EA * (3.6e-4 + 2.5e-4), 1e-10)
    close(held.stresses("m", 1, at=[0, 0.3]).normal, -210e9 * (6.1e-4 + 1.2e-5 * 50 * 0.15), 1e-10)


def test_self_weight_twists_a_channel_and_loads_a_mass():
    section, masses = lopsided(), {"masses": [{"node": "B", "mass": 50, "at": "shear-centre"}]}
    result = sb.static(beam(section, 2, CANTILEVER, [{"gravity": [0, 0, -10]}], tables=masses))
    weight = 10 * 2 * section.mass_per_length
    close(result.reactions["A"].Fz, weight + 500, 1e-10)
    close(result.members["m"].T[0], weight * (section.shear_centre - section.centroid)[0], 1e-10)


def test_beam_on_a_foundation():
    beta = (2000 / (4 * 5000)) ** 0.25
    supports = [{"member": "m", "springs": {"uz": 2000}}, {"node": "A", "hold": "ux"}]
    loads = [{"member": "m", "position": 100, "force": [0, 0, -1]}]
    result = sb.static(beam(BAR, 200, supports, loads, plane="xz"))
    close([result.at("m", 100).uz, result.at("m", 100).My], [-beta / 4000, -1 / (4 * beta)], 1e-6)


@pytest.mark.parametrize("theory", ["vlasov", "shear", "euler"])
def test_a_continuous_hold_is_the_limit_of_stiff_springs(theory):
    def solve(restraint):
        sheeting = {"member": "m", "at": "top"} | restraint
        loads = [{"member": "m", "line_force": [0, 0, -1e3], "at": "top"}]
        return sb.static(beam(lopsided(), 4, [*FORKS, sheeting], loads, theory=theory)).at("m", 2)

    held, sprung = solve({"hold": "uy"}), solve({"springs": {"uy": 1e12}})
    keys = ("uz", "rx", "My", "Mz")
    close([held[key] for key in keys], [sprung[key] for key in keys], 1e-3)
    close(held.uy, held.rx * lopsided().from_centroid("top")[1], 1e-9)


def test_a_plane_zed_bends_with_its_whole_inertia():
    zed = sb.Section.from_midline(
        [[1, 1], [0, 1], [0, -1], [-1, -1]], [[0, 1, 0.1], [1, 2, 0.1], [2, 3, 0.1]], STEEL
    )
    loads = [{"member": "m", "line_force": [0, 0, -1]}]
    result = sb.static(beam(zed, 30, FORKS, loads, plane="xz", theory="euler")).at("m", 15)
    close([result.uz, result.Mz], [-5 * 30**4 / 384 / zed.EIy, 112.5 * zed.Iyz / zed.Iy], 1e-8)


def test_worst_stress():
    section = sb.shapes.rectangle(0.2, 0.1, material=STEEL)
    loads = [{"member": "m", "line_force": [0, 0, -3e3], "span": [2, 6]}]
    worst = sb.static(beam(section, 10, FORKS, loads)).worst_stresses["m"]
    close([worst.von_mises, worst.x, abs(worst.point[1])], [23.04e3 * 6 / 0.004, 4.4, 0.1], 1e-8)


def test_an_envelope_uses_one_factorisation():
    loads = [
        {"case": "left", "member": "m", "position": 2, "force": [0, 0, -10]},
        {"case": "right", "member": "m", "position": 7, "force": [0, 0, 20]},
    ]
    combinations = {"one": {"left": 1.5}, "two": {"one": 1, "right": 0.5}}
    result = sb.envelope(beam(BAR, 10, FORKS, loads, tables={"combinations": combinations}))
    close([result.min.reactions["A"].Fz, result.max.reactions["A"].Fz], [9, 12], 1e-10)
    close([result.min.members["m"].My.min(), result.max.members["m"].My.max()], [-24, 12], 1e-10)
    assert result.results["one"].system.solver is result.results["two"].system.solver


def test_loads_that_move_nothing():
    section = midline_i(0.3, 0.15, 0.01, 0.007)
    sheeting, wind = (
        {"member": "m", "hold": "uy", "at": "top"},
        {"member": "m", "line_force": [0, 1e3, 0], "at": "top"},
    )
    held = sb.static(beam(section, 6, [*FORKS, sheeting], [wind]))
    assert np.abs(held.members["m"].Mz).max() < 1e-6
    nodes = {"A": [0, 0, 0], "C": [2, 0, 0.4], "B": [5, 0, 1]}
    heat = [{"member": ["A-C", "C-B"], "temperature": {"uniform": 30}}]
    heated = sb.static(frame(nodes, {"AC": {}, "CB": {}}, CLAMPS, heat, section))
    close(heated.members["C-B"].N, -section.EA * 3.6e-4, 1e-10)
    assert held.warnings == heated.warnings == ()


def test_a_plane_model_drops_the_loads_out_of_its_plane():
    result = sb.static(
        beam(lopsided(), 6, FORKS, [{"member": "m", "line_force": [0, 500, 0]}], plane="xz")
    )
    assert not any(result.reactions["A"].values())
    assert "out of the plane" in result.warnings[0]


def test_forces_of_a_given_six_by_six_are_about_the_axis():
    section = sb.Section.from_timoshenko(lopsided().timoshenko_stiffness)
    member = sb.static(beam(section, 2, CANTILEVER, [{"node": "B", "force": [5, 0, 1]}])).members[
        "m"
    ]
    close([member.T[0], member.My[0], member.Mz[0]], [0, -2, 0], 1e-10, 1e-10)


def test_a_load_at_several_positions():
    loads = [{"member": "m", "position": [1, 3], "force": [0, 0, -5]}]
    close(sb.static(beam(constants(), 4, loads=loads)).at("m", 2).My, -5, 1e-9)
