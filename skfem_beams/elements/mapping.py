"""scikit-fem's mapping from the reference line onto the lines of a frame."""

import numpy as np
from skfem import Mapping, Mesh

from .._typing import Array
from .lines import Lines


class AlongLines(Mapping):
    """Maps [0, 1] onto each line by its length. A facet is a node.

    As in scikit-fem, X is (1, point) or (1, line, point), and x is (3, line, point).
    """

    def __init__(self, mesh: Mesh, lines: Lines) -> None:
        self.mesh, self.lines = mesh, lines

    def F(self, X: Array, tind: Array | None = None) -> Array:
        """The points x."""
        _, positions = self.lines.at(self._chosen(tind), X[0])
        return np.moveaxis(positions, -1, 0)

    def invF(self, x: Array, tind: Array | None = None) -> Array:
        """The X of the points on the lines that are nearest to x."""
        line = np.broadcast_to(self._chosen(tind), x.shape[1:])
        return self.lines.nearest(line.ravel(), x.reshape(3, -1).T).reshape(1, *line.shape)

    def DF(self, X: Array, tind: Array | None = None) -> Array:
        """(3, 1, line, point) dx/dX."""
        return (self._tangent(X, tind) * self.detDF(X, tind))[:, None]

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        """(1, 3, line, point) dX/dx."""
        return (self._tangent(X, tind) / self.detDF(X, tind))[None]

    def detDF(self, X: Array, tind: Array | None = None) -> Array:
        """(line, point) the lengths."""
        return self.lines.length[self._chosen(tind)] * np.ones_like(X[0])

    def G(self, X: Array, find: Array | None = None) -> Array:
        """(3, facet, point) where the nodes are."""
        nodes = self.mesh.facets[0, slice(None) if find is None else find]
        return np.repeat(self.mesh.p[:, nodes, None], X.shape[-1], axis=2)

    def detDG(self, X: Array, find: Array | None = None) -> Array:
        """(facet, point) ones: the integral over a node is the value there."""
        return np.ones(self.G(X, find).shape[1:])

    def normals(self, X: Array, tind: Array, find: Array, t2f: Array) -> Array:
        """(3, facet, point) the tangent that leaves each line at that node."""
        at_end = (t2f[1, tind] == find)[:, None] * np.ones(X.shape[-1])
        return self._tangent(at_end[None], tind) * (2 * at_end - 1)

    def _chosen(self, tind: Array | None) -> Array:
        return (np.arange(self.mesh.nelements) if tind is None else np.asarray(tind))[:, None]

    def _tangent(self, X: Array, tind: Array | None) -> Array:
        axes, _ = self.lines.at(self._chosen(tind), X[0])
        return np.moveaxis(axes[..., 0], -1, 0)
