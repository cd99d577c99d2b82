"""The analyses that a model may list, and the keys of each."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from ..schema.analyses import AnyAnalysis
from ..schema.validation import check_table
from ..schema.value_types import Depending, Either, Key, Keys, ValueType, Word, keys_of
from ..words import folded, meant
from .results.base import Each, Result

P = ParamSpec("P")
R = TypeVar("R", bound=Result | Each[Any])

ANALYSES: dict[str, Callable[..., Any]] = {}
"""By the `type` that names each in a model."""


def analysis(function: Callable[P, R]) -> Callable[P, R]:
    """Make a function of a model into an analysis, whose `type` is the function's name.

    Its other parameters become the keys of that analysis. Their annotations, which come from
    `schema.types` and `schema.analyses`, give their types and dimensions, and the Parameters of
    its docstring give their help. They are checked before each call.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*positional: P.args, **named: P.kwargs) -> R:
        _, *keys = signature.bind(*positional, **named).arguments.items()
        check_table(keys_of(checked), dict(keys))
        return function(*positional, **named)

    ANALYSES[function.__name__] = checked
    return checked


@cache
def analysis_keys(name: str) -> Keys:
    """The keys of one analysis in a model, with its `type`."""
    function = keys_of(ANALYSES[name])
    common = {"type": Key(Word((name,)), required=True), **keys_of(AnyAnalysis).keys}
    return Keys(name, lambda: {**common, **function.keys})


def any_analysis() -> Depending:
    """The type of a table of `analyses`, which depends on its key `type`."""
    every = Either(tuple(map(analysis_keys, sorted(ANALYSES))))

    def choose(table: Mapping[str, Any]) -> ValueType:
        given = [value for key, value in table.items() if folded(key) == "type"]
        name = meant(str(given[0]).strip(), ANALYSES) if given else None
        return every if name is None else analysis_keys(name)

    return Depending(choose, every)
