"""Traversals that apply a strategy once at every position."""

from __future__ import annotations

from funlog.combinators.arguments import All
from funlog.combinators.primitives import Unary
from funlog.engine.strategy import Derived, Strategy


class TopDown(Derived, Unary):
    """`step` on the term, then on all below its result. Fails if `step` fails anywhere."""

    def definition(self) -> Strategy:
        return self.step >> All(self)


class BottomUp(Derived, Unary):
    """`step` on all below the term, then on the term. Fails if `step` fails anywhere."""

    def definition(self) -> Strategy:
        return All(self) >> self.step
