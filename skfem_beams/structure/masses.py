"""Masses along members, and those that stand for loads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..errors import InputError
from ..forms.coefficients import MOTION, SIZE
from ..numerics import ranks
from ..schema.tables import Mass
from .frame import Frame
from .loads import LineLoad, PointLoad

_UPWARDS = "a force acts against gravity, and so is no weight; give it a case of its own"


class PointMass(NamedTuple):
    """On a joint node in global axes, or on a member in local ones."""

    owner: int
    xi: float
    matrix: Array
    """(dof, dof) about the joint or the axis."""


class LineMass(NamedTuple):
    """The mass per length that a line load would be the weight of."""

    load: LineLoad
    per_force: Array
    """(3,) the mass of a unit force along each global axis."""

    @classmethod
    def of_table(cls, frame: Frame, table: Mass) -> "LineMass":
        """That of a `line_mass`."""
        members = np.array(frame.chosen(table.member))
        span = frame.span_of(members, table.span)
        for bar in members[frame.truss[members]] if table.given("span", "at") else ():
            raise InputError(f"{frame.label(bar)} is a truss bar, which takes no span and no at")
        frame.arms(table.at, members, span[:, 0])  # refuses a point that a section lacks
        load = np.tile(np.eye(6)[0] * (table.line_mass or 0), (2, 1))
        return cls(LineLoad(members, span, load, at=table.at), np.eye(3)[0])

    @classmethod
    def of_load(cls, frame: Frame, load: LineLoad, per_force: Array) -> "LineMass":
        """That of any line load, which must nowhere act upwards."""
        forces = load.load[:, :3]
        if load.local:
            forces = np.matvec(frame.lines.at(load.members[:, None], load.span)[0], forces)
        if (forces @ per_force).min() < -1e-9 * np.abs(forces).max() * np.abs(per_force).max():
            raise InputError(_UPWARDS)
        return cls(load, per_force)

    def weight(self, gravity: Array) -> LineLoad:
        """Of one of the user's, under an acceleration (3,)."""
        return self.load._replace(load=np.outer(self.load.load[:, 0], np.pad(gravity, (0, 3))))


def masses_of_points(
    frame: Frame, loads: Sequence[PointLoad], per_force: Array, *, local: bool = False
) -> list[PointMass]:
    """Those of some point loads, each where its force acts."""
    found = []
    for owner, xi, load, levers in loads:
        force = load[:3]
        mass = per_force @ (frame.axes_at(owner, xi) @ force if local else force)
        if mass < -(noise := 1e-9 * np.abs(force).max() * np.abs(per_force).max()):
            raise InputError(_UPWARDS)
        if mass > noise:
            link = frame.fields.rigid_link(force @ levers / (force @ force))[:3]
            found.append(PointMass(owner, xi, mass * link.T @ link))
    return found


class LineMasses:
    """All of a model's, which enter its system as one mass form."""

    kind = "mass"

    def __init__(self, frame: Frame, masses: Sequence[LineMass]) -> None:
        self._frame = frame
        owner = np.repeat(np.arange(len(masses)), [len(mass.load.members) for mass in masses])
        members = np.concatenate([mass.load.members for mass in masses])
        order = np.argsort(members, kind="stable")
        owner = owner[order]
        self.members = members[order]
        """(piece,) rising. Each mass has a piece on each of its members."""
        self._span = np.concatenate([mass.load.span for mass in masses])[order]
        self._forces = np.array([mass.load.load[:, :3] for mass in masses])[owner]
        self._per_force = np.array([mass.per_force for mass in masses])[owner]
        kinds = [(mass.load.at, mass.load.local, mass.load.projected) for mass in masses]
        self._kinds = list(dict.fromkeys(kinds))
        self._kind = np.array([self._kinds.index(kind) for kind in kinds])[owner]

    @property
    def breaks(self) -> tuple[Array, Array]:
        """The members and the xi at which a mass starts or ends."""
        return np.repeat(self.members, 2), self._span.ravel()

    def coefficients(self, member: Array, xi: Array, length: Array) -> Array:
        """(row, point, SIZE, SIZE) as `MemberForm.coefficients`."""
        first, past = (np.searchsorted(self.members, member, side) for side in ("left", "right"))
        row = np.repeat(np.arange(len(member)), past - first)
        piece = first[row] + ranks(past - first)
        start, end = self._span[piece].T
        fraction = (xi[row] - start[:, None]) / (end - start)[:, None]
        covers = np.abs(fraction.mean(axis=1) - 0.5) < 0.5

        found = np.zeros((*xi.shape, SIZE, SIZE))
        for number, (at, local, projected) in enumerate(self._kinds):
            chosen = covers & (self._kind[piece] == number)
            rows, ends = row[chosen], self._forces[piece[chosen]]
            members = np.broadcast_to(member[rows, None], xi[rows].shape)
            forces = ends[:, :1] + fraction[chosen, :, None] * np.diff(ends, axis=1)
            axes = self._frame.lines.at(members, xi[rows])[0]
            forces = np.matvec(axes, forces) if local else forces
            masses = np.matvec(forces, self._per_force[piece[chosen]])
            if projected:
                across = np.linalg.norm(np.cross(forces, axes[..., 0]), axis=-1)
                masses *= across / np.linalg.norm(forces, axis=-1).clip(1e-300)
            link = self._frame.fields.rigid_link(self._frame.arms(at, members, xi[rows]))[
                ..., :3, :
            ]
            np.add.at(found[..., MOTION, MOTION], rows, masses[..., None, None] * link.mT @ link)
        return found
