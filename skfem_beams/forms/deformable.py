"""Forms for a `Basis` of `ElementLineDeformable`. `SolidEnergy` holds them, for a `Model` too."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from skfem import BilinearForm, CellBasis, DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import dot, mul

from .._typing import Array
from ..arguments import finite, finite_array
from ..elements.deformable import ElementLineDeformable
from ..errors import InputError
from ..sections import Point
from ..theory.deformable import FREE, SolidEnergy

__all__ = ["geometric_stiffness", "line_load", "mass", "point_load", "stiffness"]


def stiffness() -> BilinearForm:
    """The elastic stiffness ∫∫ ε(v) : C ε(u) dA dx.

    Returns
    -------
    skfem.BilinearForm
    """
    return _Quadratic(lambda energy, _: energy.stiffness[:-FREE, :-FREE])


def mass() -> BilinearForm:
    """The mass ∫∫ ρ v · u dA dx.

    Returns
    -------
    skfem.BilinearForm
    """

    def inertia(energy: SolidEnergy, _: CellBasis) -> Array:
        energy.modes.solid.section.mass()  # refuses a section without density
        return np.pad(energy.mass, (0, energy.field_count))

    return _Quadratic(inertia)


def geometric_stiffness(u: ArrayLike) -> BilinearForm:
    """The second-order energy ∫∫ σᵢⱼ ∂ᵢv · ∂ⱼu dA dx of all six stresses of a solution.

    Parameters
    ----------
    u
        The DOFs of the basis in that solution.

    Returns
    -------
    skfem.BilinearForm
    """

    def hessian(energy: SolidEnergy, basis: CellBasis) -> Array:
        field = basis.interpolate(finite_array("u", u, (basis.N,)))
        strains = np.pad(np.moveaxis(_strain(field), 0, -1), ((0, 0), (0, 0), (0, FREE)))
        amounts, hessians = energy.stress(strains)
        return np.tensordot(amounts, hessians, 1)

    return _Quadratic(hessian)


def line_load(
    force: ArrayLike = (0, 0, 0), moment: ArrayLike = (0, 0, 0), *, at: Point | None = None
) -> LinearForm:
    """The work of a uniform force and moment per length.

    Parameters
    ----------
    force, moment
        (3,).
    at
        One of the element's `points`; by default they are spread over the section. A load at a
        point has the height of the wall around it, over which it is spread.

    Returns
    -------
    skfem.LinearForm
    """
    return _Work(force, moment, at, None)


def point_load(
    x: float,
    force: ArrayLike = (0, 0, 0),
    moment: ArrayLike = (0, 0, 0),
    *,
    at: Point | None = None,
) -> LinearForm:
    """The work of a force and a moment at a node.

    Parameters
    ----------
    x
        The coordinate of that node.
    force, moment, at
        As in `line_load`.

    Returns
    -------
    skfem.LinearForm
    """
    return _Work(force, moment, at, finite("x", x))


def _strain(u: DiscreteField) -> Array:
    """The amplitudes, and then their derivatives."""
    return np.concatenate([u, u.grad[:, 0]])


def _element(basis: CellBasis) -> ElementLineDeformable:
    if not isinstance(basis, CellBasis) or not isinstance(basis.elem, ElementLineDeformable):
        raise InputError("this form needs a Basis of ElementLineDeformable, on its cells")
    return basis.elem


class _Quadratic(BilinearForm):
    """Of a `hessian` (element, point, 2 × amplitude, 2 × amplitude), or of one for all points."""

    def __init__(self, hessian: Callable[[SolidEnergy, CellBasis], Array]) -> None:
        super().__init__(lambda u, v, w: dot(_strain(v), mul(w.hessian, _strain(u))))
        self._hessian = hessian

    def _assemble(
        self, ubasis: CellBasis, vbasis: CellBasis | None = None, **given: Any
    ) -> tuple[object, ...]:
        """An element has a million pairs of functions, so each is not taken by itself."""
        if vbasis not in (None, ubasis):
            raise InputError("this form takes one basis")
        element, size = _element(ubasis), ubasis.Nbfun
        count = element.nodal_dofs
        hessian = self._hessian(element.energy, ubasis)
        hessian = np.broadcast_to(hessian, (*ubasis.dx.shape, 2 * count, 2 * count))
        polynomials = np.array([_strain(field)[::count] for (field,) in ubasis.basis[::count]])
        along = np.einsum("kaep,lbep,ep->eklpab", polynomials, polynomials, ubasis.dx)
        across = hessian.reshape(*ubasis.dx.shape, 2, count, 2, count)
        blocks = np.einsum("eklpab,epaibj->ljkie", along, across, optimize=True)
        rows, columns = np.broadcast_arrays(ubasis.element_dofs, ubasis.element_dofs[:, None])
        return (
            np.array([rows.ravel(), columns.ravel()]),
            blocks.ravel(),
            (ubasis.N,) * 2,
            (size, size),
        )


class _Work(LinearForm):
    """Of a load along the line, or at the node `x`."""

    def __init__(
        self, force: ArrayLike, moment: ArrayLike, at: Point | None, x: float | None
    ) -> None:
        super().__init__(self._integrand)
        self._load = np.append(
            finite_array("force", force, (3,)), finite_array("moment", moment, (3,))
        )
        self._at, self._x = at, x

    def _integrand(self, v: DiscreteField, w: FormExtraParams) -> Array:
        return dot(w.load, v)

    def _assemble(self, ubasis: CellBasis, **given: Any) -> tuple[object, ...]:
        load, nodes = self._load @ _element(ubasis).motion(self._at), ubasis.mesh.p[0]
        if self._x is None:
            return super()._assemble(ubasis, load=load[:, None, None], **given)
        (node,) = np.nonzero(np.abs(nodes - self._x) <= 1e-9 * np.ptp(nodes))
        if len(node) != 1:
            raise InputError(
                f"a load on a solid needs a node of the mesh, and none is at {self._x:g}"
            )
        return ubasis.nodal_dofs[:, node].T, load, (ubasis.N,), (len(load),)
