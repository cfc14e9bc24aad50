"""The items of a bag as a multiset that changes in place, and keeps its indexes and agendas up to date.

The agenda of a rule holds the items with which a match of the rule may still begin. An item leaves it when it has been
tried in vain. It then waits for whatever it looked for in that trial, and returns when such an item arrives.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Hashable
from heapq import heappush
from operator import attrgetter
from typing import Any, TypeAlias

from funlog.compiler.modulo.indexes import ANY_KEY, Filing, Index
from funlog.matching.multisets import Terms
from funlog.matching.patterns import Blank
from funlog.resources.budget import WIDE, charge, paced
from funlog.terms import Term, sort_key
from funlog.terms.bags import Bag, Counts, counted
from funlog.terms.order import Key, in_order

Agenda: TypeAlias = list[tuple[Key, Term]]  # a heap
Waiting: TypeAlias = dict[Hashable, set[tuple[Index, Term]]]

KNOWN_KEY = attrgetter("cached_key")  # an item is given its key once it is filed beside another
HALF_CHANGED = Bag({}, 0)  # what a store holds if a limit has stopped it in a change

_LONGEST_LIST = 4000  # in a longer one, making room for an item costs more than all the rest of a step


class Store:
    """It holds `bag`. `travel` counts the work of its long moves. `asked` collects what the current trial looks for."""

    __slots__ = ("_agendas", "_filings", "_waiting", "_witnesses", "asked", "bag", "counts", "travel")

    def __init__(self, bag: Bag) -> None:
        self.bag = bag
        self.counts = bag.counts()
        self.travel = 0
        self._witnesses: dict[object, Term] = {}
        self.asked: list[tuple[Waiting, Hashable]] | None = None
        self._filings: dict[Index, tuple[Filing, Waiting]] = {}
        self._agendas: dict[Index, Agenda] = {}
        self._waiting: Waiting = {}  # for more of one item

    def count(self, item: Term) -> int:
        if self.asked is not None:
            self.asked.append((self._waiting, item))
        return self.counts.get(item, 0)

    def filing(self, index: Index, key: Hashable) -> Filing:
        """The items as `index` files them, for a look-up of `key`."""
        if index not in self._filings:
            filing = index.file(paced(in_order(self.counts)))
            self._filings[index] = {key: _roomy(items) for key, items in filing.items()}, {}
        filing, waiting = self._filings[index]
        if self.asked is not None:
            self.asked.append((waiting, key))
        return filing

    def agenda(self, index: Index) -> Agenda:
        if index not in self._agendas:
            items = filter(index.keys_of, paced(in_order(self.counts)))
            self._agendas[index] = [(item.cached_key, item) for item in items]
        return self._agendas[index]

    def has_misfit(self, taken: Terms, times: int) -> bool:
        """Whether the count of some item, less what is `taken`, is no multiple of `times`."""
        return self._has(times, taken, lambda _, count: count % times > 0)

    def has_stranger(self, taken: Terms, part: Blank) -> bool:
        """Whether some item that is not `taken` fails the head test of `part`."""
        return self._has(part.head_test, taken, lambda item, count: count > 0 and not part.accepts(item))

    def _has(self, question: object, taken: Terms, holds: Callable[[Term, int], bool]) -> bool:
        """The item that gave the last answer is asked first. The newest are the likeliest to stay for a while."""
        counts, gone, witness = self.counts, counted(taken), self._witnesses.get(question)
        if witness is not None and holds(witness, counts.get(witness, 0) - gone.get(witness, 0)):
            return True
        for tried, item in enumerate(reversed(counts), 1):
            if holds(item, counts[item] - gone.get(item, 0)):
                self._witnesses[question] = item
                return True
            if not tried % WIDE:
                charge(WIDE)
        return False

    def change(self, changes: Counts, bag: Bag) -> None:
        """Makes the changes that lead to `bag`."""
        counts = self.counts
        self.bag, self.asked = HALF_CHANGED, None
        # A step's removals come last. Made first, they spare sorting an item that replaces another under its key.
        for item, change in reversed(changes.items()) if len(changes) < WIDE else paced(list(changes.items())):
            before = counts.get(item, 0)
            after = counts[item] = before + change
            if not after:
                del counts[item]
                self._remove(item)
                continue
            if not before and (self._filings or self._agendas):
                self._add(item)
            if after > before and item in self._waiting:
                self._wake(self._waiting.pop(item))
        self.bag = bag

    def _add(self, item: Term) -> None:
        for index, agenda in self._agendas.items():
            if index.keys_of(item):
                heappush(agenda, (sort_key(item), item))
        for index, (filing, waiting) in self._filings.items():
            for key in index.keys_of(item):
                items = filing.get(key)
                if items is None:
                    filing[key] = [item]
                elif type(items) is list:
                    sort_key(item), sort_key(items[0])
                    insort(items, item, key=KNOWN_KEY)
                    filing[key] = _roomy(items)
                else:
                    sort_key(item)
                    items.add(item)
                if key is ANY_KEY:
                    while waiting:
                        self._wake(waiting.popitem()[1])
                elif key in waiting:
                    self._wake(waiting.pop(key))

    def _remove(self, item: Term) -> None:
        for index, (filing, _) in self._filings.items():
            for key in index.keys_of(item):
                items = filing[key]
                if len(items) == 1:
                    del filing[key]
                elif type(items) is list:
                    del items[0 if items[0] is item else bisect_left(items, item.cached_key, key=KNOWN_KEY)]
                else:
                    items.remove(item)

    def _wake(self, sleepers: set[tuple[Index, Term]]) -> None:
        for index, item in sleepers:
            if item in self.counts:
                heappush(self._agendas[index], (item.cached_key, item))


def _roomy(items: list[Term]) -> Any:
    if len(items) <= _LONGEST_LIST:
        return items
    from sortedcontainers import SortedKeyList  # kept off the start-up path

    return SortedKeyList(items, key=KNOWN_KEY)
