"""The types of the analyses' keys. The keys themselves are the parameters of each function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal, NotRequired, Required, TypeAlias, TypedDict

from numpy.typing import ArrayLike
from pydantic import Field

from ..fields import MEMBER_FORCES, RATES, REACTIONS, UNKNOWNS
from .types import (
    Acceleration,
    AnyNumberOf,
    Bimoment,
    Case,
    CaseName,
    Force,
    Frequency,
    FromOne,
    Length,
    MemberName,
    Moment,
    NodeName,
    NotNegative,
    Plain,
    Positive,
    SectionPoint,
    Speed,
    Time,
    Triple,
    Vector,
    by_dof,
)
from .value_types import Depending, Number, ValueType, Word, value_type, written_as

Dof: TypeAlias = Annotated[str, Word(UNKNOWNS, "dof")]
QuantityName: TypeAlias = Annotated[
    str, Word(tuple(dict.fromkeys([*UNKNOWNS, *REACTIONS, *MEMBER_FORCES, *RATES])), "quantity")
]
Preload: TypeAlias = Annotated[bool | Case, written_as(bool | Case)]
Path: TypeAlias = Annotated[str | Sequence[str], written_as(AnyNumberOf[MemberName])]
ForceVector: TypeAlias = Annotated[ArrayLike, written_as(Vector[Force])]
MomentVector: TypeAlias = Annotated[ArrayLike, written_as(Triple[Moment])]
AccelerationVector: TypeAlias = Annotated[ArrayLike, written_as(Vector[Acceleration])]
Lengths: TypeAlias = Annotated[ArrayLike, written_as(AnyNumberOf[Length])]
AngularSpeeds: TypeAlias = Annotated[
    ArrayLike, written_as(AnyNumberOf[Annotated[Plain, Number("radian/time")]])
]
At: TypeAlias = Annotated[str | ArrayLike, written_as(SectionPoint)]
Train: TypeAlias = Annotated[ArrayLike, written_as(list[tuple[Length, Plain]])]


class Bow(TypedDict, total=False):
    """Half a sine wave between the ends of a member."""

    member: Annotated[str | Sequence[str], written_as(AnyNumberOf[MemberName])]
    """Those that are bowed; default all straight beams."""
    y: Plain
    """The offset of its middle along local y, as a share of its length, such as 0.004."""
    z: Plain
    """The same along local z."""


class Imperfection(TypedDict, total=False):
    """A stress-free shape: a buckling mode of the same loads, a lean, bows, or their sum."""

    mode: FromOne
    """Which buckling mode; default 1."""
    amplitude: Length
    """The largest displacement of that mode."""
    sway: Annotated[ArrayLike, written_as(Vector[Plain])]
    """The lean per unit of height, which is along Z, or along Y in the plane "xy"."""
    bow: Annotated[Bow | Sequence[Bow], written_as(AnyNumberOf[Bow])]
    """One table such as {member = "column", y = 0.004}, or a list of them."""


class Quantities(TypedDict, total=False):
    """Displacements or forces: at a node in global axes, or along a member in its own."""

    quantity: Required[Annotated[str | Sequence[str], written_as(AnyNumberOf[QuantityName])]]
    """A DOF; at a node also a reaction, and on a member also a member force. A forced vibration
    also records the velocities vx, vy and vz, and the absolute accelerations ax, ay and az."""
    node: NodeName
    """Where it is."""
    relative_to: NodeName
    """A node whose motion is subtracted."""
    member: MemberName
    """In place of `node`."""
    x: Length
    """The length from that member's start."""


class Resultants(TypedDict, total=False):
    """What stresses a section along its length."""

    N: Force
    """The axial force; tension is positive."""
    My: Moment
    """The moment about y."""
    Mz: Moment
    """The moment about z."""
    B: Bimoment
    """The bimoment."""


class DampingKeys(TypedDict, total=False):
    """One of `ratio`, `ratio` with `frequencies`, `rayleigh` and `loss_factor`."""

    ratio: Annotated[ArrayLike, written_as(AnyNumberOf[NotNegative[Plain]])]
    """The fraction of critical damping in every mode; or a list by mode, whose last entry serves
    the rest. Without `frequencies` it selects the modal method."""
    frequencies: Annotated[ArrayLike, written_as(tuple[Frequency, Frequency])]
    """The two at which Rayleigh damping has that `ratio`."""
    rayleigh: Annotated[ArrayLike, written_as(tuple[Annotated[Plain, Number("1/time")], Time])]
    """The factors [a, b] in C = a M + b K."""
    loss_factor: NotNegative[Plain]
    """η in the stiffness K (1 + iη); harmonic only."""


# Its key "from" is a keyword of Python, so it cannot be written as a class.
FrequencyRange = TypedDict(
    "FrequencyRange", {"from": Frequency, "to": Frequency, "count": NotRequired[FromOne]}
)
FrequencyRange.__doc__ = """Evenly spaced frequencies.

Parameters
----------
from
    The first.
to
    The last.
count
    How many; default 200.
"""
Frequencies: TypeAlias = Annotated[
    ArrayLike | FrequencyRange, written_as(AnyNumberOf[NotNegative[Frequency]] | FrequencyRange)
]


class HistoryFile(TypedDict):
    """A history in a CSV file, which only a model file can name."""

    file: str
    """Its path, from the model file."""
    column: NotRequired[int | str]
    """The one with the values, if several could hold them."""


_WrittenHistory: TypeAlias = list[tuple[Time, Plain]] | Plain | str | HistoryFile
History: TypeAlias = Annotated[ArrayLike | Callable[[Any], ArrayLike], written_as(_WrittenHistory)]
"""A constant, rows of a time and a value, or in Python a function of time."""
Histories: TypeAlias = Annotated[
    History | Mapping[str, History], written_as(_WrittenHistory | dict[str, _WrittenHistory])
]


Spectrum: TypeAlias = Annotated[
    ArrayLike, written_as(list[tuple[Time, Acceleration]] | str | HistoryFile)
]
Direction: TypeAlias = Annotated[
    str | ArrayLike, written_as(Annotated[str, Word(("x", "y", "z"), "axis")] | Vector[Plain])
]


class AnyAnalysis(TypedDict, total=False):
    """What every analysis in a model may have."""

    name: str
    """Heads its tables and begins the names of its files, in place of its type."""


class GroundMotion(TypedDict):
    """An acceleration of all supports."""

    acceleration: AccelerationVector
    """Its direction and size, in global axes."""
    history: History
    """The factor on it."""


class MovingLoad(TypedDict, total=False):
    """A load that travels along members at a constant speed."""

    speed: Required[Positive[Speed]]
    """Along the path."""
    start: Time
    """When the front enters the path; default 0."""
    path: Path
    """The members, in order; default all."""
    force: ForceVector
    """In global axes; default a unit force downwards."""
    moment: MomentVector
    """In global axes."""
    at: At
    """The point of the section on which it runs."""
    train: Train
    """For each axle, its distance behind the front and its factor on the load."""


class ModeDisplacement(TypedDict):
    """A vibration mode as an initial displacement."""

    mode: FromOne
    """Which one."""
    amplitude: Length
    """Its largest displacement."""


class ModeVelocity(TypedDict):
    """A vibration mode as an initial velocity."""

    mode: FromOne
    """Which one."""
    amplitude: Speed
    """Its largest velocity."""


_StaticShape: TypeAlias = AnyNumberOf[CaseName] | dict[str, Plain]


class InitialState(TypedDict, total=False):
    """How a transient run starts, if not at rest."""

    displacement: Annotated[Case | ModeDisplacement, written_as(ModeDisplacement | _StaticShape)]
    """A mode; or a case, for its static shape."""
    velocity: Annotated[
        Case | ModeVelocity | ArrayLike, written_as(Vector[Speed] | ModeVelocity | _StaticShape)
    ]
    """The same, or that of the whole structure in global axes."""


def _of_controlled_dof(control: Mapping[str, Any]) -> ValueType:
    motions = by_dof("motion", "{motion}").keys
    return motions.get(str(control.get("dof")).strip().lower(), motions["ux"]).type


class DisplacementControl(TypedDict):
    """A path that goes on until one DOF has a given value."""

    node: NodeName
    """Whose DOF it is."""
    dof: Dof
    """In global axes."""
    to: Annotated[float, Depending(_of_controlled_dof, value_type(Length))]
    """The value at which the path ends."""


ControlKeys: TypeAlias = Literal["load", "arc-length"] | DisplacementControl
Fraction: TypeAlias = Annotated[Plain, Field(ge=0, le=1)]
