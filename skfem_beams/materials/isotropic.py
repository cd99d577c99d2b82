"""Isotropic materials, uniform or graded over the section."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from ..arguments import finite, finite_array, positive
from ..errors import InputError
from ..words import unknown

Property: TypeAlias = float | Callable[[Array, Array], Array]
"""A number, or a function of the drawing's coordinates (y, z)."""


@dataclass(frozen=True)
class Profile:
    """A property that varies along y, z or the distance r from the drawing's origin.

    From each point of `at` to the next it is a + (b − a) t ** power, where a and b are their
    `values` and t runs from 0 to 1. Two points make a power law, more make a table.

    Parameters
    ----------
    along
        The coordinate on which the property depends: "y", "z", or "r" for the distance from the
        drawing's origin.
    at
        Two or more positions along that coordinate, in rising or falling order. They must span
        the section.
    values
        The property at each position of `at`, in the property's units.
    power
        The exponent of the variation from each position to the next; the default, 1, is linear.

    Examples
    --------
    >>> import numpy as np
    >>> from skfem_beams import Profile
    >>> modulus = Profile(along="z", at=[0, 2], values=[10, 50], power=2)
    >>> modulus(np.array([0.0]), np.array([1.0]))  # 10 + 40 (1/2)²
    array([20.])
    """

    along: Literal["y", "z", "r"]
    at: Sequence[float]
    values: Sequence[float]
    power: float = 1.0

    def __post_init__(self) -> None:
        if self.along not in ("y", "z", "r"):
            raise unknown("direction", self.along, "yzr")
        positive("power", self.power, or_zero=True)
        at = finite_array("at", self.at, (None,))
        values = finite_array("values", self.values, at.shape)
        steps = np.diff(at)
        if len(at) < 2 or not ((steps > 0).all() or (steps < 0).all()):
            raise InputError("at must hold two or more positions, in rising or falling order")
        object.__setattr__(self, "at", tuple(at.tolist()))
        object.__setattr__(self, "values", tuple(values.tolist()))

    def __call__(self, y: Array, z: Array) -> Array:
        """Evaluate the property.

        Parameters
        ----------
        y, z
            (...) coordinates in the drawing.

        Returns
        -------
        Array
            (...) the property at those points.

        Raises
        ------
        InputError
            If a point lies beyond the positions `at`.
        """
        position = {"y": y, "z": z, "r": np.hypot(y, z)}[self.along]
        low, high = min(self.at), max(self.at)
        slack = 1e-3 * (high - low)  # curved cells overshoot their outline a little
        if position.min() < low - slack or position.max() > high + slack:
            raise InputError(
                f"a graded property is given for {self.along} from {low:g} to {high:g}, but the "
                f"section reaches from {position.min():.4g} to {position.max():.4g}; extend `at`"
            )
        sign = np.sign(self.at[1] - self.at[0])  # np.interp needs rising positions
        count = len(self.at)
        index = np.interp(sign * position, sign * np.array(self.at), np.arange(count))
        interval = np.minimum(index.astype(int), count - 2)
        fraction = index - interval
        values = np.array(self.values)
        return values[interval] + np.diff(values)[interval] * fraction**self.power


class Moduli(NamedTuple):
    """Properties, each (...) at a set of points. A density or an expansion not given is NaN."""

    E: Array
    G: Array
    rho: Array
    alpha: Array


@dataclass(frozen=True)
class Material:
    """An isotropic material, uniform or graded over the section.

    Each property is a number, a `Profile`, or any function of the drawing's coordinates (y, z)
    that takes arrays.

    Parameters
    ----------
    E
        Young's modulus, in force per area.
    nu
        Poisson's ratio, above −1 and at most 0.5. Give `nu`, `G` or both.
    G
        The shear modulus, in force per area; by default E / (2 + 2 nu).
    rho
        The density, as mass per volume. Vibration and gravity need it.
    alpha
        The thermal expansion per unit of temperature. Temperature loads need it.
    fy
        The yield stress, a number. With it a static result has a `utilisation`.

    Raises
    ------
    InputError
        If neither `nu` nor `G` is given, or a number is out of its range.

    Examples
    --------
    >>> from skfem_beams import Material
    >>> Material(E=200, nu=0.25).elastic_constants  # G = E / (2 + 2 nu)
    (200.0, 80.0)
    """

    E: Property
    nu: Property | None = None
    G: Property | None = None
    rho: Property | None = None
    alpha: Property | None = None
    fy: float | None = None

    def __post_init__(self) -> None:
        if self.nu is None and self.G is None:
            raise InputError("a material needs nu or G besides E")
        for name, value in vars(self).items():
            if (name == "fy" or not callable(value)) and (value is not None or name == "E"):
                _check_range(name, np.array(finite(name, value)))

    @property
    def graded(self) -> bool:
        """Whether any property varies over the section."""
        return any(callable(value) for value in vars(self).values())

    @property
    def elastic_constants(self) -> tuple[float, float] | None:
        """(E, G), or None if either is graded."""
        if callable(self.E) or callable(self.nu if self.G is None else self.G):
            return None
        shear = self.E / (2 + 2 * finite("nu", self.nu)) if self.G is None else finite("G", self.G)
        return float(self.E), shear

    def sample(self, y: Array, z: Array) -> Moduli:
        """Evaluate the properties.

        Parameters
        ----------
        y, z
            (...) coordinates in the drawing.

        Returns
        -------
        Moduli
            `E`, `G`, `rho` and `alpha`, each (...). The last two are NaN if they were not given.

        Raises
        ------
        InputError
            If a graded property leaves its range at one of the points.
        """
        sampled = {}
        for name, value in vars(self).items():
            if callable(value):
                sampled[name] = np.broadcast_to(np.asarray(value(y, z), float), y.shape)
                _check_range(name, sampled[name])
            else:
                sampled[name] = np.full(y.shape, np.nan if value is None else float(value))
        shear = sampled["E"] / (2 + 2 * sampled["nu"]) if self.G is None else sampled["G"]
        return Moduli(sampled["E"], shear, sampled["rho"], sampled["alpha"])

    def placed(self, turn: Array, shift: Array) -> "Material":
        """The same material after its region has moved each point r to turn @ r + shift.

        Parameters
        ----------
        turn
            (2, 2) a rotation or a reflection.
        shift
            (2,) a translation along y and z.

        Returns
        -------
        Material
            Its graded properties have moved with the region.
        """
        graded = {name: value for name, value in vars(self).items() if callable(value)}
        moved: dict[str, Any] = {
            name: partial(_moved, function, turn, shift) for name, function in graded.items()
        }
        return replace(self, **moved)


def before_move(turn: Array, shift: Array, y: Array, z: Array) -> Array:
    """(2, ...) where the points (y, z) lay before each point r moved to turn @ r + shift."""
    return np.tensordot(turn.T, [y - shift[0], z - shift[1]], 1)


def _moved(
    function: Callable[[Array, Array], Array], turn: Array, shift: Array, y: Array, z: Array
) -> Array:
    """A graded property that has moved with its region. Unlike a closure, this can be pickled."""
    return function(*before_move(turn, shift, y, z))


def check_material(material: object) -> Material:
    """The argument, which is refused unless it is an isotropic `Material`."""
    if not isinstance(material, Material):
        raise InputError(f"this kind of section needs an isotropic Material, not {material!r}")
    return material


def _check_range(name: str, values: Array) -> None:
    """Refuse values that the property `name` cannot have."""
    allowed, rule = {
        "nu": ((values > -1) & (values <= 0.5), "above -1 and at most 0.5"),
        "rho": (values >= 0, "zero or positive"),
        "alpha": (np.isfinite(values), "finite"),
    }.get(name, (values > 0, "positive"))
    wrong = ~(allowed & np.isfinite(values))
    if wrong.any():
        raise InputError(f"{name} must be {rule}, not {values[wrong].flat[0]:g}")
