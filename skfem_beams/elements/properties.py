"""The sections along the lines of a mesh: one for all, steps by subdomain, or tapers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order
from skfem import Mesh

from .._typing import Array
from ..errors import InputError, located
from ..numerics import distinct_rows
from ..sections import Point, Section
from ..sections.matrices import in_space
from ..sections.taper import Taper
from ..theory import Energy, MemberProperties, Theory
from ..theory.member import Prism
from ..theory.tapered import Tapered
from ..words import unknown
from .lines import Lines
from .mesh import MeshFrame, lines_of

Sections: TypeAlias = Section | Sequence[Section] | Mapping[Any, Section | Sequence[Section]]
"""One section, the pair at the ends of a taper, or either of those for each subdomain."""


@dataclass(frozen=True, eq=False)
class LineProperties:
    """Each line of a mesh as a stretch of a member, whose sections and energy it has."""

    distinct: Sequence[MemberProperties]
    index: Array
    """(line,) its member in `distinct`."""
    span: Array
    """(line, 2) the xi of that member at which it starts and ends."""

    @classmethod
    def on(
        cls, mesh: Mesh, sections: Sections, theory: Theory, axis: Point | None
    ) -> LineProperties:
        """Of the `sections` that an element was given."""
        lines = lines_of(mesh)
        distinct: list[MemberProperties] = []
        index, span = np.full(mesh.nelements, -1), np.tile([0.0, 1.0], (mesh.nelements, 1))
        for subdomain, ends in by_subdomain(sections):
            elements = _elements_of(mesh, subdomain)
            if (taken := index[elements] >= 0).any():
                raise InputError(f"element {elements[taken][0]} of the mesh has two sections")
            point = ends[0].default_axis if axis is None else axis
            if ends[0] is ends[-1]:
                first, alike = distinct_rows(lines.curvature[elements])
                index[elements] = len(distinct) + alike
                curvatures = lines.curvature[elements[first]]
                distinct += [Prism(ends[0], theory, point, curvature) for curvature in curvatures]
                continue
            with located("the taper" if subdomain is True else f"the taper on {subdomain!r}"):
                distances = _along_chain(mesh, elements)
                length, curvature = distances.max(), lines.curvature[elements]
                if np.ptp(curvature, axis=0).max() * length > 1e-9:
                    raise InputError("its elements must all have the same curvature")
                index[elements], span[elements] = len(distinct), distances / length
                tapers, xi = [Taper(ends[0], ends[1])], np.array([0.0, 1.0])
                distinct.append(Tapered(tapers, xi, length, theory, point, curvature[:1]))
        if (index < 0).any():
            raise InputError(f"element {index.argmin()} of the mesh is in no section's subdomain")
        return cls(distinct, index, span)

    @cached_property
    def tapered(self) -> Array:
        """(line,) whether its section changes along it."""
        return np.array([isinstance(member, Tapered) for member in self.distinct])[self.index]

    def with_section(self, section: Section, line: Array) -> LineProperties:
        """With another section on some lines. The element's functions must suit it too."""
        distinct = list(self.distinct)
        for index in np.unique(self.index[line]):
            member = distinct[index]
            if not (isinstance(member, Prism) and _suits(member, section)):
                raise InputError(
                    "the element's functions are made for a section with other centres or strains; "
                    "leave out the form's section, or give each section a Basis with an element of "
                    "its own"
                )
            if section is not member.drawn:
                distinct[index] = replace(member, drawn=section)
        return replace(self, distinct=distinct)

    def xi(self, line: Array, within: Array) -> Array:
        """(line, point) along the members, of points that lie `within` the lines, from 0 to 1."""
        start, end = self.span[line].T
        return start[:, None] + (end - start)[:, None] * within

    def members_of(self, line: Array) -> Iterator[tuple[MemberProperties, Array]]:
        """Each member that some lines lie on, with the places in `line` of those lines."""
        order = np.argsort(self.index[line], kind="stable")
        indices, begins = np.unique(self.index[line[order]], return_index=True)
        for index, rows in zip(indices, np.split(order, begins[1:]), strict=True):
            yield self.distinct[index], rows


@dataclass(frozen=True, eq=False)
class Points:
    """Points along beams, at which a form takes its coefficients. Arrays are (row, point, ...)."""

    lines: Lines
    properties: LineProperties
    line: Array
    """(row,) on which each row of points lies."""
    within: Array
    """(row, point) from 0 at its start to 1 at its end."""

    @cached_property
    def axes(self) -> Array:
        """(row, point, 3, 3) the local axes; with one point if they do not turn."""
        return self.lines.axes_at(self.line, self.within)

    @cached_property
    def x(self) -> Array:
        """(3, row, point) the global coordinates."""
        return np.moveaxis(self.lines.at(self.line[:, None], self.within)[1], -1, 0)

    @cached_property
    def xi(self) -> Array:
        """(row, point) along the members."""
        return self.properties.xi(self.line, self.within)

    def of_energy(self, find: Callable[[Energy], Array]) -> Array:
        """(row, point, ...) what `find` gives; with one point if nothing tapers."""
        count = self.within.shape[1] if self.properties.tapered[self.line].any() else 1

        def of_member(member: MemberProperties, rows: Array) -> Array:
            if isinstance(member, Tapered):
                return find(member.energy(self.xi[rows]))
            return find(member.energy(np.zeros((1, 1))))

        return self.gathered(of_member, count)

    def arm(self, at: Point | None) -> Array:
        """(row, point, 3) from the axis to a point of the section, in local axes."""
        if at is None:
            return np.zeros((*self.within.shape, 3))
        return in_space(self.gathered(lambda member, rows: member.arm(at, self.xi[rows])))

    def gathered(
        self, find: Callable[[MemberProperties, Array], Array], count: int | None = None
    ) -> Array:
        """(row, point, ...) what `find` gives for each member and the rows that lie on it."""
        found = [
            (rows, find(member, rows)) for member, rows in self.properties.members_of(self.line)
        ]
        shape = len(self.line), count or self.within.shape[1], *found[0][1].shape[2:]
        if len(found) == 1:
            return np.broadcast_to(found[0][1], shape)
        joined = np.empty(shape)
        for rows, values in found:
            joined[rows] = values
        return joined


def by_subdomain(sections: Sections) -> list[tuple[Any, tuple[Section, ...]]]:
    """Each subdomain, or True for the whole mesh, with its one section or its two."""
    found = []
    for subdomain, given in (
        sections if isinstance(sections, Mapping) else {True: sections}
    ).items():
        ends = tuple(given) if isinstance(given, list | tuple) else (given,)
        if len(ends) not in (1, 2) or not all(isinstance(end, Section) for end in ends):
            raise InputError(
                f"an element needs a Section, the pair at the ends of a taper, or a dict of those "
                f"by subdomain, not {given!r}"
            )
        found.append((subdomain, ends))
    if not found:
        raise InputError("an element needs at least one Section")
    return found


def _elements_of(mesh: Mesh, subdomain: Any) -> Array:
    """(element,) those that scikit-fem means by a name, a number or a test of the midpoints."""
    if isinstance(subdomain, str) and subdomain not in (mesh.subdomains or {}):
        raise unknown("subdomain", subdomain, mesh.subdomains or {})
    elements = np.unique(mesh.normalize_elements(subdomain))
    if not len(elements):
        raise InputError(f"the subdomain {subdomain!r} has no elements")
    return elements


def _along_chain(mesh: Mesh, elements: Array) -> Array:
    """(element, end) the distance from the start of their chain; on a MeshLine, from its left."""
    lengths, (start, end) = lines_of(mesh).length[elements], mesh.t[:, elements]
    if not isinstance(mesh, MeshFrame):
        x = mesh.p[0, mesh.t[:, elements]].T
        if np.abs(lengths).sum() < (1 - 1e-9) * np.ptp(x):
            raise InputError("its elements must leave no gap")
        return x - x.min()

    count, heads = len(elements), np.setdiff1d(start, end)
    links = csr_array((np.ones(count), (start, end)), shape=(mesh.nvertices,) * 2)
    nodes = breadth_first_order(links, heads[0], return_predecessors=False) if len(heads) else ()
    if len(nodes) != count + 1 or len(np.unique(start)) != count:
        raise InputError("its elements must follow one another, head to tail, in one chain")
    leaving = np.zeros(mesh.nvertices)
    leaving[start] = lengths
    distance = np.zeros(mesh.nvertices)
    distance[nodes] = np.cumsum(leaving[nodes]) - leaving[nodes]
    return distance[mesh.t[:, elements]].T


def _suits(prism: Prism, section: Section) -> bool:
    """Whether another section has the centres and the flexible strains of a prism's."""
    expected, given = (
        prism.theory.energy(drawn.law, drawn.from_centroid(prism.axis))
        for drawn in (prism.drawn, section)
    )
    shifts = [expected.centroid - given.centroid, expected.shear_centre - given.shear_centre]
    same_centres = np.abs(shifts).max() < 1e-6 * section.law.radius
    return expected.flexible == given.flexible and same_centres
