"""What generated code does with the arguments of an orderless term.

A pool is a short sorted tuple, or for a wide term an object with the same operations: a `Bag` in the normaliser, and
a `Lookup` elsewhere. Items are compared by identity, which is much quicker than `==`.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from heapq import merge
from typing import Any

from funlog.compiler.modulo.indexes import ANY_KEY, Filing, Index
from funlog.matching.multisets import Terms, without
from funlog.resources.budget import WIDE, charge, paced
from funlog.terms import Symbol, Term, Theory, compound, sort_key

_SCANS_BEFORE_FILING = 6


class Lookup:
    """The arguments of a term that is matched once. They are filed only when scanning them has cost as much."""

    def __init__(self, term: Term) -> None:
        self._items = term.args
        self._scans = 0
        self._filings: dict[Index, Filing] = {}

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Term]:
        return iter(self._items)

    @cached_property
    def _counts(self) -> Counter[Term]:
        charge(len(self._items))
        return Counter(self._items)

    def select(self, index: Index, key: Hashable) -> Iterable[Term]:
        if index not in self._filings:
            self._scans += 1
            if self._scans <= _SCANS_BEFORE_FILING:
                return paced(self._items)
            self._filings[index] = index.file(paced(list(self._counts)))
        filing = self._filings[index]
        items = paced(filing.get(key, ()))
        return merge(items, filing[ANY_KEY], key=sort_key) if ANY_KEY in filing else items

    def holds(self, taken: Terms) -> bool:
        counts = self._counts
        if len(taken) == 2:
            return counts.get(taken[0], 0) > (taken[0] is taken[1]) and taken[1] in counts
        return all(counts.get(item, 0) >= times for item, times in Counter(taken).items())

    def less(self, taken: Terms) -> Terms:
        charge(len(self._items))
        if len(taken) > WIDE:
            return tuple((self._counts - Counter(taken)).elements())
        rest = list(self._items)
        for item in taken:
            del rest[bisect_left(rest, sort_key(item), key=sort_key)]
        return tuple(rest)

    def portion(self, times: int) -> Terms | None:
        charge(len(self._items))
        return portion(self._items, times)


def less(pool: Any, taken: Terms) -> Any:
    """What is left of `pool`. For a tuple, None if it does not hold all that is `taken`."""
    if type(pool) is not tuple:
        return pool.less(taken)
    if len(pool) > WIDE:
        return without(pool, taken)
    rest = list(pool)
    for item in taken:
        for place, other in enumerate(rest):
            if other is item:
                del rest[place]
                break
        else:
            return None
    return tuple(rest)


def holds(pool: Any, taken: Terms) -> bool:
    return less(pool, taken) is not None if type(pool) is tuple else pool.holds(taken)


def portion(pool: Any, times: int) -> Any:
    """The items of which `pool` is `times` copies, if there are such."""
    if type(pool) is not tuple:
        return pool.portion(times)
    if len(pool) % times:
        return None
    for place in range(0, len(pool), times):
        if pool[place] is not pool[place + times - 1]:
            return None
    return pool[::times]


def share_of(value: Term, flat_head: Symbol | None) -> Terms:
    """The arguments that a variable with this value takes."""
    return value.args if value.head is flat_head and len(value.args) > 1 else (value,)


def wrapped(head: Symbol, items: Terms) -> Term:
    """The value of a variable that takes these arguments of a flat symbol."""
    return items[0] if len(items) == 1 else compound(head, items)


def merged(theory: Theory, head: Symbol, rest: Terms, others: Terms) -> Term:
    """`theory.build` of an orderless head, where `rest` are some of the arguments of a term with that head."""
    if len(rest) < 2:
        return theory.build(head, (*rest, *others))
    items, identity = list(rest), theory.identities.get(head)
    for item in others:
        if item.head is head and head in theory.flat:
            if len(item.args) > WIDE:
                return theory.build(head, (*rest, *others))
            for inner in item.args:
                insort(items, inner, key=sort_key)
        elif item is not identity:
            insort(items, item, key=sort_key)
    return compound(head, tuple(items))
