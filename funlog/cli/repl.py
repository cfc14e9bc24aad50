"""`funlog repl`, which is also what `funlog` alone does."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from funlog.console.options import add_program_options
from funlog.repl.settings import add_settings
from funlog.repl.shell import Shell
from funlog.repl.start import hold


def configure(parser: ArgumentParser) -> None:
    add_program_options(parser)
    add_settings(parser)


def execute(arguments: Namespace) -> int:
    return hold(Shell(arguments))
