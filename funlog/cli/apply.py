"""`funlog apply STRATEGY TERM`, or with `--each FILE` in place of the term."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from funlog.console import options
from funlog.console.answers import answer
from funlog.console.process import standard_input
from funlog.console.session import Session
from funlog.errors import FunLogError, Source
from funlog.formats.queries import Apply
from funlog.launch.start import strategy_of
from funlog.linking.strategy_text import read_strategy

if TYPE_CHECKING:
    from funlog.parallel.workers import ExecutorLike


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("strategy", metavar="STRATEGY", help="a label, a rule or strategy text")
    term = parser.add_argument("term", metavar="[TERM]", help="a term, or - to read one from standard input")
    term.required = False  # with nargs="?", argparse would refuse a flag between STRATEGY and TERM
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--all", action="store_true", help="print every result, not just the first")
    how_many.add_argument("--limit", type=options.positive_count, metavar="N", help="print at most N results")
    many = parser.add_argument_group("many cores and machines")
    many.add_argument("--each", metavar="FILE", help="in place of TERM: one term to a line; - is standard input")
    where = many.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=options.positive_count, metavar="N", help="work in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on the Dask cluster that has this scheduler")
    options.add_program_options(parser)
    options.add_result_options(parser)
    options.add_run_options(parser)
    options.allow_leading_minus(parser)


def execute(arguments: Namespace) -> int:
    _check_combination(arguments)
    program = options.program_from(arguments)
    text = arguments.strategy
    strategy = strategy_of(text, program) if text in program.labels else read_strategy(text, program)
    if arguments.each is not None:
        from funlog.cli.each import apply_to_each

        with _executor(arguments) as executor, Session(arguments, executor=executor) as session:
            return apply_to_each(strategy, program, session)
    source = standard_input() if arguments.term == "-" else Source(arguments.term)
    subject = program.notation.read(source.whole())
    query = Apply(strategy, subject, arguments.all or arguments.limit is not None, Source(text).whole())
    with _executor(arguments) as executor, Session(arguments, executor=executor) as session:
        return answer(query, program, session, arguments.limit)


def _check_combination(arguments: Namespace) -> None:
    if (arguments.term is None) == (arguments.each is None):
        raise FunLogError("give either a TERM or --each FILE", mend="write funlog apply STRATEGY TERM")
    if arguments.each is not None:
        for view in options.VIEWS:
            if view != "stats" and getattr(arguments, view):
                flag = view.replace("_", "-")
                raise FunLogError(f"--{flag} does not go with --each", mend="give the one term that you want to see")
    elif arguments.search != "breadth" and (arguments.jobs or arguments.scheduler is not None):
        flag = "--jobs" if arguments.jobs else "--scheduler"
        problem = f"{flag} cannot spread one {arguments.search}-first search"
        raise FunLogError(problem, mend="add --search breadth, or use --each")


def _executor(arguments: Namespace) -> AbstractContextManager[ExecutorLike | None]:
    if arguments.scheduler is None:
        return nullcontext(arguments.jobs)
    from funlog.parallel.cluster import connected

    return connected(arguments.scheduler)
