"""The equations of a whole frame of rods: its parts, its loads and its unknowns."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..model.loading import Loading
from ..numerics import Array
from .loads import Loads, lumped_masses
from .places import NOTHING, Places, State
from .quaternions import IDENTITY, from_vector, product
from .strains import Bars, Members, Rods, Strains
from .ties import Ties

Block = tuple[Array, Array, Array]
"""Matrices (part, i, j), with their rows (part, i) and their columns (part, j)."""


class Structure:
    """The loads are those of `fixed`, plus the load factor times those of `scaled`."""

    def __init__(self, fixed: Loading, scaled: Loading) -> None:
        self.system, self.fixed, self.scaled = scaled.system, fixed, scaled
        self.layout = layout = Places(self.system)
        self.members: list[Members] = [
            (Bars if chain.is_bar else Rods)(layout, chain, fixed, scaled)
            for chain in layout.chains
        ]
        self.ties = Ties(layout, fixed, scaled)
        self.parts: list[Strains] = [*self.members, *[self.ties] * bool(self.ties.places.size)]
        self.size, frame = layout.count, self.system.frame
        self.start = State(np.zeros(self.size + 2), np.tile(IDENTITY, (len(layout.points), 1)))

        self._patterns: dict[str, tuple[Array, Array, Array]] = {}
        self.masses = lumped_masses(layout)
        loads = [Loads.of(layout, self.masses, own) for own in (fixed, scaled)]
        acting = [own.constant.any(axis=1) | own.matrix.any(axis=(1, 2)) for own in loads]
        self.loaded = np.flatnonzero(np.any(acting, axis=0))
        self.loads = [Loads(*(part[self.loaded] for part in own)) for own in loads]
        self.measures = np.zeros(self.size + 2)
        """Times these, displacements, rotations and warpings are alike in size."""
        self.measures[: layout.motion_count] = np.choose(
            layout.power, [1 / frame.size, 1, frame.radii.max()]
        )

    @property
    def follows(self) -> bool:
        return bool(self.fixed.followers or self.scaled.followers)

    @property
    def conservative(self) -> bool:
        turning = any(own.moments.any() for own in self.loads) and not self.system.frame.plane
        return not (self.follows or turning)

    def start_from(self, motions: Array) -> None:
        """Make the frame free of stress with these motions (place, 7)."""
        step = np.zeros(self.size + 2)
        step[self.layout.unknowns] = motions
        step[NOTHING] = 0
        imperfect = self.moved(self.start, step)
        for part in self.parts:
            part.imperfection = part.measured(imperfect).value - part.measured(self.start).value
        self.start = imperfect

    def moved(self, state: State, step: Array) -> State:
        spins = from_vector(step[self.layout.unknowns[:, 3:6]])
        return State(state.numbers + step, product(spins, state.quaternions))

    def matrix(self, name: str, blocks: Sequence[Block]) -> Any:
        """On the unknowns. Blocks that are given under one `name` always have the same rows."""
        if name not in self._patterns:
            keys = [
                np.where(
                    (rows < 0)[:, :, None] | (columns < 0)[:, None],
                    self.size**2,
                    rows[:, :, None] + self.size * columns[:, None],
                ).ravel()
                for _, rows, columns in blocks
            ]
            entries, slots = np.unique(np.concatenate([*keys, [self.size**2]]), return_inverse=True)
            starts = np.searchsorted(entries, self.size * np.arange(self.size + 1))
            self._patterns[name] = (
                slots[:-1],
                (entries[:-1] % self.size).astype(np.int32),
                starts.astype(np.int32),
            )
        slots, indices, starts = self._patterns[name]
        values = np.concatenate([block[0].ravel() for block in blocks])
        data = np.bincount(slots, values, len(indices) + 1)[:-1]
        matrix = sparse.csc_array((data, indices.copy(), starts.copy()), shape=(self.size,) * 2)
        matrix.eliminate_zeros()
        return matrix

    def giving(self, part: Strains, share: float) -> Array:
        """The compliance, with a little of the slack where it is rigid."""
        rigid = np.diagonal(part.compliance, axis1=-2, axis2=-1) == 0
        slack = np.where(part.forces == NOTHING, 1, share * part.slack)
        return part.compliance + (rigid * slack)[..., None] * np.eye(rigid.shape[-1])

    @cached_property
    def scale(self) -> Array:
        """Of each unknown, so that pivots can be compared."""
        scale, largest = np.ones(self.size + 2), np.zeros(self.size + 2)
        for part in self.parts:
            own = np.diagonal(part.compliance, axis1=-2, axis2=-1) + part.slack
            own = np.where(part.forces == NOTHING, np.inf, own * part.weights[..., None]) ** -0.5
            scale[part.forces] = own
            weights = (own * part.weights[..., None]).reshape(len(own), -1, 1)
            np.maximum.at(
                largest, part.columns, np.abs(weights * part.elastic(self.start).slope).max(axis=1)
            )
        count, frame = self.layout.motion_count, self.system.frame
        usual = np.sqrt(frame.axial_stiffness.max()) * frame.radii.max() ** self.layout.power
        scale[:count] = 1 / np.where(largest[:count] > 1e-8 * usual, largest[:count], usual)
        return scale[: self.size]
