"""Flexibility matrices, static indeterminacy, and the force method."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import AnalysisError, InputError
from ..model import Model
from ..model.cases import Case
from ..model.loading import Loading
from ..model.solver import Solver
from ..model.system import System
from ..numerics import Array, apply, frozen, scattered, turning
from .equilibrium import Equilibrium
from .modes import Mode
from .quantities import FORCES, cut_for, read_quantities
from .records import Record, Result
from .refinement import refine
from .work import by_member, spring_work

_MAX_DENSE = 6000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlexibilityResult(Result):
    """The displacements of chosen unknowns under unit loads on them."""

    type = "flexibility"
    keys = ("labels", "matrix")

    labels: tuple[str, ...]
    matrix: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndeterminacyResult(Result):
    """The states of self-stress and the mechanisms of a structure."""

    type = "indeterminacy"
    keys = ("degree", "mobility", "critical", "self_stresses", "motions")

    self_stresses: tuple[dict[str, Record], ...]
    """For each state, the forces at the end of each member, about its axis."""
    mechanisms: tuple[Mode, ...]

    @property
    def degree(self) -> int:
        return len(self.self_stresses)

    @property
    def mobility(self) -> int:
        return len(self.mechanisms)

    @property
    def critical(self) -> bool:
        """Whether it moves although it has, by count, enough members and supports."""
        return 0 < self.mobility <= self.degree

    @property
    def motions(self) -> list[Any]:
        return [mode.displacements for mode in self.mechanisms]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForceMethodResult(Result):
    """A static result that was found from chosen redundant forces."""

    type = "force_method"
    keys = ("labels", "redundants", "flexibility", "gaps")

    labels: tuple[str, ...]
    redundants: Array
    flexibility: Array
    gaps: Array
    """Of the released structure under the loads: flexibility @ redundants + gaps = 0."""


def flexibility(model: Model, *, between: Any) -> FlexibilityResult:
    """The displacements of chosen quantities under a unit load on each."""
    quantities = read_quantities(model, "between", between)
    if any(own.is_force for own in quantities):
        raise InputError("a flexibility is between displacements and rotations")

    def solve(system: System) -> Array:
        probes = [own.probe(system) for own in quantities]
        states = [probe.adjoint(system.sound_solver()) for probe in probes]
        return np.array([probe.load for probe in probes]) @ np.transpose(states)

    matrix, common = refine(cut_for(model, quantities), "flexibility", solve, _change, exact=True)
    labels = tuple(own.label for own in quantities)
    return FlexibilityResult(
        **common, case=None, labels=labels, matrix=frozen((matrix + matrix.T) / 2)
    )


def indeterminacy(model: Model) -> IndeterminacyResult:
    """The states of self-stress and the mechanisms, from geometry alone. Warping is left out."""
    bare = model.divided(
        1, options={"theory": "euler", "element": "thin-walled"}, loads=[], combinations={}
    )
    system = next(bare.systems())
    frame, units = system.frame, np.repeat([1, system.frame.size], 3)
    if any(len(rails) > 3 * bool(frame.plane) for rails in system.supports.rails):
        raise InputError("a support along a member makes the structure infinitely indeterminate")
    kept = np.delete(np.arange(6), frame.out_of_plane)

    # Each row is a deformation: of an element's end, of a spring at a support, or at a release.
    rows, to_forces = [], []
    for batch in system.batches:
        member = system.division.member[batch.elements]
        axes = frame.lines.at(
            member, (system.division.start + system.division.extent)[batch.elements]
        )[0]
        mixes = (
            (turning(axes)[:, :6, :6] * units)[:, kept]
            if batch.shapes.size > 7
            else np.ones((len(member), 1, 1))
        )
        numbers = np.arange(mixes[..., 0].size).reshape(len(member), -1)
        rows.append(scattered(mixes, numbers, batch.rows[:, 6:], (numbers.size, system.size)))
        at_end = (system.division.station_share[system.division.first[batch.elements] + 1] == 1)[
            :, None, None
        ]
        targets = 6 * member[:, None] + np.arange(mixes.shape[2])
        to_forces.append(
            scattered(mixes.mT * at_end, targets, numbers, (6 * len(frame.names), numbers.size))
        )
    sprung = system.slip_rows[frame.end_springs[system.frame.hinges] > 0]
    rows += [
        system.stretch[~system.held & (system.ties.stiffness > 0)],
        sparse.eye_array(system.size, format="csr")[sprung],
    ]
    matrix = sparse.vstack(rows) @ system.basis * system.unknowns.sizes[system.elimination.kept]
    if max(matrix.shape) > _MAX_DENSE:
        raise InputError(f"the states of self-stress are found for up to {_MAX_DENSE} unknowns")

    left, sizes, right = np.linalg.svd(matrix.toarray())
    rank = int(np.sum(sizes > 1e-9 * max(sizes.max(initial=0), 1)))
    forces = sparse.hstack(to_forces).tocsr() if to_forces else np.zeros((0, 0))
    states = []
    for state in _sparse_basis(left[:, rank:]):
        table = np.round(forces @ state[: forces.shape[1]], 12).reshape(-1, 6) + 0.0
        states.append(
            {
                name: Record(FORCES[:6], row.tolist())
                for name, row in zip(frame.names, table, strict=True)
            }
        )
    motions = _sparse_basis(right[rank:].T) * system.unknowns.sizes[system.elimination.kept]
    modes = [Mode(system, system.basis @ motion, "mechanism", rigid=True) for motion in motions]
    return IndeterminacyResult(
        model=model,
        case=None,
        error_estimate=0.0,
        warnings=model.warnings,
        unknowns=matrix.shape[1],
        self_stresses=tuple(states),
        mechanisms=tuple(mode.scaled(1 / mode.largest()) for mode in modes),
    )


def force_method(model: Model, case: Case = None, *, redundants: Any) -> ForceMethodResult:
    """Menabrea's theorem: the chosen reactions and member forces minimise the complementary energy.

    That energy is integrated from the member forces of the released structure.
    """
    quantities = read_quantities(model, "redundants", redundants)

    def solve(system: System) -> Array:
        probes = [own.probe(system) for own in quantities]
        basis = system.sound_solver().basis
        if any(probe.load.any() for probe in probes):
            raise InputError("a redundant is a member force, or the reaction of a hold")
        gaps = sparse.csr_array(np.transpose([probe.gap for probe in probes]))
        released = Solver(
            sparse.hstack([gaps, basis], format="csr"),
            system.stiffness,
            len(probes) + system.solver.outer,
        )
        if released.free_motion is not None:
            raise AnalysisError(
                "releasing these redundants leaves a mechanism; choose fewer, or others"
            )
        loading = Loading(system, model.cases.factors(case))
        nothing = Loading(system, {})
        units = [
            Equilibrium(nothing, released=(released, -unit))
            for unit in np.eye(len(probes), released.size)
        ]
        loaded = Equilibrium(loading, released=(released, np.zeros(released.size)))
        return np.array([[_mohr(unit, other) for other in (*units, loaded)] for unit in units])

    table, common = refine(cut_for(model, quantities), "force_method", solve, _change, exact=True)
    matrix, gaps = frozen(table[:, :-1]), frozen(table[:, -1])
    labels = tuple(own.label for own in quantities)
    values = frozen(np.linalg.solve(matrix, -gaps))
    return ForceMethodResult(
        **common, case=case, labels=labels, redundants=values, flexibility=matrix, gaps=gaps
    )


def _mohr(unit: Equilibrium, other: Equilibrium) -> float:
    system = unit.system
    virtual = unit.stress.resultants
    real = other.stress.resultants

    def density(batch: Any) -> Array:
        strain = apply(batch.energy.compliance[batch.kind], real[batch.points])
        return virtual[batch.points] * (strain + other.loading.free_strain[batch.points])

    springs = spring_work(system, unit.state, other.state)
    return float(
        by_member(system, density).sum() + springs - unit.tie_forces @ other.loading.displacements
    )


def _change(coarse: Array, fine: Array) -> float:
    """Of a flexibility matrix, with perhaps a column of gaps."""
    scale = np.sqrt(np.abs(np.diag(fine))) + 1e-300
    columns = np.append(scale, np.abs(fine[:, len(scale) :] / scale[:, None]).max(axis=0) + 1e-300)
    return float(np.abs((coarse - fine) / scale[:, None] / columns).max())


def _sparse_basis(columns: Array) -> Array:
    """Rows that span the same space, each with a one where the others have zero."""
    from scipy.linalg import qr

    if not columns.size:
        return np.zeros((0, len(columns)))
    pivots = np.sort(qr(columns.T, mode="r", pivoting=True)[1][: columns.shape[1]])
    return np.linalg.solve(columns[pivots].T, columns.T)
