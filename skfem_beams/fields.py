"""The fields of a beam theory: its degrees of freedom, its strains and their resultants.

A theory carries its `FieldSet`, and every size in an element, a system or a result comes from it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._typing import Array
from .numerics import frozen, identities, skew

RIGID = 6
"""The first DOFs of a node are the displacements and rotations of its section as a whole."""
WARP = 6
"""The DOF of the first amplitude, that of Saint-Venant's warping."""
N, VY, VZ, TSV, MY, MZ, B, TW = range(8)
"""The rows of the first strains, named after their resultants."""
NORMAL = [N, MY, MZ, B]
SHEAR = [VY, VZ, TW]


@dataclass(frozen=True)
class FieldSet:
    """Six rigid motions of the section, and then the amplitudes of modes in which it deforms.

    Every set begins with the DOFs and the strains of `BEAM`, in that order.

    Attributes
    ----------
    dofs
        The names of a node's degrees of freedom.
    reactions
        The names of the forces that do work on them.
    resultants
        The names of the stress resultants, one for each strain.
    rates
        For each DOF, the strain that holds its derivative along the member.
    dof_powers, resultant_powers
        A DOF times a length to this power is a displacement. A resultant over one is a force.
    """

    dofs: tuple[str, ...]
    reactions: tuple[str, ...]
    resultants: tuple[str, ...]
    rates: tuple[int, ...]
    dof_powers: tuple[int, ...]
    resultant_powers: tuple[int, ...]

    @property
    def dof_count(self) -> int:
        """Of one node."""
        return len(self.dofs)

    @property
    def strain_count(self) -> int:
        """Of one section."""
        return len(self.resultants)

    @cached_property
    def geometric_rows(self) -> Array:
        """Of the DOFs followed by the strains, those that initial stress acts on."""
        return frozen(np.r_[3:RIGID, self.dof_count : self.dof_count + RIGID])

    def dof_scales(self, length: float | Array) -> Array:
        """(..., dof) the factors that make displacements of the DOFs, with a typical `length`."""
        return np.power.outer(np.asarray(length, float), self.dof_powers)

    def resultant_scales(self, length: float | Array) -> Array:
        """(..., strain) the divisors that make forces of the resultants."""
        return np.power.outer(np.asarray(length, float), self.resultant_powers)

    def rows_of(self, nodes: Array) -> Array:
        """(node, dof) the rows of some nodes, in a vector that lists all DOFs node by node."""
        return self.dof_count * nodes[:, None] + np.arange(self.dof_count)

    def rotation(self, axes: Array) -> Array:
        """(..., dof, dof) turns the displacement and the rotation, and leaves the amplitudes.

        This is Γ of McGuire, Gallagher and Ziemian, for one node.
        """
        matrix = identities(axes.shape[:-2], self.dof_count)
        matrix[..., :3, :3] = matrix[..., 3:6, 3:6] = axes
        return matrix

    def rigid_link(self, arm: Array) -> Array:
        """(..., dof, dof) from the DOFs of a point to those at the end of a rigid `arm`."""
        matrix = identities(arm.shape[:-1], self.dof_count)
        matrix[..., :3, 3:6] = -skew(arm)
        return matrix

    def strain_of_motion(self, curvature: Array) -> Array:
        """(..., dof, dof) A, such that u′ + A u are the strains `rates` of the axis."""
        matrix = np.zeros((*curvature.shape[:-1], self.dof_count, self.dof_count))
        matrix[..., :3, :3] = matrix[..., 3:6, 3:6] = skew(curvature)
        matrix[..., :3, 3:6] = skew(np.array([1.0, 0.0, 0.0]))
        return matrix

    def centring(self, centroid: Array, shear_centre: Array) -> Array:
        """(..., strain, strain) from the strains of an axis to the centred ones.

        The two points are (y, z) from that axis. The transpose takes centred resultants to the
        axis, and negated points give the inverse.
        """
        matrix = identities(centroid.shape[:-1], self.strain_count)
        matrix[..., N, MY], matrix[..., N, MZ] = centroid[..., 1], -centroid[..., 0]
        matrix[..., VY, TSV], matrix[..., VZ, TSV] = -shear_centre[..., 1], shear_centre[..., 0]
        return matrix


BEAM = FieldSet(
    dofs=("ux", "uy", "uz", "rx", "ry", "rz", "warp"),
    reactions=("Fx", "Fy", "Fz", "Mx", "My", "Mz", "B"),
    resultants=("N", "Vy", "Vz", "Tsv", "My", "Mz", "B", "Tw"),
    rates=(N, VY, VZ, TSV, MY, MZ, B),
    dof_powers=(0, 0, 0, 1, 1, 1, 2),
    resultant_powers=(0, 0, 0, 1, 1, 1, 2, 1),
)
"""A section that keeps its shape, and warps with a shear strain (Cortínez and Rossi)."""

UNKNOWNS, REACTIONS, RESULTANTS = BEAM.dofs, BEAM.reactions, BEAM.resultants
MEMBER_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "B", "Tw", "Tsv")
"""As results list them, with the total torque T."""
RATES = ("vx", "vy", "vz", "ax", "ay", "az")
"""The velocities and the accelerations that a forced vibration can record."""
