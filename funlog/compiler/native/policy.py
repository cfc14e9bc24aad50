"""Decides when a normalisation is worth machine code. A short run needs no more of this package than is imported here.

Times are seconds of this thread's CPU time.
"""

from __future__ import annotations

from time import thread_time
from typing import TYPE_CHECKING

from funlog.compiler.native.coverage import is_covered
from funlog.resources.budget import Budget
from funlog.resources.memory import address_space_left

if TYPE_CHECKING:
    from funlog.compiler.innermost.machine import Machine
    from funlog.compiler.innermost.plan import Function, Plan
    from funlog.compiler.native.library import Library

_PATIENCE = 1024  # steps; a normalisation is not even timed before

_PRICE = 0.15  # a run waits about as long as loading the compiler takes, so that neither choice can be far wrong
_PRICE_OF_A_FUNCTION = 0.002
_PRICE_OF_A_RULE = 0.0005
_DOUBT = 5  # the price is so many times higher if a function that was called has to stay in Python
_SPEED_UP = 400  # a memo that saves more is as good as machine code
_SLOWEST_STEP = 50e-6  # beyond this the time goes into functions or long integers, which machine code would only repeat
_STEPS_PER_CALL = 6  # with fewer between calls of Python functions, machine code gains nothing

_LEAST_SPEED_UP = 2  # machine code that is slower than this counts as falling behind
_SHARE_FOR_CREDIT = 1 / 8  # it may fall behind by this share of Python's time
_CREDIT = 0.01  # the most that one term leaves to the next

_TIME_TO_LOAD = 0.5
_ADDRESS_SPACE_TO_LOAD = 2**29  # LLVM ends the process if it runs out

_TIME_BEFORE_ADVICE = 0.5
_ADVICE = "long runs like this are many times faster as machine code: pip install '.[native]' in FunLog's checkout"


class Backend:
    """What all runs of one set of rules share.

    `unaided` is the time of long normalisations, less what the memo has made up for. `credit` is how far machine
    code may still fall behind Python. If the last normalisation that moved was long, the next one moves at once, and
    `known_pace` is the time that a step took in Python.
    """

    def __init__(self, plan: Plan, counting: bool) -> None:
        self._plan = plan
        self._counting = counting
        self._is_missing = self._is_hopeless = False
        self.library: Library | None = None
        self.unaided = self.credit = self.known_pace = 0.0

    def patience(self) -> int:
        return 0 if self.known_pace else _PATIENCE

    def is_ready(self, called: set[Function], budget: Budget) -> bool:
        """Loads the compiler when it has been earned."""
        if self.library or self._is_hopeless:
            return self.library is not None
        price = _PRICE + sum(_PRICE_OF_A_FUNCTION + _PRICE_OF_A_RULE * len(function.rules) for function in called)
        if self.unaided < price or budget.seconds_left() < _TIME_TO_LOAD:
            return False
        covered = list(map(is_covered, called))
        if not self._is_missing and any(covered) and (all(covered) or self.unaided >= _DOUBT * price):
            with budget.uncharged():
                self._load()
        if self._is_missing and all(covered) and self.unaided >= _TIME_BEFORE_ADVICE:
            self._is_hopeless = True
            budget.on_note(_ADVICE)
        return self.library is not None

    def python_calls(self) -> int:
        return sum(function.calls for function in self._plan.python_functions)

    def _load(self) -> None:
        from funlog.compiler.native.processors import this_processor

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


class Progress:
    """Follows one normalisation, once the patience for it has run out."""

    def __init__(self, backend: Backend, machine: Machine) -> None:
        self._backend = backend
        self._machine = machine
        self._steps, self._saved, self._time = machine.steps, machine.saved, thread_time()
        self._steps_timed, self._seconds, self._calls = 0, 0.0, backend.python_calls()
        self._pace, backend.known_pace = backend.known_pace, 0.0
        backend.credit = min(backend.credit, _CREDIT)

    def next_review(self) -> int:
        return self._steps + max(_PATIENCE, self._steps_timed // 16)

    def favours_moving(self, budget: Budget) -> bool:
        backend, machine, now = self._backend, self._machine, thread_time()
        steps, saved, seconds = machine.steps - self._steps, machine.saved - self._saved, now - self._time
        self._steps, self._saved, self._time = machine.steps, machine.saved, now
        self._steps_timed += steps
        self._seconds += seconds
        calls = backend.python_calls() - self._calls
        self._calls += calls
        if not steps:
            return bool(self._pace)
        self._pace = self._seconds / self._steps_timed
        if self._pace >= _SLOWEST_STEP or calls * _STEPS_PER_CALL > steps:
            return False
        aid = min(saved, 2**64) / _SPEED_UP / steps
        backend.unaided = max(0.0, backend.unaided + seconds * (1 - aid))
        backend.credit += seconds * _SHARE_FOR_CREDIT
        return aid < 1 and backend.credit > 0 and backend.is_ready(machine.loaded, budget)

    def is_ahead(self, steps: int, seconds: float) -> bool:
        """Takes note of what machine code has done since it was last asked."""
        self._backend.credit += steps * self._pace / _LEAST_SPEED_UP - seconds
        self._time = thread_time()
        return self._backend.credit > 0

    def ended_natively(self, steps: int) -> None:
        if steps > 2 * _PATIENCE and self._backend.credit > 0:
            self._backend.known_pace = self._pace
