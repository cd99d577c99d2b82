"""Monleón's bars and arches, by the exact element."""

import numpy as np
import pytest
from building import close, published, scaled_error
from skfem_beams_exact import Bar, Equation, circular_arch, umansky_torsion

CASES = published("monleon")


@pytest.mark.parametrize("name", CASES)
def test_stiffness_loads_and_transfer_matrix(name):
    case, exact = CASES[name], CASES[name].recomputed
    if name.startswith("arch"):
        equation = circular_arch(case.EA, case.GA or np.inf, case.EI, case.curvature)
    elif name.startswith("umansky"):
        equation = umansky_torsion(case.E, case.G, case.Iw, case.I0, case.Rbar, case.Ic)
    else:
        equation = Equation.from_energy(case.D00, case.D01, case.D11)
    bar, n = Bar(equation, case.length), equation.size
    assert scaled_error(bar.stiffness, exact["K"]) < 1e-9
    assert scaled_error(np.linalg.inv(bar.stiffness[n:, n:]), exact["tip_flexibility"]) < 1e-9
    for found, loads in zip(
        bar.equivalent_loads(case.q).reshape(2, n), np.reshape(exact["fhat"], (2, n)), strict=True
    ):
        close(found, loads, 1e-9, 1e-11)
    for rows, columns in np.ndindex(2, 2) if "transfer" in exact else ():
        block = np.s_[n * rows : n * rows + n, n * columns : n * columns + n]
        close(
            equation.transfer(case.length)[block], np.array(exact["transfer"])[block], 1e-9, 1e-11
        )
