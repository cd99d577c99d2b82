"""BeamDyn blade files. There z runs along the blade and y points to the trailing edge."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..._typing import Array, FilePath
from ...arguments import finite_array
from ...doubts import Doubt
from ...errors import InputError, located
from ...sections import Section
from ...sections.given import Timoshenko
from ...words import unknown
from ..files import write_atomically
from .beamdyn_primary import is_primary, primary_text, rule
from .fortran import Numbers

_TRAILING_EDGES = {"+z": (0, 1), "-y": (-1, 0), "-z": (0, -1), "+y": (1, 0)}
_ASYMMETRY = 0.02


@dataclass(frozen=True)
class Blade:
    """The sections along a blade, with BeamDyn's damping as it was given.

    With `key_points` it is a member's `blade`. Without them, a member takes `sections` as its
    `section`, with the same `shares`.

    Attributes
    ----------
    shares
        The position of each station, rising from 0 at the root to 1 at the tip.
    sections
        One for each station.
    damping_type
        BeamDyn's `damp_type`; 0 is no damping.
    stiffness_damping
        BeamDyn's six coefficients `mu1` to `mu6`, in its order.
    modal_damping
        BeamDyn's `zeta`, a damping ratio for each mode.
    key_points
        (point, 4) x, y and z of the reference axis, and the twist in degrees, as BeamDyn has them.
    trailing_edge
        The direction in the sections that is BeamDyn's y.
    settings
        The other values of a primary file by their labels, which are kept to be written again.
    files
        Those that were read.
    doubts
        What their reader left out, or doubts.

    Raises
    ------
    InputError
        If `shares` are not one for each section, or do not rise from 0 to 1.
    """

    shares: Sequence[float]
    sections: Sequence[Section]
    damping_type: int = 0
    stiffness_damping: Sequence[float] = (0.0,) * 6
    modal_damping: Sequence[float] = ()
    key_points: Sequence[Sequence[float]] | None = None
    trailing_edge: str = "+z"
    settings: Mapping[str, str] = field(default_factory=dict, repr=False)
    files: tuple[Path, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def __post_init__(self) -> None:
        xi = finite_array("shares", self.shares, (len(self.sections),))
        spans_blade = len(xi) >= 2 and abs(xi[0]) + abs(xi[-1] - 1) <= 1e-6
        if not spans_blade or np.diff(xi).min() <= 0:
            raise InputError("a blade's stations must rise from 0 at the root to 1 at the tip")
        if self.damping_type not in (0, 1, 2):
            raise InputError(f"damping_type must be 0, 1 or 2, not {self.damping_type!r}")
        if self.key_points is not None:
            points = finite_array("key_points", self.key_points, (None, 4))
            if len(points) < 3 or np.diff(points[:, 2]).min() <= 0:
                raise InputError("a blade needs three key points or more, with rising z")

    @property
    def is_damped(self) -> bool:
        """Whether its `damping_type` takes numbers that are not all zero."""
        return any([(), self.stiffness_damping, self.modal_damping][self.damping_type])

    @property
    def damping_of_strains(self) -> Array:
        """(6,) `stiffness_damping` in the order N, Vy, Vz, T, My, Mz."""
        return np.abs(_to_beamdyn(self.trailing_edge)).T @ self.stiffness_damping

    @property
    def turn_of_sections(self) -> float:
        """The degrees about x from the sections' z to the trailing edge."""
        y, z = _TRAILING_EDGES[self.trailing_edge]
        return float(np.degrees(np.arctan2(-y, z)))


def read_beamdyn(path: FilePath, trailing_edge: str = "+z") -> Blade:
    """Read the stations of a BeamDyn blade file.

    Parameters
    ----------
    path
        The blade file. `read_blade` takes BeamDyn's primary input.
    trailing_edge
        The direction in the sections that BeamDyn's y becomes: "+z", "-z", "+y" or "-y".

    Returns
    -------
    Blade
        Each section is given by its 6×6 stiffness and mass, in the file's units.

    Raises
    ------
    InputError
        If the file cannot be read, or is cut short, or a station's matrices are not valid.
    """
    turn = _to_beamdyn(trailing_edge)
    with located(path):
        numbers = Numbers(Path(path))
        if is_primary(numbers.lines):
            raise InputError(
                "this is BeamDyn's primary file, with the key points; give it to the key `blade`, "
                "or give its BldFile here"
            )
        numbers.skip(3)
        (count,) = numbers.whole(1, "station_total")
        (damping_type,) = numbers.whole(1, "damp_type")
        if damping_type not in (0, 1, 2):
            raise numbers.fault(f"damp_type must be 0, 1 or 2, not {damping_type}")
        numbers.skip_words()
        stiffness_damping, modal_damping = numbers.take(6, "mu1 to mu6"), []
        if "modal" in numbers.skip_words().lower():
            (modes,) = numbers.whole(1, "n_modes")
            modal_damping = numbers.take(modes, "the modal damping") if modes > 0 else []
            numbers.skip(modes <= 0)
            numbers.skip_words()
        xi, sections = [], []
        for station in range(1, count + 1):
            with located(f"station {station}"):
                xi += numbers.take(1, "its position")
                rows = [numbers.take(6, "a row of 6") for _ in range(12)]
                stiffness, mass = np.reshape(rows, (2, 6, 6))
                sections.append(section_of(stiffness, mass, turn))
        if numbers.has_more:
            raise numbers.fault(
                f"more numbers follow the last of its {count} stations; check station_total"
            )
        if damping_type == 2 and not modal_damping:
            raise InputError("damp_type 2 needs the ratios of modal damping, which it lacks")
        damping = damping_type, stiffness_damping, modal_damping
        return Blade(xi, sections, *damping, trailing_edge=trailing_edge, files=(Path(path),))


def section_of(stiffness: Array, mass: Array, turn: Array | None = None) -> Section:
    """From matrices in BeamDyn's order. Real ones are not quite symmetric, and are averaged."""
    turn = _to_beamdyn("+z") if turn is None else turn
    matrices = []
    for matrix in (stiffness, mass):
        sizes = np.sqrt(np.abs(np.outer(matrix.diagonal(), matrix.diagonal())))
        is_near = (np.abs(matrix - matrix.T) <= _ASYMMETRY * sizes).all()
        matrices.append(turn.T @ ((matrix + matrix.T) / 2 if is_near else matrix) @ turn)
    return Section.from_timoshenko(*matrices)


def write_beamdyn(
    blade: Blade,
    path: FilePath,
    trailing_edge: str = "+z",
    *,
    version: int = 5,
    primary: FilePath | None = None,
) -> Path:
    """Write a BeamDyn blade file, and if you wish its primary file.

    The matrices are about the origin of each drawing, in the units that they have.

    Parameters
    ----------
    blade
        Each of its sections needs a density and both shear areas.
    path
        The file, which is replaced if it exists.
    trailing_edge
        The direction in the sections that becomes BeamDyn's y: "+z", "-z", "+y" or "-y".
    version
        Of OpenFAST: 3, 4 or 5. Version 5 reads no file of the others, nor they one of its.
    primary
        Where to write the primary file, for which the blade needs `key_points`.

    Returns
    -------
    pathlib.Path
        The blade file.

    Raises
    ------
    InputError
        If a section lacks one of its matrices, or the file cannot be written.
    """
    text = blade_text(blade, trailing_edge, version)
    if primary is not None:
        if blade.key_points is None:
            raise InputError("a primary file needs the blade's key_points")
        if Path(primary).resolve() == Path(path).resolve():
            raise InputError("the primary file and the blade file need two names")
        name = os.path.relpath(Path(path).absolute(), Path(primary).absolute().parent)
        main = primary_text(np.array(blade.key_points), blade.settings, name, version)
        write_atomically(Path(primary), lambda draft: draft.write_text(main, "utf-8"))
    return write_atomically(Path(path), lambda draft: draft.write_text(text))


def blade_text(blade: Blade, trailing_edge: str, version: int) -> str:
    """That of the blade file."""
    turn = _to_beamdyn(trailing_edge)
    if isinstance(version, bool) or version not in (3, 4, 5):
        raise InputError(f"version is that of OpenFAST, 3, 4 or 5; not {version!r}")
    if version < 5 and blade.damping_type == 2:
        raise InputError("only OpenFAST 5 has modal damping; give version 5, or another damping")

    def row(values: Sequence[float] | Array) -> str:
        return "".join(f"{value + 0.0:25.16E}" for value in values)

    of_modes = [
        rule("Modal Damping"),
        f"{len(blade.modal_damping):<8} n_modes",
        f"{row([*blade.modal_damping] or [0.0])}  zeta",
    ]
    lines = [
        rule("BEAMDYN INDIVIDUAL BLADE INPUT FILE"),
        "Written by skfem-beams",
        rule("Blade Parameters"),
        f"{len(blade.sections):<8} station_total",
        f"{blade.damping_type:<8} damp_type",
        rule("Stiffness-Proportional Damping"),
        "".join(f"mu{n}".rjust(25) for n in range(1, 7)),
        "(-)".rjust(25) * 6,
        row(blade.stiffness_damping),
        *of_modes * (version == 5),
        rule("Distributed Properties"),
    ]
    for xi, section in zip(blade.shares, blade.sections, strict=True):
        lines.append(row([xi]))
        source, matrices = section.source, []
        if isinstance(source, Timoshenko):  # as they were given, to the last digit
            matrices = [source.stiffness, source.mass]
        for matrix in matrices or map(
            section.constants.get, ("timoshenko_stiffness", "timoshenko_mass")
        ):
            if matrix is None:
                raise InputError(f"the section at {xi:g} needs a density and both shear areas")
            lines += [*map(row, turn @ np.asarray(matrix) @ turn.T), ""]
    return "\n".join([*lines, ""])


def _to_beamdyn(trailing_edge: str) -> Array:
    """(6, 6) takes a force and a moment from our axes to BeamDyn's."""
    if not isinstance(trailing_edge, str) or trailing_edge not in _TRAILING_EDGES:
        raise unknown("trailing_edge", trailing_edge, _TRAILING_EDGES)
    y, z = _TRAILING_EDGES[trailing_edge]
    return np.kron(np.eye(2), [[0, z, -y], [0, y, z], [1, 0, 0]])
