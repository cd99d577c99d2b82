"""The sums of a model's mass and loads, which need no solution."""

import numpy as np

from .._typing import Array
from ..fields import RIGID
from ..structure.load_cases import Factors
from .loads import Loading
from .system import System


def total_mass(system: System) -> float:
    """Of the members that have a density, and of the masses."""
    of_members = sum(
        np.sum(
            group.segments.weights[group.unique_index]
            * np.nan_to_num(group.energy.mass[group.unique_index, :, 0, 0])
        )
        for group in system.groups
    )
    of_forms = 0.0
    if system.supports.forms.of("mass"):  # which may differ with the direction
        translations = np.column_stack([system.rigid(motion) for motion in np.eye(3, RIGID)])
        of_forms = np.diag(translations.T @ (system.added_mass @ translations)).max()
    return float(of_members + of_forms + system.node_masses[1][:, 0, 0].sum())


def load_sum(system: System, factors: Factors) -> Array:
    """(6,) the force, and the moment about the origin, of some cases."""
    return sum_of_loads(Loading(system, factors, finite=True))


def sum_of_reactions(system: System, at_joints: Array, along_members: Array) -> Array:
    """(6,) about the origin, of those (joint, dof) and (member, 6) about each one's first node."""
    frame, supports = system.frame, system.supports
    joints, members = np.unique([*supports.supported.values()]).astype(int), list(supports.along)
    total = _resultant(np.eye(3), frame.points[joints], at_joints[joints])
    return total + _resultant(
        np.eye(3), frame.points[frame.ends[members, 0]], along_members[members]
    )


def sum_of_loads(loading: Loading) -> Array:
    """(6,) the force, and the moment about the origin."""
    system = loading.system
    frame, mesh, joint_nodes = system.frame, system.mesh, system.cases.joint_nodes
    on_joint_nodes, on_mesh_nodes = np.split(loading.point, [len(joint_nodes)])
    total = _resultant(np.eye(3), frame.points[joint_nodes.joint], on_joint_nodes)
    total += _resultant(*frame.lines.at(mesh.node_member, mesh.node_xi), on_mesh_nodes)
    for group in system.groups:
        if (line := loading.line[group.points]).any():
            xi = mesh.xi(group.elements, group.segments.rule.points)
            axes, points = frame.lines.at(mesh.member[group.elements, None], xi)
            weights = group.segments.weights[group.unique_index, :, None]
            total += _resultant(axes, points, weights * line)
    return total


def _resultant(axes: Array, points: Array, loads: Array) -> Array:
    """(6,) about the origin, of `loads` (..., dof) in `axes` (..., 3, 3) at `points` (..., 3)."""
    force = np.matvec(axes, loads[..., :3]).reshape(-1, 3)
    moment = np.matvec(axes, loads[..., 3:6]).reshape(-1, 3)
    moment = moment + np.cross(points.reshape(-1, 3), force)
    return np.append(force.sum(axis=0), moment.sum(axis=0))
