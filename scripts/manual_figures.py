"""The figures of the manual that no single run gives: the conventions, and the cover."""

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.figure import Figure

import skfem_beams as sb
from skfem_beams.analysis import Results
from skfem_beams.view.canvas import BLUE, FAINT, GREEN, INK, RED, Canvas, new_figure

STEEL = sb.Material(E=210e9, nu=0.3, rho=7850)
CHANNEL = sb.shapes.channel(h=0.2, b=0.08, tw=0.008, tf=0.012, material=STEEL)


def figures(starter: Callable[[str], Results]) -> Iterator[tuple[str, Figure]]:
    yield "cover", cover(starter)
    for draw in (local_axes, forces, points, warping, supports):
        yield f"convention-{draw.__name__.replace('_', '-')}", draw()
    for name in ("braced-building", "crane-runway", "sheeted-purlin"):
        yield f"starter-{name}", starter(name).analyses[0].plot("solid")


def cover(starter: Callable[[str], Results]) -> Figure:
    figure = new_figure((11, 5.6))
    axes = figure.subplot_mosaic("aabd;ccbd", width_ratios=[1, 1, 1.9, 0.7])
    portal, purlin, blade = (starter(name) for name in ("portal-frame", "purlin", "blade"))
    portal.model.plot("snow", ax=axes["a"])
    axes["a"].get_legend().remove()
    portal.analyses[2].modes[0].plot("solid", ax=axes["c"], view=(-62, 18))
    purlin.analyses[1].modes[0].plot("solid", ax=axes["b"], view=(-20, 24))
    blade.analyses[0].modes[2].plot("solid", ax=axes["d"], view=(-50, 10))
    for ax in figure.axes[len(axes) :]:  # the colour bars
        ax.remove()
    titles = "A portal frame under snow", "A purlin that distorts", "and how it buckles", "A blade"
    for key, title in zip("abcd", titles, strict=True):
        axes[key].set_title(title, loc="left", fontsize=13)
    return figure


def local_axes() -> Figure:
    nodes = {"A": [0, 0, 0], "B": [0, 0, 3], "C": [4, 0, 3], "D": [4, 3, 3]}
    members = {"column": "AB", "beam": "BC", "cross beam": "CD"}
    model = sb.Model(
        nodes=nodes,
        members=[
            {"name": name, "nodes": [*ends], "section": CHANNEL} for name, ends in members.items()
        ],
        supports=[{"node": "A", "hold": "clamped"}],
    )
    figure = model.plot_structure(view=(-55, 20))
    figure.axes[0].set_title("Local axes, by default", loc="left", fontsize=13)
    figure.set_size_inches(7, 5)
    return figure


def forces() -> Figure:
    ring = np.array(
        [[0, -0.3, -0.5], [0, 0.3, -0.5], [0, 0.3, 0.5], [0, -0.3, 0.5], [0, -0.3, -0.5]]
    )
    figure = new_figure((9, 3.8))
    for ax, names in zip(
        figure.subplots(1, 2), (("N", "Vy", "Vz"), ("T", "My", "Mz")), strict=True
    ):
        title = "Forces" if names[0] == "N" else "Moments, right-handed about the arrows"
        canvas = Canvas(np.vstack([ring - [2, 0, 0], np.eye(3)]), title, ax, view=(-40, 18))
        edges = [np.array([corner, corner - [2, 0, 0]]) for corner in ring]
        canvas.lines([ring - [2, 0, 0], *edges], color=FAINT)
        canvas.polygons([ring], facecolor="#d5dde6", edgecolor=INK, zorder=2)
        for name, axis, colour in zip(names, 1.2 * np.eye(3), (RED, GREEN, BLUE), strict=True):
            canvas.arrows(axis[None], axis[None], colour, 0.008)
            canvas.label(axis, name, color=colour, fontsize=13)
        canvas.marks(1.5 * np.eye(3))
        ax.autoscale_view()
    return figure


def points() -> Figure:
    figure = CHANNEL.plot(title="Points of a section")
    ax = figure.axes[0]
    for name in ("top", "bottom"):
        ax.plot(*CHANNEL.point(name), "s", color=GREEN)
        ax.annotate(
            f'"{name}"', CHANNEL.point(name), (-8, -3), textcoords="offset points", ha="right"
        )
    return figure


def warping() -> Figure:
    section = sb.shapes.i(h=0.3, b=0.2, tw=0.012, tf=0.02, r=0.015, material=STEEL)
    return section.plot("warping")


def supports() -> Figure:
    model = sb.Model(
        nodes={name: [3 * n, 0, 0] for n, name in enumerate("ABCDE")},
        members=[
            {"nodes": [*"ABC"], "section": CHANNEL, "releases": {"end": "pinned"}},
            {"nodes": [*"CDE"], "section": CHANNEL},
        ],
        supports=[
            {"node": "A", "hold": "clamped"},
            {"node": "B", "hold": "uy"},
            {"node": "D", "springs": {"uz": 1e6}},
            {"node": "E", "hold": "fork"},
        ],
    )
    figure = model.plot()
    figure.axes[0].set_title("Supports and hinges", loc="left", fontsize=13)
    return figure
