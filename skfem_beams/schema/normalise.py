"""A model's tables beside their types: respelt, put into units, and searched for faults."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Self, TypeAlias

from ..elements.registry import element_names
from ..errors import InputError
from ..words import folded, meant, unknown
from .quantities import QUANTITY, number_and_unit
from .tables import DEFAULT_CASE, Tables, as_listed
from .units import Units
from .value_types import (
    ByName,
    Depending,
    Keys,
    Name,
    Number,
    Row,
    Switch,
    Text,
    ValueType,
    Word,
    alternatives,
    keys_of,
)

Options: TypeAlias = tuple[ValueType, ...]
"""The `alternatives` of a value's type; none under a key that is unknown."""


class Reading:
    """One walk through the tables as the user wrote them."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.faults: list[str] = []
        """What only this walk can find."""
        self.strangers: list[str] = []
        """Unknown keys and wrong kinds of value, of which a model would name only the first few."""
        self._references: list[tuple[str, str, str]] = []
        model = keys_of(Tables)
        self.units: Units | None = None
        """Those that the model declares."""
        for declared in [value for key, value in given.items() if folded(key) == "units"][:1]:
            self.units = Units(
                self._read(declared, alternatives(model.keys["units"].type), "units")
            )
        listed = {
            key: as_listed(folded(key), value)
            for key, value in given.items()
            if folded(key) != "$schema"
        }
        self.tables: dict[str, Any] = self._table(listed, model, "")
        """With every keyword as the library spells it, and numbers in place of quantities."""
        if self.units:
            self.tables["units"] = self.units.names

    def sound(self) -> Self:
        """Itself, unless it has found faults."""
        if self.faults:
            raise InputError("\n".join(self.faults))
        return self

    def unknown_names(self) -> list[str]:
        """A fault for each name that the model uses and does not define."""
        known = _defined_names(self.tables)
        return [
            f"{place}: {unknown(kind, name, known[kind])}"
            for place, kind, name in self._references
            if kind in known and name not in known[kind]
        ]

    def _read(self, value: object, options: Options, place: str) -> object:
        if type(value) is int or (type(value) is float and options and type(options[0]) is Number):
            return value
        if isinstance(value, float) and _takes_only_names(options):
            self.faults.append(f"{place}: put the name {value!r} in quotes, or 1.10 would be 1.1")
        if _is_no_number(value, options):
            self.strangers.append(f"{place}: must be a number, not {repr(value)[:60]}")
        if isinstance(value, list | tuple):
            items = enumerate(zip(value, _of_items(value, options), strict=True))
            return [self._read(*item, f"{place}[{number}]") for number, item in items]
        if isinstance(value, Mapping):
            return self._table(value, _of_table(value, options), place)
        if isinstance(value, str):
            return self._text(text := _tidy(value), _of_text(text, options), place)
        return value

    def _text(self, text: str, kind: ValueType | None, place: str) -> object:
        match kind:
            case Word(words):
                return _spelt(text, words) or meant(text, words) or text
            case Name("element"):
                return _spelt(text, element_names()) or text
            case Name(of):
                self._references.append((place, of, text))
            case Switch():
                return {"true": True, "false": False}.get(folded(text), text)
            case Number(dimension) if QUANTITY.fullmatch(text):
                return self._number(text, dimension, place)
        return text

    def _table(
        self, given: Mapping[Any, object], kind: ValueType | None, place: str
    ) -> dict[Any, object]:
        names = [_tidy(name) if isinstance(name, str) else name for name in given]
        if isinstance(kind, Keys):
            names = [self._key(name, kind.keys, place) for name in names]
        table = dict(zip(names, given.values(), strict=True))
        if len(table) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            self.faults.append(_at(place, f"the key {twice!r} appears twice, in two spellings"))
        return {
            name: self._read(
                value, _of_key(name, table, kind), f"{place}.{name}" if place else str(name)
            )
            for name, value in table.items()
        }

    def _key(self, name: object, known: Collection[str], place: str) -> object:
        if (spelt := _spelt(name, known)) is None:
            self.strangers.append(_at(place, unknown("key", name, known)))
        return spelt or name

    def _number(self, text: str, dimension: str, place: str) -> float:
        try:
            number, unit = number_and_unit(text)
            if not unit:
                return number
            if self.units is None:
                raise InputError(f"{text!r} has a unit, so the file must declare units")
            return number * self.units.factor(unit, dimension)
        except InputError as fault:
            self.faults.append(_at(place, fault))
            return 1.0


def _at(place: str, cause: object) -> str:
    return f"{place}: {cause}" if place else str(cause)


def _is_no_number(value: object, options: Options) -> bool:
    """Whether it stands where only a number can."""
    if not any(type(option) is Number for option in options):
        return False
    if not isinstance(value, Mapping):
        options = tuple(option for option in options if not isinstance(option, Keys))
    if not options or not all(isinstance(option, Number) for option in options):
        return False
    is_word = isinstance(value, str) and not QUANTITY.fullmatch(value.strip())
    return is_word or isinstance(value, bool | Mapping)


def _takes_only_names(options: Options) -> bool:
    takes_numbers = any(isinstance(option, Number | Row) for option in options)
    return not takes_numbers and any(isinstance(option, Name | Text) for option in options)


def _tidy(text: str) -> str:
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.strip())


def _spelt(word: object, words: Collection[str]) -> str | None:
    """The one of the `words` that differs from this only in case or in Unicode form."""
    if isinstance(word, str) and word in words:
        return word
    alike = [known for known in words if known.casefold() == folded(word)]
    return alike[0] if len(alike) == 1 else None


def _of_items(items: Sequence[object], options: Options) -> list[Options]:
    """The options of each item: those of a row that fits the list, or else those of the list."""
    is_nested = any(isinstance(item, list | tuple) for item in items)
    for row in options:
        if (
            isinstance(row, Row)
            and len(row.items) == len(items)
            and is_nested == isinstance(row.items[0], Row)
        ):
            return list(map(alternatives, row.items))
    return [options] * len(items)


def _of_table(table: Mapping[Any, object], options: Options) -> ValueType | None:
    """Where both known keys and the user's names may stand, any known key decides."""
    tables = [option for option in options if isinstance(option, Keys | Depending)]
    by_name = next((option for option in options if isinstance(option, ByName)), None)
    for option in tables:
        if isinstance(option, Depending):
            return option.chosen(table)
        if by_name is None or any(_spelt(name, option.keys) for name in table):
            return option
    return by_name


def _of_key(name: object, table: Mapping[str, object], kind: ValueType | None) -> Options:
    if isinstance(kind, ByName):
        return alternatives(kind.item)
    if not isinstance(kind, Keys) or name not in kind.keys:
        return ()
    found = kind.keys[str(name)].type
    return alternatives(found.choose(table) if isinstance(found, Depending) else found)


def _of_text(text: str, options: Options) -> ValueType | None:
    words = [option for option in options if isinstance(option, Word)]
    if words and len(words) == len(options):
        return Word(tuple(word for option in words for word in option.words))
    if len(options) == 1:
        return options[0]
    # Where a name may stand, such as "45s", only a space makes a quantity of it.
    is_amount = " " in text and QUANTITY.fullmatch(text)
    for option in options:
        match option:
            case Word(known) if _spelt(text, known):
                return option
            case Switch() if folded(text) in ("true", "false"):
                return option
            case Number() if is_amount:
                return option
            case Name() | Text():
                return option
    return next((option for option in options if isinstance(option, Number)), None)


def _defined_names(tables: Mapping[str, Any]) -> dict[str, list[str]]:
    """By kind, read with care, since the tables are not yet validated."""

    def entries(table: str) -> list[Mapping[str, Any]]:
        given = tables.get(table)
        return (
            [entry for entry in given if isinstance(entry, Mapping)]
            if isinstance(given, list)
            else []
        )

    known = {
        kind: list(map(str, entry))
        if isinstance(entry := tables.get(kind + "s", {}), Mapping)
        else []
        for kind in ("node", "section", "material", "layup", "combination")
    }
    cases = [entry.get("case", DEFAULT_CASE) for entry in entries("loads") + entries("supports")]
    known["case"] = [*dict.fromkeys(map(str, cases)), *known["combination"]]
    known["member"] = [str(entry["group"]) for entry in entries("members") if "group" in entry] + [
        str(entry["name"]) if "name" in entry else "-".join(map(str, ends))
        for entry in entries("members")
        if isinstance(ends := entry.get("nodes", []), list)
    ]
    for entry in entries("members"):  # a blade makes the node at its tip
        if "blade" in entry and isinstance(ends := entry.get("nodes"), list):
            known["node"] += map(str, ends[-1:])
    if any("file" in entry for entry in entries("members")):  # a mesh names its entry
        del known["node"], known["member"]
    return known
