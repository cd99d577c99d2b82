"""A whole run on one page, which needs no other file, no network and no script."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from .. import __version__
from ..analysis import Results
from ..analysis.refinement import case_names
from ..io.files import refuse_inputs, write_atomically
from ..io.parsers import is_model_file
from ..model import Model
from .figures import Picture, draw_pictures, missing
from .inputs import first_sections, model_tables, sections_of, settings
from .markup import STYLE, headline, image, tables, tag, text, warnings
from .tables import accuracy, heading, summaries

_HEAD = """
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
"""
_PAGE_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #20252b; background: white }
body { max-width: 72em; margin: 2em auto; padding: 0 1.5em }
h1 { margin-bottom: 0; overflow-wrap: anywhere }
h2 { margin-top: 1.8em; border-bottom: 2px solid #2166ac }
h2 + p, h3 + p { margin-top: -0.5em; break-after: avoid }
.pictures { display: grid; grid-template-columns: 1fr 1fr; gap: 0 1.5em; align-items: start }
.overview img { max-height: 28em; max-width: min(100%, 52em) }
.section { break-inside: avoid }
@media screen and (max-width: 45em) { .pictures { grid-template-columns: 1fr } }
@page { margin: 16mm; font: 8pt sans-serif }
@page { @bottom-right { content: counter(page) " / " counter(pages) } }
@media print {
  body { font-size: 8.5pt; max-width: none; margin: 0; padding: 0 }
  .beams small, .beams caption { font-size: 7.5pt }
  .beams .scrolls { overflow: visible; break-inside: avoid }
  .section table { font-size: 7pt }
}
"""
_CONVENTIONS = (
    "Displacements and reactions are in global axes, and member forces in local axes. N > 0 is "
    "tension, and a sagging beam has My < 0. Rotations are in radians. A column that is all zero "
    "is left out. An estimated error is relative, and is that of the mesh, not of beam theory. "
    "Materials are linear elastic, so a buckling factor is not a design resistance."
)


def write_report(results: Results, path: Path, pictures: Sequence[Picture] | None = None) -> Path:
    """Save the page at `path`. The `pictures` are drawn here unless they are given."""
    page = report_page(results, draw_pictures(results) if pictures is None else pictures)
    refuse_inputs(path, results.model.files)
    return write_atomically(path, lambda draft: draft.write_bytes(page.encode()))


def report_page(results: Results, pictures: Sequence[Picture]) -> str:
    """The HTML of the warnings, the model, its sections and each analysis, in that order."""
    model = results.model
    files = [path.name for path in model.files if is_model_file(path)]
    title = text(model.tables.title or (files[0] if files else "Beam analysis"))
    source = f"{files[0]}, " if files and model.tables.title else ""
    units = ", ".join(f"{kind} in {unit}" for kind, unit in model.units.items())
    notes = [f"Incomplete: {results.incomplete}"] if results.incomplete else []
    notes += missing(pictures)
    is_quiet = not (notes or results.doubts)
    head = tag("head", _HEAD, tag("title", title), tag("style", STYLE, _PAGE_STYLE))
    body = tag(
        "body",
        tag("h1", title),
        tag(
            "p",
            text(f"{source}skfem-beams {__version__}, {date.today()}. "),
            "No warnings." * is_quiet,
        ),
        "" if is_quiet else headline(2, "Warnings") + warnings(results.doubts, *notes),
        tag("p", text(f"Units: {units or 'consistent, as in the input'}.")),
        tag("p", tag("small", text(_CONVENTIONS))),
        headline(2, "Model"),
        tag("div", _figures(pictures, model), kind="overview"),
        tag("div", tables(model_tables(model)), kind="row"),
        *_sections(model, pictures),
        *_analyses(results, pictures),
        kind="beams",
    )
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}{body}</html>\n'


def _sections(model: Model, pictures: Sequence[Picture]) -> Iterator[str]:
    shown, count = first_sections(model), len(sections_of(model))
    if shown:
        yield headline(2, "Sections", f"the first {len(shown)} of {count}" * (len(shown) < count))
    for name, section in shown:
        keys = model.tables.sections.get(name, section)
        constants = tag("div", tables(summaries(section)))
        yield tag(
            "div",
            headline(3, name, accuracy(section)),
            tag("p", text(section.source.description if keys is section else settings(keys))),
            tag("div", constants, _figures(pictures, section), kind="row"),
            kind="section",
        )


def _analyses(results: Results, pictures: Sequence[Picture]) -> Iterator[str]:
    model, tables_of_results = results.model, []
    for keys in model.analyses:
        count = (
            len(case_names(model, keys.get("case"), keys.get("constant")))
            if keys.get("each")
            else 1
        )
        tables_of_results += [keys] * count
    pairs = zip(results.analyses, tables_of_results, strict=False)
    for number, (result, keys) in enumerate(pairs, 1):
        title, remark = heading(result)
        yield headline(2, f"{number}. {title}", remark)
        yield tag("p", text(settings(keys, "type", "case")))
        yield tag("div", tables(summaries(result)), kind="row")
        yield tag("div", _figures(pictures, result), kind="pictures")


def _figures(pictures: Sequence[Picture], subject: object) -> str:
    """The pictures of one model, section or result, with a note for each that is missing."""
    return "".join(
        tag("figure", image(picture.png, picture.name))
        if picture.png
        else tag(
            "p", text(f"The picture {picture.name} is missing: {picture.fault}"), kind="missing"
        )
        for picture in pictures
        if picture.subject is subject
    )
