"""Decides which parts of a strategy are compiled."""

from __future__ import annotations

from functools import cache, partial
from itertools import groupby
from typing import TYPE_CHECKING

from funlog.combinators import (
    NF,
    Choice,
    Exhaust,
    Extended,
    Fail,
    Id,
    IfThenElse,
    Innermost,
    Once,
    Ref,
    Repeat,
    RWRule,
    Until,
)
from funlog.combinators.extension import extensions
from funlog.compiler.normal_forms import NormalForm, NormalFormFirst
from funlog.compiler.purity import is_pure, remembering
from funlog.compiler.rule_sets import RuleSet
from funlog.compiler.shortcuts import FirstStep, FirstSteps, Reachable
from funlog.engine.strategy import Deferred, Elementary, Strategy
from funlog.linking.linker import PlainLinker
from funlog.program import Program
from funlog.rules.rule import Rule

if TYPE_CHECKING:
    from funlog.compiler.innermost import Ladder

# How many strategies are looked at, through labels and definitions, to answer one question about a strategy.
_LONGEST_LOOK = 100_000
_LONGEST_ALIAS_CHAIN = 50


class Compiler(PlainLinker):
    """When `counting`, rules are tried one by one so that each has its counts; normalisation is still compiled."""

    def __init__(self, program: Program, counting: bool) -> None:
        super().__init__(program)
        self._counting = counting
        self._rule_sets: dict[tuple[int, ...], RuleSet] = {}
        self._normalisers: dict[tuple[int, ...], Ladder] = {}
        self._extended: dict[int, tuple[Rule, list[Rule]]] = {}
        self._labelled: dict[str, RuleSet | None] = {}

    def _link(self, strategy: Strategy) -> Strategy:
        if not self._counting:
            if rules := self._rule_set(strategy):
                return rules
            if isinstance(strategy, Choice):
                return Choice(*map(self.link, self._grouped(strategy)))
            if isinstance(strategy, Once | Exhaust) and (rules := self._rule_set(strategy.step)):
                return (FirstStep if isinstance(strategy, Once) else FirstSteps)(strategy.linked(self), rules)
            if isinstance(strategy, Repeat | Until | NF) and (rules := self._rule_set(strategy.step)):
                finish = None if isinstance(strategy, NF) or strategy.finish == Id else self.link(strategy.finish)
                return Reachable(strategy.linked(self), rules, strategy, finish)
        if isinstance(strategy, Exhaust) and isinstance(rewrite := self._meaning(strategy.step), RWRule):
            return self._normal_form(strategy, rewrite, watch=False)
        is_closure = isinstance(strategy, NF) or (isinstance(strategy, Repeat) and self._meaning(strategy.finish) == Id)
        if is_closure and isinstance(rewrite := self._meaning(next(strategy.parts())), RWRule):
            return self._normal_form_first(strategy, rewrite)
        return remembering(strategy, self)

    def _meaning(self, strategy: Strategy) -> Strategy:
        for _ in range(_LONGEST_ALIAS_CHAIN):
            if isinstance(strategy, Ref):
                strategy = self.lookup(strategy.name, strategy.arguments, strategy.at)
        return strategy

    def _rules_of(self, strategy: Strategy, matching: bool = True) -> list[Elementary] | None:
        """The rules, in order, if the strategy is only a choice among rules, or among `matching` rules."""
        rules: list[Elementary] = []
        waiting: list[tuple[Strategy, frozenset[str], bool]] = [(strategy, frozenset(), False)]
        while waiting and len(rules) < _LONGEST_LOOK:
            part, labels, is_extended = waiting.pop()
            if isinstance(part, Elementary) and (part.starts_with_match or not matching):
                rules += [part, *self._extensions(part)] if is_extended and isinstance(part, Rule) else [part]
            elif isinstance(part, Choice):
                waiting += [(operand, labels, is_extended) for operand in reversed(part.operands)]
            elif isinstance(part, Extended):
                waiting.append((part.step, labels, True))
            elif isinstance(part, Ref) and part.name not in labels and len(labels) < _LONGEST_ALIAS_CHAIN:
                body = self.lookup(part.name, part.arguments, part.at)
                waiting.append((body, labels | {part.name}, is_extended))
            elif part != Fail:
                return None
        return None if waiting or not rules else rules

    def _extensions(self, rule: Rule) -> list[Rule]:
        """The rule is kept alive, so that its id is not used again."""
        if id(rule) not in self._extended:
            self._extended[id(rule)] = rule, extensions(rule, self.environment.theory)
        return self._extended[id(rule)][1]

    def _rule_set(self, strategy: Strategy) -> RuleSet | None:
        label = strategy.name if isinstance(strategy, Ref) and not strategy.arguments else None
        if label in self._labelled:
            return self._labelled[label]
        rules = self._rules_of(strategy)
        # A rule set keeps its rules alive, so their ids are not used again.
        found = self._rule_sets.setdefault(tuple(map(id, rules)), RuleSet(strategy, rules, self)) if rules else None
        return self._labelled.setdefault(label, found) if label else found

    def _grouped(self, choice: Choice) -> list[Strategy]:
        grouped: list[Strategy] = []
        for are_rules, operands in groupby(choice.operands, lambda operand: self._rules_of(operand) is not None):
            run = list(operands)
            grouped += [Choice(*run)] if are_rules and len(run) < len(choice.operands) else run
        return grouped

    def _normal_form(self, source: Strategy, rewrite: RWRule, watch: bool) -> NormalForm:
        linked = remembering(rewrite, self)
        assert isinstance(linked, RWRule)
        rules = linked.step if isinstance(linked.step, RuleSet) else None
        if self._counting and not rewrite.extension:
            rules = self._rule_set(rewrite.step)
        return NormalForm(source, linked, rules, partial(self._normaliser, rewrite), watch)

    def _normal_form_first(self, closure: Strategy, rewrite: RWRule) -> Strategy:
        def body() -> Strategy:
            """The closure's definition, made to come back to the search and not to the shortcut."""
            step = self.link(rewrite)
            return IfThenElse(step, search, leave) if isinstance(closure, NF) else step >> search | leave

        search = Deferred(closure, body, is_closure=True)
        leave = Deferred(Id, lambda: Id, is_closure=True)
        direct = self._normal_form(closure, rewrite, watch=True)
        return NormalFormFirst(closure, direct, search, leave, is_pure(rewrite, self))

    def _normaliser(self, rewrite: RWRule) -> Ladder | None:
        step = Extended(rewrite.step) if rewrite.extension else rewrite.step
        if rewrite.traversal != "LeftmostIn" or rewrite.prohibit or not (rules := self._rules_of(step, False)):
            return None
        key = tuple(map(id, rules))

        @cache
        def normalises(strategy: Strategy) -> bool:
            meaning = self._meaning(strategy)
            return isinstance(meaning, Innermost) and tuple(map(id, self._rules_of(meaning.step, False) or ())) == key

        if key not in self._normalisers:
            from funlog.compiler.innermost import Ladder, plans_for  # kept off the start-up path

            # This keeps the rules alive, so that their ids are not used again.
            self._normalisers[key] = Ladder(partial(plans_for, rules, self, normalises), self._counting)
        return self._normalisers[key]
