"""How an element reaches its answer: on which meshes, and when to stop.

A model chooses its `Strategy` once, from its element. Analyses ask that, and never the element.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from .._typing import Array, Sparse
from ..doubts import Doubt
from ..elements import ElementBeam
from ..limits import LIMITS
from ..progress import progress
from ..solvers.eigen import Modes
from ..solvers.linear import Solver
from ..structure.frame import Frame
from ..structure.load_cases import Cases
from ..theory.deformable import SolidEnergy
from .mesh import MemberMesh, mesh_at_loads, refinable, with_boundary_layers, with_short_pieces

if TYPE_CHECKING:
    from .geometric_stiffness import InitialStress
    from .groups import ElementGroup
    from .system import System

T = TypeVar("T")
ROUNDING = 1e-13
"""The least relative error that an estimate claims."""
_PATIENCE = 7  # levels after which refinement goes on only while it pays
_WORTHWHILE = 0.35  # it pays if a change is below this fraction of the one before
_GLOBAL_LEVELS = 3  # on which all members are refined, so that none can hide a mode of its own
_LARGE = 60  # members
_RADIANS_PER_ELEMENT = 2.0
_SLOWEST = 0.9  # the fraction at which changes that do not fall are taken to, so that they add up


class Systems(Protocol):
    """Ever finer systems of one model, as `Model.systems` gives them."""

    def __call__(self, *, everywhere: bool = False, only: Array | None = None) -> Iterator[System]:
        """Start from the coarsest."""
        ...


@dataclass(frozen=True)
class Problem(Generic[T]):
    """What an analysis asks to have solved.

    Attributes
    ----------
    name
        Of the analysis, for messages.
    solve
        Gives the solution on one system.
    change
        The relative difference of a coarse and a fine solution; infinite if the first is
        incomplete.
    rtol
        The change that is small enough.
    exact
        Whether functions that solve a member's equations would make this analysis exact.
    needs
        (member,) the relative error of a solution if that member had its first degree again.
    """

    name: str
    solve: Callable[[System], T]
    change: Callable[[T, T], float]
    rtol: float
    exact: bool
    needs: Callable[[T], Array] | None = None


class Converged(NamedTuple, Generic[T]):
    """The finest solution, with its relative error; infinite if that is not known."""

    solution: T
    system: System
    error: float
    doubts: tuple[Doubt, ...]


class Harmonic(NamedTuple):
    """The equations of a steady vibration."""

    transformation: Sparse
    """From the DOFs that it is solved for to the state."""
    matrix: Callable[[complex, complex], Sparse]
    """On the state, for the factors on the mass and on the elastic stiffness."""


@dataclass(frozen=True)
class Strategy:
    """That of polynomial elements: raise the degree, then halve, until nothing changes."""

    element: type[ElementBeam]
    from_strains: ClassVar[tuple[int, ...]] = ()
    """The resultants of first-order statics that come from the strains, not from equilibrium."""

    def may_cut(self, frame: Frame) -> Array:
        """(member,) those that it cuts where it sees fit."""
        return refinable(frame)

    def solid_energy(self, member: int, level: int) -> SolidEnergy:
        """That of a deformable member, at a level of refinement."""
        raise NotImplementedError

    def initial_mesh(
        self, cases: Cases, rtol: float, more: tuple[Array, Array] | None = None
    ) -> MemberMesh:
        """The coarsest mesh, also cut at `more`, which is (member, xi)."""
        refined = self.may_cut(cases.frame)
        mesh = with_boundary_layers(mesh_at_loads(cases, more), cases, rtol, refined)
        # A foundation of the user's has no known boundary layer, so its waves get elements.
        per_length = cases.supports.forms.wave_numbers / _RADIANS_PER_ELEMENT
        return with_short_pieces(mesh, cases.frame, refined, per_length)

    def meshes(
        self,
        frame: Frame,
        initial: MemberMesh,
        *,
        everywhere: bool = False,
        only: Array | None = None,
    ) -> Iterator[tuple[MemberMesh, Array]]:
        """Ever finer meshes, each with the enrichment of every member, up to `LIMITS.unknowns`."""
        refined = ~frame.truss if everywhere else refinable(frame)
        least_enrichment, degrees = self._enrichments(frame, refined)
        if only is not None:
            least_enrichment = np.maximum(least_enrichment, refined * degrees[0])
            refined = refined & only
        mesh = initial
        for level in count():
            if level >= len(degrees):
                mesh = mesh.split(1 + refined[mesh.member])
            enrichment = np.maximum(
                least_enrichment, refined * degrees[min(level, len(degrees) - 1)]
            )
            size = frame.fields.dof_count * int(np.sum(1 + enrichment[mesh.member]))
            if level and size > LIMITS.unknowns:
                return
            LIMITS.check("unknowns", size, "the model")
            yield mesh, enrichment
            if not refined.any():
                return

    def converge(self, problem: Problem[T], systems: Systems) -> Converged[T]:
        """Errors fall so fast with the degree that the last change bounds the error left."""
        solutions: list[T] = []
        changes, error, left_out = [np.inf], np.inf, 0.0

        def levels() -> Iterator[System]:
            nonlocal left_out
            yield from islice(everywhere := systems(), _GLOBAL_LEVELS)
            if not (problem.needs and is_large(system.frame) and len(changes) == _GLOBAL_LEVELS):
                yield from everywhere
                return
            only, left_out = _marked(problem.needs(solutions[-1]), problem.rtol / 10)
            yield from islice(systems(only=only), _GLOBAL_LEVELS, None)

        for level, system in enumerate(levels()):
            progress.info("%s: %d elements", problem.name, len(system.mesh.member))
            solutions = [*solutions[-1:], problem.solve(system)]
            if level:
                changes.append(problem.change(*solutions))
                before, last = changes[-2:]
                # If the changes fall slowly, those still to come add up to more than the last.
                rate = min(last / before, _SLOWEST) if 0 < before < np.inf else 0.0
                error = max(last * max(1, rate / (1 - rate)), self.least_error(level)) + left_out
                stalled = level >= _PATIENCE and last > _WORTHWHILE * before
                if error <= problem.rtol or stalled or level >= 2 * _PATIENCE:
                    break
        return Converged(solutions[-1], system, *_judged(problem, system.frame, error))

    def least_error(self, level: int) -> float:
        """What the error may be even if the results have not changed since the level before."""
        return ROUNDING

    def frequencies(
        self, system: System, stress: InitialStress | None, found: Modes, zeros: int, wanted: int
    ) -> Modes:
        """The squares of the frequencies, from those `found` with the element's matrices.

        `zeros` rigid modes come before them, and `wanted` are asked for in all.
        """
        return found

    def buckling_factors(
        self,
        scaled: InitialStress,
        sign: int,
        fixed: InitialStress | None,
        found: Modes,
        limit: float,
    ) -> Modes:
        """The factors on `sign` times a stress, from those `found` with the element's matrices.

        `limit` is the factor at which a section loses its stiffness, where many modes lie.
        """
        return found

    def harmonic(
        self, system: System, solver: Solver, stress: InitialStress | None, exact: bool
    ) -> Harmonic:
        """About an initial `stress`, which the `solver` has in its stiffness."""

        def matrix(inertia: complex, elasticity: complex) -> Sparse:
            return solver.stiffness + (elasticity - 1) * system.stiffness - inertia * system.mass

        return Harmonic(solver.transformation, matrix)

    def check_line_supports(self, group: ElementGroup) -> None:
        """Refuse supports along the elements of a group that the element cannot take."""

    def doubts(
        self, name: str, system: System, *stresses: InitialStress | None
    ) -> tuple[Doubt, ...]:
        """What the user should know of how the analysis `name` was solved."""
        return ()

    def _enrichments(self, frame: Frame, refined: Array) -> tuple[Array, list[int]]:
        """The least enrichment of each member, and those that `refined` ones get in turn."""
        least = np.array([member.enrichment or 0 for member in frame.members], int) * ~frame.truss
        most = int(least[refined].max(initial=0))
        return least, [degree for degree in self.element.degrees if degree >= most] or [most]


def is_large(frame: Frame) -> bool:
    """Whether it pays to refine only some of its members."""
    return int(refinable(frame).sum()) >= _LARGE and not frame.deformable.any()


def _marked(needs: Array, allowed: float) -> tuple[Array, float]:
    """(member,) the fewest to refine, and the error that the rest leave, as Dörfler marks them."""
    order = np.argsort(needs)
    is_left = np.cumsum(needs[order]) <= allowed
    is_left[-1] = False
    return ~is_left[np.argsort(order)], float(needs[order[is_left]].sum())


def _judged(problem: Problem[T], frame: Frame, error: float) -> tuple[float, tuple[Doubt, ...]]:
    """The error that the last changes stand for, and what it leaves out."""
    doubts, refined = [], refinable(frame)
    divided = ~refined & ~frame.truss
    if not refined.any():
        return (np.inf if divided.any() else ROUNDING), ()
    if error > problem.rtol:
        amount = f"by {error:.1e}" if error < np.inf else "by an unknown amount"
        remark = f"refinement stopped short of rtol; the results may be off {amount}"
        doubts.append(Doubt.of("not-converged", problem.name, remark))
    if divided.any():
        remark = "the error estimate leaves out the members that have divisions"
        doubts.append(Doubt.of("partial-estimate", problem.name, remark))
    return error, tuple(doubts)
