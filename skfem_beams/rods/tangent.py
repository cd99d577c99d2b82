"""A frame of rods linearised about a state."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from ..numerics import Array, apply, components, symmetric_lu
from .loads import coordinates
from .places import FACTOR, NOTHING, State
from .structure import Block, Structure

# What is rigid gets these shares of its slack, in the tangent alone: the first lets holds repeat
# one another, and the second lets the forces be eliminated to count unstable modes.
_GIVE, _GIVE_TO_COUNT = 1e-10, 1e-7


class Tangent:
    """The residual, with its derivatives by the unknowns (`matrix`) and `by_factor`."""

    def __init__(self, structure: Structure, state: State) -> None:
        self.structure = structure
        self.residual, self.by_factor = np.zeros((2, structure.size + 2))
        self._geometric: list[Block] = []
        self._slopes: list[Array] = []
        blocks: list[Block] = []
        for part in structure.parts:
            strain, forces = part.elastic(state), state.numbers[part.forces]
            weights, rows = part.weights[..., None], part.forces.reshape(len(forces), -1)
            weighted = (weights * forces).reshape(rows.shape)
            self._add(part.columns, strain.work(weighted), strain.bend(weighted))
            unmatched = strain.value.reshape(forces.shape) - apply(part.compliance, forces)
            self.residual[part.forces] = weights * unmatched

            self._slopes.append(strain.slope.reshape(*forces.shape, -1))
            slope = (weights[..., None] * self._slopes[-1]).reshape(strain.slope.shape)
            self.by_factor[rows] = slope[..., -1]
            compliance = weights[..., None] * structure.giving(part, _GIVE)
            by_point = part.forces.reshape(-1, forces.shape[-1])
            blocks += [(slope, rows, part.columns), (slope.mT, part.columns, rows)]
            blocks.append((-compliance, by_point, by_point))
        if len(structure.loaded):
            self._add_loads(state)
        self.matrix = structure.matrix("tangent", blocks + self._geometric)

    def solve(self, load: Array) -> Array:
        """For loads (unknown, case), at a fixed load factor."""
        scale = self.structure.scale[:, None]
        return scale * self._factor.solve(scale * load)

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """Newton's step at a fixed load factor, and the rate of the state with that factor."""
        steps = np.zeros((2, len(self.residual)))
        steps[:, :FACTOR] = self.solve(-np.column_stack([self.residual, self.by_factor])[:FACTOR]).T
        steps[1, FACTOR] = 1
        return steps[0], steps[1]

    @cached_property
    def determinant(self) -> tuple[int, float]:
        """The parity of the number of unstable modes, and the logarithm of the size."""
        factor, size = self._factor, self.structure.size
        pivots, forces = factor.U.diagonal(), size - self.structure.layout.motion_count
        swaps = size - 1 - components(size, factor.perm_r, factor.perm_c).max()
        return int(np.sum(pivots < 0) + swaps + forces) % 2, float(np.log(np.abs(pivots)).sum())

    @cached_property
    def unstable(self) -> int:
        """The number of negative eigenvalues of the stiffness."""
        structure, blocks = self.structure, []
        for part, slope, (bend, *_) in zip(
            structure.parts, self._slopes, self._geometric, strict=False
        ):
            stiffness = np.linalg.inv(structure.giving(part, _GIVE_TO_COUNT))
            stiffness *= (part.weights[..., None] * (part.forces != NOTHING))[..., None]
            flat = len(slope), -1, slope.shape[-1]
            elastic = slope.reshape(flat).mT @ (stiffness @ slope).reshape(flat)
            blocks.append((elastic + bend, part.columns, part.columns))
        count, blocks = structure.layout.motion_count, blocks + self._geometric[len(blocks) :]
        matrix = structure.matrix("stiffness", blocks)[:count, :count]
        negative = int(np.sum(symmetric_lu(matrix).U.diagonal() < 0))
        # Very near a critical point the count may be off by one, but the determinant is not.
        return abs(negative - (negative + self.determinant[0]) % 2)

    @cached_property
    def _factor(self) -> Any:
        scale, matrix = self.structure.scale, self.matrix.copy()
        matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
        return splu(matrix)

    def _add(self, columns: Array, forces: Array, stiffness: Array) -> None:
        np.add.at(self.residual, columns, forces)
        np.add.at(self.by_factor, columns, stiffness[..., -1])
        self._geometric.append((stiffness, columns, columns))

    def _add_loads(self, state: State) -> None:
        structure, (fixed, scaled) = self.structure, self.structure.loads
        y = coordinates(structure.layout, state, structure.loaded)
        matrix = fixed.matrix + state.factor * scaled.matrix
        force = apply(matrix, y.value) + fixed.constant + state.factor * scaled.constant
        stiffness = y.bend(force) + y.slope.mT @ matrix @ y.slope
        stiffness[..., -1] = y.work(apply(scaled.matrix, y.value) + scaled.constant)
        self._add(structure.layout.columns(structure.loaded[:, None]), -y.work(force), -stiffness)
