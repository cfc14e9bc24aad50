"""Makes the standard streams of a command safe to use, however the shell has left them."""

from __future__ import annotations

import io
import os
import sys
from typing import Any

_ASCII = ("ascii", "ansi_x3.4-1968", "us-ascii")


class _Messages(io.FileIO):
    """Standard error. If nobody takes the messages, the command still ends with its own status."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            discard(self.fileno())
            return len(data)


def prepare_streams() -> None:
    """A closed stream reads as empty, or swallows what is written. What is piped out is UTF-8, and so reads back."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            discard(descriptor)
            setattr(sys, name, open(descriptor, "w" if descriptor else "r", closefd=False))  # noqa: SIM115
    if (usual := sys.__stderr__) is not None and sys.stderr is usual and not usual.isatty():
        messages = io.BufferedWriter(_Messages(usual.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(messages, usual.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_data = stream is sys.stdout and not stream.isatty()
            as_utf8 = is_data or stream.encoding.lower() in _ASCII  # an ASCII locale is rarely meant
            stream.reconfigure(encoding="utf-8" if as_utf8 else None, errors="backslashreplace")


def discard(descriptor: int) -> None:
    """Connects the descriptor to the null device."""
    null = os.open(os.devnull, os.O_RDWR)
    if null != descriptor:
        os.dup2(null, descriptor)
        os.close(null)
    os.set_inheritable(descriptor, True)
