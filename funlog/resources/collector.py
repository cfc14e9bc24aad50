"""Spares long runs most passes of Python's cycle collector, where nobody else can tell.

The collector's settings belong to the whole process. So a call changes them only while its thread is the only one,
and puts them back before it hands over a result. A command or a worker of ours owns its process, and is not so bound.
"""

from __future__ import annotations

import gc
import os
import sys
from _thread import _count, get_ident
from collections.abc import Iterator
from contextlib import contextmanager

_RELAXED_THRESHOLD = 200_000  # new objects between two passes

_owns_process = False
_left_for_last: object = None


def take_over_collector() -> None:
    """For a process that runs nothing but FunLog. Searches allocate much and make few cycles."""
    global _owns_process
    _owns_process = True
    gc.set_threshold(_RELAXED_THRESHOLD)


def leave_for_last(value: object) -> None:
    """Holds `value` until the next call, if the process is ours. It may end first, and then need not free it."""
    global _left_for_last
    _left_for_last = value if _owns_process else None


def _is_alone() -> bool:
    """`sys._current_frames()` would also see threads that C has started, but on 3.11 it can deadlock."""
    return _count() == 0


def _make_all_old() -> None:
    """Else the collector would walk each new object three times."""
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()


class _Pause:
    """A context manager. Terms form no cycles, so while they are built in bulk the collector's passes find nothing."""

    def __init__(self) -> None:
        self._thread: int | None = None
        self._depth = 0

    def __enter__(self) -> None:
        if self._thread == get_ident():
            self._depth += 1
        elif gc.isenabled() and (_owns_process or _is_alone()):
            self._thread, self._depth = get_ident(), 1
            gc.disable()

    def __exit__(self, *exception: object) -> None:
        if self._thread == get_ident():
            self._depth -= 1
            if not self._depth:
                self.end()

    def end(self) -> None:
        if self._thread is not None:
            if _owns_process and gc.get_count()[0] > _RELAXED_THRESHOLD:
                _make_all_old()
            self._thread = None
            gc.enable()


collector_paused = _Pause()


@contextmanager
def importing() -> Iterator[None]:
    """Modules are no garbage, and the collector's passes over ours would take a twentieth of the start-up."""
    with collector_paused:
        yield
        if _is_alone():
            _make_all_old()


class Collector:
    """Lets a long search run the collector less often. It cannot pause it, since the user's rules may leave cycles."""

    def __init__(self) -> None:
        self._usual: tuple[int, int, int] | None = None

    def relax(self) -> None:
        """To be called again and again, since the user's rules may also start a thread."""
        if _owns_process:
            return
        if not _is_alone():
            self.restore()
        elif 0 < (usual := gc.get_threshold())[0] < _RELAXED_THRESHOLD:
            self._usual = usual
            _relaxed.add(self)
            gc.set_threshold(_RELAXED_THRESHOLD)

    def restore(self) -> None:
        if self._usual is not None:
            gc.set_threshold(*self._usual)
            self._usual = None
            _relaxed.discard(self)


_relaxed: set[Collector] = set()


def _restore_all() -> None:
    collector_paused.end()
    for collector in list(_relaxed):
        collector.restore()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_restore_all)
