"""The exact element of any equation with constant coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from skfem_beams import InputError

from . import pieces
from .equation import Equation
from .pieces import Array, Piece

PointLoads = Sequence[tuple[float, Sequence[float]]]


@dataclass(frozen=True, eq=False)
class Bar:
    """(−f(0), f(L)) = stiffness @ (u(0), u(L)) − equivalent_loads(...).

    A `line_load` is a vector, or the rows q₀, q₁, ... of q₀ + q₁ x + ...; `point_loads` are pairs
    of a position and a vector.
    """

    equation: Equation
    length: float

    def __post_init__(self) -> None:
        if not 0 < self.length < np.inf:
            raise InputError(f"length must be positive, not {self.length!r}")

    @property
    def stiffness(self) -> Array:
        return self._pieces(np.array([0.0, 1.0]), None, ()).stiffness()[0, 0]

    def equivalent_loads(self, line_load: Any = None, point_loads: PointLoads = ()) -> Array:
        n, ends = self.equation.size, np.zeros(2 * self.equation.size)
        _, (first, last) = self.fields(ends, [0, self.length], line_load, point_loads)
        on_start = sum((np.array(force) for x, force in point_loads if x == 0), np.zeros(n))
        return np.append(first + on_start, -last)

    def fields(
        self, ends: Any, x: Any, line_load: Any = None, point_loads: PointLoads = ()
    ) -> tuple[Array, Array]:
        """u and f (point, unknown) at the positions x, for the motions (u(0), u(L)) of the ends.

        At a point load, f is the force just after it.
        """
        shares, n = np.atleast_1d(x) / self.length, self.equation.size
        edges = np.unique([0, 1, *shares, *(place / self.length for place, _ in point_loads)])
        if edges[0] < 0 or edges[-1] > 1 or np.shape(ends) != (2 * n,):
            raise InputError(f"positions must lie on the bar, and ends must be {2 * n} numbers")
        start, end = np.reshape(ends, (2, 1, n, 1))
        z = pieces.states(self._pieces(edges, line_load, point_loads), start, end)
        u, f = np.hsplit(z[0, np.searchsorted(edges, shares), :, 0], 2)
        return u, f

    def _pieces(self, edges: Array, line_load: Any, point_loads: PointLoads) -> Piece:
        W, n = self.equation.W, self.equation.size
        rows = np.zeros((1, n)) if line_load is None else np.atleast_2d(np.array(line_load, float))
        if rows.shape[1] != n or len(rows) > 12 or any(len(force) != n for _, force in point_loads):
            raise InputError(f"a load has {n} components, and a polynomial at most 12 terms")
        series = np.zeros(rows.shape)
        for column, own in zip(series.T, rows.T, strict=True):
            converted = Polynomial(own).convert(domain=[0, self.length], kind=Legendre).coef
            column[: len(converted)] = converted

        def operator(shares: Array) -> Array:
            return np.broadcast_to(W, (1, len(shares), *W.shape))

        found = pieces.solve(operator, np.array([self.length]), edges, len(rows), uniform=True)[0]
        found = found.loaded(pieces.on_pieces(series, edges).mT.reshape(-1, rows.size, 1))
        for place, force in point_loads:  # each is a further force on the end of a piece
            if piece := np.searchsorted(edges, place / self.length):
                found.a[0, piece - 1, :, 0] += found.G[0, piece - 1] @ force
                found.b[0, piece - 1, :, 0] += found.F[0, piece - 1].T @ force
        return found
