"""The two-node element whose fields are all linear."""

from typing import ClassVar

import numpy as np

from skfem_beams import InputError
from skfem_beams.elements import ElementBeam, Segments, Shapes
from skfem_beams.theory import strain_of_motion


class ElementLineLinear(ElementBeam):
    """Fully integrated. It cannot bend without shear strain, so it locks when it is slender."""

    reduced: ClassVar[bool] = False

    @classmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        energy, along = segments.energy, segments.rule.points[:, None, None]
        size, count = 6 + energy.warps, len(segments.length)
        if len(energy.flexible) < size + energy.warps:
            raise InputError("a linear element needs a theory and a section with shear strain")
        if energy.curvature.any():
            raise InputError("a linear element is straight; use several members for an arc")

        ends, nothing = np.eye(7, size), np.zeros((7, size))
        start = np.broadcast_to(np.hstack([ends, nothing]), (count, 7, 2 * size))
        carried = segments.motion(start, np.zeros((*segments.weights.shape, 8, 2 * size)))[1]
        change = (carried + np.hstack([nothing, ends]) - start)[:, None]
        motion = start[:, None] + along * change

        sampled = start[:, None] + (0.5 + 0 * along if cls.reduced else along) * change
        strain = (
            change / segments.length[:, None, None, None] + strain_of_motion(np.zeros(3)) @ sampled
        )
        strain = np.concatenate(
            [strain, (strain[:, :, 3:4] - sampled[:, :, 6:]) * energy.warps], axis=2
        )
        strain[..., :6] = 0  # a rigid motion, free of rounding
        return Shapes(motion, energy.centring @ strain, Shapes.nodal_map(carried[:, :size, :size]))


class ElementLineLinearReduced(ElementLineLinear):
    """The usual cure for locking: strains are taken at the middle only."""

    reduced = True
