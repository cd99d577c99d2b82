"""Messages and progress on standard error, and streams that may close."""

import errno
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TextIO

from ..doubts import Doubt
from ..errors import AnalysisError, printable
from ..io.folders import OutputFolder
from ..progress import progress


class _Closable:
    """A stream that drops what it cannot write, so that the command goes on to save its files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.fault: OSError | None = None

    def write(self, text: str) -> int:
        with self._dropping():
            self._stream.write(text)
        return len(text)

    def writelines(self, texts: Iterable[str]) -> None:
        with self._dropping():
            self._stream.writelines(texts)

    def flush(self) -> None:
        with self._dropping():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _dropping(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.fault = self.fault or error
            # Python flushes once more as it exits.
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def closable_streams() -> Iterator[None]:
    """Inside, writing to standard output or standard error never fails."""
    with ExitStack() as stack:
        nowhere = stack.enter_context(open(os.devnull, "w", encoding="utf-8"))
        output: Any = _Closable(sys.stdout or nowhere)
        errors: Any = _Closable(sys.stderr or nowhere)
        stack.enter_context(redirect_stdout(output))
        stack.enter_context(redirect_stderr(errors))
        stack.callback(output.flush)
        yield


def check_output() -> None:
    """A reader such as `head` may have seen enough, but a full disk has lost results."""
    sys.stdout.flush()
    fault = getattr(sys.stdout, "fault", None)
    # Windows reports a closed pipe as an invalid argument.
    if fault is not None and not isinstance(fault, BrokenPipeError) and fault.errno != errno.EINVAL:
        raise AnalysisError(f"standard output cannot be written: {fault.strerror}")


@contextmanager
def output_folder(
    path: Path | None, command: str, inputs: Iterable[Path]
) -> Iterator[OutputFolder | None]:
    """That of --out, if it is given. What became of other files there is said at the end."""
    folder = None if path is None else OutputFolder(path, command, inputs)
    try:
        yield folder
    finally:
        say("note", *folder.notes() if folder else ())


def can_draw() -> bool:
    """Whether matplotlib is installed. If it is not, the user is told."""
    if not (found := find_spec("matplotlib") is not None):
        say("note", "no pictures were drawn; for them, pip install 'skfem-beams[all]'")
    return found


def say(kind: str, *lines: str) -> None:
    """Print each line on standard error, after its `kind`, such as "error" or "note"."""
    for line in lines:
        print(f"{kind}: {printable(line)}", file=sys.stderr)


def warn(doubts: Iterable[Doubt]) -> None:
    """Each with its code, which `options.accept` takes."""
    for doubt in doubts:
        say(f"warning [{doubt.code}]", doubt.text)


@contextmanager
def progress_shown() -> Iterator[None]:
    """A spinner with the current step, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("reading") as status:

        class Spinner(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                status.update(Text(record.getMessage()))

        progress.setLevel(logging.INFO)
        progress.addHandler(handler := Spinner())
        try:
            yield
        finally:
            progress.removeHandler(handler)
