"""The arguments of an orderless symbol as a multiset: a sorted tuple, in which equal terms are neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import compress, count, groupby
from operator import is_
from typing import TypeAlias

from funlog.terms import Term, sort_key

Terms: TypeAlias = tuple[Term, ...]


def of(items: Terms) -> Terms:
    return tuple(sorted(items, key=sort_key))


def first_places(items: Terms, times: int) -> Iterator[tuple[int, Term]]:
    """Each distinct item that occurs at least `times` times, with its index."""
    previous = None
    for index in compress(count(), map(is_, items, items[times - 1 :])):
        if items[index] is not previous:
            yield index, (previous := items[index])


def without(items: Terms, taken: Terms) -> Terms | None:
    """`items` less `taken`, or None if they are not all there."""
    if len(taken) == 1:
        try:
            index = items.index(taken[0])
        except ValueError:
            return None
        return items[:index] + items[index + 1 :]
    owed = Counter(taken)
    rest = []
    for item in items:
        if owed.get(item):
            owed[item] -= 1
        else:
            rest.append(item)
    return tuple(rest) if len(rest) + len(taken) == len(items) else None


def same_items(first: Terms, second: Terms) -> bool:
    return len(first) == len(second) and Counter(first) == Counter(second)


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
        offered = tuple([item for item, run in groupby(offered) for _ in range(len(list(run)) // times)])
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
