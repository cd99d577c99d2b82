"""Results as ordinary Python: pickles, arrays and data frames."""

import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from building import beam, close, midline_i

import skfem_beams as sb
from skfem_beams.analysis.registry import ANALYSES
from skfem_beams.analysis.results.base import plain

SUPPORTS = [{"node": "A", "hold": "clamped"}, {"node": "B", "hold": "fork"}]
LOADS = [
    {"member": "m", "line_force": [0, 0, -1e3], "case": "dead"},
    {"node": "B", "force": [-1e3, 0, 0], "case": "live"},
]
SECTION = midline_i(0.3, 0.15, 0.01, 0.007)
MODEL = beam(SECTION, 4, SUPPORTS, LOADS, tables={"sections": {"I": SECTION}}, rtol=1e-3)
TURN = {"node": "B", "quantity": "ry"}
KEYS = {
    "buckling": {"check_local": False},
    "modal": {"check_local": False},
    "campbell": {"speeds": [0, 5], "modes": 2},
    "contributions": {"node": "B", "dof": "ry"},
    "derivatives": {"node": "B", "dof": "ry"},
    "flexibility": {"between": [TURN]},
    "force_method": {"redundants": [{"node": "B", "quantity": "Fz"}]},
    "harmonic": {"frequencies": [1, 2, 3], "record": [TURN, {"node": "B", "quantity": "ux"}]},
    "influence": TURN,
    "nonlinear": {"steps": 2},
    "signature": {"half_wavelengths": [1, 2]},
    "spectrum": {"spectrum": [[0, 2], [1, 1]], "direction": "z", "modes": 4},
    "transient": {"duration": 0.01, "dt": 0.001, "record": [TURN]},
}


@cache
def result_of(name):
    spin = [{"spin": {"speed": 5, "axis": [0, 0, 1]}}]
    model = MODEL.replaced(loads=spin) if name == "campbell" else MODEL
    return ANALYSES[name](model, **KEYS.get(name, {}))


@pytest.mark.parametrize("name", ANALYSES)
def test_a_result_comes_back_from_a_pickle(name):
    result = result_of(name)
    expected = result.to_dict()  # which fills its caches
    assert pickle.loads(pickle.dumps(result)).to_dict() == expected


def test_parts_of_results_come_back_too():
    static, mode = result_of("static"), result_of("modal").modes[0]
    for part in (static.members, static.energy, mode.displacements, sb.check(MODEL).loads):
        assert plain(pickle.loads(pickle.dumps(part))) == plain(part)
    assert pickle.loads(pickle.dumps(mode)).kind == mode.kind
    assert pickle.loads(pickle.dumps(sb.check(MODEL))).mass == sb.check(MODEL).mass
    assert not pickle.loads(pickle.dumps(result_of("modal"))).frequencies.flags.writeable


def test_a_result_comes_from_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pool.submit(sb.static, MODEL).result()
    assert result.stresses("m", 0).von_mises.max() > 0
    close(result.reactions["A"].Fz + result.reactions["B"].Fz, 4e3, 1e-9)


@pytest.mark.parametrize("name", ANALYSES)
def test_every_table_is_tidy(name):
    result = result_of(name)
    assert all(any(table.startswith(key) for table in result.tables) for key in result.keys)
    for table in result.tables:
        cells = result.to_pandas(table).to_numpy().ravel()
        assert all(np.isscalar(cell) for cell in cells), table


def test_what_the_tables_hold():
    members = result_of("static").to_pandas("members")
    assert list(members)[:3] == ["member", "x", "N"]
    close(members.My, result_of("static").members["m"].My, 0)
    assert list(result_of("modal").to_pandas())[:3] == ["mode", "frequency", "period"]
    assert result_of("harmonic").to_pandas().shape == (6, 4)
    assert list(result_of("envelope").to_pandas("reactions"))[:2] == ["extreme", "node"]
    assert list(result_of("nonlinear").to_pandas("path.reactions"))[:2] == ["node", "factor"]
    assert len(result_of("modal").modes[0].to_pandas("displacements")) == 2
    with pytest.raises(sb.InputError, match="did you mean 'members'"):
        result_of("static").to_pandas("member")


def test_an_array_of_a_record_has_its_numbers():
    static = result_of("static")
    assert np.array(static.reactions["A"]).tolist() == list(static.reactions["A"].values())
    assert np.array(static.displacements).shape == (2, 7)
    with pytest.raises(TypeError, match="one shape"):
        np.array(static.energy)


def test_a_star_import_and_the_subpackages():
    code = (
        "from skfem_beams import *; Model, static, forms; assert 'io' not in dir()\n"
        "import skfem_beams as sb; sb.io.read_history; assert 'io' in dir(sb)"
    )
    assert subprocess.call([sys.executable, "-c", code]) == 0
