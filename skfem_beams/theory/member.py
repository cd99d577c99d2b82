"""How the section, and with it the energy, varies along a member."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._typing import Array
from ..arguments import finite_array
from ..doubts import Doubt, texts
from ..fields import TSV
from ..sections import Point, Section, Stresses
from ..sections.anisotropic.ply_stresses import PlyStresses
from ..sections.base import Geometric, UnitStresses
from ..sections.given import Timoshenko
from ..sections.isotropic.midline import Midline
from ..sections.isotropic.warping import STRAIGHT
from ..sections.stations import Station
from .energy import Energy
from .theories import Theory

_AVERAGED = 0.02  # of a blade's chord, within which its stresses are smoothed


class MemberProperties(ABC):
    """A member's sections and their energy, along its length.

    A position along the member is xi = s / L, from 0 at its start to 1 at its end. The parameters
    `share` and `shares` are such positions.

    Attributes
    ----------
    theory
        What the energy keeps of the sections.
    axis
        The point of each section that lies on the member's line.
    """

    theory: Theory
    axis: Point

    @abstractmethod
    def section(self, share: float) -> Section:
        """The section whose stresses hold at a position.

        Parameters
        ----------
        share
            The position xi, from 0 to 1.

        Returns
        -------
        Section
            With the member's twist and curvature, if its 2D problem can take them.
        """

    @abstractmethod
    def drawn_sections(self) -> list[tuple[Section, Array]]:
        """The sections that the user gave.

        Returns
        -------
        list
            Pairs of a section and an array of positions xi at which the member has it.
        """

    @abstractmethod
    def energy(self, shares: Array) -> Energy:
        """The coefficients of the energy per length.

        Parameters
        ----------
        shares
            (...) positions xi, from 0 to 1.

        Returns
        -------
        Energy
            Whose arrays start with the axes of `shares`.
        """

    @abstractmethod
    def arm(self, at: Point, shares: Array) -> Array:
        """The offset from the axis to a point of the section.

        Parameters
        ----------
        at
            The name of a point, such as "top", or (y, z) in the drawing.
        shares
            (...) positions xi, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            (..., 2) lengths along y and z.
        """

    def stresses(self, share: float, loads: Array, at: ArrayLike | None = None) -> Stresses:
        """The stresses in the section at a position.

        Parameters
        ----------
        share
            The position xi, from 0 to 1.
        loads
            (11,) the eight centred resultants, then the temperature at the centroid and its
            gradients along y and z. If `about_axis`, the resultants are about that.
        at
            (2,) or (point, 2) in the drawing. The default is points all over the section.

        Returns
        -------
        Stresses
            With the shear stresses that come of the taper of an isotropic section.

        Raises
        ------
        InputError
            If the section has no geometry, or a point lies outside it.
        """
        section = self.section(share)
        if isinstance(station := section.source, Station):
            section, loads = station.drawn, station.on_drawn(loads, section.point(self.axis))
        shape = section.shape("stresses")
        if at is None:
            fields, triangles = section.samples
        else:
            points = finite_array("at", np.atleast_2d(at), (None, 2))
            fields, triangles = shape.fields_at(points), None
        found = shape.stresses(self.sloping(share, fields), loads, triangles)
        if isinstance(station, Station) and isinstance(found, PlyStresses) and at is None:
            return found.averaged(_AVERAGED * np.ptp(found.points, axis=0).max())
        return found

    def sloping(self, share: float, fields: UnitStresses) -> UnitStresses:
        """Add what the slope of this member does to the unit stresses of a prism.

        Parameters
        ----------
        share
            The position xi, from 0 to 1.
        fields
            The unit stresses of the section there, at some points.

        Returns
        -------
        Fields
            At the same points; unchanged if the member is a prism.
        """
        return fields

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What the theory leaves out of this member."""
        return ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each of the `doubts`."""
        return texts(self.doubts)

    @property
    def about_axis(self) -> bool:
        """Whether its forces are reported about its axis, as for a section given as a 6×6."""
        return isinstance(self.section(0).source, Timoshenko)

    @property
    def kinks(self) -> Array:
        """The breakpoints: inner positions xi at which the taper changes."""
        return np.zeros(0)

    @property
    def seams(self) -> Array:
        """The subdivision points: inner positions xi between which the energy varies gently."""
        return np.zeros(0)

    @cached_property
    def middle(self) -> Energy:
        """The energy at half the length."""
        return self.energy(np.array(0.5))


def bent(section: Section, curvature: Array, axis: Point) -> Section:
    """The section in a bar of this `curvature` (3,), if it has geometry and is not yet curved."""
    source = section.source
    if isinstance(source, Midline):  # its problem has no twist
        curvature = curvature * [0, 1, 1]
    if curvature.any() and isinstance(source, Geometric) and source.curve is STRAIGHT:
        return section.curved(curvature, axis)
    return section


def doubts_of_bending(drawn: Section, curved: Section, twist: float, theory: Theory) -> list[Doubt]:
    """What is doubtful once the `drawn` section is `curved`, and was not before."""
    doubts = [doubt for doubt in curved.doubts if doubt not in drawn.doubts]
    if theory.restrains_warping:
        doubts = [doubt for doubt in doubts if doubt.code != "curved-open-section"]
    law = drawn.law
    # Twist makes helices of the fibres, which adds to GJ something of the order of EA (twist r²)².
    of_helices = (twist * law.radius**2) ** 2 * law.normal_stiffness[0, 0]
    stiffening = of_helices * law.compliance[TSV, TSV]
    if isinstance(drawn.source, Midline) and stiffening > 1e-2:
        text = "a twist stiffens this section, but not its midline; draw it as a solid"
        doubts.append(Doubt("twisted-midline", "the section", text))
    return doubts


@dataclass(frozen=True, eq=False)
class Prism(MemberProperties):
    """A member with one section, and with constant twist and curvatures."""

    drawn: Section
    """As the user gave it."""
    theory: Theory
    axis: Point
    curvature: Array
    """(3,) in radians per length."""

    @cached_property
    def _section(self) -> Section:
        return bent(self.drawn, self.curvature, self.axis)

    @cached_property
    def middle(self) -> Energy:
        """The energy, which is the same everywhere."""
        law, straight = self._section.law, self.drawn.law
        # The axis is a point of the straight section: curvature moves the centres a little.
        axis = self.drawn.from_centroid(self.axis) + (straight.centroid - law.centroid)
        return self.theory.energy(law, axis, self.curvature)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """Those that come of its twist and curvature."""
        if not self.curvature.any() or self.theory.deforms:
            return ()
        return tuple(doubts_of_bending(self.drawn, self._section, self.curvature[0], self.theory))

    def section(self, share: float) -> Section:
        """The one section, with the member's twist and curvature."""
        return self._section

    def drawn_sections(self) -> list[tuple[Section, Array]]:
        """The one section, at evenly spaced positions."""
        return [(self.drawn, np.linspace(0, 1, 21))]

    def energy(self, shares: Array) -> Energy:
        """Read-only views of `middle`, for positions xi (...)."""
        return self.middle.mapped(lambda array: np.broadcast_to(array, shares.shape + array.shape))

    def arm(self, at: Point, shares: Array) -> Array:
        """(..., 2) from the axis to the point `at`, the same for all positions xi (...)."""
        arm = self.drawn.from_centroid(at) - self.drawn.from_centroid(self.axis)
        return np.broadcast_to(arm, (*shares.shape, 2))
