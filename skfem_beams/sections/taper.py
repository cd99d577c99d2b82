"""The sections between the two ends of a taper, and the strain of their inclined fibres."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._typing import Array
from ..errors import InputError
from ..fields import NORMAL, SHEAR, TSV, TW, VY, VZ
from ..numerics import definite_inverse, inverse_on
from .anisotropic.model import Composite
from .base import Geometric, Mismatch, Scalar, SectionModel, mismatch
from .isotropic.warping import Warping
from .matrices import SectionMatrices
from .section import Section

_NUDGE = 1e-5  # the step of a finite difference, as a fraction of the way to the farther end


@dataclass(frozen=True, eq=False)
class Blend(SectionModel):
    """Between two sections that have no geometry in common, their matrices vary linearly."""

    description = "two blended sections"
    start: SectionMatrices
    end: SectionMatrices
    xi: float

    @cached_property
    def law(self) -> SectionMatrices:
        """It warps only if both ends do."""
        start, end = (law.unrestrained or law for law in (self.start, self.end))
        unrestrained = self._blended(start, end, 6)
        if not (self.start.warps and self.end.warps):
            return unrestrained
        return replace(self._blended(self.start, self.end, 8), unrestrained=unrestrained)

    @property
    def area(self) -> None:
        """The matrices do not tell it."""
        return None

    def between(self, other: Self, xi: float) -> Self:
        """Always refused: a blend cannot be the end of another taper."""
        raise mismatch("kind")

    def _blended(self, start: SectionMatrices, end: SectionMatrices, count: int) -> SectionMatrices:
        """Interpolate the stiffness of the first `count` strains, and all other terms.

        Each is taken about its centres, so that a shift between the drawings adds no stiffness.
        """

        def linear(first: Array, last: Array) -> Array:
            return first + self.xi * (last - first)

        def if_both(first: Array | None, last: Array | None) -> Array | None:
            return None if first is None or last is None else linear(first, last)

        rows = list(range(count))
        stiffness = linear(inverse_on(start.compliance, rows), inverse_on(end.compliance, rows))
        return SectionMatrices(
            centroid=linear(start.centroid, end.centroid),
            shear_centre=linear(start.shear_centre, end.shear_centre),
            compliance=inverse_on(stiffness, rows),
            wagner=linear(start.wagner, end.wagner),
            mass=if_both(start.mass, end.mass),
            expansion=if_both(start.expansion, end.expansion),
            quartic=start.quartic + self.xi * (end.quartic - start.quartic),
        )


@dataclass(frozen=True, eq=False)
class Taper:
    """The sections from `start` (xi = 0) to `end` (xi = 1). Each is solved once."""

    start: Section
    end: Section
    _sections: dict[float, Section] = field(default_factory=dict, repr=False)
    _nudged: dict[float, Warping] = field(default_factory=dict, repr=False)
    _products: dict[float, Array] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        first, last = self.start.source, self.end.source
        if type(first) is not type(last) and not self.blended:
            raise InputError(f"{first.description} cannot taper into {last.description}")

    @cached_property
    def blended(self) -> bool:
        """Whether the matrices are interpolated although the ends have geometry, as in a blade."""
        first, last = self.start.source, self.end.source
        if not (isinstance(first, Composite) and isinstance(last, Composite)) or first is last:
            return False
        try:
            return type(first.solid) is not type(last.solid) or not first.between(last, 0.5)
        except Mismatch:
            return True

    @property
    def has_fibres(self) -> bool:
        """Whether `fibre_strains` are known."""
        return self.start is not self.end and isinstance(self.start.source, Scalar)

    def section(self, xi: float) -> Section:
        """The section at `xi`, with its shape interpolated unless the taper is `blended`."""
        if xi < 1e-9 or self.start is self.end:
            return self.start
        if xi > 1 - 1e-9:
            return self.end
        if self.blended:
            return Section(Blend(self.start.law, self.end.law, xi))
        if xi not in self._sections:
            source = self.start.source.between(self.end.source, xi)
            if isinstance(source, Geometric):
                source = source.bent(source.curve.between(self.end.shape("a taper").curve, xi))
            self._sections[xi] = Section(source)
        return self._sections[xi]

    def fibre_strains(self, xi: float, length: float, axis_slope: Array) -> tuple[Array, Array]:
        """What comes of the fibres being inclined to the member's axis.

        Parameters
        ----------
        xi
            The position along the taper.
        length
            That of the taper.
        axis_slope
            (2,) how far the member's axis moves across the drawing per unit of length.

        Returns
        -------
        added
            (8, 8) the normal strains that a unit of each strain adds.
        stiffness
            (8, 8) that of the added stretch which those normal strains do not describe.
        """
        if xi not in self._products:
            self._products[xi] = self._strain_products(xi)
        products = self._products[xi]
        weights = np.array([0, 1 / length, *-axis_slope])
        prism = products[0, :, 0]
        coupling = np.einsum("ibj,b->ij", products[0], weights)
        inclined = np.einsum("a,aibj,b->ij", weights, products, weights)
        # Project the added stretch on the normal strains of a prism, weighted with E.
        added = inverse_on(prism, np.flatnonzero(np.diag(prism))) @ coupling
        return added, inclined - coupling.T @ added

    def neighbours(self, xi: float) -> tuple[Warping, Warping, float]:
        """The solution at `xi`, that on the same mesh close by, and the signed step in xi to it."""
        target, span = (self.end, 1 - xi) if xi < 0.5 else (self.start, -xi)
        shape, other = self.section(xi).source, target.source
        assert isinstance(shape, Scalar)
        assert isinstance(other, Scalar)
        if xi not in self._nudged:
            self._nudged[xi] = shape.nudged(other, _NUDGE)
        return shape.warping, self._nudged[xi], _NUDGE * span

    def _strain_products(self, xi: float) -> Array:
        """(4, 8, 4, 8) ∫E a b of fibre strains for a unit of each centred strain.

        The four are the strain of a prism, and what is added by the change of the drawing per
        unit xi and by its drift along y and along z.
        """
        here, near, step = self.neighbours(xi)
        shift = (near.domain.origin - here.domain.origin)[:, None, None]
        motion = (near.points - here.points + shift) / step  # (2, cell, point) per unit xi

        # An inclined fibre stretches by the shear of the plane section that its wall does not take.
        y, z = here.points - here.shear_centre[:, None, None]
        free_shear = np.zeros((2, 8, *y.shape))  # (direction, strain, cell, point)
        free_shear[0, VY] = free_shear[1, VZ] = 1
        free_shear[:, TSV] = np.array([-z, y]) - here.twisting
        stiffness = definite_inverse(here.flexibility)
        taken_by_wall = np.einsum("fg,ficq->igcq", stiffness, here.shearing)
        free_shear[:, SHEAR[: len(stiffness)]] -= taken_by_wall

        prism = np.zeros((8, *y.shape))
        change = np.einsum("icq,iscq->scq", motion, free_shear)
        modes = here.normal_modes(here.points, here.omega)
        prism[NORMAL[: len(modes)]] = modes
        if here.warps:
            omega_rate = (near.omega - here.omega) / step
            change[TSV] += omega_rate
            change[TW] -= omega_rate
        strains = np.array([prism, change, *free_shear])
        return here.domain.integral(here.domain.moduli.E, strains, strains).reshape(4, 8, 4, 8)
