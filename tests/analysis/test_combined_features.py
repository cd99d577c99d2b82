"""Features that are each right alone, used together."""

import pickle
from functools import partial

import numpy as np
import pytest
from building import CANTILEVER, CARBON, FORKS, STEEL, beam, close, constants, midline_i

import skfem_beams as sb

RECTANGLE = sb.shapes.rectangle(h=0.2, b=0.1, material=STEEL)
CHANNEL = sb.Section.from_midline(
    [[0.08, 0.1], [0, 0.1], [0, -0.1], [0.05, -0.1]],
    [[0, 1, 0.008], [1, 2, 0.008], [2, 3, 0.008]],
    STEEL,
)
TIP = {"node": "B", "force": [0, 0, -1]}


def unit_cantilever():
    return {
        "options": {"theory": "euler"},
        "materials": {"m": {"E": 1, "G": 1}},
        "sections": {"s": {"A": 1, "Iy": 1, "Iz": 1, "J": 1, "material": "m"}},
        "nodes": {"A": [0, 0, 0], "B": [3, 0, 0]},
        "members": [{"nodes": ["A", "B"], "section": "s"}],
        "supports": CANTILEVER,
        "loads": [{"node": "B", "force": [0, 0, -1]}],
    }


def sag(model):
    return -sb.static(model).displacements["B"].uz


def test_a_new_material_reaches_a_model_that_was_changed_before():
    model = sb.Model(**unit_cantilever()).divided(4).replaced(analyses=[])
    close(sag(model.replaced(materials={"m": {"E": 3, "G": 1}})), 3, 1e-12)


def test_a_model_keeps_its_tables_when_the_caller_changes_them():
    model = sb.Model(**(tables := unit_cantilever()))
    tables["loads"][0]["force"][2] = tables["sections"]["s"]["Iy"] = 5
    close(sag(model.replaced(materials=tables["materials"])), 9, 1e-12)


def test_an_analysed_model_can_be_sent_to_another_process():
    sag(model := sb.Model(**unit_cantilever()))
    close(sag(pickle.loads(pickle.dumps(model))), 9, 1e-12)


@pytest.mark.parametrize(
    ("section", "line_force", "thrust"),
    [
        (CHANNEL, [0, 0, -15e3], 0),
        (CHANNEL, [0, 200, -8e3], 6e4),
        (midline_i(0.2, 0.1, 0.008, 0.006), [0, 500, -1e4], 1e5),
    ],
)
def test_second_order_statics_does_not_depend_on_the_axis(section, line_force, thrust):
    def twist(axis):
        supports = [*CANTILEVER, {"node": "B", "hold": ["uy", "uz"], "at": "centroid"}]
        loads = [
            {"member": "m", "line_force": line_force, "at": "top"},
            {"node": "B", "force": [-thrust, 0, 0], "at": "centroid"},
        ]
        model = beam(section, 3, supports, loads, member={"axis": axis})
        return sb.static(model, second_order=True).at("m", 1.5).rx

    close([twist("top"), twist("bottom")], twist("centroid"), 1e-4)


@pytest.mark.parametrize("shape", [{"through": [1, 0, 0.5]}, {"twist": 90}])
def test_heat_scales_a_free_bar_of_one_material(shape):
    section = RECTANGLE.solved_by("anisotropic")
    loads = [{"member": "m", "temperature": {"uniform": 100}}]
    result = sb.static(beam(section, 2, CANTILEVER, loads, member=shape | {"axis": "top"}))
    close(list(result.displacements["B"].values()), [2.4e-3, 0, 0, 0, 0, 0, 0], 1e-8, 1e-8)


def test_a_blend_does_not_depend_on_where_its_ends_are_drawn():
    first, last = (
        sb.laminated.box(0.1, 0.08, sb.Layup.of(CARBON, 6e-3 / plies, [0] * plies))
        for plies in (2, 3)
    )
    prism = sag(beam(first, 2, CANTILEVER, [TIP]))
    close(sag(beam([first, last.moved(0.02, 0.075)], 2, CANTILEVER, [TIP])), prism, 1e-3)


def test_a_case_cannot_both_vary_and_preload():
    model = beam(RECTANGLE, 2, CANTILEVER, [TIP | {"case": "crowd"}, TIP | {"case": "engine"}])
    with pytest.raises(sb.InputError, match="'crowd' is in the preload"):
        sb.harmonic(model, ["crowd", "engine"], preload={"crowd": 0.3}, frequencies=1)
    with pytest.raises(sb.InputError, match="'crowd' is in the preload"):
        sb.transient(model, history={"crowd": 1}, preload="crowd", duration=1, dt=0.1)


def test_a_displacement_without_a_case_is_scaled_only_with_all_loads():
    """Against a spring it compresses the strut by 2, the load by 1, and π² buckles it."""
    section = constants(A=1e6, Iy=1, Iz=1, J=1e6)
    supports = [
        {"node": "A", "hold": ["fork"], "displacement": {"ux": 4e-6}},
        {"node": "B", "hold": "fork", "springs": {"ux": 1e6}},
    ]
    model = beam(section, 1, supports, [{"case": "p", "node": "B", "force": [-2, 0, 0]}])
    close(sb.buckling(model, "p").factors, np.pi**2 - 2, 1e-4)
    close(sb.buckling(model).factors, np.pi**2 / 3, 1e-4)


def sprung_mass():
    return sb.Model(
        nodes={"A": [0, 0, 0]},
        supports=[{"node": "A", "hold": ["ux", "uy", "rx", "ry", "rz"], "springs": {"uz": 4}}],
        masses=[{"node": "A", "mass": 1}],
        loads=[{"node": "A", "force": [0, 0, 1]}],
    )


@pytest.mark.parametrize("method", ["direct", "modal"])
def test_a_spring_transmits_its_damping_force(method):
    keys = {"damping": {"loss_factor": 0.3}, "record": [{"node": "A", "quantity": "Fz"}]}
    result = sb.harmonic(sprung_mass(), frequencies=3 / (2 * np.pi), method=method, **keys)
    close(result.responses["A.Fz"], -(4 + 1.2j) / (4 + 1.2j - 9), 1e-9)


@pytest.mark.parametrize("method", ["alpha", "modal"])
def test_a_spring_transmits_its_damping_force_in_time(method):
    """Critically damped, so the acceleration is (1 − 2t) exp(−2t)."""
    keys = {"damping": {"rayleigh": [0, 1]}, "record": [{"node": "A", "quantity": "Fz"}]}
    result = sb.transient(sprung_mass(), duration=1, dt=1e-3, method=method, **keys)
    exact = (1 - 2 * result.times) * np.exp(-2 * result.times) - 1
    close(result.histories["A.Fz"], exact, 0, 1e-5)


def test_a_journal_knows_bound_arguments(tmp_path):
    def area(h, b):
        return {"A": h * b}

    options = {"workers": 1, "journal": tmp_path / "journal"}
    sb.sweep(partial(area, b=1), {"h": [2]}, **options)
    assert sb.sweep(partial(area, b=1), {"h": [2]}, **options)["A"] == [2]
    with pytest.raises(sb.InputError, match="not the journal"):
        sb.sweep(partial(area, b=2), {"h": [2]}, **options)


def test_a_sweep_takes_energy_results():
    model = sb.Model(**unit_cantilever())
    grid = {"analysis": ["contributions", "derivatives"]}
    table = sb.sweep(
        lambda analysis: getattr(sb, analysis)(model, node="B", dof="uz"), grid, workers=1
    )
    close([table["total"][0], table["value"][1]], -9, 1e-12)


@pytest.mark.parametrize("where", [{"member": "m"}, {"node": ["A", "B"]}])
def test_a_held_flange_does_not_clamp_a_fork_at_large_displacements(where):
    supports = [*FORKS, where | {"hold": "uy", "at": "bottom"}]
    loads = [{"member": "m", "line_force": [0, 0, -3e3], "line_moment": [30, 0, 0]}]
    result = sb.nonlinear(beam(midline_i(0.3, 0.15, 0.01, 0.007), 4, supports, loads), steps=1)
    close(result.at("m", [0, 2]).My, [0, -3e3 * 4**2 / 8], 0, 1e-3)
    assert not result.warnings


@pytest.mark.parametrize("end", [[4, 0, 0], [4 / 3, 8 / 3, 8 / 3]])
@pytest.mark.parametrize("control", ["load", "arc-length"])
def test_a_heated_strut_between_fixed_pins_bifurcates(control, end):
    supports = [{"node": ["A", "B"], "hold": ["pinned", "fork"]}]
    loads = [{"member": "m", "temperature": {"uniform": 60}}]
    model = beam(RECTANGLE, 4, supports, loads, theory="euler")
    model = model.replaced(nodes={"A": [0, 0, 0], "B": end})
    (point,) = sb.nonlinear(model, steps=2, control=control).critical_points
    assert point.kind == "bifurcation"
    close(point.factor, np.pi**2 * 0.1**2 / 12 / 4**2 / (60 * 1.2e-5), 2e-3)


def test_the_worst_stress_may_lie_just_before_the_end_of_a_heated_span():
    cold = sb.shapes.rectangle(h=0.2, b=0.1, material=sb.Material(E=210e9, nu=0.3, alpha=0))
    loads = [
        {"member": "m", "temperature": {"uniform": 100}, "span": [0.5, 1.93]},
        {"node": "A", "force": [0, 0, 1e3]},
    ]
    pair = RECTANGLE.moved(z=0.2) + cold + RECTANGLE.moved(z=-0.2)
    result = sb.static(beam(pair, 2, [{"node": "B", "hold": "clamped"}], loads))
    bending = 1e3 * 1.93 * 0.1 / (0.1 * 0.6**3 / 12)
    close(result.worst_stresses["m"].normal, 210e9 * 1.2e-3 * 2 / 3 + bending, 1e-9)
