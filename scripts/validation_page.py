"""The tables of the validation page in Markdown, read from the tests without running them."""

import ast
import inspect
import math
import re
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

TESTS = Path(__file__).resolve().parents[1] / "tests"
REFERENCES = ("closed_form", "expected", "published", "printed", "recomputed", "converged")
TOLERANCE_PLACES = {"close": 2, "assert_allclose": 2, "approx": 1}
TOLERANCE_KEYS = ("rtol", "rel")
PLACE = re.compile(r", (?=Table|Example|Exercise|section|eq)")


def validation_tables() -> str:
    sys.path.insert(0, str(TESTS))
    try:
        return "\n\n".join(map(_chapter, sorted(TESTS.glob("validation/test_*.py"))))
    finally:
        sys.path.remove(str(TESTS))


def _chapter(path: Path) -> str:
    names = runpy.run_path(str(path))
    tree = ast.parse(path.read_text("utf-8"))
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    checks = {name: own for name, own in functions.items() if not _returns(own)}
    cases = {
        name: case
        for table in names.values()
        if isinstance(table, dict)
        for name, case in table.items()
        if isinstance(case, SimpleNamespace)
    }
    rows = [
        _row(names[name], list(_with_helpers(node, checks)), cases)
        for name, node in functions.items()
        if name.startswith("test_")
    ]
    head = "| test | runs | source | against | tolerance |\n|---|---|---|---|---|"
    return "\n\n".join(
        [f"## {_words(path.stem)}", names["__doc__"] or "", "\n".join([head, *rows])]
    )


def _row(test: Any, nodes: list[ast.AST], cases: dict[str, SimpleNamespace]) -> str:
    marks = getattr(test, "pytestmark", [])
    tables = [list(mark.args[1]) for mark in marks if mark.name == "parametrize"]
    rows = (row if isinstance(row, tuple) else (row,) for table in tables for row in table)
    words = [word for row in rows for word in row]
    words += [node.value for node in nodes if isinstance(node, ast.Constant)]
    used = [cases[word] for word in words if isinstance(word, str) and word in cases]
    read = dict.fromkeys(node.attr for node in nodes if isinstance(node, ast.Attribute))
    cells = (
        " ".join(f"{_words(test.__name__)}. {inspect.getdoc(test) or ''}".split()).rstrip("."),
        str(math.prod(map(len, tables))),
        _sources(used),
        ", ".join(name.replace("_", " ") for name in read if name in REFERENCES),
        "; ".join(dict.fromkeys(filter(None, (_span(own, used) for own in _tolerances(nodes))))),
    )
    return f"| {' | '.join(cell.replace('|', '&#124;') or '–' for cell in cells)} |"


def _words(name: str) -> str:
    return name.removeprefix("test_").replace("_", " ").capitalize()


def _returns(function: ast.FunctionDef) -> bool:
    return any(isinstance(node, ast.Return) for node in ast.walk(function))


def _with_helpers(
    function: ast.FunctionDef, helpers: dict[str, ast.FunctionDef]
) -> Iterator[ast.AST]:
    """The nodes of a function's body, and of the checks of its file that it calls."""
    for node in (node for line in function.body for node in ast.walk(line)):
        yield node
        if isinstance(node, ast.Call) and (name := ast.unparse(node.func)) in helpers:
            others = {key: own for key, own in helpers.items() if key != name}
            yield from _with_helpers(helpers[name], others)


def _tolerances(nodes: list[ast.AST]) -> Iterator[ast.expr]:
    """Of each comparison with a tolerance, and of each `assert abs(...) <= bound`."""
    for node in nodes:
        if isinstance(node, ast.Call):
            place = TOLERANCE_PLACES.get(ast.unparse(node.func).rpartition(".")[2])
            if place is not None:
                yield from node.args[place : place + 1]
                yield from (key.value for key in node.keywords if key.arg in TOLERANCE_KEYS)
        elif isinstance(node, ast.Assert) and re.search(r"abs\(.* <=? ", ast.unparse(node.test)):
            yield from getattr(node.test, "comparators", [])


def _span(tolerance: ast.expr, cases: list[SimpleNamespace]) -> str:
    """A number, or the range of the cases' own."""
    if isinstance(tolerance, ast.Constant):
        values = {tolerance.value}
    elif isinstance(tolerance, ast.Attribute):
        values = {getattr(case, tolerance.attr, None) for case in cases}
    else:
        return f"`{ast.unparse(tolerance)}`"
    ordered = sorted(filter(None, values))
    texts = [f"{value:.1e}".replace(".0", "").replace("e-0", "e-") for value in ordered]
    return " to ".join(dict.fromkeys(texts[:1] + texts[-1:]))


def _sources(cases: list[SimpleNamespace]) -> str:
    """The works that the cases cite, with each author named once before their tables."""
    places: dict[str, set[str]] = {}
    for case in cases:
        author, *place = PLACE.split(getattr(case, "source", ""), maxsplit=1)
        places.setdefault(author, set()).update(own.split(", ")[0] for own in place)
    return "; ".join(", ".join([author, *sorted(own)]) for author, own in places.items() if author)
