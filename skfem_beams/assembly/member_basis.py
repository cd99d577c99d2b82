"""Some members of a system as a scikit-fem `Basis`, with the map from the state to its DOFs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from skfem import CellBasis, Mesh

from .._typing import Array, Sparse
from ..elements import ElementBeam, MeshFrame, Segments, Shapes
from ..elements.functions import MeshFunctions, ShapedLines, interior_sizes, joined_names
from ..elements.mesh import mesh_of
from ..elements.properties import LineProperties
from ..errors import InputError
from ..numerics import scattered
from .groups import ElementGroup
from .system import System


@dataclass(frozen=True, eq=False)
class MemberBasis:
    """The members share no nodes in it. Joints, releases and offsets are in `from_state`."""

    basis: CellBasis
    from_state: Sparse
    """(DOF of the basis, state)."""

    @classmethod
    def of(cls, system: System, members: Array) -> "MemberBasis":
        """With the elements in the order of the `members` (member,), each from start to end."""
        frame, mesh = system.frame, system.mesh
        rank = np.full(len(frame.names), -1)
        rank[members] = np.arange(len(members))
        elements = np.flatnonzero(rank[mesh.member] >= 0)
        elements = elements[np.argsort(rank[mesh.member[elements]], kind="stable")]
        member, span = mesh.member[elements], mesh.xi(elements, np.array([0.0, 1.0]))
        first_node = np.arange(len(elements)) + rank[member]
        lines = frame.lines.pieces(member, *span.T)
        named = _named(mesh_of(lines, first_node + np.arange(2)[:, None]), system, member)

        line_of = np.full(len(mesh.member), -1)
        line_of[elements] = np.arange(len(elements))
        groups = [group for group in system.groups if (line_of[group.elements] >= 0).any()]
        shaped = [_shaped(group, line_of) for group in groups]
        properties = LineProperties(frame.distinct_properties, frame.properties_index[member], span)
        element = _ElementOfModel(system, named, properties, shaped)
        rules = [group.segments.rule for group in groups]
        rule = max(rules, key=lambda rule: len(rule.points))
        basis = CellBasis(named, element, quadrature=(rule.points[None], rule.weights))

        functions, nodal = element.functions(named), element.nodal_dofs
        mesh_nodes = np.zeros(named.nvertices, int)
        mesh_nodes[named.t] = mesh.first[elements] + np.arange(2)[:, None]
        axes, _ = frame.lines.at(mesh.node_member[mesh_nodes], mesh.node_xi[mesh_nodes])
        columns, shape = system.node_rows[system.node_number(mesh_nodes)], (basis.N, system.size)
        from_state = scattered(
            system.fields.rotation(axes)[:, :nodal], basis.nodal_dofs.T, columns, shape
        )
        for group, part, slots in zip(groups, shaped, functions.slots, strict=True):
            rows = basis.element_dofs[2 * nodal + slots][:, part.elements].T
            interior = group.rows[line_of[group.elements] >= 0, group.shapes.nodal_size :]
            sizes = interior_sizes(group.shapes)[part.unique_index]
            from_state += sparse.csr_array((sizes.ravel(), (rows.ravel(), interior.ravel())), shape)
        is_used = np.isin(np.arange(basis.N), basis.element_dofs[functions.used])
        return cls(basis, sparse.diags_array(is_used * 1.0) @ from_state)


class _ElementOfModel(ElementBeam):
    """The functions that a system has, on the one mesh of some of its members."""

    def __init__(
        self, system: System, mesh: MeshFrame, properties: LineProperties, groups: list[ShapedLines]
    ) -> None:
        first = properties.distinct[properties.index[0]]
        self.section, self.axis = first.drawn_sections()[0][0], first.axis
        self.theory, self.enrichment = system.frame.theory, 0
        nodal = max(group.segments.energy.active_dofs for group in groups)
        interior = joined_names(group.interior_names for group in groups)
        self._count_dofs(nodal, interior)
        self.maxdeg = max(len(group.segments.rule.points) for group in groups) - 1
        self._tabulated = mesh, MeshFunctions(mesh.lines, properties, groups, nodal, interior)

    @classmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        raise NotImplementedError

    def functions(self, mesh: Mesh) -> MeshFunctions:
        if self._tabulated is None or mesh is not self._tabulated[0]:
            raise InputError(
                "this element belongs to the mesh of its model; assemble a finer model"
            )
        return self._tabulated[1]


def _shaped(group: ElementGroup, line_of: Array) -> ShapedLines:
    """Those of a group's elements that are lines of the mesh."""
    lines = line_of[group.elements]
    element, flexible = group.element, group.energy.flexible
    names = element.interior_names(flexible, group.enrichment) if element else []
    kept = lines >= 0
    return ShapedLines(lines[kept], group.unique_index[kept], group.segments, group.shapes, names)


def _named(mesh: MeshFrame, system: System, member: Array) -> MeshFrame:
    """With each member as a subdomain, and the ends at each node as a boundary."""
    frame = system.frame
    begins = np.flatnonzero(np.diff(member, prepend=-1))
    by_member = np.split(np.arange(len(member)), begins[1:])
    mesh._subdomains = {frame.names[member[lines[0]]]: lines for lines in by_member}
    ends: dict[int, list[int]] = {}
    for lines in by_member:
        start, end = frame.ends[member[lines[0]]]
        ends.setdefault(start, []).append(mesh.t[0, lines[0]])
        ends.setdefault(end, []).append(mesh.t[1, lines[-1]])
    mesh._boundaries = {
        name: np.array(ends[joint]) for name, joint in frame.joints.items() if joint in ends
    }
    return mesh
