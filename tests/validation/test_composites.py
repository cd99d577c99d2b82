"""6×6 stiffnesses of Otero, Ponta and Jacovkis and of public benchmarks.

The values are recomputed on fine meshes: the paper's eq. 48 lacks a term, and the benchmarks were
published for coarse ones.
"""

import numpy as np
import pytest
import shapely
from building import published

import skfem_beams as sb
from skfem_beams import Layup, Section, laminated

CASES = published("composites")
MATERIALS = {
    name: (sb.Material if hasattr(own, "E") else sb.Orthotropic)(**vars(own))
    for name, own in published("composite_materials").items()
}


def disc(radius, y=0.0):
    return shapely.Point(y, 0).buffer(radius, quad_segs=1024)


def of_layups(case, material, rtol):
    def layup(angles, thickness):
        return Layup.of(material, thickness / len(angles), angles)

    if case.shape == "tube":
        return laminated.tube(
            2 * case.r_outer, layup(case.plies, case.r_outer - case.r_inner), rtol=rtol
        )
    if case.shape == "box":
        walls = {
            side: layup(getattr(case, side), case.wall)
            for side in ("top", "right", "bottom", "left")
        }
        return laminated.box(case.height, case.width, walls, rtol=rtol)
    # The paper lists the plies of the I against their normals.
    walls = {side: layup(getattr(case, side)[::-1], case.wall) for side in ("top", "web", "bottom")}
    return laminated.i(case.height, case.width, walls, rtol=rtol)


def regions_of(case, materials):
    if case.shape == "rectangle":
        edges, top = np.linspace(-0.5, 0.5, len(materials) + 1) * case.width, case.height / 2
        angle = {"ply_angle": case.theta3} if hasattr(case, "theta3") else {}
        for number, material in enumerate(materials):
            yield {
                "outline": shapely.box(edges[number], -top, edges[number + 1], top),
                "material": material,
            } | angle
    elif case.shape == "union":
        yield from ({"outline": shapely.box(a, c, b, d)} for a, b, c, d in case.rectangles)
    elif case.shape == "tube":
        ring = disc(case.r_outer) - disc(case.r_inner)
        yield {"outline": ring & shapely.box(-1, -1, 0, 1) if hasattr(case, "arc") else ring}
    else:
        radii = np.linspace(case.r_inner, case.r_outer, 3)
        for ply, side in np.ndindex(2, 2):
            sign, (inner, outer) = 1 - 2 * side, radii[ply : ply + 2]
            flat = shapely.box(-1, sign * inner, 1, sign * outer)
            yield {"outline": flat, "ply_angle": case.straight[ply], "plane_angle": 180 * side}
            yield {
                "outline": (disc(outer, sign) - disc(inner, sign))
                & shapely.box(sign, -1, 2 * sign, 1),
                "ply_angle": case.curved[ply],
                "plane_angle": lambda y, z, centre=sign: np.degrees(np.arctan2(z, y - centre)) - 90,
            }


@pytest.mark.parametrize("name", CASES)
def test_stiffness(name):
    case = CASES[name]
    materials = [MATERIALS[own] for own in case.materials]
    if case.shape in ("box", "I") or hasattr(case, "plies"):
        section = of_layups(case, materials[0], case.rtol)
    else:
        section = Section.from_regions(
            list(regions_of(case, materials)), materials[0], rtol=case.rtol
        )
    section = section.solved_by("anisotropic").curved(case.K, axis=(0, 0))
    found, exact = section.timoshenko_stiffness, np.zeros((6, 6))
    for key, value in case.recomputed.items():
        row, column = int(key[1]) - 1, int(key[2]) - 1
        exact[row, column] = exact[column, row] = value
    scale = np.sqrt(np.outer(np.diag(exact), np.diag(exact)))
    assert np.abs((found - exact) / scale).max() <= case.rtol
    if case.coupling_rtol:
        assert np.abs(found[exact != 0] / exact[exact != 0] - 1).max() <= case.coupling_rtol
    assert [note[:25] for note in section.warnings] == ["the 6×6 of this curved op"] * (
        name == "I3"
    )
