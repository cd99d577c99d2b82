"""Flexibility matrices, and the force method (Guerra Fontana, sections 9.10 and 9.15)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.loads import Loading
from ...assembly.system import System
from ...errors import AnalysisError, InputError
from ...model import Model
from ...numerics import frozen
from ...schema.analyses import Quantities
from ...schema.types import Case
from ...solvers.linear import Solver
from ..equilibrium import Equilibrium
from ..refinement import refine, state_under
from ..registry import analysis
from ..results.base import Result
from ..results.quantities import Quantity, cut_for, read_quantities
from ..results.strain_energy import by_member, spring_work


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlexibilityResult(Result):
    """The displacements of chosen DOFs under unit loads on them."""

    type = "flexibility"
    keys = ("labels", "matrix")
    rows: ClassVar = {"": ("labels", "matrix")}

    labels: tuple[str, ...]
    """Of the quantities, such as "B.uz", in the order of the rows."""
    matrix: Array
    """(quantity, quantity) each displacement or rotation per unit of each force or moment."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForceMethodResult(Result):
    """Chosen redundant forces, and the equations of compatibility that give them."""

    type = "force_method"
    keys = ("labels", "redundants", "flexibility", "gaps")
    rows: ClassVar = {"": ("labels", "redundants", "gaps", "flexibility")}

    labels: tuple[str, ...]
    """Of the redundants, such as "B.Fz", in the order of the rows."""
    redundants: Array
    """(redundant,) forces or moments, which solve flexibility @ redundants + gaps = 0."""
    flexibility: Array
    """(redundant, redundant) each gap of the released structure per unit of each redundant."""
    gaps: Array
    """(redundant,) the displacements or rotations that the loads cause at the releases."""


@analysis
def flexibility(model: Model, *, between: Sequence[Quantities]) -> FlexibilityResult:
    """The displacements of chosen quantities under a unit load on each.

    Parameters
    ----------
    model
        The structure. Its loads play no part.
    between
        The displacements and rotations.

    Returns
    -------
    FlexibilityResult
        Its matrix is symmetric (Maxwell).

    Raises
    ------
    InputError
        If a quantity is a force, or the structure does not have it.
    MechanismError
        If a part of the structure can move without straining.
    """
    quantities = read_quantities(model, "between", between)
    if any(quantity.is_force for quantity in quantities):
        raise InputError("a flexibility is between displacements and rotations")

    def solve(system: System) -> Array:
        probes = [quantity.probe(system) for quantity in quantities]
        unit_loads = np.array([probe.load for probe in probes])
        states = [probe.adjoint(system.sound_solver()) for probe in probes]
        return unit_loads @ np.transpose(states)

    matrix, common = refine(cut_for(model, quantities), "flexibility", solve, _change, exact=True)
    return FlexibilityResult(
        **common,
        case=None,
        labels=tuple(quantity.label for quantity in quantities),
        matrix=frozen((matrix + matrix.T) / 2),
    )


@analysis
def force_method(
    model: Model, case: Case = None, *, redundants: Sequence[Quantities]
) -> ForceMethodResult:
    """The redundants that make the complementary energy least (Menabrea's theorem).

    That energy is integrated from the member forces of the released structure.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        A case, a combination, a list of them to add, or a table of factors. By default all loads
        act together.
    redundants
        The reactions of holds, and the member forces, that are released.

    Returns
    -------
    ForceMethodResult
        With the equations of compatibility that they solve.

    Raises
    ------
    InputError
        If a redundant is neither a member force nor the reaction of a hold.
    AnalysisError
        If the released structure is a mechanism.

    Examples
    --------
    The prop of a cantilever of length 2, under a load of 4 per length:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=100, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}, {"node": "B", "hold": "uz"}],
    ...     loads=[{"member": "beam", "line_force": [0, 0, -4]}],
    ... )
    >>> result = sb.force_method(model, redundants=[{"node": "B", "quantity": "Fz"}])
    >>> result.redundants.round(6)  # 3 q L / 8
    array([3.])
    """
    quantities = read_quantities(model, "redundants", redundants)

    def solve(system: System) -> Array:
        """(redundant, redundant + 1) the flexibility, and the gaps in a last column."""
        solver = _released(system, quantities)
        loading, no_loads = Loading(system, model.cases.factors(case)), Loading(system, {})
        under_units = [
            Equilibrium(no_loads, released=(solver, -unit))
            for unit in np.eye(len(quantities), solver.size)
        ]
        under_loads = Equilibrium(loading, released=(solver, np.zeros(solver.size)))
        columns = [*under_units, under_loads]
        return np.array([[_mohr_integral(unit, real) for real in columns] for unit in under_units])

    table, common = refine(
        cut_for(model, quantities),
        "force_method",
        solve,
        _change,
        exact=True,
        state=state_under(model, case),
    )
    matrix, gaps = frozen(table[:, :-1]), frozen(table[:, -1])
    return ForceMethodResult(
        **common,
        case=case,
        labels=tuple(quantity.label for quantity in quantities),
        redundants=frozen(np.linalg.solve(matrix, -gaps)),
        flexibility=matrix,
        gaps=gaps,
    )


def _released(system: System, redundants: Sequence[Quantity]) -> Solver:
    """The solver of the structure with a gap opened at each redundant; those are its first DOFs."""
    probes = [redundant.probe(system) for redundant in redundants]
    whole = system.sound_solver()
    if any(probe.load.any() for probe in probes):
        raise InputError("a redundant is a member force, or the reaction of a hold")
    gaps = sparse.csr_array(np.transpose([probe.gap for probe in probes]))
    transformation = sparse.hstack([gaps, whole.transformation], format="csr")
    solver = Solver(transformation, system.stiffness, len(probes) + system.solver.joint_count)
    if solver.free_motion is not None:
        raise AnalysisError(
            "releasing these redundants leaves a mechanism; choose fewer, or others"
        )
    return solver


def _mohr_integral(unit: Equilibrium, real: Equilibrium) -> float:
    """The work of the forces of a `unit` redundant on a `real` deformation: the gap it opens."""
    system, loading = unit.system, real.loading
    unit_resultants, real_resultants = unit.stress.resultants, real.stress.resultants

    def density(group: ElementGroup) -> Array:
        if group.solid:
            of_unit = unit.solids[group] @ group.solid.energy.stiffness
            return np.vecdot(of_unit, group.solid.strains(real.state))[..., None]
        compliance = group.energy.compliance[group.unique_index]
        elastic_strain = np.matvec(compliance, real_resultants[group.points])
        strain = elastic_strain + loading.free_strain[group.points]
        return np.vecdot(unit_resultants[group.points], strain)[..., None]

    of_members = by_member(system, density).sum()
    of_springs = spring_work(system, unit.state, real.state)
    of_settlements = unit.constraint_forces @ loading.displacements
    return float(of_members + of_springs - of_settlements)


def _change(coarse: Array, fine: Array) -> float:
    """Of a flexibility matrix, with perhaps a column of gaps, scaled to a unit diagonal."""
    row_scales = np.sqrt(np.abs(np.diag(fine))) + 1e-300
    gaps = fine[:, len(row_scales) :] / row_scales[:, None]
    column_scales = np.append(row_scales, np.abs(gaps).max(axis=0) + 1e-300)
    return float(np.abs((coarse - fine) / row_scales[:, None] / column_scales).max())
