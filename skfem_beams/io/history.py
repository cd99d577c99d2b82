"""Load histories in CSV files, as spreadsheets save them."""

import csv
import math
import re
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError, located, unknown
from ..numerics import Array
from .files import decoded, folded, matching, read_bytes

Rows = dict[int, list[str]]
"""The cells of each row that has any, by the number of its line."""

_TIME = re.compile(r"time\s*(?:[(\[/].*)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f](?=\d{3})")


def read_history(path: str | PathLike[str], column: str | None = None) -> Array:
    """Rows (time, value). `column` names the values if there are more than two columns.

    Time is the column headed "time", or else the first. Cells are parted by semicolons, tabs,
    commas or spaces. Where they are not parted by commas, a comma is a decimal point. Lines above
    the numbers are a title and a header.
    """
    with located(path):
        delimiter, table = _table(decoded(read_bytes(Path(path))).split("\n"))
        starts = (n for n, cells in table.items() if _number(next(filter(None, cells))) is not None)
        first = next(starts, math.inf)
        above = {n: cells for n, cells in table.items() if n < first}
        rows = {n: cells for n, cells in table.items() if n >= first}
        if len(rows) < 2:
            raise InputError("a history needs two rows or more, each with a time and a value")
        columns = _columns(above, rows, column)
        _check_marks([cell for cells in rows.values() for cell in cells], delimiter)

        history: list[list[float]] = []
        for line, cells in rows.items():
            time, value = (_value(line, cells[index], name) for name, index in columns.items())
            if history and time <= history[-1][0]:
                raise InputError(
                    f"row {line}: the time {time:g} does not come after {history[-1][0]:g}"
                )
            history.append([time, value])
        return np.array(history)


def _table(lines: list[str]) -> tuple[str, Rows]:
    """The delimiter, and rows that all have the same width."""
    last = next((line for line in reversed(lines) if line.strip(" \t,;")), "").strip()
    commas = last.count(",") == 1 or ", " in last or " ," in last or " " not in last
    delimiter = next((mark for mark in ";\t" if mark in last), "," if commas else " ")
    rows = {}
    for number, line in enumerate(lines, 1):
        try:
            row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"not a CSV file: {error}") from None
        if any(cells := [cell.strip() for cell in row]):
            rows[number] = cells
    width = max(map(len, rows.values()), default=0)
    return delimiter, {n: cells + [""] * (width - len(cells)) for n, cells in rows.items()}


def _columns(above: Rows, rows: Rows, column: str | None) -> dict[str, int]:
    used = sorted({index for cells in rows.values() for index, cell in enumerate(cells) if cell})
    if len(used) < 2:
        raise InputError("the rows have one column, but need a time and a value")
    if column is not None:
        header, value = _named(above, column)
    elif len(used) > 2:
        raise InputError(
            f"the rows have {len(used)} columns; name one in column, or, if commas are decimal "
            "points, part the cells by semicolons"
        )
    else:
        worded = (n for n, cells in above.items() if _number(cells[used[1]]) is None)
        header, value = max(worded, default=0), used[1]
    timed = (i for cells in above.values() for i in used if _TIME.fullmatch(folded(cells[i])))
    time = next(timed, used[0])
    for line, cells in above.items():
        # Words beside a value are a row with a faulty time, which must not pass as a title.
        if line > header and _number(cells[value]) is not None:
            raise InputError(
                f"row {line}: {cells[used[0]][:30]!r} is not a number; "
                "if the row is a title, put a header below it"
            )
    return {"time": time, "value": used[0] if column is None and time == value else value}


def _named(above: Rows, column: str) -> tuple[int, int]:
    """The line and the place of a column's name, below which there may be a row of units."""
    for line, cells in reversed(above.items()):
        places = [index for index, cell in enumerate(cells) if matching(cell, [folded(column)])]
        exact = [index for index in places if cells[index] == str(column).strip()]
        if len(exact or places) > 1:
            raise InputError(f"row {line}: more than one column is named {column!r}")
        if places:
            return line, (exact or places)[0]
    raise unknown("column", column, (cell for cells in above.values() for cell in cells if cell))


def _check_marks(cells: list[str], delimiter: str) -> None:
    numbers = [cell for cell in cells if _number(cell) is not None]
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    if commas and points:
        raise InputError(
            f"{commas[0]!r} and {points[0]!r} use both decimal marks; "
            "remove any thousands separators"
        )
    # Spreadsheets that part cells by semicolons mark thousands by points, the others by commas.
    doubtful = points if delimiter == ";" else commas
    if doubtful and all(map(_THOUSANDS.fullmatch, doubtful)):
        raise InputError(
            f"{doubtful[0]!r} may have a thousands separator or a decimal mark; "
            "remove the separators, or add a zero to the decimals"
        )


def _value(line: int, cell: str, name: str) -> float:
    if (number := _number(cell)) is None:
        fault = f"{cell[:30]!r} is not a number" if cell else "is missing"
        raise InputError(f"row {line}: the {name} {fault}")
    return number


def _number(cell: str) -> float | None:
    try:
        number = float(_THOUSANDS_SPACE.sub("", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
