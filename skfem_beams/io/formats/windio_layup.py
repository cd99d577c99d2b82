"""The layers, webs and materials of a windIO blade, at any share of its length."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...errors import InputError, located
from ...materials import Orthotropic, Strength
from ...sections.geometry.skin import Layer, Skin, Web, arcs_of
from ...words import unknown
from .windio import OuterShape, Spanwise, Table, Turbine, entry, named, numbers

_EDGES = "start_nd_arc", "end_nd_arc"
_MIDDLE = "midpoint_nd_arc"
_THINNEST = 1e-6  # of the chord
_NO_LIMIT = 1e30  # in place of a strength that is not given
_MAX_REFERENCES = 20


class _Outline(NamedTuple):
    """Of one station."""

    share: float
    points: Array
    arcs: Array

    @property
    def perimeter(self) -> float:
        return float(np.abs(np.diff(self.points)).sum())

    def landmark(self, name: str, edge: str) -> float | None:
        """The arc of a place that needs no definition."""
        is_face = abs((self.points[1] - self.points[0]) + (self.points[-2] - self.points[0])) < 1e-9
        corner = float(self.arcs[1] * is_face)
        places = {"TE": float(edge == _EDGES[1]), "TE_SS": corner, "TE_PS": 1 - corner}
        return (places | {"LE": float(self.arcs[self.points.imag.argmin()])}).get(name)


class Layups:
    """All along a blade."""

    def __init__(self, turbine: Turbine) -> None:
        structure = turbine.structure
        self._shape, self._degrees, self._twist = (
            OuterShape(turbine),
            turbine.degrees,
            turbine.twist,
        )
        self._layers = named(entry(structure, "layers"), "layer")
        if len(self._layers) < len(structure["layers"]):
            raise InputError("two of its layers have the same name")
        self._webs = named(structure.get("webs") or [], "web")
        self._anchors = named(structure.get("anchors") or [], "anchor")
        for web in self._webs.values():
            self._anchors |= named(web.get("anchors") or [], "anchor")
        self._known: dict[tuple[str, str], Spanwise] = {}

        materials = named(entry(turbine.tables, "materials"), "material")
        self._materials, self._thickness = {}, {}
        for name, layer in self._layers.items():
            with located(f"layer {name!r}"):
                if (material := str(entry(layer, "material"))) not in materials:
                    raise unknown("material", material, materials)
                if layer.get("web") is not None and str(layer["web"]) not in self._webs:
                    raise unknown("web", layer["web"], self._webs)
                with located(f"material {material!r}"):
                    self._materials[name] = _material(materials[material])
                self._thickness[name] = _thickness(layer, materials[material])

    @property
    def steps(self) -> Array:
        """The shares at which a layer begins or ends with some thickness."""
        grids = [(own.grid, own.values) for own in self._thickness.values()]
        ends = [grid[[0, -1]][values[[0, -1]] > 0] for grid, values in grids]
        return np.unique(np.concatenate(ends + [grid[1:][np.diff(grid) == 0] for grid, _ in grids]))

    def skin(self, share: float) -> Skin:
        """At a share of the blade's length."""
        points = self._shape.outline(share)
        outline = _Outline(share, points, arcs_of(points))
        by_web: dict[str | None, list[Layer]] = {}
        for name, table in self._layers.items():
            thickness = self._thickness[name]
            if thickness.covers(share) and thickness(share) > _THINNEST * np.ptp(points.imag):
                web = None if table.get("web") is None else str(table["web"])
                with located(f"layer {name!r}"):
                    start, end = (
                        self._edge(f"layer {name}", table, own, outline) for own in _EDGES
                    )
                    angle = self._value(f"layer {name}", table, "fiber_orientation", share) or 0.0
                # Edges that cross by a little leave nothing; by much, they wrap round the tail.
                if (extent := end - start + (end - start < -0.5)) > 0:
                    keys = float(thickness(share)), angle * self._degrees, start, extent
                    by_web.setdefault(web, []).append(Layer(name, self._materials[name], *keys))
        layers, webs = tuple(by_web.pop(None, ())), []
        for web, of_web in by_web.items():
            with located(f"web {web!r}"):
                ends = (self._web_end(str(web), edge, outline) for edge in _EDGES)
                webs.append(Web(next(ends), next(ends), tuple(of_web)))
        return Skin(points, layers, tuple(webs))

    def _web_end(self, name: str, edge: str, outline: _Outline) -> float:
        table, owner = self._webs[name], f"web {name}"
        if (arc := self._stated(owner, table, edge, outline, 0)) is not None:
            return arc
        return self._under_line(owner, table, outline, suction=edge == _EDGES[0])

    def _edge(
        self, owner: str, table: Table, edge: str, outline: _Outline, depth: int = 0
    ) -> float:
        """The arc at which a layer starts or ends. What is `fixed` prevails over numbers."""
        other, sense = (_EDGES[1], -1) if edge == _EDGES[0] else (_EDGES[0], 1)
        width = self._value(owner, table, "width", outline.share)
        fixed = {key for key in (edge, other, _MIDDLE) if _fixed(table.get(key))}
        is_stated = edge in fixed or not (fixed and width is not None)
        if is_stated and (arc := self._stated(owner, table, edge, outline, depth)) is not None:
            return arc
        if width is None:
            if table.get("web") is None and table.keys() & {_MIDDLE, "offset_y_pa"}:
                raise InputError("it needs a width, or both start_nd_arc and end_nd_arc")
            return float(sense > 0)
        extent = sense * width / outline.perimeter
        for key in sorted((other, _MIDDLE), key=lambda key: key not in fixed):
            if (arc := self._stated(owner, table, key, outline, depth)) is not None:
                arc = arc % 1 if key == _EDGES[0] else arc
                return arc + extent / (2 if key == _MIDDLE else 1)
        if table.get("side") not in ("suction", "pressure"):
            raise InputError("beside its width it needs an edge, a midpoint_nd_arc, or a side")
        return (
            self._under_line(owner, table, outline, suction=table["side"] == "suction") + extent / 2
        )

    def _stated(
        self, owner: str, table: Table, key: str, outline: _Outline, depth: int
    ) -> float | None:
        """The arc under a key: its numbers, or those of what it refers to."""
        if depth > _MAX_REFERENCES:
            raise InputError("its edges refer to each other in a ring")
        given = table.get(key)
        if name := _fixed(given):
            if (arc := outline.landmark(name, key)) is not None:
                return arc
            if name not in self._layers:
                raise unknown("layer", name, [*self._layers, "LE", "TE"])
            near = _EDGES[key == _EDGES[0]]
            return self._edge(f"layer {name}", self._layers[name], near, outline, depth + 1) % 1
        if isinstance(given, Mapping) and "anchor" in given:
            name, handle = (str(entry(given, "anchor", own)) for own in ("name", "handle"))
            anchor = self._anchors.get(name, {})
            arc = self._stated(f"anchor {name}", anchor, handle, outline, depth + 1)
            if arc is None and (arc := outline.landmark(name, handle)) is None:
                if not anchor:
                    raise unknown("anchor", name, self._anchors)
                raise InputError(f"the anchor {name!r} has no numbers for its {handle}")
            return arc
        return self._value(owner, table, key, outline.share)

    def _value(self, owner: str, table: Table, key: str, share: float) -> float | None:
        """None if the table has no numbers under that key."""
        given = table.get(key)
        if given is None or (isinstance(given, Mapping) and given.keys() <= {"fixed"}):
            return None
        if (owner, key) not in self._known:
            self._known[owner, key] = Spanwise(table, key)
        return float(self._known[owner, key](share))

    def _under_line(self, owner: str, table: Table, outline: _Outline, *, suction: bool) -> float:
        """The arc at which a line `offset_y_pa` behind the axis meets one side."""
        if (offset := self._value(owner, table, "offset_y_pa", outline.share)) is None:
            raise InputError("it needs its arcs, or offset_y_pa")
        angle = self._value(owner, table, "rotation", outline.share) or 0.0
        if _fixed(table.get("rotation")):
            angle = self._twist(outline.share)
        behind = (outline.points * np.exp(1j * np.radians(angle * self._degrees))).imag - offset
        crossings = np.flatnonzero(np.diff(behind > 0))
        if len(crossings) < 2:
            raise InputError(
                f"at {outline.share:.3g} of the length, offset_y_pa misses the outline"
            )
        first = crossings[0 if suction else -1]
        fraction = behind[first] / (behind[first] - behind[first + 1])
        return float(outline.arcs[first] + fraction * np.diff(outline.arcs)[first])


def _fixed(given: object) -> str:
    return str(given.get("fixed") or "") if isinstance(given, Mapping) else ""


def _thickness(layer: Table, material: Table) -> Spanwise:
    of_plies = layer.get("thickness") is None and layer.get("n_plies") is not None
    found = Spanwise(layer, "n_plies" if of_plies else "thickness")
    if of_plies:
        found.values = found.values * numbers(entry(material, "ply_t"), "ply_t")[0]
    if found.values.min() < -1e-6:
        raise InputError("its thickness is negative")
    return found


def _material(table: Table) -> Orthotropic:
    """An isotropic one too, since its G need not agree with its E and nu."""

    def three(key: str, default: float | None = None) -> list[float]:
        given = entry(table, key) if default is None else table.get(key)
        if len(values := numbers(default if given is None else given, key)) not in (1, 3):
            raise InputError(f"{key} must be one number, or three")
        return np.broadcast_to(values, 3).tolist()

    E, nu = three("E"), three("nu")
    G = three("G", E[0] / (2 * (1 + nu[0])) if len(set(E)) == 1 and nu[0] > -1 else None)
    if not any(G) and len(set(E)) == 1:
        G = [E[0] / (2 * (1 + nu[0]))] * 3
    Xt, Xc, S = ([abs(own) or _NO_LIMIT for own in three(key, 0.0)] for key in ("Xt", "Xc", "S"))
    strength = None
    if min(*Xt, *Xc, *S) < _NO_LIMIT:
        strength = Strength(Xt[0], Xc[0], Xt[1], Xc[1], S[0], Xt[2], Xc[2], S[1], S[2])
    rho = float(numbers(entry(table, "rho"), "rho")[0])
    return Orthotropic(E[0], E[1], E[2], G[0], G[1], G[2], nu[0], nu[1], nu[2], rho, None, strength)
