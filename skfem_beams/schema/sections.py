"""The keys of `[sections.NAME]`. The sizes of a shape are the parameters of its function."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NotRequired, TypeAlias, TypedDict

from ..sections import laminated, shapes
from ..sections.anisotropic.model import CELLS
from ..sections.section import METHODS
from .types import (
    Area,
    Degrees,
    LayupName,
    Length,
    MaterialName,
    NotNegative,
    PerLength,
    Plain,
    Positive,
    SecondMoment,
    SectionName,
    SixthMoment,
    Triple,
)
from .value_types import Either, Key, Keys, Later, Number, Row, Word, keys_of, value_type

Outline: TypeAlias = list[tuple[Length, Length] | tuple[Length, Length, Plain]]
LAMINATED = tuple(name for name in laminated.__all__ if name != "midline")
"""The shapes that take a layup."""


class Solving(TypedDict, total=False):
    """How a section with geometry is solved."""

    rtol: Positive[Plain]
    """The accuracy to which its mesh is refined."""
    mesh_size: Positive[Length]
    """In place of `rtol`, the length of the cells of one mesh."""
    method: Annotated[str, Word(METHODS)]
    """The default is "anisotropic" for materials with directions and for a `curvature`."""
    cells: Annotated[str, Word(CELLS)]
    """The functions of the anisotropic method."""
    curvature: Triple[PerLength]
    """The twist and the two curvatures of an axis through the drawing's origin."""


class Shape(Solving):
    """A standard shape, with its sizes beside it."""

    shape: str
    """Its name."""
    material: MaterialName
    """What it is made of."""


class CatalogueSection(Solving):
    """A rolled or hollow steel section, in the model's unit of length, or else in metres."""

    catalogue: str
    """Its name, such as "IPE 300" or "W14x90". `skfem-beams catalogue` lists them."""
    material: MaterialName
    """What it is made of."""


class LaminatedShape(Solving):
    """A shape whose walls are layups, with its sizes beside it."""

    shape: str
    """Its name."""
    layup: LayupName | dict[str, LayupName]
    """That of all walls, or a table by wall."""


class SkinSegment(TypedDict):
    """A part of an airfoil's skin."""

    to: Plain
    """Where it ends, in chords from the leading edge."""
    layup: NotRequired[LayupName]
    """That of both sides."""
    upper: NotRequired[LayupName]
    """That of the upper side."""
    lower: NotRequired[LayupName]
    """That of the lower side."""


class Web(TypedDict):
    """A shear web of an airfoil."""

    at: Plain
    """Where it stands, in chords from the leading edge."""
    layup: LayupName
    """Its plies, along +y."""


class Airfoil(Solving):
    """The skin and the webs of a blade."""

    shape: str
    """Its name."""
    outline: list[tuple[Plain, Plain]] | str
    """Points in chords, a file of them, or a four-digit name such as "naca2412"."""
    chord: Positive[Length]
    """From the leading edge to the trailing one."""
    skin: LayupName | list[SkinSegment]
    """One layup, or segments from the leading edge."""
    webs: NotRequired[list[Web]]
    """Between the upper and the lower skin."""
    pitch_axis: NotRequired[Plain]
    """Where the origin lies, in chords from the leading edge; default 0.25."""


class Midline(Solving):
    """Thin walls between points."""

    points: list[tuple[Length, Length]]
    """The (y, z) of each."""
    walls: list[tuple[NotNegative[int], NotNegative[int], Positive[Length] | LayupName]]
    """Each is [from, to, thickness or layup], with the points counted from 0."""
    material: NotRequired[MaterialName | list[MaterialName]]
    """That of all walls that have a thickness, or a list by wall."""


class Region(TypedDict):
    """An area of one material."""

    outline: Outline
    """Its corners. One with a third number, the bulge tan(sweep / 4), starts an arc."""
    holes: NotRequired[list[Outline]]
    """The outline of each."""
    material: NotRequired[MaterialName]
    """The default is that of the section."""
    ply_angle: NotRequired[Degrees]
    """Of the fibre, about the ply's normal."""
    plane_angle: NotRequired[Degrees]
    """Of the ply's plane, about x."""


class Regions(Solving):
    """A drawing."""

    regions: list[Region]
    """Where they overlap, the later one is kept."""
    material: NotRequired[MaterialName]
    """That of the regions that name none."""


@cache
def _section_of_part() -> Either:
    plain = map(shape_keys, shapes.__all__)
    return Either((value_type(SectionName), keys_of(CatalogueSection), *plain))


class Part(TypedDict):
    """One piece of a built-up section. It is mirrored, then turned, and then moved."""

    section: Annotated[Any, Later(_section_of_part)]
    """The name of a drawn section, or a table with `catalogue` or with the `shape` of a solid."""
    mirror: NotRequired[Annotated[str, Word(("y", "z"))]]
    """The coordinate whose sign is reversed."""
    turn: NotRequired[Degrees]
    """About the origin of its drawing, from y towards z."""
    move: NotRequired[tuple[Length, Length]]
    """Where that origin comes to lie, as (y, z)."""


class BuiltUp(Solving):
    """Sections joined into one."""

    parts: list[Part]
    """Each keeps its materials. They may touch, but not overlap."""


class SectionFile(Solving):
    """A DXF drawing, a mesh, an airfoil's coordinates or a VABS input."""

    file: str
    """Its path, from the model file."""
    material: NotRequired[MaterialName | dict[str, MaterialName]]
    """That of all of it, or a table by layer or group, in which "*" stands for the rest."""
    scale: NotRequired[Positive[Plain]]
    """A factor on its coordinates; default 1."""


def _matrix(dimension: str) -> Row:
    """6×6 on three translations and three rotations."""
    return Row(
        tuple(
            Row(tuple(Number(f"{dimension}*length**{i // 3 + j // 3}") for j in range(6)))
            for i in range(6)
        )
    )


class Matrices(TypedDict):
    """A 6×6 about the origin, in the order N Vy Vz T My Mz."""

    timoshenko_stiffness: Annotated[list[list[float]], _matrix("force")]
    """From the strains to the resultants."""
    timoshenko_mass: NotRequired[Annotated[list[list[float]], _matrix("mass/length")]]
    """Per length."""


class Constants(TypedDict):
    """A section from a table, with its origin at the centroid."""

    A: Positive[Area]
    """The area."""
    material: MaterialName
    """An isotropic one."""
    Iy: Positive[SecondMoment]
    """∫z² dA."""
    Iz: Positive[SecondMoment]
    """∫y² dA."""
    J: NotNegative[SecondMoment]
    """The torsion constant."""
    Iyz: NotRequired[SecondMoment]
    """∫yz dA."""
    Cw: NotRequired[NotNegative[SixthMoment]]
    """The warping constant. Without it the section does not warp."""
    Ay: NotRequired[Positive[Area]]
    """The shear area along y. Without it that shear is rigid."""
    Az: NotRequired[Positive[Area]]
    """The shear area along z."""
    Kw: NotRequired[Positive[SecondMoment]]
    """What a shear area is to a shear force, for the warping torque."""
    shear_centre: NotRequired[tuple[Length, Length]]
    """Its (y, z)."""
    beta_y: NotRequired[Length]
    """Wagner's constant for My."""
    beta_z: NotRequired[Length]
    """Wagner's constant for Mz."""
    beta_w: NotRequired[Plain]
    """Wagner's constant for the bimoment."""
    In: NotRequired[NotNegative[SixthMoment]]
    """The constant of a large twist."""


SOURCES = {
    "catalogue": keys_of(CatalogueSection),
    "parts": keys_of(BuiltUp),
    "points": keys_of(Midline),
    "regions": keys_of(Regions),
    "file": keys_of(SectionFile),
    "timoshenko_stiffness": keys_of(Matrices),
    "A": keys_of(Constants),
}
"""The sections other than shapes, by the key that tells each from the rest."""


@cache
def shape_keys(name: str, *, layered: bool = False) -> Keys:
    """The keys of one shape, of a material or with layups."""
    function: Callable[..., object] = getattr(laminated if layered else shapes, name)
    table = keys_of(Airfoil if name == "airfoil" else LaminatedShape if layered else Shape)
    spellings = Word(tuple(dict.fromkeys([name, name.replace("_", "-")])))

    def find() -> dict[str, Key]:
        keys = {"shape": table.keys["shape"]._replace(type=spellings)}
        for size in inspect.signature(function).parameters.values():
            required = size.default is size.empty
            if size.kind != size.VAR_KEYWORD and size.name not in table.keys:
                default = None if required else size.default
                keys[size.name] = Key(value_type(NotNegative[Length]), required, default, function)
        return {**keys, **table.keys, **keys}

    return Keys(f"laminated_{name}" if layered and name != "airfoil" else name, find)


@cache
def any_section() -> Either:
    """The type of a section's table."""
    plain = [shape_keys(name) for name in shapes.__all__]
    layered = [shape_keys(name, layered=True) for name in LAMINATED]
    return Either((*plain, *layered, *SOURCES.values()))
