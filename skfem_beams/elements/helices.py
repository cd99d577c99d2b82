"""A smooth curve through points, as a chain of pieces of constant curvature and twist."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._typing import Array
from ..errors import InputError
from ..numerics import helix, skew

_SAMPLES = 600  # along the spline, at which the chain is compared with it
_TOLERANCE = np.array([2e-3, 3e-4, 3e-4])  # radians by which its twist and its tangent may differ
_MAX_TURN = 0.5  # radians along one piece
_MAX_HALVINGS = 10


class Spline:
    """The cubic spline through `points` (point, 3), with axes that do not turn about it.

    Its local z starts towards `up`. A position along it is `xi`, a share of its length.
    """

    def __init__(self, points: Array, up: Array | None) -> None:
        from scipy.interpolate import CubicSpline  # slow to load, and seldom needed

        chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
        if chords.min() <= 1e-6 * chords.sum():
            raise InputError("two of its points coincide; list only those between its nodes")
        self.points, knots = points, np.append(0, chords.cumsum())
        self._rate = CubicSpline(knots, points).derivative()
        self._parameter = np.linspace(0, knots[-1], _SAMPLES + 1)
        speeds = np.linalg.norm(self._rate(self._parameter), axis=1)
        lengths = np.append(0, np.cumsum(speeds[1:] + speeds[:-1])) * self._parameter[1] / 2
        self.length, self._xi = float(lengths[-1]), lengths / lengths[-1]
        self.point_xi = np.interp(knots, self._parameter, self._xi)
        """(point,) where they are."""

        tangents = self._rate(self._parameter) / speeds[:, None]
        if np.vecdot(tangents[1:], tangents[:-1]).min() < 0.9:
            raise InputError("its points double back; list them in order, from start to end")
        if up is None:
            up = np.eye(3)[0 if np.hypot(*tangents[0, :2]) < 1e-6 else 2]
        if np.linalg.norm(np.cross(up, tangents[0])) <= 1e-6 * np.linalg.norm(up):
            raise InputError("`up` must not lie along it")
        self._ups = np.empty(tangents.shape)
        self._ups[0] = up - (up @ tangents[0]) * tangents[0]
        for step, mean in enumerate(tangents[1:] + tangents[:-1]):  # the least rotation
            before = self._ups[step]
            self._ups[step + 1] = before - 2 * (before @ mean) / (mean @ mean) * mean

    def axes(self, xi: Array) -> Array:
        """(point, 3, 3) the local x, y and z, as columns."""
        tangent = self._rate(np.interp(xi, self._xi, self._parameter))
        side = np.cross(
            np.transpose([np.interp(xi, self._xi, own) for own in self._ups.T]), tangent
        )
        axes = np.stack([tangent, side, np.cross(tangent, side)], axis=-1)
        return axes / np.linalg.norm(axes, axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Helices:
    """One after the other, with no kink and no jump in the twist."""

    xi: Array
    """(piece + 1,) where each starts, and 1."""
    start: Array
    """(piece, 3)."""
    axes: Array
    """(piece, 3, 3) at each start."""
    curvature: Array
    """(piece, 3) in local axes, with the rate of twist first."""
    length: float

    @classmethod
    def along(cls, spline: Spline, twist: Callable[[Array], Array], cuts: Array) -> "Helices":
        """As few as follow a spline with a `twist` in radians by xi. Some end at the `cuts`."""

        def axes(xi: Array) -> Array:
            return spline.axes(xi) @ helix(np.eye(3)[0], twist(xi))[0]

        samples = np.linspace(0, 1, _SAMPLES + 1)
        xi, wanted = np.union1d(cuts, [0.0, 1.0]), axes(samples)
        for _ in range(_MAX_HALVINGS):
            chain = cls._through(xi, axes(xi), spline.points[0], spline.length)
            misses = np.abs(_rotation_vectors(chain.at(samples)[0].mT @ wanted)) > _TOLERANCE
            turns = np.linalg.norm(chain.curvature, axis=1) * np.diff(xi) * spline.length
            halved = np.union1d(
                chain.piece(samples[misses.any(axis=1)]), np.flatnonzero(turns > _MAX_TURN)
            )
            if not len(halved):
                break
            xi = np.union1d(xi, (xi[halved] + xi[halved + 1]) / 2)
        return chain._ending_at(spline.points[-1])

    def piece(self, xi: Array) -> Array:
        """(...) the one that holds each xi."""
        return np.searchsorted(self.xi[1:-1], xi, side="right")

    def at(self, xi: Array) -> tuple[Array, Array]:
        """Global axes (..., 3, 3) and positions (..., 3)."""
        piece = self.piece(xi)
        turned, position = helix(
            self.curvature[piece], np.asarray((xi - self.xi[piece]) * self.length)
        )
        return self.axes[piece] @ turned, self.start[piece] + np.matvec(self.axes[piece], position)

    def nearest(self, points: Array) -> Array:
        """(n,) the xi at which it is nearest to each of the `points` (n, 3)."""
        samples = np.linspace(0, 1, 101)
        xi = samples[np.linalg.norm(points[:, None] - self.at(samples)[1], axis=2).argmin(axis=1)]
        for _ in range(8):
            axes, found = self.at(xi)
            xi = np.clip(xi + np.vecdot(points - found, axes[..., 0]) / self.length, 0, 1)
        return xi

    @classmethod
    def _through(cls, xi: Array, axes: Array, start: Array, length: float) -> "Helices":
        """With these `axes` at their ends."""
        lengths, turns = np.diff(xi) * length, _rotation_vectors(axes[:-1].mT @ axes[1:])
        curvature = np.where(np.abs(turns) < 1e-13, 0, turns) / lengths[:, None]
        steps = np.matvec(axes[:-1], helix(curvature, lengths)[1])
        return cls(xi, start + steps.cumsum(axis=0) - steps, axes[:-1], curvature, length)

    def _ending_at(self, end: Array) -> "Helices":
        """Turned and stretched about its start by the trifle that it misses the `end`."""
        own, wanted = self.at(np.array(1.0))[1] - self.start[0], end - self.start[0]
        scale = np.linalg.norm(wanted) / np.linalg.norm(own)
        cross = skew(np.cross(own, wanted) / (scale * own @ own))
        turn = np.eye(3) + cross + cross @ cross / (1 + own @ wanted / (scale * own @ own))
        start = self.start[0] + scale * (self.start - self.start[0]) @ turn.T
        return Helices(
            self.xi, start, turn @ self.axes, self.curvature / scale, scale * self.length
        )


def _rotation_vectors(rotations: Array) -> Array:
    """(..., 3) of matrices (..., 3, 3)."""
    sines = (rotations - rotations.mT)[..., [2, 0, 1], [1, 2, 0]] / 2
    cosine = (np.trace(rotations, axis1=-2, axis2=-1) - 1) / 2
    angle = np.arctan2(np.linalg.norm(sines, axis=-1), cosine)
    return sines / np.sinc(angle / np.pi).clip(1e-12)[..., None]
