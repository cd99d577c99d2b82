"""Writing the results of a run into a folder."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

from pydantic_core import to_json as write_json

from ..analysis import (
    BucklingResult,
    EnvelopeResult,
    IndeterminacyResult,
    ModalResult,
    Results,
    StaticResult,
)
from ..analysis.results.base import Result, plain
from ..analysis.results.deformation import Deformation
from ..analysis.statics.worst_stress import has_stresses
from ..records import ByName, Listing
from ..words import file_name
from .folders import OutputFolder
from .swept import scale_of, sweeps_of

MAX_SWEPT_MEMBERS = 500
"""A frame with more members is saved and drawn as its axes only."""
_MAX_MECHANISMS = 12
_ENCODER = json.JSONEncoder(allow_nan=False)


def to_json(data: object) -> str:
    """Strict JSON, which has no NaN or infinity."""
    return _ENCODER.encode(data)


def json_pieces(value: object) -> Iterator[str]:
    """The JSON of results piece by piece, so that a large frame's is never all in memory."""
    items: Iterable[tuple[str, Iterable[str]]]
    if isinstance(value, Listing):  # pydantic writes numbers ten times as fast as `json`
        rows = value.plain_items()
        items = ((name, [write_json(row, inf_nan_mode="null").decode()]) for name, row in rows)
    elif isinstance(value, ByName):
        items = ((name, [to_json(plain(row))]) for name, row in value.items())
    elif isinstance(value, Mapping):
        items = ((name, json_pieces(entry)) for name, entry in value.items())
    elif isinstance(value, list):
        yield from _enclosed("[]", (("", json_pieces(entry)) for entry in value))
        return
    else:
        yield to_json(plain(value))
        return
    yield from _enclosed("{}", ((f"{to_json(str(name))}: ", pieces) for name, pieces in items))


def _enclosed(brackets: str, items: Iterable[tuple[str, Iterable[str]]]) -> Iterator[str]:
    yield brackets[0]
    for number, (key, pieces) in enumerate(items):
        yield ", " * bool(number) + key
        yield from pieces
    yield brackets[1]


def write_json_of(results: Results, file: TextIO) -> None:
    """All of it, on one line."""
    file.writelines(json_pieces(results.entries()))
    file.write("\n")


def save_results(results: Results, path: Path) -> list[Path]:
    """Write them into the folder `path` in place of an earlier run's, and list the files."""
    folder = OutputFolder(path, "run", results.model.files)
    write_results(results, folder)
    return folder.written


def write_results(results: Results, folder: OutputFolder) -> None:
    """Write results.json, the grids of every deformed shape, and every series of steps."""
    folder.write("results.json", partial(_write_json, results))
    for name, _, shape in shapes_of(results):
        for solid in (False, True) if has_solid(shape) else (False,):
            file = f"{name}-{'solid' if solid else 'axis'}.vtu"
            folder.write(file, partial(_write_grid, shape, solid))
    for name, result in zip(results.named, results.analyses, strict=True):
        if result.series and results.model.frame.names:
            _write_series(folder, name, result.series)


def _write_series(
    folder: OutputFolder, name: str, series: Sequence[tuple[float, Deformation]]
) -> None:
    """One file a step, all at one scale, and the .pvd that lists them."""
    solid = has_solid(series[0][1])
    scales = (
        scale_of(shape, sweeps_of(shape, solid))
        for _, shape in series
        if shape.state.any() and not shape.to_scale
    )
    scale = min(scales, default=1.0)
    lines = []
    for step, (time, shape) in enumerate(series):
        path = folder.write(f"{name}/{step:04}.vtu", shape.to_meshio(solid, scale).write)
        lines.append(f'<DataSet timestep="{time!r}" file="{name}/{path.name}"/>')
    text = "\n".join(
        ['<VTKFile type="Collection" version="0.1"><Collection>', *lines, "</Collection></VTKFile>"]
    )
    folder.write_text(f"{name}.pvd", text)


def shapes_of(results: Results) -> Iterator[tuple[str, Result, Deformation]]:
    """Every deformed shape, after a name for its files and the result that it belongs to."""
    if results.model.frame.names:
        for name, result in zip(results.named, results.analyses, strict=True):
            yield from ((own, result, shape) for own, shape in _shapes(name, result))


def _shapes(name: str, result: Result) -> Iterator[tuple[str, Deformation]]:
    if isinstance(result, StaticResult):
        yield name, result
    if isinstance(result, EnvelopeResult):
        for index, (case, static) in enumerate(result.results.items(), 1):
            yield f"{name}-{index}-{file_name(case)}", static
    if isinstance(result, ModalResult | BucklingResult):
        yield from _numbered(f"{name}-mode", result.modes)
    if isinstance(result, IndeterminacyResult):
        yield from _numbered(f"{name}-mechanism", result.mechanisms[:_MAX_MECHANISMS])
    if isinstance(result, BucklingResult):
        yield from _numbered(f"{name}-reverse", result.reverse_modes)


def _numbered(name: str, shapes: Sequence[Deformation]) -> Iterator[tuple[str, Deformation]]:
    return ((f"{name}-{number}", shape) for number, shape in enumerate(shapes, 1))


def has_solid(shape: Deformation) -> bool:
    """Whether to sweep its sections: some have geometry, and the members are few enough."""
    frame = shape.system.frame
    has_geometry = any(has_stresses(own.section(0)) for own in frame.distinct_properties)
    return has_geometry and len(frame.names) <= MAX_SWEPT_MEMBERS


def _write_grid(shape: Deformation, solid: bool, path: Path) -> None:
    grid = shape.to_meshio(solid)
    if solid:  # seven digits are plenty to look at, and halve the file
        grid.point_data = {name: own.astype("float32") for name, own in grid.point_data.items()}
    grid.write(path)


def _write_json(results: Results, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_json_of(results, file)
