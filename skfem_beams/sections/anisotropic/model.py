"""A solid section solved by the anisotropic method."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import shapely

from ..._typing import Array
from ...doubts import Doubt
from ...errors import InputError
from ...fields import BEAM, MY, MZ, RIGID, TSV, TW, WARP, N
from ...materials import Material, Ply
from ...materials.anisotropic import thermal_strain
from ...numerics import definite_inverse
from ...threads import cached_property, side_by_side
from ...words import unknown
from ..base import Geometric, SectionModel, UnitStresses, outside
from ..given import centred_law
from ..isotropic import adaptivity
from ..isotropic.solid import Drawn, Meshed, Solid, nodal_samples
from ..isotropic.warping import AXIAL_DOFS, STRAIGHT, Curve
from ..matrices import SectionMatrices, in_space, unrelieved
from ..mesh.cells import Cells
from ..mesh.space import Space, quartered
from ..mesh.triangles import Triangles
from ..mesh.triangulation import check_mesh_size
from .central import Central
from .ply_stresses import PlyStresses
from .strains import Body, Plies, mixed

CELLS = ("quadratic", "given", "tri-quadrilateral")
"""Quadratic or better; with the nodes that the mesh has; or each cell cut into quadrilaterals."""


class _Solution(NamedTuple):
    central: Central
    estimate: float | None
    """The relative error, if refinement has already estimated it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Composite(Geometric):
    """A drawing or a mesh of any materials, with three components of warping."""

    description = "an anisotropic solid"
    solid: Solid
    """Its geometry, materials and tolerance."""
    cells: str = "quadratic"
    """One of `CELLS`. Only quadratic ones are refined."""
    straight: "Composite | None" = field(default=None, repr=False)
    """The same without its curve. That is quicker to refine, and needs much the same mesh."""

    def __post_init__(self) -> None:
        if self.cells not in CELLS:
            raise unknown("cells", self.cells, CELLS)
        from_vabs = isinstance(self.solid, Meshed) and self.solid.cells.planes is not None
        if from_vabs and self.solid.rtol:
            raise InputError("a VABS mesh is used as it is, so it takes no rtol")

    @cached_property
    def _solution(self) -> _Solution:
        solid = self.solid
        if isinstance(solid, Drawn) and solid.mesh_size is not None:
            dofs_per_cell = 36 if self.cells == "tri-quadrilateral" else 6
            check_mesh_size(solid.mesh_size, dofs_per_cell * len(solid.first_mesh))
        if solid.rtol is None or self.cells != "quadratic":
            return _Solution(self._solve_unrefined(), None)

        start, degree, safety = solid.first_mesh, 2, 2  # long cells hide more of the error
        if all(isinstance(material, Material) for material in solid.materials):
            # The scalar problem is cheaper, and has refined the mesh where this one will need it.
            start, degree, safety = solid.triangles, solid.warping.domain.basis.elem.maxdeg, 1
        elif self.straight is not None:
            start, degree = self.straight.triangles, self.straight.central.space.degree

        def solve(triangles: Triangles, degree: int) -> tuple[Central, Array]:
            central = self._solve(Cells.of_triangles(triangles), degree)
            return central, safety * cell_errors(central)

        _, central, estimate = adaptivity.refine(start, solid.rtol, solve, degree, fields=3)
        return _Solution(central, estimate)

    def _solve_unrefined(self) -> Central:
        solid = self.solid
        cells = solid.cells if isinstance(solid, Meshed) else Cells.of_triangles(solid.first_mesh)
        if self.cells == "tri-quadrilateral":
            cells = quartered(cells)
        return self._solve(cells, 0 if self.cells == "given" else 2)

    def _solve(self, cells: Cells, degree: int) -> Central:
        axis = self.curve.axis if self.curve.curvature.any() else cells.origin
        return Central(Space(cells, degree), axis, self.curve.curvature)

    @property
    def central(self) -> Central:
        """The solution on the last mesh."""
        return self._solution.central

    @property
    def triangles(self) -> Triangles:
        """The mesh of the solution, with its quadrilaterals halved."""
        return self.central.space.cells.triangles

    @property
    def materials(self) -> tuple[Material | Ply, ...]:
        """Those that the mesh's labels refer to."""
        return self.solid.materials

    @property
    def geometry(self) -> shapely.Geometry:
        """The solid's shape, measured from `origin`."""
        return self.solid.geometry

    @property
    def origin(self) -> Array:
        """(2,) the point of the drawing from which the mesh is measured."""
        return self.solid.origin

    @property
    def area(self) -> float:
        """That of the mesh."""
        return float(self.central.body.areas.sum())

    @property
    def sharp_corners(self) -> Array:
        """(corner, 2) the solid's re-entrant corners, in the drawing."""
        return self.solid.sharp_corners

    @cached_property
    def _centres(self) -> SectionMatrices:
        """A law whose centres are measured from the axis of the solution."""
        return _plain_law(self.central)

    @cached_property
    def law(self) -> SectionMatrices:
        """Its matrices, whose compliance is the energy of the unit stresses."""
        central, centres = self.central, self._centres
        body = central.body
        noise = 1e-11 + (self._solution.estimate or 0) / 100
        y, z = body.y - centres.centroid[0], body.z - centres.centroid[1]
        motion = BEAM.rigid_link(in_space(np.column_stack([y, z])))[:, :3]  # (point, 3, dof)
        motion[:, 0, WARP] = central.omega_at(body)
        mass = body.product(motion, body.plies.rho[:, None, None] * motion)

        radius_squared = (y - centres.shear_centre[0]) ** 2 + (z - centres.shear_centre[1]) ** 2
        axial_stiffness = body.areas / body.plies.compliance[:, 0, 0]
        modes = motion[:, 0, AXIAL_DOFS][:, : 3 + central.warps]
        flexibility = definite_inverse(modes.T * axial_stiffness @ modes)
        second_moments = axial_stiffness * radius_squared @ modes
        quartic = unrelieved(axial_stiffness @ radius_squared**2, second_moments, flexibility)

        def of_stresses(stress: Array) -> SectionMatrices:
            stress = mixed(stress, _centred(centres, stress.shape[-1]))
            return SectionMatrices(
                centroid=central.axis + centres.centroid,
                shear_centre=centres.shear_centre,
                compliance=_energies(body, stress),
                wagner=(body.areas * radius_squared / body.length) @ stress[:, 0],
                quartic=quartic,
                mass=None if np.isnan(mass).any() else mass,
                expansion=None if central.thermal is None else self._expansion(stress),
            ).denoised(noise, noise)

        law = of_stresses(central.unrestrained_stress)
        return replace(of_stresses(central.stress), unrestrained=law) if central.warps else law

    def _expansion(self, stress: Array) -> Array:
        """(strain, 3) free strains, by the work of each unit `stress` (point, 6, strain).

        Growth that is alike in all directions leaves a bar similar to itself, whatever its axis.
        So that part, which the section's plane has on average, is taken in closed form.
        """
        body = self.central.body
        in_plane = body.plies.expansion[:, [3, 5]].mean(axis=1)
        alike = np.average(in_plane, weights=body.areas * body.plies.axial_modulus)
        rest = body.heated(body.plies.expansion - thermal_strain(alike))
        expansion = body.product(stress, rest) @ self._about_centroid
        expansion[[N, MZ, MY], [0, 1, 2]] += alike, -alike, alike
        return expansion

    @cached_property
    def error_estimate(self) -> float:
        """The largest relative error of a compliance, from the cells or from curved sides."""
        central, estimate = self._solution
        if estimate is None:
            estimate = min(cell_errors(central).sum(axis=1).max(), 1)
        return max(float(estimate), self.solid.error_of_curves(central.body.areas, self._points))

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """About the geometry, the accuracy, and the 6×6 of a curved open section."""
        doubts, law = self.solid.doubts_at(self.error_estimate), self.law
        if law.unrestrained is not None and self.curve.curvature[1:].any():
            ratios = np.diag(law.unrestrained.compliance) / np.diag(law.compliance)
            softening = ratios[[MY, MZ]].max()
            if softening > 1.05:
                text = (
                    "the 6×6 of this curved open section is unreliable: it holds the energy of the "
                    f"bimoment, which makes it {softening:.3g} times too soft in bending. Use a "
                    "theory that restrains warping, or no curvature"
                )
                doubts += (Doubt("curved-open-section", "the section", text),)
        return doubts

    def bent(self, curve: Curve) -> Self:
        """The same section in a bar with this twist and these curvatures."""
        straight = self if self.curve is STRAIGHT else self.straight
        return replace(self, curve=curve, straight=None if curve is STRAIGHT else straight)

    def placed(self, turn: Array, shift: Array) -> Self:
        """A copy with each point r at turn @ r + shift."""
        return replace(self, solid=self.solid.placed(turn, shift), straight=None)

    def between(self, other: Self, fraction: float) -> Self:
        """With its solid a `fraction` of the way to that of `other`."""
        return replace(self, solid=self.solid.between(other.solid, fraction), straight=None)

    def skeleton(self, target: Self) -> tuple[Array, Array]:
        """The vertices (vertex, 2) of the first mesh, moved onto `target`, and its cells."""
        return self.solid.skeleton(target.solid)

    def fields_at(self, points: Array, *, strict: bool = True) -> UnitStresses:
        """At points (point, 2) of the drawing; unless `strict`, also at those outside."""
        cells, reference, inside = self.triangles.locate(points)
        if strict and not inside.all():
            raise outside(points[~inside])
        return self._evaluate(cells, reference)._replace(points=points)

    def labels_at(self, points: Array) -> Array:
        """(point,) which of `materials` is at each of `points` (point, 2) in the drawing."""
        return self.solid.labels_at(points)

    def samples(self) -> tuple[UnitStresses, Array]:
        """Fields at the nodes of the mesh, and triangles (triangle, 3) on those."""
        return nodal_samples(self.triangles, self._evaluate)

    def stresses(self, fields: UnitStresses, loads: Array, triangles: Array | None) -> PlyStresses:
        """Of the resultants and three temperatures in `loads`, with the ply at each point."""
        labels = np.round(fields.plies[:, 0]).astype(int)
        planes = fields.plies[:, 1:] @ [1, 1j]
        plies = Plies(self.materials, labels, fields.points, np.sign(planes))
        return PlyStresses(fields.points, fields.stress @ loads, triangles, plies=plies)

    @property
    def _points(self) -> Array:
        """(2, point) the Gauss points, from `origin`."""
        body = self.central.body
        return np.array([body.y, body.z]) + (self.central.axis - self.origin)[:, None]

    @property
    def _about_centroid(self) -> Array:
        """(3, 3) from a temperature and its gradients about the centroid to those at the axis."""
        return np.vstack([[1, *-self._centres.centroid], np.eye(3)[1:]])

    def _evaluate(self, triangles: Array, reference: Array) -> UnitStresses:
        """At points given by their `triangles` (point,) and reference coordinates (point, 2)."""
        central, cells = self.central, self.central.space.cells
        samples, as_asked = central.space.in_triangles(triangles, reference)
        body = Body(cells, samples, central.axis, central.curvature)
        plies, count = body.plies, BEAM.strain_count

        stress = np.zeros((len(triangles), 6, count + 3))
        columns = central.columns.mixed(_centred(self._centres, central.stress.shape[-1]))
        stress[..., :count] = central.stress_at(body, columns)
        if central.thermal is not None:
            of_free_strain = plies.stiffness @ body.heated(plies.expansion)
            thermal = central.stress_at(body, central.thermal) - of_free_strain
            stress[..., count:] = thermal @ self._about_centroid

        fields = UnitStresses(
            points=np.column_stack([body.y, body.z]) + central.axis,
            omega=central.omega_at(body),
            stress=stress,
            plies=np.column_stack([plies.labels, plies.planes.real, plies.planes.imag]),
        )
        return UnitStresses(*(own[as_asked] for own in fields))


def solve_side_by_side(sources: Iterable[SectionModel]) -> None:
    """Solve those that are anisotropic. The others are too quick to gain by it."""
    waiting = [own for own in sources if isinstance(own, Composite) and "law" not in vars(own)]
    side_by_side("sections", lambda source: source.law, list(dict.fromkeys(waiting)))


def cell_errors(central: Central) -> Array:
    """(resultant, cell) each cell's part of the relative error of each compliance.

    The error is the energy that the functions of the next degree would release, each by itself.
    """
    space = central.space

    def sampled(surplus: bool) -> Body:
        samples = space.at_gauss_points(finer=True, surplus=surplus)
        return Body(space.cells, samples, central.axis, central.curvature)

    body, surplus = sampled(surplus=False), sampled(surplus=True)
    surplus.plies = body.plies  # the points are the same
    count = central.stress.shape[-1]
    stress = central.stress_at(body, central.columns)
    centring = _centred(_plain_law(central), count)[:, :count]
    rate = stress @ central.rates[:count, :count] @ centring
    stress = stress @ centring
    energies = np.diag(_energies(body, stress))

    size = 1 + max(sample.dofs.max() for sample in surplus.samples)
    residual = surplus.work(stress, size, rate=rate)
    missed = np.sum(residual**2 / surplus.diagonal(size), axis=1)
    dofs = np.concatenate([sample.dofs.ravel() for sample in surplus.samples])
    cells_per_dof = np.bincount(dofs[dofs >= 0]).clip(1)
    per_cell = np.vstack([missed / cells_per_dof[:, None], np.zeros(count)])  # none for a −1
    errors = np.zeros((len(space.cells), count))
    for sample in surplus.samples:
        errors[sample.cells] = per_cell[sample.dofs].sum(axis=1)
    return adaptivity.SAFETY * (errors / energies).T


def _energies(body: Body, stress: Array) -> Array:
    """(column, column) ∫ σ · D⁻¹ σ of stresses (point, 6, column)."""
    return body.product(stress, body.plies.compliance @ stress)


def _plain_law(central: Central) -> SectionMatrices:
    """That of the 6×6 with free warping, which defines the centroid and the shear centre."""
    compliance = _energies(central.body, central.unrestrained_stress)
    return centred_law(np.pad(compliance, (0, BEAM.strain_count - RIGID)), None)


def _centred(centres: SectionMatrices, count: int) -> Array:
    """(count, strain) the columns of a solution that make a unit of each centred resultant."""
    weights = BEAM.centring(centres.centroid, centres.centroid + centres.shear_centre).T
    weights[TSV, TW] = count > RIGID  # a solution's Tw has the total torque held
    return weights[:count]
