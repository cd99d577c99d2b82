"""Frames that trouble programs, against closed forms."""

import numpy as np
import pytest
from building import CANTILEVER, CLAMPS, FORKS, STEEL, beam, close, constants, lopsided, midline_i

import skfem_beams as sb

BAR = constants(A=1e5, Iy=5000, Iz=5000)


def frame(nodes, members, supports, loads, section=BAR, **options):
    members = [{"nodes": list(m), "section": section} | members[m] for m in members]
    return sb.Model(options=options, nodes=nodes, members=members, supports=supports, loads=loads)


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


def test_second_order_member_forces():
    model = beam(BAR, 10, CANTILEVER, [{"node": "B", "force": [-100, 0, 1]}])
    result, k = sb.static(model, second_order=True), np.sqrt(100 / 5000)
    member = result.members["m"]
    close([result.reactions["A"].My, result.displacements["B"].uz], [44.78899, 0.347890], 1e-6)
    close(member.My, -np.sin(k * (10 - member.x)) / (k * np.cos(10 * k)), 1e-6, 1e-9)
    close(member.Vz, np.cos(k * (10 - member.x)) / np.cos(10 * k), 1e-6)
    with pytest.raises(sb.AnalysisError, match="exceed the buckling load"):
        sb.static(
            beam(BAR, 10, CANTILEVER, [{"node": "B", "force": [-124, 0, 1]}]), second_order=True
        )


def test_a_bow_grows_as_the_load_nears_buckling():
    euler = np.pi**2 * 5000 / 100
    model = beam(BAR, 10, FORKS, [{"node": "B", "force": [-0.6 * euler, 0, 0]}], plane="xz")
    result = sb.static(model, second_order=True, imperfection={"mode": 1, "amplitude": 0.02})
    close([result.at("m", 5).uz, result.at("m", 5).My], [0.03, 0.6 * euler * 0.05], 1e-6)


def test_a_sway_acts_as_a_side_force():
    nodes = {"A": [0, 0, 0], "B": [0, 0, 10]}
    model = frame(nodes, {"AB": {}}, CANTILEVER, [{"node": "B", "force": [0, 0, -100]}])
    result = sb.static(model, second_order=True, imperfection={"sway": [0.01, 0, 0]})
    close([result.displacements["B"].ux, result.reactions["A"].My], [0.347890, -44.78899], 1e-6)
    assert abs(result.reactions["A"].Fx) < 1e-10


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


def test_a_tie_hangs_as_a_string():
    section = sb.shapes.circle(0.012, material=STEEL)
    model = beam(
        section, 40, FORKS, [{"node": "B", "force": [1e4, 0, 0]}, {"gravity": [0, 0, -10]}]
    )
    sag = 10 * section.mass_per_length / 1e4 * (200 - section.EIy / 1e4)
    close(sb.static(model, second_order=True).at("m", 20).uz, -sag, 1e-4)


def test_a_bowed_beam_twists_as_its_moment_nears_the_critical_one():
    loads = [
        {"node": "A", "moment": [0, 0.75 * np.pi, 0]},
        {"node": "B", "moment": [0, -0.75 * np.pi, 0]},
    ]
    model = beam(constants(Iz=1, J=1), 1, FORKS, loads)
    result = sb.static(model, second_order=True, imperfection={"amplitude": 1e-3})
    close(result.at("m", 0.5).uy, 3e-3, 1e-6)


def test_a_plane_model_drops_the_loads_out_of_its_plane():
    result = sb.static(
        beam(lopsided(), 6, FORKS, [{"member": "m", "line_force": [0, 500, 0]}], plane="xz")
    )
    assert not any(result.reactions["A"].values())
    assert "out of the plane" in result.warnings[0]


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


def test_forces_of_a_given_six_by_six_are_about_the_axis():
    section = sb.Section.from_timoshenko(lopsided().timoshenko_stiffness)
    member = sb.static(beam(section, 2, CANTILEVER, [{"node": "B", "force": [5, 0, 1]}])).members[
        "m"
    ]
    close([member.T[0], member.My[0], member.Mz[0]], [0, -2, 0], 1e-10, 1e-10)
