"""A matrix with large dense blocks on its diagonal, whose indices would cost more than they do."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._typing import Array, Sparse
from .sparse import block_diagonal


class Stack(NamedTuple):
    """Blocks of one size that follow each other. Equal ones are kept once."""

    first: int
    """The row at which they start."""
    blocks: Array
    """(distinct, row, row), each symmetric."""
    which: Array
    """(block,) in `blocks`."""
    bound: int
    """The number of rows of a block that are its boundary. The rest are its interior."""
    factor: complex = 1.0
    """On all of them. Fresh memory is slow, so a product copies nothing."""
    is_small: bool = False
    """Whether they are many and small, so that all are kept and worked on at once."""

    @property
    def rows(self) -> slice:
        """Of all its blocks."""
        return slice(self.first, self.first + len(self.which) * self.blocks.shape[-1])

    def plus(self, other: "Stack") -> "Stack":
        """The sum with one on the same rows."""
        if self.is_small:
            blocks = other.factor * other.blocks
            blocks += self.blocks if self.factor == 1 else self.factor * self.blocks
            return self._replace(blocks=blocks, factor=1.0)
        pairs, index = np.unique([self.which, other.which], axis=1, return_inverse=True)
        kind = np.result_type(self.blocks, other.blocks, self.factor, other.factor)
        blocks = np.empty((pairs.shape[1], *self.blocks.shape[1:]), kind)
        for block, own, theirs in zip(blocks, *pairs, strict=True):
            np.multiply(other.factor, other.blocks[theirs], out=block)
            block += self.blocks[own] if self.factor == 1 else self.factor * self.blocks[own]
        return Stack(self.first, blocks, index.ravel(), self.bound)

    def times(self, vectors: Array) -> Array:
        """(block, row, n) the product with `vectors` of that shape."""
        if self.is_small:
            return self.factor * (self.blocks @ vectors)
        products = np.empty(vectors.shape, np.result_type(self.blocks, vectors))
        for product, number, own in zip(products, self.which, vectors, strict=True):
            np.matmul(self.blocks[number], own, out=product)
        return self.factor * products


class BlockMatrix:
    """Some `stacks` and a sparse `rest`. It has the arithmetic of a SciPy sparse array.

    With such an array it gives another, and with its own kind it stays dense.
    """

    __array_ufunc__ = None  # so that NumPy's operators defer to these

    def __init__(self, stacks: Sequence[Stack], rest: Sparse) -> None:
        self.stacks, self.rest, self.shape = stacks, rest.tocsr(), rest.shape

    @property
    def nnz(self) -> int:
        """Zero only if it is."""
        return int(self.rest.nnz + sum(np.count_nonzero(stack.blocks) for stack in self.stacks))

    def diagonal(self) -> Array:
        """(row,)."""
        found = self.rest.diagonal()
        for stack in self.stacks:
            of_blocks = np.diagonal(stack.blocks, axis1=1, axis2=2)[stack.which]
            found[stack.rows] += stack.factor * of_blocks.ravel()
        return found

    def tocsr(self) -> Sparse:
        """In compressed rows."""
        found = self.rest
        for stack in self.stacks:
            dense = block_diagonal(stack.factor * stack.blocks[stack.which])
            starts = np.pad(dense.indptr, (stack.first, self.shape[0] - stack.rows.stop), "edge")
            found = found + sparse.csr_array(
                (dense.data, dense.indices + stack.first, starts), self.shape
            )
        return found

    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, np.ndarray):
            return self.tocsr() @ other
        found = self.rest @ other
        for stack in self.stacks:
            given = other[stack.rows].reshape(len(stack.which), stack.blocks.shape[-1], -1)
            found[stack.rows] += stack.times(given).reshape(found[stack.rows].shape)
        return found

    def __rmatmul__(self, other: Any) -> Any:
        return (self @ other.T).T

    def __mul__(self, factor: complex) -> "BlockMatrix":
        stacks = [stack._replace(factor=factor * stack.factor) for stack in self.stacks]
        return BlockMatrix(stacks, factor * self.rest)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, BlockMatrix):
            takes = all(stack.is_small for stack in self.stacks) and other.dtype.kind == "f"
            return self._with(other) if takes else self.tocsr() + other
        stacks = [own.plus(theirs) for own, theirs in zip(self.stacks, other.stacks, strict=True)]
        return BlockMatrix(stacks, self.rest + other.rest)

    def _with(self, other: Sparse) -> "BlockMatrix":
        """The sum with a sparse array. Its entries that lie within a block go there."""
        entries, stacks = other.tocoo(), []
        is_left = np.ones(entries.nnz, bool)
        for stack in self.stacks:
            blocks = stack.factor * stack.blocks
            block, row = np.divmod(entries.row - stack.first, blocks.shape[-1])
            column = entries.col - entries.row + row
            inside = (
                (block >= 0) & (block < len(blocks)) & (column >= 0) & (column < blocks.shape[-1])
            )
            blocks[block[inside], row[inside], column[inside]] += entries.data[inside]
            stacks.append(stack._replace(blocks=blocks, factor=1.0))
            is_left &= ~inside
        left = entries.data[is_left], (entries.row[is_left], entries.col[is_left])
        return BlockMatrix(stacks, self.rest + sparse.csr_array(left, self.shape))

    def __abs__(self) -> Sparse:
        return abs(self.tocsr())

    def __neg__(self) -> "BlockMatrix":
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    __rmul__, __radd__ = __mul__, __add__
