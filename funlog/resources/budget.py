"""The limits of one run: steps, time and memory.

Work is paid for in two ways. A loop or a recursion calls `Budget.spend` once a turn, and the clock is read every so
many turns. A turn whose cost grows with the size of a term also calls `charge` with that size, beforehand. `charge`
needs no budget in hand: it goes to the one that is in force, so the code that builds and walks terms can call it too.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from time import monotonic
from typing import Self, TypeVar

from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.resources.limits import MAX_EVALUATION_DEPTH, MAX_WORK_PER_STEP
from funlog.resources.memory import Ceiling, memory_in_use

T = TypeVar("T")

WIDE = 64  # work on no more items than this is part of one turn, and needs no `charge`
ITEMS_PER_POLL = 2**13

_BYTES_PER_ITEM = 32  # a reference, in the few copies that are made on the way to a term
_UNWATCHED_BYTES = 2**21  # memory is read whenever this much has been charged for
_SECONDS_TO_FREE_A_BYTE = 1.3e-9
_OVERTIME_SECONDS = 0.1
_LEAST_OUTPUT_SECONDS = 0.04
_POLL_SECONDS = 0.002
_MEMORY_POLL_SECONDS = 0.005
_LONGEST_ALLOWANCE = 2**12
_ENDLESS = "look for a rule that always applies again, or set a step budget to see where it goes"


class Budget:
    """Counts steps. Loops that take no step `spend` work, so that they too can be stopped.

    Inside `with budget:` it is in force in this thread. A generator must leave the block before it yields.
    """

    def __init__(
        self, max_steps: int | None = None, timeout: float | None = None, ceiling: Ceiling | None = None
    ) -> None:
        for name, value in (("max_steps", max_steps), ("timeout", timeout)):
            if value is not None and not (isinstance(value, int | float) and value >= 0):
                raise FunLogError(f"{name} must be a number that is not negative, not {value!r}")
        self.steps = 0
        self.max_steps = sys.maxsize if max_steps is None else max_steps
        self.allowance = self._granted = 64  # work left until the next poll
        self.on_poll: Callable[[], None] = lambda: None  # called every few milliseconds
        self.on_note: Callable[[str], None] = lambda note: None  # takes advice that a command may show its user
        self.time_share = 1.0  # how much of the timeout is this budget's to use; see `for_output`
        self.grows_in_one_piece = False  # as machine code does, whose memory takes no time to free
        self._timeout = timeout
        self._started = self._polled = self._memory_polled = monotonic()
        self._idle_work = self._steps_polled = 0
        self._items = self._bytes = 0  # charged since the clock, and the memory, were last read for that reason
        self._grown_bytes = 0
        self._ceiling = ceiling  # set at the first look at the memory, which a short run never takes
        self._displaced: list[Budget | None] = []

    def __enter__(self) -> Self:
        self._displaced.append(_in_force.get())
        _in_force.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _in_force.set(self._displaced.pop())

    def restart_clock(self) -> None:
        """Grants the time budget anew, as when a user asks for one more result."""
        self._started = monotonic()

    def seconds_left(self) -> float:
        return float("inf") if self._timeout is None else self._started + self._timeout * self.time_share - monotonic()

    def renewed(self, seconds: float | None) -> Budget:
        """An unused one with the same limits, or if this one has none, with a timeout of `seconds`."""
        if self.max_steps == sys.maxsize and self._timeout is None:
            return Budget(timeout=seconds)
        return Budget(self.max_steps, self._timeout)

    def for_output(self, share: float = 1.0) -> Budget:
        """One for showing what was done, even if this one has run out: `share` of the time left, and a little more."""
        seconds = None
        if self._timeout is not None:
            left = self._started + self._timeout + _LEAST_OUTPUT_SECONDS - monotonic()
            seconds = max(left * share, _LEAST_OUTPUT_SECONDS)
        return Budget(timeout=seconds, ceiling=self._ceiling and self._ceiling.raised())

    @contextmanager
    def uncharged(self) -> Iterator[None]:
        """Gives back the memory that is taken inside the block, which is the process's and not this run's."""
        before = memory_in_use().resident
        try:
            yield
        finally:
            if self._ceiling is not None:
                floor, top = self._ceiling
                taken = max(0, memory_in_use().resident - before)
                self._ceiling = Ceiling(floor + taken, top + taken)

    def count_steps(self, count: int = 1) -> None:
        self.steps += count
        if self.steps > self.max_steps:
            self.steps = self.max_steps
            raise LimitExceeded(f"stopped at the limit of {counted(self.max_steps, 'step')}")

    def spend(self, work: int = 1) -> None:
        self.allowance -= work
        if self.allowance < 0:
            self.poll()

    def charge(self, items: int) -> None:
        """Pays for handling so many items, apart from the allowance. Stops if there is no time or no room for them."""
        self._items += items
        if self._items >= ITEMS_PER_POLL:
            self._bytes += self._items * _BYTES_PER_ITEM
            self._items = 0
            self._check_limits(items * _BYTES_PER_ITEM)

    def check_time(self, winding_up: float = 0.0) -> None:
        """A run that will need seconds for `winding_up`, or to free what it has built, stops early to end on time."""
        if self._timeout is not None:
            elapsed = monotonic() - self._started
            freeing = min(self._grown_bytes * _SECONDS_TO_FREE_A_BYTE, elapsed / 2)
            if elapsed + max(0.0, max(winding_up, freeing) - _OVERTIME_SECONDS) > self._timeout * self.time_share:
                raise LimitExceeded(f"stopped at the time limit of {self._timeout:g} s")

    def poll(self) -> None:
        now = self._check_limits()
        self._idle_work = self._idle_work + self._granted - self.allowance if self.steps == self._steps_polled else 0
        if self._idle_work > MAX_WORK_PER_STEP and self.max_steps < sys.maxsize:
            raise LimitExceeded(
                "stopped a search for the next step that goes on far longer than a step limit allows",
                mend="bound the run by time instead",
            )
        # Units of work differ widely in cost, so the allowance follows the clock.
        quick = now - self._polled < _POLL_SECONDS
        self.allowance = self._granted = min(2 * self._granted, _LONGEST_ALLOWANCE) if quick else self._granted // 2 + 1
        self._polled, self._steps_polled = now, self.steps

    def _check_limits(self, wanted_bytes: int = 0) -> float:
        """Gives the time."""
        self.check_time()
        now = monotonic()
        if now - self._memory_polled > _MEMORY_POLL_SECONDS or self._bytes > _UNWATCHED_BYTES:
            self._memory_polled, self._bytes = now, 0
            self._ceiling = self._ceiling or Ceiling.from_now()
            resident = memory_in_use().resident
            if not self.grows_in_one_piece:
                self._grown_bytes = resident - self._ceiling.floor
            if resident + wanted_bytes > self._ceiling.top:
                raise out_of_memory()
            self.on_poll()
        return now


_in_force: ContextVar[Budget | None] = ContextVar("budget", default=None)


def in_force() -> Budget | None:
    """The budget of the run that this code was called from."""
    return _in_force.get()


def charge(items: int) -> None:
    """Call this before one operation on more than `WIDE` items: arguments, characters, or words of an integer."""
    if (budget := _in_force.get()) is not None:
        budget.charge(items)


def paced(items: Sequence[T]) -> Iterable[T]:
    """The items, charged for in portions as they are taken, so that a long loop over them can be stopped."""
    if len(items) <= WIDE:
        return items

    def portion(start: int) -> Sequence[T]:
        taken = items[start : start + ITEMS_PER_POLL]
        charge(len(taken))
        return taken

    return chain.from_iterable(map(portion, range(0, len(items), ITEMS_PER_POLL)))


def out_of_memory() -> LimitExceeded:
    return LimitExceeded("stopped at the memory limit", mend=f"{_ENDLESS}; FUNLOG_MAX_MEMORY sets the limit, in MiB")


def too_deep() -> LimitExceeded:
    return LimitExceeded(f"stopped at the limit of {MAX_EVALUATION_DEPTH:,} nested evaluations", mend=_ENDLESS)
