"""A bounded search for the smallest form of a term."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush

from funlog.combinators.primitives import Fail
from funlog.engine.run import Run
from funlog.engine.scope import branch
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.engine.strategy import Strategy, StrategyLike, as_strategy
from funlog.engine.trail import Trail
from funlog.errors import RuleError
from funlog.terms import Integer, Symbol, Term, forms
from funlog.terms.measure import size

_DEFAULT_LIMIT = 10_000


class Smallest(Strategy):
    """One result: the term with the fewest nodes among the first `limit` that steps of `step` reach.

    The subject is the first of those. The search always goes on from the smallest term that it has not yet gone on
    from, and of two with one size the earlier wins. Law: `Smallest(a, limit=1)` is `Id`.
    """

    step: Strategy
    limit: int

    def __init__(self, step: StrategyLike, limit: int = _DEFAULT_LIMIT) -> None:
        if type(limit) is not int or limit < 1:
            mend = "it counts terms; to give several rules, write Smallest(a | b)"
            raise RuleError(f"the limit of Smallest must be a whole number from 1, not {limit!r}", mend=mend)
        self._set(step=as_strategy(step), limit=limit)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        search = _Search(self.step, self.limit)
        _, _, inner = branch(term, search, None, Fail, pending, run, once=True)
        return search.states(term, inner, run)

    def as_term(self) -> Term:
        options = [forms.OPTION(Symbol("limit"), self.limit)] * (self.limit != _DEFAULT_LIMIT)
        return Symbol("Smallest")(self.step.as_term(), *options)

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        limits = [*arguments[1:], *options.values()]
        if not arguments or options.keys() - {"limit"} or not all(isinstance(limit, Integer) for limit in limits):
            raise TypeError
        return cls(read(arguments[0]), *[limit.value for limit in limits if isinstance(limit, Integer)])


class _Search(Frame):
    """Takes each term that a step reaches, and fails, so that the engine comes back for the next one."""

    def __init__(self, step: Strategy, limit: int) -> None:
        self._step = step
        self._limit = limit
        self._reached: set[Term] = set()
        self._waiting: list[tuple[int, int, Term, Trail | None]] = []
        self._least: tuple[int, int, Term, Trail | None] | None = None

    def states(self, start: Term, pending: Stack, run: Run) -> Iterator[State]:
        back_here = Stack(self, pending)
        yield start, None, back_here
        while self._waiting:
            _, _, term, run.trail = heappop(self._waiting)
            yield term, self._step, back_here
        yield self._result(pending, run)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if term in self._reached:
            if run.observer is not None:
                run.observer.revisited(run.trail, term)
            return None
        self._reached.add(term)
        entry = (size(term), len(self._reached), term, run.trail)
        heappush(self._waiting, entry)
        self._least = min(self._least or entry, entry)
        return self._result(pending, run) if len(self._reached) == self._limit else None

    def _result(self, pending: Stack, run: Run) -> State:
        assert self._least is not None
        _, _, term, run.trail = self._least
        return term, None, pending
