"""A frame's geometry from a mesh of lines."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, located, unknown
from .files import folded, matching
from .meshes import groups_of, read_mesh


def frame_from_mesh(mesh: Any, /, group: str | None = None, **member_keys: Any) -> dict[str, Any]:
    """The `nodes` and `members` tables for the lines of a mesh file or a meshio mesh.

    Nodes are named by their number, from 1, and members "line1" onwards. `group` picks the lines
    of one group of the mesh, and each member belongs to its group. A line with a middle node is
    the circular arc through it. Other keys, such as `section`, go to every member.
    """
    if not isinstance(mesh, str | PathLike):
        return _frame(mesh, group, member_keys, None)
    with located(mesh):
        abaqus = Path(mesh).suffix.lower() == ".inp"
        return _frame(read_mesh(Path(mesh)), group, member_keys, abaqus)


def _frame(
    mesh: Any, group: str | None, member_keys: dict[str, Any], abaqus: bool | None
) -> dict[str, Any]:
    """Abaqus lists a middle node second, the other formats last. None leaves it to the geometry."""
    if taken := member_keys.keys() & {"name", "nodes", "through"}:
        raise InputError(f"the mesh gives each member its {min(taken)}")
    blocks = [number for number, cells in enumerate(mesh.cells) if cells.type in ("line", "line3")]
    if not blocks:
        raise InputError("the mesh has no lines")
    lines = [line for block in blocks for line in mesh.cells[block].data.tolist()]
    points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1]))).tolist()
    if not all(0 <= node < len(points) for line in lines for node in line):
        raise InputError("a line refers to a point that the mesh does not have")
    # Old gmsh files list a line once for each group that it is in.
    seen: dict[frozenset[int], int] = {}
    original = np.array([seen.setdefault(frozenset(line), n) for n, line in enumerate(lines)])
    groups = {name: original[inside] for name, inside in groups_of(mesh, blocks).items()}
    names = np.full(len(lines), None)
    if group is None:
        for name, inside in groups.items():
            names[inside] = name
    else:
        alike = [name for name in groups if matching(name, [folded(group)])]
        if not alike:
            raise unknown("group", group, groups)
        for name in [str(group)] if str(group) in groups else alike:
            names[groups[name]] = str(group)

    nodes: dict[str, list[float]] = {}
    members = []
    for number in seen.values() if group is None else np.flatnonzero(names == str(group)):
        start, end, *middle = lines[number]
        own = {"name": f"line{number + 1}", "group": names[number]}
        if middle:
            a, b, c = (np.array(points[node]) for node in lines[number])
            ab, bc, ca = np.linalg.norm([b - a, c - b, a - c], axis=1)
            if abs(ab - bc) < abs(ca - bc) if abaqus is None else abaqus:
                end, middle = middle[0], [end]
            own["through"] = points[middle[0]]
        nodes |= {str(node + 1): points[node] for node in (start, end)}
        members.append(own | {"nodes": [str(start + 1), str(end + 1)]} | member_keys)
    return {"nodes": nodes, "members": members}
