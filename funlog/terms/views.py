"""Long sequences that share their items, so that adding or dropping one at either end costs the same at any length.

Generated code holds a sequence as a tuple or, only if it has more than `WIDE` items, perhaps as a view. It makes new
ones by `part` and `joined`. A view never changes its value, so any number of terms and threads can share it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from funlog.errors import LimitExceeded
from funlog.resources.budget import ITEMS_PER_POLL, WIDE, charge, paced
from funlog.resources.limits import MAX_ARGUMENTS
from funlog.resources.tuples import NamedTuple
from funlog.terms.bags import Bag, Rest
from funlog.terms.core import Number

Items: TypeAlias = "tuple[Any, ...] | View"
_Links: TypeAlias = Any  # None, or a pair of an item and the links that are further from the end

_COPIES_PER_LINK = 8  # how many items can be copied for the price of linking one


class Mark(NamedTuple):
    """Apart from so many items at the `front` and `back`, a view is a run of one that was `marked` with `token`."""

    token: object
    front: int
    back: int


class View:
    """`ahead` linked items in `front`, then `middle[start:stop]`, then the linked items in `back`.

    When an item is wanted that is linked far from its end, all are copied, and the `copy` is the middle of later
    views. It has to be used up before either end needs another, so its cost is spread over as many steps as it has
    items.
    """

    __slots__ = ("ahead", "back", "copy", "front", "mark", "middle", "size", "start", "stop")
    front: _Links
    ahead: int
    middle: tuple[Any, ...]
    start: int
    stop: int
    back: _Links
    size: int
    copy: tuple[Any, ...] | None
    mark: Mark | None

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Any]:
        return iter(whole(self))

    def __getitem__(self, index: int) -> Any:
        """`index` must be in `range(len(self))`."""
        if index < self.ahead:
            if not index:
                return self.front[0]
            links, distance = self.front, index
        elif (place := self.start + index - self.ahead) < self.stop:
            return self.middle[place]
        else:
            links, distance = self.back, self.size - 1 - index
        if distance > WIDE:
            return whole(self)[index]
        while distance:
            links, distance = links[1], distance - 1
        return links[0]

    def is_made_like(self, other: Items) -> bool:
        """A quick test that suffices for equal items."""
        if not isinstance(other, View):
            return other is self.copy
        if self.middle is not other.middle or (self.start, self.stop) != (other.start, other.stop):
            return False
        return _are_linked_alike(self.front, other.front) and _are_linked_alike(self.back, other.back)


def _are_linked_alike(left: _Links, right: _Links) -> bool:
    for _ in range(WIDE):
        if left is right or not (left and right and left[0] is right[0]):
            break
        left, right = left[1], right[1]
    return left is right


RUNS = frozenset([tuple, View, Bag, Rest])  # the types in which generated code holds several arguments


def _view(front: _Links, ahead: int, middle: tuple[Any, ...], start: int, stop: int, back: _Links, size: int) -> View:
    made = View()
    made.front = front
    made.ahead = ahead
    made.middle = middle
    made.start = start
    made.stop = stop
    made.back = back
    made.size = size
    made.copy = made.mark = None
    return made


def whole(items: Items | Bag) -> tuple[Any, ...]:
    if not isinstance(items, View):
        return items.items() if isinstance(items, Bag) else items
    if items.copy is None:
        charge(items.size)
        middle = items.middle[items.start : items.stop]
        is_linked = items.front or items.back
        items.copy = (*_unlinked(items.front), *middle, *_unlinked(items.back)[::-1]) if is_linked else middle
    return items.copy


def _unlinked(links: _Links) -> list[Any]:
    found: list[Any] = []
    while links:
        for _ in range(ITEMS_PER_POLL):
            item, links = links
            found.append(item)
            if not links:
                return found
        charge(ITEMS_PER_POLL)
    return found


def part(items: Any, start: int, stop: int) -> Any:
    """`items[start:stop]`, for bounds that are in range."""
    size = stop - start
    if type(items) is not View:
        if size <= WIDE or size == len(items):
            return items[start:stop]
        return _view(None, 0, items, start, stop, None, size)
    if size == items.size:
        return items
    if size <= WIDE:
        return tuple([items[index] for index in range(start, stop)])
    front, ahead, back, first, last = items.front, items.ahead, items.back, start, items.size - stop
    while first and front:
        front, ahead, first = front[1], ahead - 1, first - 1
    while last and back:
        back, last = back[1], last - 1
    first, last = items.start + first, items.stop - last
    if first > last or (items.copy and (front or back)):
        made = _view(None, 0, whole(items), start, stop, None, size)
    else:
        made = _view(front, ahead, items.middle, first, last, back, size)
    if mark := items.mark:
        made.mark = Mark(mark.token, max(mark.front - start, 0), max(mark.back - items.size + stop, 0))
    return made


def marked(items: Any, token: object) -> Any:
    """The items. If they are many, their parts and what is joined to them remember `token`."""
    if len(items) > WIDE:
        items = items if type(items) is View else _all_of(items)
        items.mark = Mark(token, 0, 0)
    return items


def all_joined(runs: tuple[Any, ...], admitted: Callable[[Any], Any] = tuple) -> Any:
    items: Any = ()
    for run in runs:
        items = items + run if len(items) + len(run) <= WIDE else joined(items, run, admitted)
    return items


def joined(left: Any, right: Any, admitted: Callable[[Any], Any] = tuple) -> Any:
    """`left + right`, at a cost in proportion to the shorter. Items enter a long sequence through `admitted`."""
    before = left.size if type(left) is View else len(left)
    after = right.size if type(right) is View else len(right)
    size = before + after
    if size <= WIDE:
        return left + right
    if not (before and after):
        return left if before else right
    if size > MAX_ARGUMENTS:
        raise LimitExceeded(f"a term has grown past the limit of {MAX_ARGUMENTS:,} arguments")
    if before <= WIDE:
        left = admitted(left)
    if after <= WIDE:
        right = admitted(right)
    if before * _COPIES_PER_LINK < after:
        return _prepended(left if before == 1 else paced(whole(left)[::-1]), right, size)
    if after * _COPIES_PER_LINK < before:
        return _appended(left, right if after == 1 else paced(whole(right)), size)
    charge(size)
    return whole(left) + whole(right)


def _prepended(backwards: Any, items: Any, size: int) -> View:
    """An item that is put back where it was needs no link, so that equal views are more often made alike."""
    old = items if type(items) is View and not (items.copy and (items.front or items.back)) else _all_of(items)
    links, ahead, middle, start = old.front, old.ahead, old.middle, old.start
    for item in backwards:
        if not links and start and middle[start - 1] is item:
            start -= 1
        else:
            links, ahead = (item, links), ahead + 1
    made = _view(links, ahead, middle, start, old.stop, old.back, size)
    if mark := old.mark:
        made.mark = Mark(mark.token, mark.front + size - old.size, mark.back)
    return made


def _appended(items: Any, added: Any, size: int) -> View:
    old = items if type(items) is View and not (items.copy and (items.front or items.back)) else _all_of(items)
    links, middle, stop = old.back, old.middle, old.stop
    for item in added:
        if not links and stop < len(middle) and middle[stop] is item:
            stop += 1
        else:
            links = item, links
    made = _view(old.front, old.ahead, middle, old.start, stop, links, size)
    if mark := old.mark:
        made.mark = Mark(mark.token, mark.front, mark.back + size - old.size)
    return made


def _all_of(items: Items) -> View:
    made = _view(None, 0, whole(items), 0, len(items), None, len(items))
    made.mark = items.mark if isinstance(items, View) else None
    return made


def are_numbers(items: Any) -> bool:
    if type(items) is Rest:
        return items.bag.tally()[1] - sum([isinstance(item, Number) for item in items.taken]) == len(items)
    if type(items) is Bag:
        return items.tally()[1] == items.size
    size = len(items)
    return not size or (isinstance(items[size - 1], Number) and all(isinstance(x, Number) for x in paced(tuple(items))))
