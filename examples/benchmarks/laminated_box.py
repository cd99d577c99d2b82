"""The whole analysis of a laminated box, beside one sparse factorisation of its main matrix."""

import numpy as np
from timing import apart, best_of

PLIES, WALL, SIZE = [30, 0, -30, 0], 4e-3, 0.05


def mesh(along, across):
    """Nine-node cells, `along` each wall and `across` each ply, with a subdomain for each ply."""
    from skfem import MeshQuad

    around, levels = np.meshgrid(np.arange(4 * along), np.arange(4 * across + 1), indexing="ij")
    side, step = np.divmod(around, along)
    points = (
        (2 * step / along - 1 + 1j)
        * (-1j) ** side
        * (SIZE / 2 - WALL + WALL * levels / (4 * across))
    )
    number = np.arange(points.size).reshape(points.shape)
    following = np.roll(number, -1, axis=0)
    cells = np.array([number[:, :-1], following[:, :-1], following[:, 1:], number[:, 1:]]).reshape(
        4, -1
    )
    ply = (4 * side + levels // across)[:, :-1].ravel()
    subdomains = {str(label): np.flatnonzero(ply == label) for label in range(16)}
    return MeshQuad(np.array([points.real.ravel(), points.imag.ravel()]), cells).with_subdomains(
        subdomains
    )


def ours(along, across):
    from scipy.sparse.linalg import splu

    import skfem_beams as sb

    carbon = sb.Orthotropic(143.82e9, 9.9187e9, 9.9187e9, *[6.0769e9] * 3, *[0.42] * 3, rho=1600)
    plies = {
        str(label): sb.Ply(carbon, PLIES[label % 4], -90 * (label // 4)) for label in range(16)
    }
    cells = mesh(along, across)

    def solve():
        section = sb.Section.from_mesh(cells, plies)
        return section.timoshenko_stiffness, section.source.central

    seconds, (_, central) = best_of(4, solve)
    matrix = central.body.matrix(central.space.size)[central.free][:, central.free].tocsc()
    options = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0,
        "options": {"SymmetricMode": True},
    }
    factorising = best_of(4, lambda: splu(matrix, **options).shape)[0]
    return {"seconds": seconds, "splu": factorising, "nodes": central.space.size}


if __name__ == "__main__":
    for along, across in ((76, 4), (154, 8)):
        own = apart(ours, along, across)
        print(
            f"{own['nodes']} nodes: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB, "
            f"{own['seconds'] / own['splu']:.1f} times one splu ({own['splu']:.2f} s)"
        )
