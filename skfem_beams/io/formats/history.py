"""Load histories in CSV files, as spreadsheets save them."""

import csv
import math
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._typing import Array, FilePath
from ...doubts import Doubt
from ...errors import InputError, located
from ...schema.units import Units
from ...words import folded, unknown
from ..files import decoded, matching, read_bytes
from .headers import Header
from .peer import is_peer, peer_record

Rows = dict[int, list[str]]
"""The cells of each row that has any, by the number of its line."""

_FEW_ROWS = 10  # in whole seconds, as are typed by hand
# But not "a pulse of 50 ms", nor "ms-2".
_OTHER_TIME_UNIT = re.compile(
    r"(?<!\d )(?<![^\W_])(?:[mµμ]s(?:ecs?)?|(?i:(?:milli|micro)seconds?|minutes|hours))(?![-^⁻\w])"
)
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f](?=\d{3})")


class HistoryFile(NamedTuple):
    """The rows (time, value) of a file, the unit that it gives the values, and what is in doubt."""

    rows: Array
    unit: str
    doubts: list[Doubt]


def read_history(
    path: FilePath,
    column: str | None = None,
    *,
    units: str | Mapping[str, str] | None = None,
) -> Array:
    r"""Read a history from a CSV file, or a ground motion from a PEER .AT2 file.

    Cells are parted by semicolons, tabs, commas or spaces. Where they are not parted by commas, a
    comma is a decimal point. Lines above the numbers are a title, a header and a row of units.

    Parameters
    ----------
    path
        The file. Time is the column headed "time" or "t", or else the first, but never one that
        numbers the rows. A doubt about it is given as a Python warning.
    column
        The name of the values, if more than one column could hold them.
    units
        Those of the model, into which the times are put if the file names their unit.

    Returns
    -------
    numpy.ndarray
        (row, 2) the times and the values. The values are as in the file.

    Raises
    ------
    InputError
        If the file cannot be read, its columns cannot be told apart, or its times do not rise.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from skfem_beams.io import read_history
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "ramp.csv")
    ...     _ = path.write_text("time (ms);factor\n0;0\n500;1,5\n")
    ...     rows = read_history(path, units="SI")
    >>> rows.tolist()  # 500 ms = 0.5 s
    [[0.0, 0.0], [0.5, 1.5]]
    """
    history = history_file(Path(path), column, Units(units) if units else None)
    for doubt in history.doubts:
        warnings.warn(doubt.text, stacklevel=2)
    return history.rows


def history_file(path: Path, column: str | None, units: Units | None) -> HistoryFile:
    """With its times in the model's `units`, where both it and the model name theirs."""
    with located(path):
        if is_peer(lines := decoded(read_bytes(path)).split("\n")):
            record, unit = peer_record(lines)
            return HistoryFile(record * [units.factor("s", "time") if units else 1, 1], unit, [])
        delimiter, table = _table(lines)
        starts = (n for n, cells in table.items() if _number(next(filter(None, cells))) is not None)
        first = next(starts, math.inf)
        above = {n: cells for n, cells in table.items() if n < first}
        rows = {n: cells for n, cells in table.items() if n >= first}
        if len(rows) < 2:
            raise InputError(
                "a history needs two rows or more, each with a time and a value; write them as "
                "bare numbers, with any unit in the header"
            )
        headers = _headers(above, rows)
        columns, remarks = _columns(above, rows, headers, column)
        _check_marks([cell for cells in rows.values() for cell in cells], delimiter)

        history: list[list[float]] = []
        for line, cells in rows.items():
            time, value = (_value(line, cells[index], name) for name, index in columns.items())
            if history and time <= history[-1][0]:
                raise InputError(
                    f"row {line}: the time {time:g} does not come after {history[-1][0]:g}"
                )
            history.append([time, value])

    scale, unconverted = _time_scale(headers[columns["time"]], above, units)
    doubts = [column_doubt(path, remark) for remark in remarks + unconverted]
    return HistoryFile(np.array(history) * [scale, 1], headers[columns["value"]].unit, doubts)


def column_doubt(path: Path, remark: str) -> Doubt:
    """A doubt about how the columns of a history's file were understood."""
    return Doubt.of("history-columns", f"history {path.name!r}", remark)


def _time_scale(header: Header, above: Rows, units: Units | None) -> tuple[float, list[str]]:
    """The factor on the times, and why there is none if they need one."""
    unit = header.time_unit or header.unit
    if not unit and (named := _OTHER_TIME_UNIT.search(" ".join(map(" ".join, above.values())))):
        return 1.0, [
            f"it mentions {named[0]}, but its times are taken as they stand; "
            "head them with their unit, like 'time (ms)'"
        ]
    if not unit or (unit == "s" and not units):
        return 1.0, []
    taken = f"its times are in {unit}, but are taken as they stand"
    try:
        scale = (units or Units("SI")).factor(unit, "time")
    except InputError:
        return 1.0, [f"{taken}, since that is no unit of time; head them like 'time (s)'"]
    if units:
        return scale, []
    return 1.0, [f"{taken}; declare the model's units to have them converted"]


def _table(lines: list[str]) -> tuple[str, Rows]:
    """The delimiter, and rows that all have the same width."""
    last = next((line for line in reversed(lines) if line.strip(" \t,;")), "").strip()
    # The last line is surely data. In "0,5 1,5" its commas are decimal points.
    commas = last.count(",") == 1 or ", " in last or " ," in last or " " not in last
    delimiter = next((mark for mark in ";\t" if mark in last), "," if commas else " ")
    rows = {}
    for number, line in enumerate(lines, 1):
        # Where spaces part the cells, "# Time [s]" is still one header.
        if delimiter == " ":
            line = re.sub(r"^\s*#|(?<=\S) +(?=[(\[])(?<![)\]] )", "", line)
        try:
            row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"not a CSV file: {error}") from None
        if any(cells := [cell.strip() for cell in row]):
            rows[number] = cells
    width = max(map(len, rows.values()), default=0)
    return delimiter, {n: cells + [""] * (width - len(cells)) for n, cells in rows.items()}


def _headers(above: Rows, rows: Rows) -> dict[int, Header]:
    """Of each column that holds anything, by its index."""
    used = sorted({index for cells in rows.values() for index, cell in enumerate(cells) if cell})
    if len(used) < 2:
        raise InputError("the rows have one column, but need a time and a value")
    # A title fills only the first cell, and a setting such as "Rate;100" has a number.
    lines = [
        cells
        for cells in above.values()
        if any(cells[index] for index in used[1:]) or Header.read([cells[used[0]]]).stands_alone
        if all(_number(cell) is None for cell in cells)
    ]
    return {index: Header.read([cells[index] for cells in lines[-3:]]) for index in used}


def _columns(
    above: Rows, rows: Rows, headers: dict[int, Header], column: str | None
) -> tuple[dict[str, int], list[str]]:
    """The indices of the time and of the value, and what is doubtful in that choice."""
    header_line, value = (0, None) if column is None else _named(above, column)
    numbers = {index: [_number(cells[index]) for cells in rows.values()] for index in headers}
    others = {index: header for index, header in headers.items() if index != value}
    headed = any(header.name for header in headers.values())
    time, remarks = _time_column(others, numbers, headed=headed)
    if value is None:
        values = [index for index in headers if index != time]
        if len(values) > 1:  # a column of remarks holds no number
            values = [i for i in values if any(re.search(r"\d", row[i]) for row in rows.values())]
        if len(values) > 1 and headers[time].timing:
            values = [i for i in values if not (headers[i].counts and _counts(numbers[i]))]
        if len(values) != 1:
            raise InputError(
                f"the rows have {len(headers)} columns; name one in column, or, if commas are "
                "decimal points, part the cells by semicolons"
            )
        (value,) = values
        worded = (line for line, cells in above.items() if _number(cells[value]) is None)
        header_line = max(worded, default=0)
    elif value in headers and headers[value].timing > headers[time].timing:
        raise InputError(f"column names the values, but {column!r} holds the times")
    for line, cells in above.items():
        # Words beside a value are a row with a faulty time, which must not pass as a title.
        if line > header_line and _number(cells[value]) is not None:
            raise InputError(
                f"row {line}: {cells[min(headers)][:30]!r} is not a number; "
                "if the row is a title, put a header below it"
            )
    return {"time": time, "value": value}, remarks


def _time_column(
    headers: dict[int, Header], numbers: dict[int, list[float | None]], *, headed: bool
) -> tuple[int, list[str]]:
    """The index of the times, and any doubt: by the surest header, or else the first column."""
    remedy = 'head the column of times "time"'
    taken = "its first column is taken as the time"
    first, *others = headers
    name, counting = headers[first].name, _counts(numbers[first])
    # A hint such as T or F_min counts only for a column that could be the time.
    hinted = {
        i: header.timing for i, header in headers.items() if header.is_plain or _rises(numbers[i])
    }
    if surest := max(hinted.values(), default=0):
        timed = [index for index in hinted if hinted[index] == surest]
        if any(numbers[index] != numbers[timed[0]] for index in timed):
            names = " and ".join(repr(headers[index].name) for index in timed)
            raise InputError(f"{names} may each be the time column; keep one, or rename the others")
        time = timed[0]
        if (
            time == first
            or headers[time].is_plain
            or headers[first].counts
            or not _rises(numbers[first])
        ):
            return time, []
        return first, [f"{taken}, but {headers[time].name!r} may be it; {remedy}"]
    if headers[first].counts and headed and (counting or name):
        raise InputError(
            f"the first column{f', {name!r},' if name else ''} numbers the rows, and none is "
            f"headed as the time; {remedy}, or add one"
        )
    if counting and (headed or len(numbers[first]) > _FEW_ROWS):
        return first, [f"{taken}, but counts 1 by 1 as row numbers do; {remedy}"]
    if len(numbers) > 2 and any(_rises(numbers[index]) for index in others):
        return first, [f"{taken}, but another rises too; {remedy}"]
    return first, []


def _counts(numbers: list[float | None]) -> bool:
    """Whether they go up by one from a whole number, as the numbers of rows do."""
    start = numbers[0]
    return (
        start is not None and not start % 1 and numbers == [start + n for n in range(len(numbers))]
    )


def _rises(numbers: list[float | None]) -> bool:
    return bool((np.diff(np.array(numbers, float)) > 0).all())


def _named(above: Rows, column: str) -> tuple[int, int]:
    """The line and the index of a column's name, below which there may be a row of units."""
    for line, cells in reversed(above.items()):
        alike = [index for index, cell in enumerate(cells) if matching(cell, [folded(column)])]
        exact = [index for index in alike if cells[index] == str(column).strip()]
        if len(exact or alike) > 1:
            raise InputError(f"row {line}: more than one column is named {column!r}")
        if alike:
            return line, (exact or alike)[0]
    raise unknown("column", column, (cell for cells in above.values() for cell in cells if cell))


def _check_marks(cells: list[str], delimiter: str) -> None:
    """Refuse numbers in which a point or a comma may be a thousands separator."""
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
