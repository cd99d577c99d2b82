"""Members that a model file takes from other files: meshes of lines, and blades."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..arguments import finite, finite_array
from ..doubts import Doubt
from ..elements.helices import Spline
from ..errors import InputError, located
from ..numerics import helix
from ..schema.tables import as_listed, is_blade_to_read
from ..words import unknown
from .blades import read_blade
from .files import Sources
from .formats.beamdyn import Blade, read_beamdyn
from .meshes.line_mesh import LineMesh, read_line_mesh

_OF_THE_FILE = {"section", "shares", "stations", "twist", "points", "through", "axis", "offsets"}


def with_member_files(tables: dict[str, Any], folder: Path, sources: Sources) -> dict[str, Any]:
    """With the nodes, members and sections of the meshes and blades that members name."""
    entries, nodes = tables.get("members"), tables.get("nodes", {})
    if not isinstance(entries, list) or not isinstance(nodes, dict):
        return tables
    members = []
    for number, entry in enumerate(entries):
        if isinstance(entry, dict) and "file" in entry:
            with located(f"members[{number}]"):
                lines = _line_mesh(entry, folder, sources)
                for name, point in lines.nodes.items():
                    if nodes.setdefault(name, point) != point:
                        raise InputError(f"the mesh's node {name!r} is already defined elsewhere")
            members += lines.members
            sources.doubts += _incomplete_groups(lines, tables)
        elif isinstance(entry, dict) and "beamdyn" in entry:
            with located(f"members[{number}]"):
                members.append(_blade_member(entry, folder, sources))
        else:
            members.append(entry)
    return tables | {"nodes": nodes, "members": members}


def _line_mesh(entry: dict[str, Any], folder: Path, sources: Sources) -> LineMesh:
    """The mesh that an entry of `members` names. Its files and doubts are added to `sources`."""
    member_keys = dict(entry)
    path = folder / str(member_keys.pop("file"))
    lines = read_line_mesh(path, **member_keys)
    sources.files += [path, *lines.files]
    sources.doubts += lines.doubts
    return lines


def _blade_member(entry: dict[str, Any], folder: Path, sources: Sources) -> dict[str, Any]:
    """The entry with the stations of its blade in place of the file, which joins `sources`."""
    member_keys = dict(entry)
    path = folder / str(member_keys.pop("beamdyn"))
    sources.files.append(path)
    blade = read_beamdyn(path, member_keys.pop("trailing_edge", "+z"))
    return member_keys | {"section": blade.sections, "shares": blade.shares, "blade": blade}


def with_blades(
    tables: dict[str, Any], folder: Path, unit_sizes: Sequence[float]
) -> tuple[dict[str, Any], Sources]:
    """With the keys that each `blade` stands for, and a node at its tip; and the files read."""
    sources, nodes, members = Sources(), tables.get("nodes", {}), []
    if not isinstance(nodes, Mapping):
        raise InputError("nodes must be a table")
    nodes = {str(name): point for name, point in nodes.items()}
    entries: Any = as_listed("members", tables["members"])
    for number, entry in enumerate(entries):
        with located(f"members[{number}]"):
            is_blade = is_blade_to_read(entry)
            if is_blade and not np.allclose(unit_sizes, 1, rtol=1e-12):
                raise InputError('a blade is in m, N, kg and s, so the model needs units = "SI"')
            members.append(_whole_blade(dict(entry), nodes, folder, sources) if is_blade else entry)
    return tables | {"nodes": nodes, "members": members}, sources


def _whole_blade(
    entry: dict[str, Any], nodes: dict[str, Any], folder: Path, sources: Sources
) -> dict[str, Any]:
    """The member of an `entry` with a blade. Its tip is added to the `nodes`."""
    for key in sorted(entry.keys() & _OF_THE_FILE):
        raise InputError(f"the blade's file gives its axis and its sections, so it takes no {key}")
    names = entry.get("nodes")
    if not isinstance(names, list | tuple) or len(names) < 2:
        raise InputError('a blade needs nodes, such as ["root", "tip"]')
    if (root := str(names[0])) not in nodes:
        raise unknown("node", root, nodes)
    start, tip = finite_array(f"node {root}", nodes[root], (3,)), str(names[-1])
    reading = {key: entry.pop(key) for key in ("matrices", "station_count") if key in entry}
    if not isinstance(blade := entry["blade"], Blade):
        blade = read_blade(folder / str(blade), **reading)
    if blade.key_points is None:
        raise InputError("this Blade has no key points; give its sections and shares instead")
    sources.files += blade.files
    sources.doubts += blade.doubts

    along = finite_array("along", entry.pop("along", (0, 0, 1)), (3,))
    side = np.cross(finite_array("up", entry.pop("up", (0, 1, 0)), (3,)), along)
    if np.linalg.norm(side) <= 1e-6 * np.linalg.norm(along):
        raise InputError("give `up`, the direction of the trailing edge, across the blade")
    axes = np.column_stack([side, np.cross(along, side), along])
    pitch = np.radians(finite("pitch", entry.pop("pitch", 0)))
    axes = axes / np.linalg.norm(axes, axis=0) @ helix(np.array([0, 0, -1.0]), np.array(pitch))[0]

    key_points = np.asarray(blade.key_points)
    points = start + (key_points[:, :3] - key_points[0, :3]) @ axes.T
    given = finite_array(f"node {tip}", nodes.setdefault(tip, points[-1].tolist()), (3,))
    if np.linalg.norm(given - points[-1]) > 1e-4 * np.linalg.norm(points[-1] - start):
        place = ", ".join(f"{value:.6g}" for value in points[-1])
        raise InputError(
            f"the blade ends at ({place}), and not at node {tip!r}; leave that node out"
        )

    # BeamDyn's untwisted y leans towards the file's Y, and its twist is about minus the axis.
    spline = Spline(points, axes[:, 1])
    _, on_side, on_up = (axes[:, 1] @ spline.axes(spline.point_xi)).T
    twist = np.degrees(np.arctan2(-on_side, on_up)) - key_points[:, 3]
    return entry | {
        "blade": blade,
        "section": blade.sections,
        "shares": blade.shares,
        "points": points[1:-1].tolist(),
        "twist": (twist - blade.turn_of_sections).tolist(),
        "up": axes[:, 1].tolist(),
        "axis": (0.0, 0.0),
    }


def _incomplete_groups(lines: LineMesh, tables: dict[str, Any]) -> list[Doubt]:
    """A group that lost lines to another is worth a doubt only if the model names it."""
    if not lines.incomplete:
        return []
    other_tables = {key: table for key, table in tables.items() if key != "members"}
    named = set(_member_names(other_tables))
    return [doubt for group, doubt in lines.incomplete.items() if group in named]


def _member_names(value: object, key: str = "") -> Iterator[str]:
    """All that the keys `member` and `members` name, in any table."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _member_names(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from _member_names(item, key)
    elif key in ("member", "members"):
        yield str(value)
