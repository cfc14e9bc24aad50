"""Keeps a set of answers in which none is an instance of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise

from funlog.budget import Budget
from funlog.terms import Variable
from funlog.unify.instances import Answer, Instances
from funlog.unify.theories import Terms, Theories, is_sequence, occurrences, variables_in

_TRAIT_BITS = 2039
_MOST_COUNTED = 40


class Antichain:
    """Answers that no earlier one covers.

    Comparing every pair is slow, so an answer gets a mask of traits that all its instances have too.
    """

    def __init__(self, theories: Theories, budget: Budget, *, erasing: bool) -> None:
        self._covers = Instances(theories, budget, erasing=erasing).covers
        self._theories = theories
        self._budget = budget
        self._erasing = erasing
        self._masks: dict[Answer, int] = {}
        self._seen: set[Answer] = set()
        self._open: list[tuple[int, Answer]] = []  # those with variables, as only they cover others

    def admit(self, answer: Answer) -> bool:
        """Adds `answer`, unless an earlier one covers it."""
        if answer in self._seen:
            return False
        self._seen.add(answer)
        self._budget.spend(len(self._open) // 10)
        if self._open:
            lacking = ~self._mask(answer)
            candidates = [earlier for mask, earlier in self._open if not mask & lacking]
            if any(self._covers(earlier, answer) for earlier in candidates):
                self._masks.pop(answer)
                return False
        if any(map(variables_in, answer)):
            self._open.append((self._mask(answer), answer))
        return True

    def covered_by(self, answer: Answer, others: Collection[Answer]) -> list[Answer]:
        """Those of `others` that are instances of the answer which was admitted last."""
        if not self._open or self._open[-1][1] is not answer:
            return []
        mask = self._mask(answer)
        self._budget.spend(len(others))
        return [other for other in others if not mask & ~self._mask(other) and self._covers(answer, other)]

    def _mask(self, answer: Answer) -> int:
        mask = self._masks.get(answer)
        if mask is None:
            traits = [(place, trait) for place, value in enumerate(answer) for trait in self._traits(value)]
            mask = self._masks[answer] = sum({1 << hash(trait) % _TRAIT_BITS for trait in traits})
        return mask

    def _traits(self, value: Terms) -> Iterator[object]:
        for end, items in enumerate([value[:_MOST_COUNTED], value[::-1][:_MOST_COUNTED]]):
            for place, item in enumerate(items):
                if is_sequence(item):
                    break
                if type(item) is not Variable:
                    yield "at", end, place, item.head or item
            else:
                yield "length", len(items)
        counts: Counter[object] = Counter([("top", item.head) for item in value if item.head])
        counts["least"] = sum(not (self._erasing and is_sequence(item)) for item in value)
        counts.update([("after", one.head, other.head) for one, other in pairwise(value) if one.head and other.head])
        for item in value:
            if item.head and not self._erasing and item.head not in self._theories.flat:
                counts.update([("wide", item.head, width) for width in range(min(len(item.args), _MOST_COUNTED))])
        parts = occurrences(value)
        for part, count in parts.items():
            if type(part) is not Variable and not self._theories.flattens(part.head):
                counts[part.head or part] += count
        for what, count in counts.items():
            yield from ((what, least) for least in range(min(count, _MOST_COUNTED)))
        if Variable not in map(type, parts):
            yield value
