"""The first buckling factor of members whose section deforms, beside bricks in CalculiX.

Times are CPU seconds on one thread. Ours run from the drawing, and include the refinement that
estimates the error. CalculiX's are those of the program alone, on a coarse mesh that is known to be
within 1 %, with the load already scaled to just under the critical one.
"""

import resource
import sys
import time
from typing import Any

import calculix
from timing import apart

STEEL = calculix.Material((210e9, 0.3), 7850)
CONVERGED = {"column": 1.1361, "girder": 1.1431}
"""The factors that CalculiX gives on fine meshes."""
LENGTHS = {"column": 1.5, "girder": 5.0}
THRUST, LINE_LOAD = 100e3, 150e3


def column_bricks(size: float = 0.022, along: int = 63, least: int = 1) -> calculix.Member:
    """A clamped lipped channel 150 x 60 x 15 x 2 in compression."""
    web = ((0, 0.002), (0.002, 0.148))
    flanges = [((0, 0.06), z) for z in ((0, 0.002), (0.148, 0.15))]
    lips = [((0.058, 0.06), z) for z in ((0.002, 0.015), (0.135, 0.148))]
    parts = [(y, z, STEEL) for y, z in (web, *flanges, *lips)]
    length = LENGTHS["column"]
    section = calculix.rectangles(parts, size, least=least)
    member = calculix.Member(section, calculix.divided([0, length], length / along))
    member.hold(0, calculix.CLAMPED)
    member.hold(length, [*calculix.FORK, "plane"])
    member.load(length, [-THRUST, 0, 0, 0, 0, 0])
    return member


def girder_bricks(size: float = 0.12, along: int = 42, least: int = 1) -> calculix.Member:
    """A girder 1000 x 300 x 6 x 20 on forks, with a line load on its top."""
    web = ((-0.003, 0.003), (-0.48, 0.48))
    flanges = [((-0.15, 0.15), z) for z in ((-0.5, -0.48), (0.48, 0.5))]
    length = LENGTHS["girder"]
    section = calculix.rectangles([(y, z, STEEL) for y, z in (web, *flanges)], size, least=least)
    member = calculix.Member(section, calculix.divided([0, length], length / along))
    member.hold(0, [*calculix.FORK, "ux"])
    member.hold(length, calculix.FORK)
    member.load_along([0, 0, -LINE_LOAD], at=(0, 0.5), reach=0.02)
    return member


def tables(name: str, length: float) -> dict[str, Any]:
    """The same member as a model."""
    if name == "column":
        section = {"shape": "lipped_channel", "h": 0.15, "b": 0.06, "c": 0.015, "t": 0.002}
        holds = ["clamped", ["uy", "uz", "rx", "ry", "rz", "warp"]]
        load = {"node": "B", "force": [-THRUST, 0, 0]}
    else:
        section = {"shape": "i", "h": 1.0, "b": 0.3, "tw": 0.006, "tf": 0.02}
        holds = [["fork", "ux"], "fork"]
        load = {"member": "beam", "line_force": [0, 0, -LINE_LOAD], "at": "top"}
    return {
        "options": {"theory": "deformable"},
        "materials": {"steel": dict(zip(("E", "nu"), STEEL.elastic, strict=True))},
        "sections": {"main": section | {"material": "steel"}},
        "nodes": {"A": [0, 0, 0], "B": [length, 0, 0]},
        "members": [{"name": "beam", "nodes": ["A", "B"], "section": "main"}],
        "supports": [{"node": node, "hold": hold} for node, hold in zip("AB", holds, strict=True)],
        "loads": [load],
    }


def ours(name: str, length: float) -> dict[str, float]:
    """Our factor and time."""
    from skfem_beams import Model, buckling

    # A stub with a rigid section loads the modules that are imported on first use.
    stub = {"shape": "rectangle", "h": 0.1, "b": 0.05, "material": "steel"}
    buckling(Model(**tables("column", 3.0) | {"options": {}, "sections": {"main": stub}}), modes=1)
    start = time.process_time()
    factor = buckling(Model(**tables(name, length)), modes=1).factors[0]
    return {"seconds": time.process_time() - start, "factor": float(factor)}


def theirs(name: str) -> dict[str, Any]:
    """CalculiX's factor, time, peak memory and mesh."""
    member = {"column": column_bricks, "girder": girder_bricks}[name]()
    (factor,) = member.factors(0.95 * CONVERGED[name], tolerance=0.01)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return {
        "seconds": used.ru_utime + used.ru_stime,
        "factor": factor,
        "ccx_megabytes": used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        "mesh": member.mesh,
    }


if __name__ == "__main__":
    for name, length in LENGTHS.items():
        own, peer = apart(ours, name, length), apart(theirs, name)
        print(
            f"{name}, whose converged factor is {CONVERGED[name]}:\n"
            f"  skfem-beams: {own['factor']:.4f} in {own['seconds']:.2f} s "
            f"and {own['megabytes']:.0f} MB\n"
            f"  CalculiX, {peer['mesh']} bricks: {peer['factor']:.4f} in {peer['seconds']:.2f} s "
            f"and {peer['ccx_megabytes']:.0f} MB\n"
            f"  CalculiX's time over ours: {peer['seconds'] / own['seconds']:.2f}",
            flush=True,
        )
    own = apart(ours, "column", 10 * LENGTHS["column"])
    print(
        f"column, ten times as long: {own['factor']:.4f} in {own['seconds']:.2f} s "
        f"and {own['megabytes']:.0f} MB"
    )
