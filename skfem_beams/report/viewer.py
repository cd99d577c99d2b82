"""The 3D view of a run's shapes, for the report and for notebooks. It is drawn by plotly.js."""

import gzip
import json
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array, FilePath
from ..analysis import Mode, Results
from ..analysis.results.base import Result
from ..analysis.results.deformation import Deformation
from ..errors import InputError, cause_of, needed
from ..io.files import refuse_inputs, write_atomically
from ..io.results import has_solid, shapes_of
from ..io.swept import scale_of, sweeps_of
from ..progress import counted
from ..schema.readable import Readable
from ..view.surfaces import Surface, surfaces
from .markup import STYLE, document, text

_MAX_VIEWS = 40
_VERTICES = 250_000  # of all views together, beyond which members are drawn more coarsely
_STEPS = 2047  # in which a displacement is kept; more would not show
_TYPES = {
    "float32": "Float32Array",
    "uint32": "Uint32Array",
    "int16": "Int16Array",
    "uint8": "Uint8Array",
}
_CONTROLS = """
<p><label>Show <select data-part="shape" style="max-width: 32em"></select></label>
<label>coloured by <select data-part="colour">
<option value="stress">stress</option><option value="displacement">displacement</option>
</select></label>
<label>scale <input data-part="scale" type="range" min="0" max="2" step="0.05" value="1"></label>
<label><input data-part="animate" type="checkbox"> animate</label></p>
<div data-part="plot" style="height: 500px"></div>
<p><small>Drag to turn, and scroll to zoom. Red dots are supports.
<span data-part="remark"></span></small></p>
"""
_WITHOUT_SCRIPTS = "<noscript>The 3D view needs scripts. Its shapes are also pictures.</noscript>"


class Viewer(NamedTuple):
    """A piece of a page. It is empty if there is nothing to show."""

    html: str = ""
    scripts: tuple[str, ...] = ()
    """The text of each script that it runs."""
    fault: str = ""
    """Why it could not be made."""


@dataclass(frozen=True, repr=False)
class View:
    """A 3D view that shows itself in a notebook. It needs no network."""

    page: str
    """The HTML."""
    inputs: tuple[Path, ...] = ()
    """The model's files."""

    def save(self, path: FilePath) -> Path:
        """Write the page to `path`, which is returned."""
        refuse_inputs(Path(path), self.inputs)
        return write_atomically(Path(path), lambda draft: draft.write_bytes(self.page.encode()))

    def _repr_html_(self) -> str:
        source = self.page.replace("&", "&amp;").replace('"', "&quot;")
        style = "width: 100%; height: 640px; border: 0; background: white"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{source}"></iframe>'


def view_of_one(result: Result) -> View:
    """Whatever analyses its model lists."""
    return view_of(Results(result.model.replaced(analyses=[]), (result,)))


def view_of(results: Results) -> View:
    """On a page of its own."""
    if not (viewer := viewer_of(results)).html:
        raise InputError(viewer.fault or "there is no deformed shape to show")
    style = STYLE + "body { font: 14px system-ui, sans-serif }"
    return View(document("3D view", style, viewer.html, viewer.scripts), tuple(results.model.files))


def viewer_of(results: Results) -> Viewer:
    """Of the first shapes of a run."""
    if not (shapes := [(name, shape) for name, _, shape in shapes_of(results)]):
        return Viewer()
    try:
        library, packed = _library()
        index, arrays = _packed(shapes[:_MAX_VIEWS])
    except Exception as error:  # no picture is worth the numbers of a finished run
        return Viewer(fault=f"missing 3D view: {cause_of(error)}")
    script = (files(__package__) / "viewer.js").read_text("utf-8")
    parts = {
        "library": packed,
        "index": _gzipped(json.dumps(index).encode()),
        "arrays": _gzipped(arrays),
    }
    data = "".join(
        f'<script type="text/plain" data-part="{name}">{own}</script>'
        for name, own in parts.items()
    )
    more = text(f"It has the first {_MAX_VIEWS} of {len(shapes)} shapes.") * (
        len(shapes) > _MAX_VIEWS
    )
    html = f'{_WITHOUT_SCRIPTS}<div class="viewer" hidden>{_CONTROLS}{more}{data}</div>'
    return Viewer(f"{html}<script>{script}</script>", (script, library))


@cache
def _library() -> tuple[str, str]:
    """Its text, and the same packed."""
    source: str = needed("plotly.offline", "the 3D view").get_plotlyjs()
    return source, _gzipped(source.encode())


def _gzipped(data: bytes) -> str:
    return b64encode(gzip.compress(data, 6, mtime=0)).decode()


class _Arrays:
    """One buffer, in which equal arrays are kept once."""

    def __init__(self) -> None:
        self.buffer = bytearray()
        self._starts: dict[bytes, int] = {}

    def add(self, values: Array, dtype: str) -> tuple[str, int, int]:
        """The type, the start and the length of `values`, which are kept column by column."""
        data = values.T.astype(np.dtype(dtype).newbyteorder("<")).tobytes()
        if data not in self._starts:
            self._starts[data] = len(self.buffer)
            self.buffer += data + bytes(-len(data) % 4)
        return _TYPES[dtype], self._starts[data], values.size


def _packed(shapes: list[tuple[str, Deformation]]) -> tuple[dict[str, Any], bytes]:
    """What the script reads: an index, and the buffer that it points into."""
    system = shapes[0][1].system
    origin, arrays, views, corners = system.frame.points.mean(axis=0), _Arrays(), [], []
    for name, shape in counted("3D view", shapes, len(shapes)):
        sweeps = sweeps_of(shape, has_solid(shape))
        found, scale = surfaces(sweeps, _VERTICES // len(shapes)), scale_of(shape, sweeps)
        found = [own._replace(points=own.points - origin) for own in found]
        views.append(_view(name, shape, found, arrays) | {"scale": scale})
        for own in found:
            reach = (1 if shape.to_scale else 2) * scale * np.abs(own.displacement)
            corners += [
                np.nanmin(own.points - reach, axis=0),
                np.nanmax(own.points + reach, axis=0),
            ]
    margin = 0.01 * system.frame.size
    supports = system.frame.points[list(system.supports.supported.values())] - origin
    low, high = np.min(corners, axis=0) - margin, np.max(corners, axis=0) + margin
    index = {
        "views": views,
        "supports": supports.T.tolist(),
        "low": low.tolist(),
        "high": high.tolist(),
    }
    return index, bytes(arrays.buffer)


def _view(name: str, shape: Deformation, found: list[Surface], arrays: _Arrays) -> dict[str, Any]:
    model = getattr(shape, "model", None)
    readable, is_mode = Readable(model.units if model else {}), isinstance(shape, Mode)
    title = (
        f"{shape.title}, {shape.kind}" if isinstance(shape, Mode) else getattr(shape, "case", None)
    )
    view: dict[str, Any] = {
        "title": f"{name}: {title}" if title else name,
        "swings": is_mode,
        "pieces": [],
    }
    fields: dict[str, list[Any]] = {
        "displacement": [np.linalg.norm(own.displacement, axis=1) for own in found],
        "stress": [own.stress for own in found],
    }
    for own in found:
        step = float(np.abs(own.displacement).max()) / _STEPS or 1.0
        piece = {"points": arrays.add(own.points, "float32"), "step": step}
        piece["motion"] = arrays.add(np.round(own.displacement / step), "int16")
        if own.triangles is not None:
            piece["triangles"] = arrays.add(own.triangles, "uint32")
        view["pieces"].append(piece)
    for field, values in fields.items():
        if not (known := [own for own in values if own is not None]):
            continue
        largest = float(max(own.max() for own in known)) or 1.0
        label = readable.heading(field.replace("stress", "von Mises stress"), field)
        view[field] = {"largest": largest * readable.factor(field), "label": label}
        if is_mode:
            view[field] = {"largest": 1, "label": f"{field}, relative"}
        for piece, own in zip(view["pieces"], values, strict=True):
            if own is not None:
                piece[field] = arrays.add(np.round(255 * own / largest), "uint8")
    return view
