"""What a key holds, read from its annotation.

A key is defined once, as a field of a table or a parameter of an analysis. `value_type` turns its
annotation into one of the classes here, from which follow its spelling and units (`normalise`),
the checks of an analysis's keys (`validation`), the JSON Schema and the manual's tables.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    NotRequired,
    Required,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .help import help_of

PLAIN = "1"
"""The dimension of a number that has none."""


class ValueType:
    """Base of the types. One that stands in an `Annotated` is used as it is."""


@dataclass(frozen=True)
class Number(ValueType):
    """Of a `dimension` such as "force/length**2", within bounds that are named as in pydantic."""

    dimension: str = PLAIN
    whole: bool = False
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None


@dataclass(frozen=True)
class Word(ValueType):
    """One of some keywords. `kind` is what a message calls it; by default, its key."""

    words: tuple[str, ...]
    kind: str = ""


@dataclass(frozen=True)
class Name(ValueType):
    """Of something that the model defines elsewhere, such as a "node"."""

    kind: str


@dataclass(frozen=True)
class Text(ValueType):
    """Any text."""


@dataclass(frozen=True)
class Switch(ValueType):
    """True or false."""


@dataclass(frozen=True)
class ListOf(ValueType):
    """Items of one type.

    Attributes
    ----------
    length
        How many there must be, if that is fixed.
    single
        Whether one item may stand for the list.
    planar
        Whether it is a vector of which a plane model needs only two components.
    least
        How many there must be at least.
    """

    item: ValueType
    length: int | None = None
    single: bool = False
    planar: bool = False
    least: int = 0


@dataclass(frozen=True)
class Row(ValueType):
    """A list whose items each have a type of their own."""

    items: tuple[ValueType, ...]


@dataclass(frozen=True)
class ByName(ValueType):
    """A table whose keys are the user's names."""

    item: ValueType


@dataclass(frozen=True)
class Either(ValueType):
    """The first of these types that fits the value."""

    options: tuple[ValueType, ...]


@dataclass(frozen=True)
class Depending(ValueType):
    """A type that `choose` finds from the table in which the key stands; else the `usual` one."""

    choose: Callable[[Mapping[str, Any]], ValueType]
    usual: ValueType

    def chosen(self, table: Mapping[str, Any]) -> ValueType:
        """For a value that is itself the `table`: its one type, with a choice of tables merged."""
        return alternatives(self.choose(table))[0]


@dataclass(frozen=True)
class Later(ValueType):
    """A type that is worked out when it is first needed."""

    find: Callable[[], ValueType]


class Key(NamedTuple):
    """One key of a table. `source` is the class or the function whose docstrings explain it."""

    type: ValueType
    required: bool = False
    default: object = None
    source: Callable[..., object] | None = None


@dataclass(frozen=True, eq=False)
class Keys(ValueType):
    """A table with known keys. Of each set in `needs`, one key at least must be given."""

    name: str
    find: Callable[[], Mapping[str, Key]] = field(repr=False)
    needs: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def keys(self) -> Mapping[str, Key]:
        """By name, in the order of their definition."""
        return self.find()

    @property
    def required(self) -> list[str]:
        """The names of those that have no default."""
        return [name for name, key in self.keys.items() if key.required]

    def help(self, name: str) -> str:
        """What a key means."""
        source = self.keys[name].source
        return help_of(source).get(name, "") if source else ""

    def joined(self, other: Keys, *, without: Iterable[str] = ()) -> Keys:
        """The table that has the name of the `other`, and the keys of both."""

        def find() -> dict[str, Key]:
            both = {**self.keys, **other.keys}
            return {name: key for name, key in both.items() if name not in without}

        return Keys(other.name, find)


@dataclass(frozen=True)
class Listed:
    """In an `Annotated` tuple, sets those fields of its `ListOf`."""

    single: bool = False
    planar: bool = False
    least: int = 0


def written_as(annotation: object) -> Later:
    """For an `Annotated` whose Python type is not what a file holds."""
    return Later(cache(partial(value_type, annotation)))


def value_type(annotation: object) -> ValueType:
    """The type of the values that an annotation allows. None is no value: a key is left out."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, ValueType):
        return annotation
    if origin is Annotated:
        return _of_annotated(arguments[0], arguments[1:])
    if origin in (Required, NotRequired):
        return value_type(arguments[0])
    if origin in (Union, UnionType):
        return either(value_type(option) for option in arguments if option is not NoneType)
    if origin is Literal:
        return Word(arguments)
    if origin is tuple and arguments[-1] is not Ellipsis:
        items = tuple(map(value_type, arguments))
        return ListOf(items[0], len(items)) if len(set(items)) == 1 else Row(items)
    if origin in (dict, Mapping):
        return _of_mapping(*map(value_type, arguments))
    if origin is not None:
        return ListOf(value_type(arguments[0]))
    plain = {bool: Switch(), int: Number(whole=True), float: Number(), str: Text()}
    if isinstance(annotation, type):
        return plain.get(annotation) or keys_of(annotation)
    raise TypeError(f"a key cannot be of the type {annotation!r}")


def either(options: Iterable[ValueType]) -> ValueType:
    """The type that allows all of these."""
    distinct = tuple(dict.fromkeys(options))
    return distinct[0] if len(distinct) == 1 else Either(distinct)


def table_of(name: str, types: Mapping[str, ValueType]) -> Keys:
    """A table whose keys are all optional, and need no help."""
    return Keys(name, lambda: {key: Key(kind) for key, kind in types.items()})


@cache
def keys_of(source: Callable[..., object]) -> Keys:
    """The keys of a pydantic table, of a `TypedDict`, or of a function after its first argument."""
    needs = tuple(getattr(source, "needs", {}).values())
    return Keys(source.__name__, partial(_read_keys, source), needs)


@cache
def alternatives(kind: ValueType) -> tuple[ValueType, ...]:
    """The types that a value may have, however deep it lies in lists. Tables are merged."""
    match kind:
        case Later(find):
            return alternatives(find())
        case ListOf(item):
            return alternatives(item)
        case Either(options):
            found = dict.fromkeys(leaf for option in options for leaf in alternatives(option))
            tables = [leaf for leaf in found if isinstance(leaf, Keys)]
            others = [leaf for leaf in found if not isinstance(leaf, Keys)]
            return (*others, *([_merged(tables)] if len(tables) > 1 else tables))
    return (kind,)


def _merged(tables: list[Keys]) -> Keys:
    def find() -> dict[str, Key]:
        types: dict[str, list[ValueType]] = {}
        for table in tables:
            for name, key in table.keys.items():
                types.setdefault(name, []).append(key.type)
        return {name: Key(either(options)) for name, options in types.items()}

    return Keys(tables[0].name, find)


def _of_annotated(base: object, notes: tuple[object, ...]) -> ValueType:
    stated = [note for note in notes if isinstance(note, ValueType)]
    kind = stated[-1] if stated else value_type(base)
    for note in notes:
        if isinstance(note, Listed) and isinstance(kind, ListOf):
            kind = replace(kind, single=note.single, planar=note.planar, least=note.least)
        elif isinstance(note, FieldInfo) and isinstance(kind, Number):
            for bound in note.metadata:
                names = [name for name in ("ge", "gt", "le", "lt") if hasattr(bound, name)]
                kind = replace(kind, **{name: getattr(bound, name) for name in names})
    return kind


def _of_mapping(key: ValueType, item: ValueType) -> ValueType:
    if isinstance(key, Word):
        return table_of(key.kind, dict.fromkeys(key.words, item))
    return ByName(item)


def _read_keys(source: Any) -> dict[str, Key]:
    hints = get_type_hints(source, include_extras=True)
    if is_typeddict(source):
        defaults = {name: None for name in hints if name not in source.__required_keys__}
        names = list(hints)
    elif isinstance(source, type) and issubclass(source, BaseModel):
        fields = source.model_fields
        defaults = {
            name: None if info.default_factory else info.default
            for name, info in fields.items()
            if not info.is_required()
        }
        names = list(fields)
    else:
        parameters = list(inspect.signature(source).parameters.values())[1:]
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        names = [parameter.name for parameter in parameters]
    return {
        name: Key(value_type(hints[name]), name not in defaults, defaults.get(name), source)
        for name in names
    }
