import json
import subprocess
import sys
import time

import pytest
from building import STEEL, close
from distributed import Client

import skfem_beams as sb
from skfem_beams.cli import main

TABLES = {
    "materials": {"steel": {"E": 200, "nu": 0.3}},
    "sections": {"bar": {"shape": "rectangle", "h": 1, "b": 1, "material": "steel"}},
    "nodes": {"A": [0, 0, 0], "B": [10, 0, 0]},
    "members": [{"nodes": ["A", "B"], "section": "bar"}],
    "supports": [{"node": "A", "hold": "clamped"}],
    "loads": [{"node": "B", "force": [1, 0, 0]}],
    "analyses": [{"type": "static"}],
}
GRID = {"sections.bar.h": [1, 2, -1], "loads.0.force.0": [1, 3]}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(TABLES))
    return tmp_path / "model.json"


def test_the_same_table_wherever_it_runs(path):
    serial = sb.sweep(path, GRID, workers=1)
    close(serial["analyses.0.displacements.B.ux"][:4], [0.05, 0.15, 0.025, 0.075], 1e-10)
    assert serial["error"][3:5] == [None, "sections.bar: h must be positive, not -1"]
    assert sb.sweep(path, GRID, workers=2).to_csv() == serial.to_csv()
    with Client(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert sb.sweep(path, GRID, executor=client.get_executor()).to_csv() == serial.to_csv()


def test_a_killed_sweep_resumes(path, tmp_path):
    def arguments(folder):
        return [
            "sweep",
            str(path),
            "--set",
            "sections.bar.h=1:2:24",
            "--workers",
            "1",
            "--out",
            str(tmp_path / folder),
        ]

    journal = tmp_path / "killed/sweep.journal"
    with subprocess.Popen([sys.executable, "-m", "skfem_beams", *arguments("killed")]) as process:
        while process.poll() is None and not (
            journal.exists() and journal.read_text().count("\n") > 3
        ):
            time.sleep(0.01)
        process.kill()
    kept = journal.read_text()
    assert 3 < kept.count("\n") < 25
    journal.write_text(kept + '["cut sho')
    assert main(arguments("killed")) == main(arguments("whole")) == 0
    assert (tmp_path / "killed/sweep.csv").read_text() == (tmp_path / "whole/sweep.csv").read_text()
    assert journal.read_text().count('"sections.bar.A"') == 24


def test_a_journal_belongs_to_one_model(path, tmp_path):
    sb.sweep(path, GRID, workers=1, journal=tmp_path / "rows")
    path.write_text(json.dumps(TABLES | {"nodes": {"A": [0, 0, 0], "B": [11, 0, 0]}}))
    for journal in (tmp_path / "rows", path):
        with pytest.raises(sb.InputError, match="not the journal of this model"):
            sb.sweep(path, GRID, workers=1, journal=journal)


def test_a_function_and_a_wrong_key(path):
    table = sb.sweep(lambda d: sb.shapes.circle(d, material=STEEL), {"d": [2, 4]}, workers=1)
    close(table["Iy"], [0.7853982, 12.566371], 1e-6)
    with pytest.raises(sb.InputError, match="did you mean 'bar'"):
        sb.sweep(path, {"sections.baar.h": [1]})
