"""The stations of a blade with a layup: their matrices, and the drawings behind those."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Protocol, Self

import numpy as np

from .._typing import Array
from ..doubts import Doubt
from ..errors import located
from ..fields import BEAM
from .anisotropic.model import Composite
from .geometry.skin import Skin
from .given import Timoshenko
from .isotropic.solid import Drawn
from .mesh.triangles import Triangles
from .mesh.triangulation import layered_mesh
from .section import Section

_SAMPLES = 201  # along the blade, among which the stations are chosen
_AROUND = 40  # points of an outline in a picture
_BESIDE = 5e-4  # how far the two stations at a step lie from it
_FAIR = 2e-4  # the mean relative error of one interval, below which it needs no station


class Layups(Hashable, Protocol):
    """The layup all along a blade."""

    @property
    def steps(self) -> Array:
        """The shares of its length at which a layer begins or ends with some thickness."""
        ...

    def skin(self, share: float) -> Skin:
        """At a share of its length."""
        ...


class Solved(NamedTuple):
    """What is kept of a station."""

    stiffness: Array
    mass: Array
    trimmed: dict[str, float]
    """By layer, the mass per length for which there was no room."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Station(Timoshenko):
    """A 6×6 that came of a layup. Stresses anywhere between two come of the layup just there."""

    description = "a blade's station"
    layups: Layups
    share: float
    trimmed: dict[str, float]

    @property
    def drawn(self) -> Section:
        """The section with its layers, which is solved when it is asked for stresses."""
        return _drawn_at(self.layups, round(self.share, 12))

    def on_drawn(self, loads: Array, axis: Array) -> Array:
        """(11,) the `loads` about a point `axis`, referred to the centres of `drawn`."""
        law = self.drawn.law
        centring = BEAM.centring(axis - law.centroid, axis - law.centroid - law.shear_centre)
        return np.append(loads[: BEAM.strain_count] @ centring, loads[BEAM.strain_count :])

    def outer_shape(self) -> tuple[Array, Array]:
        """For pictures, a thin ring inside the outline: its (point, 2) and its (triangle, 3)."""
        outer = self.layups.skin(self.share).at(np.arange(_AROUND) / _AROUND)
        points = np.append(outer, outer + 0.05 * (outer.mean() - outer))
        here = np.arange(_AROUND)
        after = np.roll(here, -1)
        corners = [[here, after, here + _AROUND], [after, after + _AROUND, here + _AROUND]]
        return np.column_stack([points.real, points.imag]), np.hstack(corners).T

    def between(self, other: Self, xi: float) -> Self:
        """Both matrices vary linearly."""
        found = super().between(other, xi)
        return replace(found, share=self.share + xi * (other.share - self.share))


class _Layers(Drawn):
    """Trimming leaves hairline wedges between layers, which are no slips of the user's."""

    def _first_mesh(self) -> Triangles:
        return layered_mesh(self.layout)

    def doubts_at(self, estimate: float) -> tuple[Doubt, ...]:
        return ()


def solved(skin: Skin) -> Solved:
    """Draw and solve one station."""
    regions, laid = skin.regions()
    section = Section(_Layers(regions=tuple(regions), rtol=None))
    source = section.source
    assert isinstance(source, Composite)
    body = source.central.body
    areas = np.bincount(body.plies.labels, body.areas, len(source.materials))
    kept = {ply.name: area for ply, area in zip(body.plies.plies, areas, strict=True)}
    trimmed = {
        layer.name: max(laid[layer.name] - kept.get(layer.name, 0.0), 0.0)
        * (layer.material.rho or 0)
        for layer in skin.layers
    }
    return Solved(section.timoshenko_stiffness, section.timoshenko_mass, trimmed)


@lru_cache(maxsize=4)
def _drawn_at(layups: Layups, share: float) -> Section:
    with located(f"the blade at {share:.4g} of its length"):
        return Section(_Layers(regions=tuple(layups.skin(share).regions()[0]), rtol=None))


def chosen_shares(layups: Layups, count: int) -> Array:
    """Up to `count` stations, between which mass and stiffness are most nearly linear."""
    steps = layups.steps[(layups.steps > 2 * _BESIDE) & (layups.steps < 1 - 2 * _BESIDE)]
    even = np.linspace(0, 1, _SAMPLES)
    is_clear = np.abs(even[:, None] - steps).min(axis=1, initial=1) > 1.5 * _BESIDE
    shares = np.unique(np.concatenate([even[is_clear], steps - _BESIDE, steps + _BESIDE]).round(6))
    values = np.array([_roughly(layups.skin(share)) for share in shares])
    weights = np.gradient(shares)[:, None] / values.clip(1e-300)
    weights[:, 1:] *= 2 * (1.02 - shares[:, None])  # the tip's stiffness hardly matters

    evenly = np.linspace(0, 1, min(max(count // 4, 2), 6))
    chosen = np.unique(np.abs(shares[:, None] - evenly).argmin(axis=0))
    while len(chosen) < count:
        linear = np.transpose([np.interp(shares, shares[chosen], own[chosen]) for own in values.T])
        errors = np.max(np.abs(linear - values) * weights, axis=1)
        of_intervals = np.add.reduceat(errors, chosen[:-1])
        if of_intervals[worst := of_intervals.argmax()] < _FAIR:
            break
        first, last = chosen[worst : worst + 2]
        misses = errors[first:last] / np.gradient(shares)[first:last]
        chosen = np.union1d(chosen, first + misses.argmax())
    return shares[chosen]


def _roughly(skin: Skin) -> list[float]:
    """The mass, EA, both EI and about GJ, as if all layers lay on the outline."""
    arcs = (np.arange(400) + 0.5) / 400
    points, step = skin.at(arcs), np.abs(np.diff(skin.outline)).sum() / len(arcs)
    of_layers = np.zeros((3, len(arcs)))
    for layer in skin.layers:
        covered = np.clip((layer.extent - (arcs - layer.start + 0.5 / 400) % 1) * 400, 0, 1)
        own = layer.material
        of_layers += np.outer([own.rho or 0, own.E1, own.G12], covered * layer.thickness)
    mass, stretch, shear = of_layers
    of_webs = sum(
        abs(np.diff(skin.at(np.array(web[:2])))[0]) * layer.thickness * (layer.material.rho or 0)
        for web in skin.webs
        for layer in web.layers
    )
    arms = points - points @ stretch / (stretch.sum() or 1)
    area = np.sum((points.conj() * np.roll(points, 1)).imag) / 2
    torsion = 4 * area**2 / (step * np.sum(1 / shear.clip(1e-9 * shear.max() + 1e-30)))
    bending = step * stretch @ arms.real**2, step * stretch @ arms.imag**2
    return [step * mass.sum() + of_webs, step * stretch.sum(), *bending, torsion]
