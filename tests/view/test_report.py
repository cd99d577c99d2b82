import json
import os
import shutil
import subprocess
import sys
from base64 import b64decode
from html.parser import HTMLParser

import pytest
from building import CANTILEVER, STEEL, beam, constants

import skfem_beams as sb
from skfem_beams.cli import main
from skfem_beams.studies.table import Table

SCRIPT, FORMULA, CLIMBER = "<script>document.title='ran'</script>", "$x^$", "../up"
TABLES = {
    "materials": {SCRIPT: {"E": 1200, "nu": 0, "rho": 1}},
    "sections": {CLIMBER: {"shape": "rectangle", "h": 0.1, "b": 1, "material": SCRIPT}},
    "nodes": {SCRIPT: [0, 0, 0], FORMULA: [2, 0, 0], "alone": [0, 0, 1]},
    "members": [{"name": FORMULA, "nodes": [SCRIPT, FORMULA], "section": CLIMBER}],
    "supports": [{"node": [SCRIPT, "alone"], "hold": "clamped"}],
    "loads": [{"case": FORMULA, "node": FORMULA, "force": [0, 0, -0.125]}],
    "analyses": [
        {"type": "static", "case": FORMULA},
        {"type": "influence", "quantity": "My", "member": FORMULA, "x": 0.5},
    ],
}
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


def run_into(folder):
    (folder / "model.json").write_text(json.dumps(TABLES))
    assert main(["run", str(folder / "model.json"), "--out", str(folder / "out")]) == 0
    return Page((folder / "out" / "report.html").read_text("utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("report")


@pytest.fixture(scope="module")
def page(folder):
    return run_into(folder)


def test_the_page_holds_the_model_and_its_results(page):
    assert f"skfem-beams {sb.__version__}" in page.text
    assert {"force = [0, 0, -0.125]", "hold = [clamped]", "Iy", "8.33333e-05"} <= {*page.texts}
    assert {f"1. static, case {FORMULA}", "-0.25", "2. influence"} <= {*page.texts}
    assert page.text.index("'alone' has a support, but no member") < page.text.index("Model")


def test_the_page_holds_every_picture_and_links_to_nothing(page, folder):
    embedded = [b64decode(link.removeprefix("data:image/png;base64,")) for link in page.links]
    assert sorted(embedded) == sorted(path.read_bytes() for path in folder.glob("out/*.png"))
    assert len(embedded) == 6
    assert "missing pictures" not in page.text


def test_names_stay_text(page, folder):
    assert {SCRIPT, FORMULA, CLIMBER} <= {*page.texts}
    assert "script" not in page.tags
    assert {path.name for path in folder.iterdir()} == {"model.json", "out"}


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_browser_shows_the_names_and_prints_the_pictures(page, folder, tmp_path):
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'page.pdf'}"]
    address = (folder / "out" / "report.html").as_uri()
    done = subprocess.run([CHROMIUM, *flags, address], capture_output=True, check=True, timeout=120)
    shown = done.stdout.decode()
    assert "<title>model.json</title>" in shown
    assert SCRIPT in Page(shown).texts
    assert (tmp_path / "page.pdf").read_bytes().count(b"/Subtype /Image") >= len(page.links)


def test_without_matplotlib_the_run_names_what_is_missing(tmp_path, monkeypatch, capsys):
    for module in ("matplotlib", "matplotlib.figure", "matplotlib.pyplot", "pyvista"):
        monkeypatch.setitem(sys.modules, module, None)
    page = run_into(tmp_path)
    for told in (page.text, capsys.readouterr().err):
        assert "1-static-My" in told
        assert "needs matplotlib" in told
    assert "-0.25" in page.texts
    assert not page.links


def test_a_picture_that_fails_costs_no_other(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sb.Model, "plot", lambda _: 1 / 0)
    page = run_into(tmp_path)
    for told in (page.text, capsys.readouterr().err):
        assert "missing pictures (model): ZeroDivisionError" in told
    assert len(page.links) == 5


def test_a_report_never_replaces_an_input(tmp_path):
    (path := tmp_path / "model.json").write_text(text := json.dumps(TABLES | {"analyses": []}))
    with pytest.raises(sb.InputError, match="this is an input"):
        sb.run(path).report(path)
    assert path.read_text() == text


def test_a_model_made_in_python_reports_its_sections_and_units(tmp_path, monkeypatch):
    results = sb.run(beam(constants(A=0.75), 1, CANTILEVER))
    monkeypatch.setattr(sb.Model, "units", {"length": "mm"})
    page = Page(results.report(tmp_path / "beam.html").read_text("utf-8"))
    assert {"of m", "0.75", "Units: length in mm."} <= {*page.texts}


def test_notebooks_show_tables_in_which_names_stay_text():
    results = sb.run(sb.Model(**TABLES))
    for subject in (results, results.analyses[0], Table([{SCRIPT: -0.25, "list": [1, 2]}])):
        page = Page(subject._repr_html_())
        assert {SCRIPT, "-0.25"} <= {*page.texts}
        assert "script" not in page.tags


def test_a_section_shows_its_picture_if_it_has_one():
    drawn = Page(sb.shapes.rectangle(3, 2, material=STEEL)._repr_html_())
    assert ("4.5" in drawn.texts, len(drawn.links)) == (True, 1)
    given = Page(constants(A=0.75)._repr_html_())
    assert ("0.75" in given.texts, len(given.links)) == (True, 0)
