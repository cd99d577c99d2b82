"""The stress of a loaded frame, and the geometric stiffness that comes of it.

The stress acts on nine *geometric strains*: the three rotations, and then the first six strains.
`Energy.initial_stress` has its energy per length. Forces at an arm, and hinges, add to that here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array, Sparse
from ..fields import MY, MZ, RIGID, TSV, VY, VZ, N
from ..forms.coefficients import STRAIN
from ..numerics import GaussRule, block_on, definite_inverse, outer, skew
from ..theory.deformable import SolidStress
from ..theory.energy import load_stiffness
from .groups import ElementGroup
from .system import System

_SHEARING = [VY, VZ, TSV]
_SOFTEST = 8  # elements of a group in which the weakest section is looked for


class Limit(NamedTuple):
    """The factor at which a section loses its stiffness, and the sections that nearly do."""

    factor: float
    members: Array
    """(section,)."""
    xi: Array
    """(section,)."""

    @classmethod
    def none(cls) -> "Limit":
        """That of a stress which softens no section."""
        return cls(np.inf, np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True, eq=False)
class InitialStress:
    """The forces in a system that its geometric stiffness depends on. A lever is Σ F aᵀ."""

    system: System
    resultants: Array
    """(Gauss point, strain), centred."""
    line_levers: Array
    """(Gauss point, 3, 3) of all loads and reactions that act off the axis."""
    point_levers: Array
    """(node, 3, 3) likewise, with the forces that rigid offsets carry."""
    hinge_forces: Array
    """(hinge, dof) on each member end that has a release."""
    stretch: bool = True
    """Whether shear forces do work on the stretch; see `Energy.initial_stress`."""
    unbalanced: Array | None = None
    """(Gauss point, strain) what of `resultants` the loads on the undeformed frame do not balance.

    Its energy would depend on where the axes lie, so it acts along the lines of the centroids.
    """
    solids: Mapping[ElementGroup, tuple[Array, Array]] = field(default_factory=dict)
    """In deformable members: the generalised strain (element, point, e), and its axial force.

    Their stress is that of the strain, and of whatever the axial force of `resultants` adds.
    """

    def axial_part(self, least: float = -np.inf) -> "InitialStress":
        """The axial forces alone, from `least` up.

        The levers go too, since without the moments they would depend on the axis.
        """
        axial = np.maximum(self.resultants, least) * np.eye(self.system.fields.strain_count)[N]
        return replace(
            self,
            resultants=axial,
            line_levers=0 * self.line_levers,
            point_levers=0 * self.point_levers,
            hinge_forces=0 * self.hinge_forces,
            unbalanced=axial,
        )

    def matrix(self) -> Sparse:
        """(state, state) the geometric stiffness."""
        blocks = map(self._of_group, self.system.groups)
        return self.system.on_elements(blocks, self._at_nodes(), full=True)

    def times(self, state: Array) -> Array:
        """(state,) `matrix` times a state, which costs far less than that."""
        if self.solids:
            return self.matrix() @ state
        product = self._at_nodes() @ state
        for group in self.system.groups:
            product[group.rows] += group.work(group.shapes.turning, self.forces(group, state))
        return product

    def _at_nodes(self) -> Sparse:
        """(state, state) of the forces at an arm, and of those across hinges."""
        system = self.system
        hinged_nodes = system.node_number(system.mesh.end_nodes[system.frame.hinges])
        hinge_rows = np.hstack([system.node_rows[hinged_nodes], system.release_rows])
        at_nodes = system.on_rows(load_stiffness(self.point_levers), system.node_rows[:, 3:6])
        return at_nodes + system.on_rows(self._of_hinges(), hinge_rows)

    def forces(self, group: ElementGroup, state: Array) -> Array:
        """(element, point, 9) the second-order forces on the geometric strains of a state."""
        strains = group.values(group.shapes.turning, state)
        forces = group.by_element(
            lambda _, chunk: np.matvec(self.hessian(group, chunk), strains[chunk])
        )
        if group.solid is None:
            return forces
        return forces + group.solid.second_order_forces(self._in_solids[group], state)

    @cached_property
    def _in_solids(self) -> dict[ElementGroup, SolidStress]:
        found = {}
        for group, (strains, axial) in self.solids.items():
            assert group.solid is not None
            y, z = group.energy.centroid[0, 0]
            of_unit = np.array([1, 0, 0, 0, z, -y]) @ group.solid.energy.of_resultants
            added = self.resultants[group.points, N] - axial
            found[group] = group.solid.energy.stress(strains + added[..., None] * of_unit)
        return found

    @cached_property
    def largest_strain(self) -> float:
        """Roughly: the stretch, and the curvatures at twice the radius of gyration."""
        largest, system = 0.0, self.system
        for group in system.groups:
            compliance = np.diagonal(group.energy.compliance, axis1=-2, axis2=-1)
            strains = np.abs(compliance[group.unique_index] * self.resultants[group.points])
            fibre = 2 * system.frame.radii[system.mesh.member[group.elements], None]
            bending = fibre * strains[..., [TSV, MY, MZ]].max(axis=-1)
            largest = max(largest, np.max(strains[..., N] + bending))
        return float(largest)

    def limits(self, fixed: "InitialStress | None") -> tuple[Limit, Limit]:
        """Where a section loses its stiffness in shear or twist, with a `fixed` stress besides.

        The first is for this stress as given, and the second for it reversed. The shortest waves
        buckle such a section where they stand, so no factor lies beyond.
        """
        mesh = self.system.mesh
        found: tuple[list[tuple[float, int, float]], ...] = [], []
        for group in self.system.groups:
            if group.solid or not group.energy.independent[_SHEARING].any():
                continue
            root = _root_of(_short_wave_compliance(group)[block_on(_SHEARING)])
            ratios = group.by_element(partial(self._softening, group, root, fixed))
            least = np.linalg.eigvalsh(ratios)[..., [0, -1]] * [1, -1]  # as given, and reversed
            for way, sign in enumerate((1, -1)):
                for row in np.argsort(least[..., way].min(axis=1))[:_SOFTEST]:
                    ratio, within = _softest(group.segments.rule, sign * ratios[row])
                    element = group.elements[row]
                    xi = mesh.start[element] + within * mesh.extent[element]
                    found[way].append((ratio, mesh.member[element], xi))
        return _limit(found[0]), _limit(found[1])

    def _softening(
        self,
        group: ElementGroup,
        root: Array,
        fixed: "InitialStress | None",
        unique_index: Array,
        chunk: slice,
    ) -> Array:
        """(element, point, 3, 3) the second-order energy of shear and twist over the elastic one.

        Their compliance is `root` (segment, point, 3, 3) times its transpose.
        """
        root, on_strains = root[unique_index], block_on(np.add(_SHEARING, 3).tolist())
        if fixed is not None:
            stiffness = np.eye(3) + root.mT @ fixed.hessian(group, chunk)[on_strains] @ root
            root = root @ np.linalg.inv(np.linalg.cholesky(stiffness)).mT
        return root.mT @ self.hessian(group, chunk)[on_strains] @ root

    def hessian(self, group: ElementGroup, chunk: slice) -> Array:
        """(element, point, 9, 9) of the energy per length, for a `chunk` of a group's elements."""
        points, energy = group.points[chunk], group.energy
        needed: dict[str, Any] = {  # to pick all its arrays would double the cost
            name: getattr(energy, name)[group.unique_index[chunk]]
            for name in ("centroid", "shear_centre", "wagner")
        }
        energy = replace(energy, **needed)
        resultants = self.resultants[points]
        if group.solid is not None:  # which has all but the levers
            hessian = np.zeros((*points.shape, 3 + RIGID, 3 + RIGID))
        elif self.unbalanced is None or not energy.centroid.any():
            hessian = energy.initial_stress(resultants, stretch=self.stretch)
        else:
            unbalanced = self.unbalanced[points]
            centre = energy.shear_centre - energy.centroid
            on_centroid = replace(energy, centroid=0 * centre, shear_centre=centre)
            hessian = energy.initial_stress(resultants - unbalanced, stretch=self.stretch)
            hessian += on_centroid.initial_stress(unbalanced, stretch=self.stretch)
        hessian[..., :3, :3] += load_stiffness(self.line_levers[points])
        if self.system.frame.plane and group.restraint is not None:
            # What a plane holds cannot buckle, though interior functions may hold it only nearly.
            held = group.restraint.held_dofs[group.unique_index[chunk], :RIGID]
            held &= held.sum(axis=1, keepdims=True) == len(self.system.frame.out_of_plane)
            moves = ~np.hstack([held[:, 3:], held])[:, None]
            hessian *= outer(moves, moves)
        return hessian

    def _of_group(self, group: ElementGroup) -> Array:
        """(element, function, function) the Hessian, integrated."""
        geometric_strain = group.shapes.turning

        def blocks(unique_index: Array, chunk: slice) -> Array:
            functions, weights = (
                geometric_strain[unique_index],
                group.segments.weights[unique_index],
            )
            forces = (weights[..., None, None] * self.hessian(group, chunk)) @ functions
            shape = len(functions), -1, functions.shape[-1]
            return functions.reshape(shape).mT @ forces.reshape(shape)

        if group.solid is None:
            return group.by_element(blocks)
        of_solid = group.solid.geometric_stiffness(self._in_solids[group])
        of_solid[block_on(group.rows[0] - group.rows[0, 0])] += group.by_element(blocks)
        return of_solid

    def _of_hinges(self) -> Array:
        """(hinge, 2 × dof, 2 × dof) on the motion of the end, and then on its release DOFs.

        A hinge turns with its joint, whose rotation is the end's θ less the released rotation σ.
        The energy is ½ m·(θ × σ) + F·((θ − σ) × s), where s is the released displacement.
        """
        force = skew(self.hinge_forces[:, :3])
        moment = skew(self.hinge_forces[:, 3:6])
        size = self.system.fields.dof_count
        theta, s, sigma = slice(3, 6), slice(size, size + 3), slice(size + 3, size + 6)
        half = np.zeros((len(force), 2 * size, 2 * size))
        half[:, theta, sigma] = -moment / 2
        half[:, theta, s] = -force
        half[:, sigma, s] = force
        return half + half.mT


def _short_wave_compliance(group: ElementGroup) -> Array:
    """(segment, point, strain, strain) to strains too short for the section to move much."""
    energy, free, restraint = group.energy, group.energy.independent, group.restraint
    stiffness = energy.stiffness
    if "stiffness" in group.forms:
        stiffness = stiffness + group.forms["stiffness"][..., STRAIN, STRAIN]
    compliance = free @ definite_inverse(free.T @ stiffness @ free) @ free.T
    if restraint is None or not restraint.held.any():
        return compliance

    # A motion that is held all along has no rate, which is a condition on the strains.
    rates = restraint.rows[:, :, restraint.held] @ energy.uncentring[..., energy.fields.rates, :]
    axial = energy.compliance[..., N, N, None]
    radius = np.sqrt(axial * energy.stiffness[..., MY, MY, None])
    typical_compliance = axial / energy.fields.resultant_scales(radius[..., 0]) ** 2
    rates = rates / np.sqrt(np.matvec(rates**2, typical_compliance))[..., None]

    # With those conditions R, the compliance S loses S Rᵀ (R S Rᵀ)⁺ R S.
    eigenvalues, combinations = np.linalg.eigh(rates @ compliance @ rates.mT)
    norms = np.sqrt(np.where(eigenvalues > 1e-12, eigenvalues, np.inf))
    prevented = compliance @ rates.mT @ combinations / norms[..., None, :]
    return compliance - prevented @ prevented.mT


def _root_of(matrices: Array) -> Array:
    """The symmetric square root, which varies as smoothly along an element as they do."""
    values, vectors = np.linalg.eigh(matrices)
    values = np.where(values > 1e-14 * values[..., -1:], values, 0)
    return vectors * np.sqrt(values)[..., None, :] @ vectors.mT


def _softest(rule: GaussRule, ratios: Array) -> tuple[float, float]:
    """The least eigenvalue of `ratios` (point, n, n), also between the points, and where it is."""
    samples = np.linspace(0, 1, 33)
    for _ in range(4):
        least = np.linalg.eigvalsh(np.tensordot(rule.interpolation(samples), ratios, 1))[:, 0]
        worst = samples[least.argmin()]
        samples = np.clip(worst + np.ptp(samples) / 16 * np.linspace(-1, 1, 33), 0, 1)
    return least.min(), worst


def _limit(found: list[tuple[float, int, float]]) -> Limit:
    """From the softening, the member and the xi of some sections."""
    ratios, members, xi = np.reshape(found, (-1, 3)).T
    if not (softest := ratios.min(initial=0)):
        return Limit.none()
    near = ratios < 0.99 * softest
    return Limit(-1 / softest, members[near].astype(int), xi[near])
