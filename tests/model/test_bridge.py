"""`Model.assemble`: a model and a script are the same numbers. FRAMES sets how many are tried."""

import os

import numpy as np
import pytest
import skfem
from building import CANTILEVER, beam, close, constants, lopsided, random_frame
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh
from skfem_beams_classic import ElementLineLinearReduced

import skfem_beams as sb
from skfem_beams import ElementLineThinWalled, MemberForces, forms
from skfem_beams.elements import ElementBeam

SEEDS = range(int(os.environ.get("FRAMES", "12")))
SECTION, SMALLER = lopsided(), lopsided(scale=0.8)
THEORIES = ["shear", "vlasov", "timoshenko", "euler", "shear-diagonal"]
BAR = constants(A=50, Iy=2, Iz=1, J=0.5)
DOFS = ["ux", "uy", "uz", "rx", "ry", "rz", "warp"]


def tables_of(seed):
    """With an arc, a taper, an offset, releases, end springs, an axis of its own and a bar."""
    tables = random_frame(seed, SECTION)
    tables["members"][2]["section"] = [SECTION, SMALLER]
    return tables | {"options": {"theory": THEORIES[seed % len(THEORIES)]}}


def load_forms(tables, name, basis):
    found = []
    for load in (load for load in tables["loads"] if load.get("member") == name):
        if "line_force" in load:
            found.append(forms.line_load(force=load["line_force"], at=load["at"]))
        else:
            lines = basis.mesh.lines
            x = lines.start[0] + load["position"] * lines.axes[0, :, 0]
            found.append(forms.point_load(x, load["force"], at=load["at"]))
    return found


def of_ends(member, basis, forces, values, joints):
    """What the springs add to K, and the offsets and hinges to KG, between some motions.

    A hinge has the energy ½ m·(θ × σ) + F·((θ − σ) × s), and an offset that of a load's height.
    """
    elastic, geometric = np.zeros((2, len(values), len(values)))
    for end, key in enumerate(("start", "end")):
        node, sign = basis.mesh.t[end, -end], 2 * end - 1
        axes = basis.mesh.lines.at(np.array(-end), np.array(float(end)))[0]
        at_end = values[:, basis.nodal_dofs[:6, node]]
        joint = np.array([np.array(motion[member["nodes"][end]])[:6] for motion in joints])
        arm = np.array(member.get("offsets", {}).get(key, np.zeros(3)))
        slip = (at_end[:, :3] - joint[:, :3] - np.cross(joint[:, 3:], arm)) @ axes
        theta, sigma = at_end[:, 3:] @ axes, (at_end[:, 3:] - joint[:, 3:]) @ axes
        for dof, spring in member.get("springs", {}).get(key, {}).items():
            across = np.hstack([slip, sigma])[:, DOFS.index(dof)]
            elastic += spring * np.outer(across, across)

        found = forces.at(basis.mesh.p[:, node])
        assert "axis" not in member or not (arm.any() or "releases" in member)
        centre = SECTION.from_centroid("shear-centre")
        force = sign * np.array([found.N, found.Vy, found.Vz])
        torque = found.T + centre[0] * found.Vz - centre[1] * found.Vy
        moment = sign * np.array([torque, found.My, found.Mz])
        half = np.cross(theta[:, None], sigma) @ moment / 2
        half += np.cross((theta - sigma)[:, None], slip) @ force
        pull, turn = -axes @ force, joint[:, 3:]
        half += ((pull @ arm) * turn @ turn.T - np.outer(turn @ pull, turn @ arm)) / 2
        geometric += half + half.T
    return elastic, geometric


@pytest.mark.parametrize("seed", SEEDS)
def test_the_public_forms_give_the_models_matrices(seed):
    """Each member gets an element and a basis of its own, made as a script would make them."""
    tables, enrichment = tables_of(seed), seed % 3
    system = sb.Model(**tables).assemble(divisions=2, enrichment=enrichment)
    u = skfem.solve(system.K, system.f)
    u += skfem.solve(system.K, system.f - system.K @ u)
    trials = np.random.default_rng(seed).normal(size=(6, system.N)) / system.K.diagonal() ** 0.5
    joints = [system.mode(trial).displacements for trial in trials]
    K, M, KG = np.zeros((3, 6, 6))
    for member in tables["members"]:
        name = member["name"]
        basis = system.basis(name)
        if not member.get("truss"):
            keys = {"theory": tables["options"]["theory"], "axis": member.get("axis")}
            element = ElementLineThinWalled(member["section"], enrichment, **keys)
            basis = skfem.Basis(basis.mesh, element, quadrature=basis.quadrature)
        values = np.array([system.values(trial, name) for trial in trials])
        forces = MemberForces(basis, system.values(u, name), load_forms(tables, name, basis))
        K += values @ forms.stiffness().assemble(basis) @ values.T
        M += values @ forms.mass().assemble(basis) @ values.T
        KG += values @ forces.geometric_stiffness() @ values.T
        if member.keys() & {"offsets", "releases"}:
            elastic, geometric = of_ends(member, basis, forces, values, joints)
            K, KG = K + elastic, KG + geometric
    for found, matrix in ((K, system.K), (M, system.M), (KG, system.KG)):
        close(found, trials @ matrix @ trials.T, 0, 1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_ones_own_solves_give_the_analyses(seed):
    model = sb.Model(**tables_of(seed)).divided(2, 2)
    system, static = model.assemble(), sb.static(model)
    result = system.result(skfem.solve(system.K, system.f))
    assert "out-of-balance" not in [doubt.code for doubt in result.doubts]
    for table in ("displacements", "reactions"):
        close(np.array(getattr(result, table)), np.array(getattr(static, table)), 1e-6, 1e-8)
    close(np.array(result.at("EF", 1.1)), np.array(static.at("EF", 1.1)), 1e-6, 1e-8)
    squares = eigsh(system.K, 3, system.M, sigma=0)[0]
    close(
        np.sort(squares) ** 0.5 / (2 * np.pi),
        sb.modal(model, modes=3, check_local=False).frequencies,
        1e-7,
    )
    factor = 1 / eigh(-system.KG.toarray(), system.K.toarray(), eigvals_only=True)[-1]
    close(factor, sb.buckling(model, check_local=False).factors[0], 1e-7)


def test_forms_on_all_members_give_the_matrices_entry_by_entry():
    tables = tables_of(0)
    del tables["members"][3]["springs"]
    tables["members"][0] |= {"twist": 40, "section": constants(Iy=2e4, Cw=1e3), "divisions": 2}
    tables["members"][1]["section"] = constants()
    system = sb.Model(**tables).assemble()
    for form, matrix in ((forms.stiffness(), system.K), (forms.mass(), system.M)):
        scale = skfem.utils.sp.diags(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1) ** -0.5)
        assert abs(scale @ (system.assemble(form) - matrix) @ scale).max() < 1e-9


def test_a_basis_has_the_local_fields_of_the_result():
    model = sb.Model(**tables_of(0))
    system = model.assemble()
    u = skfem.solve(system.K, system.f)
    basis = system.basis("EF")
    field = basis.interpolate(system.values(u, "EF"))
    x = (np.cumsum(basis.dx.sum(axis=1)) - basis.dx.sum(axis=1) * (1 - basis.X[0, 3]))[-1]
    expected = sb.static(model).at("EF", x)
    close(field[:, -1, 3], [expected[dof] for dof in DOFS], 1e-6)
    assert basis.get_dofs("F").all("uz").size == 1
    close(system.assemble(skfem.Functional(lambda w: 1 + 0 * w.h), "EF"), basis.dx.sum(), 1e-12)
    assert system.result(u).error_estimate == sb.static(model).error_estimate


def test_settlements_are_in_f_and_in_the_values():
    supports = [*CANTILEVER, {"node": "B", "displacement": {"uz": 0.01}}]
    system = beam(BAR, 2, supports, theory="euler").assemble(divisions=2)
    u = skfem.solve(system.K, system.f)
    close(system.result(u).reactions["B"].Fz, 3 * 2 * 0.01 / 8, 1e-10)
    tip = system.basis().get_dofs("B").all("uz")
    close(system.values(u)[tip], 0.01, 1e-12)
    assert system.values(u, settled=False)[tip] == 0


def test_a_vector_that_solves_something_else_is_doubted():
    system = beam(BAR, 2, loads=[{"member": "m", "line_force": [0, 0, -1e-3]}]).assemble()
    A = system.assemble(skfem.BilinearForm(lambda u, v, w: 5 * u[2] * v[2]), "m")
    result = system.result(skfem.solve(system.K + A, system.f))
    assert [doubt.code for doubt in result.doubts] == ["out-of-balance"]
    assert result.error_estimate is None


def test_a_free_body_is_assembled_too():
    system = beam(BAR, 2, supports=[]).assemble()
    squares = eigh(system.K.toarray(), system.M.toarray(), eigvals_only=True)
    assert np.sum(np.abs(squares) < 1e-9 * squares[6]) == 6


def test_an_element_class_needs_no_entry_point():
    class Mine(ElementLineLinearReduced):
        pass

    section, tip = constants(A=50, Iy=2, Ay=5, Az=5), [{"node": "B", "force": [0, 0, 1e-3]}]
    model = beam(section, 2, CANTILEVER, tip, {"divisions": 1}).replaced(options={"element": Mine})
    close(sb.static(model.replaced(title="kept")).displacements["B"].uz, 1e-3 * (1 + 2 / 5), 1e-10)
    table = sb.compare(model, [{"type": "static"}], elements=[Mine], divisions=[1])
    assert table.rows[0]["element"] == "Mine"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: model.replaced(options={"element": int}), "subclass of ElementBeam"),
        (lambda model: model.replaced(options={"element": ElementBeam}), "must define `shapes`"),
        (lambda model: model.assemble("ULS"), "unknown case"),
        (lambda model: model.assemble(enrichment=2), "goes with divisions"),
        (lambda model: model.assemble().basis("n"), "unknown member"),
        (lambda model: model.assemble().result(np.zeros(2)), "u must be"),
        (lambda model: model.assemble().assemble(lambda u, v, w: u), "a form is"),
    ],
)
def test_a_slip_is_named(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call(beam(BAR, 2))
