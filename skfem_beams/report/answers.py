"""What governs in each analysis: the few numbers that a reader came for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ..analysis import (
    BucklingResult,
    CampbellResult,
    ContributionsResult,
    DerivativesResult,
    EnvelopeResult,
    HarmonicResult,
    IndeterminacyResult,
    InfluenceResult,
    ModalResult,
    NonlinearResult,
    Results,
    SignatureResult,
    SpanwiseResult,
    SpectrumResult,
    StaticResult,
    TransientResult,
)
from ..analysis.results.base import Record, Result
from ..model import Model
from ..numerics import local_minima
from ..schema.readable import Readable, kind_named, rounded
from ..sections import Section
from .static_tables import least_force, stacked
from .summary import Summary
from .tables import largest_records

_TITLES = {
    "static": "Statics",
    "modal": "Free vibration",
    "nonlinear": "Large displacements",
    "campbell": "Campbell diagram",
    "spanwise": "Along the span",
    "spectrum": "Response spectrum",
    "harmonic": "Harmonic response",
    "transient": "Response in time",
    "influence": "Influence line",
    "signature": "Signature curve",
}
_UTILISATION = "utilisation to first yield"
_TRANSLATIONS = "ux", "uy", "uz"


class Answer(NamedTuple):
    """One line of the summary."""

    what: str
    value: str
    where: str = ""


def title_of(result: Result, keys: Mapping[str, Any]) -> str:
    """Such as "Statics, second order, case ULS". `keys` are those of its analysis."""
    parts = [_TITLES.get(result.type, result.type.replace("_", " ").capitalize())]
    if isinstance(result, EnvelopeResult):
        parts = [f"Envelope of {_some(list(result.results))}"]
    elif result.case is not None:
        parts.append(f"case {_case(result.case)}")
    elif isinstance(result, StaticResult | BucklingResult) and len(result.model.cases.loads) > 1:
        parts.append("all cases without factors")
    if keys and result.type in ("static", "envelope"):
        parts.append("second order" if keys.get("second_order") else "first order")
    if keys and result.type == "influence" and not keys.keys() & {"force", "moment"}:
        parts.append(
            f"for a force of {' '.join(['1', *Readable(result.model.units).declared[1:2]])}"
        )
    if isinstance(direction := keys.get("direction"), str):
        parts.append(f"along {direction.upper()}")
    if getattr(result, "governs", None):
        parts.append("which governs")
    return ", ".join(parts)


def accuracy_of(result: Result | Section) -> str:
    """A remark on its size and its accuracy; empty if it has neither."""
    estimate = result.error_estimate
    if isinstance(result, Section):
        return f"estimated error {estimate:.0e}" * bool(estimate)
    error = "as divided" if estimate is None else f"estimated error {max(estimate, 1e-9):.0e}"
    return f"{result.unknowns} unknowns, {error}" * bool(result.unknowns)


def overview(results: Results) -> Iterator[tuple[str, str, Summary]]:
    """The name and the title of each analysis, and its answers."""
    for result, (name, keys) in zip(results.analyses, results.named.items(), strict=True):
        yield name, title_of(result, keys), Summary((), list(answers(result)))


@singledispatch
def answers(result: Result) -> Iterator[Answer]:
    """Those of one result; none if its tables are the answer."""
    yield from ()


@answers.register
def _of_static(result: StaticResult) -> Iterator[Answer]:
    if result.with_stresses and (peaks := result.worst_stresses):
        for key, what in (("utilisation", _UTILISATION), ("tsai_wu", "Tsai–Wu index")):
            if having := {name: own[key] for name, own in peaks.items() if key in own}:
                name = max(having, key=having.__getitem__)
                where = _at(result.model, name, peaks[name].x) + _unchecked(result, len(having))
                yield Answer(what, _used(having[name]), where)
        # A laminate's worst point is not that of its largest stress.
        if having := {name: own.von_mises for name, own in peaks.items() if "tsai_wu" not in own}:
            name = max(having, key=having.__getitem__)
            where = _at(result.model, name, peaks[name].x) + _unchecked(result, len(having))
            yield Answer("largest von Mises stress", _text(result, having[name], "stress"), where)
    yield from _largest(result, [("", result)])


@answers.register
def _of_envelope(result: EnvelopeResult) -> Iterator[Answer]:
    if result.utilisation:
        name, worst = max(result.utilisation.items(), key=lambda item: item[1].value)
        where = f"{name}, in {worst.case}{_unchecked(result, len(result.utilisation))}"
        yield Answer(_UTILISATION, _used(worst.value), where)
    if any(load.pattern for load in result.model.tables.loads):
        bounds = [(", with the worst pattern", bound) for bound in (result.min, result.max)]
        yield from _largest(result, bounds, are_bounds=True)
    else:
        yield from _largest(result, [(f", in {name}", own) for name, own in result.results.items()])


@answers.register
def _of_nonlinear(result: NonlinearResult) -> Iterator[Answer]:
    for point in result.critical_points[:3]:
        yield Answer(f"{point.kind} point at the load factor", rounded(point.factor))
    yield Answer("load factor reached", rounded(result.factor))
    yield from _of_static(result)


@answers.register
def _of_spectrum(result: SpectrumResult) -> Iterator[Answer]:
    where = f"{result.mass_share:.0%} of the mass takes part"
    yield Answer("base shear", _text(result, result.base_shear, "force"), where)
    yield from _largest(result, [("", result)], are_bounds=True)


@answers.register
def _of_buckling(result: BucklingResult) -> Iterator[Answer]:
    if not len(result.factors):
        yield Answer("buckling factor", "none", "these loads do not buckle it")
        return
    factor, mode = result.factors[0], result.modes[0]
    value = rounded(factor) + " (below 1: it buckles)" * bool(factor < 1)
    energies = {name: sum(own.values()) for name, own in mode.energy.members.items()}
    if not energies:
        yield Answer("buckling factor", value, mode.kind)
        return
    most = max(energies.values())
    name, *alike = (name for name, own in energies.items() if own >= 0.999 * most)
    others = (
        f" and {len(alike)} more" if len(alike) > 1 else "".join(f" and {own}" for own in alike)
    )
    where = f", mostly in {name}{others}" * (len(energies) > 1)
    yield Answer("buckling factor", value, mode.kind + where)
    critical = result.critical[name]
    radius = result.model.frame.radii[result.model.frame.numbers[name]]
    sizes = np.array(critical) / [1, radius, radius]
    for key, what, size in zip(critical, ("Ncr", "Mcr about y", "Mcr about z"), sizes, strict=True):
        if size > 1e-2 * sizes.max():
            yield Answer(
                what,
                _text(result, critical[key], key),
                f"in {name}, when it buckles"
                if len(energies) == 1
                else f"in {name}, when the structure buckles",
            )


@answers.register
def _of_modal(result: ModalResult) -> Iterator[Answer]:
    for mode in np.flatnonzero(result.frequencies)[:1]:
        frequency = result.frequencies[mode]
        yield Answer("lowest frequency", _text(result, frequency, "frequency"), result.kinds[mode])
        yield Answer("its period", _text(result, 1 / frequency, "time"))


@answers.register
def _of_campbell(result: CampbellResult) -> Iterator[Answer]:
    for row in (0, -1):
        mode = result.frequencies[row].argmin()
        value = _text(result, result.frequencies[row, mode], "frequency")
        yield Answer(
            f"lowest frequency at {rounded(result.rpm[row])} rpm", value, result.kinds[mode]
        )


@answers.register
def _of_spanwise(result: SpanwiseResult) -> Iterator[Answer]:
    if result.ply:
        strains = np.maximum(result.max_strain, -result.min_strain)
        where = _at(result.model, result.member, result.x[strains.argmax()])
        yield Answer("largest fibre strain", f"{1e6 * strains.max():.0f} µm/m", where)
    if np.isfinite(result.tsai_wu).any():
        worst = np.nanargmax(result.tsai_wu)
        where = f"{_at(result.model, result.member, result.x[worst])}, in {result.ply[worst]}"
        yield Answer("Tsai–Wu index", _used(result.tsai_wu[worst]), where)


@answers.register
def _of_signature(result: SignatureResult) -> Iterator[Answer]:
    order = np.argsort(result.half_wavelengths)
    for point in local_minima(result.factors[order]):
        around = order[point - 1 : point + 2]
        length, factor = _vertex(result.half_wavelengths[around], result.factors[around])
        loads = [
            f"{name} = {_text(result, factor * value, name)}"
            for name, value in result.resultants.items()
        ]
        where = ", ".join([*loads, f"half-wavelength {_text(result, length, 'length')}"])
        yield Answer("minimum of the factor", rounded(factor), where)


@answers.register
def _of_influence(result: InfluenceResult) -> Iterator[Answer]:
    key = max(("min", "max"), key=lambda key: abs(result.envelope[key]))
    where = f"with the front at {_text(result, result.envelope[f'{key}_at'], 'length')}"
    yield Answer(
        f"largest {result.label}", _text(result, result.envelope[key], result.label), where
    )


@answers.register
def _of_contributions(result: ContributionsResult) -> Iterator[Answer]:
    yield Answer(result.label, _text(result, result.total, result.label))


@answers.register
def _of_derivatives(result: DerivativesResult) -> Iterator[Answer]:
    yield Answer("value, in the model's units", rounded(result.value, 6))


@answers.register
def _of_indeterminacy(result: IndeterminacyResult) -> Iterator[Answer]:
    yield Answer("degree of indeterminacy", str(result.degree), f"{result.mobility} mechanisms")


@answers.register
def _of_harmonic(result: HarmonicResult) -> Iterator[Answer]:
    return _of_records(result, result.amplitudes, result.frequencies, "frequency")


@answers.register
def _of_transient(result: TransientResult) -> Iterator[Answer]:
    return _of_records(result, result.histories, result.times, "time")


def _of_records(result: Result, records: Record, along: Array, kind: str) -> Iterator[Answer]:
    """The largest displacement, the largest moment, and so on."""
    peaks = sorted(largest_records(records), key=lambda own: abs(records[own[0]][own[1]]))
    by_kind = {kind_named(label): (label, step) for label, step in peaks}
    for _, (label, step) in sorted(by_kind.items()):
        where = f"at {_text(result, along[step], kind)}"
        yield Answer(f"largest {label}", _text(result, records[label][step], label), where)


def _vertex(x: Array, y: Array) -> tuple[float, float]:
    """The lowest point of a parabola through three, on logarithmic axes.

    The least of the three themselves may be a few per cent too high, which is the unsafe side.
    """
    if not np.isfinite(y).all():
        return x[1], y[1]
    parabola = np.polynomial.Polynomial.fit(np.log(x), np.log(y), 2)
    (lowest,) = parabola.deriv().roots()
    return float(np.exp(lowest)), float(np.exp(parabola(lowest)))


def _largest(
    result: Result, cases: Sequence[tuple[str, Any]], *, are_bounds: bool = False
) -> Iterator[Answer]:
    """The displacement, the bending moments and the axial force that are largest in any case.

    Each case follows the words that end its places. Where the components of a displacement do not
    act together, they `are_bounds`, and the largest of them is given.
    """
    model, frame, order = result.model, result.model.frame, np.inf if are_bounds else 2
    found: dict[str, list[tuple[float, str]]] = {"displacement": []}
    for remark, case in cases:
        columns, starts = stacked(case.members) if frame.names else ({}, np.zeros(0))
        for name in columns.keys() & {"N", "My", "Mz"}:
            found.setdefault(name, []).append(_peak(model, columns, starts, columns[name], remark))
        if "ux" in columns:
            sizes = np.linalg.norm([columns[name] for name in _TRANSLATIONS], order, axis=0)
            found["displacement"].append(_peak(model, columns, starts, sizes, remark))
        at_nodes = [[own[name] for name in _TRANSLATIONS] for own in case.displacements.values()]
        sizes = np.linalg.norm(at_nodes, order, axis=1)
        # A member that is as far displaced is named first.
        node = f"node {list(case.displacements)[sizes.argmax()]}{remark}"
        found["displacement"].append((sizes.max() * (1 - 1e-9), node))
    peaks = {name: max(own, key=lambda peak: abs(peak[0])) for name, own in found.items()}
    value, where = peaks["displacement"]
    what = "largest component of displacement" if are_bounds else "largest displacement"
    yield Answer(what, _text(result, value, "displacement"), where)
    as_forces = {
        name: abs(peaks[name][0]) / (1 if name == "N" else frame.radii.max())
        for name in ("My", "Mz", "N")
        if name in peaks
    }
    for name, size in as_forces.items():
        if size > max(1e-3 * max(as_forces.values()), least_force(result)):
            what = "largest axial force" if name == "N" else f"largest moment {name}"
            yield Answer(what, _text(result, peaks[name][0], name), peaks[name][1])


def _unchecked(result: Result, count: int) -> str:
    """A remark, if only `count` of the members have what a check needs."""
    total = len(result.model.frame.names)
    return f" (checked in only {count} of {total} members)" * (count < total)


def _peak(
    model: Model, columns: Mapping[str, Any], starts: Any, values: Any, remark: str
) -> tuple[float, str]:
    """Of peaks that symmetry makes equal, the first."""
    row = int(np.argmax(np.abs(values) >= (1 - 1e-7) * np.abs(values).max()))
    member = model.frame.names[np.searchsorted(starts, row, "right") - 1]
    return float(values[row]), _at(model, member, columns["x"][row]) + remark


def _at(model: Model, member: str, x: float) -> str:
    return f"{member} at {Readable(model.units).text(x, 'length')}"


def _text(result: Result, value: float, kind: str) -> str:
    return Readable(result.model.units).text(value, kind)


def _used(value: float) -> str:
    return f"{value:.3f}" + " (above 1)" * bool(value > 1)


def _case(case: object) -> str:
    if isinstance(case, Mapping):
        return " + ".join(f"{factor:g} × {name}" for name, factor in case.items())
    return " + ".join(map(str, case)) if isinstance(case, list | tuple) else str(case)


def _some(names: Sequence[str]) -> str:
    return " and ".join(names) if len(names) <= 3 else f"{len(names)} cases"
