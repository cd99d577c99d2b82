"""The least and the greatest results over several load cases or combinations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _lazy
from ..._typing import Array
from ...doubts import Doubt
from ...errors import InputError
from ...fields import RIGID
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Imperfection
from ...schema.types import CaseName
from ...sections.stresses import von_mises
from ..registry import analysis
from ..results.base import ByName, Record, Result
from ..results.diagrams import Diagrams
from ..results.member_fields import Stations
from ..results.quantities import FORCES
from .combinations import Combinations
from .static import StaticResult, doubts, refined_combinations, result_of_row
from .worst_stress import members_with_strength, yield_stresses

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnvelopeResult(Result):
    """The least and the greatest of each static result over several cases.

    Each quantity has its extreme by itself, so `max.members["beam"].My` and the `N` beside it may
    come from different cases. `extremes` has the forces that go with each.
    """

    type = "envelope"
    keys = ("min", "max", "extremes")

    results: Mapping[str, StaticResult]
    """The static result of each case, by its name. It has all its pattern loads on."""
    _rows: Combinations

    @cached_property
    def min(self) -> Record:
        """The least `displacements`, `reactions`, `members` and `line_reactions`.

        They have the shapes and the units of those of a static result. A member is listed at even
        steps, at its loads, and where each quantity has its extremes.
        """
        return self._bound(0)

    @cached_property
    def max(self) -> Record:
        """The greatest of the same quantities as in `min`, at the same stations."""
        return self._bound(1)

    @cached_property
    def extremes(self) -> Record:
        """For `members` and `reactions`: each force's "min" and "max", with all that goes with it.

        So `extremes.members["beam"]["My"]["min"]` has the `case` that gives that moment, its place
        `x`, and the other forces there. With pattern loads it also says which are `left_off`.
        """
        frame, reactions = self.model.frame, self._first.reactions
        tables = {
            "members": ByName("member", frame.numbers, self._extremes_along),
            "reactions": ByName(
                "node", {name: row for row, name in enumerate(reactions)}, self._extremes_at
            ),
        }
        return Record(tables, tables.values())

    @cached_property
    def utilisation(self) -> ByName[Record]:
        """For each member whose material has `fy`, the largest `value` and its `case`.

        Of the patterns, those count that give one of the member's `extremes`.
        """
        frame = self.model.frame
        numbers = {frame.names[member]: member for member in members_with_strength(frame)}
        return ByName("member with fy", numbers, self._utilisation_of)

    def entries(self) -> dict[str, Any]:
        """The entries of `to_dict`, with the `utilisation` if any material has `fy`.

        Returns
        -------
        dict
        """
        found = {key: value for key, value in super().entries().items() if key != "slack"}
        return found | ({"utilisation": self.utilisation} if self.utilisation else {})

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

    @property
    def _first(self) -> StaticResult:
        return next(iter(self.results.values()))

    def _of_rows(self, values: Array) -> Array:
        """(..., bound, row) minus the least and the greatest, from `values` (..., solution)."""
        whole, optional = values @ self._rows.weights.T, self._rows.optional.T
        if not optional.any():
            return np.stack([-whole, whole], axis=-2)
        above, below = values.clip(0), values.clip(max=0)
        raising = above @ optional.clip(0) + below @ optional.clip(max=0)
        return np.stack([raising - whole, whole - (values @ optional - raising)], axis=-2)

    def _greatest(self, values: Array) -> Array:
        return self._of_rows(values).max(axis=-1)

    @cached_property
    def _diagrams(self) -> Diagrams:
        return Diagrams(self._rows.solutions)

    @cached_property
    def _listed(self) -> tuple[Stations, Array]:
        """With minus the least and the greatest (station, quantity, bound)."""
        stations = self._diagrams.stations(self._greatest)
        return stations, self._diagrams.at(stations, self._greatest)

    @cached_property
    def _at_nodes(self) -> dict[str, Array]:
        """For each table, (entry, quantity, solution)."""
        system, solutions = self._first.system, self._rows.solutions
        supported = list(system.supports.supported.values())
        is_first = np.isin(np.arange(len(supported)), np.unique(supported, return_index=True)[1])
        rows, along = system.node_rows[list(system.frame.joints.values())], system.supports.along
        tables = {
            "displacements": [own.state[rows] for own in solutions],
            "reactions": [own.reactions[supported] * is_first[:, None] for own in solutions],
            "line_reactions": [
                own.line_reactions[along] if len(along) else np.zeros((0, RIGID))
                for own in solutions
            ],
        }
        return {name: np.stack(table, axis=-1) for name, table in tables.items()}

    def _bound(self, bound: int) -> Record:
        """The tables of a static result: 0 for the least values, and 1 for the greatest."""
        frame, fields, sign = self.model.frame, self.model.frame.fields, 2 * bound - 1

        def of_table(table: str, quantities: Sequence[str]) -> ByName[Record]:
            values = sign * self._greatest(self._at_nodes[table])[..., bound] + 0.0
            numbers = {name: row for row, name in enumerate(getattr(self._first, table))}
            return ByName("node", numbers, lambda row: Record(quantities, values[row].tolist()))

        def of_member(member: int) -> Record:
            stations, values = self._listed
            x = stations.xi[here := stations.of(member)] * frame.lines.length[member]
            return Record(
                ("x", *self._diagrams.names), (x, *(sign * values[here, :, bound].T + 0.0))
            )

        tables = {
            "displacements": of_table("displacements", fields.dofs),
            "reactions": of_table("reactions", fields.reactions),
            "members": ByName("member", frame.numbers, of_member),
            "line_reactions": of_table("line_reactions", fields.reactions[:RIGID]),
        }
        return Record(tables, tables.values())

    def _governing(self, values: Array) -> tuple[Array, Array]:
        """The row (force, bound) of each extreme, and the solutions that it leaves off.

        `values` is (force, bound, solution).
        """
        row = np.diagonal(self._of_rows(values), axis1=1, axis2=2).argmax(axis=1)
        return row, self._rows.optional[row] * values * [[-1], [1]] < 0

    def _concurrent(
        self, names: Sequence[str], values: Array, x: Array | None = None
    ) -> ByName[Any]:
        """From `values` (force, bound, force, solution) at the place of each extreme."""
        rows, every = self._rows, np.arange(len(names))
        row, off = self._governing(values[every, :, every])
        together = np.matvec(values, rows.weights[row] - rows.optional[row] * off) + 0.0

        def of_extreme(force: int, bound: int) -> Record:
            found: dict[str, Any] = {"case": rows.names[row[force, bound]]}
            if rows.parts:
                is_off = rows.left_off[row[force, bound]]
                is_off = is_off | (off[force, bound, -len(is_off) :] if off.any() else False)
                found["left_off"] = "; ".join(np.compress(is_off, rows.parts))
            found |= {} if x is None else {"x": float(x[force, bound])}
            found |= zip(names, together[force, bound].tolist(), strict=True)
            return Record(found, found.values())

        def of_force(force: int) -> ByName[Record]:
            return ByName("extreme", {"min": 0, "max": 1}, partial(of_extreme, force))

        return ByName("force", dict(zip(names, every.tolist(), strict=True)), of_force)

    def _extremes_at(self, node: int) -> ByName[Any]:
        values = self._at_nodes["reactions"][node]
        return self._concurrent(
            self.model.frame.fields.reactions,
            np.broadcast_to(values, (len(values), 2, *values.shape)),
        )

    def _at_extremes(self, member: int) -> tuple[Array, Array]:
        """The xi (force, bound) of a member's extremes, and `_concurrent`'s values there."""
        stations, values = self._listed
        here, count = stations.of(member), len(FORCES)
        station = here.start + values[here, :count].argmax(axis=0)
        found = self._diagrams.at(Stations(*(column[station.ravel()] for column in stations)))
        return stations.xi[station], found[:, :count].reshape(count, 2, count, -1)

    def _extremes_along(self, member: int) -> ByName[Any]:
        xi, values = self._at_extremes(member)
        return self._concurrent(FORCES, values, xi * self.model.frame.lines.length[member])

    def _utilisation_of(self, member: int) -> Record:
        """Only the cases are looked into whose bound on the stress passes the worst so far."""
        frame, rows, (stations, _) = self.model.frame, self._rows, self._listed
        tried: list[tuple[int, tuple[int, ...]]] = [(row, ()) for row in range(len(rows.names))]
        every = np.arange(len(FORCES))
        row, off = self._governing(self._at_extremes(member)[1][every, :, every])
        tried += [
            (int(row[at]), tuple(np.flatnonzero(off[at]).tolist())) for at in np.ndindex(row.shape)
        ]
        results = [self._result_of(*key) for key in dict.fromkeys(tried)]

        bounds = np.full(len(results), np.inf)
        if not (frame.tapered[member] or frame.deformable[member]):
            section, (_, xi, before) = (
                frame.properties(member).section(0),
                (own[stations.of(member)] for own in stations),
            )
            of_units = von_mises(section.samples[0].stress.mT).max(axis=0)
            of_units *= 1.05 / yield_stresses(section.shape("stresses")).min()
            bounds = np.array(
                [
                    np.max(np.abs(own.section_loads(member, xi, before)) @ of_units)
                    for own in results
                ]
            )
        value, case = 0.0, results[0].case
        for index in np.argsort(-bounds):
            if (
                bounds[index] > value
                and (found := results[index].utilisation[frame.names[member]]) > value
            ):
                value, case = found, results[index].case
        return Record(("value", "case"), (value, case))

    def _result_of(self, row: int, left_off: tuple[int, ...]) -> StaticResult:
        """Of a row, less some of its optional solutions."""
        if (row, left_off) not in self._known:
            is_off = np.isin(np.arange(len(self._rows.solutions)), left_off)
            solution = self._rows.equilibrium(row, is_off)
            of_row = self.results[self._rows.names[row]]
            state = frozen(solution.state)
            self._known[row, left_off] = replace(
                of_row, equilibrium=solution, system=solution.system, state=state
            )
        return self._known[row, left_off]

    @cached_property
    def _known(self) -> dict[tuple[int, tuple[int, ...]], StaticResult]:
        return {(self._rows.names.index(name), ()): result for name, result in self.results.items()}


@analysis
def envelope(
    model: Model,
    cases: Sequence[CaseName] | None = None,
    *,
    second_order: bool = False,
    imperfection: Imperfection | None = None,
) -> EnvelopeResult:
    """The least and the greatest static results over several cases, and over their patterns.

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
    rows, common = refined_combinations(model, "envelope", cases, second_order, imperfection)
    first_rows = {name: rows.names.index(name) for name in rows.names}
    results = {name: result_of_row(rows, row, common, False) for name, row in first_rows.items()}
    return EnvelopeResult(
        **common,
        case=tuple(results),
        results=ByName.of("case", results),
        _rows=rows,
        _find_later=partial(_doubts, results),
    )


def _doubts(results: Mapping[str, StaticResult]) -> Iterator[Doubt]:
    for name, result in results.items():
        yield from doubts(result.model, result.equilibrium, name)
