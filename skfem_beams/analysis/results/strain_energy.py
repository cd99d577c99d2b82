"""Internal work, split by member and by action."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.loads import Loading
from ...assembly.system import System
from ...fields import BEAM
from .base import ByName, Record

ACTIONS = ("N", "V", "T", "My", "Mz", "B")
OF_STRAINS = np.eye(6)[[0, 1, 1, 2, 3, 4, 5, 2]]
"""(strain, action) one where a beam's strain counts in an action."""


class Strained(NamedTuple):
    """Elastic strains and their resultants at all Gauss points.

    In a deformable member they are those of a beam with the same resultants.
    """

    strain: Array
    """(Gauss point, strain), centred."""
    stress: Array
    """(Gauss point, strain) the resultants."""
    solids: Mapping[ElementGroup, Array]
    """The generalised strain (element, point, e) in each group of deformable members."""

    @classmethod
    def of(cls, system: System, state: Array, loading: Loading | None = None) -> "Strained":
        """Of a state, less the free strains of a `loading`."""
        strain, stress = np.zeros((2, system.point_count, system.fields.strain_count))
        solids = {}
        for group in system.groups:
            if group.solid:
                amounts = loading.free_amounts(group) if loading else None
                solids[group] = group.solid.strains(state, amounts)
                stress[group.points] = resultants = group.solid.resultants(solids[group])
                strain[group.points] = resultants @ group.energy.compliance[0, 0]
                continue
            resultants = group.energy.stiffness @ group.shapes.strain
            group.within(strain)[:] = group.values(group.shapes.strain, state)
            group.within(stress)[:] = group.values(resultants, state)
            if loading and (free := loading.free_strain[group.points]).any():
                strain[group.points] -= free
                stress[group.points] -= np.matvec(group.energy.stiffness[group.unique_index], free)
            if system.slack.any():
                slack = group.points[system.slack[system.mesh.member[group.elements]]]
                strain[slack] = stress[slack] = 0
        return cls(strain, stress, solids)

    def work(self, system: System, other: "Strained") -> Array:
        """(member, action) its work on `other`. Two actions that couple have half of that each.

        With deformable members there is a last column, for all that their resultants do not do.
        """
        products = (self.stress * other.strain + other.stress * self.strain) / 2
        of_beam = products[:, : BEAM.strain_count]
        table = by_member(system, lambda group: of_beam[group.points]) @ OF_STRAINS
        if not self.solids:
            return table

        def beyond_beam(group: ElementGroup) -> Array:
            if group.solid is None:
                return np.zeros((*group.points.shape, 1))
            whole = np.vecdot(
                self.solids[group] @ group.solid.energy.stiffness, other.solids[group]
            )
            return (whole - of_beam[group.points].sum(axis=-1))[..., None]

        return np.hstack([table, by_member(system, beyond_beam)])


def by_member(system: System, density: Callable[[ElementGroup], Array]) -> Array:
    """(member, component) the integrals of a field (element, point, component) of each group."""
    integrals = [
        (group.segments.weights[group.unique_index, None] @ density(group))[:, 0]
        for group in system.groups
    ]
    components = integrals[0].shape[1] if integrals else system.fields.strain_count
    totals = np.zeros((len(system.frame.names), components))
    for group, of_elements in zip(system.groups, integrals, strict=True):
        np.add.at(totals, system.mesh.member[group.elements], of_elements)
    return totals


def spring_work(system: System, first: Array, second: Array) -> float:
    """Of one state on another, in the springs at supports and releases, and in foundations."""
    past_elements = slice(system.node_rows[0, 0], None)
    total = first[past_elements] @ (system.stiffness @ second)[past_elements]
    for group in system.groups:
        if group.solid:
            total += group.solid.spring_work(first, second)
        if np.ndim(group.foundation):
            foundation = np.asarray(group.foundation)[group.unique_index]
            total += np.sum(first[group.rows] * np.matvec(foundation, second[group.rows]))
    return float(total)


def by_action(system: System, table: Array) -> ByName[Record]:
    """A table (member, action) as results give it, by names."""
    names = (*ACTIONS, "deformation")[: table.shape[1]]

    def of_member(member: int) -> Record:
        return Record(names, (table[member] + 0.0).tolist())

    return ByName("member", system.frame.numbers, of_member)
