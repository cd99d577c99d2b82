from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from building import CARBON

from skfem_beams import InputError, Layup, laminated
from skfem_beams.sections.anisotropic.model import Composite
from skfem_beams.threads import side_by_side


def test_two_sections_are_solved_at_once(monkeypatch):
    barrier, solve = Barrier(2, timeout=20), Composite._solve

    def when_both_have_begun(section, cells, degree):
        if degree == 2:  # the first pass
            barrier.wait()
        return solve(section, cells, degree)

    monkeypatch.setattr(Composite, "_solve", when_both_have_begun)
    wall = Layup.of(CARBON, 1e-3, [0])
    boxes = [laminated.box(size, size, wall, rtol=0.1) for size in (0.02, 0.04)]
    with ThreadPoolExecutor(2) as pool:
        small, large = pool.map(lambda box: box.EA, boxes)
    assert large / small == pytest.approx(39 / 19, 1e-3)


def test_results_keep_their_order_and_errors_reach_the_caller():
    assert side_by_side("squares", lambda n: n**2, range(20)) == [n**2 for n in range(20)]
    with pytest.raises(InputError):
        side_by_side("boxes", lambda size: laminated.box(size, size, None), [1, 2])
