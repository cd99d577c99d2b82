"""The energy along a member whose section or rate of twist varies.

A member is a chain of tapers, each known by its `number`. `xi` runs from 0 to 1 along the member,
and `within` from 0 to 1 along one taper.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._typing import Array
from ..doubts import Doubt
from ..errors import InputError
from ..fields import MY, MZ, TSV, VY, VZ, B, N
from ..numerics import outer
from ..sections import Point, Section
from ..sections.anisotropic.model import solve_side_by_side
from ..sections.base import Geometric, UnitStresses
from ..sections.matrices import SectionMatrices
from ..sections.taper import Taper
from ..sections.taper_shear import sloping_fields
from .energy import Energy
from .member import MemberProperties, bent, doubts_of_bending
from .theories import Theory

_TOLERANCE = 1e-7
_MAX_HALVINGS = 6
_PARTLY_WARPS = Doubt(
    "taper-warping",
    "the taper",
    "only some sections of the taper warp, so its warping is taken as free",
)
_UNKNOWN_SLOPE = Doubt(
    "taper-warping",
    "the taper",
    "the slope of the flanges is known only for isotropic sections with geometry; "
    "without it, twist and buckling loads of this taper may be off by a third",
)
_FAR_APART = Doubt(
    "taper-blended",
    "the taper",
    "the matrices are interpolated between sections that differ more than tenfold, "
    "which overstates the stiffness; add sections between them",
)


class _Piece(NamedTuple):
    """A stretch of the member, with Chebyshev series on it."""

    start: float
    """Its first xi."""
    end: float
    """Its last xi."""
    taper: int
    within: Array
    """(point,) the Chebyshev points in that taper at which it was solved."""
    series: Energy
    """With the axis (term,) in place of that of the points."""


@dataclass(frozen=True, eq=False)
class Tapered(MemberProperties):
    """The 2D problem is solved at Chebyshev points, on pieces short enough to interpolate it."""

    tapers: Sequence[Taper]
    xi: Array
    """(taper + 1,) the xi at which each taper starts, and 1."""
    length: float
    theory: Theory
    axis: Point
    curvatures: Array
    """(taper, 3) twist and curvatures, in radians per length."""
    bends: tuple[Array, Array] | None = None
    """Of a curve through points: the xi (piece − 1,) at which its curvature (piece, 3) changes.

    Its sections are those of a straight bar.
    """

    def section(self, share: float) -> Section:
        """The section at a position xi; at a breakpoint, that of the taper before it."""
        return self.section_of(*self._located(share))

    def sloping(self, share: float, fields: UnitStresses) -> UnitStresses:
        """The unit stresses at a position xi, with what the slope adds to them."""
        return self.sloping_of(*self._located(share), fields)

    def sloping_of(self, number: int, within: float, fields: UnitStresses) -> UnitStresses:
        """As `sloping`, at a position `within` one of the tapers."""
        taper = self.tapers[number]
        if not taper.has_fibres:
            return fields
        points = next(
            piece.within
            for piece in self._pieces
            if piece.taper == number and within <= piece.within[-1] + 1e-9
        )
        axes = self._point(self.axis, number, points)
        reference = 2 * (within - points[0]) / np.ptp(points) - 1
        axis_slope = self._slope(axes, number, points, reference)
        return sloping_fields(
            taper,
            within,
            self._length_of(number),
            axis_slope,
            fields,
            self._theory.restrains_warping,
        )

    def _located(self, xi: float) -> tuple[int, float]:
        """The number of the taper that holds a position, and the position within it."""
        number = int(np.searchsorted(self.xi[1:-1], xi - 1e-9))
        return number, (xi - self.xi[number]) / np.diff(self.xi)[number]

    def section_of(self, number: int, within: float) -> Section:
        """As `section`, at a position `within` one of the tapers."""
        taper, curvature = self.tapers[number], self.curvatures[number]
        if taper.blended:
            return self._bent_blends[number].section(within)
        return self._bent_once(taper.section(within), curvature)

    def _bent_once(self, drawn: Section, curvature: Array) -> Section:
        """Two tapers share an end, although rounding may part their rates of twist."""
        key = drawn, curvature.astype(np.float32).tobytes()
        if key not in self._bent:
            self._bent[key] = bent(drawn, curvature, self.axis)
        return self._bent[key]

    def drawn_sections(self) -> list[tuple[Section, Array]]:
        """The ends of the tapers, each with its one position xi."""
        sections = [self.tapers[0].start, *(taper.end for taper in self.tapers)]
        return list(zip(sections, self.xi[:, None], strict=True))

    def energy(self, shares: Array) -> Energy:
        """At positions xi (...), from the Chebyshev series."""
        piece, terms = self._terms(shares)
        energy = self._series.mapped(lambda series: _summed(terms, series[piece]))
        if self.bends is None:
            return energy
        return replace(energy, curvature=self.bends[1][np.searchsorted(self.bends[0], shares)])

    def arm(self, at: Point, shares: Array) -> Array:
        """(..., 2) from the axis to the point `at`, interpolated at positions xi (...)."""
        arms = [
            self._point(at, piece.taper, piece.within)
            - self._point(self.axis, piece.taper, piece.within)
            for piece in self._pieces
        ]
        piece, terms = self._terms(shares)
        return _summed(terms, (self._to_series @ np.array(arms))[piece])

    @property
    def kinks(self) -> Array:
        """The xi at which one taper, or one bend, ends and the next starts."""
        return self.xi[1:-1] if self.bends is None else np.union1d(self.xi[1:-1], self.bends[0])

    @property
    def seams(self) -> Array:
        """The xi at which one Chebyshev series ends and the next starts."""
        return np.array([piece.start for piece in self._pieces[1:]])

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What the theory leaves out of any of the tapers, each said once."""
        doubts = [] if self._theory is self.theory else [_PARTLY_WARPS]
        for number in range(len(self.tapers)):
            doubts += self._doubts_of(number)
        return tuple(dict.fromkeys(doubts))

    def _doubts_of(self, number: int) -> list[Doubt]:
        taper, doubts = self.tapers[number], []
        start, end = np.diag(taper.start.law.compliance), np.diag(taper.end.law.compliance)
        smaller = np.where(start * end > 0, np.minimum(start, end), np.inf)
        ratios = np.maximum(start, end) / smaller  # zero for a strain that either end lacks
        # Only in an open section does warping reach further than the section's own size.
        is_open = start[TSV] > 10 * taper.start.law.radius**2 * start[B]
        flanges_slope = is_open and ratios[B] > 1.1
        if self._theory.restrains_warping and not taper.has_fibres and flanges_slope:
            doubts.append(_UNKNOWN_SLOPE)
        if taper.blended and ratios.max() > 10:
            doubts.append(_FAR_APART)
        if self.curvatures[number].any():
            twist, curved = self.curvatures[number, 0], self.section_of(number, 0)
            doubts += doubts_of_bending(taper.start, curved, twist, self.theory)
        return doubts

    @cached_property
    def _bent(self) -> dict[tuple[Section, bytes], Section]:
        """The curved sections made so far, by drawn section and curvature."""
        return {}

    @cached_property
    def _bent_blends(self) -> dict[int, Taper]:
        """By number, the tapers whose matrices are interpolated, with their ends curved."""
        ends = {
            number: [self._bent_once(end, self.curvatures[number]) for end in (own.start, own.end)]
            for number, own in enumerate(self.tapers)
            if own.blended
        }
        solve_side_by_side(end.source for pair in ends.values() for end in pair)
        return {number: Taper(start, end) for number, (start, end) in ends.items()}

    @cached_property
    def _theory(self) -> Theory:
        """The member's theory, with free warping if only some of its sections warp."""
        if not self.theory.restrains_warping:
            return self.theory
        warps = {
            law.warps
            for number in range(len(self.tapers))
            for law in self._laws(number, self._points)
        }
        return self.theory if len(warps) == 1 else replace(self.theory, restrains_warping=False)

    @cached_property
    def _tolerance(self) -> float:
        """Of the interpolation, which need not be better than the sections are."""
        ends = [end for taper in self.tapers for end in (taper.start, taper.end)]
        solve_side_by_side(end.source for end in ends)
        return max(_TOLERANCE, *(section.error_estimate for section in ends))

    @cached_property
    def _points(self) -> Array:
        """(point,) Chebyshev points from 0 to 1, both ends included."""
        count = 7 if self._tolerance > 1e-5 else 11
        return np.round(chebyshev.chebpts2(count) + 1, 15) / 2

    @cached_property
    def _to_series(self) -> Array:
        """(term, point) from values at `_points` to Chebyshev coefficients."""
        return np.linalg.inv(chebyshev.chebvander(2 * self._points - 1, len(self._points) - 1))

    @cached_property
    def _pieces(self) -> list[_Piece]:
        return [piece for number in range(len(self.tapers)) for piece in self._fit(number, 0, 1)]

    @cached_property
    def _series(self) -> Energy:
        """The Chebyshev coefficients, with the axes (piece, term)."""
        return Energy.combined(np.array, [piece.series for piece in self._pieces])

    def _terms(self, xi: Array) -> tuple[Array, Array]:
        """The piece (...) that holds each xi, and the values (..., term) of its polynomials."""
        starts, ends = np.array([(piece.start, piece.end) for piece in self._pieces]).T
        piece = np.searchsorted(starts[1:], xi)
        reference = 2 * (xi - starts[piece]) / (ends - starts)[piece] - 1
        count = len(self._points)
        return piece, chebyshev.chebvander(reference, count - 1).reshape(*xi.shape, count)

    def _length_of(self, number: int) -> float:
        return self.length * np.diff(self.xi)[number]

    def _slope(self, values: Array, number: int, within: Array, reference: Array | float) -> Array:
        """(..., 2) the derivative along the member of values (point, 2) at a piece's points.

        Those lie `within` a taper. `reference` (...) runs from −1 to 1 along the piece.
        """
        series = chebyshev.chebder(self._to_series @ (values - values[0]))
        piece_length = self._length_of(number) * np.ptp(within)
        return chebyshev.chebval(reference, series).T * 2 / piece_length

    def _point(self, at: Point, number: int, within: Array) -> Array:
        """(point, 2) where `at` is in the drawings of a taper's straight sections."""
        taper = self.tapers[number]
        if taper.blended and isinstance(at, str) and at in ("top", "bottom"):
            # The sections between the ends have no geometry, and so no faces.
            ends = [taper.start.point(at), taper.end.point(at)]
            return np.column_stack([1 - within, within]) @ ends
        return np.array([taper.section(position).point(at) for position in within])

    def _laws(self, number: int, within: Array) -> list[SectionMatrices]:
        """Those of the sections at some positions (point,) `within` a taper."""
        sections = [self.section_of(number, position) for position in within]
        solve_side_by_side(section.source for section in sections)
        return [section.law for section in sections]

    def _fit(self, number: int, low: float, high: float) -> list[_Piece]:
        """Series from `low` to `high` within a taper, halving that stretch until they suffice."""
        within = low + (high - low) * self._points
        axes = self._point(self.axis, number, within)
        laws = self._laws(number, within)
        energies = [
            self._theory.energy(law, axis - law.centroid, self.curvatures[number])
            for law, axis in zip(laws, axes, strict=True)
        ]
        if len({energy.flexible for energy in energies}) > 1:
            raise InputError("the section stops warping part of the way; end the member there")
        energy = Energy.combined(np.array, energies)

        diagonals = np.diagonal(energy.stiffness, axis1=1, axis2=2)
        scale = np.sqrt(diagonals.min(axis=0))
        allowed = self._tolerance * outer(scale, scale)
        last_term = np.tensordot(self._to_series[-1], energy.stiffness, 1)
        rough = (np.abs(last_term) > allowed).any()
        steep = (diagonals > 100 * scale**2).any()
        if (rough or steep) and high - low > 0.5**_MAX_HALVINGS:
            middle = (low + high) / 2
            return self._fit(number, low, middle) + self._fit(number, middle, high)

        if self.theory.inclined_fibres and isinstance(self.tapers[number].start.source, Geometric):
            change = self._inclined(energy, number, within, axes) - energy.stiffness
            # A mesh is never quite symmetric, and its noise must not couple what is uncoupled.
            significant = (np.abs(change).max(axis=0) > allowed / 10) & (allowed > 0)
            energy = replace(energy, stiffness=energy.stiffness + change * significant)
        series = energy.mapped(lambda array: np.tensordot(self._to_series, array, 1))
        start, end = self.xi[number : number + 2]
        span = end - start
        return [_Piece(start + span * low, start + span * high, number, within, series)]

    def _inclined(self, energy: Energy, number: int, within: Array, axes: Array) -> Array:
        """(point, strain, strain) the stiffness with the strains that come of the section's slope.

        `energy` and `axes` (point, 2) are those at a piece's points, which lie `within` a taper.
        """
        taper, count = self.tapers[number], self.theory.fields.strain_count

        def slope(values: Array) -> Array:
            return self._slope(values, number, within, 2 * self._points - 1)

        # `added` are the normal strains that each strain adds; `rest` is the stiffness of the
        # added stretch that those do not describe.
        if taper.has_fibres and self._theory.restrains_warping:
            length = self._length_of(number)
            pairs = [
                taper.fibre_strains(position, length, axis_slope)
                for position, axis_slope in zip(within, slope(axes), strict=True)
            ]
            added, rest = map(np.array, zip(*pairs, strict=True))
        else:  # the bar stretches along its line of centroids, and twists about its shear centres
            added, rest = np.zeros((2, len(within), count, count))
            lean = slope(energy.shear_centre)
            y, z = (energy.centroid - energy.shear_centre).T
            added[:, N, [VY, VZ]] = slope(energy.centroid)
            added[:, [MY, MZ], TSV] = -lean
            added[:, N, TSV] = y * lean[:, 1] - z * lean[:, 0]
        strains = np.eye(count) + added
        return strains.mT @ energy.stiffness @ strains + self.theory.stiffness_factor * rest


def _summed(terms: Array, series: Array) -> Array:
    """(..., *rest) the sum of `terms` (..., term) times `series` (..., term, *rest)."""
    flat = series.reshape(*terms.shape, int(np.prod(series.shape[terms.ndim :])))
    return (terms[..., None, :] @ flat).reshape(terms.shape[:-1] + series.shape[terms.ndim :])
