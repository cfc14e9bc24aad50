"""What our commands share as processes: exit statuses, the standard streams, and errors without tracebacks."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import sys
from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn

from funlog.errors import FunLogError, LimitExceeded, Source
from funlog.resources.budget import out_of_memory
from funlog.resources.cpython import RELAXED_THRESHOLD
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


def guarded(command: str, action: Callable[[], int]) -> int:
    """The status of `action`, or that of the error that ended it."""
    try:
        status = action()
        sys.stdout.flush()
        return status
    except FunLogError as error:
        report(f"{command}: {error}")
        return Status.LIMIT if isinstance(error, LimitExceeded) else Status.BAD_INPUT
    except MemoryError:
        report(f"{command}: {out_of_memory()}")
        return Status.LIMIT
    except KeyboardInterrupt:
        report(f"{command}: interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:  # the reader has what it wanted
        return Status.RESULT
    except OSError as error:
        report(f"{command}: {error.filename or 'input or output'}: {error.strerror or error}")
        return Status.BAD_INPUT


def run_as_process(main: Callable[[], int]) -> NoReturn:
    """For entry points only: it changes settings of the interpreter, and ends the process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # An ASCII locale is rarely meant, and what we print must read back.
            ascii_only = stream.encoding.lower() in ("ascii", "ansi_x3.4-1968", "us-ascii")
            stream.reconfigure(encoding="utf-8" if ascii_only else None, errors="backslashreplace")
    sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115 (a closed input reads as an empty one)
    sys.argv[1:] = map(_as_utf8, sys.argv[1:])
    gc.set_threshold(RELAXED_THRESHOLD)  # searches allocate much and make few cycles
    try:
        status = main()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else Status.BAD_INPUT
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # spares the interpreter a last pass over all that is left
    sys.exit(status)


def _as_utf8(argument: str) -> str:
    if argument.isascii() or os.path.exists(argument):
        return argument
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def standard_input(comments: str = HASH_COMMENTS) -> Source:
    return decode_source(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input", comments)
