"""Fifty combinations of five cases on a frame of 520 members, beside one of them."""

import numpy as np
from buildings import SECTION, WARPING, E, G, building
from timing import apart, best_of

CASES = {"dead": [0, 0, -9e3], "live": [0, 0, -6e3], "snow": [0, 0, -2e3]}
CASES |= {"east": [1e3, 0, 0], "north": [0, 1e3, 0]}


def ours(count):
    import skfem_beams as sb

    nodes, pairs, ground = building(4, 8)
    names = ["-".join(pair) for pair in pairs]
    factors = np.random.default_rng(0).uniform(0.5, 1.5, (count, len(CASES))).tolist()

    def solve():
        model = sb.Model(
            materials={"steel": {"E": E, "G": G}},
            sections={"s": SECTION | WARPING | {"material": "steel"}},
            nodes=nodes,
            members=[{"nodes": pair, "section": "s"} for pair in pairs],
            supports=[{"node": ground, "hold": "clamped"}],
            loads=[{"case": case, "member": names, "line_force": q} for case, q in CASES.items()],
            combinations={n: dict(zip(CASES, own, strict=True)) for n, own in enumerate(factors)},
        )
        results = sb.static(model, each=True)
        return [(own.reactions[ground[0]].Fz, own.at(names[0], 0).My) for own in results]

    return {"seconds": best_of(3, solve)[0]}


if __name__ == "__main__":
    one, fifty = (apart(ours, count)["seconds"] for count in (1, 50))
    print(f"50 combinations take {fifty / one:.1f} times as long as one ({one:.2f} s)")
