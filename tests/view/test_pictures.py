import numpy as np
import pytest
from building import (
    CANTILEVER,
    CARBON,
    FORKS,
    STEEL,
    beam,
    close,
    constants,
    lopsided,
    random_frame,
)
from matplotlib.backends.backend_agg import FigureCanvasAgg

import skfem_beams as sb
from skfem_beams.analysis.results.base import Record
from skfem_beams.view.curves import plot_records


def coloured_share(figure):
    FigureCanvasAgg(figure).draw()
    return np.mean(np.ptp(np.asarray(figure.canvas.buffer_rgba())[..., :3], axis=-1) > 30)


@pytest.mark.parametrize(
    "section", [lopsided(), sb.shapes.channel(2, 1, 0.2, 0.2, 0.1, material=STEEL)]
)
def test_section_pictures_mark_the_centres(section):
    marks = {line.get_label(): line.get_xydata() for line in section.plot().axes[0].lines}
    close(marks["shear centre"], [section.shear_centre], 1e-12)
    assert coloured_share(section.plot("warping")) > 0.02
    assert coloured_share(section.stresses(T=1).plot()) > 0.02
    assert section.to_pyvista().active_scalars_name == "warping"
    assert len(section.plotter("warping").meshes) >= 2


def test_a_moment_is_drawn_on_the_side_that_it_stretches():
    loads = [{"member": "m", "line_force": [0, 0, -8]}]
    axes = sb.static(beam(constants(), 3, FORKS, loads)).plot("My").axes[0]
    (label,) = (text for text in axes.texts if text.get_text() == "−9")
    assert label.xy[0] == pytest.approx(1.5)
    assert label.xy[1] < 0


def test_every_picture_of_a_frame_shows_something():
    tables = random_frame(3)
    tables["members"][0]["section"] = constants(STEEL, A=1e-2, Iy=1e-5, Iz=1e-5, J=1e-5)
    model = sb.Model(**tables)
    static, mode = sb.static(model), sb.buckling(model).modes[0]
    figures = [
        model.plot(),
        sb.envelope(model).plot("N"),
        mode.plot(),
        mode.plot("solid", view=(10, 40)),
    ]
    for figure in figures + [static.plot(show) for show in ("shape", "solid", "Mz", "B")]:
        assert coloured_share(figure) > 5e-4


def test_an_unknown_picture():
    with pytest.raises(sb.InputError, match="did you mean 'My'"):
        sb.static(beam(constants(), 1, CANTILEVER)).plot("my")


@pytest.mark.parametrize("angle", [30, -30])
def test_fibre_arrows_show_the_sign_of_a_ply(angle):
    tube = sb.laminated.tube(0.1, sb.Layup.of(CARBON, 0.01, [angle]))
    arrows = tube.plot("plies").axes[0].collections[-1]
    clockwise = arrows.Y * arrows.U - arrows.X * arrows.V
    assert (np.sign(clockwise) == np.sign(angle)).all()


def test_a_uniform_load_has_evenly_spaced_arrows_beside_a_point_load():
    loads = [
        {"member": "m", "line_force": [0, 0, -1]},
        {"member": "m", "position": 8, "force": [0, 0, -1]},
    ]
    arrows = beam(constants(), 10, FORKS, loads).plot().axes[0].collections[2]
    close(np.diff(np.sort(arrows.X)), 0.5, 0.35)


def test_records_that_would_hide_one_another_are_drawn_once():
    wave = np.sin(times := np.linspace(0, 6, 50))
    records = Record(["A.ux", "B.ux", "B.uz", "B.ry"], [wave, 0.99 * wave, 0.1 * wave, 9 * wave])
    axes = plot_records({}, times, records, "displacements", "time", "value").axes[0]
    assert [text.get_text() for text in axes.get_legend().texts] == ["A.ux", "B.uz"]


def test_an_influence_line_names_its_nodes_in_the_order_of_the_path():
    model = sb.Model(
        nodes={name: [x, 0, 0] for x, name in enumerate("ABC")},
        members=[{"nodes": list(ends), "section": constants()} for ends in ("AB", "BC")],
        supports=CANTILEVER,
    )
    axes = sb.influence(model, quantity="uz", node="C", path=["B-C", "A-B"]).plot().axes[0]
    assert [label.get_text() for label in axes.child_axes[0].get_xticklabels()] == ["C", "B", "A"]
