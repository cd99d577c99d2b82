"""Load histories in CSV files, as spreadsheets save them."""

import csv
import math
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError, located, unknown
from ..numerics import Array
from .files import decoded, read_bytes


def read_history(path: str | PathLike[str], column: str | None = None) -> Array:
    """Rows (time, value). Time is the first column; `column` names the other if there are more.

    Cells are parted by semicolons, tabs, commas or spaces. Where they are not parted by commas, a
    comma is a decimal point. Lines above the numbers are a title and a header.
    """
    with located(path):
        lines = decoded(read_bytes(Path(path))).split("\n")
        last = next((line for line in reversed(lines) if line.strip(" \t,;")), "").strip()
        delimiter = next(
            (mark for mark in ";\t" if mark in last),
            "," if last.count(",") == 1 or ", " in last or " " not in last else " ",
        )
        try:
            table = [
                next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
                for line in lines
            ]
        except csv.Error as error:
            raise InputError(f"not a CSV file: {error}") from None
        rows = [
            (n, cells)
            for n, row in enumerate(table, 1)
            if any(cells := [cell.strip() for cell in row])
        ]
        first = next(
            (
                i
                for i, (_, cells) in enumerate(rows)
                if _number(cells[0] or [*cells, ""][1]) is not None
            ),
            len(rows),
        )
        if len(rows) - first < 2:
            raise InputError("a history needs two rows or more, each with a time and a value")
        header, rows = rows[first - 1][1] if first else [], rows[first:]
        chosen = _column(
            header, max(max(i for i, cell in enumerate(cells) if cell) for _, cells in rows), column
        )
        _check_points([cell for _, cells in rows for cell in cells])

        history: list[list[float]] = []
        for line, cells in rows:
            found = []
            for name, cell in (("time", cells[0]), ("value", [*cells, *[""] * chosen][chosen])):
                if (number := _number(cell)) is None:
                    raise InputError(
                        f"row {line}: the {name} "
                        + (f"{cell[:30]!r} is not a number" if cell else "is missing")
                    )
                found.append(number)
            if history and found[0] <= history[-1][0]:
                raise InputError(
                    f"row {line}: the time {found[0]:g} does not come after {history[-1][0]:g}"
                )
            history.append(found)
        return np.array(history)


def _column(header: list[str], last: int, column: str | None) -> int:
    if column is None:
        if last != 1:
            raise InputError(
                f"the rows have {last + 1} columns; name one in column, or, if commas are decimal "
                "points, part the cells by semicolons"
            )
        return 1
    if (name := str(column).strip().casefold()) not in (
        names := [cell.casefold() for cell in header]
    ):
        raise unknown("column", column, header)
    return names.index(name)


def _check_points(cells: list[str]) -> None:
    numbers = [cell for cell in cells if _number(cell) is not None]
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    if commas and points:
        raise InputError(
            f"{commas[0]!r} and {points[0]!r} use both decimal marks; "
            "remove any thousands separators"
        )


def _number(cell: str) -> float | None:
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
