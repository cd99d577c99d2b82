"""The displacements and the stresses inside a deformable member."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._typing import Array
from ...arguments import finite_array
from ...assembly.loads import Loading
from ...assembly.solids import SolidElements
from ...assembly.system import System
from ...sections import Stresses
from ...theory.deformable import FREE, SolidEnergy


@dataclass(frozen=True, eq=False)
class SolidMember:
    """One member in one state. The `loading` gives its temperature and its lack of fit."""

    system: System
    member: int
    state: Array
    loading: Loading | None = None

    @property
    def energy(self) -> SolidEnergy:
        """Of its section."""
        return self._elements.energy

    def stations(self, per_element: int) -> Array:
        """(station,) xi from 0 to 1, evenly in each element, so that they show every buckle."""
        mesh = self.system.mesh
        within = np.linspace(0, 1, per_element, endpoint=False)
        return np.append(mesh.xi(np.flatnonzero(mesh.member == self.member), within), 1.0)

    def amplitudes(self, xi: Array) -> Array:
        """(station, field) of the section's shapes."""
        return self._at(xi, False, rigid=True)[:, : self.energy.field_count]

    def deformation(self, xi: Array) -> Array:
        """(station,) the root mean square of the displacement that a beam cannot have."""
        return np.linalg.norm(self.amplitudes(xi)[:, self.energy.modes.beam_count :], axis=1)

    def displacements(self, xi: Array) -> Array:
        """(station, point, 3) in local axes, at the `samples` of the section."""
        return np.matvec(self.energy.samples[0].shapes, self.amplitudes(xi)[:, None])

    def strains(self, xi: Array, before: Array | bool = False) -> Array:
        """(station, e) the generalised strain."""
        free = np.zeros((len(xi), FREE))
        if self.loading is not None:
            free = self.loading.free_amounts_at(*self._located(xi, before))
        return np.hstack([self._at(xi, before, rigid=False), free])

    def stresses(self, xi: float, before: bool = False, at: ArrayLike | None = None) -> Stresses:
        """In one section: all over it, or `at` points of its drawing."""
        points = None if at is None else finite_array("at", np.atleast_2d(at), (None, 2))
        return self.energy.stresses(self.strains(np.array([xi]), before)[0], points)

    @property
    def _elements(self) -> SolidElements:
        first = self.system.mesh.element(np.array(self.member), np.zeros(()))
        solid = self.system.group_of(first)[0].solid
        assert solid is not None
        return solid

    def _located(self, xi: Array, before: Array | bool) -> tuple[Array, Array]:
        """(station,) the elements, and the fractions of them."""
        mesh = self.system.mesh
        element = mesh.element(np.full(len(xi), self.member), xi, before)
        return element, (xi - mesh.start[element]) / mesh.extent[element]

    def _at(self, xi: Array, before: Array | bool, *, rigid: bool) -> Array:
        element, within = self._located(xi, before)
        group, _ = self.system.group_of(element[0])
        index = np.searchsorted(group.elements, element)
        return self._elements.amplitudes_at(self.state, index, within, rigid=rigid)


def solid_members(
    system: System, state: Array, loading: Loading | None = None
) -> list[SolidMember]:
    """All the deformable members."""
    members = np.flatnonzero(system.frame.deformable).tolist()
    return [SolidMember(system, member, state, loading) for member in members]
