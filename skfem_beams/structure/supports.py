"""Supports and masses at nodes, and the supports that run along members."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from ..errors import Faults, InputError
from ..fields import RIGID, UNKNOWNS
from ..numerics import components, outer
from ..schema.tables import Mass, Support
from ..sections import Point
from .frame import Frame
from .joints import JointNodes, RigidOffset, Site
from .masses import LineMass, PointMass
from .ties import Body, TieRows, rows_of
from .user_forms import UserForms

_WORDS = {"clamped": UNKNOWNS, "pinned": UNKNOWNS[:3], "fork": ()}
_FORK = (1, 2, 3)  # uy, uz and rx, in the axes of the member
_RIGID = 1e8  # times the stiffest member, where a spring and a hold agree to eight digits

_Constraint: TypeAlias = tuple[int, Array, Array, float]  # one of `Constraints`


class Constraints(NamedTuple):
    """Holds and springs. Each joins one combination of the DOFs of a node to the ground."""

    node: Array
    """(constraint,) a joint node; in a `System`, any of its nodes."""
    row: Array
    """(constraint, dof) the combination; also the load on the node of a unit force in it."""
    arm: Array
    """(constraint, 3) from the node to where the constraint acts."""
    stiffness: Array
    """(constraint,) infinite for a hold."""

    @classmethod
    def listed(cls, constraints: Sequence[_Constraint], size: int) -> "Constraints":
        """From (node, row, arm, stiffness) of each; `size` is the length of a row."""
        node, row, arm, stiffness = (
            np.array([constraint[column] for constraint in constraints]) for column in range(4)
        )
        return cls(node.astype(int), row.reshape(-1, size), arm.reshape(-1, 3), stiffness)

    @classmethod
    def holding(cls, node: Array, row: Array) -> "Constraints":
        """Holds that act at the nodes themselves, with no arm."""
        return cls(node, row, np.zeros((len(row), 3)), np.full(len(row), np.inf))

    @classmethod
    def joined(cls, *parts: "Constraints") -> "Constraints":
        """Several sets, one after the other."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, chosen: Array) -> "Constraints":
        """Those that a mask (constraint,) marks."""
        return Constraints(*(column[chosen] for column in self))


class LineSupport(NamedTuple):
    """A hold or a spring all along a member."""

    dof: int
    """The motion that it resists, in its `axes`."""
    axes: str | Sequence[Sequence[float]]
    """Either "local", "global", or a matrix with the axes as its columns."""
    at: Point | None
    """The point of the section; None for the axis."""
    stiffness: float
    """Per length; infinite for a hold."""


class OneWay(NamedTuple):
    """Of a hold or a spring that lets go."""

    sign: int
    """That of the only force that it can have."""
    label: str
    """Its node and its DOF, such as "B.uz"."""


class Supports:
    """All that joins a frame to the ground, and the masses at its joints."""

    def __init__(
        self,
        joint_nodes: JointNodes,
        supports: Sequence[Support],
        masses: Sequence[Mass],
        bodies: Sequence[Body],
        forms: UserForms,
        faults: Faults,
    ) -> None:
        frame, dof_count = joint_nodes.frame, joint_nodes.frame.fields.dof_count
        self.joint_nodes = joint_nodes
        """The nodes that the constraints act on."""
        self.frame = frame
        """What is supported."""
        self.forms = forms
        """The user's own foundations, masses and loads."""
        self.settlements: dict[str | None, dict[int, float]] = {}
        """By case, the prescribed displacements by the number of their constraint."""
        self.supported: dict[str, int] = {}
        """The nodes that have a support, and their joints."""
        self.one_way: dict[int, OneWay] = {}
        """By the number of their constraint, the holds and springs that act in one sense."""
        self.bodies = bodies
        """The joints that are tied to each other."""
        self.ties = TieRows.joined(dof_count, *(rows_of(frame, body) for body in bodies))
        """The same, as conditions."""
        self.line_masses: list[LineMass] = []
        """The user's, which have weight."""
        self.member_masses: list[PointMass] = []
        """Those of point loads on members."""
        self._constraints: list[_Constraint] = []
        """`constraints`, while they gather."""
        self._holds: dict[Hashable, int] = {}
        """The number of each hold, by its node, its row and its wall."""
        self.sites: list[Site] = []
        """Of the supports at the nodes of deformable members."""
        self.on_sections: dict[int, Site] = {}
        """The same, by the number of each of their constraints."""
        self.warping_held: list[Site] = []
        """The sections of deformable members that a support keeps plane."""
        self.masses_on_sections: list[tuple[Site, Array]] = []
        """Those of the `masses` (6, 6) that are fixed to a deformable member."""

        in_plane = tuple(LineSupport(dof, "global", None, np.inf) for dof in frame.out_of_plane)
        by_member = [() if truss else in_plane for truss in frame.truss.tolist()]
        for number, support in enumerate(supports):
            with faults.at(f"supports[{number}]"):
                for entry in frame.at_nodes(support):
                    self.supported |= {name: frame.joint(name) for name in entry.node}
                    for offset in joint_nodes.rigid_offsets(entry):
                        self._constrain(offset, entry)
                for member in () if support.is_at_points else frame.chosen(support.member):
                    by_member[member] += self._line_supports(member, support)
                if support.shear_panel:
                    forms.add_shear_panel(f"supports[{number}]", support)

        self.line_supports = list(dict.fromkeys([(), *by_member]))
        """The distinct sets of supports along a member, with the plane's. The first is empty."""
        index_of = {distinct: index for index, distinct in enumerate(self.line_supports)}
        self.line_supports_of = np.array([index_of[given] for given in by_member], int)
        """(member,) its index in `line_supports`."""
        self.constraints = Constraints.listed(self._constraints, dof_count)
        """The user's holds and springs at nodes."""
        joints = np.arange(len(frame.points))
        rows = np.tile(np.eye(dof_count)[frame.out_of_plane], (len(joints), 1))
        self.plane = Constraints.holding(np.repeat(joints, len(frame.out_of_plane)), rows)
        """The holds that keep each joint of a plane model in its plane."""
        tied = Constraints.holding(*self.ties[:2]), Constraints.holding(*self.ties[2:4])
        self.idle = _idle_motions(frame, Constraints.joined(self.constraints, self.plane, *tied))
        """The holds on motions that nothing feels, which would make the stiffness singular."""
        self.masses = self._mass_matrices(masses, faults)
        """(joint, dof, dof) the mass matrix of each joint, in global axes."""
        self.weighing = self.masses.copy()
        """The same, without what `from_loads` adds later, whose weight is a load already."""

    @property
    def joints(self) -> Array:
        """Those that have a support."""
        return np.unique(np.array(list(self.supported.values()), int))

    @property
    def along(self) -> Array:
        """The members that have a support along them other than the plane, or a stiffness form."""
        counts = np.array([len(line_supports) for line_supports in self.line_supports])
        supported = counts[self.line_supports_of] > len(self.frame.out_of_plane)
        return np.flatnonzero(supported | self.forms.on_members("stiffness"))

    @cached_property
    def run_lengths(self) -> Array:
        """(member,) the length of its run of members in line between supported nodes."""
        frame = self.frame
        unsupported_ends = np.flatnonzero(~np.isin(frame.ends, self.joints) & ~frame.truss[:, None])
        members_in_line = self.joint_nodes.runs(unsupported_ends) // 2
        run = components(len(frame.names), *members_in_line.T)
        return np.bincount(run, frame.lines.length)[run]

    @property
    def exist(self) -> bool:
        """Whether anything but its plane holds the frame."""
        return bool(self.constraints.stiffness.any() or len(self.along))

    def _constrain(self, offset: RigidOffset, support: Support) -> None:
        """Add the holds, the springs and the settlements of a support at one of its nodes."""
        row_of = dict(zip(self.frame.fields.dofs, offset.motion(), strict=True))

        def nodes(name: str) -> list[int]:
            return self.joint_nodes.warping_at(offset) if name == "warp" else [offset.node]

        if offset.site is not None:
            self.sites.append(offset.site)
            if "warp" in _held(support):
                self.warping_held += self._sections_at(offset, support)
        for name in [*_held(support), *support.displacement]:
            for node in nodes(name):
                self._hold(node, row_of[name], offset)
        if "fork" in support.hold:
            axes = self.joint_nodes.member_axes(offset.joint, support, '"fork"', columns=1)
            local_rows = offset.motion(axes)
            for dof in _FORK:
                self._hold(offset.node, local_rows[dof], offset)
        springs = {}
        for name, stiffness in support.springs.items():
            springs[name], row = len(self._constraints), row_of[name]
            effective = np.inf if self._is_rigid(row, stiffness) else stiffness
            for node in nodes(name):
                self._add(node, row, offset, effective)
        for name, value in support.displacement.items():
            if not nodes(name) and value:
                raise InputError("no member warps at this node, so warp cannot be prescribed")
            for node in nodes(name):
                constraint = self._hold(node, row_of[name], offset)
                # An earlier support may have given the same hold the other way round.
                signed = value * np.sign(row_of[name] @ self._constraints[constraint][1])
                settlements = self.settlements.setdefault(support.case, {})
                if settlements.setdefault(constraint, signed) != signed:
                    raise InputError(f"another support prescribes a different {name} at this node")
        for name, sense in support.one_way.items():
            row = row_of[name]
            is_spring = support.springs.get(name) and name not in _held(support)
            constraint = springs[name] if is_spring else self._hold(offset.node, row, offset)
            sign = (1 if sense == "+" else -1) * int(
                np.sign(row @ self._constraints[constraint][1])
            )
            label = f"{self.frame.joint_names[offset.joint]}.{name}"
            if self.one_way.setdefault(constraint, OneWay(sign, label)).sign != sign:
                raise InputError(f"another support holds {name} the other way here; use hold")

    def _is_rigid(self, row: Array, stiffness: float) -> bool:
        """Whether a spring is best taken as a hold.

        One on a mix of DOFs stretches by their small difference, which rounding swamps.
        """
        if np.count_nonzero(row) < 2 or not self.frame.names:
            return False
        lever = 1 if row[:3].any() else self.frame.radii.max()
        return stiffness > _RIGID * lever**2 * self.frame.axial_stiffness.max()

    def _sections_at(self, offset: RigidOffset, support: Support) -> list[Site]:
        """Of all the deformable members at a node that a support means."""
        frame = self.frame
        meant = frame.chosen(support.member) if support.member else range(len(frame.names))
        return [
            Site(member, xi, None)
            for member, xi in frame.members_at[offset.joint]
            if member in meant and frame.deformable[member]
        ]

    def _hold(self, node: int, row: Array, offset: RigidOffset) -> int:
        """The number of this hold; supports that hold the same motion share one."""
        unsigned = row.round(12) * np.sign(row[np.abs(row).argmax()])
        wall = offset.site and offset.site.point
        key = node, (unsigned + 0.0).tobytes(), wall  # adding zero makes 0.0 of −0.0
        if key not in self._holds:
            self._holds[key] = len(self._constraints)
            self._add(node, row, offset, np.inf)
        return self._holds[key]

    def _add(self, node: int, row: Array, offset: RigidOffset, stiffness: float) -> None:
        if offset.site is not None and row[:RIGID].any():
            self.on_sections[len(self._constraints)] = offset.site
        self._constraints.append((node, row, offset.arm, stiffness))

    def _mass_matrices(self, masses: Sequence[Mass], faults: Faults) -> Array:
        """(joint, dof, dof) the sum of the masses at each joint, each moved to it."""
        dof_count = self.frame.fields.dof_count
        matrices = np.zeros((len(self.frame.points), dof_count, dof_count))
        for number, entry in enumerate(masses):
            with faults.at(f"masses[{number}]"):
                if entry.line_mass is not None:
                    self.line_masses.append(LineMass.of_table(self.frame, entry))
                placed = map(self.joint_nodes.rigid_offsets, self.frame.at_nodes(entry))
                for offset in chain.from_iterable(placed):
                    about_centre = np.zeros((dof_count, dof_count))
                    about_centre[:RIGID, :RIGID] = np.diag([entry.mass] * 3 + [*entry.inertia])
                    about_joint = offset.motion().T @ about_centre @ offset.motion()
                    matrices[offset.joint] += about_joint
                    if offset.site is not None:
                        self.masses_on_sections.append((offset.site, about_joint[:RIGID, :RIGID]))
        return matrices

    def _line_supports(self, member: int, support: Support) -> tuple[LineSupport, ...]:
        """Those of a support that act on a member."""
        frame = self.frame
        if frame.truss[member]:
            raise InputError(f"{frame.label(member)} is a truss bar; support its nodes")
        frame.arms(support.at, np.array([member]), np.zeros(1))  # refuses a point that it lacks
        stiffnesses = [(name, np.inf) for name in _held(support)] + list(support.springs.items())
        given = [
            LineSupport(frame.fields.dofs.index(name), support.axes, support.at, stiffness)
            for name, stiffness in stiffnesses
        ]
        if "fork" in support.hold:
            given += [LineSupport(dof, "local", support.at, np.inf) for dof in _FORK]
        return tuple(line for line in given if line.stiffness and frame.has_dof[member, line.dof])


def _held(support: Support) -> list[str]:
    """The DOFs that a support holds in its axes. A fork holds others, in those of the member."""
    return [name for word in support.hold for name in _WORDS.get(word, (word,))]


def _idle_motions(frame: Frame, constraints: Constraints) -> Constraints:
    """Holds on the motions of joints that nothing feels, such as the rotation of a truss node.

    Each member end and each constraint feels some rows of a joint's DOFs. The idle motions are
    the null space of those rows.
    """
    fields = frame.fields
    passed = ~frame.released[..., :RIGID] | (frame.end_springs[..., :RIGID] > 0)
    passed[frame.truss, :, 3:] = False
    loose = np.setdiff1d(np.arange(len(frame.points)), frame.ends[passed.all(axis=-1)])
    loose = np.setdiff1d(loose, frame.on_spans.point)
    if not len(loose):
        return Constraints.holding(loose, np.zeros((0, fields.dof_count)))

    ends = np.isin(frame.ends, loose)
    to_end = fields.rotation(frame.end_axes[ends].mT) @ fields.rigid_link(frame.offsets[ends])
    rows_of_ends = to_end[:, :RIGID, :RIGID][passed[ends]]
    acts = (constraints.stiffness > 0) & constraints.row[:, :RIGID].any(axis=1)
    constraints = constraints.where(acts & np.isin(constraints.node, loose))
    joint = np.append(np.repeat(frame.ends[ends], passed[ends].sum(axis=1)), constraints.node)

    units = np.repeat([1, frame.size], 3)
    rows = np.vstack([rows_of_ends, constraints.row[:, :RIGID]]) / units
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    felt = np.zeros((len(loose), RIGID, RIGID))
    np.add.at(felt, np.searchsorted(loose, joint), outer(rows, rows))
    eigenvalues, motions = np.linalg.eigh(felt)
    node, column = np.nonzero(eigenvalues < 1e-14)
    idle = motions[node, :, column] * units
    return Constraints.holding(loose[node], np.pad(idle, ((0, 0), (0, fields.dof_count - RIGID))))
