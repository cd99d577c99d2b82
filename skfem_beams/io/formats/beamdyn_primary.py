"""BeamDyn's primary file, with the reference axis. Its lines are found by their labels."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...errors import InputError
from .fortran import Numbers

_VALUE_AND_LABEL = re.compile(r"""\s*("[^"]*"|'[^']*'|[^\s,]+)[\s,]+([A-Za-z_]+)""")
# The labels of each block, with the values that a new file gets.
_CONTROL = {"Echo": "False", "QuasiStaticInit": "True", "rhoinf": "0", "quadrature": "2"}
_CONTROL |= dict.fromkeys(("refine", "n_fact", "DTBeam", "load_retries", "NRMax"), '"DEFAULT"')
_CONTROL |= dict.fromkeys(("stop_tol", "tngt_stf_fd", "tngt_stf_comp"), '"DEFAULT"')
_CONTROL |= {"tngt_stf_pert": '"DEFAULT"', "tngt_stf_difftol": '"DEFAULT"', "RotStates": "True"}
_MESH = {"order_elem": "10"}
_ACTUATOR = {"UsePitchAct": "False", "PitchJ": "200", "PitchK": "2E+07", "PitchC": "500000"}
_OUTPUTS = """False SumPrint
"ES10.3E2" OutFmt
0 NNodeOuts
0 OutNd
OutList
"RootFxr, RootFyr, RootFzr, RootMxr, RootMyr, RootMzr, TipTDxr, TipTDyr, TipTDzr"
END"""


class Primary(NamedTuple):
    """What a primary file holds."""

    key_points: Array
    """(point, 4) x, y, z and the twist."""
    blade_file: Path
    settings: dict[str, str]
    """By label; with the counts of the "members", and the text of the "outputs"."""


def is_primary(lines: Sequence[str]) -> bool:
    """Whether these are the lines of a primary file, and not of a blade file."""
    return bool({"kp_total", "bldfile"} & _labelled(lines[:3000]).keys())


def read_primary(path: Path) -> Primary:
    """As OpenFAST 3, 4 or 5 reads it."""
    numbers = Numbers(path)
    labelled = _labelled(numbers.lines)
    if "station_total" in labelled:
        raise InputError(
            "this is BeamDyn's blade file, which has no axis; give the primary file that names it, "
            "or use the key `beamdyn`"
        )
    for label in ("member_total", "kp_total", "BldFile"):
        if label.lower() not in labelled:
            raise InputError(f"no line has the label {label}, as in a BeamDyn primary file")
    numbers.skip(labelled["member_total"][0])
    (members,), (total,) = numbers.whole(1, "member_total"), numbers.whole(1, "kp_total")
    counts = [numbers.whole(2, "a member's number and its key points")[1] for _ in range(members)]
    if sum(counts) - members + 1 != total:
        raise numbers.fault(
            f"its members have {sum(counts) - members + 1} key points, but kp_total is {total}"
        )
    numbers.skip_words()
    points = [numbers.take(4, "a key point: x, y, z and the twist") for _ in range(total)]
    if not numbers.skip_words().strip():
        raise numbers.fault(f"more rows follow the last of its {total} key points; check kp_total")

    known = {label.lower(): label for label in _CONTROL | _MESH | _ACTUATOR}
    settings = {known[label]: value for label, (_, value) in labelled.items() if label in known}
    settings["members"] = " ".join(map(str, counts))
    if "sumprint" in labelled:
        settings["outputs"] = "\n".join(numbers.lines[labelled["sumprint"][0] :]).rstrip()
    name = labelled["bldfile"][1].strip("\"'").strip().replace("\\", "/")
    return Primary(np.array(points), path.parent / name, settings)


def primary_text(points: Array, settings: Mapping[str, str], blade_file: str, version: int) -> str:
    """For this `version` of OpenFAST, with the `settings` that were read, or else usual ones."""

    def block(title: str, usual: Mapping[str, str]) -> list[str]:
        return [rule(title), *(f"{settings.get(key, usual[key]):<12} {key}" for key in usual)]

    if version == 5 and settings.get("UsePitchAct", "F").strip('".')[:1] in "Tt":
        raise InputError("OpenFAST 5 has no pitch actuator in BeamDyn; give version 4")
    counts = list(map(int, settings.get("members", "").split()))
    if sum(counts) - len(counts) + 1 != len(points):
        counts = [len(points)]
    lines = [
        rule("BEAMDYN INPUT FILE"),
        "Written by skfem-beams",
        *block("Simulation Control", _CONTROL),
        rule("Geometry Parameter"),
        f"{len(counts):<12} member_total",
        f"{len(points):<12} kp_total",
        *(f"{number} {count}" for number, count in enumerate(counts, 1)),
        "".join(f"{name:>25}" for name in ("kp_xr", "kp_yr", "kp_zr", "initial_twist")),
        "".join(f"{unit:>25}" for unit in ("(m)", "(m)", "(m)", "(deg)")),
        *("".join(f"{value + 0.0:25.16E}" for value in point) for point in points),
        *block("Mesh Parameter", _MESH),
        rule("Material Parameter"),
        f'"{Path(blade_file).as_posix()}" BldFile',
        *block("Pitch Actuator Parameters", _ACTUATOR) * (version < 5),
        rule("Outputs"),
        settings.get("outputs", _OUTPUTS),
    ]
    return "\n".join([*lines, ""])


def rule(title: str) -> str:
    """The line that heads a block."""
    return f"------ {title} ".ljust(80, "-")


def _labelled(lines: Sequence[str]) -> dict[str, tuple[int, str]]:
    """By its label in small letters, the index and the value of each line below the title."""
    matches = ((index, _VALUE_AND_LABEL.match(line)) for index, line in enumerate(lines))
    found = [(own[2].lower(), (index, own[1])) for index, own in matches if own and index > 1]
    return dict(reversed(found))
