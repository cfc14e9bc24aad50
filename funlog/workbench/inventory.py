"""The rules that a strategy can apply."""

from __future__ import annotations

from collections.abc import Iterable

from funlog.combinators import Extended, Rec, Ref, RWRule, Shared
from funlog.combinators.extension import extensions
from funlog.combinators.references import free_references
from funlog.combinators.sharing import CATCH_UP
from funlog.engine.strategy import Derived, Elementary, Strategy
from funlog.program import Program
from funlog.rules.rule import Rule


class Inventory:
    """`rules` are as the user wrote them, in that order. `original` leads back from one that a run applied."""

    def __init__(self, strategies: Iterable[Strategy], program: Program) -> None:
        self.rules: list[Elementary] = []
        self.shared: list[Strategy] = []  # those whose work a `CATCH_UP` step may stand for
        self._parameters: set[str] = set()
        self._extended = False
        self._theory = program.theory
        self._gather(list(strategies)[::-1], program)
        self.applicable = [*self.rules, CATCH_UP] if self.shared else self.rules
        self._originals = {self._key(rule): rule for rule in reversed(self.applicable)}

    def forms(self, rule: Elementary) -> list[Elementary]:
        """What may be tried in the name of `rule`: itself, and under `Extended` its extensions."""
        return [rule, *extensions(rule, self._theory)] if self._extended and isinstance(rule, Rule) else [rule]

    def original(self, rule: Elementary) -> Elementary | None:
        if rule.case_of is not None and self.original(rule.case_of) is not None:
            return rule
        found = self._originals.get((rule.label, rule))
        return self._originals.get(_outline(rule)) if found is None and isinstance(rule, Rule) else found

    def _key(self, rule: Elementary) -> object:
        # A rule whose clause names a parameter runs with another strategy in that place.
        if isinstance(rule, Rule) and any(ref.name in self._parameters for ref in free_references(rule)):
            return _outline(rule)
        return rule.label, rule

    def _gather(self, waiting: list[Strategy], program: Program) -> None:
        seen: set[object] = set()
        while waiting:
            strategy = waiting.pop()
            parts = list(strategy.parts())
            if isinstance(strategy, Elementary):
                if _is_new((strategy.label, strategy), seen):
                    self.rules.append(strategy)
            elif isinstance(strategy, Ref):
                if strategy.name in program.definitions and _is_new(strategy.name, seen):
                    body, parameters = program.definitions[strategy.name]
                    self._parameters.update(parameters)
                    parts.append(body)
            elif isinstance(strategy, Shared):
                self.shared.append(strategy.step)
            elif isinstance(strategy, Rec):
                self._parameters.add(strategy.name)
            elif isinstance(strategy, Derived) and _is_new(strategy, seen):
                parts.append(strategy.definition())
            self._extended |= isinstance(strategy, Extended) or (isinstance(strategy, RWRule) and strategy.extension)
            waiting += reversed(parts)


def _is_new(key: object, seen: set[object]) -> bool:
    known = len(seen)
    seen.add(key)
    return len(seen) > known


def _outline(rule: Rule) -> object:
    return rule.label, rule.left, rule.right, rule.patterns, rule.subjects
