"""Static indeterminacy: the states of self-stress and the mechanisms of a structure."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from ..._typing import Array, Sparse
from ...assembly.system import System
from ...errors import InputError
from ...fields import RIGID
from ...model import Model
from ...numerics import scattered
from ..registry import analysis
from ..results.base import ByName, Record, Result
from ..results.modes import Mode
from ..results.quantities import FORCES

_MAX_DENSE = 6000  # rows or columns of a matrix whose singular values are all found


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndeterminacyResult(Result):
    """The states of self-stress and the mechanisms of a structure."""

    type = "indeterminacy"
    keys = ("degree", "mobility", "critical", "self_stresses", "motions")

    self_stresses: tuple[dict[str, Record], ...]
    """For each independent state, N, Vy, Vz, T, My and Mz at the end of each member, about its
    axis. A state is in equilibrium without any load, so its size is arbitrary."""
    mechanisms: tuple[Mode, ...]
    """Independent motions that strain nothing, scaled to a largest displacement of one."""

    @property
    def degree(self) -> int:
        """The degree of static indeterminacy, which is the number of `self_stresses`."""
        return len(self.self_stresses)

    @property
    def mobility(self) -> int:
        """The number of `mechanisms`."""
        return len(self.mechanisms)

    @property
    def critical(self) -> bool:
        """Whether it moves although it has, by count, enough members and supports.

        See Guerra Fontana, section 9.19.
        """
        return 0 < self.mobility <= self.degree

    @property
    def motions(self) -> list[ByName[Record]]:
        """For each of `mechanisms`, the displacements of the nodes in global axes."""
        return [mode.displacements for mode in self.mechanisms]


@analysis
def indeterminacy(model: Model) -> IndeterminacyResult:
    """The states of self-stress and the mechanisms, from geometry alone. Warping is left out.

    Parameters
    ----------
    model
        The structure. Its loads and stiffnesses play no part.

    Returns
    -------
    IndeterminacyResult
        With the degree of static indeterminacy.

    Raises
    ------
    InputError
        If a member has a support along it, or there are more than 6000 DOFs or deformations.

    Examples
    --------
    A propped cantilever in a plane:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=1, nu=0.3), A=1, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     options={"plane": "xz"},
    ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": "clamped"}, {"node": "B", "hold": "uz"}],
    ... )
    >>> sb.indeterminacy(model).degree  # 4 reactions less 3 equations of equilibrium
    1
    """
    options = {"theory": "euler", "element": "thin-walled"}
    members = [
        {key: value for key, value in member.stated().items() if key != "theory"}
        for member in model.tables.members
    ]
    plain = model.replaced(members=members, options=options, loads=[], combinations={}, masses=[])
    system = next(plain.divided(1).systems())
    frame = system.frame
    if len(system.supports.along):
        raise InputError(
            "a support along a member, or a stiffness form, makes the structure infinitely "
            "indeterminate"
        )
    deformations, to_forces = _deformations(system)
    dof_sizes = system.dofs.sizes[system.elimination.kept]
    compatibility = deformations @ system.transformation * dof_sizes
    if max(compatibility.shape) > _MAX_DENSE:
        raise InputError(f"the states of self-stress are found for up to {_MAX_DENSE} unknowns")

    # Mechanisms are the null space of compatibility; self-stresses are that of its transpose,
    # which is the matrix of equilibrium.
    left, singular_values, right = np.linalg.svd(compatibility.toarray())
    rank = int(np.sum(singular_values > 1e-9 * max(singular_values.max(initial=0), 1)))
    self_stresses = _echelon_rows(left[:, rank:])
    motions = _echelon_rows(right[rank:].T) * dof_sizes

    def end_forces(self_stress: Array) -> dict[str, Record]:
        of_elements = self_stress[: to_forces.shape[1]]  # the springs' forces come last
        table = np.round(to_forces @ of_elements, 12).reshape(-1, RIGID) + 0.0
        records = (Record(FORCES[:RIGID], row) for row in table.tolist())
        return dict(zip(frame.names, records, strict=True))

    modes = [
        Mode(system, system.transformation @ motion, "mechanism", rigid=True) for motion in motions
    ]
    return IndeterminacyResult(
        model=model,
        case=None,
        error_estimate=0.0,
        findings=(),
        unknowns=compatibility.shape[1],
        self_stresses=tuple(map(end_forces, self_stresses)),
        mechanisms=tuple(mode.scaled(1 / mode.largest()) for mode in modes),
    )


def _deformations(system: System) -> tuple[Sparse, Sparse]:
    """(deformation, state) the deformations of the elements, and then of all springs.

    The second matrix, (6 × member, deformation of an element), takes the forces that do work on
    the elements' deformations to the forces at the members' ends.
    """
    frame, mesh = system.frame, system.mesh
    to_lengths = np.repeat([1, frame.size], 3)
    in_plane = np.delete(np.arange(RIGID), frame.out_of_plane)
    deformations, to_forces = [], []
    for group in system.groups:
        member = mesh.member[group.elements]
        end_xi = mesh.node_xi[mesh.first[group.elements] + 1]
        # `mixes` (element, deformation, coordinate) acts on an element's natural coordinates.
        if group.element is None:
            mixes = np.ones((len(member), 1, 1))  # a bar can only stretch
        else:
            axes, _ = frame.lines.at(member, end_xi)
            to_global = system.fields.rotation(axes)[:, :RIGID, :RIGID]
            mixes = (to_global * to_lengths)[:, in_plane]
        rows = np.arange(mixes[..., 0].size).reshape(len(member), -1)
        coordinates = group.rows[:, RIGID:]  # the first are the element's rigid motion
        deformations.append(scattered(mixes, rows, coordinates, (rows.size, system.size)))

        ends_member = (end_xi == 1)[:, None, None]
        force_rows = RIGID * member[:, None] + np.arange(mixes.shape[2])
        shape = RIGID * len(frame.names), rows.size
        to_forces.append(scattered(mixes.mT * ends_member, force_rows, rows, shape))

    is_spring = ~system.held & (system.constraints.stiffness > 0)
    sprung_releases = system.release_rows[frame.end_springs[frame.hinges] > 0]
    deformations.append(system.constraint_motion[is_spring])
    deformations.append(sparse.eye_array(system.size, format="csr")[sprung_releases])
    if not to_forces:
        return sparse.vstack(deformations), sparse.csr_array((0, 0))
    return sparse.vstack(deformations), sparse.hstack(to_forces).tocsr()


def _echelon_rows(columns: Array) -> Array:
    """(k, n) rows that span the `columns` (n, k), each with a one where the others have zero."""
    if not columns.size:
        return np.zeros((0, len(columns)))
    _, best_first = qr(columns.T, mode="r", pivoting=True)
    pivots = np.sort(best_first[: columns.shape[1]])
    return np.linalg.solve(columns[pivots].T, columns.T)
