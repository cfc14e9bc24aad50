"""The arguments of an orderless symbol as a multiset: a sorted tuple, in which equal terms are neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import compress, count, groupby, repeat
from operator import is_
from typing import TypeAlias

from funlog.resources.budget import WIDE, charge, paced
from funlog.terms import Term
from funlog.terms.order import in_order

Terms: TypeAlias = tuple[Term, ...]


def of(items: Terms) -> Terms:
    return in_order(items)


def without(items: Terms, taken: Terms) -> Terms | None:
    """`items` less `taken`, or None if they are not all there."""
    if len(items) + len(taken) > WIDE:
        charge(len(items) + len(taken))
    if len(taken) == 1:
        index = next(compress(count(), map(is_, items, repeat(taken[0]))), None)
        return None if index is None else items[:index] + items[index + 1 :]
    owed = Counter(taken)
    rest = []
    for item in paced(items):
        if owed.get(item):
            owed[item] -= 1
        else:
            rest.append(item)
    return tuple(rest) if len(rest) + len(taken) == len(items) else None


def same_items(first: Terms, second: Terms) -> bool:
    return len(first) == len(second) and Counter(paced(first)) == Counter(paced(second))


def splits(
    items: Terms, least: int, most: int, pool: Terms | None = None, copies: tuple[int, int | None] = (1, None)
) -> Iterator[tuple[Terms, Terms]]:
    """Each sub-multiset of `least` to `most` items, smallest first, with the rest.

    Only items of `pool` are taken, and only so many that there is room for all `copies` (see `patterns.copies`).
    """
    offered = items if pool is None else pool
    times, others = copies
    if times > 1:
        if others is not None:  # the copies must use up all that the others leave
            least = max(least, -((others - len(items)) // times))
        offered = tuple([item for _, run in groupby(paced(offered), id) for item in list(run)[times - 1 :: times]])
    for size in range(least, min(most, len(offered)) + 1):
        for chosen in _combinations(offered, size):
            rest = without(items, chosen) if chosen else items
            assert rest is not None
            yield chosen, rest


def _combinations(items: Terms, size: int) -> Iterator[Terms]:
    """The distinct combinations, in lexicographic order."""
    places = list(range(size))
    while True:
        yield tuple([items[place] for place in places])
        for slot in reversed(range(size)):
            place = places[slot]
            last = len(items) - size + slot
            while place <= last and items[place] is items[places[slot]]:
                place += 1
            if place <= last:
                places[slot:] = range(place, place + size - slot)
                break
        else:
            return
