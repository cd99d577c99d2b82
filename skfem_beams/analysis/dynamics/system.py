"""What forced vibrations share on one mesh: initial stress, modes and recorded quantities."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..._typing import Array
from ...arguments import finite_array
from ...assembly.loads import Loading
from ...assembly.system import System
from ...schema.types import Case
from ...solvers.eigen import Modes, lowest_of_mass
from ...structure.load_cases import Factors
from ..eigenvalues.modal import check_mass
from ..preload import preloaded
from ..resolution import resolves
from ..results.quantities import Quantity


class Vibrating:
    """A system about its rest, or about the stress of a `preload` case, with `count` modes.

    Attributes
    ----------
    solver
        Its stiffness includes the geometric stiffness of the preload.
    stress
        Of the preload, if there is one.
    notes
        The doubts about the mass.
    are_forces
        (quantity,) which of the recorded quantities are forces.
    loads, gaps
        (quantity, state), sparse. The records are loads @ state − gaps @ residual, where the
        residual is the internal and inertial forces less the applied ones.
    """

    def __init__(
        self, system: System, quantities: list[Quantity], preload: Case, count: int
    ) -> None:
        self.system = system
        self._count = count
        self.notes = check_mass(system)
        self.solver, self.stress = system.solver, None
        if preload is not None:
            stiffness = preloaded(system, system.cases.factors(preload), "the preloads exceed")
            self.solver, self.stress = stiffness.whole, stiffness.stress
        self.are_forces = np.array([quantity.is_force for quantity in quantities])
        self.orders = np.array([quantity.order for quantity in quantities])
        """(quantity,) how often each is differentiated by time."""
        self.probes = [quantity.probe(system, idle=True) for quantity in quantities]
        self.loads = sparse.csr_array(np.array([probe.load for probe in self.probes]))
        self.gaps = sparse.csr_array(np.array([probe.gap for probe in self.probes]))

    @property
    def is_resolved(self) -> bool:
        """False if the mesh may hide a mode in which the preload buckles the frame."""
        return self.stress is None or resolves(self.system, self.stress.resultants)

    def static(self, forces: Array, start: Array) -> Array:
        """(state,) in equilibrium with the `forces`, with the supports as they are in `start`."""
        self._check_held()
        return self.solver.solve(forces, start)

    def excitation(self, factors: Factors) -> tuple[Array, Array]:
        """(state,) the forces of some cases, and the static response to their settlements."""
        loading, nothing = Loading(self.system, factors), np.zeros(self.system.size)
        if not loading.displacements.any():
            return loading.forces, nothing
        return loading.forces, self.static(nothing, self.system.settled(loading.displacements))

    def quasi_static(self, states: Array) -> Array:
        """(source, quantity) the records of `states` (source, state) that only supports load."""
        return (self.loads @ states.T - self.gaps @ (self.solver.stiffness @ states.T)).T

    @property
    def left_out(self) -> float:
        """A frequency ω below those of the modes that are left out; infinite if there are none."""
        squares = self.modes.values
        return float(np.sqrt(squares[-1])) if len(squares) == self._count else np.inf

    @cached_property
    def modes(self) -> Modes:
        """The lowest ω², with their states (state, mode), which are orthonormal in the mass."""
        self._check_held()
        no_rigid = np.zeros((self.system.size, 0))
        return lowest_of_mass(self.solver, self.system.mass, self._count, self.solver, no_rigid)

    @cached_property
    def adjoints(self) -> Array:
        """(quantity, state) times any forces, the static value of each quantity under them."""
        return np.array([probe.adjoint(self.solver) for probe in self.probes])

    def of_ground(self, acceleration: ArrayLike) -> Array:
        """(state,) the forces of inertia when all supports have this `acceleration` (3,)."""
        system, gravity = self.system, -finite_array("ground", acceleration, (3,))
        # As weight, a member's inertia acts at its centre of mass in every theory.
        forces = Loading(system, {}, gravity).forces
        (nodes, masses), moved = system.node_masses, system.rigid(np.pad(gravity, (0, 3)))
        rows = system.node_rows[nodes]
        np.add.at(forces, rows, np.matvec(masses, moved[rows]))
        for site, mass in system.supports.masses_on_sections:
            forces += site.local(mass[:, :3] @ gravity) @ system.at_site(site)
        if system.supports.forms.of("mass"):
            forces += system.added_mass @ moved
        return forces

    def with_ground(self, acceleration: ArrayLike) -> Array:
        """(quantity,) what an `acceleration` (3,) of all supports adds to the recorded ones."""
        moved = self.system.rigid(np.pad(finite_array("ground", acceleration, (3,)), (0, 3)))
        return (self.orders == 2) * (self.loads @ moved)

    def _check_held(self) -> None:
        if (motion := self.solver.free_motion) is not None:
            raise self.system.mechanism(self.solver.transformation @ motion)
