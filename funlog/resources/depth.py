"""Deep recursion in one thread, which no other thread can notice.

A plain call of a Python function takes no C stack, so only a counter stands in the way of millions of them. The
recursion limit belongs to the process, but the count of calls that are left belongs to the thread, and that is what
is changed here. Generators, `f(*args)` and calls through C do take C stack, so deep code must not recurse by them.
"""

from __future__ import annotations

import sys
from _thread import _local, allocate_lock
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from funlog.resources.limits import MAX_EVALUATION_DEPTH

A = TypeVar("A")
R = TypeVar("R")

_MARGIN = 10_000  # for the calls between two looks at the depth
_SEARCHED_INTEGERS = 32  # the count is near the start of a thread's state, which is larger than this

# The calls that lead from a user's function into another deep run are given back, for so many such runs.
_CALLS_PER_RUN = 24
_MOST_NESTED_RUNS = 500


def _find_calls_left() -> Any:
    """This thread's count, as a `ctypes` integer. None if there is no telling where it is.

    Its place differs between versions of CPython. It is the one integer that stands before the recursion limit and
    goes down by one with each call.
    """
    try:
        import ctypes

        address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    except (ImportError, AttributeError):
        return None
    state = (ctypes.c_int * _SEARCHED_INTEGERS).from_address(address)

    def read(calls: int) -> list[int]:
        return read(calls - 1) if calls else state[:]

    near, far, limit = read(0), read(3), sys.getrecursionlimit()
    found = [index for index in range(len(near) - 1) if (near[index] - far[index], near[index + 1]) == (3, limit)]
    return ctypes.c_int.from_buffer(state, found[0] * ctypes.sizeof(ctypes.c_int)) if len(found) == 1 else None


class _Thread(_local):
    calls_left: Any = None
    usual = 0  # the calls that were left when the recursion became deep, or 0 while it is not
    nested_runs = 0

    def __init__(self) -> None:
        self.entered: list[int] = []  # for each open `deep_recursion`, the calls that it added


class _DeepRecursion:
    """Inside `with deep_recursion:`, this thread can nest `MAX_EVALUATION_DEPTH` more calls."""

    def __enter__(self) -> None:
        thread = _thread
        added = 0 if thread.usual else MAX_EVALUATION_DEPTH + _MARGIN
        if added:
            if thread.calls_left is None:
                thread.calls_left = _find_calls_left()
            thread.usual = 1 if thread.calls_left is None else max(thread.calls_left.value, 1)
            _add_calls(added)
        thread.entered.append(added)

    def __exit__(self, *exception: object) -> None:
        if added := _thread.entered.pop():
            _thread.usual = 0
            _add_calls(-added)


def _add_calls(calls: int) -> None:
    if _thread.calls_left is not None:
        _thread.calls_left.value += calls
        return
    with _limit_lock:  # a Python without `ctypes` has only the limit of the process
        sys.setrecursionlimit(sys.getrecursionlimit() + calls)


_thread = _Thread()
_limit_lock = allocate_lock()
deep_recursion = _DeepRecursion()


def depth() -> int:
    """How many calls are open inside `deep_recursion`."""
    thread = _thread
    if thread.calls_left is None:
        return 0
    calls_left: int = thread.calls_left.value
    return thread.usual + MAX_EVALUATION_DEPTH + _MARGIN - calls_left


def is_too_deep() -> bool:
    return depth() > MAX_EVALUATION_DEPTH


def call_at_usual_depth(function: Callable[..., R], arguments: Iterable[object]) -> R:
    """Calls a user's function. It may recurse through C, so it gets no more calls than it would outside a run."""
    thread = _thread
    usual = thread.usual
    if not usual or (calls_left := thread.calls_left) is None:
        return function(*arguments)
    allowed = usual + _CALLS_PER_RUN if thread.nested_runs < _MOST_NESTED_RUNS else usual
    withheld = calls_left.value - min(allowed, sys.getrecursionlimit())
    try:
        calls_left.value -= withheld
        thread.usual = 0
        thread.nested_runs += 1
        return function(*arguments)
    finally:
        calls_left.value += withheld
        thread.usual = usual
        thread.nested_runs -= 1


def call_deep(function: Callable[[A], R], argument: A) -> R:
    """Calls `function` in `deep_recursion`, with megabytes of room for its frames."""
    is_outermost = not _thread.entered  # the others share its room
    with deep_recursion:
        return _with_roomy_stack(function, argument) if is_outermost else function(argument)


def _with_roomy_stack(function: Callable[[A], R], argument: A) -> R:
    """CPython maps and unmaps a 16 KiB chunk each time the recursion crosses the end of one, which doubles the cost of
    a deep call. This function claims to need a huge frame, so it gets a huge chunk, of which it leaves half free.
    """
    return function(argument)


_with_roomy_stack.__code__ = _with_roomy_stack.__code__.replace(co_stacksize=2**20)
