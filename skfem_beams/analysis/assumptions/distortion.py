"""Sections that change their shape under load: bends that flatten, and boxes that lozenge."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import shapely

from ..._typing import Array
from ...assembly.groups import ElementGroup
from ...assembly.system import System
from ...doubts import Doubt
from ...fields import BEAM, MY, MZ
from ...model import Model
from ...sections.anisotropic.model import Composite
from ...sections.anisotropic.waves import Waves
from ...structure.load_cases import Factors
from ..equilibrium import Equilibrium
from ..results.strain_energy import Strained, by_member
from .wall_loads import wall_loads
from .walls import REMEDY, DrawnSection, for_each_section, waves_of

_SOFTER = 0.08  # of the frame's strain energy
_SOFTER_MODE = 0.25  # a frequency feels half of it, and shorter waves flatten less
_DISTORTED = 0.15  # of the frame's largest displacement


def flattened_bends(
    name: str, model: Model, system: System, states: Sequence[Strained]
) -> list[Doubt]:
    """The bends whose sections flatten enough to soften the frame, in any of the `states`.

    In a bend the normal stress pulls each fibre towards the axis or away from it, which ovalises
    a pipe and curls a flange (von Kármán; Bleich). Its energy is set against that of the frame.
    The anisotropic method has the effect already.
    """
    frame = model.frame
    if not frame.lines.curvature.any():
        return []

    def check(drawn: DrawnSection) -> Iterator[Doubt]:
        arcs = drawn.members[frame.lines.curvature[drawn.members].any(axis=1)]
        if not len(arcs) or isinstance(drawn.section.source, Composite):
            return
        size = BEAM.strain_count
        compliance = np.zeros((len(frame.distinct_properties), size, size))
        indices, first = np.unique(frame.properties_index[arcs], return_index=True)
        for index, arc in zip(indices, arcs[first], strict=True):
            k = np.pi / model.cases.supports.run_lengths[arc]
            compliance[index] = _flattening(waves_of(drawn.section), frame.lines.curvature[arc], k)
        added = np.array([_fraction_added(system, compliance, state) for state in states])
        allowed = _SOFTER_MODE if name == "modal" else _SOFTER
        if len(added) and (worst := added[added.sum(axis=1).argmax()]).sum() > allowed:
            label = frame.label(worst.argmax())
            text = (
                f"{name}: the section of {label} flattens in its bend (a pipe ovalises, a flange "
                f"curls), which makes the frame up to {worst.sum():.0%} more flexible and adds "
                'stresses across the walls; give the section method = "anisotropic"; ' + REMEDY
            )
            yield Doubt("bend-flattens", label, text)

    return for_each_section(model, name, check)


def distorted_boxes(
    name: str, model: Model, factors: Factors, solution: Equilibrium
) -> list[Doubt]:
    """The closed sections that lozenge under the loads on their walls.

    Those loads are taken as one half-wave between the supports of each member.
    """
    frame = model.frame
    if frame.open.all() or not len((loads := wall_loads(model, factors)).member):
        return []

    def check(drawn: DrawnSection) -> Iterator[Doubt]:
        shape = drawn.section.shape("a box")
        points = loads.arm + drawn.section.law.centroid
        gaps = shapely.distance(shape.geometry, shapely.points(points - shape.origin))
        thickness = 2 * shape.geometry.area / shape.geometry.length
        on_walls = np.isin(loads.member, drawn.members) & (gaps < thickness)
        closed = shapely.get_num_interior_rings(shapely.get_parts(shape.geometry)).any()
        if not (closed and on_walls.any()):
            return
        waves = waves_of(drawn.section)

        @cache
        def of_unit_forces(y: float, z: float, length: float) -> Array:
            forces = waves.fit_at(np.array([y, z]))[:2].T.toarray()
            return waves.change_of_shape(waves.response(np.pi / length, forces))

        amounts = {}
        for member in np.unique(loads.member[on_walls]):
            # Rounded, so that runs of about one length have one solution.
            length = float(f"{model.cases.supports.run_lengths[member]:.1e}")
            here = on_walls & (loads.member == member)
            pairs = zip(points[here], loads.force[here], strict=True)
            change = np.sum([of_unit_forces(*at, length) @ force for at, force in pairs], axis=0)
            amounts[member] = 1.5 / length * waves.root_mean_square(change)

        every = np.arange(len(frame.names))[:, None]
        moved = solution.motion.at(every, np.linspace(0, 1, 9))
        largest = np.max(
            np.linalg.norm(moved[..., :3], axis=-1) + np.abs(moved[..., 3]) * frame.radii[every]
        )
        for member in sorted(amounts, key=amounts.__getitem__, reverse=True):
            if amounts[member] > _DISTORTED * largest:
                text = (
                    f"{name}: the box of {frame.label(member)} distorts under the loads on its "
                    f"walls, which move by about {amounts[member]:.2g} beside the beam's "
                    f"{largest:.2g}; the results hold only if diaphragms keep its shape; " + REMEDY
                )
                yield Doubt("section-distorts", frame.label(member), text)

    return for_each_section(model, name, check)


def _flattening(waves: Waves, curvature: Array, k: float) -> Array:
    """(strain, strain) the compliance that a bend adds to first order, in waves exp(ikx)."""
    inward = np.cross(curvature, [1, 0, 0])[1:]
    pull = inward[:, None] * waves.unit_stresses[:, None, :]
    # Its resultants are in the beam's equilibrium already. An open section that warps may also
    # carry them in the planes of its walls, and takes the stiffer way.
    remainders = [pull]
    if waves.section.law.is_open:
        remainders.append(waves.without_shear_flows(pull))
    loads = [waves.load_of(waves.without_rigid_part(remainder)) for remainder in remainders]
    return min(((load.T @ waves.response(k, load)).real for load in loads), key=_of_bending)


def _of_bending(compliance: Array) -> float:
    return compliance[MY, MY] + compliance[MZ, MZ]


def _fraction_added(system: System, compliance: Array, state: Strained) -> Array:
    """(member,) the energy of an added compliance, over that of the whole state.

    `compliance` is (strain, strain) for each of the frame's `distinct_properties`.
    """
    properties_index = system.frame.properties_index[system.mesh.member]

    def density(group: ElementGroup) -> Array:
        resultants = state.stress[group.points]
        return resultants @ compliance[properties_index[group.elements]] * resultants

    return by_member(system, density).sum(axis=1) / (state.work(system, state).sum() or 1)
