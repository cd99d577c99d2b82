"""Cortínez and Rossi, Tables I to VII. `printed` is their row, with misprints put right."""

import numpy as np
import pytest
from building import beam, close, midline_channel, midline_i, published
from scipy.linalg import eigh
from skfem import Basis, MeshLine

import skfem_beams as sb

CASES, SECTIONS = published("cortinez"), published("cortinez_sections")
STILL = {"torsion": ["ux", "uy", "uz", "ry", "rz"], "flexural-torsional": ["ux", "uy", "rz"]}
HELD = {"fork": ["uy", "uz", "rx"], "clamped": ["ux", "uy", "uz", "rx", "ry", "rz", "warp"]}


def drawn(name):
    s = SECTIONS[name]
    material = sb.Material(E=s.E, G=s.G, rho=s.rho)
    if s.shape == "i":
        return midline_i(s.h, s.b, s.t, s.t, material)
    return midline_channel(s.h, s.b, s.t, material)


def as_in_paper(name):
    """Tables I to III were computed with 28/27 of the warping shear constant of eq. 13."""
    section = drawn(name)
    if Kw := getattr(SECTIONS[name], "K_warping_as_used_in_paper", None):
        own = {key: section.constants[key] for key in ("A", "Iy", "Iz", "J", "Cw", "Ay", "Az")}
        return sb.Section.from_constants(section.source.materials[0], **own, Kw=Kw)
    return section


def by_model(case, section, theory, element="thin-walled", **member):
    ends = zip("AB", case.ends, strict=True)
    supports = [{"node": node, "hold": HELD[end]} for node, end in ends if end != "free"]
    tension = getattr(case, "axial_tension", 0)
    if case.motion in STILL:
        # Only a member that can stretch takes up the tension.
        still = [name for name in STILL[case.motion] if name != "ux" or not tension]
        supports += [{"member": "m", "hold": still}, {"node": "A", "hold": "ux"}]
    loads = [{"node": "B", "force": [tension, 0, 0]}]
    model = beam(
        section, case.length, supports, loads, member, theory=theory, element=element, rtol=1e-7
    )
    count = len(case.recomputed)
    result = sb.modal(model, modes=count + 2 * bool(tension), preload=bool(tension))
    return result.frequencies[[share.axial < 0.5 for share in result.shares]][:count]


def by_forms(case, section, theory, elements, enrichment):
    element = sb.ElementLineThinWalled(section, enrichment, theory=theory)
    basis = Basis(MeshLine(np.linspace(0, case.length, elements + 1)), element)
    held = [basis.get_dofs(elements=True).all(STILL.get(case.motion, ["none"]))]
    for x, end in zip((0, case.length), case.ends, strict=True):
        held += [basis.get_dofs(lambda p, x=x: p[0] == x).all(HELD.get(end, ["none"]))]
    free = np.setdiff1d(np.arange(basis.N), np.concatenate(held))
    tension = sb.forms.geometric_stiffness(section, N=getattr(case, "axial_tension", 0))
    K = sb.forms.stiffness(section).assemble(basis) + tension.assemble(basis)
    M = sb.forms.mass(section).assemble(basis)
    inverses = eigh(M[free][:, free].toarray(), K[free][:, free].toarray(), eigvals_only=True)
    return inverses[::-1][: len(case.recomputed)] ** -0.5 / (2 * np.pi), len(free)


@pytest.mark.parametrize("name", SECTIONS)
def test_section_constants(name):
    s, section = SECTIONS[name], drawn(name)
    close(
        [section.A, section.Iy, section.Iz, section.J, section.Cw],
        [s.A, s.I_web_direction, s.I_flange_direction, s.J, s.Cw],
        1e-8,
    )
    areas = [s.K_flange_direction, s.K_web_direction, s.K_warping]
    close([section.Ay, section.Az, section.Kw], areas, 1e-8)


@pytest.mark.parametrize("name", CASES)
def test_table_row(name):
    case = CASES[name]
    section = as_in_paper(case.section)
    if case.method == "fe20":
        found = by_forms(case, section, case.theory, elements=20, enrichment=0)[0]
        close(by_model(case, section, case.theory, divisions=20), case.recomputed, 1e-5)
    else:
        found = by_model(case, section, case.theory)
    close(found, case.recomputed, 1e-5)
    close(found, case.printed, case.rtol_printed)
    if hasattr(case, "converged"):
        close(by_model(case, drawn(case.section), "shear"), case.converged, 1e-5)


@pytest.mark.parametrize("name", [n for n, own in CASES.items() if own.method in ("exact", "fe20")])
def test_table_row_by_the_exact_element(name):
    case = CASES[name]
    if case.method == "exact":
        close(
            by_model(case, as_in_paper(case.section), case.theory, "exact"), case.recomputed, 1e-5
        )
    if case.method == "fe20":
        close(by_model(case, drawn(case.section), "shear", "exact"), case.converged, 1e-5)


@pytest.mark.parametrize(("elements", "enrichment"), [(1, 14), (2, 10)])
def test_interior_functions_reach_nine_digits_with_few_unknowns(elements, enrichment):
    case, section = CASES["V-fork-fork-3-shear-diagonal-exact"], drawn("steel_channel")
    found, unknowns = by_forms(case, section, "shear", elements, enrichment)
    exact = sb.fork_frequencies(section, 3.0, 20)
    close(found, case.converged, 1e-8)
    close(found, exact[np.abs(exact - found[:, None]).argmin(axis=1)], 1e-9)
    assert unknowns <= 100


@pytest.mark.parametrize("name", [n for n in CASES if "fork-fork" in n and n.startswith("V")])
def test_analytic_solution_holds_the_rows_on_forks(name):
    case = CASES[name]
    theory, row = (
        ("shear", case.converged) if case.method == "fe20" else (case.theory, case.recomputed)
    )
    tension = getattr(case, "axial_tension", 0)
    exact = sb.fork_frequencies(drawn(case.section), case.length, 20, theory=theory, N=tension)
    close(exact[np.abs(exact - np.array(row)[:, None]).argmin(axis=1)], row, 1e-5)
