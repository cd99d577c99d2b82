"""Histories that a model file takes from other files."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._typing import Array
from ..errors import InputError, located
from ..schema.tables import DEFAULT_CASE
from ..schema.units import Units
from ..words import check_keys
from .files import Sources
from .formats.history import HistoryFile, column_doubt, history_file

_DIMENSIONS = {
    "acceleration": "length/time**2",
    "force": "force",
    "moment": "force*length",
    "line_force": "force/length",
}
_GRAVITIES = 9.81, 981, 9810, 32.2, 386  # in the usual units of length
_ROUNDING = 0.025  # lets 10 stand for g


def with_history_files(tables: dict[str, Any], folder: Path, sources: Sources) -> dict[str, Any]:
    """In any key `history` or `spectrum`, a name or {file, column} becomes that file's rows."""

    def read(given: str | dict[str, Any]) -> tuple[Path, HistoryFile, Units | None]:
        keys = {"file": given} if isinstance(given, str) else given
        check_keys(keys, ("file", "column"), ["file"])
        sources.files.append(path := folder / str(keys["file"]))
        units = Units(tables["units"]) if tables.get("units") else None
        history = history_file(path, keys.get("column"), units)
        sources.doubts += history.doubts
        return path, history, units

    def rows(given: Any, scaled: list[dict[str, Any]]) -> Any:
        """A history, or one for each case. `scaled` are the tables that its values multiply."""
        if isinstance(given, dict) and "file" not in given:
            return {case: rows(history, _loads(tables, case)) for case, history in given.items()}
        if not isinstance(given, str | dict):
            return given
        path, history, units = read(given)
        if remark := _value_remark(history.unit, scaled, units):
            sources.doubts.append(column_doubt(path, remark))
        return history.rows.tolist()

    def filled(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(filled, value))
        if not isinstance(value, dict):
            return value
        found = {key: item if key == "history" else filled(item) for key, item in value.items()}
        if "history" in value:
            scaled = [value] if "acceleration" in value else _loads(tables, value.get("case"))
            found["history"] = rows(value["history"], scaled)
        if isinstance(value.get("spectrum"), str | dict):
            found["spectrum"] = _spectrum(*read(value["spectrum"]))
        return found

    return tables | {"analyses": filled(tables["analyses"])} if "analyses" in tables else tables


def _spectrum(path: Path, table: HistoryFile, units: Units | None) -> list[list[float]]:
    """Its rows, with the accelerations in the model's unit, since they are no factors."""
    scale = 1.0
    if table.unit:
        with located(path):
            scale = (units or Units("SI")).factor(table.unit, _DIMENSIONS["acceleration"])
            if not units and scale != 1:
                raise InputError(
                    f"its accelerations are in {table.unit}; declare the model's units, so that "
                    "they can be converted"
                )
    return (table.rows * [1, scale]).tolist()


def _loads(tables: dict[str, Any], case: object) -> list[dict[str, Any]]:
    """Those of a case; all of them for anything else, such as a combination."""
    given = tables.get("loads")
    loads = [load for load in given if isinstance(load, dict)] if isinstance(given, list) else []
    return [load for load in loads if load.get("case", DEFAULT_CASE) == case] or loads


def _value_remark(unit: str, scaled: list[dict[str, Any]], units: Units | None) -> str | None:
    """What is in doubt about values in `unit`, which multiply the `scaled` loads or ground motion.

    They are right only if what they multiply is one of that unit.
    """
    if unit == "%":
        return "its values are in %, but are taken as factors, so 100 is 100 times; divide them"
    for key, dimension in _DIMENSIONS.items() if unit else ():
        try:
            unit_size = (units or Units("SI")).factor(unit, dimension)
        except InputError:  # another dimension, or a remark in brackets
            continue
        # With no units declared, a bare 1 may well be one of the file's unit.
        fitting = [unit_size]
        if not units:
            fitting = list(_GRAVITIES) if unit.lower() == "g" else [unit_size, 1.0]
        if np.isclose(_sizes(scaled, key)[:, None], fitting, rtol=_ROUNDING, atol=0).any():
            return None
        return (
            f"its values are in {unit}, but are taken as factors on the {key}, which is not "
            f"1 {unit}; give it that size, or take the unit out of the header"
        )
    return None


def _sizes(entries: list[dict[str, Any]], key: str) -> Array:
    """(entry,) the largest magnitude of the vectors under `key`, in the entries that have it."""
    sizes = []
    for entry in entries:
        with suppress(KeyError, TypeError, ValueError):  # the model names any fault in it
            sizes.append(np.linalg.norm(np.array(entry[key], float, ndmin=1), axis=-1).max())
    return np.array(sizes)
