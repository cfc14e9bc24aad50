"""Combinators that tell whether a pass got anywhere, and that look at it or leave it on the way."""

from __future__ import annotations

from funlog.combinators.arguments import Argument
from funlog.combinators.conditions import IfThenElse, Try
from funlog.combinators.primitives import Compose, Fail, Id, Unary
from funlog.engine.run import Run
from funlog.engine.scope import Scope, branch
from funlog.engine.stack import Focus, Frame, Outcome, Stack
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy
from funlog.errors import RuleError
from funlog.syntax.notation import head_of
from funlog.terms import Term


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


class Interleave(Strategy):
    """`step` on each argument from the left, and after each, `between` on the whole term.

    Law: where no symbol is flat or orderless, `Interleave(a, Id)` is `All(a)`.
    """

    step: Strategy
    between: Strategy

    def __init__(self, step: StrategyLike, between: StrategyLike) -> None:
        self._set(step=as_strategy(step), between=as_strategy(between))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return term, _FromArgument(self, 0), pending


class _FromArgument(Frame):
    __slots__ = ("_index", "_interleave")

    def __init__(self, interleave: Interleave, index: int) -> None:
        self._interleave = interleave
        self._index = index

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        interleave, index = self._interleave, self._index
        if index >= len(term.args):
            return term, None, pending
        pending = Stack(interleave.between, Stack(_FromArgument(interleave, index + 1), pending))
        return term.args[index], interleave.step, Stack(Argument(term, index), pending)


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
