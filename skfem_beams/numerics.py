"""Small array tools that every layer uses. All work on stacks of vectors or matrices."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

Array: TypeAlias = NDArray[Any]


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def apply(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrix, vector)


def skew(vector: Array) -> Array:
    """The matrix of the cross product: skew(a) @ b = a × b."""
    matrix = np.zeros((*vector.shape, 3))
    matrix[..., [2, 0, 1], [1, 2, 0]] = vector
    return matrix - matrix.mT


def definite_inverse(matrix: Array) -> Array:
    """Inverse of a definite matrix whose rows have different units."""
    scale = np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)) ** -0.5
    outer = scale[..., :, None] * scale[..., None, :]
    return np.linalg.inv(matrix * outer) * outer


def inverse_on(matrix: Array, rows: Array | list[int]) -> Array:
    """Inverse of the definite block on `rows`, with zeros everywhere else."""
    block = (..., *np.ix_(rows, rows))
    inverse = np.zeros_like(matrix)
    inverse[block] = definite_inverse(matrix[block])
    return inverse


def without_noise(matrix: Array, noise: float) -> Array:
    """Zero the couplings that are below `noise` beside their two diagonal entries."""
    scale = np.sqrt(np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)))
    return np.where(np.abs(matrix) < noise * scale[..., :, None] * scale[..., None, :], 0.0, matrix)


def components(count: int, first: Array, second: Array) -> Array:
    """Number the connected groups of `count` items, of which first[i] is joined to second[i]."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def ranks(counts: Array) -> Array:
    """0, 1, ..., count − 1 for each of `counts`, joined."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def symmetric_lu(matrix: Any, ordering: str = "MMD_AT_PLUS_A") -> SuperLU:
    """Sparse LDLᵀ: with pivots on the diagonal, that of U gives the signs of the eigenvalues."""
    return splu(matrix.tocsc(), ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})


@dataclass(frozen=True, eq=False)
class GaussRule:
    """Gauss points on [0, 1]. A field given at the points is the polynomial through them."""

    points: Array
    weights: Array
    to_legendre: Array
    """Values at the points to Legendre coefficients."""
    integral: Array
    """Values at the points to their integral from 0 to each point."""

    def interpolation(self, where: Array) -> Array:
        """Weights (..., point) that give a field's value at `where`."""
        degree = len(self.points) - 1
        return legendre.legvander(2 * where - 1, degree) @ self.to_legendre


@cache
def gauss_rule(count: int) -> GaussRule:
    nodes, weights = legendre.leggauss(count)
    to_legendre = (
        (np.arange(count) + 0.5)[:, None] * legendre.legvander(nodes, count - 1).T * weights
    )
    integral = legendre.legvander(nodes, count) @ legendre.legint(to_legendre, lbnd=-1) / 2
    return GaussRule((nodes + 1) / 2, weights / 2, to_legendre, integral)
