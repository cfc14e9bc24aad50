"""The default executor: a process pool whose workers end with it, even in the middle of a task."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from multiprocessing.context import BaseContext
from typing import Any
from weakref import WeakSet

from funlog.errors import FunLogWarning
from funlog.resources.collector import take_over_collector

_GRACE_SECONDS = 2  # for a worker to finish writing a reply

_open_pools: WeakSet[Pool] = WeakSet()
# In a worker, held between tasks. One that ended in the middle of a reply would leave the pool waiting for the rest.
_between_tasks: threading.Lock
_warnings: dict[str, FunLogWarning] = {}  # in a worker, those that the parent has not yet been sent


class Pool:
    def __init__(self, count: int) -> None:
        self._owner = os.getpid()
        self._stop_reader, self._stop_writer = multiprocessing.Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(count, _context(), _start_worker, (self._stop_reader,))
        _open_pools.add(self)

    def submit(self, function: Callable[..., bytes], *arguments: bytes) -> Future[bytes]:
        with _interrupts_held():  # workers start here, and must not hear Ctrl-C before they can ignore it
            return self._executor.submit(_run_task, function, *arguments)

    def close(self) -> None:
        if self in _open_pools and os.getpid() == self._owner:  # a forked process has copies of its parent's pools
            _open_pools.discard(self)
            self._stop_writer.send_bytes(b"")
            self._executor.shutdown()
            self._stop_reader.close()
            self._stop_writer.close()


def _context() -> BaseContext:
    """That of the program's start method, which is not fixed by asking, as it is by a pool without a context."""
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    if method == "forkserver":
        from multiprocessing import forkserver

        # The server also makes the program's own later processes, so it must not start while interrupts are held.
        forkserver.ensure_running()
    return multiprocessing.get_context(method)


def _close_all() -> None:
    for pool in list(_open_pools):
        pool.close()


# `atexit` would come too late: before it, `concurrent.futures` waits for all tasks, and one may be endless.
threading._register_atexit(_close_all)  # type: ignore[attr-defined]  # noqa: SLF001


@contextmanager
def _interrupts_held() -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(stop: Any) -> None:
    global _between_tasks
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    take_over_collector()
    _keep_warnings()
    _between_tasks = threading.Lock()
    _between_tasks.acquire()
    threading.Thread(target=_end_when_unwanted, args=(stop,), daemon=True).start()


def _keep_warnings() -> None:
    usual = warnings.showwarning

    def keep(message: Warning | str, *details: Any, **named: Any) -> None:
        if isinstance(message, FunLogWarning):
            _warnings[str(message)] = message
        else:
            usual(message, *details, **named)

    warnings.showwarning = keep
    warnings.simplefilter("always", FunLogWarning)


def take_warnings() -> list[FunLogWarning]:
    """What this process has kept for its parent to issue. Only a worker of a `Pool` keeps any."""
    return [_warnings.pop(text) for text in list(_warnings)]


def _end_when_unwanted(stop: Any) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if parent.sentinel not in wait([stop, parent.sentinel]):
        _between_tasks.acquire(timeout=_GRACE_SECONDS)
    os._exit(0)


def _run_task(function: Callable[..., bytes], *arguments: bytes) -> bytes:
    _between_tasks.release()
    try:
        return function(*arguments)
    finally:
        _between_tasks.acquire()
