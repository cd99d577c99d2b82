import numpy as np
import pytest
from building import CANTILEVER, CARBON, FORKS, STEEL, beam, close
from shapely import box
from skfem import MeshQuad, MeshTri

import skfem_beams as sb
from skfem_beams import Layup, Material, Section, laminated, shapes

NO_POISSON = Material(E=200, nu=0, rho=3, alpha=1e-5)
SKEW = Layup.of(CARBON, 1e-3, [20, -35, 0])


def scaled_difference(first, second):
    scale = np.sqrt(np.abs(np.diag(second)))
    return np.abs((first - second) / np.outer(scale, scale)).max()


@pytest.mark.parametrize("meshing", [{}, {"mesh_size": 0.1}])
def test_without_poissons_ratio_both_methods_agree(meshing):
    scalar = shapes.channel(2, 1, 0.2, 0.3, material=NO_POISSON, **meshing).turned(20).moved(3, 1)
    scalar += Section.from_geometry(box(2.5, 0.5, 3, 1), Material(E=70, nu=0, rho=1, alpha=3e-5))
    other = scalar.solved_by("anisotropic")
    assert scaled_difference(other.timoshenko_stiffness, scalar.timoshenko_stiffness) < 1e-8
    assert scaled_difference(other.stiffness((3, 1)), scalar.stiffness((3, 1))) < 1e-8
    assert scaled_difference(other.mass(), scalar.mass()) < 1e-8
    close(
        [other.beta_y, other.beta_z, other.beta_w],
        [scalar.beta_y, scalar.beta_z, scalar.beta_w],
        1e-7,
    )
    loads = {"N": 1, "Vy": 2, "Vz": -1, "T": 0.3, "My": 1, "B": 0.2, "Tw": 0.1}
    close(other.stresses(**loads).components, scalar.stresses(**loads).components, 1e-6, 1e-7)


def test_bilinear_cells_give_the_becas_guide():
    """Its case S1: a square of 10 × 10 cells."""
    mesh = MeshQuad.init_tensor(*2 * [np.linspace(-0.05, 0.05, 11)])
    section = Section.from_mesh(mesh, Material(E=100, nu=0.2)).solved_by("anisotropic", "given")
    close(
        np.diag(section.timoshenko_stiffness),
        [1, 0.34899, 0.34899, 5.9084e-4, 8.3384e-4, 8.3384e-4],
        5e-5,
    )


def test_tri_quadrilaterals_are_closer_than_their_triangles():
    square = Section.from_mesh(MeshTri().refined(2), Material(E=1, G=1, nu=0.3))
    errors = [
        square.solved_by("anisotropic", cells).J / 0.1405770 - 1
        for cells in ("given", "quadratic", "tri-quadrilateral")
    ]
    assert errors[0] > 10 * errors[1] > 50 * errors[2] > 0


def test_a_laminate_turned_moved_and_mirrored():
    section = laminated.channel(0.06, 0.03, SKEW, mesh_size=2e-3)
    placed = section.turned(90).moved(5, 7).moved(-5, -7).mirrored("y")
    swap = np.zeros((6, 6))
    swap[[0, 1, 2, 3, 4, 5], [0, 2, 1, 3, 5, 4]] = 1, 1, 1, -1, -1, -1
    assert (
        scaled_difference(placed.timoshenko_stiffness, swap @ section.timoshenko_stiffness @ swap.T)
        < 2e-3
    )


def test_a_wall_has_the_modulus_of_lamination_theory():
    layup = Layup.of(CARBON, 1e-4, [30, -30, -30, 30])
    c, s, Q = np.cos(np.pi / 6), 0.5, np.linalg.inv(CARBON.compliance[np.ix_([0, 3, 1], [0, 3, 1])])
    turn = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    A = turn.T @ Q @ turn
    tube = laminated.tube(0.1, layup)
    close(tube.EA / tube.A, A[0, 0] - A[0, 1] ** 2 / A[1, 1], 1e-4)
    close(tube.GJ, A[2, 2] * np.pi / 32 * (0.1**4 - 0.0992**4), 1e-3)
    strain = tube.stresses(N=tube.EA * 1e-3, at=[0, 0.04995]).strain[0]
    close([strain[0], strain[3]], [1e-3, -1e-3 * A[0, 1] / A[1, 1]], 1e-2)


def test_stresses_integrate_back_to_their_resultants():
    section = laminated.i(0.05, 0.04, SKEW, rtol=1e-2)
    central = section.source.central
    points = np.column_stack([central.body.y, central.body.z]) + central.axis
    loads = {"N": 300, "Vy": -20, "Vz": 50, "T": 0.2, "My": 4, "Mz": -3, "B": 0.01, "Tw": 0.1}
    stress = section.stresses(at=points, temperature=(5, 0, 20), **loads)
    (y, z), (ys, zs) = (points - section.centroid).T, (points - section.shear_centre).T
    normal = np.array([1 + 0 * y, z, -y, central.omega_at(central.body)]) * stress.normal
    shear = [stress.shear_y, stress.shear_z, ys * stress.shear_z - zs * stress.shear_y]
    exact = [loads[name] for name in ("N", "My", "Mz", "B", "Vy", "Vz", "T")]
    close(np.vstack([normal, shear]) @ central.body.areas, exact, 1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_failure_of_an_off_axis_coupon(sign):
    coupon = Section.from_regions([{"outline": box(0, 0, 2, 1), "ply_angle": 30}], CARBON)
    stress, (along, across, shear) = (
        coupon.stresses(N=2e7 * sign),
        1e7 * sign * np.array([0.75, 0.25, -(3**0.5) / 4]),
    )
    close(stress.ply_stress[0], [along, shear, 0, across, 0, 0], 1e-4, 1e-4)
    close(stress.worst("max_stress").value, max(abs(shear) / 8e7, across / 5e7), 1e-4)
    along, across, shear = np.array([along, across, shear]) / stress.worst().value
    F11, F22 = 1 / (2e9 * 1.2e9), 1 / (5e7 * 2e8)
    linear = along * (1 / 2e9 - 1 / 1.2e9) + across * (1 / 5e7 - 1 / 2e8)
    close(
        linear
        + F11 * along**2
        + F22 * across**2
        + (shear / 8e7) ** 2
        - np.sqrt(F11 * F22) * along * across,
        1,
        1e-3,
    )


def test_the_worst_ply_is_named():
    tube = laminated.tube(0.1, Layup.of(CARBON, 2e-3, [0, 90, 0], "cross"))
    model = beam(tube, 1, CANTILEVER, [{"node": "B", "force": [1e5, 0, 0]}])
    assert sb.static(model).worst_stresses["m"].ply == "wall (cross), ply 2 at 90°"


def test_a_coupled_open_beam_has_the_bimoment_of_the_central_solution():
    """Far from the ends, restrained warping must give the strains of the central solution."""
    flange = Layup.of(CARBON, 1e-3, [25, 25])
    section = laminated.i(
        0.05, 0.04, {"top": flange, "web": Layup.of(CARBON, 1e-3, [0, 0]), "bottom": flange}
    )
    supports, loads = (
        [{"node": "A", "hold": ["pinned", "rx", "ry", "rz"]}],
        [{"node": "B", "force": [0, 0, 1]}],
    )
    restrained, free = (
        sb.static(beam(section, 10, supports, loads, theory=t)) for t in ("shear", "timoshenko")
    )
    rate_of_twist = np.diff(free.at("m", [4.999, 5.001]).rx)[0] / 0.002
    close(rate_of_twist, -5 * section.timoshenko_compliance[3, 4], 1e-6)
    central, middle = section.source.central, restrained.at("m", 5)
    bimoments = (
        central.body.areas * central.omega_at(central.body) @ central.unrestrained_stress[:, 0]
    )
    about_axis = np.cross([0, *section.centroid - central.axis], [0, 0, 1])
    close(middle.B, bimoments @ [0, 0, 1, about_axis[0], -5, 0], 1e-4)
    close(np.diff(restrained.at("m", [4.999, 5.001]).rx)[0] / 0.002, rate_of_twist, 1e-4)
    close(restrained.displacements["B"].uz, free.displacements["B"].uz, 1e-3)


def test_a_laminated_i_buckles_as_its_rigidities_say():
    wide, narrow = Layup.of(CARBON, 1e-3, [0, 90, 90, 0]), Layup.of(CARBON, 1e-3, [0, 0])
    points = [[0, 0.1], [-0.04, 0.1], [0.04, 0.1], [0, 0], [-0.02, 0], [0.02, 0]]
    section = laminated.midline(
        points, [[1, 0, wide], [0, 2, wide], [3, 0, narrow], [4, 3, wide], [3, 5, wide]]
    )
    assert section.beta_y < -0.05
    loads = [{"node": "A", "moment": [0, 1, 0]}, {"node": "B", "moment": [0, -1, 0]}]
    result, lateral = sb.buckling(beam(section, 4, FORKS, loads)), np.pi**2 * section.EIz / 16
    root = np.sqrt(section.beta_y**2 / 4 + (section.GJ + np.pi**2 * section.ECw / 16) / lateral)
    close(
        [result.factors[0], result.reverse_factors[0]],
        lateral * (root + np.array([-1, 1]) * section.beta_y / 2),
        1e-2,
    )


def test_a_pretwisted_strip_untwists_under_tension():
    strip = shapes.rectangle(0.01, 0.1, material=STEEL)
    model = beam(
        strip,
        2,
        CANTILEVER,
        [{"node": "B", "force": [1e4, 0, 0]}],
        {"twist": 5},
        theory="timoshenko",
    )
    coupling = STEEL.E * (strip.Iy + strip.Iz - strip.J) * np.radians(5) / 2
    close(sb.static(model).displacements["B"].rx, -2 * 1e4 * coupling / (strip.EA * strip.GJ), 2e-3)


def test_blade_stations_interpolate_their_matrices():
    ends = [laminated.airfoil("naca0018", chord, SKEW, rtol=1e-2) for chord in (0.3, 0.25)]
    plain = [Section.from_timoshenko(end.timoshenko_stiffness, end.timoshenko_mass) for end in ends]
    loads = [{"node": "B", "force": [0, 0, 100]}]
    blade, given = (
        beam(own, 3, CANTILEVER, loads, {"axis": [0, 0]}, theory="timoshenko")
        for own in (ends, plain)
    )
    close(sb.modal(blade, modes=3).frequencies, sb.modal(given, modes=3).frequencies, 3e-3)
    static = sb.static(blade)
    assert static.worst_stresses["m"].x == 0
    assert len(static.to_meshio(solid=True).points)
    with pytest.raises(sb.InputError, match="blended sections has no geometry"):
        static.stresses("m", 1)


def test_layups_in_a_model_file():
    carbon = {key: value for key, value in vars(CARBON).items() if key != "strength"}
    corners = [[-0.0235, 0.0235], [0.0235, 0.0235], [0.0235, -0.0235], [-0.0235, -0.0235]]
    model = sb.Model(
        materials={"carbon": carbon | {"strength": {"Xt": 1, "Xc": 1, "Yt": 1, "Yc": 1, "S": 1}}},
        layups={
            "a": {"material": "carbon", "thickness": 1e-3, "angles": [20, -35, 0]},
            "b": {"plies": [["carbon", 1e-3, angle] for angle in (20, -35, 0)]},
        },
        sections={
            "shape": {"shape": "box", "h": 0.05, "b": 0.05, "layup": "a"},
            "walls": {"points": corners, "walls": [[n, (n + 1) % 4, "b"] for n in range(4)]},
            "wing": {
                "shape": "airfoil",
                "outline": "naca2412",
                "chord": 0.4,
                "skin": "a",
                "rtol": 0.02,
                "webs": [{"at": 0.3, "layup": "b"}],
            },
        },
    )
    first, second, wing = model.sections.values()
    assert scaled_difference(first.timoshenko_stiffness, second.timoshenko_stiffness) < 1e-3
    assert wing.centroid[0] < 0 < wing.centroid[1]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sb.Orthotropic(1, 10, 10, 1, 1, 1, 0.4, 0.4, 0.3), "not positive definite"),
        (lambda: sb.Anisotropic(-np.eye(6)), "not positive definite"),
        (lambda: Layup([(CARBON, 0, 45)]), "ply 1: thickness"),
        (lambda: laminated.box(0.005, 0.05, SKEW), "too thick for h"),
        (lambda: laminated.i(0.05, 0.05, {"top": SKEW}), "'web' is missing"),
        (lambda: laminated.airfoil("naca12", 1, SKEW), "naca2412"),
        (
            lambda: laminated.airfoil("naca0012", 1, [{"to": 0.5, "layup": SKEW}]),
            "reach the trailing edge",
        ),
        (lambda: laminated.tube(0.1, SKEW).solved_by("scalar"), "need the anisotropic method"),
        (
            lambda: Section.from_geometry(box(0, 0, 1, 1) | box(2, 0, 3, 1), CARBON).EA,
            "in one piece",
        ),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(sb.InputError, match=cause):
        make()
