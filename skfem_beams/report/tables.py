"""The tables of sections and of results, in readable units."""

from collections.abc import Container, Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any

import numpy as np

from .._typing import Array
from ..analysis import (
    BucklingResult,
    CampbellResult,
    Check,
    ContributionsResult,
    DerivativesResult,
    EnvelopeResult,
    FlexibilityResult,
    ForceMethodResult,
    HarmonicResult,
    IndeterminacyResult,
    InfluenceResult,
    ModalResult,
    NonlinearResult,
    SignatureResult,
    SpanwiseResult,
    SpectrumResult,
    StaticResult,
    TransientResult,
)
from ..analysis.results.base import Result
from ..analysis.results.quantities import FORCES, KINDS, kind_of
from ..analysis.results.strain_energy import ACTIONS
from ..fields import REACTIONS, RIGID
from ..model import Model
from ..numerics import without_noise
from ..schema.readable import Readable
from ..sections import Section
from ..sections.anisotropic.model import Composite
from ..words import listed
from .static_tables import (
    MAX_LISTED,
    balance,
    denoised,
    envelope_tables,
    static_tables,
    worst_stresses,
)
from .summary import MAX_ROWS, Cell, Summary, cleaned, in_units

_SECTION_ROWS = (
    ("A", "mass_per_length", "perimeter"),
    ("Iy", "Iz", "Iyz"),
    ("I1", "I2", "principal_angle"),
    ("J", "Cw", "radius_polar"),
    ("Ay", "Az", "Kw"),
    ("centroid", "shear_centre", "EA"),
    ("beta_y", "beta_z", "beta_w"),
    ("Wy_top", "Wy_bottom", "Wpl_y"),
    ("Wz_left", "Wz_right", "Wpl_z"),
)


def section_tables(section: Section, readable: Readable) -> Iterator[Summary]:
    """Its constants, and the 6×6 of a composite one."""
    constants, rows = dict(section.constants), []
    for product in constants.keys() & {"Iyz", "EIyz"}:
        constants[product] *= abs(constants[product]) > 1e-7 * constants[product[:-1]]
    for names in _SECTION_ROWS:
        # Without one modulus for the whole section, only the rigidities exist.
        found = [_key_of(name, constants) for name in names]
        shown = [key for key in found if key and (key != "EA" or "A" in constants)]
        rows.append(
            [
                cell
                for key in shown
                for cell in (readable.heading(key), constants[key] * readable.factor(key))
            ]
        )
    yield Summary((), [row for row in rows if row])
    if isinstance(section.source, Composite):
        matrix = without_noise(constants["timoshenko_stiffness"], 1e-9)
        yield _matrix("6x6 stiffness", FORCES[:6], matrix, readable)


def load_sums(model: Model, sums: Mapping[str, Any]) -> Summary:
    """Of each case and combination, from its six numbers."""
    values = np.reshape([np.array(own) for own in sums.values()], (-1, RIGID))
    sizes = np.abs(values) / model.frame.fields.dof_scales(model.frame.size or 1)[:RIGID]
    values[sizes < 1e-6 * sizes.max(axis=1, keepdims=True)] = 0
    rows = [[name, *row] for name, row in zip(sums, values, strict=True)]
    columns, remark = ["case", *REACTIONS[:RIGID]], "Moments are about the origin."
    return in_units("Sums of the loads", Readable(model.units), columns, rows, remark)


def check_tables(found: Check) -> Iterator[Summary]:
    """The size of a model, and the sums of its loads."""
    frame, readable = found.model.frame, Readable(found.model.units)
    mass = readable.heading("mass"), found.mass * readable.factor("mass")
    yield Summary((), [["members", len(frame.names)], ["nodes", len(frame.points)], mass])
    if found.loads:
        yield load_sums(found.model, found.loads)


def long_tables(result: Result) -> Iterator[Summary]:
    """Those that only a CSV file has room for."""
    readable = Readable(result.model.units)
    if isinstance(result, StaticResult) and 0 < len(result.members) <= MAX_LISTED:
        first, *_ = result.members.values()
        rows = [
            [name, *row] for name, own in result.members.items() for row in np.array(own).T.tolist()
        ]
        yield in_units("Stations", readable, ["member", ("x", "length"), *list(first)[1:]], rows)
    if isinstance(result, HarmonicResult):
        rows = np.column_stack([result.frequencies, *result.amplitudes.values()]).tolist()
        yield in_units("Amplitudes", readable, ["frequency", *result.amplitudes], rows)
    if isinstance(result, TransientResult):
        rows = np.column_stack([result.times, *result.histories.values()]).tolist()
        yield in_units("Histories", readable, ["time", *result.histories], rows)


@singledispatch
def summaries(result: Result) -> Iterator[Summary]:
    """The tables of a result. By default, each of its keys that is text, a number or a few."""
    values = {key: getattr(result, key) for key in result.keys}
    shown = [
        [key, value]
        for key, value in values.items()
        if not isinstance(value, Mapping) and np.size(value) <= MAX_ROWS
    ]
    yield Summary((), shown, "--json gives the rest" * (len(shown) < len(values)), "Results")


@summaries.register
def _of_static(result: StaticResult) -> Iterator[Summary]:
    if result.with_stresses:
        yield worst_stresses(result)
    yield from static_tables(result, [result])
    yield from _slack(result)
    if not isinstance(result, NonlinearResult):
        yield balance([result])


summaries.register(EnvelopeResult, envelope_tables)


@summaries.register
def _of_modal(result: ModalResult) -> Iterator[Summary]:
    masses = np.round(100 * result.effective_masses / (result.total_mass or 1), 1)
    kinds = result.kinds
    rows = [
        [str(n + 1), f, 1 / f if f else "", kinds[n], *masses[n]]
        for n, f in enumerate(result.frequencies)
    ]
    columns: list[Any] = ["mode", "frequency", ("period", "time"), "kind"]
    total = Readable(result.model.units).text(result.total_mass, "mass")
    remark = f"The effective masses are shares of {total}."
    yield _table(result, "Modes", columns + [f"mass {axis} [%]" for axis in "XYZ"], rows, remark)


@summaries.register
def _of_nonlinear(result: NonlinearResult) -> Iterator[Summary]:
    rows: list[list[Cell]] = [
        [point.kind, point.factor, str(point.step)] for point in result.critical_points
    ]
    rows.append(["last step", result.factor, str(len(result.steps) - 1)])
    yield Summary(("point", "load factor", "step"), rows, title="Path")
    yield from _of_static(result)
    if len(result.frequencies):
        rows = [[str(n), f] for n, f in enumerate(result.frequencies, 1)]
        yield _table(result, "Modes", ["mode", "frequency"], rows)


@summaries.register
def _of_campbell(result: CampbellResult) -> Iterator[Summary]:
    rows = np.column_stack([result.rpm, result.frequencies]).tolist()
    modes = [(f"{n}. {kind}", "frequency") for n, kind in enumerate(result.kinds, 1)]
    yield _table(result, "Frequencies", ["rpm", *modes], rows)


@summaries.register
def _of_spanwise(result: SpanwiseResult) -> Iterator[Summary]:
    x = ("x", "length")
    names = [name for name in result.keys[2:7] if np.isfinite(getattr(result, name)).all()]
    rows: list[Any] = np.column_stack(
        [result.x, *(getattr(result, name) for name in names)]
    ).tolist()
    yield _table(result, "Properties", [x, *names], rows)
    if result.ply:
        strains = cleaned(1e6 * np.array([result.max_strain, result.min_strain]))
        rows = list(zip(result.x, *strains, cleaned(result.tsai_wu), result.ply, strict=True))
        columns = [x, "max strain [µm/m]", "min strain [µm/m]", "Tsai–Wu", "ply"]
        yield _table(result, "Plies", columns, rows, "Strains are along the fibres.")


@summaries.register
def _of_buckling(result: BucklingResult) -> Iterator[Summary]:
    rows: list[list[Cell]] = []
    for loads, factors, kinds in (
        ("as given", result.factors, result.kinds),
        ("reversed", result.reverse_factors, result.reverse_kinds),
    ):
        found: list[list[Cell]] = [[loads, str(n + 1), f, kinds[n]] for n, f in enumerate(factors)]
        rows += found or [[loads, "none", "", ""]]
    remark = '"Reversed" has the opposite sign on every load. It matters only if they can reverse.'
    yield Summary(("loads", "mode", "factor", "kind"), rows, remark, "Factors")
    critical = sorted(result.critical.items(), key=lambda item: (-item[1].N, -item[1].My))
    columns = ["member", ("Ncr", "force"), ("Mcr about y", "moment"), ("Mcr about z", "moment")]
    values = denoised(
        result.model, ("N", "My", "Mz"), np.reshape([np.array(own) for _, own in critical], (-1, 3))
    )
    rows = [[name, *own] for (name, _), own in zip(critical, values, strict=True)]
    remark = (
        "A member's largest forces times the first factor; not those at which it buckles alone."
    )
    yield _table(result, "Critical forces", columns, rows, remark).shortened()
    yield from _slack(result)


@summaries.register
def _of_spectrum(result: SpectrumResult) -> Iterator[Summary]:
    by_mode = zip(
        result.periods, result.accelerations, cleaned(result.effective_masses), strict=True
    )
    columns = ["mode", ("period", "time"), "acceleration", ("effective mass", "mass")]
    yield _table(result, "Modes", columns, [[str(n), *own] for n, own in enumerate(by_mode, 1)])
    yield from static_tables(result, [result])
    yield from _slack(result)


def _slack(result: Result) -> Iterator[Summary]:
    if result.slack:
        yield Summary((), [[listed(result.slack, MAX_ROWS)]], title="Slack or lifted")


@summaries.register
def _of_signature(result: SignatureResult) -> Iterator[Summary]:
    names = [name for name in result.keys if len(getattr(result, name))]
    kinds = {"half_wavelengths": "length", "frequencies": "frequency"}
    rows = np.transpose([getattr(result, name) for name in names]).tolist()
    yield _table(result, "Signature", [(name, kinds.get(name, "")) for name in names], rows)


@summaries.register
def _of_contributions(result: ContributionsResult) -> Iterator[Summary]:
    by_member = [[*actions.values(), sum(actions.values())] for actions in result.members.values()]
    actions = list(next(iter(result.members.values()), ACTIONS))
    parts = np.array(by_member).reshape(-1, len(actions) + 1)
    rows: list[list[Any]] = [
        [name, *row] for name, row in zip(result.members, cleaned(parts), strict=True)
    ]
    columns = ["member", *((action, result.label) for action in (*actions, "all"))]
    rows.sort(key=lambda row: -abs(row[-1]))
    yield _table(result, "Contributions", columns, rows).shortened()
    others = [[key, value] for key in result.keys[2:] if (value := getattr(result, key))]
    columns = ["part", result.label]
    yield _table(result, "Total", columns, [*others, ["total", result.total]])


@summaries.register
def _of_derivatives(result: DerivativesResult) -> Iterator[Summary]:
    rows = sorted(
        zip(result.members, result.stiffness, result.mass, strict=True),
        key=lambda row: -abs(row[1]),
    )
    remark = _unscaled(Readable(result.model.units))
    yield Summary(("member", "by stiffness", "by mass"), rows, remark, "Derivatives").shortened()


@summaries.register
def _of_influence(result: InfluenceResult) -> Iterator[Summary]:
    found = result.envelope
    rows = [
        [key, value, found[f"{key}_at"], "backwards" * found[f"{key}_backwards"]]
        for key, value in zip(
            ("min", "max"), cleaned(np.array([found.min, found.max])), strict=True
        )
    ]
    yield _table(result, "Extremes", ["", result.label, ("front at", "length"), ""], rows)


@summaries.register
def _of_flexibility(result: FlexibilityResult) -> Iterator[Summary]:
    matrix = without_noise(result.matrix, 1e-10)
    yield _matrix("Flexibility", result.labels, matrix, Readable(result.model.units))


@summaries.register
def _of_indeterminacy(result: IndeterminacyResult) -> Iterator[Summary]:
    rows: list[list[Cell]] = [
        ["states of self-stress", result.degree],
        ["mechanisms", result.mobility],
    ]
    remark = "critical: it moves although it has enough members by count" * result.critical
    yield Summary((), rows, remark, "Indeterminacy")


@summaries.register
def _of_force_method(result: ForceMethodResult) -> Iterator[Summary]:
    rows = list(zip(result.labels, result.redundants, result.gaps, strict=True))
    remark = _unscaled(Readable(result.model.units))
    yield Summary(("redundant", "value", "gap"), rows, remark, "Redundants")


@summaries.register
def _of_harmonic(result: HarmonicResult) -> Iterator[Summary]:
    yield _peaks(result, result.amplitudes, result.frequencies, "frequency")


@summaries.register
def _of_transient(result: TransientResult) -> Iterator[Summary]:
    yield _peaks(result, result.histories, result.times, "time")


def largest_records(records: Mapping[str, Array]) -> list[tuple[str, int]]:
    """Of each kind of quantity, the label of the record with the largest value, and its step."""
    best: dict[str, tuple[float, str, int]] = {}
    for label, values in records.items():
        peak, name = int(np.abs(values).argmax()), label.rpartition(".")[2]
        if abs(values[peak]) > best.get(name, [0])[0]:
            best[name] = abs(values[peak]), label, peak
    # Motions and forces have different units, so each is judged beside the largest of its own.
    largest = dict.fromkeys(KINDS, 0.0)
    for name, (size, _, _) in best.items():
        largest[kind_of(name)] = max(largest[kind_of(name)], size)
    return [own[1:] for name, own in best.items() if own[0] > 1e-9 * largest[kind_of(name)]]


def _peaks(result: Result, records: Mapping[str, Array], along: Array, kind: str) -> Summary:
    readable = Readable(result.model.units)
    rows = [
        [readable.heading(label), records[label][step] * readable.factor(label), along[step]]
        for label, step in largest_records(records)
    ]
    columns = ["record", "largest", (f"at {kind}", kind)]
    return _table(result, "Peaks", columns, rows or [["all zero"]])


def _table(
    result: Result, title: str, columns: Sequence[Any], rows: Sequence[Any], remark: str = ""
) -> Summary:
    return in_units(title, Readable(result.model.units), columns, rows, remark)


def _key_of(name: str, constants: Container[str]) -> str | None:
    """The name of a section's constant, or else that of its rigidity, such as EIy for Iy."""
    return next((key for key in (name, f"E{name}", f"G{name}") if key in constants), None)


def _matrix(title: str, names: Sequence[str], matrix: Array, readable: Readable) -> Summary:
    rows = [[name, *row] for name, row in zip(names, matrix, strict=True)]
    return Summary(("", *names), rows, _unscaled(readable), title)


def _unscaled(readable: Readable) -> str:
    """A remark for a table whose entries have mixed dimensions."""
    return f"In {', '.join(readable.declared)} and radians." * bool(readable.declared)
