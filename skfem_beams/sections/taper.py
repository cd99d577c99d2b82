"""The sections between the two ends of a taper, and the strain of their inclined fibres."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..numerics import Array, definite_inverse
from .law import NORMAL, SHEAR, TSV, TW, VY, VZ
from .section import Section
from .source import Geometric

_NUDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Taper:
    """Sections from `start` (share 0) to `end` (share 1). Each is solved once."""

    start: Section
    end: Section
    _sections: dict[float, Section] = field(default_factory=dict, repr=False)
    _products: dict[float, Array] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        first, last = self.start.source, self.end.source
        if type(first) is not type(last):
            raise InputError(f"{first.description} cannot taper into {last.description}")

    def section(self, share: float) -> Section:
        if share == 0 or self.start is self.end:
            return self.start
        if share == 1:
            return self.end
        if share not in self._sections:
            self._sections[share] = Section(self.start.source.between(self.end.source, share))
        return self._sections[share]

    def slope_stiffness(self, share: float, length: float, axis_slope: Array) -> Array:
        """The centred 8×8 stiffness that comes of fibres being inclined to the member's axis.

        `axis_slope` is how fast that axis crosses the drawing, per length.
        """
        if self.start is self.end or not isinstance(self.start.source, Geometric):
            return np.zeros((8, 8))
        if share not in self._products:
            self._products[share] = self._strain_products(share)
        products, weights = self._products[share], np.array([1, 1 / length, *-axis_slope])
        return np.einsum("a,aibj,b->ij", weights, products, weights) - products[0, :, 0]

    def _strain_products(self, share: float) -> Array:
        """(4, 8, 4, 8) ∫E a b of fibre strains for a unit of each centred strain.

        The four are the strain of a prism, and what is added by the change of the drawing per
        unit share and by its drift along y and along z.
        """
        shape = self.section(share).shape("a taper")
        target, way = (self.end, 1 - share) if share < 0.5 else (self.start, -share)
        here, near = shape.warping, shape.nudged(target.shape("a taper"), _NUDGE)
        shift = (near.domain.origin - here.domain.origin)[:, None, None]
        motion = (near.points - here.points + shift) / (_NUDGE * way)

        # An inclined fibre stretches by the shear of the plane section that its wall does not take.
        y, z = here.points - here.shear_centre[:, None, None]
        slip = np.zeros((2, 8, *y.shape))
        slip[0, VY] = slip[1, VZ] = 1
        slip[:, TSV] = np.array([-z, y]) - here.twisting
        stiffness = definite_inverse(here.flexibility)
        slip[:, SHEAR[: len(stiffness)]] -= np.einsum("fg,ficq->igcq", stiffness, here.shearing)

        prism, change = np.zeros((8, *y.shape)), np.einsum("icq,iscq->scq", motion, slip)
        modes = here.normal_modes(here.points, here.omega)
        prism[NORMAL[: len(modes)]] = modes
        if here.warps:
            omega_rate = (near.omega - here.omega) / (_NUDGE * way)
            change[TSV] += omega_rate
            change[TW] -= omega_rate
        strains = np.array([prism, change, *slip])
        return here.domain.integral(here.domain.moduli.E, strains, strains).reshape(4, 8, 4, 8)
