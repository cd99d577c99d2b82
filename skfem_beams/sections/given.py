"""Sections without geometry: catalogue constants, and a 6×6 from another program."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
import numpy.typing as npt

from .._typing import Array
from ..arguments import finite, finite_array, positive
from ..errors import InputError
from ..fields import BEAM, MY, MZ, NORMAL, SHEAR, TSV, VY, VZ, N
from ..materials import Material
from ..materials.isotropic import check_material
from ..numerics import definite_inverse
from .base import SectionModel, mismatch
from .matrices import SectionMatrices, mass_from

_Given = TypeVar("_Given", bound="GivenConstants | Timoshenko")


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenConstants(SectionModel):
    """Constants as a table lists them. `Section.from_constants` explains each."""

    description = "constants"
    material: Material
    A: float
    Iy: float
    Iz: float
    J: float
    Iyz: float = 0.0
    Cw: float = 0.0
    Ay: float | None = None
    Az: float | None = None
    Kw: float | None = None
    shear_centre: npt.ArrayLike = (0.0, 0.0)
    beta_y: float = 0.0
    beta_z: float = 0.0
    beta_w: float = 0.0
    In: float = 0.0

    def __post_init__(self) -> None:
        if check_material(self.material).graded:
            raise InputError("a graded material needs a section with geometry")
        for name in ("A", "Iy", "Iz", "J"):
            positive(name, getattr(self, name))
        for name in ("Ay", "Az", "Kw"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))
        positive("Cw", self.Cw, or_zero=True)
        positive("In", self.In, or_zero=True)
        betas = [finite(name, getattr(self, name)) for name in ("beta_y", "beta_z", "beta_w")]
        if finite("Iyz", self.Iyz) ** 2 >= self.Iy * self.Iz:
            raise InputError("Iyz² must be less than Iy·Iz")
        if self.Iyz and any(betas[:2]):
            raise InputError("beta_y and beta_z refer to principal axes, so they need Iyz = 0")
        centre = finite_array("shear_centre", self.shear_centre, (2,))
        object.__setattr__(self, "shear_centre", centre)

    @property
    def area(self) -> float:
        """The constant `A`."""
        return self.A

    @property
    def materials(self) -> tuple[Material, ...]:
        """The one material."""
        return (self.material,)

    @cached_property
    def law(self) -> SectionMatrices:
        """With a diagonal shear flexibility (Cortínez and Rossi, eq. 14)."""
        moduli = self.material.sample(np.zeros(1), np.zeros(1))
        E, G, rho, alpha = (float(value[0]) for value in moduli)
        shear_centre = np.asarray(self.shear_centre)
        moments = np.diag([self.A, self.Iy, self.Iz, self.Cw]).astype(float)  # of 1, z, −y and ω
        moments[1, 2] = moments[2, 1] = -self.Iyz

        compliance = np.zeros((8, 8))
        normal = NORMAL if self.Cw else NORMAL[:3]
        normal_stiffness = E * moments[: len(normal), : len(normal)]
        compliance[np.ix_(normal, normal)] = definite_inverse(normal_stiffness)
        compliance[TSV, TSV] = 1 / (G * self.J)
        shear_areas = (self.Ay, self.Az, self.Kw if self.Cw else None)
        compliance[SHEAR, SHEAR] = [1 / (G * area) if area else 0.0 for area in shear_areas]

        inertia = np.diag([0.0, self.A, self.A, self.Iy + self.Iz, 0, 0, 0])
        axial_dofs = [0, 4, 5, 6]  # ux, ry, rz and warp move the fibres along x
        inertia[np.ix_(axial_dofs, axial_dofs)] = moments

        wagner = np.zeros(8)
        polar_radius_squared = (self.Iy + self.Iz) / self.A + shear_centre @ shear_centre
        wagner[NORMAL] = polar_radius_squared, self.beta_y, -self.beta_z, self.beta_w

        expansion = np.zeros((8, 3))
        expansion[[N, MZ, MY], [0, 1, 2]] = alpha, -alpha, alpha
        return SectionMatrices(
            centroid=np.zeros(2),
            shear_centre=shear_centre,
            compliance=compliance,
            wagner=wagner,
            quartic=E * self.In,
            mass=None if np.isnan(rho) else rho * inertia,
            expansion=None if np.isnan(alpha) else expansion,
        )

    def between(self, other: "GivenConstants", xi: float) -> "GivenConstants":
        """Every constant varies linearly."""
        if self.material != other.material:
            raise mismatch("material")
        names = [field.name for field in fields(self) if field.name != "material"]
        return _blend(self, other, xi, names)


@dataclass(frozen=True, eq=False, kw_only=True)
class Timoshenko(SectionModel):
    """A (6, 6) stiffness and perhaps a mass about the origin, in the order N, Vy, Vz, T, My, Mz."""

    description = "a 6×6 stiffness"
    stiffness: npt.ArrayLike
    mass: npt.ArrayLike | None

    def __post_init__(self) -> None:
        stiffness = _definite("timoshenko_stiffness", self.stiffness, singular_allowed=False)
        object.__setattr__(self, "stiffness", stiffness)
        if self.mass is not None:
            mass = _definite("timoshenko_mass", self.mass, singular_allowed=True)
            object.__setattr__(self, "mass", mass)

    @property
    def area(self) -> None:
        """The matrices do not tell it."""
        return None

    @cached_property
    def law(self) -> SectionMatrices:
        """With zeros for the warping, which the matrices do not have."""
        compliance = np.pad(definite_inverse(np.asarray(self.stiffness)), (0, 2))
        mass = None if self.mass is None else np.pad(self.mass, (0, 1))
        return centred_law(compliance, mass).denoised()

    def between(self, other: Self, xi: float) -> Self:
        """Both matrices vary linearly."""
        return _blend(self, other, xi, ["stiffness", "mass"])


def centred_law(compliance: Array, mass: Array | None) -> SectionMatrices:
    """The law of a compliance (8, 8) and a mass (7, 7) about the origin, without Wagner terms."""
    # A force at the centroid bends nothing, and one at the shear centre twists nothing.
    bending = np.ix_([MY, MZ], [MY, MZ])
    moment_y, moment_z = -np.linalg.solve(compliance[bending], compliance[[MY, MZ], N])
    centroid = np.array([-moment_z, moment_y])
    shear_centre = np.array([-compliance[TSV, VZ], compliance[TSV, VY]]) / compliance[TSV, TSV]
    centring = BEAM.centring(centroid, shear_centre)
    return SectionMatrices(
        centroid=centroid,
        shear_centre=shear_centre - centroid,
        compliance=centring @ compliance @ centring.T,
        wagner=np.zeros(8),
        mass=None if mass is None else mass_from(mass, -centroid),
        expansion=None,
    )


def _definite(name: str, value: npt.ArrayLike, *, singular_allowed: bool) -> Array:
    """(6, 6) a matrix that is checked to be symmetric and positive (semi)definite."""
    matrix = finite_array(name, value, (6, 6))
    # With a unit diagonal, the tests do not depend on the units.
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1
    scaled = matrix / np.outer(scale, scale)
    asymmetry = np.abs(scaled - scaled.T)
    row, column = np.unravel_index(asymmetry.argmax(), (6, 6))
    if asymmetry[row, column] > 1e-4:
        raise InputError(f"{name} is not symmetric: see row {row + 1}, column {column + 1}")
    if np.linalg.eigvalsh(scaled + scaled.T)[0] <= (-1e-4 if singular_allowed else 1e-13):
        raise InputError(f"{name} is not positive definite; check its signs and its order")
    return (matrix + matrix.T) / 2


def _blend(start: _Given, end: _Given, xi: float, names: Sequence[str]) -> _Given:
    """With the fields `names` interpolated linearly. One that is None must be so at both ends."""
    values: dict[str, Any] = {}
    for name in names:
        first, last = getattr(start, name), getattr(end, name)
        if (first is None) != (last is None):
            raise mismatch(f"keys, but only one of them gives {name}")
        values[name] = None if first is None else (1 - xi) * first + xi * last
    return replace(start, **values)
