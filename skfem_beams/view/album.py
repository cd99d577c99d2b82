"""The pictures of a whole run."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import EnvelopeResult, Results, StaticResult
from ..io.results import file_name, has_solid, save, shapes_of
from ..sections.composite.source import Composite
from ..sections.source import Geometric
from .canvas import temporary

_MAX_SECTIONS = 50


def save_pictures(results: Results, folder: Path) -> list[Path]:
    paths = []
    for name, draw in _pictures(results):
        with temporary(draw()) as figure:
            paths.append(save(results, folder / f"{name}.png", figure.savefig))
    return paths


def _pictures(results: Results) -> Iterator[tuple[str, Callable[[], Any]]]:
    model = results.model
    for number, (name, section) in enumerate(list(model.sections.items())[:_MAX_SECTIONS], 1):
        if isinstance(section.source, Geometric):
            yield (
                f"section-{number}-{file_name(name)}",
                partial(
                    section.plot,
                    "plies" if isinstance(section.source, Composite) else "mesh",
                    title=name,
                ),
            )
    for number, result in enumerate(results.analyses, 1):
        for show in result.curves:
            yield f"{number}-{result.type}-{show}", partial(result.plot, show)
    if not (model.frame.names and results.analyses):
        return
    yield "model", model.plot
    for name, shape in shapes_of(results):
        yield name, partial(shape.plot, "solid" if has_solid(shape) else "shape")
    for number, result in enumerate(results.analyses, 1):
        if isinstance(result, StaticResult | EnvelopeResult):
            cases = [result] if isinstance(result, StaticResult) else result.results.values()
            for force in dict.fromkeys(force for case in cases for force in _acting(case)):
                yield f"{number}-{result.type}-{force}", partial(result.plot, force)


def _acting(result: StaticResult) -> list[str]:
    """The member forces that are more than rounding."""
    sizes = np.abs(result.equilibrium.resultants.series).max(axis=(0, 1))
    sizes /= result.system.frame.radii.max() ** np.array([0, 0, 0, 1, 1, 1, 2, 1])
    floor = 1e-7 * sizes.max() + 1e-12 * result.equilibrium.force_scale
    names = ("N", "Vy", "Vz", "T", "My", "Mz", "B")
    return [name for name, size in zip(names, sizes, strict=False) if size > floor]
