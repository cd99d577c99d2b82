"""Loads and masses on the places.

Dead, follower and centrifugal loads are all linear in the thirteen numbers y of a place: its
displacement, its R − I row by row, and its warping. The load on y is `matrix` y + `constant`.
"""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.cases import first_moment
from ..model.loading import Loading
from ..numerics import Array, apply, outer, skew, turning
from .jets import Jet
from .places import Places, State
from .quaternions import TURN

_U, _R, _EYE = slice(3), slice(3, 12), np.eye(3)


class Loads(NamedTuple):
    matrix: Array
    """(place, 13, 13)."""
    constant: Array
    moments: Array
    """(place, 3) those that keep their axis."""

    @classmethod
    def of(cls, layout: Places, masses: Array, loading: Loading) -> "Loads":
        total, levers = _on_places(layout, loading)
        following, following_levers = _on_places(layout, loading.followers)
        idle = layout.system.supports.idle
        pins = [idle.place, *(chain.places.ravel() for chain in layout.chains if chain.is_bar)]
        if following[np.concatenate(pins)].any():
            raise InputError(
                "a follower load needs a section to turn with, not a truss bar or a pin"
            )
        dead, levers = total - following, levers - following_levers
        moments = dead[:, 3:6] - (levers - levers.mT)[:, [2, 0, 1], [1, 2, 0]]
        moments[np.abs(moments) < 1e-12 * np.abs(total[:, 3:6]).max()] = 0

        matrix, constant = np.zeros((len(total), 13, 13)), np.zeros((len(total), 13))
        matrix[:, _U, _R] = _kron(_EYE, following[:, None, :3])
        matrix[:, _R, _R] = (_kron(skew(moments), _EYE) - _kron(_EYE, skew(following[:, 3:6]))) / 2
        constant[:, _U], constant[:, _R], constant[:, 12] = (
            dead[:, :3],
            levers.reshape(-1, 9),
            total[:, 6],
        )

        if loading.spin is not None:
            axis, centre, squared = loading.spin
            outward = squared * (_EYE - outer(axis, axis))
            moments_of_mass = _moments_of_mass(masses)
            order = np.argsort(np.arange(12) % 4 > 0, kind="stable")  # displacements, then R
            pull = _kron(outward, moments_of_mass)[:, order][:, :, order]
            matrix[:, :12, :12] += pull
            constant[:, :12] += apply(pull[..., _U], layout.points - centre)
        return cls(matrix, constant + matrix[..., _R] @ _EYE.ravel(), moments)


def coordinates(layout: Places, state: State, places: Array) -> Jet:
    """(place, 13) y."""
    pose = layout.pose(state, places[:, None])
    quaternion = pose[3:7]
    return Jet.joined(pose[:3], quaternion.product(TURN, quaternion), pose[7:])


def lumped_masses(layout: Places) -> Array:
    """(place, 7, 7) in the global axes of the unloaded frame."""
    masses, at_joints = np.zeros((len(layout.points), 7, 7)), layout.system.supports.masses
    masses[: len(at_joints)] = at_joints
    for chain in layout.chains:
        axes = turning(chain.geometry(chain.batch.segments.rule.points)[0])
        mass = np.nan_to_num(chain.batch.energy.mass)[chain.batch.kind]
        np.add.at(masses, chain.places, chain.lumped(axes @ mass @ axes.mT))
    return masses


def coriolis(masses: Array, spin: Array) -> Array:
    """(place, 7, 7) 2 ∫ρ δxᵀ (Ω × δx), for masses as they now stand."""
    moments, cross = _moments_of_mass(masses), skew(spin)
    matrix, arm = np.zeros_like(masses), skew(moments[:, 0, 1:])
    matrix[:, :3, :3] = moments[:, :1, :1] * cross
    matrix[:, :3, 3:6], matrix[:, 3:6, :3] = -cross @ arm, arm @ cross
    matrix[:, 3:6, 3:6] = skew(moments[:, 1:, 1:] @ spin)
    return 2 * matrix


def _moments_of_mass(masses: Array) -> Array:
    """(place, 4, 4) ∫ρ f fᵀ for f = (1, arm)."""
    moments, inertia = np.zeros((len(masses), 4, 4)), masses[:, 3:6, 3:6]
    moments[:, 0, 0] = masses[:, 0, 0]
    moments[:, 0, 1:] = moments[:, 1:, 0] = first_moment(masses[..., :3])
    moments[:, 1:, 1:] = np.trace(inertia, axis1=1, axis2=2)[:, None, None] / 2 * _EYE - inertia
    return moments


def _on_places(layout: Places, loading: Loading | None) -> tuple[Array, Array]:
    """Loads (place, 7) and their levers, in global axes."""
    loads, levers = np.zeros((len(layout.points), 7)), np.zeros((len(layout.points), 3, 3))
    if loading is None:
        return loads, levers
    axes = layout.axes[: len(loading.point)]
    loads[: len(axes)] = apply(turning(axes), loading.point)
    levers[: len(axes)] = axes @ loading.point_levers @ axes.mT
    for chain in layout.chains:
        if (line := loading.line[chain.batch.points]).any():
            axes = chain.geometry(chain.batch.segments.rule.points)[0]
            np.add.at(loads, chain.places, chain.lumped(apply(turning(axes), line)))
            turned = axes @ loading.line_levers[chain.batch.points] @ axes.mT
            np.add.at(levers, chain.places, chain.lumped(turned))
    return loads, levers


def _kron(first: Array, second: Array) -> Array:
    blocks = first[..., :, None, :, None] * second[..., None, :, None, :]
    return blocks.reshape(len(blocks), first.shape[-2] * second.shape[-2], -1)
