"""Any displacement, reaction or member force as a linear function of a system's state."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ...arguments import finite
from ...assembly.system import System
from ...errors import InputError
from ...fields import RATES, REACTIONS
from ...model import Model
from ...solvers.linear import Solver
from ...structure.frame import Frame
from ...words import check_keys, unknown
from .base import ByName

FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "B")
KINDS = ("displacements", "velocities", "accelerations", "forces")


class Probe(NamedTuple):
    """The quantity is load · state − gap · residual, where the residual is K state − forces.

    For a displacement, `load` is its unit load. For a force, `gap` is Müller-Breslau's.
    """

    load: Array
    """(state,)."""
    gap: Array
    """(state,)."""

    def adjoint(self, solver: Solver) -> Array:
        """(state,) the one whose work with any forces is the quantity (Maxwell and Betti)."""
        return solver.solve(self.load, self.gap)


@dataclass(frozen=True)
class Quantity:
    """At a node in global axes, less the same at `relative_to`; or along a member in its axes."""

    name: str
    """Of a DOF, a reaction or a member force."""
    label: str
    """As results list it, such as "B.uz" or "beam@3.My"."""
    joint: int | None = None
    """None for a quantity along a member."""
    relative_to: int | None = None
    """Another joint."""
    member: int = -1
    """−1 for a quantity at a node."""
    xi: float = 0.0
    """The xi along that member."""

    @classmethod
    def read(cls, frame: Frame, keys: Mapping[str, Any], *, rates: bool = False) -> "Quantity":
        """From the user's table, which is checked here. It may name one of the `rates`, or not."""
        fields = frame.fields
        if keys.get("quantity") in RATES and not rates:
            raise InputError("only harmonic and transient record velocities and accelerations")
        keys = {key: value for key, value in keys.items() if value is not None}
        if ("node" in keys) == ("member" in keys):
            raise InputError("a quantity needs either a node, or a member and its x")
        at_node = "node" in keys
        check_keys(
            keys,
            ("node", "relative_to", "quantity") if at_node else ("member", "x", "quantity"),
            ["quantity"],
        )
        if (name := keys["quantity"]) not in (
            known := (*fields.dofs, *(fields.reactions if at_node else FORCES), *RATES * rates)
        ):
            raise unknown("quantity", name, known)
        if not at_node:
            member = ByName("member", frame.numbers, int)[keys["member"]]
            x = finite("x", keys.get("x", 0 if frame.truss[member] else None))
            if frame.truss[member] and (x or name != "N"):
                raise InputError("a truss bar has only the quantity N, and takes no x")
            return cls(
                name,
                f"{keys['member']}@{x:g}.{name}",
                member=member,
                xi=frame.xi_at(member, x, "x"),
            )
        node, other = str(keys["node"]), keys.get("relative_to")
        if other is None:
            return cls(name, f"{node}.{name}", frame.joint(node))
        if name in fields.reactions:
            raise InputError("only a displacement or a rotation can be relative")
        return cls(name, f"{node}-{other}.{name}", frame.joint(node), frame.joint(str(other)))

    @property
    def is_force(self) -> bool:
        """Whether it is a reaction or a member force, and not a motion."""
        return self.name in (*FORCES, *REACTIONS)

    @property
    def order(self) -> int:
        """1 for a velocity, 2 for an acceleration, and otherwise 0. Its probe is its motion's."""
        return RATES.index(self.name) // 3 + 1 if self.name in RATES else 0

    def probe(self, system: System, *, idle: bool = False) -> Probe:
        """Its form on a system. A motion that nothing feels is an error, unless `idle`."""
        if self.is_force:
            return self._force(system) if self.joint is None else self._reaction(system)
        node: Array | int | None = self.joint
        if node is None:
            mesh_node = system.mesh.node_at(np.array(self.member), np.array(self.xi))
            node = system.node_number(mesh_node)
        dof = RATES.index(self.name) % 3 if self.order else system.fields.dofs.index(self.name)
        load, gap = np.zeros((2, system.size))
        load[system.node_rows[node, dof]] = 1
        if self.relative_to is not None:
            load[system.node_rows[self.relative_to, dof]] -= 1

        unfelt = system.supports.idle
        idle_work = np.sum(load[system.node_rows[unfelt.node]] * unfelt.row, axis=1)
        if not idle and np.abs(idle_work).max(initial=0) > 1e-9:
            raise InputError(f"no member or support feels {self.label}")
        return Probe(load, gap)

    def _reaction(self, system: System) -> Probe:
        """A spring's comes from its stretch, and a hold's by a unit settlement."""
        joint, rows = system.reaction_rows
        weights = (joint == self.joint) * rows[:, system.fields.reactions.index(self.name)]
        of_supports = weights[: len(system.supports.constraints.node)]
        if not (of_supports.any() or (weights.any() and self.joint in system.supports.joints)):
            raise InputError(f"no support gives the reaction {self.label}")
        springs = np.where(system.held, 0, system.constraints.stiffness) * weights
        settled = system.dofs.connectivity @ (system.elimination.inverse @ weights[system.held])
        return Probe(-system.constraint_motion.T @ springs, -settled)

    def _force(self, system: System) -> Probe:
        """From the forces on the end of the element after the point, or at x = L before it."""
        fields, frame = system.fields, system.frame
        if self.name == "B" and not frame.warps[self.member]:
            raise InputError(f"{frame.label(self.member)} has no restrained warping, and so no B")

        # The weights (end, dof) that make this resultant of the forces on an element's ends.
        energy = frame.properties(self.member).energy(np.array(self.xi))
        offsets = -np.array([energy.centroid, energy.shear_centre]) * ~frame.about_axis[self.member]
        from_axis = fields.centring(*offsets)[list(fields.rates), FORCES.index(self.name)]
        end = int(self.xi == 1)
        weights = np.zeros((2, fields.dof_count))
        weights[end] = -from_axis if end else from_axis

        element = system.mesh.element(np.array(self.member), np.array(self.xi))
        group = next(group for group in system.groups if element in group.elements)
        index = np.searchsorted(group.elements, element)
        rows, segment, size = group.rows[index], group.unique_index[index], group.shapes.nodal_size
        nodal = group.shapes.nodal[segment] @ weights.ravel()
        gap = np.zeros(system.size)
        gap[rows[:size]] = nodal
        if group.restraint is not None:
            gap[rows[size:]] = group.restraint.following[segment] @ nodal
        if system.supports.forms.acts_on_strains(self.member):
            raise InputError(
                f"a form or a shear panel on {frame.label(self.member)} acts on derivatives, so "
                "only statics gives its member forces; ask for displacements or reactions"
            )
        return Probe(0 * gap, gap)


def read_quantities(
    model: Model, name: str, entries: object, *, rates: bool = False
) -> list[Quantity]:
    """From tables in which `quantity` may also be a list."""
    if (
        not isinstance(entries, list | tuple)
        or not entries
        or not all(isinstance(entry, Mapping) for entry in entries)
    ):
        raise InputError(f'{name} must be a list of tables such as {{node = "B", quantity = "uz"}}')

    def each(keys: Mapping[str, Any]) -> Iterator[Quantity]:
        names = keys.get("quantity")
        for quantity in names if isinstance(names, list | tuple) else [names]:
            yield Quantity.read(model.frame, {**keys, "quantity": quantity}, rates=rates)

    return [quantity for keys in entries for quantity in each(keys)]


def kinds_of(labels: Iterable[str]) -> list[str]:
    """Which of `KINDS` there are among the labels of some quantities."""
    found = {kind_of(label.rpartition(".")[2]) for label in labels}
    return [kind for kind in KINDS if kind in found]


def kind_of(name: str) -> str:
    """The one of `KINDS` that a quantity is."""
    if name in RATES:
        return KINDS[RATES.index(name) // 3 + 1]
    return KINDS[-1 if name in (*FORCES, *REACTIONS) else 0]


def cut_for(model: Model, quantities: Sequence[Quantity]) -> Model:
    """The model with a mesh node at each quantity that lies along a member."""
    on_members = [quantity for quantity in quantities if quantity.joint is None]
    return model.with_stations([(quantity.member, quantity.xi) for quantity in on_members])
