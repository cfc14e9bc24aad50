"""`funlog apply STRATEGY TERM`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from funlog.cli import options
from funlog.cli.answers import answer
from funlog.cli.process import standard_input
from funlog.cli.session import Session
from funlog.errors import Source
from funlog.formats.queries import Apply
from funlog.runs import strategy_of
from funlog.strategy_text import read_strategy


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("strategy", metavar="STRATEGY", help="a label, a rule or strategy text")
    parser.add_argument("term", metavar="TERM", help="a term, or - to read one from standard input")
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--all", action="store_true", help="print every result, not just the first")
    how_many.add_argument("--limit", type=options.positive_count, metavar="N", help="print at most N results")
    options.add_program_options(parser)
    options.add_result_options(parser)
    options.add_run_options(parser)
    options.allow_leading_minus(parser)


def execute(arguments: Namespace) -> int:
    program = options.program_from(arguments)
    text = arguments.strategy
    strategy = strategy_of(text, program) if text in program.labels else read_strategy(text)
    source = standard_input() if arguments.term == "-" else Source(arguments.term)
    subject = program.notation.read(source.whole())
    query = Apply(strategy, subject, arguments.all or arguments.limit is not None, Source(text).whole())
    with Session(arguments) as session:
        return answer(query, program, session, arguments.limit)
