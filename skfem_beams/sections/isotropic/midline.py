"""Thin-walled sections: the warping problem along a midline, branches and closed cells included."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from skfem import Basis, ElementLinePp, Mapping, MeshLine1

from ..._typing import Array
from ...arguments import finite_array
from ...doubts import Doubt
from ...errors import InputError
from ...materials import Material
from ...materials.isotropic import check_material
from ...numerics import components, gauss_rule
from ..base import Scalar, UnitStresses, mismatch, outside
from ..geometry.slits import hairline
from ..matrices import SectionMatrices
from .adaptivity import sample_materials
from .warping import Domain, Warping

# Cubics are exact for a straight, uniform bar; the rest is for curvature and grading.
_DEGREE = 8
_RULE = gauss_rule(_DEGREE + 4)


class _Walls(Mapping):
    """Maps [0, 1] onto each wall: gradients run along it and the measure is its area."""

    def __init__(self, mesh: MeshLine1, thickness: Array) -> None:
        self.mesh, self.thickness = mesh, thickness
        self.start, end = mesh.p[:, mesh.t, None].swapaxes(0, 1)
        self.side = end - self.start
        self.length = np.hypot(*self.side)

    def F(self, X: Array, tind: None = None) -> Array:
        """(2, wall, point) the coordinates of reference points X (1, point)."""
        return self.start + self.side * X[0]

    def detDF(self, X: Array, tind: None = None) -> Array:
        """(wall, point) the area per unit of the reference coordinate."""
        return self.length * self.thickness * np.ones_like(X[0])

    def invDF(self, X: Array, tind: None = None) -> Array:
        """(1, 2, wall, point) the gradient of the reference coordinate."""
        return (self.side / self.length**2 * np.ones_like(X[0]))[None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Midline(Scalar):
    """A section of straight walls, each a line with a thickness and a material."""

    description = "a midline"
    points: Array
    """(point, 2) in the drawing."""
    walls: Array
    """(wall, 2) point numbers."""
    thickness: Array
    """(wall,)."""
    wall_materials: tuple[Material, ...]

    @classmethod
    def checked(
        cls, points: ArrayLike, walls: ArrayLike, material: Material | Sequence[Material]
    ) -> Self:
        """From points (y, z) and walls (from, to, thickness), with one material or one a wall."""
        coordinates = finite_array("points", points, (None, 2))
        table = finite_array("walls", walls, (None, 3))
        materials = list(material) if isinstance(material, Sequence) else [material] * len(table)
        if len(materials) != len(table):
            raise InputError(f"there are {len(table)} walls but {len(materials)} materials")
        for number in np.flatnonzero(table[:, 2] <= 0):
            raise InputError(f"wall {number} needs a positive thickness, not {table[number, 2]:g}")
        used_points, pieces, wall = connected(coordinates, table[:, :2])
        return cls(
            points=used_points,
            walls=pieces,
            thickness=table[wall, 2],
            wall_materials=tuple(check_material(materials[i]) for i in wall),
        )

    @cached_property
    def materials(self) -> tuple[Material, ...]:
        """The distinct ones, in the order of the walls."""
        return tuple(dict.fromkeys(self.wall_materials))

    @cached_property
    def _labels(self) -> Array:
        """(wall,) indices into `materials`."""
        return np.array([self.materials.index(material) for material in self.wall_materials])

    @property
    def origin(self) -> Array:
        """(2,) the mean of the points."""
        return self.points.mean(axis=0)

    @cached_property
    def warping(self) -> Warping:
        """The solution, with one element of high degree on each wall."""
        origin = self.origin
        mesh = MeshLine1((self.points - origin).T.copy(), self.walls.T.copy())
        mapping = _Walls(mesh, self.thickness[:, None])
        quadrature = (_RULE.points[None], _RULE.weights)
        element = ElementLinePp(_DEGREE)
        basis = Basis(mesh, element, mapping, quadrature=quadrature, disable_doflocs=True)
        points = basis.global_coordinates() + origin[:, None, None]
        moduli = sample_materials(self.materials, self._labels, points)
        tangent = mapping.side / mapping.length
        return Warping(Domain(basis, origin, moduli, tangent, mapping.thickness), self.curve)

    @cached_property
    def law(self) -> SectionMatrices:
        """Its matrices, without couplings that are mere round-off."""
        return self.warping.law().denoised()

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """The walls as rectangles, measured from `origin`."""
        lines = shapely.linestrings(self.points[self.walls] - self.warping.domain.origin)
        return shapely.union_all(shapely.buffer(lines, self.thickness / 2, cap_style="flat"))

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """Of slits where a closed cell was probably meant."""
        return self._doubled_points() or self._near_misses()

    def _doubled_points(self) -> tuple[Doubt, ...]:
        points = shapely.points(self.points)
        near = 1e-9 * np.ptp(self.points, axis=0).max()
        first, second = shapely.STRtree(points).query(points, "dwithin", distance=near)
        locations = [f"({y:.6g}, {z:.6g})" for y, z in self.points[first[first < second]]]
        return tuple(
            Doubt(
                "slit",
                location,
                f"two points of the midline lie at {location}, which makes a slit; "
                "to close the cell, let its walls share one point number",
            )
            for location in locations
        )

    def _near_misses(self) -> tuple[Doubt, ...]:
        """Of free ends that stop a hair short of another wall."""
        tips = np.flatnonzero(np.bincount(self.walls.ravel()) == 1)
        lines, points = shapely.linestrings(self.points[self.walls]), self.points[tips]
        width = hairline(np.ptp(self.points, axis=0).max(), self.thickness.max())
        tip, wall = shapely.STRtree(lines).query(shapely.points(points), "dwithin", distance=width)
        of_another = (self.walls[wall] != tips[tip, None]).all(axis=1)
        remark = (
            f"it misses another wall by less than {width:.2g}, which makes a slit; to close the "
            "cell, let the walls share one point number"
        )
        return tuple(
            Doubt.of("slit", f"the end of a wall at ({y:.6g}, {z:.6g})", remark)
            for y, z in points[tip[of_another]]
        )

    def placed(self, turn: Array, shift: Array) -> Self:
        """A copy with each point r at turn @ r + shift."""
        materials = tuple(material.placed(turn, shift) for material in self.wall_materials)
        return replace(self, points=self.points @ turn.T + shift, wall_materials=materials)

    def between(self, other: Self, fraction: float) -> Self:
        """With points and thicknesses a `fraction` of the way to those of `other`."""
        if not np.array_equal(self.walls, other.walls) or self.materials != other.materials:
            raise mismatch("walls and materials")
        return replace(
            self,
            points=self.points + fraction * (other.points - self.points),
            thickness=self.thickness + fraction * (other.thickness - self.thickness),
        )

    def nudged(self, target: Self, fraction: float) -> Warping:
        """The solution a small `fraction` of the way to `target`."""
        return self.between(target, fraction).warping

    def fields_at(self, points: Array, *, strict: bool = True) -> UnitStresses:
        """At points (point, 2) of the drawing, each taken in the wall that is nearest to it."""
        wall, along, across, beyond = self._located(points)
        if strict and beyond.any():
            raise outside(points[beyond])
        return self._evaluate(wall, along, across)._replace(points=points)

    def labels_at(self, points: Array) -> Array:
        """(point,) which of `materials` the wall has that is nearest to each of `points`."""
        return self._labels[self._located(points)[0]]

    def _located(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """(point,) the arguments of `_points_at`, and whether each is beyond its wall."""
        start, end = (self.points @ [1, 1j])[self.walls.T]
        side = end - start
        local = ((points @ [1, 1j])[:, None] - start) / side  # (point, wall), 0 to 1 along each
        along, across = local.real.clip(0, 1), local.imag * np.abs(side)
        distance = np.abs((local - along) * side) / (self.thickness / 2)
        point, wall = np.arange(len(points)), distance.argmin(axis=1)
        along, across, distance = along[point, wall], across[point, wall], distance[point, wall]
        # The outer corner of a right angle lies √2 half thicknesses from the ends of its walls.
        at_end = along % 1 == 0
        return wall, along, across, distance > np.where(at_end, 1.42, 1 + 1e-6)

    def samples(self) -> tuple[UnitStresses, Array]:
        """Fields on a grid over each wall, and triangles (triangle, 3) on its points."""
        wall, along, across, triangles = self._strips(17, 3)
        return self._evaluate(wall, along, across * self.thickness[wall]), triangles

    def skeleton(self, target: Self) -> tuple[Array, Array]:
        """Points (point, 2) of a coarse grid on the walls of `target`, and triangles on them."""
        wall, along, across, triangles = self._strips(5, 2)
        return target._points_at(wall, along, across * target.thickness[wall]), triangles

    def _strips(self, long: int, wide: int) -> tuple[Array, Array, Array, Array]:
        """A grid of `long` × `wide` points on each wall.

        Returns for each point its wall and its fractions of the length and of the thickness, from
        the midline; and the triangles (triangle, 3).
        """
        grid = np.arange(len(self.walls)), np.linspace(0, 1, long), np.linspace(-0.5, 0.5, wide)
        wall, along, across = np.meshgrid(*grid, indexing="ij")
        corner = np.arange(wall.size).reshape(wall.shape)[:, :-1, :-1].reshape(-1, 1, 1)
        triangles = corner + np.array([[0, wide, wide + 1], [0, wide + 1, 1]])
        return wall.ravel(), along.ravel(), across.ravel(), triangles.reshape(-1, 3)

    def _points_at(self, wall: Array, along: Array, across: Array) -> Array:
        """(point, 2) in the drawing, a fraction `along` each wall and a distance `across` it."""
        start, end = (self.points @ [1, 1j])[self.walls[wall].T]
        points = start + (end - start) * (along + 1j * across / np.abs(end - start))
        return np.column_stack([points.real, points.imag])

    def _evaluate(self, wall: Array, along: Array, across: Array) -> UnitStresses:
        """At the points that `_points_at` gives for the same arrays (point,)."""
        warping, weights = self.warping, _RULE.interpolation(along)
        omega, twisting, shearing = (
            np.sum(field[..., wall, :] * weights, axis=-1)
            for field in (warping.omega * warping.warps, warping.twisting, warping.shearing)
        )
        r = (self._points_at(wall, along, across) - warping.domain.origin).T
        tangent = np.asarray(warping.domain.tangent)[:, wall, 0]
        # Saint-Venant's shear also circles within each wall, and is linear through its thickness.
        twisting = twisting - 2 * across * tangent / warping.fibre_length(r)
        middle = self._points_at(wall, along, 0 * across).T
        moduli = sample_materials(self.materials, self._labels[wall], middle)
        return self._fields(r, omega, twisting, shearing, moduli)


def connected(points: Array, walls: Array, *, straight: bool = False) -> tuple[Array, Array, Array]:
    """Cut the walls (wall, 2) at the points (point, 2) that lie on them, and check the result.

    Only if `straight` may all lie on one line. Returns the points in use (point, 2), the point
    numbers of the pieces (piece, 2), and the wall of each piece (piece,).
    """
    for number, (start, end) in enumerate(walls):
        if not {start, end} <= set(range(len(points))):
            raise InputError(
                f"wall {number} joins points {start:g} and {end:g}, but the points are "
                f"numbered 0 to {len(points) - 1}"
            )
    used, walls = np.unique(walls.astype(int), return_inverse=True)
    points, walls = points[used], walls.reshape(-1, 2)
    centred = (points - points.mean(axis=0)) @ [1, 1j]
    near = 1e-9 * np.abs(centred).max()
    pieces, wall = _cut_at_points(centred, walls, near)

    spread = np.linalg.svd([centred.real, centred.imag], compute_uv=False)
    if spread[1] <= 1e-7 * spread[0] and not straight:
        raise InputError(
            "the walls lie on one line, so they cannot bend across it; use a rectangle"
        )
    _check_crossings(centred[pieces], wall, near)
    group = components(len(points), *pieces.T)
    if group.any():
        loose = group[pieces[:, 0]] != group[pieces[0, 0]]
        raise InputError(
            f"wall {wall[loose.argmax()]} is not connected to "
            "wall 0; walls that meet must share a point number"
        )
    return points, pieces, wall


def _cut_at_points(points: Array, walls: Array, near: float) -> tuple[Array, Array]:
    """The pieces (piece, 2) of walls between points y + iz (point,), and the wall of each."""
    pieces: list[tuple[int, int]] = []
    wall_of_piece = []
    for number, (start, end) in enumerate(walls):
        side = points[end] - points[start]
        length = abs(side)
        if length <= near:
            raise InputError(f"wall {number} has no length")
        local = (points - points[start]) / side * length
        within = (local.real > near) & (local.real < length - near)
        on_wall = np.flatnonzero(within & (np.abs(local.imag) <= near))
        path = [start, *on_wall[np.argsort(local.real[on_wall])], end]
        pieces += pairwise(path)
        wall_of_piece += [number] * (len(path) - 1)
    return np.array(pieces), np.array(wall_of_piece)


def _check_crossings(ends: Array, wall: Array, near: float) -> None:
    """Refuse pieces that cross or overlap. Their `ends` (piece, 2) are points y + iz."""
    lines = shapely.linestrings(ends.real, ends.imag)
    tree = shapely.STRtree(lines)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    touching = tree.query(middles, "dwithin", distance=near)  # (2, pair), each with itself too
    for a, b in touching[:, touching[0] != touching[1]].T:
        parallel = abs((np.diff(ends[a]) / np.diff(ends[b])).imag[0]) < 1e-6
        if parallel:
            raise InputError(
                f"walls {wall[a]} and {wall[b]} overlap, lying on each other; give one wall there, "
                "with the thickness of both if they are joined back to back"
            )
    crossing = tree.query(lines, "crosses")
    gaps = np.abs(ends[crossing[0], :, None] - ends[crossing[1], None, :])
    no_common_end = (gaps > near).all(axis=(1, 2))
    for a, b in np.hstack([crossing[:, no_common_end], touching]).T:
        if a != b:
            raise InputError(
                f"walls {wall[a]} and {wall[b]} cross or overlap; add a point where they meet"
            )
