"""A scikit-fem mesh of lines in space."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mapping, Mesh, MeshLine1

from .. import _lazy
from .._typing import Array, FilePath
from ..arguments import finite_array
from ..errors import InputError
from .lines import Lines
from .mapping import AlongLines
from .proximity import near_lines

if TYPE_CHECKING:
    import meshio
    from matplotlib.axes import Axes

ON_LINE = 1e-6
"""A point lies on a line if it is nearer than this fraction of the longest one."""


@dataclass(repr=False)
class MeshFrame(MeshLine1):
    """Straight lines and circular arcs in space, for a `Basis` of a beam element.

    `up` and `through` go along when the mesh is moved, restricted, joined, refined or saved. Its
    facets are its nodes, and its boundary is the free ends.

    Parameters
    ----------
    doflocs
        (3, point) the global coordinates.
    t
        (2, line) the points at which each line starts and ends.
    sort_t
        Leave it False, so that the lines keep their directions.
    up
        (3,) or (3, line) the direction of local z at the start. By default it is global Z, or
        global X for a line that starts vertically.
    through
        (3, line) makes a line the circular arc through that point; a column of NaN leaves it
        straight. By default all are straight.

    Examples
    --------
    >>> import numpy as np
    >>> from skfem_beams import MeshFrame
    >>> ends, top = np.array([[-1.0, 0, 0], [1, 0, 0]]).T, np.array([[0.0, 1, 0]]).T
    >>> half_circle = MeshFrame(ends, np.array([[0], [1]]), through=top)
    >>> round(float(half_circle.refined(2).lines.length.sum()), 6)  # π R
    3.141593
    """

    doflocs: Array
    t: Array
    sort_t: bool = False
    up: ArrayLike | None = None
    through: ArrayLike | None = None

    def __post_init__(self) -> None:
        self.doflocs = finite_array("the points of a frame", self.doflocs, (3, None))
        if len(shape := np.shape(self.t)) != 2 or shape[0] != 2:
            raise InputError(f"the lines of a frame must be 2 × n numbers, not {shape}")
        super().__post_init__()
        if self.t.size and not 0 <= self.t.min() <= self.t.max() < self.doflocs.shape[1]:
            raise InputError("a line of the frame ends at a point that it does not have")
        if "skfem.visuals.matplotlib" in sys.modules:  # which would draw a frame as its x alone
            _lazy.meshes.register()

    @cached_property
    def lines(self) -> Lines:
        """The `start`, local `axes`, `curvature` and `length` of every line."""
        start, end = self.doflocs.T[self.t]
        up, through = self._by_line()
        return Lines.between(start, end, up.T, through.T, lambda line: f"line {line}")

    def translated(self, diffs: ArrayLike) -> MeshFrame:
        """Move the frame.

        Parameters
        ----------
        diffs
            (3,) the displacement.

        Returns
        -------
        MeshFrame
            A new mesh.
        """
        return self._moved(lambda mesh: MeshLine1.translated(mesh, diffs))

    def scaled(self, factors: ArrayLike) -> MeshFrame:
        """Scale the frame about the origin. Arcs stay circular, through their moved points.

        Parameters
        ----------
        factors
            One for all axes, or (3,).

        Returns
        -------
        MeshFrame
            A new mesh.
        """
        return self._moved(lambda mesh: MeshLine1.scaled(mesh, np.broadcast_to(factors, 3)))

    def mirrored(self, normal: ArrayLike, point: ArrayLike = (0, 0, 0)) -> MeshFrame:
        """Reflect the frame in a plane.

        Parameters
        ----------
        normal
            (3,) of the plane.
        point
            (3,) on the plane.

        Returns
        -------
        MeshFrame
            The image alone. Add it to the original to have both.
        """
        return self._moved(lambda mesh: MeshLine1.mirrored(mesh, normal, point))

    def morphed(self, *functions: Callable[[Array], Array] | None) -> MeshFrame:
        """Move each point by functions of its position.

        Parameters
        ----------
        *functions
            One for each axis in turn, from the points (3, point) to their new coordinate. None
            leaves a coordinate as it is.

        Returns
        -------
        MeshFrame
            A new mesh.
        """
        return self._moved(lambda mesh: MeshLine1.morphed(mesh, *functions))

    def restrict(
        self,
        elements: ArrayLike | Callable[[Array], Array],
        return_mapping: bool = False,
        **keys: Any,
    ) -> MeshFrame | tuple[MeshFrame, Array]:
        """Keep only some of the lines.

        Parameters
        ----------
        elements
            Their numbers, the name of a subdomain, or a test of their midpoints.
        return_mapping
            Whether to return the old number of each point too.
        **keys
            Passed on to `skfem.Mesh.restrict`.

        Returns
        -------
        MeshFrame or tuple
            A new mesh, and the numbers if they are asked for.
        """
        mesh, points = super().restrict(elements, return_mapping=True, **keys)
        up, through = self._by_line()[..., self.normalize_elements(elements)]
        mesh = replace(mesh, up=up, through=through)
        return (mesh, points) if return_mapping else mesh

    def __add__(self, other: MeshFrame) -> MeshFrame:
        joined = super().__add__(other)
        up, through = np.concatenate([self._by_line(), other._by_line()], axis=-1)
        return replace(joined, up=up, through=through)

    def to_dict(self) -> dict[str, object]:
        """The mesh as plain lists, which `from_dict` reads back.

        Returns
        -------
        dict
            That of any scikit-fem mesh, with `up` and `through`.
        """
        up, through = self._by_line().tolist()
        return super().to_dict() | {"up": up, "through": through}

    def save_npz(self, filename: FilePath) -> None:
        """Save the mesh in NumPy's format, for `load_npz`.

        Parameters
        ----------
        filename
            Of the file to write.
        """
        _lazy.frame_files.save_npz(self, Path(filename))

    @classmethod
    def load_npz(cls, filename: FilePath) -> MeshFrame:
        """Read what `save_npz` wrote.

        Parameters
        ----------
        filename
            Of the file.

        Returns
        -------
        MeshFrame
        """
        return _lazy.frame_files.load_npz(Path(filename))

    def to_meshio(
        self, point_data: dict[str, Array] | None = None, cell_data: dict[str, Any] | None = None
    ) -> meshio.Mesh:
        """The mesh as straight cells, with its arcs, `up` and names in their data.

        Parameters
        ----------
        point_data, cell_data
            Further arrays by name, as meshio takes them.

        Returns
        -------
        meshio.Mesh
        """
        return _lazy.frame_files.to_meshio(self, point_data or {}, cell_data or {})

    def save(
        self,
        filename: FilePath,
        point_data: dict[str, Array] | None = None,
        cell_data: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        """Write the mesh through meshio, for ParaView or for `MeshFrame.load`.

        Parameters
        ----------
        filename
            Its suffix chooses the format, such as ".vtu".
        point_data, cell_data
            As in `to_meshio`.
        **options
            For `meshio.write`.

        Raises
        ------
        InputError
            If the format would lose the arcs, `up` or the names.
        """
        _lazy.frame_files.save(self.to_meshio(point_data, cell_data), Path(filename), options)

    @classmethod
    def load(cls, filename: FilePath, out: list[Any] | None = None) -> MeshFrame:
        """Read a mesh of lines through meshio. A line of three nodes is an arc.

        Parameters
        ----------
        filename
            Of the file.
        out
            Names of attributes of the `meshio.Mesh`, such as "point_data". Each is replaced by its
            value.

        Returns
        -------
        MeshFrame
            With the file's groups of lines as subdomains, and those of nodes as boundaries.
        """
        return _lazy.frame_files.load(Path(filename), out or [])

    @classmethod
    def from_mesh(cls, mesh: Mesh, t: Array | None = None) -> MeshFrame:
        """Make a frame of a `MeshLine`, which then lies along X.

        Parameters
        ----------
        mesh
            With its names, if `t` is left out.
        t
            (2, line) other lines between the points of any mesh, such as some of its `facets`.

        Returns
        -------
        MeshFrame
        """
        points = np.pad(mesh.p, ((0, 3 - len(mesh.p)), (0, 0)))
        if t is not None:
            return cls(points, t).remove_unused_nodes()
        if isinstance(mesh, MeshFrame):
            return mesh.copy()
        if mesh.dim() != 1:
            raise InputError("give the lines t, such as mesh.facets[:, chosen] of a plane mesh")
        return cls(points, mesh.t, mesh.boundaries, mesh.subdomains)

    def draw(self, visuals: str = "matplotlib", **options: Any) -> Axes:
        """Draw the lines and their nodes.

        Parameters
        ----------
        visuals
            Only "matplotlib".
        **options
            `ax`, `color`, and `view=(azimuth, elevation)` in degrees.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return _lazy.meshes.draw(self, visuals, **options)

    def plot(self, x: Array, visuals: str = "matplotlib", **options: Any) -> Axes:
        """Draw values along the lines, or the frame as they displace it.

        Parameters
        ----------
        x
            (point,) values for a colour, (3, point) global displacements, or (7, point) local
            fields as `Basis.refinterp` gives them.
        visuals
            Only "matplotlib".
        **options
            Those of `draw`, and `scale` for the factor on displacements.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return _lazy.meshes.plot(self, x, visuals, **options)

    def params(self) -> Array:
        """(line,) the length of each."""
        return self.lines.length

    def param(self) -> float:
        """The length of the longest line."""
        return float(self.params().max())

    def orientation(self) -> Array:
        """(line,) ones: a line in space has no wrong way round."""
        return np.ones(self.nelements, np.int32)

    def is_valid(self, raise_: bool = False) -> bool:
        """Whether no two points coincide, and each is on a line.

        Parameters
        ----------
        raise_
            Whether to raise an `InputError` in place of returning False.

        Returns
        -------
        bool
        """
        count = self.p.shape[1]
        valid = np.unique(self.p, axis=1).shape[1] == count == len(np.unique(self.t))
        if raise_ and not valid:
            raise InputError("the frame has a point twice, or a point on no line")
        return valid

    def smoothed(self, fixed_nodes: Array | None = None) -> NoReturn:
        """Refused, whatever the `fixed_nodes`."""
        raise InputError("smoothing would round the corners of a frame; use morphed or refined")

    @classmethod
    def init_tensor(cls, p: ArrayLike) -> MeshFrame:
        """A straight beam along X, with nodes at the coordinates `p`."""
        return cls.from_mesh(MeshLine1.init_tensor(p))

    @classmethod
    def init_refdom(cls) -> MeshFrame:
        """One line along X, from 0 to 1."""
        return cls.from_mesh(MeshLine1())

    def __mul__(self, other: object) -> NoReturn:
        raise InputError("a frame has no tensor product; `to_meshio(solid=True)` sweeps a result")

    def __matmul__(self, other: object) -> NoReturn:
        raise InputError("join two frames with +, and a frame to a plate or a solid with `tie`")

    def element_finder(self, mapping: Mapping | None = None) -> Callable[..., Array]:
        """A function that finds the line on which a point lies, as `Basis.probes` needs.

        Parameters
        ----------
        mapping
            Not used: a frame has only one.

        Returns
        -------
        callable
            From x, y and z, each (point,), to the lines (point,). It raises `InputError` for a
            point that lies on none.
        """
        reach = np.full(self.nelements, ON_LINE * self.param())

        def finder(*coordinates: Array) -> Array:
            if len(coordinates) != 3:
                raise InputError("a point of a frame has three coordinates")
            points = np.array(coordinates, float).T
            near = near_lines(points, self.lines, reach)
            nearest_first = np.argsort(near.gap, kind="stable")
            found, first = np.unique(near.point[nearest_first], return_index=True)
            if len(found) < len(points):
                raise InputError("a point lies on no line of the frame")
            return near.line[nearest_first[first]]

        return finder

    def _by_line(self) -> Array:
        """`up` and `through` as (2, 3, line), with NaN where they are not given."""

        def for_each_line(given: ArrayLike | None) -> Array:
            vectors = np.array(np.nan if given is None else given, float)
            return np.broadcast_to(vectors.T, (self.nelements, 3)).T

        return np.array([for_each_line(self.up), for_each_line(self.through)])

    def _moved(self, move: Callable[[MeshFrame], Mesh]) -> MeshFrame:
        """Let scikit-fem `move` the points, with `through` and `up` as further points.

        `up` goes along as a short step to either side of each line's start.
        """
        up, through = self._by_line()
        start = self.doflocs[:, self.t[0]]
        step = 1e-4 * self.lines.length * up / np.linalg.norm(up, axis=0)
        further = np.hstack([through, start + step, start - step])
        missing = np.isnan(further)
        further = np.where(missing, np.tile(start, 3), further)  # a mesh takes no NaN

        moved = move(replace(self, doflocs=np.hstack([self.doflocs, further]))).doflocs
        points, further = np.hsplit(moved, [self.doflocs.shape[1]])
        through, ahead, behind = np.hsplit(np.where(missing, np.nan, further), 3)
        return replace(self, doflocs=points, up=ahead - behind, through=through)

    def _mapping(self) -> Mapping:
        return self._along_lines

    @cached_property
    def _along_lines(self) -> Mapping:
        return AlongLines(self, self.lines)

    def _uniform(self) -> MeshFrame:
        return self._adaptive(np.arange(self.nelements))

    def _adaptive(self, marked: ArrayLike) -> MeshFrame:
        """The `marked` lines cut in two, an arc into two arcs. Their second halves come last."""
        count, lines = self.nelements, self.lines
        marked = np.unique(np.arange(count)[self.normalize_elements(np.asarray(marked))])
        middle = self.doflocs.shape[1] + np.arange(len(marked))
        t = np.hstack([self.t, [middle, self.t[1, marked]]])
        t[1, marked] = middle

        parent = np.append(np.arange(count), marked)
        xi = np.tile([0.0, 1.0], (len(parent), 1))
        xi[marked, 1] = xi[count:, 0] = 0.5
        up = lines.at(parent, xi[:, 0])[0][..., 2]
        through = lines.at(parent, xi.mean(axis=1))[1]
        is_arc = lines.curvature[parent].any(axis=1, keepdims=True)
        subdomains = {
            name: np.flatnonzero(np.isin(parent, elements))
            for name, elements in (self.subdomains or {}).items()
        }
        # Facets are the nodes in their order, so the new ones come last.
        boundaries = {name: np.asarray(facets) for name, facets in (self.boundaries or {}).items()}
        return MeshFrame(
            doflocs=np.hstack([self.doflocs, lines.at(marked, np.array(0.5))[1].T]),
            t=t,
            _boundaries=boundaries or None,
            _subdomains=subdomains or None,
            up=None if np.isnan(self._by_line()).all() else up.T,
            through=np.where(is_arc, through, np.nan).T,
        )


def lines_of(mesh: Mesh) -> Lines:
    """The lines of a MeshFrame, or of a MeshLine, whose local axes are the global ones."""
    if isinstance(mesh, MeshFrame):
        return mesh.lines
    if mesh.doflocs.shape[0] != 1:
        raise InputError("a beam element needs a MeshLine or a MeshFrame")
    start, end = mesh.doflocs[0, mesh.t]
    if (start == end).any():
        raise InputError(f"element {(start == end).argmax()} of the mesh has no length")
    axes = np.broadcast_to(np.eye(3), (len(start), 3, 3))
    return Lines(np.outer(start, [1, 0, 0]), axes, np.zeros((len(start), 3)), end - start)


def mesh_of(lines: Lines, t: Array) -> MeshFrame:
    """The mesh that has these very `lines`, twist included, between nodes `t` (2, line)."""
    _, (start, middle, end) = lines.at(np.arange(len(lines.length)), np.array([[0], [0.5], [1]]))
    points = np.zeros((t.max() + 1, 3))
    points[t[1]], points[t[0]] = end, start
    through = np.where(lines.curvature.any(axis=1, keepdims=True), middle, np.nan)
    mesh = MeshFrame(points.T.copy(), t, up=lines.axes[..., 2].T, through=through.T)
    mesh.lines = lines
    return mesh
