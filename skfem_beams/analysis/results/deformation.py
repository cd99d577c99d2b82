"""What a static result and a mode have in common: a deformed frame."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import numpy.typing as npt

from ... import _lazy
from ..._typing import Array
from ...arguments import finite_array
from ...assembly.system import System
from ...records import Listing
from .base import ByName, Record, Tabular
from .member_fields import Field, Peaks, Stations
from .strain_energy import Strained, by_action, spring_work

if TYPE_CHECKING:
    import meshio
    import pyvista
    from matplotlib.figure import Figure


class Deformation(Tabular, ABC):
    """A deformed frame, with its displacements, its strain energy and its pictures."""

    system: System
    """The mesh that it was solved on."""
    state: Array
    """(state,) the generalised coordinates of that system."""
    to_scale: ClassVar[bool] = False
    """Whether it is drawn as it is, and not magnified."""

    @property
    @abstractmethod
    def motion(self) -> Field:
        """The DOFs of the axis along the members, in local axes."""

    @cached_property
    def displacements(self) -> ByName[Record]:
        """For each node: ux, uy, uz, rx, ry, rz in global axes, and warp.

        Rotations are in radians, and warp is in radians per length.
        """
        system = self.system
        motions = self.state[system.node_rows] + 0.0  # adding zero makes 0.0 of −0.0

        def of_joint(joint: int) -> Record:
            return Record(system.fields.dofs, motions[joint].tolist())

        return ByName("node", system.frame.joints, of_joint)

    @cached_property
    def members(self) -> ByName[Record]:
        """For each member: the stations `x`, and each quantity at them, in local axes."""
        return Listing("member", self.system.frame.numbers, self._listed)

    def _listed(self) -> tuple[Record, Array]:
        """The quantities at the stations of all members, and the member of each station."""
        return self.along(*self._stations), self._stations.member

    @cached_property
    def energy(self) -> Record:
        """The strain energy: its `total`, that of `springs`, and for `members` by action."""
        strained = self._strained()
        table = strained.work(self.system, strained) / 2
        springs = spring_work(self.system, self.state, self.state) / 2
        return Record(
            ("total", "springs", "members"),
            (float(table.sum() + springs), springs, by_action(self.system, table)),
        )

    def _strained(self) -> Strained:
        return Strained.of(self.system, self.state)

    def at(self, member: str, x: npt.ArrayLike) -> Record:
        """The quantities of `members` anywhere along a member; at a point load, just after it.

        Parameters
        ----------
        member
            Its name.
        x
            A length from its start, or an array of them.

        Returns
        -------
        Record
            `x` and each quantity, in local axes: numbers, or arrays of the shape of `x`.

        Raises
        ------
        InputError
            If there is no such member, or `x` is not on it.

        Examples
        --------
        >>> import skfem_beams as sb
        >>> material = sb.Material(E=100, nu=0.3)
        >>> section = sb.Section.from_constants(A=2, Iy=1, Iz=1, J=1, material=material)
        >>> model = sb.Model(
        ...     nodes={"A": [0, 0, 0], "B": [4, 0, 0]},
        ...     members=[{"name": "bar", "nodes": ["A", "B"], "section": section}],
        ...     supports=[{"node": "A", "hold": "clamped"}],
        ...     loads=[{"node": "B", "force": [10, 0, 0]}],
        ... )
        >>> round(sb.static(model).at("bar", 3).ux, 9)  # F x / EA
        0.15
        """
        frame = self.system.frame
        number = ByName("member", frame.numbers, int)[member]
        lengths = finite_array("x", np.ravel(x), (None,))
        xi = np.array([frame.xi_at(number, length, "x") for length in lengths])
        found = self.along(number, xi.reshape(np.shape(x)))
        return found if np.ndim(x) else Record(found, map(float, found.values()))

    def along(self, member: Array | int, shares: Array, before: Array | bool = False) -> Record:
        """The quantities of `members` at any points of any members, all at once.

        Parameters
        ----------
        member
            The number of a member in the model's list, or an array of them.
        shares
            Positions from 0 at a member's start to 1 at its end. They broadcast with `member`.
        before
            Whether a value at a jump is the one just before it. By default it is the one after.

        Returns
        -------
        Record
            `x` and each quantity, in local axes, as arrays of the broadcast shape.
        """
        x = shares * self.system.frame.lines.length[member]
        motion = self.motion.at(member, shares, before)
        return Record(("x", *self.system.fields.dofs), (x, *np.moveaxis(motion, -1, 0)))

    def carried(self, rotation: Array, arm: Array, warping: Array) -> Array:
        """How far a point of the section moves, beyond the displacement of the axis.

        Parameters
        ----------
        rotation
            (..., 3) of the section, in radians. All vectors are in local axes.
        arm
            (..., 3) from the axis to the point.
        warping
            (..., 3) the displacement of the point by warping.

        Returns
        -------
        numpy.ndarray
            (..., 3).
        """
        return np.cross(rotation, arm) + warping

    def stations(self, member: int) -> tuple[Array, Array]:
        """Where `members` lists a member: at even steps, at its loads and at its extremes.

        Parameters
        ----------
        member
            Its number in the model's list.

        Returns
        -------
        shares : numpy.ndarray
            (station,) positions that rise from 0 to 1. That of a jump comes twice.
        before : numpy.ndarray
            (station,) whether each lies just before a jump.
        """
        here = self._stations.of(member)
        return self._stations.xi[here], self._stations.before[here]

    @cached_property
    def _stations(self) -> Stations:
        return Stations.listing(len(self.system.frame.names), {}, self._points_of_motion())

    def _points_of_motion(self) -> Peaks:
        """Where loads act, and where a displacement or a rotation has its extreme."""
        coarse = self.system.coarse
        units = self.system.fields.dof_scales(self.system.frame.radii.max())
        noise = 1e-9 * np.abs(self.motion.series * units).max()
        at_loads = coarse.node_member, coarse.node_xi
        return Peaks.joined(at_loads, self.motion.extremes(np.diag(units), noise))

    def to_meshio(self, solid: bool = False, scale: float | None = None) -> "meshio.Mesh":
        """The deformed frame as a mesh, to write in any format that meshio knows.

        Parameters
        ----------
        solid
            Whether to sweep the sections along the members. By default there are only the axes.
        scale
            The points are moved by this times their displacement. By default the axes are not
            moved, and the solid by enough to be seen.

        Returns
        -------
        meshio.Mesh
            With the fields as point data.
        """
        return _lazy.grids.frame_grid(self, solid, scale)

    def to_pyvista(
        self, solid: bool = False, scale: float | None = None
    ) -> "pyvista.UnstructuredGrid":
        """The mesh of `to_meshio`, for PyVista.

        Parameters
        ----------
        solid, scale
            As in `to_meshio`.

        Returns
        -------
        pyvista.UnstructuredGrid
            With the fields as point data.
        """
        return _lazy.scene.to_pyvista(self.to_meshio(solid, scale))

    def plot(self, show: str = "shape", **options: Any) -> "Figure":
        """Draw it with matplotlib.

        Parameters
        ----------
        show
            The deformed "shape" of the axes, or the swept "solid". A static result also has the
            diagram of each member force, such as "My".
        **options
            `scale` is the factor on the displacements, which is chosen for you by default. The
            rest go to the canvas.

        Returns
        -------
        matplotlib.figure.Figure
            The picture.
        """
        return _lazy.frames.plot_deformation(self, show, **options)
