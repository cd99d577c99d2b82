"""From an energy per length to a system of first-order equations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import expm

from skfem_beams import InputError

from .pieces import Array, scaled_inverse


@dataclass(frozen=True, eq=False)
class Equation:
    """z′ = W z − (0, q), where z = (u, f) holds the unknowns and the forces that go with them."""

    W: Array
    inertia: Array | None = None

    @classmethod
    def from_energy(
        cls, D00: Any, D01: Any, D11: Any, inertia: Any = None, initial_stress: Any = (0, 0, 0)
    ) -> "Equation":
        """The energy is ½ u·D00 u + u·D01 u′ + ½ u′·D11 u′.

        `initial_stress` holds three matrices that add to those.
        """
        D00, D01, D11 = (
            own + more for own, more in zip(_square(D00, D01, D11), initial_stress, strict=True)
        )
        if (
            np.diag(D11).min() <= 0
            or np.linalg.eigvalsh(D11 / np.sqrt(np.outer(*2 * [np.diag(D11)])))[0] < 1e-14
        ):
            raise InputError(
                "D11 must be positive definite: each unknown needs a derivative of its own"
            )
        W = hamiltonian(0 * D00, np.eye(len(D11)), D00, D01, D11)
        return cls(W, None if inertia is None else _square(D00, inertia)[1])

    @classmethod
    def from_strains(
        cls, A: Any, compliance: Any, bedding: Any = None, inertia: Any = None
    ) -> "Equation":
        """The strains u′ + A u are `compliance` times f. A rigid strain is a row of zeros."""
        A, compliance = _square(A, compliance)
        W = np.block(
            [[-A, compliance], [0 * A if bedding is None else _square(A, bedding)[1], A.T]]
        )
        return cls(W, None if inertia is None else _square(A, inertia)[1])

    @property
    def size(self) -> int:
        return len(self.W) // 2

    def vibrating(self, omega: float) -> "Equation":
        """The equation of the amplitudes at the circular frequency `omega`."""
        if self.inertia is None:
            raise InputError("a vibration needs the inertia")
        return Equation(self.W - np.kron([[0, 0], [omega**2, 0]], self.inertia), self.inertia)

    def transfer(self, length: float) -> Array:
        """From z(0) to z(length). It grows exponentially; `Bar` does without it."""
        return expm(self.W * length)


def hamiltonian(drift: Array, control: Array, D00: Array, D01: Array, D11: Array) -> Array:
    """W where u′ = drift u + control e, for the energy ½ u·D00 u + u·D01 e + ½ e·D11 e."""
    flexibility = scaled_inverse(D11)
    drift = drift - control @ flexibility @ D01.mT
    return np.block(
        [[drift, control @ flexibility @ control.mT], [D00 - D01 @ flexibility @ D01.mT, -drift.mT]]
    )


def _square(*matrices: Any) -> list[Array]:
    arrays = [np.atleast_2d(np.array(matrix, float)) for matrix in matrices]
    if any(own.shape != (len(arrays[0]),) * 2 or not np.isfinite(own).all() for own in arrays):
        raise InputError("the matrices must be finite, square and of one size")
    return arrays
