"""The unit-load method of Mohr and Maxwell: what makes a point move.

See Guerra Fontana, section 9.12.
"""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ... import _lazy
from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.loads import Loading
from ...assembly.system import System
from ...errors import InputError
from ...fields import N
from ...model import Model
from ...schema.analyses import Dof
from ...schema.types import Case, NodeName
from ...theory.deformable import FREE
from ..equilibrium import Equilibrium
from ..refinement import refine, state_under
from ..registry import analysis
from ..results.base import ByName, Record, Result
from ..results.quantities import Quantity
from ..results.strain_energy import Strained, by_action, by_member, spring_work

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ContributionsResult(Result):
    """One displacement, split by member and by action.

    Every part has the unit of the displacement: a length, or radians for a rotation.
    """

    type = "contributions"
    keys = ("total", "members", "springs", "temperature", "lack_of_fit", "settlement")

    label: str
    """Of the displacement, such as "B.uz"."""
    total: float
    """The displacement, which all the other parts add up to."""
    members: ByName[Record]
    """For each member, the parts of N, V, T, My, Mz and B. T has both kinds of torque.

    With deformable members, `deformation` has what their resultants leave out.
    """
    springs: float
    """The part of the springs at supports and at releases, and of foundations."""
    temperature: float
    """The part of the thermal strains."""
    lack_of_fit: float
    """The part of the members that were made too long or too short."""
    settlement: float
    """The part of the prescribed displacements of supports."""

    @property
    def curves(self) -> list[str]:
        """The picture that `plot` draws by default."""
        return ["members"]

    def plot(self, show: str = "members", **options: Any) -> "Figure":
        """Draw the structure, with each member coloured by its part.

        Parameters
        ----------
        show
            "members" for all actions together, or one of "N", "V", "T", "My", "Mz" and "B".
        **options
            As for a diagram of a static result.

        Returns
        -------
        matplotlib.figure.Figure
            The undeformed frame.
        """
        return _lazy.frames.plot_contributions(self, show, **options)


class Split(NamedTuple):
    """The terms of the unit-load theorem on one mesh."""

    real: Equilibrium
    """Under the loads."""
    virtual: Array
    """(state,) under the unit load."""
    total: float
    members: Array
    """(member, action)."""
    others: Array
    """(4,) the parts of springs, temperature, lack of fit and settlement."""


@analysis
def contributions(
    model: Model,
    case: Case = None,
    *,
    node: NodeName,
    dof: Dof,
    relative_to: NodeName | None = None,
) -> ContributionsResult:
    """A displacement split by member and by action, with the unit-load theorem.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.
    node
        The one that moves.
    dof
        The displacement or rotation, in global axes.
    relative_to
        A node whose motion is subtracted.

    Returns
    -------
    ContributionsResult
        Its parts add up to the displacement.

    Raises
    ------
    InputError
        If a node is unknown, or no member or support feels that motion.
    MechanismError
        If a part of the structure can move without straining.

    Examples
    --------
    A cantilever of length 2 with EI = 100 and GAz = 40, under a force of 3 at its tip:

    >>> import skfem_beams as sb
    >>> material = sb.Material(E=100, nu=0.25)
    >>> section = sb.Section.from_constants(material, A=2, Iy=1, Iz=1, J=1, Ay=1, Az=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"node": "B", "force": [0, 0, 3]}],
    ... )
    >>> parts = sb.contributions(model, node="B", dof="uz").members["beam"]
    >>> round(parts.My, 6), round(parts.V, 6)  # P L³ / 3EI and P L / GAz
    (0.08, 0.15)
    """
    quantity = displacement(model, node, dof, relative_to)
    solve = partial(split, case, quantity)
    parts, common = refine(
        model, "contributions", solve, change_of_split, exact=True, state=state_under(model, case)
    )
    springs, temperature, lack_of_fit, settlement = (parts.others + 0.0).tolist()
    return ContributionsResult(
        **common,
        case=case,
        label=quantity.label,
        total=parts.total,
        members=by_action(parts.real.system, parts.members),
        springs=springs,
        temperature=temperature,
        lack_of_fit=lack_of_fit,
        settlement=settlement,
    )


def displacement(
    model: Model, node: str | None, dof: str | None, relative_to: str | None
) -> Quantity:
    """The motion of a node that these keys name. A force is refused."""
    keys = {"node": node, "quantity": dof, "relative_to": relative_to}
    quantity = Quantity.read(model.frame, keys)
    if quantity.is_force:
        raise InputError(f"dof must be a displacement or a rotation, not {dof!r}")
    return quantity


def split(case: Case, quantity: Quantity, system: System) -> Split:
    """The work that the forces of a unit load do on each real deformation."""
    loading = Loading(system, system.cases.factors(case))
    real = Equilibrium(loading)
    probe = quantity.probe(system)
    virtual = probe.adjoint(system.solver)
    unit = Strained.of(system, virtual)
    members = unit.work(system, Strained.of(system, real.state, loading))

    def on_free_strain(group: ElementGroup) -> Array:
        if group.solid:
            on_free = -unit.solids[group] @ group.solid.energy.stiffness[:, -FREE:]
            return np.vecdot(on_free, loading.free_amounts(group))[..., None]
        return np.vecdot(unit.stress[group.points], loading.free_strain[group.points])[..., None]

    def on_lack_of_fit(group: ElementGroup) -> Array:
        return unit.stress[group.points, N, None] * loading.stretch[group.elements, None, None]

    temperature = lack_of_fit = settlement = 0.0
    if loading.free_strain.any():  # which holds both
        lack_of_fit = by_member(system, on_lack_of_fit).sum()
        temperature = by_member(system, on_free_strain).sum() - lack_of_fit
    if loading.displacements.any():
        reactions = system.constraint_forces(virtual, system.stiffness @ virtual - probe.load)
        settlement = float(-reactions @ loading.displacements)
    springs = spring_work(system, virtual, real.state)
    others = np.array([springs, temperature, lack_of_fit, settlement])
    return Split(real, virtual, float(probe.load @ real.state), members, others)


def change_of_split(coarse: Split, fine: Split) -> float:
    """The largest change of any part, beside the sum of the sizes of all."""
    old, new = np.append(coarse.members, coarse.others), np.append(fine.members, fine.others)
    # Where the point does not move, its parts are rounding of the work that the loads do.
    virtual_work = fine.virtual @ (fine.real.system.stiffness @ fine.virtual)
    real_work = fine.real.state @ fine.real.loading.forces
    size = np.abs(new).sum() + 1e-8 * np.sqrt(abs(virtual_work * real_work))
    return float(np.abs(old - new).max() / (size or 1))
