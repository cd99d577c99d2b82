"""A model as the matrices, vectors and bases of a scikit-fem script."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from skfem import BilinearForm, CellBasis, Functional, LinearForm
from skfem.assembly import Form

from .._typing import Array, Sparse
from ..arguments import finite_array
from ..assembly.loads import Loading
from ..assembly.member_basis import MemberBasis
from ..assembly.system import System
from ..doubts import Doubt
from ..errors import InputError, MechanismError
from ..model import Model
from ..schema.types import Case
from .eigenvalues.modal import check_mass
from .equilibrium import Equilibrium
from .one_way import in_state
from .preload import balanced
from .refinement import Common, refine
from .results.modes import Mode
from .statics.static import StaticResult, change_of_equilibrium, doubts, static_result

Members = str | Sequence[str] | None
_OUT_OF_BALANCE = (
    "the vector does not solve K u = f, so the forces and reactions lack whatever else acted; give "
    "a stiffness or a load of your own to the model as `forms`, and use second_order for KG"
)


class AssembledSystem:
    """One mesh of a model and one load case, as `Model.assemble` gives them.

    The matrices and vectors are on the free DOFs: supports, releases and offsets are eliminated.
    They are worked out when they are first asked for.

    Attributes
    ----------
    model
        With the divisions that were asked for.
    case
        That of `f` and `KG`.
    """

    def __init__(self, system: System, case: Case, common: Common) -> None:
        self.model, self.case = common["model"], case
        self._system, self._common = system, common
        self._loading = Loading(system, self.model.cases.factors(case))
        self._settled = system.settled(self._loading.displacements)
        self._bases: dict[tuple[int, ...], MemberBasis] = {}

    @property
    def N(self) -> int:
        """The number of free DOFs."""
        return self._system.transformation.shape[1]

    @cached_property
    def K(self) -> csr_matrix:
        """The stiffness of the members, the springs and the model's `forms`."""
        return self._reduced(self._system.stiffness)

    @cached_property
    def M(self) -> csr_matrix:
        """The mass of the members, the masses and the model's `forms`."""
        check_mass(self._system)
        return self._reduced(self._system.mass)

    @cached_property
    def KG(self) -> csr_matrix:
        """The geometric stiffness of the case. K + λ KG is singular at a buckling factor λ."""
        return self._reduced(balanced(self._loading).stress.matrix())

    @cached_property
    def f(self) -> Array:
        """(N,) the loads of the case, with the forces of its temperatures and settlements."""
        system = self._system
        return system.transformation.T @ (self._loading.forces - system.stiffness @ self._settled)

    def result(self, u: ArrayLike) -> StaticResult:
        """What `static` would give, from a solution of your own.

        Parameters
        ----------
        u
            (N,) that solves K u = f. Any other vector gives its displacements, and a warning.

        Returns
        -------
        StaticResult
            With reactions, forces, stresses and pictures.
        """
        solution = Equilibrium(self._loading, state=self._state(u) + self._settled)
        common = self._common.copy()
        if solution.is_balanced:
            common["findings"] += doubts(self.model, solution, self.case)
        else:
            common["findings"] += (Doubt.of("out-of-balance", "result", _OUT_OF_BALANCE),)
            common["error_estimate"] = None
        return static_result(solution, common, self.case)

    def mode(self, u: ArrayLike, title: str = "mode") -> Mode:
        """An eigenvector, or any other motion, as a shape to read and to draw.

        Parameters
        ----------
        u
            (N,).
        title
            Names it in pictures.

        Returns
        -------
        Mode
            At the amplitude of `u`.
        """
        return Mode(self._system, self._state(u), title)

    def basis(self, members: Members = None) -> CellBasis:
        """A scikit-fem `Basis` with the functions that the model has on some members.

        Parameters
        ----------
        members
            The name of a member or a group, or a list of them; by default all.

        Returns
        -------
        skfem.CellBasis
            On a `MeshFrame`, with a subdomain for each member and a boundary for each node. Its
            members share no nodes; `values` and `assemble` join them.
        """
        return self._on(members).basis

    def values(self, u: ArrayLike, members: Members = None, *, settled: bool = True) -> Array:
        """The DOFs of `basis(members)` in a motion of the model.

        Parameters
        ----------
        u
            (N,).
        members
            As in `basis`.
        settled
            Whether the settlements of the case are added. Give False for a mode or an increment.

        Returns
        -------
        numpy.ndarray
            For `Basis.interpolate`, `Basis.plot` or a form's `w`.
        """
        return self._on(members).from_state @ (self._state(u) + settled * self._settled)

    def assemble(self, form: Form, members: Members = None, **parameters: Any) -> Any:
        """Assemble any form on some members, onto the free DOFs.

        Parameters
        ----------
        form
            A `BilinearForm`, a `LinearForm` or a `Functional`.
        members
            As in `basis`.
        **parameters
            For the form's `w`, as in scikit-fem. A solution goes in through `values`.

        Returns
        -------
        scipy.sparse.csr_matrix, numpy.ndarray or float
            A matrix acts on the free DOFs alone. Where supports settle, give a stiffness to the
            model's `forms` instead, so that `f` has its share.
        """
        if not isinstance(form, BilinearForm | LinearForm | Functional):
            raise InputError(
                f"a form is a BilinearForm, a LinearForm or a Functional, not {form!r}"
            )
        on_members = self._on(members)
        assembled = form.assemble(on_members.basis, **parameters)
        if isinstance(form, Functional):
            return assembled
        to_basis = on_members.from_state @ self._system.transformation
        if isinstance(form, LinearForm):
            return to_basis.T @ assembled
        return csr_matrix(to_basis.T @ assembled @ to_basis)

    def _on(self, members: Members) -> MemberBasis:
        frame = self.model.frame
        names = [members] if isinstance(members, str) else members
        chosen = tuple(range(len(frame.names)) if names is None else frame.chosen(names))
        if not chosen:
            raise InputError("a basis needs at least one member")
        if chosen not in self._bases:
            self._bases[chosen] = MemberBasis.of(self._system, np.array(chosen))
        return self._bases[chosen]

    def _state(self, u: ArrayLike) -> Array:
        if np.shape(u) == (self.N, 1):  # as eigensolvers give one vector
            u = np.ravel(u)
        if np.iscomplexobj(u):
            if np.abs(np.imag(u)).max() > 1e-12 * np.abs(u).max():
                raise InputError("u is complex; give its real and imaginary parts in turn")
            u = np.real(u)
        return self._system.transformation @ finite_array("u", u, (self.N,))

    def _reduced(self, matrix: Sparse) -> csr_matrix:
        transformation = self._system.transformation
        reduced = transformation.T @ (matrix @ transformation)
        return csr_matrix(reduced + reduced.T) / 2

    def __repr__(self) -> str:
        return f"<AssembledSystem of {self.N} free DOFs>"


def assembled(
    model: Model, case: Case, divisions: int | None, enrichment: int | None
) -> AssembledSystem:
    """`Model.assemble`."""
    if divisions is not None:
        model = model.divided(divisions, enrichment)
    elif enrichment is not None:
        raise InputError("enrichment goes with divisions")
    factors = model.cases.factors(case)

    def solve(system: System) -> Equilibrium:
        return Equilibrium(Loading(system, factors))

    if divisions is None:
        try:
            solution, common = refine(
                model, "static", solve, change_of_equilibrium, exact=True, state=factors
            )
            return AssembledSystem(solution.system, case, common)
        except MechanismError:  # the user may yet hold it, or want its free vibration
            pass
    *_, system = islice(model.systems(), 2)
    system = in_state(system, factors)
    unknowns = system.transformation.shape[1]
    common = Common(model=model, error_estimate=None, findings=(), unknowns=unknowns)
    return AssembledSystem(system, case, common)
