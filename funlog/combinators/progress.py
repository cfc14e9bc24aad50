"""Combinators that tell whether a pass got anywhere, and that leave one early."""

from __future__ import annotations

from funlog.combinators.conditions import IfThenElse, Try
from funlog.combinators.primitives import Compose, Fail, Id, Unary
from funlog.engine.run import Run
from funlog.engine.scope import Scope, branch
from funlog.engine.stack import Focus, Frame, Outcome, Stack
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy, combinator
from funlog.errors import RuleError
from funlog.syntax.notation import head_of
from funlog.terms import Term


@combinator
class Changed(Unary):
    """The results of `step` that differ from the term. Law: `Changed(Id)` is `Fail`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return term, self.step, Stack(_Differs(term), pending)


class _Differs(Frame):
    __slots__ = ("_before",)

    def __init__(self, before: Term) -> None:
        self._before = before

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return None if term is self._before else (term, None, pending)


@combinator
class InTurn(Derived):
    """Each of `steps` in turn, passing over those that fail. At least one must succeed.

    Law: `InTurn(a, b)` is `OrElse(a >> Try(b), b)`.
    """

    steps: tuple[Strategy, ...]

    def __init__(self, *steps: StrategyLike) -> None:
        self._set(steps=tuple(map(as_strategy, steps)))

    def definition(self) -> Strategy:
        if len(self.steps) < 2:
            return self.steps[0] if self.steps else Fail
        first, *others = self.steps
        return IfThenElse(first, Compose(*map(Try, others)), InTurn(*others))


@combinator
class Catch(Strategy):
    """The first result of `step`, which a `Stop()` within it may end early.

    If it was stopped, `then` is applied to that result, and if not, `otherwise`.
    Law: without a `Stop()`, `Catch(a, b, c)` is `Once(a) >> c`.
    """

    step: Strategy
    then: Strategy
    otherwise: Strategy

    def __init__(self, step: StrategyLike, then: StrategyLike = Id, otherwise: StrategyLike = Id) -> None:
        self._set(step=as_strategy(step), then=as_strategy(then), otherwise=as_strategy(otherwise))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        _, _, inner = branch(term, self.step, self.otherwise, Fail, pending, run, once=True)
        return term, self.step, Stack(_Catcher(inner.scope, self.then), inner)


class _Catcher(Frame):
    __slots__ = ("scope", "then")

    def __init__(self, scope: Scope, then: Strategy) -> None:
        self.scope = scope
        self.then = then

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return term, None, pending


@combinator
class Stop(Strategy):
    """Ends the step of the nearest `Catch`, with the whole term as it is by now.

    Law: `Catch(a >> Stop() >> b, c)` is `Once(a) >> c`.
    """

    def __init__(self) -> None:
        self._set()

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        while pending.depth:
            frame, pending = pending.frame, pending.rest
            if isinstance(frame, _Catcher):
                frame.scope.then = frame.then
                return term, None, pending
            if isinstance(frame, Focus):
                parent = frame.surround(term)[0]
                term = run.theory.build(head_of(parent), parent.args)
        raise RuleError("Stop() is outside every Catch", mend="write Catch(...) around the part that it should end")
