"""A MeshFrame under the methods that it has from scikit-fem."""

import numpy as np
import pytest
from building import STEEL, close, constants
from skfem import Basis, FacetBasis, MeshLine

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


def test_a_file_that_would_lose_the_arcs_is_refused(tmp_path):
    with pytest.raises(sb.InputError, match="would lose"):
        ARC.save_npz(tmp_path / "arc.npz")


def test_a_form_needs_a_section_that_suits_the_element():
    basis = Basis(MeshLine([0, 1]), ElementLineThinWalled(constants(A=1, Iy=1, Iz=1, J=1)))
    stiffer = forms.stiffness(constants(A=3, Iy=1, Iz=1, J=1)).assemble(basis)
    close(stiffer[0, 0], 3, 1e-12)
    with pytest.raises(sb.InputError, match="an element of its own"):
        forms.stiffness(sb.shapes.tee(1, 1, 0.1, 0.1, material=STEEL)).assemble(basis)
    with pytest.raises(sb.InputError, match="on its cells"):
        forms.line_load(basis.elem.section).assemble(FacetBasis(basis.mesh, basis.elem))
