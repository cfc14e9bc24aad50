"""The strategies with one system for the way down and one for the way up, and their upward halves."""

from __future__ import annotations

from aps_compat.strategies.base import Parametric, Specialised, applied, count
from aps_compat.strategies.elementary import can, merge
from aps_compat.strategies.passes import appls
from aps_compat.strategies.sharing import each_once
from aps_compat.syntax.heads import ZERO
from funlog.api import term
from funlog.combinators import All, Choice, Compose, Exhaust, Id, IfThenElse, Once, Try
from funlog.combinators.arguments import Arguments
from funlog.combinators.primitives import Unary
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy
from funlog.rules.rule import Rule
from funlog.terms import Term, fold

_ORDERED = Try(can()) >> Try(merge())


class _DownAndUp(Derived):
    down: Strategy
    up: Strategy

    def __init__(self, down: StrategyLike, up: StrategyLike) -> None:
        self._set(down=as_strategy(down), up=as_strategy(up))

    def _descent(self) -> Strategy:
        return Try(can()) >> appls(self.down) >> All(each_once(self))


class can_ord(_DownAndUp):
    """`can` and `down` on the way down, `can_up(up)` on the way up."""

    def definition(self) -> Strategy:
        return self._descent() >> can_up(self.up)


class can_ord2(_DownAndUp):
    """`can_ord` with `can_up2` on the way up."""

    def definition(self) -> Strategy:
        return self._descent() >> can_up2(self.up)


class can_ord3(_DownAndUp):
    """`can_ord` with `can_up3` on the way up."""

    def definition(self) -> Strategy:
        return self._descent() >> can_up3(self.up)


class can_up(Derived, Unary):
    """Rewrites the root, and after that its arguments, for as long as the root can be; then `can` and `merge`."""

    def definition(self) -> Strategy:
        return Exhaust(applied(self.step) >> All(each_once(self))) >> _ORDERED


def _right_side(rule: Strategy) -> Term:
    """A rule written in Python shows none; 0 makes the strategy go on at the root alone."""
    return rule.right if isinstance(rule, Rule) else ZERO


class can_up2(Specialised):
    """Like `can_up`, but after a rule it revisits only the nodes that the rule's right side, the `pattern`, built."""

    pattern: Term

    def __init__(self, rules: StrategyLike, pattern: object = 0) -> None:
        self._set(rules=as_strategy(rules), pattern=term(pattern))

    def fitted(self, alternatives: list[Strategy]) -> Strategy:
        if self.pattern is ZERO:
            return Once(Choice(*[rule >> can_up2(self.rules, _right_side(rule)) for rule in alternatives], _ORDERED))
        if not self.pattern.args:
            return Id
        return Arguments(*[each_once(can_up2(self.rules, part)) for part in self.pattern.args]) >> can_up2(self.rules)


class can_up3(Specialised):
    """Like `can_up2`, but after a rule it revisits all nodes on as many `levels` as the right side is deep."""

    levels: int

    def __init__(self, rules: StrategyLike, levels: int = 0) -> None:
        self._set(rules=as_strategy(rules), levels=count(levels))

    def fitted(self, alternatives: list[Strategy]) -> Strategy:
        if self.levels > 1:
            return All(each_once(can_up3(self.rules, self.levels - 1))) >> can_up3(self.rules)
        steps = [rule >> can_up3(self.rules, fold(_right_side(rule), _depth)) for rule in alternatives]
        return _ORDERED >> Once(Choice(*steps, Id))


def _depth(part: Term, depths: list[int]) -> int:
    return 1 + max(depths, default=-1)


class can_atr(Parametric):
    """`down` on the way down, `can_atr_up` on the way up, as in an attribute grammar. It never calls `can`."""

    systems = 2
    down: Strategy
    up: Strategy
    reach: int

    def __init__(self, down: StrategyLike, up: StrategyLike, reach: int) -> None:
        self._set(down=as_strategy(down), up=as_strategy(up), reach=count(reach))

    def definition(self) -> Strategy:
        return appls(self.down) >> All(each_once(self)) >> can_atr_up(self.up, self.reach, 0)


class can_atr_up(Parametric):
    """Rewrites from `levels` below the root upwards. Where a rule applies, each argument is redone to `reach`."""

    rules: Strategy
    reach: int
    levels: int

    def __init__(self, rules: StrategyLike, reach: int, levels: int) -> None:
        self._set(rules=as_strategy(rules), reach=count(reach), levels=count(levels))

    def definition(self) -> Strategy:
        below = [self._on_arguments(self.levels - 1)] if self.levels > 0 else []
        return Compose(*below, IfThenElse(applied(self.rules), self._on_arguments(self.reach), Id))

    def _on_arguments(self, levels: int) -> Strategy:
        return All(each_once(can_atr_up(self.rules, self.reach, levels)))
