"""Two hundred sections on two processes, beside one."""

import time

import numpy as np
from timing import apart

import skfem_beams as sb


def ipe(h, tf):
    return sb.shapes.i(h, h / 2, 7.1, tf, 15, material=sb.Material(E=210e3, nu=0.3))


def ours(workers):
    from section_sweep import ipe  # by name, so that a worker finds it

    grid = {"h": np.linspace(200, 400, 20), "tf": np.linspace(9, 18, 10)}
    start = time.perf_counter()
    table = sb.sweep(ipe, grid, workers=workers)
    return {"seconds": time.perf_counter() - start, "table": table.to_csv()}


if __name__ == "__main__":
    one, two = apart(ours, 1), apart(ours, 2)
    print(
        f"one process {one['seconds']:.1f} s, two {two['seconds']:.1f} s: "
        f"{one['seconds'] / two['seconds']:.2f} times faster; "
        f"same table: {one['table'] == two['table']}"
    )
