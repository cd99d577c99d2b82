"""The lines of a layout, and how they are cut into spans for the sides of a mesh.

A span is a stretch of one line, given by the arc lengths of its two ends. Points are complex
numbers y + iz in the layout's scaled coordinates.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ..._typing import Array
from ...numerics import ranks
from ..geometry.partition import Partition

_SMOOTH = 2e-6  # a vertex lies on a curve if its turn times its longer side is below this


@dataclass(frozen=True, eq=False)
class Boundary:
    """All the lines of a layout on one scale of arc length, with a gap after each line."""

    points: Array
    """(vertex,) y + iz."""
    arc_length: Array
    """(vertex,) from the start of the first line."""
    line: Array
    """(vertex,) the number of its line."""

    @classmethod
    def of(cls, layout: Partition) -> "Boundary":
        """Its outlines and the interfaces between its materials."""
        coordinates, line = shapely.get_coordinates(layout.lines, return_index=True)
        points = coordinates @ [1, 1j]
        steps = np.where(np.diff(line) == 0, np.abs(np.diff(points)), 1e-3)
        return cls(points, np.append(0.0, np.cumsum(steps)), line)

    def at(self, arc_length: Array) -> Array:
        """(...) the points at arc lengths (...)."""
        return np.interp(arc_length, self.arc_length, self.points)

    def spans(self, max_turn: float) -> Array:
        """(span, 2): one for a straight side, and for a curve one per `max_turn` radians."""
        sides = np.diff(self.points)
        lengths = np.abs(sides)
        drawn = np.diff(self.line) == 0  # not the gap between two lines
        turn = np.pad(np.abs(np.angle(sides[1:] * sides[:-1].conj())), 1)
        longer = np.pad(np.maximum(lengths[1:], lengths[:-1]), 1)
        smooth = np.pad(drawn[1:] & drawn[:-1], 1) & (turn * longer < _SMOOTH) & (turn < 0.1)

        # A run goes from one corner to the next.
        corners = np.flatnonzero(~smooth)
        is_run = drawn[corners[:-1]]
        first, last = corners[:-1][is_run], corners[1:][is_run]

        # The flat parts of an oval need more sides than their turn alone would give them.
        shorter = np.pad(np.minimum(lengths[1:], lengths[:-1]), 1)
        turn = np.maximum(turn, np.cbrt(turn * (shorter / 0.35) ** 2))
        turned = np.cumsum(turn * smooth) + 1e-6 * self.arc_length  # rises on straight sides too

        # Cut each run into spans of equal turn, at the nearest vertices.
        total = turned[last] - turned[first]
        counts = np.ceil(total / max_turn).astype(int)
        run = np.repeat(np.arange(len(first)), counts)
        fractions = (ranks(counts)[:, None] + [0, 1]) / counts[run, None]
        knots = turned[first[run], None] + total[run, None] * fractions
        vertices = np.interp(knots, turned, np.arange(len(turned))).round().astype(int)
        return self.arc_length[vertices]

    def bulges(self, spans: Array) -> Array:
        """(span,) the offset y + iz of a side's middle node from the middle of its chord.

        It gives the parabola the area of the true curve, and that area's position along the chord.
        """
        start, end = self.at(spans).T
        chord = end - start
        first_inner = np.searchsorted(self.arc_length, spans[:, 0], side="right")
        counts = np.maximum(np.searchsorted(self.arc_length, spans[:, 1]) - first_inner, 0)
        span = np.repeat(np.arange(len(spans)), counts)
        vertex = first_inner[span] + ranks(counts)
        following = np.where(ranks(counts) + 1 < counts[span], self.points[vertex + 1], end[span])

        # A fan of triangles (0, a, b), in coordinates in which the chord runs from 0 to 1.
        a = (self.points[vertex] - start[span]) / chord[span]
        b = (following - start[span]) / chord[span]
        swept = (a.conj() * b).imag / 2
        area = np.bincount(span, swept, len(spans))
        moment = np.bincount(span, swept * ((a + b).real / 3 - 0.5), len(spans))

        reach = np.minimum(8 * np.abs(area), 0.1)  # a side that is nearly straight stays even
        along = np.clip(2.5 * moment / np.where(area == 0, 1, area), -reach, reach)
        return (along - 1.5j * area) * chord


def halved(spans: Array, numbers: Array) -> Array:
    """The spans (span, 2), with those cut in two whose index is among `numbers`."""
    marked = np.isin(np.arange(len(spans)), numbers)
    start, end = spans[marked].T
    middle = (start + end) / 2
    return np.vstack([spans[~marked], np.c_[start, middle], np.c_[middle, end]])


def graded(spans: Array, grain: float) -> Array:
    """Cut long spans (span, 2) at lengths from their ends that grow from `grain`."""
    cuts, length = grain * 4.0 ** np.arange(12), np.diff(spans)
    cuts = np.where((cuts < length / 3) & (length > 8 * grain), cuts, np.nan)  # NaN sorts last
    knots = np.sort(np.hstack([spans, spans[:, :1] + cuts, spans[:, 1:] - cuts]), axis=1)
    pieces = np.stack([knots[:, :-1], knots[:, 1:]], axis=-1).reshape(-1, 2)
    return pieces[~np.isnan(pieces[:, 1])]


def kept_apart(boundary: Boundary, spans: Array) -> Array:
    """Halve the spans (span, 2) whose chord cuts a curve by much of the way to the next line."""
    for _ in range(10):
        ends = boundary.at(spans)
        chords = shapely.linestrings(ends.real, ends.imag)
        direction = np.sign(np.diff(ends)[:, 0])
        sag = np.abs((boundary.bulges(spans) * direction.conj()).imag)
        chord, near = shapely.STRtree(chords).query(chords, "dwithin", distance=4 * sag)
        gaps = np.abs(ends[chord, :, None] - ends[near, None, :])
        no_common_end = (gaps > 1e-12).all(axis=(1, 2))
        crowded = chord[no_common_end & (sag[chord] > 1e-7)]
        if not crowded.size:
            break
        spans = halved(spans, crowded)
    return spans


def facing(boundary: Boundary, spans: Array, reach: float) -> Array:
    """The spans, cut opposite every end of another that is within `reach`.

    The two faces of a thin wall then have their vertices in pairs, so that long triangles between
    them have no angle near 180°.
    """
    ends = boundary.at(spans)
    vertices = np.unique(ends)
    lines = shapely.STRtree(shapely.linestrings(ends.real, ends.imag))
    vertex, span = lines.query(shapely.points(vertices.real, vertices.imag), "dwithin", reach)
    chord = np.diff(ends[span])[:, 0]
    local = (vertices[vertex] - ends[span, 0]) / chord
    along, across = local.real, np.abs(local.imag)
    wanted = np.minimum(along, 1 - along) > np.maximum(1.01 * across, 1e-3)

    pieces = [np.delete(spans, span[wanted], axis=0)]
    for number in np.unique(span[wanted]):
        here, cuts = wanted & (span == number), [0.0, 1.0]
        for gap, cut in sorted(zip(across[here], along[here], strict=True)):
            if np.abs(np.subtract(cuts, cut)).min() > max(gap, 1e-3):  # the nearest have priority
                cuts.append(cut)
        knots = np.interp(np.sort(cuts), [0, 1], spans[number])
        pieces.append(np.column_stack([knots[:-1], knots[1:]]))
    return np.vstack(pieces)


def shortened(spans: Array, longest: float, at_ends: float) -> Array:
    """The spans in equal pieces no longer than `longest`, after a piece `at_ends` of long ones."""
    is_long = np.diff(spans)[:, 0] > 5 * at_ends
    start, end = spans[is_long].T
    knots = np.array([start, start + at_ends, end - at_ends, end])
    spans = np.vstack([spans[~is_long], *np.stack([knots[:-1], knots[1:]], axis=-1)])
    counts = np.ceil(np.diff(spans)[:, 0] / longest - 1e-6).astype(int).clip(1)
    start, end = np.repeat(spans, counts, axis=0).T[..., None]
    fractions = (ranks(counts)[:, None] + [0, 1]) / np.repeat(counts, counts)[:, None]
    return np.where(fractions == 1, end, start + fractions * (end - start))
