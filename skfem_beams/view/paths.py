"""The equilibrium path of a nonlinear analysis."""

from __future__ import annotations

from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np

from ..analysis import NonlinearResult
from ..fields import RIGID
from ..schema.readable import Readable
from .canvas import BLUE, RED, figure_of
from .curves import curve_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_path(
    result: NonlinearResult, node: str | None = None, dof: str | None = None, ax: Axes | None = None
) -> Figure:
    """The load factor against one DOF of one node; by default, of those that move most."""
    path = result.path
    node, dof = _moving_most(result, node, dof)
    readable = Readable(result.model.units)
    x, factor = path.displacements[node][dof] * readable.factor(dof), path.factor
    along = readable.heading(f"{dof} of node {node}", dof)
    ax = curve_axes(ax, "equilibrium path", along, "load factor")
    ends = [0, *(point.step for point in result.critical_points), len(x) - 1]
    for first, last in pairwise(ends):
        stable, stretch = path.stable[last], slice(first, last + 1)
        label = "stable" if stable else "unstable"
        known = label in ax.get_legend_handles_labels()[1]
        ax.plot(
            x[stretch],
            factor[stretch],
            ".-" if stable else ".--",
            color=BLUE,
            label="" if known else label,
        )
    for kind, marker in (("limit", "o"), ("bifurcation", "s")):
        if steps := [point.step for point in result.critical_points if point.kind == kind]:
            ax.plot(x[steps], factor[steps], marker, color=RED, label=kind)
    ax.legend(fontsize=8)
    return figure_of(ax)


def _moving_most(result: NonlinearResult, node: str | None, dof: str | None) -> tuple[str, str]:
    """The node and the DOF that move most, with either one fixed if it is given."""
    frame, displacements = result.system.frame, result.path.displacements
    names = frame.fields.dofs
    # A radian counts as a thirtieth of the frame, and warping as nothing.
    weights = dict.fromkeys(names, 0.0)
    weights |= dict.fromkeys(names[:3], 1.0) | dict.fromkeys(names[3:RIGID], frame.size / 30)

    def motion(pair: tuple[str, str]) -> float:
        joint, name = pair
        return np.abs(displacements[joint][name]).max() * weights[name]

    return max(product([node] if node else frame.joints, [dof] if dof else names), key=motion)


def plot_energy(result: NonlinearResult, ax: Axes | None = None) -> Figure:
    """The strain energy against the load factor, and the complementary energy if it is known."""
    path = result.path
    readable = Readable(result.model.units)
    ax = curve_axes(ax, "energy along the path", "load factor", readable.heading("energy"))
    factor = readable.factor("energy")
    ax.plot(path.factor, factor * path.strain_energy, ".-", color=BLUE, label="strain")
    if np.isfinite(path.complementary_energy).all():
        ax.plot(
            path.factor, factor * path.complementary_energy, ".-", color=RED, label="complementary"
        )
    ax.legend(fontsize=8)
    return figure_of(ax)
