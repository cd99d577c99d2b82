import numpy as np
import pytest
from building import close, scaled_error
from skfem import Basis, ElementTriP2, MeshTri, condense, solve
from skfem_beams_exact import Bar, Equation, circular_arch, from_hypothesis, umansky_torsion

import skfem_beams as sb

EULER = Equation.from_strains([[0, -1], [0, 0]], np.diag([0, 1 / 3]), inertia=np.diag([2, 0]))


def test_point_and_polynomial_loads_on_a_clamped_beam():
    bar, a, b = Bar(EULER, 5.0), 2.0, 3.0
    exact = [b * b * (3 * a + b) / 125, a * b * b / 25, a * a * (a + 3 * b) / 125, -a * a * b / 25]
    close(bar.equivalent_loads(point_loads=[(a, [1, 0])]), exact, 1e-13)
    close(bar.equivalent_loads([[0, 0], [0.2, 0]]), [0.75, 25 / 30, 1.75, -25 / 20], 1e-13)
    for place, loads in ((0, [7, 0, 0, 0]), (5, [0, 0, 7, 0])):
        close(bar.equivalent_loads(point_loads=[(place, [7, 0])]), loads, 1e-13, 1e-13)
    u, f = bar.fields(np.zeros(4), [a], point_loads=[(a, [1, 0])])
    close([u[0, 0], f[0, 1]], [a**3 * b**3 / (9 * 125), -2 * a * a * b * b / 125], 1e-13)


def test_the_dynamic_stiffness_of_a_cantilever_vanishes_at_its_frequency():
    def softest(root):
        return np.linalg.eigvalsh(Bar(EULER.vibrating(root * 1.5**0.5), 1.0).stiffness[2:, 2:])[0]

    assert softest(3.5160152) > 0 > softest(3.5160154)


def rectangle(y, z):
    return Basis(
        MeshTri.init_tensor(np.linspace(*y, 17), np.linspace(*z, 17)), ElementTriP2(), intorder=8
    )


def test_plane_sections_give_the_circular_arch():
    neutral, depth = 0.4 / np.log(1.2 / 0.8), 0.4
    basis = rectangle((neutral - 1.2, neutral - 0.8), (0, 0.1))
    energy = from_hypothesis(
        basis, lambda y, z: [[1, 0, -y], [0, 1, 0], [0, 0, 0]], 200, 80, curvature=(0, 1 / neutral)
    )
    area = 0.1 * depth
    arch = circular_arch(200 * area, 80 * area, 200 * area * neutral * (1 - neutral), 1 / neutral)
    assert scaled_error(Bar(energy.equation, 2.0).stiffness, Bar(arch, 2.0).stiffness) < 1e-10


def test_a_warping_function_gives_umanskys_torsion():
    basis, material = rectangle((-1, 1), (-0.25, 0.25)), sb.Material(E=200, G=80)
    problem = (
        sb.forms.shear_stiffness.assemble(basis, G=1),
        sb.forms.twist_load.assemble(basis, G=1),
    )
    omega = solve(*condense(*problem, D=basis.get_dofs(nodes=(0.0, 0.0))))
    energy = from_hypothesis(basis, lambda y, z: [[omega, 0], [0, -z], [0, y]], 200, 80)
    section = sb.Section.from_mesh(basis.mesh, material)
    polar = section.Iy + section.Iz
    theory = umansky_torsion(200, 80, section.Cw, polar - section.J, section.J - polar, polar)
    assert scaled_error(Bar(energy.equation, 3.0).stiffness, Bar(theory, 3.0).stiffness) < 1e-8


def test_a_hypothesis_with_a_repeated_field_is_refused():
    energy = from_hypothesis(rectangle((0, 1), (0, 1)), lambda y, z: [[1, 2], [0, 0], [0, 0]], 1, 1)
    with pytest.raises(sb.InputError, match="D11 must be positive definite"):
        energy.equation  # noqa: B018
