"""Standard shapes, drawn as solids.

Sizes are overall lengths, `h` runs along z, and the origin is the middle of the bounding box.
Each shape takes a `material`, and `rtol` or `mesh_size` for its mesh.
"""

from collections.abc import Sequence
from typing import Required, TypedDict, Unpack

import numpy as np

from .._typing import Array
from ..arguments import positive
from ..errors import InputError
from ..materials.plies import AnyMaterial
from .geometry.regions import arc, rounded
from .section import Section

# To add a shape, write its function and list it here. Model files then know it by that name, and
# take its named parameters as keys, each of them a length.
__all__ = [
    "angle",
    "box",
    "channel",
    "circle",
    "ellipse",
    "hat",
    "i",
    "lipped_channel",
    "lipped_zed",
    "mono_i",
    "rectangle",
    "tee",
    "tube",
    "zed",
]

_Corners = list[tuple[float, float, float]]
"""(y, z, radius) in order around an outline."""


class Options(TypedDict, total=False):
    """The keywords that every shape takes, and passes to `Section.from_regions`."""

    material: Required[AnyMaterial]
    rtol: float | None
    mesh_size: float | None


def i(
    h: float, b: float, tw: float, tf: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """An I section with equal flanges.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The width of the flanges, along y.
    tw
        The thickness of the web.
    tf
        The thickness of each flange.
    r
        The radius of the fillets between web and flange; 0 for sharp corners.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.

    Examples
    --------
    >>> from skfem_beams import Material, shapes
    >>> section = shapes.i(h=10, b=6, tw=1, tf=1, material=Material(E=1, nu=0.3))
    >>> round(section.Iy, 3)  # (b h³ − (b − tw) (h − 2 tf)³) / 12
    286.667
    """
    _check_walls(h, b, tw, tf, r, flanges=2)
    return mono_i(h, b, b, tw, tf, tf, r, **options)


def mono_i(
    h: float,
    b_top: float,
    b_bottom: float,
    tw: float,
    tf_top: float,
    tf_bottom: float,
    r: float = 0,
    **options: Unpack[Options],
) -> Section:
    """An I section with unequal flanges.

    Parameters
    ----------
    h
        The overall depth, along z.
    b_top
        The width of the top flange.
    b_bottom
        The width of the bottom flange.
    tw
        The thickness of the web.
    tf_top
        The thickness of the top flange.
    tf_bottom
        The thickness of the bottom flange.
    r
        The radius of the fillets between web and flange; 0 for sharp corners.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_sizes(r, h=h, b_top=b_top, b_bottom=b_bottom, tw=tw, tf_top=tf_top, tf_bottom=tf_bottom)
    _check_fits("tf_top + tf_bottom", tf_top + tf_bottom, "h", h)
    _check_fits("tw", tw, "the flanges' width", min(b_top, b_bottom))
    bottom = [(b_bottom / 2, 0, 0), (b_bottom / 2, tf_bottom, 0), (tw / 2, tf_bottom, r)]
    top = [(tw / 2, h - tf_top, r), (b_top / 2, h - tf_top, 0), (b_top / 2, h, 0)]
    return solid_within(_symmetric([*bottom, *top]), options)


def tee(
    h: float, b: float, tw: float, tf: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A tee with its flange on top.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The width of the flange, along y.
    tw
        The thickness of the web.
    tf
        The thickness of the flange.
    r
        The radius of the fillets between web and flange; 0 for sharp corners.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_walls(h, b, tw, tf, r, flanges=1)
    half = [(tw / 2, 0, 0), (tw / 2, h - tf, r), (b / 2, h - tf, 0), (b / 2, h, 0)]
    return solid_within(_symmetric(half), options)


def channel(
    h: float, b: float, tw: float, tf: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A channel that opens towards +y.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The overall width, along y.
    tw
        The thickness of the web.
    tf
        The thickness of each flange.
    r
        The radius of the fillets between web and flange; 0 for sharp corners.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_walls(h, b, tw, tf, r, flanges=2)
    inside = [(b, tf, 0), (tw, tf, r), (tw, h - tf, r), (b, h - tf, 0)]
    return solid_within([(0, 0, 0), (b, 0, 0), *inside, (b, h, 0), (0, h, 0)], options)


def zed(
    h: float, b: float, tw: float, tf: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A zed whose top flange points to +y.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The width of one flange, the web included.
    tw
        The thickness of the web.
    tf
        The thickness of each flange.
    r
        The radius of the fillets between web and flange; 0 for sharp corners.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_walls(h, b, tw, tf, r, flanges=2)
    tip = b - tw / 2
    top = [(tw / 2, h / 2 - tf, r), (tip, h / 2 - tf, 0), (tip, h / 2, 0), (-tw / 2, h / 2, 0)]
    return solid_within([*top, *((-y, -z, radius) for y, z, radius in top)], options)


def angle(
    h: float, b: float, tw: float, tf: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """An angle with its heel at the bottom left.

    Parameters
    ----------
    h
        The overall length of the upright leg, along z.
    b
        The overall length of the horizontal leg, along y.
    tw
        The thickness of the upright leg.
    tf
        The thickness of the horizontal leg.
    r
        The radius of the fillet between the legs; 0 for a sharp corner.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_walls(h, b, tw, tf, r, flanges=1)
    return solid_within(
        [(0, 0, 0), (b, 0, 0), (b, tf, 0), (tw, tf, r), (tw, h, 0), (0, h, 0)], options
    )


def rectangle(h: float, b: float, **options: Unpack[Options]) -> Section:
    """A solid rectangle.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The overall width, along y.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.

    Examples
    --------
    >>> from skfem_beams import Material, shapes
    >>> section = shapes.rectangle(h=3, b=2, material=Material(E=1, nu=0.3))
    >>> round(section.Iy, 6)  # b h³ / 12
    4.5
    """
    _check_sizes(0, h=h, b=b)
    return solid_within(box_corners(h, b, 0), options)


def box(h: float, b: float, t: float, r: float = 0, **options: Unpack[Options]) -> Section:
    """A rectangular tube.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The overall width, along y.
    t
        The thickness of the walls.
    r
        The outer radius of the corners; 0 for sharp ones. The inner radius is r − t, or 0.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_sizes(r, h=h, b=b, t=t)
    _check_fits("2 t", 2 * t, "h and b", min(h, b))
    hole = rounded(box_corners(h - 2 * t, b - 2 * t, max(r - t, 0)))
    return solid_between(rounded(box_corners(h, b, r)), [hole], options)


def circle(d: float, **options: Unpack[Options]) -> Section:
    """A solid disc.

    Parameters
    ----------
    d
        The diameter.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.

    Examples
    --------
    >>> from skfem_beams import Material, shapes
    >>> section = shapes.circle(d=2, material=Material(E=1, nu=0.3))
    >>> round(section.J, 2)  # π d⁴ / 32
    1.57
    """
    _check_sizes(0, d=d)
    return solid_between(_ellipse(d, d), [], options)


def ellipse(h: float, b: float, **options: Unpack[Options]) -> Section:
    """A solid ellipse.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The overall width, along y.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_sizes(0, h=h, b=b)
    return solid_between(_ellipse(h, b), [], options)


def tube(d: float, t: float, **options: Unpack[Options]) -> Section:
    """A circular tube.

    Parameters
    ----------
    d
        The outer diameter.
    t
        The thickness of the wall.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_sizes(0, d=d, t=t)
    _check_fits("2 t", 2 * t, "d", d)
    return solid_between(_ellipse(d, d), [_ellipse(d - 2 * t, d - 2 * t)], options)


def lipped_channel(
    h: float, b: float, c: float, t: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A cold-formed C that opens towards +y.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The overall width, along y.
    c
        The overall length of each lip, from the flange's outer face; 0 for no lips.
    t
        The thickness of the sheet.
    r
        The inner radius of the bends; 0 for corners that are square on both sides.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    top = _lipped(h, b, c, t, r)
    return _folded([*top, *((y, -z) for y, z in reversed(top))], t, r, options)


def lipped_zed(
    h: float, b: float, c: float, t: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A cold-formed Z whose top flange points to +y.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The width of one flange, the web included.
    c
        The overall length of each lip, from the flange's outer face; 0 for no lips.
    t
        The thickness of the sheet.
    r
        The inner radius of the bends; 0 for corners that are square on both sides.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    top = _lipped(h, b, c, t, r)
    return _folded([*top, *((-y, -z) for y, z in reversed(top))], t, r, options)


def hat(
    h: float, b: float, c: float, t: float, r: float = 0, **options: Unpack[Options]
) -> Section:
    """A cold-formed top hat with its crown on top.

    Parameters
    ----------
    h
        The overall depth, along z.
    b
        The width of the crown, both webs included.
    c
        The width of each brim beyond the outer face of its web; 0 for no brims.
    t
        The thickness of the sheet.
    r
        The inner radius of the bends; 0 for corners that are square on both sides.
    **options
        The `material`, and perhaps `rtol` or `mesh_size` as for `Section.from_geometry`.

    Returns
    -------
    Section
        With its origin in the middle of its bounding box.
    """
    _check_sizes(r, h=h, b=b, t=t)
    _check_fits("2 t", 2 * t, "h and b", min(h, b))
    web, z = (b - t) / 2, h - t
    foot = [(b / 2 + c, 0), (web, 0)] if positive("c", c, or_zero=True) else [(web, -t / 2)]
    right = [*foot, (web, z)]
    return _folded([*right, *((-y, z) for y, z in reversed(right))], t, r, options)


def _check_sizes(r: float, **sizes: float) -> None:
    """The radius `r` may be zero; all other sizes must be positive."""
    positive("r", r, or_zero=True)
    for name, size in sizes.items():
        positive(name, size)


def _check_fits(name: str, size: float, room_name: str, room: float) -> None:
    if size >= room:
        raise InputError(f"{name} ({size:g}) must be less than {room_name} ({room:g})")


def _check_walls(h: float, b: float, tw: float, tf: float, r: float, flanges: int) -> None:
    """A web and one or two flanges must fit within `h` and `b`."""
    _check_sizes(r, h=h, b=b, tw=tw, tf=tf)
    _check_fits("2 tf" if flanges == 2 else "tf", flanges * tf, "h", h)
    _check_fits("tw", tw, "b", b)


def _lipped(h: float, b: float, c: float, t: float, r: float) -> list[tuple[float, float]]:
    """The midline from the upper tip to the top of the web, measured from the web's middle."""
    _check_sizes(r, h=h, b=b, t=t)
    _check_fits("2 t", 2 * t, "h and b", min(h, b))
    z = (h - t) / 2
    if not positive("c", c, or_zero=True):
        return [(b - t / 2, z), (0, z)]
    _check_fits("2 c", 2 * c, "h", h)
    if c <= t:
        raise InputError(f"t ({t:g}) must be less than c ({c:g}); give c = 0 for no lips")
    return [(b - t, h / 2 - c), (b - t, z), (0, z)]


def _symmetric(right: _Corners) -> _Corners:
    """The corners of the right half, and then their mirror images in the z axis."""
    return [*right, *((-y, z, radius) for y, z, radius in reversed(right))]


def box_corners(h: float, b: float, r: float) -> _Corners:
    """Those of a rectangle about the origin, each with the radius `r`."""
    return _symmetric([(b / 2, -h / 2, r), (b / 2, h / 2, r)])


def _ellipse(h: float, b: float) -> Array:
    """(point, 2) around an ellipse with the full axes `h` and `b`."""
    return arc(np.zeros(2), np.array([0.5, 0.0]), 2 * np.pi) * [b, h]


def _folded(
    midline: Sequence[tuple[float, float]], t: float, r: float, options: Options
) -> Section:
    """A sheet bent through right angles. With r = 0 its corners are square on both sides."""
    points = np.array(midline) @ [1, 1j]  # as y + iz, so that 1j turns to the left
    tangents = np.diff(points) / np.abs(np.diff(points))
    incoming, outgoing = np.append(0, tangents), np.append(tangents, 0)
    to_left_face = 0.5j * t * (incoming + outgoing)
    bend = (incoming.conj() * outgoing).imag  # 1 to the left, −1 to the right, 0 at a tip
    corners: _Corners = []
    for side in (1, -1):  # out along the left face, and back along the right one
        is_inner = side * bend > 0
        radii = np.abs(bend) * np.where(is_inner, r, r + t) * (r > 0)
        face = points + side * to_left_face
        corners += list(zip(face.real, face.imag, radii, strict=True))[::side]
    return solid_within(corners, options)


def solid_within(corners: _Corners, options: Options) -> Section:
    """The solid within some corners, moved so that its bounding box is centred on the origin."""
    outline = rounded(corners)
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    return solid_between(outline - middle, [], options)


def solid_between(outline: Array, holes: list[Array], options: Options) -> Section:
    """The solid within an outline and outside some holes, each (point, 2), where they are drawn."""
    if "material" not in options:
        raise InputError("a shape needs a material")
    return Section.from_regions([{"outline": outline, "holes": holes}], **options)
