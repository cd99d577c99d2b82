"""Messages and progress, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from ..analysis.refinement import progress
from ..errors import printable


def can_draw() -> bool:
    if not (found := find_spec("matplotlib") is not None):
        say("note", "no pictures were drawn; for them, pip install 'skfem-beams[all]'")
    return found


def say(kind: str, *lines: str) -> None:
    for line in lines:
        print(f"{kind}: {printable(line)}", file=sys.stderr)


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
