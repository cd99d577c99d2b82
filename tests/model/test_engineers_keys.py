"""Each key of an engineer's model against a closed form, and the ways to misuse it."""

import numpy as np
import pytest
from building import CANTILEVER, FORKS, STEEL, UNIT, beam, close, constants, midline_i

import skfem_beams as sb
from skfem_beams import shapes

MASSLESS = sb.Material(E=1, G=1, rho=0, alpha=1e-3)
BAR = constants(MASSLESS, A=1e4, Iy=100, Iz=100, J=100)
I_BEAM = midline_i(0.3, 0.15, 0.01, 0.007)
UNIFORM = {"member": "m", "line_force": [0, 0, -1]}
DOWN = [0, 0, -10]


def frame(nodes, members, supports, loads=(), **tables):
    members = [
        {"name": ends, "nodes": list(ends), "section": BAR} | members[ends] for ends in members
    ]
    return sb.Model(nodes=nodes, members=members, supports=supports, loads=loads, **tables)


def two_spans(loads, **tables):
    supports = [*FORKS, {"member": "m", "position": 4, "hold": "fork"}]
    return beam(BAR, 8, supports, loads, tables=tables)


def test_a_support_at_a_position():
    result = sb.static(two_spans([UNIFORM]))
    close([result.reactions["m@4"].Fz, result.at("m", 4).My], [10 / 8 * 4, 4**2 / 8], 1e-9)


def test_two_beams_that_cross_share_a_load_by_their_stiffness():
    nodes = {"A": [-2, 0, 0], "B": [2, 0, 0], "C": [0, -1, 0], "D": [0, 1, 0], "M": [0, 1e-5, 0]}
    supports = [{"node": list("ABCD"), "hold": "pinned"}]
    model = frame(nodes, {"AMB": {}, "CMD": {}}, supports, [{"node": "M", "force": [0, 0, -9]}])
    assert not model.warnings
    for result in (sb.static(model), sb.nonlinear(model, {"default": 1e-3}, steps=1)):
        close(result.reactions["C"].Fz / result.reactions["A"].Fz, 8, 1e-4)


def test_a_haunch_is_a_taper_below_a_straight_axis():
    plain, deep = (shapes.i(h, 0.15, 0.007, 0.01, r=0.012, material=STEEL) for h in (0.3, 0.5))
    load = [{"node": "B", "force": [-1e4, 0, -1e4]}]
    haunched = beam(
        plain, 4, CANTILEVER, load, {"haunches": {"start": {"length": 1, "depth": 0.2}}}
    )
    taper = {"stations": [0, 1, 4], "axis": [0, 0]}
    written = beam([deep.moved(z=-0.1), plain, plain], 4, CANTILEVER, load, taper)
    close(*(np.array(sb.static(own).displacements["B"]) for own in (haunched, written)), 1e-5, 1e-6)
    close(sb.static(haunched).at("m", 0).My, 4e4 - 1e4 * 0.1, 1e-6)


def test_utilisation_is_that_of_the_weakest_material():
    strong, weak = (sb.Material(E=210e9, nu=0.3, fy=fy) for fy in (500e6, 100e6))
    core = shapes.rectangle(0.1, 0.1, material=weak)
    plates = [shapes.rectangle(0.05, 0.1, material=strong).moved(z=z) for z in (-0.075, 0.075)]
    loads = [{"node": "B", "moment": [0, 1e4, 0]}]
    model = beam(sb.Section.from_parts([core, *plates]), 2, CANTILEVER, loads)
    model = model.replaced(combinations={"low": {"default": 1}, "high": {"default": -2}})
    expected = 1e4 * 0.05 / (0.1 * 0.2**3 / 12) / 100e6
    close(sb.static(model).to_dict()["utilisation"]["m"], expected, 1e-6)
    worst = sb.envelope(model).utilisation["m"]
    assert (worst.value, worst.case) == (pytest.approx(2 * expected), "high")


def braced(loads, sense="tension", **tables):
    """A pinned square of side 1, with two diagonals."""
    nodes = {"A": [0, 0, 0], "B": [0, 0, 1], "C": [1, 0, 1], "D": [1, 0, 0]}
    members = {name: {"truss": True} for name in ("AB", "BC", "CD")}
    members |= {name: {"truss": sense} for name in ("AC", "DB")}
    return frame(
        nodes,
        members,
        [{"node": ["A", "D"], "hold": "pinned"}],
        loads,
        options={"plane": "xz"},
        **tables,
    )


@pytest.mark.parametrize(
    ("sense", "acting", "sign"), [("tension", "AC", 1), ("compression", "DB", -1)]
)
def test_one_diagonal_takes_the_whole_shear(sense, acting, sign):
    result = sb.static(braced([{"node": "B", "force": [3, 0, 0]}], sense))
    close(result.members[acting].N, sign * 3 * 2**0.5, 1e-9)
    assert {*result.slack, acting} == {"AC", "DB"}
    close(result.energy.total, 3 * result.displacements["B"].ux / 2, 1e-9)


def test_under_weight_alone_both_diagonals_are_slack_and_nothing_sways():
    model = braced([{"node": ["B", "C"], "force": DOWN}])
    for second_order in (False, True):
        result = sb.static(model, second_order=second_order)
        close([result.members[bar].N[0] for bar in ("AB", "AC", "DB")], [-10, 0, 0], 1e-9, 1e-9)
        assert abs(result.displacements["B"].ux) < 1e-12
    # One of them then holds the frame: the load 2 P / h against the stiffness in sway.
    stiffness = 1 / ((2 * 2**0.5 + 1) / 1e4)
    assert 0.5 * stiffness < 20 * sb.buckling(model).factors[0] < stiffness


def test_a_prestressed_pair_acts_until_one_goes_slack():
    tight = {"member": ["AC", "DB"], "lack_of_fit": -1e-3, "case": "tight"}
    model = braced([tight, {"node": "B", "force": [1, 0, 0]}])
    small, large = (sb.static(model, {"tight": 1, "default": force}) for force in (1, 100))
    assert (small.slack, large.slack) == ((), ("DB",))
    close(large.members["AC"].N, 100 * 2**0.5, 1e-9)


def test_linear_analyses_say_which_state_they_use():
    masses = [{"node": ["B", "C"], "mass": 1}]
    model = braced([{"node": "B", "force": [1e-3, 0, 0]}], masses=masses)
    both, one = sb.modal(model, modes=1), sb.modal(model, modes=1, preload=True)
    assert [doubt.code for doubt in both.doubts] == ["both-ways"]
    assert (one.slack, one.warnings) == (("DB",), ())
    alone = model.replaced(
        members=[own.stated() | {"truss": True} for own in model.tables.members[:4]]
    )
    close(one.frequencies, sb.modal(alone, modes=1).frequencies, 1e-5)


@pytest.mark.parametrize("keys", [{}, {"hold": "uz"}, {"springs": {"uz": 1e3}}])
def test_the_far_end_of_two_spans_lifts_off(keys):
    supports = [FORKS[0], {"member": "m", "position": 4, "hold": "fork"}]
    supports.append({"node": "B", "one_way": {"uz": "+"}} | keys)
    model = beam(BAR, 8, supports, [UNIFORM | {"span": [0, 4]}])
    result = sb.static(model)
    assert (result.slack, result.reactions["B"].Fz) == (("B.uz",), 0)
    close(result.displacements["B"].uz, 4**3 / 24 / 100 * 4, 1e-9)
    assert sb.static(model, {"default": -1}).reactions["B"].Fz > 0


def test_a_beam_that_tips_off_its_bearings_is_a_mechanism():
    supports = [{"node": "A", "hold": ["ux", "uy", "rx"]}, {"node": "B", "hold": "uy"}]
    supports.append({"member": "m", "position": [0, 4], "one_way": {"uz": "+"}})
    model = beam(BAR, 8, supports, [{"node": "B", "force": DOWN}])
    with pytest.raises(sb.MechanismError, match=r"one-way 'A\.uz' would have to act the other way"):
        sb.static(model)


@pytest.mark.parametrize("at", [None, "top"])
def test_a_shear_panel_raises_the_buckling_load(at):
    """A column buckles in one sine wave, in which the panel adds S (v − z φ)′² / 2."""
    S, k, section = 2e5, np.pi / 5, I_BEAM
    panel = {"member": "m", "shear_panel": S, "at": at}
    column = beam(
        section, 5, [*FORKS, panel], [{"node": "B", "force": [-1, 0, 0]}], theory="vlasov"
    )
    arm = np.array([1, 0 if at is None else -0.155])
    E, G = STEEL.elastic_constants
    own = np.diag([E * section.Iz * k**2, G * section.J + E * section.Cw * k**2])
    roots = np.linalg.eigvals(
        (own + S * np.outer(arm, arm)) / [1, (section.Iy + section.Iz) / section.A]
    )
    close(sb.buckling(column, check_local=False).factors[0], roots.min(), 1e-4)


def test_a_stiff_shear_panel_is_a_hold():
    at = {"member": "m", "at": [0.05, 0.3]}
    loads = [at | {"line_force": [0, 0, 1e3]}]
    models = (
        beam(I_BEAM, 5, [*FORKS, at | keys], loads)
        for keys in ({"shear_panel": 1e11}, {"hold": "uy"})
    )
    close(*(sb.buckling(model, check_local=False).factors for model in models), 1e-3)


def columns(ties, loads, **tables):
    """Four cantilevers of height 1, at the corners of a square of side 2."""
    corners = dict(zip("abcd", [(-1, -1), (1, -1), (1, 1), (-1, 1)], strict=True))
    nodes = {name: [*at, 0] for name, at in corners.items()} | {"M": [0, 0, 1]}
    nodes |= {name.upper(): [*at, 1] for name, at in corners.items()}
    members = {name + name.upper(): {} for name in corners}
    return frame(
        nodes, members, [{"node": list(corners), "hold": "clamped"}], loads, ties=ties, **tables
    )


def test_a_rigid_floor_sways_and_turns():
    floor, loads = (
        [{"nodes": list("MABCD"), "rigid": "xy"}],
        [{"node": "M", "force": [12, 0, 0], "moment": [0, 0, 28]}],
    )
    model = columns(floor, loads, masses=[{"node": "M", "mass": 3, "inertia": [0, 0, 2]}])
    sway, turn = 4 * 300, 4 * (300 * 2 + 100)
    moved = sb.static(model).displacements["M"]
    close([moved.ux, moved.rz], [12 / sway, 28 / turn], 1e-9)
    close(
        sb.modal(model, modes=3).periods, 2 * np.pi * np.sqrt([3 / sway, 3 / sway, 2 / turn]), 1e-9
    )
    assert not model.warnings


@pytest.mark.parametrize("rigid", ["xy", True])
def test_a_floor_that_is_pressed_from_both_sides_buckles_by_turning(rigid):
    """Two forces P at arms of 1 lose 2 P θ² / 2 of their potential."""
    loads = [{"node": "P", "force": [-1, 0, 0]}, {"node": "Q", "force": [1, 0, 0]}]
    nodes = {"a": [0, 0, 0], "A": [0, 0, 1], "P": [1, 0, 1], "Q": [-1, 0, 1]}
    clamp = [{"node": "a", "hold": "clamped"}]
    members = {"aA": {"section": constants(MASSLESS, J=100)}}
    model = frame(nodes, members, clamp, loads, ties=[{"nodes": list("PAQ"), "rigid": rigid}])
    close(sb.buckling(model).factors[0], 100 / 2, 1e-9)
    close(sb.nonlinear(model, {"default": 60}).critical_points[0].factor, 50 / 60, 1e-4)


def test_equal_displacements():
    model = columns(
        [{"nodes": list("ABC"), "equal": ["ux", "ry"]}], [{"node": "A", "force": [0.9, 0, 0]}]
    )
    for result in (sb.static(model), sb.nonlinear(model)):
        close([result.displacements[node].ux for node in "ACD"], [1e-3, 1e-3, 0], 1e-4, 1e-9)


def test_loads_become_mass_and_self_weight_counts_once():
    section = constants(UNIT, A=2, Iy=1e3, Iz=1e3, J=1e3)
    loads = [
        {"gravity": DOWN, "case": "dead"},
        {"member": "m", "line_force": [0, 0, -30], "case": "dead"},
    ]
    loads.append({"member": "m", "line_force": [5, 0, -100], "case": "live"})
    masses = [
        {"from_loads": {"dead": 1, "live": 0.3}, "gravity": DOWN},
        {"member": "m", "line_mass": 1},
    ]
    model = beam(section, 100, FORKS, loads, tables={"masses": masses}, theory="euler", plane="xz")
    modal = sb.modal(model, modes=1)
    close(modal.total_mass, 100 * (2 + 3 + 3 + 1), 1e-9)
    close(sb.check(model).loads["dead"].Fz, -100 * (20 + 30 + 10), 1e-9)
    close(modal.frequencies, min(np.pi / 2e4 * (1e3 / 9) ** 0.5, (2 / 9) ** 0.5 / 400), 1e-5)


def test_point_loads_become_masses_where_they_act():
    on_span, on_end = (
        {"member": "m", "position": 2, "at": [0.05, 0.3]},
        {"node": "B", "offset": [0, 1, 0]},
    )
    loads = [place | {"force": [3, 0, -500]} for place in (on_span, on_end)]
    of_loads = [{"from_loads": {"default": 1}, "gravity": DOWN}]
    models = (
        beam(I_BEAM, 3, CANTILEVER, loads, tables={"masses": masses})
        for masses in (of_loads, [on_span | {"mass": 50}, on_end | {"mass": 50}])
    )
    close(*(sb.modal(model, modes=4).frequencies for model in models), 1e-6)


def deck(loads, more=None):
    """Beams along Y at x = 0, 2 and 5, each 4 long."""
    nodes = {
        name: [x, y, 0]
        for x, pair in zip([0, 2, 5], ["AB", "CD", "EF"], strict=True)
        for name, y in zip(pair, [0, 4], strict=True)
    }
    supports = [{"node": list(nodes), "hold": ["pinned", "ry"]}]
    return frame(nodes | (more or {}), {"AB": {}, "DC": {}, "EF": {}}, supports, loads)


def test_a_panel_loads_each_beam_by_its_width():
    def on_beams(area, more=None, **keys):
        load = {"area": list(area), "pressure": [0, 0, -1], "spans": [1, 0, 0]} | keys
        reactions = sb.static(deck([load], more)).reactions
        return [reactions[node].Fz for node in "ABCDEF"]

    close(on_beams("AEFB"), [2, 2, 5, 5, 3, 3], 1e-9)
    close(on_beams("AEFB", member=["AB", "EF"]), [5, 5, 0, 0, 5, 5], 1e-9, 1e-9)
    # An overhang of 1 beyond a span of 3 adds 1 + 1/6 to its beam, and takes 1/6 off the next.
    overhang = {"G": [6, 0, 0], "H": [6, 4, 0]}
    close(on_beams("AGHB", overhang), np.repeat([2, 5 - 1 / 3, 3 + 7 / 3], 2), 1e-9)


def test_a_sloping_panel_with_a_notch_has_its_whole_load():
    nodes = {
        "A": [0, 0, 0],
        "B": [4, 0, 3],
        "C": [4, 2, 3],
        "D": [2, 2, 1.5],
        "E": [2, 5, 1.5],
        "F": [0, 6, 0],
    }
    members = {ends: {} for ends in ("AB", "BC", "CD", "DE", "EF", "FA")}
    snow = {"area": list(nodes), "pressure": [0, 0, -1], "spans": [1, 0.4, 0], "projected": True}
    total = sb.check(frame(nodes, members, [{"node": "A", "hold": "clamped"}], [snow])).loads[
        "default"
    ]
    close([total.Fz, total.My, total.Mx], [-15, 4 * 3 + 10 + 2 / 3, -(4 + 25 + 16 / 3)], 1e-9)


def test_a_pattern_load_on_two_spans():
    """With one span loaded, the moment is 49 q L² / 512 at 7 L / 16."""
    envelope = sb.envelope(two_spans([UNIFORM | {"pattern": True}]))
    sagging, hogging = envelope.extremes.members["m"]["My"].values()
    close([sagging.My, min(sagging.x, 8 - sagging.x), hogging.My], [-49 / 32, 7 / 4, 2], 1e-4)
    assert (sagging.left_off.count("span"), hogging.left_off) == (1, "")
    close([envelope.min.reactions["A"].Fz, envelope.max.reactions["A"].Fz], [-1 / 4, 7 / 4], 1e-9)
    close(envelope.results["default"].reactions["A"].Fz, 3 / 2, 1e-9)


def test_each_case_has_a_result_and_one_governs(tmp_path):
    loads = [{"node": "B", "force": [-1, 0, 0], "case": "N"}]
    combinations = {"low": {"N": 1}, "high": {"N": 4}, "pull": {"N": -1}}
    analyses = [
        {"type": "static", "each": True, "case": ["high", "N"]},
        {"type": "buckling", "each": True},
    ]
    results = sb.run(
        beam(BAR, 2, FORKS, loads, tables={"combinations": combinations, "analyses": analyses})
    )
    found = results.to_dict()["analyses"]
    assert [own["case"] for own in found] == ["high", "N", "low", "high", "pull"]
    assert [own["governs"] for own in found[2:]] == [False, True, False]
    assert "which governs" in results.report(tmp_path / "page.html").read_text("utf-8")


def test_critical_forces_include_the_constant_case():
    loads = [{"node": "B", "force": [-1e5, 0, 0], "case": "N"}]
    loads += [{"node": node, "moment": [0, sign, 0]} for node, sign in (("A", 1), ("B", -1))]
    found = sb.buckling(
        beam(I_BEAM, 5, FORKS, loads, theory="vlasov"), constant="N", check_local=False
    )
    (E, G), k, section = STEEL.elastic_constants, np.pi / 5, I_BEAM
    twist = G * section.J + E * section.Cw * k**2 - 1e5 * (section.Iy + section.Iz) / section.A
    close(
        np.array(found.critical["m"]),
        [1e5, np.sqrt((E * section.Iz * k**2 - 1e5) * twist), 0],
        1e-5,
    )


@pytest.mark.parametrize("axis", "yz")
def test_a_bow_gives_the_moment_of_its_offset(axis):
    euler, bow = np.pi**2 * 100 / 4, {"bow": {"member": "m", axis: 0.004}}
    stiff = constants(MASSLESS, Iy=100, Iz=100)
    column = beam(stiff, 2, FORKS, [{"node": "B", "force": [-euler / 4, 0, 0]}], theory="euler")
    first, second = (
        sb.static(column, second_order=own, imperfection=bow).at("m", 1) for own in (False, True)
    )
    moment = "Mz" if axis == "y" else "My"
    close(np.abs([first[moment], second[moment]]), euler / 4 * 0.008 * np.array([1, 4 / 3]), 1e-5)
    close(second["u" + axis], 0.008 / 3, 1e-5)
    close(sb.nonlinear(column, imperfection=bow).at("m", 1)["u" + axis], 0.008 / 3, 1e-2)


@pytest.mark.parametrize("place", [{"node": "B"}, {"member": "m", "position": 3}])
def test_an_axial_force_on_a_flange_tip_has_its_bimoment(place):
    """Vlasov's B = F ω, with ω = b h / 4 in size."""
    load = place | {"force": [1e4, 0, 0], "at": [0.075, 0.3]}
    plain, warped, rigid = (
        sb.static(beam(I_BEAM, 3, CANTILEVER, [load | keys]))
        for keys in ({}, {"warps": True}, {"warps": False})
    )
    close(abs(warped.at("m", 3).B), 1e4 * 0.15 * 0.3 / 4, 1e-6)
    tip = [result.stresses("m", 3, at=load["at"]).normal[0] for result in (warped, plain)]
    close(tip[0] - tip[1], 1e4 * (0.15 * 0.3 / 4) ** 2 / I_BEAM.Cw, 1e-6)
    assert [[doubt.code for doubt in own.doubts] for own in (plain, warped, rigid)] == [
        ["bimoment-left-out"],
        [],
        [],
    ]


def test_an_axial_support_on_a_flange_tip_has_its_bimoment():
    tip = {"at": [0.075, 0.3], "warps": True}
    supports = [{"node": ["A", "B"], "hold": "fork"}, {"node": "A", "hold": "ux"} | tip]
    result = sb.static(beam(I_BEAM, 3, supports, [{"node": "B", "force": [1e4, 0, 0]} | tip]))
    close(result.at("m", 0).B, result.at("m", 3).B, 1e-6)


def with_tables(**tables):
    return lambda: deck([]).replaced(**tables)


def with_member(**keys):
    return lambda: beam(I_BEAM, 4, member=keys, tables={}).replaced(
        nodes={"A": [0, 0, 0], "B": [4, 0, 0]}
    )


def through(*points, **keys):
    nodes = {"A": [0, 0, 0], "B": [4, 0, 0]} | dict(zip("MN", points, strict=False))
    return lambda: frame(nodes, {"A" + "MN"[: len(points)] + "B": keys}, [])


PANEL = {"area": list("AEFB"), "pressure": DOWN, "spans": [1, 0, 0]}
HAUNCH = {"start": {"length": 3, "depth": 0.2}}
WEIGHTS = {"from_loads": {"default": 1}, "gravity": DOWN}


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (through([2, 0.1, 0]), "node 'M' is 0.1 off its axis"),
        (through([3, 0, 0], [1, 0, 0]), "node 'N' is out of order"),
        (through([5, 0, 0]), "out of order"),
        (through([2, 0, 0], truss=True), "has two nodes"),
        (with_member(truss="tensoin"), "did you mean 'tension'"),
        (with_member(haunches=HAUNCH | {"end": HAUNCH["start"]}), "longer than it is"),
        (with_member(haunches=HAUNCH, section=BAR), "needs a drawn section"),
        (with_member(haunches=HAUNCH, section=shapes.circle(0.1, material=STEEL)), "upright web"),
        (with_member(haunches=HAUNCH, twist=10), "no twist"),
        (with_tables(supports=[{"member": "AB", "position": 5, "hold": "uz"}]), "is not on member"),
        (with_tables(supports=[{"node": "A", "position": 1, "hold": "uz"}]), "belongs on a member"),
        (with_tables(supports=[{"member": "AB", "one_way": {"uz": "+"}}]), "not all along"),
        (with_tables(supports=[{"node": "A", "one_way": {"uz": "up"}}]), "'\\+' or '-'"),
        (
            with_tables(supports=[{"node": "A", "one_way": {"uz": own}} for own in "+-"]),
            "other way",
        ),
        (with_tables(supports=[{"node": "A", "shear_panel": 1}]), "runs along a member"),
        (with_tables(supports=[{"node": "A", "hold": "ux", "warps": True}]), "needs the point"),
        (with_tables(ties=[{"nodes": ["A"], "rigid": True}]), "two nodes or more"),
        (with_tables(ties=[{"nodes": ["A", "B"]}]), "either equal"),
        (with_tables(ties=[{"nodes": ["A", "Z"], "equal": "ux"}]), "unknown node 'Z'"),
        (with_tables(ties=[{"nodes": list("ABC"), "rigid": "xz"}]), "'B' is 4 out of the plane"),
        (with_tables(masses=[{"member": "AB", "mass": 1}]), "or use line_mass"),
        (with_tables(masses=[{"node": "A", "line_mass": 1}]), "needs a member"),
        (with_tables(masses=[{"from_loads": {"dead": 1}}]), "goes with gravity"),
        (with_tables(masses=[WEIGHTS]), "unknown case 'default'"),
        (
            with_tables(masses=[WEIGHTS], loads=[{"node": "A", "force": [0, 0, 1]}]),
            "against gravity",
        ),
        (with_tables(loads=[PANEL | {"spans": [0, 1, 0]}]), "rests on no beam"),
        (with_tables(loads=[PANEL | {"spans": [0, 0, 1]}]), "in the plane of the area"),
        (with_tables(loads=[PANEL | {"member": "AB"}]), "would tip"),
        (with_tables(loads=[PANEL | {"area": list("AEBF")}]), "crosses itself"),
        (with_tables(loads=[PANEL | {"area": list("ACE")}]), "on one line"),
        (with_tables(loads=[{"area": list("AEFB"), "pressure": DOWN}]), "and spans"),
        (with_tables(loads=[PANEL | {"force": DOWN}]), "takes no force"),
        (lambda: deck([PANEL], {"F": [5, 4, 1]}), "out of one plane"),
        (with_tables(loads=[{"gravity": DOWN, "pattern": True}]), "takes no pattern"),
        (lambda: sb.Material(E=1, nu=0, fy=-1), "fy must be positive"),
        (lambda: sb.static(deck([PANEL]), {"default": 1}, each=True), "list of names"),
        (lambda: sb.static(deck([PANEL]), imperfection={"bow": {"y": 250}}), "share of the length"),
        (lambda: sb.nonlinear(braced([{"node": "B", "force": DOWN}])), "no one-way"),
    ],
)
def test_misuse(build, cause):
    with pytest.raises(sb.InputError, match=cause):
        build()


def test_a_bay_with_both_bars_slack_is_doubted():
    model = braced([{"node": ["B", "C"], "force": DOWN}], masses=[{"node": "B", "mass": 1}])
    soft = [*model.tables.supports, {"node": "B", "springs": {"ux": 30}}]
    model = model.replaced(supports=soft, options={"accept": ["bar-buckles", "undivided-bars"]})
    assert not sb.static(model).warnings
    for result in (sb.buckling(model), sb.modal(model, modes=1, preload=True)):
        assert "slack-bracing" in [doubt.code for doubt in result.doubts]
    with pytest.raises(sb.AnalysisError, match="'AC' and 'DB' are both slack"):
        sb.static(model, {"default": 2}, second_order=True)
    swayed = model.replaced(loads=[*model.tables.loads, {"node": "B", "force": [1, 0, 0]}])
    assert "slack-bracing" not in [doubt.code for doubt in sb.buckling(swayed).doubts]


@pytest.mark.parametrize(
    ("mass", "load"),
    [
        ({"position": 1, "mass": 5}, {"position": 1, "force": [0, 0, -49]}),
        ({"line_mass": 5}, {"line_force": [0, 0, -49]}),
    ],
)
def test_a_mass_on_a_member_and_its_weight(mass, load):
    loads = [{"gravity": [0, 0, -9.81]}, load | {"member": "m"}]
    model = beam(constants(), 2, CANTILEVER, loads).replaced(masses=[mass | {"member": "m"}])
    assert "mass-twice" in [doubt.code for doubt in model.doubts]


def test_a_pinned_end_has_no_moment():
    clamps = [{"node": ["A", "B"], "hold": "clamped"}]
    model = beam(constants(), 2, clamps, [{"member": "m", "line_force": [0, 1, -1]}])
    member = model.tables.members[0].stated() | {"releases": {"start": "pinned", "end": "pinned"}}
    middle = sb.static(model.replaced(members=[member])).at("m", 1)
    close([middle.My, middle.Mz], [-0.5, -0.5], 1e-9)
