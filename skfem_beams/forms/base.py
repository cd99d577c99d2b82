"""The two kinds of beam form, ∫ D(v) · C D(u) dx and ∫ q · v dx, and how they are assembled.

Their coefficients are functions of `Points`, so that they hold on any basis, and in a `Model`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from skfem import BilinearForm, CellBasis, DiscreteField, LinearForm, Mesh
from skfem.assembly.form.form import Form, FormExtraParams
from skfem.helpers import dot, mul

from .._typing import Array
from ..arguments import finite_array
from ..elements import ElementBeam, ElementLineDeformable
from ..elements.mesh import ON_LINE, lines_of
from ..elements.properties import Points
from ..elements.proximity import near_lines
from ..errors import InputError
from ..sections import Section
from ..words import unknown

Varying: TypeAlias = float | Array | Callable[[Array], Array]
Vector: TypeAlias = Sequence[Varying] | Array
Coefficient: TypeAlias = Callable[[Points], Array]
"""Gives (row, point, ...), or (row, 1, ...) if it is the same at all points of a row."""


@dataclass(frozen=True, eq=False)
class Location:
    """Where a form acts at one point, in place of all along the lines."""

    x: Array
    """(3,) in global axes."""
    on: Any
    """The subdomain whose section and axes are meant, or None."""

    @classmethod
    def read(cls, x: float | Sequence[float] | Array, on: Any) -> "Location":
        """From one coordinate on a `MeshLine`, or three."""
        given = finite_array("x", np.ravel(x), (None,))
        if len(given) not in (1, 3):
            raise InputError("x is one coordinate along a MeshLine, or three in a frame")
        return cls(np.pad(given, (0, 3 - len(given))), on)

    def find(self, basis: CellBasis) -> tuple[Array, Array]:
        """The elements (n,) of a basis that the point is on, and where `within` each (n, 1)."""
        mesh, lines = basis.mesh, lines_of(basis.mesh)
        reach = np.full(mesh.nelements, ON_LINE * np.abs(lines.length).max())
        near = near_lines(self.x[None], lines, reach)
        near = near.where(np.isin(near.line, elements_of(basis)))
        if self.on is not None:
            near = near.where(np.isin(near.line, _in_subdomain(mesh, self.on)))
        where = f"the point ({', '.join(f'{value:g}' for value in self.x)})"
        if not len(near.line):
            raise InputError(f"{where} lies on no line of the {self.on or 'basis'}")
        at_node = np.minimum(near.xi, 1 - near.xi) * np.abs(lines.length[near.line]) < reach[0]
        within = np.where(at_node, near.xi.round(), near.xi)
        nodes = np.where(at_node, mesh.t[within.astype(int), near.line], -1 - near.line)
        if np.ptp(nodes):
            raise InputError(f"{where} is on lines that are not joined there; choose one with `on`")
        return near.line, within[:, None]


class BeamForm(Form):
    """A form that takes a coefficient from the sections of the basis that it is assembled on.

    Parameters
    ----------
    coefficient
        At any points.
    section
        In place of the element's.
    location
        Where it acts, if not all along the lines.
    levers
        (..., 3, 3) Σ F aᵀ for the forces F of a load that act at an arm a from the axis. For a
        spring, (..., 3, 3, dof) the same per unit of each motion.
    on
        The subdomain along which it acts, if not all of them.
    """

    def __init__(
        self,
        coefficient: Coefficient,
        section: Section | None = None,
        location: Location | None = None,
        levers: Coefficient | None = None,
        on: Any = None,
    ) -> None:
        if not isinstance(section, Section | None):
            raise InputError(f"a form's first argument is a Section, or left out; not {section!r}")
        super().__init__(self.integrand)
        self._coefficient, self._levers = coefficient, levers
        self._section, self.location, self.on = section, location, on

    def integrand(self, *arguments: Any) -> Array:
        """That of scikit-fem, in which `w.coefficient` has the points last."""
        raise NotImplementedError

    def coefficient(self, points: Points) -> Array:
        """(row, point, ...), perhaps with one point."""
        return self._coefficient(self._with_section(points))

    def levers(self, points: Points) -> Array | None:
        """(row, point, ...), or None if all acts on the axis."""
        return self._levers and self._levers(self._with_section(points))

    def where_it_acts(self, basis: CellBasis) -> CellBasis:
        """The basis itself, or one with a single point of unit weight at the `location`."""
        check_basis(basis)
        if self.location is None:
            return basis
        elements, within = self.location.find(basis)
        if len(elements) > 1:  # at a node, where each line has a section and axes of its own
            self._check_same(basis_at(basis, elements, within, np.ones_like(within)))
        return basis_at(basis, elements[:1], within[:1], np.ones((1, 1)))

    def acts_on(self, basis: CellBasis) -> Array:
        """(element,) whether it acts along each of a basis."""
        return np.isin(
            elements_of(basis), _in_subdomain(basis.mesh, True if self.on is None else self.on)
        )

    def _check_same(self, basis: CellBasis) -> None:
        """Refuse a form that depends on which of the lines at a node it is put on."""
        points = points_of(basis)
        to_global = basis.elem.theory.fields.rotation(points.axes)
        local = self.coefficient(points)
        is_load = local.ndim == 3
        found = np.matvec(to_global, local) if is_load else to_global @ local @ to_global.mT
        feels = basis.elem.functions(basis.mesh).used[basis.elem.nodal_dofs - 1, basis.tind]
        differs = np.ptp(found, axis=0).max() > 1e-9 * np.abs(found).max()
        if differs or (not feels.all() and found[..., -1].any()):
            raise InputError(
                "the lines at this node differ in their axes or their sections; name the subdomain "
                "that is meant with `on`"
            )

    def _with_section(self, points: Points) -> Points:
        if self._section is None:
            return points
        properties = points.properties.with_section(self._section, points.line)
        return Points(points.lines, properties, points.line, points.within)


class Quadratic(BeamForm, BilinearForm):
    """∫ D(v) · C D(u) dx, for an `operator` D of `kinematics` and a coefficient C."""

    def __init__(
        self, operator: Callable[[DiscreteField], Array], coefficient: Coefficient, **keys: Any
    ) -> None:
        super().__init__(coefficient, **keys)
        self._operator = operator

    def integrand(self, u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
        """D(v) · C D(u)."""
        return dot(self._operator(v), mul(w.coefficient, self._operator(u)))

    def blocks(self, trial: CellBasis, test: CellBasis) -> Array:
        """(element, test function, trial function) the integrals.

        scikit-fem would evaluate the `integrand` for each pair of functions, and this takes D of
        each function once.
        """
        of_trial = self._of_functions(trial)
        of_test = of_trial if test is trial else self._of_functions(test)
        forces = self.coefficient(points_of(trial)) @ of_trial * trial.dx[..., None, None]
        count = trial.nelems
        return of_test.reshape(count, -1, test.Nbfun).mT @ forces.reshape(count, -1, trial.Nbfun)

    def _of_functions(self, basis: CellBasis) -> Array:
        """(element, point, component, function)."""
        values = np.array([self._operator(field) for (field,) in basis.basis])
        return np.ascontiguousarray(values.transpose(2, 3, 1, 0))

    def _assemble(
        self, ubasis: CellBasis, vbasis: CellBasis | None = None, **given: Any
    ) -> tuple[object, ...]:
        trial = self.where_it_acts(ubasis)
        test = trial if vbasis is None or vbasis is ubasis else self.where_it_acts(vbasis)
        data = self.blocks(trial, test).transpose(2, 1, 0)
        rows, columns = np.broadcast_arrays(test.element_dofs, trial.element_dofs[:, None])
        indices = np.array([rows.ravel(), columns.ravel()])
        return indices, data.ravel(), (test.N, trial.N), (test.Nbfun, trial.Nbfun)


class Work(BeamForm, LinearForm):
    """∫ q · v dx, for a load q on the DOFs of the axis."""

    def integrand(self, v: DiscreteField, w: FormExtraParams) -> Array:
        """Q · v."""
        return dot(w.coefficient, v) * w.get("acts", 1)

    def _assemble(self, ubasis: CellBasis, **given: Any) -> tuple[object, ...]:
        basis = self.where_it_acts(ubasis)
        given["acts"] = self.acts_on(basis)[:, None] * np.ones_like(basis.dx)
        return super()._assemble(basis, **parameters(self, points_of(basis)), **given)


def parameters(form: Form, points: Points) -> dict[str, Array]:
    """What a form finds in `w`, besides scikit-fem's own `x` and `h`."""
    if not isinstance(form, BeamForm):
        return {}
    return {"coefficient": np.moveaxis(form.coefficient(points), (0, 1), (-2, -1))}


def check_basis(basis: object) -> None:
    """Refuse what is no `Basis` of a beam element."""
    if isinstance(getattr(basis, "elem", None), ElementLineDeformable):
        raise InputError("this form is a beam's; a solid has those of `forms.deformable`")
    if not isinstance(basis, CellBasis) or not isinstance(basis.elem, ElementBeam):
        raise InputError(
            "a beam form needs a Basis of a beam element, on its cells; at a node, use point_load, "
            "point_mass or point_spring"
        )


def _in_subdomain(mesh: Mesh, subdomain: Any) -> Array:
    if isinstance(subdomain, str) and subdomain not in (mesh.subdomains or {}):
        raise unknown("subdomain", subdomain, mesh.subdomains or {})
    return mesh.normalize_elements(subdomain)


def elements_of(basis: CellBasis) -> Array:
    """(element,) the numbers of those that the basis covers."""
    return np.arange(basis.mesh.nelements) if basis.tind is None else np.asarray(basis.tind)


def points_of(basis: CellBasis) -> Points:
    """Its quadrature points."""
    functions = basis.elem.functions(basis.mesh)
    within = np.broadcast_to(basis.X[0], basis.dx.shape)
    return Points(functions.lines, functions.properties, elements_of(basis), within)


def basis_at(basis: CellBasis, elements: Array, within: Array, weights: Array) -> CellBasis:
    """The same functions at other points, `within` (n, point) some `elements` (n,).

    `weights` (n, point) are the lengths that the points stand for.
    """
    lengths = np.abs(lines_of(basis.mesh).length[elements, None])
    quadrature = within[None], weights / lengths
    return CellBasis(
        basis.mesh,
        basis.elem,
        elements=elements,
        quadrature=quadrature,
        dofs=basis.dofs,
        disable_doflocs=True,
    )


def sampled(name: str, components: Vector, count: int, points: Points) -> Array:
    """(row, point, component) the values of `count` components."""
    try:
        values = [
            np.broadcast_to(each(points.x) if callable(each) else each, points.within.shape)
            for each in components
        ]
        table = np.stack(values, axis=-1, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must be numbers, functions of x such as `lambda x: 2 * x[0]`, or values at "
            f"the quadrature points ({error})"
        ) from error
    if len(values) != count or not np.isfinite(table).all():
        raise InputError(f"{name} must have {count} finite components")
    return table


def to_local(axes: str, points: Points) -> Array:
    """(..., 3, 3) from the `axes` that a vector is given in to the section's."""
    if axes not in ("global", "local"):
        raise unknown("axes", axes, ("global", "local"))
    return np.eye(3) if axes == "local" else points.axes.mT
