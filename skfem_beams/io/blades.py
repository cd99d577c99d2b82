"""A whole blade, from a BeamDyn primary file or from a windIO file."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._typing import Array, FilePath
from ..arguments import whole
from ..doubts import Doubt
from ..errors import InputError, located
from ..sections import Section
from ..sections.stations import Solved, Station, chosen_shares
from ..threads import side_by_side
from ..words import listed
from .cache import key_of, solved_or_kept
from .formats.beamdyn import Blade, read_beamdyn, section_of
from .formats.beamdyn_primary import read_primary
from .formats.windio import Turbine
from .formats.windio_layup import Layups

_FELT = 5e-3  # of the blade's mass, from which trimming is worth a warning


def read_blade(path: FilePath, *, matrices: bool | None = None, station_count: int = 32) -> Blade:
    """Read a whole blade: its axis, its twist, its sections and its damping.

    The stations of a windIO file are drawn from its layup and solved side by side. They are kept in
    a cache on disk, so a second reading takes seconds.

    Parameters
    ----------
    path
        A BeamDyn primary file of OpenFAST 3, 4 or 5; or a windIO file of version 1 or 2, which ends
        in .yaml or .yml.
    matrices
        Whether to take the 6×6 matrices of a windIO file, and not its layup. By default the layup
        is drawn if there is one, and a doubt says so if there are both.
    station_count
        The most sections to draw. They are placed where mass and stiffness change least evenly.

    Returns
    -------
    Blade
        In m, N, kg and s. Its sections have y towards the suction side, and z towards the trailing
        edge. Read its `doubts`.

    Raises
    ------
    InputError
        If a file cannot be read, or a station cannot be drawn.
    """
    path, count = Path(path), whole("station_count", station_count, 2, 500)
    if not isinstance(matrices, bool | None):
        raise InputError(f"matrices must be true or false, not {matrices!r}")
    with located(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            try:
                return _of_windio(path, matrices, count)
            except (AttributeError, TypeError) as error:
                raise InputError(
                    f"a table or a list is not where windIO has one ({error})"
                ) from None
        key_points, blade_file, settings = read_primary(path)
        blade = read_beamdyn(blade_file)
        return replace(
            blade, key_points=key_points.tolist(), settings=settings, files=(path, blade_file)
        )


def trimmed_masses(blade: Blade) -> tuple[dict[str, float], float]:
    """By layer, the kg for which the sections had no room, the most first; and the blade's mass."""
    points = np.asarray(blade.key_points)[:, :3]
    steps = np.diff(blade.shares) * np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    lengths = (np.append(steps, 0) + np.append(0, steps)) / 2
    trimmed: dict[str, float] = {}
    for length, section in zip(lengths, blade.sections, strict=True):
        for name, mass in getattr(section.source, "trimmed", {}).items():
            trimmed[name] = trimmed.get(name, 0.0) + length * mass
    mass = float(lengths @ [section.mass_per_length for section in blade.sections])
    return {name: own for name, own in Counter(trimmed).most_common() if own > 1e-5 * mass}, mass


def _of_windio(path: Path, matrices: bool | None, count: int) -> Blade:
    turbine, about = Turbine(path), f"blade {path.name!r}"
    takes_matrices = not turbine.has_layup if matrices is None else matrices
    if takes_matrices and not turbine.has_matrices:
        raise InputError("it has no 6×6 matrices" + ", and no layers" * (not turbine.has_layup))
    key_points = turbine.key_points(takes_matrices)
    if takes_matrices:
        shares, stiffness, mass = turbine.matrices()
        sections = []
        for share, *pair in zip(shares, stiffness, mass, strict=True):
            with located(f"its matrices at {share:g}"):
                sections.append(section_of(*pair))
    else:
        shares = chosen_shares(layups := Layups(turbine), count)
        sections = _stations(layups, shares)
    mu = turbine.damping.tolist()
    blade = Blade(
        shares.tolist(), sections, int(any(mu)), mu, (), key_points.tolist(), files=(path,)
    )

    remarks = [f"{own} is left out; add it to the model" for own in turbine.left_out()]
    if matrices is None and turbine.has_matrices and turbine.has_layup:
        remarks.append(
            "its sections are drawn from its layup, and its 6×6 matrices are left out; give "
            "matrices = false to confirm that, or true to take them"
        )
    doubts = [Doubt.of("left-out", about, ". Also, ".join(remarks))] if remarks else []
    trimmed, total = trimmed_masses(blade)
    if sum(trimmed.values()) > _FELT * total:
        remark = (
            f"its layers overlap where it is thin, so {sum(trimmed.values()):.0f} kg, or "
            f"{sum(trimmed.values()) / total:.1%} of its mass, was trimmed from "
            f"{listed(list(trimmed), 3)}; the outer layer is kept, so check the layup's pictures"
        )
        doubts.append(Doubt.of("layup-trimmed", about, remark))
    return replace(blade, doubts=tuple(doubts))


def _stations(layups: Layups, shares: Array) -> list[Section]:
    skins = [layups.skin(share) for share in shares]
    keys = list(map(key_of, skins))

    def solve(key: str) -> Solved:
        with located(f"the station at {shares[keys.index(key)]:.4g} of its length"):
            return solved_or_kept(skins[keys.index(key)])

    distinct = list(dict.fromkeys(keys))
    found = dict(zip(distinct, side_by_side("stations", solve, distinct), strict=True))
    return [
        Section(Station(**found[key]._asdict(), layups=layups, share=float(share)))
        for key, share in zip(keys, shares, strict=True)
    ]
