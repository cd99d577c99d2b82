"""Where a deformable member is not the solid that its user may think it is."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..doubts import Doubt
from .loads import members_of
from .rules import model_rule

if TYPE_CHECKING:
    from ..model.model import Model


@model_rule
def steps(model: Model) -> Iterator[Doubt]:
    """Members in line whose sections differ, and so get a diaphragm that nobody asked for."""
    if model.frame.deformable.any():
        yield from model.cases.faces.doubts


@model_rule
def off_walls(model: Model) -> Iterator[Doubt]:
    """What acts at a point with no material, and so cannot bend a wall."""
    frame = model.frame
    for table in ("loads", "supports", "masses") if frame.deformable.any() else ():
        for number, entry in enumerate(getattr(model.tables, table)):
            if entry.at in (None, "centroid", "shear-centre"):
                continue
            members = [member for member in members_of(frame, entry) if frame.deformable[member]]
            for member in members:
                if frame.wall_point(member, entry.at) is None:
                    remark = (
                        f"{frame.label(member)} has no wall at that point, so it acts on the whole "
                        "section and bends no wall; give at = [y, z] on a wall"
                    )
                    yield Doubt.of("off-wall", f"{table}[{number}]", remark)
                    break
