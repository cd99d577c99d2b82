"""Time integration: generalised-α on the whole system, or exactly by modes."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ..._typing import Array, Sparse
from ...assembly.system import System
from ...progress import progress
from ...solvers.linear import Solver
from .damping import Damping
from .excitation import Forces, SupportMotion, differentiated
from .system import Vibrating


class Start(NamedTuple):
    """The initial conditions, relative to the motion of the supports."""

    state: Array
    """(state,)."""
    momentum: Array
    """(state,) the mass times the velocity."""


class Run(NamedTuple):
    """What an integration keeps."""

    records: Array
    """(step, quantity)."""
    energy: Array
    """(step,) kinetic and potential."""
    snapshots: list[Array]
    """The state at each of the steps that are kept."""
    missing: Array | float = 0.0
    """(quantity,) an estimate of what the modes that are left out would add."""


def generalised_alpha(
    vibrating: Vibrating,
    forces: Forces,
    start: Start,
    dt: float,
    damping: Damping,
    radius: float,
    kept: Array,
) -> Run:
    """Integrate M a + C v + K x = f by Chung and Hulbert's method.

    `radius` is the spectral radius at infinite frequency, and `kept` lists the steps whose states
    become snapshots. Each step balances the inertia at a fraction `alpha_m` of a step before its
    end with the other forces at a fraction `alpha_f`.
    """
    system = vibrating.system
    K, M = vibrating.solver.stiffness, system.mass
    C = damping.of_mass * M + damping.of_stiffness * system.stiffness
    alpha_m = (2 * radius - 1) / (radius + 1)
    alpha_f = radius / (radius + 1)
    gamma = 0.5 - alpha_m + alpha_f
    beta = (1 - alpha_m + alpha_f) ** 2 / 4

    # What has no mass follows its load at once. A trace of stiffness beside the mass does that.
    trace, nothing = 1e-12 * dt**2, np.zeros(system.size)
    inertia = _solver_of(system, M + trace * K)
    effective_mass = (1 - alpha_m) * M + (1 - alpha_f) * (gamma * dt * C + beta * dt**2 * K)
    stepping = _solver_of(system, effective_mass)
    load = forces.at(0)
    v = inertia.solve(start.momentum, nothing)
    x = start.state + trace * inertia.solve(load - K @ start.state, nothing)
    a = inertia.solve(load - K @ x - C @ v, nothing)

    steps = len(forces.amounts)
    run = Run(np.empty((steps, len(vibrating.probes))), np.empty(steps), [])
    kept_steps = set(kept.tolist())
    elastic, inertial = K @ x, M @ a
    residual = elastic + C @ v - load
    for step in range(steps):
        if step:
            # Newmark's prediction, and its correction by the new acceleration.
            x = x + dt * v + (0.5 - beta) * dt**2 * a
            v = v + (1 - gamma) * dt * a
            load = forces.at(step)
            predicted = load - K @ x - C @ v
            unbalanced = (1 - alpha_f) * predicted - alpha_f * residual - alpha_m * inertial
            a = stepping.transformation @ stepping.inverse(stepping.transformation.T @ unbalanced)
            x, v = x + beta * dt**2 * a, v + gamma * dt * a
            elastic, inertial = K @ x, M @ a
            residual = elastic + C @ v - load
        run.records[step] = vibrating.loads @ x - vibrating.gaps @ (residual + inertial)
        if damping.of_stiffness:  # a force includes that damping, in a spring too
            run.records[step] += damping.of_stiffness * vibrating.are_forces * (vibrating.loads @ v)
        if vibrating.orders.any():
            rates = vibrating.loads @ v, vibrating.loads @ a
            run.records[step] = np.choose(vibrating.orders, [run.records[step], *rates])
        velocity = v + forces.supports.rates[step] @ forces.supports.shapes
        run.energy[step] = (x @ elastic + velocity @ (M @ velocity)) / 2
        if step in kept_steps:
            run.snapshots.append(x)
        if not step % 1000:
            progress.info("transient: step %d of %d", step, steps - 1)
    return _with_supports(run, vibrating, forces, damping, kept)


def by_modes(
    vibrating: Vibrating, forces: Forces, start: Start, dt: float, damping: Damping, kept: Array
) -> Run:
    """Integrate each mode's q̈ + c q̇ + ω² q = p, exactly for loads that are linear in each step.

    This is the mode-acceleration method: the static response to the loads, and to the inertia and
    damping forces of the modes. So the modes that are left out respond statically.
    """
    (squares, shapes), mass = vibrating.modes, vibrating.system.mass
    omegas = np.sqrt(squares)
    viscous = damping.on_mass(vibrating) + damping.of_stiffness * squares
    modal_inertia = mass @ shapes  # (state, mode)
    first_amplitudes = start.state @ modal_inertia
    first = np.column_stack([omegas * first_amplitudes, start.momentum @ shapes])
    loads = forces.on(shapes) / omegas
    motion = _modal_motion(omegas, viscous, loads, first, dt)
    velocities = motion[..., 1]

    surplus = (motion[..., 0] - loads) * omegas  # ω² q − p: the inertia and damping forces
    of_modes = (vibrating.adjoints @ modal_inertia).T  # (mode, quantity) under a unit of each
    static = forces.on(vibrating.adjoints.T)
    records = static + surplus @ of_modes
    records += vibrating.are_forces * (damping.of_stiffness * squares * velocities @ of_modes)
    nothing = np.zeros(len(shapes))
    snapshots = [
        vibrating.solver.solve(forces.at(step), nothing) + shapes @ (surplus[step] / squares)
        for step in kept
    ]
    energy = np.sum(motion**2, axis=(1, 2)) / 2
    energy += _kinetic_energy_of_supports(forces.supports, mass, shapes, velocities)

    # The other modes ring by as much of their static response as comes within a period of theirs,
    # and by as much as the initial state differs from it.
    rest = static - loads * omegas @ of_modes
    rest_at_start = vibrating.adjoints @ (vibrating.solver.stiffness @ start.state)
    rest_at_start -= first_amplitudes * squares @ of_modes
    sudden = np.abs(np.diff(rest, axis=0)).max(axis=0) / (dt * vibrating.left_out)
    missing = np.abs(rest[0] - rest_at_start) + 2 * np.minimum(sudden, np.abs(rest).max(axis=0))
    if vibrating.orders.any():
        of_shapes = (vibrating.loads @ shapes).T
        accelerations = -surplus - viscous * velocities
        of_rest, _ = differentiated(rest, dt)
        rates = velocities @ of_shapes + of_rest, accelerations @ of_shapes
        records = np.choose(vibrating.orders, [records, *rates])
        missing = missing * min(vibrating.left_out, 1 / dt) ** vibrating.orders
    run = Run(records, energy, snapshots, missing * (vibrating.left_out < np.inf))
    return _with_supports(run, vibrating, forces, damping, kept)


def _solver_of(system: System, matrix: Sparse) -> Solver:
    """For a `matrix` on the state, which is singular if a motion has no stiffness and no mass."""
    solver = system.solver.like(system.transformation, matrix, system.solver.joint_count)
    if solver.free_motion is not None:
        raise system.mechanism(solver.transformation @ solver.free_motion)
    return solver


def _modal_motion(omegas: Array, viscous: Array, loads: Array, first: Array, dt: float) -> Array:
    """(step, mode, 2) ω q and q̇, from the `first` (mode, 2), under `loads` (step, mode) of p / ω.

    `viscous` (mode,) is c. With the load and its increment Δp as two more variables, a mode's
    equation is homogeneous, so a matrix exponential advances it by a step.
    """
    rates = np.zeros((len(omegas), 4, 4))  # of (ω q, q̇, p / ω, Δp / ω), per step
    rates[:, 0, 1] = dt * omegas
    rates[:, 1, :3] = dt * np.column_stack([-omegas, -viscous, omegas])
    rates[:, 2, 3] = 1
    advance = expm(rates)[:, :2]

    motion = np.empty((len(loads), len(omegas), 2))
    motion[0] = first
    for step in range(1, len(loads)):
        increment = loads[step] - loads[step - 1]
        before = np.column_stack([motion[step - 1], loads[step - 1], increment])
        motion[step] = (advance @ before[..., None])[..., 0]
    return motion


def _kinetic_energy_of_supports(
    supports: SupportMotion, mass: Sparse, modes: Array, velocities: Array
) -> Array:
    """(step,) what the supports add to that of `modes` (state, mode) at their `velocities`."""
    momenta = (mass @ supports.shapes.T).T  # (source, state) at a unit rate
    with_modes = velocities @ (momenta @ modes).T
    with_supports = supports.rates @ (momenta @ supports.shapes.T) / 2
    return np.sum(supports.rates * (with_modes + with_supports), axis=1)


def _with_supports(
    run: Run, vibrating: Vibrating, forces: Forces, damping: Damping, kept: Array
) -> Run:
    """A run that is relative to the static shapes of the supports, with those added."""
    shapes, amounts, rates, accelerations = forces.supports
    run = run._replace(records=run.records + forces.of_ground)
    if not len(shapes):
        return run
    records = vibrating.quasi_static(shapes)
    damped = damping.of_stiffness * rates @ (records * vibrating.are_forces)
    stiffness = shapes @ (vibrating.solver.stiffness @ shapes.T)  # (source, source)
    strain_energy = np.sum(amounts * (amounts @ stiffness), axis=1) / 2
    return run._replace(
        records=run.records
        + np.choose(vibrating.orders, [own @ records for own in (amounts, rates, accelerations)])
        + damped,
        energy=run.energy + strain_energy,
        snapshots=list(run.snapshots + amounts[kept] @ shapes) if len(kept) else [],
    )
