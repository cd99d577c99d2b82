"""Running the analyses that a model lists."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _lazy
from .._typing import FilePath
from ..doubts import Doubt, by_code, texts
from ..errors import ConvergenceError, Faults, InputError, located
from ..model import Model
from ..schema.tables import FORMAT
from ..schema.validation import check_table
from ..sections import Section
from ..words import file_name, meant, unknown
from .refinement import cases_of_each
from .registry import ANALYSES, analysis_keys
from .results.base import Each, Result, plain
from .results.modes import mode_count

if TYPE_CHECKING:
    from .._lazy import View


@dataclass(frozen=True, eq=False)
class Results:
    """All that a model file asks for."""

    model: Model
    analyses: tuple[Any, ...]
    """The `Result` of each analysis, in the model's order. Its class depends on the `type`.

    One with `each` has a result for each of its cases.
    """
    incomplete: str | None = None
    """Which analysis stopped the run before its end, and why; None if all are done."""

    @cached_property
    def named(self) -> dict[str, Mapping[str, Any]]:
        """For each of `analyses`, the name that its files share, and its table in the model.

        A name is its number and its `name`, or else its type, such as "2-buckling".
        """
        tables: list[dict[str, Any]] = []
        for keys in self.model.analyses:
            tables += [keys] * (len(cases_of_each(self.model, keys)) or 1)
        found: dict[str, Mapping[str, Any]] = {}
        for number, result in enumerate(self.analyses, 1):
            keys = tables[number - 1] if number <= len(tables) else {}
            found[f"{number}-{file_name(keys.get('name') or result.type)}"] = {
                **keys,
                "type": result.type,
            }
        return found

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """Those of the model and of every analysis, with each kind once."""
        found = (doubt for result in self.analyses for doubt in result.analysis_doubts)
        return tuple(
            alike[0]._replace(text=". Also, ".join(texts(alike)))
            for alike in by_code([*self.model.doubts, *found]).values()
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of `doubts`."""
        return texts(self.doubts)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as in the JSON output."""
        return plain(self.entries())

    def entries(self) -> dict[str, Any]:
        """The same, with the records and arrays of the results as they are."""
        return {
            "format": FORMAT,
            **({"title": self.model.tables.title} if self.model.tables.title else {}),
            **({"incomplete": self.incomplete} if self.incomplete else {}),
            "warnings": list(self.warnings),
            "doubts": [doubt._asdict() for doubt in self.doubts],
            **({"units": dict(self.model.units)} if self.model.units else {}),
            "sections": {
                name: section_dict(section) for name, section in self.model.sections.items()
            },
            "analyses": [
                result.entries() | ({"name": keys["name"]} if "name" in keys else {})
                for result, keys in zip(self.analyses, self.named.values(), strict=True)
            ],
        }

    def save(self, folder: FilePath) -> list[Path]:
        """Write results.json, and VTU files of every shape.

        Parameters
        ----------
        folder
            It is made if need be. Files that an earlier run wrote there are removed, and others are
            never touched.

        Returns
        -------
        list of pathlib.Path
            The files that were written.
        """
        return _lazy.results.save_results(self, Path(folder))

    def report(self, path: FilePath) -> Path:
        """Write the model, the tables and the pictures as one HTML page that needs no network.

        Parameters
        ----------
        path
            Of the page. It may not be one of the model's own files.

        Returns
        -------
        pathlib.Path
            The same path.
        """
        return _lazy.page.write_report(self, Path(path))

    def view(self) -> "View":
        """A 3D view of every case and mode, which shows itself in a notebook.

        Returns
        -------
        View
            Its `save(path)` writes it as a page that needs no network.
        """
        return _lazy.viewer.view_of(self)

    def _repr_html_(self) -> str:
        return _lazy.notebook.results_html(self)


def section_dict(section: Section) -> dict[str, Any]:
    """A section's constants and error estimate, as in the JSON output."""
    return plain(section.constants) | {"error_estimate": section.error_estimate}


def run(model: Model | FilePath) -> Results:
    """Run every analysis that a model lists. All their keys are checked before the first.

    Parameters
    ----------
    model
        A model, or the path of a model file.

    Returns
    -------
    Results
        In the model's order.

    Raises
    ------
    BeamError
        Whatever stops an analysis, be it Ctrl-C, carries those that are done as its `results`.

    Examples
    --------
    >>> import skfem_beams as sb
    >>> model = sb.Model(
    ...     materials={"unit": {"E": 1, "nu": 0}},
    ...     sections={"bar": {"A": 2, "Iy": 1, "Iz": 1, "J": 1, "material": "unit"}},
    ...     nodes={"A": [0, 0, 0], "B": [10, 0, 0]},
    ...     members=[{"nodes": ["A", "B"], "section": "bar"}],
    ...     supports=[{"node": "A", "hold": "clamped"}],
    ...     loads=[{"node": "B", "force": [0.1, 0, 0]}],
    ...     analyses=[{"type": "static"}],
    ... )
    >>> round(sb.run(model).analyses[0].displacements["B"].ux, 9)  # PL / EA
    0.5
    """
    if not isinstance(model, Model):
        read = Model.from_file(model)
        with located(model):
            return run(read)
    results: list[Any] = []
    for number, call in enumerate(prepared_analyses(model)):
        with located(place := f"analyses[{number}] ({call.func.__name__})"):
            try:
                results += found if isinstance(found := call(), Each) else [found]
            except (Exception, KeyboardInterrupt) as error:
                if isinstance(error, ConvergenceError) and error.result is not None:
                    results.append(error.result)
                cause = f"{place} stopped the run: {str(error) or type(error).__name__}"
                vars(error)["results"] = Results(model, tuple(results), cause)
                raise
    return Results(model, tuple(results))


def prepared_analyses(model: Model) -> list[partial[Result]]:
    """The calls of all that a model lists. The faults in their keys are raised together."""
    calls = []
    with Faults() as faults:
        for number, keys in enumerate(model.analyses):
            with faults.at(f"analyses[{number}]"):
                calls.append(prepared(model, keys))
    return calls


def prepared(model: Model, keys: Mapping[str, Any]) -> partial[Result]:
    """The call that a table of `analyses` stands for, with its keys checked."""
    if "type" not in keys:
        raise InputError(f"the key 'type' is missing; choose from {', '.join(sorted(ANALYSES))}")
    if (name := meant(keys["type"], ANALYSES)) is None:
        raise unknown("type", str(keys["type"]), sorted(ANALYSES))
    keys = {**keys, "type": name}
    check_table(analysis_keys(name), keys)
    for key in ("case", "cases", "constant", "preload"):
        if not isinstance(keys.get(key), bool):
            model.cases.factors(keys.get(key))
    if keys.get("modes") and name != "signature":
        mode_count("modes", keys["modes"], model)
    return partial(
        ANALYSES[name], model, **{key: keys[key] for key in keys if key not in ("type", "name")}
    )
