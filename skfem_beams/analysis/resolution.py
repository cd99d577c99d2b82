"""Whether a mesh is fine enough to show every way in which its stress can buckle it.

Two meshes that both miss a mode agree with each other, so their change proves nothing.
"""

import numpy as np

from .._typing import Array
from ..assembly.groups import ElementGroup
from ..assembly.mesh import refinable
from ..assembly.system import System
from ..fields import MY, MZ, TSV, TW, B, N

_NEAR_LIMIT = 0.5  # the fraction of a section's torsional stiffness that its stress has used up


def resolves(system: System, resultants: Array) -> bool:
    """For the centred `resultants` (Gauss point, strain). Members with divisions are the user's."""
    return not unresolved(system, resultants).any()


def unresolved(system: System, resultants: Array, enrichment: int | None = None) -> Array:
    """(member,) those that may hide a mode; as they are, or if they had this `enrichment`."""
    frame, hides = system.frame, np.zeros(len(system.mesh.member), bool)
    high_degree = system.element.degrees[-2:][0]
    for group in system.groups:
        if group.solid or group.element is None:
            continue
        stress = resultants[group.points]
        degree = group.enrichment if enrichment is None else enrichment
        # Near its limit a section buckles in a thin layer, which only high degrees can see.
        if degree < high_degree and not frame.plane:
            hides[group.elements] = _torsion_used(group, stress) > _NEAR_LIMIT
        # On a foundation the lowest mode has many waves, and longer ones are far stiffer.
        if group.is_bedded:
            waves = _wave_number(group, stress, lateral=not frame.plane)
            # Beam theory has no waves that are shorter than the section is large.
            waves = np.minimum(waves, 1 / frame.radii[system.mesh.member[group.elements]])
            hides[group.elements] |= waves * group.segments.length[group.unique_index] > degree + 3
    return refinable(frame) & (np.bincount(system.mesh.member, hides, len(frame.names)) > 0)


def energy_of_higher_degrees(system: System, states: Array) -> Array:
    """(member,) its largest share of any of `states` (state, mode) in all but its first degrees."""
    energies = system.stiffness.diagonal()[:, None] * states**2
    energies /= np.vecdot(states.T, (system.stiffness @ states).T)
    found = np.zeros((len(system.frame.names), states.shape[1]))
    for group in system.groups:
        if (element := group.element) is not None:
            first = element.interior_names(group.energy.flexible, element.degrees[0])
            higher = group.rows[:, group.shapes.nodal_size + len(first) :]
            np.add.at(found, system.mesh.member[group.elements], energies[higher].sum(axis=1))
    return found.max(axis=1, initial=0)


def _torsion_used(group: ElementGroup, stress: Array) -> Array:
    """(element,) Wagner's term over the stiffness of the shortest waves of twist.

    `stress` is (element, point, strain).
    """
    energy = group.energy
    if energy.warps and TW not in energy.flexible:
        return np.zeros(len(stress))
    stiffness = energy.stiffness[..., TSV, TSV] + energy.stiffness[..., TW, TW]
    wagner = np.sum(energy.wagner[group.unique_index] * stress, axis=-1)
    return np.max(-wagner / stiffness[group.unique_index], axis=1)


def _wave_number(group: ElementGroup, stress: Array, *, lateral: bool) -> Array:
    """(element,) a bound on the k of any wave sin kx that its `stress` can sustain."""
    rigidity = np.diagonal(group.energy.stiffness, axis1=-2, axis2=-1)[group.unique_index]
    bending = np.minimum(rigidity[..., MY], rigidity[..., MZ])
    of_thrust = np.maximum(-stress[..., N], 0) / bending  # Euler's P = EI k²
    # Lateral buckling, M² = EI k² (GJ + ECw k²), is a quadratic in k².
    load = (stress[..., MY] ** 2 / rigidity[..., MZ]) + (stress[..., MZ] ** 2 / rigidity[..., MY])
    torsion, warping = rigidity[..., TSV], rigidity[..., B]
    of_moment = 2 * load / (torsion + np.sqrt(torsion**2 + 4 * warping * load))
    return np.sqrt(of_thrust + lateral * of_moment).max(axis=1)
