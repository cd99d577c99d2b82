"""Sparse matrices from dense blocks, their factors, and connected parts."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from .._typing import Array, Sparse


def scattered(blocks: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> csr_array:
    """The sum of dense `blocks` (n, i, j) placed at `rows` (n, i) and `columns` (n, j).

    Entries whose row or column is negative are left out.
    """
    kept = (blocks != 0) & (rows >= 0)[:, :, None] & (columns >= 0)[:, None, :]
    block, i, j = np.nonzero(kept)
    return csr_array((blocks[block, i, j], (rows[block, i], columns[block, j])), shape=shape)


def block_diagonal(*stacks: Array) -> csr_array:
    """Of `stacks` of blocks, each (n, i, j); much faster than SciPy's `block_diag`."""
    data, columns, lengths, width = [], [], [np.zeros(1, int)], 0
    for blocks in stacks:
        count, _, size = blocks.shape
        kept = blocks != 0
        numbers = np.arange(width, width + count * size, dtype=np.int32).reshape(count, 1, size)
        data.append(blocks[kept])
        columns.append(np.broadcast_to(numbers, blocks.shape)[kept])
        lengths.append(np.count_nonzero(kept, axis=-1).ravel())
        width += count * size
    starts = np.concatenate(lengths).cumsum()
    starts = starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)
    compressed = np.concatenate(data), np.concatenate(columns), starts
    return csr_array(compressed, shape=(len(starts) - 1, width))


def components(count: int, first: Array, second: Array) -> Array:
    """(count,) the connected group of each item, where first[i] is joined to second[i]."""
    if not len(first):
        return np.arange(count)
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def symmetric_lu(matrix: Sparse, *, plane: bool = False) -> SuperLU:
    """Sparse LDLᵀ: with pivots on the diagonal, that of U gives the signs of the eigenvalues.

    A `plane` mesh has narrow supernodes, for which narrow panels are up to a quarter faster.
    """
    tuning = {"panel_size": 4, "relax": 1} if plane else {}
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options, **tuning)
