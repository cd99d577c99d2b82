"""Run the models of the manual, for the output and the pictures that its pages show.

A page asks for a run with a comment. `<!-- run -->` is the TOML block above it, `<!-- run all -->`
all those above it, and `<!-- run starter NAME -->` a starter. A text block right after the comment
gets the first lines that the command prints. A picture `pictures/PAGE-NAME.png` further down is the
file NAME.png of that run.
"""

import os
import re
import runpy
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

for library in ("OMP", "OPENBLAS"):  # small matrices gain nothing from threads
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

import manual_figures  # noqa: E402

import skfem_beams as sb  # noqa: E402
from skfem_beams.analysis import Results  # noqa: E402
from skfem_beams.cli.tables import print_results  # noqa: E402
from skfem_beams.report.figures import planned_pictures, png_of  # noqa: E402
from skfem_beams.view.canvas import temporary  # noqa: E402

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_PARTS = re.compile(
    r"^```toml\n(?P<toml>.*?)^```"
    r"|^<!-- run(?P<run>[^\n]*?) -->\n(?:```text\n(?P<output>.*?)^```)?"
    r"|\]\((?P<picture>pictures/.*?)\)",
    re.M | re.S,
)


@cache
def starter(name: str) -> Results:
    return sb.run(ROOT / f"skfem_beams/cli/starters/{name}.toml")


def current_manual() -> Iterator[tuple[str, str | bytes]]:
    """The text of each page and the bytes of each picture, after its path in docs/."""
    for page in sorted(DOCS.glob("*.md")):
        yield from _of_page(page)
    for script in sorted(ROOT.glob("examples/gallery/*.py")):
        with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(StringIO()):
            runpy.run_path(str(script))
            picture = Path(f"{script.stem}.png").read_bytes()
        yield f"pictures/script-{script.stem}.png", picture
    for name, figure in manual_figures.figures(starter):
        with temporary(figure):
            yield f"pictures/{name}.png", png_of(figure)


def _of_page(page: Path) -> Iterator[tuple[str, str | bytes]]:
    text, blocks, results, pieces, done = page.read_text("utf-8"), [], None, [], 0
    for part in _PARTS.finditer(text):
        if part["toml"]:
            blocks.append(part["toml"])
        elif part["run"] is not None:
            results = _run(part["run"].strip(), blocks)
            if part["output"] is not None:
                pieces += [text[done : part.start("output")], _answers(results)]
                done = part.end("output")
        elif results and part["picture"].startswith(prefix := f"pictures/{page.stem}-"):
            plan = {name: draw for name, _, draw in planned_pictures(results)}
            with temporary(plan[part["picture"].removeprefix(prefix)[:-4]]()) as figure:
                yield part["picture"], png_of(figure)
    yield page.name, "".join([*pieces, text[done:]])


def _run(words: str, blocks: list[str]) -> Results:
    if words.startswith("starter"):
        results = starter(words.split()[1])
    else:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "model.toml")).write_text(
                "\n".join(blocks if words == "all" else blocks[-1:]), "utf-8"
            )
            results = sb.run(path)
    if results.warnings:
        raise RuntimeError(f"a model of the manual has warnings: {results.warnings}")
    return results


def _answers(results: Results) -> str:
    """Up to the tables; and without error estimates, which differ between machines."""
    with redirect_stdout(printed := StringIO()):
        print_results(results)
    answers = re.sub(r"  \(.*estimated error.*", "", printed.getvalue().partition("Tables of")[0])
    return "".join(f"{line.rstrip()}\n" for line in answers.strip().splitlines())


if __name__ == "__main__":
    (DOCS / "pictures").mkdir(exist_ok=True)
    for name, content in current_manual():
        (DOCS / name).write_bytes(content.encode() if isinstance(content, str) else content)
