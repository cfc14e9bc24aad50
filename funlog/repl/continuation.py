"""The results of an `apply` or `unify` that have not been printed yet."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Generator, Iterator
from contextlib import closing
from copy import copy
from itertools import islice
from typing import TYPE_CHECKING

from funlog.console.answers import print_results
from funlog.console.process import Status
from funlog.console.session import Session
from funlog.engine.trail import Observer, Trail
from funlog.formats.queries import Apply, Unify
from funlog.program import Program
from funlog.repl.settings import without_views
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.unify import Unifier


class _LastTrail(Observer):
    trail: Trail | None = None

    def found(self, trail: Trail | None, term: Term) -> None:
        self.trail = trail


class Continuation:
    """`apply` asks for a first result only, which is faster. So the search begins again when more are wanted.

    `shown` is the number of results printed so far, or None if that was all of them.
    """

    def __init__(self, query: Apply, program: Program, shown: int | None) -> None:
        self._query = query
        self._program = copy(program)
        self._shown = shown
        self._search: tuple[Session, Iterator[tuple[int, Term]]] | None = None
        self._last = _LastTrail()

    def suspend(self) -> None:
        """Drops the search under way. The next one has the settings of its own time."""
        self._search = None

    def print_more(self, settings: Namespace, limit: int | None) -> int:
        """Prints further results under a fresh budget, and gives their number."""
        session, numbered = self._search or self._start(settings)
        self.suspend()  # an error ends the search
        with session:
            count = print_results(self._unseen(numbered, session, settings), self._program.notation, session, limit)
        self._search = session, numbered
        return count

    def _start(self, settings: Namespace) -> tuple[Session, Iterator[tuple[int, Term]]]:
        # Trees and counts describe a finished search, and a trace is due only for the new results.
        session = Session(without_views(settings))
        query, observer = self._query, self._last if settings.trace else None
        found = session.results(query.subject, query.strategy, self._program, search=settings.search, observer=observer)
        return session, enumerate(found, 1)

    def _unseen(
        self, numbered: Iterator[tuple[int, Term]], session: Session, settings: Namespace
    ) -> Generator[Term, None, None]:
        session.budget.steps = 0
        session.budget.restart_clock()
        if self._shown is None:
            return
        for number, result in numbered:
            if number > self._shown:
                self._shown = number
                if settings.trace:
                    session.progress.clear()
                    self._draw_trace(result, settings)
                yield result

    def _draw_trace(self, result: Term, settings: Namespace) -> None:
        from funlog.repl.drawing import draw_derivation
        from funlog.workbench.recording import retracer_for

        retracer = retracer_for(self._query.subject, self._query.strategy, self._program)
        draw_derivation(f"result {self._shown}", retracer.derivation(self._last.trail, result), settings.max_drawn)


class UnifyContinuation:
    """The first search is bounded in depth. So for more answers it begins again, and passes over those printed."""

    def __init__(self, query: Unify, program: Program) -> None:
        from funlog.unify import Problem

        self._problem = Problem(query.equations, program=program, at=query.at)
        self._program = copy(program)
        self._at = query.at
        self._shown: set[Unifier] = set()

    def print_first(self, session: Session, limit: int | None) -> Status:
        from funlog.console.unifying import print_unifiers

        return print_unifiers(self._problem, self._program, session, at=self._at, limit=limit, shown=self._shown)

    def print_more(self, settings: Namespace, limit: int | None) -> int:
        from funlog.console.unifier_printing import print_answers
        from funlog.console.unifying import MOST_HELD_BACK, search_for

        shown, program = self._shown, self._program
        with Session(without_views(settings)) as session, closing(search_for(self._problem, program, session)) as found:
            answers = found.uncovered(limit and limit + len(shown), MOST_HELD_BACK)
            unseen = (unifier for unifier in answers if unifier not in shown)
            return print_answers(islice(unseen, limit), found, program, session, shown)
