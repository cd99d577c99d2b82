"""Linear constraints, met exactly by eliminating one DOF for each."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from ..numerics import components, ranks, scattered

_DEPENDENT = 1e-7  # a constraint that elimination leaves smaller than this repeats earlier ones
_NOISE = 1e-13
_PREFERENCE = 1e3  # how much smaller a preferred pivot may be


class Elimination(NamedTuple):
    """The solutions of C x = d, which are x = transformation @ q + inverse @ d for any q.

    Attributes
    ----------
    transformation
        (dof, kept dof).
    kept
        (kept dof,) the DOF that each column of `transformation` stands for.
    inverse
        (dof, constraint). Its transpose takes the forces that are out of balance to the forces in
        the constraints. Of constraints that repeat one another, the first carries the force.
    relations
        (constraint, constraint), with a row for each that repeats others. There are solutions only
        if relations @ d = 0.
    """

    transformation: Sparse
    kept: Array
    inverse: Sparse
    relations: Sparse


def eliminate(matrix: Sparse, sizes: Array, preferred: Array) -> Elimination:
    """Solve the constraints of a `matrix` C (constraint, dof) for some of their DOFs.

    `sizes` (dof,) are typical values, which make the DOFs comparable. Those that are flagged as
    `preferred` (dof,) are eliminated first. Constraints fall into small independent groups, and
    groups of one shape are reduced together.
    """
    height, width = matrix.shape
    row, column, value, norm = _scaled_entries(matrix, sizes)

    # Rows and columns are the vertices of one graph, and each entry joins two of them.
    group = components(height + width, row, height + column)
    row_group, column_group, last_group = group[:height], group[height:], group.max(initial=0)
    sorted_rows, row_rank, heights = _by_group(np.unique(row), row_group, last_group)
    sorted_columns, column_rank, widths = _by_group(np.unique(column), column_group, last_group)
    shapes = heights + 1j * widths  # a complex number lets `unique` compare both at once

    dependence = sparse.csr_array((width, width))  # of the eliminated DOFs on the kept ones
    inverse = sparse.csr_array((width, height))
    relations = sparse.csr_array((height, height))
    kept = np.ones(width, bool)
    for shape in np.unique(shapes[heights > 0]):
        m, n, chosen = int(shape.real), int(shape.imag), shapes == shape
        rows = sorted_rows[chosen[row_group[sorted_rows]]].reshape(-1, m)
        columns = sorted_columns[chosen[column_group[sorted_columns]]].reshape(-1, n)

        # A dense table [C | I] for each group of this shape.
        tables = np.zeros((len(rows), m, n + m))
        inside = chosen[row_group[row]]
        table_index = (np.cumsum(chosen) - 1)[row_group[row[inside]]]
        tables[table_index, row_rank[row[inside]], column_rank[column[inside]]] = value[inside]
        tables[:, :, n:] = np.eye(m)

        pivots = _gauss_jordan(tables, preferred[columns])
        eliminated = np.where(pivots < 0, -1, np.take_along_axis(columns, pivots, axis=1))
        kept[eliminated[eliminated >= 0]] = False
        repeated = np.where(eliminated < 0, rows, -1)

        # Each row now says that on_dofs @ x = on_values @ d.
        on_dofs = tables[..., :n] / sizes[columns][:, None]
        on_values = tables[..., n:] / norm[rows][:, None]
        pivot_sizes = sizes[eliminated, None]
        dependence -= scattered(on_dofs * pivot_sizes, eliminated, columns, dependence.shape)
        inverse += scattered(on_values * pivot_sizes, eliminated, rows, inverse.shape)
        relations += scattered(on_values, repeated, rows, relations.shape)
    transformation = (sparse.eye_array(width, format="csr") + dependence)[:, kept]
    return Elimination(transformation, np.flatnonzero(kept), inverse, relations)


def _scaled_entries(matrix: Sparse, sizes: Array) -> tuple[Array, Array, Array, Array]:
    """The row, column and value of each entry that is not noise, and the divisor of each row.

    Columns are multiplied by `sizes`, and rows are then divided by their largest entry.
    """
    entries = matrix.tocoo()
    row, column = entries.coords
    value, norm = entries.data * sizes[column], np.zeros(matrix.shape[0])
    np.maximum.at(norm, row, np.abs(value))
    kept = np.abs(value) > _NOISE * norm[row]
    return row[kept], column[kept], value[kept] / norm[row[kept]], norm


def _by_group(items: Array, group: Array, last_group: int) -> tuple[Array, Array, Array]:
    """The items in order of group, each item's rank in its group, and the size of each group."""
    items = items[np.argsort(group[items], kind="stable")]
    counts = np.bincount(group[items], minlength=last_group + 1)
    rank = np.zeros(len(group), int)
    rank[items] = ranks(counts)
    return items, rank, counts


def _gauss_jordan(tables: Array, preferred: Array) -> Array:
    """Reduce `tables` (table, m, n + m) in place, with pivots among the first n columns.

    `preferred` is (table, n). Returns (table, m) the column of each row's pivot, or −1.
    """
    count, height, _ = tables.shape
    every, pivots = np.arange(count), np.full((count, height), -1)
    for row in range(height):
        size = np.abs(tables[:, row, : preferred.shape[1]])
        column = np.argmax(size * np.where(preferred, _PREFERENCE, 1), axis=1)
        found = size[every, column] > _DEPENDENT
        pivots[found, row] = column[found]
        tables[:, row] /= np.where(found, tables[every, row, column], 1)[:, None]
        multiples = tables[every, :, column] * found[:, None]
        multiples[:, row] = 0
        changed = np.append(np.flatnonzero(multiples.any(axis=0)), row)
        reduced = tables[:, changed] - multiples[:, changed, None] * tables[:, None, row]
        tables[:, changed] = np.where(np.abs(reduced) < _NOISE, 0, reduced)
    return pivots
