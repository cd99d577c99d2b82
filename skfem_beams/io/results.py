"""Writing the results of a run into a folder."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis import (
    BucklingResult,
    EnvelopeResult,
    IndeterminacyResult,
    ModalResult,
    Results,
    StaticResult,
)
from ..analysis.deformation import Deformation
from ..analysis.refinement import progress
from ..sections.source import Geometric
from .files import refuse_inputs, write_atomically
from .swept import along_axes, over_sections, scale_of

MAX_SWEPT_MEMBERS = 500
"""A frame with more members is saved and drawn as its axes only."""


def to_json(data: Any) -> str:
    return json.dumps(data, allow_nan=False)


def save_results(results: Results, folder: Path) -> list[Path]:
    text = to_json(results.to_dict()) + "\n"
    paths = [save(results, folder / "results.json", lambda draft: draft.write_text(text, "ascii"))]
    for name, shape in shapes_of(results):
        for solid in (False, True)[: 1 + has_solid(shape)]:
            path = folder / f"{name}-{'solid' if solid else 'axis'}.vtu"
            paths.append(save(results, path, partial(_write_grid, shape, solid)))
    for number, result in enumerate(results.analyses, 1):
        if result.series and results.model.frame.names:
            paths += _save_series(results, folder, f"{number}-{result.type}", result.series)
    return paths


def _save_series(
    results: Results, folder: Path, name: str, series: Sequence[tuple[float, Deformation]]
) -> list[Path]:
    """One file a step, all at one scale, and the .pvd that lists them."""
    solid, paths, lines = has_solid(series[0][1]), [], []
    scale = min(
        (
            scale_of(shape, list(over_sections(shape)) if solid else [along_axes(shape)])
            for _, shape in series
            if shape.state.any() and not shape.to_scale
        ),
        default=1.0,
    )
    for step, (time, shape) in enumerate(series):
        paths.append(
            save(results, folder / name / f"{step:04}.vtu", shape.to_meshio(solid, scale).write)
        )
        lines.append(f'<DataSet timestep="{time!r}" file="{name}/{step:04}.vtu"/>')
    text = "\n".join(
        ['<VTKFile type="Collection" version="0.1"><Collection>', *lines, "</Collection></VTKFile>"]
    )
    return [*paths, save(results, folder / f"{name}.pvd", lambda draft: draft.write_text(text))]


def save(results: Results, path: Path, write: Callable[[Path], object]) -> Path:
    progress.info("writing %s", path.name)
    return write_atomically(refuse_inputs(path, results.model.files), write)


def shapes_of(results: Results) -> Iterator[tuple[str, Deformation]]:
    """Every deformed shape, with a name for its files."""
    for number, result in enumerate(results.analyses if results.model.frame.names else (), 1):
        name = f"{number}-{result.type}"
        if isinstance(result, StaticResult):
            yield name, result
        if isinstance(result, EnvelopeResult):
            for index, (case, own) in enumerate(result.results.items(), 1):
                yield f"{name}-{index}-{file_name(case)}", own
        if isinstance(result, ModalResult | BucklingResult):
            yield from ((f"{name}-mode-{n}", mode) for n, mode in enumerate(result.modes, 1))
        if isinstance(result, IndeterminacyResult):
            yield from (
                (f"{name}-mechanism-{n}", m) for n, m in enumerate(result.mechanisms[:12], 1)
            )
        if isinstance(result, BucklingResult):
            yield from ((f"{name}-reverse-{n}", m) for n, m in enumerate(result.reverse_modes, 1))


def has_solid(shape: Deformation) -> bool:
    frame = shape.system.frame
    drawn = any(isinstance(loft.section(0).source, Geometric) for loft in frame.lofts)
    return drawn and len(frame.names) <= MAX_SWEPT_MEMBERS


def file_name(name: str) -> str:
    """A user's name as part of a file name that cannot lead out of its folder."""
    return re.sub(r"[^\w-]+", "_", name)[:40]


def _write_grid(shape: Deformation, solid: bool, path: Path) -> None:
    shape.to_meshio(solid).write(path)
