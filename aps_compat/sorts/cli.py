"""`aps -i FILE.sort -e EXPR` and `aps --synthesize FILE.sort`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection
from contextlib import closing

from aps_compat.sorts.algebra import Algebra
from aps_compat.sorts.notation import NOTATION
from aps_compat.sorts.reader import COMMENTS
from aps_compat.sorts.rules import EVALUATE, NATIVE
from funlog.console.process import Status, report, standard_input
from funlog.console.session import Session
from funlog.engine.stats import Stats
from funlog.errors import FunLogError, Source, printable
from funlog.terms import Term


def execute(arguments: Namespace) -> int:
    if arguments.task is not None:
        raise FunLogError("a .sort file has no tasks", mend="give an expression with -e")
    if arguments.synthesize is not None:
        _print_systems(Algebra(arguments.synthesize), arguments)
    else:
        _print_value(Algebra(arguments.input), arguments)
    return Status.RESULT


def _print_systems(algebra: Algebra, arguments: Namespace) -> None:
    if arguments.module:
        print(algebra.module_for(None if arguments.expression is None else _source(arguments.expression)), end="")
    elif arguments.expression is not None:
        raise FunLogError("--synthesize evaluates nothing", mend="write -i FILE -e EXPR, or add --module")
    else:
        for text in algebra.systems.values():
            print(text)


def _print_value(algebra: Algebra, arguments: Namespace) -> None:
    if arguments.expression is None:
        report(f"{printable(arguments.input)} is well formed; -e EXPR evaluates an expression in it")
        return
    # The session's table is by rule, and most rules here are ones that the author never wrote.
    with Session(Namespace(**{**vars(arguments), "stats": False, "no_native": not NATIVE})) as session:
        session.stats = Stats() if arguments.stats else None

        def run(term: Term) -> Term:
            with closing(session.results(term, EVALUATE, algebra.program, only_first=True)) as found:
                return next(found)

        try:
            session.print_term(algebra.evaluate_with(_source(arguments.expression), {}, run, session.budget), NOTATION)
        finally:
            if session.stats is not None:
                session.progress.clear()
                _report_counts(session.stats, algebra.systems)


def _report_counts(stats: Stats, systems: Collection[str]) -> None:
    from aps_compat.views.counts import Row, draw_counts, rows_of

    rows = {label: row for label, row in rows_of(stats).items() if row.reductions or label in systems}
    unused = [Row(label, 0, 0) for label in systems if label not in rows]
    busiest = sorted(rows.values(), key=lambda row: -row.reductions)
    draw_counts([f"attempts: {stats.attempts}, reductions: {stats.reductions}"], [*busiest, *unused])


def _source(expression: str) -> Source:
    return standard_input(COMMENTS) if expression == "-" else Source(expression)
