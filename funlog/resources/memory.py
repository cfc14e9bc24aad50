"""How much memory the process holds, and how much more one run may take."""

from __future__ import annotations

import contextlib
import os
import sys

from funlog.errors import FunLogError
from funlog.resources.limits import DEFAULT_MEMORY_MIB
from funlog.resources.tuples import NamedTuple

_first_peak: int | None = None


class Ceiling(NamedTuple):
    """The resident bytes that a run counts its growth from, and those that it may grow to."""

    floor: int
    top: int

    @classmethod
    def from_now(cls) -> Ceiling:
        global _first_peak
        spare, (_, resident, is_peak) = memory_to_spare(), memory_in_use()
        if is_peak:  # it never falls, so counting from now would give each run more than the one before
            _first_peak = _first_peak or resident
            return cls(resident, max(_first_peak + spare, resident + spare // 64))
        return cls(resident, resident + spare)

    def raised(self) -> Ceiling:
        """With a little room above this one."""
        return Ceiling(self.top, self.top + (self.top - self.floor) // 8)


class MemoryUse(NamedTuple):
    mapped: int  # bytes of address space
    resident: int
    is_peak: bool = False  # the system tells only the most that was ever held


def memory_in_use() -> MemoryUse:
    with contextlib.suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as status:
        mapped, resident = (int(pages) * os.sysconf("SC_PAGE_SIZE") for pages in status.read().split()[:2])
        return MemoryUse(mapped, resident)
    with contextlib.suppress(Exception):  # it is installed with FunLog where there is no /proc, but may be denied
        import psutil

        use = psutil.Process().memory_info()
        return MemoryUse(use.vms, use.rss)
    if sys.platform == "win32":
        return MemoryUse(0, 0)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return MemoryUse(peak, peak, is_peak=True)


def memory_to_spare() -> int:
    """The bytes by which a run that starts now may grow the process."""
    setting = os.environ.get("FUNLOG_MAX_MEMORY", str(DEFAULT_MEMORY_MIB))
    if not setting.isdecimal():
        raise FunLogError(f"FUNLOG_MAX_MEMORY must be a whole number of MiB, not {setting!r}")
    spare, left = int(setting) << 20, address_space_left()
    return spare if left is None else min(spare, left // 3)  # unwinding a deep run needs more than the run did


def address_space_left() -> int | None:
    """In bytes, or None if no `ulimit` bounds it."""
    if sys.platform == "win32":
        return None
    import resource

    caps = {resource.getrlimit(limit)[0] for limit in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    caps.discard(resource.RLIM_INFINITY)
    return min(caps) - memory_in_use().mapped if caps else None
