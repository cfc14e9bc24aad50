"""The limits of one run: steps, time and memory."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable
from time import monotonic

from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.resources.limits import DEFAULT_MEMORY_MIB, MAX_EVALUATION_DEPTH, MAX_WORK_PER_STEP

_POLL_SECONDS = 0.002
_MEMORY_POLL_SECONDS = 0.02
_LONGEST_ALLOWANCE = 2**14
_ENDLESS = "look for a rule that always applies again, or set a step budget to see where it goes"


class Budget:
    """Counts steps. Loops that take no step `spend` work, so that they too can be stopped."""

    def __init__(self, max_steps: int | None = None, timeout: float | None = None) -> None:
        for name, value in (("max_steps", max_steps), ("timeout", timeout)):
            if value is not None and not (isinstance(value, int | float) and value >= 0):
                raise FunLogError(f"{name} must be a number that is not negative, not {value!r}")
        self.steps = 0
        self.max_steps = sys.maxsize if max_steps is None else max_steps
        self.allowance = self._granted = 64  # work left until the next poll
        self.on_poll: Callable[[], None] = lambda: None  # called some fifty times a second
        self._timeout = timeout
        self._started = self._polled = self._memory_polled = monotonic()
        self._idle_work = self._steps_polled = 0
        self._memory_ceiling: int | None = None

    def restart_clock(self) -> None:
        """Grants the time budget anew, as when a user asks for one more result."""
        self._started = monotonic()

    def count_steps(self, count: int = 1) -> None:
        self.steps += count
        if self.steps > self.max_steps:
            self.steps = self.max_steps
            raise LimitExceeded(f"stopped at the limit of {counted(self.max_steps, 'step')}")

    def spend(self, work: int = 1) -> None:
        self.allowance -= work
        if self.allowance < 0:
            self.poll()

    def check_time(self) -> None:
        if self._timeout is not None and monotonic() - self._started > self._timeout:
            raise LimitExceeded(f"stopped at the time limit of {self._timeout:g} s")

    def poll(self) -> None:
        self.check_time()
        now = monotonic()
        self._idle_work = self._idle_work + self._granted - self.allowance if self.steps == self._steps_polled else 0
        if self._idle_work > MAX_WORK_PER_STEP and self.max_steps < sys.maxsize:
            raise LimitExceeded(
                "stopped a search for the next step that goes on far longer than a step limit allows",
                mend="bound the run by time instead",
            )
        if now - self._memory_polled > _MEMORY_POLL_SECONDS:
            self._memory_polled = now
            self._check_memory()
            self.on_poll()
        # Units of work differ widely in cost, so the allowance follows the clock.
        quick = now - self._polled < _POLL_SECONDS
        self.allowance = self._granted = min(2 * self._granted, _LONGEST_ALLOWANCE) if quick else self._granted // 2 + 1
        self._polled, self._steps_polled = now, self.steps

    def _check_memory(self) -> None:
        mapped, resident = _memory_in_use()
        if self._memory_ceiling is None:
            self._memory_ceiling = resident + _memory_to_spare(mapped)
        elif resident > self._memory_ceiling:
            raise out_of_memory()


def out_of_memory() -> LimitExceeded:
    return LimitExceeded("stopped at the memory limit", mend=f"{_ENDLESS}; FUNLOG_MAX_MEMORY sets the limit, in MiB")


def too_deep() -> LimitExceeded:
    return LimitExceeded(f"stopped at the limit of {MAX_EVALUATION_DEPTH:,} nested evaluations", mend=_ENDLESS)


def _memory_in_use() -> tuple[int, int]:
    """Bytes of address space and resident bytes, as far as the system tells."""
    if sys.platform == "win32":
        return 0, 0
    import resource

    with contextlib.suppress(OSError), open("/proc/self/statm", "rb") as status:
        mapped, resident = status.read().split()[:2]
        return int(mapped) * resource.getpagesize(), int(resident) * resource.getpagesize()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return peak, peak


def _memory_to_spare(mapped: int) -> int:
    setting = os.environ.get("FUNLOG_MAX_MEMORY", str(DEFAULT_MEMORY_MIB))
    if not setting.isdecimal():
        raise FunLogError(f"FUNLOG_MAX_MEMORY must be a whole number of MiB, not {setting!r}")
    spare = int(setting) << 20
    if sys.platform != "win32":
        import resource

        for limit in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            cap = resource.getrlimit(limit)[0]
            if cap != resource.RLIM_INFINITY:
                spare = min(spare, (cap - mapped) // 3)  # unwinding a deep run needs more than the run did
    return spare
