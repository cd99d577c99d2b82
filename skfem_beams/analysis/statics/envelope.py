"""The least and the greatest results over several load cases or combinations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _lazy
from ..._typing import Array
from ...assembly.system import System
from ...errors import InputError
from ...model import Model
from ...schema.analyses import Imperfection
from ...schema.types import CaseName
from ..equilibrium import Equilibrium
from ..refinement import refine
from ..registry import analysis
from ..results.base import ByName, Record, Result
from ..results.deformation import merged_stations
from .static import StaticResult, change_of_equilibrium, doubts, solve_case, static_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnvelopeResult(Result):
    """The least and the greatest of each static result over several cases.

    Each quantity has its extreme by itself, so `max.members["beam"].My` and the `N` beside it may
    come from different cases.
    """

    type = "envelope"
    keys = ("min", "max")

    results: Mapping[str, StaticResult]
    """The static result of each case, by its name."""

    @cached_property
    def min(self) -> Record:
        """The least `displacements`, `reactions`, `members` and `line_reactions`.

        They have the shapes and the units of those of a static result. A member is listed at the
        stations of all the cases.
        """
        return self._extremes(np.min)

    @cached_property
    def max(self) -> Record:
        """The greatest of the same quantities as in `min`, at the same stations."""
        return self._extremes(np.max)

    def plot(self, show: str = "My", **options: Any) -> "Figure":
        """Draw the band between the least and the greatest of a member force.

        Parameters
        ----------
        show
            The member force, such as "N" or "My".
        **options
            As for a diagram of a static result.

        Returns
        -------
        matplotlib.figure.Figure
            The frame, with the band along its members.
        """
        return _lazy.frames.plot_envelope(self, show, **options)

    def _extremes(self, pick: Callable[..., Array]) -> Record:
        """The tables of a static result, with `pick` taken over the cases."""
        results = list(self.results.values())

        def extreme(by_case: Sequence[Record]) -> Record:
            values = pick([list(record.values()) for record in by_case], axis=0)
            return Record(by_case[0], values.tolist() if values.ndim == 1 else values)

        def of_table(table: str) -> ByName[Record]:
            names = list(getattr(results[0], table))

            def of_row(row: int) -> Record:
                return extreme([getattr(result, table)[names[row]] for result in results])

            return ByName("node", {name: row for row, name in enumerate(names)}, of_row)

        def of_member(member: int) -> Record:
            by_case = (result.stations(member) for result in results)
            xi, before = map(np.concatenate, zip(*by_case, strict=True))
            stations = merged_stations(xi[before], xi)
            return extreme([result.along(member, *stations) for result in results])

        tables = {
            "displacements": of_table("displacements"),
            "reactions": of_table("reactions"),
            "members": ByName("member", self.model.frame.numbers, of_member),
            "line_reactions": of_table("line_reactions"),
        }
        return Record(tables, tables.values())


@analysis
def envelope(
    model: Model,
    cases: Sequence[CaseName] | None = None,
    *,
    second_order: bool = False,
    imperfection: Imperfection | None = None,
) -> EnvelopeResult:
    """The least and the greatest static results over several cases.

    Parameters
    ----------
    model
        The structure, with its loads.
    cases
        The default is every combination, or else every case.
    second_order
        Whether equilibrium is that of the deflected frame.
    imperfection
        A stress-free shape, as in `static`.

    Returns
    -------
    EnvelopeResult
        With the static result of each case.

    Raises
    ------
    InputError
        If there is no case, or one is unknown.
    AnalysisError
        If `static` would raise it for any of the cases.
    """
    if cases is not None and not isinstance(cases, list | tuple):
        raise InputError(f"cases must be a list of names, not {cases!r}")

    def solve(system: System) -> dict[str, Equilibrium]:
        names = (model.cases.combinations or model.cases.loads) if cases is None else cases
        if not names:
            raise InputError("an envelope needs load cases")
        return {
            str(name): solve_case(system, str(name), second_order, imperfection) for name in names
        }

    def change(coarse: dict[str, Equilibrium], fine: dict[str, Equilibrium]) -> float:
        return max(map(change_of_equilibrium, coarse.values(), fine.values()))

    exact = not second_order and imperfection is None
    solutions, common = refine(model, "envelope", solve, change, exact=exact)
    for name, solution in solutions.items():
        common["findings"] += doubts(model, solution, name)
    results = {name: static_result(solution, common, name) for name, solution in solutions.items()}
    return EnvelopeResult(**common, case=tuple(results), results=ByName.of("case", results))
