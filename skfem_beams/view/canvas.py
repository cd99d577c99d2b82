"""A matplotlib figure that shows points in space, in parallel projection."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._typing import Array
from ..arguments import finite_array
from ..errors import needed

if TYPE_CHECKING:
    import numpy.typing as npt
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection
    from matplotlib.figure import Figure

INK, FAINT, BLUE, RED = "#20252b", "#b4bac2", "#2166ac", "#c8372d"
GREEN, PURPLE = "#2e7d4f", "#7a4fa3"
_CJK = (
    "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans GB", "AppleGothic",
    "WenQuanYi Zen Hei",
)  # fmt: skip
# Views, as (azimuth, elevation); those face-on by the axis that is normal to the plane.
_OBLIQUE, _FRONTAL = (-33.0, 22.0), (-58.0, 16.0)
_FACE_ON = {1: (-90.0, 0.0), 2: (-90.0, 90.0), 0: (0.0, 0.0)}


def new_figure(size: tuple[float, float]) -> Figure:
    """A figure of a `size` in inches, which pyplot manages if the user has imported pyplot."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    make = pyplot.figure if pyplot else needed("matplotlib.figure", "drawing").Figure
    _add_fallback_fonts()
    return make(figsize=size, dpi=130, layout="constrained")


@cache
def _add_fallback_fonts() -> None:
    """Matplotlib's own font has no CJK, so those of the system are put after the user's choice."""
    fonts, settings = (
        needed("matplotlib.font_manager", "drawing"),
        needed("matplotlib", "drawing").rcParams,
    )
    if not set(_CJK) & set(fonts.get_font_names()):  # its list may be older than the font
        for path in fonts.findSystemFonts():
            if "NotoSansCJK-Regular" in path:
                fonts.fontManager.addfont(path)
    installed = [name for name in _CJK if name in fonts.get_font_names()]
    settings["font.family"] = [*settings["font.family"], *installed[:2]]


def new_axes(ax: Axes | None, title: str, size: tuple[float, float] = (8, 5)) -> Axes:
    """`ax`, or else new axes, with equal scales."""
    ax = ax or new_figure(size).add_subplot()
    ax.set_title(title, loc="left", fontsize=13, parse_math=False)
    ax.set_aspect("equal", adjustable="datalim")
    return ax


def figure_of(ax: Axes) -> Figure:
    """The figure that holds some axes."""
    return cast("Figure", ax.figure)  # or the subfigure, if the user's axes lie in one


class Canvas:
    """Axes that are sized to show some (..., 3) `points`.

    `view` is (azimuth, elevation) in degrees; by default face-on if the points lie in a plane.
    Any `style` goes to matplotlib.

    Attributes
    ----------
    eye
        (3,) the unit vector towards the viewer.
    plane
        (3, 2) projects a point onto the page: its columns point right and up.
    size
        The diagonal of the box around the points.
    """

    def __init__(
        self, points: Array, title: str, ax: Axes | None = None, view: npt.ArrayLike | None = None
    ) -> None:
        extent = np.ptp(points.reshape(-1, 3), axis=0)
        if view is None:
            flat = [axis for axis in _FACE_ON if extent[axis] <= 1e-6 * extent.max()]
            is_upright = extent[1] < 0.2 * min(extent[0], 2 * extent[2])  # such as a portal's solid
            view = _FACE_ON[flat[0]] if flat else _FRONTAL if is_upright else _OBLIQUE
        azimuth, elevation = np.radians(finite_array("view", view, (2,)))
        self.eye = np.cos(elevation) * np.array(
            [np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]
        )
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        self.plane = np.column_stack([right, np.cross(self.eye, right)])
        self.size = float(np.linalg.norm(extent)) or 1.0
        wide, high = np.ptp(points.reshape(-1, 3) @ self.plane, axis=0) + 0.1 * self.size
        inches_high = float(np.clip(0.8 + 6.5 * high / wide, 3, 7.5))
        self.ax = new_axes(ax, title, (8, inches_high))
        self._points_per_length = 0.8 * 72 * min(8 / wide, inches_high / high)
        self._labelled = np.zeros((0, 4))
        """(label, 4) the middle of each and its half sizes, in typographic points."""
        self.ax.set_axis_off()
        self.ax.margins(0.09)
        self._collections = needed("matplotlib.collections", "drawing")
        self._show_axes()

    def lines(self, paths: Iterable[Array], **style: Any) -> Collection:
        """Draw a line through each (point, 3) of the `paths`."""
        projected = [path @ self.plane for path in paths]
        return self._add(self._collections.LineCollection(projected, **style))

    def polygons(self, corners: Array | list[Array], **style: Any) -> Collection:
        """Fill polygons, given as (polygon, corner, 3) or as a list of (corner, 3)."""
        projected = (
            corners @ self.plane
            if isinstance(corners, np.ndarray)
            else [polygon @ self.plane for polygon in corners]
        )
        return self._add(self._collections.PolyCollection(projected, **style))

    def marks(self, points: Array, **style: Any) -> None:
        """Put a marker at each of the (..., 3) `points`."""
        if points.size:
            self.ax.plot(
                *(points.reshape(-1, 3) @ self.plane).T, linestyle="", clip_on=False, **style
            )

    def legend(self) -> None:
        """Explain below the picture all that was drawn with a `label`, each label once."""
        handles, labels = self.ax.get_legend_handles_labels()
        if first := dict(zip(labels[::-1], handles[::-1], strict=True)):
            place: dict[str, Any] = {
                "loc": "upper center",
                "bbox_to_anchor": (0.5, 0),
                "labelspacing": 1.5,
            }
            self.ax.legend(first.values(), first, ncols=3, frameon=False, fontsize=9, **place)

    def label(
        self, point: Array, text: str, shift: tuple[float, float] = (5, 5), **style: Any
    ) -> None:
        """Write a text by a (3,) point, with a `shift` on the page in typographic points."""
        usual = {"fontsize": 11, "color": INK, "parse_math": False, "annotation_clip": False}
        style = {**usual, **style}
        self.ax.annotate(
            text, tuple(point @ self.plane), shift, textcoords="offset points", **style
        )

    def label_apart(
        self,
        point: Array,
        text: str,
        tries: int = 3,
        shift: tuple[float, float] = (4, 5),
        **style: Any,
    ) -> None:
        """The same, on white. It moves up a line to clear earlier ones, or is left out."""
        place = point @ self.plane * self._points_per_length + shift
        half = 0.3 * style.get("fontsize", 11) * len(text)
        for line in range(tries):
            box = np.array([place[0] + half, place[1] + 13 * line, half + 2, 6.4])
            gaps = np.abs(self._labelled[:, :2] - box[:2]) - self._labelled[:, 2:] - box[2:]
            if (gaps > 0).any(axis=1).all():
                self._labelled = np.vstack([self._labelled, box])
                white = {"fc": "w", "ec": "none", "alpha": 0.85, "pad": 1}
                raised = shift[0], shift[1] + 13 * line
                self.label(point, text, raised, bbox=white, zorder=5, **style)
                return

    def arrows(self, tips: Array, vectors: Array, colour: str, width: float = 0.003) -> None:
        """Draw (arrow, 3) `vectors` that end at their `tips`."""
        tails, spans = (tips - vectors) @ self.plane, vectors @ self.plane
        scale: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
        self.ax.quiver(*tails.T, *spans.T, color=colour, width=width, zorder=3, **scale)
        self.ax.update_datalim(tails)

    @property
    def figure(self) -> Figure:
        """The finished figure, with its limits set around all that was drawn."""
        self.ax.autoscale_view()
        return figure_of(self.ax)

    def _add(self, collection: Collection) -> Collection:
        self.ax.add_collection(collection)
        return collection

    def _show_axes(self) -> None:
        """Show in a corner the global axes that do not point at the viewer."""
        corner = 14.0
        for name, direction in zip("XYZ", self.plane, strict=True):
            if np.linalg.norm(direction) > 0.1:
                self.ax.annotate(
                    name,
                    (corner, corner),
                    tuple(corner + 28 * direction),
                    xycoords="axes points",
                    textcoords="axes points",
                    arrowprops={"arrowstyle": "<-", "color": FAINT, "shrinkB": 0, "shrinkA": 0},
                    fontsize=9,
                    ha="center",
                    va="center",
                    color="grey",
                )


@contextmanager
def temporary(figure: Figure) -> Iterator[Figure]:
    """A figure that pyplot, if it is in use, forgets afterwards."""
    try:
        yield figure
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)
