"""A user's forms inside the analyses, against closed forms and against the model's own keys."""

import pickle

import numpy as np
import pytest
from building import CANTILEVER, FORKS, beam, close, constants, lopsided, random_frame
from hypothesis import given, settings
from hypothesis import strategies as st
from skfem import BilinearForm, LinearForm

import skfem_beams as sb
from skfem_beams import forms

BAR = constants(A=1e6, Iy=2, Iz=1e5, J=1e5)
K, RTOL = 8.0, 1e-5  # with EI = 2, β = 1
THRUST = [{"node": "B", "force": [-1, 0, 0]}]


@BilinearForm
def foundation(u, v, w):
    return K * u[2] * v[2]


@BilinearForm
def shear_layer(u, v, w):
    return 3 * u.grad[2, 0] * v.grad[2, 0]


def with_forms(length, *entries, supports=FORKS, loads=(), section=BAR, **options):
    tables = {"forms": [{"member": "m"} | entry for entry in entries]}
    return beam(section, length, supports, loads, tables=tables, **{"theory": "euler"} | options)


@pytest.mark.parametrize("length", [40, 600])
def test_hetenyis_long_beam(length):
    load = [{"member": "m", "position": length / 2, "force": [0, 0, -1]}]
    supports = [{"node": "A", "hold": ["ux", "uy", "rx", "rz"]}]
    result = sb.static(with_forms(length, {"stiffness": foundation}, supports=supports, loads=load))
    x = np.array([0, 0.7, 2])
    found = result.at("m", length / 2 + x)
    close(found.uz, -np.exp(-x) * (np.cos(x) + np.sin(x)) / (2 * K), RTOL)
    close(found.My, -np.exp(-x) * (np.cos(x) - np.sin(x)) / 4, RTOL)
    close(np.array(result.line_reactions["m"])[[2, 4]], [1, -length / 2], 1e-9)
    close(result.energy.total, 1 / (4 * K), RTOL)
    assert not result.warnings


@pytest.mark.parametrize("length", [3, 60])
def test_frequency_and_buckling_on_pasternaks_foundation(length):
    model = with_forms(length, {"stiffness": foundation}, {"stiffness": shear_layer}, loads=THRUST)
    k = np.arange(1, 100) * np.pi / length
    stiffness = 2 * k**4 + 3 * k**2 + K
    close(sb.buckling(model).factors[0], (stiffness / k**2).min(), RTOL)
    if length == 3:
        close(sb.modal(model, modes=2).frequencies, (stiffness[:2] / 1e6) ** 0.5 / 2 / np.pi, RTOL)


def test_the_shear_layer_carries_its_part_of_the_shear():
    sine = LinearForm(lambda v, w: np.sin(w.x[0]) * v[2])
    result = sb.static(with_forms(np.pi, {"stiffness": shear_layer, "load": sine}))
    found = result.at("m", 1.0)
    close(
        [found.uz, found.My, found.Vz],
        np.array([np.sin(1), 2 * np.sin(1), 2 * np.cos(1)]) / 5,
        RTOL,
    )


def test_a_load_on_the_curvature_is_a_pair_of_end_moments():
    result = sb.static(with_forms(2, {"load": LinearForm(lambda v, w: 1e-3 * forms.strain(v)[4])}))
    close(result.at("m", [0.3, 1]).My, 1e-3, 1e-9)


def test_a_stiffer_twist_lifts_the_cap_on_torsional_buckling():
    """Without warping, N r² = GJ for any wave."""
    twist = BilinearForm(lambda u, v, w: 2e-3 * u.grad[3, 0] * v.grad[3, 0])
    section = constants(A=10, Iy=5, Iz=5, J=1e-3)
    model = with_forms(2, {"stiffness": twist}, section=section, loads=THRUST)
    close(sb.buckling(model).factors[0], 3e-3, RTOL)


@pytest.mark.parametrize(
    "intensity",
    [
        lambda x: np.where(np.abs(x - 3.31) < 0.02, 25, 0),
        lambda x: np.exp(-(((x - 3.31) / 0.02) ** 2)) / 0.02 / np.pi**0.5,
        lambda x: np.maximum(1 - np.abs(x - 3.31) / 0.5, 0) * 2,
    ],
    ids=["steps", "narrow peak", "kinks"],
)
def test_a_load_that_jumps_or_peaks_is_found(intensity):
    load = LinearForm(lambda v, w: -1e-3 * intensity(w.x[0]) * v[2])
    result = sb.static(with_forms(10, {"load": load}, supports=CANTILEVER))
    close([result.reactions["A"].Fz, -result.reactions["A"].My], [1e-3, 3.31e-3], RTOL)
    assert not result.warnings


def twins(seed):
    """One frame with a foundation, a heavier member and a load, by keys and by forms."""
    section = lopsided()
    tables = random_frame(seed, section)
    tables["members"][1]["group"] = tables["members"][4]["group"] = "bedded"
    line = {"at": "top", "case": "extra", "span": [0.5, 2]}
    bed = BilinearForm(lambda u, v, w: 1e5 * u[1] * v[1] + 1e3 * u[3] * v[3])
    own = [
        {"member": "bedded", "stiffness": bed},
        {"member": "AD", "mass": forms.mass(section)},
        {"member": "EF", "load": forms.line_load(force=(50, 0, -400), at=line.pop("at"))} | line,
    ]
    by_forms = sb.Model(**tables, forms=own)
    tables["members"][0]["mass_factor"] = 2
    tables["supports"].append(
        {"member": "bedded", "springs": {"uy": 1e5, "rx": 1e3}, "axes": "local"}
    )
    tables["loads"].append({"member": "EF", "line_force": [50, 0, -400], "at": "top"} | line)
    return by_forms.divided(3, 3), sb.Model(**tables).divided(3, 3)


RECORD = [{"node": "E", "quantity": "uy"}, {"member": "EF", "x": 1, "quantity": "My"}]
ANSWERS = {
    "static": lambda model: np.array(sb.static(model, {"extra": 2}).at("EF", [0.2, 1.7])),
    "line reactions": lambda model: np.array(sb.static(model).line_reactions),
    "second order": lambda model: np.array(sb.static(model, second_order=True).reactions),
    "modal": lambda model: (found := sb.modal(model, preload=True)).frequencies * found.total_mass,
    "buckling": lambda model: sb.buckling(model, modes=2, check_local=False).factors,
    "harmonic": lambda model: np.array(
        sb.harmonic(model, frequencies=[3], ground=[1, 2, 0], record=RECORD).responses
    ),
    "transient": lambda model: np.array(
        sb.transient(model, duration=0.02, dt=0.002, record=RECORD).histories
    ),
    "influence": lambda model: sb.influence(model, **RECORD[1], path=["DE", "EF"]).values,
    "contributions": lambda model: sb.contributions(model, node="E", dof="uy").springs,
    "force method": lambda model: (
        sb.force_method(model, redundants=[{"node": "B", "quantity": "Fx"}]).redundants
    ),
    "check": lambda model: np.array(sb.check(model).loads["extra"]),
}


@pytest.mark.parametrize("name", ANSWERS)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000))
def test_forms_and_keys_agree(name, seed):
    by_forms, by_keys = twins(seed)
    close(ANSWERS[name](by_forms), ANSWERS[name](by_keys), 1e-7, 1e-9)


def test_a_result_with_a_decorated_form_can_be_pickled():
    result = sb.buckling(with_forms(3, {"stiffness": foundation}, loads=THRUST))
    close(sb.buckling(pickle.loads(pickle.dumps(result)).model).factors, result.factors, 1e-12)


def bilinear(integrand):
    return {"stiffness": BilinearForm(integrand)}


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({}, "needs stiffness, mass or load"),
        ({"stiffness": lambda u, v, w: 0}, "must be a skfem.BilinearForm"),
        ({"load": foundation}, "must be a skfem.LinearForm"),
        ({"load": "module:form"}, "a file cannot hold"),
        ({"load": forms.point_load(1)}, "model's own loads"),
        ({"mass": foundation, "case": "dead"}, "case goes with load"),
        ({"mass": foundation, "span": [1, 9]}, "not on member"),
        ({"mass": foundation, "member": "n"}, "unknown member"),
        (bilinear(lambda u, v, w: u[2] * v[1]), r"forms\[0\].stiffness: .* symmetric"),
        (bilinear(lambda u, v, w: u[2] ** 3 * v[2]), "linear in each"),
        (bilinear(lambda u, v, w: u * v), "one number at each point"),
        (bilinear(lambda u, v, w: w.k * u[2] * v[2]), "not given"),
        (bilinear(lambda u, v, w: 1j * u[2] * v[2]), "real and finite"),
    ],
)
def test_a_slip_is_named(entry, cause):
    with pytest.raises(sb.InputError, match=cause):
        with_forms(2, entry)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (sb.nonlinear, "cannot use forms"),
        (sb.indeterminacy, "stiffness form"),
        (lambda model: model.replaced(options={"element": "exact"}), "takes no stiffness"),
        (lambda model: sb.influence(model, member="m", x=1, quantity="Vz"), "on derivatives"),
    ],
)
def test_an_analysis_that_cannot_use_a_form_says_so(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call(with_forms(2, {"stiffness": shear_layer}, loads=THRUST))


def test_a_negative_foundation_is_named():
    with pytest.raises(sb.AnalysisError, match="check their signs"):
        sb.static(with_forms(9, bilinear(lambda u, v, w: -K * u[2] * v[2]), loads=THRUST))
