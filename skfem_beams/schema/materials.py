"""The keys of `[materials.NAME]` and `[layups.NAME]`. Their classes check the values."""

from typing import Annotated, Literal, NotRequired, TypeAlias, TypedDict

from .types import (
    Degrees,
    Density,
    Expansion,
    Length,
    MaterialName,
    NotNegative,
    Plain,
    Positive,
    Stress,
    Triple,
)
from .value_types import Either, Keys, ListOf, ValueType, keys_of, value_type


class Profile(TypedDict):
    """A property that varies over the section."""

    along: Literal["y", "z", "r"]
    """The coordinate of the drawing on which it depends; r is the distance from the origin."""
    at: list[Length]
    """Rising values of that coordinate."""
    values: list[Plain]
    """The property at each."""
    power: NotRequired[Positive[Plain]]
    """From each point to the next it is a + (b − a) t^power, with t from 0 to 1; default 1."""


def _graded(annotation: object) -> ValueType:
    """A number, or a profile whose values are such numbers."""
    number, profile = value_type(annotation), keys_of(Profile)
    values = profile.keys["values"]._replace(type=ListOf(number))
    return Either((number, Keys(profile.name, lambda: {**profile.keys, "values": values})))


class Isotropic(TypedDict):
    """The same in all directions. It needs `nu` or `G`, or both."""

    E: Annotated[float, _graded(Positive[Stress])]
    """Young's modulus."""
    nu: NotRequired[Annotated[float, _graded(Plain)]]
    """Poisson's ratio."""
    G: NotRequired[Annotated[float, _graded(Positive[Stress])]]
    """The shear modulus."""
    rho: NotRequired[Annotated[float, _graded(NotNegative[Density])]]
    """The density, which vibration and gravity need."""
    alpha: NotRequired[Annotated[float, _graded(Expansion)]]
    """The strain of one degree, which a temperature needs."""
    fy: NotRequired[Positive[Stress]]
    """The yield stress, which gives a `utilisation`."""


class Strength(TypedDict):
    """The stresses at which a ply fails, all positive."""

    Xt: Positive[Stress]
    """In tension along the fibre."""
    Xc: Positive[Stress]
    """In compression along the fibre."""
    Yt: Positive[Stress]
    """In tension across it."""
    Yc: Positive[Stress]
    """In compression across it."""
    S: Positive[Stress]
    """In shear, in the ply's plane."""
    Zt: NotRequired[Positive[Stress]]
    """In tension, normal to the ply."""
    Zc: NotRequired[Positive[Stress]]
    """In compression, normal to the ply."""
    S13: NotRequired[Positive[Stress]]
    """In shear between the fibre and the normal."""
    S23: NotRequired[Positive[Stress]]
    """In shear across the fibre."""


class _Directed(TypedDict, total=False):
    rho: NotNegative[Density]
    """The density."""
    alpha: Expansion | Triple[Expansion]
    """The strain of one degree: one value, or those along 1, 2 and 3."""
    strength: Strength
    """Gives the indices of failure."""


class Orthotropic(_Directed):
    """Axis 1 runs along the fibre, 2 across it, and 3 normal to the ply."""

    E1: Positive[Stress]
    """The modulus along 1."""
    E2: Positive[Stress]
    """The modulus along 2."""
    E3: Positive[Stress]
    """The modulus along 3."""
    G12: Positive[Stress]
    """The shear modulus between 1 and 2."""
    G13: Positive[Stress]
    """The shear modulus between 1 and 3."""
    G23: Positive[Stress]
    """The shear modulus between 2 and 3."""
    nu12: Plain
    """−ε2/ε1 under a stress along 1."""
    nu13: Plain
    """−ε3/ε1 under a stress along 1."""
    nu23: Plain
    """−ε3/ε2 under a stress along 2."""


class Anisotropic(_Directed):
    """Any elastic material."""

    stiffness: Annotated[list[list[float]], ListOf(ListOf(value_type(Stress), 6), 6)]
    """6×6 in the order 11, 12, 13, 22, 23, 33, with engineering shear strains."""


class EqualPlies(TypedDict):
    """A layup of one material."""

    material: MaterialName
    """Of every ply."""
    thickness: Positive[Length]
    """Of one ply."""
    angles: list[Degrees]
    """Of the plies, along the wall's normal."""


class ListedPlies(TypedDict):
    """A layup ply by ply."""

    plies: list[tuple[MaterialName, Positive[Length], Degrees]]
    """The material, the thickness and the angle of each, along the wall's normal."""


AnyMaterial: TypeAlias = Isotropic | Orthotropic | Anisotropic
AnyLayup: TypeAlias = EqualPlies | ListedPlies
