"""The many arguments of an orderless term, as a value that can be changed at the cost of the change.

A bag is kept as its difference from the bag that it was made from. It never changes its value, so any number of terms
and threads can share it. Its items are sorted only when they are wanted as a sequence.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from sys import maxsize
from typing import Any, TypeAlias

from funlog.resources.budget import WIDE, charge, paced
from funlog.terms.core import Number, Term, expect_room
from funlog.terms.order import in_order, sort_key

Counts: TypeAlias = dict[Term, int]

# A bag starts a new lineage when the changes that lead to it outweigh its items, so that old versions can be freed.
_WEAR_PER_ITEM = 6
_LEAST_WEAR = 400
_ITEMS_PER_WEAR = 4  # a version that keeps a `copy` of its items weighs more
_LONGEST_PATCH = 16


class Bag:
    """`parent` with `changes`. The bags of one lineage share its `origin`, the counts of the first of them."""

    __slots__ = ("changes", "copy", "depth", "origin", "parent", "size", "tallied", "wear")
    origin: Counts
    depth: int

    def __init__(self, changes: Counts, size: int, parent: Any = None, wear: int = 0) -> None:
        self.changes = changes
        self.size = size
        self.parent = parent
        self.wear = wear
        self.copy: tuple[Term, ...] | None = None
        self.tallied: tuple[int, int] | None = None
        if parent is None:
            self.origin, self.depth = changes, 0
        else:
            self.origin, self.depth = parent.origin, parent.depth + 1

    @classmethod
    def of(cls, items: tuple[Term, ...]) -> Bag:
        """`items` are sorted."""
        bag = cls(dict(Counter(paced(items))), len(items))
        bag.copy = items
        return bag

    def changed(self, changes: Counts, size: int) -> Bag:
        """The bag with so many more of each item, and `size` in all. It keeps `changes`."""
        wear = self.wear + len(changes) + 1
        if self.copy is not None:
            wear += self.size // _ITEMS_PER_WEAR
        if wear > _LEAST_WEAR and wear - _LEAST_WEAR > _WEAR_PER_ITEM * min(size, len(self.origin)):
            return Bag(add_counts(self.counts(), changes, 1), size)
        return Bag(changes, size, self, wear)

    def tally(self) -> tuple[int, int]:
        """A fingerprint, in which unequal bags seldom agree, and how many of the items are numbers."""
        versions, bag = [], self
        while bag is not None and bag.tallied is None:
            versions.append(bag)
            bag = bag.parent
        tallied = fingerprint, numbers = (0, 0) if bag is None else bag.tallied
        for bag in paced(versions[::-1]):
            for item, count in _paced(bag.changes):
                address = id(item)
                fingerprint += address * address * count  # addresses come in even steps, so plain sums would agree
                if isinstance(item, Number):
                    numbers += count
            tallied = bag.tallied = fingerprint, numbers
        return tallied

    def counts(self) -> Counts:
        """A new dict."""
        charge(len(self.origin))
        counts, versions, bag = dict(self.origin), [], self
        while bag.parent is not None:
            versions.append(bag)
            bag = bag.parent
        for bag in paced(versions[::-1]):
            add_counts(counts, bag.changes, 1)
        return counts

    def changes_to(self, other: Bag) -> tuple[Counts, int]:
        """What makes this bag into another of its lineage, and the work that it took to tell."""
        changes: Counts = {}
        bag, work = self, 0
        while bag is not other:
            if bag.depth > other.depth:
                add_counts(changes, step := bag.changes, -1)
                bag = bag.parent
            else:
                add_counts(changes, step := other.changes, 1)
                other = other.parent
            work += len(step)
        if work > WIDE:
            charge(work)
        return changes, work

    def is_made_like(self, other: object) -> bool:
        """A quick test that suffices for equal items."""
        return type(other) is Bag and other.origin is self.origin and not self.changes_to(other)[0]

    def items(self) -> tuple[Term, ...]:
        if self.copy is None:
            expect_room(self.size)
            charge(self.size)
            self.copy = self._from_ancestor() or _spread(self.counts())
        return self.copy

    def _from_ancestor(self) -> tuple[Term, ...] | None:
        """The items, if those of a near ancestor are at hand."""
        changes: Counts = {}
        bag = self
        while bag.copy is None:
            if bag.parent is None or self.depth - bag.depth + len(changes) + len(bag.changes) > _LONGEST_PATCH:
                return None
            add_counts(changes, bag.changes, 1)
            bag = bag.parent
        return _patched(bag.copy, changes)

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Term]:
        return iter(self.items())

    def __getitem__(self, place: Any) -> Any:
        return self.items()[place]


class Rest:
    """What is left of `bag` when some items are `taken`. Most rests are put into a new bag at once."""

    __slots__ = ("bag", "taken")

    def __init__(self, bag: Bag, taken: tuple[Term, ...]) -> None:
        self.bag = bag
        self.taken = taken

    def as_bag(self) -> Bag:
        return self.bag.changed(counted(self.taken, -1), len(self)) if self.taken else self.bag

    def __len__(self) -> int:
        return self.bag.size - len(self.taken)

    def __iter__(self) -> Iterator[Term]:
        if (items := self.bag.copy) is None or len(self.taken) > _LONGEST_PATCH:
            return iter(self.as_bag())
        charge(len(items))
        return iter(_patched(items, counted(self.taken, -1)))

    def __getitem__(self, place: int) -> Any:
        return self.as_bag()[place]


def expect_length(size: int) -> int:
    """Equal items take no room in a bag, but their number must be one that `len` can give."""
    if size > maxsize:
        expect_room(size)
    return size


def _patched(items: tuple[Term, ...], changes: Counts) -> tuple[Term, ...]:
    for item, change in changes.items():
        place = bisect_left(items, sort_key(item), key=sort_key)
        items = items[:place] + (item,) * change + items[place + max(-change, 0) :]
    return items


def _spread(counts: Counts) -> tuple[Term, ...]:
    distinct = in_order(counts)
    return tuple(chain.from_iterable(map(repeat, distinct, map(counts.__getitem__, distinct))))


def _paced(counts: Counts) -> Iterable[tuple[Term, int]]:
    return counts.items() if len(counts) <= WIDE else paced(list(counts.items()))


def counted(items: Sequence[Term], weight: int = 1) -> Counts:
    counts: Counts = {}
    for item in items if len(items) <= WIDE else paced(items):
        counts[item] = counts.get(item, 0) + weight
    return counts


def add_counts(counts: Counts, more: Counts, weight: int) -> Counts:
    for item, count in more.items() if len(more) <= WIDE else _paced(more):
        if total := counts.get(item, 0) + weight * count:
            counts[item] = total
        else:
            del counts[item]
    return counts
