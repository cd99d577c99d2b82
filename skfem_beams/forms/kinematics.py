"""What the energy is quadratic in, as functions of a field. Each is (component, element, point)."""

from collections.abc import Sequence

import numpy as np
from skfem import DiscreteField

from .._typing import Array
from ..errors import InputError
from ..fields import BEAM, RIGID, TSV, VY, VZ, WARP

_RY, _RZ = BEAM.dofs.index("ry"), BEAM.dofs.index("rz")


def strain(u: DiscreteField, curvature: Sequence[float] | Array | None = None) -> Array:
    """The strains of the axis, for use in a form of your own.

    Parameters
    ----------
    u
        A trial or test function of a beam element, or a solution from `Basis.interpolate`.
    curvature
        Of the axis, in local axes and in radians per length: (3,), or (element, 3). By default it
        is that of the mesh.

    Returns
    -------
    numpy.ndarray
        (strain, element, point). On a straight axis they are ux′, uy′ − rz, uz′ + ry, rx′, ry′,
        rz′, warp′ and rx′ − warp. An arc adds its curvature crossed with the displacement and with
        the rotation.
    """
    motion = np.asarray(u)
    if getattr(u, "grad", None) is None or len(motion) != BEAM.dof_count:
        raise InputError("strain needs a whole field of a beam element, as a form gets it")
    if curvature is None and u.div is not None:
        strains = u.div.copy()
        strains[VY] -= motion[_RZ]
        strains[VZ] += motion[_RY]
    else:
        coupling = BEAM.strain_of_motion(np.zeros(3) if curvature is None else np.array(curvature))
        strains = u.grad[:, 0] + np.moveaxis(coupling @ np.moveaxis(motion, 0, 1), 1, 0)
    warping_shear = strains[TSV] - motion[WARP]
    return np.concatenate([strains, [warping_shear]])


def motion(u: DiscreteField) -> Array:
    """All DOFs of the axis."""
    return np.asarray(u)


def rotation(u: DiscreteField) -> Array:
    """rx, ry and rz."""
    return np.asarray(u)[3:RIGID]


def geometric_strain(u: DiscreteField) -> Array:
    """The rotation and the first six strains, on which initial stress acts."""
    return np.concatenate([rotation(u), strain(u)[:RIGID]])
