"""The user's own forms on members: their coefficients, and where a mesh must be cut for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from skfem import DiscreteField

from .._typing import Array
from ..errors import Faults, InputError, located
from ..fields import MY, MZ, TSV, VY, VZ, N
from ..forms.along_lines import shear_panel
from ..forms.base import BeamForm
from ..forms.coefficients import MOTION, SIZE, STRAIN, Integrand
from ..numerics import gauss_rule, lobatto_rule, outer
from ..schema.forms import FORM_KINDS, GivenForm
from ..schema.tables import Form, Support
from .frame import Frame
from .masses import LineMasses

_SAMPLED_DEGREE = 24
_CHECKED = 1024  # points along a span; a narrower peak needs a span of its own
_ROUGH = 1e-7  # of the largest value of the form
_KEPT_LEVELS, _LEVELS = 6, 27  # of bisection; past the first, only its last cut is kept
_MOST_ROUGH = 256  # stretches of each member


@dataclass(frozen=True, eq=False)
class MemberForm:
    """One form on some members."""

    frame: Frame
    place: str
    """In the model's tables, for messages."""
    kind: str
    """One of `FORM_KINDS`."""
    given: GivenForm
    members: Array
    """(member,) their numbers."""
    span: Array
    """(member, 2) the xi between which it acts."""
    case: str

    def coefficients(self, member: Array, xi: Array, length: Array) -> Array:
        """Those of `Integrand` at `xi` (row, point) of each `member` (row,); zero where it is not.

        Each row lies in an element of this `length` (row,).
        """
        rows = self._acts(member, xi)
        found = np.zeros((*xi.shape, *[SIZE] * (1 if self.kind == "load" else 2)))
        if rows.any():
            with located(self.place):
                integrand = self._integrand(member[rows], xi[rows], length[rows])
                found[rows] = integrand.coefficients()
                if self.kind != "load":
                    _check_symmetric(found * outer(integrand.scales, integrand.scales))
        return found

    def levers(self, member: Array, xi: Array) -> Array:
        """(row, point, 3, 3) of a load of ours that acts off the axis; else zero."""
        form, rows = self.given.form, self._acts(member, xi)
        levers = np.zeros((*xi.shape, 3, 3))
        if isinstance(form, BeamForm) and rows.any():
            levers[rows] = form.levers(self.frame.points_at(member[rows], xi[rows]))
        return levers

    @cached_property
    def breaks(self) -> tuple[Array, Array]:
        """The members and the xi at which it starts, ends, jumps or peaks; found by bisection.

        Gauss points alone could miss a narrow peak on every mesh, and refine to a jump for ever.
        """
        member, (start, end) = self.members, self.span.T
        members, cuts = [member, member], [start, end]
        parent, largest = np.zeros(0, int), 0.0
        for level in range(_LEVELS + 1):
            misfit, size = self._misfit(member, start, end, max(_CHECKED >> level, 8))
            largest = max(largest, size)
            rough = (misfit > _ROUGH * largest) & (level < _LEVELS)
            if level:  # the first halves, and then the second ones
                is_last = ~rough.reshape(2, -1).any(axis=0)
                kept = is_last | (level <= _KEPT_LEVELS)
                members.append(parent[kept])
                cuts.append(end[: len(parent)][kept])
            if not rough.any() or rough.sum() > _MOST_ROUGH * len(self.members):
                break
            parent, middle = member[rough], (start + end)[rough] / 2
            member = np.tile(parent, 2)
            start, end = np.append(start[rough], middle), np.append(middle, end[rough])
        return np.concatenate(members), np.concatenate(cuts)

    @cached_property
    def sampled(self) -> tuple[Array, Array]:
        """The members (stretch,) between the `breaks`, and the coefficients at points of each."""
        member, xi = self.breaks
        order = np.lexsort((xi, member))
        member, xi = member[order], xi[order]
        (first,) = np.nonzero((np.diff(member) == 0) & (np.diff(xi) > 0))
        extent = np.diff(xi)[first]
        points = xi[first, None] + extent[:, None] * gauss_rule(5).points
        length = extent * self.frame.lines.length[member[first]]
        return member[first], self.coefficients(member[first], points, length)

    def _misfit(self, member: Array, start: Array, end: Array, count: int) -> tuple[Array, float]:
        """How far a polynomial misses it at `count` points of some stretches; and its size."""
        rule, checked = lobatto_rule(_SAMPLED_DEGREE), (np.arange(count) + 0.5) / count
        within = np.append(rule.points.clip(1e-9, 1 - 1e-9), checked)  # a jump at a cut is none
        values = self._generic(member, start[:, None] + (end - start)[:, None] * within)
        fitted, found = np.hsplit(values, [len(rule.points)])
        misfit = np.abs(fitted @ rule.interpolation(checked).T - found).max(axis=1)
        return misfit, np.abs(values).max()

    def _acts(self, member: Array, xi: Array) -> Array:
        """(row,) the mesh is cut at the ends of the span, so a row is inside it or outside."""
        span = np.zeros((len(self.frame.names), 2))
        span[self.members] = self.span
        return (span[member, 0] < xi.mean(axis=1)) & (xi.mean(axis=1) < span[member, 1])

    def _integrand(self, member: Array, xi: Array, length: Array) -> Integrand:
        points = self.frame.points_at(member, xi)
        h = np.broadcast_to(length[:, None], xi.shape)
        given = {"x": DiscreteField(points.x), "h": DiscreteField(h)}
        return Integrand(self.given.form, points, given)

    def _generic(self, member: Array, xi: Array) -> Array:
        with located(self.place):
            return self._integrand(member, xi, self.frame.lines.length[member]).generic()


class UserForms:
    """All that a model's `forms` list, one for each kind of each table."""

    def __init__(self, frame: Frame, tables: Sequence[Form], faults: Faults) -> None:
        self._frame = frame
        self._forms: list[MemberForm | LineMasses] = []
        self.shear_panels: list[tuple[Array, Support]] = []
        """The members of each, and its table."""
        for number, table in enumerate(tables):
            place, found = f"forms[{number}]", []
            with faults.at(place):
                members = np.array(frame.chosen(table.member))
                for bar in members[frame.truss[members]]:
                    raise InputError(f"{frame.label(bar)} is a truss bar, which takes no form")
                span = frame.span_of(members, table.span)
                found = [
                    MemberForm(
                        frame,
                        f"{place}.{kind}",
                        kind,
                        getattr(table, kind),
                        members,
                        span,
                        table.case,
                    )
                    for kind in table.given(*FORM_KINDS)
                ]
            for form in found:
                with faults.at():
                    _ = form.sampled  # which raises if the form has a fault
                    self._forms.append(form)

    def add(self, masses: LineMasses) -> None:
        """Take the model's masses along members, as one more form."""
        self._forms.append(masses)

    def add_shear_panel(self, place: str, support: Support) -> None:
        """Take the sheeting of a support, as one more stiffness."""
        frame, members = self._frame, np.array(self._frame.chosen(support.member))
        for solid in members[frame.deformable[members]]:
            raise InputError(
                f"{frame.label(solid)} is deformable, and takes no shear_panel; hold the flange, "
                "if the sheeting is stiff enough for that"
            )
        assert support.shear_panel is not None
        given = GivenForm(shear_panel(support.shear_panel, support.at))
        form = MemberForm(
            frame, place, "stiffness", given, members, frame.span_of(members, None), ""
        )
        self._forms.append(form)
        self.shear_panels.append((members, support))

    def of(self, kind: str) -> list[Any]:
        """Those of one of `FORM_KINDS`."""
        return [form for form in self._forms if form.kind == kind]

    def on_members(self, kind: str) -> Array:
        """(member,) whether it has a form of this kind."""
        found = np.zeros(len(self._frame.names), bool)
        for form in self.of(kind):
            found[form.members] = True
        return found

    @property
    def breaks(self) -> tuple[Array, Array]:
        """The members and the xi, both (break,), at which any form needs a mesh node."""
        members, xi = zip(
            (np.zeros(0, int), np.zeros(0)), *(f.breaks for f in self._forms), strict=True
        )
        return np.concatenate(members), np.concatenate(xi)

    def acts_on_strains(self, member: int) -> bool:
        """Whether a form carries a part of a member's resultants."""
        sampled = (form.sampled for form in self._forms if isinstance(form, MemberForm))
        return any(found[members == member][..., STRAIN].any() for members, found in sampled)

    @property
    def wave_numbers(self) -> Array:
        """(member,) a bound on the rate at which a motion dies away on the stiffness forms."""
        frame, found = self._frame, np.zeros(len(self._frame.names))
        for form in self.of("stiffness"):
            member, coefficients = form.sampled
            diagonal = np.abs(np.diagonal(coefficients, axis1=-2, axis2=-1)).max(axis=1)
            ux, uy, uz, rx, ry, rz, _ = diagonal[:, MOTION].T
            rigidity = frame.per_member(lambda each: np.diag(each.middle.stiffness))[member].T
            shear = np.where(rigidity[[VY, VZ]] > 0, rigidity[[VY, VZ]], np.inf)
            squares = [
                *np.sqrt([uy / rigidity[MZ], uz / rigidity[MY]]),  # Hetényi
                *np.array([uy, uz]) / shear,
                *np.array([ux, rx, ry, rz]) / rigidity[[N, TSV, MY, MZ]],
            ]
            # Beam theory has no waves that are shorter than the section is large.
            waves = np.minimum(np.sqrt(np.max(squares, axis=0)), 1 / frame.radii[member])
            np.maximum.at(found, member, waves)
        return found


def _check_symmetric(scaled: Array) -> None:
    if np.abs(scaled - scaled.mT).max() > 1e-9 * np.abs(scaled).max():
        raise InputError(
            "the analyses need a form that is symmetric in u and v; for another, solve it yourself "
            "with model.assemble()"
        )
