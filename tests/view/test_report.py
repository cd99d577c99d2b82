import csv
import json
import sys
from base64 import b64decode
from html.parser import HTMLParser

import pytest
from building import CANTILEVER, STEEL, beam, close, constants

import skfem_beams as sb
from skfem_beams.cli import main
from skfem_beams.report import viewer
from skfem_beams.report.answers import answers
from skfem_beams.report.wording import described
from skfem_beams.schema.readable import Readable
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
SPAN = {
    "title": "A span",
    "units": {"length": "mm", "force": "N"},
    "materials": {"steel": {"E": 200e3, "nu": 0.3, "rho": 8e-9, "fy": 300}},
    "sections": {"bar": {"shape": "rectangle", "h": 100, "b": 20, "material": "steel"}},
    "nodes": {"=A": [0, 0, 0], "B": [4000, 0, 0]},
    "members": [{"name": "beam", "nodes": ["=A", "B"], "section": "bar"}],
    "supports": [{"node": "=A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    "loads": [
        {"case": "dead", "member": "beam", "line_force": [0, 0, -1]},
        {"case": "live", "member": "beam", "position": 2000, "force": [0, 0, -1000]},
    ],
    "combinations": {"light": {"dead": 1}, "heavy": {"dead": 1, "live": 2}},
    "options": {"theory": "euler", "accept": "loose-end"},
    "analyses": [{"type": "envelope", "name": "ULS/1"}, {"type": "buckling", "case": "dead"}],
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links, self.anchors = [], [], [], []
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name == "src"]
        self.anchors += [value for name, value in attributes if name == "href"]

    def handle_data(self, data):
        self.texts += [data.strip()] * (self.lasttag not in ("script", "style"))


def run_into(folder, tables=TABLES):
    (folder / "model.json").write_text(json.dumps(tables))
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
    assert {"-0.125 along Z", "ux uy uz rx ry rz warp", "Iy", "8.3333e-05"} <= {*page.texts}
    assert {f"1-static: Statics, case {FORMULA}, first order", "-0.25"} <= {*page.texts}
    assert page.text.index("'alone' has a support, but no member") < page.text.index("Contents")


def test_the_page_holds_every_picture_and_links_only_to_itself(page, folder):
    embedded = [b64decode(link.removeprefix("data:image/png;base64,")) for link in page.links]
    assert sorted(embedded) == sorted(path.read_bytes() for path in folder.glob("out/*.png"))
    assert len(embedded) == 7
    assert "missing" not in page.text
    html = (folder / "out" / "report.html").read_text("utf-8")
    assert page.anchors
    assert all(f'id="{anchor.removeprefix("#")}"' in html for anchor in page.anchors)


def test_names_stay_text(page, folder):
    assert {SCRIPT, FORMULA, CLIMBER} <= {*page.texts}
    assert page.tags.count("script") == 4  # the 3D view, and its three packed parts
    assert {path.name for path in folder.iterdir()} == {"model.json", "out"}


def test_the_answers_come_first_and_in_readable_units(tmp_path, capsys):
    page = run_into(tmp_path, SPAN)
    printed = " ".join(capsys.readouterr().out.split())
    # M = qL²/8 + PL/4, on W = bh²/6; the deflection is 5qL⁴/384EI + PL³/48EI.
    for line in (
        "1-ULS_1: Envelope of light and heavy, first order",
        "utilisation to first yield 0.400 beam, in heavy",
        "largest displacement 18 mm beam at 2 m, in heavy",
        "largest moment My -4 kN m beam at 2 m, in heavy",
    ):
        assert printed.index(line) < printed.index("Tables of")
        assert line in " ".join(page.text.split())
    assert "e-1" not in printed.replace("error 1e-09", "")
    assert "heavy loads 0 0 -6 0 12 0 heavy reactions 0 0 6 0 -12 0" in printed
    for words in ("-1 kN/m along Z", "1 × dead + 2 × live", "h: 100 mm", "E: 200 GPa", "loose-end"):
        assert words in page.text

    with (tmp_path / "out" / "1-ULS_1-reactions.csv").open(encoding="utf-8-sig") as file:
        header, least, greatest, *_ = csv.reader(file)
    assert (header, least[:2]) == (["node", "", "Fz [kN]"], ["'=A", "min"])
    close([float(least[2]), float(greatest[2])], [2, 3], 1e-9)
    found = json.loads((tmp_path / "out" / "results.json").read_text())["analyses"][0]
    assert found["name"] == "ULS/1"
    close(found["max"]["reactions"]["B"]["Fz"], 3000, 1e-9)


def test_a_spreadsheet_has_the_rows_that_a_page_leaves_out(tmp_path):
    nodes = {f"n{n}": [n, 0, 0] for n in range(61)}
    members = [{"nodes": [f"n{n}", f"n{n + 1}"], "section": CLIMBER} for n in range(60)]
    tables = TABLES | {"nodes": nodes, "members": members, "analyses": [{"type": "static"}]}
    tables |= {"supports": [{"node": "n0", "hold": "clamped"}]}
    page = run_into(tmp_path, tables | {"loads": [{"node": "n60", "force": [1, 0, 0]}]})
    assert "These hold the extremes of 61" in page.text
    assert len((tmp_path / "out" / "1-static-displacements.csv").read_bytes().splitlines()) == 62


def test_without_matplotlib_the_run_names_what_is_missing(tmp_path, monkeypatch, capsys):
    for module in (
        "matplotlib",
        "matplotlib.figure",
        "matplotlib.pyplot",
        "pyvista",
        "plotly.offline",
    ):
        monkeypatch.setitem(sys.modules, module, None)
    viewer._library.cache_clear()
    page = run_into(tmp_path)
    assert "the 3D view needs plotly" in page.text
    for told in (page.text, capsys.readouterr().err):
        assert "1-static-My" in told
        assert "needs matplotlib" in told
    assert "-0.25" in page.texts
    assert not page.links


def test_a_picture_that_fails_costs_no_other(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sb.Model, "plot_structure", lambda _: 1 / 0)
    page = run_into(tmp_path)
    for told in (page.text, capsys.readouterr().err):
        assert "missing pictures (model): ZeroDivisionError" in told
    assert len(page.links) == 6


def test_a_report_never_replaces_an_input(tmp_path):
    (path := tmp_path / "model.json").write_text(text := json.dumps(TABLES | {"analyses": []}))
    with pytest.raises(sb.InputError, match="this is an input"):
        sb.run(path).report(path)
    assert path.read_text() == text


def test_a_model_made_in_python_reports_its_sections(tmp_path):
    results = sb.run(beam(constants(A=0.75), 1, CANTILEVER))
    page = Page(results.report(tmp_path / "beam.html").read_text("utf-8"))
    assert {"of m", "0.75", "a Python script"} <= {*page.texts}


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


def answers_of(**tables):
    results = sb.run(sb.Model(**SPAN | tables))
    return {what: rest for what, *rest in answers(results.analyses[0])}


def test_an_answer_says_which_members_it_could_not_check():
    given = {"A": 2e3, "Iy": 2e6, "Iz": 2e6, "J": 2e6, "material": "steel"}
    found = answers_of(
        sections=SPAN["sections"] | {"given": given},
        nodes=SPAN["nodes"] | {"C": [5000, 0, 0]},
        members=[*SPAN["members"], {"nodes": ["B", "C"], "section": "given"}],
    )
    assert "checked in only 1 of 2 members" in found["utilisation to first yield"][1]


def test_the_largest_displacement_may_be_that_of_a_node_on_an_arm():
    found = answers_of(
        nodes=SPAN["nodes"] | {"C": [8000, 0, 0]},
        ties=[{"nodes": ["B", "C"], "rigid": True}],
        analyses=[{"type": "static", "case": "dead"}],
    )
    assert found["largest displacement"] == ["32 mm", "node C"]  # qL³/24EI times the arm


def test_a_settlement_that_strains_nothing_shows_no_forces():
    supports = [SPAN["supports"][0], {"node": "B", "hold": "fork", "displacement": {"uz": -7}}]
    found = answers_of(supports=supports, loads=[], combinations={}, analyses=[{"type": "static"}])
    assert [what for what in found if "moment" in what or "force" in what] == []


def test_a_spreadsheet_has_every_combination(tmp_path):
    combinations = {f"C{n}": {"dead": n, "live": 1} for n in range(1, 17)}
    run_into(tmp_path, SPAN | {"combinations": combinations, "analyses": [{"type": "envelope"}]})
    for table in ("equilibrium", "reactions-of-each-case"):
        assert "C16" in (tmp_path / "out" / f"1-envelope-{table}.csv").read_text("utf-8")


def test_numbers_of_several_dimensions_are_not_scaled_alike():
    outline = {"regions": [{"outline": [[0, 0], [0.1, 0, 0.5], [0, 0.1]], "material": "steel"}]}
    words = described("sections", outline, Readable({"length": "m", "force": "N", "time": "s"}))
    assert "(0.1, 0, 0.5 as given)" in words
