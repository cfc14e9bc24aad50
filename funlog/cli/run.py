"""`funlog run FILE`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from funlog.console.answers import answer
from funlog.console.options import add_result_options, add_run_options, positive_count
from funlog.console.process import Status
from funlog.console.session import Session
from funlog.formats import queries_of
from funlog.program import Program


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE")
    parser.add_argument("--limit", type=positive_count, metavar="N", help="at most N results of each `apply all`")
    add_result_options(parser)
    add_run_options(parser)


def execute(arguments: Namespace) -> int:
    """The status is 1 if there were queries and none had a result."""
    program = Program()
    with Session(arguments) as session:
        statuses = [answer(query, program, session, arguments.limit) for query in queries_of(arguments.path, program)]
    return min(statuses, default=Status.RESULT)
