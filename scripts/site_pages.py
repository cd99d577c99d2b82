"""The mkdocs hook. It runs the manual's models, and fills in the validation page from the tests."""

import logging
import re
from pathlib import Path
from typing import Any

from manual_runs import DOCS, current_manual
from mkdocs.structure.files import File, Files, InclusionLevel
from validation_page import validation_tables

ROOT = Path(__file__).resolve().parents[1]
GENERATED = {"validation.md": validation_tables}
OUT_OF_DOCS = re.compile(r"(?<=\]\()\.\./([^)#]+)(?=\))")


def on_files(files: Files, config: Any) -> Files:
    """Renew every picture, and add a listing of each file outside docs/ that a page links to."""
    for name, content in current_manual():
        if isinstance(content, str):
            if content != (DOCS / name).read_text("utf-8"):
                logging.getLogger("mkdocs").warning("%s is stale; run scripts/dev.py docs", name)
        elif old := files.get_file_from_path(name):
            old.content_bytes = content
    text = "".join(page.content_string for page in files.documentation_pages())
    for name in sorted(set(OUT_OF_DOCS.findall(text))):
        if (path := ROOT / name).is_file():
            listing = f"# {name}\n\n````{path.suffix[1:]}\n{path.read_text('utf-8')}````\n"
            page = File.generated(config, f"listings/{name}.md", content=listing)
            page.inclusion = InclusionLevel.NOT_IN_NAV
            files.append(page)
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    name = page.file.src_uri
    if name in GENERATED:
        return f"{markdown}\n{GENERATED[name]()}"
    return (
        markdown if name.startswith("listings/") else OUT_OF_DOCS.sub(r"listings/\1.md", markdown)
    )
