"""The natural frequencies of a spinning structure, against its speed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _lazy
from ..._typing import Array
from ...arguments import finite_array
from ...assembly.loads import Loading
from ...assembly.system import System
from ...doubts import Doubt
from ...errors import AnalysisError, InputError
from ...model import Model
from ...numerics import frozen
from ...rods.vibration import Vibrations, vibrations
from ...schema.analyses import AngularSpeeds
from ...schema.readable import Readable
from ...schema.types import Case, FromOne
from ...solvers.eigen import lowest_of_mass
from ...words import unknown
from ..eigenvalues.modal import check_mass
from ..refinement import change_of_values, refine
from ..registry import analysis
from ..results.base import Result
from ..results.modes import Mode, mode_count
from .control import Control, check_rods, on_nodes, traced

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SPARE = 3  # modes beyond those asked for, which may cross them
_SPEEDS = 7


class _Solution(NamedTuple):
    """The diagram on one mesh."""

    roots: Array
    """(speed, mode) the s of small motions exp(st)."""
    kinds: list[str]
    unknowns: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CampbellResult(Result):
    """The frequencies in the turning axes. A column is one mode, also where curves cross."""

    type = "campbell"
    keys = ("speeds", "rpm", "frequencies", "kinds")
    rows: ClassVar = {"speed": ("speeds", "rpm", "frequencies"), "mode": ("kinds",)}

    speeds: Array
    """(speed,) ascending, in radians per unit of time."""
    frequencies: Array
    """(speed, mode) in cycles per unit of time. A motion that only grows has a negative one."""
    kinds: list[str]
    """Each mode at rest in words, such as "flap"."""

    @property
    def rpm(self) -> Array:
        """(speed,) the `speeds` in revolutions per minute. Without declared units, time is in s."""
        return frozen(self.speeds * 30 / np.pi * Readable(self.model.units).factor("frequency"))

    @property
    def curves(self) -> list[str]:
        """The pictures that `plot` can draw."""
        return ["diagram"]

    def plot(self, show: str = "diagram", **options: Any) -> "Figure":
        """Draw the Campbell diagram.

        Parameters
        ----------
        show
            "diagram", the only picture.
        **options
            `orders`, the multiples of the speed to draw as rays (default 1, 3, 6 and 9), and `ax`,
            the matplotlib axes to draw in.

        Returns
        -------
        matplotlib.figure.Figure
            The picture.
        """
        if show != "diagram":
            raise unknown("picture", show, self.curves)
        return _lazy.blades.plot_campbell(self, **options)


@analysis
def campbell(
    model: Model,
    case: Case = None,
    *,
    speeds: AngularSpeeds | None = None,
    modes: FromOne = 6,
    constant: Case = None,
) -> CampbellResult:
    """The natural frequencies against the speed of rotation, with the Coriolis forces.

    Parameters
    ----------
    model
        The structure, with a load `spin` that gives the axis.
    case
        The case of the spin; default all loads. Any other load in it grows with the square of the
        speed, as thrust does.
    speeds
        In radians per unit of time. The default is seven, from rest to the speed of the spin.
    modes
        How many. They are the lowest at rest.
    constant
        A case that acts at every speed.

    Returns
    -------
    CampbellResult
        With a frequency for each speed and mode.

    Raises
    ------
    InputError
        If the case has no spin, or the structure no mass.
    AnalysisError
        If there is no steady state at one of the speeds.

    Examples
    --------
    A cantilever with EI = ρA = L = 1, for which Wright and others give ω = 3.516 and 4.797:

    >>> import math
    >>> import skfem_beams as sb
    >>> material = sb.Material(E=1e6, nu=0.3, rho=1)
    >>> section = sb.Section.from_constants(material, A=1, Iy=1e-6, Iz=1e-4, J=1e-4)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"spin": {"speed": 3, "axis": [0, 0, 1]}}],
    ... )
    >>> (2 * math.pi * sb.campbell(model, speeds=[0, 3], modes=1).frequencies[:, 0]).round(3)
    array([3.516, 4.797])
    """
    count = mode_count("modes", modes, model)
    check_rods(model, "a Campbell diagram")
    notes: list[Doubt] = []  # of the last mesh
    scaled, held = model.cases.scaled_and_held(case, constant)
    spin = Loading(next(model.systems()), scaled, finite=True).spin
    if spin is None or spin.squared <= 0:
        raise InputError("give a load such as spin = {speed = 1.2, axis = [1, 0, 0]} in its case")
    rated = np.sqrt(spin.squared)
    wanted = _speeds(np.linspace(0, rated, _SPEEDS) if speeds is None else speeds)

    def solve(system: System) -> _Solution:
        notes[:] = check_mass(system)
        fixed, growing = Loading(system, held, finite=True), Loading(system, scaled, finite=True)
        plan = Control((wanted[wanted > 0] / rated) ** 2, through_limits=False)
        path, failure = traced(fixed, growing, plan, None)
        if failure:
            reached = rated * np.sqrt(abs(path.points[-1].state.factor))
            raise AnalysisError(f"{failure} at a speed of {reached:.6g}; give lower speeds")
        solver, no_rigid = system.sound_solver(), np.zeros((system.size, 0))
        at_rest = lowest_of_mass(solver, system.mass, count, solver, no_rigid).states.T
        shapes = np.array([on_nodes(path.structure.nodes, state) for state in at_rest])
        roots = []
        for point in [path.points[0], *(own for own in path.points if own.kind == "target")]:
            found = _followed(shapes, vibrations(path.structure, point.state, count + _SPARE))
            roots.append(found.roots)
            shapes = found.shapes
        kinds = [Mode(system, state, "").kind for state in at_rest]
        return _Solution(np.array(roots[-len(wanted) :]), kinds, path.structure.size)

    def change(coarse: _Solution, fine: _Solution) -> float:
        return change_of_values(*(np.sort(np.abs(own.roots)).ravel() for own in (coarse, fine)))

    (roots, kinds, _), common = refine(
        model, "campbell", solve, change, unknowns=lambda solution: solution.unknowns
    )
    if len(kinds) < count:
        remark = f"only {len(kinds)} of the {count} modes exist"
        notes.append(Doubt.of("missing-modes", "campbell", remark))
    if (grows := (roots.real > 1e-5 * np.abs(roots)).any(axis=1)).any():
        remark = f"a small vibration grows at a speed of {wanted[grows][0]:.6g}"
        notes.append(Doubt.of("flutter", "campbell", remark))
    common["findings"] += tuple(notes)
    frequencies = frozen(Vibrations.frequencies_of(roots))
    return CampbellResult(
        **common, case=case, speeds=frozen(wanted), frequencies=frequencies, kinds=kinds
    )


def _speeds(given: ArrayLike) -> Array:
    speeds = np.unique(finite_array("speeds", np.atleast_1d(given), (None,)))
    if not len(speeds) or speeds[0] < 0 or speeds[-1] == 0:
        raise InputError("speeds must not be negative, and one must be above zero")
    return speeds


def _followed(shapes: Array, found: Vibrations) -> Vibrations:
    """Of those `found`, the one that is most like each of the `shapes` (mode, node, dof)."""
    from scipy.optimize import linear_sum_assignment  # slow to load, and seldom needed

    if len(found.roots) < len(shapes):
        raise AnalysisError("some modes vanish as the speed rises; ask for fewer")
    # The modal assurance criterion of Allemang and Brown, weighted with the mass.
    momenta = np.matvec(found.masses, found.shapes)
    overlaps = np.abs(np.einsum("mnd,knd->mk", shapes.conj(), momenta)) ** 2
    norms = np.einsum("knd,knd->k", found.shapes.conj(), momenta).real
    own = np.einsum("mnd,mnd->m", shapes.conj(), np.matvec(found.masses, shapes)).real
    _, chosen = linear_sum_assignment(overlaps / np.outer(own, norms), maximize=True)
    return found._replace(roots=found.roots[chosen], shapes=found.shapes[chosen])
