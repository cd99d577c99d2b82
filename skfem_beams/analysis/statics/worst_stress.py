"""The search for the most stressed point of a member."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._typing import Array
from ...sections import Section, Stresses
from ...sections.anisotropic.model import Composite
from ...sections.anisotropic.ply_stresses import PlyStresses
from ...sections.base import Geometric
from ...sections.stations import Station
from ...sections.stresses import von_mises
from ...structure.frame import Frame
from ...theory import MemberProperties
from ..results.base import Record

if TYPE_CHECKING:
    from .static import StaticResult


class _Peak(NamedTuple):
    """The worst point of the section at `xi`, with the `entries` that describe it."""

    xi: float
    severity: float
    entries: dict[str, Any]


def has_stresses(section: Section) -> bool:
    """Whether it has geometry, or a layup from which that is drawn."""
    return isinstance(section.source, Geometric | Station)


def worst_stress(result: StaticResult, member: int) -> Record:
    """The worst point of the sections at a member's stations, and of one between them."""
    frame = result.system.frame
    xi, before = result.stations(member)
    if result.equilibrium.temperature.any():  # its stresses jump where its span ends
        mesh = result.system.coarse
        ends = mesh.node_xi[mesh.node_member == member][1:]
        xi, before = np.append(xi, ends), np.append(before, ends > 0)
    if frame.deformable[member]:
        more = result.solid(member).stations(8)
        xi, before = np.append(xi, more), np.append(before, more == 1)
    properties = frame.properties(member)
    has_geometry = [has_stresses(properties.section(at)) for at in xi]
    xi, before = xi[has_geometry], before[has_geometry]  # a blend of sections has no stresses

    def peaks_at(xi: Array, before: Array | bool) -> list[_Peak]:
        if frame.deformable[member]:
            found = map(result.solid(member).stresses, xi, np.broadcast_to(before, xi.shape))
        else:
            found = map(properties.stresses, xi, result.section_loads(member, xi, before))
        return [_peak(properties, *station) for station in zip(xi, found, strict=True)]

    if (kept := _worth_a_look(result, member, xi, before)) is not None:
        xi, before = xi[kept], before[kept]
    peaks = peaks_at(xi, before)
    if all(has_geometry) and not frame.deformable[member]:
        severities = np.array([peak.severity for peak in peaks])
        peaks += peaks_at(_summit(xi, severities), False)
    worst = max(peaks, key=lambda peak: peak.severity)
    if "utilisation" in worst.entries:  # in a weaker material it may be elsewhere
        worst.entries["utilisation"] = max(peak.entries.get("utilisation", 0) for peak in peaks)
    entries = worst.entries | {"x": float(worst.xi * frame.lines.length[member])}
    return Record(entries, entries.values())


def _worth_a_look(result: StaticResult, member: int, xi: Array, before: Array) -> slice | None:
    """In a prism of one isotropic material, the worst station and its neighbours; else None."""
    frame = result.system.frame
    if frame.tapered[member] or frame.deformable[member]:
        return None
    section = frame.properties(member).section(0)
    if (
        isinstance(section.source, Composite)
        or len(set(yield_stresses(section.shape("stresses")))) > 1
    ):
        return None
    loads = result.section_loads(member, xi, before)
    acts = loads.any(axis=0)
    stresses = section.samples[0].stress[..., acts] @ loads[:, acts].T
    first = max(int(von_mises(stresses.mT).max(axis=0).argmax()) - 1, 0)
    return slice(first, first + 3)


def _summit(xi: Array, values: Array) -> Array:
    """(0 or 1,) where the parabola through the largest value and its neighbours tops it."""
    first = max(int(values.argmax()) - 1, 0)
    near_xi, near_values = xi[first : first + 3], values[first : first + 3]
    if len(near_xi) < 3 or np.diff(near_xi).min() < 1e-6:
        return np.zeros(0)
    parabola = np.polynomial.Polynomial.fit(near_xi, near_values, 2)
    vertex = parabola.deriv().roots().clip(near_xi[0], near_xi[-1])
    return vertex[parabola(vertex) > (1 + 1e-6) * values.max()]


def _peak(properties: MemberProperties, xi: float, stresses: Stresses) -> _Peak:
    """By Tsai–Wu where plies have strengths, else by von Mises."""
    section = properties.section(xi)
    section = section.source.drawn if isinstance(section.source, Station) else section
    failure: dict[str, object] = {}
    if isinstance(stresses, PlyStresses) and stresses.has_strength:
        worst, critical = stresses.tsai_wu.argmax(), stresses.worst()
        severity = critical.value
        failure = {"tsai_wu": critical.value, "ply": critical.ply}
    else:
        worst = stresses.von_mises.argmax()
        severity = float(stresses.von_mises[worst])
    values = {
        name: float(getattr(stresses, name)[worst]) for name in ("von_mises", "normal", "shear")
    }
    if (strengths := _yield_stresses(section, stresses)) is not None:
        failure["utilisation"] = float(np.max(stresses.von_mises / strengths))

    # Of a beam's stresses, only shear is singular at a sharp corner.
    point = stresses.points[worst].copy()
    distances = np.linalg.norm(section.shape("stresses").sharp_corners - point, axis=1)
    near_corner = (distances < 1e-2 * section.law.radius).any()
    has_shear = properties.theory.deforms or values["shear"] > 1e-3 * values["von_mises"]
    singular = bool(near_corner and has_shear)
    return _Peak(xi, severity, {**values, **failure, "point": point, "at_sharp_corner": singular})


def members_with_strength(frame: Frame) -> list[int]:
    """Those whose sections have geometry, and a material with `fy`."""

    def has_strength(properties: MemberProperties) -> bool:
        source = properties.section(0).source
        return isinstance(source, Geometric) and bool(np.isfinite(yield_stresses(source)).any())

    return np.flatnonzero(frame.per_member(has_strength, bool)).tolist()


def yield_stresses(source: Geometric) -> Array:
    """(material,) `fy`, which is infinite where it was not given."""
    solids = (getattr(material, "material", material) for material in source.materials)
    return np.array([getattr(solid, "fy", None) or np.inf for solid in solids])


def _yield_stresses(section: Section, stresses: Stresses) -> Array | None:
    """At the points of `stresses`, or one for all; None if no material has any."""
    shape = section.shape("stresses")
    if not np.isfinite(strengths := yield_stresses(shape)).any():
        return None
    if len(set(strengths)) == 1:
        return strengths[:1]
    assert stresses.triangles is not None
    found = np.full(len(stresses.points), np.inf)
    labels = shape.labels_at(stresses.points[stresses.triangles].mean(axis=1))
    found[stresses.triangles] = strengths[labels, None]
    return found
