"""Hierarchical functions on a mesh of triangles and quadrilaterals, sampled at points.

Leaving out the function of a side gives the cell without that side's node, so one space covers
linear, quadratic and mixed cells, and the functions that it leaves out measure its error.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from skfem import ElementQuad2
from skfem.quadrature import get_quadrature
from skfem.refdom import RefQuad, RefTri

from ..._typing import Array
from .cells import Cells
from .elements import ElementQuadDegrees, ElementTriDegrees
from .triangles import REFERENCE_NODES, SIDES

# The most functions that a side and the interior of a cell have, in either shape.
_SIDE_SLOTS, _CELL_SLOTS = 3, 4


class _Shape(NamedTuple):
    """A reference cell. Its functions are those of the corners, of each side, of the interior."""

    element: ElementTriDegrees | ElementQuadDegrees
    sides: Array
    """(side, 2) corners."""
    degrees: Array
    """(function,)."""
    nodes: Array
    """(9, 2) reference coordinates; a triangle repeats some."""


_TRIANGLE = _Shape(
    ElementTriDegrees(2, 4),
    SIDES,
    np.array([1] * 3 + [2, 3, 4] * 3 + [3, 4, 4]),
    REFERENCE_NODES[[0, 1, 2, 0, 3, 4, 5, 0, 0]],
)
_QUAD = _Shape(
    ElementQuadDegrees(),
    ElementQuadDegrees.SIDES,
    np.array([1] * 4 + [2, 3] * 4 + [2, 3, 3, 3]),
    ElementQuad2.doflocs,
)
_SHAPES = (_TRIANGLE, _QUAD)
"""Indexed by whether a cell is four-sided."""


class _Numbering(NamedTuple):
    """Of all functions that the cells could have: of the vertices, the sides, the interiors."""

    numbers: list[Array]
    """For each shape, (cell, function)."""
    signs: list[Array]
    """Likewise, such that the two cells of a side agree."""
    active: Array
    """(number,) which are in the space."""


class Sample(NamedTuple):
    """The functions of some cells of one shape, at points."""

    cells: Array
    """(cell,) numbers in the mesh."""
    dofs: Array
    """(cell, function); −1 where the cell lacks it."""
    functions: Array
    """(cell, point, 3, function): the value and the derivatives by y and z."""
    points: Array
    """(cell, point, 2) from the mesh's origin."""
    areas: Array
    """(cell, point) the Jacobian determinant; at Gauss points, times their weight."""
    planes: Array | None
    """(cell, point) directions y + iz of the plies' planes, if the mesh gives them."""


@dataclass(frozen=True, eq=False)
class Space:
    """The continuous scalar functions of some degree on a mesh."""

    cells: Cells
    degree: int
    """Of all cells; or 0, for each cell to have the nodes that it was given."""

    @cached_property
    def _numbering(self) -> _Numbering:
        cells = self.cells
        groups = [np.flatnonzero(cells.four_sided == quad) for quad in (False, True)]
        side_ends = [
            cells.corners[group][:, shape.sides]
            for group, shape in zip(groups, _SHAPES, strict=True)
        ]
        vertex_count = cells.corners.max() + 1
        keys = np.concatenate(
            [np.sort(ends).reshape(-1, 2) @ [vertex_count, 1] for ends in side_ends]
        )
        distinct_sides, side_numbers = np.unique(keys, return_inverse=True)
        sides_by_shape = np.split(side_numbers, [3 * len(groups[0])])
        first_interior = vertex_count + _SIDE_SLOTS * len(distinct_sides)
        active = np.zeros(first_interior + _CELL_SLOTS * len(cells), bool)

        all_numbers, all_signs = [], []
        for group, shape, ends, sides in zip(
            groups, _SHAPES, side_ends, sides_by_shape, strict=True
        ):
            side_count, element = len(shape.sides), shape.element
            slots = np.arange(element.facet_dofs)  # the degrees from 2 on
            width = side_count * len(slots)
            of_corners = cells.corners[group, :side_count]
            of_sides = vertex_count + _SIDE_SLOTS * sides.reshape(-1, side_count, 1) + slots
            interior_slots = np.arange(element.interior_dofs)
            of_interior = first_interior + _CELL_SLOTS * group[:, None] + interior_slots
            numbers = np.hstack([of_corners, of_sides.reshape(-1, width), of_interior])

            # A side's cubic is odd, so it is negated where the side runs to the lower vertex.
            negated = (ends[..., :1] > ends[..., 1:]) & (slots == 1)
            signs = np.ones(numbers.shape)
            signs[:, side_count : side_count + width] -= 2 * negated.reshape(-1, width)

            active[numbers[:, shape.degrees <= max(self.degree, 1)]] = True
            active[of_sides[..., 0][cells.given[group, 4 : 4 + side_count]]] = True
            active[of_interior[cells.given[group, 8], 0]] = True
            all_numbers.append(numbers)
            all_signs.append(signs)
        return _Numbering(all_numbers, all_signs, active)

    @property
    def size(self) -> int:
        """The number of functions."""
        return int(self._numbering.active.sum())

    @cached_property
    def vertices(self) -> Array:
        """(vertex, 2). The first functions are theirs."""
        cells, real = self.cells, self.cells.corners >= 0
        points = np.empty((cells.corners.max() + 1, 2))
        points[cells.corners[real]] = cells.nodes[:, :4][real]
        return points

    def linear(self) -> Array:
        """(function, 3) the coefficients of 1, y and z."""
        cells = self.cells
        numbers, _, active = self._numbering
        coefficients = np.zeros((len(active), 3))
        for quad, shape in enumerate(_SHAPES):
            nodal = np.insert(cells.nodes[cells.four_sided == quad], 0, 1, axis=-1)
            coefficients[numbers[quad][:, shape.degrees <= 2]] = _from_nodes(shape) @ nodal
        return coefficients[active]

    def at_gauss_points(self, *, finer: bool = False, surplus: bool = False) -> Iterator[Sample]:
        """The space, or its `surplus` of the next degree; `finer` points integrate that too.

        The rules are VABS's: 2 × 2 points on a quadrilateral of four nodes, 3 × 3 on the others.
        """
        cells, degree = self.cells, max(self.degree, 2) + finer
        bilinear = ~cells.given[:, 4:].any(axis=1) & (self.degree < 2) & (not finer)
        for chosen, domain, order in (
            (~cells.four_sided, RefTri, 2 * degree),
            (cells.four_sided & bilinear, RefQuad, 3),
            (cells.four_sided & ~bilinear, RefQuad, 2 * degree + 1),
        ):
            if chosen.any():
                reference, weights = get_quadrature(domain, order)
                sample = self.at(np.flatnonzero(chosen), reference.T[None], surplus)
                yield sample._replace(areas=sample.areas * weights)

    def in_triangles(self, triangles: Array, reference: Array) -> tuple[list[Sample], Array]:
        """The space at one point (point, 2) in each of some of `Cells.triangles` (point,).

        A sample has cells of one shape, so this also gives the order that restores the points'.
        """
        cell, reference = self.cells.in_cells(triangles, reference)
        order = np.argsort(self.cells.four_sided[cell], kind="stable")
        by_shape = np.split(order, [np.sum(~self.cells.four_sided[cell])])
        samples = [self.at(cell[rows], reference[rows, None]) for rows in by_shape if len(rows)]
        return samples, np.argsort(order)

    def at(self, chosen: Array, reference: Array, surplus: bool = False) -> Sample:
        """The space, or its `surplus` of the next degree, in `chosen` cells of one shape.

        `reference` (cell or 1, point, 2) are the coordinates of the points in the reference cell.
        """
        cells, quad = self.cells, int(self.cells.four_sided[chosen[0]])
        shape = _SHAPES[quad]
        numbers, signs, active = self._numbering
        row = (np.cumsum(cells.four_sided == quad) - 1)[chosen]  # among the cells of this shape
        wanted = ~active if surplus else active
        dofs = np.where(wanted, np.cumsum(wanted) - 1, -1)[numbers[quad][row]]
        kept = (dofs >= 0).any(axis=0) & (shape.degrees <= max(self.degree, 2) + surplus)

        quadratics = _table(shape, reference, np.flatnonzero(shape.degrees <= 2))
        nodal_functions = quadratics @ _from_nodes(shape)
        mapped = nodal_functions @ cells.nodes[chosen, None]
        points, tangents = mapped[..., 0, :], mapped[..., 1:, :]
        chain_rule, determinant = _chain_rule(tangents)

        table = _table(shape, reference, np.flatnonzero(kept))
        sign_or_zero = signs[quad][row] * (dofs >= 0)
        functions = chain_rule @ table * sign_or_zero[:, None, None, kept]
        planes = None
        if cells.planes is not None:
            directions = np.sum(nodal_functions[..., 0, :] * cells.planes[chosen, None], axis=-1)
            planes = np.sign(directions)  # of a complex number: scaled to unit length
        return Sample(chosen, dofs[:, kept], functions, points, np.abs(determinant), planes)


def quartered(cells: Cells) -> Cells:
    """Each triangle as the three nine-node quadrilaterals of Otero, Ponta and Jacovkis.

    Quadrilaterals become four, so that their sides still match.
    """
    space, children = Space(cells, 2), []
    along, across = _QUAD.nodes.T
    bilinear = np.array(
        [(1 - along) * (1 - across), along * (1 - across), along * across, (1 - along) * across]
    )
    for quad, shape in enumerate(_SHAPES):
        parents = np.flatnonzero(cells.four_sided == quad)
        if not len(parents):
            continue
        # The numbers of a side's first function and of the cell's last name the new vertices.
        numbers = space._numbering.numbers[quad]
        count, element = len(shape.sides), shape.element
        sides = numbers[:, count : -element.interior_dofs : element.facet_dofs]
        middles, centre = shape.nodes[4:8], shape.nodes[:count].mean(axis=0)
        for corner in range(count):
            before = (corner - 1) % count
            reference = np.array([shape.nodes[corner], middles[corner], centre, middles[before]])
            sample = space.at(parents, (bilinear.T @ reference)[None])
            vertices = np.column_stack(
                [numbers[:, corner], sides[:, corner], numbers[:, -1], sides[:, before]]
            )
            children.append((vertices, sample.points, cells.labels[parents], sample.planes))
    corners, nodes, labels, planes = zip(*children, strict=True)
    joined = np.concatenate(corners)
    return replace(
        cells,
        corners=np.unique(joined, return_inverse=True)[1].reshape(-1, 4),
        nodes=np.concatenate(nodes),
        given=np.ones((len(joined), 9), bool),
        labels=np.concatenate(labels),
        planes=None if cells.planes is None else np.concatenate(planes),
    )


def _chain_rule(tangents: Array) -> tuple[Array, Array]:
    """(..., 3, 3) from a value and its reference derivatives to the value and those by y and z.

    `tangents` (..., 2, 2) are the derivatives of (y, z) by each reference coordinate. Their
    determinant (...) is returned too.
    """
    (a, b), (c, d) = np.moveaxis(tangents, (-2, -1), (0, 1))
    determinant = a * d - b * c
    adjugate = np.stack([d, -b, -c, a], -1)
    matrix = np.zeros((*a.shape, 3, 3))
    matrix[..., 0, 0] = 1
    matrix[..., [1, 1, 2, 2], [1, 2, 1, 2]] = adjugate / determinant[..., None]
    return matrix, determinant


def _table(shape: _Shape, reference: Array, functions: Array) -> Array:
    """(..., 3, function) values and reference derivatives at reference points (..., 2)."""
    found = (shape.element.lbasis(np.moveaxis(reference, -1, 0), i) for i in functions)
    return np.stack([np.stack([value, *slope], axis=-1) for value, slope in found], axis=-1)


def _from_nodes(shape: _Shape) -> Array:
    """(function, 9) from values at the nodes to the coefficients of the functions to degree 2."""
    functions = np.flatnonzero(shape.degrees <= 2)
    slots = np.sort(np.unique(shape.nodes, axis=0, return_index=True)[1])
    matrix = np.zeros((len(functions), 9))
    matrix[:, slots] = np.linalg.inv(_table(shape, shape.nodes[slots], functions)[:, 0])
    return matrix
