"""One model over theories, elements and divisions, against a reference."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _lazy
from .._typing import Array
from ..analysis import BucklingResult, ModalResult, StaticResult
from ..analysis.refinement import cases_of_each
from ..analysis.results.base import Result
from ..analysis.results.deformation import Deformation
from ..analysis.results.modes import Mode
from ..analysis.runner import prepared
from ..elements import ElementBeam
from ..elements.registry import element_of
from ..errors import BeamError, InputError, located
from ..fields import RIGID
from ..model import Model
from ..progress import progress
from ..theory import Theory
from ..theory.theories import DEFORMABLE
from ..words import meant
from .table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPARED = ("static", "modal", "buckling")
_RTOL_OF_SOLIDS = 5e-3
_XI = np.linspace(0, 1, 25)


@dataclass(frozen=True)
class Comparison(Table):
    """The table that `compare` returns, with a row for each analysis and variant.

    A row names its `analysis`, `theory`, `element`, `enrichment` and `divisions`. Then it has
    either a `failure`, or its `unknowns`, `seconds` and `error`. That is the largest of the
    relative `errors` of the modes' `values`, or the relative error of the displacements.

    `order` is that of convergence from the row before, and `match` the least likeness, from 0
    to 1, of a mode to the reference mode that it was paired with.

    Attributes
    ----------
    reference
        The options of the reference run.
    """

    reference: Mapping[str, Any]

    def plot(self, against: str = "unknowns") -> "Figure":
        """Draw the error on logarithmic axes, with one panel for each analysis.

        Parameters
        ----------
        against
            The column along the horizontal axis: "unknowns", "divisions" or "seconds".

        Returns
        -------
        matplotlib.figure.Figure
            With a curve for each theory, element and enrichment.
        """
        return _lazy.curves.plot_comparison(self, against)


def compare(
    model: Model,
    analyses: Sequence[Mapping[str, Any]] | None = None,
    *,
    theories: Sequence[str] | None = None,
    elements: Sequence[str | type[ElementBeam]] | None = None,
    divisions: Sequence[int | None] = (1, 2, 4, 8, 16),
    enrichments: Sequence[int] = (0,),
    reference: Mapping[str, Any] | None = None,
) -> Comparison:
    """Run a model with each theory, element and mesh, and measure it against a reference.

    Parameters
    ----------
    model
        The divisions of its members are replaced.
    analyses
        Tables as in a model file, such as `{"type": "modal", "modes": 2}`, of the types static,
        modal and buckling. By default, the model's of those types.
    theories, elements
        Their names. By default, the model's.
    divisions
        Numbers of elements in each member. None refines to the model's `rtol`, as the theory
        "deformable" always does.
    enrichments
        Values of every member's `enrichment`, which raises the degree of its elements.
    reference
        Options of the reference run. By default it has the model's theory, with the default
        element refined to 1e-9. `{"theory": "deformable"}` measures each theory against the solid,
        refined to 0.005.

    Returns
    -------
    Comparison
        A variant that fails is a row with its `failure`.

    Raises
    ------
    InputError
        If there is no analysis to compare, or one of another type, or a name is not known.
    """
    if analyses is None:
        analyses = [keys for keys in model.analyses if meant(keys.get("type"), _COMPARED)]
    if not analyses or not all(meant(keys.get("type"), _COMPARED) for keys in analyses):
        raise InputError(f"a comparison needs analyses of the types {', '.join(_COMPARED)}")
    analyses = [
        {key: value for key, value in keys.items() if key != "each"} | case
        for keys in analyses
        for case in _cases_of(model, keys)
    ]
    theories = theories or [model.options.theory]
    elements = elements or [model.options.element]
    # A mistyped name is refused before the long runs.
    for theory in theories:
        Theory.of_model(theory)
    for element in elements:
        element_of(element)
    defaults = {"theory": model.options.theory, "element": "thin-walled", "rtol": 1e-9}
    options = defaults | dict(reference or {})
    with located("the reference"):
        if model.replaced(options=options).frame.deformable.any():
            options = defaults | {"rtol": _RTOL_OF_SOLIDS} | dict(reference or {})

    rows: list[dict[str, Any]] = []
    for number, keys in enumerate(analyses, 1):
        keys = {**keys, "type": meant(keys["type"], _COMPARED)}
        if keys["type"] != "static":
            keys["check_local"] = False
        with located("the reference"):
            exact = prepared(model.divided(None, options=options), keys)()
        # Theories order their modes differently, so each variant offers more than are paired.
        if count := len(_values(exact)):
            keys["modes"] = 2 * count + 2
        for theory, element, enrichment in product(theories, elements, enrichments):
            previous: dict[str, Any] = {}
            variant = {"theory": theory, "element": element}
            for element_count in (None,) if theory == DEFORMABLE else divisions:
                progress.info("compare: %s, %s, %s divisions", theory, element, element_count)
                row: dict[str, Any] = {"analysis": f"{number} {keys['type']}", **variant}
                row["element"] = getattr(element, "__name__", element)
                row |= {"enrichment": enrichment, "divisions": element_count}
                row |= _measured(model, keys, exact, element_count, enrichment, variant)
                row |= _order(previous, row)
                rows.append(row)
                previous = row
    return Comparison(rows, options)


def _cases_of(model: Model, keys: Mapping[str, Any]) -> list[dict[str, str]]:
    """The key `case` of each result of an analysis with `each`; no key for any other."""
    return [{"case": name} for name in cases_of_each(model, keys)] or [{}]


def _order(coarse: Mapping[str, Any], fine: Mapping[str, Any]) -> dict[str, float]:
    """The column `order`, p in error ∝ divisions⁻ᵖ, if both rows have those two."""
    if not all(row.get(key) for row in (coarse, fine) for key in ("error", "divisions")):
        return {}
    if coarse["divisions"] == fine["divisions"]:
        return {}
    gain = np.log(coarse["error"] / fine["error"])
    refinement = np.log(fine["divisions"] / coarse["divisions"])
    return {"order": float(gain / refinement)}


def _measured(
    model: Model,
    keys: Mapping[str, Any],
    exact: Result,
    divisions: int | None,
    enrichment: int,
    options: Mapping[str, Any],
) -> dict[str, Any]:
    """The columns of one variant's cost and of its errors from `exact`, or its failure."""
    start = time.perf_counter()
    try:
        result = prepared(model.divided(divisions, enrichment, options=options), keys)()
    except BeamError as error:
        return {"failure": str(error)}
    cost = {"unknowns": result.unknowns, "seconds": time.perf_counter() - start}
    if isinstance(result, StaticResult) and isinstance(exact, StaticResult):
        # At the nodes this element is exact, so it is judged between them too.
        found, wanted = _sampled(result), _sampled(exact)
        return cost | {"error": float(np.abs(found - wanted).max() / (np.abs(wanted).max() or 1))}
    return cost | _modal_errors(result, exact)


def _modal_errors(result: Result, exact: Result) -> dict[str, Any]:
    """The columns of the errors in frequencies or factors, with the modes paired by shape."""
    from scipy.optimize import linear_sum_assignment

    offered, wanted = _values(result), _values(exact)
    if len(offered) < len(wanted) or not len(wanted):
        return {"failure": f"it has {len(offered)} modes and the reference {len(wanted)}"}

    likeness = _modal_assurance(_mode_shapes(exact), _mode_shapes(result))
    # Any mix of the modes of a repeated root is a mode, so their likenesses add up.
    same_root = np.isclose(wanted[:, None], wanted, rtol=1e-6, atol=0)
    likeness = same_root @ likeness
    # The axis says nothing of a mode in which the section deforms, so those pair in their order.
    likeness[[_deforms(mode) for mode in exact.modes]] = 0  # type: ignore[attr-defined]
    wanted_rank, offered_rank = np.indices(likeness.shape)
    lower_first = 1e-6 * offered_rank * (2 - wanted_rank / len(wanted))  # among those equally alike
    rows, paired = linear_sum_assignment(likeness - lower_first, maximize=True)
    values = offered[paired]
    errors = (values - wanted) / np.where(wanted > 0, wanted, 1)
    return {
        "error": float(np.abs(errors).max()),
        "match": float(likeness[rows, paired].min()),
        "values": values.tolist(),
        "errors": errors.tolist(),
    }


def _deforms(mode: Mode) -> bool:
    """Whether most of its energy is in the deformation of sections."""
    return bool(mode.shares.get("local", 0) + mode.shares.get("distortional", 0) > 0.5)


def _modal_assurance(first: Array, second: Array) -> Array:
    """(first mode, second mode) the squared cosines between two sets of (mode, sample) shapes."""
    squared_norms = np.outer(np.sum(first**2, axis=1), np.sum(second**2, axis=1))
    return (first @ second.T) ** 2 / squared_norms


def _mode_shapes(result: Result) -> Array:
    """(mode, sample) the `_sampled` modes; empty for an analysis that has none."""
    modes = result.modes if isinstance(result, ModalResult | BucklingResult) else ()
    return np.array([_sampled(mode) for mode in modes])


def _values(result: Result) -> Array:
    """(mode,) the frequencies or the buckling factors; empty for a static result."""
    if isinstance(result, ModalResult | BucklingResult):
        return result.frequencies if isinstance(result, ModalResult) else result.factors
    return np.zeros(0)


def _sampled(shape: Deformation) -> Array:
    """(sample,) displacements along the members, with rotations as the motion they cause."""
    frame = shape.system.frame
    motion = shape.motion.at(np.arange(len(frame.names))[:, None], _XI)[..., :RIGID]
    scales = frame.fields.dof_scales(frame.radii)[:, None, :RIGID]
    return (motion * scales).ravel()
