"""Values that carry their first two derivatives, so that a strain is written only once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics import Array, apply


def _straight(_: Array) -> float:
    return 0.0


@dataclass(slots=True)
class Jet:
    """Quantities (..., component) that depend on a few unknowns."""

    value: Array
    slope: Array
    """(..., component, unknown)."""
    bend: Callable[[Array], Any] = _straight
    """From weights like `value` to the second derivatives of the weighted sum."""

    @staticmethod
    def joined(*jets: "Jet") -> "Jet":
        ends = np.cumsum([0, *(jet.value.shape[-1] for jet in jets)]).tolist()
        return Jet(
            np.concatenate([jet.value for jet in jets], axis=-1),
            np.concatenate([jet.slope for jet in jets], axis=-2),
            lambda w: sum(jet.bend(w[..., ends[n] : ends[n + 1]]) for n, jet in enumerate(jets)),
        )

    def __getitem__(self, part: slice) -> "Jet":
        def back(w: Array) -> Array:
            weights = np.zeros_like(self.value)
            weights[..., part] = w
            return weights

        return Jet(self.value[..., part], self.slope[..., part, :], self._pulled(back))

    def __add__(self, other: "Jet | Array") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.slope, self.bend)
        total = self.value + other.value, self.slope + other.slope
        return Jet(*total, lambda w: self.bend(w) + other.bend(w))

    def __sub__(self, other: "Jet") -> "Jet":
        return self + Jet(-other.value, -other.slope, other._pulled(np.negative))

    def mapped(self, matrix: Array) -> "Jet":
        value, back = apply(matrix, self.value), self._pulled(lambda w: apply(matrix.mT, w))
        return Jet(value, matrix @ self.slope, back)

    def through(self, value: Array, first: Array, second: Array) -> "Jet":
        """A function of each component, from its value and its two derivatives."""
        return Jet(
            value,
            first[..., None] * self.slope,
            lambda w: self.slope.mT @ ((w * second)[..., None] * self.slope) + self.bend(w * first),
        )

    def inverse(self) -> "Jet":
        value = 1 / self.value
        return self.through(value, -(value**2), 2 * value**3)

    def product(self, table: Array, other: "Jet") -> "Jet":
        """Component k is Σ table[..., k, i, j] self[i] other[j]."""
        by_self = np.einsum("...kij,...j->...ki", table, other.value)
        by_other = np.einsum("...kij,...i->...kj", table, self.value)

        def bend(w: Array) -> Array:
            half = self.slope.mT @ np.einsum("...k,...kij->...ij", w, table) @ other.slope
            if other is self:
                return half + half.mT + self.bend(apply((by_self + by_other).mT, w))
            inner = self.bend(apply(by_self.mT, w)) + other.bend(apply(by_other.mT, w))
            return half + half.mT + inner

        return Jet(apply(by_self, self.value), by_self @ self.slope + by_other @ other.slope, bend)

    def times(self, scalar: "Jet") -> "Jet":
        return self.product(np.eye(self.value.shape[-1])[..., None], scalar)

    def squared(self) -> "Jet":
        return self.product(np.eye(self.value.shape[-1])[None], self)

    def pointwise(self, points: int, function: Callable[["Jet"], "Jet"]) -> "Jet":
        """A function of each of `points` runs of components, differentiated by them alone."""
        parts, _, width = self.slope.shape
        value, slope = (
            own.reshape(parts, points, -1, *own.shape[2:]) for own in (self.value, self.slope)
        )
        unit = np.broadcast_to(np.eye(value.shape[-1]), (*value.shape, value.shape[-1]))
        local = function(Jet(value, unit))

        def bend(w: Array) -> Array:
            w = w.reshape(local.value.shape)
            inner = self.slope.mT @ (local.bend(w) @ slope).reshape(self.slope.shape)
            return inner + self.bend(local.work(w).reshape(parts, -1))

        return Jet(
            local.value.reshape(parts, -1), (local.slope @ slope).reshape(parts, -1, width), bend
        )

    def work(self, force: Array) -> Array:
        """(..., unknown) what a force on each component does on the unknowns."""
        return apply(self.slope.mT, force)

    def _pulled(self, back: Callable[[Array], Array]) -> Callable[[Array], Any]:
        return _straight if self.bend is _straight else lambda w: self.bend(back(w))
