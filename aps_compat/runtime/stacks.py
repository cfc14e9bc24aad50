"""Room on the C stack for strategies that are nested very deeply.

APLAN's own calls use none. But funlog's engine is a generator, which does; and a strategy may call a procedure that
runs a strategy, to any depth. So every so many levels the work goes on in a new thread, while the old one waits.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TypeVar

from funlog.resources.budget import Budget, too_deep
from funlog.resources.depth import deep_recursion

T = TypeVar("T")

# Python 3.12 allows a thread only some hundreds of nested calls through C, whatever the recursion limit.
LEVELS_PER_STACK = 50 if sys.version_info[:2] == (3, 12) else 1000
_STACK_BYTES = 8 * 2**20


def on_new_stack(work: Callable[[], T], budget: Budget) -> T:
    import threading

    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            with deep_recursion, budget:  # both belong to a thread
                results.append(work())
        except BaseException as error:
            errors.append(error.with_traceback(None))
        finally:
            done.set()

    usual = threading.stack_size(_STACK_BYTES)
    try:
        threading.Thread(target=run, daemon=True).start()
    except RuntimeError:
        raise too_deep() from None
    finally:
        threading.stack_size(usual)
    try:
        done.wait()
    except KeyboardInterrupt:
        _stop(budget, done.wait)
        raise
    if errors:
        raise errors[0]
    return results[0]


def _stop(budget: Budget, wait: Callable[[], object]) -> None:
    """Only the main thread hears Ctrl-C. The working one learns of it when it next looks at its budget."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    usual, budget.on_poll = budget.on_poll, interrupt
    try:
        wait()
    finally:
        budget.on_poll = usual
