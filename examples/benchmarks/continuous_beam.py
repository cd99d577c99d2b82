"""The cost of a continuous beam grows in step with its spans."""

from timing import apart, best_of


def ours(spans):
    import skfem_beams as sb

    steel = sb.Material(E=210e9, nu=0.3)
    section = sb.Section.from_constants(steel, A=5e-3, Iy=8e-5, Iz=6e-6, J=2e-7, Cw=1.2e-7, Az=2e-3)

    def solve():
        model = sb.Model(
            nodes={n: [5.0 * n, 0, 0] for n in range(spans + 1)},
            members=[
                {"nodes": [n, n + 1], "section": section, "group": "all"} for n in range(spans)
            ],
            supports=[{"node": 0, "hold": "ux"}, {"node": list(range(spans + 1)), "hold": "fork"}],
            loads=[{"member": "all", "line_force": [0, 0, -1e3]}],
        )
        return sb.static(model).reactions[spans // 2].Fz

    seconds, reaction = best_of(3, solve)
    return {"seconds": seconds, "reaction": reaction}


if __name__ == "__main__":
    short, long = apart(ours, 1000), apart(ours, 10_000)
    print(
        f"1,000 spans {short['seconds']:.2f} s, 10,000 spans {long['seconds']:.2f} s: "
        f"{long['seconds'] / short['seconds']:.1f} times; reaction {long['reaction']:.6f}"
    )
