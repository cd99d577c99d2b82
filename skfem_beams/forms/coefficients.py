"""The coefficients of anyone's form, found by giving it unit fields.

At a point, a form is linear in each of its fields. A beam's field is there just its motion and its
strains, so a few evaluations give all that the form does. That lets a user's form into the natural
coordinates of a `Model`, and into the statics of `MemberForces`, as if it were one of ours.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.assembly.form.form import Form, FormExtraParams

from .._typing import Array
from ..elements.functions import beam_field
from ..elements.properties import Points
from ..errors import InputError
from ..fields import BEAM, MY, N
from .base import parameters

SIZE = BEAM.dof_count + BEAM.strain_count
"""Coefficients act on the motion, followed by the centred strains."""
MOTION, STRAIN = slice(BEAM.dof_count), slice(BEAM.dof_count, SIZE)


class Integrand:
    """A form at some points, as a function of the motion and the centred strains there.

    Parameters
    ----------
    form
        A `LinearForm` or a `BilinearForm`.
    points
        At which it is taken.
    given
        What it finds in `w`, such as `x` and `h`.
    """

    def __init__(self, form: Form, points: Points, given: dict[str, Any]) -> None:
        if not isinstance(form, LinearForm | BilinearForm):
            raise InputError(f"a form is a LinearForm or a BilinearForm, not {repr(form)[:60]}")
        self._form, self._shape = form, points.within.shape
        self._w = FormExtraParams(given | parameters(form, points))
        self._order = 2 if isinstance(form, BilinearForm) else 1

        motion, strain = np.split(np.eye(SIZE), [BEAM.dof_count])
        of_axis = points.of_energy(lambda energy: energy.uncentring) @ strain
        curvature = points.of_energy(lambda energy: energy.curvature)
        self._units = beam_field(BEAM, motion, of_axis, curvature)
        """(row, point, 3 × dof, SIZE) the field of each unit motion and strain."""

        squared = points.of_energy(
            lambda energy: energy.compliance[..., N, N] * energy.stiffness[..., MY, MY]
        )
        radius = np.sqrt(squared.max()) or np.abs(points.lines.length[points.line]).max()
        self.scales = 1 / np.append(BEAM.dof_scales(radius), radius * BEAM.resultant_scales(radius))
        """(SIZE,) amounts of the motions and strains that are alike in size."""

    def __call__(self, *amounts: Array) -> Array:
        """(row, point) its value for fields with these `amounts` (SIZE,) of each unit field."""
        return self._evaluated(*map(self._field, amounts))

    def generic(self) -> Array:
        """(row, point) its value for fields that have some of everything."""
        return self(*self._mixes)

    def coefficients(self) -> Array:
        """(row, point, SIZE) of a linear form; (row, point, test, trial) of a bilinear one."""
        units = [self._field(unit) for unit in np.eye(SIZE)]
        if self._order == 1:
            found = np.stack([self._evaluated(v) for v in units], axis=-1)
            terms = found * self._mixes[0]
        else:
            rows = [np.stack([self._evaluated(u, v) for u in units], axis=-1) for v in units]
            found = np.stack(rows, axis=-2)
            terms = found * np.outer(*self._mixes[::-1])
        terms = terms.reshape(*self._shape, -1)
        if (np.abs(terms.sum(axis=-1) - self.generic()) > 1e-8 * np.abs(terms).sum(-1).max()).any():
            raise InputError("the form must be linear in each of its fields")
        return found

    @property
    def _mixes(self) -> Array:
        """(field, SIZE)."""
        return self.scales * np.sin(np.arange(1, 1 + self._order * SIZE)).reshape(-1, SIZE)

    def _field(self, amounts: Array) -> DiscreteField:
        values = np.broadcast_to(self._units @ amounts, (*self._shape, 3 * BEAM.dof_count))
        motion, derivative, in_space = np.split(np.moveaxis(values, -1, 0), 3)
        return DiscreteField(value=motion, grad=derivative[:, None], div=in_space)

    def _evaluated(self, *fields: DiscreteField) -> Array:
        try:
            values = np.asarray(self._form.form(*fields, self._w))
        except (AttributeError, KeyError) as error:
            raise InputError(f"the form asks for what it is not given: {error}") from error
        if values.dtype.kind == "c" or not np.isfinite(values).all():
            raise InputError("the form must be real and finite")
        if values.ndim > 2:
            raise InputError(
                "the form must give one number at each point, as u[2] * v[2] does; a field has "
                f"{BEAM.dof_count} components"
            )
        return np.broadcast_to(values, self._shape)
