"""Chooses the subcommand."""

from __future__ import annotations

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from funlog import __version__
from funlog.console.process import guarded, run_as_process

# Only the chosen one is imported, to keep start-up short.
_COMMANDS = {
    "run": "run a .fl or .rec file",
    "apply": "apply a strategy to a term",
    "unify": "find the unifiers of two terms",
    "check": "find out whether rules always end, and with the same result",
    "complete": "turn equations into rules that always end, and with the same result",
    "markov": "run a Markov algorithm",
    "repl": "work interactively; this is what funlog does with no command",
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    if not argv or (argv[0].startswith("-") and not {*argv} & {"-h", "--help", "--version", *_COMMANDS}):
        argv = ["repl", *argv]
    parser = ArgumentParser(prog="funlog", description="A rule and strategy workbench.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"funlog {__version__}")
    subcommands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        subparser = subcommands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name in argv[:1]:
            import_module(f"funlog.cli.{name}").configure(subparser)
    arguments = parser.parse_args(argv)
    return guarded("funlog", lambda: import_module(f"funlog.cli.{arguments.command}").execute(arguments))


def console() -> NoReturn:
    run_as_process(main)
