"""A prismatic member as 20-node bricks (C3D20R), solved by CalculiX on one thread.

Nothing here uses skfem-beams, but axes and words are those of its model files: x runs along the
member, a section is drawn in (y, z), and six components are in the order ux uy uz rx ry rz.
The program `ccx` must be on the path.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Point = tuple[float, float]
Term = tuple[int, int, float]
"""Of an equation: the node, its direction from 0, and the coefficient."""

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
FORK = ("uy", "uz", "rx")
CLAMPED = (*FORK, "ux", "plane")
_NODES = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]])
_SAMPLES = 60  # each way in a cell, to find the material round a point


class Material(NamedTuple):
    """An isotropic material, or a ply."""

    elastic: tuple[float, ...]
    """E and nu; or E1 E2 E3 nu12 nu13 nu23 G12 G13 G23."""
    density: float
    ply_angle: float = 0.0
    """In degrees, about the ply's normal."""
    plane_angle: float = 0.0
    """In degrees about x, from y to the ply's plane."""

    def cards(self, name: str) -> Iterator[str]:
        """The lines that give it to the elements of the set `name`."""
        ply, plane = np.radians([self.ply_angle, self.plane_angle])
        x, across = np.eye(3)[0], np.array([0, np.cos(plane), np.sin(plane)])
        fibre = np.cos(ply) * x + np.sin(ply) * across
        yield f"*MATERIAL, NAME={name}"
        if len(self.elastic) == 2:
            yield from ("*ELASTIC", _line(self.elastic))
            turned = ""
        else:
            yield "*ELASTIC, TYPE=ENGINEERING CONSTANTS"
            yield from (_line(self.elastic[:8]), _line([self.elastic[8], 0]))
            turned = f", ORIENTATION={name}"
        yield from ("*DENSITY", _line([self.density]))
        if turned:
            yield f"*ORIENTATION, NAME={name}"
            yield _line([*fibre, *(np.cos(ply) * across - np.sin(ply) * x)])
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}{turned}"


class Section:
    """A mesh of eight-node quadrilaterals.

    Parameters
    ----------
    patches
        Each is a right-handed (2m + 1, 2n + 1, 2) grid of points for m × n cells, and its
        material. Patches are joined where their points coincide.
    """

    def __init__(self, patches: Iterable[tuple[Array, Material]]) -> None:
        cells, self.materials = [], []
        for grid, material in patches:
            for i, j in np.ndindex(grid.shape[0] // 2, grid.shape[1] // 2):
                cells.append(grid[2 * i + 1 + _NODES[:, 0], 2 * j + 1 + _NODES[:, 1]])
                self.materials.append(material)
        points = np.concatenate(cells)
        keys = np.round(points / np.ptp(points) * np.pi * 1e7).astype(int)
        _, first, number = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.points, self.cells = points[first], number.reshape(-1, 8)
        self.corners = np.unique(self.cells[:, :4])
        _, _, places, areas = self._sampled(*np.polynomial.legendre.leggauss(3))
        self.centroid = np.einsum("cq,cqi->i", areas, places) / areas.sum()

    def spread(self, at: Point | None = None, reach: float = np.inf) -> tuple[Array, Array]:
        """Spread unit forces and moments over the material, as a rigid motion would.

        The same weights give the rigid motion that fits a displacement best, by area.

        Parameters
        ----------
        at
            The point at which they act; by default the centroid of the area.
        reach
            The radius round that point which takes them.

        Returns
        -------
        quadratic, linear : ndarray
            (point, 3, 6) their work on the eight functions of a cell, and on the four.
        """
        rule = np.polynomial.legendre.leggauss(3 if np.isinf(reach) else _SAMPLES)
        *functions, places, areas = self._sampled(*rule)
        arms = places - (self.centroid if at is None else at)
        areas = areas * (np.linalg.norm(arms, axis=-1) <= reach)
        cell, sample = np.nonzero(areas)
        motions = _rigid(arms[cell, sample])
        forces = areas[cell, sample, None, None] * motions
        forces = forces @ np.linalg.inv(np.einsum("pir,pis->rs", motions, forces))
        work = np.zeros((2, len(self.points), 3, 6))
        for total, values in zip(work, functions, strict=True):
            nodes = self.cells[cell, : values.shape[1]]
            np.add.at(total, nodes, values[sample, :, None, None] * forces[:, None])
        return work[0], work[1]

    def _sampled(self, places: Array, weights: Array) -> tuple[Array, Array, Array, Array]:
        """Both sets of functions at the points of a rule, with the points and their areas."""
        s, t = (own.reshape(-1, 1) for own in np.meshgrid(places, places))
        nodes, step = self.points[self.cells], 1e-20
        quadratic, linear = _functions(s, t)
        along = _functions(s + step * 1j, t)[0].imag / step @ nodes
        across = _functions(s, t + step * 1j)[0].imag / step @ nodes
        jacobians = along[..., 0] * across[..., 1] - along[..., 1] * across[..., 0]
        if jacobians.min() <= 0:
            raise ValueError("a cell of the section is inside out")
        return quadratic, linear, quadratic @ nodes, jacobians * np.outer(weights, weights).ravel()


def divided(breaks: Sequence[float], size: float, grading: float = 0, least: int = 1) -> Array:
    """Divide each interval between `breaks` into at least `least` parts of mean `size` or less.

    With a `grading` from 0 to 1, the parts at its ends are shorter by up to that share.
    """
    places = [np.array(breaks[:1], float)]
    for start, end in pairwise(breaks):
        count = max(least, int(np.ceil((end - start) / size - 1e-9)))
        share = np.arange(1, count + 1) / count
        share -= grading * np.sin(2 * np.pi * share) / (2 * np.pi)
        places.append(start + (end - start) * share)
    return np.concatenate(places)


def rectangles(
    parts: Sequence[tuple[Point, Point, Material]], size: float, grading: float = 0, least: int = 1
) -> Section:
    """Mesh rectangles, each given by its range of y, its range of z and its material.

    They may touch, but not overlap. The other arguments are those of `divided`.
    """
    ys, zs = (
        _halved(divided(np.unique([part[k] for part in parts]), size, grading, least))
        for k in range(2)
    )

    def within(places: Array, ends: Point) -> Array:
        return places[(places > ends[0] - 1e-9 * size) & (places < ends[1] + 1e-9 * size)]

    return Section(
        (np.stack(np.meshgrid(within(ys, y), within(zs, z), indexing="ij"), axis=-1), material)
        for y, z, material in parts
    )


def folded(
    midline: Sequence[Point],
    layups: Sequence[Sequence[Material]],
    thickness: float,
    size: float,
    grading: float = 0,
) -> Section:
    """Mesh walls of one thickness that meet in mitres.

    Parameters
    ----------
    midline
        The corners; the last repeats the first in a closed section.
    layups
        For each wall, its equal layers from its right to its left. Each is one cell thick.
    thickness
        Of a whole wall.
    size, grading
        As in `divided`.
    """
    corners = np.array(midline) @ [1, 1j]
    sides = np.diff(corners)
    normals = 1j * sides / abs(sides)
    ends = normals[[-1, 0]] if midline[0] == midline[-1] else normals[[0, -1]]
    before, after = np.append(ends[0], normals), np.append(normals, ends[1])
    mitres = (before + after) / (1 + (before * after.conj()).real)
    patches = []
    for k, (side, layup) in enumerate(zip(sides, layups, strict=True)):
        share = _halved(divided([0, 1], size / abs(side), grading, 2))[:, None]
        levels = pairwise(thickness * np.linspace(-0.5, 0.5, len(layup) + 1))
        for layer, ply in zip(levels, layup, strict=True):
            mitre = (1 - share) * mitres[k] + share * mitres[k + 1]
            grid = corners[k] + share * side + mitre * np.linspace(*layer, 3)
            if len(ply.elastic) > 2:
                ply = ply._replace(plane_angle=float(np.angle(side, deg=True)))
            patches.append((np.stack([grid.real, grid.imag], axis=-1), ply))
    return Section(patches)


def tube(diameter: float, thickness: float, material: Material, around: int) -> Section:
    """Mesh a round tube of this outer diameter with one ring of `around` cells."""
    radii = diameter / 2 - thickness * np.array([1, 0.5, 0])
    grid = np.outer(radii, np.exp(1j * np.linspace(0, 2 * np.pi, 2 * around + 1)))
    return Section([(np.stack([grid.real, grid.imag], axis=-1), material)])


class Member:
    """A section swept along its centroid, which starts at the origin in the direction X.

    Supports and loads are in the member's local axes.

    Parameters
    ----------
    section
        Its mesh.
    stations
        The lengths along the axis at which bricks meet, from 0.
    curvature
        Of the axis, which turns towards +y. Only a straight member may have plies.
    """

    def __init__(self, section: Section, stations: Array, curvature: float = 0.0) -> None:
        if curvature and any(len(material.elastic) > 2 for material in section.materials):
            raise ValueError("a curved member must be isotropic")
        self.section, self.stations, self.curvature = section, stations, curvature
        # Even levels are the faces of bricks. Odd ones have nodes at the cells' corners only.
        self._levels = _halved(stations)
        used = np.ones((len(self._levels), len(section.points)), bool)
        used[1::2] = np.isin(np.arange(len(section.points)), section.corners)
        self._nodes = np.where(used, np.cumsum(used).reshape(used.shape), 0)
        self._forces = np.zeros((*used.shape, 3))
        self._kept: dict[int, set[str]] = {}
        self._lines: list[Array] = []

    @property
    def mesh(self) -> str:
        """The count of bricks, in the section and along the member."""
        return f"{len(self.section.cells)} x {len(self.stations) - 1}"

    def hold(self, x: float, dofs: Iterable[str] = ()) -> None:
        """Keep the shape of the section at `x`, and hold `dofs` there; with none, a diaphragm.

        They are any of uy, uz, rx, the mean ux, and "plane" for ry, rz and warping together.
        """
        if unknown := set(dofs) - set(CLAMPED):
            raise ValueError(f"cannot hold {sorted(unknown)}")
        self._kept.setdefault(self._level(x), set()).update(dofs)

    def hold_along(self, dof: str, at: Point, reach: float) -> None:
        """Hold the wall within `reach` of a point, at each station that is free to deform."""
        self._lines.append(self.section.spread(at, reach)[0][..., DOFS.index(dof)])

    def load(
        self, x: float, resultants: ArrayLike, at: Point | None = None, reach: float = np.inf
    ) -> None:
        """Load the section at `x` with six resultants. Without `at`, it keeps its shape."""
        if at is None:
            self.hold(x)
        self._forces[self._level(x)] += self.section.spread(at, reach)[0] @ resultants

    def load_along(self, force: ArrayLike, at: Point | None = None, reach: float = np.inf) -> None:
        """Load the whole length with a force per length."""
        quadratic, linear = (work[..., :3] @ force for work in self.section.spread(at, reach))
        lengths = np.diff(self.stations)[:, None, None]
        self._forces[1::2] += lengths * linear * 2 / 3
        for faces in (self._forces[:-1:2], self._forces[2::2]):
            faces += lengths * (quadratic / 2 - linear / 3)

    def displacement(self, x: float) -> dict[str, float]:
        """The rigid motion that fits the section at `x` best, by area, in global axes."""
        level = self._level(x)
        step = ["*STATIC", *self._loads(1), f"*NODE PRINT, NSET=L{level}, GLOBAL=YES", "U"]
        axes = self._axes(level)
        moved = self._run(step, "displacements", 4)[:, 1:] @ axes.T
        fitted = np.einsum("pir,pi->r", self.section.spread()[0], moved)
        return dict(zip(DOFS, (fitted.reshape(2, 3) @ axes).ravel().tolist(), strict=True))

    def frequencies(self, count: int) -> list[float]:
        """The lowest `count`, in cycles per unit of time."""
        step = ["*FREQUENCY", f"{count}, 1e-6"]
        return self._run(step, "E I G E N V A L U E   O U T", 5)[:count, 3].tolist()

    def factors(self, below: float, count: int = 1, tolerance: float = 1e-5) -> list[float]:
        """The lowest `count` buckling factors.

        CalculiX finds the factors that are nearest to 1 and can miss one that is far under it, so
        the load is scaled by `below`, which must be under the lowest factor. The closer it is,
        the sooner the eigenvalues reach their `tolerance`.
        """
        step = ["*BUCKLE", f"{count}, {tolerance}", *self._loads(below)]
        found = self._run(step, "B U C K L I N G", 2)[:count, 1]
        if found.min() < 1:
            raise ValueError(f"{below} is not under the factor {below * found.min()}")
        return (below * found).tolist()

    def _level(self, x: float) -> int:
        nearest = int(np.argmin(abs(self.stations - x)))
        if abs(self.stations[nearest] - x) > 1e-9 * self.stations[-1]:
            raise ValueError(f"no station is at {x}")
        return 2 * nearest

    def _axes(self, level: int) -> Array:
        """The local axes, as rows."""
        angle = self.curvature * self._levels[level]
        cos, sin = np.cos(angle), np.sin(angle)
        return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])

    def _bricks(self) -> Iterator[str]:
        section, nodes = self.section, self._nodes
        for level, x in enumerate(self._levels):
            axes, half = self._axes(level), self.curvature * x / 2
            centre = x * np.sinc(half / np.pi) * np.array([np.cos(half), np.sin(half), 0])
            places = centre + (section.points - section.centroid) @ axes[1:]
            yield f"*NODE, NSET=L{level}"
            yield from (_line([n, *p]) for n, p in zip(nodes[level], places, strict=True) if n)
            if self.curvature:
                yield from (f"*TRANSFORM, NSET=L{level}", _line(axes[:2].ravel()))
        number = 0
        for k, material in enumerate(dict.fromkeys(section.materials)):
            yield f"*ELEMENT, TYPE=C3D20R, ELSET=M{k}"
            cells = section.cells[[own == material for own in section.materials]]
            for start, middle, end in zip(nodes[:-1:2], nodes[1::2], nodes[2::2], strict=True):
                for corners, sides in cells.reshape(-1, 2, 4):
                    number += 1
                    yield _line([number, *start[corners], *end[corners], *start[sides]]) + ","
                    yield _line([*end[sides], *middle[corners]])
            yield from material.cards(f"M{k}")

    def _supports(self) -> Iterator[str]:
        """A kept section follows two spare nodes, which carry (ux, uy, uz) and (rx, ry, rz)."""
        motions = _rigid(self.section.points - self.section.centroid)
        spare = int(self._nodes.max()) - 1
        for level, held in self._kept.items():
            spare, nodes = spare + 2, self._nodes[level]
            yield from ("*NODE", f"{spare}, 0, 0, 0", f"{spare + 1}, 0, 0, 0")
            free = [k for k, dof in enumerate(DOFS[:4]) if dof not in held]
            for direction in (0, 1, 2) if "plane" in held else (1, 2):
                for node, motion in zip(nodes, motions[:, direction], strict=True):
                    terms = [(spare + k // 3, k % 3, -motion[k]) for k in free if motion[k]]
                    yield from _equation([(node, direction, 1.0), *terms])
            if "ux" in held and "plane" not in held:
                yield from _vanishing(nodes, [self.section.spread()[0][..., 0]])
        for level in range(0, len(self._levels), 2):
            if level not in self._kept:
                yield from _vanishing(self._nodes[level], self._lines)

    def _loads(self, scale: float) -> Iterator[str]:
        yield "*CLOAD"
        forces = scale * self._forces
        for level, point, direction in np.argwhere(abs(forces) > 1e-12 * abs(forces).max()):
            yield _line([self._nodes[level, point], direction + 1, forces[level, point, direction]])

    def _run(self, step: Sequence[str], heading: str, columns: int) -> Array:
        """Run one step, and read the rows of so many numbers that follow a heading."""
        deck = [*self._bricks(), *self._supports(), "*STEP", *step, "*END STEP", ""]
        threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "CCX_NPROC_EQUATION_SOLVER")
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "member.inp").write_text("\n".join(deck))
            done = subprocess.run(
                ["ccx", "member"],
                cwd=folder,
                env=os.environ | dict.fromkeys(threads, "1"),
                capture_output=True,
                text=True,
            )
            if done.returncode or "*ERROR" in done.stdout:
                raise RuntimeError(f"CalculiX failed:\n{done.stdout[-2000:]}{done.stderr}")
            table = Path(folder, "member.dat").read_text().partition(heading)[2]
        rows = re.findall(rf"^ *\d+(?: +\S+E[-+]\d+){{{columns - 1}}}(?= *$)", table, re.MULTILINE)
        return np.array([row.split() for row in rows], float)


def version() -> str:
    """That of the installed CalculiX."""
    return subprocess.run(["ccx", "-v"], capture_output=True, text=True).stdout.split()[-1]


def _functions(s: Array, t: Array) -> tuple[Array, Array]:
    """The eight serendipity functions and the four bilinear ones."""
    a, b = s * _NODES[:, 0], t * _NODES[:, 1]
    bilinear = ((1 + a) * (1 + b) / 4)[:, :4]
    sides = (1 + a + b) * (1 - np.where(_NODES[:, 0], t, s) ** 2) / 2
    return np.hstack([bilinear * (a + b - 1)[:, :4], sides[:, 4:]]), bilinear


def _rigid(arms: Array) -> Array:
    """(point, 3, 6) the motions of points (y, z) with a rigid section."""
    motions = np.tile(np.eye(3, 6), (len(arms), 1, 1))
    y, z = arms.T
    motions[:, 0, 4], motions[:, 0, 5], motions[:, 1, 3], motions[:, 2, 3] = z, -y, -z, y
    return motions


def _halved(places: Array) -> Array:
    """With the middle of each interval."""
    return np.interp(np.arange(2 * len(places) - 1) / 2, np.arange(len(places)), places)


def _line(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:.12g}" for number in numbers)


def _equation(terms: Sequence[Term]) -> Iterator[str]:
    """The sum of the terms is zero. CalculiX eliminates the first."""
    if len(terms) == 1:
        yield from ("*BOUNDARY", _line([terms[0][0], terms[0][1] + 1]))
    else:
        yield from ("*EQUATION", str(len(terms)))
        yield from (_line([node, direction + 1, value]) for node, direction, value in terms)


def _vanishing(nodes: NDArray[np.int64], weights: Sequence[Array]) -> Iterator[str]:
    """Sums of the nodes' displacements are zero, each with (point, 3) weights."""
    rows = [own.ravel() for own in weights]
    while rows:
        row = rows.pop()
        order = np.argsort(-abs(row))
        pivot = order[0]
        rows = [other - row * other[pivot] / row[pivot] for other in rows]
        kept = order[abs(row[order]) > 1e-9 * abs(row[pivot])]
        yield from _equation([(nodes[k // 3], k % 3, row[k] / row[pivot]) for k in kept])
