"""How the section, and with it the energy, varies along a member."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..errors import InputError
from ..numerics import Array, outer
from ..sections import Point, Section
from ..sections.source import Geometric
from ..sections.taper import Taper
from ..sections.warping import STRAIGHT
from .energy import Energy
from .theories import Theory

_TOLERANCE = 1e-7
_MAX_HALVINGS = 6


class Loft(ABC):
    """A member's sections with their `axis` on its line. Shares of its length run from 0 to 1."""

    theory: Theory
    axis: Point
    curvature: Array

    @abstractmethod
    def section(self, share: float) -> Section:
        """The section whose stresses hold there."""

    @abstractmethod
    def energy(self, shares: Array) -> Energy: ...

    @abstractmethod
    def arm(self, at: Point, shares: Array) -> Array:
        """(..., 2) from the axis to a point of the section."""

    @property
    def kinks(self) -> Array:
        """Inner shares at which the taper changes."""
        return np.zeros(0)

    @property
    def seams(self) -> Array:
        """Inner shares between which the energy is smooth and varies moderately."""
        return np.zeros(0)

    @property
    def warnings(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def middle(self) -> Energy:
        return self.energy(np.array(0.5))

    def bent(self, section: Section) -> Section:
        """With the thick-bar law, if the axis is curved and the section has no law of its own."""
        source = section.source
        if self.curvature[1:].any() and isinstance(source, Geometric) and source.curve is STRAIGHT:
            return section.curved(self.curvature, self.axis)
        return section

    def _energy_of(self, section: Section, theory: Theory) -> Energy:
        # The axis is a point of the straight section: curvature moves the shear centre a little.
        axis = section.from_centroid(self.axis)
        return theory.energy(self.bent(section).law, axis, self.curvature)

    def _arm_in(self, section: Section, at: Point) -> Array:
        return section.from_centroid(at) - section.from_centroid(self.axis)


@dataclass(frozen=True, eq=False)
class Prism(Loft):
    drawn: Section
    theory: Theory
    axis: Point
    curvature: Array

    @cached_property
    def _section(self) -> Section:
        return self.bent(self.drawn)

    @cached_property
    def middle(self) -> Energy:
        axis = self.drawn.from_centroid(self.axis)
        return self.theory.energy(self._section.law, axis, self.curvature)

    def section(self, share: float) -> Section:
        return self._section

    def energy(self, shares: Array) -> Energy:
        return self.middle.mapped(lambda array: np.broadcast_to(array, shares.shape + array.shape))

    def arm(self, at: Point, shares: Array) -> Array:
        return np.broadcast_to(self._arm_in(self.drawn, at), (*shares.shape, 2))


class _Piece(NamedTuple):
    """A stretch of a tapered member, with Chebyshev series on it."""

    start: float
    end: float
    sections: list[Section]
    series: Energy


@dataclass(frozen=True, eq=False)
class Tapered(Loft):
    """The 2D problem is solved at Chebyshev points, on pieces short enough to interpolate it."""

    tapers: Sequence[Taper]
    shares: Array
    """Where each taper starts, and 1."""
    length: float
    theory: Theory
    axis: Point
    curvature: Array

    def section(self, share: float) -> Section:
        taper, within = self.locate(np.array(share))
        return self.bent(self.tapers[int(taper)].section(float(within)))

    def locate(self, shares: Array) -> tuple[Array, Array]:
        """The taper in which each share lies, and the share of that taper."""
        taper = np.searchsorted(self.kinks, shares)
        return taper, (shares - self.shares[taper]) / np.diff(self.shares)[taper]

    def energy(self, shares: Array) -> Energy:
        weights = self._weights(shares)
        series = [piece.series for piece in self._pieces]
        return Energy.combined(
            lambda arrays: np.tensordot(weights, np.concatenate(arrays), 1), series
        )

    def arm(self, at: Point, shares: Array) -> Array:
        arms = [[self._arm_in(section, at) for section in piece.sections] for piece in self._pieces]
        return self._weights(shares) @ np.concatenate(self._to_series @ np.array(arms))

    @property
    def kinks(self) -> Array:
        return self.shares[1:-1]

    @property
    def seams(self) -> Array:
        return np.array([piece.start for piece in self._pieces[1:]])

    @property
    def warnings(self) -> tuple[str, ...]:
        if self._theory is self.theory:
            return ()
        return ("only some sections of the taper warp, so its warping is taken as unrestrained",)

    @cached_property
    def _ends(self) -> list[Section]:
        return [self.tapers[0].start, *(taper.end for taper in self.tapers)]

    @cached_property
    def _theory(self) -> Theory:
        between = [taper.section(share) for taper in self.tapers for share in self._points]
        if self.theory.restrains_warping and len({self.bent(s).law.warps for s in between}) > 1:
            return replace(self.theory, restrains_warping=False)
        return self.theory

    @cached_property
    def _tolerance(self) -> float:
        return max(_TOLERANCE, *(section.error_estimate for section in self._ends))

    @cached_property
    def _points(self) -> Array:
        return np.round(chebyshev.chebpts2(7 if self._tolerance > 1e-5 else 11) + 1, 15) / 2

    @cached_property
    def _to_series(self) -> Array:
        return np.linalg.inv(chebyshev.chebvander(2 * self._points - 1, len(self._points) - 1))

    @cached_property
    def _pieces(self) -> list[_Piece]:
        return [piece for number in range(len(self.tapers)) for piece in self._fit(number, 0, 1)]

    def _weights(self, shares: Array) -> Array:
        """(..., term) values of the Chebyshev terms of all pieces, each zero outside its own."""
        starts, ends = np.array([piece[:2] for piece in self._pieces]).T
        piece = np.searchsorted(starts[1:], shares)
        within = 2 * (shares - starts[piece]) / (ends - starts)[piece] - 1
        terms = chebyshev.chebvander(within, len(self._points) - 1).reshape(*shares.shape, -1)
        return outer(np.eye(len(starts))[piece], terms).reshape(*shares.shape, -1)

    def _fit(self, number: int, low: float, high: float) -> list[_Piece]:
        taper, (start, end) = self.tapers[number], self.shares[number : number + 2]
        shares = low + (high - low) * self._points
        sections = [taper.section(share) for share in shares]
        energies = [self._energy_of(section, self._theory) for section in sections]
        if len({energy.flexible for energy in energies}) > 1:
            raise InputError("the section stops warping part of the way; end the member there")
        energy = Energy.combined(np.array, energies)

        diagonal = np.sqrt(np.diagonal(energy.stiffness, axis1=1, axis2=2).min(axis=0))
        tail = np.abs(np.tensordot(self._to_series[-1], energy.stiffness, 1))
        rough = (tail > self._tolerance * outer(diagonal, diagonal)).any()
        steep = (np.diagonal(energy.stiffness, axis1=1, axis2=2) > 100 * diagonal**2).any()
        if (rough or steep) and high - low > 0.5**_MAX_HALVINGS:
            middle = (low + high) / 2
            return self._fit(number, low, middle) + self._fit(number, middle, high)

        if self.theory.restrains_warping and not self.curvature.any():
            length = self.length * (end - start)
            drift = self._to_series @ [section.point(self.axis) for section in sections]
            slopes = chebyshev.chebval(2 * self._points - 1, chebyshev.chebder(drift)).T
            slopes *= 2 / (length * (high - low))
            added = list(map(taper.slope_stiffness, shares, [length] * len(shares), slopes))
            # A mesh is never quite symmetric, and its noise must not couple what is uncoupled.
            real = np.abs(added).max(axis=0) > self._tolerance / 10 * outer(diagonal, diagonal)
            kept = real & (outer(diagonal, diagonal) > 0)
            energy = replace(energy, stiffness=energy.stiffness + np.array(added) * kept)
        series = energy.mapped(lambda array: np.tensordot(self._to_series, array, 1))
        return [_Piece(start + (end - start) * low, start + (end - start) * high, sections, series)]
