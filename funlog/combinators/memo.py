"""Lets a traversal visit a shared subterm once, by remembering the first result of its step on each argument."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import ref

from funlog.engine.run import Run
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.engine.strategy import Strategy
from funlog.terms import FALSE, Term

_FEWEST_REMEMBERED = 20_000


class Descent(Strategy):
    """A strategy that goes into arguments. The compiler sets `remembers` if their results depend on them alone."""

    remembers = False

    def memo(self, step: Strategy, pending: Stack, run: Run) -> Memo | None:
        """A breadth-first search has none, since its results come in the order of their numbers of steps."""
        if not (self.remembers and run.memo) or pending.scope.fair or run.observer:
            return None
        key = (id(step),)
        memo: Memo = run.scratch.get(key) or run.scratch.setdefault(key, Memo(step))
        return memo


class Memo(Frame):
    """Stands in for `step` on the terms in `first`, with the same results in the same order.

    Only the first result is kept, or None if there is none. If the search comes back for more, `step` runs after all.
    """

    __slots__ = ("_capacity", "_single", "_step", "first")

    def __init__(self, step: Strategy) -> None:
        self._step = step
        self.first: dict[Term, Term | None] = {}
        self._single: set[Term] = set()  # known to have no second result
        self._capacity = _FEWEST_REMEMBERED

    def note(self, term: Term, result: Term | None) -> None:
        self.first[term] = result
        if len(self.first) > self._capacity:
            self._forget_unused()

    def _forget_unused(self) -> None:
        """Keeps the terms that something else still holds, so that the memory of a long run stays steady."""
        entries = [
            (ref(term), result is None, ref(FALSE if result is None else result), term in self._single)
            for term, result in self.first.items()
        ]
        self.first, self._single = {}, set()
        for term_at, failed, result_at, single in entries:
            if (term := term_at()) is not None and (result := result_at()) is not None:
                self.first[term] = None if failed else result
                self._single.update([term] * single)
        self._capacity = _FEWEST_REMEMBERED + 4 * len(self.first)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if term not in self.first:  # forgotten, while another thread had its turn
            return term, self._step, pending
        first = self.first[term]
        if first is None:
            return None
        return (first, None, pending) if term in self._single else self._results(term, first, pending)

    def _results(self, term: Term, first: Term, pending: Stack) -> Iterator[State]:
        yield first, None, pending
        if term not in self._single:
            later = _AfterFirst()
            yield term, self._step, Stack(later, pending)
            if later.count == 1:
                self._single.add(term)


class _AfterFirst(Frame):
    __slots__ = ("count",)

    def __init__(self) -> None:
        self.count = 0

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self.count += 1
        return (term, None, pending) if self.count > 1 else None
