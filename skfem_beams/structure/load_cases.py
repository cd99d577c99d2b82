"""The loads of a model, checked and sorted by case: the first half of a load's way to a vector.

`Cases` reads each `[[loads]]` table into records that know nothing of a mesh:

- at a `node`, a `PointLoad` on a joint node, in global axes;
- at a `position`, a `PointLoad` on a member, in local axes;
- a line load, a temperature, a lack of fit or gravity, a `LineLoad`. Gravity also gives a
  `PointLoad` for each mass;
- a pressure on an `area`, a `LineLoad` for each stretch of a beam that carries it;
- a `spin`, a `Spin`.

`Cases.breaks` tells the mesh where to cut, and `Cases.factors` turns an analysis's `case` into
a factor on each case. `assembly.loads.Loading` takes those factors, and makes the vector.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import TypeAlias

import numpy as np

from .._typing import Array
from ..arguments import finite
from ..doubts import Doubt
from ..errors import Faults, InputError, located
from ..fields import RIGID, WARP
from ..numerics import outer
from ..schema.tables import Load, Mass, Temperature
from ..schema.types import Case
from ..words import unknown
from .faces import Faces
from .joints import RigidOffset, Site
from .loads import LineLoad, Loads, PointLoad, Spin
from .masses import LineMass, LineMasses, masses_of_points
from .panels import panel_loads
from .patterns import pattern_parts
from .supports import Supports

Factors: TypeAlias = Mapping[str | None, float]
"""By case; None stands for the settlements that belong to no case."""
_NOTHING = (0.0, 0.0, 0.0)
_NO_WARPING = "a bimoment needs a section that warps, and a theory that restrains warping"
_MANY_WARPINGS = "the members at this node warp separately; name the member that takes the bimoment"


class Part(str):
    """The name of a part of a pattern load, which may have a factor as a case does."""


class Cases:
    """The load cases and combinations of a supported frame: all that a `System` is made from."""

    def __init__(
        self,
        supports: Supports,
        loads: Sequence[Load],
        combinations: Mapping[str, Mapping[str, float]],
        masses: Sequence[Mass],
        faults: Faults,
    ) -> None:
        self.supports = supports
        """They hold the settlements of each case, and the masses that gravity acts on."""
        self.joint_nodes = supports.joint_nodes
        """The nodes that loads act on."""
        self.frame = supports.frame
        """The members that loads act on."""
        self.loads = {name: Loads() for name in supports.settlements if name is not None}
        """By case. One that has only settlements is here too."""
        self.followers: dict[str, Loads] = {}
        """By case, those of the `loads` that turn with the section."""
        self.doubts: list[Doubt] = []
        """Of loads that act out of the plane."""
        self._patterned: dict[str, Loads] = {}
        """By case, those that an envelope may leave off."""
        self._imposed: dict[str, Loads] = {}
        """By case, all but the weight of what is mass."""
        for number, load in enumerate(loads):
            self.loads.setdefault(load.case, Loads())
            with faults.at(f"loads[{number}]"):
                self._read(load, found := Loads())
                kinds = self.loads, self.followers, self._patterned, self._imposed
                for kind in compress(kinds, (True, load.follower, load.pattern, not load.gravity)):
                    kind.setdefault(load.case, Loads()).extend(found)
        for form in supports.forms.of("load"):
            self.loads.setdefault(form.case, Loads()).forms.append(form)
        self.combinations: dict[str, Factors] = {}
        """By name, each resolved into factors on cases."""
        for name, terms in combinations.items():
            with faults.at(f"combinations.{name}"):
                if name in self.loads:
                    raise InputError("a load case has the same name")
                self.combinations[name] = self.factors(terms)
        along = list(supports.line_masses)
        for number, mass in enumerate(masses):
            with faults.at(f"masses[{number}]"):
                along += self._add_masses_of_loads(mass) if mass.from_loads else []
        if along:
            supports.forms.add(LineMasses(self.frame, along))

    @cached_property
    def parts(self) -> dict[Part, tuple[str, Loads]]:
        """By a name of its own, each part of a pattern load: its case, and its loads."""
        return {
            Part(f"{case} on {place}"): (case, part)
            for case, loads in self._patterned.items()
            for place, part in pattern_parts(self.supports, loads).items()
        }

    @property
    def has_one_way(self) -> bool:
        """Whether any bar or support acts in one sense only."""
        return bool(self.supports.one_way or self.frame.sense.any())

    @cached_property
    def faces(self) -> Faces:
        """What the supports, the loads and the joints do to the sections that deform."""
        return Faces(self)

    def factors(self, case: Case) -> dict[str | None, float]:
        """The factor on each case that `case` takes in. Settlements without a case act once."""
        if case is None:
            return dict.fromkeys([*self.loads, None], 1.0)
        if not isinstance(case, Mapping):
            names = case if isinstance(case, list | tuple) else [case]
            case = dict.fromkeys(map(str, names), 1.0)
        total: dict[str | None, float] = {}
        for name, factor in case.items():
            if name not in self.loads and name not in self.combinations:
                raise unknown("case", name, [*self.loads, *self.combinations])
            for term, weight in self.combinations.get(name, {name: 1.0}).items():
                total[term] = total.get(term, 0.0) + weight * finite(name, factor)
        return total | {None: 1.0}

    def scaled_and_held(self, case: Case, constant: Case) -> tuple[Factors, Factors]:
        """The loads that a factor scales, and those that act as they are.

        A displacement without a case is scaled only where all loads are.
        """
        held = {} if constant is None else self.factors(constant)
        held.pop(None, None)
        if case is not None and None in self.supports.settlements:
            held[None] = 1.0
        scaled = {name: factor for name, factor in self.factors(case).items() if name not in held}
        return scaled, held

    def breaks(self) -> tuple[Array, Array]:
        """The members and the xi, both (break,), at which a load of any case acts, starts or ends.

        Among them are the joints on spans, the diaphragms, and where a user's form changes quickly.
        """
        spans = self.frame.inner_joints
        others = (spans.line, spans.xi), self.frame.diaphragms, self.supports.forms.breaks
        members, xi = map(list, zip(*others, strict=True))
        for loads in self.loads.values():
            members.append(np.array([load.owner for load in loads.on_members], int))
            xi.append(np.array([load.xi for load in loads.on_members]))
            members += [np.repeat(load.members, 2) for load in loads.along_members]
            xi += [load.span.ravel() for load in loads.along_members]
            for load in loads.along_members:
                if load.projected and self.frame.lines.curvature[load.members].any():
                    arcs, kinks = self._edge_on(load)
                    members.append(arcs)
                    xi.append(kinks)
        return np.concatenate(members), np.concatenate(xi)

    def _edge_on(self, load: LineLoad) -> tuple[Array, Array]:
        """The members and the xi where arcs run along a projected load, which has a kink there."""
        lines = self.frame.lines
        arcs = load.members[lines.curvature[load.members].any(axis=1)]
        larger_end = np.abs(load.load[:, :3]).sum(axis=1).argmax()
        local_force = load.load[larger_end, :3] @ lines.axes[arcs]
        inward = np.cross(lines.curvature[arcs], [1, 0, 0])
        curvature = np.linalg.norm(inward, axis=1)
        inward_force = np.sum(inward * local_force, axis=1) / curvature
        # The tangent is along the force once it has turned by this, and again half a turn later.
        angle = np.arctan2(inward_force, local_force[:, 0]) % np.pi
        xi = (angle[:, None] + [0, np.pi]) / (curvature * lines.length[arcs])[:, None]
        arc, half_turn = np.nonzero(np.abs(xi - 0.5) < 0.5 - 1e-6)
        return arcs[arc], xi[arc, half_turn]

    def _read(self, load: Load, loads: Loads) -> None:
        """Add the records of one table to the `loads` of its case."""
        frame = self.frame
        if load.spin is not None:
            axis = np.divide(load.spin.axis, np.linalg.norm(load.spin.axis))
            axis *= np.sign(load.spin.speed) or 1
            loads.spins.append(Spin(axis, np.array(load.spin.through), load.spin.speed**2))
            return

        if load.area:
            self._check_plane(np.pad(load.pressure or _NOTHING, (0, 3)))
            loads.along_members += panel_loads(frame, load)
            return

        given = np.zeros(frame.fields.dof_count)
        given[:RIGID] = *(load.force or _NOTHING), *(load.moment or _NOTHING)
        is_plain = load.axes == "global" and not load.given("at", "offset", "bimoment", "member")
        if load.node and is_plain and not frame.deformable.any():  # as on all joints of a building
            self._check_plane(given)
            joints, levers = dict.fromkeys(map(frame.joint, load.node)), np.zeros((3, 3))
            loads.on_joint_nodes += [PointLoad(joint, 0, given, levers) for joint in joints]
            return
        if load.node:
            for offset in self.joint_nodes.rigid_offsets(load):
                loads.on_joint_nodes.append(self._on_joint(offset, given))
                if site := offset.site:
                    loads.sites.append(site)
                    loads.on_sections.append((site, site.local(loads.on_joint_nodes[-1].load)))
                if load.bimoment:
                    loads.on_joint_nodes.append(self._bimoment_on_joint(offset, load.bimoment))
            return

        members = frame.chosen(load.member) if load.member else range(len(frame.names))
        if load.position is not None:
            given[WARP] = load.bimoment or 0.0
            found = [
                self._on_member(load, member, position, given)
                for member in members
                for position in load.position
            ]
            loads.on_members += found
            loads.on_sections += [
                (Site(member, xi, frame.wall_point(member, load.at)), local[:RIGID])
                for member, xi, local, _ in found
                if frame.deformable[member]
            ]
        if load.given("line_force", "line_moment", "temperature", "lack_of_fit", "gravity"):
            loads.along_members.append(self._along(load, np.array(members, int)))
        if load.gravity is not None and not load.member:
            loads.on_joint_nodes += self._weights_of_masses(np.array(load.gravity))
            loads.along_members += [
                mass.weight(np.array(load.gravity)) for mass in self.supports.line_masses
            ]
            loads.on_sections += [
                (site, site.local(mass[:, :3] @ load.gravity))
                for site, mass in self.supports.masses_on_sections
            ]

    def _add_masses_of_loads(self, table: Mass) -> list[LineMass]:
        """Add those of the point loads to the supports' masses, and return those of the rest."""
        supports, gravity, along = self.supports, np.array(table.gravity), []
        for case, factor in self.factors(table.from_loads).items():
            if case is None or not factor:
                continue
            with located(f"case {case!r}"):
                if self.loads[case].forms:
                    raise InputError("a load of `forms` cannot become mass; give a mass form")
                loads, per_force = (
                    self._imposed.get(case, Loads()),
                    factor * gravity / (gravity @ gravity),
                )
                for node, _, mass in masses_of_points(self.frame, loads.on_joint_nodes, per_force):
                    supports.masses[self.joint_nodes.joint[node]] += mass
                supports.member_masses += masses_of_points(
                    self.frame, loads.on_members, per_force, local=True
                )
                along += [
                    LineMass.of_load(self.frame, load, per_force) for load in loads.along_members
                ]
        return [mass for mass in along if mass.load.load[:, :3].any()]

    def _on_joint(self, offset: RigidOffset, given: Array) -> PointLoad:
        """A load (dof,) that is `given` at a point and in its axes, moved to the joint."""
        self._check_plane(self.frame.fields.rotation(offset.axes) @ given)
        levers = outer(offset.axes @ given[:3], offset.arm)
        return PointLoad(offset.node, 0, offset.motion().T @ given, levers)

    def _bimoment_on_joint(self, offset: RigidOffset, bimoment: float) -> PointLoad:
        """On the one joint node there that warps."""
        warping = self.joint_nodes.warping_at(offset)
        if len(warping) != 1:
            raise InputError(_MANY_WARPINGS if warping else _NO_WARPING)
        load = np.eye(self.frame.fields.dof_count)[WARP] * bimoment
        return PointLoad(warping[0], 0, load, np.zeros((3, 3)))

    def _weights_of_masses(self, gravity: Array) -> list[PointLoad]:
        """One load for each joint that has a mass, under an acceleration (3,)."""
        masses, weights = self.supports.weighing, []
        for joint in np.flatnonzero(masses[:, 0, 0]).tolist():
            weight = masses[joint, :, :3]
            levers = outer(gravity, first_moment(weight))
            weights.append(PointLoad(joint, 0, weight @ gravity, levers))
        return weights

    def _on_member(self, load: Load, member: int, position: float, given: Array) -> PointLoad:
        """A load (dof,) that is `given` in the table's axes, moved to the member's axis."""
        frame, fields = self.frame, self.frame.fields
        if frame.truss[member]:
            raise InputError(
                f"{frame.label(member)} is a truss bar; load its nodes, or use releases"
            )
        if given[WARP] and not frame.warps[member]:
            raise InputError(_NO_WARPING)
        xi = frame.xi_at(member, position, "position")
        axes = frame.lines.at(np.array(member), np.array(xi))[0]
        local = given
        if load.axes != "local":
            local = fields.rotation(axes.T @ _given_axes(load)) @ given
        self._check_plane(fields.rotation(axes) @ local)
        arm = frame.arms(load.at, np.array([member]), np.array([xi]))[0]
        about_axis = fields.rigid_link(arm).T @ local
        if load.warps and load.at is not None:
            about_axis[WARP] += local[0] * frame.warping_at(member, xi, load.at)
        return PointLoad(member, xi, about_axis, outer(local[:3], arm))

    def _along(self, load: Load, members: Array) -> LineLoad:
        """What a table spreads along the `members`, in their axes or in global ones."""
        frame, fields = self.frame, self.frame.fields
        span = frame.span_of(members, load.span)
        bars = members[frame.truss[members]]
        if bars.size and (keys := load.given("span", "line_moment", "at")):
            raise InputError(f"{frame.label(bars[0])} is a truss bar, which takes no {keys[0]}")
        frame.arms(load.at, members, span[:, 0])  # refuses a point that a section lacks
        if load.warps and frame.tapered[members].any():
            raise InputError("along a taper, warps is not known; give the load at positions")
        if load.temperature:
            self._check_material(members, "expansion", "alpha")
        if load.gravity:
            self._check_material(members, "weight", "rho")

        nothing = _NOTHING, _NOTHING
        given = np.hstack([load.line_force or nothing, load.line_moment or nothing])
        per_length = given @ fields.rotation(_given_axes(load))[:RIGID, :RIGID].T
        gravity = np.array(load.gravity or _NOTHING)
        if frame.plane and len(members):
            axes = frame.end_axes[members[0], 0] if load.axes == "local" else np.eye(3)
            in_global = fields.rotation(axes)[:RIGID, :RIGID] @ per_length.sum(axis=0)
            self._check_plane(in_global + np.pad(gravity, (0, 3)))
        return LineLoad(
            members=members,
            span=span,
            load=per_length,
            local=load.axes == "local",
            projected=load.projected,
            at=load.at,
            temperature=_at_ends(load.temperature),
            lack_of_fit=load.lack_of_fit or 0.0,
            gravity=gravity,
            warps=bool(load.warps),
        )

    def _check_material(self, members: Array, coefficient: str, key: str) -> None:
        """Refuse members whose `Energy` lacks a `coefficient`, for want of a material's `key`."""
        frame = self.frame
        distinct = np.unique(frame.properties_index[members], return_index=True)[1]
        for member in members[distinct]:
            if np.isnan(getattr(frame.properties(member).middle, coefficient)).any():
                raise InputError(f"this load needs {key} in the material of {frame.label(member)}")

    def _check_plane(self, load: Array) -> None:
        """Doubt a load (dof,) in global axes that acts out of the model's plane."""
        plane = self.frame.plane
        if plane and np.abs(load[self.frame.out_of_plane]).max() > 1e-9 * np.abs(load).max():
            text = f"a load acts out of the plane {plane!r}; that part does nothing"
            self.doubts.append(Doubt("out-of-plane", "the loads", text))


def _at_ends(temperature: Temperature | None) -> Array:
    """(2, 3) uniform, dy and dz at both ends, each from one value or a pair."""
    given = (temperature.uniform, temperature.dy, temperature.dz) if temperature else _NOTHING
    return np.column_stack([np.broadcast_to(values, 2) for values in given])


def _given_axes(load: Load) -> Array:
    """(3, 3) the axes that a table spells out; the identity for "global" and "local"."""
    return np.eye(3) if isinstance(load.axes, str) else np.array(load.axes)


def first_moment(weight: Array) -> Array:
    """(..., 3) ∫ρ r, from the map (..., dof, 3) of gravity to load, whose moment is ∫ρ r × g."""
    return weight[..., [5, 3, 4], [1, 2, 0]]
