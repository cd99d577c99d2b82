"""The damping that blades bring from their files, as BeamDyn defines it."""

from typing import Any

import numpy as np

from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.system import System
from ...fields import RIGID
from ...model import Model
from ..results.strain_energy import Strained, by_member


def damped_blades(model: Model) -> dict[int, Any]:
    """Each `Blade` that has damping, by the number of its member."""
    blades = enumerate(member.blade for member in model.tables.members)
    return {number: blade for number, blade in blades if blade is not None and blade.is_damped}


def viscosities(system: System, states: Array, times: Array) -> Array:
    """(mode,) φᵀ C φ of `states` (state, mode), where the damping forces are diag(μ) K ε̇.

    The `times` (member, 6) are the μ, which act on the resultants about the member's axis.
    """

    def of_state(state: Array) -> float:
        strain, stress, _ = Strained.of(system, state)

        def work(group: ElementGroup) -> Array:
            centroid, shear_centre = (
                centre[group.unique_index]
                for centre in (group.energy.centroid, group.energy.shear_centre)
            )
            of_axis = np.matvec(
                system.fields.centring(-centroid, -shear_centre), strain[group.points]
            )
            on_axis = np.vecmat(
                stress[group.points], system.fields.centring(centroid, shear_centre)
            )
            return (of_axis * on_axis)[..., :RIGID]

        return float(np.sum(times * by_member(system, work)))

    return np.array([of_state(state) for state in states.T]).clip(0)
