"""Results as tidy tables for pandas: a column for each variable, and a row for each observation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..analysis import EnvelopeResult, Mode, StaticResult
from ..analysis.results.base import Result, Tabular
from ..errors import needed
from ..records import ByName, Record
from ..words import unknown

if TYPE_CHECKING:
    import pandas

Columns: TypeAlias = dict[str, Any]
"""By name, each a list of one length."""
_SINGULAR = {"frequencies": "frequency", "histories": "value", "effective_masses": "effective_mass"}
_KEPT = ("mass", "stiffness", "load", "energy", "matrix", "flexibility")
_COUNTED = {
    "frequencies": "mode",
    "factors": "mode",
    "self_stresses": "state",
    "motions": "mechanism",
}
"""What the entries of a list are, which gives its first column."""


def data_frame(result: Tabular, name: str | None) -> pandas.DataFrame:
    """`Tabular.to_pandas`."""
    module, tables = needed("pandas", "to_pandas"), tables_of(result)
    name = next(iter(tables)) if name is None else name
    if name not in tables:
        raise unknown("table", name, tables)
    return module.DataFrame(tables[name]())


def tables_of(result: Tabular) -> dict[str, Callable[[], Columns]]:
    """By name, what makes each table. A table within a record is named as "energy.members"."""
    tables: dict[str, Callable[[], Columns]] = {}
    keys = (
        list(result.keys) if isinstance(result, Result) else ["displacements", "members", "energy"]
    )
    keys += ["worst_stresses"] * isinstance(result, StaticResult) + ["shares"] * isinstance(
        result, Mode
    )
    if isinstance(result, EnvelopeResult):
        for name in result.min:
            both = ByName.of("extreme", {"min": result.min[name], "max": result.max[name]})
            tables[name] = partial(_tidy, both)
    for label, together in getattr(result, "rows", {}).items():
        tables |= dict.fromkeys(together, partial(_aligned, result, label, together))

    numbers = {}
    for key in (key for key in keys if key not in tables):
        if np.isscalar(value := getattr(result, key)):
            numbers[key] = value
        else:
            tables |= dict(_within(key, value))
    return tables | dict.fromkeys(numbers, partial(_tidy, Record(numbers, numbers.values())))


def _within(name: str, value: Any) -> Iterator[tuple[str, Callable[[], Columns]]]:
    """The table of a value, and those of the tables that a record holds."""
    if isinstance(value, Sequence | np.ndarray):
        yield name, partial(_numbered, _COUNTED.get(name), name, value)
    elif not isinstance(value, Record):
        yield name, partial(_tidy, value)
    else:
        plain = {key: entry for key, entry in value.items() if not isinstance(entry, Mapping)}
        if plain:
            yield name, partial(_tidy, Record(plain, plain.values()))
        for key in (key for key in value if key not in plain):
            yield f"{name}.{key}", partial(_with_steps, value.get("factor"), value[key])


def _tidy(value: Mapping[str, Any]) -> Columns:
    """A record gives its columns, and anything else by name gets a column of those names."""
    if not isinstance(value, Record):
        kind = value.kind if isinstance(value, ByName) else "member"
        label = next((word for word in ("member", "node") if word in kind), kind)
        return _stacked(label, {name: _tidy(entry) for name, entry in value.items()})
    columns = dict(value)
    if "point" in columns:  # of a section
        columns["y"], columns["z"] = columns.pop("point")
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return {name: array.tolist() for name, array in zip(columns, arrays, strict=True)}


def _stacked(label: str | None, tables: Mapping[Any, Columns]) -> Columns:
    """One below the other, after a column of their names. What one lacks is None there."""
    names = dict.fromkeys(name for table in tables.values() for name in table)
    stacked: Columns = {name: [] for name in (label, *names) if name}
    for key, table in tables.items():
        count = len(next(iter(table.values()), ()))
        for name, column in stacked.items():
            column += table.get(name, [key if name == label else None] * count)
    return stacked


def _with_steps(factors: Any, table: Mapping[str, Any]) -> Columns:
    """Along a path, each row also has its load factor."""
    columns = _tidy(table)
    if factors is None or not table:
        return columns
    label, *others = columns
    repeated = {label: columns[label], "factor": np.tile(factors, len(table)).tolist()}
    return repeated | {name: columns[name] for name in others}


def _numbered(label: str | None, name: str, entries: Any) -> Columns:
    """A list of records or of numbers, counted from 1."""
    tables = (
        _tidy(entry) if isinstance(entry, Mapping) else {_singular(name): [entry]}
        for entry in entries
    )
    return _stacked(label, dict(enumerate(tables, 1)))


def _aligned(result: Tabular, label: str, keys: Sequence[str]) -> Columns:
    """The attributes that have an entry for each row. Recorded quantities get rows of their own."""
    count = len(getattr(result, keys[0]))
    columns: Columns = {label: list(range(1, count + 1))} if label else {}
    recorded: dict[str, Columns] = {}
    for key in keys:
        value, name = getattr(result, key), _singular(key)
        if isinstance(value, Record):
            for quantity, values in value.items():
                recorded.setdefault(quantity, {})[name] = values.tolist()
        elif count and isinstance(value[0], Record):
            columns |= {part: [entry[part] for entry in value] for part in value[0]}
        elif np.ndim(value) == 2:
            heads = (
                "xyz"
                if key == "effective_masses"
                else getattr(result, "labels", range(1, count + 1))
            )
            columns |= {
                f"{name}_{head}": each.tolist() for head, each in zip(heads, value.T, strict=True)
            }
        else:
            columns[name] = np.asarray(value).tolist()
    if not recorded:
        return columns
    return _stacked("quantity", {name: columns | table for name, table in recorded.items()})


def _singular(key: str) -> str:
    return key if key in _KEPT else _SINGULAR.get(key, key.removesuffix("s"))
