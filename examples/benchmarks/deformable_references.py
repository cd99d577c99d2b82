"""Write tests/validation/deformable/references.toml from CalculiX alone.

Each function rebuilds in bricks the model file of its name. Its cells shrink with `n`, and it
returns its mesh and its values by their paths in the results. All take about ten minutes. With
names as arguments, those cases are printed and nothing is written.
"""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import calculix
from calculix import CLAMPED, FORK, Material, Member, divided, folded, rectangles

Found = tuple[str, dict[str, float]]
REFERENCES = Path(__file__).parents[2] / "tests/validation/deformable/references.toml"
AGREEMENT = 0.01
"""Of the two meshes. A reference that is less certain could not judge a default analysis."""
STEEL = Material((210e9, 0.3), 7850)
ALUMINIUM = Material((70e9, 0.33), 2700)
CONCRETE = Material((33e9, 0.2), 2500)
CARBON = Material((140e9, 10e9, 10e9, 0.3, 0.3, 0.4, 6e9, 6e9, 3.6e9), 1600)


def listed(path: str, values: Sequence[float]) -> dict[str, float]:
    """The values of a list in the results."""
    return {f"analyses.{path}.{k}": value for k, value in enumerate(values)}


def moved(member: Member, node: str, x: float, dofs: str) -> dict[str, float]:
    """Displacements of a node in the first analysis."""
    found = member.displacement(x)
    return {f"analyses.0.displacements.{node}.{dof}": found[dof] for dof in dofs.split()}


def laminated_box(n: int) -> Found:
    """A cantilever whose caps couple bending with twist."""
    angles = ([30, 0], [45, -45], [-30, 0], [45, -45])
    layups = [[CARBON._replace(ply_angle=angle) for angle in wall] for wall in angles]
    corners = [(-0.049, 0.029), (0.049, 0.029), (0.049, -0.029), (-0.049, -0.029)]
    section = folded([*corners, corners[0]], layups, 0.002, 0.025 / n, 0.6)
    member = Member(section, divided([0, 0.6], 0.05 / n, 0.8))
    member.hold(0, CLAMPED)
    member.load(0.6, [0, 0, -1000, 0, 0, 0])
    values = moved(member, "B", 0.6, "uz rx") | listed("1.frequencies", member.frequencies(3))
    return member.mesh, values | listed("2.factors", member.factors(0.2))


def two_span_purlin(n: int) -> Found:
    """A lipped channel on three forks, loaded and held sideways on its top flange."""
    web = ((-0.03, -0.028), (-0.098, 0.098))
    flanges = [((-0.03, 0.03), z) for z in ((-0.1, -0.098), (0.098, 0.1))]
    lips = [((0.028, 0.03), z) for z in ((-0.098, -0.08), (0.08, 0.098))]
    section = rectangles([(y, z, STEEL) for y, z in (web, *flanges, *lips)], 0.04 / n, 0.3, 2)
    member = Member(section, divided([0, 0.75, 1.5, 3], 0.1 / n, 0.5))
    for x, dofs in ((0, [*FORK, "ux"]), (1.5, FORK), (3, FORK)):
        member.hold(x, dofs)
    member.hold_along("uy", (0, 0.099), 0.002)
    member.load_along([0, 0, -10e3], (0, 0.099), 0.002)
    values = moved(member, "M", 0.75, "uz rx")
    return member.mesh, values | listed("1.factors", member.factors(0.2))


def stocky_rectangle(n: int) -> Found:
    """A solid cantilever three times as long as it is deep."""
    section = rectangles([((-0.1, 0.1), (-0.15, 0.15), STEEL)], 0.1 / n, 0.6)
    member = Member(section, divided([0, 0.9], 0.15 / n, 0.8))
    member.hold(0, CLAMPED)
    member.load(0.9, [0, 50e3, -200e3, 30e3, 0, 0])
    values = moved(member, "B", 0.9, "uy uz rx ry")
    return member.mesh, values | listed("1.frequencies", member.frequencies(6))


def tee_cantilever(n: int) -> Found:
    """A tee with a tip load on one side of its flange."""
    parts = [((-0.075, 0.075), (0.092, 0.1), STEEL), ((-0.0025, 0.0025), (-0.1, 0.092), STEEL)]
    member = Member(rectangles(parts, 0.05 / n, 0.7, 2), divided([0, 1.2], 0.1 / n, 0.8))
    member.hold(0, CLAMPED)
    member.load(1.2, [0, 0, -5000, 0, 0, 0], (0.04, 0.096), 0.008)
    values = moved(member, "B", 1.2, "uz rx")
    return member.mesh, values | listed("1.factors", member.factors(0.2))


def angle_column(n: int) -> Found:
    """An unequal angle on forks."""
    parts = [((0, 0.004), (0, 0.12), ALUMINIUM), ((0.004, 0.08), (0, 0.004), ALUMINIUM)]
    member = Member(rectangles(parts, 0.04 / n, 0.6, 2), divided([0, 1.2], 0.1 / n, 0.6))
    member.hold(0, [*FORK, "ux"])
    member.hold(1.2, FORK)
    member.load(1.2, [-20e3, 0, 0, 0, 0, 0])
    values = listed("0.factors", member.factors(0.2, 3))
    return member.mesh, values | listed("1.frequencies", member.frequencies(3))


def tube_in_torsion(n: int) -> Found:
    """A thin cylinder, clamped at one end and twisted at the other."""
    member = Member(calculix.tube(0.2, 0.002, ALUMINIUM, 16 * n), divided([0, 0.8], 0.08 / n, 0.6))
    member.hold(0, CLAMPED)
    member.hold(0.8, ["uy", "uz"])
    member.load(0.8, [0, 0, 0, 5000, 0, 0])
    values = moved(member, "B", 0.8, "rx") | listed("1.factors", member.factors(0.2))
    return member.mesh, values | listed("2.frequencies", member.frequencies(1))


def sigma_in_bending(n: int) -> Found:
    """A sigma section on forks, under a uniform sagging moment."""
    top = [(0.016, 0.04), (0, 0.052), (0, 0.1), (0.06, 0.1), (0.06, 0.085)]
    midline = [(y, -z) for y, z in reversed(top)] + top
    section = folded(midline, [[STEEL] * 2] * 9, 0.002, 0.04 / n, 0.9)
    member = Member(section, divided([0, 1.5], 0.12 / n, 0.3))
    member.hold(0, [*FORK, "ux"])
    member.hold(1.5, FORK)
    member.load(0, [0, 0, 0, 0, 10e3, 0])
    member.load(1.5, [0, 0, 0, 0, -10e3, 0])
    values = listed("0.factors", member.factors(0.2))
    return member.mesh, values | listed("1.frequencies", member.frequencies(3))


def slab_on_girder(n: int) -> Found:
    """A concrete slab on a steel I, clamped and propped, with a line load on one overhang."""
    flanges = [((-0.1, 0.1), z, STEEL) for z in ((0, 0.02), (0.48, 0.5))]
    web, slab = ((-0.005, 0.005), (0.02, 0.48), STEEL), ((-0.6, 0.6), (0.5, 0.6), CONCRETE)
    section = rectangles([*flanges, web, slab], 0.2 / n, 0.7, max(2, n - 1))
    member = Member(section, divided([0, 3, 6], 0.6 / n, 0.8))
    member.hold(0, CLAMPED)
    member.hold(6, FORK)
    member.load_along([0, 0, -20e3], (0.4, 0.55), 0.1)
    values = moved(member, "M", 3, "uz rx")
    return member.mesh, values | listed("1.frequencies", member.frequencies(4))


def curved_box(n: int) -> Found:
    """A box that turns through 60° in plan, as a cantilever loaded out of its plane."""
    corners = [(-0.098, 0.148), (0.098, 0.148), (0.098, -0.148), (-0.098, -0.148)]
    section = folded([*corners, corners[0]], [[STEEL] * 2] * 4, 0.004, 0.1 / n, 0.7)
    length = 2.0943951024
    member = Member(section, divided([0, length], 0.2 / n, 0.7), curvature=1 / 2)
    member.hold(0, CLAMPED)
    member.load(length, [0, 0, -10e3, 0, 0, 0])
    values = moved(member, "B", length, "uz rx ry")
    return member.mesh, values | listed("1.frequencies", member.frequencies(3))


CASES: dict[Callable[[int], Found], tuple[int, int]] = {
    laminated_box: (3, 4),
    two_span_purlin: (3, 4),
    stocky_rectangle: (3, 5),
    tee_cantilever: (3, 5),
    angle_column: (3, 5),
    tube_in_torsion: (3, 5),
    sigma_in_bending: (4, 6),
    slab_on_girder: (3, 5),
    curved_box: (3, 4),
}
"""The `n` of each one's two meshes."""


def entry(case: Callable[[int], Found]) -> str:
    """A case in TOML, with the values of its finer mesh."""
    (_, coarse), (_, fine) = found = [case(n) for n in CASES[case]]
    if max(abs(coarse[path] / value - 1) for path, value in fine.items()) > AGREEMENT:
        raise RuntimeError(f"the meshes of {case.__name__} disagree: {found}")
    meshes = " ".join(
        f"On {mesh} bricks: {', '.join(f'{value:.5g}' for value in values.values())}."
        for mesh, values in found
    )
    rows = "".join(f'    {{path = "{path}", value = {own:.5g}}},\n' for path, own in fine.items())
    return (
        f'[[case]]\nfile = "{case.__name__.replace("_", "-")}.toml"\n'
        f'source = "CalculiX {calculix.version()}, C3D20R. {meshes}"\nvalues = [\n{rows}]\n'
    )


if __name__ == "__main__":
    if names := sys.argv[1:]:
        by_name = {case.__name__: case for case in CASES}
        print(*(entry(by_name[name]) for name in names), sep="\n")
    else:
        header = (
            "# Written by examples/benchmarks/deformable_references.py. A mesh is counted as\n"
            "# bricks in the section x bricks along the member. Values are from the finer one.\n"
        )
        REFERENCES.write_text("\n".join([header, *map(entry, CASES)]), "utf-8")
