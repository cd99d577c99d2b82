"""Solutions of z′ = W z − (0, q) on pieces of a bar, in a form that keeps its digits.

A transfer matrix grows as exp(kL), and has no correct digit left at kL = 40. Given instead the
motion u of its start and the force f on its end, a piece answers with bounded matrices:

    u(end) = F u(start) + G f(end) + a,    f(start) = Fᵀ f(end) − H u(start) + b

Short pieces come from the exponential, and long ones from joining them in pairs.
"""

from collections.abc import Callable
from functools import cache
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from skfem_beams import AnalysisError

Array: TypeAlias = NDArray[Any]

# Collocation at eight Gauss points is the (8, 8) Padé approximant of the exponential, which is
# exact to rounding up to this exponent. It is below π / 2, so no step has a resonance.
_STAGES, _STEP = 8, 1.5
_MAX_STEPS = 20_000
_INTEGRATED = 1e-10


class Piece(NamedTuple):
    """Stacks of matrices; `a` and `b` have a column for each load."""

    F: Array
    G: Array
    H: Array
    a: Array
    b: Array

    def at(self, index: Any) -> "Piece":
        return Piece(*(part[index] for part in self))

    def joined(self, right: "Piece") -> "Piece":
        F, G, H, a, b = self
        response = np.linalg.inv(np.eye(F.shape[-1]) + G @ right.H)
        middle, carried = response @ (a + G @ right.b), response @ F
        return Piece(
            F=right.F @ carried,
            G=right.G + right.F @ response @ G @ right.F.mT,
            H=H + F.mT @ right.H @ carried,
            a=right.a + right.F @ middle,
            b=b + F.mT @ (right.b - right.H @ middle),
        )

    def loaded(self, weights: Array) -> "Piece":
        """With other loads, which are combinations of these."""
        return self._replace(a=self.a @ weights, b=self.b @ weights)

    def stiffness(self, transfer: Array | float = 0.0) -> Array:
        """On u(start) and u(end) − `transfer` u(start)."""
        end, lag = scaled_inverse(self.G), self.F - transfer
        return np.block([[self.H + lag.mT @ end @ lag, -lag.mT @ end], [-end @ lag, end]])


def scaled_inverse(matrix: Array) -> Array:
    scale = np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)) ** -0.5
    both = scale[..., :, None] * scale[..., None, :]
    return np.linalg.inv(matrix * both) * both


def solve(
    operator: Callable[[Array], Array], lengths: Array, edges: Array, terms: int, *, uniform: bool
) -> tuple[Piece, bool]:
    """The pieces (bar, interval) between the shares `edges`, and whether none has a resonance.

    `operator` gives W (bar, share, 2n, 2n). The loads are 1, t, t², ... up to `terms` on each
    unknown in turn, with t from 0 to 1 along the piece. Unless W is `uniform`, the steps are
    halved until the pieces stop changing.
    """
    samples = operator(np.array([0.5]) if uniform else np.linspace(0, 1, 5))
    exponents = np.abs(np.linalg.eigvals(samples)).max(axis=(1, 2)) * np.abs(lengths)
    halvings = int(np.ceil(np.log2(max(exponents.max() * np.diff(edges).max() / _STEP, 1))))
    scale = _scale(samples[:, samples.shape[1] // 2], np.abs(lengths) / np.maximum(exponents, 1))

    def scaled(shares: Array) -> Array:
        return (
            operator(shares) * (lengths[:, None, None] * scale[:, None] / scale[..., None])[:, None]
        )

    found = _pieces(scaled, edges, terms, halvings, uniform)
    while not uniform and (found[1] or terms):
        halvings, coarse = halvings + 1, found[0]
        found = _pieces(scaled, edges, terms, halvings, uniform)
        pairs = zip(coarse[:3], found[0], strict=False)
        if all(
            np.abs(old - new).max() <= _INTEGRATED * max(1, np.abs(new).max()) for old, new in pairs
        ):
            break

    (F, G, H, a, b), n = found[0], samples.shape[-1] // 2
    column, row = scale[:, None, :n, None], scale[:, None, None, :n]
    loads = np.repeat(row, terms, axis=-1) * lengths[:, None, None, None]
    return Piece(
        F * column / row, G * column * row, H / column / row, a * column * loads, b / column * loads
    ), found[1]


def states(pieces: Piece, start: Array, end: Array) -> Array:
    """z (bar, edge, 2n, column) at the edges of consecutive pieces, from both ends' motions."""
    n = pieces.F.shape[-1]
    nothing = Piece(np.eye(n) + 0 * pieces.F[:, :1], *(0 * part[:, :1] for part in pieces[1:]))
    left, right = (
        Piece(*map(np.hstack, zip(*two, strict=True)))
        for two in ((nothing, pieces), (pieces, nothing))
    )
    reach = 1
    while reach < left.F.shape[1]:  # each becomes all the bar on its side of an edge
        longer = (
            left.at(np.s_[:, :-reach]).joined(left.at(np.s_[:, reach:])),
            right.at(np.s_[:, :-reach]).joined(right.at(np.s_[:, reach:])),
        )
        for whole, part, where in (
            (left, longer[0], slice(reach, None)),
            (right, longer[1], slice(-reach)),
        ):
            for old, new in zip(whole, part, strict=True):
                old[:, where] = new
        reach *= 2
    whole = right.at(np.s_[:, :1])
    start = start[:, None]
    end = end[:, None]
    far = right.F.mT @ scaled_inverse(whole.G) @ (end - whole.F @ start - whole.a) + right.b
    motion = np.linalg.solve(np.eye(n) + left.G @ right.H, left.F @ start + left.G @ far + left.a)
    return np.concatenate([motion, far - right.H @ motion], axis=-2)


def on_pieces(series: Array, edges: Array) -> Array:
    """(piece, term, column) the coefficients of 1, t, t², ... of Legendre `series` on [0, 1]."""
    terms, derivative = [], series
    for order in range(len(series)):
        terms.append((legendre.legval(2 * edges[:-1] - 1, derivative) * np.diff(edges) ** order).T)
        derivative = legendre.legder(derivative, scl=2 / (order + 1))
    return np.stack(terms, axis=1)


def _scale(W: Array, length: Array) -> Array:
    """Units for (u, f) in which a bar of `length` has a flexibility of about one."""
    n = W.shape[-1] // 2
    drift = np.abs(W[:, :n, :n]) * length[:, None, None]
    term = np.abs(W[:, :n, n:]) * length[:, None, None]
    flexibility = np.diagonal(
        term + drift @ (term + drift @ term @ drift.mT) @ drift.mT, axis1=1, axis2=2
    )
    return np.hstack([flexibility**0.5, flexibility**-0.5])


@cache
def _collocation() -> tuple[Array, Array, Array]:
    """Points and weights on [0, 1], and the integrals from 0 to each point."""
    nodes, weights = legendre.leggauss(_STAGES)
    series = np.linalg.inv(legendre.legvander(nodes, _STAGES - 1))
    integrals = legendre.legvander(nodes, _STAGES) @ legendre.legint(series, lbnd=-1)
    return (nodes + 1) / 2, weights / 2, integrals / 2


def _pieces(
    operator: Callable[[Array], Array], edges: Array, terms: int, halvings: int, uniform: bool
) -> tuple[Piece, bool]:
    steps = 1 if uniform else 2**halvings
    points, weights, integrals = _collocation()
    if steps * (len(edges) - 1) > _MAX_STEPS:
        raise AnalysisError(
            "the exact element cannot integrate a member whose coefficients vary and whose "
            "solution changes this fast; use the default element"
        )
    step = np.diff(edges)[:, None, None] / 2**halvings
    shares = edges[:-1, None, None] + step * (np.arange(steps)[:, None] + points)
    W = operator(shares.ravel())
    size, n = W.shape[-1], W.shape[-1] // 2
    W = W.reshape(-1, *shares.shape, size, size) * step[..., None, None]

    # The slopes k at the points solve k = W (z + ∫k) − (0, q), for a unit of each z and each q.
    stages = np.einsum("pq,...pij->...piqj", -integrals, W).reshape(
        *W.shape[:3], *[_STAGES * size] * 2
    )
    powers = points[:, None, None] ** np.arange(terms)
    loads = step[..., None, None] * np.kron(-np.eye(size)[:, n:], powers)
    given = np.concatenate([W, np.broadcast_to(loads, (*W.shape[:-1], n * terms))], axis=-1)
    slopes = np.linalg.solve(stages + np.eye(_STAGES * size), given.reshape(*stages.shape[:-1], -1))
    P = np.einsum("p,...pij->...ij", weights, slopes.reshape(given.shape)) + np.eye(
        size, given.shape[-1]
    )

    back = np.linalg.inv(P[..., n:, n:size])
    G, forced = P[..., :n, n:size] @ back, P[..., n:, size:]
    piece = Piece(back.mT, G, back @ P[..., n:, :n], P[..., :n, size:] - G @ forced, -back @ forced)

    order = np.arange(terms)
    shift = np.array([[comb(m, k) for m in order] for k in order]).reshape(terms, terms)
    first, second = (np.kron(np.eye(n), half / 2.0**order) for half in (np.eye(terms), shift))
    stable = True
    for _ in range(halvings):
        left, right = (
            (piece, piece) if uniform else (piece.at(np.s_[:, :, ::2]), piece.at(np.s_[:, :, 1::2]))
        )
        stable = stable and bool(np.linalg.eigvals((left.G @ right.H).real).real.min() > -0.8)
        piece = left.loaded(first).joined(right.loaded(second))
    return piece.at(np.s_[:, :, 0]), stable
