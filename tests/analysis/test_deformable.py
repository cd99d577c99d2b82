"""Deformable members in every analysis, and in frames."""

import pickle

import numpy as np
import pytest
import skfem
from building import CANTILEVER, CARBON, FORKS, STEEL, beam, close, constants, midline_channel
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import eigsh
from scipy.spatial.transform import Rotation

import skfem_beams as sb
from skfem_beams import shapes
from skfem_beams.forms import deformable

BAR = shapes.rectangle(0.1, 0.06, material=STEEL)
CHANNEL = midline_channel(0.1, 0.05, 0.004)
LINE = {"member": "m", "line_force": [0, 300, -1e3], "at": "top"}


def pair(*arguments, **keys):
    """The same member as a solid, and as a beam."""
    return [beam(*arguments, theory=theory, **keys) for theory in ("deformable", "shear")]


def of_energy_methods(model):
    middle = {"member": "m", "x": 1.0, "quantity": "uz"}
    redundant = [{"node": "B", "quantity": "Fz"}]
    return [
        sb.contributions(model, node="B", dof="ry").total,
        sb.contributions(model, node="B", dof="ry").members["m"].My,
        sb.derivatives(model, node="B", dof="ry").stiffness[0],
        sb.derivatives(model, of="frequency").mass[0],
        sb.flexibility(model, between=[middle]).matrix[0, 0],
        sb.force_method(model, redundants=redundant).redundants[0],
        sb.influence(model, **middle).values.min(),
        sb.indeterminacy(model).degree,
        sb.static(model).energy.total,
    ]


def of_dynamics(model):
    record = [{"member": "m", "x": 1.5, "quantity": "uz"}]
    damping = {"rayleigh": [5, 1e-5]}
    steady = sb.harmonic(model, frequencies=[10], damping=damping, record=record)
    by_modes = sb.harmonic(model, frequencies=[10], damping={"ratio": 0.02}, record=record)
    quake = {"acceleration": [0, 0, 3], "history": [[0, 0], [0.02, 1], [1, 1]]}
    shaken = sb.transient(model, duration=0.04, dt=1e-3, ground=quake, record=record)
    label = "m@1.5.uz"
    return [
        steady.amplitudes[label][0],
        by_modes.amplitudes[label][0],
        shaken.histories[label].min(),
    ]


def of_statics(model):
    bow = {"mode": 1, "amplitude": 0.005}
    result, envelope = sb.static(model), sb.envelope(model, cases=["default"])
    imperfect = sb.static(model, second_order=True, imperfection=bow)
    held = sb.modal(model, modes=1, preload=True)
    return [
        *np.array(result.reactions["A"])[[1, 2, 4, 5]],
        result.stresses("m", 1.5, at=[0.02, 0.04]).normal[0],
        envelope.max.members["m"].My.max(),
        np.abs(imperfect.members["m"].Mz).max(),
        held.frequencies[0],
    ]


@pytest.mark.parametrize("found", [of_statics, of_energy_methods, of_dynamics])
def test_a_slender_solid_is_a_beam_in_every_analysis(found):
    supports = [*CANTILEVER, {"node": "B", "hold": "fork"}]
    loads = [LINE, {"node": "B", "force": [-1e5, 0, 0]}, {"gravity": [0, 0, -9.81]}]
    close(*map(found, pair(BAR, 3, supports, loads)), 1e-2)


def test_a_temperature_and_a_lack_of_fit():
    loads = [{"member": "m", "temperature": {"uniform": 20, "dz": 100}, "lack_of_fit": 1e-3}]
    result = sb.static(pair(BAR, 3, CANTILEVER, loads)[0])
    tip, alpha = result.displacements["B"], STEEL.alpha
    close([tip.ux, tip.uz], [1e-3 + 20 * alpha * 3, -100 * alpha * 3**2 / 2], 1e-2)
    assert result.stresses("m", 1.5).von_mises.max() < 1e-3 * STEEL.E * 20 * alpha


def test_a_member_may_be_cut_and_its_pieces_turned_round():
    load = {"member": "m", "line_force": [0, 0, -1e3]}
    whole = beam(CHANNEL, 1, CANTILEVER, [load], theory="deformable")
    pieces = whole.replaced(
        nodes={"A": [0, 0, 0], "M": [0.4, 0, 0], "B": [1, 0, 0]},
        members=[
            {"group": "m", "nodes": ["A", "M"], "section": CHANNEL},
            {"group": "m", "nodes": ["B", "M"], "section": CHANNEL, "up": [0, 0, -1]},
        ],
    )
    assert not pieces.warnings
    close(*(sb.modal(model, modes=5).frequencies for model in (pieces, whole)), 2e-3)
    close(*(sb.buckling(model).factors for model in (pieces, whole)), 5e-3)


def portal(theories, turn=None, scale=1.0):
    """Of lengths times `scale`, and turned as a whole."""
    turn = turn or Rotation.identity()
    corners = {"A": [0, 0, 0], "B": [0, 0, 2], "C": [3, 0, 2], "D": [3, 0, 0]}
    steel = sb.Material(E=STEEL.E / scale**2, nu=0.3)
    bar = shapes.rectangle(0.1 * scale, 0.06 * scale, material=steel)
    members = [
        {"nodes": list(ends), "section": bar, "theory": theory, "up": turn.apply(up)}
        for ends, theory, up in zip(["AB", "BC", "DC"], theories, np.eye(3)[[0, 2, 0]], strict=True)
    ]
    force = turn.apply([1e3, 2e2, -2e4])
    return sb.Model(
        nodes={name: scale * turn.apply(point) + 1.0 for name, point in corners.items()},
        members=members,
        supports=[{"node": ["A", "D"], "hold": "clamped"}],
        loads=[{"member": "B-C", "position": scale, "force": force, "at": "top"}],
    )


@settings(max_examples=3)
@given(st.integers(0, 99), st.sampled_from([1.0, 1e3]))
def test_a_mixed_frame_in_any_units_and_axes(seed, scale):
    turn, mixed = Rotation.random(random_state=seed), ["deformable", "deformable", "shear"]
    plain, turned = portal(["shear"] * 3), portal(mixed, turn, scale)
    expected, found = sb.static(plain), sb.static(turned)
    assert found.residuals.equilibrium < 1e-9
    moved = [np.array(result.displacements["C"])[:3] for result in (found, expected)]
    close(turn.inv().apply(moved[0]) / scale, moved[1], 1e-2, 1e-3)
    close(sb.buckling(turned).factors, sb.buckling(plain).factors, 1e-2)


def test_a_free_solid_has_six_rigid_modes():
    solid, rigid = (sb.modal(model, modes=8) for model in pair(BAR, 2, []))
    assert solid.kinds[:7] == ["rigid body"] * 6 + ["bending about z"]
    close(solid.frequencies, rigid.frequencies, 5e-3)


def test_a_load_on_a_flange_bends_it():
    """A line force on the tip of an outstand is held by a moment q b at its root."""
    load = {"member": "m", "line_force": [0, 0, -1e3], "at": [0.05, 0.05]}
    web = {"member": "m", "hold": ["uy", "uz", "rx"], "at": [0, 0.05]}
    result = sb.static(beam(CHANNEL, 1, [*FORKS, web], [load], theory="deformable"))
    across = result.stresses("m", 0.5, at=[0.02, 0.052]).components[0, 3]
    close(across, 1e3 * 0.03 / (0.004**2 / 6), 2e-2)


def test_ply_stresses_and_pictures_of_a_laminate(tmp_path):
    tube = sb.laminated.tube(0.06, sb.Layup([(CARBON, 2e-3, 20)]))
    solid, rigid = map(
        sb.static, pair(tube, 0.6, CANTILEVER, [{"node": "B", "force": [1e4, 0, 0]}])
    )
    close(*(result.stresses("m", 0.3).tsai_wu.max() for result in (solid, rigid)), 2e-2)
    close(solid.displacements["B"].rx, rigid.displacements["B"].rx, 2e-2)
    assert "von_mises" in solid.to_meshio(solid=True).point_data


def test_reverse_factors_are_found_on_demand_and_can_be_pickled():
    solid, rigid = map(sb.buckling, pair(BAR, 3, loads=[LINE | {"line_force": [0, 0, -1e3]}]))
    copy = pickle.loads(pickle.dumps(solid))
    close(copy.reverse_factors, rigid.reverse_factors, 1e-2)
    assert copy.reverse_kinds == rigid.reverse_kinds


def test_twist_of_a_thin_section_hides_no_factor():
    """It twists far at little strain, so a strain from the rate of twist would be no limit."""
    thin = midline_channel(0.1, 0.05, 0.001)
    loads = [{"node": "B", "moment": [1, 0, 0]}]
    assert len(sb.buckling(beam(thin, 1, CANTILEVER, loads, theory="deformable")).factors) == 1


def test_it_judges_the_other_theories():
    column = beam(CHANNEL, 0.3, loads=[{"node": "B", "force": [-1, 0, 0]}])
    table = sb.compare(
        column,
        [{"type": "buckling"}],
        theories=["shear"],
        divisions=[None],
        reference={"theory": "deformable"},
    )
    rigid = sb.buckling(column)
    walls = sb.signature(CHANNEL, half_wavelengths=[0.1, 0.15, 0.3], resultants={"N": -1})
    close(table["error"], rigid.factors / walls.factors.min() - 1, 3e-2)
    assert 'theory = "deformable"' in rigid.warnings[0]


def test_a_script_has_the_same_solid():
    model = beam(CHANNEL, 0.6, loads=[LINE | {"at": [0, 0.05]}], theory="deformable")
    element = sb.ElementLineDeformable(CHANNEL, degree=5, fineness=1, points=[(0, 0.05)])
    basis = skfem.Basis(skfem.MeshLine(np.array([0, 0.04, 0.3, 0.56, 0.6])), element)
    K, M = (form().assemble(basis) for form in (deformable.stiffness, deformable.mass))
    f = deformable.line_load(LINE["line_force"], at=(0, 0.05)).assemble(basis)
    forks = np.append(basis.get_dofs().all(["uy", "uz", "rx", "in_plane"]), 0)
    u = skfem.solve(*skfem.condense(K, f, D=forks))
    softening = -deformable.geometric_stiffness(u).assemble(basis)

    close(u[basis.nodal_dofs[2, 2]], sb.static(model).at("m", 0.3).uz, 5e-3)
    for matrix, root in [
        (softening, sb.buckling(model).factors[0]),
        (M, (2 * np.pi * sb.modal(model, modes=1).frequencies[0]) ** 2),
    ]:
        A, B = skfem.condense(matrix, K, D=forks, expand=False)
        close(1 / eigsh(A, 1, B, which="LA", tol=1e-6)[0], root, 1e-2)

    pull = deformable.point_load(0.6, (1e3, 0, 0)).assemble(basis)
    field = basis.interpolate(skfem.solve(*skfem.condense(K, pull, D=forks)))
    stresses = element.stresses(field[:, 1, -1], field.grad[:, 0, 1, -1])
    close(stresses.normal, 1e3 / CHANNEL.A, 1e-2)


def test_a_model_gives_its_matrices():
    model = pair(BAR, 1, loads=[LINE])[0]
    system = model.assemble()
    result = system.result(skfem.solve(system.K, system.f))
    close(result.at("m", 0.5).uz, sb.static(model).at("m", 0.5).uz, 1e-8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pair(constants(), 1), "has no walls to deform"),
        (lambda: pair([BAR, shapes.rectangle(0.2, 0.06, material=STEEL)], 1), "cannot taper"),
        (lambda: pair(BAR, 1, plane="xz"), "out of any plane"),
        (lambda: pair(BAR, 1, element="exact"), "no deformable members"),
        (lambda: pair(BAR, 1, member={"diaphragms": [2]}), "diaphragms"),
        (lambda: sb.nonlinear(pair(BAR, 1, loads=[LINE])[0]), "keep their shape"),
        (lambda: sb.ElementLineThinWalled(BAR, theory="deformable"), "ElementLineDeformable"),
        (lambda: sb.ElementLineDeformable(BAR, points=[(1, 1)]), "no wall"),
    ],
)
def test_what_it_cannot_do_is_refused(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call()


def test_doubts():
    hollow = shapes.box(0.1, 0.1, 0.004, material=STEEL)
    stepped = beam(hollow, 1, loads=[LINE | {"at": [0.01, 0.01]}], theory="deformable").replaced(
        nodes={"A": [0, 0, 0], "M": [0.5, 0, 0], "B": [1, 0, 0]},
        members=[
            {"name": "m", "nodes": ["A", "M"], "section": hollow},
            {"nodes": ["M", "B"], "section": BAR},
        ],
    )
    assert {doubt.code for doubt in stepped.doubts} == {"section-step", "off-wall"}
