"""Long sequences that share their items, so that adding or dropping one at either end costs the same at any length.

Generated code holds a sequence as a tuple or, only if it has more than `WIDE` items, perhaps as a view. It makes new
ones by `part` and `joined`. A view never changes its value, so any number of terms can share it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

from funlog.errors import LimitExceeded
from funlog.resources.budget import WIDE, charge, paced
from funlog.resources.limits import MAX_ARGUMENTS

Items: TypeAlias = "tuple[Any, ...] | View"
_Links: TypeAlias = "tuple[Any, _Links] | None"  # an item, and those that are further from the end

_COPIES_PER_LINK = 8  # how many items can be copied for the price of linking one


class View:
    """`ahead` linked items in `front`, then `middle[start:stop]`, then the linked items in `back`.

    When an item is wanted that is linked far from its end, all are copied to a new middle. That middle has to be used
    up before either end needs another, so the cost of the copy is spread over as many steps as it has items.
    """

    __slots__ = ("ahead", "back", "front", "middle", "size", "start", "stop")
    front: _Links
    ahead: int
    middle: tuple[Any, ...]
    start: int
    stop: int
    back: _Links
    size: int

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Any]:
        return iter(whole(self))

    def __getitem__(self, index: int) -> Any:
        """`index` must be in `range(len(self))`."""
        place = self.start + index - self.ahead
        if self.start <= place < self.stop:
            return self.middle[place]
        links, distance = (self.front, index) if index < self.ahead else (self.back, self.size - 1 - index)
        if distance > WIDE:
            return whole(self)[index]
        while distance:
            links, distance = links[1], distance - 1  # type: ignore[index]
        return links[0]  # type: ignore[index]


def _view(front: _Links, ahead: int, middle: tuple[Any, ...], start: int, stop: int, back: _Links, size: int) -> View:
    made = View()
    made.front = front
    made.ahead = ahead
    made.middle = middle
    made.start = start
    made.stop = stop
    made.back = back
    made.size = size
    return made


def whole(items: Items) -> tuple[Any, ...]:
    """All the items as a tuple, which a view then keeps as its middle."""
    if not isinstance(items, View):
        return items
    if items.front or items.back or items.size < len(items.middle):
        charge(items.size)
        items.middle = (*_unlinked(items.front), *items.middle[items.start : items.stop], *_unlinked(items.back)[::-1])
        items.front = items.back = None
        items.ahead, items.start, items.stop = 0, 0, items.size
    return items.middle


def _unlinked(links: _Links) -> list[Any]:
    found: list[Any] = []
    while links:
        item, links = links
        found.append(item)
        if not len(found) % 2**16:
            charge(2**16)
    return found


def part(items: Items, start: int, stop: int) -> Items:
    """`items[start:stop]`, for bounds that are in range."""
    size = stop - start
    if type(items) is not View:
        if size <= WIDE or size == len(items):
            return items[start:stop]  # type: ignore[index]
        return _view(None, 0, items, start, stop, None, size)  # type: ignore[arg-type]
    if size == items.size:
        return items
    front, ahead, back, first, last = items.front, items.ahead, items.back, start, items.size - stop
    while first and front:
        front, ahead, first = front[1], ahead - 1, first - 1
    while last and back:
        back, last = back[1], last - 1
    first, last = items.start + first, items.stop - last
    if size <= WIDE or first > last:
        return part(whole(items), start, stop)
    return _view(front, ahead, items.middle, first, last, back, size)


def joined(left: Items, right: Items) -> Items:
    """`left + right`, at a cost in proportion to the shorter."""
    before = left.size if type(left) is View else len(left)
    after = right.size if type(right) is View else len(right)
    size = before + after
    if size <= WIDE:
        return left + right  # type: ignore[operator]
    if size > MAX_ARGUMENTS:
        raise LimitExceeded(f"a term has grown past the limit of {MAX_ARGUMENTS:,} arguments")
    if before * _COPIES_PER_LINK < after:
        old = right if type(right) is View else _view(None, 0, whole(right), 0, after, None, after)
        links = old.front
        for item in left if before == 1 else paced(whole(left)[::-1]):
            links = item, links
        return _view(links, old.ahead + before, old.middle, old.start, old.stop, old.back, size)
    if after * _COPIES_PER_LINK < before:
        old = left if type(left) is View else _view(None, 0, whole(left), 0, before, None, before)
        links = old.back
        for item in right if after == 1 else paced(whole(right)):
            links = item, links
        return _view(old.front, old.ahead, old.middle, old.start, old.stop, links, size)
    charge(size)
    return whole(left) + whole(right)
