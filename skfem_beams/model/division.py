"""Members cut into elements: at loads, within boundary layers, and ever finer."""

from dataclasses import dataclass
from functools import cached_property
from types import EllipsisType

import numpy as np

from ..numerics import Array, ranks
from ..sections.law import MY, MZ, TSV, TW, VY, VZ, B, N
from ..theory import Energy
from .cases import Cases
from .frame import COINCIDENT, Frame
from .supports import Rail

# Cuts in a layer that decays as exp(−x), placed so that one degree resolves all of its pieces.
_LAYER_CUTS = np.array([3.0, 13.0])
_SHORT = 1e-2


@dataclass(frozen=True, eq=False)
class Division:
    """*Stations* in order along each member, and an element from each to the next."""

    station_member: Array
    station_share: Array

    @classmethod
    def at(cls, member: Array, share: Array) -> "Division":
        order = np.lexsort((share, member))
        member, share = member[order], share[order]
        new = (np.diff(member, prepend=-1) > 0) | (np.diff(share, prepend=-1) > COINCIDENT / 2)
        return cls(member[new], share[new])

    @cached_property
    def first(self) -> Array:
        """The station at which each element starts."""
        return np.flatnonzero(np.diff(self.station_member) == 0)

    @cached_property
    def member(self) -> Array:
        return self.station_member[self.first]

    @cached_property
    def start(self) -> Array:
        return self.station_share[self.first]

    @cached_property
    def extent(self) -> Array:
        return self.station_share[self.first + 1] - self.start

    @cached_property
    def end_stations(self) -> Array:
        """(member, 2)."""
        return np.column_stack([np.flatnonzero(self.station_share == end) for end in (0, 1)])

    @cached_property
    def short(self) -> Array:
        """For elements far shorter than their member's longest: 1 before it, −1 after; else 0."""
        order = np.lexsort((self.extent, self.member))
        longest = order[np.flatnonzero(np.diff(self.member, append=-1))][self.member]
        side = np.sign(longest - np.arange(len(order)))
        return side * (self.extent < _SHORT * self.extent[longest])

    def shares(self, element: Array | EllipsisType, within: Array) -> Array:
        """(element, point) shares of their members at the points `within` each element."""
        return self.start[element][:, None] + self.extent[element][:, None] * within

    def station(self, member: Array, share: Array) -> Array:
        """The station at a share that was cut."""
        return np.searchsorted(self._keys, member + 1j * (share + COINCIDENT / 4), "right") - 1

    def element(self, member: Array, share: Array, before: Array | bool = False) -> Array:
        """The element that holds a share; at a cut, the one after it unless `before`."""
        station = self.station(member, share - COINCIDENT * before)
        ends = self.end_stations[member]
        return np.clip(station, ends[..., 0], ends[..., 1] - 1) - member

    def with_cuts(self, element: Array, within: Array) -> "Division":
        shares = self.start[element] + within * self.extent[element]
        members = np.append(self.station_member, self.member[element])
        return Division.at(members, np.append(self.station_share, shares))

    def split(self, parts: Array) -> "Division":
        """Each element cut into equal `parts`."""
        element = np.repeat(np.arange(len(parts)), parts - 1)
        return self.with_cuts(element, (ranks(parts - 1) + 1) / parts[element])

    @cached_property
    def _keys(self) -> Array:
        return self.station_member + 1j * self.station_share  # complex numbers sort as pairs


def refinable(frame: Frame) -> Array:
    return np.array([member.divisions is None for member in frame.members], bool) & ~frame.truss


def first_division(cases: Cases) -> Division:
    """Cuts at every load of any case, so that one factorisation serves all cases."""
    frame, supports = cases.frame, cases.supports
    free = refinable(frame)
    parts = np.where(frame.truss, 1, [member.divisions or 1 for member in frame.members]).astype(
        int
    )
    member = np.repeat(np.arange(len(parts)), parts + 1)
    cuts = [(member, ranks(parts + 1) / parts[member]), cases.breaks()]
    for number, loft in enumerate(frame.lofts):
        if len(loft.seams):
            for own in np.flatnonzero((frame.loft_of == number) & ~frame.truss):
                cuts.append((np.full(len(loft.kinks), own), loft.kinks))
    division = Division.at(*map(np.concatenate, zip(*cuts, strict=True)))

    kinds, kind = np.unique(frame.loft_of + 1j * supports.rails_of, return_inverse=True)
    layers = [
        _layer_cuts(frame.lofts[int(k.real)].middle, supports.rails[int(k.imag)]) for k in kinds
    ]
    table = np.full((len(layers), max(map(len, layers), default=0)), np.inf)
    for row, own in zip(table, layers, strict=True):
        row[: len(own)] = own
    length = frame.lines.length[division.member] * division.extent
    within = table[kind[division.member]] / length[:, None]
    wanted = (within < 0.4) & (within * division.extent[:, None] > 100 * COINCIDENT)
    element, cut = np.nonzero(wanted & free[division.member, None])
    within = within[element, cut]
    division = division.with_cuts(np.tile(element, 2), np.append(within, 1 - within))

    cuts = [(division.station_member, division.station_share)]
    cuts += [
        (np.full(len(loft.seams), own), loft.seams)
        for number, loft in enumerate(frame.lofts)
        if len(loft.seams)
        for own in np.flatnonzero((frame.loft_of == number) & free)
    ]
    division = Division.at(*map(np.concatenate, zip(*cuts, strict=True)))
    turn = np.linalg.norm(frame.lines.curvature, axis=1) * frame.lines.length * free
    return division.split(1 + (turn[division.member] * division.extent / 1.6).astype(int))


def _layer_cuts(energy: Energy, rails: tuple[Rail, ...]) -> list[float]:
    """Distances from an end or a load at which to cut, for each effect that decays from there."""
    stiffness, compliance = np.diag(energy.stiffness), np.diag(energy.compliance)
    decays = [np.sqrt(stiffness[B] * (compliance[TSV] + compliance[TW]))]
    for unknown, _, at, spring in rails:
        if spring < np.inf and unknown < 3:
            decays += [(4 * stiffness[row] / spring) ** 0.25 for row in (MY, MZ)]
            decays.append(np.sqrt(stiffness[N] / spring))
        elif spring < np.inf:
            decays.append(np.sqrt(stiffness[TSV] / spring))
        elif energy.warps or at is not None:
            decays += [np.sqrt(stiffness[m] * compliance[v]) for m, v in ((MY, VZ), (MZ, VY))]
    cuts = [0.0]
    for distance in np.sort(np.outer(decays, _LAYER_CUTS).ravel()):
        if distance > 2.5 * cuts[-1]:
            cuts.append(distance)
    return cuts[1:]
