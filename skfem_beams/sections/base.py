"""What a `Section` is made from. Each kind of source solves its problem once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np
import shapely

from .._typing import Array
from ..doubts import Doubt
from ..errors import InputError
from ..fields import NORMAL, TSV
from ..materials import Material, Ply
from ..materials.isotropic import Moduli
from .isotropic.warping import STRAIGHT, Curve, Warping
from .matrices import SectionMatrices
from .stresses import Stresses


class UnitStresses(NamedTuple):
    """The warping and the unit stresses at a set of points of the section."""

    points: Array
    """(point, 2) in the drawing."""
    omega: Array
    """(point,) the warping function about the shear centre."""
    stress: Array
    """(point, 6, 11) for a unit of each resultant, of temperature, and of its two gradients."""
    plies: Array
    """(point, 3) the material's number and the direction of its plane; (point, 0) if isotropic."""


class SectionModel(ABC):
    """A description of a section. Those without geometry need only `law`, `area` and `between`."""

    description: ClassVar[str]
    """Completes "a section made from ..." in messages."""

    @property
    @abstractmethod
    def law(self) -> SectionMatrices:
        """The flexibility, mass and Wagner terms that the section gives to a beam."""

    @property
    @abstractmethod
    def area(self) -> float | None:
        """The area of the material, or None if that is not known."""

    @abstractmethod
    def between(self, other: Self, xi: float) -> Self:
        """The section at `xi` along a taper from this one (0) to `other` (1)."""

    @property
    def materials(self) -> tuple[Material | Ply, ...]:
        """What the section is made of; empty if that is not known."""
        return ()

    @property
    def error_estimate(self) -> float:
        """The largest relative error expected in the constants."""
        return 0.0

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may be wrong with the description or its solution."""
        return ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Geometric(SectionModel):
    """A source with a shape, and so with stresses, faces and a thick-bar law."""

    curve: Curve = STRAIGHT
    """The twist and curvatures of the bar that the section lies in."""

    @property
    @abstractmethod
    def origin(self) -> Array:
        """A point of the drawing near the section, from which it keeps all its digits."""

    @property
    @abstractmethod
    def geometry(self) -> shapely.Geometry:
        """The material as one shapely geometry, measured from `origin`."""

    @abstractmethod
    def placed(self, turn: Array, shift: Array) -> Self:
        """A copy with each point r at turn @ r + shift, for `turn` (2, 2) and `shift` (2,)."""

    @abstractmethod
    def fields_at(self, points: Array, *, strict: bool = True) -> UnitStresses:
        """The fields at `points`, which is (point, 2) in the drawing.

        A point outside is an error if `strict`; else it takes the values of the nearest cell.
        """

    @abstractmethod
    def labels_at(self, points: Array) -> Array:
        """(point,) which of `materials` is at each of `points` (point, 2) in the drawing."""

    @abstractmethod
    def samples(self) -> tuple[UnitStresses, Array]:
        """Fields at points that resolve them, and triangles (triangle, 3) on those points."""

    @abstractmethod
    def skeleton(self, target: Self) -> tuple[Array, Array]:
        """Points (point, 2) moved onto `target`, and few triangles (triangle, 3) that show it."""

    def bent(self, curve: Curve) -> Self:
        """The same shape in a curved bar."""
        return replace(self, curve=curve)

    def stresses(self, fields: UnitStresses, loads: Array, triangles: Array | None) -> Stresses:
        """Combine the unit stresses with `loads`, (11,): the resultants and the temperatures."""
        return Stresses(fields.points, fields.stress @ loads, triangles)

    @property
    def sharp_corners(self) -> Array:
        """(corner, 2) points of the drawing at which the elastic shear stress is infinite."""
        return np.zeros((0, 2))


@dataclass(frozen=True, eq=False, kw_only=True)
class Scalar(Geometric):
    """A shape of isotropic materials, solved for its axial warping alone."""

    @property
    @abstractmethod
    def warping(self) -> Warping:
        """The solution of the torsion and flexure problems."""

    @abstractmethod
    def nudged(self, target: Self, fraction: float) -> Warping:
        """The solution on this discretisation, moved a small `fraction` of the way to `target`."""

    @property
    def area(self) -> float:
        """As the discretisation has it."""
        return float(self.warping.domain.integral())

    def _fields(
        self, r: Array, omega: Array, twisting: Array, shearing: Array, moduli: Moduli
    ) -> UnitStresses:
        """The unit stresses at some points, from the solution there.

        Parameters
        ----------
        r
            (2, point) from the origin of the solution's domain.
        omega
            (point,) the warping function.
        twisting
            (2, point) the shear strain of a unit rate of twist.
        shearing
            (function, 2, point) the shear strain of each flexure function.
        moduli
            Each (point,).
        """
        warping, law, (E, G, _, alpha) = self.warping, self.law, moduli
        modes = warping.normal_modes(r, omega)  # (mode, point): 1, z, −y and perhaps ω
        rows = NORMAL[: len(modes)]
        stress = np.zeros((len(omega), 6, 11))
        normal, shear, thermal = stress[:, 0, :8], stress[:, 1:3, :8], stress[:, 0, 8:]  # views

        normal[:] = (E * modes / warping.fibre_length(r)).T @ law.compliance[rows]
        shear[:] = (G * shearing).T @ warping.flexure_forces
        shear[..., TSV] += (G * twisting).T / warping.GJ
        if law.expansion is not None:  # what is left of a temperature once the section is free
            temperatures = np.array([modes[0], -modes[2], modes[1]])  # 1, y and z
            strain = law.expansion[rows].T @ modes
            thermal[:] = (E * (strain - alpha * temperatures)).T
        return UnitStresses(r.T + warping.domain.origin, omega, stress, np.zeros((len(omega), 0)))


def outside(points: Array) -> InputError:
    """The error for `points` (point, 2) that lie outside the section; it names the first."""
    return InputError(f"the point ({points[0, 0]:g}, {points[0, 1]:g}) lies outside the section")


class Mismatch(InputError):
    """Two sections have nothing between them."""


def mismatch(what: str) -> Mismatch:
    """The error for the two ends of a taper that differ in `what`."""
    return Mismatch(f"the sections of a taper must have the same {what}")
