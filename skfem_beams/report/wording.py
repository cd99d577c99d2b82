"""The keys of a model in words, each number with its unit."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..schema.base import Table
from ..schema.readable import Readable, rounded
from ..schema.tables import Tables
from ..schema.value_types import (
    ByName,
    Depending,
    Keys,
    Number,
    Row,
    ValueType,
    alternatives,
    keys_of,
)

_MAX_ITEMS = 12


def described(table: str, entry: object, readable: Readable, *left_out: str) -> str:
    """An `entry` of a `table` such as "members", as "key: value; ...". It may be any object."""
    entry = stated(entry) if isinstance(entry, Table) else entry
    if not isinstance(entry, Mapping):
        return spelled(entry)
    kind = keys_of(Tables).keys[table].type
    kind = kind.item if isinstance(kind, ByName) else kind
    words = _Words(readable, "displacement" if table in ("sections", "layups") else "length")
    found = words.entries({key: entry[key] for key in entry if key not in left_out}, kind, entry)
    return "; ".join(f"{word}: {own}" if own else word for word, own in found.items())


def stated(table: Table) -> dict[str, Any]:
    """The keys that the user gave."""
    return {key: value for key, value in table.stated().items() if value is not None}


def spelled(value: object) -> str:
    """Any value, without units, and with a long list cut short."""
    return _Words(Readable({}), "").of(value, None, {})


class _Words:
    """`length` is the kind in which lengths are read."""

    def __init__(self, readable: Readable, length: str) -> None:
        self._readable, self._length = readable, length

    def entries(
        self, table: Mapping[str, Any], kind: ValueType | None, whole: Any
    ) -> dict[str, str]:
        """The words for each key and for its value; none for a value that is just true."""
        options = self._options(kind, whole)
        keys = next((option.keys for option in options if isinstance(option, Keys)), {})
        found = {}
        for key, value in table.items():
            word = str(key).replace("_", " ") if key in keys else str(key)
            own = keys[key].type if key in keys else None
            found[word] = "" if value is True else self.of(value, own, whole, str(key))
        return found

    def of(self, value: object, kind: ValueType | None, table: Any, key: str = "") -> str:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        value = stated(value) if isinstance(value, Table) else value
        if isinstance(value, Mapping):
            tables = (own for own in self._options(kind, table) if isinstance(own, Keys))
            parts = self.entries(value, next(tables, None), value).items()
            return ", ".join(
                f"{word} ({own})" if "," in own else f"{word} {own}" for word, own in parts
            )
        if isinstance(value, bool):
            return str(value).lower()
        items: list[Any] = list(value) if isinstance(value, list | tuple) else [value]
        rest = [f"… {len(items)} in all"] * (len(items) > _MAX_ITEMS)
        if items and all(isinstance(item, Real) for item in items):
            factor, unit = self._unit(kind, table, key)
            numbers = (rounded(float(item) * factor, 6) for item in items[:_MAX_ITEMS])
            return f"{', '.join([*numbers, *rest])} {unit}".strip()
        if not isinstance(value, list | tuple):
            return value.__name__ if isinstance(value, type) else str(value)
        words = [self.of(item, kind, table, key) for item in items[:_MAX_ITEMS]]
        is_nested = any(isinstance(item, list | tuple | Mapping) for item in items)
        return ", ".join([*(f"({word})" if is_nested else word for word in words), *rest])

    def _unit(self, kind: ValueType | None, table: Any, key: str) -> tuple[float, str]:
        """Numbers of several dimensions under one key stay in the units of the input."""
        options = self._options(kind, table)
        dimensions = {option.dimension for option in options if isinstance(option, Number)}
        if len(dimensions) > 1 or any(isinstance(option, Row) for option in options):
            return 1.0, "as given" * bool(self._readable.declared)
        if not dimensions:
            return 1.0, ""
        (dimension,) = dimensions
        is_modulus = dimension == "force/length**2" and key[:1] in ("E", "G")
        own = "modulus" if is_modulus else self._length if dimension == "length" else dimension
        return self._readable.factor(own), self._readable.unit(own)

    @staticmethod
    def _options(kind: ValueType | None, table: Any) -> tuple[ValueType, ...]:
        found: list[ValueType] = []
        for option in alternatives(kind) if kind else ():
            found += (
                alternatives(option.choose(table)) if isinstance(option, Depending) else [option]
            )
        return tuple(found)
