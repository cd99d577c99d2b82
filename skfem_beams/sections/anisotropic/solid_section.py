"""A section as a slice of a three-dimensional solid: its mesh, and how a force enters it.

A *shape* is a displacement of the section, (function, 3). Several are (function, 3, shape).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..._typing import Array
from ...fields import BEAM, RIGID, TSV, TW, VY, VZ
from ...numerics import symmetric_lu
from ..base import UnitStresses
from ..isotropic.solid import Drawn, Meshed
from ..isotropic.warping import Curve
from ..matrices import in_space
from ..mesh.cells import Cells
from ..mesh.space import Space
from ..mesh.triangulation import wall_mesh
from ..section import Point, Section
from .strains import Body
from .waves import Waves, solid_of

AXIAL, IN_PLANE = [0, 4, 5], [1, 2, 3]
"""The rigid motions along the member, and those in the section's plane."""
_GRID = np.linspace(-1, 1, 12)  # of the points that sample a wall, in thicknesses

WallPoint = tuple[float, float]
"""A point of the drawing that is on a wall."""


class Spread(NamedTuple):
    """How a unit of each force and moment about the axis is spread over the material."""

    loads: Array
    """(function, 3, 6) the work of each on the functions."""
    levers: Array
    """(6, 3, 3) Σ F aᵀ over the forces F that make it up, with their arms a from the axis."""


class SolidSection:
    """Functions on a section, in which its walls can bend.

    Parameters
    ----------
    section
        Straight, and with geometry.
    axis
        The point of it that lies on the member's line.
    fineness
        From 0: a drawing's cells shrink, and the degree on a given mesh rises.
    """

    def __init__(self, section: Section, axis: Point, fineness: int) -> None:
        solid = solid_of(section, 'theory = "deformable"')
        if isinstance(solid, Meshed):
            cells, degree = solid.cells, min(2 + fineness, 3 if solid.cells.four_sided.any() else 4)
        else:
            assert isinstance(solid, Drawn)
            mesh, _ = wall_mesh(solid.layout, fineness).parted()
            cells, degree = Cells.of_triangles(mesh), 4
        self.section, self.axis = section, section.point(axis)
        self.space = Space(cells, degree)
        self.size = float(np.ptp(cells.triangles.nodes, axis=(0, 1)).max())
        """The larger of its width and its height."""
        self.thickness = mean_thickness(section)
        self._waves: dict[bytes, Waves] = {}
        self._spreads: dict[WallPoint | None, Spread] = {}
        self.body = self.waves(np.zeros(3)).body
        """At the Gauss points, in a straight member."""
        self.gram = self.body.gram(np.ones(len(self.body.y)), self.space.size)
        """(function, function) ∫ u v dA."""

    def waves(self, curvature: Array) -> Waves:
        """Its elasticity in a member of this twist and these curvatures."""
        if (key := (curvature + 0.0).tobytes()) not in self._waves:
            cells, degree = self.space.cells, self.space.degree
            self._waves[key] = Waves(self.section, cells, degree, Curve(curvature, self.axis))
        return self._waves[key]

    @cached_property
    def rigid(self) -> Array:
        """(function, 3, 6) the rigid motions about the axis."""
        one, y, z = self.space.linear().T
        arms = np.column_stack([y, z]) + np.outer(one, self.space.cells.origin - self.axis)
        shapes = BEAM.rigid_link(in_space(arms))[:, :3, :RIGID]
        shapes[:, :, :3] *= one[:, None, None]
        return shapes

    @cached_property
    def warping(self) -> Array:
        """(function, 3, 1) the section's own warping function, with no rigid part by area."""
        shape = np.zeros((self.space.size, 3, 1))
        work = self.body.functions(self.space.size).T @ (self.body.areas * self._of_beam.omega)
        shape[:, 0, 0] = symmetric_lu(self.gram).solve(work)
        return self.without(self.rigid, shape)

    def inertia(self, shapes: Array) -> Array:
        """(function, 3, shape) the work on the functions of forces per area equal to `shapes`."""
        return (self.gram @ shapes.reshape(len(shapes), -1)).reshape(shapes.shape)

    def product(self, first: Array, second: Array) -> Array:
        """(shape, shape) ∫ first · second dA."""
        return np.tensordot(first, self.inertia(second), ([0, 1], [0, 1]))

    def fit(self, known: Array, shapes: Array) -> Array:
        """(known, shape) the amounts of the `known` shapes that fit others best, by area."""
        return np.linalg.solve(self.product(known, known), self.product(known, shapes))

    def without(self, known: Array, shapes: Array) -> Array:
        """Some `shapes`, less what the `known` ones can fit of them."""
        return shapes - known @ self.fit(known, shapes)

    def at(self, triangles: Array, reference: Array, curvature: Array) -> tuple[Body, Array]:
        """The body at points of the mesh's triangles, and the order that restores those."""
        samples, as_asked = self.space.in_triangles(triangles, reference)
        return Body(self.space.cells, samples, self.axis, curvature), as_asked

    def spread(self, point: WallPoint | None) -> Spread:
        """Of what acts on the wall at a point; for None, as the stresses of beam theory."""
        if point not in self._spreads:
            body, forces = self._as_stresses() if point is None else self._on_wall(point)
            arms = in_space(np.column_stack([body.y, body.z]))
            resultants = np.tensordot(
                BEAM.rigid_link(arms)[:, :3, :RIGID], forces, ([0, 1], [0, 1])
            )
            forces = forces @ np.linalg.inv(resultants)
            loads = body.functions(self.space.size).T @ forces.reshape(len(forces), -1)
            levers = np.einsum("pir,pj->rij", forces, arms)
            self._spreads[point] = Spread(loads.reshape(-1, 3, RIGID), levers)
        return self._spreads[point]

    @cached_property
    def _of_beam(self) -> UnitStresses:
        """At the Gauss points."""
        points = np.column_stack([self.body.y, self.body.z]) + self.axis
        return self.section.shape("its stresses").fields_at(points, strict=False)

    def _as_stresses(self) -> tuple[Body, Array]:
        """The Gauss points, and (point, 3, 6) six independent sets of forces on them."""
        body, law = self.body, self.section.law
        forces = np.zeros((len(body.y), 3, RIGID))
        linear = np.column_stack([np.ones_like(body.y), body.z, -body.y])
        forces[:, 0, AXIAL] = body.plies.axial_modulus[:, None] * linear
        # The flanges of an open section take a torque without bending across their width.
        forces[:, 1:, IN_PLANE] = self._of_beam.stress[:, 1:3, [VY, VZ, TW if law.is_open else TSV]]
        return body, body.areas[:, None, None] * forces

    def _on_wall(self, point: WallPoint) -> tuple[Body, Array]:
        """Points within a thickness of one, and (point, 3, 6) their rigid motions as forces."""
        geometry, origin = (shape := self.section.shape("its walls")).geometry, shape.origin
        target = shapely.points(np.subtract(point, origin))
        nearest = shapely.get_point(shapely.shortest_line(geometry, target), 0)
        around = shapely.intersection(geometry, shapely.buffer(nearest, 2 * self.thickness))
        radius = shapely.maximum_inscribed_circle(around, 1e-3 * self.thickness).length
        reach = min(2 * radius, self.size / 10)
        grid = reach * np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2)
        grid = grid[np.linalg.norm(grid, axis=1) <= reach] + shapely.get_coordinates(nearest)
        grid = grid[shapely.intersects_xy(geometry, *grid.T)]
        triangles, reference, _ = self.space.cells.triangles.locate(grid + origin)
        body, _ = self.at(triangles, reference, np.zeros(3))
        arms = in_space(np.column_stack([body.y, body.z]))
        return body, BEAM.rigid_link(arms - arms.mean(axis=0))[:, :3, :RIGID]


def mean_thickness(section: Section) -> float:
    """Twice the area over the perimeter."""
    geometry = section.shape('theory = "deformable"').geometry
    return float(2 * geometry.area / geometry.length)


def wall_point(section: Section, at: Point | None) -> WallPoint | None:
    """The point `at` in the drawing, if it is on the material or within a thickness of it."""
    if at is None:
        return None
    shape, point = section.shape("its walls"), section.point(at)
    gap = shapely.distance(shape.geometry, shapely.points(point - shape.origin))
    return (float(point[0]), float(point[1])) if gap <= mean_thickness(section) else None
