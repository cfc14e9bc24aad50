"""The `aps` command."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from funlog import __version__
from funlog.console.options import add_run_options, allow_leading_minus
from funlog.console.parsing import Parser
from funlog.console.process import guarded, run_as_process


def _parser() -> Parser:
    purpose = "Run an APLAN program, or compute in an algebra that a .sort file specifies."
    parser = Parser(prog="aps", description=purpose)
    parser.add_argument("--version", action="version", version=f"aps (funlog) {__version__}")
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("-i", dest="input", metavar="FILE", help="load this .ap or .sort file")
    subject.add_argument("--synthesize", metavar="FILE", help="print the rules derived from this .sort file")
    parser.add_argument("-t", dest="task", metavar="NAME", help="run this name's value instead of task")
    parser.add_argument("-e", dest="expression", metavar="EXPR", help="print the value of this expression")
    parser.add_argument("--module", action="store_true", help="with --synthesize: print a whole APLAN program")
    add_run_options(parser)
    allow_leading_minus(parser)
    return parser


def _execute(arguments: Namespace) -> int:
    """Each kind of file needs only its own half of the package, so that is imported here."""
    if arguments.synthesize is not None or arguments.input.lower().endswith(".sort"):
        from aps_compat.sorts.cli import execute
    else:
        from aps_compat.command import execute
    return execute(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(sys.argv[1:] if argv is None else argv)
    if arguments.module and arguments.synthesize is None:
        parser.error("--module needs --synthesize FILE")
    return guarded("aps", lambda: _execute(arguments))


def console() -> NoReturn:
    run_as_process(main)
