"""The strains of rods and bars. Their resultants are unknowns too, so nothing locks.

A rod's quaternion is a polynomial through those of its places, scaled to unit length. A rigid
rotation multiplies all of them alike, and so strains nothing.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..model.loading import Loading
from ..numerics import Array, apply, block_on
from ..sections.law import MY, MZ, TSV, TW, VY, VZ, B, N
from .jets import Jet
from .places import Chain, Places, State, proportional
from .quaternions import RELATIVE, TURN

TRANSPOSED = np.einsum("kl,ij->kilj", np.eye(3), np.eye(3)).reshape(3, 9, 3)
"""The table of Aᵀ v, for a matrix A given row by row."""
QUARTIC = 8
"""The strain after those of the linear theory: ½ twist², which stretches the outer fibres."""


class Strains(ABC):
    """Strains (part, point, row) that equal `compliance` times their forces."""

    places: Array
    compliance: Array
    slack: Array
    """(part, point, row) a compliance that would be as soft as the structure around it."""
    weights: Array
    """(part, point)."""
    forces: Array
    """(part, point, row) their numbers among the unknowns."""

    def __init__(self, layout: Places, places: Array) -> None:
        self.layout, self.places, self.columns = layout, places, layout.columns(places)
        self.imperfection = np.zeros(())

    @abstractmethod
    def measured(self, state: State) -> Jet:
        """(part, point × row) from the perfect frame, less what is prescribed."""

    def elastic(self, state: State) -> Jet:
        return self.measured(state) + -self.imperfection

    def energies(self, state: State) -> Array:
        """(part, row)."""
        forces = state.numbers[self.forces]
        strains = apply(self.compliance, forces)
        return np.sum(self.weights[..., None] * forces * strains, axis=1) / 2


class Members(Strains):
    """Of a chain: the eight centred strains of the linear theory, and the quartic one."""

    def __init__(self, layout: Places, chain: Chain, fixed: Loading, scaled: Loading) -> None:
        super().__init__(layout, chain.places)
        batch, energy, frame = chain.batch, chain.batch.energy, layout.system.frame
        self.chain, self.weights = chain, chain.length[:, None] * chain.gauss.weights

        quartic = self._sampled(energy.quartic)
        rows = np.zeros((*quartic.shape, 9), bool)
        rows[..., : 1 if chain.is_bar else TW + 1 if energy.warps else B] = True
        rows[..., QUARTIC] = quartic > 0
        self.forces = layout.numbered(rows)
        self.compliance = np.zeros((*quartic.shape, 9, 9))
        self.compliance[..., :8, :8] = self._sampled(energy.compliance)
        self.compliance[..., QUARTIC, QUARTIC] = 1 / np.where(quartic > 0, quartic, np.inf)

        self.slack = np.diagonal(self.compliance, axis1=-2, axis2=-1).copy()
        span = np.maximum(frame.lines.length[chain.member], frame.size / 30)[:, None, None]
        self.slack[..., [VY, VZ]] += span**2 * self.slack[..., [MZ, MY]]
        self.slack[..., TW] += 1 / (1 / self.slack[..., TSV].clip(1e-300) + self._warping(span))
        self._free = [
            -np.pad(chain.at_gauss_points(own.free_strain[batch.points]), ((0, 0), (0, 0), (0, 1)))
            for own in (fixed, scaled)
        ]

        # From the places to u′, q, q′, warp′ and warp at the Gauss points.
        values, slopes = (chain.nodes.interpolation(chain.gauss.points, order) for order in (0, 1))
        slopes, taken = slopes / chain.length[:, None, None], np.zeros((2, 13, 8))
        taken[0, [3, 4, 5, 6, 12], [3, 4, 5, 6, 7]] = 1
        taken[1, [0, 1, 2, 7, 8, 9, 10, 11], range(8)] = 1
        self._sampling = np.kron(values, taken[0]) + np.kron(slopes, taken[1])
        points = layout.points[chain.places]
        self._tangent = slopes @ (points - points[:, :1])

    @abstractmethod
    def at_points(self, fields: Jet) -> Jet: ...

    def measured(self, state: State) -> Jet:
        fields = self.layout.pose(state, self.places).mapped(self._sampling)
        strains = fields.pointwise(self.weights.shape[1], self.at_points)
        fixed, scaled = (own.reshape(strains.value.shape) for own in self._free)
        return strains + proportional(state, fixed, scaled, strains)

    def _warping(self, span: Array) -> Array:
        """The torsional stiffness that restrained warping gives over a span."""
        flexibility = self.slack[..., B]
        return 1 / (span[..., 0] ** 2 * np.where(flexibility > 0, flexibility, np.inf))

    def _sampled(self, by_kind: Array) -> Array:
        return self.chain.at_gauss_points(by_kind)[self.chain.batch.kind]


class Bars(Members):
    def at_points(self, fields: Jet) -> Jet:
        growth = fields[:3].squared() + fields[:3].mapped(2 * self._tangent[..., None, :])
        stretch = np.sqrt(1 + growth.value)
        strain = growth.through(growth.value / (1 + stretch), 0.5 / stretch, -0.25 / stretch**3)
        return strain.mapped(np.eye(9)[:, [N]])


class Rods(Members):
    def __init__(self, layout: Places, chain: Chain, fixed: Loading, scaled: Loading) -> None:
        super().__init__(layout, chain, fixed, scaled)
        energy = chain.batch.energy
        # From the global stretch and curvature, the warping's rate and the warping.
        local = np.zeros((*self.weights.shape, 8, 8))
        local[..., :3, :3] = local[..., 3:6, 3:6] = chain.geometry(chain.gauss.points)[0].mT
        local[..., B, B], local[..., TW, TW], local[..., TW, :6] = 1, -1, local[..., TSV, :6]
        self._centred = np.eye(9, 8) @ self._sampled(energy.centring) @ local

        # The second-order strains of the linear theory: Wagner's, and Engesser's.
        second = np.zeros((*energy.wagner.shape[:-1], 9, 9, 9))
        second[..., :8, :6, :6] = energy.second_order_strains
        second[..., QUARTIC, TSV, TSV] = 1
        self._second = self._sampled(second)[block_on(range(6))] / 2

    def at_points(self, fields: Jet) -> Jet:
        slope, q = fields[:3], fields[3:7]
        turned = q.product(TURN, q).product(TRANSPOSED, slope + self._tangent)
        curvature = q.product(2 * RELATIVE[1:], fields[7:11])
        reissner = Jet.joined(turned, curvature).times(q.squared().inverse())
        strains = Jet.joined(reissner + slope.mapped(np.eye(6, 3)), fields[11:]).mapped(
            self._centred
        )
        if not self._second.any():
            return strains
        first = strains[:6]
        return strains + first.product(self._second, first)
