"""Guerra Fontana's worked trusses and beams, recomputed by the direct stiffness method."""

from itertools import pairwise

import numpy as np
import pytest
from building import close, constants, published

import skfem_beams as sb

CASES = published("guerra_fontana")


@pytest.mark.parametrize("pinned", [{"truss": True}, {"releases": {"start": "rz", "end": "rz"}}])
@pytest.mark.parametrize("name", [name for name in CASES if hasattr(CASES[name], "bars")])
def test_truss(name, pinned):
    case = CASES[name]
    section = constants(A=case.EA, Iz=case.EA)
    model = sb.Model(
        options={"plane": "xy"},
        nodes={node: [*point, 0] for node, point in case.nodes.items()},
        members=[
            {"name": bar, "nodes": list(bar), "section": section} | pinned for bar in case.bars
        ],
        supports=[
            {"node": node, "hold": "ux", "axes": {"x": [*direction, 0]}}
            for node, directions in case.supports.items()
            for direction in directions
        ],
        loads=[{"node": node, "force": [*force, 0]} for node, force in case.loads.items()],
    )
    result = sb.static(model)
    found = {
        "displacement": lambda node: [result.displacements[node][key] for key in ("ux", "uy")],
        "reaction": lambda node: [result.reactions[node][key] for key in ("Fx", "Fy")],
        "force": lambda bar: result.members[bar].N[0],
    }
    for kind in found.keys() & case.recomputed.keys():
        exact = case.recomputed[kind]
        close(list(map(found[kind], exact)), list(exact.values()), 1e-9, floor=1e-9)


@pytest.mark.parametrize("division", [{}, {"divisions": 1}])
@pytest.mark.parametrize("name", [name for name in CASES if hasattr(CASES[name], "EI")])
def test_beam(name, division):
    case = CASES[name]
    pins, clamps, hinges = (getattr(case, key, []) for key in ("pins", "clamps", "hinges"))
    cuts = sorted({0, case.length, *pins, *clamps, *hinges})

    def on_span(x):
        start = max(cut for cut in cuts[:-1] if cut <= x)
        return {"member": start, "position": x - start}

    loads = [on_span(x) | {"force": [0, 0, -P]} for x, P in getattr(case, "forces", [])]
    loads += [on_span(x) | {"moment": [0, M, 0]} for x, M in getattr(case, "couples", [])]
    loads += [
        {"member": 0, "span": [a, b], "line_force": [0, 0, -q]}
        for a, b, q in getattr(case, "uniform", [])
    ]
    section = constants(Iy=case.EI)
    members = [
        {
            "name": a,
            "nodes": [a, b],
            "section": section,
            "releases": {"start": ["ry"] * (a in hinges)},
        }
        for a, b in pairwise(cuts)
    ]
    supports = [{"node": x, "hold": "pinned"} for x in pins]
    supports += [{"node": x, "hold": "clamped"} for x in clamps]
    model = sb.Model(
        options={"plane": "xz"},
        nodes={x: [x, 0, 0] for x in cuts},
        members=[member | division for member in members],
        supports=supports,
        loads=loads,
    )
    result = sb.static(model)
    found = {
        "deflection": lambda x: -result.at(*on_span(x).values()).uz,
        "moment": lambda x: -result.at(*on_span(x).values()).My,
        "reaction": lambda x: result.reactions[x].Fz,
    }
    for kind, exact in case.recomputed.items():
        close(np.array([found[kind](x) for x in getattr(case, f"{kind}_at")]), exact, 1e-9)
