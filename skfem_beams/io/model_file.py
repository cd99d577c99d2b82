"""Model files: TOML, JSON or YAML."""

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..memory import without_collection
from ..model import Model
from ..schema.normalise import Reading
from .files import Sources, decoded, read_bytes
from .history_files import with_history_files
from .member_files import with_member_files
from .parsers import parsed

_MAX_FAULTS = 60


@without_collection()
def read_model(path: Path) -> Model:
    """One error lists all the faults that can be told apart."""
    reading = _reading(path)
    faults = [*reading.faults, *reading.strangers]
    try:
        tables, sources = with_files(reading.tables, path.parent)
        model = Model(path.parent, **tables)
    except InputError as error:
        # A quantity that could not be read is replaced, and what comes of that is no fault.
        lines = str(error).splitlines()
        lines = [
            line for line in lines if not any(_within(fault, line) for fault in reading.faults)
        ]
        faults = reading.faults + _merged(lines, [*reading.strangers, *reading.unknown_names()])
    if faults:
        more = [f"and {len(faults) - _MAX_FAULTS} more faults"] * (len(faults) > _MAX_FAULTS)
        raise InputError("\n".join(faults[:_MAX_FAULTS] + more))
    model.files += (path, *sources.files)
    model.file_doubts += tuple(sources.doubts)
    return model


def read_tables(path: Path) -> dict[str, Any]:
    """The tables of a model file, in the usual spelling and in its units."""
    return _reading(path).sound().tables


def _reading(path: Path) -> Reading:
    tables = parsed(decoded(read_bytes(path)), path.suffix.lower())
    if not isinstance(tables, dict):
        raise InputError("a model file holds one table of tables, such as sections and nodes")
    if not tables.keys() - {"format", "title"}:
        raise InputError("the file holds no tables; a model needs at least sections")
    return Reading({str(key): table for key, table in tables.items()})


def _merged(first: list[str], others: list[str]) -> list[str]:
    """Without the second mention of a fault, which may word its place and its remedy otherwise."""

    def cause(line: str) -> str:
        return line.rpartition(": ")[2].partition(";")[0]

    unmatched, lines = list(first), list(first)
    for line in others:
        is_kind = cause(line).startswith("must be a number")
        alike = (
            earlier
            for earlier in unmatched
            if cause(earlier) == cause(line) or (is_kind and _within(line, earlier))
        )
        if (same := next(alike, None)) is None:
            lines.append(line)
        else:
            unmatched.remove(same)
    return lines


def _within(line: str, other: str) -> bool:
    """Whether the place that one fault names lies in that of another."""
    place, outer = (text.partition(": ")[0] for text in (line, other))
    return f"{place}.".startswith((f"{outer}.", f"{outer}["))


def with_files(tables: dict[str, Any], folder: Path) -> tuple[dict[str, Any], Sources]:
    """With the histories, meshes and blades that the tables name put into them; and those files."""
    sources = Sources()
    tables = with_history_files(tables, folder, sources)
    return with_member_files(tables, folder, sources), sources
