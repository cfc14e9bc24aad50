"""`funlog unify LEFT RIGHT`, and its bounds, which the `unify` statement shares."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from math import inf
from time import process_time
from typing import Any

from funlog.budget import Budget
from funlog.cli import options
from funlog.cli.process import Status, report, standard_input
from funlog.cli.session import Session
from funlog.cli.unifier_printing import print_answers
from funlog.errors import FunLogError, LimitExceeded, Source, Span, counted
from funlog.program import Program
from funlog.unify.notation import StateNotation
from funlog.unify.problem import Problem
from funlog.unify.search import DEFAULT_INCREMENT, Unifiers
from funlog.unify.unifier import Unifier

_DEFAULT_DEPTH = 20
_DEFAULT_LIMIT = 100
_DEFAULT_SECONDS = 5
# A search without bounds may never end, so it cannot hold back every answer in case a later one covers it.
MOST_HELD_BACK = 1000


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        f"Without --depth, --limit or --all it stops at depth {_DEFAULT_DEPTH} or {_DEFAULT_LIMIT} unifiers; "
        f"and if it has no budget either, after {_DEFAULT_SECONDS} seconds."
    )
    parser.add_argument("left", metavar="LEFT", help="a term with variables, or - to read one from standard input")
    parser.add_argument("right", metavar="RIGHT")
    parser.add_argument("more", nargs="*", default=[], metavar="LEFT RIGHT", help="further equations")
    options.add_program_options(parser)
    parser.add_argument(
        "--restricted-flat",
        type=options.names,
        action="extend",
        default=[],
        metavar="f,g",
        help="flat symbols whose inner f() stays",
    )
    parser.add_argument("--depth", type=options.count, metavar="N", help="search the tree down to level N")
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--limit", type=options.positive_count, metavar="N", help="print at most N unifiers")
    how_many.add_argument("--all", action="store_true", help="print every unifier; there may be no end to them")
    kept = parser.add_mutually_exclusive_group()
    kept.add_argument("--most-general", action="store_true", help="also drop instances that erase a ___ variable")
    kept.add_argument("--no-minimize", action="store_true", help="keep answers that are instances of others")
    parser.add_argument(
        "--search", choices=["breadth", "depth"], default="breadth", help="level by level, or by iterative deepening"
    )
    parser.add_argument(
        "--increment",
        type=options.positive_count,
        default=DEFAULT_INCREMENT,
        metavar="N",
        help="the levels that each round of --search depth adds",
    )
    parser.add_argument("--json", action="store_true", help="print the unifiers as JSON")
    options.add_run_options(parser)
    options.allow_leading_minus(parser)


def execute(arguments: Namespace) -> int:
    program = options.program_from(arguments)
    program.declare_symbols(restricted_flat=arguments.restricted_flat)
    texts = [arguments.left, arguments.right, *arguments.more]
    if len(texts) % 2:
        raise FunLogError("the last equation has only one side", mend="give sides in pairs, each in quotes")
    if texts.count("-") > 1:
        raise FunLogError("only one side can come from standard input", mend="put the equation in a .fl file")
    sides = [(standard_input() if text == "-" else Source(text)).whole() for text in texts]
    problem = Problem(zip(sides[::2], sides[1::2], strict=True), program=program)
    with Session(arguments) as session:
        return print_unifiers(
            problem,
            program,
            session,
            limit=arguments.limit,
            depth=arguments.depth,
            everything=arguments.all,
            search=arguments.search,
            increment=arguments.increment,
            minimize=not arguments.no_minimize,
            most_general=arguments.most_general,
        )


def print_unifiers(
    problem: Problem,
    program: Program,
    session: Session,
    *,
    at: Span | None = None,
    limit: int | None = None,
    depth: int | None = None,
    everything: bool = False,
    shown: set[Unifier] | None = None,
    **search_options: Any,
) -> Status:
    """The unifiers that are printed are added to `shown`."""
    patience = _Patience(session.budget)
    if limit is None and depth is None and not everything:
        limit, depth = _DEFAULT_LIMIT, _DEFAULT_DEPTH
        if session.arguments.timeout is None and session.arguments.max_steps is None:
            patience.seconds = _DEFAULT_SECONDS
    with closing(search_for(problem, program, session, depth=depth, **search_options)) as found:
        most_held = MOST_HELD_BACK if depth is None and not session.arguments.json else None
        count = print_answers(patience.bounded(found._minimal(limit, most_held)), found, program, session, shown)

    place = f"{at}: " if at and at.source.name else ""
    if found.complete and not count:
        report(f"{place}no unifier")
    elif not found.complete:
        reached = f"at {counted(count, 'unifier')}" if count == limit else f"at depth {depth}"
        reached = f"after {patience.seconds:g} s" if patience.ran_out else reached
        flags = "--limit" if at else "--depth, --limit or --all"
        report(f"{place}stopped {reached}; {'more' if count else 'unifiers'} may exist (see {flags})")
    return Status.RESULT if count else Status.NO_RESULT


class _Patience:
    """Ends a search after `seconds` of processor time, as a bound does. A tree of depth 20 can be far too large."""

    def __init__(self, budget: Budget) -> None:
        self.seconds = inf
        self.ran_out = False
        self._budget = budget

    def bounded(self, answers: Iterator[Unifier]) -> Iterator[Unifier]:
        usual, end = self._budget.on_poll, process_time() + self.seconds

        def on_poll() -> None:
            usual()
            if process_time() > end:
                self.ran_out = True
                raise LimitExceeded("the search takes too long")

        while True:
            self._budget.on_poll = on_poll  # only while searching: what was found is printed in full
            try:
                answer = next(answers, None)
            except LimitExceeded:
                if self.ran_out:
                    return
                raise
            finally:
                self._budget.on_poll = usual
            if answer is None:
                return
            yield answer


def search_for(problem: Problem, program: Program, session: Session, **options: Any) -> Unifiers:
    runner = partial(session.results, notation=StateNotation(problem, program.flat))
    return Unifiers(problem, runner, session.budget, **options)
