"""An axial force off the axis has a bimoment F ω, which a rigid arm leaves out (Vlasov)."""

from collections.abc import Iterator

import numpy as np

from ...doubts import Doubt
from ...fields import BEAM, B
from ...model import Model
from ...schema.tables import Load, Support
from ...sections.base import Geometric
from ...structure.load_cases import Factors
from ..equilibrium import Equilibrium
from ..results.member_fields import STATIONS

_MATTERS = 0.05  # of the member's largest normal stress


def bimoments_left_out(model: Model, factors: Factors, solution: Equilibrium) -> Iterator[Doubt]:
    """Of the point loads and the supports that have `at`, and do not say whether it `warps`."""
    frame = model.frame
    for table in ("loads", "supports"):
        for number, entry in enumerate(getattr(model.tables, table)):
            if entry.warps is not None or entry.at in (None, "centroid", "shear-centre"):
                continue
            for member, xi, force in _axial_forces(model, entry, factors, solution):
                section = frame.properties(member).section(xi)
                if not (force and frame.warps[member] and isinstance(section.source, Geometric)):
                    continue
                of_units = section.samples[0].stress[:, 0, : BEAM.strain_count]
                bimoment = force * frame.warping_at(member, xi, entry.at)
                added = np.abs(of_units[:, B] * bimoment).max()
                resultants = solution.resultants.at(member, STATIONS)[:, : BEAM.strain_count]
                if added > _MATTERS * (stress := np.abs(resultants @ of_units.T).max()) > 0:
                    remark = (
                        f"its axial force on {frame.label(member)} would have a bimoment of "
                        f"{bimoment:.3g} at that point, which changes the stress by up to "
                        f"{added / stress:.0%}; give warps = true if it acts on the wall itself, "
                        "or false if it acts through a stiff plate"
                    )
                    yield Doubt.of("bimoment-left-out", f"{table}[{number}]", remark)
                    break


def _axial_forces(
    model: Model, entry: Load | Support, factors: Factors, solution: Equilibrium
) -> Iterator[tuple[int, float, float]]:
    """The member, the xi and the axial force at each of an entry's points."""
    frame, joint_nodes = model.frame, model.cases.joint_nodes
    if isinstance(entry, Support):
        constraints = solution.system.constraints
        for own in frame.at_nodes(entry):
            for offset in joint_nodes.rigid_offsets(own):
                member, xi = joint_nodes.section_of(offset.joint, own)
                there = (constraints.node == offset.node) & (constraints.arm == offset.arm).all(
                    axis=1
                )
                force = solution.constraint_forces[there] @ constraints.row[there, :3]
                yield member, xi, force @ frame.axes_at(member, xi)[:, 0]
    elif entry.force and (factor := factors.get(entry.case)):
        places = [joint_nodes.section_of(frame.joint(name), entry) for name in entry.node] or [
            (member, frame.xi_at(member, position, "position"))
            for member in frame.chosen(entry.member)
            for position in entry.position or ()
        ]
        for member, xi in places:
            given = np.eye(3) if isinstance(entry.axes, str) else np.array(entry.axes)
            tangent = np.eye(3)[0] if entry.axes == "local" else frame.axes_at(member, xi)[:, 0]
            yield member, xi, factor * float(tangent @ given @ entry.force)
