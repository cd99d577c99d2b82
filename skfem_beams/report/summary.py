"""A table for a person to read, in the terminal, the report or a spreadsheet."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from ..schema.readable import Readable, rounded

MAX_ROWS = 40
_DIGITS = 5

Cell: TypeAlias = str | float | Array
"""Text, a number or a short array."""


class Summary(NamedTuple):
    """One table, with a `remark` to go below it. The header may be empty, and rows may be short."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    remark: str = ""
    title: str = ""
    """Heads it, and names its CSV file."""
    kept: Sequence[int] | None = None
    """The rows that are shown, if not all. A CSV file has all."""

    @property
    def shown(self) -> Sequence[Sequence[Cell]]:
        """The rows that are `kept`."""
        return self.rows if self.kept is None else [self.rows[row] for row in self.kept]

    def is_text(self, column: int) -> bool:
        """Whether a column has no number, so that it aligns to the left."""
        return all(isinstance(row[column], str) for row in self.shown if column < len(row))

    def without_blanks(self) -> "Summary":
        """Less the columns that are empty in every row."""
        used = [any(cell_text(cell) for cell in column) for column in zip(*self.rows, strict=True)]
        rows = [list(compress(row, used)) for row in self.rows]
        return self._replace(header=list(compress(self.header, used)), rows=rows)

    def shortened(self, count: int = MAX_ROWS) -> "Summary":
        """With only its first rows shown."""
        if (more := len(self.rows) - count) <= 0:
            return self
        return self._replace(kept=range(count), remark=f"and {more} more. {self.remark}".strip())


def in_units(
    title: str,
    readable: Readable,
    columns: Sequence[str | tuple[str, str]],
    rows: Iterable[Sequence[Cell]],
    remark: str = "",
) -> Summary:
    """From `rows` in the model's units. A column is a name and its kind, or one word for both."""
    pairs = [(column, column) if isinstance(column, str) else column for column in columns]
    factors = [readable.factor(kind) for _, kind in pairs]
    scaled = [
        [
            cell if isinstance(cell, str) else cell * factor
            for cell, factor in zip(row, factors, strict=False)
        ]
        for row in rows
    ]
    return Summary([readable.heading(*pair) for pair in pairs], scaled, remark, title)


def cell_text(value: Cell) -> str:
    """Text as it is, and numbers to five digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return ", ".join(rounded(float(number), _DIGITS) for number in np.ravel(value))


def cleaned(values: Array, noise: float = 1e-9) -> Array:
    """With zeros for what is only rounding beside the largest."""
    return np.where(np.abs(values) < noise * np.abs(values).max(initial=0), 0.0, values)
