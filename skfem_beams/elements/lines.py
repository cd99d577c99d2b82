"""The geometry of members: straight lines, arcs and curves, with the axes of their sections."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .._typing import Array
from ..errors import InputError
from ..numerics import helix
from .helices import Helices

_PARALLEL = 1e-6  # radians


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines of constant curvature. A position along one is `xi`, from 0 to 1.

    Attributes
    ----------
    start
        (line, 3).
    axes
        (line, 3, 3), whose columns are the local x, y and z at the start.
    curvature
        (line, 3) in local axes.
    length
        (line,) along the arc.
    twist
        (2, knot) 2 × line + xi, and the angle there by which the axes are turned about x. So one
        interpolation serves all lines.
    curves
        By line, those that pass through points. They have no `curvature` or `twist` besides.
    """

    start: Array
    axes: Array
    curvature: Array
    length: Array
    twist: Array | None = None
    curves: Mapping[int, Helices] = field(default_factory=dict)

    @classmethod
    def between(
        cls, start: Array, end: Array, up: Array, through: Array, name: Callable[[int], str]
    ) -> Lines:
        """From arrays (line, 3). `up` is NaN for the default, `through` for a straight line.

        `name` gives a line's name for a message.
        """

        def refuse(wrong: Array, cause: str) -> None:
            if wrong.any():
                lines = np.flatnonzero(wrong).tolist()
                raise InputError("\n".join(f"{name(line)}: {cause}" for line in lines))

        chord = end - start
        length = np.linalg.norm(chord, axis=1)
        refuse(length == 0, "its ends coincide, so it has no length")
        tangent, global_curvature = chord / length[:, None], np.zeros_like(chord)

        # The tangent leaves the chord by the angle through which the path bends at a third point.
        first, second = through - start, end - through
        normal = np.cross(first, second)
        sine = np.linalg.norm(normal, axis=1)
        cosine = np.sum(first * second, axis=1)
        arcs = sine > 1e-12 * length**2
        refuse(~arcs & (cosine <= 0), "`through` must lie between its ends, or off their line")
        half_angle = np.arctan2(sine[arcs], cosine[arcs])[:, None]
        normal = normal[arcs] / sine[arcs, None]
        inward = np.cross(normal, tangent[arcs])
        tangent[arcs] = np.cos(half_angle) * tangent[arcs] - np.sin(half_angle) * inward
        global_curvature[arcs] = normal * 2 * np.sin(half_angle) / length[arcs, None]
        length[arcs] *= (half_angle / np.sin(half_angle))[:, 0]

        vertical = np.hypot(*tangent[:, :2].T) < _PARALLEL
        default_up = np.where(vertical[:, None], [1, 0, 0], [0, 0, 1])
        up = np.where(np.isnan(up), default_up, up)
        side = np.cross(up, tangent)
        size = np.linalg.norm(side, axis=1)
        refuse(size <= _PARALLEL / 2 * np.linalg.norm(up, axis=1), "`up` must not lie along it")
        side /= size[:, None]
        axes = np.stack([tangent, side, np.cross(tangent, side)], axis=-1)
        axes[np.abs(axes) < 1e-14] = 0  # rounding must not stiffen bars that are in line

        curvature = np.matvec(axes.mT, global_curvature)
        noise = 1e-12 * np.linalg.norm(global_curvature, axis=1)[:, None]
        curvature[np.abs(curvature) < noise] = 0
        return cls(start, axes, curvature, length)

    def with_curves(self, curves: Mapping[int, Helices]) -> Lines:
        """With these in place of some straight lines."""
        axes, length = self.axes.copy(), self.length.copy()
        for line, curve in curves.items():
            axes[line], length[line] = curve.axes[0], curve.length
        return replace(self, axes=axes, length=length, curves=curves)

    @property
    def is_curved(self) -> Array:
        """(line,) the arcs, and the curves through points."""
        return self.curvature.any(axis=1) | np.isin(np.arange(len(self.length)), list(self.curves))

    def at(self, line: Array, xi: Array) -> tuple[Array, Array]:
        """Global axes (..., 3, 3) and positions (..., 3). The arguments broadcast to (...)."""
        line, xi = np.broadcast_arrays(line, xi)
        axes, points = self._on_arcs(line, xi)
        for number, curve in self.curves.items():
            axes, here = np.array(axes), line == number
            axes[here], points[here] = curve.at(xi[here])
        return axes, points

    def _on_arcs(self, line: Array, xi: Array) -> tuple[Array, Array]:
        distance, axes = self.length[line] * xi, self.axes[line]
        if self.twist is not None:
            angle = np.asarray(np.interp(2 * line + xi, *self.twist))
            about_x, _ = helix(np.array([1.0, 0, 0]), angle)
            axes = axes @ about_x
        if not self.curvature.any():
            return axes, self.start[line] + axes[..., 0] * distance[..., None]
        turned, position = helix(self.curvature[line], distance)
        return axes @ turned, self.start[line] + np.matvec(axes, position)

    def pieces(self, line: Array, start: Array, end: Array) -> Lines:
        """The stretches of each `line` (piece,) from one xi to another, with an even twist."""
        (axes, _), (points, _) = self.at(line, np.array([start, end]))
        length, twist = self.length[line] * (end - start), None
        if self.twist is not None:
            angles = np.interp(2 * line + [start, end], *self.twist)
            knots = np.arange(2 * len(line))
            twist = np.array([knots, (angles - angles[0]).T.ravel()])
        curvature = self.curvature[line]
        for number, curve in self.curves.items():
            curvature[line == number] = curve.curvature[
                curve.piece((start + end)[line == number] / 2)
            ]
        return Lines(points, axes, curvature, length, twist)

    def axes_at(self, line: Array, xi: Array) -> Array:
        """Global axes (line, point, 3, 3) at `xi` (line, point); one point if no axes vary."""
        axes_vary = self.curvature.any() or self.curves or self.twist is not None
        return self.at(line[:, None], xi if axes_vary else xi[:, :1])[0]

    def nearest(self, line: Array, points: Array) -> Array:
        """(n,) the xi at which each `line` (n,) is nearest to its one of the `points` (n, 3)."""
        local = np.matvec(self.axes[line].mT, points - self.start[line])
        inward = np.cross(self.curvature[line], [1, 0, 0])  # towards the centre, over the radius
        curvature, length = np.linalg.norm(inward, axis=1), self.length[line]
        angle = np.arctan2(curvature * local[:, 0], 1 - np.sum(inward * local, axis=1))
        # Within half a turn of the middle, so that a point beyond the arc gets the nearer end.
        from_middle = (angle - curvature * length / 2 + np.pi) % (2 * np.pi) - np.pi
        along_arc = length / 2 + from_middle / np.where(curvature > 0, curvature, 1)
        xi = (np.where(curvature > 0, along_arc, local[:, 0]) / length).clip(0, 1)
        for number, curve in self.curves.items():
            xi[line == number] = curve.nearest(points[line == number])
        return xi
