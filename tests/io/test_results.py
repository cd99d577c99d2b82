import json

import meshio
import numpy as np
import pytest
import pyvista
from building import CANTILEVER, STEEL, beam, close, constants, midline_i, random_frame

import skfem_beams as sb
from skfem_beams.io import frame_from_mesh
from skfem_beams.io.files import write_atomically

TWISTED = [{"node": "B", "force": [0, 0, -1e3], "moment": [50, 0, 0]}]


@pytest.mark.parametrize("solid", [False, True])
def test_a_grid_is_read_back_unchanged(tmp_path, solid):
    grid = sb.static(sb.Model(**random_frame(1))).to_meshio(solid)
    grid.write(tmp_path / "grid.vtu")
    again = meshio.read(tmp_path / "grid.vtu")
    assert np.array_equal(again.points, grid.points)
    assert np.array_equal(again.cells[0].data, grid.cells[0].data)
    assert all(np.array_equal(again.point_data[key], own) for key, own in grid.point_data.items())


@pytest.mark.parametrize("ends", [(0.3,), (0.4, 0.2)])
def test_vtk_finds_the_volume_of_the_solid(tmp_path, ends):
    result = sb.static(
        beam([sb.shapes.box(h, 0.1, 0.01, material=STEEL) for h in ends], 2, CANTILEVER, TWISTED)
    )
    result.to_meshio(solid=True, scale=0).write(tmp_path / "solid.vtu")
    for grid in (pyvista.read(tmp_path / "solid.vtu"), result.to_pyvista(solid=True, scale=0)):
        close(grid.compute_cell_sizes()["Volume"].sum(), 2 * (0.03 - 0.28 * 0.08), 1e-9)


def test_the_solid_is_warped_and_stressed():
    section = midline_i(0.3, 0.15, 0.01, 0.007)
    result = sb.static(beam(section, 2, CANTILEVER, TWISTED))
    grid, tip = result.to_meshio(solid=True, scale=0), result.displacements["B"]
    corner = np.linalg.norm(grid.points - [2, 0.075, 0.155], axis=1).argmin()
    axial = 0.155 * tip.ry + 0.075 * 0.15 * tip.warp
    close(
        grid.point_data["displacement"][corner],
        [axial, -0.155 * tip.rx, tip.uz + 0.075 * tip.rx],
        1e-9,
    )
    close(grid.point_data["von_mises"].max(), result.worst_stresses["m"].von_mises, 1e-3)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "results.json").write_text("old")

    def fail(draft):
        draft.write_text("half")
        raise OSError(28, "No space left on device")

    with pytest.raises(sb.InputError, match="No space left"):
        write_atomically(path, fail)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_an_input_is_never_overwritten(tmp_path):
    text = json.dumps({"materials": {"steel": {"E": 1, "nu": 0}}})
    (path := tmp_path / "results.json").write_text(text)
    with pytest.raises(sb.InputError, match="input of the model"):
        sb.run(path).save(tmp_path)
    assert path.read_text() == text


def test_a_frame_from_a_mesh_of_lines(tmp_path):
    points = [[1, 0, 0], [0, 1, 0], [0.5**0.5, 0.5**0.5, 0], [-2, 1, 0]]
    cells = [("line3", [[0, 1, 2]]), ("line", [[1, 3]])]
    meshio.Mesh(points, cells, cell_data={"group": [[7], [8]]}).write(tmp_path / "frame.vtu")
    tables = {
        "materials": {"unit": {"E": 1, "G": 1}},
        "sections": {"s": {"A": 1, "Iy": 1, "Iz": 1, "J": 1, "material": "unit"}},
        "nodes": {"foot": [1, 0, 0]},
        "members": [{"file": "frame.vtu", "section": "s"}],
        "supports": [{"node": "foot", "hold": "clamped"}],
        "loads": [{"member": "7", "line_force": [0, 0, -1]}, {"node": "4", "force": [0, 0, -1]}],
    }
    (tmp_path / "model.json").write_text(json.dumps(tables))
    result = sb.static(sb.Model.from_file(tmp_path / "model.json"))
    close(result.reactions["foot"].Fz, 1 + np.pi / 2, 1e-10)
    straight = frame_from_mesh(tmp_path / "frame.vtu", group="8", section=constants())
    assert list(straight["nodes"]) == ["2", "4"]
