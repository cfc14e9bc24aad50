"""What long and deep runs need of the interpreter. Each setting is restored when the last thread is done with it."""

from __future__ import annotations

import sys
from _thread import RLock
from collections.abc import Callable
from typing import TypeVar

from funlog.resources.collector import Collector as Collector
from funlog.resources.collector import collector_paused as collector_paused
from funlog.resources.limits import MAX_EVALUATION_DEPTH

A = TypeVar("A")
R = TypeVar("R")


class _SharedSetting:
    """A context manager. `change` alters a setting and returns the function that restores it."""

    def __init__(self, change: Callable[[], Callable[[], None]]) -> None:
        self._change = change
        self._lock = RLock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._restore = self._change()
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._restore()


def _raise_recursion_limit() -> Callable[[], None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, MAX_EVALUATION_DEPTH))
    return lambda: sys.setrecursionlimit(before)


# Only for plain calls of Python functions. Generators, `f(*args)` and calls through C use the C stack.
deep_recursion = _SharedSetting(_raise_recursion_limit)


def with_roomy_stack(function: Callable[[A], R], argument: A) -> R:
    """Calls `function` with megabytes of room for its frames.

    CPython maps and unmaps a 16 KiB chunk each time the recursion crosses the end of one, which doubles the cost of a
    deep call. This function claims to need a huge frame, so it gets a huge chunk, of which it leaves half free.
    """
    return function(argument)


with_roomy_stack.__code__ = with_roomy_stack.__code__.replace(co_stacksize=2**20)
