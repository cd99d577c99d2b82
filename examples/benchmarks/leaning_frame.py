"""Large displacements of a frame of 320 members, beside OpenSeesPy's corotational beam.

Each program has the coarsest mesh whose sway is within `TOLERANCE` of the converged one.
"""

from buildings import in_opensees, tables
from timing import apart, beside, whole

BAYS, STOREYS, STEPS, TOLERANCE = 3, 8, 10, 1e-4
LOAD, TOP = [2e4, 1e4, -2.5e5], "3,3,8"


def ours(divisions, enrichment):
    import skfem_beams as sb

    model = sb.Model(**tables(BAYS, STOREYS, divisions=None, load=LOAD))
    model = model.divided(divisions, enrichment) if divisions else model
    moved = sb.nonlinear(model, steps=STEPS).displacements[TOP]
    return {"sway": [moved.ux, moved.uy]}


def theirs(divisions):
    import openseespy.opensees as ops

    tags = in_opensees(BAYS, STOREYS, divisions, LOAD, "Corotational")
    ops.test("NormDispIncr", 1e-6, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / STEPS)
    ops.analyze(STEPS)
    return {"sway": ops.nodeDisp(tags[TOP])[:2]}


def coarsest(function, meshes, exact):
    for mesh in meshes:
        sway = apart(function, *mesh)["sway"]
        error = max(abs(own / other - 1) for own, other in zip(sway, exact, strict=True))
        if error < TOLERANCE:
            break
    print(f"{function.__name__} {mesh}: error {error:.0e}")
    return whole("-c", f"from leaning_frame import *; {function.__name__}(*{mesh})", repeats=2)


if __name__ == "__main__":
    own = coarsest(ours, [(1, 0), (1, 1), (1, 2)], apart(ours, 1, 4)["sway"])
    # The peer's error falls with the square of its elements' length.
    coarse, fine = (apart(theirs, divisions)["sway"] for divisions in (8, 16))
    exact = [(4 * second - first) / 3 for first, second in zip(coarse, fine, strict=True)]
    peer = coarsest(theirs, [(count,) for count in (4, 8, 12, 16, 24, 32, 48)], exact)
    beside("large displacements", own, peer, "OpenSeesPy")
    found = whole("-c", "from leaning_frame import *; ours(None, None)")
    print(f"refined to 1e-5 by itself: {found['seconds']:.1f} s in {found['megabytes']:.0f} MB")
