"""Tools on stacks of small vectors and matrices."""

from types import EllipsisType

import numpy as np
from numpy.typing import ArrayLike

from .._typing import Array

_COMPARED_BITS = 46  # of the 53 in a mantissa


def frozen(array: Array) -> Array:
    """The same array, made read-only so that it can be shared."""
    array.flags.writeable = False
    return array


def outer(first: Array, second: Array) -> Array:
    """(..., i, j) the outer products of vectors (..., i) and (..., j)."""
    return first[..., :, None] * second[..., None, :]


def identities(shape: tuple[int, ...], size: int) -> Array:
    """(*shape, size, size) identity matrices that may be written to."""
    flat = np.zeros((*shape, size * size))
    flat[..., :: size + 1] = 1
    return flat.reshape(*shape, size, size)


def distinct_rows(table: Array) -> tuple[Array, Array]:
    """Sort the rows of a `table` (row, column) into sets that are equal but for rounding.

    Returns (set,) the first row of each set, and (row,) the set of each row.
    """
    mantissa, exponent = np.frexp(table)
    rounded = np.ldexp(np.round(mantissa * 2.0**_COMPARED_BITS), exponent)
    # Rows are compared as bytes, so −0.0 must become 0.0.
    rounded = np.ascontiguousarray(rounded + 0.0)
    keys = rounded.view(np.dtype((np.void, rounded.strides[0]))).ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def definite_inverse(matrix: Array) -> Array:
    """(..., n, n) the inverses of definite matrices whose rows have different units."""
    scale = np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)) ** -0.5
    to_unit_diagonal = outer(scale, scale)
    return np.linalg.inv(matrix * to_unit_diagonal) * to_unit_diagonal


def block_on(rows: ArrayLike) -> tuple[EllipsisType, Array, Array]:
    """The index of the square block on `rows` in a stack of matrices."""
    index = np.asarray(rows, int)
    return ..., index[:, None], index


def inverse_on(matrix: Array, rows: Array | list[int]) -> Array:
    """(..., n, n) the inverse of the definite block on `rows`, with zeros everywhere else."""
    block = block_on(rows)
    inverse = np.zeros_like(matrix)
    inverse[block] = definite_inverse(matrix[block])
    return inverse


def without_noise(matrix: Array, noise: float) -> Array:
    """(..., n, n) with zeros for the couplings below `noise` beside their two diagonal entries."""
    scale = np.sqrt(np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)))
    return np.where(np.abs(matrix) < noise * outer(scale, scale), 0.0, matrix)


def local_minima(values: Array) -> Array:
    """The places of the `values` (n,) that are below both of their neighbours."""
    return 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] < values[2:]))


def ranks(counts: Array) -> Array:
    """0, 1, ..., count − 1 for each of `counts`, joined: [2, 3] gives [0, 1, 0, 1, 2]."""
    starts = np.cumsum(counts) - counts
    return np.arange(counts.sum()) - np.repeat(starts, counts)
