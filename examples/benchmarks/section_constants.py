"""All elastic and warping constants of an IPE 300, beside sectionproperties on the same mesh."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import apart, best_of

SIZES = {"h": 300, "b": 150, "tw": 7.1, "tf": 10.7, "r": 15}


def peer_geometry(area, accelerated, facets=16):
    if not accelerated:
        sys.modules["numba"] = sys.modules["pypardiso"] = None
    from sectionproperties.pre.library import i_section

    h, b, tw, tf, r = SIZES.values()
    return i_section(d=h, b=b, t_f=tf, t_w=tw, r=r, n_r=facets).create_mesh(area)


def peer_solve(geometry):
    from sectionproperties.analysis import Section

    section = Section(geometry)
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    return section


def peer(area, accelerated, path):
    peer_solve(peer_geometry(100, accelerated))  # compiles
    geometry = peer_geometry(area, accelerated)
    np.savez(path, points=geometry.mesh["vertices"], cells=geometry.mesh["triangles"])
    seconds, section = best_of(1 + accelerated, lambda: peer_solve(geometry))
    return {"seconds": seconds, "J": section.get_j(), "Cw": section.get_gamma()}


def ours(path, repeats=5):
    from skfem import MeshTri

    from skfem_beams import Material, Section

    points, cells = np.load(path).values()
    used, corners = np.unique(cells[:, :3], return_inverse=True)

    def solve():
        mesh = MeshTri(points[used].T.copy(), corners.reshape(-1, 3).T.copy())
        section = Section.from_mesh(mesh, Material(E=1, nu=0))
        return {"J": section.J, "Cw": section.Cw, "triangles": len(cells)}

    seconds, found = best_of(repeats, solve)
    return found | {"seconds": seconds}


def peer_mesh(area, path):
    mesh = peer_geometry(area, accelerated=False).mesh
    np.savez(path, points=mesh["vertices"], cells=mesh["triangles"])
    return {}


def ours_to_tolerance(rtol):
    from skfem_beams import Material, shapes

    seconds, J = best_of(3, lambda: shapes.i(**SIZES, material=Material(E=1, nu=0), rtol=rtol).J)
    return {"seconds": seconds, "J": J}


def peer_to_tolerance(accelerated, exact):
    """The cheapest of a ladder of meshes and fillet facets that reaches the tolerance."""
    peer_solve(peer_geometry(100, accelerated))
    ladder = [(area, facets) for area in (40, 20, 10, 5, 3, 2, 1) for facets in (16, 32, 48, 64)]
    ladder.sort(
        key=lambda rung: len(peer_geometry(rung[0], accelerated, rung[1]).mesh["triangles"])
    )
    for area, facets in ladder:
        seconds, section = best_of(
            1, lambda a=area, n=facets: peer_solve(peer_geometry(a, accelerated, n))
        )
        if abs(section.get_j() / exact - 1) < 1e-4:
            return {"seconds": seconds}
    return {"seconds": float("inf")}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "mesh.npz"))
        for area in (1.7, 0.425):
            plain, fast = (apart(peer, area, accelerated, path) for accelerated in (False, True))
            own = apart(ours, path)
            difference = max(abs(own[key] / plain[key] - 1) for key in ("J", "Cw"))
            print(
                f"{own['triangles']} triangles: {own['seconds']:.3f} s, "
                f"{plain['seconds'] / own['seconds']:.0f} times faster than plain and "
                f"{fast['seconds'] / own['seconds']:.0f} times than with numba and pypardiso; "
                f"J and Cw differ by {difference:.0e}"
            )
        apart(peer_mesh, 0.0425, path)
        large = apart(ours, path, 2)
        print(
            f"{large['triangles']} triangles: {large['seconds'] / own['seconds']:.1f} times as "
            f"long, in {large['megabytes']:.0f} MB"
        )
    exact = apart(ours_to_tolerance, 1e-6)["J"]
    own = apart(ours_to_tolerance, 1e-3)
    plain, fast = (
        apart(peer_to_tolerance, accelerated, exact)["seconds"] for accelerated in (False, True)
    )
    print(
        f"J to 1e-4 from the drawing: {own['seconds']:.2f} s (error {own['J'] / exact - 1:.0e}); "
        f"sectionproperties {plain:.1f} s plain, {fast:.1f} s accelerated"
    )
