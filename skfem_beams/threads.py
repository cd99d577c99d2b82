"""Independent work on the machine's cores.

Threads suffice where the work is in compiled code, and unlike processes they need no guard in a
user's script.
"""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from .progress import counted

Item = TypeVar("Item")
T = TypeVar("T")
_MOST_THREADS = 8  # each needs its own memory


class cached_property(functools.cached_property[T]):
    """Without the lock of Python 3.11, which lets only one instance at a time find its value."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        super().__init__(function)
        self.lock = nullcontext()


def side_by_side(name: str, function: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    """The `function` of each item, with a bar of progress under this `name`."""
    if len(items) < 2:
        return list(map(function, items))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(min(cores or 1, _MOST_THREADS))
    try:
        with threadpool_limits(1, "blas"):  # its own threads would fight these for the cores
            return list(counted(name, pool.map(function, items), len(items)))
    finally:
        pool.shutdown(cancel_futures=True)
