"""The `materials`, `layups` and `sections` tables, made into objects."""

from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, TypeVar

from ..arguments import finite_array
from ..errors import Faults, InputError, located
from ..materials import Anisotropic, Layup, Material, Orthotropic, Profile, Strength
from ..schema import materials as material_keys
from ..schema.sections import LAMINATED, SOURCES, Part, any_section, shape_keys
from ..schema.tables import Tables
from ..schema.value_types import Keys, alternatives, keys_of
from ..sections import Section, catalogue, laminated, shapes
from ..sections.catalogue.designation import designation
from ..sections.file_context import FileContext
from ..sections.geometry.airfoil import names_file
from ..words import check_keys, meant, unknown

T = TypeVar("T")
_MATERIALS = (Material, Orthotropic, Anisotropic)
_KEYS: dict[type, type] = {
    Material: material_keys.Isotropic,
    Orthotropic: material_keys.Orthotropic,
    Anisotropic: material_keys.Anisotropic,
    Strength: material_keys.Strength,
    Profile: material_keys.Profile,
}
_SOLVING = ("method", "cells", "curvature")


class Definitions:
    """Materials, layups and sections by name. Files are found from `folder`.

    `metres` is the model's unit of length, if it declares one.
    """

    def __init__(self, tables: Tables, folder: Path, metres: float | None = None) -> None:
        self.folder, self.metres = folder, metres
        self.files: list[Path] = []
        with Faults() as faults:
            self.materials = _each("materials", tables, faults, lambda _, table: _material(table))
            self.layups = _each("layups", tables, faults, self._new_layup)
            self.sections: dict[str, Any] = dict.fromkeys(tables.sections)
            for name in _parts_first(tables.sections):
                with faults.at(f"sections.{name}"):
                    self.sections[name] = self._solved_section(tables.sections[name])

    def section(self, name: object) -> Section:
        """The section of this name; or the object itself, if it is one."""
        return _found("section", name, Section, self.sections)

    def _material(self, name: object) -> Any:
        return _found("material", name, _MATERIALS, self.materials)

    def _layup(self, name: object) -> Any:
        if isinstance(name, Mapping):
            return {wall: self._layup(layup) for wall, layup in name.items()}
        return _found("layup", name, Layup, self.layups)

    def _new_layup(self, name: str, table: Any) -> Layup:
        if isinstance(table, Layup):
            return table
        if "plies" not in _table(table):
            equal = keys_of(material_keys.EqualPlies)
            check_keys(table, ["plies", *equal.keys], equal.required)
            return Layup.of(
                self._material(table["material"]), table["thickness"], table["angles"], name
            )
        check_keys(table, ["plies"])
        plies = [_list("a ply", ply) for ply in _list("plies", table["plies"])]
        return Layup([[*map(self._material, ply[:1]), *ply[1:]] for ply in plies], name)

    def _solved_section(self, table: object) -> Section:
        section = self._new_section(table)
        section.law  # noqa: B018  (a fault in it belongs to this section)
        return section

    def _new_section(self, table: Any) -> Section:
        if isinstance(table, Section):
            return table
        keys = dict(_table(table))
        source = _source_of(keys)
        solving = {key: keys.pop(key) for key in _SOLVING if key in keys}
        if source == "shape":
            return _solved(self._shape(str(keys.pop(source)).replace("-", "_"), keys), **solving)
        check_keys(table, SOURCES[source].keys, ["walls"] * (source == "points"))
        return _solved(
            self._build(source, keys.pop(source), keys.pop("material", None), keys), **solving
        )

    def _shape(self, name: str, keys: dict[str, Any]) -> Section:
        layered = "layup" in keys or name == "airfoil"
        if name not in (known := LAMINATED if layered else shapes.__all__):
            if designation(name).sizes:
                raise InputError(f"unknown shape {name!r}; for a rolled section, give `catalogue`")
            raise unknown("laminated shape" if layered else "shape", name, known)
        shape = getattr(laminated if layered else shapes, name)
        table = shape_keys(name, layered=layered)
        check_keys(
            keys, table.keys, [key for key in table.required if key not in ("shape", "material")]
        )
        if not layered:
            return shape(**keys | {"material": self._material(keys.get("material"))})

        def with_layups(entry: Any) -> dict[str, Any]:
            named = _table(entry).keys() & {"layup", "upper", "lower"}
            return {**entry, **{key: self._layup(entry[key]) for key in named}}

        if names_file(keys.get("outline")):
            keys["outline"] = self.folder / keys["outline"]
            self.files.append(keys["outline"])
        for key in keys.keys() & {"skin", "webs"}:
            whole = key == "skin" and not isinstance(keys[key], list | tuple)
            keys[key] = (
                self._layup(keys[key]) if whole else list(map(with_layups, _list(key, keys[key])))
            )
        return shape(**with_layups(keys))

    def _build(self, source: str, value: Any, material: Any, keys: dict[str, Any]) -> Section:
        match source:
            case "catalogue":
                unit = self.metres or "m"
                return catalogue.section(value, unit, material=self._material(material), **keys)
            case "parts":
                parts = [self._part(*item) for item in enumerate(_list("parts", value))]
                return Section.from_parts(parts, **keys)
            case "points":
                return self._midline(value, _list("walls", keys.pop("walls")), material, keys)
            case "regions":
                regions = [
                    {**region, "material": self._material(region.get("material", material))}
                    for region in map(_table, _list("regions", value))
                ]
                return Section.from_regions(regions, **keys)
            case "file":
                layers = material if isinstance(material, Mapping) else {"*": material}
                chosen = {
                    key: self._material(name) for key, name in layers.items() if name is not None
                }
                named = {name: self._material(name) for name in self.materials}
                self.files.append(path := self.folder / str(value))
                context = FileContext(named, None if "scale" in keys else self.metres, self.files)
                return Section.from_file(path, chosen, context=context, **keys)
            case "timoshenko_stiffness":
                return Section.from_timoshenko(value, keys.get("timoshenko_mass"))
        return Section.from_constants(self._material(material), A=value, **keys)

    def _part(self, number: int, part: object) -> Any:
        """With its section as an object."""
        if isinstance(part, Section):
            return part
        with located(f"parts[{number}]"):
            check_keys(keys := _table(part), keys_of(Part).keys, ["section"])
            if not isinstance(section := keys["section"], Mapping):
                return {**keys, "section": self.section(section)}
            if _source_of(section) not in ("catalogue", "shape") or "layup" in section:
                raise InputError("define this section under [sections], and give its name here")
            if usual := meant(section.get("shape"), shapes.__all__):
                section = {**section, "shape": usual}
            return {**keys, "section": self._new_section(section)}

    def _midline(
        self, points: Any, walls: list[Any], material: Any, meshing: dict[str, Any]
    ) -> Section:
        """Walls with a layup, or of a material with directions, are drawn ply by ply."""
        walls = [_list("a wall", wall) for wall in walls]
        materials = (
            list(material) if isinstance(material, list | tuple) else [material] * len(walls)
        )
        if len(materials) != len(walls) or any(len(wall) != 3 for wall in walls):
            raise InputError(
                "give each wall as [from, to, thickness or layup], and one material or one a wall"
            )
        layered = [isinstance(wall[2], str | Layup) for wall in walls]
        found = [
            None if has_layup else self._material(name)
            for name, has_layup in zip(materials, layered, strict=True)
        ]
        isotropic = [solid for solid in found if isinstance(solid, Material)]
        if len(isotropic) == len(found):
            check_keys(meshing, ())
            return Section.from_midline(points, walls, isotropic)
        for wall, solid in zip(walls, found, strict=True):
            wall[2] = Layup([(solid, wall[2], 0)]) if solid else self._layup(wall[2])
        return laminated.midline(points, walls, **meshing)


def _parts_first(sections: Mapping[str, Any]) -> list[str]:
    """The names of the sections, with each after those that are its parts."""

    def named_parts(table: object) -> list[str]:
        parts = table.get("parts") if isinstance(table, Mapping) else None
        listed = parts if isinstance(parts, list | tuple) else ()
        names = (str(part.get("section")) for part in listed if isinstance(part, Mapping))
        return [name for name in names if name in sections]

    graph = {name: named_parts(table) for name, table in sections.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise InputError(
            f"sections.{cycle[0]}: a section cannot be a part of itself: {' → '.join(cycle)}"
        ) from None


def _source_of(keys: Mapping[str, object]) -> str:
    """The key that says how a section is given."""
    known = ["shape", *SOURCES]
    sources = [key for key in known if key in keys]
    if not sources:
        (every,) = (table for table in alternatives(any_section()) if isinstance(table, Keys))
        check_keys(keys, [*known, *every.keys])
    if len(sources) != 1:
        found = f", but this has {' and '.join(sources)}" if sources else ""
        raise InputError(f"a section needs exactly one of {', '.join(known)}{found}")
    return sources[0]


def _solved(
    section: Section, method: Any = None, cells: Any = None, curvature: Any = None
) -> Section:
    if method is not None or cells is not None:
        section = section.solved_by(method or "anisotropic", cells)
    if curvature is None:
        return section
    if method is None and hasattr(section.source, "triangles"):
        section = section.solved_by("anisotropic")
    if finite_array("curvature", curvature, (3,))[0] and method == "scalar":
        raise InputError("a twist K1 needs the anisotropic method")
    return section.curved(curvature, (0.0, 0.0))


def _found(kind: str, name: object, types: Any, known: Mapping[str, T]) -> T:
    if isinstance(name, types):
        return name
    if name is None:
        raise InputError(f"the key {kind!r} is missing")
    if str(name) not in known:
        raise unknown(kind, name, known)
    if known[str(name)] is None:
        raise InputError  # without a message, since that entry's own fault is listed
    return known[str(name)]


def _each(
    table: str, tables: Tables, faults: Faults, build: Callable[[str, Any], T]
) -> dict[str, T]:
    """The entries of a table as objects; None for those with a fault."""
    built: dict[str, Any] = dict.fromkeys(getattr(tables, table))
    for name, entry in getattr(tables, table).items():
        with faults.at(f"{table}.{name}"):
            built[name] = build(name, entry)
    return built


def _table(given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"must be a table, not {repr(given)[:60]}")
    return given


def _list(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__"):
        raise InputError(f"{name} must be a list, not {repr(given)[:60]}")
    return list(given)


def _check_keys_of(kind: type, table: Mapping[str, object]) -> None:
    keys = keys_of(_KEYS[kind])
    check_keys(table, keys.keys, keys.required)


def _material(given: object) -> Any:
    if isinstance(given, _MATERIALS):
        return given
    directed = (table := _table(given)).keys() & {"E1", "E2", "E3", "G12", "nu12"}
    kind: Any = Anisotropic if "stiffness" in table else Orthotropic if directed else Material
    _check_keys_of(kind, table)
    properties = dict(table)
    for name, value in table.items():
        if isinstance(value, Mapping):
            with located(name):
                inner: Any = Strength if name == "strength" else Profile
                _check_keys_of(inner, value)
                properties[name] = inner(**value)
    return kind(**properties)
