"""The `catalogue` command, which lists the series, or the dimensions of one."""

import argparse

from ..report.summary import Cell, Summary
from ..sections.catalogue import entries, entry
from ..sections.catalogue.designation import designation
from ..sections.catalogue.lookup import series_named
from ..sections.catalogue.series import SERIES


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add `catalogue` to the parser's commands."""
    catalogue = commands.add_parser("catalogue", help="list the rolled and hollow steel sections")
    catalogue.add_argument(
        "name", metavar="NAME", nargs="*", help="a series or one section; leave it out for a list"
    )
    catalogue.set_defaults(command=_catalogue, out=None)


def _catalogue(options: argparse.Namespace) -> None:
    from .tables import print_table

    print_table(_dimensions(" ".join(options.name)) if options.name else _all_series())


def _all_series() -> Summary:
    rows = [
        [key, series.description, str(len(entries(key)) or "any"), series.example]
        for key, series in SERIES.items()
    ]
    return Summary(("series", "", "sizes", "example"), rows)


def _dimensions(name: str) -> Summary:
    """Of a series or of one section, in the unit of its standard."""
    is_section = bool(designation(name).sizes)
    key = entry(name).series if is_section else series_named(name)
    series = SERIES[key]
    remark = f"in {series.unit}"
    if is_section:
        found = [entry(name, series.unit)]
    elif not (found := entries(key, series.unit)):
        found, remark = [entry(series.example, series.unit)], f"{remark}; any size may be named"
    rows: list[list[Cell]] = [[one.name, *one.sizes.values()] for one in found]
    return Summary(("name", *found[0].sizes), rows, remark)
