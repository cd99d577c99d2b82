"""The manual's code runs, its links lead somewhere, and it keeps up with the code."""

import inspect
import re
import runpy
from pathlib import Path
from typing import get_args

import pytest

import skfem_beams as sb
from skfem_beams.analysis.registry import ANALYSES
from skfem_beams.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_of(page, language="python"):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=lambda page: page.name)
def test_code_runs(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(code_of(page)), {"__name__": "manual"})
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(r"\bnan\b", printed)


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"], ids=lambda page: page.name
)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = (page.parent / target).read_text("utf-8").lower().replace(" ", "-")
            assert f"#-{anchor}\n" in headings


def test_the_analysis_of_the_guide_runs_from_a_file(tmp_path, capsys):
    path = tmp_path / "bar.toml"
    path.write_text(
        """
        materials.m = {E = 4, nu = 0}
        sections.s = {A = 1, Iy = 1, Iz = 1, J = 1, material = "m"}
        nodes = {A = [0, 0, 0], B = [5, 0, 0]}
        members = [{nodes = ["A", "B"], section = "s"}]
        supports = [{node = "A", hold = "clamped"}]
        loads = [{node = "B", force = [3, 0, 0]}]
        analyses = [{type = "work"}]
        """,
        "utf-8",
    )
    try:
        exec(code_of(ROOT / "CONTRIBUTING.md")[0], {"__name__": __name__})
        assert main(["run", str(path), "--out", str(tmp_path / "out")]) == 0
    finally:
        ANALYSES.pop("work", None)
    assert re.search(r"total +11.25", capsys.readouterr().out)  # P² L / EA


def test_every_shape_is_in_the_manual():
    page = (ROOT / "docs/sections.md").read_text("utf-8")
    missing = [name for name in sb.shapes.__all__ if f"`{name}`" not in page]
    assert missing == [], "give it a row in docs/sections.md"


def test_every_analysis_is_exported():
    assert ANALYSES.keys() - set(sb.__all__) == set(), "add it to skfem_beams/__init__.py"


def test_the_front_page_lists_every_page():
    front = (ROOT / "docs/index.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"]({page.name})" not in front] == ["index.md"]


@pytest.mark.parametrize("name", ANALYSES)
def test_every_key_of_a_result_is_in_the_manual(name):
    """In its row of the table, or on the page that the row sends the reader to."""
    result = inspect.signature(ANALYSES[name], eval_str=True).return_annotation
    result, *_ = get_args(result) or [result]  # one with `each` may give several
    keys = [key for key in result.keys if key not in getattr(result.__base__, "keys", ())]
    text = (ROOT / "docs/results.md").read_text("utf-8")
    row = "".join(re.findall(rf"^\| \[?`{name}`.*", text, re.M))
    assert row, "give it a row in docs/results.md"
    for other in re.findall(r"see \[.*\]\((.*)\)", row):
        row += (ROOT / "docs" / other).read_text("utf-8")
    assert [key for key in keys if not re.search(rf"`{key}\b", row)] == []


def test_the_validation_page_has_every_test_with_its_source_and_tolerance():
    page = runpy.run_path(str(ROOT / "scripts/validation_page.py"))["validation_tables"]()
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/validation/test_*.py"))
    assert len(re.findall(r"^\| (?!test \|)", page, re.M)) == tests.count("\ndef test_")
    assert "| Narrow rectangle | 5 | Prandtl; Michell | closed form | 1e-6 |" in page
    assert "Table 3 | published, recomputed | 2e-3 to 5e-3; 1e-5 |" in page
