"""A section from a DXF drawing or from a mesh."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, finite_array, located, positive
from ..materials.plies import AnyMaterial, solid_material
from ..numerics import Array
from ..sections import Section
from ..sections.cells import CellBlock, Cells
from ..sections.contours import Contour, regions_from_curves
from ..sections.solid import Drawn, Meshed
from .dxf import read_curves
from .files import folded, matching
from .meshes import groups_of, read_mesh
from .vabs import SUFFIXES as VABS
from .vabs import read_vabs

ANY_OTHER = "*"
_CELLS = ("triangle", "triangle6", "quad", "quad8", "quad9")


def read_section(
    path: Path,
    material: Any,
    *,
    scale: float,
    rtol: float | None,
    mesh_size: float | None,
) -> Section:
    given = material if isinstance(material, Mapping) else {ANY_OTHER: material}
    materials = {
        folded(name): solid_material(own) for name, own in given.items() if own is not None
    }
    with located(path):
        scale = positive("scale", scale)
        if path.suffix.lower() in VABS:
            if rtol is not None or mesh_size is not None:
                raise InputError("a VABS mesh is used as it is, so it takes no rtol or mesh_size")
            return read_vabs(path, scale)
        if path.suffix.lower() == ".dxf":
            curves = [
                Contour(layer, _of_layer(layer, materials), scale * own)
                for layer, own in read_curves(path)
            ]
            regions, notes = regions_from_curves(curves)
            return Section(replace(Drawn.checked(regions, rtol, mesh_size), notes=notes))
        if mesh_size is not None:
            raise InputError("a mesh is used as it is; give rtol to refine it, not mesh_size")
        mesh = read_mesh(path)
        blocks = _surface_blocks(mesh)
        sizes = [len(mesh.cells[block]) for block in blocks]
        labels = _labels(groups_of(mesh, blocks), sum(sizes), list(materials))
        parts = zip(blocks, np.split(labels, np.cumsum(sizes)[:-1]), strict=True)
        cells = [CellBlock(mesh.cells[block].data.astype(int), own) for block, own in parts]
        points = scale * _in_plane(mesh.points)
        return Section(Meshed(cells=Cells.checked(points, cells, materials.values()), rtol=rtol))


def _of_layer(layer: str, materials: Mapping[str, AnyMaterial]) -> AnyMaterial:
    if (name := matching(layer, materials) or ANY_OTHER) not in materials:
        raise _unnamed(f"layer {layer!r}", materials)
    return materials[name]


def _unnamed(what: str, names: Iterable[str]) -> InputError:
    known = ", ".join(names) or "none is defined"
    return InputError(f"{what} is named after no material ({known}); give the section a material")


def _surface_blocks(mesh: Any) -> list[int]:
    for cells in mesh.cells:
        if cells.dim > 1 and cells.type not in _CELLS:
            raise InputError(
                f"the mesh has {cells.type} cells; a section takes {', '.join(_CELLS)}"
            )
    blocks = [number for number, cells in enumerate(mesh.cells) if cells.dim == 2 and len(cells)]
    if not blocks:
        raise InputError("the mesh has no triangles or quadrilaterals")
    return blocks


def _labels(groups: Mapping[str, Array], count: int, names: list[str]) -> Array:
    labels = np.full(count, -1)
    for group, inside in groups.items():
        if (name := matching(group, names)) is not None:
            if not np.isin(labels[inside], (-1, names.index(name))).all():
                raise InputError(f"cells of group {group!r} are also in another material's group")
            labels[inside] = names.index(name)
    if ANY_OTHER in names:
        labels[labels < 0] = names.index(ANY_OTHER)
    for cell in np.flatnonzero(labels < 0):
        own = [repr(group) for group, inside in groups.items() if inside[cell]]
        raise _unnamed(f"the group of cell {cell} ({', '.join(own) or 'it has none'})", names)
    return labels


def _in_plane(points: Array) -> Array:
    """The two coordinates that vary, in their order."""
    points = finite_array("the mesh's points", points, (None, None))
    if points.shape[1] == 2:
        return points
    extent = np.ptp(points, axis=0)
    if extent.min() > 1e-9 * extent.max():
        raise InputError("the mesh must lie in a plane of constant x, y or z")
    return np.delete(points, 2 - extent[::-1].argmin(), axis=1)
