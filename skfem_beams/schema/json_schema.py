"""The model file's JSON Schema, with which an editor completes and checks keys."""

from typing import Any, TypeAlias

from .tables import Tables
from .value_types import (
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

Schema: TypeAlias = dict[str, Any]
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_WITH_UNIT = r"^\s*[-+−]?[.,]?\d"  # as in "210 GPa"


def json_schema() -> Schema:
    """It accepts every valid file that spells its keys and words as the manual does."""
    definitions: Schema = {}
    model = _of_keys(keys_of(Tables), definitions)
    model["properties"]["$schema"] = {"type": "string"}
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "skfem-beams model"}
    return head | model | {"definitions": definitions}


def _of_type(kind: ValueType, definitions: Schema) -> Schema:
    """Tables go into the `definitions`, and are referred to."""
    match kind:
        case Number():
            return _of_number(kind)
        case Word(words):
            return {"enum": list(words)}
        case Name() | Text():
            return {"type": ["string", "integer"]}
        case Switch():
            return {"type": "boolean"}
        case ListOf(item, length, single, planar):
            items = _of_type(item, definitions)
            listed: Schema = {"type": "array", "items": items}
            listed |= {"minItems": kind.least} if kind.least else {}
            if length is not None:
                listed |= {"minItems": 2 if planar else length, "maxItems": length}
            return {"anyOf": [items, listed]} if single else listed
        case Row(types):
            rows = [_of_type(item, definitions) for item in types]
            return {"type": "array", "items": rows, "minItems": len(rows), "maxItems": len(rows)}
        case ByName(item):
            return {"type": "object", "additionalProperties": _of_type(item, definitions)}
        case Either(options):
            return {"anyOf": [_of_type(option, definitions) for option in options]}
        case Depending(_, usual):
            return _of_type(usual, definitions)
        case Later(find):
            return _of_type(find(), definitions)
        case Keys(name):
            table, label, copies = _of_keys(kind, definitions), name, 1
            while definitions.setdefault(label, table) != table:
                label = f"{name}{(copies := copies + 1)}"
            return {"$ref": f"#/definitions/{label}"}
    raise TypeError(kind)


def _of_number(number: Number) -> Schema:
    limits = {word: getattr(number, name) for name, word in _BOUNDS.items()}
    bounds = {word: limit for word, limit in limits.items() if limit is not None}
    if number.whole:
        return {"type": "integer"} | bounds
    schema = {"type": ["number", "string"], "pattern": _WITH_UNIT} | bounds
    if number.dimension != PLAIN:
        schema["title"] = number.dimension.replace("**", "^")
    return schema


def _of_keys(table: Keys, definitions: Schema) -> Schema:
    properties = {}
    for name, key in table.keys.items():
        schema = _of_type(key.type, definitions)
        notes: Schema = {"description": text} if (text := table.help(name)) else {}
        if isinstance(key.default, str | int | float):
            notes["default"] = key.default
        # In this draft, whatever stands beside a reference is ignored.
        properties[name] = ({"allOf": [schema]} if notes and "$ref" in schema else schema) | notes
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    if table.required:
        schema["required"] = table.required
    if table.needs:
        schema["allOf"] = [{"anyOf": [{"required": [key]} for key in keys]} for keys in table.needs]
    return schema
