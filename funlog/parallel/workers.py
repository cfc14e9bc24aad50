"""One face for our own pool, any `concurrent.futures` executor and a Dask client. They do the scheduling."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import suppress
from functools import lru_cache, partial
from time import monotonic
from typing import Any, Protocol, TypeAlias

from funlog.errors import FunLogError, warn
from funlog.parallel.parcels import pack, unpack
from funlog.parallel.pool import Pool, take_warnings

# Items travel in chunks that take about this long, which hides the cost of a task and still lets results stream.
_CHUNK_SECONDS = 0.05
_LARGEST_CHUNK = 512
_TASKS_PER_WORKER = 3
_WAIT_SECONDS = 0.05
_MOST_PER_CORE = 32
_MOST_ON_WINDOWS = 61  # a process pool there takes no more


class Submitting(Protocol):
    def submit(self, function: Any, /, *arguments: Any) -> Any: ...


# A number stands for a pool of that many processes, which lasts as long as the call.
ExecutorLike: TypeAlias = Submitting | int


class Job(Protocol):
    def perform(self, items: Sequence[Any], deadline: float) -> Any:
        """Runs on a worker. Past the `deadline` it should hand back what it has, which is at least one item."""


class WorkerLost(Exception):
    """A task's process died, and the executor will not try it again."""


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Starts on the first task. `close` ends a pool of our own; on the caller's executor it only cancels our tasks."""

    def __init__(self, executor: ExecutorLike | None) -> None:
        self._pool: Pool | None = None
        self._given: Callable[..., Future[bytes]] | None = None
        self._unfinished: list[Future[bytes]] = []
        if executor is None or (type(executor) is int and executor > 0):
            self.count = executor or _usable_cores()
            if self.count > (most := _MOST_PER_CORE * _usable_cores()):
                raise FunLogError(
                    f"{self.count:,} processes are too many for this machine", mend=f"ask for up to {most}"
                )
            if sys.platform == "win32":
                self.count = min(self.count, _MOST_ON_WINDOWS)
        elif isinstance(executor, int | type) or not hasattr(executor, "submit"):
            raise FunLogError(
                f"{executor!r} is not an executor",
                mend="give a number of processes from 1 up, a concurrent.futures executor or a Dask client",
            )
        elif hasattr(executor, "nthreads"):  # a Dask client, whose cluster may still grow
            self._given = partial(executor.submit, pure=False)  # type: ignore[call-arg]
            self.count = max(sum(executor.nthreads().values()), _usable_cores())
        else:
            self._given = executor.submit
            self.count = getattr(executor, "_max_workers", None) or _usable_cores()

    def have_room(self) -> bool:
        self._unfinished = [future for future in self._unfinished if not future.done()]
        return len(self._unfinished) < _TASKS_PER_WORKER * self.count

    def submit(self, job: bytes, items: Sequence[object]) -> Future[bytes]:
        """`job` comes from `pack_job`."""
        future = self._start(_perform, job, pack(items))
        self._unfinished.append(future)
        return future

    def reply(self, future: Future[bytes], meanwhile: Callable[[], None]) -> tuple[Any, float]:
        """What the job gave, and how many seconds it took."""
        outcome, seconds, warnings = unpack(self._wait(future, meanwhile))
        for warning in warnings:
            warn(warning.problem, warning.at, warning.mend)
        return outcome, seconds

    def is_lost(self, future: Future[bytes]) -> bool:
        """Whether the task went down with a pool that has since been replaced."""
        return self._given is None and future.done() and isinstance(future.exception(), BrokenExecutor)

    def recover(self, meanwhile: Callable[[], None]) -> None:
        """Makes the workers usable after `WorkerLost`."""
        if self._given is None and not self._can_work(meanwhile):
            self.close()
            if not self._can_work(meanwhile):
                mend = 'in a script, call FunLog under `if __name__ == "__main__":`'
                raise FunLogError("the worker processes end as soon as they start", mend=mend)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()
        else:
            for future in self._unfinished:
                future.cancel()
        self._pool, self._unfinished = None, []

    def _can_work(self, meanwhile: Callable[[], None]) -> bool:
        try:
            self._wait(self._start(bytes), meanwhile)
        except WorkerLost:
            return False
        return True

    def _start(self, function: Callable[..., bytes], *arguments: bytes) -> Future[bytes]:
        try:
            if self._given is not None:
                return self._given(function, *arguments)
            self._pool = self._pool or Pool(self.count)
            return self._pool.submit(function, *arguments)
        except Exception as error:  # reported in its turn, after the replies that are due before it
            failed: Future[bytes] = Future()
            failed.set_exception(error)
            return failed

    def _wait(self, future: Future[bytes], meanwhile: Callable[[], None]) -> bytes:
        while not future.done():
            wait_briefly(future)
            meanwhile()
        try:
            return future.result()
        except Exception as error:
            raise self._explained(error) from error

    def _explained(self, error: Exception) -> Exception:
        if type(error).__name__ == "KilledWorker":  # Dask has already tried other workers
            return WorkerLost()
        if isinstance(error, BrokenExecutor):
            if self._given is None:
                return WorkerLost()
            mend = "give a number as the executor: that pool replaces lost workers"
            return FunLogError("the executor has lost a worker and takes no more tasks", mend=mend)
        if isinstance(error, CancelledError):
            return FunLogError("the executor was shut down, or its scheduler was lost")
        mend = "install the same versions of Python, FunLog and your own modules on every worker"
        return FunLogError(
            f"the executor could not run a task: {type(error).__name__}: {error}",
            mend=mend if isinstance(error, ImportError | AttributeError) else None,
        )


def wait_briefly(future: Future[bytes]) -> None:
    with suppress(TimeoutError, CancelledError):
        future.exception(_WAIT_SECONDS)


def next_chunk_size(size: int, done: int, seconds: float) -> int:
    """The size of the next chunks, now that `done` items took `seconds`."""
    return max(1, min(2 * size, _LARGEST_CHUNK, int(done * _CHUNK_SECONDS / max(seconds, 1e-6))))


def pack_job(job: Job) -> bytes:
    # The random part keeps a worker from using the copies of functions that an earlier, equal job has changed.
    return pack((os.urandom(16), job))


@lru_cache(maxsize=8)
def _unpack_job(parcel: bytes) -> Job:
    """Cached, so that a worker compiles a program once and not for each chunk."""
    job: Job = unpack(parcel)[1]
    return job


def _perform(job: bytes, items: bytes) -> bytes:
    perform, started = _unpack_job(job).perform, monotonic()
    return pack((perform(unpack(items), started + 4 * _CHUNK_SECONDS), monotonic() - started, take_warnings()))
