"""The amplitudes of the sections' modes at the mesh nodes of deformable members."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from ..numerics import ranks, scattered
from ..sections.anisotropic.deformation_modes import SectionModes
from ..structure.faces import Face, Faces
from .groups import ElementGroup
from .mesh import MemberMesh


class NodeModes:
    """They are listed mesh node by mesh node. A beam's nodes have none."""

    def __init__(self, faces: Faces, mesh: MemberMesh, groups: Sequence[ElementGroup]) -> None:
        self._faces, self._mesh = faces, mesh
        self._modes = {
            int(member): group.solid.energy.modes
            for group in groups
            if group.solid
            for member in np.unique(mesh.member[group.elements])
        }
        counts = np.zeros((len(mesh.end_nodes), 3), int)
        for member, modes in self._modes.items():
            counts[member] = modes.count, modes.axial_count, modes.unbalanced_count
        self._counts = counts[mesh.node_member]
        self._first = np.cumsum(self._counts[:, 0]) - self._counts[:, 0]

    def rows(self, nodes: Array) -> Array:
        """(node, mode) in the list, for mesh nodes that have the same modes."""
        return self._first[nodes, None] + np.arange(self._counts[nodes[0], 0])

    @property
    def free(self) -> Array:
        """(amplitude,) those that are not held, and do not follow those of a spliced member."""
        node = np.repeat(np.arange(len(self._counts)), self._counts[:, 0])
        mode, (_, axial, unbalanced) = ranks(self._counts[:, 0]), self._counts[node].T
        faces = self._faces

        def among(chosen: set[Face]) -> Array:
            return np.isin(node, self._nodes(list(chosen)))

        held = np.where(mode < axial, among(faces.plane), among(faces.kept))
        # A joint moves with the fit by area. Its forces must enter as the stresses of a beam.
        held |= (mode < unbalanced) & among(faces.joined)
        return ~held & ~among({splice.second for splice in faces.splices})

    def spliced(self, amplitudes: Sparse) -> Sparse:
        """(amplitude, DOF) with the second face of each splice following its first."""
        following = sparse.eye_array(amplitudes.shape[0], format="csr")
        for first, second, turn in self._faces.splices:
            matrix = _projection(self._modes[first.member], self._modes[second.member], turn)
            rows, columns = (self.rows(self._nodes([face])) for face in (second, first))
            following += scattered(matrix[None], rows, columns, following.shape)
        return following @ amplitudes

    def _nodes(self, faces: Sequence[Face]) -> Array:
        member, xi = np.reshape(faces, (-1, 2)).T
        return self._mesh.node_at(member.astype(int), xi)


def _projection(first: SectionModes, second: SectionModes, turn: Array) -> Array:
    """(second's mode, first's mode) the best fit by area, where the axes differ by a `turn`."""
    if first is second and np.allclose(turn, np.eye(3), atol=1e-2):
        return np.eye(first.count)
    body = second.solid.body
    points = np.column_stack([body.y, body.z]) @ turn[1:, 1:] + first.solid.axis
    triangles, reference, _ = first.solid.space.cells.triangles.locate(points)
    there, as_asked = first.solid.at(triangles, reference, np.zeros(3))
    turn = turn * [[1, 0, 0], [0, 1, 1], [0, 1, 1]]
    given = turn @ there.values(first.shapes[..., first.beam_count :])[as_asked]
    wanted = body.values(second.shapes[..., second.beam_count :])
    return body.product(wanted, given) / body.areas.sum()
