"""The damping of a forced vibration, and the method of solution that it calls for."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..._typing import Array
from ...arguments import finite_array, positive
from ...doubts import Doubt
from ...errors import InputError, located
from ...model import Model
from ...schema.analyses import DampingKeys
from .blade_damping import damped_blades, viscosities
from .system import Vibrating


@dataclass(frozen=True, eq=False)
class Damping:
    """Rayleigh's, a ratio for each mode, or a loss factor. The default is none.

    Attributes
    ----------
    of_mass, of_stiffness
        Rayleigh's a and b in C = a M + b K; per time, and a time.
    ratios
        The fractions of critical damping by mode. The last serves the remaining modes.
    loss_factor
        η in the stiffness K (1 + iη).
    rising
        Whether the modes past the last of `ratios` have that one times their rise in frequency.
    of_strains
        (member, 6) for each resultant, the time μ by which its rate adds to it.
    doubts
        About the damping of a blade that is left out.
    """

    of_mass: float = 0.0
    of_stiffness: float = 0.0
    ratios: tuple[float, ...] = ()
    loss_factor: float = 0.0
    rising: bool = False
    of_strains: Array | None = None
    doubts: tuple[Doubt, ...] = ()

    @classmethod
    def of(cls, model: Model, keys: DampingKeys | None, method: str | None) -> Self:
        """That of an analysis's `keys`, or else that of the model's blades."""
        if keys is not None:
            return cls.read(keys)
        if not isinstance(model, Model) or not (blades := damped_blades(model)):
            return cls()
        first, *_ = blades.values()
        times = np.zeros((len(model.frame.names), 6))
        for number, blade in blades.items():
            times[number] = blade.damping_of_strains * (blade.damping_type == 1)
        has_springs = (
            any(own.springs for own in model.tables.supports) or model.frame.end_springs.any()
        )
        if times.min() == times.max() > 0 and not has_springs:
            return cls(of_stiffness=float(times.max()))
        if method not in (None, "modal"):
            cause = "needs method = 'modal'"
        elif all(blade.damping_type == 1 for blade in blades.values()):
            return cls(of_strains=times)
        elif len(times) == 1:
            return cls(ratios=tuple(first.modal_damping), rising=True)
        else:
            cause = "is for the modes of that blade alone"
        remark = f"the damping in its file {cause}, and is left out; give the analysis a damping"
        about = model.frame.label(next(iter(blades)))
        return cls(doubts=(Doubt.of("damping-left-out", about, remark),))

    @classmethod
    def read(cls, keys: DampingKeys) -> Self:
        """From the table `damping` of an analysis, which may choose only one kind."""
        with located("damping"):
            kinds = keys.keys() - {"frequencies"}
            if len(kinds) != 1 or ("frequencies" in keys and "ratio" not in keys):
                raise InputError(
                    "give one of ratio, ratio with frequencies, rayleigh and loss_factor"
                )
            if "loss_factor" in keys:
                return cls(loss_factor=keys["loss_factor"])
            if "rayleigh" in keys:
                factors = finite_array("rayleigh", keys["rayleigh"], (2,))
                a, b = (positive("rayleigh", factor, or_zero=True) for factor in factors)
                return cls(a, b)
            ratios = finite_array("ratio", np.atleast_1d(keys["ratio"]), (None,))
            if not len(ratios) or not 0 <= ratios.min() <= ratios.max() < 1:
                raise InputError("ratio is a share of critical damping, such as 0.02 for 2 %")
            if "frequencies" in keys:
                return cls(*_rayleigh_factors(ratios, keys["frequencies"]))
            return cls(ratios=tuple(ratios))

    def on_mass(self, vibrating: Vibrating) -> Array:
        """(mode,) the damping per mass that does not go with the whole stiffness."""
        squares, states = vibrating.modes
        if self.of_strains is not None:
            return viscosities(vibrating.system, states, self.of_strains)
        omegas, ratios = np.sqrt(squares), np.array(self.ratios or (0.0,))
        last = np.arange(len(omegas)).clip(max=len(ratios) - 1)
        rise = omegas / omegas[last] if self.rising else 1
        return self.of_mass + 2 * omegas * ratios[last] * rise

    def by_modes(self, method: str | None, direct: str) -> bool:
        """Whether to sum modes. `direct` is the name of the `method` on the whole system."""
        if method not in (None, direct, "modal"):
            raise InputError(f"method must be {direct!r} or 'modal', not {method!r}")
        if method == direct and self.ratios:
            raise InputError(
                "a ratio for every mode needs method = 'modal'; or add its two frequencies"
            )
        return method == "modal" or bool(self.ratios) or self.of_strains is not None


def _rayleigh_factors(ratios: Array, frequencies: ArrayLike) -> tuple[float, float]:
    """The a and b for which a / 2ω + b ω / 2 is the one of `ratios` at both `frequencies`."""
    pair = finite_array("frequencies", frequencies, (2,))
    low, high = (2 * np.pi * positive("frequencies", frequency) for frequency in pair)
    if len(ratios) > 1:
        raise InputError("with frequencies, give one ratio")
    (ratio,) = ratios
    return 2 * ratio * low * high / (low + high), 2 * ratio / (low + high)
