"""The element in the hands of a scikit-fem user."""

import numpy as np
import pytest
from building import CANTILEVER, STEEL, beam, close, constants, lopsided
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh
from skfem import Basis, BilinearForm, Functional, MeshLine, asm, condense, solve

import skfem_beams as sb
from skfem_beams import ElementLineThinWalled, MeshFrame, forms
from skfem_beams.elements import element_named, element_names

THEORIES = ["shear", "shear-diagonal", "vlasov", "timoshenko", "euler"]


def clamped(basis, K, f):
    return solve(*condense(K, f, D=basis.get_dofs(lambda x: x[0] == 0)))


@given(st.integers(0, 10**6), st.sampled_from(THEORIES), st.integers(0, 3))
def test_symmetry_and_exactly_six_rigid_motions(seed, theory, enrichment):
    random, section = np.random.default_rng(seed), lopsided()
    points = random.normal(size=(3, 3))
    through = np.column_stack([random.normal(size=3), [np.nan] * 3])
    mesh = MeshFrame(points, np.array([[0, 2], [1, 1]]), through=through)
    element = ElementLineThinWalled(
        section, enrichment, theory=theory, axis=0.1 * random.normal(size=2)
    )
    basis = Basis(mesh, element)
    K, M = (form(section).assemble(basis).toarray() for form in (forms.stiffness, forms.mass))
    close(K, K.T, 1e-9, 1e-13)
    shift, turn = random.normal(size=(2, 3))
    rigid = basis.zeros()
    rigid[basis.nodal_dofs[:6]] = np.hstack([shift + np.cross(turn, points.T), [turn] * 3]).T
    assert np.abs(K @ rigid).max() < 1e-12 * np.abs(K).max()
    scale = np.diag(K) ** -0.5
    assert np.sum(np.linalg.eigvalsh(K * np.outer(scale, scale)) < 1e-12) == 6
    close(M, M.T, 1e-9, 1e-13)


def test_the_plain_element_is_that_of_mccauley_and_archer():
    section, length = constants(A=1, Iy=2, Iz=3, Az=0.7, Cw=1, Kw=1), 1.5
    basis = Basis(MeshLine(np.array([0, length])), ElementLineThinWalled(section))
    bending = basis.nodal_dofs[[2, 4]].T.ravel()
    phi, h = 12 * 2 / (0.7 * length**2), length
    exact = np.array(
        [
            [12, -6 * h, -12, -6 * h],
            [-6 * h, (4 + phi) * h * h, 6 * h, (2 - phi) * h * h],
            [-12, 6 * h, 12, 6 * h],
            [-6 * h, (2 - phi) * h * h, 6 * h, (4 + phi) * h * h],
        ]
    )
    assert basis.N == 14
    K = forms.stiffness(section).assemble(basis).toarray()
    close(K[np.ix_(bending, bending)], 2 * exact / (h**3 * (1 + phi)), 1e-12)


@given(st.integers(0, 10**6))
def test_one_element_is_exact_for_any_six_by_six(seed):
    random, length = np.random.default_rng(seed), 2.5
    root = random.normal(size=(6, 6)) * 10 ** random.uniform(0, 3, (6, 1))
    stiffness, load = root @ root.T + np.diag(np.sum(root**2, axis=1)) / 10, random.normal(size=6)
    lever = np.zeros((6, 6))
    lever[4, 2], lever[5, 1] = -1, 1
    C = np.linalg.inv(stiffness)
    exact = (
        length * C + length**2 / 2 * (C @ lever + lever.T @ C) + length**3 / 3 * lever.T @ C @ lever
    )
    loads = [{"node": "B", "force": load[:3], "moment": load[3:]}]
    model = beam(sb.Section.from_timoshenko(stiffness), length, CANTILEVER, loads, {"divisions": 1})
    close(list(sb.static(model).displacements["B"].values())[:6], exact @ load, 1e-8, 1e-11)


def test_any_numbering_of_a_line_mesh():
    section = lopsided()

    def tip(mesh):
        basis = Basis(mesh, ElementLineThinWalled(section, 2))
        K = asm(forms.stiffness(section), basis) + asm(
            forms.geometric_stiffness(section, N=-1e4), basis
        )
        u = clamped(
            basis, K, asm(forms.line_load(section, (0, 0, lambda x: -x[0]), at="top"), basis)
        )
        return basis.probes(np.array([[2.0, 0.7]])) @ u

    shuffled = MeshLine(np.array([[1.0, 2.0, 0.0, 0.4]]), np.array([[1, 3, 0], [0, 2, 3]]))
    close(tip(shuffled), tip(MeshLine(np.array([0, 0.4, 1, 2]))), 1e-9)


def test_interpolate_project_and_a_users_own_forms():
    section = constants(A=1, Iy=1, Iz=1, J=1, Cw=1)
    basis = Basis(MeshLine(np.linspace(0, 2, 4)), ElementLineThinWalled(section, 1))
    sag = basis.project(
        lambda x: (
            np.array([0, 0, 1, 0, 0, 0, 0])[:, None, None] * x[0] ** 4
            + np.array([0, 0, 0, 0, -4, 0, 0])[:, None, None] * x[0] ** 3
        )
    )
    close(sag[basis.get_dofs(lambda x: x[0] == 2).all(["uz", "ry"])], [16, -32], 1e-9)

    @Functional
    def curvature_squared(w):
        return forms.strain(w.u)[4] ** 2

    @BilinearForm
    def foundation(u, v, w):
        return u[2] * v[2]

    close(curvature_squared.assemble(basis, u=basis.interpolate(sag)), 144 * 32 / 5, 1e-9)
    close(sag @ foundation.assemble(basis) @ sag, 512 / 9, 1e-9)


def test_varying_resultants_and_load_height_give_the_published_load():
    """Anderson and Trahair, Table 2: a uniform load 0.3 above the shear centre."""
    section = constants(Iz=1, J=1, Cw=1 / np.pi**2)
    basis = Basis(MeshLine(np.linspace(0, 1, 3)), ElementLineThinWalled(section, 4))
    bending = forms.geometric_stiffness(
        section, My=lambda x: x[0] * (x[0] - 1) / 2, Vz=lambda x: x[0] - 0.5
    )
    KG = bending.assemble(basis) + forms.load_height(section, (0, 0, -1), at=(0, 0.3)).assemble(
        basis
    )
    held = np.append(basis.get_dofs().all(["uy", "uz", "rx"]), 0)
    K, KG, _, _ = condense(forms.stiffness(section).assemble(basis), KG, D=held)
    close(1 / eigh(-KG.toarray(), K.toarray(), eigvals_only=True)[-1], 29.76921, 1e-6)


def test_forms_on_a_frame_agree_with_the_closed_form():
    section = constants(A=2e9, Iy=2e7, Iz=2e7, J=1e7)
    mesh = MeshFrame(
        np.array([[0, 0, 5], [0, 0, 0], [0, 5, 5]]), np.array([[0, 1], [1, 2]])
    ).refined()
    basis = Basis(mesh, ElementLineThinWalled(section))
    f = basis.zeros()
    f[basis.nodal_dofs[2, 2]] = -1e4
    held = basis.get_dofs(nodes=np.array([0]))
    u = solve(*condense(forms.stiffness(section).assemble(basis), f, D=held))
    close(u[basis.nodal_dofs[[0, 2], 2]], [0.03125, -0.0833583], 1e-6)
    close((basis.probes(np.array([[0], [0], [2.0]])) @ u)[2], 5e4 * 4 / 4e7, 1e-9)


def test_the_registry():
    assert "thin-walled" in element_names()
    assert element_named("thin-walled") is ElementLineThinWalled
    with pytest.raises(sb.InputError, match="did you mean 'thin-walled'"):
        element_named("thinwalled")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda s: ElementLineThinWalled(s, -1), "enrichment"),
        (lambda s: ElementLineThinWalled(s, theory="vlassov"), "did you mean 'vlasov'"),
        (lambda s: ElementLineThinWalled(STEEL), "needs a Section"),
        (lambda s: Basis(MeshLine(np.array([0, 1, 1.0])), ElementLineThinWalled(s)), "no length"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_bad_input(make, cause):
    with pytest.raises(sb.InputError, match=cause):
        make(lopsided())
