"""The two combinators that the conditions of ARI rules need beyond the usual ones."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

from funlog.combinators import Id, Until
from funlog.combinators.primitives import Unary
from funlog.engine.run import Run
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.engine.strategy import Strategy
from funlog.engine.trail import Trail
from funlog.program import Language, by_name
from funlog.terms import Symbol, Term, compound, sort_key, subterms

# Terms. Most conditions are settled within a few steps, and a second search would repeat their own conditions.
_HEAD_START = 12


class Reducts(Unary):
    """The results of `Until(Id, step)`, each in finite time even if there are infinitely many.

    Depth-first search gets to a distant normal form soonest, but may follow one endless path. So once it has had a
    head start, a breadth-first search takes turns with it.
    """

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if pending.scope.fair:
            return term, Until(Id, self.step), pending
        return term, _Deep(self.step, _Wide(self.step, term, run.trail)), pending


class _Wide(Frame):
    """Takes the terms that the breadth-first search comes to. `given` are the results of both searches."""

    def __init__(self, step: Strategy, start: Term, trail: Trail | None) -> None:
        self.given: set[Term] = set()
        self._step = step
        self._seen = {start}
        self._queue = deque([(start, trail)])

    def take_turn(self, pending: Stack, run: Run) -> Iterator[State]:
        if self._queue:
            term, run.trail = self._queue.popleft()
            yield term, self._step, Stack(self, pending)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if term not in self._seen:
            self._seen.add(term)
            self._queue.append((term, run.trail))
        if term in self.given:
            return None
        self.given.add(term)
        return term, None, pending


class _Deep(Frame):
    """Takes the terms that the depth-first search comes to."""

    def __init__(self, step: Strategy, wide: _Wide) -> None:
        self._step = step
        self._wide = wide
        self._seen: set[Term] = set()

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        if term in self._seen:
            return
        self._seen.add(term)
        if term not in self._wide.given:
            self._wide.given.add(term)
            yield term, None, pending
        if len(self._seen) > _HEAD_START:
            yield from self._wide.take_turn(pending, run)
        yield term, self._step, Stack(self, pending)


class FreeOf(Strategy):
    """The term itself, if none of `symbols` occurs in it as a head or an atom. It takes no step."""

    symbols: frozenset[Term]

    def __init__(self, *symbols: Term) -> None:
        self._set(symbols=frozenset(symbols))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return (term, None, pending) if self.symbols.isdisjoint(part.head or part for part in subterms(term)) else None

    def as_term(self) -> Term:
        return compound(Symbol("FreeOf"), tuple(sorted(self.symbols, key=sort_key)))

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if options or not all(isinstance(argument, Symbol) for argument in arguments):
            raise TypeError
        return cls(*arguments)


LANGUAGE = Language(strategies=by_name(FreeOf, Reducts))
