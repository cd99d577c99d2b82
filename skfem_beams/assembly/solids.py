"""The elements of deformable members: each field of the section times each polynomial.

An element's *coefficients* are (polynomial, field). Those of the first fields are the coordinates
of a beam element, which the rest of the system sees: joints, loads and results need no more. As
there, the start's functions move the whole element rigidly, so that rounding cannot strain it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array
from ..elements import Segments, Shapes
from ..elements.hierarchical import polynomials
from ..fields import BEAM, RIGID, TSV, TW, N
from ..numerics import outer
from ..sections import Point
from ..sections.anisotropic.solid_section import WallPoint, wall_point
from ..structure.supports import LineSupport
from ..theory.deformable import FREE, SolidEnergy, SolidStress
from .line_supports import LineSupportRows

_HOLD = 1e3  # the spring that stands for a hold, in EA over the section's size squared


@dataclass(frozen=True, eq=False)
class SolidElements:
    """What a group of elements has besides its beam functions."""

    energy: SolidEnergy
    segments: Segments
    """The distinct elements."""
    shapes: Shapes
    """Their beam functions."""
    unique_index: Array
    """(element,) its index in `segments`."""
    rows: Array
    """(element, polynomial, field) in the state."""
    supports: Sequence[LineSupport]
    support_rows: LineSupportRows | None

    @property
    def degree(self) -> int:
        """Of the polynomials."""
        return self.rows.shape[1] - 1

    @property
    def beam_rows(self) -> Array:
        """(element, beam function) in the state."""
        return self.rows[..., : self.energy.modes.beam_count].reshape(len(self.rows), -1)

    def point_of(self, at: Point | None) -> WallPoint | None:
        """The wall at a point of the section, if there is one."""
        return wall_point(self.energy.modes.solid.section, at)

    def coefficients(self, state: Array, *, rigid: bool = True) -> Array:
        """(element, polynomial, field) of a state, with or without its start's `rigid` motion."""
        found, count = state[self.rows], self.energy.modes.beam_count
        start = found[:, 0, :count] * (rigid | (np.arange(count) >= RIGID))
        found[:, 0, :count] = 0
        found[..., :count] += np.matvec(self._of_start[self.unique_index], start[:, None])
        return found

    def amplitudes(self, state: Array, *, rigid: bool = True) -> Array:
        """(element, point, 2 × field) a and a′ of a state."""
        values, slopes = self._polynomials[:, None] @ self.coefficients(state, rigid=rigid)
        return np.concatenate([values, slopes / self._lengths[:, None, None]], axis=-1)

    def amplitudes_at(self, state: Array, element: Array, within: Array, *, rigid: bool) -> Array:
        """(n, 2 × field) the same at fractions `within` (n,) of some of the elements (n,)."""
        coefficients = self.coefficients(state, rigid=rigid)[element]
        values, slopes = np.vecmat(polynomials(self.degree, within), coefficients)
        return np.hstack([values, slopes / self._lengths[element, None]])

    def strains(self, state: Array, free: Array | None = None) -> Array:
        """(element, point, e) the generalised strain of a state, with `free` (..., FREE) ones."""
        amplitudes = self.amplitudes(state, rigid=False)
        free = np.zeros((*amplitudes.shape[:2], FREE)) if free is None else free
        return np.concatenate([amplitudes, free], axis=-1)

    def resultants(self, strains: Array) -> Array:
        """(element, point, 8) the centred resultants of the stress of generalised `strains`."""
        about_axis = self.energy.resultants(strains)
        about_axis[..., TSV] += about_axis[..., TW]
        centred = np.vecmat(about_axis, self.segments.energy.uncentring[0, 0])
        centred[..., TSV] -= centred[..., TW]
        return centred

    def work(self, forces: Array, *, rigid: bool = True) -> Array:
        """(element, polynomial, field) the work of `forces` (element, point, 2 × field)."""
        on_values, on_slopes = np.split(forces * self.weights[..., None], 2, axis=-1)
        values, slopes = self._polynomials
        found = values.T @ on_values + slopes.T @ on_slopes / self._lengths[:, None, None]
        count = self.energy.modes.beam_count
        of_start = np.einsum("ekfs,ekf->es", self._of_start[self.unique_index], found[..., :count])
        found[:, 0, :count] = of_start * (rigid | (np.arange(count) >= RIGID))
        return found

    @property
    def weights(self) -> Array:
        """(element, point) the length that each Gauss point stands for."""
        return self.segments.weights[self.unique_index]

    def stiffness(self) -> Array:
        """(segment, function, function) of the solid, and of the supports along it."""
        size, every = 2 * self.energy.field_count, np.arange(len(self.segments.length))
        ones = np.ones((*self.segments.weights.shape, 1))
        elastic = self._integrated(every, ones, self.energy.stiffness[None, :size, :size])
        blocks = self._in_natural_coordinates(elastic, every, rigid=False)
        if self.support_rows is None:
            return blocks
        functions = self._polynomials[0][:, None, :, None] * self._supported[:, :, :, None]
        functions = functions.reshape(*functions.shape[:3], -1)
        springs = self.segments.product(functions, np.diag(self._springs), functions)
        return blocks + self._in_natural_coordinates(springs, every)

    def mass(self) -> Array:
        """(segment, function, function)."""
        every, ones = np.arange(len(self.segments.length)), np.ones((1, 1, 1))
        hessian = np.pad(self.energy.mass, (0, self.energy.field_count))
        return self._in_natural_coordinates(self._integrated(every, ones, hessian[None]), every)

    def geometric_stiffness(self, stress: SolidStress) -> Array:
        """(element, function, function)."""
        blocks = self._integrated(self.unique_index, *stress)
        return self._in_natural_coordinates(blocks, self.unique_index)

    def second_order_forces(self, stress: SolidStress, state: Array) -> Array:
        """(element, point, 9) those on the rigid motion, as on a beam's geometric strains."""
        count, amplitudes = self.energy.field_count, self.amplitudes(state)
        of_rigid = stress.hessians[:, np.r_[:RIGID, count : count + RIGID]]
        forces = np.einsum("eps,sij,epj->epi", stress.amounts, of_rigid, amplitudes, optimize=True)
        on_motion, on_rates = np.split(forces, 2, axis=-1)
        # The rates are the strains less A times the motion.
        on_motion = (
            on_motion - on_rates @ BEAM.strain_of_motion(self.energy.curvature)[:RIGID, :RIGID]
        )
        on_strains = on_rates @ self.segments.energy.uncentring[0, 0, :RIGID, :RIGID]
        return np.concatenate([on_motion[..., 3:], on_strains], axis=-1)

    def reactions(self, state: Array) -> tuple[Array, Array]:
        """Of the supports along it: (element, point, dof) the line load, and its levers."""
        assert self.support_rows is not None
        forces = -self._springs * self._stretches(state)
        loads = forces[..., None] * self.support_rows.rows[self.unique_index]
        levers = outer(loads[..., :3], self.support_rows.arms[self.unique_index]).sum(axis=2)
        for number, support in enumerate(self.supports):
            levers -= self.levers(self.point_of(support.at), loads[:, :, number, :RIGID])
        return loads.sum(axis=2), levers

    def spring_work(self, first: Array, second: Array) -> float:
        """Of one state on another, in the supports along it."""
        if self.support_rows is None:
            return 0.0
        stretches = self._stretches(first) * self._stretches(second)
        return float(np.sum(self.weights * (stretches @ self._springs)))

    def _stretches(self, state: Array) -> Array:
        """(element, point, line support)."""
        motion = self.amplitudes(state)[..., : self.energy.field_count]
        return np.matvec(self._supported[self.unique_index], motion)

    def levers(self, point: WallPoint | None, loads: Array) -> Array:
        """(..., 3, 3) of `loads` (..., 6) as they are spread. The solid's stress has these."""
        return np.tensordot(loads, self.energy.modes.solid.spread(point).levers, 1)

    @cached_property
    def _polynomials(self) -> Array:
        """(2, point, polynomial) values, and derivatives by the fraction of the length."""
        return polynomials(self.degree, self.segments.rule.points)

    @property
    def _lengths(self) -> Array:
        return self.segments.length[self.unique_index]

    @cached_property
    def _of_start(self) -> Array:
        """(segment, polynomial, beam field, beam field) those of the start's functions."""
        count = self.energy.modes.beam_count
        motion = self.shapes.motion[:, :, :count, :count]
        found = np.einsum("kp,spij->skij", np.linalg.pinv(self._polynomials[0]), motion)
        return np.where(np.abs(found) < 1e-14 * np.abs(found).max(axis=1, keepdims=True), 0, found)

    @cached_property
    def _supported(self) -> Array:
        """(segment, point, line support, field) the motion that each resists."""
        assert self.support_rows is not None
        modes, rows = self.energy.modes, self.support_rows.rows
        fits = np.array([modes.fit(self.point_of(support.at)) for support in self.supports])
        found = np.vecmat(rows[..., :RIGID], fits)
        found[..., RIGID : modes.beam_count] += rows[..., RIGID : modes.beam_count]
        return found

    @cached_property
    def _springs(self) -> Array:
        """(line support,) the stiffness per length. A hold is far stiffer than any wall."""
        solid, rigidity = self.energy.modes.solid, self.segments.energy.stiffness[0, 0, N, N]
        found = []
        for dof, _, at, spring in self.supports:
            arm = solid.size if self.point_of(at) is None else solid.thickness
            found.append(
                min(spring, _HOLD * rigidity / solid.size**2 * BEAM.dof_scales(arm)[dof] ** 2)
            )
        return np.array(found)

    def _integrated(self, segment: Array, amounts: Array, hessians: Array) -> Array:
        """(n, coefficient, coefficient) ∫ Σ amount × Hessian dx on some `segment` (n,).

        `amounts` are (n, point, state), and `hessians` (state, 2 × field, 2 × field).
        """
        count, terms, length = (
            self.energy.field_count,
            self.degree + 1,
            self.segments.length[segment],
        )
        functions = self._polynomials / np.power.outer(length, [0, 1])[..., None, None]
        weights = self.segments.weights[segment, :, None] * amounts
        along = np.einsum("napk,nbpl,nps->nklsab", functions, functions, weights, optimize=True)
        largest = np.abs(along).max(axis=(1, 2), keepdims=True)
        along[np.abs(along) < 1e-13 * largest] = 0  # so that a user's matrices are sparse
        across = hessians.reshape(-1, 2, count, 2, count).transpose(0, 1, 3, 2, 4)
        across, blocks = (
            across.reshape(-1, count**2),
            np.empty((len(segment), terms, count, terms, count)),
        )
        for block, amounts in zip(blocks, along, strict=True):  # one at a time stays in the cache
            products = amounts.reshape(terms**2, -1) @ across
            block[...] = products.reshape(terms, terms, count, count).transpose(0, 2, 1, 3)
        return blocks.reshape(-1, terms * count, terms * count)

    def _in_natural_coordinates(self, blocks: Array, segment: Array, rigid: bool = True) -> Array:
        """The same `blocks`, changed in place. A `rigid` motion has no energy unless so asked."""
        count = self.energy.modes.beam_count
        beam = self.beam_rows[0] - self.rows[0, 0, 0]
        start = self._of_start[segment].reshape(len(segment), -1, count)
        start = start * (rigid | (np.arange(count) >= RIGID))
        blocks[:, :, :count] = blocks[:, :, beam] @ start
        blocks[:, :count] = start.mT @ blocks[:, beam]
        return blocks
