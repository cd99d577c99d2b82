"""Blades from windIO and BeamDyn files, held against tubes and other closed forms."""

import copy
from dataclasses import replace

import numpy as np
import pytest
import yaml
from building import CANTILEVER, CARBON, FORKS, beam, close
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import skfem_beams as sb
from skfem_beams import io
from skfem_beams.cli import main
from skfem_beams.io import cache

E, G, RHO, RADIUS, WALL, LENGTH = 40e9, 16e9, 1900.0, 0.5, 0.01, 20.0
INNER = RADIUS - WALL
AREA, INERTIA = np.pi * (RADIUS**2 - INNER**2), np.pi * (RADIUS**4 - INNER**4) / 4
AROUND = np.linspace(0, 2 * np.pi, 361)
CIRCLE = {"x": ((1 + np.cos(AROUND)) / 2).tolist(), "y": (np.sin(AROUND) / 2).tolist()}
GLASS = {"name": "glass", "E": E, "nu": 0.25, "rho": RHO, "Xt": 4e8, "Xc": 4e8, "S": 2e8}


def linear(root, tip=None):
    return {"grid": [0, 1], "values": [root, root if tip is None else tip]}


def tube(version=2, layers=(), webs=(), twist=0.0):
    """The tables of a straight blade whose section is a circle."""
    axis = {"x": linear(0), "y": linear(0), "z": linear(0, LENGTH)}
    wall = {"name": "wall", "material": "glass", "thickness": linear(WALL)}
    structure = {"layers": [wall, *layers], "webs": list(webs)}
    shape = {"chord": linear(2 * RADIUS)}
    if version == 2:
        places = [{"name": "circle", "spanwise_position": at} for at in (0, 1)]
        shape |= {"twist": linear(twist), "section_offset_y": linear(RADIUS), "airfoils": places}
        blade = {"reference_axis": axis, "outer_shape": shape, "structure": structure}
    else:
        shape |= {"twist": linear(float(np.radians(twist))), "pitch_axis": linear(0.5)}
        shape |= {"airfoil_position": {"grid": [0, 1], "labels": ["circle"] * 2}}
        blade = {
            "outer_shape_bem": shape | {"reference_axis": axis},
            "internal_structure_2d_fem": structure,
        }
    airfoils = [{"name": "circle", "coordinates": CIRCLE}]
    return copy.deepcopy(
        {"components": {"blade": blade}, "airfoils": airfoils, "materials": [GLASS]}
    )


@pytest.fixture
def read(tmp_path):
    def of(tables, **keys):
        (tmp_path / "blade.yaml").write_text(yaml.safe_dump(tables))
        return io.read_blade(tmp_path / "blade.yaml", **{"station_count": 2} | keys)

    return of


def cantilever(blade, loads=(), **keys):
    return sb.Model(
        nodes={"root": [0, 0, 0]},
        members=[{"name": "blade", "nodes": ["root", "tip"], "blade": blade} | keys],
        supports=[{"node": "root", "hold": "clamped"}],
        loads=loads,
    )


def plain_blade(sweep=0.0, twist=0.0, **keys):
    """Slender, with a flapwise EI of 1e6, an edgewise one of 9e6 and 10 kg/m."""
    section = sb.Section.from_timoshenko(
        np.diag([1e12, 1e12, 1e12, 5e5, 9e6, 1e6]), np.diag([10, 10, 10, 2e-4, 1e-4, 1e-4])
    )
    s = np.linspace(0, 1, 7)
    points = np.column_stack([-sweep * s**2, sweep * s**3, LENGTH * s, twist * (1 - s)])
    return io.Blade([0, 1], [section] * 2, key_points=points.tolist(), **keys)


@pytest.mark.parametrize("version", [1, 2])
def test_a_tube_has_the_constants_of_a_tube(read, version):
    blade = read(tube(version, twist=10))
    found = sb.spanwise(cantilever(blade))
    expected = [RHO * AREA, E * AREA, E * INERTIA, E * INERTIA, 2 * G * INERTIA]
    close([getattr(found, key)[3] for key in found.keys[2:7]], expected, 1e-3)
    close(np.array(blade.key_points)[:, 3], 10, 1e-12)
    assert not blade.doubts


def test_strains_and_failure_anywhere_along_a_tube(read):
    model = cantilever(read(tube()), [{"node": "tip", "moment": [0, 1e5, 0]}])
    stress = 1e5 * RADIUS / INERTIA
    static = sb.static(model)
    section = static.stresses("blade", 7.3)
    close(
        [section.normal.max(), static.worst_stresses["blade"].normal ** 2],
        [stress, stress**2],
        5e-3,
    )
    assert section.points[section.normal.argmax(), 0] < -0.99 * RADIUS  # the pressure side


def test_a_cap_lies_where_its_arcs_say(read):
    cap = {"name": "cap", "material": "glass", "thickness": 0.02}
    blade = read(tube(layers=[cap | {"start_nd_arc": 0.2, "end_nd_arc": 0.3}]))
    half, low = 0.1 * np.pi, INNER - 0.02
    area, moment = half * (INNER**2 - low**2), 2 * np.sin(half) * (INNER**3 - low**3) / 3
    close(blade.sections[0].centroid, [moment / (AREA + area), 0], 2e-3, 1e-3)

    found = sb.spanwise(cantilever(blade, [{"node": "tip", "force": [0, 0, 1e6]}]), stresses=True)
    inertia = INERTIA + (half + np.sin(2 * half) / 2) * (INNER**4 - low**4) / 4
    centroid = moment / (AREA + area)
    bending = centroid * (RADIUS + centroid) / (inertia - centroid * moment)
    stress = 1e6 * (1 / (AREA + area) + bending)
    close([found.max_strain[5], found.tsai_wu[5]], [stress / E, stress / 4e8], 1e-2)
    assert found.ply[5] == "wall"
    large = sb.spanwise(found.model, stresses=True, large_displacements=True)
    close(large.max_strain[-1], stress / E, 1e-2)
    for show in found.curves:
        assert found.plot(show).axes


def test_a_web_that_is_fixed_to_the_twist_leans_as_in_the_iea_blades(read):
    """Their stated arcs put its end on the suction side nearer to the leading edge."""
    web = {"name": "web", "rotation": {"fixed": "twist"}, "offset_y_pa": linear(0)}
    layer = {"name": "core", "material": "glass", "thickness": linear(WALL), "web": "web"}
    stiffness = read(tube(1, [layer], [web], twist=25)).sections[0].timoshenko_stiffness
    close(stiffness[4, 5], E * WALL * (2 * INNER) ** 3 / 12 * np.sin(np.radians(50)) / 2, 5e-3)


def test_what_is_left_out_is_said(read):
    tables = tube()
    tables["components"]["blade"]["structure"]["joint"] = {"mass": 120}
    (doubt,) = read(tables).doubts
    assert "120 kg of its joint" in doubt.text


def test_layers_without_room_are_trimmed_and_named(read):
    tables = tube(layers=[{"name": "filling", "material": "glass", "thickness": 0.06}])
    tables["airfoils"][0]["coordinates"]["y"] = (0.05 * np.sin(AROUND)).tolist()
    blade = read(tables)
    close(blade.sections[0].mass_per_length, RHO * np.pi * 0.5 * 0.05, 5e-3)
    assert "trimmed from 'filling'" in blade.doubts[0].text


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        ({"material": "glas"}, "did you mean 'glass'"),
        ({"thickness": linear(-1)}, "thickness is negative"),
        ({"thickness": {"grid": [0, 1], "values": [1]}}, "1 values for a grid of 2"),
        ({"web": "none"}, "web 'none'"),
        ({"name": "wall"}, "same name"),
    ],
)
def test_a_faulty_layer(read, layer, words):
    with pytest.raises(sb.InputError, match=words):
        read(tube(layers=[{"name": "cap", "material": "glass", "thickness": 0.01} | layer]))


def test_stations_are_solved_once_and_a_damaged_cache_is_passed_over(read, tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    solved, solve = [], cache.solved
    monkeypatch.setattr(cache, "solved", lambda skin: solved.append(skin) or solve(skin))
    first, second = read(tube()), read(tube())
    assert len(solved) == 1
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes().replace(b"1", b"2"))
    assert first.sections[0].EA == second.sections[0].EA == read(tube()).sections[0].EA
    assert len(solved) == 2


@pytest.mark.parametrize("version", [3, 4, 5])
def test_a_round_trip_keeps_every_number(tmp_path, version):
    blade = plain_blade(1.3, 17.0, damping_type=1, stiffness_damping=np.arange(1, 7) / 700)
    io.write_beamdyn(blade, tmp_path / "b.dat", version=version, primary=tmp_path / "p.dat")
    again = io.read_blade(tmp_path / "p.dat")
    assert again.key_points == blade.key_points
    assert list(again.stiffness_damping) == list(blade.stiffness_damping)
    assert (again.sections[1].source.stiffness == blade.sections[1].source.stiffness).all()
    assert ("n_modes" in (tmp_path / "b.dat").read_text()) == (version == 5)


def test_the_command_writes_files_that_give_the_same_blade(read, tmp_path):
    drawn = read(tube(twist=5))
    arguments = ["blade", str(tmp_path / "blade.yaml"), "--stations", "2", "--openfast", "4"]
    assert main([*arguments, "--out", str(tmp_path / "out")]) == 0
    written = io.read_blade(tmp_path / "out" / "blade_BeamDyn.dat")
    close(
        written.sections[0].timoshenko_stiffness, drawn.sections[0].timoshenko_stiffness, 1e-9, 1e-9
    )
    close(written.key_points, drawn.key_points, 1e-12)


def test_modes_have_a_blade_engineers_names():
    modal = sb.modal(cantilever(plain_blade()), modes=3)
    assert modal.kinds == ["flap", "edge", "flap"]
    unit = np.sqrt(1e6 / 10) / LENGTH**2 / (2 * np.pi)
    close(modal.frequencies, unit * np.array([3.51602, 3 * 3.51602, 22.0345]), 1e-4)


@settings(max_examples=4)
@given(st.integers(0, 1000))
def test_a_blade_does_not_depend_on_where_it_points(seed):
    turn, blade = Rotation.random(rng=seed).as_matrix(), plain_blade(2.0, 20.0)
    force = np.array([30.0, -20.0, 50.0])
    plain = sb.static(cantilever(blade, [{"node": "tip", "force": force}]))
    keys = {"along": turn[:, 2], "up": turn[:, 1]}
    turned = sb.static(cantilever(blade, [{"node": "tip", "force": turn @ force}], **keys))
    moved = [np.array(own.displacements["tip"])[:3] for own in (plain, turned)]
    close(moved[1], turn @ moved[0], 1e-6, 1e-6)


def test_a_curve_through_points_of_a_circle_is_a_quarter_ring():
    section = sb.Section.from_constants(sb.Material(E=1, G=0.4), A=1e8, Iy=1, Iz=1, J=2)
    angles = np.linspace(0, np.pi / 2, 13)
    points = np.column_stack([np.sin(angles), 1 - np.cos(angles), 0 * angles])
    model = sb.Model(
        nodes={"A": points[0], "B": points[-1]},
        members=[{"nodes": ["A", "B"], "section": section, "points": points[1:-1]}],
        supports=[{"node": "A", "hold": "clamped"}],
        loads=[{"node": "B", "force": [0, 0, 1e-3]}],
    )
    expected = 1e-3 * (np.pi / 4 + (3 * np.pi / 4 - 2) / 0.8)  # Castigliano
    close(sb.static(model).displacements["B"].uz, expected, 1e-4)


@pytest.mark.parametrize(
    ("damping", "ratios"),
    [
        ({"damping_type": 1, "stiffness_damping": [0.01] * 6}, None),
        ({"damping_type": 1, "stiffness_damping": [0, 0, 0, 0.004, 0.02, 0]}, None),
        ({"damping_type": 2, "modal_damping": [0.01]}, [0.01, 0.03]),
    ],
)
def test_the_damping_of_the_file_sets_the_height_of_a_resonance(damping, ratios):
    model = cantilever(plain_blade(**damping), [{"node": "tip", "force": [1, 1, 0]}])
    omegas = 3.51602 * np.sqrt(np.array([1e6, 9e6]) / 10) / LENGTH**2
    ratios = ratios or omegas * np.array(damping["stiffness_damping"])[[4, 3]] / 2
    found = sb.harmonic(
        model, frequencies=omegas / (2 * np.pi), record=[{"node": "tip", "quantity": ["ux", "uy"]}]
    )
    # At its tip a cantilever's mode has a quarter of the mass.
    expected = 4 / (10 * LENGTH) / (2 * np.array(ratios) * omegas**2)
    close([found.amplitudes["tip.ux"][0], found.amplitudes["tip.uy"][1]], expected, 1e-3)
    assert not found.warnings


def test_damping_that_a_method_cannot_use_is_said():
    blade = plain_blade(damping_type=1, stiffness_damping=[0, 0, 0, 0.004, 0.02, 0])
    loads = [{"node": "tip", "force": [1, 0, 0]}]

    def codes(blade, **keys):
        found = sb.harmonic(cantilever(blade, loads), frequencies=0.1, method="direct", **keys)
        return [doubt.code for doubt in found.doubts]

    assert codes(blade) == ["damping-left-out"]
    assert not codes(blade, damping={"loss_factor": 0.01})
    assert not codes(replace(blade, damping_type=0))


def test_a_campbell_diagram_follows_modes_through_a_crossing():
    """Wright and others (1982) give the ω of a spinning cantilever, out of its plane."""
    unit = np.sqrt(1e6 / 10) / LENGTH**2
    model = cantilever(plain_blade(), [{"spin": {"speed": 12 * unit, "axis": [1, 0, 0]}}])
    found = sb.campbell(model, speeds=unit * np.array([0, 6, 9, 12]), modes=2)
    flap, edge = 2 * np.pi * found.frequencies.T / unit
    assert found.kinds == ["flap", "edge"]
    close(flap, [3.5160, 7.3604, 10.2257, 13.1702], 2e-4)
    # In the plane, the same with three times the unit, less the square of the speed.
    close(edge**2, (3 * np.array([3.5160, 4.1373, 4.7973, 5.5850])) ** 2 - [0, 36, 81, 144], 1e-3)
    assert edge[-1] < flap[-1]
    assert found.plot().axes


def test_misuse_of_the_analyses_along_a_blade():
    model = cantilever(plain_blade(), [{"node": "tip", "force": [1, 0, 0]}])
    with pytest.raises(sb.InputError, match="give a load such as spin"):
        sb.campbell(model)
    with pytest.raises(sb.InputError, match="no effect without stresses"):
        sb.spanwise(model, large_displacements=True)
    with pytest.raises(sb.InputError, match="geometry"):
        sb.spanwise(model, stresses=True)


def test_rpm_are_per_minute_in_any_unit_of_time():
    section = sb.Section.from_constants(
        sb.Material(E=200, nu=0.3, rho=8e-6), A=100, Iy=1e3, Iz=2e3, J=1e3
    )
    tables = {"units": {"length": "mm", "force": "kN", "time": "ms"}}
    spin = [{"spin": {"speed": "60 rpm", "axis": [0, 0, 1]}}]
    close(
        sb.campbell(beam(section, 500, CANTILEVER, spin, tables=tables), modes=1).rpm[-1], 60, 1e-12
    )


def test_strains_are_found_at_a_support_between_stations():
    section = sb.laminated.tube(0.08, sb.Layup([(CARBON, 2e-3, 0)]), rtol=1e-2)
    supports = [FORKS[0], {"member": "m", "position": 1.39, "hold": "fork"}]
    load = [{"member": "m", "position": 1.42, "force": [0, 0, -1e3]}]
    found = sb.spanwise(
        beam(section, 1.5, supports, load, {"stiffness_factor": 0.5}), stresses=True
    )
    rigidity = 140e9 * np.pi * (0.04**4 - 0.038**4) / 4
    close([found.max_strain.max(), found.EIy[0]], [30 * 0.04 / rigidity, rigidity / 2], 1e-2)


def test_a_peer_record(tmp_path):
    header = (
        "PEER NGA STRONG MOTION DATABASE RECORD\nAn event\nACCELERATION TIME SERIES IN UNITS OF G\n"
    )
    path = tmp_path / "record.AT2"
    path.write_text(f"{header}NPTS=    4, DT=   .0100 SEC,\n  .1E-01  -.2E-01 .3E-01\n .5E-01\n")
    close(io.read_history(path), [[0, 0.01], [0.01, -0.02], [0.02, 0.03], [0.03, 0.05]], 1e-12)
    path.write_text(f"{header}NPTS=    5, DT=   .0100 SEC,\n  .1E-01\n")
    with pytest.raises(sb.InputError, match="5"):
        io.read_history(path)
