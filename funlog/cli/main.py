"""Chooses the subcommand."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from funlog import __version__
from funlog.console.parsing import Parser
from funlog.console.process import guarded, run_as_process

_COMMANDS = {
    "run": "run a .fl or .rec file",
    "apply": "apply a strategy to a term",
    "unify": "find the unifiers of two terms",
    "check": "find out whether rules always end, and with the same result",
    "complete": "turn equations into rules that always end, and with the same result",
    "markov": "run a Markov algorithm",
    "repl": "work interactively; this is what funlog does with no command",
}


def _module_of(command: str) -> ModuleType:
    """Only the chosen one is imported, to keep start-up short."""
    module: ModuleType
    match command:
        case "run":
            from funlog.cli import run as module
        case "apply":
            from funlog.cli import apply as module
        case "unify":
            from funlog.cli import unify as module
        case "check":
            from funlog.cli import check as module
        case "complete":
            from funlog.cli import complete as module
        case "markov":
            from funlog.cli import markov as module
        case _:
            from funlog.cli import repl as module
    return module


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    if not argv or (argv[0].startswith("-") and not {*argv} & {"-h", "--help", "--version", *_COMMANDS}):
        argv = ["repl", *argv]
    parser = Parser(prog="funlog", description="A rule and strategy workbench.")
    parser.add_argument("--version", action="version", version=f"funlog {__version__}")
    subcommands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in argv[:1] if argv[0] in _COMMANDS else _COMMANDS:
        subparser = subcommands.add_parser(name, help=_COMMANDS[name], description=_COMMANDS[name])
        if name == argv[0]:
            _module_of(name).configure(subparser)
    arguments = parser.parse_args(argv)
    return guarded("funlog", lambda: _module_of(arguments.command).execute(arguments))


def console() -> NoReturn:
    run_as_process(main)
