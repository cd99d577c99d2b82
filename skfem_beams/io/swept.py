"""A deformed frame as points in space: along its axes, and all over its swept sections."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from .._typing import Array
from ..analysis import StaticResult
from ..analysis.results.deformation import Deformation
from ..analysis.results.solids import SolidMember
from ..fields import WARP
from ..sections.base import Geometric, UnitStresses
from ..sections.matrices import in_space
from ..sections.stations import Station
from ..theory.tapered import Tapered

_SHOWN_DISPLACEMENT = 0.06  # of the frame's size
_SHOWN_DEFORMATION = 0.12  # of the size of a section that deforms
_PER_SOLID_ELEMENT = 12  # stations
_SHOWN_ROTATION = 0.9  # radians
_FIELDS: WeakKeyDictionary[Tapered, dict[object, UnitStresses]] = WeakKeyDictionary()
"""At the stations of tapers, which all shapes of a model have in common."""


@dataclass(frozen=True, eq=False)
class SweptMembers:
    """Members with one pattern of points in their sections. Vectors are in global axes.

    Attributes
    ----------
    members
        (member,) their numbers in the frame.
    xi
        (station,) from 0 to 1 along each member.
    triangles
        (triangle, 3) anticlockwise on the points of a section; None if the only point is the axis.
    points, displacement, rotation
        (member, station, point, 3), with the points where they are before they move.
    warping
        (member, station, point) the part of the axial displacement that is warping.
    stress
        (member, station, point, 6) in local axes; None if it is not known.
    largest_shown
        The factor on the displacements past which the walls would cross in a picture.
    """

    members: Array
    xi: Array
    triangles: Array | None
    points: Array
    displacement: Array
    rotation: Array
    warping: Array
    stress: Array | None
    largest_shown: float = np.inf

    def point_numbers(self) -> Array:
        """(member, station, point) the row of each point, once the arrays are flattened."""
        return np.arange(self.warping.size).reshape(self.warping.shape)


def sweeps_of(deformation: Deformation, solid: bool) -> list[SweptMembers]:
    """The whole frame: over its sections if `solid`, and otherwise along its axes."""
    return list(over_sections(deformation)) if solid else [along_axes(deformation)]


def station_count(deformation: Deformation) -> int:
    """From 31 a member down to 5 in a large frame; odd, so that one lies at midspan."""
    member_count = max(len(deformation.system.frame.names), 1)
    intervals = int(np.clip(2000 // member_count, 4, 30))
    return intervals // 2 * 2 + 1


def along_axes(deformation: Deformation, members: Array | None = None) -> SweptMembers:
    """The axes of `members`, or of all, as sections of one point."""
    if members is None:
        members = np.arange(len(deformation.system.frame.names))
    xi = np.linspace(0, 1, station_count(deformation))
    return _swept(deformation, members, xi, np.zeros((1, 1, 2)), np.zeros((1, 1)), None, None)


def over_sections(deformation: Deformation) -> Iterator[SweptMembers]:
    """Members whose sections have no geometry appear as their axes."""
    frame, count = deformation.system.frame, station_count(deformation)
    for number, properties in enumerate(frame.distinct_properties):
        members = np.flatnonzero(frame.properties_index == number)
        if isinstance(shape := properties.section(0).source, Station):
            xi = np.linspace(0, 1, 2 * count - 1)
            rings = [properties.section(at).source.outer_shape() for at in xi]  # type: ignore[attr-defined]
            arms = np.array([points for points, _ in rings]) + properties.arm((0, 0), xi[:, None])
            yield _swept(deformation, members, xi, arms, 0 * arms[..., 0], rings[0][1], None)
        elif not isinstance(shape, Geometric):
            yield along_axes(deformation, members)
        elif properties.theory.deforms:
            yield from (_of_solid(deformation, member) for member in members.tolist())
        elif not isinstance(properties, Tapered):
            points, triangles = shape.skeleton(shape)
            fields = shape.fields_at(points, strict=False)
            arms = points + properties.arm((0, 0), np.zeros((1, 1)))
            xi = np.linspace(0, 1, count)
            omega, unit_stress = fields.omega[None], fields.stress[None]
            yield _swept(deformation, members, xi, arms, omega, triangles, unit_stress)
        else:
            for taper, extent in enumerate(np.diff(properties.xi)):
                per_taper = 2 * int(np.clip(np.ceil(extent * count / 3), 2, 8)) + 1
                yield from _over_taper(deformation, members, properties, taper, per_taper)


def _of_solid(deformation: Deformation, member: int) -> SweptMembers:
    """A deformable member, on the mesh that it was solved on."""
    is_static = isinstance(deformation, StaticResult)
    loading = deformation.equilibrium.loading if isinstance(deformation, StaticResult) else None
    solid = SolidMember(deformation.system, member, deformation.state, loading)
    (fields, triangles), xi = solid.energy.samples, solid.stations(_PER_SOLID_ELEMENT)
    arms = (fields.points - solid.energy.modes.solid.axis)[None]
    rigid = _swept(
        deformation, np.array([member]), xi, arms, np.zeros((1, len(arms[0]))), triangles, None
    )
    axes, _ = deformation.system.frame.lines.at(np.array(member), xi)
    displacement = solid.displacements(xi) @ axes.mT
    stress = np.matvec(fields.stress, solid.strains(xi, xi == 1)[:, None]) if is_static else None
    return replace(
        rigid,
        displacement=displacement[None],
        warping=np.vecdot(displacement - rigid.displacement, axes[:, None, :, 0]),
        stress=None if stress is None else stress[None],
        largest_shown=_SHOWN_DEFORMATION
        * solid.energy.modes.solid.size
        / (np.abs(displacement - rigid.displacement).max() or 1e-300),
    )


def _over_taper(
    deformation: Deformation, members: Array, properties: Tapered, number: int, count: int
) -> Iterator[SweptMembers]:
    """Each station is a section to solve. Of a blend, each half is drawn as its end."""
    taper = properties.tapers[number]
    start, end = properties.xi[number : number + 2]
    stressed = isinstance(deformation, StaticResult)
    # From where to where in the taper, and the ends whose sections are drawn there.
    halves = [(0.0, 0.5, 0, 0), (0.5, 1.0, 1, 1)] if taper.blended else [(0.0, 1.0, 0, 1)]
    for low, high, first, last in halves:
        shape, target = (taper.section(taper_end).shape("a solid") for taper_end in (first, last))
        points, triangles = shape.skeleton(shape)
        steps = np.linspace(0, 1, count)
        last_points = shape.skeleton(target)[0]
        points = points + steps[:, None, None] * (last_points - points)  # (station, point, 2)
        known, found = _FIELDS.setdefault(properties, {}), []
        for within, at in zip(first + (last - first) * steps, points, strict=True):
            section = properties.section_of(number, within)
            if (section, number, False) not in known:
                known[section, number, False] = section.shape("a solid").fields_at(at, strict=False)
            if (key := (section, number, stressed)) not in known:
                known[key] = properties.sloping_of(number, within, known[section, number, False])
            found.append(known[key])
        _, omega, stress, _ = map(np.array, zip(*found, strict=True))
        xi = start + (end - start) * (low + (high - low) * steps)
        arms = points + properties.arm((0, 0), xi[:, None])
        unit_stress = None if taper.blended else stress
        yield _swept(deformation, members, xi, arms, omega, triangles, unit_stress)


def scale_of(deformation: Deformation, sweeps: list[SweptMembers]) -> float:
    """A factor on the displacements that shows them without distorting the sections."""
    if deformation.to_scale:
        return 1.0
    points = np.concatenate([sweep.points.reshape(-1, 3) for sweep in sweeps])
    size = np.linalg.norm(np.ptp(points, axis=0))
    moved = max(np.linalg.norm(sweep.displacement, axis=-1).max() for sweep in sweeps) / size
    turned = max(np.abs(sweep.rotation).max() * (sweep.triangles is not None) for sweep in sweeps)
    deformed = 1 / min(sweep.largest_shown for sweep in sweeps)
    largest = max(moved / _SHOWN_DISPLACEMENT, turned / _SHOWN_ROTATION, deformed)
    return float(f"{1 / largest:.2g}") if largest else 1.0


def _swept(
    deformation: Deformation,
    members: Array,
    xi: Array,
    arms: Array,
    omega: Array,
    triangles: Array | None,
    unit_stress: Array | None,
) -> SweptMembers:
    """Move the points of a section with the members' motion at each station `xi`.

    `arms` are (y, z) from the axis, `omega` is the warping function, and `unit_stress` takes the
    section's loads to its stresses. Each begins with the axes (station, point), of which the first
    may have length 1.
    """
    member = members[:, None]
    before = xi == xi[-1]  # the last station takes the values just before any jump there
    axes, origin = deformation.system.frame.lines.at(member, xi)
    motion = deformation.motion.at(member, xi, before)[:, :, None]  # (member, station, 1, dof)
    translation, rotation = motion[..., :3], motion[..., 3:6]
    arm = in_space(arms)
    warping = omega * motion[..., WARP]
    local = translation + deformation.carried(rotation, arm, warping[..., None] * [1, 0, 0])

    stress = None
    if unit_stress is not None and isinstance(deformation, StaticResult):
        section_loads = deformation.section_loads(member, xi, before)
        stress = np.matvec(unit_stress, section_loads[:, :, None])
    return SweptMembers(
        members=members,
        xi=xi,
        triangles=None if triangles is None else _anticlockwise(triangles, arms[0]),
        points=origin[:, :, None] + arm @ axes.mT,
        displacement=local @ axes.mT,
        rotation=np.broadcast_to(rotation @ axes.mT, local.shape),
        warping=warping,
        stress=stress,
    )


def _anticlockwise(triangles: Array, points: Array) -> Array:
    """(triangle, 3) with those reversed that run clockwise on the (point, 2) `points`."""
    a, b, c = (points @ [1, 1j])[triangles.T]
    twice_area = ((b - a).conj() * (c - a)).imag
    return np.where((twice_area > 0)[:, None], triangles, triangles[:, ::-1])
