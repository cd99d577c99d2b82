"""What all results have in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np

from ... import _lazy
from ...checks import analysis_doubts
from ...doubts import Doubt, reported, texts
from ...model import Model
from ...numerics import frozen
from ...records import ByName as ByName
from ...records import Listing
from ...records import Record as Record

if TYPE_CHECKING:
    import pandas

    from ..._lazy import View
    from .deformation import Deformation


R = TypeVar("R", bound="Result")


class Tabular:
    """What can be pickled, and read as tables."""

    @property
    def tables(self) -> list[str]:
        """The names that `to_pandas` takes."""
        return list(_lazy.data_frames.tables_of(self))

    def to_pandas(self, table: str | None = None) -> "pandas.DataFrame":
        """One table in tidy form: a column for each variable, and a row for each observation.

        Parameters
        ----------
        table
            One of `tables`, such as "members", "reactions" or "frequencies"; default the first.

        Returns
        -------
        pandas.DataFrame
            Names of nodes and members are columns like any other.

        Raises
        ------
        InputError
            If there is no such table, or pandas is not installed.
        """
        return _lazy.data_frames.data_frame(self, table)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is worked out on demand."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling forgets that an array is read-only."""
        for name, value in state.items():
            vars(self)[name] = frozen(value) if isinstance(value, np.ndarray) else value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Tabular):
    """What the result of every analysis of a model has. It does not change."""

    type: ClassVar[str]
    """The name of the analysis, as in a model file."""
    keys: ClassVar[tuple[str, ...]]
    """The attributes that `to_dict` gives."""
    rows: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """Those attributes that have one entry for each of something, such as a "mode", by its name."""

    model: Model
    """The model that was analysed."""
    case: Any
    """The load case, as the analysis was given it."""
    error_estimate: float | None
    """The relative error expected of the mesh; None if it is not known, as with `divisions`."""
    findings: tuple[Doubt, ...]
    """The doubts that arose while solving."""
    unknowns: int
    """The number of DOFs that were solved for, on the finest mesh."""
    slack: tuple[str, ...] = ()
    """The one-way bars that do not act, and the one-way supports, such as "B.uz"."""
    _find_later: Callable[[], Iterable[Doubt]] | None = None
    """Gives more `findings`, which cost too much to look for unless they are read."""

    @property
    def _asked(self) -> dict[str, Any]:
        """The keys of the analysis that the model checker reads."""
        return {"type": self.type, "case": self.case}

    @property
    def _all_findings(self) -> tuple[Doubt, ...]:
        """With those of any part that is solved on demand."""
        return *self.findings, *(self._find_later() if self._find_later else ())

    @cached_property
    def analysis_doubts(self) -> tuple[Doubt, ...]:
        """Those of `doubts` that are not the model's."""
        of_keys = analysis_doubts(self.model, self._asked)
        found = [
            doubt for doubt in (*of_keys, *self._all_findings) if doubt not in self.model.doubts
        ]
        return reported(found, self.model.options.accept)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """Why the result may be wrong: the model's doubts, and then those of this analysis."""
        return self.model.doubts + self.analysis_doubts

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of `doubts`."""
        return texts(self.doubts)

    @property
    def curves(self) -> list[str]:
        """The pictures that `plot` can draw of it, other than those of a deformed frame."""
        return []

    @property
    def series(self) -> Sequence[tuple[float, "Deformation"]]:
        """Times or steps with their deformed frames, for ParaView to play."""
        return ()

    def to_dict(self) -> dict[str, Any]:
        """The result as in the JSON output.

        Returns
        -------
        dict
            `type`, `case`, the attributes in `keys`, `error_estimate` and `unknowns`, as plain
            dicts, lists and numbers. An entry of an array that is not finite is None.
        """
        return plain(self.entries())

    def entries(self) -> dict[str, Any]:
        """The entries of `to_dict`, as the records and arrays that the attributes are.

        Returns
        -------
        dict
        """
        one_way = ["slack"] * self.model.cases.has_one_way
        names = ("type", "case", *self.keys, *one_way, "error_estimate", "unknowns")
        return {name: getattr(self, name) for name in names}

    def view(self) -> "View":
        """A 3D view of its shapes, which shows itself in a notebook.

        Returns
        -------
        View
            Its `save(path)` writes it as a page that needs no network.
        """
        return _lazy.viewer.view_of_one(self)

    def __repr__(self) -> str:
        return f"<{self.type} result with {', '.join(self.keys)}>"

    def _repr_html_(self) -> str:
        return _lazy.notebook.result_html(self)


class Each(tuple[R, ...], Generic[R]):
    """The results of an analysis with `each`, in the order of their cases.

    A name gives that of one case, as in `results["ULS"]`.
    """

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        return ByName.of("case", {str(result.case): result for result in self})[key]


def plain(value: object) -> Any:
    """Nested results as dicts, lists and numbers."""
    if isinstance(value, float | str) and not isinstance(value, np.generic):
        return value
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f" and not np.isfinite(value).all():  # JSON has no infinity
            return np.where(np.isfinite(value), value, np.array(None)).tolist()
        return value.tolist()
    if isinstance(value, Listing):
        return dict(value.plain_items())
    if isinstance(value, Mapping):
        return {name: plain(entry) for name, entry in value.items()}
    return list(map(plain, value)) if isinstance(value, list | tuple) else value
