"""What generated code does with the arguments of an orderless term.

It holds a few of them as a sorted tuple, which it scans, and more as a `Pool`, in which it looks them up.
What a match leaves of them is a tuple or a `Rest`. Items are compared by identity, which is much quicker than `==`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, merge
from itertools import chain, dropwhile, islice
from operator import is_not
from typing import Any

from funlog.compiler.modulo import usage
from funlog.compiler.modulo.indexes import ANY_KEY, Index
from funlog.compiler.modulo.store import Store
from funlog.compiler.modulo.stores import stores_of
from funlog.matching.multisets import Terms, without
from funlog.matching.patterns import Blank
from funlog.resources.budget import WIDE, Budget, charge, paced
from funlog.terms import Number, Symbol, Term, sort_key
from funlog.terms.bags import Bag, Rest, counted
from funlog.terms.wide import bag_of

NARROW = 24
NARROW_INTERNED = WIDE  # where each result is interned, one that is no wider is written out anyway

_FIRST_PORTION = 8
_WORK_PER_TRIAL = 16


def most_scanned(drafts: bool) -> int:
    return NARROW if drafts else NARROW_INTERNED


def bag_in(term: Any) -> Bag:
    """For a term or a draft."""
    items = term.stored_args
    return items if type(items) is Bag else bag_of(term)


class Pool:
    """The arguments of `term`, for one match. Another match may take their store over, and it is then fetched back."""

    __slots__ = ("_stores", "bag", "held")

    def __init__(self, term: Term, budget: Budget) -> None:
        self.bag = bag_in(term)
        self._stores = stores_of(budget)
        self.held = self._stores.holding(self.bag)

    def store(self) -> Store:
        if self.held.bag is not self.bag:
            self.held = self._stores.holding(self.bag)
        return self.held

    def holds(self, taken: Terms) -> bool:
        store = self.store()
        for item, times in counted(taken).items():
            if store.count(item) < times:
                return False
        if len(taken) + usage.MOST_PICKS > self.bag.size:  # the trial may fail only for want of other arguments
            store.asked = None
        return True

    def select(self, index: Index, key: Hashable) -> Iterable[Term]:
        """The distinct items that `index` files under `key`, in order."""
        filing = self.store().filing(index, key)
        if ANY_KEY in filing:
            return merge(self._filed(index, key), self._filed(index, ANY_KEY), key=sort_key)
        items = filing.get(key, ())
        return tuple(items) if len(items) <= _FIRST_PORTION else self._filed(index, key)

    def _filed(self, index: Index, key: Hashable) -> Iterator[Term]:
        return chain.from_iterable(self._portions(index, key))

    def _portions(self, index: Index, key: Hashable) -> Iterator[Sequence[Term]]:
        # Copies, since another bag may take the store while the caller is busy with an item.
        start, stop = 0, _FIRST_PORTION
        while portion := self.store().filing(index, key).get(key, ())[start:stop]:
            if len(portion) > WIDE:
                charge(len(portion))
            yield portion
            start, stop = stop, stop + min(stop, 64 * WIDE)

    def untried(self, index: Index) -> Iterator[Term]:
        """Like `select` without a key, for the first part of a rule. To ask for the next item is to give up the last.

        The rule must be one that can only lose matches when items are taken away. After a trial that has not plainly
        failed, the remaining items come from the index.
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
                    is_sure, store.asked = store.asked is asked, None
                if not is_sure:
                    yield from islice(dropwhile(partial(is_not, item), self.select(index, ())), 1, None)
                    return
                charge(_WORK_PER_TRIAL)
                for waiting, key in asked:
                    waiting.setdefault(key, set()).add((index, item))
            while agenda and agenda[0][1] is item:
                heappop(agenda)


def less(pool: Any, taken: Terms) -> Any:
    """What is left of `pool`. For a tuple, None if it does not hold all that is `taken`."""
    if type(pool) is not tuple:
        return Rest(pool.bag, taken)
    if len(pool) > WIDE:
        return without(pool, taken)
    rest = [*pool]
    for item in taken:
        place = 0
        for other in rest:
            if other is item:
                del rest[place]
                break
            place += 1  # noqa: SIM113 (`enumerate` takes twice as long)
        else:
            return None
    return tuple(rest)


def holds(pool: Any, taken: Terms) -> bool:
    if type(pool) is not tuple:
        return pool.holds(taken)  # type: ignore[no-any-return]
    if taken and len(pool) <= WIDE:
        last = taken[-1]
        for item in pool:
            if item is last:
                break
        else:
            return False
    return less(pool, taken) is not None


def portion(pool: Any, taken: Terms, times: int) -> Terms | None:
    """The items of which the rest of `pool` is `times` copies, if there are such."""
    if type(pool) is not tuple and pool.store().has_misfit(taken, times):
        return None
    rest = tuple(less(pool, taken) if taken or type(pool) is not tuple else pool)
    if len(rest) % times:
        return None
    for place in paced(range(0, len(rest), times)):
        if rest[place] is not rest[place + times - 1]:
            return None
    return rest[::times]


def accepts_rest(part: Blank, pool: Any, taken: Terms) -> bool:
    """Whether the head test of `part` holds of all that is left."""
    if type(pool) is tuple:
        return all(map(part.accepts, paced(less(pool, taken) if taken else pool)))
    return not pool.store().has_stranger(taken, part)


def by_value(term: Term) -> Hashable:
    """The same for terms that `==` takes for equal."""
    return term.value if isinstance(term, Number) else term


def share_of(value: Term, flat_head: Symbol | None) -> Terms:
    """The arguments that a variable with this value takes."""
    return value.args if value.head is flat_head and len(value.args) > 1 else (value,)
