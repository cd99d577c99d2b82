"""Quantities along members, at any point."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..._typing import Array
from ...assembly.mesh import MemberMesh
from ...assembly.system import System

STATIONS = np.linspace(0, 1, 21)
"""The xi at which every member is listed."""
_APART = 1e-8  # the least xi from one station to the next
_CHUNK = 2**18  # numbers in a temporary array
_GAIN = 1e-6  # by which an extreme must pass the stations' values to become one itself


class Peaks(NamedTuple):
    """Points on members. Both fields are (peak,)."""

    member: Array
    xi: Array

    @classmethod
    def joined(cls, *parts: tuple[Array, Array]) -> "Peaks":
        """One after the other."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Stations(NamedTuple):
    """In order along each member in turn. Each field is (station,)."""

    member: Array
    xi: Array
    before: Array
    """Whether it lies just before a jump."""

    @classmethod
    def listing(cls, count: int, jumps: Mapping[int, list[float]], wanted: Peaks) -> "Stations":
        """Of `count` members: on both sides of `jumps`, at even steps and where `wanted`."""
        every = np.arange(count)
        listed = MemberMesh.at(every.repeat(2), np.tile([0.0, 1.0], count)).joined(
            np.repeat(list(jumps), [len(xi) for xi in jumps.values()]).astype(int),
            np.array([xi for of_member in jumps.values() for xi in of_member]),
        )
        inner = listed.node_xi % 1 > 0
        doubled = listed.node_member[inner], listed.node_xi[inner]
        even = Peaks(every.repeat(len(STATIONS)), np.tile(STATIONS, count))
        for member, xi in (even, wanted):
            order = np.lexsort((xi, member))
            member, xi = member[order], xi[order]
            before = listed.element(member, xi) + member
            gap = np.minimum(xi - listed.node_xi[before], listed.node_xi[before + 1] - xi)
            is_new = (gap > _APART) & (np.abs(np.diff(xi + 2 * member, prepend=-1)) > _APART)
            listed = listed.joined(member[is_new], xi[is_new])
        return cls.at_nodes(listed, listed.node_at(*doubled))

    @classmethod
    def at_nodes(cls, mesh: MemberMesh, doubled: Array) -> "Stations":
        """One at each node of a `mesh`, and a second at the `doubled` nodes, which have a jump."""
        nodes = np.sort(np.append(np.arange(len(mesh.node_xi)), doubled))
        return cls(mesh.node_member[nodes], mesh.node_xi[nodes], np.diff(nodes, append=-1) == 0)

    def of(self, member: int) -> slice:
        """Those of one member."""
        return slice(*np.searchsorted(self.member, [member, member + 1]))


class Field:
    """A Legendre series on each panel, from `values` (element, point, component) of each group.

    A *panel* is a piece of an element with a Gauss rule of its own. Most elements have just one.
    """

    def __init__(self, system: System, values: Iterable[Array]) -> None:
        mesh = system.mesh
        panel_counts = np.ones(len(mesh.member), int)
        by_group = []  # (element, panel, term, component)
        cuts = [(np.zeros(0, int), np.zeros(0))]
        for group, at_points in zip(system.groups, values, strict=True):
            rule, inner = group.segments.rule, group.segments.rule.edges[1:-1]
            panel_counts[group.elements] += len(inner)
            cut_elements = np.repeat(group.elements, len(inner))
            cuts.append((cut_elements, np.tile(inner, len(group.elements))))
            by_panel = at_points.reshape(len(at_points), len(inner) + 1, -1, at_points.shape[-1])
            by_group.append(rule.to_legendre @ by_panel)

        element, within = map(np.concatenate, zip(*cuts, strict=True))
        self.mesh = mesh.with_cuts(element, within) if len(element) else mesh
        """The system's, cut so that its elements are the panels."""
        terms, components = np.max([(1, 1), *(series.shape[2:] for series in by_group)], axis=0)
        self.series = np.zeros((panel_counts.sum(), terms, components))
        """(panel, term, component), padded with zeros to the longest."""
        first_panel = np.cumsum(panel_counts) - panel_counts
        for group, series in zip(system.groups, by_group, strict=True):
            panels = first_panel[group.elements, None] + np.arange(series.shape[1])
            self.series[panels, : series.shape[2]] = series

    def with_series(self, series: Array) -> "Field":
        """Other quantities on the same panels."""
        other = copy(self)
        other.series = series
        return other

    def largest(self, mixes: Array) -> Array:
        """(member, quantity) the greatest value on each member; see `extremes`."""
        mesh, every = self.mesh, np.arange(len(self.mesh.end_nodes))
        found = np.max(self.at(every[:, None], STATIONS) @ mixes, axis=1)
        peaks = self.extremes(mixes, 1e-9 * np.abs(found).max(initial=0))
        for member, xi in (peaks, (mesh.node_member, mesh.node_xi)):
            for before in (False, True):
                np.maximum.at(found, member, self.at(member, xi, before) @ mixes)
        return found

    def at(self, member: Array | int, xi: Array, before: Array | bool = False) -> Array:
        """(..., component) at `xi` of members; at a jump, just after it unless `before`."""
        member, xi = np.broadcast_arrays(member, xi)
        panel, terms = self.mesh.element(member, xi, before), self.series.shape[1]
        xi = np.broadcast_to(xi, panel.shape)
        within = (xi - self.mesh.start[panel]) / self.mesh.extent[panel]
        polynomials = legendre.legvander(2 * within.ravel().clip(0, 1) - 1, terms - 1)
        found = np.empty((xi.size, self.series.shape[2]), self.series.dtype)
        step, panel = _CHUNK // self.series[0].size + 1, panel.ravel()
        for chunk in (slice(start, start + step) for start in range(0, xi.size, step)):
            found[chunk] = np.vecmat(polynomials[chunk], self.series[panel[chunk]])
        return found.reshape(*xi.shape, self.series.shape[2])

    def extremes(self, mixes: Array, noise: float) -> Peaks:
        """Where each member has the least and the greatest of some quantities.

        `mixes` (component, quantity) makes the quantities. An extreme is given only if the
        `STATIONS` miss it by more than `noise`.
        """
        mesh, member_count = self.mesh, len(self.mesh.end_nodes)
        series = self.series @ mixes
        grid = -np.cos(np.linspace(0, np.pi, 3 * series.shape[1]))
        on_grid, step = legendre.legvander(grid, series.shape[1] - 1), _CHUNK // series[0].size + 1
        top, bottom = np.empty((2, len(series), series.shape[2]))
        for chunk in (slice(start, start + step) for start in range(0, len(series), step)):
            sampled = np.tensordot(on_grid, series[chunk], (1, 1))
            top[chunk], bottom[chunk] = sampled.max(axis=0), sampled.min(axis=0)

        at_stations = self.at(np.arange(member_count)[:, None], STATIONS) @ mixes
        listed = np.concatenate([at_stations.max(axis=1), -at_stations.min(axis=1)], axis=-1)
        size = np.tile(np.abs(listed).reshape(member_count, 2, -1).max(axis=1), 2)
        needed = (listed + _GAIN * size + noise)[mesh.member]
        # Between its samples a panel may rise a little higher than they show.
        highest = np.hstack([top, -bottom]) + 0.02 * np.tile(top - bottom, 2)  # all as maxima
        panel, quantity = np.nonzero(highest > needed)
        is_least, column = np.divmod(quantity, series.shape[2])
        series = series[panel, :, column].T * (1 - 2 * is_least)

        nearest = np.argmax(on_grid @ series, axis=0)
        # Most rise to an end of their panel, where there is nothing to look for.
        where, ends = grid[nearest], (nearest == 0) | (nearest == len(grid) - 1)
        inside = ~ends | (where * legendre.legval(where, legendre.legder(series), tensor=False) < 0)
        low, high = grid[np.maximum(nearest - 1, 0)], grid[np.minimum(nearest + 1, len(grid) - 1)]
        where[inside] = _maxima(series[:, inside], low[inside], high[inside])
        values = legendre.legval(where, series, tensor=False)

        member = mesh.member[panel]
        best = np.full(listed.shape, -np.inf)
        np.maximum.at(best, (member, quantity), values)
        kept = (values == best[member, quantity]) & (values > needed[panel, quantity])
        xi = mesh.start[panel] + mesh.extent[panel] * (where + 1) / 2
        return Peaks(member[kept], xi[kept])

    def peaks(self, components: list[int], floor: float) -> Peaks:
        """All peaks and troughs of some components, where their slopes pass ±`floor`."""
        slopes = legendre.legder(self.series[..., components], axis=1).mT
        grid = np.linspace(-1, 1, 17)
        sampled = slopes @ legendre.legvander(grid, slopes.shape[2] - 1).T
        passes = (sampled.min(axis=-1) < -floor) & (sampled.max(axis=-1) > floor)
        (panel, component), rises = np.nonzero(passes), sampled[passes] > 0
        row, step = np.nonzero(np.diff(rises, axis=1))
        panel, sign = panel[row], np.where(rises[row, step], 1, -1)
        series = self.series[panel, :, np.take(components, component[row])].T * sign
        within = (_maxima(series, grid[step], grid[step + 1]) + 1) / 2
        return Peaks(
            self.mesh.member[panel], self.mesh.start[panel] + self.mesh.extent[panel] * within
        )


def _maxima(series: Array, low: Array, high: Array) -> Array:
    """Where each of `series` (term, n) is greatest between `low` and `high` (n,)."""
    if not len(low):
        return low
    slope = legendre.legder(series)
    for _ in range(16):  # bisection on the slope
        middle = (low + high) / 2
        rising = legendre.legval(middle, slope, tensor=False) > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    # So near its root, the slope is a straight line.
    left, right = (legendre.legval(end, slope, tensor=False) for end in (low, high))
    return low + (high - low) * np.clip(left / np.where(left > right, left - right, np.inf), 0, 1)
