"""Second-order statics, against closed forms."""

import numpy as np
import pytest
from building import BAR, CANTILEVER, FORKS, STEEL, beam, close, constants, frame

import skfem_beams as sb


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
