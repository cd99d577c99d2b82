import ezdxf
import meshio
import numpy as np
import pytest
from building import STEEL, close
from skfem import MeshQuad2, MeshTri, MeshTri2

import skfem_beams as sb
from skfem_beams import Material, Section, shapes

SOFT, STIFF = Material(E=1, nu=0), Material(E=3, nu=0)
RECTANGLE_J = 0.4573634


def dxf(tmp_path, draw, **saving):
    drawing = ezdxf.new()
    draw(drawing.modelspace())
    drawing.saveas(path := tmp_path / "section.dxf", **saving)
    return path


def loose_slot(space):
    """A 2 × 2 square with two half circles, drawn in no order, one arc mirrored, one line twice."""
    space.add_arc((-1, 0), 1, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    for ends in ([(1, 1), (-1, 1)], [(1, -1), (-1, -1 + 1e-7)], [(-1, 1), (1, 1)]):
        space.add_line(*ends)
    space.add_arc((-1, 0), 1, 90, 270)
    space.add_text("slot")


def slot_in_a_block(space):
    space.doc.blocks.new("slot").add_lwpolyline([(1, 1, 0), (1, -1, 0)], "xyb")
    block = space.doc.blocks.new("whole")
    block.add_lwpolyline([(1, 1, -1), (1, -1, 0), (-1, -1, -1), (-1, 1, 0)], "xyb", close=True)
    space.add_blockref("whole", (5, 5), dxfattribs={"rotation": 30})
    space.doc.layers.add("centre").off()
    space.add_line((0, 5), (10, 5), dxfattribs={"layer": "centre"})


@pytest.mark.parametrize("saving", [{}, {"fmt": "bin"}])
@pytest.mark.parametrize(
    "draw",
    [
        loose_slot,
        slot_in_a_block,
        lambda s: s.add_polyline2d(
            [(-1, -1, 0), (1, -1, 1), (1, 1, 0), (-1, 1, 1)], "xyb", close=True
        ),
    ],
)
def test_arcs_are_curves(tmp_path, draw, saving):
    section = Section.from_file(dxf(tmp_path, draw, **saving), STEEL)
    close([section.A, section.I2], [4 + np.pi, 4 / 3 + np.pi / 4], 1e-5)


def test_holes_ellipses_and_splines(tmp_path):
    def draw(space):
        space.add_ellipse((0, 0), (0, 4000), 0.75).to_spline()
        space.add_circle((0, 0), 2000)
        space.add_ellipse((0, 0), (1000, 0), 0.5)

    section = Section.from_file(dxf(tmp_path, draw), STEEL, scale=1e-3)
    close(section.A, np.pi * (12 - 4 + 0.5), 1e-5)


def test_layers_name_materials(tmp_path):
    def draw(space):
        for radius, layer in ((2, "Stahl ü"), (1.5, "Stahl ü"), (1.5, "CORE"), (0.2, "stahl Ü")):
            space.add_circle((0, 0), radius, dxfattribs={"layer": layer})

    path = dxf(tmp_path, draw)
    section = Section.from_file(path, {"stahl ü": STIFF, "core": SOFT})
    close(section.EA, np.pi * (3 * (4 - 2.25 + 0.04) + 2.21), 1e-5)
    with pytest.raises(sb.InputError, match="layer 'CORE' is named after no material"):
        Section.from_file(path, {"stahl ü": STIFF})


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (
            lambda s: s.add_lwpolyline([(0, 0), (2, 0), (2, 1), (0, 0.1)]),
            r"gap of 0.1 from \(0, 0\) to \(0, 0.1\)",
        ),
        (
            lambda s: s.add_lwpolyline([(0, 0), (1, 1), (1, 0), (0, 1)], close=True),
            "crosses itself",
        ),
        (lambda s: s.add_text("nothing"), "no lines"),
        (lambda s: s.add_circle((0, 0), 1, dxfattribs={"extrusion": (1, 0, 0)}), "not flat"),
    ],
)
def test_a_bad_drawing(tmp_path, draw, cause):
    with pytest.raises(sb.InputError, match=cause):
        Section.from_file(dxf(tmp_path, draw), STEEL)


def two_squares(kind):
    """A 2 × 1 rectangle whose left half is in group 1 and its right half in group 2."""
    order = MeshTri2 if kind.startswith("tri") else MeshQuad2
    mesh = order.from_mesh(
        order.__mro__[2].init_tensor(np.linspace(0, 2, 17), np.linspace(0, 1, 9))
    )
    cells = mesh.dofs.element_dofs.T[:, : meshio._common.num_nodes_per_cell[kind]]
    tags = 1 + (mesh.doflocs[0, cells].mean(axis=1) > 1)
    return np.pad(mesh.doflocs.T, ((0, 0), (0, 1))), cells, tags


@pytest.mark.parametrize("kind", ["triangle", "triangle6", "quad", "quad8", "quad9"])
@pytest.mark.parametrize("form", ["gmsh22", "gmsh22 binary", "vtu", "abaqus"])
def test_meshes_and_their_groups(tmp_path, kind, form):
    points, cells, tags = two_squares(kind)
    path = tmp_path / {"v": "m.vtu", "g": "m.msh", "a": "m.inp"}[form[0]]
    names = {"soft": np.array([1, 2]), "stiff": np.array([2, 2]), "edge": np.array([1, 1])}
    if form == "vtu":
        meshio.Mesh(points, [(kind, cells)], cell_data={"material": [tags]}).write(path)
    elif form == "abaqus":
        size = cells.shape[1]
        lines = ["*Heading", "*Node", *(f"{n + 1}, {y}, {z}" for n, (y, z, _) in enumerate(points))]
        lines += ["*Element, type=T3D2", "9999, 1, 2"]
        for tag, name in ((2, "Stiff"), (1, "Soft")):
            lines += [f"*Element, type={'S9R5' if size == 9 else f'cps{size}'}, elset={name}"]
            lines += [
                ", ".join(map(str, [n + 1, *cells[n] + 1])) for n in np.flatnonzero(tags == tag)
            ]
        path.write_text("\r\n".join(lines), "utf-16")
    else:
        data = {"gmsh:physical": [tags], "gmsh:geometrical": [tags]}
        mesh = meshio.Mesh(points, [(kind, cells)], cell_data=data, field_data=names)
        mesh.write(path, "gmsh22", binary="binary" in form)
    groups = ("1", "2") if form == "vtu" else ("soft", "stiff")
    section = Section.from_file(path, dict(zip(groups, (SOFT, STIFF), strict=True)))
    close([section.EA, section.centroid[0]], [4, 1.25], 1e-12)
    close(Section.from_file(path, SOFT).J, RECTANGLE_J, 1e-3)


def test_gmsh_4(tmp_path):
    (path := tmp_path / "square.msh").write_text(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
        '$PhysicalNames\n2\n2 1 "soft"\n2 2 "stiff"\n$EndPhysicalNames\n'
        "$Entities\n0 0 2 0\n1 0 0 0 1 1 0 1 1 0\n2 0 0 0 1 1 0 1 2 0\n$EndEntities\n"
        "$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
        "$Elements\n2 2 1 2\n2 1 2 1\n1 1 2 3\n2 2 2 1\n2 1 3 4\n$EndElements\n"
    )
    section = Section.from_file(path, {"soft": SOFT, "stiff": STIFF})
    close([section.EA, section.centroid[0]], [2, 5 / 12], 1e-12)
    assert "use a finer mesh" in section.warnings[0]


def test_a_section_survives_its_own_mesh():
    drawn = shapes.i(0.3, 0.15, 0.0071, 0.0107, 0.015, material=STEEL, mesh_size=0.005)
    again = Section.from_mesh(drawn.mesh, STEEL)
    close([again.J, again.Cw], [drawn.J, drawn.Cw], 1e-10)
    close(again.Wpl_y, 628.4e-6, 1e-4)


def test_an_inverted_cell():
    mesh = MeshTri().refined(2)
    points = mesh.p.copy()
    points[:, np.linalg.norm(points - 0.5, axis=0).argmin()] = 0.9, 0.9
    with pytest.raises(sb.InputError, match="inverted"):
        Section.from_mesh(MeshTri(points, mesh.t), STEEL)


@pytest.mark.parametrize("name", ["a.dxf", "a.msh", "a.vtu", "a.inp", "a.txt"])
@pytest.mark.parametrize("content", [None, b"", b"not a mesh\n", bytes(range(256))])
def test_an_unreadable_file(tmp_path, name, content, capsys):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(sb.InputError, match=name):
        Section.from_file(tmp_path / name, STEEL)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("inner", "cause"), [("b{}", "SKFEM_BEAMS_MAX_CURVES"), ("b9", "nested too deeply")]
)
def test_blocks_that_multiply_are_refused_at_once(tmp_path, inner, cause):
    def draw(space):
        space.doc.blocks.new("b0").add_circle((0, 0), 1)
        for level in range(9):
            block = space.doc.blocks.new(f"b{level + 1}")
            block.add_blockref(inner.format(level), (0, 0)).grid((5, 5), (1, 1))
        space.add_blockref("b9", (0, 0))

    with pytest.raises(sb.InputError, match=cause):
        Section.from_file(dxf(tmp_path, draw), SOFT)


def test_blocks_in_stretched_blocks(tmp_path):
    def draw(space):
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        space.doc.blocks.new("square").add_lwpolyline(corners, close=True)
        pair = space.doc.blocks.new("pair").add_blockref("square", (0, 0), {"rotation": 45})
        pair.grid((1, 2), (0, 4 * 2**0.5))
        space.add_blockref("pair", (0, 0), dxfattribs={"xscale": -2})

    # Two rhombi of half-diagonals 2√2 and √2, at (0, 0) and (−8, 4).
    section = Section.from_file(dxf(tmp_path, draw), SOFT)
    close([section.A, *section.centroid], [16, -4, 2], 1e-12)
    close([section.Iy, section.Iz], [16 / 3 + 64, 64 / 3 + 256], 1e-10)
