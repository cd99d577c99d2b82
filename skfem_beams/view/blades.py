"""Pictures along a blade: its properties, its layup, its strains and its Campbell diagram."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..analysis import CampbellResult, SpanwiseResult
from ..arguments import finite_array
from ..errors import needed
from ..schema.readable import Readable
from ..sections.stations import Layups, Station
from .canvas import BLUE, FAINT, INK, RED, figure_of, new_figure
from .curves import curve_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_campbell(
    result: CampbellResult, orders: Sequence[float] = (1, 3, 6, 9), ax: Axes | None = None
) -> Figure:
    """A curve for each mode, and a ray for each of the `orders` of the speed."""
    ax = curve_axes(ax, "Campbell diagram", "speed [rpm]", "frequency [Hz]")
    hertz = result.frequencies * Readable(result.model.units).factor("frequency")
    fastest, top = result.rpm[-1], 1.1 * hertz.max()
    for order in finite_array("orders", orders, (None,)):
        end = min(fastest, 60 * top / order)
        ax.plot([0, end], [0, order * end / 60], "--", color=FAINT, lw=1)
        white = {"fc": "w", "ec": "none", "pad": 1}
        ax.text(
            0.9 * end, 0.9 * order * end / 60, f"{order:g}P", color="grey", va="center", bbox=white
        )
    for number, (kind, curve) in enumerate(zip(result.kinds, hertz.T, strict=True), 1):
        ax.plot(result.rpm, curve, "o-", ms=3, label=f"{number}. {kind}")
    ax.set(xlim=(0, fastest), ylim=(min(0, hertz.min()), top))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9, reverse=True)
    return figure_of(ax)


def plot_properties(result: SpanwiseResult) -> Figure:
    """The mass per length and the rigidities."""
    is_blade = result.model.tables.members[result.model.frame.numbers[result.member]].blade
    names = {"EIy": "EI edgewise", "EIz": "EI flapwise"} if is_blade else {}
    readable, figure = Readable(result.model.units), new_figure((9.6, 3.6))
    panels = (
        ("mass per length", "line mass", ["mass_per_length"]),
        ("axial rigidity", "force", ["EA"]),
        ("bending and torsion", "rigidity", ["EIy", "EIz", "GJ"]),
    )
    for ax, (title, kind, keys) in zip(figure.subplots(1, 3), panels, strict=True):
        x = _along(result, ax, title, readable.unit(kind), yscale="log" if keys[1:] else "linear")
        for key in keys:
            values = getattr(result, key) * readable.factor(kind)
            ax.plot(x, values, ".-", label=names.get(key, key))
    ax.legend(fontsize=9)
    return figure


def plot_strains(result: SpanwiseResult) -> Figure:
    """The extremes of the fibre strain, and the failure index with the ply at its peak."""
    figure = new_figure((9.6, 3.8))
    left, right = figure.subplots(1, 2)
    x = _along(result, left, "strain along the fibres", "microstrain")
    left.plot(x, 1e6 * result.max_strain, ".-", color=BLUE, label="tension")
    left.plot(x, 1e6 * result.min_strain, ".-", color=RED, label="compression")
    left.legend(fontsize=9)
    _along(result, right, "failure index of Tsai and Wu", "1 at failure")
    if np.isfinite(result.tsai_wu).any():
        worst = np.nanargmax(result.tsai_wu)
        label = f"largest: {result.tsai_wu[worst]:.3g} in {result.ply[worst]}"
        right.plot(x, result.tsai_wu, ".-", color=INK)
        right.plot(x[worst], result.tsai_wu[worst], "o", color=RED)
        right.set_ylim(0, 1.25 * result.tsai_wu[worst])
        right.text(0.98, 0.94, label, transform=right.transAxes, ha="right", parse_math=False)
    return figure


def plot_layup(result: SpanwiseResult) -> Figure:
    """The skin unrolled: its whole thickness, with the lines of the webs."""
    layups, figure = _layups(result), new_figure((9.6, 4.2))
    shares, arcs = np.linspace(0, 1, 161), (np.arange(400) + 0.5) / 400
    thickness, webs = np.zeros((len(arcs), len(shares))), []
    for column, skin in enumerate(map(layups.skin, shares)):
        for layer in skin.layers:
            thickness[(arcs - layer.start) % 1 < layer.extent, column] += layer.thickness
        webs += [(shares[column], arc) for web in skin.webs for arc in web[:2]]
    ax = figure.add_subplot()
    length = _along(result, ax, "thickness of the skin, and the webs", "")[-1]
    image = ax.pcolormesh(shares * length, arcs, 1e3 * thickness, cmap="YlGnBu", vmin=0)
    ax.plot(*(np.reshape(webs, (-1, 2)) * [length, 1]).T, ".", ms=1.5, color=RED)
    places = "trailing edge", "suction side", "leading edge", "pressure side", "trailing edge"
    ax.set_yticks(np.linspace(0, 1, 5), places)
    ax.grid(visible=False)
    figure.colorbar(image, ax=ax, label="mm")
    return figure


def plot_sections(
    result: SpanwiseResult, shares: Sequence[float] = (0.05, 0.25, 0.55, 0.85)
) -> Figure:
    """The layers as they are solved, with the leading edge to the left and the suction side up."""
    places = finite_array("shares", shares, (None,)).clip(0, 1)
    layups, rows = _layups(result), (len(places) + 1) // 2
    figure = new_figure((9.6, 0.9 + 2.6 * rows))
    palette = needed("matplotlib", "drawing").colormaps["tab20"].colors
    patches: dict[str, Any] = {}
    for number, share in enumerate(places, 1):
        ax = figure.add_subplot(rows, 2, number, aspect="equal")
        ax.set_title(f"at {share * result.x[-1]:.3g} m", loc="left", fontsize=11)
        for region in layups.skin(share).regions()[0]:
            name = str(getattr(region.material, "name", ""))
            colour = palette[[*patches, name].index(name) % len(palette)]
            patches[name] = ax.add_patch(_patch([region.outline, *region.holes], colour))
        ax.plot(0, 0, "+", color=INK)
    names = list(patches)[::-1]
    legend = figure.legend(
        [patches[name] for name in names], names, loc="outside lower center", ncols=5, fontsize=8
    )
    for text in legend.texts:
        text.set_parse_math(False)
    return figure


def _patch(polygons: list[Any], colour: Any) -> Any:
    """The first polygon less the others, with z to the right and y up."""
    ring, *holes = (shapely.get_exterior_ring(polygon) for polygon in polygons)
    shape = shapely.geometry.polygon.orient(shapely.Polygon(ring, holes))
    path = needed("matplotlib.path", "drawing").Path
    rings = [
        path(shapely.get_coordinates(own)[:, ::-1], closed=True) for own in shapely.get_rings(shape)
    ]
    patch = needed("matplotlib.patches", "drawing").PathPatch
    return patch(path.make_compound_path(*rings), facecolor=colour, linewidth=0)


def _layups(result: SpanwiseResult) -> Layups:
    frame = result.model.frame
    station = frame.properties(frame.numbers[result.member]).section(0).source
    assert isinstance(station, Station)
    return station.layups


def _along(result: SpanwiseResult, ax: Axes, title: str, unit: str, **scales: str) -> np.ndarray:
    """Label `ax` for curves along the member, and give their (station,) abscissae."""
    readable = Readable(result.model.units)
    curve_axes(ax, title, readable.heading(f"along {result.member}", "length"), unit, **scales)
    return result.x * readable.factor("length")
