"""Many load combinations on one mesh. Where they may be added up, each case is solved once."""

from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import compress, product
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...assembly.loads import Loading
from ...assembly.system import System
from ...errors import InputError, located
from ...schema.analyses import Imperfection
from ...structure.load_cases import Factors
from ..equilibrium import Equilibrium, Forces
from ..one_way import consistent
from ..results.member_fields import Field
from .second_order import deflected, leaning

_MOST_PARTS = 8  # of pattern loads whose every pattern is solved whole


class Combinations(NamedTuple):
    """Each *row* is a combination, as a sum of some solutions."""

    solutions: list[Equilibrium]
    names: list[str]
    """(row,). One comes again for each pattern that was solved whole, after the full load."""
    weights: Array
    """(row, solution)."""
    parts: list[str]
    """Of pattern loads."""
    optional: Array
    """(row, solution) what a row loses without each of the `parts`, the last solutions."""
    left_off: Array
    """(row, part) those that are not in the row at all."""

    def equilibrium(self, row: int, left_off: Array | bool = False) -> Equilibrium:
        """Of one row, less the optional solutions that are `left_off` (solution,)."""
        lost = self.optional[row] * left_off
        weights = self.weights[row] - lost
        if np.count_nonzero(weights) == 1 and weights.sum() == 1:
            return self.solutions[weights.argmax()]
        cases = self.solutions[0].system.cases
        of_parts = zip(self.parts[::-1], -lost[::-1], strict=False)
        return _Superposed(
            self.solutions, weights, {**cases.factors(self.names[row]), **dict(of_parts)}
        )


def solve_case(
    system: System, factors: Factors, second_order: bool, imperfection: Imperfection | None
) -> Equilibrium:
    """Solve some cases together. Every variant starts from the perfect frame, to first order."""

    def solve(loading: Loading) -> Equilibrium:
        if second_order:
            return deflected(Equilibrium(loading), imperfection)
        assert imperfection is not None
        return leaning(Equilibrium(loading), imperfection)

    return consistent(
        system, factors, solve if second_order or imperfection is not None else Equilibrium
    )


def combinations(
    system: System,
    names: Sequence[str],
    second_order: bool,
    imperfection: Imperfection | None,
    *,
    patterns: bool,
) -> Combinations:
    """The cases of these `names`, with or without the `patterns` of their loads."""
    cases = system.cases
    factors = [cases.factors(name) for name in names]
    parts = [
        part
        for part, (case, _) in cases.parts.items()
        if patterns and any(own.get(case) for own in factors)
    ]
    of_parts = np.array([[own.get(cases.parts[part][0], 0) for part in parts] for own in factors])
    if not (second_order or imperfection is not None or cases.has_one_way):
        basic = [
            case
            for case in dict.fromkeys(case for own in factors for case in own)
            if case or None in cases.supports.settlements
        ]
        weights = np.eye(len(names))
        loads: Sequence[Factors] = factors
        if len(basic) < len(names):
            weights = np.array([[own.get(case, 0) for case in basic] for own in factors])
            loads = [{case: 1.0} for case in basic]
        solutions = [Equilibrium(Loading(system, own)) for own in loads]
        solutions += [Equilibrium(Loading(system, {part: 1.0})) for part in parts]
        weights, optional = (
            np.pad(weights, ((0, 0), (0, len(parts)))),
            np.pad(of_parts, ((0, 0), (len(loads), 0))),
        )
        return Combinations(
            solutions, list(names), weights, [*parts], optional, np.zeros(of_parts.shape, bool)
        )

    if np.count_nonzero(of_parts, axis=1).max() > _MOST_PARTS:
        raise InputError(
            f"these loads cannot be added up, so each pattern is solved whole, and {len(parts)} "
            f"spans are too many for that; use at most {_MOST_PARTS}, or write the patterns that "
            "matter as cases"
        )
    solutions, rows, left_off = [], [], []
    for name, whole, amounts in zip(names, factors, of_parts, strict=True):
        for off in product(*([False, True] if amount else [False] for amount in amounts)):
            less = dict(compress(zip(parts, -amounts, strict=True), off))
            with located(f"case {name!r}"):
                solutions.append(solve_case(system, {**whole, **less}, second_order, imperfection))
            rows.append(name)
            left_off.append(off)
    weights = np.eye(len(rows))
    return Combinations(solutions, rows, weights, [*parts], 0 * weights, np.array(left_off, bool))


class _Superposed(Equilibrium):
    """The sum of first-order `solutions` times `weights`, which solves the cases of `factors`."""

    def __init__(self, solutions: Sequence[Equilibrium], weights: Array, factors: Factors) -> None:
        first = solutions[0]
        self._terms = [
            (weight, own) for weight, own in zip(weights, solutions, strict=True) if weight
        ] or [(0.0, first)]
        self._factors, self.system, self._transformation = (
            factors,
            first.system,
            first._transformation,
        )
        self._stress, self._amplified, self._is_given = None, True, False
        self.state = self._sum("state")

    @cached_property
    def loading(self) -> Loading:  # type: ignore[override]
        return Loading(self.system, self._factors)

    @cached_property
    def jumps(self) -> dict[int, list[float]]:  # type: ignore[override]
        return self.loading.jumps

    @cached_property
    def temperature(self) -> Array:  # type: ignore[override]
        return self._sum("temperature")

    @cached_property
    def _load(self) -> Array:  # type: ignore[override]
        return self._sum("_load")

    @cached_property
    def _residual(self) -> Array:
        return self._sum("_residual")

    @cached_property
    def reactions(self) -> Array:
        return self._sum("reactions")

    @cached_property
    def resultants(self) -> Field:
        return self._terms[0][1].resultants.with_series(self._sum("resultants.series"))

    @cached_property
    def motion(self) -> Field:
        return self._terms[0][1].motion.with_series(self._sum("motion.series"))

    @cached_property
    def _forces(self) -> Forces:
        return Forces(*(self._sum(f"_forces.{name}") for name in Forces._fields))

    def _sum(self, attribute: str) -> Array:
        terms = (weight * attrgetter(attribute)(own) for weight, own in self._terms)
        return reduce(np.add, terms)
