"""What large frames do otherwise than small ones gives the same results."""

import io
import json
import os

import numpy as np
import pytest
from building import close
from hypothesis import given, settings
from hypothesis import strategies as st
from random_frames import model_of, storeyed_frame
from scipy import sparse

import skfem_beams as sb
from skfem_beams.assembly import strategy, system
from skfem_beams.io.results import write_json_of
from skfem_beams.solvers.multifrontal import Multifrontal, NotDefinite


def grid_matrix(seed, hubs, pieces):
    """Of springs on a 3D grid with holes. A hub is joined to a third of all, as a floor is."""
    random = np.random.default_rng(seed)
    numbers = np.arange(np.prod(shape := random.integers(4, 10, 3))).reshape(shape)
    pairs = [
        (numbers.take(range(n - 1), a), numbers.take(range(1, n), a)) for a, n in enumerate(shape)
    ]
    pairs += [(own := random.permutation(numbers.size)[::3], 0 * own + hub) for hub in range(hubs)]
    first, second = (np.concatenate(ends, axis=None) for ends in zip(*pairs, strict=True))
    springs = random.uniform(-0.2, 1, len(first)).clip(0)
    links = sparse.csr_array((springs, (first, second)), shape=(numbers.size,) * 2)
    links = links + links.T
    matrix = sparse.diags_array(links.sum(axis=0) + 0.01) - links
    return sparse.csr_array(sparse.block_diag([matrix] * pieces))


@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(0, 2), st.integers(1, 2), st.floats(0.02, 3))
def test_the_multifrontal_factor_is_the_dense_one(seed, hubs, pieces, shift):
    matrix = grid_matrix(seed, hubs, pieces)
    loads = np.random.default_rng(seed).normal(size=(matrix.shape[0], 2))
    factor, expected = Multifrontal(matrix), np.linalg.solve(matrix.toarray(), loads)
    close(factor.solve(loads), expected, 1e-9, 1e-10)
    close(factor.solve(loads[:, 0]), expected[:, 0], 1e-9, 1e-10)

    shifted = matrix - shift * sparse.eye_array(matrix.shape[0], format="csr")
    negatives = np.sum(np.linalg.eigvalsh(shifted.toarray()) < 0)
    assert Multifrontal(shifted, definite=False).negatives == negatives
    with pytest.raises(NotDefinite):
        Multifrontal(shifted)


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("FRAMES", "1:2").split(":"))))
def test_dense_blocks_and_local_refinement(seed, monkeypatch):
    def solved(points, members):
        monkeypatch.setattr(system, "_MANY_POINTS", points)
        monkeypatch.setattr(strategy, "_LARGE", members)
        model = model_of(storeyed_frame(seed, one_way=False), rtol=1e-5)
        buckling = sb.buckling(model, "three", modes=2, check_local=False)
        assert not [doubt for doubt in buckling.doubts if doubt.code == "not-converged"]
        moved = sb.static(model, "three", second_order=True).displacements["C1"]
        modal = sb.modal(model, modes=2, preload="one", check_local=False)
        return [*buckling.factors, *buckling.reverse_factors, *modal.frequencies], np.array(moved)[
            :3
        ]

    (roots, moved), (expected, expected_motion) = solved(0, 0), solved(10**9, 10**9)
    close(roots, expected, 1e-5)
    close(moved, expected_motion, 1e-5, 1e-5)


def test_only_the_member_that_buckles_is_refined_to_the_end():
    """Seventy clamped columns, of which the longest has Euler's load 4π² EI / L²."""
    section = sb.Section.from_constants(sb.Material(E=1, nu=0.3), A=1e4, Iy=1, Iz=2, J=10)
    lengths = np.append(np.linspace(1, 1.9, 69), 2)
    model = sb.Model(
        options={"theory": "euler", "rtol": 1e-9},
        nodes={
            f"{end}{n}": [n, 0, z] for n, L in enumerate(lengths) for end, z in (("A", 0), ("B", L))
        },
        members=[{"nodes": [f"A{n}", f"B{n}"], "section": section} for n in range(70)],
        supports=[
            {"node": [f"A{n}" for n in range(70)], "hold": "clamped"},
            {"node": [f"B{n}" for n in range(70)], "hold": ["ux", "uy", "rx", "ry", "rz"]},
        ],
        loads=[{"node": [f"B{n}" for n in range(70)], "force": [0, 0, -1]}],
    )
    result = sb.buckling(model)
    close(result.factors, np.pi**2, 1e-9)
    assert result.unknowns < 70 * 4 * 3
    assert not len(result.reverse_factors)


def test_json_in_pieces_is_the_whole():
    analyses = [{"type": "static"}, {"type": "envelope"}, {"type": "modal", "modes": 2}]
    tables = storeyed_frame(1, one_way=False) | {"analyses": analyses, "title": 'Ω "梁"'}
    results = sb.run(model_of(tables, rtol=1e-2))
    write_json_of(results, file := io.StringIO())
    assert file.getvalue().isascii()
    assert json.loads(file.getvalue()) == results.to_dict()
