"""Statics with warping, against closed forms."""

import numpy as np
import pytest
from building import CANTILEVER, CLAMPS, FORKS, beam, close, constants, published

import skfem_beams as sb

CASES = published("torsion")


def section_of(case):
    own = {key: getattr(case, key) for key in ("J", "Cw", "Iy") if hasattr(case, key)}
    return constants(sb.Material(E=case.E, G=case.G), **{"A": 1, "Iy": 1, "Iz": 1} | own)


def check(case, result, length):
    """Each closed form is named for a quantity and for where it is."""
    words = {"twist": "rx", "saint_venant_torque": "Tsv", "w": "uz", "M": "My"}
    for key, exact in case.closed_form.items():
        quantity, _, place = key.rpartition("_")
        found = result.at("m", length * {"root": 0, "end": 0, "mid": 0.5, "tip": 1}[place])
        close(abs(found[words.get(quantity, quantity)]), exact, 1e-6)


@pytest.mark.parametrize(
    ("name", "supports", "load"),
    [
        ("fork-midspan-torque", FORKS, {"member": "m", "position": 90, "moment": [60, 0, 0]}),
        ("fork-uniform-torque", FORKS, {"member": "m", "line_moment": [1, 0, 0]}),
        ("fixed-uniform-torque", CLAMPS, {"member": "m", "line_moment": [1, 0, 0]}),
        ("cantilever-tip-bimoment", CANTILEVER, {"node": "B", "bimoment": 1000}),
        ("cantilever-tip-torque", CANTILEVER, {"node": "B", "moment": [1, 0, 0]}),
    ],
)
def test_straight_member(name, supports, load):
    case = CASES[name]
    check(case, sb.static(beam(section_of(case), case.L, supports, [load])), case.L)


@pytest.mark.parametrize(
    ("key", "supports", "joints"),
    [
        ("free", [], []),
        ("continuous", [], [{"node": "C", "warping": "shared"}]),
        ("held", [{"node": "C", "hold": "warp"}], []),
        ("held", [{"node": "C", "springs": {"warp": 1e12}}], []),
    ],
)
def test_warping_at_a_corner(key, supports, joints):
    case = CASES["l-frame-warping-transmission"]
    model = sb.Model(
        nodes={"A": [0, 0, 0], "C": [case.L1, 0, 0], "B": [case.L1, case.L2, 0]},
        members=[{"nodes": list(pair), "section": section_of(case)} for pair in ("AC", "CB")],
        supports=CANTILEVER + supports,
        joints=joints,
        loads=[{"node": "B", "force": [0, 0, case.P]}],
    )
    result = sb.static(model)
    close(result.displacements["B"].uz, case.closed_form[f"w_tip_{key}"], 1e-6)
    close(abs(result.reactions["A"].B), case.closed_form[f"B_root_{key}"], 1e-6)


def test_girder_curved_in_plan():
    case = CASES["curved-i-girder"]
    x, y = case.R * np.sin(case.angle / 2), case.R * np.cos(case.angle / 2)
    girder = {"name": "m", "nodes": ["A", "B"], "through": [0, case.R, 0]}
    model = sb.Model(
        nodes={"A": [-x, y, 0], "B": [x, y, 0]},
        members=[girder | {"section": section_of(case)}],
        supports=FORKS,
        loads=[{"member": "m", "line_force": [0, 0, -case.q]}],
    )
    check(case, sb.static(model), case.R * case.angle)


def test_warping_shear():
    case = CASES["cantilever-warping-shear"]
    for Kw, twist, bimoment in zip(case.GKw, *case.closed_form.values(), strict=True):
        loads = [{"node": "B", "moment": [1, 0, 0]}]
        result = sb.static(beam(constants(J=1, Cw=case.ECw, Kw=Kw), 1, CANTILEVER, loads))
        close([result.displacements["B"].rx, result.members["m"].B[0]], [twist, bimoment], 1e-7)
