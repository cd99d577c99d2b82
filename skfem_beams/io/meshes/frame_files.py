"""A `MeshFrame` in a file. Cells are straight, so their data hold the arcs and `up`."""

from collections.abc import Mapping
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import meshio
import numpy as np

from ..._typing import Array
from ...elements import MeshFrame
from ...errors import InputError, located
from ..files import read_bytes, write_atomically
from .reader import groups_of, read_mesh

_UP, _RISE = "skfem_beams:up", "skfem_beams:rise"  # the rise leads from a chord to its arc
_NAMED = "skfem:"  # scikit-fem's prefix of the data for subdomains and boundaries


def to_meshio(
    mesh: MeshFrame, point_data: Mapping[str, Array], cell_data: Mapping[str, Any]
) -> meshio.Mesh:
    """With only such data of its own as a plain frame would lack."""
    lines, data = mesh.lines, mesh._encode_cell_data()
    if (is_arc := lines.curvature.any(axis=1, keepdims=True)).any():
        middle = lines.at(np.arange(mesh.nelements), np.array(0.5))[1]
        data[_RISE] = [is_arc * (middle - mesh.p.T[mesh.t].mean(axis=0))]
    if np.abs(replace(mesh, up=None).lines.axes - lines.axes).max() > 1e-12:
        data[_UP] = [lines.axes[..., 2]]
    return meshio.Mesh(mesh.p.T, [("line", mesh.t.T)], dict(point_data), {**cell_data, **data})


def save(grid: meshio.Mesh, path: Path, options: Mapping[str, Any]) -> None:
    """Many formats drop a cell's data in silence, so the file is read back before it is kept."""
    wanted = {name for name in grid.cell_data if name.startswith((_UP, _RISE, _NAMED))}
    if path.suffix.lower() not in meshio.extension_to_filetypes:
        raise InputError(f"{path}: meshio knows no such kind of file; use .vtu, or save_npz")
    gmsh = {"file_format": "gmsh22"} if path.suffix == ".msh" else {}

    def write(draft: Path) -> None:
        kept = None
        with suppress(meshio.WriteError, meshio.ReadError, KeyError, ValueError):
            with redirect_stderr(StringIO()):
                meshio.write(draft, grid, **{**gmsh, **options})
            kept = read_mesh(draft).mesh
        if kept is None or "line" not in kept.cells_dict or not wanted <= kept.cell_data.keys():
            raise InputError(
                f"{path}: this format would lose the lines, their arcs, `up` or their names; "
                "use .vtu" + ", or names without spaces" * any(" " in name for name in wanted)
            )

    try:
        write_atomically(path, write)
    except ImportError as error:
        raise InputError(
            f"{path}: this format needs the package {error.name}; or use .vtu"
        ) from None


def load(path: Path, out: list[Any]) -> MeshFrame:
    """The names in `out` are replaced by those attributes of the `meshio.Mesh`."""
    with located(path):
        if path.suffix == ".npz":
            raise InputError("this is NumPy's format; read it with load_npz")
        grid = read_mesh(path).mesh
        out[:] = [getattr(grid, name) for name in out]
        return _from_meshio(grid)


def _from_meshio(grid: meshio.Mesh) -> MeshFrame:
    kinds = [cells.type for cells in grid.cells]
    if others := set(kinds) - {"line", "line3", "vertex"}:
        raise InputError(f"it has {min(others)} cells, and a frame has only lines")
    blocks = [block for block, kind in enumerate(kinds) if kind != "vertex"]
    if not blocks:
        raise InputError("it has no lines")
    points = np.pad(grid.points, ((0, 0), (0, 3 - grid.points.shape[1])))
    cells = [grid.cells[block].data for block in blocks]
    t = np.vstack([nodes[:, :2] for nodes in cells]).T
    chord_middle = points[t].mean(axis=0)
    middles = [nodes[:, 2:] if nodes.shape[1] == 3 else nodes for nodes in cells]
    rise = np.vstack([points[nodes].mean(axis=1) for nodes in middles]) - chord_middle

    data = {
        name: np.concatenate([values[block] for block in blocks])
        for name, values in grid.cell_data.items()
    }
    rise = data.get(_RISE, rise)
    chord = np.linalg.norm(np.diff(points[t], axis=0)[0], axis=1, keepdims=True)
    is_arc = np.linalg.norm(rise, axis=1, keepdims=True) > 1e-9 * chord
    through = np.where(is_arc, chord_middle + rise, np.nan)
    mesh = MeshFrame(points.T.copy(), t, up=data[_UP].T if _UP in data else None, through=through.T)

    boundaries, subdomains = mesh._decode_cell_data({name: [data[name]] for name in data})
    if not any(name.startswith((_UP, _RISE, _NAMED)) for name in data):
        subdomains, boundaries = _groups(grid, blocks, mesh)
    boundaries = {name: np.unique(np.asarray(facets)) for name, facets in boundaries.items()}
    mesh._boundaries, mesh._subdomains = boundaries or None, subdomains or None
    return mesh.remove_unused_nodes()


def _groups(
    grid: meshio.Mesh, blocks: list[int], mesh: MeshFrame
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The subdomains and the boundaries of another program's file."""
    subdomains = {name: np.flatnonzero(inside) for name, inside in groups_of(grid, blocks).items()}
    nodes = dict(grid.point_sets)
    if marks := [block for block in range(len(grid.cells)) if block not in blocks]:
        marked = np.concatenate([grid.cells[block].data[:, 0] for block in marks])
        nodes |= {name: marked[inside] for name, inside in groups_of(grid, marks).items()}
    return subdomains, {
        name: np.flatnonzero(np.isin(mesh.facets[0], nodes[name])) for name in nodes
    }


def save_npz(mesh: MeshFrame, path: Path) -> None:
    """As scikit-fem writes a mesh, and with `up` and `through`."""
    given = mesh.to_dict()
    arrays: dict[str, Any] = {"doflocs": mesh.p, "t": mesh.t}
    arrays |= {name: given[name] for name in ("up", "through")}
    arrays |= {f"b_{name}": facets for name, facets in (mesh.boundaries or {}).items()}
    arrays |= {f"s_{name}": elements for name, elements in (mesh.subdomains or {}).items()}
    path = path if path.suffix == ".npz" else path.with_name(path.name + ".npz")
    write_atomically(path, lambda draft: np.savez(draft, **arrays))


def load_npz(path: Path) -> MeshFrame:
    """A file without `up` or `through` has the defaults."""
    with located(path):
        data = read_bytes(path)
        try:
            arrays = dict(np.load(BytesIO(data)))
            points, t = arrays["doflocs"], arrays["t"]
        except (BadZipFile, EOFError, KeyError, TypeError, ValueError):
            raise InputError("this is not a mesh that save_npz wrote") from None
        boundaries, subdomains = (
            {name[2:]: values for name, values in arrays.items() if name.startswith(prefix)} or None
            for prefix in ("b_", "s_")
        )
        up, through = arrays.get("up"), arrays.get("through")
        return MeshFrame(points, t, boundaries, subdomains, up=up, through=through)
