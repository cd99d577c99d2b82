"""The tables of a model, in a file or in Python.

To add a key, add a field with its docstring, and run `python scripts/dev.py schema`.
"""

from collections.abc import Mapping
from functools import cache, partial
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal, NotRequired, Self, TypeAlias, TypedDict

from pydantic import Field, PlainValidator, field_validator, model_validator

from .. import _lazy
from ..doubts import CODES
from ..elements.base import MAX_ENRICHMENT
from ..errors import InputError
from ..fields import UNKNOWNS
from ..sections import shapes
from ..theory.theories import DEFORMABLE, SHEAR_MODELS, THEORIES
from ..words import meant, unknown
from .base import Table
from .forms import FORM_KINDS, Bilinear, Linear
from .materials import AnyLayup, AnyMaterial
from .plane import PLANES, in_space
from .sections import any_section
from .types import (
    Acceleration,
    AnyNumberOf,
    Axes,
    Bimoment,
    Count,
    Degrees,
    Dof,
    End,
    Force,
    FromOne,
    Length,
    LineForce,
    MemberName,
    Moment,
    NodeName,
    NotNegative,
    OneOf,
    OneOrMore,
    OneOrPair,
    Plain,
    Positive,
    Ramp,
    SectionPoint,
    Stress,
    Triple,
    Vector,
    by_dof,
)
from .value_types import (
    Depending,
    Either,
    Later,
    Listed,
    Name,
    Number,
    Text,
    ValueType,
    Word,
    keys_of,
    table_of,
    written_as,
)

FORMAT = 1
DEFAULT_CASE = "default"
UNIT_KINDS = ("length", "force", "mass", "time", "temperature")
LISTED = ("members", "joints", "ties", "supports", "loads", "masses", "forms", "analyses")
"""The tables that are lists of entries."""
_POINT_LOADS = ("force", "moment", "bimoment")
_LINE_LOADS = ("line_force", "line_moment")
_STRAINS = ("temperature", "lack_of_fit")
_SPRINGS = by_dof("springs", "{load}/({motion})", least=0)
_LINE_SPRINGS = by_dof("springs", "{load}/({motion})/length", least=0)
Release: TypeAlias = Annotated[str, OneOf((*UNKNOWNS, "pinned"), "direction")]
TheoryName: TypeAlias = Annotated[str, OneOf((*THEORIES, DEFORMABLE), "theory")]


def _flag_or_word(kind: str, words: tuple[str, ...], value: object) -> bool | str:
    if isinstance(value, bool):
        return value
    if not isinstance(value, str) or (found := meant(value, words)) is None:
        raise unknown(kind, value, ["true", "false", *words])
    return found


_SENSES = ("tension", "compression")
Truss: TypeAlias = Annotated[
    bool | str,
    PlainValidator(partial(_flag_or_word, "truss", _SENSES)),
    written_as(bool | Annotated[str, Word(_SENSES, "truss")]),
]
Rigid: TypeAlias = Annotated[
    bool | str,
    PlainValidator(partial(_flag_or_word, "plane", PLANES)),
    written_as(bool | Annotated[str, Word(PLANES, "plane")]),
]


class Options(Table):
    """What holds for the whole model."""

    theory: TheoryName = "shear"
    """Which strains and which inertia the beams have. With "deformable" they are solids."""
    shear_model: Annotated[str, OneOf(tuple(SHEAR_MODELS), "shear_model")] = "engesser"
    """How an axial force acts on a shear strain."""
    element: Annotated[Any, Name("element")] = "thin-walled"
    """The name under which it is registered; in Python, also the class itself."""
    rtol: Annotated[float, Field(gt=0, lt=1)] = 1e-5
    """The accuracy to which members are refined. With a deformable member the default is 0.01."""
    plane: Annotated[str, OneOf(PLANES, "plane")] | None = None
    """All motion stays in this plane, and warping is left out. Nodes and vectors in global axes may
    then have two components."""
    accept: AnyNumberOf[Annotated[str, OneOf(CODES, "warning")]] = ()
    """The codes of the warnings that you mean."""


class Haunch(Table):
    """An end of a member at which its web grows deeper, downwards."""

    length: Positive[Length]
    """From that end to where the plain section begins."""
    depth: Positive[Length]
    """What it adds to the depth at that end."""


class Member(Table):
    """A beam or a bar from one node to another."""

    name: str | None = None
    """The default is "start-end", from its nodes."""
    group: str | None = None
    """A name that stands for all members that have it."""
    nodes: Annotated[tuple[NodeName, ...], Listed(least=2)]
    """Its start and its end; and between them, in order, any nodes at which it is also joined."""
    section: OneOrMore[Annotated[Any, Name("section")]]
    """One, or several for a taper."""
    stations: tuple[NotNegative[Length], ...] | None = None
    """The length from the start at which each section of a taper stands; default evenly spaced."""
    shares: tuple[NotNegative[Plain], ...] | None = None
    """In place of `stations`, as fractions of the length."""
    haunches: dict[End, Haunch] | None = None
    """Deepen its one section below, as {start = {length = 2, depth = 0.3}}. The axis stays that of
    the plain part."""
    axis: SectionPoint | None = None
    """The point of the section that runs through the nodes; default the centroid."""
    up: Vector[Plain] | None = None
    """The direction of local z, at the start of an arc. The default is global Z, or X for a
    vertical member."""
    twist: OneOrMore[Degrees] | None = None
    """The pretwist: one angle from start to end, those at both ends, or one for each section. With
    `points`, it may also be one for each of those and for both ends."""
    through: Vector[Length] | None = None
    """A third point, which makes it a circular arc."""
    points: tuple[Vector[Length], ...] | None = None
    """Points between its ends, in order, which make its axis a smooth curve through them."""
    blade: Annotated[Any, written_as(str)] | None = None
    """A BeamDyn primary file or a windIO file, which gives its sections, its axis and its twist."""
    releases: dict[End, AnyNumberOf[Release]] | None = None
    """The local DOFs in which an end is free of its node, as {end = ["ry", "warp"]}. "pinned"
    stands for ry, rz and warp."""
    springs: dict[End, Annotated[dict[Dof, NotNegative[Plain]], _SPRINGS]] | None = None
    """Releases with a spring across them, as {start = {ry = 2e6}}."""
    offsets: dict[End, Vector[Length]] | None = None
    """A rigid arm from a node to the member's end, in global axes."""
    stiffness_factor: Positive[Plain] = 1.0
    """Multiplies its whole stiffness."""
    mass_factor: NotNegative[Plain] = 1.0
    """Multiplies its mass and its weight."""
    truss: Truss = False
    """Whether it is a pin-ended bar that stays straight. With "tension" or "compression" it acts in
    that sense only."""
    theory: TheoryName | None = None
    """In place of the model's."""
    diaphragms: AnyNumberOf[NotNegative[Length]] = ()
    """The lengths from the start at which a deformable section keeps its shape."""
    divisions: FromOne | None = None
    """The number of equal elements. Without it, the member is refined to `rtol`."""
    enrichment: Annotated[Count, Field(ge=0, le=MAX_ENRICHMENT)] | None = None
    """The number of interior functions for each field; with `divisions`, the default is 0."""

    @model_validator(mode="before")
    @classmethod
    def _not_from_a_file(cls, given: object) -> object:
        if isinstance(given, dict) and given.keys() & {"file", "beamdyn"}:
            raise InputError("only a model file reads members from files; see skfem_beams.io")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.nodes) < 2:
            raise InputError(
                f"nodes has too few entries: {list(self.nodes)}; give a start and an end"
            )
        if self.truss and len(self.nodes) > 2:
            raise InputError("a truss bar has two nodes; give each piece a member of its own")
        if self.haunches and (len(self.section) > 1 or self.given("twist", "stations", "shares")):
            raise InputError("haunches go with one section, and no twist; or give the whole taper")
        bent = "through", "points", "twist", "releases", "springs", "theory", "haunches"
        if self.truss and (keys := self.given(*bent)):
            raise InputError(f"a truss bar is straight and pin-ended, so it takes no {keys[0]}")
        if self.truss and self.axis not in (None, "centroid"):
            raise InputError("a truss bar is loaded at its centroid; use offsets, or releases")
        if self.twist is not None and self.through is not None:
            raise InputError("a member is either an arc or twisted")
        if self.points and (keys := self.given("through", "haunches")):
            raise InputError(f"points make a curve of their own, so it takes no {keys[0]}")
        counts = 0, 1, 2, len(self.section), len(self.points or ()) + 2
        if len(self.twist or ()) not in counts:
            raise InputError(
                "give twist as one angle, as those at both ends, or one for each section"
            )
        places = self.stations or self.shares or self.section
        if len(places) != len(self.section) or (self.stations and self.shares):
            raise InputError("give either stations or shares, with one for each section")
        return self


class MembersOfMesh(TypedDict):
    """In a model file: a member for every line of a mesh, or of its `group`."""

    file: str
    """The mesh, in place of `nodes`."""
    numbers: NotRequired[Literal["order", "file"]]
    """With "file", it names the nodes by their own numbers in an Abaqus, gmsh or Nastran mesh, as
    "Part-1.7" among several instances. The default, "order", counts them as listed, and warns where
    that differs unless you state it."""


class MemberOfBeamDyn(TypedDict):
    """In a model file: a member with the sections of a BeamDyn blade."""

    beamdyn: str
    """The blade file, in place of `section`."""
    trailing_edge: NotRequired[str]
    """The local direction in which the trailing edge lies; default "+z"."""


class MemberOfBlade(TypedDict):
    """A member that is a whole blade. The last of its `nodes` is made at the tip."""

    blade: str
    """A BeamDyn primary file or a windIO file, in place of `section`; in Python, also a `Blade`."""
    along: NotRequired[Triple[Plain]]
    """The global direction of the file's z, from root to tip; default Z. `up` is then that of its
    y, towards the trailing edge; default Y."""
    pitch: NotRequired[Degrees]
    """Turns the whole blade to feather, in the sense of its twist."""
    matrices: NotRequired[bool]
    """Of a windIO file that has both: whether to take its 6×6 matrices, and not its layup."""
    station_count: NotRequired[Annotated[Count, Field(ge=2, le=500)]]
    """The most sections that are drawn from a layup; default 32."""


class Joint(Table):
    """How warping passes a corner. It also says that the corner is stiffened."""

    node: OneOrMore[NodeName]
    """Where the corner is."""
    member: OneOrMore[MemberName] = ()
    """Those that it concerns; default all at the node."""
    warping: Annotated[str, OneOf(("shared", "free", "opposite"), "warping")]
    """Whether they have one warping, each its own, or one with opposite signs."""


class Tie(Table):
    """Nodes that move together."""

    nodes: Annotated[tuple[NodeName, ...], Listed(least=2)]
    """Two or more. A node needs no member, as at the centre of a floor's mass."""
    equal: AnyNumberOf[Dof] = ()
    """The global DOFs that are the same at all of them."""
    rigid: Rigid = False
    """With true they are one rigid body. With a plane such as "xy" they are a floor, which is rigid
    in that plane alone."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(set(self.nodes)) < 2:
            raise InputError("a tie needs two nodes or more")
        if bool(self.equal) == bool(self.rigid):
            raise InputError('a tie needs either equal = ["ux", ...], or rigid = "xy" or true')
        if "warp" in self.equal:
            raise InputError("a tie cannot join warping; use joints")
        return self


class Attached(Table):
    """Something that acts at a point of a section."""

    node: OneOrMore[NodeName] = ()
    """Where it acts."""
    member: OneOrMore[MemberName] = ()
    """Alone, the member or group on which it acts. Beside `node`, the one whose section and axes
    are meant."""
    position: OneOrMore[Length] | None = None
    """In place of `node`, the length from the start of `member`; a list repeats the entry."""
    at: SectionPoint | None = None
    """The point of the section; default the member's axis."""
    offset: Vector[Length] | None = None
    """A rigid arm from the node, in the entry's `axes`."""
    axes: Axes = "global"
    """Those in which its vectors are given, such as {z = [-1, 0, 1]}."""

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if self.node and len(self.member) > 1:
            raise InputError("beside node, member names the one member whose axes are meant")
        if self.offset is not None and not self.node:
            raise InputError("offset is an arm from a node; on a member, use at")
        if self.position is not None and (self.node or not self.member):
            raise InputError("position belongs on a member, not on a node")
        return self

    @property
    def is_at_points(self) -> bool:
        """Whether it acts at nodes or at positions, and not along members."""
        return bool(self.node or self.position)


def _springs_of(support: Mapping[str, Any]) -> ValueType:
    return _SPRINGS if support.keys() & {"node", "position"} else _LINE_SPRINGS


class Support(Attached):
    """A support at a node, at a position of a member, or all along a member."""

    needs: ClassVar = {
        "a support needs a node, or a member to run along": ("node", "member"),
        "a support needs hold, springs or displacement": (
            "hold",
            "springs",
            "displacement",
            "one_way",
            "shear_panel",
        ),
    }

    hold: AnyNumberOf[Annotated[str, OneOf((*UNKNOWNS, "clamped", "pinned", "fork"), "hold")]] = ()
    """DOFs, and words for several: "clamped" is all, "pinned" the three displacements, and "fork"
    the member's own uy, uz and rx."""
    springs: Annotated[dict[Dof, NotNegative[Plain]], Depending(_springs_of, _SPRINGS)] = Field(
        default_factory=dict
    )
    """The stiffness on each DOF, as {uz = 1e6}; per length along a member."""
    displacement: Annotated[dict[Dof, Plain], by_dof("displacement", "{motion}")] = Field(
        default_factory=dict
    )
    """The prescribed motion of each DOF, which is also held."""
    one_way: dict[Dof, Literal["+", "-"]] = Field(default_factory=dict)
    """The only sign that the reaction on a DOF can have, as {uz = "+"} for a bearing that may lift.
    It applies to the spring on that DOF, and otherwise holds it."""
    shear_panel: Positive[Force] | None = None
    """Along a member, the shear stiffness S of sheeting, which adds ½ S (v′)² per length for the
    local y motion v of the point `at`."""
    warps: bool | None = None
    """Whether the point `at` moves with the section's warping, so that an axial reaction there has
    a bimoment. By default it does not, and you are warned where that matters."""
    case: str | None = None
    """The load case of the displacement. Without one it acts once with every case, and a load
    factor scales it only if the analysis names no `case`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.displacement and not self.is_at_points:
            raise InputError("a displacement is prescribed at a node, not along a member")
        if (self.one_way or self.warps) and not self.is_at_points:
            key = "one_way" if self.one_way else "warps"
            raise InputError(f"{key} acts at a node, or at positions of a member; not all along it")
        if "warp" in self.one_way:
            raise InputError("one_way takes a displacement or a rotation, not warp")
        if self.shear_panel and self.is_at_points:
            raise InputError("a shear_panel runs along a member; at a point, use springs")
        if self.warps and self.at is None:
            raise InputError("warps needs the point of the section, at")
        if self.case is not None and not self.displacement:
            raise InputError("a support acts in every case; case only labels its displacement")
        return self


class Temperature(Table):
    """Each is one value, or those at the two ends of the load's span."""

    uniform: OneOrPair[Annotated[float, Number("temperature")]] = 0.0
    """The rise at the centroid."""
    dy: OneOrPair[Annotated[float, Number("temperature/length")]] = 0.0
    """Its gradient along local y."""
    dz: OneOrPair[Annotated[float, Number("temperature/length")]] = 0.0
    """Its gradient along local z."""


class Spin(Table):
    """A steady rotation of the whole model."""

    speed: Annotated[Plain, Number("radian/time")]
    """In radians per unit of time."""
    axis: Triple[Plain]
    """Its direction."""
    through: Vector[Length] = (0.0, 0.0, 0.0)
    """A point of that axis."""

    @field_validator("axis")
    @classmethod
    def _directed(cls, axis: tuple[float, ...]) -> tuple[float, ...]:
        if not any(axis):
            raise InputError("must not be zero")
        return axis


class Load(Attached):
    """A load on nodes, on members, or on everything."""

    needs: ClassVar = {
        f"a load needs one of {', '.join([*_POINT_LOADS, *_LINE_LOADS, *_STRAINS])}, pressure, "
        "gravity or spin": (*_POINT_LOADS, *_LINE_LOADS, *_STRAINS, "pressure", "gravity", "spin")
    }

    case: str = DEFAULT_CASE
    """The load case that it belongs to."""
    force: Vector[Force] | None = None
    """On a node, or at a `position` of a member."""
    moment: Triple[Moment] | None = None
    """On a node, or at a `position` of a member."""
    bimoment: Bimoment | None = None
    """On a node, or at a `position` of a member."""
    line_force: Ramp[Vector[LineForce]] | None = None
    """Per length of the member's axis. A pair of vectors makes it vary linearly."""
    projected: bool = False
    """Whether `line_force` is per length, or `pressure` per area, as seen along that force, as snow
    is on a roof."""
    line_moment: Ramp[Triple[Force]] | None = None
    """Per length of the member's axis. A pair of vectors makes it vary linearly."""
    span: tuple[Length, Length] | None = None
    """The lengths from the start between which a load along a member acts; default all of it."""
    temperature: Temperature | None = None
    """Of a member."""
    lack_of_fit: Length | None = None
    """The length by which a member is too long."""
    area: tuple[NodeName, ...] = ()
    """The corners of a plane panel, in order. The beams in its plane carry it, or those of
    `member`."""
    pressure: Vector[Stress] | None = None
    """The force per area on that panel, in global axes."""
    spans: Vector[Plain] | None = None
    """The direction in which the panel spans from one beam to the next."""
    pattern: bool = False
    """Whether `envelope` puts it on or leaves it off, span by span, whichever is worse."""
    warps: bool | None = None
    """Whether the point `at` moves with the section's warping, so that an axial force there has a
    bimoment. By default it does not, and you are warned where that matters."""
    gravity: Vector[Acceleration] | None = None
    """On all members and masses; with `member`, on those members alone."""
    spin: Spin | None = None
    """Only in a nonlinear analysis, or for a Campbell diagram."""
    follower: bool = False
    """Whether a force or a moment turns with its section, in a nonlinear analysis."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        point = self.given(*_POINT_LOADS)
        spread = self.given(*_LINE_LOADS, *_STRAINS)
        if self.spin is not None:
            for key in sorted(self.model_fields_set - {"spin", "case"}):
                raise InputError(f"spin turns the whole model and takes only case, not {key}")
            return self
        if self.warps and self.at is None:
            raise InputError("warps needs the point of the section, at")
        if self.given("area", "pressure", "spans"):
            self._check_panel(point + spread + self.given("node", "span", "position", "gravity"))
            return self
        if self.pattern and self.gravity is not None:
            raise InputError("gravity is always there, so it takes no pattern")
        if self.projected and (self.line_force is None or self.axes == "local"):
            raise InputError("projected goes with a line_force that is not in local axes")
        if self.follower and not self.given(*_POINT_LOADS, *_LINE_LOADS):
            raise InputError("only a force or a moment can be a follower")
        if self.gravity is not None:
            others = point + spread + self.given("node", "at", "span", "position")
            if others or self.axes != "global":
                raise InputError(f"gravity takes only case and member, not {[*others, 'axes'][0]}")
        elif self.node:
            if keys := spread + self.given("span", "position"):
                raise InputError(f"{keys[0]} belongs on a member, not on a node")
        elif not self.member:
            raise InputError("a load needs a node or a member")
        elif bool(point) != (self.position is not None):
            raise InputError(
                "on a member, position goes with a force, moment or bimoment; "
                "a load per length is line_force or line_moment"
            )
        elif self.span is not None and not spread:
            raise InputError("span goes with a load per length")
        return self

    def _check_panel(self, others: list[str]) -> None:
        if len(self.given("area", "pressure", "spans")) < 3 or len(self.area) < 3:
            raise InputError(
                "a panel needs area with three nodes or more, pressure, and spans, the direction "
                "from one beam to the next"
            )
        others += ["axes"] * (self.axes != "global") + ["follower"] * self.follower
        if others:
            raise InputError(f"a pressure on an area takes no {others[0]}; give it its own load")


class Mass(Attached):
    """A rigid body at a point, a mass along members, or the mass of some loads."""

    needs: ClassVar = {
        "give mass or inertia; or line_mass, or from_loads": (
            "mass",
            "inertia",
            "line_mass",
            "from_loads",
        ),
    }

    mass: Annotated[NotNegative[Plain], Number("mass")] = 0.0
    """How heavy it is."""
    inertia: Triple[Annotated[NotNegative[Plain], Number("mass*length**2")]] = (0.0, 0.0, 0.0)
    """Ixx, Iyy and Izz about its own centre."""
    line_mass: Annotated[NotNegative[Plain], Number("mass/length")] | None = None
    """Per length of `member`."""
    span: tuple[Length, Length] | None = None
    """The lengths from the start between which `line_mass` lies; default all of the member."""
    from_loads: dict[str, NotNegative[Plain]] | None = None
    """Factors on load cases, as {dead = 1.0, live = 0.3}. The parts of their forces along `gravity`
    become mass where they act. What is mass already, such as self-weight, counts once."""
    gravity: Vector[Acceleration] | None = None
    """That under which `from_loads` are weights."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        stated = self.model_fields_set
        if self.given("from_loads", "gravity"):
            if not (self.from_loads and any(self.gravity or ())):
                raise InputError("from_loads goes with gravity, such as [0, 0, -9.81]")
            for key in sorted(stated - {"from_loads", "gravity"}):
                raise InputError(f"from_loads takes only gravity, not {key}")
        elif self.line_mass is not None:
            if not self.member or self.is_at_points or stated & {"mass", "inertia", "axes"}:
                raise InputError("line_mass needs a member, and takes only at and span")
        elif not self.is_at_points:
            raise InputError("a mass needs a node, or a member and a position; or use line_mass")
        elif self.span is not None:
            raise InputError("span goes with line_mass")
        return self


class Form(Table):
    """In Python: a scikit-fem form of your own, on the local fields of some members."""

    needs: ClassVar = {"a form needs stiffness, mass or load": FORM_KINDS}

    member: OneOrMore[MemberName]
    """The members or groups on which it acts."""
    stiffness: Bilinear | None = None
    """A symmetric `BilinearForm`, such as a foundation."""
    mass: Bilinear | None = None
    """A symmetric `BilinearForm`. It has inertia, but no weight."""
    load: Linear | None = None
    """A `LinearForm`."""
    case: str = DEFAULT_CASE
    """The load case of `load`."""
    span: tuple[Length, Length] | None = None
    """The lengths from the start between which it acts; default all of the member."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if "case" in self.model_fields_set and self.load is None:
            raise InputError("a stiffness or a mass acts in every case; case goes with load")
        return self


@cache
def _any_member() -> ValueType:
    member = keys_of(Member)
    of_mesh = member.joined(keys_of(MembersOfMesh), without=["nodes"])
    of_blades = (
        member.joined(keys_of(own), without=["section"]) for own in (MemberOfBeamDyn, MemberOfBlade)
    )
    return Either((member, of_mesh, *of_blades))


def _any_analysis() -> ValueType:
    return _lazy.registry.any_analysis()


_UNITS = Either((Word(("SI",)), table_of("units", dict.fromkeys(UNIT_KINDS, Text()))))


class Tables(Table):
    """A whole model. Materials, layups and sections may also be objects."""

    format: Count = FORMAT
    """The version of the file's format."""
    title: str | None = None
    """Heads the tables and the report."""
    units: Annotated[dict[str, str], _UNITS] = Field(default_factory=dict)
    """Those of all bare numbers and of the results. They let any number carry a unit of its own."""
    options: Options = Field(default_factory=Options)
    """What holds for the whole model."""
    materials: dict[str, Annotated[Any, written_as(AnyMaterial)]] = Field(default_factory=dict)
    """By name."""
    layups: dict[str, Annotated[Any, written_as(AnyLayup)]] = Field(default_factory=dict)
    """By name."""
    sections: dict[str, Annotated[Any, Later(any_section)]] = Field(default_factory=dict)
    """By name."""
    nodes: dict[str, Vector[Length]] = Field(default_factory=dict)
    """The coordinates of each, by name."""
    members: tuple[Annotated[Member, Later(_any_member)], ...] = ()
    """Beams and bars."""
    joints: tuple[Joint, ...] = ()
    """The details of corners."""
    ties: tuple[Tie, ...] = ()
    """Rigid floors, rigid bodies and equal motions."""
    supports: tuple[Support, ...] = ()
    """Those on one node combine."""
    loads: tuple[Load, ...] = ()
    """Of all cases."""
    combinations: dict[str, dict[str, Plain]] = Field(default_factory=dict)
    """By name, the factors on cases and on earlier combinations."""
    masses: tuple[Mass, ...] = ()
    """Besides that of the members."""
    forms: tuple[Form, ...] = ()
    """Your own weak forms, in Python only."""
    analyses: tuple[Annotated[dict[str, Any], Later(_any_analysis)], ...] = ()
    """What `run` does, in order."""

    @model_validator(mode="before")
    @classmethod
    def _written_out(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        tables = {name: as_listed(name, table) for name, table in given.items()}
        options = tables.get("options")
        if not isinstance(options, Mapping) or options.get("plane") is None:
            return tables
        # A misspelt plane is one fault, and not one more for each vector.
        plane, keys = meant(options["plane"], PLANES) or PLANES[0], keys_of(cls).keys
        placed = tables.keys() & {"nodes", *LISTED}
        return tables | {name: in_space(tables[name], keys[name].type, plane) for name in placed}

    @field_validator("sections")
    @classmethod
    def _usual_shapes(cls, sections: dict[str, Any]) -> dict[str, Any]:
        return {
            name: {**keys, "shape": meant(keys["shape"], shapes.__all__) or keys["shape"]}
            if isinstance(keys, Mapping) and "shape" in keys
            else keys
            for name, keys in sections.items()
        }

    @field_validator("format")
    @classmethod
    def _readable(cls, number: int) -> int:
        if number != FORMAT:
            raise InputError(f"this version reads format {FORMAT}, not {number}; upgrade it")
        return number


def as_listed(name: str, table: object) -> object:
    """A list of entries for what is written as [loads], or as [members.NAME]."""
    if name not in LISTED or not isinstance(table, Mapping):
        return table
    if not all(isinstance(entry, Mapping) for entry in table.values()):
        return [table]
    return [{"name": key, **entry} for key, entry in table.items()] if name == "members" else table


def is_blade_to_read(member: object) -> bool:
    """Whether a table of `members` has a `blade` that has not yet become its other keys."""
    if not isinstance(member, Mapping) or (blade := member.get("blade")) is None:
        return False
    return "section" not in member or isinstance(blade, str | PathLike)
