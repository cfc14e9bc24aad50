"""Chooses between the prompt and a pipe."""

from __future__ import annotations

import sys

from funlog.console.process import Status
from funlog.repl.dialogue import Dialogue
from funlog.repl.piped import run_script


def hold(dialogue: Dialogue) -> int:
    """Goes on until the user leaves or the input ends, and gives the exit status."""
    if not sys.stdin.isatty():
        return _status_of_script(run_script(dialogue))
    from funlog.repl.prompt import converse

    converse(dialogue)
    return Status.RESULT


def _status_of_script(statuses: list[int]) -> int:
    """That of the gravest error; with none, as for `funlog run`."""
    for failure in (Status.INTERRUPTED, Status.BAD_INPUT, Status.LIMIT):
        if failure in statuses:
            return failure
    return min(statuses, default=Status.RESULT)
