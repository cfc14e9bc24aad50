"""Runs statements as they arrive on standard input, so that another program can talk to the REPL through pipes."""

from __future__ import annotations

import os
import select
import sys
from collections.abc import Iterator
from functools import partial

from funlog.console.process import Status, guarded
from funlog.errors import ParseError, Source
from funlog.repl.dialogue import Dialogue
from funlog.resources.limits import MAX_FILE_BYTES
from funlog.syntax.files import LineDecoder, normalised

_NAME = "standard input"
_BLOCK_BYTES = 2**16
_PAUSE_SECONDS = 0.05


def run_script(dialogue: Dialogue) -> list[int]:
    """Gives the status of each query and each failure."""
    statuses: list[int] = []

    def run(statement: Source) -> int:
        statuses.extend(dialogue.feed(normalised(statement, dialogue.comments)))
        return Status.RESULT

    for statement in _statements(dialogue):
        if status := guarded("funlog", partial(run, statement)):
            statuses.append(status)
        if dialogue.finished or statuses[-1:] == [Status.INTERRUPTED]:
            break
    return statuses


def _statements(dialogue: Dialogue) -> Iterator[Source]:
    """A statement ends where the next one begins, or where it could end and the writer pauses."""
    lines: list[Source] = []
    size, begins = 0, dialogue.statement_start.match
    for line in _lines():
        if lines and (begins(line.text) if line else not dialogue.is_unfinished(_joined(lines).text)):
            yield _joined(lines)
            lines, size = [], 0
        if line:
            lines.append(line)
            if (size := size + len(line.text) + 1) > MAX_FILE_BYTES:
                problem = f"a statement is longer than the limit of {MAX_FILE_BYTES >> 20} MiB"
                raise ParseError(f"{_NAME}, line {lines[0].first_line}: {problem}")
    if lines:
        yield _joined(lines)


def _joined(lines: list[Source]) -> Source:
    return lines[0]._replace(text="\n".join([line.text for line in lines]))


def _lines() -> Iterator[Source | None]:
    """None stands for a pause."""
    decoder, descriptor = LineDecoder(_NAME), sys.stdin.fileno()
    while block := os.read(descriptor, _BLOCK_BYTES):
        yield from decoder.feed(block)
        if _is_silent(descriptor, len(block)):
            yield None
    yield from decoder.feed(b"")


def _is_silent(descriptor: int, last_read: int) -> bool:
    if sys.platform == "win32":  # where select takes only sockets
        return last_read < _BLOCK_BYTES
    return not select.select([descriptor], [], [], _PAUSE_SECONDS)[0]
