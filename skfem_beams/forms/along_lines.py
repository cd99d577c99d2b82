"""The energy and the loads per length. `Energy` holds the coefficients, for a `Model` too."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from skfem import BilinearForm, CellBasis, DiscreteField, LinearForm

from .._typing import Array
from ..elements.properties import Points
from ..errors import InputError
from ..fields import BEAM, RIGID
from ..numerics import identities, outer
from ..sections import Point, Section
from ..theory import Energy
from ..theory.energy import load_stiffness
from .base import Quadratic, Varying, Vector, Work, sampled, to_local
from .kinematics import geometric_strain, motion, rotation, strain


def stiffness(section: Section | None = None) -> BilinearForm:
    """The elastic stiffness ∫ ε(v) · C ε(u) dx (Cortínez and Rossi, eq. 17a with eq. 12).

    A DOF that no element feels, such as the warping of a solid bar in a frame of I-beams, gets a
    stiffness of its own, and so stays zero.

    Parameters
    ----------
    section
        Gives C, from the strains to (N, Vy, Vz, Tsv, My, Mz, B, Tw). By default each element has
        its own.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element.

    Examples
    --------
    >>> from skfem import Basis, MeshLine
    >>> from skfem_beams import ElementLineThinWalled, Material, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3), A=2, Iy=1, Iz=1, J=1)
    >>> K = forms.stiffness(section).assemble(Basis(MeshLine(), ElementLineThinWalled(section)))
    >>> round(float(K[0, 0]), 6)  # EA / L
    200.0
    """
    return _Stiffness(strain, _elasticity, section=section)


def mass(section: Section | None = None) -> BilinearForm:
    """The consistent mass ∫ v · M u dx.

    Parameters
    ----------
    section
        Gives M, the inertia per length. The element's theory may leave out its rotary and
        warping parts. By default each element has its own.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element.

    Raises
    ------
    InputError
        If the section has no density.

    Examples
    --------
    >>> from skfem import Basis, MeshLine
    >>> from skfem_beams import ElementLineThinWalled, Material, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3, rho=6), A=2, Iy=1, Iz=1, J=1)
    >>> M = forms.mass(section).assemble(Basis(MeshLine(), ElementLineThinWalled(section)))
    >>> round(float(M[0, 0]), 6)  # ρ A L / 3
    4.0
    """
    if isinstance(section, Section):
        section.mass()  # refuses a section without density
    return Quadratic(motion, _inertia, section=section)


def geometric_stiffness(
    section: Section | None = None,
    *,
    N: Varying = 0.0,
    Vy: Varying = 0.0,
    Vz: Varying = 0.0,
    T: Varying = 0.0,
    My: Varying = 0.0,
    Mz: Varying = 0.0,
    B: Varying = 0.0,
) -> BilinearForm:
    """The second-order energy of initial resultants, which adds to the elastic stiffness.

    It completes that of Cortínez and Rossi, eq. 17b; see `Energy.initial_stress`. The resultants
    must be in equilibrium, so a moment that varies needs its shear force: My′ = Vz and Mz′ = −Vy.
    Each is a number, a function of `x` or an array (element, point), and is zero by default.
    `MemberForces.geometric_stiffness` takes them all from a solution.

    Parameters
    ----------
    section
        Gives the centres and Wagner's coefficients; by default the element's.
    N
        The axial force, positive in tension.
    Vy, Vz
        The shear forces, in local axes.
    T
        The torque about the shear centre.
    My, Mz
        The bending moments about the centroid.
    B
        The bimoment, a force times a length squared.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element.

    Examples
    --------
    >>> from skfem import Basis, MeshLine
    >>> from skfem_beams import ElementLineThinWalled, Material, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3), A=2, Iy=1, Iz=1, J=1)
    >>> basis = Basis(MeshLine(), ElementLineThinWalled(section))
    >>> KG = forms.geometric_stiffness(section, N=-10).assemble(basis)
    >>> round(float(KG[1, 1]), 6)  # 6 N / 5 L
    -12.0
    """
    # The whole torque stands for Saint-Venant's, so that of warping is zero.
    hessian = partial(initial_stress, [N, Vy, Vz, T, My, Mz, B, 0.0])
    return Quadratic(geometric_strain, hessian, section=section)


def line_load(
    section: Section | None = None,
    force: Vector = (0.0, 0.0, 0.0),
    moment: Vector = (0.0, 0.0, 0.0),
    *,
    at: Point | None = None,
    axes: str = "global",
    on: Any = None,
) -> LinearForm:
    """The work ∫ q · v dx of a force and a moment per length.

    Parameters
    ----------
    section
        In which `at` is found; by default the element's.
    force, moment
        Three components per length, each a number, a function of `x` or an array (element, point).
    at
        The point of the section on which the force acts; by default the element's axis.
    axes
        "global" or "local": those of the components.
    on
        The subdomain that is loaded; by default all. `MemberForces` knows of it, which it cannot of
        a basis on only some elements.

    Returns
    -------
    skfem.LinearForm
        To assemble on a `Basis` of a beam element.

    Examples
    --------
    >>> from skfem import Basis, MeshLine
    >>> from skfem_beams import ElementLineThinWalled, Material, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3), A=2, Iy=1, Iz=1, J=1)
    >>> basis = Basis(MeshLine(), ElementLineThinWalled(section))
    >>> f = forms.line_load(section, force=(0, 12, 0)).assemble(basis)
    >>> f[[1, 5]].round(6)  # q L / 2 on uy and q L² / 12 on rz
    array([6., 1.])
    """
    load = partial(load_on_axis, force, moment, at, axes)
    return Work(load, section=section, levers=partial(load_levers, force, at, axes), on=on)


def load_height(
    section: Section | None = None,
    force: Vector = (0.0, 0.0, 0.0),
    *,
    at: Point,
    axes: str = "global",
) -> BilinearForm:
    """What a line force off the axis adds to the geometric stiffness.

    A force F that keeps its direction, at the end of a rigid arm a, has the energy
    ½ [(F·a) θ·θ − (F·θ)(a·θ)] in the rotation θ. So a weight on top of a beam helps it to buckle.

    Parameters
    ----------
    section
        In which `at` is found; by default the element's.
    force
        Three components per length, each a number, a function of `x` or an array (element, point).
    at
        The point of the section on which the force acts.
    axes
        "global" or "local": those of the components.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element.
    """
    return Quadratic(rotation, partial(_of_load_height, force, at, axes), section=section)


def shear_panel(rigidity: float, at: Point | None) -> BilinearForm:
    """Sheeting of a shear `rigidity` S: ∫ S v′ δv′ dx, for the local y motion v of a point."""
    return Quadratic(_motion_and_rate, partial(_of_shear_panel, rigidity, at))


def _motion_and_rate(u: DiscreteField) -> Array:
    return np.concatenate([u, u.grad[:, 0]])


def _of_shear_panel(rigidity: float, at: Point | None, points: Points) -> Array:
    """With v = uy − z rx, in which z changes along a taper."""
    step = np.where(points.within < 0.5, 1e-6, -1e-6)
    height = points.arm(at)[..., 2]
    ahead = replace(points, within=points.within + step).arm(at)[..., 2]
    row = np.zeros((*height.shape, 2 * BEAM.dof_count))
    row[..., 3] = (height - ahead) / step / points.lines.length[points.line, None]
    row[..., BEAM.dof_count + 1], row[..., BEAM.dof_count + 3] = 1, -height
    return rigidity * outer(row, row)


def load_on_axis(
    force: Vector, moment: Vector, at: Point | None, axes: str, points: Points
) -> Array:
    """(row, point, dof) a force `at` a point of the section and a moment, moved to the axis."""
    local = _local("force", force, axes, points), _local("moment", moment, axes, points)
    link = BEAM.rigid_link(points.arm(at))[..., :RIGID, :]
    return np.vecmat(np.concatenate(local, axis=-1), link)


def load_levers(force: Vector, at: Point | None, axes: str, points: Points) -> Array:
    """(row, point, 3, 3) a force times its arm from the axis, F aᵀ."""
    return outer(_local("force", force, axes, points), points.arm(at))


def initial_stress(resultants: Vector, points: Points) -> Array:
    """(row, point, 9, 9) `Energy.initial_stress` of centred resultants, on the axis's strains."""
    values = sampled("the resultants", resultants, BEAM.strain_count, points)

    def of_energy(energy: Energy, rows: Array) -> Array:
        to_centred = identities(energy.centroid.shape[:-1], 3 + RIGID)
        to_centred[..., 3:, 3:] = energy.centring[..., :RIGID, :RIGID]
        return to_centred.mT @ energy.initial_stress(values[rows]) @ to_centred

    return points.gathered(lambda member, rows: of_energy(member.energy(points.xi[rows]), rows))


def _elasticity(points: Points) -> Array:
    return points.of_energy(lambda energy: energy.centring.mT @ energy.stiffness @ energy.centring)


def _inertia(points: Points) -> Array:
    inertia = points.of_energy(lambda energy: energy.mass)
    if np.isnan(inertia[..., 0, 0]).any():
        raise InputError("a section has no density; give its material rho")
    return inertia


def _of_load_height(force: Vector, at: Point, axes: str, points: Points) -> Array:
    return load_stiffness(load_levers(force, at, axes, points))


def _local(name: str, vector: Vector, axes: str, points: Points) -> Array:
    """(row, point, 3) a vector in the section's axes."""
    return np.matvec(to_local(axes, points), sampled(name, vector, 3, points))


class _Stiffness(Quadratic):
    """With a diagonal entry for each DOF that no element feels."""

    def blocks(self, trial: CellBasis, test: CellBasis) -> Array:
        blocks, used = super().blocks(trial, test), trial.elem.functions(trial.mesh).used
        if test is trial and not used.all():
            function, element = np.nonzero(
                ~np.isin(trial.element_dofs, trial.dofs.element_dofs[used])
            )
            blocks[element, function, function] = blocks[element, :3, :3].max(axis=(1, 2))
        return blocks
