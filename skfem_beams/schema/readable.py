"""The units in which an engineer reads results: kN m and MPa, or kip ft and ksi."""

import re
from collections.abc import Mapping
from functools import cache

import numpy as np

from .units import Units

_BASE = "length", "force", "time"
# For each kind of quantity: its dimension, its metric unit and its US customary one.
_KINDS = {
    "length": ("length", "m", "ft"),
    "displacement": ("length", "mm", "in"),
    "rotation": ("radian", "mrad", "mrad"),
    "rate of twist": ("radian/length", "mrad/m", "mrad/ft"),
    "force": ("force", "kN", "kip"),
    "moment": ("force*length", "kN m", "kip ft"),
    "bimoment": ("force*length**2", "kN m2", "kip ft2"),
    "line force": ("force/length", "kN/m", "kip/ft"),
    "line moment": ("force", "kN m/m", "kip ft/ft"),
    "pressure": ("force/length**2", "kN/m2", "psf"),
    "stress": ("force/length**2", "MPa", "ksi"),
    "modulus": ("force/length**2", "GPa", "ksi"),
    "energy": ("force*length", "J", "kip in"),
    "mass": ("mass", "kg", "lb"),
    "line mass": ("mass/length", "kg/m", "lb/ft"),
    "density": ("mass/length**3", "kg/m3", "lb/ft3"),
    "time": ("time", "s", "s"),
    "frequency": ("cycle/time", "Hz", "Hz"),
    "velocity": ("length/time", "mm/s", "in/s"),
    "speed": ("length/time", "m/s", "ft/s"),
    "acceleration": ("length/time**2", "m/s2", "ft/s2"),
    "area": ("length**2", "cm2", "in2"),
    "section modulus": ("length**3", "cm3", "in3"),
    "second moment": ("length**4", "cm4", "in4"),
    "warping constant": ("length**6", "cm6", "in6"),
    "rigidity": ("force*length**2", "kN m2", "kip in2"),
    "warping rigidity": ("force*length**4", "kN m4", "kip in4"),
}
_OF_QUANTITY = {
    name: kind
    for kind, names in {
        "displacement": "ux uy uz perimeter radius_polar centroid shear_centre beta_y beta_z",
        "rotation": "rx ry rz",
        "rate of twist": "warp",
        "force": "Fx Fy Fz N Vy Vz EA GAy GAz",
        "moment": "Mx My Mz T Tw Tsv",
        "bimoment": "B",
        "velocity": "vx vy vz",
        "acceleration": "ax ay az",
        "line mass": "mass_per_length",
        "area": "A Ay Az",
        "section modulus": "Wy_top Wy_bottom Wz_left Wz_right Wpl_y Wpl_z",
        "second moment": "Iy Iz Iyz I1 I2 J Kw",
        "warping constant": "Cw",
        "rigidity": "EIy EIz EIyz EI1 EI2 GJ GKw",
        "warping rigidity": "ECw",
        "degree": "principal_angle",
    }.items()
    for name in names.split()
}
_OF_DIMENSION = {dimension: kind for kind, (dimension, _, _) in reversed(_KINDS.items())} | {
    "force/length**2": "stress",
    "length/time": "speed",
}
_DIMENSION = re.compile(r"(length|force|mass|time|temperature|radian|\*\*\d|[*/()]|1(?=/))+")
_RAISED = str.maketrans("2346", "²³⁴⁶")


class Readable:
    """For a model's declared `units`. Without any, numbers stay as they are and have no unit.

    A `kind` is one such as "stress", or the name of a quantity, such as "My" or "B.uz". It may
    also be a dimension, such as "force*length/radian".
    """

    def __init__(self, units: Mapping[str, str]) -> None:
        self.declared = tuple(units[key] for key in _BASE) if units else ()
        """The units of length, force and time."""
        self._units = units

    def factor(self, kind: str) -> float:
        """What turns a number of the model into one that is read."""
        return _unit(self.declared, kind)[0]

    def unit(self, kind: str) -> str:
        """Its name; empty if there is none."""
        if kind_named(kind) == "degree":
            return "°"
        if found := _unit(self.declared, kind)[1]:
            return found
        if not self.declared or not _DIMENSION.fullmatch(kind):
            return ""
        own = re.sub("|".join(self._units), lambda word: self._units[word[0]], kind)
        return (
            re.sub(r"\*\*(\d)", lambda power: power[1].translate(_RAISED), own)
            .replace("*", " ")
            .replace("radian", "rad")
        )

    def heading(self, title: str, kind: str | None = None) -> str:
        """Such as "My [kN m]". By default the `title` is the kind."""
        unit = self.unit(title if kind is None else kind)
        return f"{title} [{unit}]" if unit else title

    def text(self, value: float, kind: str, digits: int = 4) -> str:
        """Such as "12.5 kN"."""
        return f"{rounded(value * self.factor(kind), digits)} {self.unit(kind)}".strip()


def rounded(value: float, digits: int = 4) -> str:
    """To some significant digits, and without an exponent where a person would write none."""
    if not 1e-4 <= abs(value) < 1e7:
        return f"{value + 0.0:.{digits}g}"
    digits = max(digits, len(str(int(abs(value)))))
    return np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")


def kind_named(name: str) -> str:
    """The kind of a quantity or of a dimension; else the `name` itself."""
    plain = re.sub(r"\((\w+)\)", r"\1", name)
    return _OF_QUANTITY.get(name.rpartition(".")[2]) or _OF_DIMENSION.get(plain) or name


@cache
def _unit(declared: tuple[str, ...], kind: str) -> tuple[float, str]:
    kind = kind_named(kind)
    if not declared or kind not in _KINDS:
        return 1.0, ""
    units = _units(declared)
    dimension, metric, customary = _KINDS[kind]
    is_metric = abs(np.log10(units.factor("m", "length")) % 1 - 0.5) > 0.499
    name = metric if is_metric else customary
    return 1 / units.factor(name, dimension), name.translate(_RAISED)


@cache
def _units(declared: tuple[str, ...]) -> Units:
    return Units(dict(zip(_BASE, declared, strict=True)))
