"""How a model with deformable members is refined: along them, on their sections, and in modes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._typing import Array
from ..fields import BEAM, RIGID
from ..limits import LIMITS
from ..sections.anisotropic.deformation_modes import SectionModes, mode_tolerance, section_modes
from ..sections.anisotropic.solid_section import SolidSection, WallPoint
from ..structure.frame import Frame
from ..structure.load_cases import Cases
from ..theory.deformable import SolidEnergy
from .line_supports import line_support_rows
from .mesh import MemberMesh, refinable, with_short_pieces
from .strategy import Strategy

_LEVELS = ((7, 1), (8, 1), (6, 2), (7, 2), (6, 3), (7, 4))
"""For each: the degree along the member, and the parts into which its first elements are cut."""
_HALF_WAVES = 2.5  # of the shortest buckle, in one element
_END = 0.3  # the element beside a support or a load, in such half-waves
_TURN = 0.5  # radians by which the axes may turn along one element
_MOST_ENTRIES = 5e7  # of the elements' matrices, past which no finer level is tried


@dataclass(frozen=True)
class DeformableStrategy(Strategy):
    """Each level refines the mesh of the section, its modes and the elements, all at once.

    So the change from one level to the next covers all three errors.
    """

    cases: Cases
    _modes: dict[Hashable, SectionModes] = field(default_factory=dict)
    _energies: dict[tuple[int, int], SolidEnergy] = field(default_factory=dict)

    def solid_energy(self, member: int, level: int) -> SolidEnergy:
        """Members with one section share its modes, so that they can be spliced exactly."""
        frame = self.cases.frame
        if (key := (frame.properties_index[member], level)) not in self._energies:
            properties = frame.properties(member)
            modes = self._section_modes(self._alike[member], level)
            self._energies[key] = SolidEnergy(modes, properties.theory, properties.middle.curvature)
        return self._energies[key]

    def initial_mesh(
        self, cases: Cases, rtol: float, more: tuple[Array, Array] | None = None
    ) -> MemberMesh:
        """Elements that can show the shortest buckle, and short ones where something acts."""
        frame, mesh = cases.frame, super().initial_mesh(cases, rtol, more)
        free = frame.deformable & refinable(frame)
        half_wave = np.full(len(free), np.inf)
        for index in np.unique(frame.properties_index[free]):
            members = np.flatnonzero(frame.properties_index == index)
            half_wave[members] = self.solid_energy(members[0], 0).buckle_length
        within = (_END * half_wave / frame.lines.length)[mesh.member] / mesh.extent
        (graded,) = np.nonzero(free[mesh.member] & (within < 0.3))
        mesh = mesh.with_cuts(np.tile(graded, 2), np.append(within[graded], 1 - within[graded]))
        turn = frame.per_member(lambda properties: np.linalg.norm(properties.middle.curvature))
        per_length = np.maximum(1 / (_HALF_WAVES * half_wave), turn / _TURN)
        return with_short_pieces(mesh, frame, free, per_length)

    def meshes(
        self,
        frame: Frame,
        initial: MemberMesh,
        *,
        everywhere: bool = False,
        only: Array | None = None,
    ) -> Iterator[tuple[MemberMesh, Array]]:
        """Beams are refined as they would be alone. Divisions do not fix a section's modes."""
        beams = refinable(frame) & ~frame.deformable
        least, degrees = self._enrichments(frame, beams)
        solids = refinable(frame) & frame.deformable
        for level, (degree, parts) in enumerate(_LEVELS):
            mesh = initial.split(np.where(solids, parts, 1)[initial.member])
            enrichment = np.maximum(least, beams * degrees[min(level, len(degrees) - 1)])
            enrichment = np.where(frame.deformable, np.maximum(least, degree - 1), enrichment)
            fields = np.full(len(enrichment), BEAM.dof_count)
            for member in np.flatnonzero(frame.deformable).tolist():
                fields[member] = self.solid_energy(member, level).field_count
            sizes = (fields * (1 + enrichment))[mesh.member]
            if level > 1 and (sizes.sum() > LIMITS.unknowns or np.sum(sizes**2.0) > _MOST_ENTRIES):
                return
            remedy = 'give theory = "deformable" only to the members whose walls matter'
            LIMITS.check("unknowns", sizes.sum() + np.sum(sizes**2.0) / 100, "the model", remedy)
            yield mesh, enrichment

    def least_error(self, level: int) -> float:
        """The energy that the modes may lack. Two levels can lack the same, and agree by chance."""
        return mode_tolerance(level) ** 2

    def may_cut(self, frame: Frame) -> Array:
        """A solid has no boundary layers or limits of a beam's kind."""
        return refinable(frame) & ~frame.deformable

    @cached_property
    def _alike(self) -> dict[int, tuple[int, ...]]:
        """For each deformable member, all that have its section and its axis."""
        frame = self.cases.frame
        sets: dict[Hashable, list[int]] = {}
        for member in np.flatnonzero(frame.deformable).tolist():
            section, axis = frame.solid_section(member)
            sets.setdefault((section, *section.point(axis), frame.warps[member]), []).append(member)
        return {member: alike for alike in map(tuple, sets.values()) for member in alike}

    def _section_modes(self, members: tuple[int, ...], level: int) -> SectionModes:
        if (members, level) not in self._modes:
            frame, chosen = self.cases.frame, list(members)
            curvatures = frame.per_member(lambda properties: properties.middle.curvature)[chosen]
            self._modes[members, level] = section_modes(
                SolidSection(*frame.solid_section(members[0]), level),
                warps=bool(frame.warps[members[0]]),
                curvatures=list(np.unique(curvatures, axis=0)),
                length=2 * self.cases.supports.run_lengths[chosen].max(),
                actions=self._actions(members),
                fineness=level,
            )
        return self._modes[members, level]

    def _actions(self, members: tuple[int, ...]) -> dict[WallPoint, Array]:
        """By point, (6, action) the independent ways in which anything acts on the wall there."""
        found: dict[WallPoint, list[Array]] = {}
        for member, point, loads in _on_walls(self.cases, members):
            if point is not None and member in members:
                found.setdefault(point, []).append(loads.reshape(-1, RIGID))
        scale = BEAM.dof_scales(self.cases.frame.radii[members[0]])[:RIGID]
        actions = {}
        for point, listed in found.items():
            loads = np.vstack(listed) / scale
            loads = loads[loads.any(axis=1)]
            _, sizes, ways = np.linalg.svd(
                loads / np.linalg.norm(loads, axis=1, keepdims=True), False
            )
            actions[point] = (ways[sizes > 1e-4] * scale).T
        return actions


def _on_walls(
    cases: Cases, members: tuple[int, ...]
) -> Iterator[tuple[int, WallPoint | None, Array]]:
    """A member, a point, and (..., 6) local loads about the axis that may act there."""
    frame, supports, xi = cases.frame, cases.supports, np.linspace(0, 1, 4)[None]
    for site, load in (action for loads in cases.loads.values() for action in loads.on_sections):
        yield site.member, site.point, load
    for constraint, site in supports.on_sections.items():
        yield site.member, site.point, site.local(supports.constraints.row[constraint])
    for site, mass in supports.masses_on_sections:
        yield site.member, site.point, site.local(mass)
    for member in members:
        line_supports = supports.line_supports[supports.line_supports_of[member]]
        for support in line_supports:
            rows = line_support_rows(frame, [support], np.array([member]), xi).rows
            yield member, frame.wall_point(member, support.at), rows[..., :RIGID]
        for line in (load for loads in cases.loads.values() for load in loads.along_members):
            if line.at is not None and member in line.members:
                axes = np.eye(3) if line.local else frame.lines.at(np.array(member), xi[0])[0]
                local = (line.load.reshape(-1, 1, 2, 3) @ axes).reshape(-1, RIGID)
                arm = frame.arms(line.at, np.array([member]), np.zeros(1))[0]
                link = BEAM.rigid_link(arm)[:RIGID, :RIGID]
                yield member, frame.wall_point(member, line.at), local @ link
