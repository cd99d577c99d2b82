"""The pictures of a whole run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analysis import EnvelopeResult, Results, SpectrumResult, StaticResult
from ..analysis.results.quantities import FORCES
from ..errors import BeamError
from ..io.folders import OutputFolder
from ..io.results import file_name, has_solid, shapes_of
from ..progress import progress
from ..sections import Section
from ..sections.anisotropic.model import Composite
from ..sections.base import Geometric
from ..view.canvas import temporary
from .inputs import first_sections

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    """One drawn figure. Its `name` is that of its file, without the suffix."""

    name: str
    subject: object
    """The model, the section or the result that it shows."""
    png: bytes
    fault: str = ""
    """Why it could not be drawn, in which case `png` is empty."""


def draw_pictures(results: Results) -> list[Picture]:
    """Those of the sections, the curves, the model, the force diagrams and the shapes."""
    return [_drawn(*planned) for planned in _pictures(results)]


def section_picture(section: Section) -> bytes:
    """Empty if the section cannot be drawn."""
    return _drawn("section", section, partial(_plot_section, section, None)).png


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


def _drawn(name: str, subject: object, draw: Callable[[], Figure]) -> Picture:
    progress.info("drawing %s", name)
    try:
        with temporary(draw()) as figure:
            figure.savefig(png := BytesIO(), format="png")
    except Exception as error:  # no picture is worth the numbers of a finished run
        return Picture(
            name, subject, b"", str(error) if isinstance(error, BeamError) else repr(error)
        )
    return Picture(name, subject, png.getvalue())


def _plot_section(section: Section, title: str | None) -> Figure:
    return section.plot("plies" if isinstance(section.source, Composite) else "mesh", title=title)


def _pictures(results: Results) -> Iterator[tuple[str, object, Callable[[], Figure]]]:
    """The name and the subject of each picture, and the call that draws it."""
    model, drawn = results.model, set()
    for number, (name, section) in enumerate(first_sections(model), 1):
        if isinstance(section.source, Geometric) and section not in drawn:
            drawn.add(section)
            draw = partial(_plot_section, section, name)
            yield f"section-{number}-{file_name(name)}", section, draw
    for number, result in enumerate(results.analyses, 1):
        for show in result.curves:
            yield f"{number}-{result.type}-{show}", result, partial(result.plot, show)
    if not (model.frame.names and results.analyses):
        return
    yield "model", model, model.plot
    for number, result in enumerate(results.analyses, 1):
        if isinstance(result, StaticResult | EnvelopeResult):
            cases = [result] if isinstance(result, StaticResult) else result.results.values()
            for force in dict.fromkeys(force for case in cases for force in _acting(case)):
                yield f"{number}-{result.type}-{force}", result, partial(result.plot, force)
        if isinstance(result, SpectrumResult):
            for force in ("N", "My", "Mz"):
                if any(member[force].any() for member in result.members.values()):
                    yield f"{number}-{result.type}-{force}", result, partial(result.plot, force)
    for name, shape in shapes_of(results):
        result = results.analyses[int(name.partition("-")[0]) - 1]
        yield name, result, partial(shape.plot, "solid" if has_solid(shape) else "shape")


def _acting(result: StaticResult) -> list[str]:
    """The member forces that are more than rounding."""
    sizes = np.abs(result.equilibrium.resultants.series).max(axis=(0, 1))
    frame = result.system.frame
    sizes /= frame.fields.resultant_scales(frame.radii.max())
    floor = 1e-7 * sizes.max() + 1e-12 * result.equilibrium.force_scale
    return [name for name, size in zip(FORCES, sizes, strict=False) if size > floor]
