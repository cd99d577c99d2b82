"""Nested dissection (George): the order in which a large sparse matrix fills in least."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .._typing import Array, Sparse

_LEAF = 160  # DOFs that are cheaper as one dense block than cut again
_HUB = 8  # times the usual number of neighbours, as the DOFs of a rigid floor have


class Part(NamedTuple):
    """Some `dofs` that separate some earlier parts, its `children`, from each other."""

    dofs: Array
    children: int


def dissected(matrix: Sparse) -> list[Part]:
    """The parts of a symmetric matrix, each straight after those that it separates."""
    parts: list[Part] = []
    waiting = [(matrix, np.arange(matrix.shape[0]))]
    while waiting:
        graph, dofs = waiting.pop()
        side = _sides(graph) if len(dofs) > _LEAF else np.zeros(len(dofs), int)
        pieces = [own for own in (side == 1, side == 2) if own.any()]
        parts.append(Part(dofs[side == 0], len(pieces)))
        waiting += [
            (graph[own][:, own] if own.sum() > _LEAF else None, dofs[own]) for own in pieces
        ]
    return parts[::-1]


def _sides(graph: Sparse) -> Array:
    """(vertex,) 0 in a separator, and 1 or 2 on its two sides."""
    neighbours = np.diff(graph.indptr)
    if (is_hub := neighbours > _HUB * np.median(neighbours)).any():
        return np.where(is_hub, 0, 1)
    level = _levels(graph, int(neighbours.argmin()))
    if level.min() < 0:
        piece = connected_components(graph, directed=False)[1]
        before = np.cumsum(np.bincount(piece))[:-1]
        return np.where(piece <= np.abs(before - len(piece) / 2).argmin(), 1, 2)

    # From a far corner, each level of distance separates those before it from those after.
    farthest = np.flatnonzero(level == level.max())
    level = _levels(graph, int(farthest[neighbours[farthest].argmin()]))
    separates = np.maximum.reduceat(level[graph.indices], graph.indptr[:-1]) > level
    sizes = np.bincount(level, separates)
    after = len(level) - np.cumsum(np.bincount(level))
    balance = after * (len(level) - after - sizes)
    if not balance.any():
        return np.zeros(len(level), int)
    cut = np.argmax(balance / np.maximum(sizes, 1))
    return np.where(level > cut, 2, np.where((level == cut) & separates, 0, 1))


def _levels(graph: Sparse, start: int) -> Array:
    """(vertex,) the number of steps from `start`; −1 where no way leads."""
    order, previous = breadth_first_order(graph, start)
    steps, ancestor = (previous >= 0).astype(int), np.where(previous < 0, start, previous)
    while (ancestor[order[-1]]) != start:  # each pass doubles the reach
        steps, ancestor = steps + steps[ancestor], ancestor[ancestor]
    steps[previous < 0] = -1
    steps[start] = 0
    return steps
