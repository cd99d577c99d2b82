"""The energy theorems, on Guerra Fontana's examples and on random frames."""

import numpy as np
import pytest
from building import CANTILEVER, CLAMPS, FORKS, beam, close, constants, published, random_frame
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import skfem_beams as sb

CASES = published("guerra_fontana")
SPAN = beam(constants(Iy=1), 1, FORKS, [{"member": "m", "line_force": [0, 0, -1]}], plane="xz")
seeds, few = st.integers(0, 10**6), settings(max_examples=4)


def truss(name):
    case = CASES[name]
    return sb.Model(
        options={"plane": "xy"},
        nodes={node: [*point, 0] for node, point in case.nodes.items()},
        members=[
            {"name": b, "nodes": list(b), "section": constants(A=case.EA), "truss": True}
            for b in case.bars
        ],
        supports=[
            {"node": n, "hold": "ux", "axes": {"x": [*way, 0]}}
            for n, ways in case.supports.items()
            for way in ways
        ],
        loads=[{"node": node, "force": [*force, 0]} for node, force in case.loads.items()],
    )


def everything(seed, **options):
    """A random frame that also has springs, heat, a misfit, a settlement and its own weight."""
    tables = random_frame(seed)
    tables["supports"] += [
        {"node": "F", "springs": {"ux": 1e5}},
        {"member": "CF", "springs": {"uy": 1e4}},
        {"node": "B", "displacement": {"uz": -2e-4}},
    ]
    tables["loads"] += [
        {"member": "EF", "temperature": {"uniform": 3, "dz": 10}},
        {"member": "AE", "lack_of_fit": 1e-4},
        {"gravity": [0, 0, -9.81]},
    ]
    return tables | {"options": options}


def test_energy_by_action():
    section = constants(A=2, Iy=3, J=5, Az=7)
    loads = [{"node": "B", "force": [1, 0, 1], "moment": [1, 0, 0]}]
    result = sb.static(beam(section, 2, CANTILEVER, loads))
    close(
        list(result.energy.members["m"].values()), [1 / 2, 1 / 7, 1 / 5, 4 / 9, 0, 0], 1e-12, 1e-14
    )
    close(sb.static(SPAN.divided(1)).energy.total, 1 / 240, 1e-12)
    modal = sb.modal(SPAN, modes=1)
    close(modal.modes[0].energy.total, (2 * np.pi * modal.frequencies[0]) ** 2 / 2, 1e-10)


@few
@given(seeds)
def test_contributions_add_up(seed):
    model = sb.Model(**everything(seed)).divided(2, 2)
    static = sb.static(model)
    assert max(static.residuals.values()) < 1e-12
    for dof, other in (("uz", None), ("rx", None), ("ux", "D")):
        found = sb.contributions(model, node="F", dof=dof, relative_to=other)
        parts = [found.springs, found.temperature, found.lack_of_fit, found.settlement]
        assert all(parts)
        total = sum(parts) + sum(sum(own.values()) for own in found.members.values())
        exact = static.displacements["F"][dof] - (static.displacements[other][dof] if other else 0)
        close([total, found.total], exact, 1e-9)


def test_the_unit_load_sum_of_a_warren_truss():
    found, forces = (
        sb.contributions(truss("warren_truss"), node="C", dof="uy"),
        CASES["warren_truss"].recomputed["force"],
    )
    close([found.total, found.members["BD"].N], [-0.731617191937, forces["BD"] * 400 / 8.4e6], 1e-9)


@few
@given(seeds)
def test_the_force_method_equals_the_stiffness_method(seed):
    model = sb.Model(**everything(seed, rtol=1e-10))
    redundants = [
        {"node": "B", "quantity": "Fz"},
        {"member": "AE", "quantity": "N"},
        {"member": "FD", "x": 0.7, "quantity": ["My", "T"]},
    ]
    static = sb.static(model)
    exact = [
        static.reactions["B"].Fz,
        static.members["AE"].N[0],
        static.at("FD", 0.7).My,
        static.at("FD", 0.7).T,
    ]
    close(sb.force_method(model, redundants=redundants).redundants, exact, 1e-9, 1e-11)


def test_redundants_of_the_worked_examples():
    close(
        sb.force_method(
            truss("redundant_bracket"), redundants=[{"member": "DF", "quantity": "N"}]
        ).redundants,
        [1209.43321876],
        1e-9,
    )
    propped = SPAN.replaced(supports=[*CANTILEVER, {"node": "B", "hold": "uz"}])
    found = sb.force_method(propped, redundants=[{"node": "B", "quantity": "Fz"}])
    close(
        [found.flexibility[0, 0], found.gaps[0], found.redundants[0]], [1 / 3, -1 / 8, 3 / 8], 1e-10
    )
    with pytest.raises(sb.AnalysisError, match="leaves a mechanism"):
        sb.force_method(SPAN, redundants=[{"node": "B", "quantity": "Fz"}])


@few
@given(seeds, st.sampled_from(["N", "Vy", "T", "Mz", "B", "uz"]))
def test_influence_lines_equal_a_moved_load(seed, name):
    tables = everything(seed, rtol=1e-8)
    tables["supports"].pop()
    load = {"force": [0.3, -0.2, -1], "at": [0.02, 0.1]}
    subjects = [
        {"member": "EF", "x": 1.5, "quantity": name},
        {"node": "A", "quantity": "My"},
        {"node": "F", "quantity": "Fx"},
    ]
    lines = [sb.influence(sb.Model(**tables), path=["FD", "EF"], **load, **own) for own in subjects]
    for member, x in (("FD", 1.0), ("EF", 0.9), ("EF", 2.2)):
        static = sb.static(
            sb.Model(**tables | {"loads": [load | {"member": member, "position": x}]})
        )
        position = lines[0].route.starts[1 + (member == "EF")] - x  # the path runs from D to E
        exact = [static.at("EF", 1.5)[name], static.reactions["A"].My, static.reactions["F"].Fx]
        close([line.at(position) for line in lines], exact, 1e-6)


def test_influence_tables_of_a_simple_span():
    """Slope, deflection, and the area under it, for a force or a couple at a."""
    a = np.linspace(0, 1, 11)
    for s in (0.1, 0.45, 0.9):
        b, m = 1 - a, np.maximum(s - a, 0)
        tables = {
            ("ry", "force"): (b * (a * (1 + b) - 3 * s * s) + 3 * m * m) / 6,
            ("uz", "force"): -(b * s * (a * (1 + b) - s * s) + m**3) / 6,
            ("ry", "moment"): (3 * b * b - 1 + 3 * s * s - 6 * m) / 6,
            ("uz", "moment"): -(s * (3 * b * b - 1 + s * s) - 3 * m * m) / 6,
        }
        for (name, kind), exact in tables.items():
            load = {"moment": [0, 1, 0]} if kind == "moment" else {}
            close(
                sb.influence(SPAN, member="m", x=s, quantity=name, **load).at(a), exact, 1e-9, 1e-10
            )
        areas = {
            "uz": -(b * s * s * (2 * a * (1 + b) - s * s) + m**4) / 24,
            "ry": (s * s * (6 * b * b - 2 + s * s) - 4 * m**3) / 24,
        }
        for name, exact in areas.items():
            close(
                [sb.influence(SPAN, member="m", x=x, quantity=name).integral(0, s) for x in a],
                exact,
                1e-9,
                1e-10,
            )


def test_a_train_on_a_span_and_a_load_on_a_truss():
    shear = sb.influence(SPAN, member="m", x=0.25, quantity="Vz", train=[[0, 1], [0.2, 3]])
    close(shear.at([0.1, 0.5]), [0.1, -0.5], 1e-10)
    close([shear.envelope.min, shear.envelope.max], [-3 * 0.75 - 0.55, 3 * 0.25 + 0.05], 1e-9)
    close(sb.influence(SPAN, node="A", quantity="ry").envelope.max, 1 / (9 * 3**0.5), 1e-9)
    hanger = sb.influence(truss("fan_truss"), member="CB", quantity="N", path=["AC", "CD", "DF"])
    close(hanger.at([200, 400, 800]), [0.527046276695, 1.05409255339, 0], 1e-9, 1e-10)


@settings(max_examples=2)
@given(seeds)
@pytest.mark.parametrize(
    "keys",
    [
        {"node": "F", "dof": "uz"},
        {"of": "frequency", "mode": 2, "preload": True},
        {"of": "buckling"},
    ],
)
def test_derivatives_equal_finite_differences(keys, seed):
    tables = everything(seed)
    tables["loads"] = [
        load | {"force": load["force"] / 30} if "force" in load else load
        for load in tables["loads"]
    ]
    tables["loads"][1]["line_force"] /= 30

    def solve(member=0, **factor):
        members = [own | factor if n == member else own for n, own in enumerate(tables["members"])]
        return sb.derivatives(sb.Model(**tables | {"members": members}).divided(2, 2), **keys)

    found = solve()
    for name, member in (("stiffness", 3), ("stiffness", 6), ("mass", 4)):
        low, high = (solve(member, **{f"{name}_factor": 1 + step}).value for step in (-1e-4, 1e-4))
        assert getattr(found, name)[member] == pytest.approx(
            (high - low) / 2e-4, 1e-5, 1e-8 * abs(found.value)
        )


def test_gradients_size_a_cantilever():
    """For a given sum, the best stiffnesses go as the roots of the unit-load integrals: √7 to 1."""

    def deflection(logarithms):
        ends = zip(("AC", "CB"), np.exp(logarithms), strict=True)
        model = sb.Model(
            nodes={"A": [0, 0, 0], "C": [1, 0, 0], "B": [2, 0, 0]},
            members=[
                {"nodes": list(pair), "section": constants(Iy=1), "stiffness_factor": f}
                for pair, f in ends
            ],
            supports=CANTILEVER,
            loads=[{"node": "B", "force": [0, 0, 3]}],
        )
        found = sb.derivatives(model, node="B", dof="uz")
        return found.value + np.exp(logarithms).sum(), found.stiffness + np.exp(logarithms)

    close(np.exp(minimize(deflection, [0, 0], jac=True).x), [7**0.5, 1], 1e-4)
    with pytest.raises(sb.AnalysisError, match="repeated"):
        sb.derivatives(beam(constants(A=1, Iy=1e-4, Iz=1e-4), 1, CANTILEVER), of="frequency")


def test_flexibility_of_a_cantilever():
    between = [{"node": "B", "quantity": ["uz", "ry"]}, {"member": "m", "x": 1, "quantity": "uz"}]
    found = sb.flexibility(beam(constants(Iy=1), 2, CANTILEVER), between=between)
    close(found.matrix, [[8 / 3, -2, 5 / 6], [-2, 2, -0.5], [5 / 6, -0.5, 1 / 3]], 1e-10)


def test_indeterminacy():
    bracket = sb.indeterminacy(truss("redundant_bracket"))
    counts = [
        (own.degree, own.mobility)
        for own in map(
            sb.indeterminacy,
            (
                truss("warren_truss"),
                SPAN.replaced(supports=CLAMPS),
                beam(constants(), 1, CLAMPS),
                beam(constants(), 1, []),
            ),
        )
    ]
    assert [(bracket.degree, bracket.mobility), *counts] == [(1, 0), (0, 0), (3, 0), (6, 0), (0, 6)]
    whole, released = (
        CASES[name].recomputed["force"] for name in ("redundant_bracket", "bracket_released")
    )
    (state,) = bracket.self_stresses
    close(
        [state[bar].N / state["DF"].N for bar in released],
        [(whole[bar] - released[bar]) / whole["DF"] for bar in released],
        1e-9,
        1e-9,
    )


def test_two_bars_in_line_are_critical():
    found = sb.indeterminacy(
        sb.Model(
            options={"plane": "xy"},
            nodes={"A": [0, 0, 0], "C": [180, 240, 0], "B": [360, 480, 0]},
            members=[
                {"nodes": list(ends), "section": constants(), "truss": True}
                for ends in ("AC", "CB")
            ],
            supports=CLAMPS,
        )
    )
    assert (found.degree, found.mobility, found.critical) == (1, 1, True)
    close(found.motions[0]["C"].ux / found.motions[0]["C"].uy, -4 / 3, 1e-10)


def test_ritz():
    trials = [{"m": {"uz": lambda x, n=n: (2 * x - 1) ** n - 1}} for n in (2, 4)]
    found = sb.ritz(SPAN, trials)
    close(
        [*found.stiffness.ravel(), *found.load, *found.coefficients],
        [64, 128, 128, 460.8, 2 / 3, 0.8, 1 / 64, -1 / 384],
        1e-9,
    )
    one = sb.ritz(SPAN.replaced(loads=[{"node": "B", "force": [-1, 0, 0]}]), trials[:1])
    close([one.factors[0], 2 * np.pi * one.frequencies[0] * 1e5], [12, 120**0.5], 1e-9)
    close(sb.ritz(SPAN, trials[:1]).shape.at("m", 0.5).uz, -1 / 96, 1e-9)
    with pytest.raises(sb.InputError, match="must meet the supports"):
        sb.ritz(SPAN, [{"m": {"uz": lambda x: x * x}}])
