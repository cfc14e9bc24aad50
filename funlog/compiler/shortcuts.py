"""Combinators over a compiled rule set that need no choice points."""

from __future__ import annotations

from funlog.compiler.rule_sets import RuleSet
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Linked, Strategy
from funlog.terms import Term


class _Shortcut(Linked):
    def __init__(self, general: Strategy, rules: RuleSet) -> None:
        self.source = general
        self._rules = rules


class FirstStep(_Shortcut):
    """`Once(rules)`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not self._rules.is_direct:
            return term, self.source, pending
        result = self._rules.first(term, run.budget)
        return None if result is None else (result, None, pending)


class FirstSteps(_Shortcut):
    """`Exhaust(rules)`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not self._rules.is_direct:
            return term, self.source, pending
        first, budget = self._rules.first, run.budget
        while result := first(term, budget):
            term = result
            budget.spend()
            if run.threads:  # a breadth-first search has others waiting for their turn
                return term, self, pending
        return term, None, pending
