"""Response spectra, and the velocities and accelerations of forced vibration."""

import numpy as np
import pytest
from building import FORKS, beam, close, constants
from scipy.linalg import eigh

import skfem_beams as sb

FALLING = [[0, 4], [1, 4], [9, 0.5]]
STIFF = constants(sb.Material(E=1, G=1, rho=0), Iy=10, Iz=10)


def storeys(masses=(2, 1)):
    """A shear building: its columns cannot turn at the floors, so each has 12 EI / h³ = 120."""
    names = "ABC"[: len(masses) + 1]
    return sb.Model(
        options={"theory": "euler", "plane": "xz"},
        nodes={name: [0, 0, z] for z, name in enumerate(names)},
        members=[{"name": "column", "nodes": list(names), "section": STIFF}],
        supports=[
            {"node": "A", "hold": "clamped"},
            {"node": list(names[1:]), "hold": ["ry", "uz"]},
        ],
        masses=[{"node": name, "mass": mass} for name, mass in zip(names[1:], masses, strict=True)],
    )


@pytest.mark.parametrize("combine", ["cqc", "srss"])
def test_two_storeys(combine):
    M = np.diag([2.0, 1.0])
    squares, shapes = eigh(120 * np.array([[2, -1], [-1, 1]]), M)
    periods = 2 * np.pi / np.sqrt(squares)
    forces = M @ shapes * (shapes.T @ M @ [1, 1]) * np.interp(periods, *np.transpose(FALLING))
    r = periods[1] / periods[0]
    rho = 0.02 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 0.01 * r * (1 + r) ** 2) * (combine == "cqc")

    def peak(a, b):
        return np.sqrt(a**2 + b**2 + 2 * rho * a * b)

    result = sb.spectrum(storeys(), spectrum=FALLING, direction=[2, 0, 0], combine=combine)
    shears = np.abs(result.members["column"].Vz[[0, -1]])
    close(shears, [peak(*forces.sum(axis=0)), peak(*forces[1])], 1e-9)
    close([result.base_shear, result.reactions["A"].Fx], shears[0], 1e-9)
    close(result.displacements["C"].ux, peak(*forces[1] / squares), 1e-9)
    close(result.mass_share, 1, 1e-9)
    assert not result.warnings


def test_a_beam_has_the_moment_of_its_first_mode():
    """Γ = 4 / π, so the load is 4 m a sin(π x / L) / π, and the mode has 8 / π² of the mass."""
    section = constants(sb.Material(E=1, G=1, rho=3e-10), Iy=10)
    model = beam(section, 2, FORKS, theory="euler", plane="xz")
    result = sb.spectrum(model, spectrum=[[0, 5], [9, 5]], direction="z", modes=1)
    close(result.members["m"].My.max(), 4 * 3 * 5 / np.pi * (2 / np.pi) ** 2, 1e-5)
    close(result.mass_share, 8 / np.pi**2, 1e-5)
    assert "only 81% of the mass" in result.warnings[-1]


def test_equal_periods_act_together_in_any_direction():
    model = storeys([1]).replaced(
        options={"plane": None}, supports=[{"node": "A", "hold": "clamped"}]
    )
    result = sb.spectrum(
        model, spectrum=[[0, 3], [9, 3]], direction=[3, 4, 0], modes=1, combine="srss"
    )
    close([result.base_shear, result.reactions["A"].Fx], [3, 1.8], 1e-9)


def test_doubts_and_faults():
    short = sb.spectrum(storeys(), spectrum=[[0, 1], [0.1, 1]], direction="x")
    assert [doubt.code for doubt in short.doubts] == ["spectrum-range"]
    for keys, cause in [
        ({"spectrum": [[1, 1], [0, 1]]}, "rising periods"),
        ({"direction": [0, 0, 0]}, "not be zero"),
        ({"direction": "w"}, "unknown axis"),
        ({"damping": 5}, "damping"),
        ({"combine": "abs"}, "cqc"),
    ]:
        with pytest.raises(sb.InputError, match=cause):
            sb.spectrum(storeys(), **{"spectrum": FALLING, "direction": "x"} | keys)


def test_a_spectrum_in_a_file_is_converted(tmp_path):
    (tmp_path / "site.csv").write_text("T (s),Sa (g)\n0,0.5\n4,0.5\n")
    text = """
        materials.m = {E = 1e6, nu = 0, rho = 0}
        sections.s = {A = 1e-2, Iy = 1e-4, Iz = 1e-4, J = 1e-4, material = "m"}
        nodes = {A = [0, 0, 0], B = [0, 0, 1]}
        members = [{nodes = ["A", "B"], section = "s"}]
        supports = [{node = "A", hold = "clamped"}]
        masses = [{node = "B", mass = 2}]
        analyses = [{type = "spectrum", spectrum = "site.csv", direction = "x"}]
        """
    (path := tmp_path / "mast.toml").write_text('units = "SI"' + text)
    close(sb.run(path).analyses[0].base_shear, 9.80665, 1e-9)
    path.write_text(text)
    with pytest.raises(sb.InputError, match="declare the model's units"):
        sb.run(path)


RECORD = [{"node": "B", "quantity": ["ux", "vx", "ax"]}]


@pytest.mark.parametrize("method", ["direct", "modal"])
def test_the_transmissibility_of_one_mass(method):
    omega, c = 8.0, 0.02 * 120
    keys = {
        "frequencies": [omega / 2 / np.pi],
        "damping": {"rayleigh": [0, 0.02]},
        "record": RECORD,
    }
    found = sb.harmonic(storeys([1]), ground=[1, 0, 0], method=method, **keys).responses
    dynamic = 120 - omega**2 + 1j * omega * c
    close(found["B.vx"], -1j * omega / dynamic, 1e-9)
    close(found["B.ax"], (120 + 1j * omega * c) / dynamic, 1e-9)


@pytest.mark.parametrize("method", ["alpha", "modal"])
def test_one_mass_on_ground_that_starts_to_accelerate(method):
    ground, omega = {"acceleration": [2, 0, 0], "history": 1}, np.sqrt(120)
    run = sb.transient(
        storeys([1]), duration=0.6, dt=5e-4, ground=ground, method=method, record=RECORD
    )
    close(run.histories["B.vx"], -2 / omega * np.sin(omega * run.times), 1e-4, 1e-4)
    close(run.histories["B.ax"], 2 * (1 - np.cos(omega * run.times)), 1e-4, 1e-4)
    assert run.curves == ["displacements", "velocities", "accelerations"]
    assert run.plot("accelerations").axes[0].lines


def test_statics_has_no_accelerations():
    with pytest.raises(sb.InputError, match="only harmonic and transient"):
        sb.flexibility(storeys(), between=RECORD)
