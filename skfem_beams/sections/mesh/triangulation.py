"""A first mesh for a layout: well-shaped triangles whose sides follow the curves.

The lines of the layout are cut into spans, and the chords of those constrain a Delaunay mesh.
Points are complex numbers y + iz in the layout's scaled coordinates.
"""

from typing import NamedTuple

import numpy as np
import pythoncdt as cdt
import shapely

from ..._typing import Array
from ...errors import InputError
from ...limits import LIMITS
from ...materials import Ply
from ...numerics import components
from ..geometry.partition import Partition
from .boundary import Boundary, facing, graded, halved, kept_apart, shortened
from .triangles import SIDES, Triangles, check_size, jacobians, straight_nodes

_SMALLEST_ANGLE = np.radians(25)
_SHORTEST_SIDE = 1e-5  # of the section's size; ends the refinement at sharp tips
_STOCKY = 6  # the size of a section over its mean thickness, below which it has no walls
_CELLS_AT_LEAST = 128
_LONGEST_OF_LAYERS = 0.14  # of the section's size


class _StraightMesh(NamedTuple):
    """Triangles with straight sides, as the mesher gives them."""

    vertices: Array
    """(vertex,) y + iz."""
    corners: Array
    """(cell, 3) vertex numbers."""
    labels: Array
    """(cell,) the face of the layout, or −1 outside the material."""
    pieces: Array
    """(piece, 2) the vertex numbers of the sides that lie on the chords."""


def triangulate(layout: Partition, mesh_size: float | None, rtol: float | None) -> Triangles:
    """Mesh with cells of `mesh_size`, or as coarsely as the walls and curves allow.

    Without an `rtol`, curves and thick parts get the fewest cells that show their shape.
    """
    area = sum(shapely.area(layout.faces))
    perimeter = sum(shapely.length(layout.lines))
    largest_area = area / (_CELLS_AT_LEAST if rtol else 16)
    if mesh_size is not None:
        largest_area = np.sqrt(3) / 4 * (mesh_size / layout.scale) ** 2
        cells = 1.6 * area / max(largest_area, 1e-300)
        check_size(cells, "use a larger mesh_size")
        check_mesh_size(mesh_size, 2 * cells)
    # Plies are far too thin for well-shaped cells, and smooth enough along a wall for long ones.
    slenderness = perimeter**2 / area
    has_plies = any(isinstance(material, Ply) for material in layout.materials)
    stretched = mesh_size is None and slenderness > 200 and has_plies
    if not stretched:
        check_size(slenderness / 2, "describe walls as thin as these by their midline")

    boundary = Boundary.of(layout)
    # The constants are off by about the sixth power of the angle that a side spans.
    max_turn = min(np.pi / 12, 0.8 * rtol ** (1 / 6)) if rtol else np.pi / 4
    spans = boundary.spans(max_turn * (1 + 1e-3))
    spans = kept_apart(boundary, spans[spans[:, 0] < spans[:, 1]])
    if stretched:
        spans = graded(spans, 4 * area / perimeter)
    return _triangles(layout, boundary, spans, None if stretched else largest_area)


def wall_mesh(layout: Partition, fineness: int) -> Triangles:
    """Few long cells along the walls, for functions of a high degree. `fineness` counts from 0."""
    area, boundary = sum(shapely.area(layout.faces)), Boundary.of(layout)
    whole = shapely.union_all(layout.faces)
    thickness, size = (
        2 * area / whole.length,
        np.ptp(np.reshape(whole.bounds, (2, 2)), axis=0).max(),
    )
    scale = 0.65**fineness
    spans = boundary.spans(np.pi / 4 * (1 + 1e-3) * np.sqrt(scale))
    spans = kept_apart(boundary, spans[spans[:, 0] < spans[:, 1]])
    if size < _STOCKY * thickness:
        return _triangles(layout, boundary, spans, area / 12 * scale**2)
    longest = min(size / 3, 30 * thickness) * scale
    spans = facing(boundary, spans, min(longest / 2, 4 * thickness))
    spans = shortened(spans, longest, 1.5 * thickness * scale)
    return _triangles(layout, boundary, spans, None)


def layered_mesh(layout: Partition) -> Triangles:
    """Of thin layers that are drawn with facets already: one cell across each, however thin."""
    boundary = Boundary.of(layout)
    spans = boundary.spans(np.pi / 4)
    spans = shortened(spans[spans[:, 0] < spans[:, 1]], _LONGEST_OF_LAYERS, np.inf)
    return _triangles(layout, boundary, spans, None)


def _triangles(
    layout: Partition, boundary: Boundary, spans: Array, largest_area: float | None
) -> Triangles:
    """The mesh on these `spans` of the boundary, checked against the areas of the drawing."""
    area = sum(shapely.area(layout.faces))
    mesh, nodes, jacobian = _curved_mesh(layout, boundary, spans, largest_area)
    cell_areas = jacobian[:, 3:].mean(axis=1) / 2
    face_areas = np.bincount(mesh.labels, cell_areas, len(layout.faces))
    if np.abs(face_areas - shapely.area(layout.faces)).max() > 1e-5 * area:
        raise InputError("the outline cannot be meshed; remove its slivers and hairline gaps")
    return Triangles(
        layout.origin, mesh.corners, nodes * layout.scale, mesh.labels, layout.materials
    )


def check_mesh_size(mesh_size: float, dofs: float) -> None:
    """Refuse a `mesh_size` that leads to too many DOFs, and name one that would do."""
    least = 1.1 * mesh_size * np.sqrt(dofs / max(LIMITS.section_unknowns, 1))
    remedy = f"use a mesh_size of {least:.2g} or more, or leave it out and let rtol grade the mesh"
    LIMITS.check("section_unknowns", dofs, f"at mesh_size = {mesh_size:g} the mesh", remedy)


def _curved_mesh(
    layout: Partition, boundary: Boundary, spans: Array, largest_area: float | None
) -> tuple[_StraightMesh, Array, Array]:
    """Mesh the chords of spans (span, 2), halving those whose curve distorts a cell.

    Returns the mesh, the nodes (cell, 6, 2) of its curved cells, and their Jacobians (cell, 6).
    """
    for _ in range(6):
        mesh = _delaunay(layout, boundary.at(spans), largest_area)
        mesh, spans = _along_boundary(mesh, boundary, spans)
        nodes, curved = _curved_nodes(mesh, boundary, spans)
        jacobian = jacobians(nodes)
        distorted = jacobian.min(axis=1) <= 0.3 * jacobian.max(axis=1)
        if not distorted.any():
            return mesh, nodes, jacobian
        spans = halved(spans, curved[distorted])
    # What is left lies in cusps and has next to no area.
    flattened = np.isin(curved, curved[distorted]) & (curved >= 0)
    nodes[:, 3:][flattened] = straight_nodes(nodes[:, :3])[:, 3:][flattened]
    return mesh, nodes, jacobians(nodes)


def _delaunay(layout: Partition, chords: Array, largest_area: float | None) -> _StraightMesh:
    """The cells within the material, with sides on the chords (chord, 2).

    Without a `largest_area`, no vertex is added.
    """
    points, ends = np.unique(chords, return_inverse=True)
    mesher = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 1e-12
    )
    try:
        mesher.insert_vertices(np.column_stack([points.real, points.imag]))
        mesher.insert_edges(ends.reshape(-1, 2).astype(np.uint32))
        void = set(np.flatnonzero(_read(mesher, layout).labels < 0).tolist())
        if largest_area is not None:
            for criterion, threshold in (
                (cdt.RefinementCriterion.LARGEST_AREA, largest_area),
                (cdt.RefinementCriterion.SMALLEST_ANGLE, _SMALLEST_ANGLE),
            ):
                mesher.refine_triangles(
                    LIMITS.cells // 2, criterion, threshold, void, _SHORTEST_SIDE
                )
    except RuntimeError as error:
        raise InputError(f"the outline cannot be meshed ({error}); remove its slivers") from None
    mesh = _read(mesher, layout)
    filled = mesh.labels >= 0
    check_size(int(np.sum(filled)), "remove the smallest features of the outline")
    return mesh._replace(corners=mesh.corners[filled], labels=mesh.labels[filled])


def _read(mesher: cdt.Triangulation, layout: Partition) -> _StraightMesh:
    """All the mesher's cells, those outside the material too."""
    table, cells = mesher.vertices_array(), mesher.triangles_array()
    vertices = table["x"] + 1j * table["y"]
    corners = cells["vertices"].astype(int)
    pieces = np.array([(edge.v1, edge.v2) for edge in mesher.fixed_edges_iter()])

    # A chord cuts its curve short, so the cells between the chords vote on their material.
    sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1)
    passable = (cells["neighbors"] != cdt.NO_NEIGHBOR) & (_find(sides, pieces) < 0)
    patch = components(len(corners), np.nonzero(passable)[0], cells["neighbors"][passable])
    a, b, c = vertices[corners].T
    centres = (a + b + c) / 3
    votes = np.zeros((patch.max() + 1, len(layout.faces) + 1))
    choice = layout.labels(np.column_stack([centres.real, centres.imag])) + 1
    double_areas = ((b - a).conj() * (c - a)).imag
    np.add.at(votes, (patch, choice), double_areas)
    return _StraightMesh(vertices, corners, votes.argmax(axis=1)[patch] - 1, pieces)


def _find(sides: Array, pieces: Array) -> Array:
    """(...) the index of each pair of vertices (..., 2) in `pieces` (piece, 2), or −1."""
    wanted, keys = (np.sort(pairs, axis=-1) @ [2**32, 1] for pairs in (sides, pieces))
    order = np.argsort(keys)
    found = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
    return np.where(keys[found] == wanted, found, -1)


def _along_boundary(
    mesh: _StraightMesh, boundary: Boundary, spans: Array
) -> tuple[_StraightMesh, Array]:
    """The mesh with its pieces in the direction of the boundary, and their spans (piece, 2)."""
    chords, ends = boundary.at(spans), mesh.vertices[mesh.pieces]
    middles = shapely.points(ends.real.mean(axis=1), ends.imag.mean(axis=1))
    chord = shapely.STRtree(shapely.linestrings(chords.real, chords.imag)).nearest(middles)
    fraction = ((ends - chords[chord, :1]) / np.diff(chords)[chord]).real
    pieces = np.take_along_axis(mesh.pieces, np.argsort(fraction, axis=1), axis=1)
    fraction = np.sort(fraction, axis=1)

    # The ends of a chord keep their arc lengths to the last digit.
    start, end = spans[chord, :1], spans[chord, 1:]
    inner = start + fraction * (end - start)
    piece_spans = np.where(fraction < 1e-9, start, np.where(fraction > 1 - 1e-9, end, inner))
    return mesh._replace(pieces=pieces), piece_spans


def _curved_nodes(mesh: _StraightMesh, boundary: Boundary, spans: Array) -> tuple[Array, Array]:
    """Move the pieces onto their `spans` (piece, 2) of the boundary.

    Returns the nodes (cell, 6, 2), and the curved piece under each side (cell, 3), or −1.
    """
    vertices = mesh.vertices.copy()
    vertices[mesh.pieces] = boundary.at(spans)
    sides = mesh.corners[:, SIDES]
    piece = _find(sides, mesh.pieces)
    bulges = np.append(boundary.bulges(spans), 0)[piece]  # none where the piece is −1
    nodes = np.hstack([vertices[mesh.corners], vertices[sides].mean(axis=-1) + bulges])
    curved = np.where(np.abs(bulges) > 1e-12, piece, -1)
    return np.stack([nodes.real, nodes.imag], -1), curved
