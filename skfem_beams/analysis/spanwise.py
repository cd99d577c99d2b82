"""The mass, the stiffness and the ply strains along one member, such as a blade."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _lazy
from .._typing import Array
from ..errors import InputError
from ..fields import MY, MZ, TSV, N
from ..model import Model
from ..numerics import frozen
from ..progress import counted
from ..schema.types import Case, MemberName
from ..sections.anisotropic.ply_stresses import PlyStresses
from ..theory import MemberProperties
from ..words import unknown
from .large_rotations.nonlinear import nonlinear
from .refinement import Common, check_is_model
from .registry import analysis
from .results.base import ByName, Result
from .statics.static import StaticResult, static
from .statics.worst_stress import has_stresses

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROPERTIES = ("mass_per_length", "EA", "EIy", "EIz", "GJ")
_OF_PLIES = ("max_strain", "min_strain", "tsai_wu", "ply")
_FEWEST_STATIONS = 11
_BESIDE = 1e-7  # of the length, from a jump to the section before it


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpanwiseResult(Result):
    """Arrays (station,) along a member. Those of the plies are empty without `stresses`.

    The rigidities are about the centroid, in the section's axes. In a blade `EIy` is edgewise, and
    `EIz` flapwise.
    """

    type = "spanwise"
    keys = ("member", "x", *_PROPERTIES, *_OF_PLIES)
    rows: ClassVar = {"station": ("x", *_PROPERTIES)}

    member: str
    """Its name."""
    x: Array
    """The length from its start."""
    mass_per_length: Array
    """Not a number without a density."""
    EA: Array
    """The axial rigidity."""
    EIy: Array
    """The bending rigidity about y."""
    EIz: Array
    """The bending rigidity about z."""
    GJ: Array
    """The torsional rigidity, while the section is free to bend and to stretch."""
    max_strain: Array
    """The greatest strain along the fibres of any ply."""
    min_strain: Array
    """The least one, which is negative in compression."""
    tsai_wu: Array
    """The largest failure index, which is 1 at failure. Not a number without strengths."""
    ply: list[str]
    """The name of the ply that has it."""

    def __post_init__(self) -> None:
        if self.ply:
            vars(self)["rows"] = {"station": self.keys[1:]}

    @property
    def curves(self) -> list[str]:
        """The pictures that `plot` can draw."""
        section = self.model.frame.properties(self.model.frame.numbers[self.member]).section(0)
        has_layup = hasattr(section.source, "layups")
        return ["properties", *["layup", "sections"] * has_layup, *["strains"] * bool(self.ply)]

    def plot(self, show: str = "properties", **options: Any) -> "Figure":
        """Draw it along the member.

        Parameters
        ----------
        show
            The mass and the rigidities ("properties"); the fibre "strains" with the failure index;
            or, of a windIO blade, its "layup" unrolled, or some of its "sections".
        **options
            For "sections", the `shares` of the length at which to draw them.

        Returns
        -------
        matplotlib.figure.Figure
            The picture.
        """
        if show not in self.curves:
            raise unknown("picture", show, self.curves)
        return getattr(_lazy.blades, f"plot_{show}")(self, **options)


@analysis
def spanwise(
    model: Model,
    case: Case = None,
    *,
    member: MemberName | None = None,
    stresses: bool = False,
    large_displacements: bool = False,
) -> SpanwiseResult:
    """The mass and the stiffness at the stations of a member, and how its plies are strained.

    Parameters
    ----------
    model
        The structure, with its loads.
    case
        The loads of `stresses`; default all.
    member
        It may be left out if there is only one.
    stresses
        Whether to find the fibre strains and the failure index at each station.
    large_displacements
        Whether those come of a nonlinear analysis. A spin needs that.

    Returns
    -------
    SpanwiseResult
        At the sections that the member was given, or at eleven or more. With `stresses`, also at
        each point load and support, and at the peaks of the bending moment.

    Raises
    ------
    InputError
        If the member is not clear, or has no plies for `stresses`.

    Examples
    --------
    >>> import skfem_beams as sb
    >>> material = sb.Material(E=100, nu=0.3)
    >>> ends = [sb.Section.from_constants(material, A=A, Iy=1, Iz=1, J=1) for A in (3, 1)]
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [10, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": ends}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ... )
    >>> sb.spanwise(model).EA[::5].round(6)
    array([300., 200., 100.])
    """
    check_is_model(model)
    frame = model.frame
    if member is None and len(frame.names) != 1:
        raise InputError("name the member")
    if not stresses and (case is not None or large_displacements):
        raise InputError("case and large_displacements have no effect without stresses = true")
    number = 0 if member is None else ByName("member", frame.numbers, int)[member]
    name, properties = frame.names[number], frame.properties(number)
    shares = np.unique(np.concatenate([own for _, own in properties.drawn_sections()]))
    if len(shares) < _FEWEST_STATIONS:
        shares = np.union1d(shares.round(12), np.linspace(0, 1, _FEWEST_STATIONS).round(12))
    length, common = (
        frame.lines.length[number],
        Common(model=model, error_estimate=None, findings=(), unknowns=0),
    )
    table, plies = np.zeros((0, 3)), []
    if stresses:
        if not has_stresses(properties.section(0)):
            raise InputError(f"member {name!r} has no geometry, so leave out stresses")
        solved = nonlinear(model, case, steps=2) if large_displacements else static(model, case)
        common = Common(
            model=model,
            error_estimate=solved.error_estimate,
            findings=solved.findings,
            unknowns=solved.unknowns,
        )
        shares = np.union1d(shares.round(12), _critical_shares(solved, name).round(12))
        shares = shares[[has_stresses(properties.section(share)) for share in shares]]
        found = [
            _of_plies(solved, name, at) for at in counted("stations", shares * length, len(shares))
        ]
        table, plies = np.array([own for own, _ in found]), [ply for _, ply in found]
    x = shares * length
    columns: dict[str, Any] = dict(zip(_PROPERTIES, _properties(properties, shares).T, strict=True))
    columns |= dict(zip(_OF_PLIES, frozen(table).T, strict=False))
    return SpanwiseResult(**common, case=case, member=name, x=frozen(x), ply=plies, **columns)


def _critical_shares(solved: StaticResult, member: str) -> Array:
    """Both sides of each point load and support, and where the bending moment peaks."""
    forces = solved.members[member]
    shares = forces.x / forces.x[-1]
    jumps, moment = shares[1:][np.diff(shares) == 0], np.pad(np.hypot(forces.My, forces.Mz), 1)
    rise = np.diff(moment)
    peaks = shares[(rise[:-1] > 1e-9 * moment.max()) & (rise[1:] <= 0)]
    return np.concatenate([jumps - _BESIDE, jumps, peaks]).clip(0, 1)


def _properties(properties: MemberProperties, shares: Array) -> Array:
    """(station, property)."""
    rows = []
    for law in (properties.section(share).law for share in shares):
        law = law.unrestrained or law
        normal = np.linalg.inv(law.compliance[np.ix_([N, MY, MZ], [N, MY, MZ])])
        mass = np.nan if law.mass is None else law.mass[0, 0]
        rows.append([mass, *normal.diagonal(), 1 / law.compliance[TSV, TSV]])
    theory = properties.theory
    return frozen(np.array(rows) * [theory.mass_factor, *[theory.stiffness_factor] * 4])


def _of_plies(solved: StaticResult, member: str, x: float) -> tuple[list[float], str]:
    """The extremes of the fibre strain and the failure index in one section, and the worst ply."""
    if not isinstance(stresses := solved.stresses(member, x), PlyStresses):
        raise InputError(f"member {member!r} has no plies; a static analysis gives its stresses")
    along = stresses.ply_strain[:, 0]
    index, ply, _ = stresses.worst() if stresses.has_strength else (np.nan, "", None)
    return [along.max(), along.min(), index], ply
