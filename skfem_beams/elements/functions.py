"""The shape functions of a whole mesh, on nodal DOFs in global axes, as scikit-fem wants them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from skfem import DiscreteField

from .._typing import Array
from ..errors import InputError
from ..fields import RIGID, FieldSet
from ..numerics import skew
from .lines import Lines
from .properties import LineProperties
from .segments import Segments
from .shape_functions import Shapes


class ShapedLines(NamedTuple):
    """Lines of a mesh whose elements have the same strains and the same Gauss points."""

    elements: Array
    """(element,) their numbers in the mesh."""
    unique_index: Array
    """(element,) its index in `segments` and `shapes`."""
    segments: Segments
    shapes: Shapes
    interior_names: Sequence[str]
    """The field of each interior function."""


class MeshFunctions:
    """The functions of every element of a mesh, tabulated once for those that are alike.

    scikit-fem gives all elements the same DOFs. One that an element lacks, such as the warping of
    a solid bar beside an I-beam, has the function zero there.

    Parameters
    ----------
    lines, properties
        Those of the mesh.
    groups
        They cover each line once.
    nodal_dofs, interior_names
        The DOFs that scikit-fem counts.
    """

    def __init__(
        self,
        lines: Lines,
        properties: LineProperties,
        groups: Iterable[ShapedLines],
        nodal_dofs: int,
        interior_names: Sequence[str],
    ) -> None:
        count = len(lines.length)
        self.lines, self.properties, self.groups = lines, properties, list(groups)
        self.fields = self.groups[0].segments.energy.fields
        self._nodal_dofs = nodal_dofs
        self.group_of, self.unique_index = np.zeros((2, count), int)
        """(element,) its group, and its index in that group's `segments`."""
        self.used = np.zeros((2 * nodal_dofs + len(interior_names), count), bool)
        """(function, element) whether it is not zero."""
        self.slots = [interior_slots(group.interior_names, interior_names) for group in self.groups]
        """For each group, the number among the `interior_names` of each interior function."""
        self._tables = []
        for number, (group, slots) in enumerate(zip(self.groups, self.slots, strict=True)):
            if group.segments.energy.active_dofs > nodal_dofs:
                raise _partly_warps()
            self.group_of[group.elements] = number
            self.unique_index[group.elements] = group.unique_index
            self._tables.append(_tabulated(group))
            felt = group.shapes.nodal.any(axis=(0, 1)).reshape(2, -1)[:, :nodal_dofs]
            functions = np.append(np.flatnonzero(felt), 2 * nodal_dofs + slots)
            self.used[np.ix_(functions, group.elements)] = True
        end_axes, _ = lines.at(np.arange(count)[:, None], np.array([0.0, 1.0]))
        self._to_local = self.fields.rotation(end_axes.mT)
        """(element, end, dof, dof) from global to local DOFs."""

    def field(self, function: int, within: Array, elements: Array) -> DiscreteField:
        """One function of some `elements`, at points (point,) or (element, point) from 0 to 1."""
        size = self.fields.dof_count
        values = np.zeros((3 * size, len(elements), within.shape[-1]))
        end, dof = divmod(function, self._nodal_dofs)
        for number in np.unique(self.group_of[elements]):
            rows = np.flatnonzero(self.group_of[elements] == number)
            chosen, table = elements[rows], self._tables[number]
            if end < 2:  # a global displacement or rotation is a mix of the three local ones
                local = (
                    slice(dof // 3 * 3, dof // 3 * 3 + 3) if dof < RIGID else slice(dof, dof + 1)
                )
                table, mix = (
                    table[:, size * end :][:, local],
                    self._to_local[chosen, end, local, dof],
                )
            else:
                (interior,) = np.nonzero(self.slots[number] == function - 2 * self._nodal_dofs)
                table, mix = table[:, 2 * size + interior], np.ones((len(chosen), len(interior)))

            rule, unique_index = self.groups[number].segments.rule, self.unique_index[chosen]
            if within.ndim == 1:  # the same points in all, so interpolate the distinct ones
                at_points = (table @ rule.interpolation(within).T)[unique_index]
            else:
                at_points = table[unique_index] @ rule.interpolation(within[rows]).mT[:, None]
            values[:, rows] = np.einsum("ef,efcp->cep", mix, at_points)
        motion, derivative, in_space = np.split(values, 3)
        return DiscreteField(value=motion, grad=derivative[:, None], div=in_space)


def beam_field(fields: FieldSet, motion: Array, strain: Array, curvature: Array) -> Array:
    """(..., 3 × dof, n) a field, its derivative, and its derivative as vectors in space.

    Those are the value, `grad` and `div` of a scikit-fem field. The last differs from the second
    where the axes turn. `motion` is (..., dof, n), and `strain` (..., strain, n) that of the axis.
    """
    # The strains of the axis are u′ + A u, so they give u′ without differentiating.
    in_space = strain[..., fields.rates, :].copy()
    in_space[..., :3, :] -= skew(np.array([1.0, 0, 0])) @ motion[..., 3:RIGID, :]
    of_turning = fields.strain_of_motion(curvature) - fields.strain_of_motion(np.zeros(3))
    derivative = in_space - of_turning @ motion
    return np.concatenate(np.broadcast_arrays(motion, derivative, in_space), axis=-2)


def interior_sizes(shapes: Shapes) -> Array:
    """(segment, interior function) the largest motion of each, which scikit-fem's DOF is."""
    return np.abs(shapes.motion[..., shapes.nodal_size :]).max(axis=(1, 2))


def joined_names(lists: Iterable[Sequence[str]]) -> list[str]:
    """The shortest list of interior functions in which each of the `lists` finds all its own."""
    numbered = [name for names in lists for name in _numbered(names)]
    return [name for name, _ in dict.fromkeys(numbered)]


def interior_slots(names: Sequence[str], among: Sequence[str]) -> Array:
    """(function,) the n-th function of a field is the n-th of that field `among` the joined."""
    slots = {numbered: slot for slot, numbered in enumerate(_numbered(among))}
    if not slots.keys() >= set(_numbered(names)):
        raise _partly_warps()
    return np.array([slots[numbered] for numbered in _numbered(names)], int)


def _numbered(names: Sequence[str]) -> list[tuple[str, int]]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append((name, seen[name]))
    return numbered


def _partly_warps() -> InputError:
    return InputError(
        'the section warps where the mesh curves, and not elsewhere; use theory="timoshenko"'
    )


def _tabulated(group: ShapedLines) -> Array:
    """(segment, function, 3 × dof, point) of both ends' local DOFs, then the interior ones."""
    energy, shapes = group.segments.energy, group.shapes
    strain = energy.uncentring @ shapes.strain
    natural = beam_field(energy.fields, shapes.motion, strain, energy.curvature)
    of_ends, interior = np.split(natural, [shapes.nodal_size], axis=3)
    functions = of_ends @ shapes.nodal[:, None], interior / interior_sizes(shapes)[:, None, None]
    return np.ascontiguousarray(np.concatenate(functions, axis=3).transpose(0, 3, 2, 1))
