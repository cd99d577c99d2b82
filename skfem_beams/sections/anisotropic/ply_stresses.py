"""Stresses and strains in the plies' axes, and how near they are to failure."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..._typing import Array
from ...errors import InputError
from ...words import unknown
from ..stresses import Stresses
from .strains import Plies

CRITERIA = ("tsai_wu", "max_stress")
_IN_PLY = ("11", "12", "13", "22", "23", "33")
_NORMAL = [0, 3, 5]


class Failure(NamedTuple):
    """Where a section is nearest to failure."""

    value: float
    """The failure index, which is 1 at failure."""
    ply: str
    """The name of the ply, or "material 1" and so on if it has none."""
    point: Array
    """(y, z) in the drawing."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlyStresses(Stresses):
    """The stresses of an anisotropic section, also in the axes of its plies.

    Components are in the order xx, xy, xz, yy, yz, zz, or 11, 12, 13, 22, 23, 33.

    A failure index is the stress over that at which the ply fails, with all components raised
    together. It is zero where a material has no strength, and asking for it raises `InputError`
    if none has.
    """

    plies: Plies
    """The material at each point."""

    @property
    def strain(self) -> Array:
        """(point, 6) elastic strains, with engineering shears, in the section's axes."""
        return self._resolved[0]

    @property
    def ply_stress(self) -> Array:
        """(point, 6) stresses in the ply's axes."""
        return self._resolved[1]

    @property
    def ply_strain(self) -> Array:
        """(point, 6) elastic strains, with engineering shears, in the ply's axes."""
        return self._resolved[2]

    @property
    def has_strength(self) -> bool:
        """Whether any of the materials has a strength."""
        return any(getattr(ply.material, "strength", None) for ply in self.plies.plies)

    @property
    def max_stress(self) -> Array:
        """(point,) the failure index of the component that is nearest to its strength."""
        tension, compression = self._inverse_limits
        return np.maximum(self.ply_stress * tension, -self.ply_stress * compression).max(axis=1)

    @property
    def tsai_wu(self) -> Array:
        """(point,) the failure index of Tsai and Wu.

        It has the Tsai–Hahn interaction, −½ √(Fii Fjj), between the fibre and each other axis.
        """
        tension, compression = self._inverse_limits
        scaled = self.ply_stress * np.sqrt(tension * compression)
        along, across, through = scaled[:, _NORMAL].T
        linear = np.sum(self.ply_stress * (tension - compression), axis=1)
        quadratic = np.sum(scaled**2, axis=1) - along * (across + through)
        # The stress over the index is on the envelope: quadratic / index² + linear / index = 1.
        return (linear + np.sqrt(linear**2 + 4 * quadratic)) / 2

    def worst(self, criterion: str = "tsai_wu") -> Failure:
        """The largest failure index, the ply that has it, and where.

        Parameters
        ----------
        criterion
            "tsai_wu" or "max_stress".

        Returns
        -------
        Failure
            With the fields `value`, `ply` and `point`.

        Raises
        ------
        InputError
            If the criterion is not known, or no material has a strength.
        """
        if criterion not in CRITERIA:
            raise unknown("criterion", criterion, CRITERIA)
        indices = getattr(self, criterion)
        point = indices.argmax()
        label = self.plies.labels[point]
        name = self.plies.plies[label].name or f"material {label + 1}"
        return Failure(float(indices[point]), name, self.points[point])

    def averaged(self, radius: float) -> "PlyStresses":
        """With all stresses but σxx averaged by area, within each ply and a `radius`.

        That takes away the peaks at corners between plies, which depend on the mesh.
        """
        from scipy.spatial import KDTree  # slow to load, and seldom needed

        if self.triangles is None:
            raise InputError("only stresses over the whole section can be averaged")
        a, b, c = (self.points @ [1, 1j])[self.triangles.T]
        twice_areas = np.repeat(np.abs(((b - a).conj() * (c - a)).imag), 3)
        weights = np.bincount(self.triangles.ravel(), twice_areas, len(self.points))
        tree = KDTree(np.column_stack([self.points, 2 * radius * self.plies.labels]))
        pairs = tree.sparse_distance_matrix(tree, radius, output_type="ndarray")
        near = csr_array(
            (weights[pairs["j"]] * (1 - pairs["v"] / radius), (pairs["i"], pairs["j"]))
        )
        means = near @ self.components[:, 1:] / near.sum(axis=1)[:, None].clip(1e-300)
        return replace(self, components=np.column_stack([self.normal, means]))

    def as_dict(self) -> dict[str, Array]:
        """Arrays (point,) by name, with "11" to "33" and, given a strength, the two indices."""
        fields = super().as_dict() | dict(zip(_IN_PLY, self.ply_stress.T, strict=True))
        return fields | {name: getattr(self, name) for name in CRITERIA if self.has_strength}

    @cached_property
    def _resolved(self) -> tuple[Array, Array, Array]:
        return self.plies.resolved(self.components)

    @cached_property
    def _inverse_limits(self) -> Array:
        """(2, point, 6) one over the strengths in tension and in compression."""
        if not self.has_strength:
            raise InputError("a failure index needs the strength of a material")
        strengths = [getattr(ply.material, "strength", None) for ply in self.plies.plies]
        inverses = np.array(
            [1 / strength.limits if strength else np.zeros((2, 6)) for strength in strengths]
        )
        return inverses[self.plies.labels].swapaxes(0, 1)
