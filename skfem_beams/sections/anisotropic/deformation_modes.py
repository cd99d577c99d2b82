"""The modes in which a section deforms, found from its own elasticity.

The endless bar is solved for waves of several lengths: its lowest modes, and its response to the
loads that the model puts on it. The few shapes that hold all those solutions to a tolerance in
energy are the modes. The parts along the member and in the section's plane are kept apart, so that
they can form Poisson's contraction and bending without shear at any wavelength, and nothing locks.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._typing import Array, Sparse
from ...fields import RIGID
from ...numerics import symmetric_lu
from .solid_section import AXIAL, IN_PLANE, SolidSection, WallPoint
from .waves import PHASE, Waves

_LONGEST, _SHORTEST = 30, 0.2  # half-wavelengths, in sizes of the section
_STEP = 3.5  # from one half-wavelength to the next
_TOLERANCE = 0.14  # of a solution in the energy norm, on the coarsest level


@dataclass(frozen=True, eq=False)
class SectionModes:
    """The fields of a deformable member: u(x, y, z) = Σ aⱼ(x) Vⱼ(y, z).

    The first are a beam's DOFs. The modes come after them, those along the member first. No mode
    has a rigid part by area, so the first six amplitudes are the rigid motion that fits best.
    """

    solid: SolidSection
    shapes: Array
    """(function, 3, field) the Vⱼ. A mode has a mean square of one."""
    beam_count: int
    """Six, or seven with warping."""
    axial_count: int
    """Of the modes."""
    unbalanced_count: int
    """How many of the first modes the normal stresses of N, My and Mz do work on.

    There are none unless the modulus varies over the section.
    """
    tolerance: float
    """How closely they hold the solutions that they were made of, in the energy norm."""

    @property
    def count(self) -> int:
        """Of the modes."""
        return self.shapes.shape[-1] - self.beam_count

    def fit(self, point: WallPoint | None) -> Array:
        """(6, field) the rigid motion about the axis that a load there does work on."""
        fit = np.tensordot(self.solid.spread(point).loads, self.shapes, ([0, 1], [0, 1]))
        fit[:, :RIGID] = np.eye(RIGID)
        scale = np.repeat([1, self.solid.size], 3)[:, None]
        return np.where(np.abs(fit * scale) < 1e-11, 0.0, fit)


def section_modes(
    solid: SolidSection,
    *,
    warps: bool,
    curvatures: Sequence[Array],
    length: float,
    actions: Mapping[WallPoint, Array],
    fineness: int,
) -> SectionModes:
    """The modes for some members of one section.

    Parameters
    ----------
    solid
        The section.
    warps
        Whether the members have a DOF of warping.
    curvatures
        Each (3,), of their axes.
    length
        Of the longest wave that they can have.
    actions
        By point, (6, action) the forces and moments about the axis that act on the wall there.
    fineness
        From 0: more solutions are held, and more closely.
    """
    known = np.concatenate([solid.rigid, *[solid.warping] * warps], axis=-1)
    is_axial = np.isin(np.arange(known.shape[-1]), [*AXIAL, RIGID])
    spans = [_Span(solid, known[..., is_axial], [0]), _Span(solid, known[..., IN_PLANE], [1, 2])]
    tolerance = mode_tolerance(fineness)
    wall_length = solid.body.areas.sum() / solid.thickness
    wanted = round((3 + 1.5 * wall_length / solid.size) * 1.4**fineness)
    on_walls = [solid.spread(point).loads @ loads for point, loads in actions.items()]
    loads = np.concatenate([solid.inertia(solid.rigid), *on_walls], axis=-1)

    for curvature in curvatures:
        waves, wave_numbers = (
            solid.waves(curvature),
            _wave_numbers(solid, curvature, length, fineness),
        )
        central, longest = _central(solid, waves), waves.stiffness(wave_numbers[0])
        for span in spans:
            span.extend(longest, central, tolerance / 10)
        for stiffness, solutions in _solutions(solid, waves, wave_numbers, loads, wanted):
            for span in spans:
                span.extend(stiffness, solutions, tolerance)

    axial, in_plane = (span.modes() for span in spans)
    axial, unbalanced = _balanced_last(solid, axial)
    shapes = np.concatenate([known, axial, in_plane], axis=-1)
    return SectionModes(solid, shapes, known.shape[-1], axial.shape[-1], unbalanced, tolerance)


def mode_tolerance(fineness: int) -> float:
    """How closely the modes hold each solution, in the energy norm."""
    return _TOLERANCE / 2**fineness


class _Span:
    """A growing set of shapes that have only some `components`, orthonormal by area."""

    def __init__(self, solid: SolidSection, known: Array, components: list[int]) -> None:
        self._solid, self._known = solid, known.shape[-1]
        self._dofs = (3 * np.arange(solid.space.size)[:, None] + components).ravel()
        self._gram = sparse.kron(
            solid.gram / solid.body.areas.sum(), np.eye(len(components)), "csr"
        )
        self._vectors = _orthonormal(known.reshape(-1, self._known)[self._dofs], self._gram)

    def extend(self, stiffness: Sparse, solutions: Array, tolerance: float) -> None:
        """Add what it lacks of `solutions` (dof, n), which are orthonormal in their energy."""
        norm, vectors = stiffness[self._dofs][:, self._dofs].real, self._vectors
        parts = solutions[self._dofs]
        parts = np.hstack([parts.real, parts.imag]) if np.iscomplexobj(parts) else parts
        forces = norm @ vectors
        missed = parts - vectors @ np.linalg.solve(forces.T @ vectors, forces.T @ parts)
        energies, mixes = np.linalg.eigh(missed.T @ (norm @ missed))
        new = missed @ mixes[:, energies > tolerance**2]
        for _ in range(2 * bool(new.size)):  # the second pass removes what rounding left
            new = _orthonormal(new - vectors @ (vectors.T @ (self._gram @ new)), self._gram)
        self._vectors = np.hstack([vectors, new])

    def modes(self) -> Array:
        """(function, 3, mode) those that were added, as the modes of an endless wave."""
        vectors = self._vectors[:, self._known :]
        stiffness = self._solid.waves(np.zeros(3)).stiffness(0)[self._dofs][:, self._dofs].real
        _, mixes = np.linalg.eigh(vectors.T @ (stiffness @ vectors))
        shapes = np.zeros((3 * self._solid.space.size, vectors.shape[1]))
        shapes[self._dofs] = vectors @ mixes
        return shapes.reshape(self._solid.space.size, 3, -1)


def _wave_numbers(solid: SolidSection, curvature: Array, length: float, fineness: int) -> Array:
    """(wave,) from the longest. An arc moves rigidly in a wave of one turn, so none is so long."""
    shortest = _SHORTEST * min(solid.size, length, 150 * solid.thickness) / 1.5**fineness
    of_arc = np.pi / 2 / max(float(np.linalg.norm(curvature)), 1e-300)
    longest = max(min(length, _LONGEST * solid.size, of_arc), shortest)
    count = 1 + int(np.ceil(np.log(longest / shortest) / np.log(_STEP)))
    return np.pi / np.geomspace(longest, shortest, count)


def _central(solid: SolidSection, waves: Waves) -> Array:
    """(dof, n) the shapes under constant strains of the axis, and under temperatures.

    These make a slender member as stiff as beam theory has it. Each has a unit energy.
    """
    body, size = waves.body, solid.space.size
    heated = body.heated(np.nan_to_num(body.plies.expansion))
    strains = np.concatenate([body.rigid_strains(), heated], axis=-1)
    stresses = body.plies.stiffness @ strains
    loads = -body.work(stresses, size).reshape(3 * size, -1)
    stiffness, rigid = body.matrix(size), solid.inertia(solid.rigid).reshape(-1, RIGID)
    rigid = sparse.csr_array(rigid * stiffness.diagonal().mean() / np.abs(rigid).max(axis=0) / size)
    bordered = sparse.block_array([[stiffness, rigid], [rigid.T, None]], format="csc")
    factor = splu(bordered, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3)
    shapes = factor.solve(np.pad(loads, ((0, RIGID), (0, 0))))[:-RIGID]
    unrelieved = np.diag(body.product(strains, stresses))
    energies = unrelieved - np.sum(loads * shapes, axis=0)
    energies[RIGID:] = unrelieved[RIGID:]  # a temperature may leave no stress at all
    return shapes[:, unrelieved > 0] / np.sqrt(energies[unrelieved > 0])


def _solutions(
    solid: SolidSection, waves: Waves, wave_numbers: Array, loads: Array, count: int
) -> Iterator[tuple[Sparse, Array]]:
    """For each wave, its stiffness and (dof, n) its `count` lowest modes and its responses.

    Only their span matters, so a few steps of subspace iteration are enough.
    """
    size = solid.space.size
    mass = sparse.kron(waves.body.gram(waves.body.plies.axial_modulus, size), np.eye(3), "csr")
    loads = (loads * PHASE.conj()[:, None]).reshape(3 * size, -1)
    modes = np.random.default_rng(0).standard_normal((3 * size, min(count + 3, 3 * size)))
    for number, k in enumerate(wave_numbers):
        stiffness = waves.stiffness(k)
        definite = stiffness + 1e-13 * sparse.diags_array(stiffness.diagonal())
        factor = symmetric_lu(definite, plane=True)
        if not np.iscomplexobj(stiffness) and np.iscomplexobj(loads):
            loads = loads.real + loads.imag  # each is along the member or across it
        for _ in range(2 if number else 4):
            modes, _ = np.linalg.qr(factor.solve((mass @ modes).astype(definite.dtype)))
            modes = _orthonormal(modes, mass)
        _, mixes = np.linalg.eigh(modes.conj().T @ (definite @ modes))
        modes = modes @ mixes
        solutions = np.hstack([modes[:, :count], factor.solve(loads.astype(definite.dtype))])
        # What several solutions share counts once, and what little tells them apart stays little.
        solutions, squares = _orthogonal(solutions, definite)
        yield stiffness, solutions / np.sqrt(squares.clip(1))


def _orthogonal(vectors: Array, matrix: Sparse) -> tuple[Array, Array]:
    """(dof, n) orthogonal mixes of the `vectors`, each made a unit; and their squares."""
    products = vectors.conj().T @ (matrix @ vectors)
    scale = np.abs(np.diag(products)) ** -0.5
    squares, mixes = np.linalg.eigh(products * np.outer(scale, scale))
    kept = squares > 1e-13
    return vectors @ (scale[:, None] * mixes[:, kept]), squares[kept]


def _orthonormal(vectors: Array, matrix: Sparse) -> Array:
    """(dof, n) orthonormal in a `matrix`, less those that depend on the others."""
    mixes, squares = _orthogonal(vectors, matrix)
    return mixes / np.sqrt(squares)


def _balanced_last(solid: SolidSection, axial: Array) -> tuple[Array, int]:
    """The `axial` modes, mixed so that beam theory's normal stresses act on the first few alone."""
    work = np.tensordot(solid.spread(None).loads[..., AXIAL], axial, ([0, 1], [0, 1]))
    _, sizes, mixes = np.linalg.svd(work * np.array([[1], [solid.size], [solid.size]]))
    count = int(np.sum(sizes > 1e-6))
    return (axial @ mixes.T if count else axial), count
