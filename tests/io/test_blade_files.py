import json

import numpy as np
import pytest
from building import close, lopsided

import skfem_beams as sb
from skfem_beams.io import Blade, read_beamdyn, write_beamdyn, write_vabs

ORTHOTROPIC = "1 1\n480 120 120\n60 50 60\n0.19 0.26 0.19\n2.0d0\n"


def square(new=True, flags="1 0 0\n0 0 0 0", material=ORTHOTROPIC):
    """Case S3 of the BECAS guide: 10 × 10 bilinear cells, with fibres at 22.5°."""
    grid = np.linspace(-0.05, 0.05, 11)
    nodes = [f"{11 * j + i + 1} {grid[i]} {grid[j]}" for j, i in np.ndindex(11, 11)][::-1]
    first = [11 * j + i + 1 for j, i in np.ndindex(10, 10)]
    cells = [f"{n} {a} {a + 1} {a + 12} {a + 11} 0 0 0 0 0" for n, a in enumerate(first, 1)]
    angles = [f"{n} 1 0" if new else f"{n} 1 22.5 0 540" for n in range(1, 101)] + [
        "1 1 22.5"
    ] * new
    return "\n".join(
        [f"{int(new)} 1 ! format", flags, "", "121 100 1", *nodes, *cells, *angles, material]
    )


def read(tmp_path, text):
    (path := tmp_path / "square.sg").write_text(text)
    return sb.Section.from_file(path)


@pytest.mark.parametrize("new", [True, False])
def test_both_formats_give_the_becas_guide(tmp_path, new):
    section = read(tmp_path, square(new))
    found = section.timoshenko_stiffness[[0, 1, 2, 3, 4, 5, 0, 3], [0, 1, 2, 3, 4, 5, 1, 4]]
    close(found, [3.435, 0.7598, 0.4129, 9.499e-4, 2.489e-3, 2.274e-3, 0.7387, -4.613e-4], 3e-4)
    close(section.mass_per_length, 0.02, 1e-12)


def test_a_full_stiffness_a_curvature_and_mixed_cells(tmp_path):
    text = (
        "1 1\n1 0 0\n1 0 0 0\n0 0.2 0\n9 3 1\n"
        "1 0 0\n2 1 0\n3 1 1\n4 0 1\n5 2 0\n6 2 1\n7 0.5 0\n8 1 0.5\n9 1.5 0.5\n"
        "1 1 2 3 4 7 8 0 0 0\n2 2 5 6 0 0 0 9 0 0\n3 2 6 3 0 9 0 8 0 0\n"
        "1 1 0\n2 1 40\n3 1 90\n1 1 10\n"
    )
    full = "1 2\n3 0 0 1 0 1\n1 0 0 0 0\n1 0 0 0\n3 0 1\n1 0\n3\n1\n"
    anisotropic, isotropic = (read(tmp_path, text + own) for own in (full, "1 0\n2.5 0.25\n1\n"))
    close(anisotropic.timoshenko_stiffness, isotropic.timoshenko_stiffness, 1e-9, 1e-10)
    close([isotropic.A, isotropic.mass_per_length], [2, 2.2], 1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (square(flags="1 0 3\n0 0 0 0"), "line 2: the thermal option"),
        (square(flags="1 0 0\n0 1 0 0"), "line 3: the oblique option"),
        (square()[:5000], "the file ends at line"),
        (square().replace("121 100 1", "121 100 x"), "line 5: .* found 'x'"),
        (square().replace("\n120 ", "\n121 "), "line 7: node 121 is repeated"),
        (
            square(material=ORTHOTROPIC.replace("0.26", "2.6")),
            "material 1: .* not positive definite",
        ),
        (
            square(material=ORTHOTROPIC.replace("1 1\n", "2 1\n")),
            "material 1 is used but not defined",
        ),
    ],
    ids=range(7),
)
def test_a_bad_vabs_file(tmp_path, text, cause):
    with pytest.raises(sb.InputError, match=cause):
        read(tmp_path, text)


def test_the_k_file_has_its_blocks(tmp_path):
    section = lopsided()
    text = write_vabs(section, tmp_path / "a.K").read_text()
    block = text.partition("Timoshenko Stiffness Matrix")[2].partition("=\n")[2].split()[:36]
    close(np.array(block, float).reshape(6, 6), section.timoshenko_stiffness, 1e-10)


def test_beamdyn_axes_and_round_trip(tmp_path):
    section = sb.Section.from_timoshenko(
        np.diag([1.0, 2, 3, 4, 5, 6]), np.diag([1.0, 1, 1, 5, 2, 3])
    )
    for trailing_edge, diagonal in (("+z", [2, 3, 1, 5, 6, 4]), ("-y", [3, 2, 1, 6, 5, 4])):
        path = write_beamdyn(
            Blade([0, 1], [section, lopsided()], 2, [1e-3] * 6, [0.01, 0.02]),
            tmp_path / "b.inp",
            trailing_edge,
        )
        close(np.diag(np.loadtxt(path, skiprows=14, max_rows=6)), diagonal, 1e-14)
        blade = read_beamdyn(path, trailing_edge)
        close(blade.sections[1].timoshenko_stiffness, lopsided().timoshenko_stiffness, 1e-12, 1e-15)
        assert (blade.damping_type, blade.modal_damping) == (2, [0.01, 0.02])
    # With the trailing edge along −y, a mass centre at +z lies at BeamDyn's +x: M26 = m x.
    shifted = lopsided().moved(z=1)
    path = write_beamdyn(Blade([0, 1], [shifted] * 2), tmp_path / "b.inp", "-y")
    close(
        np.loadtxt(path, skiprows=21, max_rows=6)[1, 5],
        shifted.mass_per_length * shifted.mass_centre[1],
        1e-12,
    )


def test_an_older_beamdyn_file_in_a_model(tmp_path):
    section = sb.Section.from_timoshenko(
        np.diag([1e9, 1e9, 1e9, 1e3, 4, 9]), np.diag([1, 1, 1, 1e-9, 0, 0])
    )
    lines = (
        write_beamdyn(Blade([0, 0.4, 1], [section] * 3), tmp_path / "b.inp")
        .read_text()
        .splitlines()
    )
    (tmp_path / "b.inp").write_text("\n".join(lines[:9] + lines[12:]))
    tables = {
        "nodes": {"A": [0, 0, 0], "B": [1, 0, 0]},
        "members": [{"nodes": ["A", "B"], "beamdyn": "b.inp"}],
        "supports": [{"node": "A", "hold": "clamped"}],
        "analyses": [{"type": "modal", "modes": 2}],
    }
    (tmp_path / "m.json").write_text(json.dumps(tables))
    close(
        2 * np.pi * sb.run(tmp_path / "m.json").analyses[0].frequencies,
        3.516015 * np.array([2, 3]),
        1e-6,
    )
    (tmp_path / "b.inp").write_text("\n".join(lines[:-5]))
    with pytest.raises(sb.InputError, match="station 3: the file ends"):
        read_beamdyn(tmp_path / "b.inp")
