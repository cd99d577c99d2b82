"""Ground motions from the PEER database: .AT2 accelerations in g, several to a line."""

import re

import numpy as np

from ..._typing import Array
from ...errors import InputError

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
# As "NPTS= 4000, DT= .0100 SEC"; or in older records, "4000 .0100 NPTS, DT".
_SIZES = re.compile(
    rf"(?i)NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*({_NUMBER})|^\s*(\d+)[\s,]+({_NUMBER})\s+NPTS\s*,\s*DT"
)
_HEADER = 12  # lines, within which the sizes stand


def is_peer(lines: list[str]) -> bool:
    """Whether its header has the count of values and their step."""
    return any(map(_SIZES.search, lines[:_HEADER]))


def peer_record(lines: list[str]) -> tuple[Array, str]:
    """The rows (time, value), and the unit of the values."""
    last, sizes = next((n, found) for n, line in enumerate(lines) if (found := _SIZES.search(line)))
    header = " ".join(lines[max(last - 1, 0) : last])
    if other := re.search(r"(?i)velocity|displacement", header):
        raise InputError(f"this record holds a {other[0].lower()}; give its .AT2 file")
    count, step = (float(own.lower().replace("d", "e")) for own in sizes.groups() if own)
    values = []
    for number, line in enumerate(lines[last + 1 :], last + 2):
        # A minus sign may be all that parts two values.
        words = re.sub(r"(?<=\d)-", " -", line).split()
        if wrong := [word for word in words if not re.fullmatch(_NUMBER, word)]:
            raise InputError(f"line {number}: {wrong[0][:30]!r} is not a number")
        values += [float(word.lower().replace("d", "e")) for word in words]
    if len(values) < count or any(values[int(count) :]):
        raise InputError(f"it has {len(values)} values, but its NPTS is {count:g}")
    if count < 2 or step <= 0 or not np.isfinite([step, *values]).all():
        raise InputError("a record needs two finite values or more, and a DT above zero")
    unit = re.search(r"(?i)units of\s+([^\s,.]+)", header)
    rows = np.column_stack([step * np.arange(count), values[: int(count)]])
    return rows, unit[1].lower().replace("sec", "s") if unit else "g"
