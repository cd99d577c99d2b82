"""Solving on ever finer meshes until the results stop changing."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NotRequired, TypedDict, TypeVar

import numpy as np

from .._typing import Array
from ..assembly.strategy import ROUNDING, Problem
from ..assembly.system import System
from ..checks import likely_causes
from ..doubts import Doubt
from ..errors import InputError
from ..model import Model
from ..schema.types import Case
from ..structure.load_cases import Factors
from .one_way import in_state

T = TypeVar("T")
_WITH_PRELOAD = "modal", "spectrum", "harmonic", "transient"


class Common(TypedDict):
    """The fields that every `Result` has, but for its case."""

    model: Model
    error_estimate: float | None
    findings: tuple[Doubt, ...]
    unknowns: int
    slack: NotRequired[tuple[str, ...]]


def refine(
    model: Model,
    name: str,
    solve: Callable[[System], T],
    change: Callable[[T, T], float],
    *,
    exact: bool = False,
    least: float = 0.0,
    unknowns: Callable[[T], int] | None = None,
    state: Factors | Literal["own"] | None = None,
    needs: Callable[[T], Array] | None = None,
) -> tuple[T, Common]:
    """Solve an analysis to the model's `rtol`.

    Parameters
    ----------
    model
        Whose strategy chooses the meshes.
    name
        Of the analysis, for messages.
    solve
        Gives the solution on one system.
    change
        The relative difference of a coarse and a fine solution; infinite if the first is
        incomplete.
    exact
        Whether an exact element makes this analysis exact, so that one mesh is enough.
    least
        A tolerance below which it makes no sense to go.
    unknowns
        How many DOFs a solution has, if they are not those of the system.
    state
        The cases that decide which one-way bars and supports act; "own" if `solve` decides that. By
        default all act both ways, with a doubt.
    needs
        As in `Problem`. With it, a large frame is refined only where that matters.

    Returns
    -------
    solution
        The finest.
    common
        What its result needs besides.
    """
    check_is_model(model)
    if model.options.rtol < ROUNDING:
        raise InputError(f"options.rtol is below rounding; give {ROUNDING:g} or more")
    used: list[System] = []

    def solve_in_state(system: System) -> T:
        used[:] = [in_state(system, state) if isinstance(state, Mapping) else system]
        return solve(used[0])

    problem = Problem(name, solve_in_state, change, max(model.options.rtol, least), exact, needs)
    with likely_causes(model):
        solution, system, error, doubts = model.strategy.converge(problem, model.systems)
    if state is None and model.cases.has_one_way:
        remark = (
            "all one-way bars and supports are taken to act both ways, so a crossed pair of ties "
            "is twice as stiff as it is"
        )
        remedy = "; give a preload that decides which act" * (name in _WITH_PRELOAD)
        doubts += (Doubt.of("both-ways", name, remark + remedy),)
    if used[0].opposed:
        doubts += (Doubt.of("slack-bracing", name, used[0].opposed),)
    return solution, Common(
        model=model,
        error_estimate=float(error) if error < np.inf else None,
        findings=doubts,
        unknowns=unknowns(solution) if unknowns else system.transformation.shape[1],
        slack=used[0].left_out,
    )


def only_beams(model: Model, subject: str) -> None:
    """Refuse deformable members, which the `subject` has no method for."""
    if isinstance(model, Model) and model.frame.deformable.any():
        member = model.frame.label(model.frame.deformable.argmax())
        raise InputError(
            f"{subject} needs sections that keep their shape, but {member} has "
            'theory = "deformable"; give it another, such as "shear"'
        )


def add_error(common: Common, error: float, doubts: Iterable[Doubt] = ()) -> None:
    """Add an error that refinement cannot see, and its doubts, to the fields that it gave."""
    if common["error_estimate"] is not None:
        common["error_estimate"] += error
    common["findings"] += tuple(doubts)


def change_of_values(coarse: Array, fine: Array) -> float:
    """The largest relative change of some positive values; infinite if their counts differ."""
    if len(coarse) != len(fine):
        return np.inf
    return float(np.max(np.abs(coarse - fine) / np.where(fine > 0, fine, 1), initial=0))


def check_is_model(model: object) -> None:
    """Refuse anything else as the first argument of an analysis."""
    if not isinstance(model, Model):
        raise InputError(f"an analysis needs a Model, not {model!r}")


def state_under(model: Model, case: Case, *, given: bool = True) -> Factors | None:
    """The `state` of `refine` under a case, if that is `given`."""
    return model.cases.factors(case) if given and isinstance(model, Model) else None


def case_names(model: Model, case: Case, constant: Case = None) -> list[str]:
    """Those that a key lists; by default all combinations, or else all cases but the `constant`."""
    if case is None:
        held = {} if constant is None else model.cases.factors(constant)
        case = [name for name in model.cases.combinations or model.cases.loads if name not in held]
    if not isinstance(case, str | list | tuple):
        raise InputError(f"the cases must be a list of names, not {case!r}")
    if not case:
        raise InputError("an envelope, or `each`, needs load cases")
    return list(dict.fromkeys(map(str, [case] if isinstance(case, str) else case)))


def cases_of_each(model: Model, keys: Mapping[str, Any]) -> list[str]:
    """Those that an analysis with these `keys` has a result for; none without `each`."""
    return case_names(model, keys.get("case"), keys.get("constant")) if keys.get("each") else []
