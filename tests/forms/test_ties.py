"""Beams tied to scikit-fem's plates and solids."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import skfem
from building import close
from scipy.sparse import block_diag
from skfem.models.elasticity import lame_parameters, linear_elasticity

import skfem_beams as sb
from skfem_beams import ElementLineThinWalled, MeshFrame, forms

MATERIAL = sb.Material(E=1e3, nu=0)
SQUARE = sb.shapes.rectangle(h=0.2, b=0.2, material=MATERIAL)


def displacement(u):
    return dict(zip(("ux", "uy", "uz"), u, strict=False))


def test_the_stiffened_plate_of_the_gallery_agrees_with_a_solid(tmp_path, monkeypatch):
    """A quarter of it in 27-node bricks, with two planes of symmetry."""
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(Path(__file__).parents[2] / "examples/gallery/stiffened_plate.py"))
    x, y = (
        np.array([0, 0.2, 0.4, 0.6, 0.8, 0.95, 1]),
        [0, 0.005, 0.02, 0.08, 0.2, 0.45, 0.7, 0.95, 1],
    )
    mesh = skfem.MeshHex.init_tensor(x, np.array(y), np.array([-0.106, -0.006, 0.006]))
    mesh = mesh.remove_elements(lambda x: (x[2] < -0.006) & (x[1] > 0.005))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHex2()), intorder=4)
    K = linear_elasticity(*lame_parameters(210e9, 0.3)).assemble(basis)
    top = basis.boundary(lambda x: x[2] == 0.006, intorder=4)
    f = skfem.LinearForm(lambda v, w: -1e4 * v[2]).assemble(top)
    held = [
        basis.get_dofs(lambda x: x[0] == 0).all("u^1"),
        basis.get_dofs(lambda x: x[1] == 0).all("u^2"),
        basis.get_dofs(lambda x: np.maximum(x[0], x[1]) == 1).all("u^3"),
    ]
    solid = skfem.solve(*skfem.condense(K, f, D=np.concatenate(held)))
    middle = solid[basis.get_dofs(nodes=(0, 0, 0.006)).all("u^3")[0]]
    close(found["deflection"], middle, 0.02)
    close(found["SOLID"], middle, 0.005)


def test_a_beam_on_the_face_of_a_solid_goes_on_as_one_bar():
    """Under end loads without shear, and ν = 0, quadratic bricks are exact."""
    side = np.array([-0.1, 0.1])
    mesh = skfem.MeshHex.init_tensor(np.array([0, 0.5, 1]), side, side)
    solid = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHex2()), intorder=4)
    beam = skfem.Basis(MeshFrame.init_tensor([1, 3]), ElementLineThinWalled(SQUARE, theory="euler"))
    face = solid.boundary(lambda x: x[0] == 1, intorder=4)
    T = sb.tie(beam, {face: displacement}, D=[None, solid.get_dofs(lambda x: x[0] == 0)])
    of_solid = linear_elasticity(*lame_parameters(1e3, 0)).assemble(solid)
    K = block_diag([forms.stiffness().assemble(beam), of_solid], "csr")
    f = np.append(forms.point_load(3, (1, 0, 0), (0, 2e-3, 1e-3)).assemble(beam), solid.zeros())
    tip = (T @ skfem.solve(T.T @ K @ T, T.T @ f))[beam.nodal_dofs[:, 1]]
    EI = 1e3 * 0.2**4 / 12
    close(tip[[0, 1, 2, 4, 5]], [3 / 40, 4.5e-3 / EI, -9e-3 / EI, 6e-3 / EI, 3e-3 / EI], 1e-8)


def test_a_tie_lets_a_rigid_motion_through():
    mesh = skfem.MeshTet().refined()
    solid = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()))
    line = MeshFrame(np.array([[0.1, 0.2, 0.3], [0.9, 0.6, 0.5]]).T, np.array([[0], [1]]))
    beam = skfem.Basis(line.refined(), ElementLineThinWalled(SQUARE, theory="euler"))
    T = sb.tie(beam, {solid: displacement}, at="top").toarray()
    turn = np.array([0.3, -0.2, 0.5])
    of_beam = np.hstack([np.cross(turn, beam.mesh.p.T), np.tile(turn, (3, 1))])
    rigid = np.append(of_beam, np.cross(turn, mesh.p.T))
    assert T.shape[0] - T.shape[1] == 9
    close(T @ np.linalg.lstsq(T, rigid)[0], rigid, 1e-10, 1e-10)


@pytest.mark.parametrize(
    ("ends", "keys", "motion", "cause"),
    [
        ([[0, 0, 0], [2, 0, 0]], {}, lambda w: {"uz": w}, "outside the mesh"),
        ([[0, 0, 0], [1, 0, 1]], {}, lambda w: {"uz": w}, "one plane"),
        ([[0, 0, 0], [1, 0, 0]], {}, lambda w: {"w": w}, "unknown key"),
        ([[0, 0, 0], [1, 0, 0]], {}, lambda w: w, "gives a dict"),
        ([[0, 0, 0], [1, 0, 0]], {}, lambda w: {"uz": w.grad}, "one component"),
        ([[0, 0, 0], [1, 0, 0]], {"D": [None]}, lambda w: {"uz": w}, "each of 2"),
    ],
)
def test_a_slip_is_named(ends, keys, motion, cause):
    line = MeshFrame(np.array(ends).T, np.array([[0], [1]]))
    beam = skfem.Basis(line, ElementLineThinWalled(SQUARE))
    with pytest.raises(sb.InputError, match=cause):
        sb.tie(beam, {skfem.Basis(skfem.MeshTri(), skfem.ElementTriP1()): motion}, **keys)
