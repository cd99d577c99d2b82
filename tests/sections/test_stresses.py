import numpy as np
import pytest
from building import STEEL, close, lopsided, midline_i
from shapely import box

import skfem_beams as sb
from skfem_beams import Material, Section, shapes

LOADS = {"N": 3.0, "Vy": -2.0, "Vz": 5.0, "Tsv": 0.02, "My": 0.4, "Mz": -0.3, "B": 0.01, "Tw": 0.1}
GRADED = Material(E=lambda y, z: 2 + 5 * z + 20 * y * y, G=lambda y, z: 1 + 3 * y)


@pytest.mark.parametrize(
    "section",
    [
        shapes.channel(0.2, 0.08, 0.006, 0.011, 0.013, material=STEEL).turned(25).moved(1, 2),
        shapes.box(0.2, 0.1, 0.01, material=STEEL)
        + Section.from_geometry(box(0, 0.1, 0.2, 0.12), Material(7e10, 0.33)),
        shapes.angle(0.2, 0.1, 0.03, 0.02, material=GRADED),
    ],
)
def test_stresses_integrate_back_to_their_resultants(section):
    warping = section.source.warping
    points = warping.points.reshape(2, -1).T + warping.domain.origin
    stress, area = section.stresses(at=points, **LOADS), warping.domain.basis.dx.ravel()
    (y, z), (ys, zs) = (points - section.centroid).T, (points - section.shear_centre).T
    normal = np.array([1 + 0 * y, z, -y, warping.omega.ravel()]) * stress.normal
    shear = [stress.shear_y, stress.shear_z, ys * stress.shear_z - zs * stress.shear_y]
    exact = [LOADS[name] for name in ("N", "My", "Mz", "B", "Vy", "Vz")] + [0.12]
    close(np.vstack([normal, shear]) @ area, exact, 1e-6)


def test_a_midline_has_the_textbook_stresses():
    h, b, tf, tw = 0.3, 0.15, 0.01, 0.007
    section = midline_i(h, b, tf, tw)
    first_moment = b * tf * h / 2 + tw * h * h / 8
    close(section.stresses(Vz=1, at=[0, h / 2]).shear_z, first_moment / (section.Iy * tw), 1e-9)
    close(np.abs(section.stresses(B=1).normal).max(), b * h / 4 / section.Cw, 1e-9)
    close(
        section.stresses(Tw=1, at=[1e-9 + tw, h]).shear,
        1.5 / (h * b * tf) * (1 - (2 * tw / b) ** 2),
        1e-6,
    )
    close(section.stresses(T=1).shear.max(), tf / section.J, 1e-9)


def test_a_closed_cell_with_a_branch_follows_bredt():
    points = [[0, 0], [2, 0], [2, 1], [0, 1], [3, 1]]
    walls = [[0, 1, 0.02], [1, 2, 0.01], [2, 3, 0.02], [3, 0, 0.01], [2, 4, 0.03]]
    section = Section.from_midline(points, walls, STEEL)
    bredt = 4 * 4 / (200 + 200)
    close(section.J, bredt + (4 * 0.02**3 + 2 * 0.01**3 + 0.03**3) / 3, 1e-10)
    close(section.stresses(T=1, at=[2, 0.5]).shear, bredt / section.J / (4 * 0.01), 1e-10)


def test_a_thin_solid_tends_to_its_midline():
    midline = Section.from_midline(
        [[1, 1], [0, 1], [0, -1], [0.5, -1]], [[i, i + 1, 0.004] for i in range(3)], STEEL
    )
    outline = [
        [1, 1.002],
        [-0.002, 1.002],
        [-0.002, -1.002],
        [0.5, -1.002],
        [0.5, -0.998],
        [0.002, -0.998],
        [0.002, 0.998],
        [1, 0.998],
    ]
    solid = Section.from_regions([{"outline": outline}], STEEL)
    for name in ("J", "Cw", "Ay", "Az", "Kw", "beta_y", "beta_z", "beta_w", "shear_centre"):
        close(solid.constants[name], midline.constants[name], 3e-3)


def test_a_heated_bimetal_is_in_equilibrium():
    """Timoshenko's strip with equal layers: the stress at the joint is E Δα T / 2."""
    layers = [
        {"outline": box(0, z, 1, z + 1), "material": Material(2, 0, alpha=a)}
        for z, a in ((0, 1), (1, 3))
    ]
    stress = Section.from_regions(layers).stresses(temperature=(5, 0, 0), at=[0.5, 1 - 1e-6])
    close(stress.normal, 10, 1e-4)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: lopsided().stresses(Mx=1), "unknown resultant"),
        (lambda: lopsided().stresses(N=1, at=[5, 5]), "outside the section"),
        (lambda: shapes.circle(1, material=STEEL).stresses(B=1), "does not warp"),
        (lambda: Section.from_constants(STEEL, A=1, Iy=1, Iz=1, J=1).stresses(N=1), "no geometry"),
        (lambda: Section.from_midline([[0, 0], [1, 0]], [[0, 2, 1]], STEEL), "numbered 0 to 1"),
        (lambda: shapes.i(0.3, 0.1, 0.2, 0.01, material=STEEL), "tw"),
        (lambda: Material(E=-1, nu=0.3), "E must be positive"),
    ],
)
def test_bad_input(ask, cause):
    with pytest.raises(sb.InputError, match=cause):
        ask()
