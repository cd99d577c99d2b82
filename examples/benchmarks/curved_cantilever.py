"""The 45° bend of Bathe and Bolourchi, with its tip right to 1e-4, beside OpenSeesPy.

Each program gets the cheapest mesh and number of steps that meet the tolerance. OpenSees's
corotational beam has no shear strain, so each is judged against its own converged model. The two
are then timed in turns, so that a busy moment of the machine favours neither.
"""

from functools import partial
from itertools import product

import numpy as np
from timing import apart, best_of

RADIUS, LOAD, EA, GA, EI = 100.0, 600.0, 1e7, 4166670.0, 833300.0
WITH_SHEAR = [-23.5613, -13.60502, 53.47611]  # by shooting on the rod's equations


def point(share):
    return [RADIUS * np.sin(share * np.pi / 4), RADIUS * (1 - np.cos(share * np.pi / 4)), 0.0]


def our_tip(enrichment, steps, shear=GA):
    import skfem_beams as sb

    section = sb.Section.from_timoshenko(np.diag([EA, shear, shear, EI, EI, EI]))
    mesh = {} if enrichment is None else {"divisions": 1, "enrichment": enrichment}
    model = sb.Model(
        options={"shear_model": "haringx"},
        nodes={"A": point(0), "B": point(1)},
        members=[{"nodes": ["A", "B"], "through": point(0.5), "section": section} | mesh],
        supports=[{"node": "A", "hold": "clamped"}],
        loads=[{"node": "B", "force": [0, 0, LOAD]}],
    )
    return list(sb.nonlinear(model, steps=steps).displacements["B"].values())[:3]


def their_tip(elements, steps):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Corotational", 1, 0, 0, 1)
    for node in range(elements + 1):
        ops.node(node, *point(node / elements))
    for n in range(elements):
        ops.element("elasticBeamColumn", n, n, n + 1, EA, 1.0, 1.0, EI, EI, EI, 1)
    ops.fix(0, *[1] * 6)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(elements, 0, 0, LOAD, 0, 0, 0)
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-3, 40)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    return [np.nan] * 3 if ops.analyze(steps) else ops.nodeDisp(elements)[:3]


def cheapest(tip, choices, exact):
    def error(choice):
        return np.abs(np.divide(tip(*choice), exact) - 1).max()

    good = [choice for choice in choices if error(choice) <= 1e-4]
    choice = min(good * 3, key=lambda own: best_of(3, partial(tip, *own))[0])
    return {"choice": choice, "error": error(choice)}


def ours():
    found = cheapest(our_tip, product(range(6), (1, 2, 3)), WITH_SHEAR)
    refined = best_of(3, partial(our_tip, None, 1))[0]
    return found | {"refined": refined, "rigid_shear": our_tip(10, 1, 1e14)}


def theirs(exact):
    return cheapest(
        their_tip, product((16, 24, 32, 40, 48, 64, 80, 100), (2, 3, 4, 6, 8, 12, 20, 40)), exact
    )


def in_turns(our_choice, their_choice):
    runs = partial(our_tip, *our_choice), partial(their_tip, *their_choice)
    return {
        "seconds": np.min([[best_of(3, run)[0] for run in runs] for _ in range(30)], 0).tolist()
    }


if __name__ == "__main__":
    own = apart(ours)
    peer = apart(theirs, own["rigid_shear"])
    own["seconds"], peer["seconds"] = apart(in_turns, own["choice"], peer["choice"])["seconds"]
    for name, found, keys in (("skfem-beams", own, "enrichment"), ("OpenSeesPy", peer, "elements")):
        print(
            f"{name}: {found['seconds']:.4f} s, error {found['error']:.1e}, "
            f"with ({keys}, steps) = {found['choice']}"
        )
    print(f"OpenSeesPy takes {peer['seconds'] / own['seconds']:.2f} times as long (target: 3)")
    print(f"refined automatically to 1e-5, skfem-beams takes {own['refined']:.3f} s")
