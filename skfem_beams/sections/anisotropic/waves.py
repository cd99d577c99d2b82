"""Three-dimensional elasticity of an endless prism, in waves U(y, z) exp(ikx).

Unless plies couple, two such waves make a mode between simple supports.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cholesky_banded, eigh
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, eigsh

from ..._typing import Array, Sparse
from ...errors import InputError
from ...fields import BEAM, SHEAR
from ...materials import Layup, Ply
from ...materials.isotropic import check_material
from ...numerics import symmetric_lu
from .. import laminated
from ..isotropic.midline import Midline
from ..isotropic.solid import Drawn, Meshed, Solid
from ..isotropic.warping import Curve
from ..mesh.cells import Cells
from ..mesh.space import Space
from ..mesh.triangulation import triangulate
from ..section import Section
from .model import Composite
from .strains import Body

PHASE = np.array([1j, 1, 1])  # with U_x a quarter wave ahead, the problem is mostly real
_BEAM_MODES = 4  # stretch, twist and two of bending


class WaveModes(NamedTuple):
    """The lowest modes of one wave number."""

    values: Array
    """(mode,) eigenvalues, in rising order."""
    shapes: Array
    """(function, 3, mode) complex amplitudes."""
    distortion: Array
    """(mode,) the fraction of each mode's motion that is not a rigid motion of the section."""


def solid_of(section: Section, purpose: str) -> Solid:
    """The drawing or the mesh of a section that has geometry."""
    source = section.shape(purpose)
    solid = source.solid if isinstance(source, Composite) else source
    if isinstance(solid, Midline):
        return _as_solid(solid)
    assert isinstance(solid, Solid)
    return solid


def wave_mesh(section: Section, *, coarse: bool) -> tuple[Cells, int]:
    """Cells short enough for their walls to bend, and the least degree that they need."""
    solid = solid_of(section, "three-dimensional waves")
    if isinstance(solid, Meshed):
        return solid.cells, 2
    assert isinstance(solid, Drawn)
    if not any(isinstance(material, Ply) for material in solid.materials):
        mesh = triangulate(solid.layout, None, None) if coarse else solid.first_mesh
        return Cells.of_triangles(mesh), 2
    mesh, geometry = solid.first_mesh, solid.geometry
    longest = min(np.ptp(mesh.nodes, axis=(0, 1)).max() / 10, 40 * geometry.area / geometry.length)
    while len(long := np.flatnonzero(np.ptp(mesh.nodes, axis=1).max(axis=1) > longest)):
        mesh = mesh.refined(long)
    return Cells.of_triangles(mesh), 3


def _as_solid(midline: Midline) -> Solid:
    """A drawing of the walls, with the joints that laminated walls have."""
    walls = zip(midline.walls.tolist(), midline.thickness, midline.wall_materials, strict=True)
    layups = [(*ends, Layup([(material, thickness, 0)])) for ends, thickness, material in walls]
    source = laminated.midline(midline.points, layups).source
    assert isinstance(source, Composite)
    assert isinstance(source.solid, Drawn)
    regions = []
    for region in source.solid.regions:
        assert isinstance(region.material, Ply)
        regions.append(replace(region, material=check_material(region.material.material)))
    return replace(source.solid, regions=tuple(regions))


class Waves:
    """The matrices of a section for waves of any wave number k, in radians per length.

    A function has three DOFs side by side, the amplitudes along x, y and z. Matrices are
    (dof, dof), and the points of a field are the Gauss points of `body`. `size` is the larger of
    the section's width and height. The prism may be bent to a `curve`.
    """

    def __init__(
        self, section: Section, cells: Cells, degree: int, curve: Curve | None = None
    ) -> None:
        self.section, self.space = section, Space(cells, degree)
        axis, curvature = (curve.axis, curve.curvature) if curve else (cells.origin, np.zeros(3))
        self.body = Body(cells, self.space.at_gauss_points(), axis, curvature)
        self.size = float(np.ptp(cells.triangles.nodes, axis=(0, 1)).max())

    @cached_property
    def _terms(self) -> list[Sparse]:
        """The stiffness is quadratic in k, and its odd part is the imaginary one."""
        count = self.space.size
        phase = sparse.diags_array(np.tile(PHASE, count))
        still = self.body.matrix(count)
        moving = self.body.matrix(count, 1j / self.size)
        terms = [still, 1j * self.size * moving.imag, self.size**2 * (moving.real - still)]
        terms = [(phase.conj() @ term @ phase).tocsr() for term in terms]
        real = all(abs(term.imag).max() <= 1e-12 * abs(term).max() for term in terms)
        return [term.real if real else term for term in terms]

    def stiffness(self, k: float) -> Sparse:
        """The elastic stiffness of a wave with this wave number."""
        return self._terms[0] + k * self._terms[1] + k**2 * self._terms[2]

    @cached_property
    def mass(self) -> Sparse:
        """∫ρ u · v dA, which is the same for every wave number."""
        if np.isnan(self.body.plies.rho).any():
            raise InputError("the section has no density; give its material rho")
        return self._weighted(self.body.plies.rho)

    @property
    def unit_stresses(self) -> Array:
        """(point, resultant) the normal stress of a unit of each resultant."""
        return self._stresses[:, 0]

    def softening(self, resultants: Array) -> Sparse:
        """Times k², this is minus the geometric stiffness of the normal stress."""
        return self._weighted(-self.unit_stresses @ resultants)

    def shear_softening(self, resultants: Array) -> Sparse:
        """Times k, this is minus that of the shear stress τ, whose energy is ∂ₓU · (τ·∇) U."""
        values, by_y, by_z = self._functions
        flow = self.body.areas[:, None] * (self._stresses[:, 1:3] @ resultants)
        half = values.T @ (by_y * flow[:, :1] + by_z * flow[:, 1:])
        return sparse.kron(1j * (half - half.T), np.eye(3), format="csr")

    def critical(self, stiffness: Sparse, softening: Sparse, bound: float) -> float:
        """To 2 %, the multiple of a `softening` that buckles; infinite if it is above `bound`."""
        if self.is_definite(stiffness - bound * softening):
            return np.inf
        low, high = bound / 4, bound
        while low > 1e-12 * bound and not self.is_definite(stiffness - low * softening):
            low, high = low / 4, low
        while high > 1.02 * low:
            middle = np.sqrt(low * high)
            stable = self.is_definite(stiffness - middle * softening)
            low, high = (middle, high) if stable else (low, middle)
        return float(np.sqrt(low * high))

    def response(self, k: float, loads: Array) -> Array:
        """The amplitudes (dof, load) under loads in the section's plane."""
        stiffness = self.stiffness(k)
        return symmetric_lu(stiffness).solve(loads.astype(stiffness.dtype))

    def load_of(self, forces: Array) -> Array:
        """(dof, load) from forces (point, 2, load) per volume, along y and z."""
        per_length = self.body.areas[:, None, None] * forces
        return self._in_plane.T @ per_length.reshape(-1, forces.shape[-1])

    def fit_at(self, point: Array) -> Sparse:
        """(3, dof) uy, uz and rx of the wall around a point of the drawing."""
        y, z = point - self.space.cells.origin
        distance = np.hypot(self.body.y - y, self.body.z - z)
        geometry = self.section.shape("waves").geometry
        # A least-squares fit within one and a half wall thicknesses, of at least twelve points.
        reach = max(
            distance.min() + 3 * geometry.area / geometry.length, np.sort(distance)[:12][-1]
        )
        weights = np.repeat(self.body.areas * (distance <= reach), 2)
        rigid = self._rigid_motions(y, z).reshape(-1, 3)
        fit = np.linalg.solve(rigid.T * weights @ rigid, rigid.T * weights)
        return sparse.csr_array(fit) @ self._in_plane

    def change_of_shape(self, amplitudes: Array) -> Array:
        """(point, 2, column) the motion in the plane of (dof, column), less its rigid part."""
        motion = (self._in_plane @ amplitudes).real
        return self.without_rigid_part(motion.reshape(-1, 2, motion.shape[-1]))

    def without_rigid_part(self, field: Array) -> Array:
        """A field (point, 2, column) less the rigid motion in the plane that fits it best."""
        rigid, product = self._rigid_motions(0, 0), self.body.product
        return field - rigid @ np.linalg.solve(product(rigid, rigid), product(rigid, field))

    def without_shear_flows(self, forces: Array) -> Array:
        """Forces (point, 2, column) less the stresses of Vy, Vz and Tw with their resultants."""
        rigid, flows = self._rigid_motions(0, 0), self._stresses[:, 1:3][..., SHEAR]
        product = self.body.product
        return forces - flows @ np.linalg.solve(product(rigid, flows), product(rigid, forces))

    def root_mean_square(self, field: Array) -> float:
        """Over the area, of the size of a field (point, 2)."""
        return float(np.sqrt(np.average(np.sum(field**2, axis=1), weights=self.body.areas)))

    def is_definite(self, matrix: Sparse) -> bool:
        """Whether a Hermitian matrix is positive definite, by trying to factorise it."""
        entries = matrix.tocoo()
        row, column = self._rank[entries.row], self._rank[entries.col]
        depth, lower = row - column, row >= column
        if depth.max() * len(self._rank) > 2e7:  # the band would take too much memory
            return bool((symmetric_lu(matrix).U.diagonal().real > 0).all())
        band = np.zeros((depth.max() + 1, len(self._rank)), matrix.dtype, order="F")
        band[depth[lower], column[lower]] = entries.data[lower]
        try:
            cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
        except LinAlgError:
            return False
        return True

    def lowest(self, k: float, weight: Sparse, count: int, tolerance: float = 1e-9) -> WaveModes:
        """Up to `count` modes with the lowest positive λ of stiffness(k) U = λ weight U."""
        nothing = WaveModes(np.zeros(0), np.zeros((self.space.size, 3, 0)), np.zeros(0))
        if weight.diagonal().max() <= 0:
            return nothing
        # A long wave's beam modes drown in the rounding of the matrix. So the search only finds
        # their span, and their energies are then taken from their strains.
        vectors = _lowest_span(self.stiffness(k), weight, count + _BEAM_MODES, tolerance)
        if not vectors.size:
            return nothing
        shapes = vectors.reshape(self.space.size, 3, -1) * PHASE[:, None]
        strain = self.body.strain(shapes, 1j * k * shapes)
        energies = self.body.product(strain.conj(), self.body.plies.stiffness @ strain)
        inverses, combinations = eigh(vectors.conj().T @ (weight @ vectors), energies)
        positive = np.flatnonzero(inverses > 1e-13 * np.abs(inverses).max(initial=0))
        chosen = positive[::-1][:count]
        shapes = shapes @ combinations[:, chosen]
        return WaveModes(1 / inverses[chosen], shapes, self._distortion(shapes))

    def _distortion(self, shapes: Array) -> Array:
        """Warping along the bar is in the beam theory, so only motion in the plane can distort."""
        if not shapes.shape[-1]:
            return np.zeros(0)
        body, motion = self.body, self.body.values(shapes)
        change = self.without_rigid_part(motion[:, 1:])
        of_change = np.diag(body.product(change.conj(), change))
        of_motion = np.diag(body.product(motion.conj(), motion))
        return (of_change / of_motion).real

    def _rigid_motions(self, y: float, z: float) -> Array:
        """(point, 2, 3) the motion in the plane for a unit uy, uz and rx of the point (y, z)."""
        motions = np.zeros((len(self.body.y), 2, 3))
        motions[:, :, :2] = np.eye(2)
        motions[:, :, 2] = np.column_stack([z - self.body.z, self.body.y - y])
        return motions

    @cached_property
    def _stresses(self) -> Array:
        """(point, 3, resultant) on the section's face, for a unit of each resultant."""
        points = np.column_stack([self.body.y, self.body.z]) + self.space.cells.origin
        fields = self.section.shape("waves").fields_at(points, strict=False)
        return fields.stress[:, :3, : BEAM.strain_count]

    @cached_property
    def _functions(self) -> list[Sparse]:
        """(point, function) their values, and their derivatives by y and by z."""
        return [self.body.functions(self.space.size, order) for order in range(3)]

    @cached_property
    def _in_plane(self) -> Sparse:
        """(point × 2, dof) the motion along y and z."""
        return sparse.kron(self._functions[0], np.eye(3)[1:], format="csr")

    @cached_property
    def _rank(self) -> Array:
        """(dof,) the position of each in an order that gives the matrices a narrow band."""
        pattern = self.stiffness(1 / self.size).tocsr()
        return np.argsort(reverse_cuthill_mckee(pattern, symmetric_mode=True))

    def _weighted(self, density: Array) -> Sparse:
        return sparse.kron(self.body.gram(density, self.space.size), np.eye(3), format="csr")


def _lowest_span(stiffness: Sparse, weight: Sparse, count: int, tolerance: float) -> Array:
    """(dof, mode) up to `count` vectors with the largest 1 / λ of stiffness U = λ weight U."""
    stiffness = stiffness + 1e-12 * sparse.diags_array(stiffness.diagonal())
    factor, size = symmetric_lu(stiffness), stiffness.shape[0]
    start = np.random.default_rng(0).standard_normal(size)
    scale = np.linalg.norm(factor.solve(weight @ start)) / np.linalg.norm(start)
    search, largest = (eigs, "LR") if np.iscomplexobj(stiffness) else (eigsh, "LA")
    try:
        _, vectors = search(
            weight.astype(stiffness.dtype) / scale,
            min(count, size - 2),
            stiffness,
            Minv=LinearOperator((size, size), factor.solve, dtype=stiffness.dtype),
            which=largest,
            v0=start,
            tol=tolerance,
            maxiter=60,
        )
    except ArpackNoConvergence as unfinished:
        return unfinished.eigenvectors
    return vectors
