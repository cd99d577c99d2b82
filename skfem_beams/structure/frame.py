"""Nodes and members as arrays: where they are, what they are made of, and how they are joined.

A position along a member is `xi`, which runs from 0 at its start to 1 at its end.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise
from typing import SupportsIndex, TypeVar

import numpy as np

from .._typing import Array
from ..elements.helices import Helices, Spline
from ..elements.lines import Lines
from ..elements.properties import LineProperties, Points
from ..elements.proximity import NearLines, near_lines, near_points
from ..errors import Faults, InputError, located
from ..fields import N
from ..numerics import components, distinct_rows
from ..schema.tables import Attached, Member, Tables
from ..sections import Point, Section
from ..sections.anisotropic.solid_section import WallPoint, wall_point
from ..sections.base import Geometric
from ..sections.haunch import deepened
from ..sections.matrices import in_space
from ..sections.taper import Taper
from ..theory import MemberProperties, Theory
from ..theory.member import Prism
from ..theory.tapered import Tapered
from ..words import unknown
from .definitions import Definitions

COINCIDENT = 1e-9
"""Points closer than this fraction of the model's size, or of a member's length, are one point."""
_ON_SPAN = 2e-4  # of a member's length, which allows for coordinates that were rounded
ENDS = ("start", "end")
_OUT_OF_PLANE = {None: (), "xy": (2, 3, 4), "xz": (1, 3, 5), "yz": (0, 4, 5)}
_SENSES: dict[object, int] = {"tension": 1, "compression": -1}
_PINNED = ("ry", "rz", "warp")
_NOWHERE = (np.nan,) * 3
Entry = TypeVar("Entry", bound=Attached)


class Frame:
    """The nodes and members of a model. Nodes that coincide are one *joint*.

    A joint moves with the span of a member that lists it among its nodes. So does one at which no
    member ends, if it lies on just one span; and one that is made for a support's or a mass's
    `position`.
    """

    size: float
    """The diagonal of the box around the nodes; one if that is zero."""
    points: Array
    """(joint, 3) in global axes."""
    joints: dict[str, int]
    """The joint of each node, by the node's name."""
    joint_names: list[str]
    """(joint,) the name of its first node."""
    names: list[str]
    """(member,) as given, or else the names of its two nodes."""
    numbers: dict[str, int]
    """The number of each member, by its name."""
    ends: Array
    """(member, end) the joints."""
    offsets: Array
    """(member, end, 3) the rigid arm from the joint to the end, in global axes."""
    lines: Lines
    """The axis of each member, between its rigid offsets."""
    twisted: Array
    """(member,) whether its section turns about its axis along the way."""
    end_axes: Array
    """(member, end, 3, 3) the local x, y and z, as columns."""
    truss: Array
    """(member,) whether it is a truss bar."""
    released: Array
    """(member, end, dof) whether the end may move apart from its joint, in local axes."""
    end_springs: Array
    """(member, end, dof) the stiffness across each release; zero for a plain one."""
    on_spans: NearLines
    """The joints (`point`) that move with a span, each with its member (`line`) and its `xi`."""
    crossings: NearLines
    """The same for any further members that pass through those joints, and are tied to them."""
    sense: Array
    """(member,) 1 for a bar that takes only tension, −1 for only compression, and otherwise 0."""
    distinct_properties: list[MemberProperties]
    """The sections and energies along the members, once for all members that are alike."""
    properties_index: Array
    """(member,) its index in `distinct_properties`."""

    def __init__(self, tables: Tables, definitions: Definitions, inclined_fibres: bool) -> None:
        self.members = tables.members
        """(member,) the tables, as they were checked."""
        self.plane = tables.options.plane
        """Such as "xz"; None for a model in space."""
        self.out_of_plane: list[int] = list(_OUT_OF_PLANE[self.plane])
        """The global DOFs that the plane holds. The first is the displacement normal to it."""
        self.options, self._inclined_fibres = tables.options, inclined_fibres
        self.theory = theory = self._theory_named(tables.options.theory)
        """That of the beams without their own, before their factors on stiffness and mass."""
        self.fields = theory.fields
        """The DOFs of a node, and the strains of a section."""

        self._merge_nodes(tables.nodes)
        self._name_members()
        self._lay_members()
        self._read_ends()
        self._join_to_spans()
        with Faults() as faults:
            for table in ("supports", "masses"):
                for number, entry in enumerate(getattr(tables, table)):
                    with faults.at(f"{table}[{number}]"):
                        self._add_positions(entry)
            self._add_haunches(definitions, faults)
        with Faults() as faults:
            self._give_members_properties(definitions, faults)

        self.warps = self.per_member(lambda properties: properties.middle.warps, bool)
        """(member,) whether it has restrained warping."""
        active = self.per_member(lambda properties: properties.middle.active_dofs, int)
        self.has_dof = np.arange(self.fields.dof_count) < active[:, None]
        """(member, dof) those of a node's DOFs that the member feels."""
        self.released &= self.has_dof[:, None]
        self.deformable = self.per_member(lambda properties: properties.theory.deforms, bool)
        """(member,) whether its section deforms."""
        self.diaphragms = self._read_diaphragms()
        """The deformable members (diaphragm,) that have one, and its xi (diaphragm,)."""

    @property
    def is_of_blades(self) -> bool:
        """Whether every member is a whole blade, whose z points to the trailing edge."""
        return bool(self.members) and all(
            getattr(member.blade, "key_points", None) is not None for member in self.members
        )

    def joint(self, name: str) -> int:
        """The joint of a node. An unknown name is the user's error."""
        if name not in self.joints:
            raise unknown("node", name, self.joints)
        return self.joints[name]

    def chosen(self, names: Sequence[str]) -> list[int]:
        """The members with these names, or in groups of these names; each once."""
        for name in names:
            if name not in self._named:
                raise unknown("member", name, self._named)
        return list(dict.fromkeys(member for name in names for member in self._named[name]))

    def at_nodes(self, entry: Entry) -> list[Entry]:
        """A support or a mass as it is; or as entries at the nodes made at its `position`."""
        if entry.position is None:
            return [entry]
        return [
            entry.model_copy(
                update={
                    "node": tuple(self.name_at(member, x) for x in entry.position),
                    "member": (self.names[member],),
                }
            )
            for member in self.chosen(entry.member)
        ]

    def label(self, member: SupportsIndex) -> str:
        """How a message names a member."""
        return f"member {self.names[member]!r}"

    def properties(self, member: int) -> MemberProperties:
        """The sections and the energy along a member."""
        return self.distinct_properties[self.properties_index[member]]

    def points_at(self, member: Array, xi: Array) -> Points:
        """For a form to be taken at `xi` (row, point) of each `member` (row,)."""
        whole = np.tile([0.0, 1.0], (len(self.names), 1))
        properties = LineProperties(self.distinct_properties, self.properties_index, whole)
        return Points(self.lines, properties, member, xi)

    def per_member(self, find: Callable[[MemberProperties], object], dtype: type = float) -> Array:
        """(member, ...) what `find` gives, asked once for all members that are alike."""
        found = [find(properties) for properties in self.distinct_properties]
        return np.array(found, dtype)[self.properties_index]

    def solid_section(self, member: int) -> tuple[Section, Point]:
        """The one section of a deformable member, as it was drawn, and its axis."""
        properties = self.properties(member)
        return properties.drawn_sections()[0][0], properties.axis

    def wall_point(self, member: int, at: Point | None) -> WallPoint | None:
        """The point `at` of a deformable member's drawing, if a wall is there."""
        return wall_point(self.solid_section(member)[0], at)

    def xi_at(self, member: int, distance: float, key: str) -> float:
        """The xi at a `distance` from the start of a member, which the user gave as `key`."""
        xi = distance / self.lines.length[member]
        if not -1e-6 <= xi <= 1 + 1e-6:
            raise InputError(
                f"{key} = {distance:g} is not on {self.label(member)}, "
                f"whose length is {self.lines.length[member]:.9g}"
            )
        return 0.0 if xi < COINCIDENT else 1.0 if xi > 1 - COINCIDENT else float(xi)

    def span_of(self, members: Array, span: tuple[float, float] | None) -> Array:
        """(member, 2) the xi between the lengths of a user's `span`; by default all of each."""
        if span is None:
            return np.tile([0.0, 1.0], (len(members), 1))
        xi = np.array([[self.xi_at(member, end, "span") for end in span] for member in members])
        if np.diff(xi).min() <= 2 * COINCIDENT:
            raise InputError(f"span must run from a smaller length to a larger: {span}")
        return xi

    def arms(self, at: Point | None, member: Array, xi: Array) -> Array:
        """(..., 3) local arms from the axis to a point of the section; zero if `at` is None.

        `member` and `xi` both have the shape (...).
        """
        arms = np.zeros((*xi.shape, 2))
        if at is not None:
            indices = self.properties_index[member]
            for index in np.unique(indices):
                alike = indices == index
                with located(self.label(member[alike].flat[0])):
                    arms[alike] = self.distinct_properties[index].arm(at, xi[alike])
        return in_space(arms)

    def warping_at(self, member: int, xi: float, at: Point) -> float:
        """The warping function ω at a point of a section; zero if the member has no bimoment."""
        if not self.warps[member] or self.deformable[member]:
            return 0.0
        section = self.properties(member).section(xi)
        shape, point = section.shape("the warping at a point"), section.point(at)
        if at == "shear-centre":
            return 0.0
        return float(shape.fields_at(point[None], strict=False).omega[0])

    @cached_property
    def inner_joints(self) -> NearLines:
        """All the joints on all spans: `on_spans`, and then `crossings`."""
        return NearLines(*map(np.concatenate, zip(self.on_spans, self.crossings, strict=True)))

    @cached_property
    def tapered(self) -> Array:
        """(member,) whether its section, or its rate of twist, changes along it."""
        return self.per_member(lambda properties: isinstance(properties, Tapered), bool)

    @property
    def polynomial(self) -> Array:
        """(member,) the straight prisms, whose polynomial strains make polynomial motions."""
        return ~self.tapered & ~self.twisted & ~self.lines.curvature.any(axis=1)

    @cached_property
    def about_axis(self) -> Array:
        """(member,) those whose forces are reported about their axis: beams given as a 6×6."""
        return self.per_member(lambda properties: properties.about_axis, bool) & ~self.truss

    @cached_property
    def radii(self) -> Array:
        """(member,) the polar radius of gyration at its start."""
        return self.per_member(lambda properties: properties.section(0).law.radius)

    @cached_property
    def open(self) -> Array:
        """(member,) the beams of thin open section, whose flanges carry a twist by bending."""
        is_open = self.per_member(lambda properties: properties.section(0).law.is_open, bool)
        return is_open & self.warps

    @cached_property
    def axial_stiffness(self) -> Array:
        """(member,) EA / L."""
        rigidity = self.per_member(lambda properties: properties.middle.stiffness[N, N])
        return rigidity / self.lines.length

    @property
    def outward(self) -> Array:
        """(member, end, 3) the direction in which each member leaves its joints."""
        return self.end_axes[..., 0] * np.array([[1], [-1]])

    @cached_property
    def hinges(self) -> tuple[Array, ...]:
        """The members (hinge,) and the ends (hinge,) that have any release."""
        return np.nonzero(self.released.any(axis=-1))

    @cached_property
    def members_at(self) -> list[list[tuple[int, float]]]:
        """For each joint, the (member, xi) that it is joined to. An end has the integer 0 or 1."""
        meeting: list[list[tuple[int, float]]] = [[] for _ in self.points]
        for number, joint in enumerate(self.ends.ravel().tolist()):
            meeting[joint].append(divmod(number, 2))
        for joint, member, xi, _ in zip(*self.inner_joints, strict=True):
            meeting[joint].append((int(member), float(xi)))
        return meeting

    def joint_at(self, member: int, xi: float) -> int:
        """The joint at an end of a member, or on its span."""
        if xi in (0, 1):
            return int(self.ends[member, int(xi)])
        spans = self.inner_joints
        return int(spans.point[(spans.line == member) & (spans.xi == xi)][0])

    def axes_at(self, member: int, xi: float) -> Array:
        """(3, 3) a member's local x, y and z, as columns."""
        if xi in (0, 1):
            return self.end_axes[member, int(xi)]
        return self.lines.at(np.array(member), np.array(xi))[0]

    def _merge_nodes(self, nodes: Mapping[str, Sequence[float]]) -> None:
        """Make one joint of the nodes that coincide."""
        points = np.array(list(nodes.values())).reshape(-1, 3)
        self.size = float(np.linalg.norm(np.ptp(points, axis=0))) if nodes else 0.0
        first, second, _ = near_points(points, COINCIDENT * self.size)
        joint = components(len(points), first, second)
        names, kept = list(nodes), np.unique(joint, return_index=True)[1]
        self.joints = dict(zip(names, joint.tolist(), strict=True))
        self.points = points[kept]
        self.joint_names = [names[node] for node in kept]
        self.size = self.size or 1.0

    def _name_members(self) -> None:
        """Let the name of a member, or of a group, lead to the numbers of its members."""
        self.names: list[str] = []
        self._named: dict[str, list[int]] = {}
        for number, member in enumerate(self.members):
            name = "-".join(member.nodes) if member.name is None else member.name
            if name in self._named:
                raise InputError(f"members[{number}]: the name {name!r} is taken; choose another")
            self.names.append(name)
            self._named[name] = [number]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        for number, member in enumerate(self.members):
            if member.group in self.numbers:
                raise InputError(
                    f"members[{number}]: the group {member.group!r} has a member's name"
                )
            if member.group is not None:
                self._named.setdefault(member.group, []).append(number)

    def _lay_members(self) -> None:
        """Find the joints, the axis and the local axes of each member."""
        members = self.members
        for number, member in enumerate(members):
            if not self.joints.keys() >= set(member.nodes):
                with located(self.label(number)):
                    list(map(self.joint, member.nodes))  # raises, with the nearest names
        ends = [self.joints[member.nodes[end]] for member in members for end in (0, -1)]
        self.ends = np.array(ends, int).reshape(-1, 2)
        self.offsets = np.zeros((len(members), 2, 3))
        for number, member in enumerate(members):
            for end, offset in (member.offsets or {}).items():
                self.offsets[number, ENDS.index(end)] = offset
        start, end = (self.points[self.ends] + self.offsets).swapaxes(0, 1)
        up = np.array([member.up or _NOWHERE for member in members]).reshape(-1, 3)
        through = np.array([member.through or _NOWHERE for member in members]).reshape(-1, 3)
        curved = [number for number, member in enumerate(members) if member.points]
        up[curved] = np.nan
        self.lines = Lines.between(start, end, up, through, self.label)
        if curved:
            curves = {own: self._curve(own, start[own], end[own]) for own in curved}
            self.lines = self.lines.with_curves(curves)
        self.twisted = np.array([any(own.twist or ()) and not own.points for own in members], bool)
        if self.twisted.any():
            # One table serves all members, since each is shifted to its own range of xi.
            knots = [
                np.array(self._twist(number)) + np.array([[2 * number], [0]])
                for number in range(len(members))
            ]
            self.lines = replace(self.lines, twist=np.hstack(knots))
        self.end_axes = self.lines.at(np.arange(len(members))[:, None], np.array([0.0, 1.0]))[0]
        if self.plane:
            slope = self.end_axes[:, :, self.out_of_plane[0], 0].copy()
            for number, curve in self.lines.curves.items():
                slope[number, 0] = np.abs(curve.axes[:, self.out_of_plane[0], 0]).max()
            for leaving in np.flatnonzero(np.abs(slope).max(axis=1) > 1e-6):
                raise InputError(f"{self.label(leaving)} leaves the plane {self.plane!r}")

    def _curve(self, number: int, start: Array, end: Array) -> Helices:
        """The axis of a member with `points`."""
        member = self.members[number]
        stations = np.array(member.shares or member.stations or range(max(len(member.section), 2)))
        stations = np.clip(stations / (stations[-1] or 1), 0, 1)
        with located(self.label(number)):
            up = None if member.up is None else np.array(member.up)
            spline = Spline(np.vstack([start, *(member.points or ()), end]), up)
        given = member.twist or (0.0,)
        angles = np.radians(given if len(given) > 1 else [0, *given])
        places = {len(own): own for own in (stations, np.array([0.0, 1.0]), spline.point_xi)}
        return Helices.along(
            spline, lambda xi: np.interp(xi, places[len(angles)], angles), stations
        )

    def _stations(self, number: int) -> Array:
        """(station,) the xi at which a member's sections stand; both ends for a single one."""
        member = self.members[number]
        xi = np.linspace(0, 1, max(len(member.section), 2))
        if len(member.section) > 1 and (member.stations or member.shares):
            xi = np.array(
                member.shares or np.divide(member.stations or (), self.lines.length[number])
            )
            if xi[0] > 1e-6 or abs(xi[-1] - 1) > 1e-6 or np.diff(xi).min() <= 2e-6:
                last = f"{self.lines.length[number]:.9g}" if member.stations else "1"
                raise InputError(f"{self.label(number)}: its stations must rise from 0 to {last}")
            xi[[0, -1]] = 0, 1
        return xi

    def _twist(self, number: int) -> tuple[Array, Array]:
        """A member's stations (station,), and its angle of twist at each, in radians."""
        xi = self._stations(number)
        given = (not self.members[number].points and self.members[number].twist) or (0.0,)
        angles = np.radians(given if len(given) > 1 else [0, *given])
        return xi, angles if len(angles) == len(xi) else np.interp(xi, [0, 1], angles)

    def _read_ends(self) -> None:
        """Tabulate the releases. A spring at an end is a release with a stiffness."""
        dofs = self.fields.dofs
        self.truss = np.array([bool(member.truss) for member in self.members], bool)
        self.sense = np.array([_SENSES.get(member.truss, 0) for member in self.members], int)
        self.released = np.zeros((len(self.members), 2, len(dofs)), bool)
        self.end_springs = np.zeros(self.released.shape)
        for number, member in enumerate(self.members):
            for end, names in (member.releases or {}).items():
                freed = [dof for name in names for dof in (_PINNED if name == "pinned" else [name])]
                self.released[number, ENDS.index(end), list(map(dofs.index, freed))] = True
            for end, springs in (member.springs or {}).items():
                where = number, ENDS.index(end), list(map(dofs.index, springs))
                self.released[where] = True
                self.end_springs[where] = list(springs.values())

    def _theory_named(self, name: str) -> Theory:
        theory = Theory.of_model(name, self.options.shear_model)
        theory = replace(theory, inclined_fibres=self._inclined_fibres)
        if self.plane:  # a section that cannot twist must not be stiffened by held warping
            theory = replace(theory, restrains_warping=False)
        return theory

    def _read_diaphragms(self) -> tuple[Array, Array]:
        """Those of other members are checked too, so that a change of theory finds no new fault."""
        found = [
            (number, self.xi_at(number, x, "diaphragms"))
            for number, member in enumerate(self.members)
            for x in member.diaphragms
        ]
        member, xi = np.reshape(found, (-1, 2)).T
        kept = self.deformable[member.astype(int)]
        return member[kept].astype(int), xi[kept]

    def _join_to_spans(self) -> None:
        """Put on the members the joints that they list, and those that lie within just one beam."""
        listed = self._listed_joints()
        is_first = np.isin(
            np.arange(len(listed.point)), np.unique(listed.point, return_index=True)[1]
        )
        for _ in range(len(self.names)):  # a rounded node moves onto its span, with what ends there
            moved = listed.where(is_first & (listed.gap > 1e-14 * self.size))
            if not len(moved.point):
                break
            self.points[moved.point] = self.lines.at(moved.line, moved.xi)[1]
            self._lay_members()
            listed = self._listed_joints()
        self.crossings = listed.where(~is_first)

        lone = np.setdiff1d(np.arange(len(self.points)), np.append(self.ends, listed.point))
        near = near_lines(self.points[lone], self.lines, _ON_SPAN * self.lines.length)
        near = near._replace(point=lone[near.point])
        on_one = np.bincount(near.point)[near.point] == 1
        inside = np.abs(near.xi - 0.5) < 0.5 - _ON_SPAN
        near = near.where(on_one & inside & ~self.truss[near.line])
        self.points[near.point] = self.lines.at(near.line, near.xi)[1]
        pairs = zip(listed.where(is_first), near, strict=True)
        self.on_spans = NearLines(*map(np.concatenate, pairs))

    def _listed_joints(self) -> NearLines:
        """Those between the first and the last of each member's `nodes`."""
        pairs = [
            (self.joints[name], number)
            for number, member in enumerate(self.members)
            for name in member.nodes[1:-1]
        ]
        joint, member = np.array(pairs, int).reshape(-1, 2).T
        xi = self.lines.nearest(member, self.points[joint])
        gap = np.linalg.norm(self.points[joint] - self.lines.at(member, xi)[1], axis=1)
        before = np.where(np.diff(member, prepend=-1) > 0, 0, np.roll(xi, 1))
        is_off = gap > _ON_SPAN * self.lines.length[member]
        for fault in np.flatnonzero(is_off | (xi - before < _ON_SPAN) | (1 - xi < _ON_SPAN)):
            node = f"{self.label(member[fault])}: node {self.joint_names[joint[fault]]!r}"
            if is_off[fault] and 0 < xi[fault] < 1:
                raise InputError(
                    f"{node} is {gap[fault]:.3g} off its axis; move it, or end the member there"
                )
            raise InputError(f"{node} is out of order; list the nodes from its start to its end")
        return NearLines(joint, member, xi, gap)

    def name_at(self, member: int, position: float) -> str:
        """That of the node which a support or a mass at a `position` has."""
        return f"{self.names[member]}@{position:g}"

    def _add_positions(self, entry: Attached) -> None:
        """Name a joint at each `position` of a support or a mass, and make it if there is none."""
        for member in self.chosen(entry.member) if entry.position else ():
            for position in entry.position or ():
                joint = self._joint_near(member, self.xi_at(member, position, "position"))
                name = self.name_at(member, position)
                if self.joints.setdefault(name, joint) != joint:
                    raise InputError(f"{name!r} is the name of another node already")
                if joint == len(self.joint_names):
                    self.joint_names.append(name)

    def _joint_near(self, member: int, xi: float) -> int:
        """The one that a member has at xi; or a new one, which is not yet named."""
        if self.truss[member]:
            raise InputError(f"{self.label(member)} is a truss bar; use its nodes")
        if xi in (0, 1):
            if self.offsets[member, int(xi)].any():
                raise InputError(f"that end of {self.label(member)} has an offset; use its node")
            return int(self.ends[member, int(xi)])
        for spans in (self.on_spans, self.crossings):
            for joint in spans.point[(spans.line == member) & (np.abs(spans.xi - xi) < 1e-7)]:
                return int(joint)
        new = len(self.points), member, xi, 0.0
        self.on_spans = NearLines(*map(np.append, self.on_spans, new))
        self.points = np.vstack([self.points, self.lines.at(np.array(member), np.array(xi))[1]])
        return len(self.points) - 1

    def _add_haunches(self, definitions: Definitions, faults: Faults) -> None:
        """Write each member with haunches as the taper that it is."""
        members, deepen = list(self.members), cache(deepened)
        for number, member in enumerate(members):
            if not member.haunches:
                continue
            with faults.at(self.label(number)):
                plain, length = definitions.section(member.section[0]), self.lines.length[number]
                if sum(haunch.length for haunch in member.haunches.values()) > length * (1 + 1e-6):
                    raise InputError(f"its haunches are longer than it is, {length:.6g}")
                stations = {0.0: plain, 1.0: plain}
                for end, haunch in member.haunches.items():
                    xi = abs(ENDS.index(end) - haunch.length / length)
                    if min(abs(xi - other) for other in stations) > 1e-5:
                        stations[xi] = plain
                for end, haunch in member.haunches.items():
                    stations[ENDS.index(end)] = deepen(plain, haunch.depth)
                shares, sections = zip(*sorted(stations.items()), strict=True)
                axis = tuple(plain.point(member.axis or plain.default_axis).tolist())
                taper = {"section": sections, "shares": shares, "axis": axis}
                members[number] = member.model_copy(update=taper)
        self.members = tuple(members)

    def _give_members_properties(self, definitions: Definitions, faults: Faults) -> None:
        """Work out the properties once for each set of members that are alike."""
        curvature_index = distinct_rows(self.lines.curvature)[1].tolist()
        length_index = distinct_rows(self.lines.length[:, None])[1].tolist()
        taper = cache(Taper)

        self.distinct_properties = []
        known: dict[Hashable, int] = {}
        indices = []
        for number, member in enumerate(self.members):
            key = _likeness(member, curvature_index[number], length_index[number])
            key = number if member.points else key
            if key not in known:
                known[key] = len(known)
                with faults.at(self.label(number)):
                    properties = self._new_properties(number, definitions, taper)
                    # Both are lazy. Ask now, so that a fault in them names this member.
                    _ = properties.doubts, properties.middle
                    self.distinct_properties.append(properties)
            indices.append(known[key])
        self.properties_index = np.array(indices, int)

    def _new_properties(
        self, number: int, definitions: Definitions, taper: Callable[[Section, Section], Taper]
    ) -> MemberProperties:
        """A prism, unless the section or the rate of twist changes along the member."""
        member, length = self.members[number], self.lines.length[number]
        sections: list[Section] = list(map(definitions.section, member.section))
        theory = self._theory_named(member.theory) if member.theory else self.theory
        theory = replace(
            theory.of_bars() if member.truss else theory,
            stiffness_factor=member.stiffness_factor,
            mass_factor=member.mass_factor,
        )
        axis: Point | None = "centroid" if member.truss else member.axis
        if axis is None:
            axis = sections[0].default_axis

        xi, angles = self._twist(number)
        twist_rates = np.diff(angles) / np.diff(xi) / length
        curvatures = self.lines.curvature[number] + np.outer(twist_rates, [1, 0, 0])
        curve = self.lines.curves.get(number)
        is_prism = len(set(sections)) == 1 and not np.ptp(twist_rates) and curve is None
        if theory.deforms:
            _check_deformable(sections[0], is_prism, self.plane)
            theory = replace(theory, restrains_warping=sections[0].law.warps)
        if is_prism:
            return Prism(sections[0], theory, axis, curvatures[0])
        tapers = [taper(*pair) for pair in pairwise(sections * (1 + (len(sections) == 1)))]
        bends = None if curve is None else (curve.xi[1:-1], curve.curvature)
        return Tapered(tapers, xi, length, theory, axis, curvatures, bends)


def _check_deformable(section: Section, is_prism: bool, plane: str | None) -> None:
    remedy = 'give the member another theory, such as theory = "shear"'
    if not isinstance(section.source, Geometric):
        raise InputError(
            f"a section made from {section.source.description} has no walls to deform; draw it, or "
            + remedy
        )
    if not is_prism:
        raise InputError(
            f"a deformable member cannot taper, or change its curvature or twist; {remedy}"
        )
    if plane:
        raise InputError("walls buckle out of any plane; leave out options.plane, and brace it")


def _likeness(member: Member, curvature_index: int, length_index: int) -> Hashable:
    """All that a member's properties depend on. Its length counts only if it tapers or twists."""
    sections = tuple(
        section if isinstance(section, Section) else str(section) for section in member.section
    )
    varies = len(sections) > 1 or member.twist
    variation = varies and (length_index, member.stations, member.shares, member.twist)
    factors = member.stiffness_factor, member.mass_factor
    return (
        sections,
        member.axis,
        bool(member.truss),
        member.theory,
        curvature_index,
        variation,
        factors,
    )
