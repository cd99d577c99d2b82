"""The stress-free shapes of a frame that is not perfect."""

from collections.abc import Mapping

import numpy as np

from ..._typing import Array
from ...arguments import finite_array
from ...assembly.system import System
from ...errors import AnalysisError, InputError
from ...schema.analyses import Bow, Imperfection
from ...solvers.eigen import Search
from ..eigenvalues.buckling import buckling_roots, unit_modes
from ..equilibrium import Equilibrium
from ..results.modes import mode_count


def imperfect_shape(first: Equilibrium, keys: Imperfection) -> Array:
    """(state,) the shape that the keys describe, under the loads of the `first`-order solution."""
    if "amplitude" not in keys and ("mode" in keys or not keys.keys() & {"sway", "bow"}):
        raise InputError("the key 'amplitude' is missing")
    shape = np.zeros_like(first.state)
    if "amplitude" in keys:
        number = mode_count("mode", keys.get("mode", 1))
        shape += keys["amplitude"] * _buckling_mode(first, number)
    if "sway" in keys:
        shape += _swayed(first.system, finite_array("sway", keys["sway"], (3,)))
    bows = keys.get("bow", ())
    for bow in [bows] if isinstance(bows, Mapping) else bows:
        shape += _bowed(first.system, bow)
    return shape


def _buckling_mode(first: Equilibrium, number: int) -> Array:
    """(state,) the mode of this `number`, counted from 1, with a largest displacement of one."""
    system = first.system
    # One more shows if it is repeated.
    roots = buckling_roots(first, system.solver, number + 1, [Search()])[1]
    if len(roots.values) < number:
        raise AnalysisError(f"these loads have no buckling mode {number}")
    is_equal = np.abs(roots.values / roots.values[number - 1] - 1) < 1e-7
    if is_equal.sum() > 1:
        raise AnalysisError(
            f"buckling mode {number} is repeated, so its shape is arbitrary; use plane or sway"
        )
    return unit_modes(system, roots, "")[number - 1].state


def _swayed(system: System, lean: Array) -> Array:
    """(state,) the rigid rotation that shifts the frame by `lean` (3,) per unit of height."""
    up = np.eye(3)[1 if system.frame.plane == "xy" else 2]
    if lean @ up:
        raise InputError("sway is a horizontal shift per unit of height; it has no vertical part")
    if np.linalg.norm(lean) > 1:
        raise InputError("sway is a shift per unit of height; a lean of 1 in 200 is 0.005")
    return system.rigid(np.append(np.zeros(3), np.cross(up, lean)))


def _bowed(system: System, keys: Bow) -> Array:
    """(state,) each element takes the functions that fit the sine best. The joints stay put."""
    frame, mesh = system.frame, system.mesh
    shares, is_straight = (
        np.array([keys.get("y", 0), keys.get("z", 0)]),
        ~frame.truss & ~frame.lines.is_curved,
    )
    if not 0 < np.abs(shares).max() < 0.1:
        raise InputError("a bow needs y or z, as a share of the length; L / 250 is 0.004")
    names = keys.get("member", ())
    members = frame.chosen([names] if isinstance(names, str) else names) or np.flatnonzero(
        is_straight
    )
    for member in np.setdiff1d(members, np.flatnonzero(is_straight)):
        raise InputError(f"{frame.label(member)} is a truss bar or an arc, which takes no bow")

    def sine(member: Array, xi: Array) -> Array:
        """(..., dof) with the rotations that leave no shear strain."""
        y, z = np.multiply.outer(shares, np.isin(member, members))
        size, slope = frame.lines.length[member] * np.sin(np.pi * xi), np.pi * np.cos(np.pi * xi)
        motion = np.zeros((*xi.shape, system.fields.dof_count))
        motion[..., [1, 2, 4, 5]] = np.stack([y * size, z * size, -z * slope, y * slope], axis=-1)
        return motion

    state = np.zeros(system.size)
    state[system.node_rows[system.node_number(np.arange(len(mesh.node_xi)))]] = sine(
        mesh.node_member, mesh.node_xi
    )
    for group in system.groups:
        wanted = sine(
            mesh.member[group.elements, None], mesh.xi(group.elements, group.segments.rule.points)
        )
        scales = system.fields.dof_scales(group.segments.length)[:, None, :] * np.sqrt(
            group.segments.weights[..., None]
        )
        functions = (group.shapes.motion * scales[..., None]).reshape(
            len(scales), -1, group.shapes.size
        )
        sizes = np.linalg.norm(functions, axis=1, keepdims=True).clip(1e-300)
        fit = np.linalg.pinv(functions / sizes) / sizes.mT
        wanted = (wanted * scales[group.unique_index]).reshape(len(wanted), -1)
        state[group.rows] = np.matvec(fit[group.unique_index], wanted)
    return state
