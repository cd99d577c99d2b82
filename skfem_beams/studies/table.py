"""A tidy table: one row a run, one column a quantity."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _lazy
from .._typing import FilePath
from ..errors import InputError
from ..io.files import write_atomically
from ..words import unknown

# In some locales a spreadsheet starts a new cell at a semicolon or a tab.
_FORMULA = re.compile(r"(?:\A|(?<=[;\t\r\n]))(?=[\s\"]*[=+@-])")


@dataclass(frozen=True)
class Table:
    """The rows of a study. `table[name]` is a column, with None where a row lacks it.

    Iteration gives the rows, and `pandas.DataFrame(table.rows)` takes them as they are.

    Attributes
    ----------
    rows
        For each run, its values by the name of their column.

    Examples
    --------
    >>> from skfem_beams.studies import Table
    >>> table = Table([{"h": 1, "A": 2}, {"h": 3}])
    >>> table["A"]
    [2, None]
    >>> print(table.to_csv(), end="")
    h,A
    1,2
    3,
    """

    rows: Sequence[Mapping[str, Any]]

    @property
    def columns(self) -> list[str]:
        """The names that any row has, in the order in which they first appear."""
        return list(dict.fromkeys(name for row in self.rows for name in row))

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise unknown("column", column, self.columns)
        return [row.get(column) for row in self.rows]

    def __iter__(self) -> Iterator[Mapping[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def to_csv(self) -> str:
        """The table as comma-separated values.

        Returns
        -------
        str
            A header, and a line for each row. A list in a cell is written as JSON, and text that
            a spreadsheet would run as a formula gets an apostrophe before it.
        """
        columns = self.columns
        return csv_text([columns, *([row.get(name) for name in columns] for row in self.rows)])

    def to_json(self) -> str:
        """The table as JSON.

        Returns
        -------
        str
            A list with an object for each row, on one line.
        """
        return json.dumps(list(self.rows), allow_nan=False, default=str) + "\n"

    def save(self, path: FilePath) -> Path:
        """Write the table to a file.

        Parameters
        ----------
        path
            Ends in .csv or .json, which chooses the format. The file is replaced if it exists.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If the suffix is another, or the file cannot be written.
        """
        if (suffix := Path(path).suffix.lower()) not in (".csv", ".json"):
            raise InputError(f"{path}: a table is saved as .csv or .json")
        text = self.to_csv() if suffix == ".csv" else self.to_json()
        return write_atomically(Path(path), lambda draft: draft.write_bytes(text.encode()))

    def _repr_html_(self) -> str:
        return _lazy.notebook.rows_html(self.columns, self.rows)


def csv_text(lines: Sequence[Sequence[Any]]) -> str:
    """Comma-separated values, in which text stays text."""
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
        map(_cell, line) for line in lines
    )
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, default=str)
    return _FORMULA.sub("'", value) if isinstance(value, str) else value
