"""Quantities along members, at any point."""

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import legendre

from ..model.system import System
from ..numerics import Array


class Field:
    """A Legendre series on each element, from values (element, point, component) of each batch."""

    def __init__(self, system: System, values: Iterable[Array]) -> None:
        self.division = system.division
        series = [
            batch.segments.rule.to_legendre @ own
            for batch, own in zip(system.batches, values, strict=True)
        ]
        terms, width = np.max([(1, 1), *(part.shape[1:] for part in series)], axis=0)
        self.series = np.zeros((len(self.division.member), terms, width))
        for batch, part in zip(system.batches, series, strict=True):
            self.series[batch.elements, : part.shape[1]] = part

    def at(self, member: Array | int, share: Array, before: Array | bool = False) -> Array:
        """(..., component) at shares of members; at a jump, just after it unless `before`."""
        member, share = np.broadcast_arrays(member, share)
        element = self.division.element(member, share, before)
        within = (share - self.division.start[element]) / self.division.extent[element]
        terms = legendre.legvander(2 * within.clip(0, 1) - 1, self.series.shape[1] - 1)
        return (terms.reshape(*share.shape, 1, -1) @ self.series[element])[..., 0, :]

    def peaks(self, member: int, component: int, floor: float) -> list[float]:
        """Shares where a component has a peak or a trough, if it varies by more than `floor`."""
        first, last = self.division.end_stations[member] - member
        series, grid = self.series[first:last, :, component], np.linspace(-1, 1, 17)
        slopes = legendre.legder(series, axis=1)
        sampled = slopes @ legendre.legvander(grid, slopes.shape[1] - 1).T
        found = []
        for element in np.flatnonzero(
            (sampled.min(axis=1) < -floor) & (sampled.max(axis=1) > floor)
        ):
            slope = slopes[element]
            roots = legendre.legroots(legendre.legtrim(slope, 1e-10 * np.abs(slope).max()))
            within = (roots.real[(roots.imag == 0) & (np.abs(roots) < 1)] + 1) / 2
            found += self.division.shares(np.array([first + element]), within)[0].tolist()
        return found
