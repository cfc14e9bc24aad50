"""Decides when a normalisation is worth machine code. A short run needs no more of this package than is imported here.

All work is counted in steps of Python.
"""

from __future__ import annotations

from time import thread_time
from typing import TYPE_CHECKING

from funlog.compiler.native.coverage import is_covered
from funlog.compiler.native.processors import this_processor
from funlog.resources.budget import Budget
from funlog.resources.memory import address_space_left

if TYPE_CHECKING:
    from funlog.compiler.innermost.machine import Machine
    from funlog.compiler.innermost.plan import Function, Plan
    from funlog.compiler.native.library import Library

PATIENCE = 2048  # a shorter normalisation never moves
_PRICE = 100_000  # of loading the compiler
_PRICE_OF_A_RULE = 1000
_DOUBT = 10  # the price is so many times higher if a function that was called has to stay in Python
_SPEED_UP = 400  # a memo that saves more is as good as machine code
_CREDIT = 20_000  # how far machine code may fall behind at first
_SHARE_FOR_CREDIT = 8  # it may fall behind by one more step for so many that Python takes

_USUAL_STEP = 0.4e-6  # a slower one counts for more
_SLOWEST_STEP = 10e-6  # beyond this the time goes into functions or long integers, which machine code would only repeat
_SECONDS_TO_LOAD = 0.5
_ADDRESS_SPACE_TO_LOAD = 2**29  # LLVM ends the process if it runs out

_STEPS_BEFORE_ADVICE = 1_000_000
_ADVICE = "long runs like this are many times faster as machine code: pip install 'funlog-workbench[native]'"


class Backend:
    """What all runs of one set of rules share.

    `unaided` counts the steps of long normalisations, less what the memo has made up for. `credit` is how far machine
    code may still fall behind Python.
    """

    def __init__(self, plan: Plan, counting: bool) -> None:
        self._plan = plan
        self._counting = counting
        self._is_missing = self._is_hopeless = False
        self.library: Library | None = None
        self.unaided = 0
        self.credit = _CREDIT

    def is_ready(self, called: set[Function], budget: Budget) -> bool:
        """Loads the compiler when it has been earned."""
        if self.library or self._is_hopeless:
            return self.library is not None
        price = _PRICE + _PRICE_OF_A_RULE * sum(len(function.rules) for function in called)
        if self.unaided < price or budget.seconds_left() < _SECONDS_TO_LOAD:
            return False
        covered = list(map(is_covered, called))
        if not self._is_missing and any(covered) and (all(covered) or self.unaided >= _DOUBT * price):
            with budget.uncharged():
                self._load()
        if self._is_missing and all(covered) and self.unaided >= _STEPS_BEFORE_ADVICE:
            self._is_hopeless = True
            budget.on_note(_ADVICE)
        return self.library is not None

    def _load(self) -> None:
        left = address_space_left()
        if (processor := this_processor()) is None or (left is not None and left < _ADDRESS_SPACE_TO_LOAD):
            self._is_hopeless = True
            return
        try:
            import llvmlite  # noqa: F401 (before the modules that are of no use without it)

            from funlog.compiler.native.library import Library

            self.library = Library(self._plan, self._counting, processor)
        except ImportError:
            self._is_missing = True
        except Exception:  # llvmlite has many ways to fail on a system that it does not suit
            self._is_hopeless = True

    def add_credit(self, steps: int, most: int = 0) -> None:
        self.credit = min(self.credit + steps, max(_CREDIT, most))


class Progress:
    """Follows one normalisation in Python, from the time when it has taken `PATIENCE` steps."""

    def __init__(self, backend: Backend, machine: Machine) -> None:
        self._backend = backend
        self._machine = machine
        self._first_step = self._steps = machine.steps - PATIENCE
        self._began = self._time = thread_time()
        self._saved = machine.saved

    def next_review(self) -> int:
        return self._steps + max(PATIENCE, (self._steps - self._first_step) // 16)

    def favours_moving(self, budget: Budget) -> bool:
        backend, machine, now = self._backend, self._machine, thread_time()
        steps, saved, seconds = machine.steps - self._steps, machine.saved - self._saved, now - self._time
        self._steps, self._saved, self._time = machine.steps, machine.saved, now
        taken = machine.steps - self._first_step
        if now - self._began > _SLOWEST_STEP * taken:
            return False
        backend.unaided = max(0, backend.unaided + max(steps, int(seconds / _USUAL_STEP)) - saved // _SPEED_UP)
        backend.add_credit(steps // _SHARE_FOR_CREDIT, most=taken)
        return saved <= _SPEED_UP * steps and backend.credit > 0 and backend.is_ready(machine.loaded, budget)
