"""Sparse matrices from dense blocks, their factors, and connected parts."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from .._typing import Array, Sparse


def scattered(
    blocks: Array, rows: Array, columns: Array, shape: tuple[int, int], which: Array | None = None
) -> csr_array:
    """The sum of dense `blocks` (n, i, j) placed at `rows` (n, i) and `columns` (n, j).

    Entries whose row or column is negative are left out. If the blocks are distinct ones, `which`
    (n,) picks from them.
    """
    i, j = np.nonzero(blocks.any(axis=0))
    data = blocks[:, i, j] if which is None else blocks[:, i, j][which]
    index: type[np.integer] = np.int32 if max(*shape, data.size) < 2**31 else np.int64
    rows, columns = rows.astype(index)[:, i], columns.astype(index)[:, j]
    kept = (data != 0) & (rows >= 0) & (columns >= 0)
    return csr_array((data[kept], (rows[kept], columns[kept])), shape=shape)


def block_diagonal(*stacks: Array | tuple[Array, Array]) -> csr_array:
    """Of `stacks` of blocks, each (n, i, j); much faster than SciPy's `block_diag`.

    A stack may be a pair of distinct blocks, and the indices (n,) that pick from them.
    """
    data, columns, lengths, width = [], [], [np.zeros(1, int)], 0
    for stack in stacks:
        blocks, which = stack if isinstance(stack, tuple) else (stack, slice(None))
        i, j = np.nonzero(blocks.any(axis=0))
        entries, size = blocks[:, i, j][which], blocks.shape[-1]
        kept, count = entries != 0, len(entries)
        starts = np.arange(width, width + count * size, size, dtype=np.int32)
        data.append(entries[kept])
        columns.append((starts[:, None] + j.astype(np.int32))[kept])
        lengths.append(np.count_nonzero(blocks, axis=-1)[which].ravel())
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
