"""Beam theories from a kinematic hypothesis on a meshed section, and Monleón's two examples."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from skfem_beams import InputError

from .equation import Equation
from .pieces import Array


class Energy(NamedTuple):
    """The arguments of `Equation.from_energy`."""

    D00: Array
    D01: Array
    D11: Array
    inertia: Array

    @property
    def equation(self) -> Equation:
        return Equation.from_energy(*self)


def from_hypothesis(
    basis: Any,
    hypothesis: Callable[[Array, Array], Sequence[Sequence[Any]]],
    E: Any,
    G: Any,
    rho: Any = 0.0,
    curvature: Sequence[float] = (0.0, 0.0),
    lame: Any = 0.0,
) -> Energy:
    """The theory in which the point (y, z) moves by h(y, z) u(x).

    `hypothesis` gives h as three rows, for x, y and z, with an entry for each unknown. It is
    called with the nodes of the scalar `basis`, so an entry may also be a solution on that basis.
    `curvature` is (K2, K3) of the line through the origin. Properties are numbers, or values at
    the quadrature points. A normal stress is E ε + `lame` tr ε, so the paper's confined law is
    E = 2G with Lamé's constant.
    """
    rows = hypothesis(*basis.doflocs)
    if len(rows) != 3 or len({len(row) for row in rows}) != 1:
        raise InputError("the hypothesis must give three rows with one entry for each unknown")
    fields = [[basis.interpolate(entry + basis.zeros()) for entry in row] for row in rows]
    h = np.array([[np.asarray(field) for field in row] for row in fields])
    by_y, by_z = np.moveaxis(np.array([[field.grad for field in row] for row in fields]), 2, 0)

    (K2, K3), (y, z) = curvature, np.asarray(basis.global_coordinates())
    if (length := 1 - K3 * y + K2 * z).min() <= 0:
        raise InputError("the centre of curvature lies in the section")
    turned = np.cross([0, K2, K3], h, axisb=0, axisc=0) / length
    # The strains xx, yy, zz, xy, xz, yz are of_value u + of_slope u′.
    of_value = np.array(
        [turned[0], by_y[1], by_z[2], turned[1] + by_y[0], turned[2] + by_z[0], by_y[2] + by_z[1]]
    )
    of_slope = np.array([h[0], 0 * h[0], 0 * h[0], h[1], h[2], 0 * h[0]]) / length

    def product(modulus: Any, first: Array, second: Array) -> Array:
        return np.einsum(
            "cq,kicq,kjcq->ij", modulus * length * basis.dx, first, second, optimize=True
        )

    def energy(a: Array, b: Array) -> Array:
        volumes = a[:3].sum(axis=0, keepdims=True), b[:3].sum(axis=0, keepdims=True)
        return product(E, a[:3], b[:3]) + product(G, a[3:], b[3:]) + product(lame, *volumes)

    return Energy(
        energy(of_value, of_value),
        energy(of_value, of_slope),
        energy(of_slope, of_slope),
        product(rho, h, h),
    )


def circular_arch(EA: float, GA: float, EI: float, curvature: float) -> Equation:
    """u = (along the axis, towards the centre, rotation) and f = (N, Q, M). GA may be infinite."""
    A = [[0, -curvature, 0], [curvature, 0, -1], [0, 0, 0]]
    return Equation.from_strains(A, np.diag([1 / EA, 1 / GA, 1 / EI]))


def umansky_torsion(E: float, G: float, Iw: float, I0: float, Rbar: float, Ic: float) -> Equation:
    """u = (warping amplitude, twist) and f = (bimoment, torque).

    Iw = ∫ω², I0 = ∫|∇ω|², Rbar = ∫∇ω·(−z, y) and Ic = ∫(y² + z²), about the pole.
    """
    return Equation.from_energy(
        [[G * I0, 0], [0, 0]], [[0, G * Rbar], [0, 0]], np.diag([E * Iw, G * Ic])
    )
