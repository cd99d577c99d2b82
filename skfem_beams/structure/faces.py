"""Where the section of a deformable member keeps its shape, stays plane, or goes on unbroken."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from .._typing import Array
from ..doubts import Doubt
from .frame import Frame

if TYPE_CHECKING:
    from .load_cases import Cases

_STRAIGHT_ON = np.cos(np.radians(0.2))  # past that kink, flanges would need a stiffener
_SAME_OUTLINE = 1e-3  # of the area


class Face(NamedTuple):
    """A section of a member."""

    member: int
    xi: float

    @property
    def end(self) -> tuple[int, int]:
        """Its index in arrays (member, end), if it is an end."""
        return self.member, int(self.xi)


class Splice(NamedTuple):
    """Two member ends whose sections are one."""

    first: Face
    second: Face
    turn: Array
    """(3, 3) from the first's local axes to the second's."""


class Faces:
    """The conditions on the modes of all deformable members, which hold in every load case."""

    def __init__(self, cases: "Cases") -> None:
        frame, supports = cases.frame, cases.supports
        self.kept = {Face(*face) for face in zip(*frame.diaphragms, strict=True)}
        """Those that keep their shape in their plane."""
        self.plane = {Face(site.member, site.xi) for site in supports.warping_held}
        """Those that do not warp."""
        self.joined: set[Face] = set()
        """The ends that pass their forces to other members, and not by a splice."""
        self.splices: list[Splice] = []
        self.doubts: list[Doubt] = []

        sites = [*supports.sites, *(site for loads in cases.loads.values() for site in loads.sites)]
        whole = {Face(site.member, site.xi) for site in sites if site.point is None}
        spliced = self._find_splices(cases)
        for locations in frame.members_at if frame.deformable.any() else ():
            faces = {Face(*location) for location in locations if frame.deformable[location[0]]}
            is_corner = len(locations) > 1 and not (len(locations) == 2 and faces & spliced)
            has_detail = any(_has_detail(frame, face) for face in faces - spliced)
            if is_corner or has_detail or faces & (whole | self.kept):
                self.kept |= faces
            if is_corner or has_detail:
                self.joined |= {face for face in faces - spliced if face.xi in (0, 1)}
        for first, second, _ in self.splices:
            if self.plane & {first, second}:
                self.plane |= {first, second}

    def _find_splices(self, cases: "Cases") -> set[Face]:
        """Between the ends that are in line, and have the same outline there."""
        frame, joint_nodes = cases.frame, cases.joint_nodes
        spliced: set[Face] = set()
        for ends in joint_nodes.runs(np.flatnonzero(np.repeat(frame.deformable, 2))):
            first, second = (Face(*divmod(int(end), 2)) for end in ends)
            turn = frame.axes_at(*second).T @ frame.axes_at(*first)
            is_broken = any(frame.released[face.end].any() for face in (first, second))
            is_broken |= joint_nodes.of_end[first.end] != joint_nodes.of_end[second.end]
            is_broken |= np.abs(frame.offsets[first.end] - frame.offsets[second.end]).max() > 0
            if is_broken or abs(turn[0, 0]) < _STRAIGHT_ON or spliced & {first, second}:
                continue
            outline, other = _outline(frame, first, turn), _outline(frame, second, np.eye(3))
            if shapely.symmetric_difference(outline, other).area < _SAME_OUTLINE * outline.area:
                self.splices.append(Splice(first, second, turn))
                spliced |= {first, second}
            elif not self.kept & {first, second}:
                node = f"node {frame.joint_names[frame.ends[first.end]]!r}"
                text = (
                    f"the section changes at {node}, and is taken to keep its shape there, as at a "
                    "splice plate; give either member diaphragms at that end to confirm it"
                )
                self.doubts.append(Doubt("section-step", node, text))
        return spliced


def _has_detail(frame: Frame, face: Face) -> bool:
    """Whether a member's end has an offset or a release, which needs an end plate."""
    if face.xi not in (0, 1):
        return False
    return bool(frame.offsets[face.end].any() or frame.released[face.end].any())


def _outline(frame: Frame, face: Face, turn: Array) -> shapely.Geometry:
    """A member's section about its axis, turned."""
    section, axis = frame.solid_section(face.member)
    shape = section.shape("its walls")
    shift = shape.origin - section.point(axis)
    return shapely.transform(shape.geometry, lambda points: (points + shift) @ turn[1:, 1:].T)
