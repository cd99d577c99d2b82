"""Analyses that leave out, or add up, what they should not."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from ..assembly.totals import load_sum, total_mass
from ..doubts import Doubt
from .rules import analysis_rule, model_rule
from .units import possible_units

if TYPE_CHECKING:
    from ..model.model import Model


_HEAVY = 2.0  # times the mass, at which a frequency is 70 % too high
_PERMANENT = re.compile(r"dead|perm|self|weight|slab|finish|^s?dl?$|^g_?k?\d*$", re.IGNORECASE)
_WITHOUT_LOADS = ("modal", "spectrum", "signature", "indeterminacy", "flexibility", "influence")
"""The analyses on whose results the loads of the model have no direct effect."""


@model_rule
def unused_cases(model: Model) -> Iterator[Doubt]:
    """A case that is in none of the combinations, and that no listed analysis names."""
    if model.cases.combinations and model.tables.analyses:
        yield from _in_no_combination(model, set(_words(model.tables.analyses)))


@analysis_rule
def left_out_of_envelope(model: Model, keys: Mapping[str, Any]) -> Iterator[Doubt]:
    """The same, for an envelope over all combinations that is not listed in the model."""
    every = list(model.cases.combinations)
    if keys["type"] == "envelope" and every and not model.tables.analyses:
        cases = keys.get("cases", keys.get("case"))
        if cases is None or list(cases) == every:
            yield from _in_no_combination(model, set())


@analysis_rule
def combinations_added(model: Model, keys: Mapping[str, Any]) -> Iterator[Doubt]:
    """A list of combinations that have a case in common is rarely meant as their sum."""
    for key in ("case", "constant", "preload") if keys["type"] != "envelope" else ():
        if key == "case" and keys.get("each"):
            continue
        if not isinstance(names := keys.get(key), list | tuple):
            continue
        combined = [name for name in map(str, names) if name in model.cases.combinations]
        cases = _cases_reached(model, map(str, names))
        if combined and (twice := [case for case in cases if cases.count(case) > 1]):
            remark = (
                f"{key} = {list(names)} adds these together, so {twice[0]!r} acts "
                f"{cases.count(twice[0])} times; give each combination an analysis of its own"
            )
            yield Doubt.of("combinations-added", keys["type"], remark)


@model_rule
def cases_combined_twice(model: Model) -> Iterator[Doubt]:
    """A combination that reaches the same case through two of its parts."""
    for name, terms in model.tables.combinations.items():
        cases = _cases_reached(model, terms)
        adds = min(terms.values(), default=0) >= 1  # smaller factors blend or correct on purpose
        if adds and (twice := [case for case in cases if cases.count(case) > 1]):
            factor = model.cases.combinations[name][twice[0]]
            remark = (
                f"two of its parts hold {twice[0]!r}, which so has the factor {factor:g}; "
                "list the cases themselves"
            )
            yield Doubt.of("combinations-added", f"combinations.{name}", remark)


@analysis_rule
def weight_twice(model: Model, keys: Mapping[str, Any]) -> Iterator[Doubt]:
    """Gravity on everything, in the same direction, in two of the cases that act together."""
    if keys["type"] in (*_WITHOUT_LOADS, "harmonic", "transient"):
        return
    weights = [load for load in model.tables.loads if load.gravity and not load.member]
    listed = keys.get("cases", keys.get("case")) or model.cases.combinations
    listed = [listed] if isinstance(listed, str) else listed
    for case in listed if keys["type"] == "envelope" or keys.get("each") else [keys.get("case")]:
        acting = [load for load in weights if model.cases.factors(case).get(load.case, 0) > 0]
        for first, second in combinations(acting, 2):
            same_gravity = np.allclose(first.gravity or 0, second.gravity or 0, rtol=0.03)
            if first.case != second.case and same_gravity:
                remark = (
                    f"the cases {first.case!r} and {second.case!r} both hold the self-weight and "
                    "act together; keep gravity in one, or choose a case"
                )
                yield Doubt.of("load-twice", keys["type"], remark)


@analysis_rule
def loads_not_mass(model: Model, keys: Mapping[str, Any]) -> Iterator[Doubt]:
    """Permanent loads, by their case's name or by its gravity, that far outweigh the mass."""
    if keys["type"] not in ("modal", "spectrum") or keys.get("preload"):
        return
    gravities = {load.case: np.array(load.gravity) for load in model.tables.loads if load.gravity}
    loaded = {
        load.case for load in model.tables.loads if load.given("force", "line_force", "pressure")
    }
    for table in model.tables.masses:
        loaded -= model.cases.factors(table.from_loads or {}).keys()
    permanent = [case for case in loaded if case in gravities or _PERMANENT.search(case)]
    if not permanent or not model.frame.names:
        return
    if gravities:
        gravity = max(gravities.values(), key=_squared_length)
    elif scales := possible_units(model):
        gravity = -scales[0].gravity * np.eye(3)[1 if model.frame.plane == "xy" else 2]
    else:
        return
    system = next(model.systems())
    force, mass = load_sum(system, dict.fromkeys(permanent, 1.0))[:3], total_mass(system)
    of_loads = force @ gravity / (gravity @ gravity or 1)  # the mass that would weigh as much
    if gravities.keys() & permanent:  # the self-weight is among them, and is mass already
        of_loads -= mass
    if of_loads > _HEAVY * mass > 0:
        remark = (
            f"the loads of {', '.join(map(repr, sorted(permanent)))} weigh {of_loads / mass:.0f} "
            f"times as much as the mass, but loads are not mass, so the frequencies may be "
            f"{np.sqrt(1 + of_loads / mass):.1f} times too high; add masses with from_loads"
        )
        yield Doubt.of("loads-not-mass", keys["type"], remark)


@analysis_rule
def rotations_in_degrees(model: Model, keys: Mapping[str, Any]) -> Iterator[Doubt]:
    """A prescribed rotation that is far too large for a linear analysis."""
    for number, support in enumerate(
        model.tables.supports if keys["type"] not in (*_WITHOUT_LOADS, "nonlinear") else ()
    ):
        for name in support.displacement.keys() & {"rx", "ry", "rz"}:
            if abs(angle := support.displacement[name]) > 0.3 and possible_units(model):
                remark = (
                    f"{name} = {angle:g} is in radians, and so is {np.degrees(angle):.0f}°; "
                    "convert it if it is in degrees"
                )
                yield Doubt.of("angle-units", f"supports[{number}]", remark)


def _squared_length(vector: Array) -> float:
    return float(vector @ vector)


def _cases_reached(model: Model, names: Iterable[str]) -> list[str]:
    """The cases in each of some cases and combinations, with repeats."""
    return [case for name in names for case in model.cases.factors(name) if case]


def _in_no_combination(model: Model, named: set[str]) -> Iterator[Doubt]:
    """The cases that are in no combination, other than those `named`."""
    combined = {case for factors in model.cases.combinations.values() for case in factors}
    for case in model.cases.loads:
        if case not in combined and case not in named:
            text = f"the case {case!r} is in no combination, so they leave it out; add it to one"
            yield Doubt("unused-case", f"case {case!r}", text)


def _words(value: object) -> Iterator[str]:
    """Every key and every word in nested tables and lists."""
    if isinstance(value, Mapping):
        yield from _words([*value, *value.values()])
    elif isinstance(value, list | tuple):
        for entry in value:
            yield from _words(entry)
    elif isinstance(value, str | int):
        yield str(value)
