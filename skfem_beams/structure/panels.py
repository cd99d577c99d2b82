"""A pressure on a panel that spans one way, as line loads on the beams that carry it.

In the panel's plane, *along* is the way that it spans, and *across* is at right angles to that.
Each strip is simply supported from one beam to the next. An overhang belongs to the last span.
"""

from itertools import pairwise

import numpy as np
import shapely

from .._typing import Array
from ..errors import InputError
from ..schema.tables import Load
from .frame import Frame
from .loads import LineLoad

_NEAR = 2e-4  # of the panel's size, which allows for coordinates that were rounded
_GAUSS = np.array([-1, 1]) / np.sqrt(3)


def panel_loads(frame: Frame, load: Load) -> list[LineLoad]:
    """Of a table with an `area`. They have its whole force, and its moment."""
    corners = frame.points[[frame.joint(name) for name in load.area]]
    near = _NEAR * np.linalg.norm(np.ptp(corners, axis=0))
    axes = _axes(corners, np.array(load.spans), near)
    outline = ((corners - corners[0]) @ axes)[:, :2]
    if not (panel := shapely.Polygon(outline)).is_valid:
        raise InputError("the outline of its area crosses itself; list the corners in order")
    ends = (frame.points[frame.ends] - corners[0]) @ axes
    members = _carriers(frame, load, ends, panel.buffer(near), near)
    beams, edges = ends[members, :, :2], np.stack([outline, np.roll(outline, -1, 0)], axis=1)

    pieces: dict[int, list[Array]] = {}  # by beam, each (2, 2) across and width at its two ends
    for low, high in pairwise(_changes(np.vstack([edges, beams]), outline, near)):
        across = (low + high) / 2 + (high - low) / 2 * _GAUSS
        if isinstance(widths := _widths(edges, beams, across, near), tuple):
            point = corners[0] + axes[:, :2] @ [widths[0], across.mean()]
            place = ", ".join(f"{value:.4g}" for value in point.round(9) + 0.0)
            raise InputError(f"near ({place}) the panel rests on {widths[1]}; check spans")
        at_ends = widths.mean(axis=0) + np.outer([-1, 1], np.diff(widths, axis=0)) * np.sqrt(3) / 2
        for beam in np.flatnonzero(widths.any(axis=0)).tolist():
            _append(pieces.setdefault(beam, []), np.column_stack([[low, high], at_ends[:, beam]]))

    pressure = np.array(load.pressure)
    if load.projected and pressure.any():
        pressure = pressure * abs(pressure @ axes[:, 2]) / np.linalg.norm(pressure)
    found = []
    for beam, stretches in pieces.items():
        member, (start, end) = members[[beam]], beams[beam, :, 1]
        frame.arms(load.at, member, np.zeros(1))  # refuses a point that its section lacks
        per_width = np.pad(pressure, (0, 3)) * abs(end - start) / frame.lines.length[member]
        for across, width in (stretch[:: 1 if end > start else -1].T for stretch in stretches):
            xi = (across - start) / (end - start)
            xi = np.where(np.abs(xi - xi.round()) * abs(end - start) < near, xi.round(), xi)
            if xi[1] > xi[0]:
                forces = np.outer(width, per_width)
                found.append(
                    LineLoad(member, xi[None] + 0.0, forces, at=load.at, over_offsets=True)
                )
    return found


def _axes(corners: Array, spans: Array, near: float) -> Array:
    """(3, 3) along, across and normal, as columns."""
    arms = corners - corners.mean(axis=0)
    _, sizes, (*_, normal) = np.linalg.svd(arms)
    if sizes[1] <= near:
        raise InputError("the nodes of its area lie on one line")
    if (warp := np.abs(arms @ normal).max()) > near:
        raise InputError(f"the nodes of its area are up to {warp:.3g} out of one plane; split it")
    along = spans - normal * (spans @ normal)
    if np.linalg.norm(along) <= 0.1 * np.linalg.norm(spans):
        raise InputError("spans must be a direction in the plane of the area, from beam to beam")
    along /= np.linalg.norm(along)
    return np.column_stack([along, np.cross(normal, along), normal])


def _carriers(frame: Frame, load: Load, ends: Array, panel: shapely.Polygon, near: float) -> Array:
    """The beams in the plane that cross its strips. `ends` is (member, end, 3), in its axes."""
    members = np.array(frame.chosen(load.member)) if load.member else np.flatnonzero(~frame.truss)
    for bar in members[frame.truss[members]]:
        raise InputError(f"{frame.label(bar)} is a truss bar, which carries no panel")
    members = members[np.abs(ends[members, :, 2]).max(axis=1) <= 2 * near]
    members = members[shapely.intersects(panel, shapely.linestrings(ends[members, :, :2]))]
    for arc in members[frame.lines.is_curved[members]]:
        raise InputError(
            f"{frame.label(arc)} is curved, and cannot carry a panel; give it a line_force, and "
            "name the straight beams in member"
        )
    return members[np.ptp(ends[members, :, 1], axis=1) > near]


def _changes(lines: Array, outline: Array, near: float) -> Array:
    """The rising places across the panel at which any of `lines` (line, end, 2) end or meet."""
    noded = shapely.node(shapely.multilinestrings(shapely.linestrings(lines)))
    low, high = outline[:, 1].min(), outline[:, 1].max()
    places = np.unique(shapely.get_coordinates(noded)[:, 1])
    places = places[(places > low + near) & (places < high - near)]
    return np.array([low, *places[np.diff(places, prepend=low) > near], high])


def _widths(edges: Array, beams: Array, across: Array, near: float) -> Array | tuple[float, str]:
    """(strip, beam) what each carries of the strips at `across`; or where one falls, and why."""

    def crossed(lines: Array) -> tuple[Array, Array]:
        """The lines that the strips cross, in order; and (strip, line) where along them."""
        (chosen,) = np.nonzero(np.prod(lines[..., 1] - across.mean(), axis=1) < 0)
        start, run = lines[chosen, 0], np.diff(lines[chosen], axis=1)[:, 0]
        along = start[:, 0] + (across[:, None] - start[:, 1]) * run[:, 0] / run[:, 1]
        order = np.argsort(along.mean(axis=0), kind="stable")
        return chosen[order], along[:, order]

    (_, limits), (chosen, along) = crossed(edges), crossed(beams)
    widths, middle = np.zeros((len(across), len(beams))), along.mean(axis=0)
    for first, last in zip(limits.T[::2], limits.T[1::2], strict=True):
        is_under = (middle > first.mean() - near) & (middle < last.mean() + near)
        (under,) = np.nonzero(is_under & (np.diff(middle, prepend=-np.inf) > near))
        places, centre = along[:, under], (first + last) / 2
        shares = np.zeros(places.shape)
        if len(under) > 1:
            spans = np.diff(places)
            shares[:, 1:] += spans / 2
            shares[:, :-1] += spans / 2
            for end, inner, overhang in (
                (0, 1, places[:, 0] - first),
                (-1, -2, last - places[:, -1]),
            ):
                prised = overhang**2 / 2 / spans[:, end]
                shares[:, end] += overhang + prised
                shares[:, inner] -= prised
        elif len(under) and np.abs(places[:, 0] - centre).max() <= near:
            shares[:, 0] = last - first
        elif (last - first).max() > near:
            return centre.mean(), "one beam alone, and would tip" if len(under) else "no beam"
        widths[:, chosen[under]] += shares
    return widths


def _append(stretches: list[Array], new: Array) -> None:
    """Add a stretch, or lengthen the last if the width goes on in the same straight line."""
    if stretches and stretches[-1][1, 0] == new[0, 0]:
        joined = np.array([stretches[-1][0], new[1]])
        expected = np.interp(new[0, 0], *joined.T)
        if np.allclose(
            [stretches[-1][1, 1], new[0, 1]], expected, 0, 1e-9 * np.abs(joined[:, 1]).max()
        ):
            stretches[-1] = joined
            return
    stretches.append(new)
