"""Rules that hold the place of one which the normaliser does not take, and give up wherever that one may match."""

from __future__ import annotations

import copy
from collections.abc import Iterator

from funlog.compiler.sizes import fits
from funlog.compiler.unsuited import Unsuited
from funlog.engine.strategy import Linker
from funlog.evaluation.builtins import Function
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import ATOM_KINDS, Application, Blank, Either, Literal, Pattern
from funlog.rules.rule import LinkedRule, MatchingRule, Rule
from funlog.terms import Arity, forms

_OUTLINE_WIDTH = 4


class StandIn(LinkedRule):
    def __init__(self, pattern: Pattern, linker: Linker, absent: MatchingRule) -> None:
        super().__init__(Rule(forms.HOLE, forms.HOLE), linker)
        self.absent = absent
        self.pattern = pattern
        pattern.guards = (Expression(Op.CALL, forms.HOLE, function=Function(_give_up)),)


def _give_up() -> None:
    raise Unsuited


def stand_ins(rule: MatchingRule, linker: Linker) -> Iterator[StandIn]:
    theory = linker.environment.theory
    for pattern in rule.pattern.parts if isinstance(rule.pattern, Either) else [rule.pattern]:
        if isinstance(pattern, Blank) and (head := pattern.head_test) and head not in ATOM_KINDS:
            pattern = Application(head, [Blank(Arity.ANY, None)], head in theory.flat, head in theory.orderless)
        outline = _outline(pattern, depth=2)
        yield StandIn(outline if fits(outline) else _outline(pattern, depth=1), linker, rule)


def _outline(pattern: Pattern, depth: int) -> Pattern:
    """A small pattern with no names or guards, which matches all that `pattern` does."""
    if isinstance(pattern, Application) and depth:
        written = pattern.parts if len(pattern.parts) <= _OUTLINE_WIDTH else [Blank(Arity.ANY, None)]
        parts = [_outline(part, depth - 1) for part in written]
        made = Application(pattern.head, parts, pattern.flat, pattern.orderless, pattern.identity)
        made.collapses = pattern.collapses
        return made
    kept = copy.copy(pattern) if isinstance(pattern, Literal | Blank) else Blank(pattern.arity, None)
    kept.names = kept.guards = ()
    return kept
