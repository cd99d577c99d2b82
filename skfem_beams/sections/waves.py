"""Three-dimensional elasticity of an endless prism, in waves U(y, z) exp(ikx).

Unless plies couple, two such waves make a mode between simple supports.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cholesky_banded, eigh
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, eigsh

from ..errors import InputError
from ..materials import Layup, Ply
from ..numerics import Array, symmetric_lu
from . import laminated
from .cells import Cells
from .composite.body import Body
from .composite.source import Composite
from .composite.space import Space
from .meshing import triangulate
from .midline import Midline
from .section import Section
from .solid import Drawn, Meshed, Solid

_PHASE = np.array([1j, 1, 1])  # with U_x a quarter wave ahead, the problem is mostly real
_BEAM_MODES = 4


class WaveModes(NamedTuple):
    values: Array
    shapes: Array
    """(function, 3, mode) complex amplitudes."""
    distortion: Array
    """The share of each mode's motion that is not a rigid motion of the section."""


def wave_mesh(section: Section, *, coarse: bool) -> tuple[Cells, int]:
    """Cells short enough for their walls to bend, and the least degree that they need."""
    source = section.shape("three-dimensional waves")
    solid = source.solid if isinstance(source, Composite) else source
    if isinstance(solid, Midline):
        solid = _as_solid(solid)
    if isinstance(solid, Meshed):
        return solid.cells, 2
    assert isinstance(solid, Drawn)
    if not any(isinstance(material, Ply) for material in solid.materials):
        return Cells.of_triangles(
            triangulate(solid.layout, None, None) if coarse else solid.first_mesh
        ), 2
    mesh, geometry = solid.first_mesh, solid.geometry
    longest = min(np.ptp(mesh.nodes, axis=(0, 1)).max() / 10, 40 * geometry.area / geometry.length)
    while len(long := np.flatnonzero(np.ptp(mesh.nodes, axis=1).max(axis=1) > longest)):
        mesh = mesh.refined(long)
    return Cells.of_triangles(mesh), 3


def _as_solid(midline: Midline) -> Solid:
    walls = zip(midline.walls.tolist(), midline.thickness, midline.wall_materials, strict=True)
    layered = laminated.midline(
        midline.points, [(*ends, Layup([(own, t, 0)])) for ends, t, own in walls]
    )
    drawn: Any = layered.source.solid  # type: ignore[attr-defined]
    return replace(
        drawn, regions=tuple(replace(r, material=r.material.material) for r in drawn.regions)
    )


class Waves:
    def __init__(self, section: Section, cells: Cells, degree: int) -> None:
        self.section, self.space = section, Space(cells, degree)
        self.body = Body(cells, self.space.at_gauss_points(), cells.origin, np.zeros(3))
        self.size = float(np.ptp(cells.triangles.nodes, axis=(0, 1)).max())

        # The stiffness is quadratic in k, and its odd part is the imaginary one.
        count = self.space.size
        phase = sparse.diags_array(np.tile(_PHASE, self.space.size))
        still = self.body.matrix(count)
        moving = self.body.matrix(count, 1j / self.size)
        parts = [still, 1j * self.size * moving.imag, self.size**2 * (moving.real - still)]
        parts = [(phase.conj() @ part @ phase).tocsr() for part in parts]
        real = all(abs(part.imag).max() <= 1e-12 * abs(part).max() for part in parts)
        self._parts = [part.real if real else part for part in parts]

    def stiffness(self, k: float) -> Any:
        return self._parts[0] + k * self._parts[1] + k**2 * self._parts[2]

    @cached_property
    def mass(self) -> Any:
        if np.isnan(self.body.plies.rho).any():
            raise InputError("the section has no density; give its material rho")
        return self._weighted(self.body.plies.rho)

    @cached_property
    def unit_stresses(self) -> Array:
        """(point, 8) the normal stress of a unit of each resultant."""
        points = np.column_stack([self.body.y, self.body.z]) + self.space.cells.origin
        return self.section.shape("waves").fields_at(points, strict=False).stress[:, 0, :8]

    def softening(self, resultants: Array) -> Any:
        """Times k², this is minus the geometric stiffness of the normal stress."""
        return self._weighted(-self.unit_stresses @ resultants)

    def is_definite(self, matrix: Any) -> bool:
        entries = matrix.tocoo()
        row, column = self._rank[entries.row], self._rank[entries.col]
        depth, lower = row - column, row >= column
        if depth.max() * len(self._rank) > 2e7:
            return bool((symmetric_lu(matrix).U.diagonal().real > 0).all())
        band = np.zeros((depth.max() + 1, len(self._rank)), matrix.dtype, order="F")
        band[depth[lower], column[lower]] = entries.data[lower]
        try:
            cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
        except LinAlgError:
            return False
        return True

    def lowest(self, k: float, weight: Any, count: int, tolerance: float = 1e-9) -> WaveModes:
        """The lowest positive λ of stiffness(k) U = λ weight U."""
        nothing = WaveModes(np.zeros(0), np.zeros((self.space.size, 3, 0)), np.zeros(0))
        if weight.diagonal().max() <= 0:
            return nothing
        # A long wave's beam modes drown in the rounding of the matrix. So the search only finds
        # their span, and their energies are then taken from their strains.
        stiffness = self.stiffness(k)
        stiffness = stiffness + 1e-12 * sparse.diags_array(stiffness.diagonal())
        factor, size = symmetric_lu(stiffness), stiffness.shape[0]
        start = np.random.default_rng(0).standard_normal(size)
        scale = np.linalg.norm(factor.solve(weight @ start)) / np.linalg.norm(start)
        inverse = LinearOperator((size, size), factor.solve, dtype=stiffness.dtype)
        search: Callable[..., Any] = eigs if np.iscomplexobj(stiffness) else eigsh
        options = {
            "which": "LR" if search is eigs else "LA",
            "v0": start,
            "tol": tolerance,
            "maxiter": 60,
        }
        try:
            wanted = min(count + _BEAM_MODES, size - 2)
            vectors = search(
                weight.astype(stiffness.dtype) / scale, wanted, stiffness, Minv=inverse, **options
            )[1]
        except ArpackNoConvergence as partial:
            vectors = partial.eigenvectors

        if not vectors.size:
            return nothing
        shapes = vectors.reshape(size // 3, 3, -1) * _PHASE[:, None]
        strain = self.body.strain(shapes, 1j * k * shapes)
        energies = self.body.product(strain.conj(), self.body.plies.stiffness @ strain)
        inverses, mixes = eigh(vectors.conj().T @ (weight @ vectors), energies)
        chosen = np.flatnonzero(inverses > 1e-13 * np.abs(inverses).max(initial=0))[::-1][:count]
        shapes = shapes @ mixes[:, chosen]
        return WaveModes(1 / inverses[chosen], shapes, self._distortion(shapes))

    def _distortion(self, shapes: Array) -> Array:
        """Warping along the bar is in the beam theory, so only motion in the plane can distort."""
        if not shapes.shape[-1]:
            return np.zeros(0)
        body, motion = self.body, self.body.derivatives(shapes)[:, 0]
        rigid = body.rigid_strains()[:, 1:3, 1:4]
        left = motion[:, 1:] - rigid @ np.linalg.solve(
            body.product(rigid, rigid), body.product(rigid, motion[:, 1:])
        )
        return (
            np.diag(body.product(left.conj(), left)) / np.diag(body.product(motion.conj(), motion))
        ).real

    @cached_property
    def _rank(self) -> Array:
        return np.argsort(
            reverse_cuthill_mckee(self.stiffness(1 / self.size).tocsr(), symmetric_mode=True)
        )

    def _weighted(self, density: Array) -> Any:
        return sparse.kron(self.body.gram(density, self.space.size), np.eye(3), format="csr")
