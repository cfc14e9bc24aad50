"""Combinators that depend on whether a strategy succeeds."""

from __future__ import annotations

from funlog.combinators.primitives import Fail, Id, Unary
from funlog.engine.run import Run
from funlog.engine.scope import branch
from funlog.engine.stack import Frame, Outcome, Stack
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy
from funlog.engine.trail import Trail
from funlog.terms import Term


class IfThenElse(Strategy):
    """`then` on every result of `condition`; if it has none, `otherwise` on the term.

    Law: it is `condition >> then | NFQ(condition) >> otherwise`.
    """

    condition: Strategy
    then: Strategy
    otherwise: Strategy

    def __init__(self, condition: StrategyLike, then: StrategyLike, otherwise: StrategyLike) -> None:
        self._set(condition=as_strategy(condition), then=as_strategy(then), otherwise=as_strategy(otherwise))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return branch(term, self.condition, self.then, self.otherwise, pending, run, once=False)


class Once(Unary):
    """The first result of `step`, in depth-first order whatever the search. Law: `Once(Once(a))` is `Once(a)`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return branch(term, self.step, None, Fail, pending, run, once=True)


class Test(Unary):
    """The term itself, if `step` has a result on it. Law: it is `NFQ(NFQ(step))`."""

    __test__ = False  # pytest would take it for a class of tests

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return branch(term, self.step, Undo(term, run.trail), Fail, pending, run, once=True)


class Undo(Frame):
    """Goes back to the term that a test began with. The steps of the test are no part of a derivation."""

    __slots__ = ("_term", "_trail")

    def __init__(self, term: Term, trail: Trail | None) -> None:
        self._term = term
        self._trail = trail

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.trail = self._trail
        return self._term, None, pending


class Exhaust(Unary):
    """Takes the first result of `step` again and again, until there is none.

    It remembers no terms, so it runs in steady memory, and on a cycle it does not end.
    Law: where it ends, it gives the first result of `NF(step)`.
    """

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return branch(term, self.step, self, None, pending, run, once=True)


class NFQ(Derived, Unary):
    """The term itself, if `step` has no result on it."""

    def definition(self) -> Strategy:
        return IfThenElse(Once(self.step), Fail, Id)


class OrElse(Derived):
    """The results of `first`; those of `second` only if there is none."""

    first: Strategy
    second: Strategy

    def __init__(self, first: StrategyLike, second: StrategyLike) -> None:
        self._set(first=as_strategy(first), second=as_strategy(second))

    def definition(self) -> Strategy:
        return IfThenElse(self.first, Id, self.second)


class Try(Derived, Unary):
    """The results of `step`, or the term itself if there is none."""

    def definition(self) -> Strategy:
        return IfThenElse(self.step, Id, Id)
