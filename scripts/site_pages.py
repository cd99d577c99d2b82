"""The mkdocs hook: the index is the README, and the validation page is filled in from the tests."""

import re
import runpy
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mkdocs.structure.files import File, Files, InclusionLevel
from validation_page import validation_tables

ROOT = Path(__file__).resolve().parents[1]
GALLERY = ROOT / "examples/gallery"
GENERATED = {"validation.md": validation_tables}
OUT_OF_DOCS = re.compile(r"(?<=\]\()\.\./([^)#]+)(?=\))")


def on_files(files: Files, config: Any) -> Files:
    """Add the index, and a listing of each file outside docs/ that a page links to."""
    readme = (ROOT / "README.md").read_text("utf-8")
    index = re.sub(r"\]\((?!http|#)", "](../", readme).replace("](../docs/", "](")
    files.append(File.generated(config, "index.md", content=index))
    text = "".join(page.content_string for page in files.documentation_pages())
    for name in sorted(set(OUT_OF_DOCS.findall(text))):
        if (path := ROOT / name).is_file():
            listing = f"# {name}\n\n````{path.suffix[1:]}\n{path.read_text('utf-8')}````\n"
            page = File.generated(config, f"listings/{name}.md", content=listing)
            page.inclusion = InclusionLevel.NOT_IN_NAV
            files.append(page)
    for script in sorted(GALLERY.glob("*.py")):
        files.append(File.generated(config, f"{script.stem}.png", content=picture_of(script)))
    return files


def picture_of(script: Path) -> bytes:
    """Made anew by each build, so that it cannot go stale."""
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(StringIO()):
        runpy.run_path(str(script))
        return Path(f"{script.stem}.png").read_bytes()


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    name = page.file.src_uri
    if name == "gallery.md":
        markdown = re.sub(r"^\[(\w+)\.py\]", r"![](\1.png)\n\n\g<0>", markdown, flags=re.M)
    if name in GENERATED:
        return f"{markdown}\n{GENERATED[name]()}"
    return (
        markdown if name.startswith("listings/") else OUT_OF_DOCS.sub(r"listings/\1.md", markdown)
    )
