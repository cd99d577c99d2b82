"""The curves of a DXF drawing, as dense polylines."""

import logging
import re
from collections.abc import Iterable, Iterator
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import BeamError, InputError, needed
from ..limits import LIMITS
from ..numerics import Array
from ..sections.drawing import FACETS_PER_QUARTER
from .files import read_bytes, trimmed_lines

_MAX_NESTING = 16
_UNREADABLE = ("REGION", "3DSOLID", "BODY", "MLINE")


def read_curves(path: Path) -> list[tuple[str, Array]]:
    """(layer, points) of each curve on a visible layer. Text, dimensions and hatching are left."""
    ezdxf, data = needed("ezdxf", "reading DXF"), read_bytes(path)
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        binary = data.startswith(b"AutoCAD Binary DXF")
        drawing = ezdxf.readfile(path) if binary else ezdxf.read(StringIO(_plain(data)))
        hidden = {own.dxf.name.lower() for own in drawing.layers if own.is_off() or own.is_frozen()}
        LIMITS.check("curves", _expanded(drawing.modelspace(), {}, 0), "the drawing")
        curves = list(_curves(drawing.modelspace(), "0", hidden | {"defpoints"}))
    except BeamError:
        raise
    except Exception as error:  # a damaged file fails in many ways inside ezdxf
        raise InputError(f"not a readable DXF file ({str(error).strip()[:120]})") from None
    if not curves:
        raise InputError("the drawing has no lines, arcs, circles, polylines or splines")
    points = np.concatenate([own for _, own in curves])
    if not np.isfinite(points).all():
        raise InputError("the drawing holds a coordinate that is NaN or infinite")
    if np.ptp(points[:, 2]) > 1e-6 * np.ptp(points, axis=0).max():
        raise InputError("the drawing is not flat; draw the section in the XY plane")
    return [(ezdxf.decode_dxf_unicode(layer), own[:, :2]) for layer, own in curves]


def _plain(data: bytes) -> str:
    """Pairs of lines, a code and a value, with the keywords in capitals as ezdxf needs them."""
    declared = re.search(rb"\$DWGCODEPAGE\s+3\s+ANSI_(\d{3,4})", data, re.IGNORECASE)
    lines = trimmed_lines(data, int(declared[1]) if declared else None)
    for n in range(1, len(lines), 2):
        if lines[n - 1] in ("0", "9") or lines[n - 2] in ("SECTION", "TABLE"):
            lines[n] = lines[n].upper()
    return "\n".join([*lines, ""])


def _expanded(entities: Iterable[Any], sizes: dict[str, int], depth: int) -> int:
    """How many there are with every block written out, which a few lines can make past counting."""
    if depth > _MAX_NESTING:
        raise InputError("its blocks are nested too deeply")
    count = 0
    for entity in entities:
        if entity.dxftype() != "INSERT":
            count += 1
            continue
        if (name := entity.dxf.name) not in sizes:
            sizes[name] = 1 + _expanded(entity.block() or (), sizes, depth + 1)
        count += entity.mcount * sizes[name]
    return count


def _curves(
    entities: Iterable[Any], outer_layer: str, hidden: set[str]
) -> Iterator[tuple[str, Array]]:
    for entity in entities:
        kind = entity.dxftype()
        if not entity.dxf.is_supported("layer"):
            continue
        layer = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if layer.lower() in hidden or entity.dxf.invisible:
            continue
        if kind in _UNREADABLE:
            raise InputError(f"layer {layer!r} holds a {kind}; explode it into lines and arcs")
        if kind == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                # Points take any nesting of turns and stretches, which entities do not.
                placing = np.array(list(copy.matrix44().rows()))[:, :3]
                for own, points in _curves(copy.block(), layer, hidden):
                    yield own, points @ placing[:3] + placing[3]
        elif kind in ("LWPOLYLINE", "POLYLINE"):
            path = None
            for part in map(_points, entity.virtual_entities()):
                if part is not None:
                    path = [part] if path is None else _continued(path, part)
            if path is not None:
                yield layer, np.concatenate(path)
        elif (curve := _points(entity)) is not None:
            yield layer, curve


def _continued(path: list[Array], part: Array) -> list[Array]:
    """An arc always runs anticlockwise, so it may have to be reversed to join its polyline."""
    gaps = np.linalg.norm(path[-1][[-1, 0], None] - part[[0, -1]], axis=-1)
    if len(path) == 1 and gaps[1].min() < gaps[0].min():
        path, gaps = [path[0][::-1]], gaps[::-1]
    path.append((part if gaps[0, 0] <= gaps[0, 1] else part[::-1])[1:])
    return path


def _points(entity: Any) -> Array | None:
    dxf = entity.dxf
    match entity.dxftype():
        case "LINE":
            return np.array([dxf.start.xyz, dxf.end.xyz])
        case "CIRCLE" | "ARC":
            axes, arc = entity.ocs(), entity.dxftype() == "ARC"
            ends = np.radians([dxf.start_angle, dxf.end_angle] if arc else [0, 360])
            return _conic(
                axes.to_wcs(dxf.center), axes.ux * dxf.radius, axes.uy * dxf.radius, *ends
            )
        case "ELLIPSE":
            return _conic(
                dxf.center, dxf.major_axis, entity.minor_axis, dxf.start_param, dxf.end_param
            )
        case "SPLINE":
            return _spline(entity.construction_tool())
    return None


def _conic(centre: Any, first: Any, second: Any, start: float, end: float) -> Array:
    sweep = (end - start) % (2 * np.pi)
    sweep = 2 * np.pi if sweep < 1e-12 < abs(end - start) else sweep
    facets = FACETS_PER_QUARTER * int(np.ceil(sweep / (np.pi / 2) - 1e-6) or 1)
    angles = start + np.linspace(0, sweep, facets + 1)
    return centre.xyz + np.outer(np.cos(angles), first.xyz) + np.outer(np.sin(angles), second.xyz)


def _spline(spline: Any) -> Array:
    from scipy.interpolate import BSpline

    knots, degree = np.array(spline.knots()), spline.degree
    controls = np.array([(*point.xyz, 1.0) for point in spline.control_points])
    weighted = controls * np.array(spline.weights() or [1.0])[:, None]
    breaks = np.unique(knots[degree : len(knots) - degree])
    facets = 1 if degree == 1 else max(64, 8 * FACETS_PER_QUARTER // len(breaks))
    steps = np.arange(facets * (len(breaks) - 1) + 1) / facets
    points = BSpline(knots, weighted, degree)(np.interp(steps, np.arange(len(breaks)), breaks))
    return points[:, :3] / points[:, 3:]
