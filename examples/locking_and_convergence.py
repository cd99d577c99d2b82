"""Locking of the linear element, and convergence in the element's size and in its degree."""

import skfem_beams as sb

steel = sb.Material(E=210e9, nu=0.3, rho=7850)
points = [[0.08, 0.1], [0, 0.1], [0, -0.1], [0.08, -0.1]]
channel = sb.Section.from_midline(points, [[n, n + 1, 0.008] for n in range(3)], steel)
modal = [{"type": "modal", "modes": 2}]


def beam(length):
    return sb.Model(
        nodes={"A": [0, 0, 0], "B": [length, 0, 0]},
        members=[{"nodes": ["A", "B"], "section": channel}],
        supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    )


print("Locking: the error of the first two frequencies with 8 elements")
for length in (1, 4, 16):
    table = sb.compare(
        beam(length), modal, elements=["linear", "linear-reduced", "thin-walled"], divisions=[8]
    )
    print(
        f"L/h = {length / 0.2:3g}:",
        *(f"{row['element']} {row['error']:.1e}" for row in table),
        sep="   ",
    )

print("\nConvergence: the error and its order in h, for each number of interior functions")
table = sb.compare(
    beam(1), modal, divisions=[1, 2, 4, 8], enrichments=[0, 1, 2, 3], reference={"element": "exact"}
)
for row in table:
    order = f"order {row['order']:.1f}" if "order" in row else ""
    print(
        f"{row['enrichment']} functions, {row['divisions']} elements: {row['error']:.1e}  {order}"
    )
table.plot().savefig("convergence.png")
