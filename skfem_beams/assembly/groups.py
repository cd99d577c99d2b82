"""Elements in groups that share their arrays. Elements that are alike are worked out once.

In the shapes, a *segment* is one of the distinct elements of a group.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array
from ..elements import ElementBeam, Segments, Shapes
from ..elements.bar import BAR_FUNCTIONS, bar_shapes
from ..elements.hierarchical import ElementLineHierarchical
from ..numerics import block_on, distinct_rows, gauss_rule
from ..structure.frame import Frame
from ..structure.supports import LineSupport, Supports
from ..theory import Energy
from .line_supports import LineSupportRows, Restraint, line_support_rows
from .mesh import MemberMesh, decay_lengths
from .solids import SolidElements
from .strategy import Strategy

_CHUNK = 2**17  # numbers in a temporary array, which then stays in the processor's cache
_ALIKE = 20  # elements for each segment, from which one product for each segment is faster
_BILINEAR = "stiffness", "mass"


@dataclass(frozen=True, eq=False)
class ElementGroup:
    """Elements with the same strains, enrichment, Gauss points and line supports."""

    elements: Array
    """(element,) their numbers in the mesh, rising."""
    unique_index: Array
    """(element,) its index in `segments`, `shapes` and `restraint`."""
    segments: Segments
    """The distinct elements."""
    element: type[ElementBeam] | None
    """None for the bars of a truss."""
    enrichment: int
    """Sets how many interior functions an element has."""
    line_supports: LineSupportRows | None
    """At the Gauss points of the segments."""
    rows: Array
    """(element, function) in the state."""
    points: Array
    """(element, point) among all Gauss points."""
    forms: Mapping[str, Array]
    """The user's "stiffness" and "mass", if any; each (segment, point, n, n) on `fields`."""
    solid: SolidElements | None = None
    """If the members are deformable. It then has their energy and their line supports."""

    @property
    def energy(self) -> Energy:
        """At (segment, point)."""
        return self.segments.energy

    @cached_property
    def shapes(self) -> Shapes:
        """The shape functions of the segments."""
        if self.solid is not None:
            return self.solid.shapes
        if self.element is None:
            return bar_shapes(self.segments)
        return self.element.shapes(self.segments, self.enrichment)

    @cached_property
    def restraint(self) -> Restraint | None:
        """What the line supports do to those functions; None without any."""
        if self.line_supports is None:
            return None
        return Restraint(self.line_supports, self.segments, self.shapes, self.enrichment)

    @property
    def fields(self) -> Array:
        """(segment, point, n, function) the motion of the functions, and then their strains."""
        return np.concatenate([self.shapes.motion, self.shapes.strain], axis=2)

    def of_forms(self, kind: str) -> Array | float:
        """(segment, function, function) the user's forms of one kind, integrated; or zero."""
        if kind not in self.forms:
            return 0.0
        fields = self.fields
        return self.segments.product(fields, self.forms[kind], fields)

    @property
    def is_bedded(self) -> bool:
        """Whether springs or a user's stiffness act along it."""
        has_springs = self.line_supports is not None and self.line_supports.springs.any()
        return (
            bool(has_springs or (self.solid and self.solid.supports)) or "stiffness" in self.forms
        )

    @property
    def row_count(self) -> int:
        """Of all its elements in the state."""
        return (self.solid or self).rows.size

    def padded(self, blocks: Array | float) -> Array | float:
        """(n, row, row) on all rows of an element, from `blocks` on those of its beam functions."""
        if self.solid is None or not isinstance(blocks, np.ndarray):
            return blocks
        found = np.zeros((len(blocks), *[self.solid.rows[0].size] * 2))
        found[block_on(self.rows[0] - self.rows[0, 0])] = blocks
        return found

    @property
    def foundation(self) -> Array | float:
        """(segment, function, function) of its springs and the user's stiffness; or zero."""
        return (self.restraint.stiffness() if self.restraint else 0.0) + self.of_forms("stiffness")

    def within(self, field: Array) -> Array:
        """(element, point, ...) a view of its part of a `field` (Gauss point, ...)."""
        first = self.points[0, 0]
        return field[first : first + self.points.size].reshape(*self.points.shape, *field.shape[1:])

    def transfer(self, unique_index: Array) -> Array:
        """(segment, active dof, active dof) the motion of the end that the start's gives it."""
        width = self.shapes.nodal_size // 2
        return -self.shapes.nodal[unique_index, width:, :width]

    def by_element(self, work: Callable[[Array, slice], Array]) -> Array:
        """(element, ...) `work(unique_index[chunk], chunk)`, in chunks that bound the memory."""
        step = max(1, _CHUNK // self.shapes.strain[0].size)
        chunks = [slice(start, start + step) for start in range(0, len(self.unique_index), step)]
        first = work(self.unique_index[chunks[0]], chunks[0])
        if len(chunks) == 1:
            return first
        found = np.empty((len(self.unique_index), *first.shape[1:]), first.dtype)
        found[chunks[0]] = first
        for chunk in chunks[1:]:
            found[chunk] = work(self.unique_index[chunk], chunk)
        return found

    def values(self, functions: Array, state: Array) -> Array:
        """(element, point, component) the field of a state.

        `functions` are (segment, point, component, function), such as `shapes.motion`.
        """
        flat = functions.reshape(len(functions), -1, functions.shape[-1])
        return self.times(state[self.rows], flat.mT).reshape(-1, *functions.shape[1:3])

    def pointwise(self, matrices: Array, field: Array) -> Array:
        """(element, point, i) `matrices` (segment, point, i, j) times a `field` of j values."""
        return self.by_element(lambda index, chunk: np.matvec(matrices[index], field[chunk]))

    def work(self, functions: Array, field: Array) -> Array:
        """(element, function) ∫ functions · field, for a field (element, point, component)."""
        weighted = functions * self.segments.weights[..., None, None]
        flat = weighted.reshape(len(functions), -1, functions.shape[-1])
        return self.times(field.reshape(len(field), -1), flat)

    def times(self, vectors: Array, matrices: Array) -> Array:
        """(element, j) `vectors` (element, i), each times its one of `matrices` (segment, i, j)."""
        if len(vectors) < _ALIKE * len(matrices):
            return self.by_element(
                lambda index, chunk: np.vecmat(vectors[chunk].conj(), matrices[index])
            )
        found = np.empty((len(vectors), matrices.shape[-1]), np.result_type(vectors, matrices))
        for elements, matrix in zip(self._alike, matrices, strict=True):
            found[elements] = vectors[elements] @ matrix
        return found

    @cached_property
    def _alike(self) -> list[Array]:
        """For each segment, the places of its elements."""
        order = np.argsort(self.unique_index, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.unique_index))[:-1])


def make_groups(
    supports: Supports, mesh: MemberMesh, strategy: Strategy, enrichment: Array, level: int
) -> Iterator[ElementGroup]:
    """The groups of a mesh, in the order of the state. `enrichment` is (member,)."""
    frame, polynomial = supports.frame, supports.frame.polynomial
    strain_bits = frame.per_member(
        lambda properties: sum(2**row for row in properties.middle.flexible)
    )
    has_forms = [supports.forms.on_members(kind) for kind in _BILINEAR]
    solids = np.where(frame.deformable, frame.properties_index, -1)
    traits = np.column_stack(
        [strain_bits, enrichment, polynomial, supports.line_supports_of, *has_forms, solids]
    )
    examples, group_of_member = distinct_rows(traits)

    next_row = next_point = 0
    for group, example in enumerate(examples):
        elements = np.flatnonzero(group_of_member[mesh.member] == group)
        line_supports = supports.line_supports[supports.line_supports_of[example]]
        degree, is_solid = int(enrichment[example]), frame.deformable[example]
        element = ElementLineHierarchical if is_solid else strategy.element

        kinds = [kind for kind, has in zip(_BILINEAR, has_forms, strict=True) if has[example]]
        distinct, unique_index = _distinct_elements(
            frame, mesh, elements, supported=bool(line_supports), alike=not kinds
        )
        members = mesh.member[distinct]
        length = frame.lines.length[members] * mesh.extent[distinct]
        sharpness = _sharpness(frame, members, length, line_supports)
        rule = element.rule(degree, sharpness, polynomial=polynomial[example])
        if is_solid:  # enough for the product of three functions, as the geometric stiffness has
            rule = gauss_rule(degree + 4)
        xi = mesh.xi(distinct, rule.points)
        energy = _energy_at(frame, members, xi)
        support_rows = foundation = None
        if line_supports:
            support_rows = line_support_rows(frame, line_supports, members, xi)
            foundation = support_rows.foundation
        segments = element.prepared(Segments(energy, length, rule, foundation))

        beam_element, functions = None, BAR_FUNCTIONS
        if not frame.truss[example]:
            interior = element.interior_names(energy.flexible, degree)
            beam_element, functions = element, 2 * energy.active_dofs + len(interior)
        count = len(elements)
        rows = next_row + np.arange(count * functions).reshape(count, -1)
        points = next_point + np.arange(count * len(rule.points)).reshape(count, -1)
        solid = None
        if is_solid:
            of_solid = strategy.solid_energy(example, level)
            shape = count, degree + 2, of_solid.field_count
            solid = SolidElements(
                of_solid,
                segments,
                element.shapes(segments, degree),
                unique_index,
                next_row + np.arange(np.prod(shape)).reshape(shape),
                line_supports,
                support_rows,
            )
            rows, support_rows = solid.beam_rows, None
        next_row += solid.rows.size if solid else rows.size
        next_point += points.size
        forms: dict[str, Any] = {
            kind: sum(form.coefficients(members, xi, length) for form in supports.forms.of(kind))
            for kind in kinds
        }
        yield ElementGroup(
            elements,
            unique_index,
            segments,
            beam_element,
            degree,
            support_rows,
            rows,
            points,
            forms,
            solid,
        )


def _distinct_elements(
    frame: Frame, mesh: MemberMesh, elements: Array, *, supported: bool, alike: bool
) -> tuple[Array, Array]:
    """One (segment,) of each set of `elements` that are alike, and each one's set (element,).

    They are in the order of their members' `properties_index`. Under a user's form, which may
    vary in any way, none are `alike`.
    """
    members, start = mesh.member[elements], mesh.start[elements]
    length = frame.lines.length[members] * mesh.extent[elements]
    features = [frame.properties_index[members], length, start * frame.tapered[members]]
    if supported:  # the directions of line supports may be global
        features += [*frame.lines.at(members, start)[0].reshape(-1, 9).T]
    if not alike:
        features.append(elements)
    first, unique_index = distinct_rows(np.column_stack(features))
    order = np.argsort(frame.properties_index[members[first]], kind="stable")
    return elements[first[order]], np.argsort(order)[unique_index]


def _sharpness(
    frame: Frame, members: Array, length: Array, line_supports: tuple[LineSupport, ...]
) -> float:
    """The most decay lengths in a segment. `members` (segment,) are sorted by their properties."""
    indices, begins = np.unique(frame.properties_index[members], return_index=True)
    shortest_decays = [
        decay_lengths(frame.distinct_properties[index].middle, line_supports).min(initial=np.inf)
        for index in indices
    ]
    return np.max(np.maximum.reduceat(length, begins) / shortest_decays)


def _energy_at(frame: Frame, members: Array, xi: Array) -> Energy:
    """At `xi` (segment, point) of `members` (segment,), which are sorted by their properties."""
    indices, begins = np.unique(frame.properties_index[members], return_index=True)
    by_properties = zip(indices, np.split(xi, begins[1:]), strict=True)
    energies = [frame.distinct_properties[index].energy(at) for index, at in by_properties]
    return Energy.combined(np.concatenate, energies)
