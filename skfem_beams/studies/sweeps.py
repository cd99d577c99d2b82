"""A model or a function over a grid of parameters, on any executor, with a journal to resume."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from .._typing import FilePath
from ..analysis import run
from ..analysis.results.base import plain
from ..errors import AnalysisError, InputError, cause_of, located
from ..io.files import checksum
from ..io.model_file import read_tables, with_files
from ..limits import LIMITS
from ..model import Model
from ..words import unknown
from .columns import columns_of
from .journal import Files, Journal, files_read
from .table import Table

_Case = Mapping[str, Any]
"""One value of each parameter."""
_Outcome = tuple[dict[str, Any], Files]


def sweep(
    subject: FilePath | Callable[..., object],
    grid: Mapping[str, Sequence[Any]],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    journal: FilePath | None = None,
    progress: bool = True,
) -> Table:
    """Run a model file or a function for every combination of some values.

    Parameters
    ----------
    subject
        A model file, or a function that takes the keys of `grid` as keywords and returns a
        section, a model, a result or a dict. A model is run.
    grid
        The values of each parameter. For a model file a key is a path into its tables, such as
        "sections.ipe.h" or "loads.0.force.2".
    executor
        Runs the cases. By default they run on local processes, which must be able to import a
        function.
    workers
        The number of those processes, by default one for each core. With 1 the cases run here.
    journal
        A file to which finished rows are added, so that they are not run again. It is refused once
        anything that the subject reads has changed.
    progress
        Whether to show a bar, if standard error is a terminal.

    Returns
    -------
    Table
        A row for each case, with the last parameter varying fastest. It has the parameters, an
        `error` that is None unless the case failed, and the scalar results by dotted names.

    Raises
    ------
    InputError
        If a parameter has no list of values or no place in the file, or the journal is refused.
    AnalysisError
        If a worker fails, as opposed to a case.

    Examples
    --------
    >>> from skfem_beams import sweep
    >>> def rectangle(b, h):
    ...     return {"Iy": b * h**3 / 12}
    >>> sweep(rectangle, {"b": [12], "h": [1, 2, 3]}, workers=1)["Iy"]  # h³
    [1.0, 8.0, 27.0]
    """
    values: list[list[Any]] = [
        plain(given) if hasattr(given, "__len__") and not isinstance(given, str) else []
        for given in grid.values()
    ]
    if not values or not all(values):
        raise InputError("a sweep needs a list of values for each parameter")
    LIMITS.check("cases", prod(map(len, values)), "the sweep")
    cases = [dict(zip(grid, combination, strict=True)) for combination in product(*values)]
    function = subject if callable(subject) else _ModelCase.checked(Path(subject), cases[0])

    with ExitStack() as stack:
        # Rows go by their place in the grid, since nothing less tells all values apart.
        rows: dict[int, dict[str, Any]] = {}
        if journal is not None:
            known = function.contents() if isinstance(function, _ModelCase) else function
            kept = stack.enter_context(
                Journal(Path(journal), known, dict(zip(grid, values, strict=True)))
            )
            rows |= kept.rows
        waiting = {number: case for number, case in enumerate(cases) if number not in rows}
        advance = stack.enter_context(_bar(len(waiting), progress))
        if executor is None and workers != 1 and waiting:
            executor = stack.enter_context(_processes(workers))
        solve = partial(_row_and_files, function, journal is not None)
        for number, (row, files) in _finished(solve, waiting, executor):
            rows[number] = row
            if journal is not None:
                kept.record(number, row, files)
            advance()
    return Table([case | {"error": None} | rows[number] for number, case in enumerate(cases)])


def _finished(
    solve: Callable[[_Case], _Outcome], cases: Mapping[int, _Case], executor: Executor | None
) -> Iterator[tuple[int, _Outcome]]:
    """The number and the outcome of each case, as soon as it is done."""
    if executor is None:
        yield from ((number, solve(case)) for number, case in cases.items())
        return
    futures = {executor.submit(solve, case): number for number, case in cases.items()}
    try:
        for future in as_completed(futures):
            if (error := future.exception()) is not None:
                raise AnalysisError(
                    f"a worker of the sweep failed ({error}). A function must be importable, and a "
                    "script must start its sweep under `if __name__ == '__main__'`"
                ) from error
            yield futures[future], future.result()
    finally:
        for future in futures:
            future.cancel()


def _row_and_files(function: Callable[..., object], watched: bool, case: _Case) -> _Outcome:
    """The row of a case and, if `watched`, the files that it read."""
    if not watched:
        return _row(function, case), {}
    with files_read() as files:
        row = _row(function, case)
    return row, files


def _row(function: Callable[..., object], case: _Case) -> dict[str, Any]:
    try:
        found = function(**case)
        return columns_of(run(found) if isinstance(found, Model) else found)
    except Exception as error:  # one case must not cost the others
        return {"error": cause_of(error)}


@dataclass(frozen=True)
class _ModelCase:
    """A model file as a function of the paths into its tables, which can be sent to a worker."""

    tables: dict[str, Any]
    folder: Path

    @classmethod
    def checked(cls, path: Path, case: Mapping[str, Any]) -> "_ModelCase":
        """Read the file, and try the paths of one `case` before any is run."""
        with located(path):
            subject = cls(read_tables(path), path.resolve().parent)
            subject._with(case)
            subject.files()
        return subject

    def files(self) -> list[Path]:
        """All that the tables name: histories, meshes, blades and drawings."""
        sections = self.tables.get("sections")
        tables = sections.values() if isinstance(sections, dict) else ()
        drawings = [
            table["file"] for table in tables if isinstance(table, dict) and "file" in table
        ]
        others = with_files(deepcopy(self.tables), self.folder)[1].files
        return others + [self.folder / str(name) for name in drawings]

    def contents(self) -> list[Any]:
        """All on which its results depend, for a journal."""
        return [self.tables, *map(checksum, self.files())]

    def __call__(self, /, **case: Any) -> Model:
        tables, sources = with_files(self._with(case), self.folder)
        model = Model(self.folder, **tables)
        model.file_doubts += tuple(sources.doubts)
        return model

    def _with(self, case: _Case) -> dict[str, Any]:
        tables: dict[str, Any] = {"options": {}} | deepcopy(self.tables)
        for path, value in case.items():
            _assign(tables, path, value)
        return tables


def _assign(tables: dict[str, Any], path: str, value: object) -> None:
    """Put a value at a path such as "loads.0.force.2". Only the last key of a table may be new."""
    steps = path.split(".")
    owner: Any = tables
    for depth, step in enumerate(steps, 1):
        is_last = depth == len(steps)
        if isinstance(owner, list):
            known = list(map(str, range(len(owner))))
        else:
            known = list(owner) if isinstance(owner, dict) else []
        if step not in known and not (is_last and isinstance(owner, dict)):
            with located(path):
                raise unknown("key", step, known)
        key = int(step) if isinstance(owner, list) else step
        if is_last:
            owner[key] = value
        owner = owner[key]


@contextmanager
def _bar(total: int, wanted: bool) -> Iterator[Callable[[], None]]:
    """Gives the function that advances a progress bar by one case."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, disable=not (wanted and console.is_terminal)
    ) as bar:
        task = bar.add_task("sweep", total=total)
        yield lambda: bar.advance(task)


@contextmanager
def _processes(workers: int | None) -> Iterator[Executor]:
    """Each on one thread, since together they fill the machine."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}")
    added = [name for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS") if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        with ProcessPoolExecutor(
            workers, multiprocessing.get_context("spawn"), _end_with_parent
        ) as pool:
            yield pool
    finally:
        for name in added:
            del os.environ[name]


def _end_with_parent() -> None:
    """Run in each worker, so that none outlives a sweep that was killed."""

    def wait() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
