"""Reading any mesh through meshio, with its named groups of cells."""

import re
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..errors import InputError
from ..numerics import Array
from .files import decoded, read_bytes, trimmed_lines

# meshio knows few of Abaqus's many names for each kind of cell.
_ABAQUS_CELLS = {"3": "CPS3", "4": "CPS4", "6": "CPE6", "8": "S8R"}
_ABAQUS_PLANE = re.compile(r"(?:CPS|CPEG?|CAX|DC2D|WARP2D|M3D|DS)([3468])[A-Z]*")
_GMSH_KEYWORDS = {
    (keyword := start + name).lower(): keyword
    for name in ("MeshFormat", "PhysicalNames", "Entities", "Nodes", "Elements")
    for start in ("$", "$End")
}
_LABELS = (
    "gmsh:physical",
    "material",
    "materialid",
    "material_id",
    "group",
    "region",
    "cellentityids",
)


def read_mesh(path: Path) -> Any:
    import meshio

    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix not in meshio.extension_to_filetypes:
        raise InputError(
            f"{suffix or 'this'} is not a known kind of file; use .dxf, .msh, .vtu or .inp"
        )
    clean = {".msh": _plain_gmsh, ".vtk": _plain_vtk, ".vtu": _plain_vtu}
    # From a path, meshio would read Abaqus names in the encoding of the locale.
    source: Path | StringIO = StringIO(_plain_abaqus(data)) if suffix == ".inp" else path
    # meshio prints its complaints and then exits the interpreter.
    with (
        TemporaryDirectory() as folder,
        redirect_stdout(said := StringIO()),
        redirect_stderr(StringIO()),
    ):
        if suffix in clean:
            source = Path(folder, "mesh" + suffix)
            source.write_bytes(clean[suffix](data))
        try:
            return meshio.read(source, {".msh": "gmsh", ".inp": "abaqus"}.get(suffix))
        except (Exception, SystemExit) as error:
            cause = said.getvalue().strip() if isinstance(error, SystemExit) else repr(error)
            detail = f" ({cause[:120]})" if cause else ""
            raise InputError(f"not a readable {suffix} mesh; it may be cut short{detail}") from None


def groups_of(mesh: Any, blocks: list[int]) -> dict[str, Array]:
    """For each named or numbered group, which cells of the given blocks belong to it."""
    starts = np.cumsum([0, *(len(mesh.cells[block]) for block in blocks)])
    groups: dict[str, Array] = {}
    for name, sets in mesh.cell_sets.items():
        inside = groups.setdefault(name.partition("\t")[0].strip('"'), np.zeros(starts[-1], bool))
        for block, start in zip(blocks, starts, strict=False):
            own = sets[block] if block < len(sets) and not name.startswith("gmsh:") else None
            if isinstance(own, np.ndarray):
                inside[start + own.astype(int)] = True
    groups = {name: inside for name, inside in groups.items() if inside.any()}

    whole = [
        key for key, data in mesh.cell_data.items() if all((np.mod(d, 1) == 0).all() for d in data)
    ]
    whole = [
        key for key in whole if np.ndim(mesh.cell_data[key][0]) == 1 and key != "gmsh:geometrical"
    ]
    for key in [] if groups else ([key for key in whole if key.lower() in _LABELS] or whole)[:1]:
        labels = np.concatenate([mesh.cell_data[key][block] for block in blocks]).astype(int)
        dimension = mesh.cells[blocks[0]].dim
        tags = {
            name: np.ravel(tag) for name, tag in mesh.field_data.items() if np.size(tag) in (1, 2)
        }
        names = {int(tag[0]): name for name, tag in tags.items() if [*tag[1:]] in ([], [dimension])}
        if not names and len(key.split("-")) == labels.max() + 1 > 1:  # how meshio saves its sets
            names = dict(enumerate(key.split("-")))
        groups = {
            names.get(label, str(label)): labels == label for label in np.unique(labels).tolist()
        }
    return groups


def _plain_gmsh(data: bytes) -> bytes:
    if re.match(rb"\$MeshFormat\s+[\d.]+ 1 ", data):  # binary
        return data
    lines = [_GMSH_KEYWORDS.get(line.lower(), line) for line in trimmed_lines(data) if line]
    if lines and not lines[-1].startswith("$End"):
        raise InputError("not a complete gmsh file: it does not close its last section")
    return "\n".join([*lines, ""]).encode()


def _plain_vtk(data: bytes) -> bytes:
    if re.match(rb"(?:.*\n){2}\s*BINARY", data, re.IGNORECASE):
        return data
    return "\n".join([*trimmed_lines(data), ""]).encode()


def _plain_vtu(data: bytes) -> bytes:
    if b"<AppendedData" in data or re.match(rb"<\?xml[^>]*encoding=.(?!(?i:utf))", data):
        return data
    return re.sub(r"\A\s*<\?xml[^>]*>", "", decoded(data)).encode()


def _plain_abaqus(data: bytes) -> str:
    """The nodes, elements and element sets, in the one spelling that meshio reads rightly."""
    lines, kept, blocks = [], False, count()
    for line in trimmed_lines(data):
        if not line or line.startswith("**"):
            continue
        if line.startswith("*"):
            keyword, *options = (part.strip() for part in line[1:].split(","))
            keyword = keyword.upper()
            pairs = (option.partition("=") for option in options if option)
            given = {key.strip().upper(): value.strip() for key, _, value in pairs}
            if keyword == "INCLUDE" or (keyword == "NODE" and "*NODE" in lines):
                raise InputError(
                    "an Abaqus file must hold one part, with one *NODE and no *INCLUDE"
                )
            kept, line = keyword in ("NODE", "ELEMENT", "ELSET"), "*" + keyword
            # A number after a tab keeps apart the blocks that add to one set.
            name = f"{given.get('ELSET', '(no set)')}\t{next(blocks)}"
            if keyword == "ELEMENT":
                kind = given.get("TYPE", "").upper()
                plane = _ABAQUS_PLANE.fullmatch(kind)
                line += f", TYPE={_ABAQUS_CELLS[plane[1]] if plane else kind}, ELSET={name}"
            elif keyword == "ELSET":
                line += f", ELSET={name}" + ", GENERATE" * ("GENERATE" in given)
        if kept:
            lines.append(line)
    return "\n".join([*lines, ""])
