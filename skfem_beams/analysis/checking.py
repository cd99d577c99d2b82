"""Checking a model, without running its analyses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._typing import FilePath
from ..assembly.totals import load_sum, total_mass
from ..checks import analysis_doubts, likely_causes
from ..doubts import Doubt, reported, texts
from ..errors import located
from ..fields import REACTIONS, RIGID
from ..model import Model
from .results.base import ByName, Record, plain
from .runner import prepared_analyses

# These take a body that is free, or that only its loads make stiff.
_MAY_MOVE = {
    "modal",
    "derivatives",
    "harmonic",
    "transient",
    "nonlinear",
    "indeterminacy",
    "signature",
}


@dataclass(frozen=True, eq=False)
class Check:
    """What `check` finds in a model that has no fault."""

    model: Model
    doubts: tuple[Doubt, ...]
    """Those of the model and of its analyses' keys, less the kinds that it accepts."""
    mass: float
    """Of the members that have a density, and of the masses."""
    loads: Mapping[str, Record]
    """For each case and combination, `Fx Fy Fz Mx My Mz` in global axes, about the origin."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of `doubts`."""
        return texts(self.doubts)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as in the JSON output."""
        return {
            "warnings": list(self.warnings),
            "doubts": [doubt._asdict() for doubt in self.doubts],
            **({"units": dict(self.model.units)} if self.model.units else {}),
            "mass": self.mass,
            "loads": plain(self.loads),
        }


def check(model: Model | FilePath) -> Check:
    """Look for slips in a model, and add up its mass and its loads.

    Parameters
    ----------
    model
        A model, or the path of a model file.

    Returns
    -------
    Check
        The doubts and the sums. Doubts that need a solution come with the analyses.

    Raises
    ------
    InputError
        For a fault in the model or in the keys of its analyses.
    MechanismError
        If the structure can move freely, and a listed analysis needs it to be held.
    """
    if not isinstance(model, Model):
        read = Model.from_file(model)
        with located(model):
            return check(read)
    analyses = [{"type": call.func.__name__} | call.keywords for call in prepared_analyses(model)]
    of_keys = [doubt for keys in analyses for doubt in analysis_doubts(model, keys)]
    doubts = model.doubts + reported(of_keys, model.options.accept)
    if not len(model.frame.points):  # sections alone
        return Check(model, doubts, 0.0, ByName.of("case", {}))

    system, cases = next(model.systems()), model.cases
    if any(keys["type"] not in _MAY_MOVE for keys in analyses):
        with likely_causes(model):
            system.sound_solver()
    loads = {
        name: Record(REACTIONS[:RIGID], (load_sum(system, cases.factors(name)) + 0.0).tolist())
        for name in [*cases.loads, *cases.combinations]
        if name is not None
    }
    return Check(model, doubts, total_mass(system), ByName.of("case", loads))
