"""The energy per length of a member whose section deforms: three-dimensional elasticity on modes.

With u = Σ aⱼ(x) Vⱼ(y, z), the energy is quadratic in the amplitudes and their derivatives, as that
of any beam theory is (Monleón). The *generalised strain* e lists a, then a′, and then four amounts
of free strain: a temperature at the centroid, its gradients along y and z, and a stretch.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._typing import Array
from ..fields import BEAM, RIGID, WARP
from ..numerics import definite_inverse, skew
from ..sections import Stresses
from ..sections.anisotropic.deformation_modes import SectionModes
from ..sections.anisotropic.solid_section import AXIAL, IN_PLANE
from ..sections.anisotropic.strains import Body
from ..sections.base import UnitStresses, outside
from ..sections.isotropic.solid import nodal_samples
from .theories import Theory

FREE = 4
"""The number of free strains."""
_COMPONENT = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # of xx, xy, xz, yy, yz, zz in a tensor
_MEMBRANE = 3  # between the (wave number × size)⁴ of a local buckle, 100, and a distortion's 0.05
_CHUNK = 400  # points of the section, whose gradients stay in the cache


class SolidFields(NamedTuple):
    """At some points of a section."""

    points: Array
    """(point, 2) in the drawing."""
    shapes: Array
    """(point, 3, field) the displacement for a unit of each amplitude."""
    stress: Array
    """(point, 6, e) for a unit of each generalised strain."""
    plies: Array
    """(point, 3) as in `UnitStresses`."""

    @property
    def of_strains(self) -> UnitStresses:
        """As a beam's section gives them, with the generalised strains in place of its loads."""
        return UnitStresses(self.points, np.zeros(len(self.points)), self.stress, self.plies)


class SolidStress(NamedTuple):
    """The second-order energy along some elements, as a few states of the section's stress."""

    amounts: Array
    """(element, point, state)."""
    hessians: Array
    """(state, 2 × field, 2 × field)."""


@dataclass(frozen=True, eq=False)
class SolidEnergy:
    """Of one section in a member of constant twist and curvature."""

    modes: SectionModes
    theory: Theory
    """With its factors on stiffness and mass."""
    curvature: Array
    """(3,) in radians per length."""

    @property
    def field_count(self) -> int:
        """Of the amplitudes a."""
        return self.modes.shapes.shape[-1]

    @property
    def body(self) -> Body:
        """The section at its Gauss points."""
        return self.modes.solid.waves(self.curvature).body

    def gradients(self, body: Body) -> Array:
        """(point, component, direction, 2 × field) ∇u at some points, for a unit of a and of a′."""
        count, (twist, *_) = self.field_count, self.curvature
        values, by_y, by_z = np.moveaxis(body.derivatives(self.modes.shapes), 1, 0)
        found = np.zeros((len(values), 3, 3, 2 * count))
        length = body.length[:, None, None]
        found[:, :, 0, count:] = values / length
        found[:, :, 1, :count], found[:, :, 2, :count] = by_y, by_z
        if self.curvature.any():  # the axes turn, and along a twist the fibres drift
            drift = twist * (body.z[:, None, None] * by_y - body.y[:, None, None] * by_z)
            found[:, :, 0, :count] = (skew(self.curvature) @ values + drift) / length
        return found

    def strains(self, body: Body, gradients: Array) -> Array:
        """(point, 6, e) the elastic strain at some points, for a unit of each generalised one."""
        i, j = np.triu_indices(3)
        of_motion = gradients[:, i, j] + gradients[:, j, i] * (i != j)[:, None]
        solid = self.modes.solid
        y, z = solid.axis - solid.section.law.centroid
        heated = body.heated(np.nan_to_num(body.plies.expansion))
        heated[..., 1:] += heated[..., :1] * [y, z]
        stretched = np.broadcast_to(np.eye(6, 1), (len(heated), 6, 1))
        return np.concatenate([of_motion, -heated, -stretched], axis=-1)

    @cached_property
    def samples(self) -> tuple[SolidFields, Array]:
        """The fields all over the section, and triangles (triangle, 3) on their points."""
        return nodal_samples(self.modes.solid.space.cells.triangles, self._evaluate)

    def stresses(self, strain: Array, points: Array | None = None) -> Stresses:
        """Of a generalised `strain` (e,): all over the section, or at `points` of its drawing."""
        if points is None:
            fields, triangles = self.samples
        else:
            cells, reference, inside = self.modes.solid.space.cells.triangles.locate(points)
            if not inside.all():
                raise outside(points[~inside])
            fields, triangles = self._evaluate(cells, reference)._replace(points=points), None
        shape = self.modes.solid.section.shape("stresses")
        return shape.stresses(fields.of_strains, strain, triangles)

    def _evaluate(self, triangles: Array, reference: Array) -> SolidFields:
        solid = self.modes.solid
        body, as_asked = solid.at(triangles, reference, self.curvature)
        plies, strains = body.plies, self.strains(body, self.gradients(body))
        fields = (
            np.column_stack([body.y, body.z]) + solid.axis,
            body.values(self.modes.shapes),
            self.theory.stiffness_factor * plies.stiffness @ strains,
            np.column_stack([plies.labels, plies.planes.real, plies.planes.imag]),
        )
        return SolidFields(*(field[as_asked] for field in fields))

    @cached_property
    def _at_gauss_points(self) -> tuple[Array, Array, Array]:
        """The gradients, the stresses, and the stiffness that they make."""
        body, gradients = self.body, self.gradients(self.body)
        strains = self.strains(body, gradients)
        stresses = self.theory.stiffness_factor * body.plies.stiffness @ strains
        stiffness = body.product(strains, stresses)
        return gradients, stresses, (stiffness + stiffness.T) / 2

    @property
    def stiffness(self) -> Array:
        """(e, e) the Hessian of the strain energy per length."""
        return self._at_gauss_points[2]

    @cached_property
    def mass(self) -> Array:
        """(field, field) the Hessian of the kinetic energy per length; zero without a density."""
        values = self.body.values(self.modes.shapes)
        density = self.theory.mass_factor * np.nan_to_num(self.body.plies.rho)
        return self.body.product(values, density[:, None, None] * values)

    def initial_stress(self, strains: Array) -> Array:
        """(state, 2 × field, 2 × field) the Hessian of ½ ∫ σᵢⱼ ∂ᵢu · ∂ⱼu dA, on a and a′.

        The stress σ is that of the generalised `strains` (state, e), with all its six components.
        """
        gradients, stresses, _ = self._at_gauss_points
        tensors = (self.body.weights * (stresses @ strains.T))[:, _COMPONENT]
        tensors = np.ascontiguousarray(np.moveaxis(tensors, -1, 0))
        hessians = np.zeros((len(strains), *[gradients.shape[-1]] * 2))
        for component in range(3):  # most fields lack each one
            (used,) = np.nonzero(gradients[:, component].any(axis=(0, 1)))
            of_used, found = np.ascontiguousarray(gradients[:, component][..., used]), 0.0
            for first in range(0, len(of_used), _CHUNK):
                here = of_used[first : first + _CHUNK]
                forces = (tensors[:, first : first + _CHUNK] @ here).reshape(
                    len(strains), -1, len(used)
                )
                found += here.reshape(-1, len(used)).T @ forces
            hessians[:, used[:, None], used] += found
        return hessians

    def stress(self, strains: Array) -> SolidStress:
        """Of generalised `strains` (element, point, e). Few states make up all those sections."""
        flat = strains.reshape(-1, strains.shape[-1])
        scale = np.sqrt(np.diag(self.stiffness))
        scale = np.where(scale > 0, scale, 1)
        squares, vectors = np.linalg.eigh(self.stiffness / np.outer(scale, scale))
        # Over this root of the stiffness, the energy of a stress is its plain square.
        in_energy = (flat * scale) @ (vectors * np.sqrt(squares.clip(0)))
        amounts, sizes, _ = np.linalg.svd(in_energy, full_matrices=False)
        largest = np.linalg.norm(in_energy, axis=1).max()
        kept = np.abs(amounts).max(axis=0) * sizes > self.modes.tolerance**2 / 2 * largest
        kept[0] = True
        hessians = self.initial_stress(amounts[:, kept].T @ flat)
        return SolidStress(amounts[:, kept].reshape(*strains.shape[:2], -1), hessians)

    def mean_strain(self, strains: Array) -> Array:
        """(...) the stretch that has the same energy as generalised `strains` (..., e)."""
        energies = np.vecdot(strains, strains @ self.stiffness).clip(0)
        return np.sqrt(energies / self.stiffness[self.field_count, self.field_count])

    def resultants(self, strains: Array) -> Array:
        """(..., 8) those of a beam about the axis, from the stress of generalised `strains`."""
        count, forces = self.field_count, strains @ self.stiffness
        found = np.zeros((*strains.shape[:-1], BEAM.strain_count))
        found[..., : self.modes.beam_count] = forces[..., count : count + self.modes.beam_count]
        if self.modes.beam_count > WARP:  # the torque is what Saint-Venant's and warping make
            found[..., -1] = -forces[..., WARP]
            found[..., 3] -= found[..., -1]
        return found

    @cached_property
    def of_resultants(self) -> Array:
        """(6, e) the generalised strain under a constant unit of each force and moment."""
        count = self.field_count
        rows = np.r_[count : count + RIGID, RIGID:count]  # the axis's strains, and the modes
        found = np.zeros((RIGID, len(self.stiffness)))
        found[:, rows] = definite_inverse(self.stiffness[np.ix_(rows, rows)])[:RIGID]
        return found

    @cached_property
    def of_normal_stress(self) -> Array:
        """(3, 2 × field, 2 × field) `initial_stress` under a unit N, My and Mz about the axis."""
        return self.initial_stress(self.of_resultants[AXIAL])

    def of_wave(self, hessian: Array, k: float) -> Array:
        """(..., field, field) Hermitian: a `hessian` on a and a′, for amplitudes ∝ exp(ikx)."""
        a, rate = slice(self.field_count), slice(self.field_count, 2 * self.field_count)
        odd = 1j * k * (hessian[..., a, rate] - hessian[..., rate, a])
        return hessian[..., a, a] + odd + k**2 * hessian[..., rate, rate]

    @cached_property
    def buckle_length(self) -> float:
        """The half-wavelength at which its weakest wall buckles in compression, or its size."""
        solid = self.modes.solid
        lengths = np.geomspace(min(10 * solid.thickness, solid.size), 1.5 * solid.size, 10)
        compression, last = self.of_normal_stress[0], [self.field_count - 1] * 2

        def softness(k: float) -> float:
            softening, stiffness = (self.of_wave(each, k) for each in (compression, self.stiffness))
            return linalg.eigvalsh(softening, stiffness, subset_by_index=last)[0]

        found = np.array([softness(k) for k in np.pi / lengths])
        (peaks,) = np.nonzero(np.diff(found, append=0) < 0)
        return float(lengths[peaks[0]] if len(peaks) else lengths[-1])

    def local_fraction(self, amplitudes: Array, weights: Array) -> float:
        """How much of `amplitudes` (..., field), with `weights` (...), leaves the corners in place.

        The rigid motion counts against it: a web that bends as its flange swings out distorts.
        """
        part, squares = self._local_part
        local = amplitudes @ part.T
        pieces = np.array([local, amplitudes - local])
        sizes = np.sum((weights[..., None] * pieces @ squares * pieces).reshape(2, -1), axis=1)
        return float(sizes[0] / (sizes.sum() or 1))

    @cached_property
    def _local_part(self) -> tuple[Array, Array]:
        """(field, field) from amplitudes to their local part; and ∫ u · u dA in the plane.

        As in the constrained finite strip method (Ádány and Schafer), a local motion needs no
        warping of the walls' middle surfaces. The rest bends the walls as little as it can. No
        shape of a solid is quite free of warping, so the two are weighed against each other.
        """
        modes, count, stiffness = self.modes, self.field_count, self.stiffness
        axial = np.r_[AXIAL, RIGID : modes.beam_count + modes.axial_count]
        in_plane = np.setdiff1d(np.arange(count), axial)
        squares = modes.solid.product(modes.shapes, modes.shapes)
        squares_in_plane = squares[np.ix_(in_plane, in_plane)]

        # The warping that leaves the least shear strain, for a unit rate of each motion.
        scale = np.sqrt(np.diag(squares))[axial, None]
        shearing = stiffness[np.ix_(axial, count + in_plane)] / scale
        warping = np.linalg.lstsq(stiffness[np.ix_(axial, axial)] / scale / scale.T, shearing)[0]
        shear = stiffness[np.ix_(count + in_plane, count + in_plane)] - shearing.T @ warping
        modulus = stiffness[count, count] / squares[0, 0]
        thickness = modes.solid.thickness
        # A closed section can twist without warping, but not without shear.
        membrane = (warping / scale).T @ squares[np.ix_(axial, axial)] @ (warping / scale)
        membrane += shear / modulus * thickness * modes.solid.size / 2
        membrane *= _MEMBRANE * modulus / modes.solid.size**4

        bending = stiffness[np.ix_(in_plane, in_plane)]
        part, plane_squares = np.zeros((2, count, count))
        on_plane = np.ix_(in_plane, in_plane)
        part[on_plane] = (
            definite_inverse(bending + membrane) @ bending * ~np.isin(in_plane, IN_PLANE)
        )
        plane_squares[on_plane] = squares_in_plane
        return part, plane_squares
