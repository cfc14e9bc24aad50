"""Reflexive and transitive closures. None of them goes on from a term where it has already been."""

from __future__ import annotations

from funlog.combinators.conditions import IfThenElse
from funlog.combinators.primitives import Id, Unary
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy


class Repeat(Derived):
    """`step` any number of times, then `finish`. Another step is tried before finishing."""

    is_closure = True
    step: Strategy
    finish: Strategy

    def __init__(self, step: StrategyLike, finish: StrategyLike = Id) -> None:
        self._set(step=as_strategy(step), finish=as_strategy(finish))

    def definition(self) -> Strategy:
        return self.step >> self | self.finish


class Until(Derived):
    """`step` any number of times, then `finish`. Finishing is tried before another step."""

    is_closure = True
    finish: Strategy
    step: Strategy

    def __init__(self, finish: StrategyLike, step: StrategyLike) -> None:
        self._set(finish=as_strategy(finish), step=as_strategy(step))

    def definition(self) -> Strategy:
        return self.finish | self.step >> self


class NF(Derived, Unary):
    """Every normal form: the terms that `step` leads to and fails on. Law: it is `NFQ(step) | step >> NF(step)`."""

    is_closure = True

    def definition(self) -> Strategy:
        return IfThenElse(self.step, self, Id)  # unlike the law, this applies `step` only once to each term
