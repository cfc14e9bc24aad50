"""Identity, failure, choice and composition."""

from __future__ import annotations

from collections.abc import Callable
from itertools import repeat
from typing import ClassVar, Never, Self

from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Strategy, StrategyLike, as_strategy
from funlog.errors import RuleError
from funlog.terms import Symbol, Term, compound, forms


class Unary(Strategy):
    """A combinator of one strategy."""

    step: Strategy

    def __init__(self, step: StrategyLike, *surplus: Never) -> None:
        if surplus:
            name = self.written_name()
            mend = f"to choose among several, write {name}(a | b); to apply one after another, {name}(a >> b)"
            raise RuleError(f"{name} takes one strategy, not {1 + len(surplus)}", mend=mend)
        self._set(step=as_strategy(step))


class Identity(Strategy):
    """The term itself. Law: `Id >> a` and `a >> Id` are `a`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return term, None, pending

    def as_term(self) -> Term:
        return Symbol("Id")


class Failure(Strategy):
    """No result. Law: `Fail | a` and `a | Fail` are `a`, and `Fail >> a` is `Fail`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return None

    def as_term(self) -> Term:
        return Symbol("Fail")


Id = Identity()
Fail = Failure()


class _Chain(Strategy):
    """An associative operator. Its operands are kept in one row, so that a thousand rules do not nest."""

    _sign: ClassVar[Symbol]
    _unit: ClassVar[Strategy]
    operands: tuple[Strategy, ...]

    def __init__(self, *operands: StrategyLike) -> None:
        row: list[Strategy] = []
        for operand in map(as_strategy, operands):
            row += operand.operands if isinstance(operand, type(self)) else (operand,)
        self._set(operands=tuple(row) or (self._unit,))

    def map(self, change: Callable[[Strategy], Strategy]) -> Self:
        return type(self)(*map(change, self.operands))

    def as_term(self) -> Term:
        *earlier, term = [operand.as_term() for operand in self.operands]
        for operand in reversed(earlier):
            term = compound(self._sign, (operand, term))
        return term


class Choice(_Chain):
    """`a | b`: every result of `a`, then every result of `b`.

    Law: `(a | b) >> c` and `(a >> c) | (b >> c)` give the same results in the same order.
    """

    _sign = forms.EITHER
    _unit = Fail

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return zip(repeat(term), self.operands, repeat(pending))


class Compose(_Chain):
    """`a >> b`: the results of `b` on each result of `a` in turn. Law: it is associative."""

    _sign = forms.THEN
    _unit = Id

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        for operand in self.operands[:0:-1]:
            pending = Stack(operand, pending)
        return term, self.operands[0], pending
