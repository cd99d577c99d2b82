"""The pictures of a whole run."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..analysis import EnvelopeResult, Results, SpectrumResult, StaticResult
from ..analysis.results.quantities import FORCES
from ..errors import cause_of, needed
from ..io.folders import OutputFolder
from ..io.results import has_solid, shapes_of
from ..progress import counted
from ..schema.readable import Readable
from ..sections import Section
from ..sections.base import Geometric
from ..view.canvas import temporary
from ..view.sections import plot_dimensioned
from ..words import file_name
from .inputs import first_sections

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_CASES = 12
Planned = tuple[str, object, Callable[[], "Figure"]]


class Picture(NamedTuple):
    """One drawn figure. Its `name` is that of its file, without the suffix."""

    name: str
    subject: object
    """The model, the section or the result that it shows; or the name of a load case."""
    png: bytes
    fault: str = ""
    """Why it could not be drawn, in which case `png` is empty."""

    @property
    def is_wide(self) -> bool:
        """Whether it is too low to be read beside another."""
        width, height = struct.unpack(">II", self.png[16:24])
        return width > 1.7 * height


def planned_pictures(results: Results) -> list[Planned]:
    """The name and the subject of each picture, and the call that draws it."""
    return [*_of_model(results), *_of_results(results)]


def draw_pictures(results: Results) -> list[Picture]:
    """Those of the sections, the structure, its loads, and each result."""
    plan = planned_pictures(results)
    return [drawn(*planned) for planned in counted("pictures", plan, len(plan))]


def section_picture(section: Section) -> bytes:
    """Empty if the section cannot be drawn."""
    return drawn("section", section, partial(plot_dimensioned, section, "", Readable({}))).png


def save_pictures(pictures: Sequence[Picture], folder: OutputFolder) -> None:
    """Write a PNG file for each that could be drawn."""
    for picture in pictures:
        if picture.png:
            folder.write(f"{picture.name}.png", partial(Path.write_bytes, data=picture.png))


def missing(pictures: Sequence[Picture]) -> list[str]:
    """One line for each cause, with the pictures that it cost."""
    names: dict[str, list[str]] = {}
    for picture in pictures:
        if picture.fault:
            names.setdefault(picture.fault, []).append(picture.name)
    return [f"missing pictures ({', '.join(lost)}): {fault}" for fault, lost in names.items()]


def drawn(name: str, subject: object, draw: Callable[[], Figure]) -> Picture:
    """With the fault in place of the picture, if `draw` fails."""
    try:
        with temporary(draw()) as figure:
            return Picture(name, subject, png_of(figure))
    except Exception as error:  # no picture is worth the numbers of a finished run
        return Picture(name, subject, b"", cause_of(error))


def png_of(figure: Figure) -> bytes:
    """In 256 colours, which makes it a third of the size."""
    canvas = needed("matplotlib.backends.backend_agg", "drawing").FigureCanvasAgg(figure)
    canvas.draw()
    image: Any = needed("PIL.Image", "drawing")
    pixels = image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
    few = pixels.quantize(method=image.Quantize.FASTOCTREE, dither=image.Dither.NONE)
    # The palette holds means, so the paper would not be quite white.
    palette = np.reshape(few.getpalette(), (-1, 3))
    few.putpalette(
        np.where(palette.min(axis=1, keepdims=True) > 247, 255, palette).ravel().tolist()
    )
    few.save(png := BytesIO(), "png")
    return png.getvalue()


def _of_model(results: Results) -> Iterator[Planned]:
    model, seen = results.model, set()
    for number, (name, section) in enumerate(first_sections(model), 1):
        if isinstance(section.source, Geometric) and section not in seen:
            seen.add(section)
            draw = partial(plot_dimensioned, section, name, Readable(model.units))
            yield f"section-{number}-{file_name(name)}", section, draw
    if model.frame.names and results.analyses:
        yield "model", model, model.plot_structure
        cases = dict.fromkeys(load.case for load in model.tables.loads if load.spin is None)
        for number, case in enumerate(list(cases)[:_MAX_CASES], 1):
            yield f"loads-{number}-{file_name(case)}", case, partial(model.plot, case)


def _of_results(results: Results) -> Iterator[Planned]:
    for name, result in zip(results.named, results.analyses, strict=True):
        for show in [*result.curves, *_diagrams(result)]:
            yield f"{name}-{show}", result, partial(result.plot, show)
    for name, result, shape in shapes_of(results):
        yield name, result, partial(shape.plot, "solid" if has_solid(shape) else "shape")


def _diagrams(result: Any) -> list[str]:
    """The member forces that are worth a picture."""
    if not result.model.frame.names:
        return []
    if isinstance(result, SpectrumResult):
        members = result.members.values()
        return [force for force in ("N", "My", "Mz") if any(own[force].any() for own in members)]
    if isinstance(result, StaticResult | EnvelopeResult):
        cases = [result] if isinstance(result, StaticResult) else result.results.values()
        return list(dict.fromkeys(force for case in cases for force in _acting(case)))
    return []


def _acting(result: StaticResult) -> list[str]:
    """The member forces that are more than rounding."""
    sizes = np.abs(result.equilibrium.resultants.series).max(axis=(0, 1))
    frame = result.system.frame
    sizes /= frame.fields.resultant_scales(frame.radii.max())
    floor = 1e-6 * sizes.max() + 1e-12 * result.equilibrium.force_scale
    return [name for name, size in zip(FORCES, sizes, strict=False) if size > floor]
