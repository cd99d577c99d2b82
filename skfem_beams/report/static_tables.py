"""The tables of displacements, reactions, member forces and stresses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._typing import Array
from ..analysis import EnvelopeResult, SpectrumResult, StaticResult
from ..analysis.results.base import Record, Result
from ..analysis.results.quantities import FORCES
from ..assembly.totals import sum_of_loads, sum_of_reactions
from ..fields import REACTIONS, RIGID
from ..model import Model
from ..records import Listing
from ..schema.readable import Readable, kind_named
from .summary import MAX_ROWS, Cell, Summary, cleaned, in_units

MAX_LISTED = 500
"""The most members of which a CSV file has every detail."""
_MAX_CASES = 12  # of an envelope, whose equilibrium is shown
_NOISE = 1e-6  # a section's mesh is never quite symmetric, which couples by about this much
_OF_A_KIND = 1e-6  # of the largest force or moment, below which another is the mesh's noise


def stacked(members: Mapping[str, Record]) -> tuple[dict[str, Array], Array]:
    """Each quantity (station,) of all members, and (member + 1,) where each starts and all end."""
    if isinstance(members, Listing):
        names, values, starts = members.columns
        return dict(zip(names, values, strict=True)), np.array(starts)
    records = list(members.values())
    columns = {name: np.concatenate([own[name] for own in records]) for name in records[0]}
    return columns, np.cumsum([0, *(len(own.x) for own in records)])


def least_force(result: Any) -> float:
    """A smaller one is rounding even if all are, as when a settlement strains nothing."""
    cases = result.results.values() if isinstance(result, EnvelopeResult) else [result]
    return max(
        1e-11 * own.equilibrium.force_scale if isinstance(own, StaticResult) else 0.0
        for own in cases
    )


def static_tables(result: Result, bounds: Sequence[Any]) -> Iterator[Summary]:
    """One row for each node; two, the least and the greatest, for members and in an envelope.

    `bounds` are a static result alone, or the minimum and the maximum of an envelope.
    """
    model, fields = result.model, result.model.frame.fields

    def of_nodes(title: str, what: str, table: str, names: Sequence[str]) -> Iterator[Summary]:
        if labels := list(getattr(bounds[0], table)):
            values = [[list(own.values()) for own in getattr(b, table).values()] for b in bounds]
            found = np.swapaxes(values, 0, 1)
            if table == "line_reactions":  # they may be all noise, beside those at the nodes
                at_nodes = [np.array(own)[:RIGID] for own in bounds[-1].reactions.values()]
                both = np.vstack([found.reshape(-1, RIGID), *at_nodes])
                found = denoised(model, names, both)[: found.size // RIGID].reshape(found.shape)
            yield _quantities(result, title, what, labels, names, found)

    yield from of_nodes("Reactions", "node", "reactions", fields.reactions)
    yield from of_nodes("Reactions along members", "member", "line_reactions", REACTIONS[:RIGID])
    yield from of_nodes("Displacements", "node", "displacements", fields.dofs)
    if not model.frame.names:
        return
    (least, starts), (greatest, _) = stacked(bounds[0].members), stacked(bounds[-1].members)
    for title, names in (
        ("Displacements along members", fields.dofs[:4]),
        ("Member forces", FORCES),
    ):
        if names[0] in least:
            lower = [np.minimum.reduceat(least[name], starts[:-1]) for name in names]
            upper = [np.maximum.reduceat(greatest[name], starts[:-1]) for name in names]
            both = [upper] if isinstance(result, SpectrumResult) else [lower, upper]
            values = np.transpose(both, (2, 0, 1))
            yield _quantities(result, title, "member", model.frame.names, names, values)


def balance(results: Sequence[StaticResult]) -> Summary:
    """The sum of the loads beside that of the reactions, for each of the `results`."""
    model, labels = results[0].model, []
    sums = np.array([[sum_of_loads(own.equilibrium.loading), _reactions(own)] for own in results])
    values = np.concatenate([sums, sums.sum(axis=1, keepdims=True)], axis=1).reshape(-1, RIGID)
    weights = 1 / np.repeat([1, model.frame.size + np.abs(model.frame.points).max()], 3)
    floor = 1e-6 * max(
        np.abs(sums * weights).max(), *(own.equilibrium.force_scale * 1e-3 for own in results)
    )
    values[np.abs(values * weights) < floor] = 0
    for own in results:
        labels += [
            [str(own.case)] * (len(results) > 1) + [row] for row in ("loads", "reactions", "sum")
        ]
    remark = "Moments are about the origin."
    if values[2::3, 3:].any():
        remark += (
            " They are taken with the undeformed, perfect geometry. So their sum is the moment that"
            " the loads and the reactions gain where any imperfection and the deflections move"
            " them (P-delta); a sway imperfection also lifts or lowers the supports."
        )
        remark += " A tie between distant nodes carries a moment too." * bool(model.tables.ties)
    columns = ["case"] * (len(results) > 1) + ["", *REACTIONS[:RIGID]]
    rows = [[*label, *row] for label, row in zip(labels, values.tolist(), strict=True)]
    return in_units("Equilibrium", Readable(model.units), columns, rows, remark).shortened(
        3 * _MAX_CASES
    )


def _reactions(result: StaticResult) -> Array:
    system, solution = result.system, result.equilibrium
    along = solution.line_reactions if len(system.supports.along) else np.zeros((0, RIGID))
    return sum_of_reactions(system, solution.reactions, along)


def worst_stresses(result: StaticResult) -> Summary:
    """The peak of each member, the highest first."""
    peaks = sorted(result.worst_stresses.items(), key=lambda item: -item[1].von_mises)
    extra = [
        key for key in ("utilisation", "tsai_wu", "ply") if any(key in own for _, own in peaks)
    ]
    largest, rows = max((peak.von_mises for _, peak in peaks), default=0), []
    for name, peak in peaks:
        stresses = cleaned(np.array([peak.von_mises, peak.normal, peak.shear, largest]), 1e-6)[:3]
        corner = "at a sharp corner, so it depends on the mesh" * peak.at_sharp_corner
        point = cleaned(peak.point, 1e-6)
        rows.append([name, *(peak.get(key, "") for key in extra), *stresses, peak.x, point, corner])
    columns: list[Any] = ["member", *(key.replace("tsai_wu", "Tsai–Wu") for key in extra)]
    columns += [(name, "stress") for name in ("von Mises", "normal", "shear")]
    columns += [("at x", "length"), ("at y, z", "displacement"), ""]
    remark = "In a laminate, it is the point of the largest failure index." * ("tsai_wu" in extra)
    return in_units("Worst points", Readable(result.model.units), columns, rows, remark).shortened()


def envelope_tables(result: EnvelopeResult) -> Iterator[Summary]:
    """Its bounds, the combinations that govern, and the reactions of each."""
    model = result.model
    if result.utilisation:
        yield _utilisation(result)
    tables = list(static_tables(result, [result.min, result.max]))
    yield from tables
    if model.frame.names:
        yield _governing(result, {str(row[0]) for row in tables[-1].shown})
    cases = list(result.results.values())
    if supports := list(cases[0].reactions):
        values = np.array(
            [[list(own.values())] for case in cases for own in case.reactions.values()]
        )
        labels = [f"{case.case}: {name}" for case in cases for name in supports]
        title, names = "Reactions of each case", model.frame.fields.reactions
        yield _quantities(result, title, "case: node", labels, names, values)
    yield balance(cases)


def _utilisation(result: EnvelopeResult) -> Summary:
    """Of each member, with the stress that gives it, unless that is one of a pattern."""
    rows: list[list[Cell]] = []
    for name, used in sorted(result.utilisation.items(), key=lambda item: -item[1].value):
        peak = result.results[used.case].worst_stresses[name]
        where = [peak.von_mises, peak.x, cleaned(peak.point, 1e-6)]
        rows.append(
            [name, *used.values(), *(where if peak.utilisation == used.value else [""] * 3)]
        )
    columns: list[Any] = ["member", "utilisation", "case", ("von Mises", "stress")]
    columns += [("at x", "length"), ("at y, z", "displacement")]
    return in_units("Utilisation", Readable(result.model.units), columns, rows).shortened()


def _governing(result: EnvelopeResult, shown: set[str]) -> Summary:
    """The largest of each force in each member, with its case. Only some are `shown`."""
    model, readable = result.model, Readable(result.model.units)
    members = [
        name for name in model.frame.names if name in shown or len(model.frame.names) <= MAX_LISTED
    ]
    names = [name for name in FORCES if name not in ("Tw", "Tsv")]
    found = [
        [
            max(result.extremes.members[member][name].values(), key=lambda own: abs(own[name]))
            for name in names
        ]
        for member in members
    ]
    values = [[own[name] for own, name in zip(row, names, strict=True)] for row in found]
    quiet = denoised(model, names, np.reshape(values, (-1, len(names))))
    rows: list[list[Cell]] = []
    for member, force in np.argwhere(quiet).tolist():
        own, name = found[member][force], names[force]
        case = own.case + f", without {own.get('left_off')}" * bool(own.get("left_off"))
        value = own[name] * readable.factor(name)
        rows.append([members[member], readable.heading(name), value, own.x, case])
    columns: list[Any] = ["member", ("force", ""), "largest", ("at x", "length"), "case"]
    kept = [number for number, row in enumerate(rows) if row[0] in shown]
    remark = "Of the members that hold the extremes. The JSON file has all." * (
        len(model.frame.names) > MAX_ROWS
    )
    return in_units("Governing cases", readable, columns, rows, remark)._replace(kept=kept)


def _quantities(
    result: Result,
    title: str,
    what: str,
    labels: Sequence[str],
    names: Sequence[str],
    values: Array,
) -> Summary:
    """Of `values` (label, bound, name). Of a long table, the rows with its extremes are shown."""
    model, count = result.model, values.shape[1]
    values = denoised(model, names, values)
    if kind_named(names[0]) == "force":
        values[np.abs(values) < least_force(result) / _weights(model, names)] = 0
    if not values.any():
        return Summary((), [["all zero"]], title=title)
    columns, kept = np.flatnonzero(values.any(axis=(0, 1))), np.flatnonzero(values.any(axis=(1, 2)))
    remark = "The others are all zero." * (len(kept) < len(labels))
    if len(kept) > MAX_ROWS:
        kept = np.unique([values.min(axis=1).argmin(axis=0), values.max(axis=1).argmax(axis=0)])
        remark = f"These hold the extremes of {len(labels)}. The CSV and JSON files have all."
    bounds = [[]] if count == 1 else [["min"], ["max"]]
    readable, names = Readable(model.units), [names[column] for column in columns.tolist()]
    scaled = values[..., columns] * [readable.factor(name) for name in names]
    rows = [
        [label, *bound, *row]
        for label, own in zip(labels, scaled.tolist(), strict=True)
        for bound, row in zip(bounds, own, strict=True)
    ]
    header = [what, *[""] * (count - 1), *map(readable.heading, names)]
    return Summary(
        header, rows, remark, title, (count * kept[:, None] + np.arange(count)).ravel().tolist()
    )


def denoised(model: Model, names: Sequence[str], values: Array) -> Array:
    """`values` (..., name) with zeros for noise."""
    weights, kinds = _weights(model, names), np.array(list(map(kind_named, names)))
    values = np.where(cleaned(values * weights, _NOISE) == 0, 0.0, values)
    for kind in set(kinds):
        values[..., kinds == kind] = cleaned(values[..., kinds == kind], _OF_A_KIND)
    return values


def _weights(model: Model, names: Sequence[str]) -> Array:
    """(name,) factors that give all displacements one unit, and all forces another."""
    powers = {"rotation": 1, "rate of twist": 2, "moment": -1, "bimoment": -2}
    size = model.frame.size
    length = np.clip(model.frame.radii.max(initial=0) or size, 1e-3 * size, size)
    return np.array([length ** powers.get(kind_named(name), 0) for name in names])
