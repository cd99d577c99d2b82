"""Read-only values by name, of which results are made."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ._typing import Array
from .errors import InputError
from .numerics import frozen
from .words import unknown

T = TypeVar("T")


class UnknownName(InputError, KeyError, AttributeError):
    """A name that a result lacks. It is also what `Mapping.get` and `hasattr` look for."""

    __str__ = InputError.__str__


class Record(Mapping[str, Any]):
    """Read-only values by name, as attributes or as items.

    Parameters
    ----------
    names
        In the order in which they are listed.
    values
        One for each name. Arrays are made read-only. `numpy.array(record)` stacks them.

    Examples
    --------
    >>> record = Record(["N", "My"], [2.0, -1.0])
    >>> record.N, record["My"], list(record)
    (2.0, -1.0, ['N', 'My'])
    """

    __slots__ = ("_values",)

    def __init__(self, names: Iterable[str], values: Iterable[object]) -> None:
        self._values = {
            name: frozen(value) if isinstance(value, np.ndarray) else value
            for name, value in zip(names, values, strict=True)
        }
        """By name. What type each has depends on the result."""

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            raise UnknownName(*unknown("quantity", name, self._values).args)
        return self._values[name]

    def __getattr__(self, name: str) -> Any:
        return object.__getattribute__(self, name) if name.startswith("_") else self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return _numbers(self, dtype)

    def __reduce__(self) -> tuple[object, ...]:
        return Record, (list(self), list(self.values()))

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{name}={value!r}' for name, value in self.items())})"


class ByName(Mapping[str, T]):
    """A read-only value for each node or member, worked out when it is first asked for."""

    def __init__(self, kind: str, numbers: Mapping[str, int], find: Callable[[int], T]) -> None:
        self.kind = kind
        """What the names are of, such as "node", for messages."""
        self._numbers = numbers
        """The number that goes with each name."""
        self._find = find
        """Gives the value for a number."""
        self._found: dict[str, T] = {}
        """Those that were asked for so far."""

    @staticmethod
    def of(kind: str, values: Mapping[str, T]) -> "ByName[T]":
        """Of values that are known already."""
        numbers = {name: number for number, name in enumerate(values)}
        return ByName(kind, numbers, list(values.values()).__getitem__)

    def __getitem__(self, name: str) -> T:
        if (name := str(name)) not in self._found:
            if name not in self._numbers:
                raise UnknownName(*unknown(self.kind, name, self._numbers).args)
            self._found[name] = self._find(self._numbers[name])
        return self._found[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return _numbers(self, dtype)

    def __reduce__(self) -> tuple[object, ...]:
        return ByName.of, (self.kind, dict(self))

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) < 20 else f"<{len(self)} results by {self.kind}>"


class Listing(ByName[Record]):
    """Records of arrays that are pieces of one long table, which is worked out once for all.

    `table` gives its columns, and the number that each row belongs to, rising.
    """

    def __init__(
        self, kind: str, numbers: Mapping[str, int], table: Callable[[], tuple[Record, Array]]
    ) -> None:
        super().__init__(kind, numbers, self._record)
        self._table = table

    @cached_property
    def columns(self) -> tuple[list[str], Array, list[int]]:
        """Their names, their values (column, row), and the first row of each number and the end."""
        record, owner = self._table()
        starts = np.searchsorted(owner, np.arange(len(self) + 1)).tolist()
        return list(record), frozen(np.array(list(record.values()))), starts

    def plain_items(self) -> Iterator[tuple[str, dict[str, list[float]]]]:
        """Each name with its record as lists, which is far faster than through the records."""
        for name, number in self._numbers.items():
            names, values, starts = self.columns
            lists = values[:, starts[number] : starts[number + 1]].tolist()
            yield name, dict(zip(names, lists, strict=True))

    def _record(self, number: int) -> Record:
        names, values, starts = self.columns
        return Record(names, values[:, starts[number] : starts[number + 1]])


def _numbers(values: Mapping[str, Any], dtype: DTypeLike | None) -> Array:
    """The values in their order, as one array."""
    try:
        array = np.array([np.asarray(value) for value in values.values()], dtype)
        if array.dtype.kind in "biufc":
            return array
    except ValueError:
        pass
    raise TypeError(f"{', '.join(list(values)[:8])} are not numbers of one shape; take one by name")
