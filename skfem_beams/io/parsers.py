"""The text of a TOML, JSON or YAML file as plain tables. None of them can run code."""

from __future__ import annotations

import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..limits import LIMITS

if TYPE_CHECKING:
    import yaml

# YAML 1.2, in which 210e9 is a number, and a node called "no" or "1:30" keeps its name.
_YAML_WORDS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]*)",
    "float": r"[-+]?(?:\.[0-9]+|(?:0|[1-9][0-9]*|[0-9]+(?=\.))(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?",
    "merge": "<<",
}
_LONGEST_LINE = 500  # that is searched for a typing error
_BARE_COMMA = re.compile(r"[=:]\s*([-+]?\d+(?:,\d+)+)")
_BARE_VALUE = re.compile(
    r"(?:[=:,]|[=:,]\s*\[+)\s*(?!true|false|null)"
    r"((?>[-+]?\d[\d._]*(?:[eE][-+]?\d+)?)?\s*(?:[^\W\d]|[°%])[^,\]}=]*)(?:[,\]}]|$)"
)


def is_model_file(path: Path) -> bool:
    """Whether its suffix is that of a format in which a model can be written."""
    return path.suffix.lower() in _PARSERS


def parsed(text: str, suffix: str) -> Any:
    """What a text holds, in the format that `suffix` names, if it is within `LIMITS`."""
    if suffix not in _PARSERS:
        raise InputError(f"a model file ends in {', '.join(_PARSERS)}")
    try:
        tables = _PARSERS[suffix](text := _unpasted(text))
    except RecursionError:
        raise InputError("its tables or lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not valid {suffix[1:].upper()}: {error}{_remedy(text, error)}") from None
    LIMITS.check("entries", _entries(tables, 0, {}), "the file")
    return tables


def _unpasted(text: str) -> str:
    """Without what copying from a page brings along: a code fence, and no-break spaces."""
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if "\u00a0" not in text:
        return text
    # Within quotes it may be part of a file's name.
    return re.sub(r"""("[^"\n]*"|'[^'\n]*')|\u00a0""", lambda found: found[1] or " ", text)


def _remedy(text: str, error: ValueError) -> str:
    """Advice to append to a parser's `error`, for the mistakes that are usual in a model."""
    if twice := re.match(r"Cannot declare \('(\w+)',\) twice", str(error)):
        return f"; to list several entries, head each with double brackets, as [[{twice[1]}]]"
    if not (place := re.search(r"line (\d+)|at end of document", str(error))):
        return ""
    line = text.split("\n")[int(place[1] or 0) - 1 :][0][:_LONGEST_LINE]
    line = re.sub(r'"[^"]*"', '""', line).partition("#")[0]
    if re.search("[“”„‘’−]", line):
        return "; retype the line's quotes and minus signs, which a word processor has changed"
    if comma := _BARE_COMMA.search(line):
        return f"; write {comma[1]} with a decimal point, and with no comma between thousands"
    if bare := _BARE_VALUE.search(line):
        return f'; put a word, or a number with its unit, in quotes, as "{bare[1].strip()}"'
    if re.search(r"[=\[,:]\s*[-+]?\.\d|\d\.(?!\d)", line):
        return "; a decimal point needs a digit on each side, as in 0.5 or 2.0"
    return ""


def _entries(value: object, depth: int, seen: dict[tuple[int, int], int]) -> int:
    """The number of values with YAML's aliases written out, which can be past counting.

    `seen` holds the count of each table and list by its id and depth, so each is walked once.
    """
    if not isinstance(value, dict | list):
        return 1
    if depth >= LIMITS.nesting:
        LIMITS.check("nesting", depth + 1, "the file, which is nested too deeply,")
    if (key := (id(value), depth)) not in seen:
        children = value.values() if isinstance(value, dict) else value
        seen[key] = 1 + sum(_entries(child, depth + 1, seen) for child in children)
    return seen[key]


def _no_repeats(keys: Iterable[object]) -> None:
    for key, count in Counter(keys).most_common(1):
        if count > 1:
            raise ValueError(f"the key {key!r} appears twice in one table")


def _json_table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        _no_repeats(key for key, _ in pairs)
    return table


@cache
def _yaml_loader(foreign: bool) -> type[yaml.SafeLoader]:
    """A safe loader that follows YAML 1.2, and refuses a key that is given twice.

    For a `foreign` file it is the fast one, and takes the last of such keys, as other readers do.
    """
    import yaml

    base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader) if foreign else yaml.SafeLoader

    class Loader(base):
        def flatten_mapping(self, node: Any) -> None:
            if not hasattr(node, "flat"):
                _no_repeats(str(key.value) for key, _ in node.value if not foreign)
                for key, _ in node.value:  # a name such as 1.10 keeps its text
                    if isinstance(key, yaml.ScalarNode) and not key.tag.endswith(":merge"):
                        key.tag = self.DEFAULT_SCALAR_TAG
                super().flatten_mapping(node)
                # Of merged keys the last one counts; keeping the rest would let them multiply.
                node.flat = True
                node.value = list({str(pair[0].value): pair for pair in node.value}.values())

    Loader.yaml_implicit_resolvers = {}
    for tag, pattern in _YAML_WORDS.items():
        Loader.add_implicit_resolver(
            f"tag:yaml.org,2002:{tag}", re.compile(f"(?:{pattern})$"), None
        )
    return Loader


def foreign_yaml(text: str) -> Any:
    """What another program's YAML file holds."""
    try:
        return _yaml(_unpasted(text), foreign=True)
    except ValueError as error:
        raise InputError(f"not valid YAML: {error}") from None


def _yaml(text: str, foreign: bool = False) -> Any:
    import yaml

    try:
        depth = 0  # the fast loader would overflow the stack of the process
        for event in yaml.parse(text, _yaml_loader(foreign)) if foreign else ():
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > LIMITS.nesting:
                raise ValueError("its tables or lists are nested too deeply")
        return yaml.load(text, _yaml_loader(foreign))
    except yaml.MarkedYAMLError as error:
        line = f" (at line {error.problem_mark.line + 1})" if error.problem_mark else ""
        raise ValueError(f"{error.problem}{line}") from None
    except (yaml.YAMLError, KeyError, AttributeError) as error:  # the last two from tags
        raise ValueError(" ".join(str(error).split())) from None


_PARSERS: dict[str, Callable[[str], Any]] = {
    ".toml": tomllib.loads,
    ".json": lambda text: json.loads(text, object_pairs_hook=_json_table),
    ".yaml": _yaml,
    ".yml": _yaml,
}
