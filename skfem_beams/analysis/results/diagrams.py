"""The member forces and motions of many solutions at once, and where a mix of them peaks."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from numpy.polynomial import legendre

from ..._typing import Array
from ...assembly.mesh import MemberMesh
from ...assembly.system import System
from ...fields import MEMBER_FORCES, TSV, TW
from .member_fields import STATIONS, Field, Stations

Mix = Callable[[Array], Array]
"""From values (..., solution) to (..., bound), each of which is wanted where it is greatest."""
_CHUNK = 2**21  # numbers in a temporary array
_ZOOM = np.linspace(0, 1, 9)


class Solved(Protocol):
    """What `Diagrams` needs of a solution."""

    system: System
    jumps: dict[int, list[float]]

    @property
    def motion(self) -> Field:
        """The DOFs along the members."""
        ...

    @property
    def resultants(self) -> Field:
        """The forces along the members."""
        ...


class Diagrams:
    """Of some `solutions` on one mesh. The quantities are those of a static result's `members`."""

    def __init__(self, solutions: Sequence[Solved]) -> None:
        self._system, fields = solutions[0].system, solutions[0].system.fields
        rows = dict(zip(fields.resultants, np.eye(fields.strain_count), strict=True))
        rows["T"] = np.eye(fields.strain_count)[[TSV, TW]].sum(axis=0)
        forces = {name: rows[name] for name in (*MEMBER_FORCES, *rows)}
        self.names = (*forces, *fields.dofs)
        """(quantity,)."""
        to_forces = np.transpose(list(forces.values()))
        series = [
            np.dstack([own.resultants.series @ to_forces, own.motion.series]) for own in solutions
        ]
        self._series = np.ascontiguousarray(np.transpose(series, (1, 3, 2, 0)))
        """(panel, quantity, term, solution)."""
        self._panels = solutions[0].motion.mesh
        jumps = {
            (member, xi) for own in solutions for member in own.jumps for xi in own.jumps[member]
        }
        member, xi = np.reshape(sorted(jumps), (-1, 2)).T
        self._jumps = member[xi % 1 > 0].astype(int), xi[xi % 1 > 0]
        radius = self._system.frame.radii.max()
        units = np.abs(1 / fields.resultant_scales(radius) @ to_forces / to_forces.sum(axis=0))
        self._units = np.split(np.append(units, fields.dof_scales(radius)), [len(units)])
        """They make all forces, and all motions, alike in size."""

    def at(self, stations: Stations, mix: Mix = np.asarray) -> Array:
        """(station, quantity, ...) a `mix` of the solutions; by default each of them."""
        step = max(1, _CHUNK // self._series[0].size)
        found = []
        for start in range(0, len(stations.xi), step):
            panel, terms = self._terms(*(column[start : start + step] for column in stations))
            found.append(mix((terms[:, None, None] @ self._series[panel])[:, :, 0]))
        return np.concatenate(found)

    def scales(self, sizes: Array) -> Array:
        """(quantity,) the largest of the forces, or of the motions, in the unit of each."""
        pairs = zip(np.split(sizes, [len(self._units[0])]), self._units, strict=True)
        return np.concatenate([np.max(size * unit) / unit for size, unit in pairs])

    def stations(self, mix: Mix) -> Stations:
        """At even steps, at loads, on both sides of jumps, and where a bound of `mix` peaks."""
        every, coarse = np.arange(len(self._system.frame.names)), self._system.coarse
        listed = coarse.joined(every.repeat(len(STATIONS)), np.tile(STATIONS, len(every)))
        member, xi = self._peaks(listed, mix)
        is_new = (
            np.minimum(
                *(np.abs(listed.node_xi[listed.node_at(member, xi) + side] - xi) for side in (0, 1))
            )
            > 1e-8
        )
        listed = listed.joined(member[is_new], xi[is_new])
        return Stations.at_nodes(listed, np.unique(listed.node_at(*self._jumps)))

    def _peaks(self, listed: MemberMesh, mix: Mix) -> tuple[Array, Array]:
        """The members and the xi of the greatest values that the `listed` stations would miss."""
        # A sample just inside each end of a panel shows whether the peak is at that end.
        panels, inside = self._panels, np.array([1e-4, 0.25, 0.5, 0.75, 1 - 1e-4])
        grid = listed.joined(panels.member.repeat(len(inside)), panels.xi(..., inside).ravel())
        member, xi = grid.node_member, grid.node_xi
        values = self.at(Stations(member, xi, np.zeros(len(xi), bool)), mix)
        starts = grid.end_nodes[:, 0]
        best, spread = (
            np.maximum.reduceat(values, starts) - own
            for own in (0, np.minimum.reduceat(values, starts))
        )
        noise = 1e-9 * self.scales(np.abs(values).max(axis=(0, 2)))

        inner = np.flatnonzero(xi % 1 > 0)
        rise, fall = values[inner] - values[inner - 1], values[inner] - values[inner + 1]
        is_peak = (rise >= 0) & (fall >= 0) & (rise + fall > noise[:, None])
        is_peak &= values[inner] > (best - 0.03 * spread)[member[inner]]
        # Beside a jump it only seems to be one, and both sides of a jump are listed anyway.
        is_peak[np.isin(inner + 1, jumps := grid.node_at(*self._jumps)) | np.isin(inner, jumps)] = (
            False
        )
        row, quantity, bound = np.nonzero(is_peak)
        member, low, high = member[inner[row]], xi[inner[row] - 1], xi[inner[row] + 1]
        peak = np.arange(len(row))
        for _ in range(5 * bool(len(row))):
            xi = low[:, None] + (high - low)[:, None] * _ZOOM
            panel, terms = self._terms(np.broadcast_to(member[:, None], xi.shape), xi, _ZOOM == 1)
            found = mix(np.vecmat(terms, self._series[panel, quantity[:, None]]))[peak, :, bound]
            top = found.argmax(axis=1)
            low, high = xi[peak, (top - 1).clip(0)], xi[peak, (top + 1).clip(max=len(_ZOOM) - 1)]
        if not len(row):
            return member, low
        np.maximum.at(best, (member, quantity, bound), found[peak, top])
        kept = (found[peak, top] >= best[member, quantity, bound]) & (xi[peak, top] % 1 > 0)
        return member[kept], xi[peak, top][kept]

    def _terms(self, member: Array, xi: Array, before: Array) -> tuple[Array, Array]:
        """The panel (...) of each point, and its Legendre polynomials (..., term)."""
        panels = self._panels
        panel = panels.element(member, xi, before)
        within = ((xi - panels.start[panel]) / panels.extent[panel]).clip(0, 1)
        return panel, legendre.legvander(2 * within - 1, self._series.shape[2] - 1)
