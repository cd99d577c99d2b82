"""The log of what is being worked on, which the command shows beside its spinner."""

import logging
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
progress = logging.getLogger("skfem_beams")
_BAR = 20  # characters


def counted(name: str, items: Iterable[T], total: int) -> Iterator[T]:
    """The same items, with a bar in the log that grows as they come."""
    progress.info("%s [%s] 0 of %d", name, "." * _BAR, total)
    for done, item in enumerate(items, 1):
        bar = ("#" * (_BAR * done // total)).ljust(_BAR, ".")
        progress.info("%s [%s] %d of %d", name, bar, done, total)
        yield item
