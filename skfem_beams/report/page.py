"""A whole run as a calculation on one page, which needs no other file and no network."""

from collections.abc import Iterator, Sequence
from datetime import date
from importlib.resources import files
from pathlib import Path

from .. import __version__
from ..analysis import Results
from ..assembly.totals import load_sum
from ..io.files import checksum, refuse_inputs, write_atomically
from ..io.parsers import is_model_file
from ..model import Model
from ..schema.readable import Readable
from .answers import accuracy_of, overview, title_of
from .assumptions import assumptions
from .figures import Picture, draw_pictures, missing
from .inputs import (
    combination_table,
    first_sections,
    load_table,
    section_text,
    sections_of,
    structure_tables,
)
from .markup import STYLE, document, headline, image, table, tables, tag, text, warnings
from .summary import Summary
from .tables import load_sums, section_tables, summaries
from .viewer import Viewer, viewer_of
from .wording import described

_CONVENTIONS = (
    "Displacements of nodes and reactions are in global axes; a reaction acts on the structure. "
    "Forces and displacements along members are in local axes, with x from the first node. N > 0 "
    "is tension, and a sagging beam has My < 0. T is the torque, and B the bimoment. Moments are "
    "drawn on the side that they stretch. A column that is all zero is left out."
)
_MAX_CASES = 50


def write_report(results: Results, path: Path, pictures: Sequence[Picture] | None = None) -> Path:
    """Save the page at `path`. The `pictures` are drawn here unless they are given."""
    page = report_page(results, draw_pictures(results) if pictures is None else pictures)
    refuse_inputs(path, results.model.files)
    return write_atomically(path, lambda draft: draft.write_bytes(page.encode()))


def report_page(results: Results, pictures: Sequence[Picture]) -> str:
    """The HTML of a title block and a summary, and then of the numbered chapters."""
    model, viewer = results.model, viewer_of(results)
    sources = [path for path in model.files if is_model_file(path)]
    title = model.tables.title or (sources[0].name if sources else "Beam analysis")
    chapters = [own for own in _chapters(results, pictures, viewer) if own[2]]
    links = [
        tag("li", f'<a href="#part-{number}">{text(heading)}</a>', kind=kind)
        for number, (heading, kind, _) in enumerate(chapters)
    ]
    body = [
        tag("h1", text(title)),
        _title_block(model),
        _summary(results, pictures, viewer),
        tag("nav", headline(2, "Contents"), tag("ul", *links)),
        *(
            f'<section id="part-{number}" class="{kind}">{headline(2, heading)}{html}</section>\n'
            for number, (heading, kind, html) in enumerate(chapters)
        ),
    ]
    style = STYLE + (files(__package__) / "page.css").read_text("utf-8")
    return document(title, style, "".join(body), viewer.scripts)


def _title_block(model: Model) -> str:
    inputs = [
        f"{path.name} (checksum {str(checksum(path))[:8]})" if path.is_file() else path.name
        for path in model.files[:8]
    ]
    rows = [
        ["Input", ", ".join(inputs) or "a Python script", "Program", f"skfem-beams {__version__}"],
        [
            "Units of the input",
            ", ".join(model.units.values()) or "consistent; none declared",
            "Date",
            str(date.today()),
        ],
        ["Prepared by", "", "Checked by", ""],
    ]
    return tag("div", table(Summary((), rows)), kind="title-block")


def _summary(results: Results, pictures: Sequence[Picture], viewer: Viewer) -> str:
    notes = [f"Incomplete: {results.incomplete}"] if results.incomplete else []
    notes += missing(pictures) + [viewer.fault] * bool(viewer.fault)
    rows = []
    for name, title, found in overview(results):
        rows.append(f'<tr><th colspan="3">{text(name)}: {text(title)}</th></tr>')
        rows += [
            tag("tr", *(tag("td", text(str(cell)) or " ") for cell in row)) for row in found.rows
        ]
    return tag(
        "section",
        headline(2, "Summary"),
        warnings(results.doubts, *notes) or tag("p", "No warnings."),
        tag("table", *rows, kind="answers"),
        kind="summary",
    )


def _chapters(
    results: Results, pictures: Sequence[Picture], viewer: Viewer
) -> Iterator[tuple[str, str, str]]:
    """The heading, the class and the HTML of each."""
    model, readable = results.model, Readable(results.model.units)
    stated = tag("ul", *(tag("li", text(line)) for line in assumptions(results)))
    yield "Assumptions and limits", "new-page", stated + tag("p", text(_CONVENTIONS))
    yield "3D view", "on-screen", viewer.html
    overall = tag("div", _figures(pictures, model), kind="overview")
    yield "Structure", "", overall + tag("div", tables(structure_tables(model)), kind="row")
    yield "Sections", "", "".join(_sections(model, pictures))
    yield "Loads", "", "".join(_loads(model, pictures))
    for result, (name, keys) in zip(results.analyses, results.named.items(), strict=True):
        settings = described(
            "analyses", keys, readable, "name", "case", "second_order", "each", "type"
        )
        remarks = "; ".join(filter(None, [settings, accuracy_of(result)]))
        html = tag("p", tag("small", text(remarks))) + tag(
            "div", tables(summaries(result)), kind="row"
        )
        html += tag("div", _figures(pictures, result), kind="pictures")
        yield f"{name}: {title_of(result, keys)}", "", html


def _sections(model: Model, pictures: Sequence[Picture]) -> Iterator[str]:
    shown, count = first_sections(model), len(sections_of(model))
    for name, section in shown:
        constants = tag("div", tables(section_tables(section, Readable(model.units))))
        estimate = accuracy_of(section)
        yield tag(
            "div",
            headline(3, name, estimate),
            tag("p", text(section_text(model, name, section))),
            tag("div", constants, _figures(pictures, section), kind="row"),
            kind="section",
        )
    yield tag("p", f"There are {count - len(shown)} more." * (len(shown) < count))


def _loads(model: Model, pictures: Sequence[Picture]) -> Iterator[str]:
    cases = [name for name in model.cases.loads if name is not None]
    if not cases or not len(model.frame.points):
        return
    for case in cases[:_MAX_CASES]:
        picture = tag("div", _figures(pictures, case), kind="overview")
        yield tag(
            "div",
            headline(3, f"Load case {case}"),
            table(load_table(model, case)),
            picture,
            kind="case",
        )
    yield tag("p", f"There are {len(cases) - _MAX_CASES} more cases." * (len(cases) > _MAX_CASES))
    system = next(model.systems())
    # A spin's loads depend on the solution, and two spins cannot be summed.
    spun = {load.case for load in model.tables.loads if load.spin}
    factors = {name: model.cases.factors(name) for name in [*cases, *model.cases.combinations]}
    sums = {name: load_sum(system, own) for name, own in factors.items() if not spun & own.keys()}
    yield table(combination_table(model)) + table(load_sums(model, sums))


def _figures(pictures: Sequence[Picture], subject: object) -> str:
    """The pictures of one subject, with a note for each that is missing."""
    return "".join(
        tag("figure", image(picture.png, picture.name), kind="wide" * picture.is_wide)
        if picture.png
        else tag(
            "p", text(f"The picture {picture.name} is missing: {picture.fault}"), kind="missing"
        )
        for picture in pictures
        if picture.subject is subject or (isinstance(subject, str) and picture.subject == subject)
    )
