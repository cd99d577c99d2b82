"""The exact element of the library's beam theories."""

from collections.abc import Callable

import numpy as np

from skfem_beams.elements import ElementBeam, Segments, Shapes
from skfem_beams.sections import RESULTANTS, UNKNOWNS
from skfem_beams.theory import strain_of_motion

from . import pieces
from .equation import hamiltonian
from .pieces import Array, scaled_inverse

_VY, _VZ, _TSV, _TW = (RESULTANTS.index(name) for name in ("Vy", "Vz", "Tsv", "Tw"))
_WARP = UNKNOWNS.index("warp")
_LONG = 10  # warping lengths


class ElementLineExact(ElementBeam):
    """Its nodal functions solve the unloaded equations, and its interior ones polynomial loads.

    The interior functions do no work on the nodal ones, so they only complete the fields.
    """

    exact = True

    @classmethod
    def interior_names(cls, flexible: tuple[int, ...], enrichment: int) -> list[str]:
        return [UNKNOWNS[unknown] for unknown in _loaded(flexible) for _ in range(enrichment)]

    @classmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        equations = _Equations(segments)
        loaded = _loaded(segments.energy.flexible)
        edges = np.concatenate([[0], segments.rule.points, [1]])
        n = equations.size
        terms = pieces.on_pieces(np.eye(enrichment), edges) if enrichment else np.zeros((1, 0, 0))
        # The columns: each motion of the end, each load, and both ends warped alike.
        loads = np.pad(np.kron(np.eye(n)[:, loaded], terms), ((0, 0), (0, 0), (n, 1)))
        start = np.zeros((len(segments.length), n, loads.shape[-1]))
        start[:, _WARP:, -1] = 1
        end = start + np.eye(n, loads.shape[-1])
        z = pieces.states(equations.solve(edges, enrichment)[0].loaded(loads), start, end)[:, 1:-1]
        motions, strains = z[:, :, :n], equations.strains(z)
        shapes = Shapes.from_strains(segments, strains[..., :n], strains[..., n:-1])
        # Integrating a thin layer's strain over a long member would cost digits.
        shapes.motion[:, :, :n, n:] = motions[..., :-1]
        shapes.strain[..., n:] = strains[..., :-1]
        if segments.energy.warps:  # so would carrying the warping of the start along it
            long = np.abs(segments.length) > _LONG * segments.energy.warping_length.max(axis=1)
            shapes.motion[long, :, :, _WARP] = motions[long, :, :, -1]
            shapes.strain[long, :, :, _WARP] = strains[long, :, :, -1]
            shapes.nodal[long, n:, _WARP] = -end[long, :, -1]
        return shapes

    @classmethod
    def exact_stiffness(cls, segments: Segments, addition: Array, transfer: Array) -> Array | None:
        piece, stable = _Equations(segments, addition).solve(np.array([0.0, 1.0]), 0)
        return piece.at(np.s_[:, 0]).stiffness(transfer) if stable else None


def _loaded(flexible: tuple[int, ...]) -> list[int]:
    """The unknowns whose loads are independent: without shear strain, a couple is two forces."""
    return [0, 1, 2, 3] + [
        unknown for unknown, shear in ((4, _VZ), (5, _VY), (_WARP, _TW)) if shear in flexible
    ]


class _Equations:
    """With the flexible strains e as controls: u′ = drift u + control e; ε = of_u u + of_e e."""

    def __init__(self, segments: Segments, addition: Array | float = 0.0) -> None:
        energy, self.segments = segments.energy, segments
        self.size = n = 6 + energy.warps
        free = [row for row in energy.flexible if row != _TSV or not energy.warps]
        self._strains = np.hstack([np.zeros((8, n)), np.eye(8)[:, free]])
        if energy.warps:  # the rate of twist is the warping and its shear
            self._strains[_TSV] = self._strains[_TW] + np.eye(n + len(free))[_WARP]

        density = np.zeros((*energy.stiffness.shape[:2], 15, 15)) + addition
        density[..., 7:, 7:] += energy.stiffness
        if segments.bedding is not None:
            density[..., :7, :7] += segments.bedding
        jet = np.vstack([np.eye(7, n + len(free)) * (np.arange(7) < n)[:, None], self._strains])
        self._density = jet.T @ density @ jet
        self._slopes = (energy.uncentring @ self._strains)[..., :n, :]
        self._slopes[..., :n] -= strain_of_motion(energy.curvature)[..., :n, :n]
        self._uniform = all(_is_uniform(part) for part in (self._density, self._slopes))

    def solve(self, edges: Array, terms: int) -> tuple[pieces.Piece, bool]:
        return pieces.solve(
            self._operator(), self.segments.length, edges, terms, uniform=self._uniform
        )

    def strains(self, z: Array) -> Array:
        """Centred strains at the Gauss points, from the state there."""
        n, density = self.size, self._density
        u, f = z[..., :n, :], z[..., n:, :]
        e = scaled_inverse(density[..., n:, n:]) @ (
            self._slopes[..., n:].mT @ f - density[..., n:, :n] @ u
        )
        return self._strains @ np.concatenate([u, e], axis=-2)

    def _operator(self) -> Callable[[Array], Array]:
        n = self.size

        def of(density: Array, slopes: Array) -> Array:
            parts = density[..., :n, :n], density[..., :n, n:], density[..., n:, n:]
            return hamiltonian(slopes[..., :n], slopes[..., n:], *parts)

        if self._uniform:
            W = of(self._density[:, :1], self._slopes[:, :1])
            return lambda shares: np.broadcast_to(W, (len(W), len(shares), 2 * n, 2 * n))

        def varying(shares: Array) -> Array:
            weights = self.segments.rule.interpolation(shares)
            fields = (own.reshape(*own.shape[:2], -1) for own in (self._density, self._slopes))
            density, slopes = (own[:, :1] + weights @ (own - own[:, :1]) for own in fields)
            return of(
                density.reshape(-1, len(shares), *self._density.shape[2:]),
                slopes.reshape(-1, len(shares), *self._slopes.shape[2:]),
            )

        return varying


def _is_uniform(field: Array) -> bool:
    """Whether matrices (segment, point, ...) differ along their segment by rounding alone."""
    largest = np.abs(field).max(axis=1)
    scale = np.sqrt(largest.max(axis=-1, keepdims=True) * largest.max(axis=-2, keepdims=True))
    return bool((np.abs(field - field[:, :1]).max(axis=1) <= 1e-12 * largest + 1e-22 * scale).all())
