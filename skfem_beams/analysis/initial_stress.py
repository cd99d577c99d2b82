"""The stress of a loaded frame, and the geometric stiffness that comes of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.batches import Batch
from ..model.system import System
from ..numerics import Array, apply, skew
from ..theory import load_stiffness


@dataclass(frozen=True, eq=False)
class InitialStress:
    system: System
    resultants: Array
    """(Gauss point, 8), centred."""
    line_levers: Array
    """(Gauss point, 3, 3) of all loads and reactions that act off the axis."""
    point_levers: Array
    """(place, 3, 3) likewise, with the forces that rigid offsets carry."""
    hinge_forces: Array
    """(hinge, 7) on each member end that has a release."""
    stretch: bool = True
    """See `Energy.initial_stress`."""

    def matrix(self) -> Any:
        """The geometric stiffness on the state."""
        system, unknowns = self.system, self.system.unknowns
        stations = unknowns.place_of(system.division.end_stations[unknowns.hinges])
        hinge_rows = np.hstack([system.place_rows[stations], unknowns.slip_rows])
        return (
            system.on_elements(map(self._of_batch, system.batches))
            + system.on_rows(load_stiffness(self.point_levers), system.place_rows[:, 3:6])
            + system.on_rows(self._of_hinges(), hinge_rows)
        )

    def forces(self, batch: Batch, state: Array) -> Array:
        """(element, point, 9) second-order forces on the rotation and on the strains."""
        turning = batch.values(batch.shapes.turning, state)
        return batch.by_element(lambda kind, part: apply(self._hessian(batch, part), turning[part]))

    def _hessian(self, batch: Batch, part: slice) -> Array:
        points, energy = batch.points[part], batch.energy[batch.kind[part]]
        hessian = energy.initial_stress(self.resultants[points], stretch=self.stretch)
        hessian[..., :3, :3] += load_stiffness(self.line_levers[points])
        return hessian

    def _of_batch(self, batch: Batch) -> Array:
        turning = batch.shapes.turning

        def blocks(kind: Array, part: slice) -> Array:
            functions = turning[kind]
            return batch.segments[kind].product(functions, self._hessian(batch, part), functions)

        return batch.by_element(blocks)

    def _of_hinges(self) -> Array:
        """A hinge turns with its joint, whose rotation is the end's θ less the slip σ.

        The energy is ½ m·(θ × σ) + F·((θ − σ) × s), where s is the slip along the axes.
        """
        force, moment = skew(self.hinge_forces[:, :3]), skew(self.hinge_forces[:, 3:6])
        half = np.zeros((len(force), 14, 14))
        half[:, 3:6, 10:13], half[:, 3:6, 7:10], half[:, 10:13, 7:10] = -moment / 2, -force, force
        return half + half.mT
