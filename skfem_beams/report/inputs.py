"""The model as plain tables, from which a checker could build it again."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..analysis.results.strain_energy import by_member
from ..model import Model
from ..schema.readable import Readable
from ..schema.tables import Attached, Load, Support
from ..sections import Section, catalogue
from .summary import Cell, Summary, in_units
from .wording import described, stated

MAX_INPUTS = 200
_MAX_SECTIONS = 50
_PLACE = "node", "member", "position", "span", "area"
_HOLDS = {
    "pinned": "ux uy uz",
    "clamped": "ux uy uz rx ry rz warp",
    "fork": "fork (uy uz rx of the member)",
}
_VECTORS = {
    "force": ("force", "force"),
    "moment": ("moment", "moment"),
    "line_force": ("line load", "line force"),
    "line_moment": ("line moment", "line moment"),
    "pressure": ("pressure", "pressure"),
    "gravity": ("self-weight", "acceleration"),
}
"""For each key of a load, its name and its kind of quantity."""
_LEGEND = (
    "ux, uy and uz are displacements, and rx, ry and rz rotations, along the global X, Y and Z "
    "unless other axes are stated. warp is the warping of the section."
)


def structure_tables(model: Model) -> Iterator[Summary]:
    """Nodes, members, supports, and all else that is no load and no section."""
    given, readable = model.tables, Readable(model.units)
    rows: list[Any] = [[name, *at] for name, at in given.nodes.items()]
    found = [in_units("Nodes", readable, ["node", *((axis, "length") for axis in "XYZ")], rows)]
    found += [_members(model)] if given.members else []
    rows = [_support(support, readable) for support in given.supports]
    found.append(Summary(("where", "held", "besides"), rows, _LEGEND, "Supports"))
    rows = [
        [", ".join(own.node), described("joints", own, readable, "node")] for own in given.joints
    ]
    found.append(Summary(("nodes", ""), rows, title="Joints"))
    rows = [[", ".join(own.nodes), described("ties", own, readable, "nodes")] for own in given.ties]
    found.append(Summary(("nodes", ""), rows, title="Ties"))
    for table in ("masses", "forms"):
        entries = getattr(given, table)
        rows = [
            [_where(own, readable), described(table, own, readable, *_PLACE)] for own in entries
        ]
        found.append(Summary(("where", ""), rows, title=table.capitalize()))
    for table in ("materials", "layups"):
        rows = [
            [name, described(table, own, readable)] for name, own in getattr(given, table).items()
        ]
        found.append(Summary(("name", ""), rows, title=table.capitalize()))
    return (summary.without_blanks().shortened(MAX_INPUTS) for summary in found)


def load_table(model: Model, case: str) -> Summary:
    """The loads of one case."""
    readable, rows = Readable(model.units), []
    for load in model.tables.loads:
        if load.case == case:
            rows += _load(load, readable)
    for support in model.tables.supports:
        if support.case == case:
            value = described(
                "supports", support, readable, *stated(support).keys() - {"displacement"}
            )
            rows.append([_where(support, readable), "settlement", value, ""])
    return Summary(("on", "load", "value", ""), rows).shortened(MAX_INPUTS)


def combination_table(model: Model) -> Summary:
    """Each as the sum that it is."""
    rows = [
        [name, " + ".join(f"{factor:g} × {case}" for case, factor in factors.items())]
        for name, factors in model.tables.combinations.items()
    ]
    return Summary(("combination", "loads"), rows, title="Combinations").shortened(MAX_INPUTS)


def section_text(model: Model, name: str, section: Section) -> str:
    """How it was given, with the dimensions of one from the catalogue."""
    keys, readable = model.tables.sections.get(name, section), Readable(model.units)
    if isinstance(keys, Section):
        return f"Given in Python, as {section.source.description}."
    if isinstance(keys, dict) and "catalogue" in keys:
        length = model.unit_sizes[0] if model.unit_sizes else "m"
        sizes = catalogue.entry(keys["catalogue"], length).sizes
        words = (
            f"{key}: {readable.text(size, '' if key == 'slope' else 'displacement')}"
            for key, size in sizes.items()
        )
        return "; ".join([described("sections", keys, readable), *words])
    return described("sections", keys, readable)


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


def _members(model: Model) -> Summary:
    frame, readable, system = model.frame, Readable(model.units), next(model.systems())
    masses = by_member(system, lambda group: group.energy.mass[group.unique_index, :, 0, :1])[:, 0]
    names: dict[Any, str] = {section: name for name, section in sections_of(model).items()}
    rows: list[list[Cell]] = []
    for number, member in enumerate(model.tables.members[:MAX_INPUTS]):
        left_out = ["name", "nodes", "section", "group"]
        section = " → ".join(str(names.get(own, own)) for own in member.section)
        if member.blade is not None:
            left_out += ["blade", "shares", "points", "twist", "axis"]
            section = ", ".join(path.name for path in member.blade.files) or "a blade"
        mass = masses[number] if np.isfinite(masses[number]) else ""
        details = described("members", member, readable, *left_out)
        first = [frame.names[number], member.group or "", " → ".join(member.nodes), section]
        rows.append([*first, frame.lines.length[number], mass, details])
    remark = f"and {len(frame.names) - len(rows)} more." * (len(rows) < len(frame.names))
    columns = ["member", "group", "nodes", "section", "length", "mass", ""]
    return in_units("Members", readable, columns, rows, remark)


def _support(support: Support, readable: Readable) -> list[Cell]:
    held = " ".join(_HOLDS.get(word, word) for word in support.hold)
    besides = described("supports", support, readable, *_PLACE, "hold", "at")
    return [_where(support, readable), held, besides]


def _where(entry: Attached | Any, readable: Readable) -> str:
    """Such as "roof at 2, 4 m, top"."""

    def lengths(values: Sequence[float], between: str) -> str:
        numbers = between.join(f"{value * readable.factor('length'):g}" for value in values)
        return f"{numbers} {readable.unit('length')}".strip()

    keys = stated(entry)
    nodes, members = (", ".join(keys.get(key, ())) for key in ("node", "member"))
    if keys.get("area"):
        place = f"panel {', '.join(keys['area'])}" + f", onto {members}" * bool(members)
    elif nodes:
        place = f"node {nodes}" + f" (of {members})" * bool(members)
    elif keys.get("position"):
        place = f"{members} at {lengths(keys['position'], ', ')}"
    elif keys.get("span"):
        place = f"{members} from {lengths(keys['span'], ' to ')}"
    else:
        place = f"all along {members}" if members else "the whole structure"
    if isinstance(at := keys.get("at"), str):
        return f"{place}, at the {at.replace('-', ' ')} of the section"
    return place if at is None else f"{place}, at y, z = {lengths(at, ', ')}"


def _load(load: Load, readable: Readable) -> list[list[Cell]]:
    """A row for each of its forces; or one for a temperature and the like."""
    keys, where = stated(load), _where(load, readable)
    rest = described("loads", load, readable, *_PLACE, *_VECTORS, "case", "at", "projected")
    axes = (
        "XYZ"
        if load.axes == "global"
        else [f"{'local ' * (load.axes == 'local')}{a}" for a in "xyz"]
    )
    rows: list[list[Cell]] = []
    for key in (key for key in _VECTORS if key in keys):
        name, kind = _VECTORS[key]
        word = "about" if "moment" in key else "along"
        ends = dict.fromkeys(
            ", ".join(
                f"{readable.text(value, kind, 6)} {word} {axis}"
                for value, axis in zip(vector, axes, strict=True)
                if value
            )
            or "0"
            for vector in np.atleast_2d(keys[key])
        )
        measure = "per projected length" if load.projected else "per length of member"
        measure = measure * (key == "line_force") + "per projected area" * (
            key == "pressure" and load.projected
        )
        rows.append([where, name, " to ".join(ends), "; ".join(filter(None, [measure, rest]))])
    return rows or [[where, "", rest, ""]]
