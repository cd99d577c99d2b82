"""Loads, masses and springs at a node, or anywhere on a line."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from skfem import BilinearForm, LinearForm

from .._typing import Array
from ..arguments import finite, finite_array, positive
from ..elements.properties import Points
from ..errors import InputError
from ..fields import BEAM, WARP
from ..sections import Point
from ..words import check_keys
from .along_lines import load_levers, load_on_axis
from .base import Location, Quadratic, Work, to_local
from .kinematics import motion

Coordinates = float | Sequence[float] | Array


def point_load(
    x: Coordinates,
    force: Sequence[float] = (0.0, 0.0, 0.0),
    moment: Sequence[float] = (0.0, 0.0, 0.0),
    bimoment: float = 0.0,
    *,
    at: Point | None = None,
    axes: str = "global",
    on: Any = None,
) -> LinearForm:
    """The work F · u + M · θ + B warp of a load at one point of the axis.

    Parameters
    ----------
    x
        The coordinate on a `MeshLine`, or the three in a frame. It need not be a node.
    force, moment
        Three components each.
    bimoment
        A force times a length squared.
    at
        The point of the section on which the force acts; by default the element's axis.
    axes
        "global" or "local": those of the components.
    on
        The subdomain whose section and axes are meant, where several lines meet.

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
    >>> f = forms.point_load(0.5, force=(0, 8, 0)).assemble(basis)
    >>> f[[1, 5]].round(6)  # P / 2 on uy and P L / 8 on rz
    array([4., 1.])
    """
    vectors = finite_array("force", force, (3,)), finite_array("moment", moment, (3,))
    load = partial(_load, *vectors, finite("bimoment", bimoment), at, axes)
    levers = partial(load_levers, vectors[0], at, axes)
    return Work(load, location=Location.read(x, on), levers=levers)


def point_mass(
    x: Coordinates,
    mass: float = 0.0,
    inertia: Sequence[float] = (0.0, 0.0, 0.0),
    *,
    at: Point | None = None,
    axes: str = "global",
    on: Any = None,
) -> BilinearForm:
    """The mass matrix of a rigid body that is fixed to the beam.

    Parameters
    ----------
    x, on
        As in `point_load`.
    mass
        How heavy it is.
    inertia
        Ixx, Iyy and Izz about its own centre.
    at
        The point of the section at which that centre is; by default the element's axis.
    axes
        "global" or "local": those of the `inertia`.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element, and add to `mass`.
    """
    moments = [
        positive("inertia", each, or_zero=True) for each in finite_array("inertia", inertia, (3,))
    ]
    diagonal = np.array([*[positive("mass", mass, or_zero=True)] * 3, *moments, 0.0])
    return Quadratic(
        motion, partial(_about_axis, diagonal, at, axes), location=Location.read(x, on)
    )


def point_spring(
    x: Coordinates,
    springs: Mapping[str, float],
    *,
    at: Point | None = None,
    axes: str = "global",
    on: Any = None,
) -> BilinearForm:
    """The stiffness of springs from one point of the beam to the ground.

    Parameters
    ----------
    x, on
        As in `point_load`.
    springs
        The stiffness on each DOF, such as `{"uz": 1e6}`.
    at
        The point of the section that they hold; by default the element's axis.
    axes
        "global" or "local": those of the DOFs.

    Returns
    -------
    skfem.BilinearForm
        To assemble on a `Basis` of a beam element, and add to `stiffness`.
    """
    if not isinstance(springs, Mapping):
        raise InputError(f'springs must be a dict such as {{"uz": 1e6}}, not {springs!r}')
    check_keys(springs, BEAM.dofs)
    diagonal = np.array([positive(dof, springs.get(dof, 0), or_zero=True) for dof in BEAM.dofs])
    stiffness, levers = (partial(each, diagonal, at, axes) for each in (_about_axis, _levers))
    return Quadratic(motion, stiffness, location=Location.read(x, on), levers=levers)


def _load(
    force: Array, moment: Array, bimoment: float, at: Point | None, axes: str, points: Points
) -> Array:
    load = load_on_axis(force, moment, at, axes, points)
    if bimoment and not points.of_energy(lambda energy: np.full((1, 1), energy.warps)).any():
        raise InputError("a bimoment needs a section that warps, and a theory that restrains it")
    load[..., WARP] = bimoment
    return load


def _of_point(at: Point | None, axes: str, points: Points) -> Array:
    """(..., dof, dof) from the DOFs of the axis to those of a point, in the given `axes`."""
    return BEAM.rotation(to_local(axes, points).mT) @ BEAM.rigid_link(points.arm(at))


def _about_axis(diagonal: Array, at: Point | None, axes: str, points: Points) -> Array:
    """(..., dof, dof) a matrix that is `diagonal` on the DOFs of a point."""
    link = _of_point(at, axes, points)
    return link.mT * diagonal @ link


def _levers(diagonal: Array, at: Point | None, axes: str, points: Points) -> Array:
    """(..., 3, 3, dof) the springs' force on the beam times its arm, per unit of each motion."""
    force = -_about_axis(diagonal, at, axes, points)[..., :3, :]
    return force[..., :, None, :] * points.arm(at)[..., None, :, None]
