"""Prints unifiers: as a table on a terminal, as JSON, or one to a line."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import starmap
from typing import TypeAlias

from funlog.console.answers import print_json
from funlog.console.session import Session
from funlog.errors import LimitExceeded
from funlog.program import Program
from funlog.syntax.printer import Standard
from funlog.terms import Term
from funlog.unify.problem import Problem
from funlog.unify.search import Unifiers
from funlog.unify.theories import Terms, is_sequence
from funlog.unify.unifier import Unifier, entry_of, line_of, value_of

_Show: TypeAlias = Callable[[Term], str]

_ROWS_PER_TABLE = 100
_TEXTS_KEPT = 1024  # the answers of a search have many values in common


def print_answers(
    answers: Iterator[Unifier], found: Unifiers, program: Program, session: Session, shown: set[Unifier] | None = None
) -> int:
    """Prints `answers`, which come from `found`, and adds them to `shown`. Gives how many there were."""
    notation = Standard(program.flat)
    earlier = len(shown or ())
    if shown is not None:
        answers = _noting(answers, shown)

    show = lru_cache(_TEXTS_KEPT)(partial(session.text_of, notation=notation))
    if session.arguments.json:
        count = _print_json(answers, found, show, session)
    elif sys.stdout.isatty() and found.problem.variables:
        count = _print_tables(answers, found.problem, show, session, earlier)
    else:
        count = _print_lines(answers, show, session)
    session.progress.clear()
    return count


def _noting(answers: Iterator[Unifier], shown: set[Unifier]) -> Iterator[Unifier]:
    for unifier in answers:
        shown.add(unifier)
        yield unifier


def _print_json(answers: Iterator[Unifier], found: Unifiers, show: _Show, session: Session) -> int:
    import json

    @lru_cache(_TEXTS_KEPT)
    def entry(variable: Term, value: Terms) -> str:
        return json.dumps({show(variable): list(map(show, value)) if is_sequence(variable) else show(value[0])})[1:-1]

    objects: list[str] = []
    stop: BaseException | None = None
    try:
        objects += (line_of(starmap(entry, unifier.sequences.items())) for unifier in answers)
    except (LimitExceeded, KeyboardInterrupt) as error:
        stop = error
    session.progress.clear()
    print_json("unifiers", objects, complete=found.complete and stop is None)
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
        sys.stdout.write(line_of(starmap(entry, unifier.sequences.items())) + "\n")
        sys.stdout.flush()
    return count


def _print_tables(answers: Iterator[Unifier], problem: Problem, show: _Show, session: Session, earlier: int) -> int:
    """One row for each unifier, numbered on from `earlier`. A variable that stays is shown as itself."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    def cell(unifier: Unifier, variable: Term) -> Text:
        value = unifier.sequences.get(variable)
        return Text(show(variable), "dim") if value is None else Text(value_of(variable, value, show))

    count = 0
    while True:
        columns = [Column(Text(show(variable)), overflow="fold") for variable in problem.variables]
        table = Table(Column("#", justify="right"), *columns)
        try:
            for unifier in answers:
                count += 1
                table.add_row(str(earlier + count), *[cell(unifier, variable) for variable in problem.variables])
                if table.row_count == _ROWS_PER_TABLE:
                    break
            else:
                return count
        finally:
            if table.row_count:
                session.progress.clear()
                Console().print(table)
