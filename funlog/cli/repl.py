"""`funlog repl`, which is also what `funlog` alone does."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from funlog.console.options import add_program_options
from funlog.console.process import Status
from funlog.repl.piped import run_script
from funlog.repl.settings import add_settings
from funlog.repl.shell import Shell


def configure(parser: ArgumentParser) -> None:
    add_program_options(parser)
    add_settings(parser)


def execute(arguments: Namespace) -> int:
    shell = Shell(arguments)
    if not sys.stdin.isatty():
        return _status_of_script(run_script(shell))
    from funlog.repl.prompt import converse

    converse(shell)
    return Status.RESULT


def _status_of_script(statuses: list[int]) -> int:
    """That of the gravest error; with none, as for `funlog run`."""
    for failure in (Status.INTERRUPTED, Status.BAD_INPUT, Status.LIMIT):
        if failure in statuses:
            return failure
    return min(statuses, default=Status.RESULT)
