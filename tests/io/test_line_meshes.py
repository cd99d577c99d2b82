"""Frames from meshes of lines."""

import json

import meshio
import pytest
from building import close

import skfem_beams as sb
from skfem_beams.io import frame_from_mesh

TWO_GROUPS = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "beams"
1 2 "loaded"
$EndPhysicalNames
$Nodes
3
1 0 0 0
2 1 0 0
3 3 0 0
$EndNodes
$Elements
3
1 1 2 1 1 1 2
2 1 2 2 1 1 2
3 1 2 1 2 2 3
$EndElements
"""


@pytest.fixture
def mesh(tmp_path):
    (path := tmp_path / "frame.msh").write_text(TWO_GROUPS)
    return path


def test_a_line_in_two_groups_is_one_member(mesh):
    def ends(group):
        return [own["nodes"] for own in frame_from_mesh(mesh, group)["members"]]

    assert ends(None) == ends("beams") == [["1", "2"], ["2", "3"]]
    assert ends("loaded") == [["1", "2"]]


@pytest.mark.parametrize(("name", "line"), [("arc.vtu", [0, 1, 2]), ("arc.inp", [0, 2, 1])])
def test_the_format_says_which_node_is_in_the_middle(tmp_path, name, line):
    points = [[0, 0, 0], [2, 0, 0], [0.5, 0.3, 0]]
    meshio.Mesh(points, [("line3", [line])]).write(tmp_path / name)
    (member,) = frame_from_mesh(tmp_path / name)["members"]
    assert (member["nodes"], member["through"]) == (["1", "2"], points[2])


def test_a_sweep_changes_every_member_of_a_mesh(mesh):
    tables = {
        "materials": {"m": {"E": 1, "G": 1}},
        "sections": {"s": {"A": 1, "Iy": 1, "Iz": 1, "J": 1, "material": "m"}},
        "members": [{"file": mesh.name, "section": "s"}],
        "supports": [{"node": "1", "hold": "clamped"}],
        "loads": [{"node": "3", "force": [0, 0, 1]}],
        "analyses": [{"type": "static"}],
    }
    (model := mesh.with_suffix(".json")).write_text(json.dumps(tables))
    table = sb.sweep(model, {"members.0.stiffness_factor": [1, 3]}, workers=1)
    close(table["analyses.0.displacements.3.uz"], [9, 3], 1e-10)
