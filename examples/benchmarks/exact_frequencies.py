"""Twenty frequencies of one member by the exact element, beside the default at its tolerance."""

from timing import apart, best_of


def ours(element):
    import numpy as np

    import skfem_beams as sb

    steel = sb.Material(E=210e9, nu=0.3, rho=7850)
    points = [[0.09, 0.1], [0, 0.1], [0, -0.1], [0.05, -0.1]]
    section = sb.Section.from_midline(points, [[n, n + 1, 0.006] for n in range(3)], steel)

    def solve():
        model = sb.Model(
            options={"element": element},
            nodes={"A": [0, 0, 0], "B": [4, 0, 0]},
            members=[{"nodes": ["A", "B"], "section": section}],
            supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
        )
        return sb.modal(model, modes=20).frequencies

    seconds, found = best_of(3, solve)
    axial = np.arange(1, 20, 2) * np.sqrt(steel.E / steel.rho) / 16
    analytic = np.sort([*sb.fork_frequencies(section, 4, 20), *axial])[:20]
    return {"seconds": seconds, "error": np.abs(found / analytic - 1).max()}


if __name__ == "__main__":
    default, exact = apart(ours, "thin-walled"), apart(ours, "exact")
    print(
        f"exact {exact['seconds']:.2f} s to {exact['error']:.0e}, "
        f"default {default['seconds']:.2f} s "
        f"to {default['error']:.0e}: {exact['seconds'] / default['seconds']:.1f} times"
    )
