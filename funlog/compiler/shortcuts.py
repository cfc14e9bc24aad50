"""Combinators over a compiled rule set that need few choice points, or none."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from funlog.combinators import NF, Repeat, Until
from funlog.compiler.rule_sets import RuleSet
from funlog.compiler.words import SHORT
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import Linked, Strategy
from funlog.resources.budget import Budget, too_deep
from funlog.resources.limits import MAX_EVALUATION_DEPTH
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

    @cached_property
    def _swept(self) -> Callable[[Term, Budget], tuple[Term, bool]]:
        from funlog.compiler.words.roots import RootSweeps  # kept off the start-up path

        return RootSweeps(self._rules).swept

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not self._rules.is_direct:
            return term, self.source, pending
        first, budget = self._rules.first, run.budget
        while True:
            if len(term.stored_args) >= SHORT and not run.fair:
                term, is_normal = self._swept(term, budget)
                if is_normal:
                    break
            if (result := first(term, budget)) is None:
                break
            term = result
            budget.spend()
            if run.fair:  # so that the engine can give others their turn
                return term, self, pending
        return term, None, pending


class Reachable(_Shortcut):
    """`Repeat`, `Until` or `NF` of rules, searched depth first: the rules' own generators are the choice points."""

    def __init__(
        self, general: Strategy, rules: RuleSet, closure: Repeat | Until | NF, finish: Strategy | None
    ) -> None:
        super().__init__(general, rules)
        self._kind = type(closure)
        self._finish = finish

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if run.fair or not (run.distinct and self._rules.is_direct):
            return term, self.source, pending
        return self._visit(term, pending, run)

    def _visit(self, start: Term, pending: Stack, run: Run) -> Iterator[State]:
        results, budget, finish, kind = self._rules.results, run.budget, self._finish, self._kind
        seen = pending.seen_by(self)
        terms: list[Term] = []
        successors: list[Iterator[Term]] = [iter([start])]
        stuck = False  # the latest term has had no result yet
        while successors:
            for term in successors[-1]:
                stuck = False
                if term not in seen:
                    seen.add(term)
                    if kind is Until:
                        yield term, finish, pending
                    terms.append(term)
                    successors.append(results(term, budget))
                    stuck = True
                    budget.allowance -= 1
                    if budget.allowance < 0:
                        budget.poll()
                        run.collector.relax()
                        if len(terms) > MAX_EVALUATION_DEPTH:
                            raise too_deep()
                    break
            else:
                successors.pop()
                if terms:
                    term = terms.pop()
                    if kind is Repeat or (kind is NF and stuck):
                        yield term, finish, pending
                stuck = False
