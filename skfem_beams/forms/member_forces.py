"""The member forces of a solution vector, by statics.

The forces on an element's ends are what its stiffness and its loads leave out of balance. Statics
carries them along it, so they are exact between the nodes, which those from the strains are not.
An element is taken in *pieces*, from one load inside it to the next.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from skfem import BilinearForm, CellBasis, DiscreteField
from skfem.assembly.form.form import Form

from .._typing import Array
from ..arguments import finite, finite_array
from ..elements import Segments
from ..elements.mesh import ON_LINE
from ..elements.properties import Points
from ..elements.proximity import near_lines
from ..errors import InputError, located
from ..fields import BEAM, MEMBER_FORCES, RIGID, TSV, TW, WARP, B
from ..numerics import gauss_rule, ranks
from ..records import Record
from ..sections import Stresses
from ..theory.energy import load_stiffness
from .along_lines import initial_stress, stiffness
from .base import BeamForm, Quadratic, basis_at, check_basis, elements_of, points_of
from .coefficients import MOTION, SIZE, STRAIN, Integrand
from .kinematics import geometric_strain, rotation, strain

Term: TypeAlias = Form | tuple[float, Form]
_UNBALANCED = 1e-6  # of the gross forces


class _PointAction(NamedTuple):
    """What a form with a location does to the beam, in local axes."""

    basis: CellBasis
    """With that one point."""
    load: Array
    """(dof,)."""
    levers: Array
    """(3, 3)."""

    @property
    def within(self) -> float:
        return float(self.basis.X[0, 0, 0])


class MemberForces:
    """The forces and stresses anywhere along the beams of a solution.

    Parameters
    ----------
    basis
        Of a beam element.
    u
        (basis.N,) the solution.
    loads
        Every form that acted between the nodes, besides `forms.stiffness`: the `LinearForm` of each
        load, and the `BilinearForm` of each foundation, spring or initial stress. A pair (factor,
        form) scales one. Loads at nodes matter only for `geometric_stiffness`, if they are off the
        axis. Without any, give an empty list.
    **parameters
        What those forms find in `w`, as in `assemble`.

    Raises
    ------
    InputError
        If the element's interior functions show that a form is missing.

    Examples
    --------
    A simple span of one element, under its line load q = 8:

    >>> from skfem import Basis, MeshLine, condense, solve
    >>> from skfem_beams import ElementLineThinWalled, Material, MemberForces, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3), A=2, Iy=1, Iz=1, J=1)
    >>> basis = Basis(MeshLine(), ElementLineThinWalled(section))
    >>> load = forms.line_load(force=(0, 0, -8))
    >>> held = basis.get_dofs().all(["ux", "uy", "uz", "rx"])
    >>> u = solve(*condense(forms.stiffness().assemble(basis), load.assemble(basis), D=held))
    >>> round(MemberForces(basis, u, load).at(0.5).My, 9)  # −q L² / 8
    -1.0
    """

    def __init__(
        self, basis: CellBasis, u: ArrayLike, loads: Term | Sequence[Term], **parameters: Any
    ) -> None:
        check_basis(basis)
        self._basis, self._u = basis, finite_array("u", u, (basis.N,))
        self._points = points_of(basis)
        self._line = np.zeros((*basis.dx.shape, SIZE))
        """(element, point, SIZE) the work per length of all forms, on motion and strains."""
        self._levers = np.zeros((*basis.dx.shape, 3, 3))
        self._at_points: list[_PointAction] = []
        for number, (factor, form) in enumerate(_terms(loads)):
            with located(f"loads[{number}]"):
                self._add(factor, form, parameters)
        self._cut_at_loads()
        self._rule = gauss_rule(max(basis.dx.shape[1], _points_of_functions(basis)) + 2)
        self._resultants = self._carried(self._start_forces())
        """(piece, point, strain) centred, at the points of the rule."""

    def at(self, x: ArrayLike, *, on: Any = None, before: bool = False) -> Record:
        """The forces in local axes. Moments are about the centroid, and T about the shear centre.

        Those of a section that is given as a 6×6 are about the axis.

        Parameters
        ----------
        x
            On a `MeshLine`, a coordinate or an array of them. In a frame, (3,) or (3, point).
        on
            The subdomain that is meant, where several lines meet.
        before
            Whether a value at a jump is the one just before it. By default it is the one after.

        Returns
        -------
        Record
            N, Vy, Vz, T, My, Mz, B, Tw and Tsv: numbers, or arrays (point,).

        Raises
        ------
        InputError
            If a point is on no line, or at a corner and `on` does not choose one line.
        """
        piece, within, shape = self._located(x, on, before)
        values = self._interpolated(piece, within[:, None])[:, 0]
        record = _named(values.reshape(*shape, -1))
        return record if shape else Record(record, map(float, record.values()))

    def along(self, within: ArrayLike = (0.0, 0.25, 0.5, 0.75, 1.0)) -> Record:
        """The forces at the same fractions of every element, for a diagram or a table.

        Parameters
        ----------
        within
            (point,) from 0 at an element's start to 1 at its end.

        Returns
        -------
        Record
            The global coordinates `x` (coordinate, element, point), and each force of `at` as
            (element, point).
        """
        within = finite_array("within", np.ravel(within), (None,))
        if within.min() < 0 or within.max() > 1:
            raise InputError("within must run from 0 to 1")
        row, fraction = np.broadcast_arrays(np.arange(self._basis.nelems)[:, None], within)
        piece, inside = self._piece_at(row.ravel(), fraction.ravel(), False)
        forces = _named(self._interpolated(piece, inside[:, None]).reshape(*row.shape, -1))
        x = self._basis.mapping.F(within[None], tind=self._basis.tind)
        return Record(("x", *forces), (x, *forces.values()))

    def stresses(
        self, x: ArrayLike, at: ArrayLike | None = None, *, on: Any = None, before: bool = False
    ) -> Stresses:
        """The stresses in one section.

        Parameters
        ----------
        x, on, before
            One point of the axis, as in `at`.
        at
            (point, 2) or (2,) in the drawing. By default, points all over the section.

        Returns
        -------
        Stresses
        """
        piece, within, shape = self._located(x, on, before)
        if np.prod(shape) != 1:
            raise InputError("stresses are those of one section; give one x")
        resultants = self._interpolated(piece, within[:, None])[0, 0]
        points = self._on_pieces(piece, within[:, None])
        member = points.properties.distinct[points.properties.index[points.line[0]]]
        return member.stresses(float(points.xi[0, 0]), np.append(resultants, np.zeros(3)), at)

    def geometric_stiffness(self) -> csr_matrix:
        """The matrix KG of these forces and of the heights of their loads.

        Returns
        -------
        scipy.sparse.csr_matrix
            On the basis. K + λ KG is singular at a buckling factor λ.
        """
        basis, resultants = self._on_rule, np.moveaxis(self._resultants, -1, 0)
        levers = load_stiffness(self._resampled(self._levers))

        def hessian(points: Points) -> Array:
            found = initial_stress(resultants, points).copy()
            found[..., :3, :3] += levers
            return found

        def of_point_load(action: _PointAction) -> csr_matrix:
            height = load_stiffness(action.levers)[None, None]
            return Quadratic(rotation, lambda _: height).assemble(action.basis)

        of_lines = Quadratic(geometric_strain, hessian).assemble(basis)
        return sum(map(of_point_load, self._at_points), of_lines)

    def _add(self, factor: float, form: Form, parameters: dict[str, Any]) -> None:
        """Take in a load, or the reaction of a bilinear form to the solution."""
        is_ours = isinstance(form, BeamForm)
        basis = form.where_it_acts(self._basis) if is_ours else self._basis
        points = points_of(basis)
        given = Form._normalize_asm_kwargs(dict(parameters), basis) if not is_ours else {}
        work = Integrand(form, points, basis.default_parameters() | given).coefficients()
        levers = form.levers(points) if is_ours else None
        if isinstance(form, BilinearForm):
            solution = _motion_and_strain(basis.interpolate(self._u), points)
            work = -np.matvec(work, solution)
            if levers is not None:
                levers = np.matvec(levers, solution[..., None, MOTION])
        levers = factor * (np.zeros_like(self._levers[:1, :1]) if levers is None else levers)
        if basis is self._basis:
            acts = form.acts_on(basis)[:, None, None] if is_ours else np.ones((1, 1, 1))
            self._line += factor * work * acts
            self._levers += levers * acts[..., None]
        else:
            self._at_points.append(_PointAction(basis, factor * work[0, 0, MOTION], levers[0, 0]))

    def _cut_at_loads(self) -> None:
        """Find the pieces, element by element, and the load that stands at the start of each."""
        count, elements = self._basis.nelems, elements_of(self._basis)
        inside = [action for action in self._at_points if 0 < action.within < 1]
        rows = [int(np.argmax(elements == action.basis.tind[0])) for action in inside]
        row = np.append(np.arange(count), np.array(rows, int))
        start = np.append(np.zeros(count), [action.within for action in inside])
        loads = np.vstack([np.zeros((count, BEAM.dof_count)), *(action.load for action in inside)])

        self._keys, piece = np.unique(row + 1j * start, return_inverse=True)  # they sort as pairs
        self._row, self._start = self._keys.real.astype(int), self._keys.imag
        """(piece,) its element among those of the basis, and where in that it starts."""
        is_last = np.diff(self._row, append=-1) != 0
        self._extent = np.where(is_last, 1, np.roll(self._start, -1)) - self._start
        self._point_loads = np.zeros((len(self._row), BEAM.dof_count))
        np.add.at(self._point_loads, piece, loads)

    def _start_forces(self) -> Array:
        """(element, dof) the force, the moment about the axis and the bimoment at each start."""
        basis, points = self._basis, self._points
        blocks, values = stiffness().blocks(basis, basis), self._u[basis.element_dofs].T
        of_loads = np.array(
            [
                np.sum(_motion_and_strain(field, points) * self._line * basis.dx[..., None], (1, 2))
                for (field,) in basis.basis
            ]
        ).T
        elements = elements_of(basis)
        for action in self._at_points:
            if 0 < action.within < 1:
                functions = np.array([field for (field,) in action.basis.basis])[..., 0, 0]
                of_loads[elements == action.basis.tind[0]] += functions @ action.load
        residual = np.matvec(blocks, values) - of_loads

        nodal = basis.elem.nodal_dofs
        # Over the root of its stiffness, the force on any function is the root of an energy.
        roots = np.sqrt(np.diagonal(blocks, axis1=1, axis2=2)).clip(1e-300)
        gross = (np.matvec(np.abs(blocks), np.abs(values)) + np.abs(of_loads)) / roots
        allowed = _UNBALANCED * np.abs(residual / roots).max() + 1e-11 * gross.max()
        if (np.abs(residual / roots)[:, 2 * nodal :] > allowed).any():
            raise InputError(
                "the solution is not in equilibrium between the nodes; give as loads every form "
                "that acted there, and hold a beam along its length by springs"
            )
        on_start = np.pad(residual[:, :nodal], ((0, 0), (0, BEAM.dof_count - nodal)))
        return -np.vecmat(on_start, BEAM.rotation(points.lines.axes[elements]))

    def _carried(self, start_forces: Array) -> Array:
        """(piece, point, strain) the elastic resultants, piece after piece of each element."""
        points, rule = points_of(self._on_rule), self._rule
        load, on_strains = np.split(self._resampled(self._line), [BEAM.dof_count], axis=-1)
        strains = _motion_and_strain(self._on_rule.interpolate(self._u), points)[..., STRAIN]
        lengths = points.lines.length[points.line] * self._extent
        # An element that runs against its x axis has the opposite face at its start.
        sign = np.sign(lengths)[:, None]
        forces = start_forces[self._row] * sign
        resultants = np.zeros_like(strains)

        rank, to_end = ranks(np.bincount(self._row)), rule.interpolation(np.ones(1))[0]
        for pieces in (np.flatnonzero(rank == number) for number in range(rank.max() + 1)):
            forces[pieces] -= (self._point_loads * sign)[pieces]
            for member, rows in points.properties.members_of(points.line[pieces]):
                piece = pieces[rows]
                energy = member.energy(points.xi[piece])
                # Statics cannot split the torque, so Saint-Venant's comes from the strains.
                saint_venant = np.sum(energy.stiffness[..., TSV, :] * strains[piece], axis=-1)
                saint_venant -= on_strains[piece, :, TSV]
                total = Segments(energy, lengths[piece], rule).resultants(
                    forces[piece, :, None], load[piece, ..., None], saint_venant[..., None]
                )[..., 0]
                resultants[piece] = total + on_strains[piece]

                at_end = to_end @ np.vecmat(total, energy.centring)
                at_end[:, TSV] += at_end[:, TW]
                goes_on = np.isin(piece + 1, np.flatnonzero(rank))
                forces[piece[goes_on] + 1] = at_end[goes_on][:, [*range(RIGID), B]]
                if not energy.warps:
                    forces[piece[goes_on] + 1, WARP] = 0
        return resultants

    @cached_property
    def _on_rule(self) -> CellBasis:
        """The basis at the points of the rule in each piece."""
        points = self._on_pieces(np.arange(len(self._row)), self._rule.points)
        lengths = np.abs(points.lines.length[points.line]) * self._extent
        weights = lengths[:, None] * self._rule.weights
        return basis_at(self._basis, points.line, points.within, weights)

    def _on_pieces(self, piece: Array, within: Array) -> Points:
        in_element = self._start[piece, None] + self._extent[piece, None] * within
        lines, properties = self._points.lines, self._points.properties
        return Points(lines, properties, self._points.line[self._row[piece]], in_element)

    def _resampled(self, values: Array) -> Array:
        """(piece, point, ...) from (element, point, ...), by the polynomial through those."""
        given = 2 * self._points.within[0] - 1
        wanted = 2 * self._on_rule.X[0] - 1
        to_series = np.linalg.inv(legendre.legvander(given, len(given) - 1))
        weights = legendre.legvander(wanted, len(given) - 1) @ to_series
        return np.einsum("spq,sq...->sp...", weights, values[self._row])

    def _interpolated(self, piece: Array, within: Array) -> Array:
        """(n, point, strain) the resultants as they are reported, `within` some pieces."""
        resultants = self._rule.interpolation(within) @ self._resultants[piece]
        points = self._on_pieces(piece, within)
        for member, rows in points.properties.members_of(points.line):
            if member.about_axis:
                to_axis = member.energy(points.xi[rows]).centring.mT
                resultants[rows] = np.matvec(to_axis, resultants[rows])
        return resultants

    def _piece_at(self, row: Array, within: Array, before: Array | bool) -> tuple[Array, Array]:
        """The piece that holds each point of an element, and the fraction of that piece."""
        nudged = (within + np.where(before, -1e-9, 1e-9)).clip(0, 1)
        piece = np.searchsorted(self._keys, row + 1j * nudged, "right") - 1
        return piece, (within - self._start[piece]) / self._extent[piece]

    def _located(self, x: ArrayLike, on: Any, before: bool) -> tuple[Array, Array, tuple[int, ...]]:
        """The piece (point,) and the fraction of it at each x, and the shape of the points."""
        mesh, lines, given = self._basis.mesh, self._points.lines, np.asarray(x, float)
        if len(mesh.p) == 1:
            given = np.multiply.outer([1, 0, 0], given)
        points = finite_array("x", given.reshape(len(np.atleast_1d(given)), -1), (3, None)).T
        reach = np.full(mesh.nelements, ON_LINE * np.abs(lines.length).max())
        row_of = np.full(mesh.nelements, -1)
        row_of[self._points.line] = np.arange(self._basis.nelems)
        near = near_lines(points, lines, reach)
        wanted = mesh.normalize_elements(True if on is None else on)
        near = near.where((row_of[near.line] >= 0) & np.isin(near.line, wanted))
        if len(missing := np.setdiff1d(np.arange(len(points)), near.point)):
            raise InputError(f"the point {points[missing[0]].tolist()} lies on no such line")

        backwards = lines.length[near.line] < 0
        ahead = np.where(backwards != before, near.xi, 1 - near.xi)
        best_first = np.argsort(-ahead, kind="stable")
        chosen = best_first[np.unique(near.point[best_first], return_index=True)[1]]
        axes = lines.at(near.line, near.xi)[0]
        if (at_corner := np.abs(axes - axes[chosen[near.point]]).max(axis=(1, 2)) > 1e-6).any():
            raise InputError(
                f"lines with different axes meet at {points[near.point[at_corner][0]].tolist()}; "
                "name the subdomain that is meant with `on`"
            )
        row, within = row_of[near.line[chosen]], near.xi[chosen]
        return *self._piece_at(row, within, backwards[chosen] != before), given.shape[1:]


def _terms(loads: Term | Sequence[Term]) -> list[tuple[float, Form]]:
    is_pair = isinstance(loads, tuple) and len(loads) == 2 and np.isscalar(loads[0])
    listed: Any = loads if isinstance(loads, list | tuple) and not is_pair else [loads]
    pairs = [term if isinstance(term, tuple) else (1.0, term) for term in listed]
    return [(finite("the factor of a load", factor), form) for factor, form in pairs]


def _motion_and_strain(field: DiscreteField, points: Points) -> Array:
    """(row, point, SIZE) with the strains centred."""
    centring = points.of_energy(lambda energy: energy.centring)
    centred = np.matvec(centring, np.moveaxis(strain(field), 0, -1))
    return np.concatenate([np.moveaxis(np.asarray(field), 0, -1), centred], axis=-1)


def _points_of_functions(basis: CellBasis) -> int:
    """How many Gauss points resolve the functions of any element."""
    return max(len(group.segments.rule.points) for group in basis.elem.functions(basis.mesh).groups)


def _named(resultants: Array) -> Record:
    """From (..., strain), with the total torque."""
    forces = dict(zip(BEAM.resultants, np.moveaxis(resultants, -1, 0), strict=True))
    forces["T"] = resultants[..., TSV] + resultants[..., TW]
    return Record(MEMBER_FORCES, (np.array(forces[name] + 0.0) for name in MEMBER_FORCES))
