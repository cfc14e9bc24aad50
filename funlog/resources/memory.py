"""How much memory the process holds, and how much more one run may take."""

from __future__ import annotations

import contextlib
import os
import sys

from funlog.errors import FunLogError
from funlog.resources.limits import DEFAULT_MEMORY_MIB


class Ceiling:
    """What the process may grow to, counted from now."""

    def __init__(self) -> None:
        mapped, resident = _memory_in_use()
        self._bytes = resident + _memory_to_spare(mapped)

    def room(self) -> int:
        return self._bytes - _memory_in_use()[1]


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
