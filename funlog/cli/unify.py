"""`funlog unify LEFT RIGHT`, and the printing of unifiers, which the `unify` statement shares."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache, partial
from typing import Any

from funlog.cli import options
from funlog.cli.process import Status, report, standard_input
from funlog.cli.session import Session
from funlog.errors import FunLogError, LimitExceeded, Source, Span
from funlog.program import Program
from funlog.syntax.printer import Standard
from funlog.terms import Term
from funlog.unify.problem import Problem
from funlog.unify.search import DEFAULT_INCREMENT, Unifiers
from funlog.unify.unifier import Texts, cell_of, line_of

_DEFAULT_DEPTH = 20
_DEFAULT_LIMIT = 100
_ROWS_PER_TABLE = 100
# A search without bounds may never end, so it cannot hold back every answer in case a later one covers it.
_MOST_HELD_BACK = 1000


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        f"Without --depth, --limit or --all it stops at depth {_DEFAULT_DEPTH} or {_DEFAULT_LIMIT} unifiers."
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
    **search_options: Any,
) -> Status:
    if limit is None and depth is None and not everything:
        limit, depth = _DEFAULT_LIMIT, _DEFAULT_DEPTH
    notation = Standard(program.flat)

    @lru_cache(maxsize=4096)
    def show(term: Term) -> str:
        chunks = []
        for chunk in notation.chunks(term):
            chunks.append(chunk)
            session.budget.spend(len(chunk) // 100)  # a small graph can spell more text than any budget allows
        return "".join(chunks)

    as_json = session.arguments.json
    found = Unifiers(
        problem, partial(session.results, notation=notation), session.budget, depth=depth, **search_options
    )
    with closing(found):
        patience = _MOST_HELD_BACK if depth is None and not as_json else None
        answers = (unifier._texts(show) for unifier in found._minimal(limit, patience))
        if as_json:
            count = _print_json(answers, found, session)
        elif sys.stdout.isatty() and problem.variables:
            count = _print_tables(answers, list(map(show, problem.variables)), session)
        else:
            count = _print_lines(answers, session)

    session.progress.clear()
    place = f"{at}: " if at and at.source.name else ""
    if found.complete and not count:
        report(f"{place}no unifier")
    elif not found.complete:
        reached = f"{count:,} unifier{'s' * (count != 1)}" if count == limit else f"depth {depth}"
        flags = "--limit" if at else "--depth, --limit or --all"
        report(f"{place}stopped at {reached}; {'more' if count else 'unifiers'} may exist (see {flags})")
    return Status.RESULT if count else Status.NO_RESULT


def _print_json(answers: Iterator[Texts], found: Unifiers, session: Session) -> int:
    import json

    collected: list[Texts] = []
    stop: BaseException | None = None
    try:
        collected += answers
    except (LimitExceeded, KeyboardInterrupt) as error:
        stop = error
    session.progress.clear()
    print(json.dumps({"unifiers": collected, "complete": found.complete and stop is None}), flush=True)
    if stop is not None:
        raise stop
    return len(collected)


def _print_lines(answers: Iterator[Texts], session: Session) -> int:
    count = 0
    for count, texts in enumerate(answers, 1):  # noqa: B007 (it is returned)
        session.progress.clear()
        print(line_of(texts), flush=True)
    return count


def _print_tables(answers: Iterator[Texts], names: list[str], session: Session) -> int:
    """One row for each unifier. A variable that stays is shown as itself."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    count = 0
    while True:
        table = Table(Column("#", justify="right"), *[Column(Text(name), overflow="fold") for name in names])
        try:
            for texts in answers:
                count += 1
                cells = [Text(cell_of(texts[name])) if name in texts else Text(name, "dim") for name in names]
                table.add_row(str(count), *cells)
                if table.row_count == _ROWS_PER_TABLE:
                    break
            else:
                return count
        finally:
            if table.row_count:
                session.progress.clear()
                Console().print(table)
