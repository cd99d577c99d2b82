"""Quantities along members, at any point."""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..._typing import Array
from ...assembly.system import System

STATIONS = np.linspace(0, 1, 21)
"""The xi at which every member is listed."""
_GAIN = 1e-6  # by which an extreme must pass the stations' values to become one itself


class Peaks(NamedTuple):
    """Points on members, in the order of the members. Both fields are (peak,)."""

    member: Array
    xi: Array

    def of(self, member: int) -> Array:
        """The xi of those on one member."""
        return self.xi[slice(*np.searchsorted(self.member, [member, member + 1]))]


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
        within = (xi - self.mesh.start[panel]) / self.mesh.extent[panel]
        polynomials = legendre.legvander(2 * within.clip(0, 1) - 1, terms - 1)
        return (polynomials.reshape(*xi.shape, 1, terms) @ self.series[panel])[..., 0, :]

    def extremes(self, mixes: Array, noise: float) -> Peaks:
        """Where each member has the least and the greatest of some quantities.

        `mixes` (component, quantity) makes the quantities. An extreme is given only if the
        `STATIONS` miss it by more than `noise`.
        """
        mesh, member_count = self.mesh, len(self.mesh.end_nodes)
        series = self.series @ mixes
        series = np.concatenate([series, -series], axis=-1)  # so that all are maxima
        grid = -np.cos(np.linspace(0, np.pi, 3 * series.shape[1]))
        sampled = legendre.legvander(grid, series.shape[1] - 1) @ series

        at_stations = self.at(np.arange(member_count)[:, None], STATIONS) @ mixes
        listed = np.concatenate([at_stations.max(axis=1), -at_stations.min(axis=1)], axis=-1)
        size = np.tile(np.abs(listed).reshape(member_count, 2, -1).max(axis=1), 2)
        needed = (listed + _GAIN * size + noise)[mesh.member]
        # Between its samples a panel may rise a little higher than they show.
        highest = sampled.max(axis=1) + 0.02 * np.ptp(sampled, axis=1)
        panel, quantity = np.nonzero(highest > needed)

        nearest = sampled[panel, :, quantity].argmax(axis=1)
        low, high = grid[np.maximum(nearest - 1, 0)], grid[np.minimum(nearest + 1, len(grid) - 1)]
        where, values = _maxima(series[panel, :, quantity].T, low, high)

        member = mesh.member[panel]
        best = np.full(listed.shape, -np.inf)
        np.maximum.at(best, (member, quantity), values)
        kept = (values == best[member, quantity]) & (values > needed[panel, quantity])
        xi = mesh.start[panel] + mesh.extent[panel] * (where + 1) / 2
        return Peaks(member[kept], xi[kept])

    def peaks(self, member: int, component: int, floor: float) -> list[float]:
        """The xi of a component's peaks and troughs, where its slope passes ±`floor`."""
        first, last = self.mesh.end_nodes[member] - member
        slopes = legendre.legder(self.series[first:last, :, component], axis=1)
        sampled = slopes @ legendre.legvander(np.linspace(-1, 1, 17), slopes.shape[1] - 1).T
        changes_sign = (sampled.min(axis=1) < -floor) & (sampled.max(axis=1) > floor)
        found = []
        for panel in np.flatnonzero(changes_sign):
            slope = slopes[panel]
            roots = legendre.legroots(legendre.legtrim(slope, 1e-10 * np.abs(slope).max()))
            within = (roots.real[(roots.imag == 0) & (np.abs(roots) < 1)] + 1) / 2
            found += self.mesh.xi(np.array([first + panel]), within)[0].tolist()
        return found


def _maxima(series: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Where each of `series` (term, n) is greatest between `low` and `high` (n,), and its value."""
    slope = legendre.legder(series)
    for _ in range(24):  # bisection on the slope
        middle = (low + high) / 2
        rising = legendre.legval(middle, slope, tensor=False) > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    return low, legendre.legval(low, series, tensor=False)
