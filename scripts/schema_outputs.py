"""Write what is derived from the schema: the JSON Schema, the page of keys and the editor's types.

`python scripts/dev.py schema` runs this, and a test fails if one of the three is out of date.
"""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path

from skfem_beams.schema.json_schema import json_schema
from skfem_beams.schema.tables import Tables
from skfem_beams.schema.value_types import (
    PLAIN,
    ByName,
    Depending,
    Either,
    Keys,
    Later,
    ListOf,
    Name,
    Number,
    Row,
    Switch,
    Text,
    ValueType,
    Word,
    keys_of,
)

ROOT = Path(__file__).resolve().parents[1]
_PAGE_HEAD = """<!-- Written by `python scripts/dev.py schema`, from skfem_beams/schema. -->

# Every key

[The model file](model-file.md) tells how the tables work together. A **bold** key must be given.
A number with a dimension may [carry a unit](files.md#units).
"""
_TYPES_HEAD = '''"""The tables of a model as types, with which an editor completes `Model(...)`.

Written by `python scripts/dev.py schema`, from the other modules of this package.
"""
# fmt: off
# ruff: noqa: E501, UP013

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Required, TypeAlias, TypedDict

from skfem.assembly import Form

from .._typing import Array
from ..elements import ElementBeam
from ..materials import Anisotropic, Layup, Material, Orthotropic, Ply, Profile, Strength
from ..sections import Section

Amount: TypeAlias = float | str
AnyMaterial: TypeAlias = Material | Orthotropic | Anisotropic | Ply
'''
# What Python takes in place of a name or a table.
_OBJECTS = {"section": "Section", "material": "AnyMaterial", "layup": "Layup"}
_OBJECTS |= {"Midline": "Section", "Isotropic": "AnyMaterial", "EqualPlies": "Layup"}
_OBJECTS |= {"Profile": "Profile | Callable[..., Any]", "Strength": "Strength"}
_OBJECTS |= {"HistoryFile": "Callable[..., Any]", "element": "type[ElementBeam]", "form": "Form"}


def settled(kind: ValueType) -> ValueType:
    """The type itself, for one that stands in for another."""
    while isinstance(kind, Later | Depending):
        kind = kind.find() if isinstance(kind, Later) else kind.usual
    return kind


def tables_in(kind: ValueType) -> Iterator[Keys]:
    """The tables that a value of this type may be or hold, without those within them."""
    match kind := settled(kind):
        case Keys():
            yield kind
        case ListOf(item) | ByName(item):
            yield from tables_in(item)
        case Either(parts) | Row(parts):
            for part in parts:
                yield from tables_in(part)


def _is_explained(table: Keys) -> bool:
    """Other tables, such as one by DOF, are told in the row of the key that holds them."""
    return any(key.source for key in table.keys.values())


def _in_words(kind: ValueType) -> str:
    match kind := settled(kind):
        case Number(dimension, whole):
            return "integer" if whole else "number" if dimension == PLAIN else _powers(dimension)
        case Word(words):
            return ", ".join(f'`"{word}"`' for word in words) if len(words) <= 10 else "word"
        case Name(of):
            return of
        case Text():
            return "text"
        case Switch():
            return "true or false"
        case ListOf(item, length, single):
            one = _in_words(item)
            if single and not length:
                return f"{one}, or a list"
            return f"{one}, or " * single + (
                f"{length} × [{one}]" if length else f"list of [{one}]"
            )
        case Row(items):
            return "6×6" if len(items) == 6 else f"[{', '.join(map(_in_words, items))}]"
        case ByName(item):
            return f"by name: {_in_words(item)}"
        case Either(options) if len(options) > 9:
            return "see below"
        case Either(options):
            return "; or ".join(dict.fromkeys(map(_in_words, options)))
        case Keys(name) if _is_explained(kind):
            return f"[{_title(name)}](#{_title(name).replace(' ', '-')})"
        case Keys():
            return "table of " + " ".join(f"`{name}`" for name in kind.keys)
    raise TypeError(kind)


def _powers(dimension: str) -> str:
    for power, raised in zip("2346", "²³⁴⁶", strict=True):
        dimension = dimension.replace(f"**{power}", raised)
    return dimension.replace("*", "·")


def _title(name: str) -> str:
    words = "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in name)
    return words.strip().removesuffix(" keys")


def _section(table: Keys, told: set[tuple[object, str]]) -> Iterator[str]:
    """The keys that an earlier table has `told` are only named."""
    rows, same = [], []
    for name, key in table.keys.items():
        label = f"**`{name}`**" if key.required else f"`{name}`"
        text = table.help(name)
        if (name, text) in told and isinstance(key.source, type) and name != "shape":
            same.append(label)
        elif text:
            default = f"`{json.dumps(key.default)}`" if key.default not in (None, ()) else ""
            rows.append(f"| {label} | {_in_words(key.type)} | {default} | {text} |")
    sources = [key.source for key in table.keys.values() if key.source]
    yield f"### {_title(table.name)}"
    if sources:
        yield " ".join((inspect.getdoc(sources[-1]) or "").partition("\n\n")[0].split())
    if rows:
        yield "\n".join(["| key | value | default | meaning |", "|---|---|---|---|", *rows])
    if same:
        yield f"As above: {', '.join(same)}."


def key_page() -> str:
    """Each table under the top-level key where it first appears."""
    model, parts, done = keys_of(Tables), [_PAGE_HEAD.rstrip()], set()
    parts += ["## The whole model", *list(_section(model, set()))[1:]]
    for name, key in model.keys.items():
        waiting, told = list(tables_in(key.type)), set()
        heading = [f"## In {name}"]
        for table in waiting:
            if table.name not in done and (_is_explained(table) or name == "analyses"):
                done.add(table.name)
                parts += [
                    *heading,
                    *_section(table, told if name in ("members", "sections") else set()),
                ]
                told |= {(key_name, table.help(key_name)) for key_name in table.keys}
                heading = []
                waiting += [inner for held in table.keys.values() for inner in tables_in(held.type)]
    return "\n\n".join(filter(None, parts)) + "\n"


def python_types() -> str:
    """A TypedDict for every table; those with the same name and keys are written once."""
    written: dict[str, str] = {}

    def annotation(kind: ValueType) -> str:
        match kind := settled(kind):
            case Number(_, whole):
                return "int" if whole else "Amount"
            case Word(words):
                return f"Literal[{', '.join(map(repr, words))}]" if len(words) <= 10 else "str"
            case Name(of) if of in _OBJECTS:
                return f"str | {_OBJECTS[of]}"
            case Name() | Text():
                return "str"
            case Switch():
                return "bool"
            case ListOf(item, _, single):
                one = annotation(item)
                return f"{one} | " * single + f"Sequence[{one}]" + " | Array" * ("Amount" in one)
            case Row():
                return "Sequence[Any] | Array"
            case ByName(item):
                return f"Mapping[str, {annotation(item)}]"
            case Either(options):
                return " | ".join(dict.fromkeys(map(annotation, options)))
            case Keys(name):
                return " | ".join([typed_dict(kind), *filter(None, [_OBJECTS.get(name)])])
        raise TypeError(kind)

    def typed_dict(table: Keys) -> str:
        fields = {
            name: f"Required[{annotation(key.type)}]" if key.required else annotation(key.type)
            for name, key in table.keys.items()
        }
        body = "{" + ", ".join(f"{name!r}: {kind}" for name, kind in fields.items()) + "}"
        stem = "".join(word.capitalize() for word in _title(table.name).replace("_", " ").split())
        names = (f"{stem}Keys{copy or ''}" for copy in range(10))
        name = next(name for name in names if written.get(name, body) == body)
        written[name] = body
        return name

    typed_dict(keys_of(Tables))
    lines = [f"{name} = TypedDict({name!r}, {body}, total=False)" for name, body in written.items()]
    return "\n".join([_TYPES_HEAD, *lines, ""])


OUTPUTS = {
    "docs/model.schema.json": lambda: json.dumps(json_schema()) + "\n",
    "docs/keys.md": key_page,
    "skfem_beams/schema/keys.py": python_types,
}

if __name__ == "__main__":
    for path, text in OUTPUTS.items():
        (ROOT / path).write_text(text(), "utf-8", newline="\n")
