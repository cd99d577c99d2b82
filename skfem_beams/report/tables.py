"""Results as a few short tables, for a terminal or a report."""

from collections.abc import Container, Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from ..analysis import CampbellResult, SpanwiseResult
from ..analysis.checking import Check
from ..analysis.dynamics.harmonic import HarmonicResult
from ..analysis.dynamics.spectrum import SpectrumResult
from ..analysis.dynamics.transient import TransientResult
from ..analysis.eigenvalues.buckling import BucklingResult
from ..analysis.eigenvalues.modal import ModalResult
from ..analysis.eigenvalues.signature import SignatureResult
from ..analysis.energy.contributions import ContributionsResult
from ..analysis.energy.derivatives import DerivativesResult
from ..analysis.energy.force_method import FlexibilityResult, ForceMethodResult
from ..analysis.energy.indeterminacy import IndeterminacyResult
from ..analysis.large_rotations.nonlinear import NonlinearResult
from ..analysis.results.base import Result
from ..analysis.results.quantities import FORCES, KINDS, kind_of
from ..analysis.results.strain_energy import ACTIONS
from ..analysis.statics.envelope import EnvelopeResult
from ..analysis.statics.influence import InfluenceResult
from ..analysis.statics.static import StaticResult
from ..fields import RIGID
from ..numerics import without_noise
from ..sections import Section
from ..sections.anisotropic.model import Composite
from ..words import listed

_MAX_ROWS = 40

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


Cell: TypeAlias = str | float | Array
"""Text, a number or a short array."""
_Bounded: TypeAlias = dict[str, list[list[float]]]
"""For each node or member, its values as (bound, quantity)."""


class Summary(NamedTuple):
    """One table, with a `remark` to go below it. The header may be empty, and rows may be short."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    remark: str = ""


def cell_text(value: Cell) -> str:
    """Text as it is, and numbers to six digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return ", ".join(f"{number + 0.0:.6g}" for number in np.ravel(value))  # −0 + 0 is 0


def accuracy(section: Section) -> str:
    """A remark on its estimated error; empty if it has none."""
    return f"estimated error {section.error_estimate:.0e}" if section.error_estimate else ""


def heading(result: Result) -> tuple[str, str]:
    """The title of a result, and a remark on its size and its accuracy."""
    has_case = result.case is not None and not isinstance(result, EnvelopeResult)
    estimate = result.error_estimate
    error = "as divided" if estimate is None else f"estimated error {estimate:.0e}"
    governs = ", which governs" * bool(getattr(result, "governs", None))
    return (
        result.type + f", case {result.case}" * has_case + governs,
        f"{result.unknowns} unknowns, {error}",
    )


@singledispatch
def summaries(result: object) -> Iterator[Summary]:
    """The tables of a section, a check or a result. A class may register its own below."""
    raise TypeError(f"{result!r} has no tables")


@summaries.register
def _of_any_result(result: Result) -> Iterator[Summary]:
    """A row for each of its keys that holds text, a number or a short array."""
    values = {key: getattr(result, key) for key in result.keys}
    shown = [
        [key, value]
        for key, value in values.items()
        if not isinstance(value, Mapping) and np.size(value) <= _MAX_ROWS
    ]
    yield Summary((), shown, "--json gives the rest" * (len(shown) < len(values)))


@summaries.register
def _of_check(found: Check) -> Iterator[Summary]:
    frame = found.model.frame
    yield Summary(
        (), [["members", len(frame.names)], ["nodes", len(frame.points)], ["mass", found.mass]]
    )
    if found.loads:
        sums = np.array([list(resultant.values()) for resultant in found.loads.values()])
        sizes = np.abs(sums) / frame.fields.dof_scales(frame.size or 1)[:RIGID]
        sums[sizes < 1e-10 * sizes.max(axis=1, keepdims=True)] = 0
        rows = [[name, *row] for name, row in zip(found.loads, sums, strict=True)]
        yield Summary(
            ["case", *frame.fields.reactions[:RIGID]], rows, "moments are about the origin"
        )


@summaries.register
def _of_section(section: Section) -> Iterator[Summary]:
    constants, rows = section.constants, []
    for names in _SECTION_ROWS:
        # Without one modulus for the whole section, only the rigidities exist.
        found = [_key_of(name, constants) for name in names]
        shown = [key for key in found if key and (key != "EA" or "A" in constants)]
        rows.append([cell for key in shown for cell in (key, constants[key])])
    yield Summary((), [row for row in rows if row])
    if isinstance(section.source, Composite):
        yield _matrix(
            "6x6 stiffness", FORCES[:6], without_noise(constants["timoshenko_stiffness"], 1e-9)
        )


@summaries.register
def _of_static(result: StaticResult) -> Iterator[Summary]:
    yield from static_tables(result, [result])
    yield from _slack(result)
    checks: list[Cell] = ["strain energy", result.energy.total]
    for name, residual in result.residuals.items():
        checks += [f"{name} residual", f"{residual:.0e}"]
    yield Summary((), [checks])
    if result.with_stresses:
        yield _worst_stresses(result)


def _worst_stresses(result: StaticResult) -> Summary:
    """The peak of each member, the highest first."""
    rows = []
    for name, peak in sorted(result.worst_stresses.items(), key=lambda item: -item[1].von_mises):
        notes = [f"Tsai-Wu {peak.tsai_wu:.3g} in {peak.ply}"] if "ply" in peak else []
        notes += [f"utilisation {peak.utilisation:.3g}"] if "utilisation" in peak else []
        if peak.at_sharp_corner:
            notes.append("at a sharp corner, so it depends on the mesh")
        stresses = [peak.von_mises, peak.normal, peak.shear]
        rows.append([name, *stresses, peak.x, peak.point, "; ".join(notes)])
    return _first(("worst stress", "von Mises", "normal", "shear", "at x", "at (y, z)", ""), rows)


@summaries.register
def _of_envelope(result: EnvelopeResult) -> Iterator[Summary]:
    yield from static_tables(result, [result.min, result.max])
    used = sorted(result.utilisation.items(), key=lambda item: -item[1].value)
    if used:
        yield _first(("utilisation", "", "case"), [[name, *own.values()] for name, own in used])


@summaries.register
def _of_modal(result: ModalResult) -> Iterator[Summary]:
    masses = np.round(100 * result.effective_masses / (result.total_mass or 1), 1)
    kinds = result.kinds
    rows = [
        [str(n + 1), f, 1 / f if f else "", kinds[n], *masses[n]]
        for n, f in enumerate(result.frequencies)
    ]
    yield Summary(("mode", "frequency", "period", "kind", "mass % x", "y", "z"), rows)


@summaries.register
def _of_nonlinear(result: NonlinearResult) -> Iterator[Summary]:
    rows: list[list[Cell]] = [
        [point.kind, point.factor, str(point.step)] for point in result.critical_points
    ]
    rows.append(["last step", result.factor, str(len(result.steps) - 1)])
    yield Summary(("point", "load factor", "step"), rows)
    yield from _of_static(result)
    if len(result.frequencies):
        rows = [[str(n), f] for n, f in enumerate(result.frequencies, 1)]
        yield Summary(("mode", "frequency"), rows)


@summaries.register
def _of_campbell(result: CampbellResult) -> Iterator[Summary]:
    rows = [[rpm, *row] for rpm, row in zip(result.rpm, result.frequencies, strict=True)]
    yield Summary(("rpm", *result.kinds), rows)


@summaries.register
def _of_spanwise(result: SpanwiseResult) -> Iterator[Summary]:
    names = [name for name in result.rows["station"] if len(getattr(result, name))]
    yield Summary(names, list(zip(*(getattr(result, name) for name in names), strict=True)))


@summaries.register
def _of_buckling(result: BucklingResult) -> Iterator[Summary]:
    for title, factors, kinds in (
        ("loads as given", result.factors, result.kinds),
        ("loads reversed", result.reverse_factors, result.reverse_kinds),
    ):
        rows = [[str(n + 1), factor, kinds[n]] for n, factor in enumerate(factors)]
        yield Summary((title, "factor", "kind"), rows or [["none", "", ""]])
    critical = sorted(result.critical.items(), key=lambda item: (-item[1].N, -item[1].My))
    yield _first(
        ("at the first factor", "Ncr", "Mcr, y", "Mcr, z"),
        [[name, *own.values()] for name, own in critical],
    )
    yield from _slack(result)


@summaries.register
def _of_spectrum(result: SpectrumResult) -> Iterator[Summary]:
    yield Summary(
        (), [["base shear", result.base_shear, "mass taking part", f"{result.mass_share:.1%}"]]
    )
    by_mode = zip(
        result.periods, result.accelerations, _cleaned(result.effective_masses), strict=True
    )
    yield Summary(
        ("mode", "period", "acceleration", "effective mass"),
        [[str(n), *own] for n, own in enumerate(by_mode, 1)],
    )
    yield from static_tables(result, [result])
    yield from _slack(result)


def _slack(result: Result) -> Iterator[Summary]:
    if result.slack:
        yield Summary((), [["slack or lifted", listed(result.slack, _MAX_ROWS)]])


@summaries.register
def _of_signature(result: SignatureResult) -> Iterator[Summary]:
    names = [name for name in result.keys if len(getattr(result, name))]
    yield Summary(names, np.transpose([getattr(result, name) for name in names]).tolist())


@summaries.register
def _of_contributions(result: ContributionsResult) -> Iterator[Summary]:
    by_member = [[*actions.values(), sum(actions.values())] for actions in result.members.values()]
    actions = list(next(iter(result.members.values()), ACTIONS))
    parts = np.array(by_member).reshape(-1, len(actions) + 1)
    rows: list[list[Any]] = [
        [name, *row] for name, row in zip(result.members, _cleaned(parts), strict=True)
    ]
    yield _first(("member", *actions, "all"), sorted(rows, key=lambda row: -abs(row[-1])))
    others = [[key, value] for key in result.keys[2:] if (value := getattr(result, key))]
    yield Summary((), [*others, [result.label, result.total]])


@summaries.register
def _of_derivatives(result: DerivativesResult) -> Iterator[Summary]:
    rows = sorted(
        zip(result.members, result.stiffness, result.mass, strict=True),
        key=lambda row: -abs(row[1]),
    )
    yield _first((f"value {result.value:.6g}", "by stiffness", "by mass"), rows)


@summaries.register
def _of_influence(result: InfluenceResult) -> Iterator[Summary]:
    found = result.envelope
    rows = [
        [key, found[key], found[f"{key}_at"], "backwards" * found[f"{key}_backwards"]]
        for key in ("min", "max")
    ]
    yield Summary((result.label, "value", "front at", ""), rows)


@summaries.register
def _of_flexibility(result: FlexibilityResult) -> Iterator[Summary]:
    yield _matrix("flexibility", result.labels, without_noise(result.matrix, 1e-10))


@summaries.register
def _of_indeterminacy(result: IndeterminacyResult) -> Iterator[Summary]:
    rows: list[list[Cell]] = [
        ["states of self-stress", result.degree],
        ["mechanisms", result.mobility],
    ]
    yield Summary(
        (), rows, "critical: it moves although it has enough members by count" * result.critical
    )


@summaries.register
def _of_force_method(result: ForceMethodResult) -> Iterator[Summary]:
    yield Summary(
        ("redundant", "value", "gap"),
        list(zip(result.labels, result.redundants, result.gaps, strict=True)),
    )


@summaries.register
def _of_harmonic(result: HarmonicResult) -> Iterator[Summary]:
    yield _peaks(result.amplitudes, result.frequencies, "frequency")


@summaries.register
def _of_transient(result: TransientResult) -> Iterator[Summary]:
    yield _peaks(result.histories, result.times, "time")


def static_tables(result: Result, bounds: Sequence[Any]) -> Iterator[Summary]:
    """One row for each node; two, the least and the greatest, for members and in an envelope.

    `bounds` are a static result alone, or the minimum and the maximum of an envelope.
    """
    frame = result.model.frame
    least, greatest = bounds[0].members, bounds[-1].members

    def of_nodes(table: str) -> _Bounded:
        return {
            name: [list(getattr(bound, table)[name].values()) for bound in bounds]
            for name in getattr(bounds[0], table)
        }

    def of_members(keys: Sequence[str]) -> _Bounded:
        return {
            name: [[least[name][key].min() for key in keys], [upper[key].max() for key in keys]]
            for name, upper in greatest.items()
            if keys[0] in upper
        }

    dofs, reactions = frame.fields.dofs, frame.fields.reactions
    motions = frame.fields.dof_scales(frame.size)
    forces = frame.size ** -np.array(frame.fields.dof_powers)
    along = dofs[:4]  # the displacements and the twist
    yield from _quantities("displacement", dofs, of_nodes("displacements"), motions)
    yield from _quantities("along member", along, of_members(along), motions[: len(along)])
    yield from _quantities("reaction", reactions, of_nodes("reactions"), forces)
    yield from _quantities(
        "reaction along", reactions[:RIGID], of_nodes("line_reactions"), forces[:RIGID]
    )
    yield from _quantities("member force", FORCES, of_members(FORCES), forces[: len(FORCES)])


def _quantities(
    title: str, names: Sequence[str], rows: _Bounded, weights: Array
) -> Iterator[Summary]:
    """Rounding shows as zero. Of a long table, the rows that hold its extremes are kept.

    `weights` are (quantity,) factors that give all columns one unit, to tell what is rounding.
    """
    if not rows:
        return
    values, labels = np.array(list(rows.values())), list(rows)
    values, kept = _cleaned(values * weights) / weights, np.arange(len(values))
    if len(values) > _MAX_ROWS:
        lowest, highest = values.min(axis=1).argmin(axis=0), values.max(axis=1).argmax(axis=0)
        kept = np.unique([lowest, highest])
    columns = np.flatnonzero(values.any(axis=(0, 1))).tolist()
    bounds = [[]] if values.shape[1] == 1 else [["min"], ["max"]]
    table = [
        [labels[row] * (line == 0), *bound, *values[row, line, columns]]
        for row in kept
        for line, bound in enumerate(bounds)
    ]
    header = (title, *[""] * len(bounds[0]), *(names[column] for column in columns))
    remark = f"the extremes of {len(values)}; the JSON output has all" * (len(kept) < len(values))
    yield Summary(header, table, remark) if columns else Summary([title], [["all zero"]])


def _key_of(name: str, constants: Container[str]) -> str | None:
    """The name of a section's constant, or else that of its rigidity, such as EIy for Iy."""
    return next((key for key in (name, f"E{name}", f"G{name}") if key in constants), None)


def _cleaned(values: Array) -> Array:
    """With zeros for what is only rounding beside the largest."""
    return np.where(np.abs(values) < 1e-9 * np.abs(values).max(initial=0), 0.0, values)


def _matrix(title: str, names: Sequence[str], matrix: Array) -> Summary:
    return Summary((title, *names), [[name, *row] for name, row in zip(names, matrix, strict=True)])


def _first(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Summary:
    more = len(rows) - _MAX_ROWS
    return Summary(
        header, rows[:_MAX_ROWS], f"and {more} more; the JSON output has all" * (more > 0)
    )


def _peaks(records: Mapping[str, Array], along: Array, name: str) -> Summary:
    """Of each kind of quantity, the record with the largest value."""
    best: dict[str, list[Any]] = {}
    for label, values in records.items():
        peak, kind = np.abs(values).argmax(), label.rpartition(".")[2]
        if abs(values[peak]) > abs(best.get(kind, [0, 0])[1]):
            best[kind] = [label, values[peak], along[peak]]
    # Motions and forces have different units, so each is judged beside the largest of its own.
    largest = dict.fromkeys(KINDS, 0.0)
    for own, (_, value, _) in best.items():
        largest[kind_of(own)] = max(largest[kind_of(own)], abs(value))
    rows = [row for own, row in best.items() if abs(row[1]) > 1e-9 * largest[kind_of(own)]]
    return Summary(("largest", "value", f"at {name}"), rows or [["all zero"]])
