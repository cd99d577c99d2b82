"""Walls that buckle or vibrate before the beam does, by 3D elasticity in waves along it."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Sparse
from ...doubts import Doubt
from ...errors import InputError
from ...fields import BEAM, NORMAL, TSV, VY, VZ
from ...model import Model
from ...progress import progress
from ...sections import Section
from ...sections.anisotropic.waves import Waves, wave_mesh
from ...sections.base import Geometric
from ..results.member_fields import Field

_DISTORTED = 0.1  # of a mode's motion
_MAX_STATES = 4
_MAX_CELLS = 20_000
_IS_NORMAL = np.isin(np.arange(BEAM.strain_count), NORMAL)


REMEDY = 'theory = "deformable" gives the answer'


class Loaded(NamedTuple):
    """A frame at the load factor up to which its walls are checked."""

    resultants: Field
    """At that factor."""
    factor: float
    buckles: bool
    """Whether the beam buckles at that factor."""
    scaled: bool
    """Whether the factor acts on all of the stress."""
    reverse: bool
    """Whether the loads act the other way."""

    def doubt(self, code: str, about: str, cause: str, fraction: float, remedy: str) -> Doubt:
        """That something buckles at a `fraction` of the stress; `cause` has a {} for how early."""
        kind = "reverse factor" if self.reverse else "factor"
        early = f"a {kind} of about {fraction * self.factor:.3g}"
        early = early if self.scaled else f"{fraction:.0%} of the stress"
        beam = f", before the beam {kind} {self.factor:.4g} is reached" * self.buckles
        text = f"buckling: {about} {cause.format(early)}{beam}; {remedy}; {REMEDY}"
        return Doubt(code, about + " under reversed loads" * self.reverse, text)


class DrawnSection(NamedTuple):
    """A section with geometry, and where the frame has it."""

    section: Section
    label: str
    """How a message names it."""
    members: Array
    """(member,) those that have it."""
    xi: Array
    """(station,) where along each of them."""
    reach: float
    """The longest half-wave. A node does not hold the shape, so it may span a few members."""


def wall_buckling(model: Model, loaded: Loaded) -> list[Doubt]:
    """The worst stresses of each section are taken as uniform along it, which is the safe side."""
    return for_each_section(model, "buckling", partial(_wall_buckling, model, loaded))


def distortion_in_vibration(model: Model, frequency: float) -> list[Doubt]:
    """The sections that change their shape in a mode below this frequency."""

    def check(drawn: DrawnSection) -> Iterator[Doubt]:
        if drawn.section.law.mass is None or not drawn.section.law.mass.any():
            return
        waves = waves_of(drawn.section)
        modes = waves.lowest(np.pi / drawn.reach, waves.mass, 6, 1e-3)
        squared = modes.values[modes.distortion > _DISTORTED].min(initial=np.inf)
        if (first := np.sqrt(squared) / (2 * np.pi)) < frequency:
            text = (
                f"modal: {drawn.label} distorts from about {first:.3g} Hz, below the frequency "
                f"{frequency:.4g} Hz; beam theory misses such modes and overstates those near "
                "them; " + REMEDY
            )
            yield Doubt("section-vibrates", drawn.label, text)

    return for_each_section(model, "modal", check)


def for_each_section(
    model: Model, name: str, check: Callable[[DrawnSection], Iterable[Doubt]]
) -> list[Doubt]:
    """What `check` finds in each section with geometry, for the analysis `name`.

    A theory with further fields lets its sections deform, and so needs no check.
    """
    doubts: list[Doubt] = []
    for drawn in _drawn_sections(model) if model.frame.fields == BEAM else ():
        progress.info("%s: the walls of %s", name, drawn.label)
        try:
            doubts += check(drawn)
        except InputError as error:
            text = f"{name}: {drawn.label} was not checked for distortion: {error}"
            doubts.append(Doubt("walls-not-checked", drawn.label, text))
    return doubts


@lru_cache(maxsize=16)
def waves_of(section: Section) -> Waves:
    """On a mesh that is just fine enough for an estimate."""
    cells, degree = wave_mesh(section, coarse=True)
    if len(cells) > _MAX_CELLS:
        raise InputError(f"its mesh has {len(cells)} cells; use the signature analysis")
    return Waves(section, cells, degree)


def worst_states(waves: Waves, resultants: Array) -> Array:
    """(n, strain) of the normal `resultants` (..., strain), those that compress a fibre most."""
    states = resultants.reshape(-1, BEAM.strain_count) * _IS_NORMAL
    fibres = waves.unit_stresses[:: max(1, len(waves.unit_stresses) // 200)]
    compression = -states @ fibres.T
    # Each fibre votes for its worst state, by the square of that compression.
    most = compression.max(axis=0)
    votes = np.bincount(compression.argmax(axis=0), np.maximum(most, 0) ** 2)
    chosen = np.argsort(-votes)[:_MAX_STATES]
    return states[chosen[votes[chosen] > 0.05 * votes.max()]]


def _wall_buckling(model: Model, loaded: Loaded, drawn: DrawnSection) -> Iterator[Doubt]:
    waves, members = waves_of(drawn.section), drawn.members[:, None]
    states = worst_states(waves, loaded.resultants.at(members, drawn.xi))
    local, length = _under_normal_stress(waves, states, drawn.reach)
    if local < 1:
        cause = f"buckles locally or distorts at {{}}, in half-waves of {length:.2g}"
        yield loaded.doubt(
            "local-buckling", drawn.label, cause, local, "see the signature analysis"
        )

    # A web buckles over about its depth, so the shear that counts acts half that from the ends.
    margin = np.minimum(0.5 * waves.size / model.frame.lines.length[members], 0.5)
    resultants = loaded.resultants.at(members, drawn.xi.clip(margin, 1 - margin))
    in_shear = _under_shear(
        waves, resultants.reshape(-1, BEAM.strain_count), bound=min(1, 0.9 * local)
    )
    if in_shear < np.inf:
        remedy = "thicken the web, or check it with its stiffeners"
        cause = "buckles in shear, if it has no stiffeners, at {}"
        yield loaded.doubt("shear-buckling", drawn.label, cause, in_shear, remedy)


def _under_normal_stress(waves: Waves, states: Array, reach: float) -> tuple[float, float]:
    """The least multiple of any of the states, up to one, that distorts; and its half-wave."""
    lowest, critical = 1.0, 0.0
    lengths = np.geomspace(min(waves.size / 6, reach), min(10 * waves.size, reach), 9)
    for softening in map(waves.softening, states):
        multiple = partial(_distorting_multiple, waves, softening)
        # The curve is flat near its minima, so a margin covers those between these lengths.
        bound = 1.15 * lowest
        for near in [length for length in lengths if multiple(length, bound) < bound]:
            for length in np.minimum(near * np.array([0.85, 1, 1.18]), reach):
                lowest, critical = min((lowest, critical), (multiple(length, lowest), length))
    return lowest, critical


def _distorting_multiple(waves: Waves, softening: Sparse, length: float, bound: float) -> float:
    """The least that distorts in half-waves of a `length`; infinite if all is stable to `bound`."""
    k = np.pi / length
    if waves.is_definite(waves.stiffness(k) - bound * k**2 * softening):
        return np.inf
    modes = waves.lowest(k, k**2 * softening, 3, 1e-4)
    return float(modes.values[modes.distortion > _DISTORTED].min(initial=np.inf))


def _under_shear(waves: Waves, resultants: Array, bound: float) -> float:
    """The multiple of the state with most shear that buckles a wall; infinite above `bound`."""
    rows = [VY, VZ, TSV]
    energy = resultants[:, rows] ** 2 @ np.diag(waves.section.law.compliance)[rows]
    if not energy.any():
        return np.inf
    state = resultants[energy.argmax()]
    normal, shear = waves.softening(state), waves.shear_softening(state)
    lowest = np.inf
    for k in np.pi / (waves.size * np.array([1.2, 0.8, 0.5, 0.25])):
        softening = k**2 * normal + k * shear
        lowest = min(lowest, waves.critical(waves.stiffness(k), softening, min(bound, lowest)))
    return lowest


def _drawn_sections(model: Model) -> Iterator[DrawnSection]:
    """Each section with geometry, once for each set of stations at which members have it."""
    frame, lengths = model.frame, model.frame.lines.length
    names = {section: f"section {name}" for name, section in model.sections.items()}
    found: dict[tuple[Section, bytes], tuple[Array, list[int]]] = {}
    for index, properties in enumerate(frame.distinct_properties):
        for section, xi in properties.drawn_sections():
            if isinstance(section.source, Geometric) and not properties.theory.deforms:
                _, indices = found.setdefault((section, xi.tobytes()), (xi, []))
                indices.append(index)
    for (section, _), (xi, indices) in found.items():
        members = np.flatnonzero(np.isin(frame.properties_index, indices))
        label = names.get(section) or f"the section of {frame.label(members[0])}"
        reach = min(3 * lengths[members].max(), max(frame.size, lengths.max()))
        yield DrawnSection(section, label, members, xi, reach)
