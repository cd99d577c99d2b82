"""The library's exceptions, and how they come to name the place of a fault."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from .analysis import NonlinearResult, Results


class BeamError(Exception):
    """Base class of every error that skfem-beams raises."""

    results: "Results | None" = None
    """From `run`: the analyses that were done, and the failed one as far as it got."""


class InputError(BeamError, ValueError):
    """The input is wrong. The command exits with status 2."""


class AnalysisError(BeamError):
    """The input is valid but the analysis cannot succeed. The command exits with status 1."""


class MechanismError(AnalysisError):
    """Part of the structure can move without straining."""


class ConvergenceError(AnalysisError):
    """A path stops short of its end. `result` has the path so far and the last good state."""

    def __init__(self, message: str, result: "NonlinearResult | None" = None) -> None:
        super().__init__(message)
        self.result = result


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
            lines = (
                line for fault in (*self._errors, error or "") for line in str(fault).splitlines()
            )
            raise InputError("\n".join(dict.fromkeys(lines))) from None


def needed(module: str, purpose: str, extra: str = "all") -> ModuleType:
    """Import a module of the optional dependencies."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(f"{purpose} needs {package}: pip install 'skfem-beams[{extra}]'") from None


def cause_of(error: Exception) -> str:
    """The message of one of our errors; of any other, its class too."""
    return str(error) if isinstance(error, BeamError) else repr(error)


def printable(text: str) -> str:
    """Users' text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
