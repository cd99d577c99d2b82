"""What the user gave, as tables in the words of the model file."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..model import Model
from ..schema.base import Table
from ..schema.tables import Load
from ..sections import Section
from .tables import Cell, Summary

_MAX_ROWS = 200
_PLACES = "node", "nodes", "area", "member"
_MAX_ITEMS = 16
_MAX_SECTIONS = 50


def model_tables(model: Model) -> Iterator[Summary]:
    """A summary of each table of the model, but for its sections and analyses."""
    given, frame = model.tables, model.frame
    options = [[key, spelled(value)] for key, value in model.options if value]
    yield Summary(("option", "value"), options)
    yield shortened(("node", "X", "Y", "Z"), [[name, *at] for name, at in given.nodes.items()])
    names = {section: name for name, section in sections_of(model).items()}
    members = [
        [
            name,
            " → ".join(member.nodes),
            frame.lines.length[number],
            " → ".join(str(names.get(section, section)) for section in member.section),
            settings(_stated(member), "name", "nodes", "section"),
        ]
        for number, (name, member) in enumerate(zip(frame.names, given.members, strict=True))
    ]
    yield shortened(("member", "nodes", "length", "section", ""), members)
    for title, named in (("material", given.materials), ("layup", given.layups)):
        yield shortened((title, ""), [[name, settings(entry)] for name, entry in named.items()])
    for title, placed in (
        ("joint", given.joints),
        ("tie", given.ties),
        ("support", given.supports),
        ("mass", given.masses),
        ("form", given.forms),
    ):
        yield shortened((title, ""), [_placed(_stated(entry)) for entry in placed])
    yield shortened(("load case", "on", ""), [_load(load) for load in given.loads])
    yield shortened(
        ("combination", "factors"),
        [[name, settings(factors)] for name, factors in given.combinations.items()],
    )


def sections_of(model: Model) -> dict[str, Section]:
    """The named sections, and then those that members were given as objects."""
    sections, seen = dict(model.sections), set(model.sections.values())
    for name, member in zip(model.frame.names, model.tables.members, strict=True):
        for number, section in enumerate(member.section, 1):
            if isinstance(section, Section) and section not in seen and member.blade is None:
                seen.add(section)
                sections[f"{number} of {name}" if member.section[1:] else f"of {name}"] = section
    return sections


def first_sections(model: Model) -> list[tuple[str, Section]]:
    """As many as a reader will look at."""
    return list(sections_of(model).items())[:_MAX_SECTIONS]


def shortened(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Summary:
    """A summary of the first rows, with a remark on how many are left out."""
    more = len(rows) - _MAX_ROWS
    return Summary(header, rows[:_MAX_ROWS], f"and {more} more" * (more > 0))


def settings(keys: object, *left_out: str) -> str:
    """A table's keys on one line. In Python, an object may stand in its place."""
    if not isinstance(keys, Mapping):
        return spelled(keys)
    return ", ".join(f"{key} = {spelled(keys[key])}" for key in keys if key not in left_out)


def spelled(value: object) -> str:
    """A value much as a model file has it, with a long list cut short."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        short = f"{value:g}"
        return short if float(short) == value else f"{value:.9g}"
    if isinstance(value, Mapping):
        return f"{{{settings(value)}}}"
    if isinstance(value, list | tuple):
        rest = [f"… {len(value)} in all"] * (len(value) > _MAX_ITEMS)
        return f"[{', '.join([*map(spelled, value[:_MAX_ITEMS]), *rest])}]"
    return value.__name__ if isinstance(value, type) else str(value)


def _stated(table: Table) -> dict[str, Any]:
    """The keys that the user gave, in nested tables too."""
    return {
        key: _stated(value) if isinstance(value, Table) else value
        for key, value in table.stated().items()
        if value is not None
    }


def _placed(keys: Mapping[str, Any]) -> list[str]:
    """Two cells: the nodes and members that a table is on, and its other keys."""
    locations = [f"{key} {', '.join(keys[key])}" for key in _PLACES if keys.get(key)]
    return [" of ".join(locations) or "everything", settings(keys, *_PLACES)]


def _load(load: Load) -> list[str]:
    keys = _stated(load)
    keys.pop("case", None)
    for key in ("line_force", "line_moment"):
        if key in keys and keys[key][0] == keys[key][1]:  # uniform, which is kept as a ramp
            keys[key] = keys[key][0]
    return [load.case, *_placed(keys)]
