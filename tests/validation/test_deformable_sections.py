"""Members whose section deforms, against 20-node solids in CalculiX 2.20 and closed forms."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from building import CANTILEVER, FORKS, STEEL, beam, close

import skfem_beams as sb
from skfem_beams import shapes
from skfem_beams.analysis.runner import prepared_analyses

FOLDER = Path(__file__).parent / "deformable"
REFERENCES = tomllib.loads((FOLDER / "references.toml").read_text("utf-8"))["case"]
SLIDING_CLAMP = [*CANTILEVER, {"node": "B", "hold": ["fork", "ry", "rz", "warp"]}]


def solid(*arguments, **keys):
    return beam(*arguments, theory="deformable", **keys)


def bend(section, radius, degrees, moment):
    """A cantilever that curves upwards, with a moment at its tip."""

    def point(angle):
        return [radius * np.sin(np.radians(angle)), 0, radius * (1 - np.cos(np.radians(angle)))]

    return sb.Model(
        options={"theory": "deformable"},
        nodes={"A": point(0), "B": point(degrees)},
        members=[
            {"name": "m", "nodes": ["A", "B"], "section": section, "through": point(degrees / 2)}
        ],
        supports=CANTILEVER,
        loads=[{"node": "B", "moment": [0, moment, 0]}],
    )


def judge(result, found, reference):
    close(found, reference, 1.5e-2)
    assert np.max(np.abs(np.divide(found, reference) - 1)) <= 3 * result.error_estimate


def top_load(force, **keys):
    return [{"member": "m", "line_force": [0, 0, -force], "at": "top"} | keys]


def lipped_column():
    channel = shapes.lipped_channel(h=0.15, b=0.06, c=0.015, t=0.002, material=STEEL)
    return solid(channel, 1.5, SLIDING_CLAMP, [{"node": "B", "force": [-1e5, 0, 0]}])


def girder():
    return solid(shapes.i(1, 0.3, 0.006, 0.02, material=STEEL), 5, loads=top_load(150e3))


def shear_panels():
    load = {"member": "m", "position": 1.5, "force": [0, 0, -1e6]}
    section = shapes.i(1, 0.3, 0.006, 0.02, material=STEEL)
    return solid(section, 3, loads=[load], member={"diaphragms": [1.5]})


def patch():
    section = shapes.i(0.8, 0.25, 0.006, 0.02, material=STEEL)
    return solid(section, 2.4, loads=top_load(1e6, span=[1.1, 1.3]))


def held_flange():
    slab = {"member": "m", "at": [0, 0.2925], "hold": ["uy", "rx"]}
    loads = [{"node": "A", "moment": [0, -5e5, 0]}, {"node": "B", "moment": [0, 5e5, 0]}]
    return solid(shapes.i(0.6, 0.2, 0.008, 0.015, material=STEEL), 8, [*FORKS, slab], loads)


def zed_purlin():
    half = [(1, 98), (67, 98), (67, 80), (69, 80), (69, 100), (-1, 100)]
    outline = np.vstack([half, np.negative(half)]) / 1000
    zed = sb.Section.from_regions([{"outline": outline}], material=STEEL)
    sheeting = {"member": "m", "at": [0.035, 0.099], "hold": "uy", "springs": {"rx": 1000}}
    return solid(zed, 4, [*FORKS, sheeting], top_load(-5e3, at=[0.035, 0.099]))


def box():
    section = shapes.box(h=0.3, b=0.4, t=0.005, material=STEEL)
    return solid(section, 3, loads=top_load(1e5, at=[0.1975, 0.15]))


@pytest.mark.parametrize(
    ("build", "factor", "kind", "frequencies"),
    [
        (lipped_column, 1.1361, "local", [122.92, 145.0, 161.51, 207.8]),
        (girder, 1.1431, "local", [19.091, 25.973, 31.326, 31.633]),
        (shear_panels, 0.86038, "local", []),
        (patch, 1.759, "local", []),
        (held_flange, 1.7018, "distortional", []),
        (zed_purlin, 1.7218, "distortional", []),
        (box, 1.0946, "local", [90.749, 92.153, 99.195, 103.07]),
    ],
)
def test_walls_that_buckle_and_vibrate(build, factor, kind, frequencies):
    """Against CalculiX; the error is also within three times its estimate."""
    model = build()
    buckling = sb.buckling(model)
    judge(buckling, buckling.factors[0], factor)
    assert buckling.kinds[0].split()[0] == kind
    if frequencies:
        modal = sb.modal(model, modes=4)
        judge(modal, modal.frequencies, frequencies)


@pytest.mark.parametrize(
    ("section", "radius", "moment", "tip"),
    [
        (shapes.tube(0.2, 0.004, material=STEEL), 0.6, 1e3, [1.6013, 0.58757, -0.29897]),
        (shapes.i(0.3, 0.3, 0.008, 0.01, material=STEEL), 1.5, 1e4, [1.2376, 1.1742, -0.67012]),
    ],
)
def test_bends_that_flatten(section, radius, moment, tip):
    """Against CalculiX."""
    result = sb.static(bend(section, radius, 90, moment))
    moved = result.displacements["B"]
    judge(result, [moved.ry, moved.ux, moved.uz], np.divide(tip, 1000))


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["file"])
def test_laminates_purlins_and_solid_sections(case):
    """Against CalculiX, by `examples/benchmarks/deformable_references.py`."""
    results = [call() for call in prepared_analyses(sb.Model.from_file(FOLDER / case["file"]))]
    for reference in case["values"]:
        _, number, key, *path = reference["path"].split(".")
        found = getattr(result := results[int(number)], key)
        for step in path:
            found = found[int(step) if step.isdigit() else step]
        judge(result, found, reference["value"])


@pytest.mark.parametrize(("length", "lips"), [(0.36, 0.015), (0.5, 0.008), (3.0, 0.015)])
def test_uniform_stress_between_forks(length, lips):
    """Against `signature`. Poisson's ratio is zero, since a fork keeps a section from swelling."""
    channel = shapes.lipped_channel(0.15, 0.06, lips, 0.003, material=sb.Material(E=210e9, nu=0))
    half_waves = length / np.arange(1, 8)
    curve = sb.signature(channel, half_wavelengths=half_waves[::-1], resultants={"N": -1})
    column = solid(channel, length, loads=[{"node": "B", "force": [-1, 0, 0]}])
    close(sb.buckling(column).factors[0], curve.factors.min(), 5e-3)


@pytest.mark.parametrize(
    "section",
    [
        shapes.rectangle(0.1, 0.05, material=STEEL),
        shapes.i(0.1, 0.08, 0.012, 0.015, material=STEEL),
    ],
)
def test_slender_compact_members(section):
    """Against the theory `shear`."""
    loads = [*top_load(1e3), {"node": "B", "force": [-5e3, 0, 0]}]
    found, expected = (
        [
            sb.static(model).at("m", 2).uz,
            *sb.modal(model, modes=4).frequencies,
            sb.buckling(model).factors[0],
            sb.static(model, second_order=True).at("m", 2).My,
        ]
        for model in (solid(section, 4, loads=loads), beam(section, 4, loads=loads))
    )
    close(found, expected, 5e-3)


def test_a_square_plate_in_shear():
    """Simply supported, it has k = 9.34 (Timoshenko and Gere, section 9.7)."""
    t = 0.002
    edges = [{"member": "m", "at": [0, z], "hold": "uy"} for z in (-0.5, 0.5)]
    flows = [{"member": "m", "at": [0, z], "line_force": [2 * z, 0, 0]} for z in (-0.5, 0.5)]
    plate = solid(shapes.rectangle(1, t, material=STEEL), 1, [*FORKS, *edges], flows)
    rigidity = STEEL.E * t**3 / 12 / (1 - 0.3**2)
    close(sb.buckling(plate).factors[0] / (np.pi**2 * rigidity), 9.34, 2e-2)


def test_the_flexibility_of_a_long_pipe_bend():
    """Von Kármán's (10 + 12 λ²) / (1 + 12 λ²), with λ = t R / r² √(1 − ν²)."""
    r, t, radius = 0.1, 0.005, 1.4
    pipe = shapes.tube(2 * r + t, t, material=STEEL)
    result = sb.static(bend(pipe, radius, 180, 1.0))
    length = np.pi * radius
    curvature = (result.at("m", 0.6 * length).ry - result.at("m", 0.4 * length).ry) / (0.2 * length)
    square = 12 * (t * radius / r**2) ** 2 / (1 - 0.3**2)
    close(curvature * STEEL.E * pipe.Iy, (10 + square) / (1 + square), 2e-2)
