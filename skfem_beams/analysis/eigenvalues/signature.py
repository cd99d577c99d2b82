"""The signature curve: buckling factors and frequencies of a section against half-wavelength."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from ... import _lazy
from ..._typing import Array
from ...arguments import finite_array
from ...doubts import Doubt
from ...errors import InputError
from ...fields import RESULTANTS
from ...model import Model
from ...numerics import frozen
from ...progress import progress
from ...schema.analyses import Lengths, Resultants
from ...schema.types import FromOne, SectionName
from ...sections import Section
from ...sections.anisotropic.waves import WaveModes, Waves, wave_mesh
from ...words import unknown
from ..registry import analysis
from ..results.base import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TOLERANCE = 1e-2  # the change between two degrees that ends the refinement


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SignatureResult(Result):
    """Buckling factors and frequencies against half-wavelength, from 3D elasticity."""

    type = "signature"
    keys = (
        "half_wavelengths",
        "factors",
        "frequencies",
        "buckling_distortion",
        "vibration_distortion",
    )
    rows: ClassVar = {"": keys}

    half_wavelengths: Array
    """(wave,) lengths along the bar, in the order given."""
    waves: Waves
    """The problem on the section's mesh, at the highest degree that was solved."""
    buckled: tuple[WaveModes, ...]
    """The lowest buckling modes at each half-wavelength."""
    vibrating: tuple[WaveModes, ...]
    """The lowest vibration modes at each, with ω² for their values; none without a density."""
    resultants: Mapping[str, float] = field(default_factory=dict)
    """What the factors multiply, without those that are zero."""

    @property
    def factors(self) -> Array:
        """(wave,) the lowest factor on the resultants; infinite if nothing is in compression."""
        return _of_lowest(modes.values for modes in self.buckled)

    @property
    def frequencies(self) -> Array:
        """(wave,) the lowest, unstressed, in cycles per unit of time; empty without a density."""
        squares = _of_lowest(modes.values for modes in self.vibrating)
        return np.sqrt(squares) / (2 * np.pi)

    @property
    def buckling_distortion(self) -> Array:
        """(wave,) the fraction of the lowest mode's motion that changes the section's shape."""
        return _of_lowest(modes.distortion for modes in self.buckled)

    @property
    def vibration_distortion(self) -> Array:
        """(wave,) the same fraction for the modes of `frequencies`."""
        return _of_lowest(modes.distortion for modes in self.vibrating)

    @property
    def curves(self) -> list[str]:
        """Those of "factors" and "frequencies" that have a value for `plot` to draw."""
        return [
            name for name in ("factors", "frequencies") if np.isfinite(getattr(self, name)).any()
        ]

    def plot(self, show: str = "factors", **options: Any) -> "Figure":
        """Draw the signature curve, with the deformed section at a few points.

        Parameters
        ----------
        show
            "factors" or "frequencies".
        **options
            `ax`, the matplotlib axes to draw in; by default new ones.

        Returns
        -------
        matplotlib.figure.Figure
            The curve against the half-wavelength, on logarithmic axes.
        """
        return _lazy.curves.plot_signature(self, show, **options)


@analysis
def signature(
    model: Model | Section,
    section: SectionName | None = None,
    *,
    half_wavelengths: Lengths | None = None,
    resultants: Resultants | None = None,
    modes: Annotated[FromOne, Field(le=100)] = 1,
) -> SignatureResult:
    """Buckling loads and frequencies of a section in sine waves, by 3D elasticity.

    Parameters
    ----------
    model
        A section, or a model that has it.
    section
        Which of the model's sections; default its only one.
    half_wavelengths
        The default is 28 lengths, from 0.1 to 50 times the section's size.
    resultants
        What the buckling factors multiply; default a unit compression.
    modes
        How many for each length.

    Returns
    -------
    SignatureResult
        With the fraction of each mode that is distortion.

    Raises
    ------
    InputError
        If the section is unknown or has no geometry, or a half-wavelength is not positive.
    """
    model = Model(sections={"given": model}) if isinstance(model, Section) else model
    if section is None and len(model.sections) == 1:
        (section,) = model.sections
    if str(section) not in model.sections:
        raise unknown("section", section, model.sections)
    chosen = model.sections[str(section)]
    acting: Mapping[str, object] = {"N": -1} if resultants is None else resultants
    loads = np.array([acting.get(name, 0) for name in RESULTANTS], float)

    cells, least_degree = wave_mesh(chosen, coarse=False)
    highest_degree = 3 if cells.four_sided.any() else 4
    if half_wavelengths is None:
        size = np.ptp(cells.triangles.nodes, axis=(0, 1)).max()
        half_wavelengths = size * np.geomspace(0.1, 50, 28)
    lengths = finite_array("half_wavelengths", np.atleast_1d(half_wavelengths), (None,))
    if not len(lengths) or lengths.min() <= 0:
        raise InputError("half_wavelengths must be positive lengths")

    def solve(degree: int) -> SignatureResult:
        waves = Waves(chosen, cells, degree)
        softening = waves.softening(loads)
        buckled, vibrating = [], []
        for wavenumber in np.pi / lengths:
            progress.info("signature: degree %d, half-wavelength %.3g", degree, np.pi / wavenumber)
            buckled.append(waves.lowest(wavenumber, wavenumber**2 * softening, modes))
            if chosen.law.mass is not None:
                vibrating.append(waves.lowest(wavenumber, waves.mass, modes))
        return SignatureResult(
            model=model,
            case=None,
            error_estimate=None,
            findings=(),
            unknowns=3 * waves.space.size,
            half_wavelengths=frozen(lengths),
            waves=waves,
            buckled=tuple(buckled),
            vibrating=tuple(vibrating),
            resultants={
                name: float(own) for name, own in zip(RESULTANTS, loads, strict=True) if own
            },
        )

    result = solve(least_degree)
    for degree in range(least_degree + 1, highest_degree + 1):
        result = _judged(result, solve(degree))
        if not result.findings:
            break
    return result


def _judged(coarse: SignatureResult, fine: SignatureResult) -> SignatureResult:
    """`fine`, with its change from `coarse` for an error estimate, and a doubt if that is large."""
    old, new = (np.append(result.factors, result.frequencies) for result in (coarse, fine))
    exists = np.isfinite(new)
    error = float(np.abs(old[exists] / new[exists] - 1).max(initial=0))
    remark = f"the values may be off by {error:.0e}"
    doubts = (Doubt.of("not-converged", "signature", remark),) if error > _TOLERANCE else ()
    return replace(fine, error_estimate=error, findings=doubts)


def _of_lowest(by_wave: Iterable[Array]) -> Array:
    """(wave,) the first of each wave's values (mode,); infinite where it has no mode."""
    return np.array([values[0] if len(values) else np.inf for values in by_wave], float)
