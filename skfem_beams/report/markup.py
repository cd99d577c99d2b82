"""Pieces of HTML, for the report and for notebooks. All text passes through `text`."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape

from ..doubts import Doubt
from ..errors import printable
from .summary import Cell, Summary, cell_text

_TALL = 16  # rows beyond which a table may run over the end of a page
_LONG = 30  # letters beyond which a cell may wrap

# No colour of text or ground is set, so that these suit a notebook's dark theme too.
STYLE = """
.beams h2, .beams h3 { break-after: avoid; overflow-wrap: anywhere }
.beams small, .beams caption { font-size: 0.8rem; font-weight: 400; opacity: 0.7 }
.beams p, .beams li { overflow-wrap: anywhere }
.beams .scrolls { max-width: 100%; overflow-x: auto; margin: 0 0 1em }
.beams table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0 }
.beams caption { caption-side: bottom; text-align: left; padding: 0.3em 0.6em }
.beams h4 { margin: 0.3em 0.6em 0; break-after: avoid }
.beams tr { break-inside: avoid }
.beams th, .beams td { padding: 0.15em 0.6em; text-align: right; vertical-align: top }
.beams th, .beams td { white-space: nowrap }
.beams th { border-bottom: 1px solid #888 }
.beams td { border-bottom: 1px solid #8883 }
.beams .words { text-align: left }
.beams .long { display: block; min-width: 14em; white-space: normal; overflow-wrap: anywhere }
.beams .label { text-align: left; font-weight: 600 }
.beams .row { display: flex; flex-wrap: wrap; gap: 0 1.5em; align-items: flex-start }
.beams figure { margin: 0 0 1em; break-inside: avoid }
.beams img { display: block; max-width: 100% }
.beams .row > figure { flex: 1 1 14em; max-width: 26em }
.beams .warnings, .beams .missing { border-left: 4px solid #d98e04; background: #d98e041c }
.beams .warnings { padding: 0.6em 1em 0.6em 2em }
.beams .missing { padding: 0.6em 1em }
"""


def text(words: str) -> str:
    """Plain words as HTML, in which nothing that a user wrote can act as markup."""
    return escape(printable(words))


def tag(name: str, *parts: str, kind: str = "") -> str:
    """An element around `parts`, which are HTML already; nothing if they are all empty."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{''.join(parts)}</{name}>\n" if any(parts) else ""


def document(title: str, style: str, body: str, scripts: Iterable[str]) -> str:
    """A whole page, on which the browser will load nothing, and run nothing but the `scripts`."""
    hashes = [f"'sha256-{b64encode(sha256(own.encode()).digest()).decode()}'" for own in scripts]
    allowed = " ".join(hashes) or "'none'"
    policy = (
        f"default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src {allowed}"
    )
    head = (
        '<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
    )
    head = tag("head", head, tag("title", text(title)), tag("style", style))
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}{tag("body", body, kind="beams")}</html>\n'


def headline(level: int, title: str, remark: str = "") -> str:
    """A heading, with a `remark` in small letters after it."""
    return tag(f"h{level}", text(title), " ", tag("small", text(remark)))


def warnings(doubts: Iterable[Doubt], *notes: str) -> str:
    """A marked list of the doubts with their codes, and then of any `notes`."""
    lines = [*(f"warning [{doubt.code}]: {doubt.text}" for doubt in doubts), *notes]
    return tag("ul", *(tag("li", text(line)) for line in lines), kind="warnings")


def image(png: bytes, description: str) -> str:
    """An image that holds its own data, so that the page needs no other file."""
    return f'<img alt="{text(description)}" src="data:image/png;base64,{b64encode(png).decode()}">'


def tables(summaries: Iterable[Summary]) -> str:
    """One `table` after another."""
    return "".join(map(table, summaries))


def table(summary: Summary) -> str:
    """Words align left and numbers right; nothing if there are no rows."""
    header, rows = summary.header, summary.shown
    if not len(rows):
        return ""
    # Without a header, the words of a table name the values beside them.
    kinds = []
    for column in range(max(map(len, [header, *rows]))):
        text_kind = "words" if len(header) or column % 2 else "label"
        kinds.append(text_kind if summary.is_text(column) else "")

    def line(name: str, cells: Sequence[Cell]) -> str:
        return tag("tr", *(_cell(name, *pair) for pair in zip(cells, kinds, strict=False)))

    body = tag("tbody", *(line("td", row) for row in rows))
    caption = tag("caption", text(summary.remark))
    whole = tag("table", caption, tag("thead", line("th", header)), body)
    return tag(
        "div", tag("h4", text(summary.title)), whole, kind="scrolls" + " tall" * (len(rows) > _TALL)
    )


def _cell(name: str, value: Cell, kind: str) -> str:
    words = text(cell_text(value)) or " "
    return tag(name, tag("span", words, kind="long") if len(words) > _LONG else words, kind=kind)
