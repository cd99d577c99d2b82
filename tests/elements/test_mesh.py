"""A MeshFrame under the methods that it has from scikit-fem."""

import meshio
import numpy as np
import pytest
from building import STEEL, close, constants
from skfem import (
    Basis,
    ElementLineP1,
    FacetBasis,
    Functional,
    LinearForm,
    MeshLine,
    MeshTri,
    condense,
    solve,
)

import skfem_beams as sb
from skfem_beams import ElementLineThinWalled, MeshFrame, forms

LINE = np.array([[0], [1]])
ARC = MeshFrame(
    np.array([[2, 0, 0], [0, 2, 0]]).T, LINE, up=[1, 0, 1], through=np.array([[1.2], [1.6], [0]])
)


@pytest.mark.parametrize(
    ("change", "length", "up"),
    [
        (lambda mesh: mesh.translated((5, 0, 3)), np.pi, [1, 0, 1]),
        (lambda mesh: mesh.mirrored((1, 0, 0)), np.pi, [-1, 0, 1]),
        (lambda mesh: mesh.scaled(2), 2 * np.pi, [1, 0, 1]),
        (lambda mesh: mesh.morphed(lambda p: -p[1], lambda p: p[0]), np.pi, [0, 1, 1]),
        (lambda mesh: MeshFrame.from_dict(mesh.to_dict()), np.pi, [1, 0, 1]),
        (lambda mesh: mesh.refined(2).restrict(np.array([0, 3])), np.pi / 2, [1, 0, 1]),
        (lambda mesh: mesh + mesh.mirrored((1, 0, 0)), 2 * np.pi, [1, 0, 1]),
    ],
)
def test_arcs_and_up_go_along(change, length, up):
    lines = change(ARC).lines
    close(lines.length.sum(), length, 1e-10)
    close(lines.axes[0, :, 2], np.divide(up, 2**0.5), 1e-9, 1e-9)


def named_frame():
    """A column, a quarter circle with a skew `up`, and a stub, of which two meet the first."""
    points = np.array([[2, 0, -3], [2, 0, 0], [0, 2, 0], [3, 0, 0]]).T
    nothing = [np.nan] * 3
    mesh = MeshFrame(
        points,
        np.array([[0, 1, 1], [1, 2, 3]]),
        up=np.array([nothing, [1, 0, 1], nothing]).T,
        through=np.array([nothing, [1.2, 1.6, 0], nothing]).T,
    )
    ends = {"foot": lambda x: x[2] == -3, "knee": lambda x: (x[0] == 2) & (x[2] == 0)}
    return mesh.with_boundaries(ends, boundaries_only=False).with_subdomains({"arc": np.array([1])})


def check_names(mesh):
    close(mesh.p[:, mesh.facets[0, mesh.boundaries["foot"]]].T, [[2, 0, -3]], 1e-12)
    close(mesh.p[:, mesh.facets[0, mesh.boundaries["knee"]]].T, [[2, 0, 0]], 1e-12)
    close(mesh.params()[mesh.subdomains["arc"]].sum(), np.pi, 1e-9)
    close(mesh.params().sum(), 4 + np.pi, 1e-9)
    close(mesh.lines.axes[1, :, 2], np.divide([1, 0, 1], 2**0.5), 1e-9, 1e-9)


@pytest.mark.parametrize("times", [1, 3, np.array([1, 2]), np.array([False, True, False])])
def test_names_arcs_and_up_go_through_refined(times):
    fine = named_frame().refined(times)
    assert fine.nelements > 3
    assert fine.is_valid()
    check_names(fine)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_a_frame_comes_back_from_a_file(suffix, tmp_path):
    mesh, path = named_frame().refined(), tmp_path / f"frame{suffix}"
    mesh.save(path, point_data={"height": mesh.p[2]})
    out = ["point_data"]
    check_names(MeshFrame.load(path, out))
    close(out[0]["height"], mesh.p[2], 1e-15)


def test_a_frame_comes_back_from_numpy(tmp_path):
    named_frame().save_npz(tmp_path / "frame.npz")
    check_names(MeshFrame.load_npz(tmp_path / "frame.npz"))


@pytest.mark.parametrize("suffix", [".inp", ".stl", ".obj", ".unknown"])
def test_a_file_that_would_lose_the_arcs_is_refused(suffix, tmp_path):
    with pytest.raises(sb.InputError, match=r"would lose|no such kind of file"):
        ARC.save(tmp_path / f"arc{suffix}")
    assert list(tmp_path.iterdir()) == []


def test_a_line_of_three_nodes_is_an_arc_and_a_triangle_is_refused(tmp_path):
    points = np.array([[2, 0, 0], [0, 2, 0], [1.2, 1.6, 0]])
    meshio.write(tmp_path / "arc.vtu", meshio.Mesh(points, [("line3", [[0, 1, 2]])]))
    close(MeshFrame.load(tmp_path / "arc.vtu").param(), np.pi, 1e-12)
    meshio.write(tmp_path / "face.vtu", meshio.Mesh(points, [("triangle", [[0, 1, 2]])]))
    with pytest.raises(sb.InputError, match="triangle cells"):
        MeshFrame.load(tmp_path / "face.vtu")


def test_facets_are_nodes_with_outward_tangents():
    ends = FacetBasis(ARC.refined(), ElementLineThinWalled(constants()))
    close(np.asarray(ends.normals)[..., 0].T, [[0, -1, 0], [-1, 0, 0]], 1e-12, 1e-12)
    pull = LinearForm(lambda v, w: v[0]).assemble(ends)  # along the tangent at either end
    close(pull[ends.nodal_dofs[:3, :2]].T, [[0, 1, 0], [-1, 0, 0]], 1e-12, 1e-12)


def test_a_functional_integrates_along_the_arc():
    basis = Basis(ARC.refined(), ElementLineThinWalled(constants()))
    close(Functional(lambda w: w.x[0]).assemble(basis), 4, 1e-9)  # R²


@pytest.mark.parametrize("mesh", [MeshLine([0, 1, 2]), MeshFrame.init_tensor([0, 1, 2])])
def test_refinterp_follows_the_functions(mesh):
    basis = Basis(mesh, ElementLineThinWalled(constants(Iy=1), theory="euler"))
    f = forms.point_load(2, force=(0, 0, 6)).assemble(basis)
    u = solve(*condense(forms.stiffness().assemble(basis), f, D=basis.nodal_dofs[:, 0]))
    fine, values = basis.refinterp(u, nrefs=2)
    x = fine.p[0]
    close(values[2], x**2 * (6 - x), 1e-9, 1e-9)  # P x² (3 L − x) / 6 EI


def test_refinterp_of_any_other_basis_is_scikit_fems():
    basis = Basis(MeshLine([0, 1]), ElementLineP1())
    fine, values = basis.refinterp(np.array([0.0, 2.0]))
    assert not isinstance(fine, MeshFrame)
    close(values, 2 * fine.p[0], 1e-12)


def test_every_way_to_draw_shows_the_frame_in_space():
    from skfem.visuals.matplotlib import draw, plot

    mesh = named_frame().refined()
    basis = Basis(mesh, ElementLineThinWalled(constants()))
    u = np.sin(np.arange(basis.N))
    pictures = mesh.draw(), draw(mesh), basis.draw(), mesh.plot(mesh.p[2]), plot(mesh, mesh.p)
    for ax in (*pictures, basis.plot(u), plot(basis, u, nrefs=3)):
        assert np.ptp(np.vstack(ax.collections[0].get_segments()), axis=0).min() > 0.5


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda mesh: mesh.smoothed(), "round the corners"),
        (lambda mesh: mesh * MeshLine(), "no tensor product"),
        (lambda mesh: mesh @ mesh, "join two frames"),
        (lambda mesh: mesh.draw("svg"), "visuals"),
        (lambda mesh: mesh.plot(np.zeros(5)), "basis.plot"),
        (lambda mesh: mesh.element_finder()(np.ones(1)), "three coordinates"),
        (lambda mesh: MeshFrame.from_mesh(MeshTri()), "give the lines"),
        (lambda mesh: MeshFrame(mesh.p, np.array([[0], [7]])), "does not have"),
    ],
)
def test_what_cannot_apply_says_so(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call(named_frame())


def test_the_rest_of_scikit_fems_names():
    mesh = named_frame()
    assert set(mesh.with_defaults().boundaries) >= {"left", "right", "front", "back"}
    for same in (mesh.copy(), mesh.oriented(), mesh.remove_unused_nodes()):
        check_names(same)
    assert mesh.boundary_nodes().tolist() == [0, 2, 3]
    close(mesh.remove_elements("arc").params().sum(), 4, 1e-12)
    close(mesh.remove_duplicate_nodes().params().sum(), 4 + np.pi, 1e-12)
    plate = MeshTri()
    close(MeshFrame.from_mesh(plate, plate.facets[:, plate.boundary_facets()]).params(), 1, 1e-12)


def test_a_form_needs_a_section_that_suits_the_element():
    basis = Basis(MeshLine([0, 1]), ElementLineThinWalled(constants(A=1, Iy=1, Iz=1, J=1)))
    stiffer = forms.stiffness(constants(A=3, Iy=1, Iz=1, J=1)).assemble(basis)
    close(stiffer[0, 0], 3, 1e-12)
    with pytest.raises(sb.InputError, match="an element of its own"):
        forms.stiffness(sb.shapes.tee(1, 1, 0.1, 0.1, material=STEEL)).assemble(basis)
    with pytest.raises(sb.InputError, match="on its cells"):
        forms.line_load(basis.elem.section).assemble(FacetBasis(basis.mesh, basis.elem))
