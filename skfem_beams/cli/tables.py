"""Results as tables for the terminal."""

import sys
from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..analysis import (
    BucklingResult,
    EnvelopeResult,
    ModalResult,
    Results,
    SignatureResult,
    StaticResult,
)
from ..analysis.records import Record, Result
from ..analysis.static import REACTIONS
from ..errors import printable
from ..numerics import without_noise
from ..sections import UNKNOWNS, Section
from ..sections.composite.source import Composite

_MAX_ROWS = 40
_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "B")
_LENGTH_POWERS = np.array([0, 0, 0, 1, 1, 1, 2])
_SECTION_ROWS = (
    ("A", "mass_per_length", "perimeter"),
    ("Iy", "Iz", "Iyz"),
    ("I1", "I2", "principal_angle"),
    ("J", "Cw", "radius_polar"),
    ("Ay", "Az", "Kw"),
    ("centroid", "shear_centre", "EA"),
    ("beta_y", "beta_z", "beta_w"),
    ("Wy_top", "Wy_bottom", "Wpl_y"),
    ("Wz_left", "Wz_right", "Wpl_z"),
)


def print_results(results: Results) -> None:
    for name, section in results.model.sections.items():
        print_section(name, section)
    for number, result in enumerate(results.analyses, 1):
        case = (
            ""
            if result.case is None or isinstance(result, EnvelopeResult)
            else f", case {result.case}"
        )
        estimate = result.error_estimate
        error = "as divided" if estimate is None else f"estimated error {estimate:.0e}"
        _heading(f"{number}. {result.type}{case}", f"{result.unknowns} unknowns, {error}")
        _print_result(result)


def print_section(name: str, section: Section) -> None:
    constants, estimate = section.constants, section.error_estimate
    _heading(f"section {name}", f"estimated error {estimate:.0e}" if estimate else "")
    rows = []
    for names in _SECTION_ROWS:
        # Without one modulus for the whole section, only the rigidities exist.
        found = [next((p + n for p in ("", "E", "G") if p + n in constants), None) for n in names]
        shown = [key for key in found if key and (key != "EA" or "A" in constants)]
        rows.append([cell for key in shown for cell in (key, constants[key])])
    _table((), [row for row in rows if row])
    if isinstance(section.source, Composite):
        stiffness, names = without_noise(constants["timoshenko_stiffness"], 1e-9), _FORCES[:6]
        _table(
            ("6x6 stiffness", *names),
            [[name, *row] for name, row in zip(names, stiffness, strict=True)],
        )


@singledispatch
def _print_result(result: Result) -> None:
    _table((), [[key, str(value)] for key, value in result.to_dict().items() if key in result.keys])


@_print_result.register
def _(result: StaticResult) -> None:
    _print_static(result, [result])
    if result.with_stresses:
        peaks = sorted(result.worst_stresses.items(), key=lambda item: -item[1].von_mises)
        corner = "at a sharp corner, so it depends on the mesh"
        rows = [
            [n, p.von_mises, p.normal, p.shear, p.x, p.point, corner * p.at_sharp_corner]
            for n, p in peaks
        ]
        for row, (_, peak) in zip(rows, peaks, strict=True):
            if "ply" in peak:
                row[-1] = f"Tsai-Wu {peak.tsai_wu:.3g} in {peak.ply} {row[-1]}"
        _table(("worst stress", "von Mises", "normal", "shear", "at x", "at (y, z)", ""), rows)


@_print_result.register
def _(result: EnvelopeResult) -> None:
    _print_static(result, [result.min, result.max])


@_print_result.register
def _(result: ModalResult) -> None:
    masses = (
        np.round(100 * result.effective_masses / result.total_mass, 1)
        if result.total_mass
        else 0 * result.effective_masses
    )
    rows = [[str(n + 1), f, result.kinds[n], *masses[n]] for n, f in enumerate(result.frequencies)]
    _table(("mode", "frequency", "kind", "mass % x", "y", "z"), rows, limit=len(rows))


@_print_result.register
def _(result: BucklingResult) -> None:
    for title, factors, kinds in (
        ("loads as given", result.factors, result.kinds),
        ("loads reversed", result.reverse_factors, result.reverse_kinds),
    ):
        rows = [[str(n + 1), factor, kinds[n]] for n, factor in enumerate(factors)]
        _table((title, "factor", "kind"), rows or [["none", "", ""]], limit=len(rows) + 1)


@_print_result.register
def _(result: SignatureResult) -> None:
    names = ["half_wavelengths", *(n for n in result.keys[1:] if len(getattr(result, n)))]
    columns = [getattr(result, name) for name in names]
    _table(names, np.round(np.transpose(columns), 12).tolist(), limit=len(columns[0]))


def print_rows(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    def shown(value: Any) -> Any:
        return "" if value is None else float(f"{value:.3g}") if isinstance(value, float) else value

    _table(columns, [[shown(row.get(name)) for name in columns] for row in rows], limit=len(rows))


def _print_static(result: Result, bounds: Sequence[Any]) -> None:
    """One row for each node; two, the least and the greatest, for members and in an envelope."""
    length = result.model.frame.size

    def of_nodes(table: str) -> dict[str, Any]:
        names = getattr(bounds[0], table)
        return {
            name: [list(getattr(own, table)[name].values()) for own in bounds] for name in names
        }

    def extremes(members: Mapping[str, Record], name: str, pick: Any) -> list[float]:
        return [pick(members[name][force]) for force in _FORCES]

    least, greatest = bounds[0].members, bounds[-1].members
    members = {
        name: [extremes(least, name, np.min), extremes(greatest, name, np.max)] for name in least
    }
    _quantities("displacement", UNKNOWNS, of_nodes("displacements"), length**_LENGTH_POWERS)
    _quantities("reaction", REACTIONS, of_nodes("reactions"), length**-_LENGTH_POWERS)
    _quantities("member force", _FORCES, members, length**-_LENGTH_POWERS)


def _quantities(title: str, names: Sequence[str], rows: Mapping[str, Any], weights: Any) -> None:
    """Rounding shows as zero. Of a long table, the rows that hold its extremes are kept."""
    if not rows:
        return
    values, labels = np.array(list(rows.values())), list(rows)
    sizes = np.abs(values) * weights
    values[sizes < 1e-10 * sizes.max()] = 0
    kept = np.arange(len(values))
    if len(values) > _MAX_ROWS:
        kept = np.unique([values.min(axis=1).argmin(axis=0), values.max(axis=1).argmax(axis=0)])
    columns = np.flatnonzero(values.any(axis=(0, 1))).tolist()
    bounds = [[]] if values.shape[1] == 1 else [["min"], ["max"]]
    table = [
        [labels[row] * (line == 0), *bound, *values[row, line, columns]]
        for row in kept
        for line, bound in enumerate(bounds)
    ]
    header = (title, *[""] * len(bounds[0]), *(names[column] for column in columns))
    _table(header, table if len(columns) else [["all zero"]], limit=len(table))
    if len(kept) < len(values):
        _print(Text(f"  the extremes of {len(values)}; --json gives all\n", "dim"))


def _heading(title: str, remark: str) -> None:
    _print(Text.assemble((_cell(title).plain, "bold"), (f"  ({remark})" if remark else "", "dim")))


def _table(header: Sequence[str], rows: Sequence[Sequence[Any]], limit: int = _MAX_ROWS) -> None:
    table = Table(
        box=box.SIMPLE_HEAD, show_header=bool(header), show_edge=False, collapse_padding=True
    )
    for column, cell in enumerate(rows[int(np.argmax([len(row) for row in rows]))] if rows else ()):
        name = header[column] if header else ""
        table.add_column(name, justify="left" if isinstance(cell, str) else "right", no_wrap=True)
    for row in rows[:limit]:
        table.add_row(*map(_cell, row))
    _print(table)
    _print(Text(f"  and {len(rows) - limit} more; --json gives all\n" * (len(rows) > limit), "dim"))


def _cell(value: Any) -> Text:
    """Users' names stay text: no markup, and nothing that the terminal would act on."""
    if isinstance(value, list) and not all(isinstance(own, float | int) for own in value):
        value = str(value)
    if not isinstance(value, str):
        return Text(", ".join(f"{number + 0.0:.6g}" for number in np.ravel(value)))
    encoding = sys.stdout.encoding or "utf-8"
    return Text(printable(value).encode(encoding, "backslashreplace").decode(encoding))


def _print(item: Any) -> None:
    Console(width=1000, highlight=False).print(item)  # a number is never cut to fit the window
