"""The library's exceptions, and the checks on plain values that raise them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

LARGEST = 1e60
"""Of any input in size: products of a few such numbers still fit in a float."""


class BeamError(Exception):
    """Base class of every error that skfem-beams raises."""


class InputError(BeamError, ValueError):
    """The input is wrong. The command exits with status 2."""


class AnalysisError(BeamError):
    """The input is valid but the analysis cannot succeed. The command exits with status 1."""


class MechanismError(AnalysisError):
    """Part of the structure can move without straining."""


class ConvergenceError(AnalysisError):
    """A path stops short of its end. `result` has the path so far and the last good state."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result
        self.results: Any = None
        """From `run`: the analyses before this one, and this one as far as it got."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the name of a file, key or object before the message of any error raised inside."""
    try:
        yield
    except BeamError as error:
        error.args = ("\n".join(f"{place}: {line}" for line in str(error).splitlines()),)
        raise


class Faults:
    """Gathers the input errors of independent parts, and raises them as one when it is left."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    @contextmanager
    def at(self, place: object = None) -> Iterator[None]:
        """An input error inside is kept, under the name of its `place`, and the rest goes on."""
        try:
            with nullcontext() if place is None else located(place):
                yield
        except InputError as error:
            self._errors.append(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self._errors and isinstance(error, InputError | None):
            lines = (line for own in (*self._errors, error or "") for line in str(own).splitlines())
            raise InputError("\n".join(dict.fromkeys(lines))) from None


def needed(module: str, purpose: str, extra: str = "all") -> Any:
    """Import a module of the optional dependencies."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(f"{purpose} needs {package}: pip install 'skfem-beams[{extra}]'") from None


def printable(text: str) -> str:
    """Users' text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    folded = {other.casefold(): other for other in reversed(names)}
    if nearest := difflib.get_close_matches(str(name).casefold(), folded, n=1):
        remedy = f"did you mean {folded[nearest[0]]!r}?"
    elif names:
        remedy = "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
    else:
        remedy = "none is defined"
    return InputError(f"unknown {kind} {name!r}; {remedy}")


def finite(name: str, value: Any) -> float:
    real: bool = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not abs(value) <= LARGEST:
        raise InputError(f"{name} must be a finite number below {LARGEST:g} in size, not {value!r}")
    return float(value)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    number = finite(name, value)
    if number < (0 if or_zero else 1 / LARGEST):
        raise InputError(f"{name} must be {'zero or ' if or_zero else ''}positive, not {value!r}")
    return number


def whole(name: str, value: Any, least: int, most: float = float("inf")) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        span = f"from {least} to {most}" if most < float("inf") else f"of {least} or more"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def finite_array(name: str, value: Any, shape: tuple[int | None, ...]) -> NDArray[np.float64]:
    """A copy of `value` as floats, checked against `shape`, in which None is any length."""
    wanted = " × ".join("n" if size is None else str(size) for size in shape)
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be {wanted} numbers") from None
    if array.ndim != len(shape) or any(
        size not in (None, found) for size, found in zip(shape, array.shape, strict=True)
    ):
        raise InputError(f"{name} must be {wanted} numbers, but has the shape {array.shape}")
    if not (np.abs(array) <= LARGEST).all():
        raise InputError(f"{name} must be finite, but holds NaN or a number beyond {LARGEST:g}")
    return array


def check_keys(given: Iterable[str], allowed: Iterable[str], needed: Iterable[str] = ()) -> None:
    given, allowed = list(given), list(allowed)
    faults = [str(unknown("key", key, allowed)) for key in given if key not in allowed]
    faults = faults or [f"the key {key!r} is missing" for key in needed if key not in given]
    if faults:
        raise InputError("\n".join(faults))
