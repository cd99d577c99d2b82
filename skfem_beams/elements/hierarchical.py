"""Plain polynomials for every DOF of a beam, as the rigid part of a deformable member needs."""

import numpy as np
from numpy.polynomial import legendre

from .._typing import Array
from ..fields import BEAM, RIGID, TSV, TW, WARP, B
from .base import ElementBeam
from .segments import Segments
from .shape_functions import Shapes


def polynomials(degree: int, within: Array) -> Array:
    """(2, ..., degree + 1) values and derivatives on [0, 1]: 1 − ξ, ξ, and then bubbles.

    The bubbles are integrated Legendre polynomials, so their derivatives are orthonormal.
    """
    series = np.zeros((degree + 1, degree + 1))
    series[:2, :2] = [[0.5, 0.5], [-0.5, 0.5]]
    for n in range(2, degree + 1):
        series[[n, n - 2], n] = np.array([0.5, -0.5]) / np.sqrt(2 * n - 1)
    terms = legendre.legvander(2 * np.asarray(within) - 1, degree).reshape(*np.shape(within), -1)
    return np.array([terms @ series, terms[..., :-1] @ legendre.legder(series, scl=2)])


class ElementLineHierarchical(ElementBeam):
    """Each local DOF is a polynomial of degree `enrichment` + 1, besides the rigid motions."""

    @classmethod
    def interior_names(cls, flexible: tuple[int, ...], enrichment: int) -> list[str]:
        """All DOFs, degree by degree."""
        return list(BEAM.dofs[: RIGID + (B in flexible)]) * enrichment

    @classmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        """The start's functions, and then the polynomials that vanish there; see `ElementBeam`."""
        energy, count = segments.energy, len(segments.length)
        unit = np.eye(BEAM.dof_count, energy.active_dofs)
        values, slopes = polynomials(enrichment + 1, segments.rule.points)
        values[:, 0], slopes[:, 0] = 1, 0
        motion = np.tile(np.kron(values[:, None], unit), (count, 1, 1, 1))
        derivative = np.kron(slopes[:, None], unit) / segments.length[:, None, None, None]

        strain = np.zeros((*motion.shape[:2], BEAM.strain_count, motion.shape[-1]))
        strain[:, :, :TW] = derivative + BEAM.strain_of_motion(energy.curvature) @ motion
        strain[:, :, TW] = (strain[:, :, TSV] - motion[:, :, WARP]) * energy.warps
        strain[..., :RIGID] = 0
        start = np.broadcast_to(unit[:, :RIGID], (count, BEAM.dof_count, RIGID))
        motion[..., :RIGID], end, _ = segments.motion(start, strain[..., :RIGID])
        transfer = np.tile(np.eye(energy.active_dofs), (count, 1, 1))
        transfer[:, :RIGID, :RIGID] = end[:, :RIGID]
        return Shapes(motion, energy.centring @ strain, Shapes.nodal_map(transfer))
