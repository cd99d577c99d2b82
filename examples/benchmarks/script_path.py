"""A frame of 10,000 elements, through a Basis and the forms and through a Model.

Each builds the mesh, assembles the stiffness and a line load, and solves.
"""

import numpy as np
from timing import apart, best_of

import skfem_beams as sb

BAYS, STOREYS, HALVINGS = 4, 10, 4  # 650 members of 16 elements


def section():
    steel = sb.Material(E=210e9, nu=0.3)
    return sb.Section.from_constants(steel, A=8e-3, Iy=2e-4, Iz=5e-5, J=1e-6, Ay=4e-3, Az=3e-3)


def grid():
    numbers = np.arange((BAYS + 1) ** 2 * (STOREYS + 1)).reshape(BAYS + 1, BAYS + 1, -1)
    points = np.indices(numbers.shape).reshape(3, -1) * [[6.0], [6.0], [3.5]]
    pairs = [
        (numbers[:, :, :-1], numbers[:, :, 1:]),
        (numbers[:-1, :, 1:], numbers[1:, :, 1:]),
        (numbers[:, :-1, 1:], numbers[:, 1:, 1:]),
    ]
    return points, np.hstack([[start.ravel(), end.ravel()] for start, end in pairs])


def by_forms():
    from skfem import Basis, condense, solve

    points, lines = grid()

    def work():
        mesh = sb.MeshFrame(points, lines).refined(HALVINGS)
        basis = Basis(mesh, sb.ElementLineThinWalled(section()))
        K = sb.forms.stiffness().assemble(basis)
        f = sb.forms.line_load(force=(200, 0, -1e3)).assemble(basis)
        u = solve(*condense(K, f, D=basis.get_dofs(lambda x: x[2] == 0)))
        return u[basis.nodal_dofs[0, points.shape[1] - 1]]

    return dict(zip(("seconds", "sway"), best_of(5, work), strict=True))


def by_model():
    points, lines = grid()

    def work():
        keys = {"section": section(), "divisions": 2**HALVINGS, "group": "all"}
        model = sb.Model(
            nodes={str(node): point for node, point in enumerate(points.T)},
            members=[{"nodes": list(map(str, ends))} | keys for ends in lines.T],
            supports=[{"node": list(map(str, np.flatnonzero(points[2] == 0))), "hold": "clamped"}],
            loads=[{"member": "all", "line_force": [200, 0, -1e3]}],
        )
        return sb.static(model).displacements[str(points.shape[1] - 1)].ux

    return dict(zip(("seconds", "sway"), best_of(5, work), strict=True))


if __name__ == "__main__":
    script, model = apart(by_forms), apart(by_model)
    for name, found in (("Basis and forms", script), ("Model", model)):
        print(
            f"{name:16}{found['seconds']:6.2f} s{found['megabytes']:6.0f} MB  {found['sway']:.9g}"
        )
    print(f"ratio {script['seconds'] / model['seconds']:.2f}")
