"""Tables on the terminal."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..analysis import Check, Results
from ..errors import printable
from ..model import Model
from ..report.answers import accuracy_of, overview
from ..report.summary import Cell, Summary, cell_text
from ..report.tables import check_tables, section_tables, summaries
from ..schema.readable import Readable
from ..sections import Section
from .terminal import progress_shown, warn


def print_results(results: Results) -> None:
    """The warnings and the answers; and then the tables of every analysis and named section."""
    with progress_shown():  # stresses and reversed loads are worked out when they are first read
        doubts, found = results.doubts, list(overview(results))
        tables = [list(summaries(result)) for result in results.analyses]
    _head(results.model)
    sys.stdout.flush()
    warn(doubts)
    for name, title, answers in found:
        _heading(f"{name}: {title}")
        print_table(answers)
    for result, (name, _, _), own in zip(results.analyses, found, tables, strict=True):
        _heading(f"Tables of {name}", accuracy_of(result))
        for summary in own:
            print_table(summary)
    for name, section in results.model.sections.items():
        print_section(name, section, results.model.units)


def print_check(found: Check) -> None:
    """The model's size and load sums, and how many warnings it has."""
    _head(found.model)
    for summary in check_tables(found):
        print_table(summary)
    count = len(found.doubts)
    _print(Text(f"no fault, and {count or 'no'} warning{'s' * (count > 1)}", "bold"))


def print_section(name: str, section: Section, units: Mapping[str, str] | None = None) -> None:
    """Its constants, under a heading with its `name`."""
    _heading(f"section {name}", accuracy_of(section))
    for summary in section_tables(section, Readable(units or {})):
        print_table(summary)


def print_rows(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    """Some columns of a study's table, with numbers to three digits."""

    def shown(value: object) -> Cell:
        if isinstance(value, float):
            return float(f"{value:.3g}")
        return "" if value is None else value if isinstance(value, int) else str(value)

    print_table(Summary(columns, [[shown(row.get(name)) for name in columns] for row in rows]))


def _head(model: Model) -> None:
    if title := model.tables.title:
        _print(Text(f"{_cell(title).plain}\n", "bold"))


def _heading(title: str, remark: str = "") -> None:
    _print(Text.assemble((_cell(title).plain, "bold"), (f"  ({remark})" if remark else "", "dim")))


def print_table(summary: Summary) -> None:
    """Its title, its rows under its header, and then its remark."""
    header, rows = summary.header, summary.shown
    if not len(rows):
        return
    if summary.title:
        _print(Text(f" {summary.title}", "italic"))
    table = Table(
        box=box.SIMPLE_HEAD, show_header=bool(header), show_edge=False, collapse_padding=True
    )
    for column in range(max(map(len, rows))):
        justify: Literal["left", "right"] = "left" if summary.is_text(column) else "right"
        table.add_column(_cell(header[column] if header else ""), justify=justify)
    for row in rows:
        table.add_row(*map(_cell, row))
    _print(table)
    _print(Text(f" {_cell(summary.remark).plain}\n" if summary.remark else "", "dim"))


def _cell(value: Cell) -> Text:
    """Users' names stay text: no markup, and nothing that the terminal would act on."""
    encoding = sys.stdout.encoding or "utf-8"
    return Text(printable(cell_text(value)).encode(encoding, "backslashreplace").decode(encoding))


def _print(item: Text | Table) -> None:
    Console(width=1000, highlight=False).print(item)  # a number is never cut to fit the window
