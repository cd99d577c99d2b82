"""What a command shows and saves when it warns, fails, or writes among other files."""

import json
import os
import subprocess
import sys
from functools import wraps

import ezdxf
import pytest
from building import close

import skfem_beams as sb
from skfem_beams.analysis.runner import ANALYSES
from skfem_beams.cli import main

STATIC, MODAL = {"type": "static"}, {"type": "modal", "modes": 1}
TABLES = {
    "title": "Jib <2>",
    "materials": {"steel": {"E": 2e11, "nu": 0.3, "rho": 8000}},
    "sections": {"bar": {"A": 0.01, "Iy": 2e-5, "Iz": 1e-5, "J": 1e-6, "material": "steel"}},
    "nodes": {"A": [0, 0, 0], "B": [3, 0, 0]},
    "members": [{"nodes": ["A", "B"], "section": "bar"}],
    "supports": [{"node": "A", "hold": "clamped"}],
    "loads": [{"node": "B", "force": [0, 0, -100]}],
    "analyses": [STATIC],
}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(tmp_path, out):
    def call(*options, **tables):
        (tmp_path / "model.json").write_text(json.dumps(TABLES | tables))
        return main(["run", str(tmp_path / "model.json"), "--out", str(out), *options])

    return call


def saved(out, name="results.json"):
    results = json.loads((out / name).read_text())
    close(results["analyses"][0]["reactions"]["A"]["My"], -300, 1e-9)
    return results


def names(out):
    return {path.name for path in out.glob("[!.]*")}


@pytest.mark.parametrize(
    ("error", "status"),
    [(sb.InputError, 2), (sb.MechanismError, 1), (MemoryError, 1), (KeyboardInterrupt, 130)],
)
def test_what_is_done_outlasts_a_failure(run, out, monkeypatch, capsys, error, status):
    @wraps(sb.modal)
    def fail(*_, **__):
        raise error("no way")

    monkeypatch.setitem(ANALYSES, "modal", fail)
    assert run(analyses=[STATIC, MODAL]) == status
    assert "1-static" in capsys.readouterr().out
    assert saved(out)["incomplete"] == "analyses[1] (modal) stopped the run: no way"
    assert "Incomplete" in (out / "report.html").read_text("utf-8")
    with pytest.raises(error) as raised:
        sb.run(sb.Model(**TABLES | {"analyses": [STATIC, MODAL]}))
    close(raised.value.results.analyses[0].reactions["A"].Fz, 100, 1e-9)


def test_a_title_and_a_strict_run(run, out, tmp_path, capsys):
    assert run("--strict") == 0
    assert capsys.readouterr().out.startswith("Jib <2>")
    assert "incomplete" not in saved(out)

    (tmp_path / "h.csv").write_text("t (ms),F\n0,0\n1,1")
    ramp = {"type": "transient", "duration": 0.01, "dt": 0.005, "history": "h.csv", "snapshots": 0}
    assert run("--strict", analyses=[STATIC, ramp]) == 1
    assert "warning [history-columns]: history 'h.csv'" in capsys.readouterr().err
    page = (out / "report.html").read_text("utf-8")
    assert "<title>Jib &lt;2&gt;</title>" in page
    assert "warning [history-columns]: " in page
    accept = [doubt["code"] for doubt in saved(out)["doubts"]]
    assert run("--strict", analyses=[STATIC, ramp], options={"accept": accept}) == 0


def test_a_strict_section(tmp_path, capsys):
    drawing = ezdxf.new()
    for centre in (0, 5):
        drawing.modelspace().add_circle((centre, 0), 1)
    drawing.saveas(path := tmp_path / "two.dxf")
    assert main(["section", str(path), "--strict"]) == 1
    assert "warning [separate-parts]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "file"),
    [
        (["run"], "report.html"),
        (["compare", "--divisions", "1", "2"], "error-against-seconds.png"),
        (["sweep", "--set", "nodes.B.0=2,3", "--workers", "1", "--json"], "sweep.csv"),
    ],
)
def test_files_are_written_though_nobody_reads(tmp_path, out, words, file):
    (path := tmp_path / "model.json").write_text(json.dumps(TABLES))
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "skfem_beams", words[0], path, *words[1:], "--out", out]
    status = subprocess.run(command, stdout=writer, stderr=writer).returncode
    os.close(writer)
    assert status == 0
    assert (out / file).exists()


def test_files_are_written_without_any_streams(run, out, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert run() == 0
    saved(out)


def test_an_earlier_run_goes_and_the_users_files_stay(run, out, capsys):
    out.mkdir()
    for name in ("report.html", "1-static-sketch.png"):
        (out / name).write_text("mine")
    assert run(analyses=[MODAL]) == 0
    (out / "model.png").write_text("mine")
    assert run() == 0
    assert "kept as report.html.bak" in capsys.readouterr().err
    assert not list(out.glob("1-modal*"))
    assert {"report.html", "model.png", "1-static-axis.vtu"} <= names(out)

    # A faulty model, of which an earlier result is an input.
    assert run(members=[{"file": "out/1-static-axis.vtu", "section": "none"}]) == 2
    assert "of an earlier run" in capsys.readouterr().err
    mine = {"report.html.bak", "1-static-sketch.png", "model.png.bak"}
    assert names(out) == mine | {"1-static-axis.vtu"}
    assert {(out / name).read_text() for name in mine} == {"mine"}


def test_edited_results_never_pass_for_new_ones(out):
    for force in (-1, -2, -100):
        sb.run(sb.Model(**TABLES | {"loads": [{"node": "B", "force": [0, 0, force]}]})).save(out)
        with (out / "results.json").open("a") as file:
            file.write("\n")
    saved(out)
    assert {"results.json.bak", "results.json.bak1"} <= names(out)


def test_bad_input_prints_no_json_but_saves_what_is_done(run, out, capsys):
    assert run("--json", analyses=[STATIC, MODAL], materials={"steel": {"E": 2e11, "nu": 0}}) == 2
    assert not capsys.readouterr().out
    assert "no density" in saved(out)["incomplete"]


def test_studies_say_that_there_are_warnings(tmp_path, out, capsys):
    (path := tmp_path / "model.json").write_text(
        json.dumps(TABLES | {"members": [TABLES["members"][0] | {"name": n} for n in "ab"]})
    )
    assert main(["compare", str(path), "--divisions", "1"]) == 0
    assert "warning [member-twice]: " in capsys.readouterr().err
    assert main(["sweep", str(path), "--set", "nodes.B.0=3", "--workers=1", f"--out={out}"]) == 0
    assert "1 of the 1 cases have warnings" in capsys.readouterr().err


def test_a_folder_without_its_list(run, out, capsys):
    assert run(analyses=[MODAL]) == 0
    (out / ".skfem-beams-run").unlink()
    assert run() == 0
    saved(out)
    assert "not from this run, and left" in capsys.readouterr().err


def test_nothing_outside_the_folder_is_removed(out, tmp_path):
    results = sb.run(sb.Model(**TABLES))
    results.save(out)
    (tmp_path / "results.json").write_bytes((out / "results.json").read_bytes())
    listing = out / ".skfem-beams-run"
    listing.write_text(listing.read_text().replace(" results.json", " ../results.json"))
    results.save(out)
    saved(tmp_path)
