"""Loads as records that know nothing of a mesh.

A force F that acts at an arm a from the axis is moved to the axis, with its moment. Its *lever*
F aᵀ is kept, since the geometric stiffness depends on it.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._typing import Array
from ..sections import Point
from .joints import Site

if TYPE_CHECKING:
    from .user_forms import MemberForm


class PointLoad(NamedTuple):
    """On a joint node in global axes, or on a member in local ones."""

    owner: int
    """The number of the joint node or of the member."""
    xi: float
    """Along the member; zero on a joint node."""
    load: Array
    """(dof,) the force, the moment about the joint or the axis, and the bimoment."""
    levers: Array
    """(3, 3) the force times its arm, F aᵀ."""


class LineLoad(NamedTuple):
    """All that one table spreads along some members. It varies linearly over the span."""

    members: Array
    """(member,) their numbers."""
    span: Array
    """(member, 2) the xi at which it starts and ends."""
    load: Array
    """(2, 6) the force and the moment per length, at the two ends of the span."""
    local: bool = False
    """Whether `load` is in the members' axes, and not in global ones."""
    projected: bool = False
    """Whether the force is per length of the members' projection across it."""
    at: Point | None = None
    """The point of the section; None for the axis."""
    temperature: Array = np.zeros((2, 3))
    """(2, 3) uniform, dy and dz at the two ends of the span."""
    lack_of_fit: float = 0.0
    """The length by which the span is too long."""
    gravity: Array = np.zeros(3)
    """(3,) the acceleration, in global axes."""
    warps: bool = False
    """Whether its axial force has the bimoment of the point `at`."""
    over_offsets: bool = False
    """Whether it includes what acts over the members' rigid offsets."""


class Spin(NamedTuple):
    """A steady rotation of the whole frame."""

    axis: Array
    """(3,) a unit vector, about which the frame turns by the right hand."""
    centre: Array
    """(3,) a point on the axis."""
    squared: float
    """The square of the speed, which is what a load factor scales."""


@dataclass
class Loads:
    """The loads of one case, by what they act on."""

    on_joint_nodes: list[PointLoad] = field(default_factory=list)
    on_members: list[PointLoad] = field(default_factory=list)
    along_members: list[LineLoad] = field(default_factory=list)
    spins: list[Spin] = field(default_factory=list)
    forms: list["MemberForm"] = field(default_factory=list)
    on_sections: list[tuple[Site, Array]] = field(default_factory=list)
    """The point loads on deformable members again, each (6,) about the axis and in local axes."""
    sites: list[Site] = field(default_factory=list)
    """Where the user's tables put loads on the nodes of those members."""

    def extend(self, other: "Loads") -> None:
        """Add the records of an `other`."""
        for name, records in vars(other).items():
            getattr(self, name).extend(records)
