"""The quantities that a forced vibration records, and how their errors are judged."""

from collections.abc import Sequence

import numpy as np

from ..._typing import Array
from ...doubts import Doubt
from ...errors import InputError, located
from ...fields import RIGID, UNKNOWNS
from ...model import Model
from ...schema.analyses import Quantities
from ..results.quantities import FORCES, Quantity, kind_of, read_quantities

COARSE = 0.02
"""An error of a forced vibration that is worth a warning."""
_FEW_NODES, _FEW_MEMBERS = 30, 10  # up to which all are recorded by default


def recorded(model: Model, record: Sequence[Quantities] | None) -> list[Quantity]:
    """The quantities that the key `record` names, each once."""
    tables = _default_record(model) if record is None else record
    with located("record"):
        quantities = read_quantities(model, "record", tables, rates=True)
    return list({quantity.label: quantity for quantity in quantities}.values())


def change_of_records(
    model: Model, quantities: list[Quantity], coarse: Array, fine: Array
) -> Array:
    """(quantity,) the largest change between two tables (step, quantity).

    That of a force is beside the largest of all forces, and that of a motion likewise.
    """
    powers = np.array([_power_of_length(quantity.name) for quantity in quantities])
    is_force = np.array([quantity.is_force for quantity in quantities])
    # These make forces of the moments, and displacements of the rotations.
    weights = (model.frame.size / 10) ** np.where(is_force, -powers, powers)
    sizes = np.abs(fine).max(axis=0) * weights
    kinds = np.array([kind_of(quantity.name) for quantity in quantities])
    scales = np.max(sizes * (kinds[:, None] == kinds), axis=1)
    return np.abs(coarse - fine).max(axis=0) * weights / np.where(scales > 0, scales, 1)


def modes_left_out(name: str, error: float) -> list[Doubt]:
    """The doubt that goes with this error of a sum over modes."""
    remark = f"the modes that are left out may change the results by {error:.0%}; raise modes"
    return [Doubt.of("modes-left-out", name, remark)] if error > COARSE else []


def _default_record(model: Model) -> list[Quantities]:
    """All nodes of a small model; and the ends and the middles of its members, if they are few."""
    frame = model.frame
    if len(frame.joints) > _FEW_NODES:
        raise InputError(f"with more than {_FEW_NODES} nodes, say in record what to keep")
    with_rotations = set(frame.ends[~frame.truss].flat) - set(model.cases.supports.idle.node)
    tables = [
        Quantities(node=name, quantity=UNKNOWNS[: RIGID if joint in with_rotations else 3])
        for name, joint in frame.joints.items()
    ]
    if len(frame.names) > _FEW_MEMBERS:
        return tables
    for member, name in enumerate(frame.names):
        if frame.truss[member]:
            tables.append(Quantities(member=name, x=0, quantity="N"))
            continue
        forces = FORCES if frame.warps[member] else FORCES[:RIGID]
        forces = () if model.cases.supports.forms.acts_on_strains(member) else forces
        length = frame.lines.length[member]
        tables += [
            Quantities(member=name, x=0, quantity=forces),
            Quantities(member=name, x=length / 2, quantity=(*UNKNOWNS[:4], *forces)),
            Quantities(member=name, x=length, quantity=forces),
        ]
    return tables


def _power_of_length(name: str) -> int:
    """2 for warping and the bimoment, 1 for a rotation, a torque or a moment, and otherwise 0."""
    return 2 if name in ("warp", "B") else int(name.startswith(("r", "T", "M")))
