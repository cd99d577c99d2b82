"""Elements by name. A package adds one through the entry point group `skfem_beams.elements`."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from inspect import isabstract

from ..errors import InputError
from ..words import unknown
from .base import ElementBeam

GROUP = "skfem_beams.elements"


def element_names() -> list[str]:
    """The names of all installed elements.

    Returns
    -------
    list of str
        In alphabetical order. Each is a value for a model's option `element`.
    """
    return sorted(_entry_points())


def element_named(name: str) -> type[ElementBeam]:
    """Load the element that is registered under a name.

    Parameters
    ----------
    name
        One of `element_names()`.

    Returns
    -------
    type
        A subclass of `ElementBeam`.

    Raises
    ------
    InputError
        If no package registers the name, or what it registers does not load or is no element.

    Examples
    --------
    >>> element_named("thin-walled").__name__
    'ElementLineThinWalled'
    """
    if name not in _entry_points():
        raise unknown("element", name, element_names())
    entry = _entry_points()[name]
    try:
        element = entry.load()
    except Exception as error:
        raise InputError(f"the element {name!r} ({entry.value}) does not load: {error}") from error
    if not (isinstance(element, type) and issubclass(element, ElementBeam)):
        raise InputError(f"the element {name!r} ({entry.value}) is not a subclass of ElementBeam")
    return element


def element_of(given: str | type[ElementBeam]) -> type[ElementBeam]:
    """The class that a model's option `element` is, or names."""
    if isinstance(given, str):
        return element_named(given)
    if not (isinstance(given, type) and issubclass(given, ElementBeam)):
        raise InputError(f"must be a name, or a subclass of ElementBeam, not {repr(given)[:60]}")
    if isabstract(given):
        raise InputError(f"the element {given.__name__} must define `shapes`")
    return given


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP)}
