"""The API reference in Markdown, from `__all__` and the docstrings."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from typing import Any

MODULES = (
    "skfem_beams",
    "skfem_beams.sections.shapes",
    "skfem_beams.sections.laminated",
    "skfem_beams.forms",
    "skfem_beams.analysis",
    "skfem_beams.sections",
    "skfem_beams.studies",
    "skfem_beams.io",
    "skfem_beams.elements",
    "skfem_beams_exact",
    "skfem_beams_classic",
)


def api_reference() -> str:
    """Each name stands once, under the first module that has it."""
    parts, seen = [], set()
    for module in map(import_module, MODULES):
        parts += [f"## {module.__name__}", inspect.getdoc(module) or ""]
        for name in module.__all__:
            value = getattr(module, name)
            if id(value) not in seen and not inspect.ismodule(value):
                seen.add(id(value))
                parts += [f"### {name}", *_entry(name, value)]
    return "\n\n".join(parts)


def _entry(name: str, value: Any) -> Iterator[str]:
    if not (inspect.isclass(value) or inspect.isfunction(value)):
        yield f"```python\n{textwrap.fill(f'{name} = {value!r}', 90)}\n```"
        yield _docstring(type(value)) if _is_ours(type(value)) else ""
        return
    if inspect.isclass(value) and (bases := list(filter(_is_ours, value.__bases__))):
        yield f"A kind of {' and '.join(f'`{base.__name__}`' for base in bases)}."
    # Results and errors are received, never made.
    if not (
        hasattr(value, "to_dict") or (isinstance(value, type) and issubclass(value, Exception))
    ):
        call = textwrap.fill(name + _parameters(value), 90, subsequent_indent="    ")
        yield f"```python\n{call}\n```"
    yield _docstring(value)
    members = _members(value).values() if inspect.isclass(value) else []
    rows = [
        f"| `{call}` | {' '.join(text.split()).replace('|', '&#124;')} |"
        for call, text in members
        if text
    ]
    if rows:
        yield "\n".join(["| attribute | meaning |", "|---|---|", *rows])
    if others := [f"`{call}`" for call, text in members if not text]:
        yield f"{'Also' if rows else 'Attributes'}: {', '.join(others)}."


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("skfem_beams")


def _docstring(value: Any) -> str:
    """A dataclass without a docstring is given its signature for one."""
    text = inspect.cleandoc(value.__doc__ or "")
    return "" if text.startswith(f"{getattr(value, '__name__', '')}(") else text


def _parameters(function: Any) -> str:
    own = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in own if one.name != "self"]
    return str(inspect.Signature(bare))


def _members(kind: type) -> dict[str, tuple[str, str]]:
    """By name, how each public field, property and method is written, and its docstring."""
    found: dict[str, tuple[str, str]] = {}
    for owner in filter(_is_ours, kind.__mro__):
        own = {name: (name, text) for name, text in _fields(owner)}
        for name, value in vars(owner).items():
            if isinstance(value, property | cached_property):
                own[name] = name, _docstring(value)
            elif inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
                method = getattr(owner, name)
                own[name] = name + _parameters(method), _docstring(method)
        found |= {name: row for name, row in own.items() if name not in found}
    return {name: row for name, row in found.items() if not name.startswith("_")}


def _fields(kind: type) -> Iterator[tuple[str, str]]:
    (definition,) = ast.parse(inspect.getsource(kind)).body
    for line, after in pairwise([*definition.body, ast.Pass()]):
        if isinstance(line, ast.AnnAssign):
            documented = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
            yield ast.unparse(line.target), after.value.value if documented else ""
