"""A blade in a windIO file of version 1 or 2: its axis, its outer shape and its matrices.

A position along it is a *share* of its length. `windio_layup` has its layers.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..._typing import Array
from ...errors import InputError, located
from ...sections.geometry.skin import arcs_of
from ...words import unknown
from ..files import decoded, read_bytes
from ..parsers import foreign_yaml

Table = Mapping[str, Any]
_OUTLINE_POINTS = 801
_NEAR = 1e-6  # by which a grid may fall short of a share


def entry(table: Any, *keys: str) -> Any:
    """What lies under these keys, one within the other."""
    for depth, key in enumerate(keys):
        if not isinstance(table, Mapping) or table.get(key) is None:
            raise InputError(f"the key {'.'.join(keys[: depth + 1])} is missing")
        table = table[key]
    return table


def named(tables: Any, kind: str) -> dict[str, Table]:
    """A list of tables, by their names."""
    if not isinstance(tables, list):
        raise InputError(f"the {kind}s must be a list")
    with located(f"one of the {kind}s"):
        return {str(entry(table, "name")): table for table in tables}


def numbers(given: Any, what: str) -> Array:
    """One number or a list of them, which may be written as text."""
    items = given if isinstance(given, list) else [given]
    try:
        found = np.array([float(item) for item in items if not isinstance(item, bool)])
    except (TypeError, ValueError, OverflowError):
        found = np.zeros(0)
    if not len(found) or len(found) < len(items) or not np.isfinite(found).all():
        raise InputError(f"{what} must be finite numbers")
    return found


class Spanwise:
    """A quantity under a `key` of a table, with its `grid` of shares and its `values`."""

    def __init__(
        self, table: Table, key: str, *, smooth: bool = False, whole: bool = False
    ) -> None:
        given = entry(table, key)
        if not isinstance(given, Mapping):
            given = {"grid": [0, 1], "values": [given] * 2}
        self.grid, self.values = (
            numbers(given.get(own), f"{key}.{own}") for own in ("grid", "values")
        )
        if len(self.grid) != len(self.values):
            raise InputError(f"{key} has {len(self.values)} values for a grid of {len(self.grid)}")
        if (np.diff(self.grid) < 0).any() or self.grid[0] < -_NEAR or self.grid[-1] > 1 + 1e-3:
            raise InputError(f"the grid of {key} must rise, from 0 to 1 at most")
        if whole and (self.grid[0] > 1e-2 or self.grid[-1] < 0.99):
            raise InputError(f"the grid of {key} must run from 0 to 1")
        is_smooth = smooth and len(self.grid) > 2 and np.diff(self.grid).min() > 0
        self._smooth = _monotone(self.grid, self.values) if is_smooth else None

    def __call__(self, share: Any) -> Any:
        """At shares; beyond its grid, the value at that end."""
        if self._smooth is None:
            return np.interp(share, self.grid, self.values)
        return self._smooth(np.clip(share, self.grid[0], self.grid[-1]))[()]

    def covers(self, share: float) -> bool:
        """Whether its grid reaches there."""
        return bool(self.grid[0] - _NEAR <= share <= self.grid[-1] + _NEAR)


class Turbine:
    """The tables of a file, and what differs between the two versions."""

    def __init__(self, path: Path) -> None:
        self.tables = foreign_yaml(decoded(read_bytes(path)))
        self.blade = entry(self.tables, "components", "blade")
        self.is_new = isinstance(self.blade, Mapping) and "outer_shape_bem" not in self.blade
        self.shape = entry(self.blade, "outer_shape" if self.is_new else "outer_shape_bem")
        self.structure = (
            self.blade.get("structure" if self.is_new else "internal_structure_2d_fem") or {}
        )
        self.degrees = 1.0 if self.is_new else 180 / np.pi
        """Those of one of its angles."""
        self.twist = Spanwise(self.shape, "twist", smooth=True, whole=True)
        if np.abs(self.twist.values).max() * self.degrees > 180:
            raise InputError("its twist passes 180°; version 1 has radians, and version 2 degrees")

    def key_points(self, of_matrices: bool) -> Array:
        """(point, 4) the reference axis from its root, and the twist in degrees."""
        holders = [self.blade, self.structure, self.shape]
        twist = self.twist
        if of_matrices and not self.is_new:
            holders.insert(0, self._six_by_six)
            twist = Spanwise(holders[0], "twist", smooth=True) if "twist" in holders[0] else twist
        holder = next((own for own in holders if "reference_axis" in own), self.blade)
        axis = entry(holder, "reference_axis")
        with located("reference_axis"):
            x, y, z = (Spanwise(axis, key, smooth=True, whole=True) for key in "xyz")
        shares = np.unique(np.concatenate([x.grid, y.grid, z.grid, twist.grid]).clip(0, 1))
        if len(shares) < 11 or len(shares) > 101 or np.diff(shares).min() < 2e-3:
            shares = np.linspace(0, 1, 51)
        points = np.column_stack([x(shares), y(shares), z(shares)])
        return np.column_stack([points - points[0], self.degrees * twist(shares)])

    @property
    def has_layup(self) -> bool:
        """Whether it has layers to draw."""
        return isinstance(self.structure, Mapping) and bool(self.structure.get("layers"))

    @property
    def has_matrices(self) -> bool:
        """Whether it has a 6×6 stiffness along the span."""
        return "stiffness_matrix" in self._elastic or "stiff_matrix" in self._six_by_six

    @property
    def damping(self) -> Array:
        """(6,) BeamDyn's mu."""
        given = (self._elastic.get("structural_damping") or {}).get("mu", [0] * 6)
        if len(mu := numbers(given, "structural_damping.mu")) != 6:
            raise InputError("structural_damping.mu must be six numbers")
        return mu

    def matrices(self) -> tuple[Array, Array, Array]:
        """The shares (station,), and the stiffness and the mass (station, 6, 6) as BeamDyn's."""
        upper: list[Any]
        if self.is_new:
            of_stiffness, of_mass = (
                entry(self._elastic, f"{own}_matrix") for own in ("stiffness", "inertia")
            )
            grids = [numbers(entry(own, "grid"), "its grid") for own in (of_stiffness, of_mass)]
            names = [
                f"K{row + 1}{column + 1}" for row, column in zip(*np.triu_indices(6), strict=True)
            ]
            m, x, y, edge, flap, polar, cross = _columns(
                of_mass, ["mass", "cm_x", "cm_y", "i_edge", "i_flap", "i_plr", "i_cp"]
            ).T
            o = 0 * m
            rows = [[m, o, o, o, o, -m * y], [m, o, o, o, m * x], [m, m * y, -m * x, o]]
            rows += [[edge, -cross, o], [flap, o], [polar if polar.any() else edge + flap]]
            upper = [_columns(of_stiffness, names), np.concatenate(rows).T]
        else:
            tables = [entry(self._six_by_six, key) for key in ("stiff_matrix", "inertia_matrix")]
            grids = [numbers(entry(own, "grid"), "its grid") for own in tables]
            upper = [[numbers(row, "a 6×6") for row in entry(own, "values")] for own in tables]
        shares, found = np.union1d(*grids), []
        for grid, values in zip(grids, upper, strict=True):
            if len(values) != len(grid) or {len(row) for row in values} != {21}:
                raise InputError("its 6×6 matrices need 21 numbers for each point of their grid")
            full = np.zeros((6, 6, len(shares)))
            full[np.triu_indices(6)] = [
                np.interp(shares, grid, own) for own in np.transpose(values)
            ]
            found.append(full.T + np.tril(full.T, -1).mT)
        return shares, found[0], found[1]

    def left_out(self) -> list[str]:
        """In words, what bears on the blade's mass or stiffness and is not read."""
        structure, found = self.structure, []
        joint, points = structure.get("joint") or {}, self._elastic.get("point_mass") or {}
        for name, table in (("joint", joint), ("point_mass", points)):
            if isinstance(table, Mapping) and (mass := numbers(table.get("mass", 0), name).sum()):
                found.append(f"the {mass:g} kg of its {name}")
        if any(
            isinstance(web, Mapping) and web.get("flanges") for web in structure.get("webs") or ()
        ):
            found.append("the flanges of its webs")
        return found + ["its trailing_edge_adhesive"] * bool(
            structure.get("trailing_edge_adhesive")
        )

    @property
    def _elastic(self) -> Table:
        return (
            self.structure.get("elastic_properties") or self.blade.get("elastic_properties") or {}
        )

    @property
    def _six_by_six(self) -> Table:
        return (self.blade.get("elastic_properties_mb") or {}).get("six_x_six") or {}


class OuterShape:
    """The outline anywhere along the span, blended from the airfoils by their thickness."""

    def __init__(self, turbine: Turbine) -> None:
        shape = turbine.shape
        self._chord = Spanwise(shape, "chord", smooth=True, whole=True)
        if self._chord.values[:-1].min() <= 0 or self._chord.values[-1] < 0:
            raise InputError("its chord must be positive")
        self._in_chords = not turbine.is_new
        self._to_axis = Spanwise(
            shape, "pitch_axis" if self._in_chords else "section_offset_y", smooth=True
        )
        self._lift = Spanwise(
            {"section_offset_x": 0} | dict(shape), "section_offset_x", smooth=True
        )
        if turbine.is_new:
            listed = entry(shape, "airfoils")
            names = [str(entry(own, "name")) for own in listed]
            places = numbers(
                [entry(own, "spanwise_position") for own in listed], "spanwise_position"
            )
        else:
            names = list(map(str, entry(shape, "airfoil_position", "labels")))
            places = numbers(entry(shape, "airfoil_position", "grid"), "airfoil_position.grid")
        if len(names) != len(places) or len(names) < 2 or np.diff(places).min() <= 0:
            raise InputError("two airfoils or more need their places along the span, rising")
        airfoils = named(entry(turbine.tables, "airfoils"), "airfoil")
        outlines, thickness = {}, {}
        for name in dict.fromkeys(names):
            if name not in airfoils:
                raise unknown("airfoil", name, airfoils)
            with located(f"airfoil {name!r}"):
                outlines[name] = _resampled(entry(airfoils[name], "coordinates"))
                stated = airfoils[name].get("rthick", airfoils[name].get("relative_thickness"))
                thickness[name] = numbers(stated or np.ptp(outlines[name][:, 1]), "its thickness")[
                    0
                ]
        by_place = {"grid": places.tolist(), "values": [thickness[name] for name in names]}
        self._thickness = Spanwise({"rthick": by_place} | dict(shape), "rthick", smooth=True)
        order = sorted(thickness, key=thickness.__getitem__)
        # Airfoils of one thickness can be told apart by their places alone.
        self._by_place = len(set(thickness.values())) < max(len(order), 2)
        self._knots = places if self._by_place else np.array([thickness[name] for name in order])
        self._blend = _monotone(
            self._knots, np.array([outlines[name] for name in (names if self._by_place else order)])
        )
        self._of_blend = _monotone(
            self._knots, np.array(by_place["values"]) if self._by_place else self._knots
        )

    def outline(self, share: float) -> Array:
        """(point,) as `Skin.outline`, from the reference axis."""
        thickness = self._thickness(share)
        knot = np.clip(share if self._by_place else thickness, self._knots[0], self._knots[-1])
        x, y = self._blend(knot).T
        chord = max(
            self._chord(share), 1e-2 * self._chord.values.max()
        )  # a pointed tip has a section
        scale, to_axis = chord / np.ptp(x), self._to_axis(share) * (chord if self._in_chords else 1)
        points = scale * y * thickness / self._of_blend(knot) + self._lift(share)
        points = points + 1j * (scale * (x - x.min()) - to_axis)
        middle = (points[0] + points[-1]) / 2
        is_open = abs(points[0] - middle) > 1e-6 * chord
        return np.concatenate([[middle], points if is_open else points[1:-1], [middle]])


def _resampled(coordinates: Table) -> Array:
    """(point, 2) at even shares of its length, from the trailing edge over the suction side."""
    x, y = (numbers(entry(coordinates, key), f"coordinates.{key}") for key in "xy")
    if len(x) != len(y) or len(x) < 5:
        raise InputError("its coordinates need as many x as y, and five at least")
    if min(x[0], x[-1]) < x.min() + 0.8 * np.ptp(x) or not np.ptp(x):
        raise InputError("its coordinates must start and end at the trailing edge")
    points = x + 1j * y
    points = points if np.sum((points.conj() * np.roll(points, -1)).imag) > 0 else points[::-1]
    even = np.interp(np.linspace(0, 1, _OUTLINE_POINTS), arcs_of(points), points)
    return np.column_stack([even.real, even.imag])


def _columns(table: Table, names: list[str]) -> Array:
    """(station, name); zero for a name that is missing."""
    count = len(numbers(entry(table, "grid"), "its grid"))
    columns = [numbers(table.get(name, [0] * count), name) for name in names]
    if {len(column) for column in columns} != {count}:
        raise InputError("its 6×6 matrices need one value for each point of their grid")
    return np.transpose(columns)


def _monotone(knots: Array, values: Array) -> Any:
    from scipy.interpolate import PchipInterpolator  # slow to load, and seldom needed

    return PchipInterpolator(knots, values)
