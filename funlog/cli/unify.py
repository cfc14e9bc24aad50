"""`funlog unify LEFT RIGHT`, and the printing of unifiers, which the `unify` statement shares."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import lru_cache, partial
from itertools import starmap
from typing import Any, TypeAlias

from funlog.cli import options
from funlog.cli.process import Status, report, standard_input
from funlog.cli.session import Session
from funlog.errors import FunLogError, LimitExceeded, Source, Span
from funlog.program import Program
from funlog.syntax.printer import Standard
from funlog.terms import Term
from funlog.unify.problem import Problem
from funlog.unify.search import DEFAULT_INCREMENT, Unifiers
from funlog.unify.theories import Terms, is_sequence
from funlog.unify.unifier import Unifier, entry_of, line_of, value_of

_Show: TypeAlias = Callable[[Term], str]

_DEFAULT_DEPTH = 20
_DEFAULT_LIMIT = 100
_ROWS_PER_TABLE = 100
_TEXTS_KEPT = 1024  # the answers of a search have many values in common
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

    @lru_cache(_TEXTS_KEPT)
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
        answers = found._minimal(limit, patience)
        if as_json:
            count = _print_json(answers, found, show, session)
        elif sys.stdout.isatty() and problem.variables:
            count = _print_tables(answers, problem, show, session)
        else:
            count = _print_lines(answers, show, session)

    session.progress.clear()
    place = f"{at}: " if at and at.source.name else ""
    if found.complete and not count:
        report(f"{place}no unifier")
    elif not found.complete:
        reached = f"{count:,} unifier{'s' * (count != 1)}" if count == limit else f"depth {depth}"
        flags = "--limit" if at else "--depth, --limit or --all"
        report(f"{place}stopped at {reached}; {'more' if count else 'unifiers'} may exist (see {flags})")
    return Status.RESULT if count else Status.NO_RESULT


def _print_json(answers: Iterator[Unifier], found: Unifiers, show: _Show, session: Session) -> int:
    import json

    @lru_cache(_TEXTS_KEPT)
    def entry(variable: Term, value: Terms) -> str:
        return json.dumps({show(variable): list(map(show, value)) if is_sequence(variable) else show(value[0])})[1:-1]

    objects: list[str] = []
    stop: BaseException | None = None
    try:
        objects += (line_of(starmap(entry, unifier._values.items())) for unifier in answers)
    except (LimitExceeded, KeyboardInterrupt) as error:
        stop = error
    session.progress.clear()
    complete = json.dumps(found.complete and stop is None)
    print(f'{{"unifiers": [{", ".join(objects)}], "complete": {complete}}}', flush=True)
    if stop is not None:
        raise stop
    return len(objects)


def _print_lines(answers: Iterator[Unifier], show: _Show, session: Session) -> int:
    entry = lru_cache(_TEXTS_KEPT)(partial(entry_of, show=show))
    on_terminal, count = sys.stdout.isatty(), 0
    for unifier in answers:
        count += 1
        if on_terminal:
            session.progress.clear()
        sys.stdout.write(line_of(starmap(entry, unifier._values.items())) + "\n")
        sys.stdout.flush()
    return count


def _print_tables(answers: Iterator[Unifier], problem: Problem, show: _Show, session: Session) -> int:
    """One row for each unifier. A variable that stays is shown as itself."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    def cell(unifier: Unifier, variable: Term) -> Text:
        value = unifier._values.get(variable)
        return Text(show(variable), "dim") if value is None else Text(value_of(variable, value, show))

    count = 0
    while True:
        columns = [Column(Text(show(variable)), overflow="fold") for variable in problem.variables]
        table = Table(Column("#", justify="right"), *columns)
        try:
            for unifier in answers:
                count += 1
                table.add_row(str(count), *[cell(unifier, variable) for variable in problem.variables])
                if table.row_count == _ROWS_PER_TABLE:
                    break
            else:
                return count
        finally:
            if table.row_count:
                session.progress.clear()
                Console().print(table)
