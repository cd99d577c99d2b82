"""Influence lines by the theorems of Betti and Müller-Breslau: one solution a line.

See Guerra Fontana, sections 9.8 and 9.18.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _lazy
from ..._typing import Array
from ...arguments import finite, finite_array
from ...assembly.system import System
from ...errors import InputError
from ...model import Model
from ...numerics import frozen, gauss_rule
from ...schema.analyses import At, ForceVector, MomentVector, Path, QuantityName, Train
from ...schema.types import Length, MemberName, NodeName
from ..lane import Lane
from ..refinement import refine
from ..registry import analysis
from ..results.base import Record, Result
from ..results.member_fields import Field
from ..results.modes import Mode
from ..results.quantities import Quantity, cut_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Extreme(NamedTuple):
    """A value under a train, where its front then is, and its `way` along the lane: 1 or −1."""

    value: float
    front: float
    way: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InfluenceResult(Result):
    """One quantity against the position of a load, which is a length along its path."""

    type = "influence"
    keys = ("label", "positions", "values", "envelope")
    rows: ClassVar = {"": ("positions", "values")}

    label: str
    """Of the quantity, such as "B.uz" or "beam@2.5.My"."""
    route: Lane
    """The members that the load travels along, with the load and its train."""
    shape: Mode
    """The deformed frame whose displacements are the line."""
    jumps: Array
    """(jump,) the positions at which the line may jump."""

    @property
    def positions(self) -> Array:
        """(station,) ascending lengths along the path, with both sides of a jump."""
        positions, _ = self._stations
        return positions

    @property
    def values(self) -> Array:
        """(station,) the quantity, in its unit, with one load at each of the `positions`."""
        return _line(self.route, self.shape.motion, *self._stations)

    def at(self, positions: ArrayLike) -> Array:
        """The quantity with one load at any position.

        Parameters
        ----------
        positions
            (...) lengths along the path. At a jump, the load is just after it.

        Returns
        -------
        numpy.ndarray
            (...) the quantity; zero where the load is off the path.
        """
        checked = finite_array("positions", positions, (None,) * np.ndim(positions))
        return _line(self.route, self.shape.motion, checked)

    def integral(self, start: float, end: float) -> float:
        """The quantity under the load spread evenly, per length, between two positions.

        Parameters
        ----------
        start, end
            Lengths along the path, the lesser first.

        Returns
        -------
        float
            The area under the line.
        """
        mesh, rule = self.shape.motion.mesh, gauss_rule(16)
        # The line is smooth only between mesh nodes.
        nodes = self.route.position(mesh.node_member, mesh.node_xi)
        limits = [finite("start", start), finite("end", end)]
        if end < start:
            raise InputError(f"start must be the lesser position, but {start:g} is above {end:g}")
        edges = np.unique(np.append(nodes, limits).clip(start, end))
        widths = np.diff(edges)
        points = edges[:-1, None] + np.outer(widths, rule.points)
        return float(widths @ self.at(points) @ rule.weights)

    @cached_property
    def envelope(self) -> Record:
        """The extremes of the quantity as the train passes either way.

        It has `min`, the position `min_at` of the train's front, and `min_backwards` if the train
        then runs against the path; and the same three for `max`.
        """
        found: dict[str, object] = {}
        for name, sign in (("min", -1), ("max", 1)):
            # Where the two ways agree to rounding, forwards wins.
            extreme = max(
                (self._extreme(sign, way) for way in (1, -1)),
                key=lambda rival: sign * rival.value + 1e-12 * abs(rival.value) * rival.way,
            )
            found[name] = extreme.value
            found[f"{name}_at"] = extreme.front
            found[f"{name}_backwards"] = extreme.way < 0 and len(self.route.train) > 1
        return Record(found, found.values())

    @property
    def curves(self) -> list[str]:
        """The one picture that `plot` draws."""
        return ["line"]

    def plot(self, show: str = "line", **options: Any) -> "Figure":
        """Draw the influence line.

        Parameters
        ----------
        show
            Has no effect, since there is one picture.
        **options
            `ax`, the matplotlib axes to draw in; by default new ones.

        Returns
        -------
        matplotlib.figure.Figure
            The quantity against the position of the load.
        """
        return _lazy.curves.plot_influence(self, **options)

    @cached_property
    def _stations(self) -> tuple[Array, Array]:
        """(station,) the positions, and which of them lie just before a jump."""
        lane = self.route
        member_count = len(lane.members)
        regular = _positions(lane, np.linspace(0, member_count, max(100, 10 * member_count) + 1))
        jumps = self.jumps[(self.jumps > 0) & (self.jumps < lane.length)]
        to_nearest_jump = np.abs(regular[:, None] - jumps).min(axis=1, initial=np.inf)
        positions = np.concatenate([jumps, jumps, regular[to_nearest_jump > 1e-8 * lane.length]])
        order = np.argsort(positions, kind="stable")
        return frozen(positions[order]), order < len(jumps)

    def _extreme(self, sign: int, way: int) -> _Extreme:
        """The greatest (`sign` 1) or least (−1) value as the train passes one `way`."""
        distances, factors = self.route.train.T
        behind = way * distances

        def effect(fronts: Array, before: bool) -> Array:
            of_axles = _line(self.route, self.shape.motion, fronts[:, None] - behind, before)
            return sign * of_axles @ factors

        # The extreme has an axle on a station, or lies smoothly between two such fronts.
        fronts = np.unique(self.positions[:, None] + behind)
        best = (-np.inf, 0.0)
        for _ in range(7):  # each pass narrows the search tenfold
            values = np.maximum(effect(fronts, False), effect(fronts, True))
            peak = int(values.argmax())
            best = max(best, (values[peak], fronts[peak]))
            low, high = fronts[max(peak - 1, 0)], fronts[min(peak + 1, len(fronts) - 1)]
            fronts = np.linspace(low, high, 21)
        value, front = best
        return _Extreme(float(sign * value + 0.0), float(front), way)


@analysis
def influence(
    model: Model,
    *,
    quantity: QuantityName,
    node: NodeName | None = None,
    relative_to: NodeName | None = None,
    member: MemberName | None = None,
    x: Length | None = None,
    path: Path | None = None,
    force: ForceVector | None = None,
    moment: MomentVector | None = None,
    at: At | None = None,
    train: Train | None = None,
) -> InfluenceResult:
    """One quantity as a load moves along members, by Müller-Breslau's principle.

    Parameters
    ----------
    model
        The structure. Its loads play no part.
    quantity
        A DOF; at a node also a reaction, and on a member also a member force.
    node
        Where the quantity is.
    relative_to
        A node whose motion is subtracted.
    member
        In place of `node`.
    x
        The length from that member's start.
    path
        The members that the load travels along, in order; default all.
    force
        In global axes. The default is a unit force downwards, unless `moment` is given.
    moment
        In global axes.
    at
        The point of the section on which the load runs.
    train
        For each axle, its distance behind the front and its factor on the load.

    Returns
    -------
    InfluenceResult
        With the extremes under the train.

    Raises
    ------
    InputError
        If the structure has no such quantity, or the members of the path are not joined in order.
    MechanismError
        If a part of the structure can move without straining.

    Examples
    --------
    The moment in the middle of a simple span of length 8:

    >>> import skfem_beams as sb
    >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=100, Iy=1, Iz=1, J=1)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [8, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    ... )
    >>> line = sb.influence(model, quantity="My", member="beam", x=4)
    >>> round(line.envelope.min, 6)  # −L / 4, with the load in the middle
    -2.0
    >>> round(line.integral(0, 8), 6)  # −L² / 8, under a uniform load
    -8.0
    """
    keys = {
        "quantity": quantity,
        "node": node,
        "relative_to": relative_to,
        "member": member,
        "x": x,
    }
    subject = Quantity.read(model.frame, keys)
    lane = Lane(model.frame, path, force, moment, at, train)
    jumps = lane.position(np.array([subject.member]), np.array([subject.xi]))
    samples = np.append(jumps, _positions(lane, np.arange(0, len(lane.members), 0.125)))

    def solve(system: System) -> Mode:
        state = subject.probe(system).adjoint(system.sound_solver())
        return Mode(system, state, f"influence on {subject.label}")

    def change(coarse: Mode, fine: Mode) -> float:
        old, new = _line(lane, coarse.motion, samples), _line(lane, fine.motion, samples)
        floor = 1e-6 * np.abs(fine.motion.series).max() * np.abs(lane.load).max()
        return float(np.abs(old - new).max() / (np.abs(new).max() + floor or 1))

    shape, common = refine(cut_for(model, [subject]), "influence", solve, change, exact=True)
    return InfluenceResult(
        **common, case=None, label=subject.label, route=lane, shape=shape, jumps=jumps
    )


def _positions(lane: Lane, members_passed: Array) -> Array:
    """Lengths along a lane, from counts of its members: 1.5 is the middle of the second."""
    return np.interp(members_passed, np.arange(len(lane.starts)), lane.starts)


def _line(lane: Lane, motion: Field, positions: Array, before: Array | bool = False) -> Array:
    """(...) the work that the lane's load does on a `motion`, at each of the `positions` (...)."""
    member, xi, side, loads = lane.locate(positions, before)
    return np.sum(motion.at(member, xi, side) * loads, axis=-1)
