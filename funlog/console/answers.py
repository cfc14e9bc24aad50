"""Carries out a query and prints its answers."""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from itertools import islice

from funlog.console.process import Status, report
from funlog.console.session import Session
from funlog.errors import FunLogError, LimitExceeded
from funlog.formats.queries import Apply, Query, Unify
from funlog.program import Program
from funlog.syntax.notation import Notation
from funlog.terms import Term


def answer(query: Query, program: Program, session: Session, limit: int | None = None) -> Status:
    """`limit` bounds the number of results of a query for all of them."""
    if isinstance(query, Unify):
        from funlog.console.unifying import print_unifiers
        from funlog.unify import Problem

        problem = Problem(query.equations, program=program, at=query.at)
        return print_unifiers(problem, program, session, at=query.at, limit=limit)
    return _apply(query, program, session, limit)


def _apply(query: Apply, program: Program, session: Session, limit: int | None) -> Status:
    search, only_first = session.arguments.search, not query.all_results or limit == 1
    found = session.results(query.subject, query.strategy, program, search=search, only_first=only_first)
    if not query.all_results:
        found, limit = _first(found), None
    if print_results(found, program.notation, session, limit):
        return Status.RESULT
    session.progress.clear()
    report(f"{query.at}: no result" if query.at.source.name else "no result")
    return Status.NO_RESULT


def _first(found: Generator[Term, None, None]) -> Generator[Term, None, None]:
    """All that a query for one result asks for: to stop there leaves its answer complete."""
    with closing(found):
        yield from islice(found, 1)


def print_results(found: Generator[Term, None, None], notation: Notation, session: Session, limit: int | None) -> int:
    """Prints at most `limit` results and closes `found`. Gives how many there were."""
    texts: list[str] = []
    count, complete = 0, False
    try:
        with closing(found):
            for count, result in enumerate(found, 1):
                if session.arguments.json:
                    texts.append(session.text_of(result, notation))
                else:
                    session.print_term(result, notation)
                if count == limit:
                    break
            else:
                complete = True
    except (FunLogError, KeyboardInterrupt) as error:
        if texts or isinstance(error, LimitExceeded | KeyboardInterrupt):
            _print_json(session, texts, complete=False)
        raise
    _print_json(session, texts, complete=complete)
    return count


def _print_json(session: Session, texts: list[str], *, complete: bool) -> None:
    if session.arguments.json:
        import json

        session.progress.clear()
        print_json("results", map(json.dumps, texts), complete=complete)


def print_json(key: str, items: Iterable[str], *, complete: bool) -> None:
    """Prints `{key: [items], "complete": ...}`, an item at a time. The items are in JSON already."""
    with suppress(BrokenPipeError):  # the run is over, and its status stands
        sys.stdout.write(f'{{"{key}": [')
        for index, item in enumerate(items):
            sys.stdout.writelines((", " if index else "", item))
        print(f'], "complete": {"true" if complete else "false"}}}', flush=True)
