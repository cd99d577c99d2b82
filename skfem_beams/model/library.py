"""The `materials` and `sections` tables, made into objects."""

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from ..errors import InputError, check_keys, finite_array, located, unknown
from ..materials import Material, Profile
from ..sections import Section, shapes
from ..sections.given import Catalogue

_MESHING = ("rtol", "mesh_size")
_CONSTANTS = tuple(name for name in Catalogue.__dataclass_fields__ if name != "material")
_SOURCES = {
    "shape": ("material", *_MESHING),
    "points": ("walls", "material"),
    "regions": ("material", *_MESHING),
    "file": ("material", "scale", *_MESHING),
    "timoshenko_stiffness": ("timoshenko_mass",),
    "A": (*_CONSTANTS, "material"),
}


def keys_of(function: Callable[..., Any]) -> tuple[list[str], list[str]]:
    """The named arguments of a function, and those of them that have no default."""
    named = [p for p in signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
    return [p.name for p in named], [p.name for p in named if p.default is Parameter.empty]


class Library:
    """Materials and sections by name. Files are found from `folder`."""

    def __init__(
        self, materials: Mapping[str, Any], sections: Mapping[str, Any], folder: Path
    ) -> None:
        self.folder = folder
        self.files: list[Path] = []
        self.materials = _each("materials", materials, _material)
        self.sections = _each("sections", sections, self._section)

    def section(self, name: Any) -> Section:
        if isinstance(name, Section):
            return name
        if str(name) not in self.sections:
            raise unknown("section", name, self.sections)
        return self.sections[str(name)]

    def _named(self, name: Any) -> Material:
        if isinstance(name, Material):
            return name
        if name is None:
            raise InputError("the key 'material' is missing")
        if str(name) not in self.materials:
            raise unknown("material", name, self.materials)
        return self.materials[str(name)]

    def _section(self, table: Any) -> Section:
        if isinstance(table, Section):
            return table
        keys = dict(_table(table))
        sources = [key for key in _SOURCES if key in keys]
        if not sources:
            sizes = [key for name in shapes.__all__ for key in keys_of(getattr(shapes, name))[0]]
            check_keys(keys, [*_SOURCES, *(k for own in _SOURCES.values() for k in own), *sizes])
        if len(sources) != 1:
            found = f", but this has {' and '.join(sources)}" if sources else ""
            raise InputError(f"a section needs exactly one of {', '.join(_SOURCES)}{found}")
        source = sources[0]
        allowed, needed = [*_SOURCES[source], source], ["walls"] * (source == "points")
        if source == "shape":
            if (name := str(keys["shape"]).replace("-", "_")) not in shapes.__all__:
                raise unknown("shape", keys["shape"], shapes.__all__)
            sizes, needed = keys_of(getattr(shapes, name))
            allowed += sizes
        check_keys(keys, [*allowed, "curvature"], needed)

        curvature = finite_array("curvature", keys.pop("curvature", (0, 0, 0)), (3,))
        section = self._build(source, keys.pop(source), keys.pop("material", None), keys)
        if curvature[0]:
            raise InputError("a section with initial twist (K1) is not supported")
        if "curvature" in table:
            return section.curved(curvature[1:], (0.0, 0.0))
        return section

    def _build(self, source: str, value: Any, material: Any, keys: dict[str, Any]) -> Section:
        match source:
            case "shape":
                shape = getattr(shapes, value.replace("-", "_"))
                return shape(material=self._named(material), **keys)
            case "points" if isinstance(material, list | tuple):
                return Section.from_midline(value, keys["walls"], list(map(self._named, material)))
            case "points":
                return Section.from_midline(value, keys["walls"], self._named(material))
            case "regions":
                if not isinstance(value, list | tuple):
                    raise InputError("regions must be a list of tables")
                regions = [
                    {**region, "material": self._named(region.get("material", material))}
                    for region in map(_table, value)
                ]
                return Section.from_regions(regions, **keys)
            case "file":
                layers = material if isinstance(material, Mapping) else {"*": material}
                chosen = {
                    key: self._named(name) for key, name in layers.items() if name is not None
                }
                self.files.append(path := self.folder / str(value))
                return Section.from_file(path, self.materials | chosen, **keys)
            case "timoshenko_stiffness":
                return Section.from_timoshenko(value, keys.get("timoshenko_mass"))
        return Section.from_constants(self._named(material), A=value, **keys)


def _each(table: str, entries: Mapping[str, Any], build: Callable[[Any], Any]) -> dict[str, Any]:
    built, faults = {}, []
    for name, entry in entries.items():
        try:
            with located(f"{table}.{name}"):
                built[name] = build(entry)
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError("\n".join(faults))
    return built


def _table(given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"must be a table, not {repr(given)[:60]}")
    return given


def _material(table: Any) -> Material:
    if isinstance(table, Material):
        return table
    check_keys(_table(table), *keys_of(Material))
    properties = dict(table)
    for name, value in table.items():
        if isinstance(value, Mapping):
            with located(name):
                check_keys(value, *keys_of(Profile))
                properties[name] = Profile(**value)
    return Material(**properties)
