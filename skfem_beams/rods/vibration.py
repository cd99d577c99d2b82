"""Small vibrations about a deformed or rotating state."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, Sparse
from ..fields import BEAM
from ..numerics.quaternions import turn_of
from ..solvers.pattern import Block
from .equations import Structure
from .loads import coriolis
from .nodes import State
from .tangent import Tangent

_MAX_ITERATIONS = 300


class Vibrations(NamedTuple):
    """Small motions x exp(st)."""

    roots: Array
    """(mode,) the s, by size."""
    shapes: Array
    """(mode, node, dof) the x, which are complex."""
    masses: Array
    """(node, dof, dof) in global axes."""

    @staticmethod
    def frequencies_of(roots: Array) -> Array:
        """In cycles. A motion that does not swing has minus its rate of growth, over 2π."""
        swings = roots.imag > 1e-7 * np.abs(roots)
        return np.where(swings, roots.imag, -roots.real) / (2 * np.pi)


def vibrations(structure: Structure, state: State, count: int) -> Vibrations:
    """Up to `count` of the smallest s of (K + s G + s² M) x = 0; one of each pair.

    The pairs are conjugate or opposite. This is subspace iteration for 1/s, on motions and
    velocities. A whole block of vectors is iterated, so that no repeated root is missed.
    """
    tangent, size = Tangent(structure, state), structure.nodes.motion_count
    masses, M, G = _inertia(structure, state)
    measures = structure.measures[:size, None]  # the vectors are times these

    def displaced(load: Array) -> Array:
        return -measures * tangent.solve(load)[:size]

    block = np.random.default_rng(0).standard_normal((2 * size, min(4 * count + 16, 2 * size)))
    # Roughly 1/ω of the lowest mode, which makes velocities alike in size to motions.
    once = displaced(M @ (block[:size] / measures))
    twice = displaced(M @ (once / measures))
    time_scale = np.sqrt(np.linalg.norm(twice) / (np.linalg.norm(once) or 1))

    found, shapes = np.zeros(0, complex), np.zeros((size, 0))
    for _ in range(_MAX_ITERATIONS if time_scale else 0):
        block = np.linalg.qr(block)[0]
        x, v = block[:size] / measures, block[size:] / measures
        image = np.vstack([displaced(G @ x + M @ v / time_scale), block[:size] * time_scale])
        before, (found, mixes) = found, _lowest_roots(block.T @ image, count)
        shapes = x @ mixes
        if len(before) == len(found) and np.allclose(abs(before), abs(found), rtol=1e-10, atol=0):
            break
        block = image
    return Vibrations(found, shapes.T[:, structure.nodes.dofs], masses)


def _inertia(structure: Structure, state: State) -> tuple[Array, Array | Sparse, Array | Sparse]:
    """The nodes' masses as they stand; and (dof, motion) the mass matrix and the gyroscopic one."""
    nodes = structure.nodes
    rotation = BEAM.rotation(turn_of(state.quaternions) + np.eye(3))
    masses = rotation @ nodes.masses @ rotation.mT
    spin = np.zeros(3)
    for loading, factor in ((structure.fixed, 1.0), (structure.scaled, state.factor)):
        if loading.spin is not None:
            spin = loading.spin.axis * np.sqrt(abs(factor * loading.spin.squared))

    def assembled(matrices: Array) -> Array | Sparse:
        blocks = [Block(matrices, nodes.dofs, nodes.dofs)]
        return structure.matrix("nodes", structure.size, blocks)[:, : nodes.motion_count]

    return masses, assembled(masses), assembled(coriolis(masses, spin))


def _lowest_roots(projected: Array, count: int) -> tuple[Array, Array]:
    """One s of each pair by size, and its vector, from a matrix whose eigenvalues are 1/s."""
    inverses, vectors = np.linalg.eig(projected)
    order = np.argsort(-np.abs(inverses))
    order = order[np.abs(inverses[order]) > 1e-6 * np.abs(inverses).max()]
    roots = 1 / inverses[order].astype(complex)
    oscillates = np.abs(roots.imag) > 1e-7 * np.abs(roots)
    kept = np.flatnonzero(np.where(oscillates, roots.imag, roots.real) > 0)[:count]
    return roots[kept], vectors[:, order[kept]]
