"""A bounded search for unifiers, which the `unify` command and the statement share."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from math import inf
from time import process_time
from typing import Any
from unicodedata import normalize

from funlog.console.process import Status, report
from funlog.console.session import Session
from funlog.console.unifier_printing import print_answers
from funlog.errors import LimitExceeded, Span, counted
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.terms import Symbol, subterms
from funlog.unify.notation import StateNotation
from funlog.unify.problem import Problem
from funlog.unify.search import DEFAULT_DEPTH, DEFAULT_LIMIT, DEFAULT_SECONDS, Unifiers
from funlog.unify.unifier import Unifier

# A search without bounds may never end, so it cannot hold back every answer in case a later one covers it.
MOST_HELD_BACK = 1000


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
        limit, depth = DEFAULT_LIMIT, DEFAULT_DEPTH
        if session.arguments.timeout is None and session.arguments.max_steps is None:
            patience.seconds = DEFAULT_SECONDS
    with closing(search_for(problem, program, session, depth=depth, **search_options)) as found:
        most_held = MOST_HELD_BACK if depth is None and not session.arguments.json else None
        count = print_answers(patience.bounded(found.uncovered(limit, most_held)), found, program, session, shown)

    place = f"{at}: " if at and at.source.name else ""
    if found.complete and not count:
        report(f"{place}no unifier" + _hint_on_variables(problem))
    elif not found.complete:
        reached = f"at {counted(count, 'unifier')}" if count == limit else f"at depth {depth}"
        reached = f"after {patience.seconds:g} s" if patience.ran_out else reached
        flags = "--limit" if at else "--depth, --limit or --all"
        report(f"{place}stopped {reached}; {'more' if count else 'unifiers'} may exist (see {flags})")
    return Status.RESULT if count else Status.NO_RESULT


def _hint_on_variables(problem: Problem) -> str:
    """In print, variables are plain letters from the end of the alphabet."""
    names = (part.name for part in subterms(problem.start) if isinstance(part, Symbol))
    letter = next((name for name in names if re.fullmatch(r"[u-z]\W?\d*", normalize("NFD", name))), None)
    if letter is None or problem.unknowns:
        return ""
    return f"\n    hint: {letter} is a constant; write {letter}_ for a variable, or {letter}___ for a sequence"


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
