"""Tables on the terminal."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..analysis import Check, Results
from ..errors import printable
from ..model import Model
from ..report.tables import Cell, Summary, accuracy, cell_text, heading, summaries
from ..sections import Section


def print_results(results: Results) -> None:
    """The tables of every named section and of every analysis."""
    _head(results.model)
    for name, section in results.model.sections.items():
        print_section(name, section)
    for number, result in enumerate(results.analyses, 1):
        title, remark = heading(result)
        _titled(f"{number}. {title}", remark, result)


def print_check(found: Check) -> None:
    """The model's size and load sums, and how many warnings it has."""
    _head(found.model)
    for summary in summaries(found):
        print_table(summary)
    count = len(found.doubts)
    _print(Text(f"no fault, and {count or 'no'} warning{'s' * (count > 1)}", "bold"))


def print_section(name: str, section: Section) -> None:
    """Its constants, under a heading with its `name`."""
    _titled(f"section {name}", accuracy(section), section)


def print_rows(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    """Some columns of a study's table, with numbers to three digits."""

    def shown(value: object) -> Cell:
        if isinstance(value, float):
            return float(f"{value:.3g}")
        return "" if value is None else value if isinstance(value, int) else str(value)

    print_table(Summary(columns, [[shown(row.get(name)) for name in columns] for row in rows]))


def _head(model: Model) -> None:
    if title := model.tables.title:
        _print(Text(_cell(title).plain, "bold"))
    if units := model.units:
        _print(Text(f"units: {', '.join(units.values())}\n", "dim"))


def _titled(title: str, remark: str, subject: object) -> None:
    _print(Text.assemble((_cell(title).plain, "bold"), (f"  ({remark})" if remark else "", "dim")))
    for summary in summaries(subject):
        print_table(summary)


def print_table(summary: Summary) -> None:
    """Its rows under its header, and then its remark."""
    header, rows, remark = summary
    table = Table(
        box=box.SIMPLE_HEAD, show_header=bool(header), show_edge=False, collapse_padding=True
    )
    for column in range(max(map(len, rows), default=0)):
        words = all(isinstance(row[column], str) for row in rows if column < len(row))
        table.add_column(
            _cell(header[column] if header else ""), justify="left" if words else "right"
        )
    for row in rows:
        table.add_row(*map(_cell, row))
    _print(table)
    _print(Text(f"  {remark}\n" if remark else "", "dim"))


def _cell(value: Cell) -> Text:
    """Users' names stay text: no markup, and nothing that the terminal would act on."""
    encoding = sys.stdout.encoding or "utf-8"
    return Text(printable(cell_text(value)).encode(encoding, "backslashreplace").decode(encoding))


def _print(item: Text | Table) -> None:
    Console(width=1000, highlight=False).print(item)  # a number is never cut to fit the window
