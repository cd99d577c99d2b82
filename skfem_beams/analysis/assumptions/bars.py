"""What a truss bar leaves out by staying straight and stretching as under end forces."""

import numpy as np

from ..._typing import Array
from ...assembly.system import System
from ...doubts import Doubt
from ...fields import N
from ...structure.frame import Frame
from ...theory import MemberProperties
from ..results.member_fields import Field


def bar_buckling(name: str, frame: Frame, resultants: Field, factor: float = 1.0) -> list[Doubt]:
    """The bars whose compression is above their own Euler load, the worst first.

    The `resultants` are those at this `factor` on the loads.
    """
    if not len(bars := np.flatnonzero(frame.truss)):
        return []
    thrust = -resultants.at(bars, np.array(0.5))[:, N]
    euler = np.pi**2 * _least_rigidity(frame)[bars] / frame.lines.length[bars] ** 2
    doubts = []
    for bar in np.argsort(-thrust / euler)[: np.sum(thrust > euler)]:
        label = frame.label(bars[bar])
        cause = (
            f"carries {thrust[bar]:.3g} of compression, but its own Euler load is {euler[bar]:.3g}"
            if factor == 1
            else f"buckles by itself at a factor of about {factor * euler[bar] / thrust[bar]:.3g}"
        )
        text = (
            f"{name}: {label} {cause}. Truss bars stay straight here; make it stouter, give it "
            'truss = "tension" if it goes slack, or use releases in place of truss'
        )
        doubts.append(Doubt("bar-buckles", label, text))
    return doubts


def bending_of_bars(frame: Frame, member: Array, tension: Array) -> Array:
    """The true moment of a bar under a line load over that of a slack beam; one for a beam.

    With u = (L / 2) √(N / EI) it is 2 (1 − sech u) / u², and has sec for sech in compression
    (Timoshenko and Gere, article 1.5). A bar that has buckled keeps the slack beam's. `member`
    and its `tension` broadcast to the shape of the result.
    """
    squared = frame.lines.length[member] ** 2 * tension / (4 * _least_rigidity(frame)[member])
    acts = frame.truss[member] & (np.abs(squared) > 1e-6) & (squared > -0.99 * np.pi**2 / 4)
    squared = np.where(acts, squared, 1.0)
    u = np.sqrt(np.abs(squared)).clip(max=50)
    secant = 1 / np.where(squared > 0, np.cosh(u), np.cos(u))
    return np.where(acts, 2 * (1 - secant) / squared, 1.0)


def bar_inertia_error(
    name: str, system: System, omega: Array | float, states: Array | None = None
) -> tuple[float, list[Doubt]]:
    """The relative error of vibrations at `omega`, from the inertia along the bars.

    An undivided bar is too stiff by (ωL / c)² / 24 in frequency, with c its speed of sound. That
    counts by its fraction of the kinetic energy in `states` (state, mode), or else in full.
    """
    error = np.zeros(np.size(omega))
    for group in system.groups:
        if group.element is not None:
            continue
        weights = group.segments.weights[group.unique_index]
        mass = weights * np.nan_to_num(group.energy.mass[group.unique_index, :, N, N])
        flexibility = np.sum(weights * group.energy.compliance[group.unique_index, :, N, N], axis=1)
        of_bars = np.outer(mass.sum(axis=1) * flexibility / 24, np.square(omega))
        if states is None:
            error = np.maximum(error, of_bars.max(axis=0))
        else:
            along = group.shapes.motion[group.unique_index, :, N] @ states[group.rows]
            error += np.sum(of_bars * np.einsum("ep,epm->em", mass, along**2), axis=0)
    worst = float(error.max(initial=0))
    remark = (
        f"truss bars are not divided, so the results may be off by {worst:.0%}; use releases in "
        "place of truss"
    )
    return worst, [Doubt.of("undivided-bars", name, remark)] if worst > 0.01 else []


def _least_rigidity(frame: Frame) -> Array:
    """(member,) EI about its weaker axis; of a tapered bar, at its middle."""

    def least(properties: MemberProperties) -> float:
        bending = properties.section(0.5).law.normal_stiffness[1:, 1:]
        return np.linalg.eigvalsh(bending)[0] * properties.theory.stiffness_factor

    return frame.per_member(least)
