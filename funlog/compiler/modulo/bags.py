"""The arguments of a wide orderless term, as a value that can be changed at the cost of the change.

All versions of a bag share one store, which holds the version that was used last. Each other version is kept as its
difference from a neighbour, and takes the store over when it is used: Baker's shallow binding, as Conchon and
Filliâtre apply it to arrays. Old versions point to newer ones, so they are freed as soon as no term holds them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from heapq import heappop, merge
from itertools import chain, repeat
from typing import Any

from funlog.compiler.modulo.indexes import ANY_KEY, Index
from funlog.compiler.modulo.store import KNOWN_KEY, Counts, Store
from funlog.resources.budget import WIDE, charge, paced
from funlog.terms import Term
from funlog.terms.core import expect_room
from funlog.terms.order import in_order

# Up to `NARROW` arguments are a tuple and are scanned. A bag that shrinks becomes a tuple again at `FEW`.
NARROW = 32
FEW = 16

_FIRST_PORTION = 8
_LONGEST_MERGED_CHANGE = 8
# A store is replaced after this many changes for each of its items. That ends a tug of war between two versions,
# lets go of the versions between an old one and the newest, and drops what still waits for items that are long gone.
_WEAR_PER_ITEM = 8
_LEAST_WEAR = 2000


class Bag:
    """Either the store is `held` by this version, or it is `neighbour` plus `sign` times `changes`."""

    __slots__ = ("_items", "_misfit", "changes", "held", "neighbour", "sign", "size")
    neighbour: Any
    changes: Counts
    sign: int

    def __init__(self, store: Store | None, size: int, items: tuple[Term, ...] | None = None) -> None:
        self.held = store
        self.size = size
        self._items = items
        self._misfit: Term | None = None

    def changed(self, changes: Counts, size: int) -> Bag:
        """The bag with so many more of each item, and `size` in all. It keeps `changes`."""
        made = Bag(None, size)
        made.neighbour, made.changes, made.sign, made._misfit = self, changes, 1, self._misfit
        # What a step takes out and puts back must not look new.
        if self.held is None and len(self.changes) <= _LONGEST_MERGED_CHANGE:
            made.neighbour = self.neighbour
            add_counts(changes, self.changes, self.sign)
        return made

    def last_change(self) -> tuple[Bag, Counts] | None:
        """The version in the store and the changes that lead from it to this one, if they are in hand."""
        is_next = self.held is None and self.sign == 1 and self.neighbour.held is not None
        return (self.neighbour, self.changes) if is_next else None

    def store(self) -> Store:
        """The store, made to hold this version."""
        if self.held is not None:
            return self.held
        path, holder = [self], self.neighbour
        while holder.held is None:
            path.append(holder)
            holder = holder.neighbour
        store: Store = holder.held
        changes, sign = self.changes, self.sign
        if len(path) > 1:
            changes, sign = {}, 1
            for version in paced(path):
                add_counts(changes, version.changes, version.sign)
                store.wear += len(version.changes)
        if store.wear > _WEAR_PER_ITEM * len(store.counts) + _LEAST_WEAR:
            charge(len(store.counts))
            store = Store(add_counts(dict(store.counts), changes, sign))
        else:
            store.change(changes, sign)
            for version in reversed(path):
                holder.held, holder.neighbour = None, version
                holder.changes, holder.sign = version.changes, -version.sign
                holder = version
        self.held, self.neighbour = store, None
        return store

    def items(self) -> tuple[Term, ...]:
        if self._items is None:
            expect_room(self.size)
            charge(self.size)
            counts = self.store().counts
            distinct = in_order(counts)
            self._items = tuple(chain.from_iterable(map(repeat, distinct, map(counts.__getitem__, distinct))))
        return self._items

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Term]:
        return iter(self.items())

    def __getitem__(self, place: Any) -> Any:
        return self.items()[place]

    def has_only_numbers(self) -> bool:
        store = self.store()
        return store.numbers == len(store.counts)

    def holds(self, taken: Sequence[Term]) -> bool:
        store = self.store()
        for item, times in counted(taken).items():
            if store.count(item) < times:
                return False
        if len(taken) + FEW > self.size:  # the trial may fail only for want of other arguments
            store.asked = None
        return True

    def less(self, taken: Sequence[Term]) -> Any:
        size = self.size - len(taken)
        rest = self.changed(counted(taken, -1), size) if taken else self
        return rest if size > FEW else rest.items()

    def portion(self, times: int) -> tuple[Term, ...] | None:
        """The items of which this bag is `times` copies, if there are such."""
        counts = self.store().counts
        if not counts.get(self._misfit, 0) % times:  # type: ignore[arg-type]
            # The newest items are the likeliest to stay for a while.
            for tried, item in enumerate(reversed(counts)):
                if counts[item] % times:
                    charge(tried)
                    self._misfit = item
                    return None
            return self.items()[::times]
        return None

    def select(self, index: Index, key: Hashable) -> Iterable[Term]:
        """The distinct items that `index` files under `key`, in order."""
        filing = self.store().filing(index, key)
        if ANY_KEY in filing:
            return merge(self._filed(index, key), self._filed(index, ANY_KEY), key=KNOWN_KEY)
        items = filing.get(key, ())
        return tuple(items) if len(items) <= _FIRST_PORTION else self._filed(index, key)

    def _filed(self, index: Index, key: Hashable) -> Iterator[Term]:
        return chain.from_iterable(self._portions(index, key))

    def _portions(self, index: Index, key: Hashable) -> Iterator[Sequence[Term]]:
        # Copies, since another version may take the store while the caller is busy with an item.
        start, stop = 0, _FIRST_PORTION
        while portion := self.store().filing(index, key).get(key, ())[start:stop]:
            if len(portion) > WIDE:
                charge(len(portion))
            yield portion
            start, stop = stop, 2 * stop

    def untried(self, index: Index) -> Iterator[Term]:
        """Like `select` without a key, for the first part of a rule. To ask for the next item is to give up the last.

        The rule must be one that can only lose matches when items are taken away.
        """
        store = self.store()
        agenda, counts = store.agenda(index), store.counts
        while agenda:
            item = agenda[0][1]
            if item in counts:
                asked = store.asked = []
                try:
                    yield item
                finally:
                    is_sure, store.asked = store.asked is asked and self.held is store, None
                if not is_sure:
                    yield from self.select(index, ())
                    return
                charge(FEW)
                for waiting, key in asked:
                    waiting.setdefault(key, set()).add((index, item))
            while agenda and agenda[0][1] is item:
                heappop(agenda)

    def doubt(self) -> None:
        """Says that the current trial failed for a reason which an agenda does not follow."""
        self.store().asked = None


def counted(items: Sequence[Term], weight: int = 1) -> Counts:
    counts: Counts = {}
    for item in items if len(items) <= WIDE else paced(items):
        counts[item] = counts.get(item, 0) + weight
    return counts


def add_counts(counts: Counts, more: Counts, weight: int) -> Counts:
    if len(more) > WIDE:
        charge(len(more))
    for item, count in more.items():
        if total := counts.get(item, 0) + weight * count:
            counts[item] = total
        else:
            del counts[item]
    return counts
