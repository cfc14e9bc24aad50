"""Graph rewriting on interned terms: what is done to one occurrence of a term is done to all."""

from __future__ import annotations

from funlog.combinators.primitives import Unary
from funlog.engine.run import Run
from funlog.engine.scope import branch
from funlog.engine.stack import Frame, Outcome, Stack
from funlog.engine.strategy import Elementary, label_term
from funlog.terms import Term

# A full table is emptied, so that a long run does not keep every term that it has passed.
_MOST_REMEMBERED = 250_000


class Shared(Unary):
    """The first result of `step`, which is sought only once for a term in one run.

    A term that comes again goes in one step to where it has got to: to its result, or on to that one's result,
    as far as these are known. Law: if `a` has no side effects, `Exhaust(Shared(a))` is `Exhaust(a)`.
    """

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        known: dict[Term, Term | None] = run.history(self)
        if term not in known:
            return branch(term, self.step, _Note(known, term, True), _Note(known, term, False), pending, run, once=True)
        if known[term] is None:
            return None
        latest = _latest(known, term)
        if latest is term:
            run.budget.count_steps()
            return term, None, pending
        return run.step(CATCH_UP, term, latest, {}, pending)


def _latest(known: dict[Term, Term | None], term: Term) -> Term:
    passed: set[Term] = set()
    while (following := known.get(term)) is not None and following is not term and following not in passed:
        passed.add(term)
        term = following
    known.update(dict.fromkeys(passed, term))
    return term


class _Note(Frame):
    __slots__ = ("_before", "_known", "_succeeded")

    def __init__(self, known: dict[Term, Term | None], before: Term, succeeded: bool) -> None:
        self._known = known
        self._before = before
        self._succeeded = succeeded

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[self._before] = term if self._succeeded else None
        return (term, None, pending) if self._succeeded else None


class _CatchUp(Elementary):
    """Names the step that repeats earlier work, in traces and counts."""

    def __init__(self) -> None:
        self._set(label="shared")

    def as_term(self) -> Term:
        return label_term("shared")


CATCH_UP = _CatchUp()
