"""Ready-made meshes: triangles and quadrilaterals of any order, checked and cut into triangles."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..errors import InputError, finite_array, unknown
from ..materials import Material, check_material
from ..numerics import Array
from .triangles import Triangles, check_size, jacobians, straight_nodes


class CellBlock(NamedTuple):
    """Cells of one kind: corners, then side middles in the same order, then the centre."""

    nodes: Array
    """(cell, 3, 4, 6, 8 or 9) point numbers."""
    labels: Array
    """Each cell's index into the list of materials."""


def from_skfem(
    mesh: Any, material: Material | Mapping[str, Material]
) -> tuple[Array, list[CellBlock], tuple[Material, ...]]:
    """Points, cells and materials of a scikit-fem mesh; a mapping gives its subdomains theirs."""
    if not hasattr(mesh, "doflocs") or mesh.dim() != 2:
        raise InputError("a section needs a 2D scikit-fem mesh of triangles or quadrilaterals")
    nodes = mesh.dofs.element_dofs.T
    if not isinstance(material, Mapping):
        return mesh.doflocs.T, [CellBlock(nodes, np.zeros(len(nodes), int))], (material,)
    labels, subdomains = np.full(len(nodes), -1), mesh.subdomains or {}
    for label, name in enumerate(material):
        if name not in subdomains:
            raise unknown("subdomain", name, subdomains)
        labels[subdomains[name]] = label
    if (labels < 0).any():
        raise InputError(
            f"cell {labels.argmin()} is in none of the subdomains that have a material"
        )
    return mesh.doflocs.T, [CellBlock(nodes, labels)], tuple(material.values())


def as_triangles(
    points: Array, blocks: Iterable[CellBlock], materials: tuple[Material, ...]
) -> Triangles:
    """Cells may run either way round, but none may be folded or lie over its neighbour."""
    points = finite_array("the mesh's points", points, (None, 2))
    origin = (points.min(axis=0) + points.max(axis=0)) / 2
    parts, first = [], 0
    for numbers, labels in blocks:
        if numbers.min() < 0 or numbers.max() >= len(points):
            raise InputError("a cell refers to a point that the mesh does not have")
        corners, nodes = _cut(numbers, points[numbers] - origin)
        cells = np.tile(np.arange(len(numbers)), len(corners) // len(numbers))
        parts.append((corners, nodes, labels[cells], first + cells))
        first += len(numbers)
    if not parts:
        raise InputError("the mesh has no triangles or quadrilaterals")
    corners, nodes, labels, cells = map(np.concatenate, zip(*parts, strict=True))
    check_size(len(corners), "use a coarser mesh")

    used, labels = np.unique(labels, return_inverse=True)
    corners = np.unique(corners, return_inverse=True)[1].reshape(-1, 3)
    _check_cells(corners, nodes, cells, origin)
    return Triangles(
        origin, corners, nodes, labels, tuple(check_material(materials[i]) for i in used)
    )


def _cut(numbers: Array, nodes: Array) -> tuple[Array, Array]:
    """Corner numbers and six nodes of the triangles that cover the cells."""
    if numbers.shape[1] in (3, 6):
        return numbers[:, :3], straight_nodes(nodes) if numbers.shape[1] == 3 else nodes
    if numbers.shape[1] == 4:
        nodes = np.hstack([nodes, (nodes + np.roll(nodes, -1, axis=1)) / 2])
    if nodes.shape[1] == 8:
        centre = nodes[:, 4:].sum(axis=1) / 2 - nodes[:, :4].sum(axis=1) / 4
        nodes = np.hstack([nodes, centre[:, None]])
    halves = np.array([[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]])
    return np.vstack([numbers[:, half[:3]] for half in halves]), np.vstack(
        [nodes[:, half] for half in halves]
    )


def _check_cells(corners: Array, nodes: Array, cells: Array, origin: Array) -> None:
    jacobian = jacobians(nodes)
    sign = np.sign(jacobian.sum(axis=1))
    extent = np.ptp(nodes, axis=1).max(axis=1)
    wrong = (sign[:, None] * jacobian).min(axis=1) <= 1e-12 * extent**2
    if not wrong.any():
        # Neighbours that lie side by side run along their common side in opposite directions.
        start = np.where(sign[:, None] > 0, corners, corners[:, ::-1])
        keys = start.astype(np.int64) * (corners.max() + 1) + np.roll(start, -1, axis=1)
        _, side, count = np.unique(keys, return_inverse=True, return_counts=True)
        overlaps = (count[side.reshape(-1, 3)] > 1).sum(axis=1)
        wrong = overlaps == max(overlaps.max(), 1)
    if wrong.any():
        y, z = nodes[wrong.argmax(), :3].mean(axis=0) + origin
        raise InputError(
            f"cell {cells[wrong.argmax()]}, near ({y:.6g}, {z:.6g}), is inverted, flat or lies "
            "over its neighbour; repair the mesh"
        )


def seams(triangles: Triangles) -> Array:
    """Points of the drawing where two stretches of boundary lie on each other."""
    mesh = triangles.mesh
    ends = mesh.p.T[mesh.facets[:, mesh.boundary_facets()].T]
    middles, size = ends.mean(axis=1), np.ptp(ends, axis=(0, 1)).max()
    own, other = shapely.STRtree(shapely.linestrings(ends)).query(
        shapely.points(middles), "dwithin", distance=1e-9 * size
    )
    return middles[own[own != other]] + triangles.origin
