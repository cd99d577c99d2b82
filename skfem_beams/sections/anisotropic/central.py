"""The central, or Saint-Venant, solution of a bar of any section (Giavotto; Han and Bauchau).

Far from its ends, the warping w and the strains ψ of the axis are linear in the resultants s,
which change along the bar as s′ = T s. Equilibrium then is a problem on the section alone:

    ∫ ε(v) · σ − v · σ′ = 0,    ∫ Zᵀ σ = s,    σ = D (ε(w) + Z ψ)

Here v is a test function, D the material's stiffness, and Z ψ the strain of a section that stays
rigid. The compliance is the energy of those stresses. Restrained warping adds the strain ω to Z,
and the bimoment and its rate to s.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import SuperLU

from ..._typing import Array
from ...errors import InputError
from ...fields import BEAM, MY, MZ, RIGID, TSV, TW, VY, VZ, B, N
from ...numerics import components, definite_inverse, skew, symmetric_lu
from ..isotropic.warping import NO_WARPING
from ..matrices import OPEN
from ..mesh.space import Space
from .strains import Body, mixed

# Forces make moments change along the bar, as Tw does the bimoment, but not the other way round.
_MOMENTS, _FORCES = [TSV, MY, MZ, B], [N, VY, VZ, TW]


class Columns(NamedTuple):
    """Solutions, each for a unit of one resultant."""

    warping: Array
    """(function, 3, column) w."""
    rate: Array
    """(function, 3, column) w′, along the bar."""
    strains: Array
    """(mode, column) ψ, with the amplitude of ω last if there is one."""

    def mixed(self, weights: Array) -> "Columns":
        """Linear combinations of them, with `weights` (column, new column)."""
        return Columns(*(mixed(array, weights) for array in self))


class _Loads(NamedTuple):
    """What known stresses do. If they are ∝ exp(root x), their rate adds to their work."""

    work: Array
    """(function, 3, column) on the warping."""
    traction: Array
    """(function, 3, column) on the face of the section."""
    resultants: Array
    """(mode, column)."""

    def on_warping(self, root: complex) -> Array:
        """(function, 3, column) all their work."""
        return self.work - root * self.traction if root else self.work


class Central:
    """The solved problem.

    `axis` (2,) is the point of the drawing that the resultants and the `curvature` (3,) refer to.

    Attributes
    ----------
    body
        The space at its Gauss points.
    free
        The DOFs that are left once the warping cannot move rigidly.
    omega
        (function,) Saint-Venant's warping function; zero if the section does not warp.
    rates
        (resultant, resultant) T, for the six resultants, B, and Tw with the total torque held.
    unrestrained, unrestrained_stress
        The solutions for the six resultants with free warping, and their stresses (point, 6, 6).
    columns, stress
        Likewise for all eight resultants if the section warps; else the same again.
    thermal
        The solutions for a unit temperature and its two gradients; None without alpha.
    """

    def __init__(self, space: Space, axis: Array, curvature: Array) -> None:
        self.space, self.axis, self.curvature = space, axis, curvature
        self.body = body = Body(space.cells, space.at_gauss_points(), axis, curvature)
        if body.length.min() <= 0:
            raise InputError("the arc is too tight: its centre of curvature lies in the section")
        self.free = np.delete(np.arange(3 * space.size), _pins(space))
        # These and the modes serve several solutions, and are large, so they go at the end.
        self._factor = cache(self._factorised)
        self._responses: dict[complex, Array] = {}

        self.omega = np.zeros(space.size)
        self.rates = _resultant_rates(curvature)
        self._find_modes()
        self.unrestrained, self.unrestrained_stress = self._solve(RIGID)
        self.columns, self.stress = self.unrestrained, self.unrestrained_stress
        if self._find_omega():
            self._find_modes()
            self.columns, self.stress = self._solve(BEAM.strain_count)
            if curvature[1:].any() and self._is_open:
                self._turn_moments_into_warping_torque()
        self.thermal = None if np.isnan(body.plies.expansion).any() else self._heated()
        del self._factor, self._responses, self._modes, self._of_modes

    @property
    def warps(self) -> bool:
        """Whether restraining the warping would do anything."""
        return bool(self.omega.any())

    @property
    def _is_open(self) -> bool:
        body = self.body
        axial_stiffness = body.areas * body.plies.axial_modulus
        points = np.column_stack([body.y, body.z])
        centroid = np.average(points, axis=0, weights=axial_stiffness)
        polar_stiffness = axial_stiffness @ np.sum((points - centroid) ** 2, axis=1)
        return bool(self.columns.strains[TSV, TSV] * polar_stiffness > OPEN)

    def omega_at(self, body: Body) -> Array:
        """(point,) ω at the points of a body."""
        return body.values(self.omega[:, None, None])[:, 0, 0]

    def modes(self, body: Body) -> Array:
        """(point, 6, mode) Z at the points of a body."""
        modes = body.rigid_strains()
        if self.warps:
            modes = np.pad(modes, ((0, 0), (0, 0), (0, 1)))
            modes[:, 0, B] = self.omega_at(body) / body.length
        return modes

    def stress_at(self, body: Body, columns: Columns) -> Array:
        """(point, 6, column) the stresses of some solutions at the points of a body."""
        return _stress(body, self.modes(body)[..., : len(columns.strains)], columns)

    def _find_modes(self) -> None:
        self._modes = self.modes(self.body)
        self._of_modes = self._loads(self.body.plies.stiffness @ self._modes)

    def _factorised(self, root: complex) -> SuperLU:
        matrix = self.body.matrix(self.space.size, root)[self.free][:, self.free]
        # It is its own adjoint, which is already stored by columns.
        return symmetric_lu(matrix.conj(copy=False).T, plane=True)

    def _inverse(self, root: complex, loads: Array) -> Array:
        """The warpings ∝ exp(root x) that `loads` (function, 3, column) cause while ψ = 0."""
        solution = np.zeros(loads.shape, loads.dtype)
        flat, acts = loads.reshape(-1, loads.shape[-1]), loads.any(axis=(0, 1))
        rows_and_columns = self.free[:, None], np.flatnonzero(acts)
        found = self._factor(root).solve(flat[rows_and_columns])
        solution.reshape(flat.shape)[rows_and_columns] = found
        return solution

    def _loads(self, stress: Array, rate: Array | None = None) -> _Loads:
        """Of a known `stress`, and of the `rate` of another; both (point, 6, column)."""
        body, size = self.body, self.space.size
        work = body.work(stress, size, rate)
        traction = body.traction(stress, size) if self.curvature.any() else np.zeros(work.shape)
        return _Loads(work, traction, body.product(self._modes, stress))

    def _loads_of_rates(self, warping: Array, stress: Array) -> _Loads:
        """Where w′ is this `warping` (function, 3, column), and σ′ this `stress`."""
        body = self.body
        return self._loads(body.plies.stiffness[..., :3] @ body.strain_of_rate(warping), stress)

    def _balance(
        self, root: complex, resultants: Array, known: _Loads | None
    ) -> tuple[Array, Array]:
        """The w and ψ ∝ exp(root x) that are in equilibrium with some `known` stresses.

        Together they give these `resultants` (mode, column).
        """
        coupling = self._of_modes.on_warping(root)

        def resultants_of(warping: Array) -> Array:
            return np.tensordot(coupling.conj(), warping, ([0, 1], [0, 1]))

        # The warping that each mode causes is kept for reuse.
        response = self._responses.get(root, coupling[..., :0])
        if (done := response.shape[-1]) < coupling.shape[-1]:
            more = self._inverse(root, coupling[..., done:])
            response = self._responses[root] = np.dstack([response, more])

        warping = np.zeros((self.space.size, 3, resultants.shape[1]))
        if known is not None:
            warping = -self._inverse(root, known.on_warping(root))
            resultants = resultants - known.resultants - resultants_of(warping)
        schur_complement = self._of_modes.resultants - resultants_of(response)
        strains = definite_inverse(schur_complement) @ resultants
        return warping - mixed(response, strains), strains

    def _solve(self, count: int) -> tuple[Columns, Array]:
        """The solutions for the first `count` resultants, and their stresses (point, 6, count)."""
        moments, forces = ([own for own in group if own < count] for group in (_MOMENTS, _FORCES))
        of_moments = self._solve_group(moments, None)
        stress_of_moments = _stress(self.body, self._modes, of_moments)

        # The moments that grow under the forces are known by now, and their rates act as loads.
        growth = self.rates[np.ix_(moments, forces)]
        rate = mixed(of_moments.warping, growth)
        known = self._loads_of_rates(rate, mixed(stress_of_moments, growth))
        of_forces = self._solve_group(forces, known)
        of_forces = of_forces._replace(rate=of_forces.rate + rate)
        stress_of_forces = _stress(self.body, self._modes, of_forces)

        def joined(*of_groups: Array) -> Array:
            return np.concatenate(of_groups, axis=-1).take(np.argsort(moments + forces), axis=-1)

        columns = Columns(*map(joined, of_moments, of_forces))
        return columns, joined(stress_of_moments, stress_of_forces)

    def _solve_group(self, group: list[int], known: _Loads | None) -> Columns:
        """For the moments or for the forces, which along a curve turn into one another."""
        units = np.eye(BEAM.strain_count)[: self._modes.shape[-1], group]
        warping, strains = np.zeros((self.space.size, 3, len(group))), np.zeros(units.shape)
        for root, vectors in _eigenvectors(self.curvature, len(group)):
            loads = known and _Loads(*(mixed(own, vectors) for own in known))
            own_warping, own_strains = self._balance(root, units @ vectors, loads)
            back = vectors.conj().T * (2 if root else 1)  # the conjugate root adds as much again
            warping += mixed(own_warping, back).real
            strains += (own_strains @ back).real
        return Columns(warping, mixed(warping, self.rates[np.ix_(group, group)]), strains)

    def _turn_moments_into_warping_torque(self) -> None:
        """Along a bend a moment turns into torque, which `_solve` gives to Saint-Venant's shear.

        In an I that would bend the web, and make the bar several times too soft, since its flanges
        take that torque in their own planes. So Tw gets the fraction that stores least energy.
        """
        body, columns = self.body, self.columns
        rate = columns.warping[..., [TW]]
        known = self._loads_of_rates(rate, self.stress[..., [TW]])
        warping, strains = self._balance(0, np.zeros((len(columns.strains), 1)), known)
        of_growing_tw = Columns(warping, rate, strains)
        relief = self.stress_at(body, of_growing_tw)

        growth = self.rates[[TSV]]  # the rate of the torque, for a unit of each resultant
        strain = body.plies.compliance @ relief
        along = body.product(strain, mixed(self.stress, growth.T)) / (growth @ growth.T)
        fraction = np.clip(-along / body.product(strain, relief), 0, 1)
        self.columns = Columns(*map(np.add, columns, of_growing_tw.mixed(fraction * growth)))
        self.stress = self.stress + mixed(relief, fraction * growth)

    def _find_omega(self) -> bool:
        """Set `omega`, and say whether the section warps.

        It is the axial warping per rate of twist, made to do no work on stretch or bending.
        """
        body, plies = self.body, self.body.plies
        warping, _, strains = self.unrestrained
        per_twist = warping[:, 0, TSV] / strains[TSV, TSV]
        candidates = np.column_stack([self.space.linear(), per_twist])  # 1, y, z and the warping
        table = body.derivatives(candidates[:, None])[:, :, 0]
        values = table[:, :1]
        products = body.product(values, plies.axial_modulus[:, None, None] * values)
        weights = np.append(-definite_inverse(products[:3, :3]) @ products[:3, 3], 1)
        gradient = (table @ weights)[:, 1:, None]
        energy = body.product(gradient, plies.stiffness[:, 1:3, 1:3] @ gradient).item()
        if energy * strains[TSV, TSV] > NO_WARPING:
            self.omega = candidates @ weights
        return self.warps

    def _heated(self) -> Columns:
        """A free bar under a unit temperature, and under gradients from the axis."""
        body, mode_count = self.body, self._modes.shape[-1]
        stress = -body.plies.stiffness @ body.heated(body.plies.expansion)
        warping, strains = self._balance(0, np.zeros((mode_count, 3)), self._loads(stress))
        return Columns(warping, 0 * warping, strains)


def _stress(body: Body, modes: Array, columns: Columns) -> Array:
    """(point, 6, column) σ = D (ε(w) + Z ψ)."""
    strain = body.strain(columns.warping, columns.rate)
    strain += mixed(modes, columns.strains)
    return body.plies.stiffness @ strain


def _resultant_rates(curvature: Array) -> Array:
    """(resultant, resultant) T in s′ = T s: the equilibrium of a bar without loads."""
    rates = np.zeros((BEAM.strain_count, BEAM.strain_count))
    rates[:3, :3] = rates[3:RIGID, 3:RIGID] = -skew(curvature)
    rates[3:RIGID, :3] = -skew(np.eye(3)[0])
    rates[B, TW] = -1
    return rates


def _eigenvectors(curvature: Array, count: int) -> list[tuple[complex, Array]]:
    """The roots of T among `count` moments or forces, each with its vectors (count, vector).

    Of the two conjugate roots only one is listed.
    """
    if not curvature.any():
        return [(0, np.eye(count))]
    size = float(np.linalg.norm(curvature))
    steady = np.eye(count)[:, 2:]  # that about the axis of the curvature, and B or Tw
    steady[:3, 0] = curvature / size
    turning = np.zeros((count, 1), complex)
    turning[:3, 0] = np.linalg.eigh(1j * skew(curvature))[1][:, -1]
    return [(0, steady), (1j * size, turning)]


def _pins(space: Space) -> list[int]:
    """Six DOFs whose holding stops the warping from moving rigidly."""
    corners = space.cells.corners
    links = np.where(corners < 0, corners[:, :1], corners)
    if components(len(space.vertices), np.repeat(links[:, 0], 3), links[:, 1:].ravel()).any():
        raise InputError("the anisotropic method needs a section in one piece; join its parts")
    # Three vertices far apart are held along the bar, the first also in the plane, and the
    # second across the line between the two.
    points = space.vertices @ [1, 1j]
    first = np.abs(points).argmax()
    second = np.abs(points - points[first]).argmax()
    line = points[second] - points[first]
    third = np.abs(((points - points[first]) / line).imag).argmax()
    across = 2 if abs(line.real) > abs(line.imag) else 1
    return [3 * first, 3 * second, 3 * third, 3 * first + 1, 3 * first + 2, 3 * second + across]
