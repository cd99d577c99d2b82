"""Sections solved on a 2D mesh: drawn ones, which are meshed here, and ready-made meshes."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar

import numpy as np
import shapely
from skfem import Basis, ElementTriP2, condense, solve
from skfem.models.poisson import laplace

from ..._typing import Array
from ...arguments import positive
from ...doubts import Doubt
from ...errors import InputError
from ...materials import Material, Ply
from ...threads import cached_property
from ..base import Scalar, UnitStresses, mismatch, outside
from ..geometry.moments import area_moments, reentrant_corners
from ..geometry.partition import Partition, partition_regions
from ..geometry.regions import Region
from ..geometry.slits import slits
from ..matrices import SectionMatrices
from ..mesh.cells import Cells, unmerged_sides
from ..mesh.triangles import QUARTERS, REFERENCE_NODES, SIDES, Triangles
from ..mesh.triangulation import triangulate
from . import adaptivity
from .adaptivity import DEFAULT_RTOL
from .warping import Warping

_CW_PER_MOMENT = 4  # Cw feels a fault in the outline more than a second moment does
_FACETS = 5e-7  # what the dense polylines that stand for curves cost
_ROUND_OFF = 1e-13
_COARSE = 1e-2  # a mesh that was not refined to a tolerance is reported beyond this error


class _Solution(NamedTuple):
    triangles: Triangles
    warping: Warping
    estimate: float | None
    """The relative error, if refinement has already estimated it."""


Fields = TypeVar("Fields", bound=tuple[Array, ...])


@dataclass(frozen=True, eq=False, kw_only=True)
class Solid(Scalar):
    """A section that is solved on triangles, refined until its constants meet `rtol`."""

    rtol: float | None
    """None leaves the first mesh as it is."""
    notes: tuple[Doubt, ...] = ()
    """What the reader of its file doubts."""

    def __post_init__(self) -> None:
        if self.rtol is not None and positive("rtol", self.rtol) < _ROUND_OFF:
            raise InputError(
                f"rtol = {self.rtol:g} is out of reach, below the round-off of the solution; "
                "1e-6 is ample, even for stresses"
            )

    @abstractmethod
    def _first_mesh(self) -> Triangles:
        """As it is drawn or given, before cells that meet in a point are parted."""

    @abstractmethod
    def _shift_to(self, target: Self, triangles: Triangles) -> Array:
        """(cell, 6, 2): how far the nodes move when this section becomes `target`."""

    def _outline_error(self, areas: Array, points: Array) -> float:
        """By how much a quadrature misses the second moments of the outline itself."""
        return 0.0

    def error_of_curves(self, areas: Array, points: Array) -> float:
        """The relative error of the constants that comes of approximating curved sides.

        `areas` (...) and `points` (2, ...) are the mesh's quadrature, from `origin`.
        """
        error = self._outline_error(areas, points)
        return _CW_PER_MOMENT * error + _FACETS * (error > 1e-12)

    @property
    def first_mesh(self) -> Triangles:
        """The mesh before any refinement."""
        return self._parted[0]

    @property
    def origin(self) -> Array:
        """(2,) the point of the drawing from which the mesh is measured."""
        return self.first_mesh.origin

    @cached_property
    def _parted(self) -> tuple[Triangles, Array]:
        return self._first_mesh().parted()

    @cached_property
    def _solution(self) -> _Solution:
        first = self.first_mesh
        if self.rtol is None:
            return _Solution(first, adaptivity.solve(first, 2, self.curve), None)

        def solve(triangles: Triangles, degree: int) -> tuple[Warping, Array]:
            warping = adaptivity.solve(triangles, degree, self.curve)
            return warping, adaptivity.cell_errors(triangles, warping)

        return _Solution(*adaptivity.refine(first, self.rtol, solve))

    @property
    def triangles(self) -> Triangles:
        """The mesh of the solution."""
        return self._solution.triangles

    @property
    def warping(self) -> Warping:
        """The solution on the last mesh."""
        return self._solution.warping

    @property
    def materials(self) -> tuple[Material | Ply, ...]:
        """Those that the mesh's labels refer to."""
        return self.first_mesh.materials

    @cached_property
    def law(self) -> SectionMatrices:
        """Its matrices, without couplings that are within the error of the mesh."""
        _, warping, estimate = self._solution
        of_outline = 10 * self._outline_error(warping.domain.basis.dx, warping.points)
        return warping.law().denoised(1e-11 + of_outline, 1e-11 + (estimate or 0) / 10)

    @cached_property
    def error_estimate(self) -> float:
        """The largest relative error of a constant, from the cells or from curved sides."""
        triangles, warping, estimate = self._solution
        if estimate is None:
            estimate = adaptivity.cell_errors(triangles, warping).sum(axis=1).max()
        return max(float(estimate), self.error_of_curves(warping.domain.basis.dx, warping.points))

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """About separate parts, the geometry and the accuracy."""
        if self.warping.parts == 1:
            return self.doubts_at(self.error_estimate)
        text = (
            f"the section has {self.warping.parts} separate parts. J is their sum; the other "
            "constants assume ties that are rigid in shear and keep the section's shape. Make "
            "them touch if they are joined, or give each its own member if nothing ties them"
        )
        return Doubt("separate-parts", "the section", text), *self.doubts_at(self.error_estimate)

    def doubts_at(self, estimate: float) -> tuple[Doubt, ...]:
        """About the geometry, and about a solution with this error."""
        doubts = [*self.notes, *self._slits]
        _, contacts = self._parted
        for y, z in contacts:
            location = f"({y:.6g}, {z:.6g})"
            text = (
                f"parts of the section touch in a point at {location}. No shear is passed there, "
                "as in the limit of a fine mesh; if they are joined, draw the joint's width"
            )
            doubts.append(Doubt("point-contact", location, text))
        if estimate > (self.rtol or _COARSE):
            remedy = "the mesh is at its limit, so ease rtol" if self.rtol else "use a finer mesh"
            text = f"the constants may be off by {estimate:.1e}; {remedy}"
            doubts.append(Doubt("section-accuracy", "the section", text))
        return tuple(doubts)

    @cached_property
    def _slits(self) -> tuple[Doubt, ...]:
        points, width = slits(self.geometry)
        remark = (
            f"it is narrower than {width:.2g}, and no shear passes it, which can lower J a "
            "hundredfold; close it if the section is whole there, or give a cut its true width"
        )
        return tuple(
            Doubt.of("slit", f"the hairline gap at ({y:.6g}, {z:.6g})", remark)
            for y, z in points[:1] + self.origin
        )

    @cached_property
    def sharp_corners(self) -> Array:
        """(corner, 2) the re-entrant corners, at which the shear stress is infinite."""
        return reentrant_corners(self.first_mesh)

    def nudged(self, target: Self, fraction: float) -> Warping:
        """The solution on the same cells, moved a small `fraction` of the way to `target`."""
        nodes = self.triangles.nodes + fraction * self._shift_to(target, self.triangles)
        degree = self.warping.domain.basis.elem.maxdeg
        return adaptivity.solve(replace(self.triangles, nodes=nodes), degree, self.curve)

    def fields_at(self, points: Array, *, strict: bool = True) -> UnitStresses:
        """At points (point, 2) of the drawing; unless `strict`, also at those outside."""
        cells, reference, inside = self.triangles.locate(points)
        if strict and not inside.all():
            raise outside(points[~inside])
        return self._evaluate(cells, reference)._replace(points=points)

    def labels_at(self, points: Array) -> Array:
        """(point,) which of `materials` is at each of `points` (point, 2) in the drawing."""
        return self.first_mesh.labels[self.first_mesh.locate(points)[0]]

    def samples(self) -> tuple[UnitStresses, Array]:
        """Fields at the nodes of the mesh, and triangles (triangle, 3) on those."""
        return nodal_samples(self.triangles, self._evaluate)

    def skeleton(self, target: Self) -> tuple[Array, Array]:
        """The vertices (vertex, 2) of the first mesh, moved onto `target`, and its cells."""
        first = self.first_mesh
        nodes = first.nodes if target is self else first.nodes + self._shift_to(target, first)
        points = np.empty((first.corners.max() + 1, 2))
        points[first.corners] = nodes[:, :3] + first.origin
        return points, first.corners

    def _evaluate(self, cells: Array, reference: Array) -> UnitStresses:
        """At points given by their cells (point,) and reference coordinates (point, 2)."""
        warping, triangles = self.warping, self.triangles
        r = triangles.points_at(cells, reference).T
        potentials = np.vstack([warping.torsion, warping.flexure])
        values, gradients = triangles.interpolate(
            warping.domain.basis, potentials, cells, reference
        )
        moduli = adaptivity.sample_materials(
            triangles.materials, triangles.labels[cells], r + triangles.origin[:, None]
        )
        omega = warping.warping_function(r, values[0]) * warping.warps
        twisting = warping.twist_strain(r, gradients[0])
        shearing = warping.fibre_length(r) * gradients[1:]
        return self._fields(r, omega, twisting, shearing, moduli)


def nodal_samples(
    triangles: Triangles, evaluate: Callable[[Array, Array], Fields]
) -> tuple[Fields, Array]:
    """Fields at the six nodes of the cells, and four triangles (triangle, 3) on each cell.

    `evaluate` takes cell numbers (point,) and reference coordinates (point, 2).
    """
    cells = np.repeat(np.arange(len(triangles)), 6)
    fields = evaluate(cells, np.tile(REFERENCE_NODES, (len(triangles), 1)))
    # Stresses jump between materials, so only the cells of one material are averaged.
    keys = triangles.mesh.dofs.element_dofs.T * len(triangles.materials) + triangles.labels[:, None]
    _, node, count = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    order, starts = np.argsort(node), np.cumsum(count) - count
    means = ((np.add.reduceat(field[order], starts).T / count).T for field in fields)
    quarters = node.reshape(-1, 6)[:, QUARTERS]
    return type(fields)(*means), quarters.reshape(-1, 3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawn(Solid):
    """Regions with outlines and holes, which are meshed here."""

    description = "a drawing"
    regions: tuple[Region, ...]
    mesh_size: float | None = None
    """The side of the cells of a uniform mesh, in place of refinement to `rtol`."""

    @classmethod
    def checked(
        cls, regions: Iterable[Region], rtol: float | None, mesh_size: float | None
    ) -> Self:
        """With an `rtol` or a `mesh_size`; with neither, refined to the default tolerance."""
        if not (regions := tuple(regions)):
            raise InputError("a section needs at least one region")
        if mesh_size is None:
            return cls(regions=regions, rtol=DEFAULT_RTOL if rtol is None else rtol)
        if rtol is not None:
            raise InputError("give rtol or mesh_size, not both")
        return cls(regions=regions, rtol=None, mesh_size=positive("mesh_size", mesh_size))

    @cached_property
    def layout(self) -> Partition:
        """The regions merged into one face for each material."""
        return partition_regions(self.regions)

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """All faces as one, measured from `origin`."""
        whole = shapely.union_all(self.layout.faces)
        return shapely.transform(whole, lambda r: r * self.layout.scale)

    @cached_property
    def materials(self) -> tuple[Material | Ply, ...]:
        """Those of the layout, which are known without a mesh."""
        return self.layout.materials

    def _first_mesh(self) -> Triangles:
        return triangulate(self.layout, self.mesh_size, self.rtol or DEFAULT_RTOL)

    def _outline_error(self, areas: Array, points: Array) -> float:
        meshed = points.reshape(2, -1) ** 2 @ areas.ravel()
        return float(np.abs(meshed / area_moments(self.geometry)[3:] - 1).max())

    def placed(self, turn: Array, shift: Array) -> Self:
        """A copy with each point r at turn @ r + shift."""
        return replace(self, regions=tuple(region.placed(turn, shift) for region in self.regions))

    def between(self, other: Self, fraction: float) -> Self:
        """With each vertex a `fraction` of the way to its counterpart in `other`."""
        if [r.material for r in self.regions] != [r.material for r in other.regions]:
            raise mismatch("regions and materials")
        start, end = self._vertices(), other._vertices()
        if [len(ring) for ring in start] != [len(ring) for ring in end]:
            raise mismatch("shape, with the same corners and fillets")
        rings = (a + fraction * (b - a) for a, b in zip(start, end, strict=True))
        regions = []
        for region in self.regions:
            outline, *holes = (
                shapely.transform(polygon, lambda _: next(rings)) for polygon in region.polygons
            )
            if not shapely.is_valid([outline, *holes]).all():
                raise mismatch("order of corners, or the outline crosses itself on the way")
            regions.append(Region(outline, tuple(holes), region.material))
        return replace(self, regions=tuple(regions))

    def _vertices(self) -> list[Array]:
        """(vertex, 2) for the outline and then each hole, region by region."""
        return [shapely.get_coordinates(p) for region in self.regions for p in region.polygons]

    def _shift_to(self, target: Self, triangles: Triangles) -> Array:
        """Nodes on the outline follow it, and those inside follow them smoothly."""
        polygons = shapely.get_parts([p for region in self.regions for p in region.polygons])
        rings = shapely.get_rings(polygons)
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        motion = np.concatenate(target._vertices()) - vertices
        starts = np.flatnonzero(ring[:-1] == ring[1:])
        sides = shapely.linestrings(np.stack([vertices[starts], vertices[starts + 1]], axis=1))

        basis = Basis(triangles.mesh, ElementTriP2())
        on_outline = basis.get_dofs(triangles.outline_facets()).all()
        nodes = shapely.points(triangles.mesh.doflocs.T[on_outline] + triangles.origin)
        side = shapely.STRtree(sides).nearest(nodes)
        along = shapely.line_locate_point(sides[side], nodes, normalized=True)[:, None]
        shift = np.zeros((basis.N, 2))
        shift[on_outline] = (1 - along) * motion[starts[side]] + along * motion[starts[side] + 1]

        smoothing = laplace.assemble(basis)
        moved = [solve(*condense(smoothing, x=component, D=on_outline)) for component in shift.T]
        return np.column_stack(moved)[basis.element_dofs.T]


@dataclass(frozen=True, eq=False, kw_only=True)
class Meshed(Solid):
    """A ready-made mesh, from a file or from scikit-fem."""

    description = "a mesh"
    cells: Cells

    @property
    def given(self) -> Triangles:
        """Its cells as triangles."""
        return self.cells.triangles

    def _first_mesh(self) -> Triangles:
        return self.given

    @cached_property
    def _slits(self) -> tuple[Doubt, ...]:
        unmerged = tuple(
            Doubt(
                "slit",
                location := f"({y:.6g}, {z:.6g})",
                f"the cells at {location} touch without sharing nodes, which makes a slit; "
                "merge the nodes if the section is whole there",
            )
            for y, z in unmerged_sides(self.given)[:1]
        )
        return unmerged or super()._slits

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """The area within the mesh's boundary, measured from `origin`."""
        mesh = self.given.mesh
        cell, side = np.nonzero(np.isin(mesh.t2f.T, mesh.boundary_facets()))
        ends = REFERENCE_NODES[SIDES[side]]
        along = np.linspace(0, 1, 33)[:, None, None]
        points = self.given.points_at(cell, (1 - along) * ends[:, 0] + along * ends[:, 1])
        return shapely.build_area(shapely.multilinestrings(points.swapaxes(0, 1)))

    def placed(self, turn: Array, shift: Array) -> Self:
        """A copy with each point r at turn @ r + shift."""
        return replace(self, cells=self.cells.placed(turn, shift))

    def between(self, other: Self, fraction: float) -> Self:
        """With each node a `fraction` of the way to its counterpart in `other`."""
        self._check_matches(other)
        start, end = self.cells, other.cells
        if start.planes is not None:
            raise mismatch("ply directions")
        nodes = start.nodes + fraction * (end.nodes - start.nodes + (end.origin - start.origin))
        return replace(self, cells=replace(start, nodes=nodes))

    def _check_matches(self, other: Self) -> None:
        start, end = self.given, other.given
        if not np.array_equal(start.corners, end.corners) or start.materials != end.materials:
            raise mismatch("cells and materials")

    def _shift_to(self, target: Self, triangles: Triangles) -> Array:
        self._check_matches(target)
        start, end = self.given, target.given
        shift = end.nodes - start.nodes + (end.origin - start.origin)
        if len(triangles) == len(start):
            return shift
        # A refined mesh interpolates the shift as the given cells interpolate their coordinates.
        cells, reference, _ = start.locate(triangles.nodes.reshape(-1, 2) + triangles.origin)
        return replace(start, nodes=shift).points_at(cells, reference).reshape(-1, 6, 2)
