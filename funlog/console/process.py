"""What our commands share as processes: exit statuses, and errors and warnings without tracebacks."""

from __future__ import annotations

import atexit
import contextlib
import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import cache
from typing import Any, NoReturn

from funlog.console.streams import discard, prepare_streams
from funlog.errors import FunLogError, FunLogWarning, LimitExceeded, Source, printable
from funlog.resources.budget import out_of_memory
from funlog.resources.collector import take_over_collector
from funlog.resources.limits import MAX_FILE_BYTES
from funlog.syntax.files import HASH_COMMENTS, decode_source


class Status(IntEnum):
    RESULT = 0
    NO_RESULT = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130


def report(message: object) -> None:
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    print(message, file=sys.stderr)


@cache
def note_once(note: str) -> None:
    """Advice for a person: a script's messages do not get it."""
    if sys.stderr.isatty():
        report(f"note: {note}")


def guarded(command: str, action: Callable[[], int]) -> int:
    """The status of `action`, or that of the error that ended it. Its warnings are printed as notes."""
    try:
        with _warnings_as_notes(command):
            status = action()
        with contextlib.suppress(BrokenPipeError):
            sys.stdout.flush()
        return status
    except (FunLogError, FunLogWarning) as error:  # `python -W error` raises warnings
        report(f"{command}: {error}")
        return Status.LIMIT if isinstance(error, LimitExceeded) else Status.BAD_INPUT
    except MemoryError:
        report(f"{command}: {out_of_memory()}")
        return Status.LIMIT
    except KeyboardInterrupt as error:
        report("\n    ".join([f"{command}: interrupted", *map(printable, getattr(error, "__notes__", ()))]))
        return Status.INTERRUPTED
    except BrokenPipeError:  # the reader has what it wanted
        return Status.RESULT
    except OSError as error:
        report(f"{command}: {error.filename or 'input or output'}: {error.strerror or error}")
        return Status.BAD_INPUT


class _Notes:
    """Stands in for `warnings.showwarning`. It prints each of our warnings once, without Python's file and line."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._usual = warnings.showwarning
        self._shown: set[str] = set()

    def __call__(self, message: Warning | str, *details: Any, **named: Any) -> None:
        if not isinstance(message, FunLogWarning):
            self._usual(message, *details, **named)
        elif (text := str(message)) not in self._shown:
            self._shown.add(text)
            report(f"{self._command}: warning: {text}")


@contextlib.contextmanager
def _warnings_as_notes(command: str) -> Iterator[None]:
    with warnings.catch_warnings():
        if not isinstance(warnings.showwarning, _Notes):  # else this is a statement of the REPL
            warnings.showwarning = _Notes(command)
            warnings.filterwarnings("always", category=FunLogWarning, append=bool(sys.warnoptions))
        yield


def run_as_process(main: Callable[[], int]) -> NoReturn:
    """For entry points only: it changes settings of the interpreter, and ends the process."""
    prepare_streams()
    sys.argv[1:] = map(_as_utf8, sys.argv[1:])
    take_over_collector()
    try:
        status = main()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else Status.BAD_INPUT
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout.fileno())
    _leave(status)


def _leave(status: int) -> NoReturn:
    """Taking the interpreter apart is a good part of a short command, and is needed only if others have a stake."""
    if "threading" in sys.modules or "cProfile" in sys.modules or sys.gettrace() or sys.flags.inspect:
        gc.freeze()  # spares it at least a last pass over all that is left
        sys.exit(status)
    atexit._run_exitfuncs()  # noqa: SLF001
    sys.stderr.flush()
    os._exit(status)


def _as_utf8(argument: str) -> str:
    if argument.isascii() or os.path.exists(argument):
        return argument
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def standard_input(comments: str = HASH_COMMENTS) -> Source:
    return decode_source(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input", comments)
