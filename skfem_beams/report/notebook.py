"""How objects show themselves in Jupyter."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from ..analysis import Results
from ..analysis.results.base import Result
from ..schema.readable import Readable
from ..sections import Section
from .answers import accuracy_of, answers, title_of
from .figures import section_picture
from .inputs import MAX_INPUTS, first_sections
from .markup import STYLE, headline, image, table, tables, tag, warnings
from .summary import Cell, Summary
from .tables import section_tables, summaries
from .wording import spelled


def section_html(section: Section) -> str:
    """Its constants beside its picture, and then its warnings."""
    picture = section_picture(section)
    figure = tag("figure", image(picture, "the section")) if picture else ""
    return _output(
        _section(f"from {section.source.description}", section, Readable({}), figure),
        warnings(section.doubts),
    )


def result_html(result: Result) -> str:
    """The warnings and the tables of one analysis."""
    return _output(warnings(result.doubts), _result("", result, {}))


def results_html(results: Results) -> str:
    """The warnings of a whole run, and the tables of its sections and analyses."""
    readable, pairs = (
        Readable(results.model.units),
        zip(results.analyses, results.named.items(), strict=True),
    )
    return _output(
        warnings(results.doubts),
        *(_result(f"{name}: ", result, keys) for result, (name, keys) in pairs),
        *(_section(name, section, readable) for name, section in first_sections(results.model)),
    )


def rows_html(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> str:
    """The first rows of a study's table."""

    def shown(value: Any) -> Cell:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return value if is_number else "" if value is None else spelled(value)

    cells = [[shown(row.get(name)) for name in columns] for row in rows]
    return _output(table(Summary(columns, cells).shortened(MAX_INPUTS)) or tag("p", "no rows"))


def _section(name: str, section: Section, readable: Readable, figure: str = "") -> str:
    estimate = accuracy_of(section)
    constants = tag("div", tables(section_tables(section, readable)))
    return headline(3, f"section {name}", estimate) + tag("div", constants, figure, kind="row")


def _result(name: str, result: Result, keys: Mapping[str, Any]) -> str:
    title = headline(3, name + title_of(result, keys), accuracy_of(result))
    first = table(Summary((), list(answers(result))))
    return title + first + tag("div", tables(summaries(result)), kind="row")


def _output(*parts: str) -> str:
    # The last two classes keep MathJax from reading a name with dollar signs as a formula.
    return tag("div", tag("style", STYLE), *parts, kind="beams tex2jax_ignore mathjax_ignore")
