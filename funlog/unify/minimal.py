"""Keeps a set of answers in which none is an instance of another."""

from __future__ import annotations

from collections.abc import Container
from functools import lru_cache, partial

from funlog.resources.budget import Budget
from funlog.terms import Theory
from funlog.unify.dominance import Dominance
from funlog.unify.instances import Answer, Instances
from funlog.unify.theories import variables_in
from funlog.unify.traits import traits_of


class Antichain:
    """Answers that no earlier one covers. Only pairs whose traits allow it are compared."""

    def __init__(self, theory: Theory, budget: Budget, *, erasing: bool) -> None:
        self._covers = Instances(theory, budget, erasing=erasing).covers
        self._traits = lru_cache(1)(partial(traits_of, theory=theory, erasing=erasing))
        self._budget = budget
        self._seen: set[Answer] = set()
        self._index = Dominance()
        self._indexed: list[Answer] = []
        self._waiting: list[Answer] = []  # ground answers cover no others, so they need no index while all are ground

    def admit(self, answer: Answer) -> bool:
        """Adds `answer`, unless an earlier one covers it."""
        if answer in self._seen:
            return False
        self._seen.add(answer)
        if self._indexed:
            candidates = self._index.below(self._traits(answer))
            if any(self._covers(self._indexed[number], answer) for number in candidates):
                return False
        self._waiting.append(answer)
        if self._indexed or any(map(variables_in, answer)):
            for admitted in self._waiting:
                self._budget.spend(100)
                self._index.add(self._traits(admitted))
                self._indexed.append(admitted)
            self._waiting.clear()
        return True

    def covered_by(self, answer: Answer, others: Container[Answer]) -> list[Answer]:
        """Those of `others` that are instances of `answer`. All must have been admitted."""
        if not self._indexed:
            return []
        candidates = [self._indexed[number] for number in self._index.above(self._traits(answer))]
        return [other for other in candidates if other in others and self._covers(answer, other)]
