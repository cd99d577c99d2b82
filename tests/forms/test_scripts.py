"""The forms in a script, with no model, against closed forms."""

import pickle

import numpy as np
import pytest
from building import STEEL, UNIT, beam, close, constants, lopsided, midline_i
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import jv
from skfem import Basis, BilinearForm, Functional, LinearForm, MeshLine, asm, condense, solve
from skfem.helpers import dot, mul

import skfem_beams as sb
from skfem_beams import ElementLineThinWalled, MemberForces, MeshFrame, forms

BAR = constants(A=50, Iy=2, Iz=1, J=0.5)
I_BEAM = midline_i(0.3, 0.15, 0.01, 0.007)
FORK = ["uy", "uz", "rx"]


def line(length, count, section=BAR, enrichment=0, theory="euler"):
    mesh = MeshLine(np.linspace(0, length, count + 1))
    return Basis(mesh, ElementLineThinWalled(section, enrichment, theory=theory))


def forks(basis):
    return np.append(basis.get_dofs().all(FORK), basis.nodal_dofs[0, 0])


def solved(basis, terms, held):
    K = forms.stiffness().assemble(basis)
    K += sum(form.assemble(basis) for form in terms if isinstance(form, BilinearForm))
    f = sum(form.assemble(basis) for form in terms if isinstance(form, LinearForm))
    return solve(*condense(K, f, D=held))


def lowest(K, A, held):
    K, A = (matrix.toarray() for matrix in condense(K, A, D=held, expand=False))
    return 1 / eigh(A, K, eigvals_only=True)[-1]


@pytest.mark.parametrize("order", [[0, 1], [1, 0]], ids=["forwards", "backwards"])
def test_forces_are_exact_between_the_nodes_of_one_element(order):
    basis = Basis(
        MeshLine(np.array([[0.0, 4.0]]), np.array(order)[:, None]), ElementLineThinWalled(BAR)
    )
    loads = [
        forms.line_load(force=(0, 0, lambda x: -3 * x[0])),
        forms.point_load(1, force=(5, 8, 0)),
        forms.point_load(2.5, moment=(2, 0, 0)),
    ]
    forces = MemberForces(basis, solved(basis, loads, basis.nodal_dofs[:, 0]), loads)
    x = np.array([0, 0.4, 1, 1.7, 3, 4])
    found = forces.at(x)
    close(found.Vz, -1.5 * (16 - x**2), 1e-10, 1e-10)
    close(found.My, 64 - 24 * x + x**3 / 2, 1e-10, 1e-10)
    close(found.N, 5.0 * (x < 1), 1e-10, 1e-10)
    close(found.Mz, 8 * (1 - x) * (x < 1), 1e-10, 1e-10)
    close(found.T, 2.0 * (x < 2.5), 1e-10, 1e-10)
    close(forces.at(1, before=True).Vy, 8, 1e-10)
    along = forces.along([0.1, 0.9])
    close(along.Vz, -1.5 * (16 - along.x[0] ** 2), 1e-10)


def test_the_bimoment_under_a_torque_inside_an_element_is_vlasovs():
    basis = line(4, 25, I_BEAM, 4, "vlasov")
    load = forms.point_load(2, moment=(1e3, 0, 0))
    forces = MemberForces(basis, solved(basis, [load], forks(basis)), load)
    k = np.sqrt(I_BEAM.constants["GJ"] / I_BEAM.constants["ECw"])
    close(abs(forces.at(2).B), 1e3 / (2 * k) * np.tanh(2 * k), 1e-5)


def test_stresses_are_those_of_the_moment():
    section = sb.shapes.rectangle(h=0.2, b=0.1, material=STEEL)
    basis, load = line(3, 1, section), forms.line_load(force=(0, 0, -1e3))
    forces = MemberForces(basis, solved(basis, [load], forks(basis)), load)
    close(forces.stresses(1.5).normal.max(), 1e3 * 9 / 8 / (0.1 * 0.2**2 / 6), 1e-8)


def test_the_forces_on_a_foundation_of_ones_own_are_hetenyis():
    bed, load = BilinearForm(lambda u, v, w: w.k * u[2] * v[2]), forms.point_load(20, (0, 0, -1))
    basis = line(40, 40, enrichment=4)
    K = forms.stiffness().assemble(basis) + bed.assemble(basis, k=8.0)
    u = solve(*condense(K, load.assemble(basis), D=forks(basis)))
    x = np.array([0, 0.3, 1.45])
    moment = -np.exp(-x) * (np.cos(x) - np.sin(x)) / 4  # β = 1
    close(MemberForces(basis, u, [bed, load], k=8.0).at(20 + x).My, moment, 1e-7)
    with pytest.raises(sb.InputError, match="not in equilibrium"):
        MemberForces(basis, u, load)


def test_second_order_forces_follow_the_secant_formula():
    basis, load = line(5, 2, enrichment=8), forms.line_load(force=(0, 0, -1))
    thrust = forms.geometric_stiffness(N=-0.5)
    u = solved(basis, [load, thrust], forks(basis))
    k = np.sqrt(0.5 / 2)
    close(MemberForces(basis, u, [load, thrust]).at(2.5).My, (1 - 1 / np.cos(2.5 * k)) / k**2, 1e-9)


@pytest.mark.parametrize("count", [8, 29], ids=["at a node", "inside an element"])
@pytest.mark.parametrize("height", [0, 0.1])
def test_a_solution_gives_prandtls_buckling_load(count, height):
    """The twist is √x J_¼(k x² / 2), and at the load 2 GJ θ′ = P a θ (Timoshenko and Gere)."""

    def mismatch(P):
        k = P / (2 * 0.5**0.5)
        return 2 * 0.5 * k * 2.5 * jv(-0.75, k * 2.5**2 / 2) - P * height * jv(0.25, k * 2.5**2 / 2)

    basis = line(5, count, constants(A=1e5, Iy=1e5, Iz=1, J=0.5), 4)
    load, held = forms.point_load(2.5, force=(0, 0, -1), at=(0, height)), forks(basis)
    KG = MemberForces(basis, solved(basis, [load], held), load).geometric_stiffness()
    close(lowest(forms.stiffness().assemble(basis), -KG, held), brentq(mismatch, 0.1, 1), 1e-4)


def test_load_height_and_given_resultants_make_the_same_matrix():
    basis = line(4, 3, lopsided(), 2, "shear")
    load = forms.line_load(force=(30, 50, -100), moment=(4, 5, 6), at="top")
    forces = MemberForces(basis, solved(basis, [load], basis.nodal_dofs[:, 0]), load)
    basis = Basis(basis.mesh, basis.elem, intorder=24)
    along = forces.along(basis.X[0])
    given = {name: along[name] for name in ("N", "Vy", "Vz", "T", "My", "Mz", "B")}
    KG = forms.geometric_stiffness(**given).assemble(basis)
    KG += forms.load_height(force=(30, 50, -100), at="top").assemble(basis)
    close(KG.toarray(), forces.geometric_stiffness().toarray(), 1e-9, 1e-10)


def test_a_spring_and_a_mass_off_the_axis_act_as_in_a_model():
    keys, section = {"at": "top", "axes": "global"}, lopsided()
    model = sb.Model(
        nodes={"A": [0, 0, 0], "S": [1, 0.5, 0.25], "B": [3, 1.5, 0.75]},
        members=[{"name": "m", "nodes": ["A", "B"], "section": section}],
        supports=[
            {"node": "A", "hold": "clamped"},
            {"node": "S", "springs": {"uz": 4e6, "uy": 1e6, "rx": 1e4}} | keys,
        ],
        masses=[{"node": "S", "mass": 50, "inertia": [1, 2, 3]} | keys],
        loads=[{"node": "B", "force": [-5e3, 0, -1e3], "bimoment": 20} | keys],
    ).divided(3, 4)
    mesh = MeshFrame(np.outer([1, 0.5, 0.25], range(4)), np.array([[0, 1, 2], [1, 2, 3]]))
    basis, where = Basis(mesh, ElementLineThinWalled(section, 4)), (1, 0.5, 0.25)
    spring = forms.point_spring(where, {"uz": 4e6, "uy": 1e6, "rx": 1e4}, **keys)
    load = forms.point_load((3, 1.5, 0.75), (-5e3, 0, -1e3), bimoment=20, **keys)
    K, held = (forms.stiffness().assemble(basis) + spring.assemble(basis)), basis.nodal_dofs[:, 0]
    M = forms.mass().assemble(basis) + forms.point_mass(where, 50, (1, 2, 3), **keys).assemble(
        basis
    )
    u = solved(basis, [spring, load], held)
    close(u[basis.nodal_dofs[:, 3]], np.array(sb.static(model).displacements["B"]), 1e-9)
    close(lowest(K, M, held) ** 0.5 / (2 * np.pi), sb.modal(model).frequencies[0], 1e-9)
    KG = MemberForces(basis, u, [spring, load]).geometric_stiffness()
    close(lowest(K, -KG, held), sb.buckling(model).factors[0], 1e-8)


def test_a_spring_inside_an_element_takes_its_share():
    basis = line(2, 41)
    terms = [forms.point_load(1, (0, 0, -1)), forms.point_spring(1, {"uz": 12})]  # 48 EI / L³
    close(MemberForces(basis, solved(basis, terms, forks(basis)), terms).at(0).Vz, -0.25, 1e-5)


@pytest.mark.parametrize("in_space", [False, True])
def test_a_taper_stretches_by_the_logarithm(in_space):
    mesh = MeshFrame.init_tensor([0, 2]) if in_space else MeshLine([0, 2])
    ends = [sb.shapes.rectangle(h=h, b=1, material=UNIT) for h in (0.03, 0.01)]
    basis = Basis(mesh.refined(2), ElementLineThinWalled(ends, theory="euler"))
    u = solved(basis, [forms.point_load(2, (1, 0, 0))], basis.nodal_dofs[:, 0])
    close(u[basis.nodal_dofs[0, 1]], 2 * np.log(3) / 0.02, 1e-8)


@pytest.mark.parametrize("enrichment", [0, 3])
def test_a_step_from_a_section_that_warps_to_one_that_does_not(enrichment):
    """The first twists as Vlasov's cantilever with a free end, and the second uniformly."""
    warps, solid = constants(J=1, Cw=4), constants(J=3)
    mesh = MeshLine(np.linspace(0, 5, 51))
    mesh = mesh.with_subdomains({"I": lambda x: x[0] < 3, "bar": lambda x: x[0] > 3})
    basis = Basis(mesh, ElementLineThinWalled({"I": warps, "bar": solid}, enrichment))
    load = forms.point_load(5, moment=(1, 0, 0))
    u = solved(basis, [load], basis.nodal_dofs[:, 0])
    close(u[basis.nodal_dofs[3, -1]], 3 - 2 * np.tanh(1.5) + 2 / 3, 1e-7)
    forces = MemberForces(basis, u, load).at([0, 4])
    close(np.abs(forces.B), [2 * np.tanh(1.5), 0], 1e-7)
    close(forces.T, 1, 1e-9)


def quarter_circle(section, enrichment=0):
    points, through = np.array([[2, 0, 0], [0, 2, 0]]).T, np.array([[1.2], [1.6], [0]])
    mesh = MeshFrame(points, np.array([[0], [1]]), through=through).refined(2)
    return Basis(mesh, ElementLineThinWalled(section, enrichment, theory="euler"))


def test_strain_on_an_arc_gives_castiglianos_energy():
    basis, load = quarter_circle(BAR), forms.point_load((0, 2, 0), (0, 0, 1))
    u = solved(basis, [load], basis.nodal_dofs[:, 0])
    rigidity = np.array([50, 0, 0, 0.5, 2, 1, 0, 0])[:, None, None]
    work = Functional(lambda w: dot(forms.strain(w.u), rigidity * forms.strain(w.u)))
    close(work.assemble(basis, u=u), 8 * (np.pi / 4 / 2 + (3 * np.pi / 4 - 2) / 0.5), 1e-10)
    field = basis.interpolate(u)
    close(forms.strain(field, basis.mesh.lines.curvature), forms.strain(field), 1e-9, 1e-12)
    forces = MemberForces(basis, u, load).at([1.2, 1.6, 0])
    close([abs(forces.My), abs(forces.T)], [2 * 0.6, 2 * (1 - 0.8)], 1e-10)


def test_the_quick_assembly_is_that_of_the_integrand():
    basis = quarter_circle(lopsided(), 1)
    for form in (forms.stiffness(), forms.mass(), forms.geometric_stiffness(N=1, My=2)):
        C = np.moveaxis(form.coefficient(forms.base.points_of(basis)), (0, 1), (2, 3))
        plain = BilinearForm(form.form).assemble(basis, coefficient=C + 0 * basis.dx)
        close(asm(pickle.loads(pickle.dumps(form)), basis).toarray(), plain.toarray(), 1e-9, 1e-13)


def test_a_form_of_ones_own_on_the_strains_is_the_stiffness():
    basis = quarter_circle(BAR)
    C = np.diag([50, 0, 0, 0.5, 2, 1, 0, 0])[..., None, None]
    own = BilinearForm(lambda u, v, w: dot(forms.strain(v), mul(C, forms.strain(u))))
    close(own.assemble(basis).toarray(), forms.stiffness().assemble(basis).toarray(), 1e-9, 1e-13)


def test_a_beam_given_as_a_6_by_6_reports_about_its_axis():
    section = sb.Section.from_timoshenko(lopsided().constants["timoshenko_stiffness"])
    basis, load = line(2, 1, section, theory="shear"), forms.point_load(2, (7, 0, 3))
    found = MemberForces(basis, solved(basis, [load], basis.nodal_dofs[:, 0]), load).at(0)
    close([found.N, found.T, found.My, found.Mz], [7, 0, -6, 0], 1e-9, 1e-9)
    model = beam(
        section, 2, [{"node": "A", "hold": "clamped"}], [{"node": "B", "force": [7, 0, 3]}]
    )
    close(sb.static(model).at("m", 0).My, found.My, 1e-9)


CORNER = MeshFrame(
    np.array([[0, 0, 0], [0, 0, 3], [4, 0, 3]]).T, np.array([[0, 1], [1, 2]])
).with_subdomains({"post": np.array([0]), "rail": np.array([1])})


def corner(sections=I_BEAM):
    return Basis(CORNER, ElementLineThinWalled(sections))


def test_on_chooses_a_line_at_a_corner():
    basis = corner()
    load = forms.point_load((0, 0, 3), (1, 0, 0), axes="local", on="rail")
    u = solved(basis, [load], basis.nodal_dofs[:, 0])
    close(abs(MemberForces(basis, u, load).at((0, 0, 3), on="post").Vz), 1, 1e-9)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: corner({"post": BAR}), "element 1 of the mesh is in no"),
        (lambda: corner({"post": BAR, "rial": BAR}), "did you mean 'rail'"),
        (lambda: corner({"post": BAR, True: BAR}), "two sections"),
        (lambda: corner([BAR] * 3), "pair at the ends"),
        (lambda: forms.stiffness(BAR).assemble(corner()), "an element of its own"),
        (lambda: forms.line_load((0, 0, 1)), "first argument is a Section"),
        (lambda: forms.point_load((1, 0, 1)).assemble(corner()), "lies on no line"),
        (lambda: forms.point_load((0, 0, 3), (1, 0, 0), at="top").assemble(corner()), "`on`"),
        (lambda: forms.point_load((0, 0, 1), bimoment=1).assemble(corner(BAR)), "that warps"),
        (lambda: forms.point_spring(0, {"z": 1}), "unknown key"),
        (lambda: forms.point_mass(0, -1), "zero or positive"),
        (lambda: forms.mass().assemble(corner(constants(sb.Material(E=1, G=1)))), "no density"),
        (lambda: MemberForces(corner(), np.zeros(3), []), "u must be 21"),
        (lambda: MemberForces(corner(), np.zeros(21), [np.zeros(21)]), "a form is"),
        (lambda: MemberForces(corner(), np.zeros(21), []).at((0, 0, 3)), "`on`"),
        (lambda: MemberForces(corner(), np.zeros(21), []).at((1, 0, 0)), "no such line"),
    ],
)
def test_a_slip_is_named(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call()


def test_a_taper_must_be_one_chain():
    mesh = MeshFrame(CORNER.p, np.array([[0, 2], [1, 1]]))
    with pytest.raises(sb.InputError, match="head to tail"):
        Basis(mesh, ElementLineThinWalled((I_BEAM, midline_i(0.2, 0.15, 0.01, 0.007))))


def test_a_form_on_derivatives_carries_its_part_of_the_forces():
    """A shear layer and a stiffness in twist, under sines."""
    layer = BilinearForm(lambda u, v, w: 3 * dot(u.grad[2:4, 0], v.grad[2:4, 0]))
    load = LinearForm(lambda v, w: np.sin(w.x[0]) * (v[2] + v[3]))
    basis = line(np.pi, 2, constants(Iy=2, J=0.5, Cw=1.5), 8, "vlasov")
    found = MemberForces(basis, solved(basis, [layer, load], forks(basis)), [layer, load]).at(1)
    close([found.Vz, found.Tsv, found.Tw], np.array([2, 0.5, 1.5]) * np.cos(1) / 5, 1e-7)


def test_the_whole_torque_passes_a_load_inside_an_element():
    basis = line(1, 1, I_BEAM, theory="vlasov")
    loads = [forms.point_load(0.4, moment=(3, 0, 0)), forms.point_load(1, moment=(5, 0, 0))]
    forces = MemberForces(basis, solved(basis, loads, basis.nodal_dofs[:, 0]), loads)
    close(forces.at([0.2, 0.7]).T, [8, 5], 1e-9)


def test_a_line_load_on_one_subdomain():
    mesh = MeshLine(np.linspace(0, 4, 5)).with_subdomains({"outer": lambda x: x[0] > 2})
    basis = Basis(mesh, ElementLineThinWalled(BAR, theory="euler"))
    load = forms.line_load(force=(0, 0, -3), on="outer")
    K, root = forms.stiffness().assemble(basis), basis.nodal_dofs[:, 0]
    forces = MemberForces(basis, solve(*condense(K, load.assemble(basis), D=root)), load)
    close(forces.at([0.5, 2.5]).My, [3 * 2 * 2.5, 3 * 1.5**2 / 2], 1e-9)
    with pytest.raises(sb.InputError, match="did you mean 'outer'"):
        forms.line_load(force=(0, 0, -3), on="outre").assemble(basis)
