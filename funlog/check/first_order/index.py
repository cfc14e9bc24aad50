"""Finds, among many patterns, those that may match or unify with a term."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, TypeVar

from funlog.terms import Term, Variable

T = TypeVar("T")

_DEEPEST = 12
_ALL = -1


class _Place:
    """One position in the patterns. Sets of patterns are bit masks."""

    __slots__ = ("by_head", "needing", "needy", "open", "rigid", "stretchy")

    def __init__(self) -> None:
        self.open = 0  # those that take any term here
        self.by_head: dict[object, int] = {}
        self.stretchy: dict[object, int] = {}
        self.needy = 0  # those of the stretchy ones that need an argument with a certain head
        self.needing: dict[Term, int] = {}
        self.rigid: dict[object, tuple[list[int], list[_Place]]] = {}


class Index(Generic[T]):
    """It may give too many, since it does not see that a variable is repeated, but never too few.

    Of a term that `stretches`, only the head and the heads of the arguments are looked at.
    """

    def __init__(self, entries: Iterable[tuple[Term, T]], stretches: Callable[[Term], bool] | None = None) -> None:
        self._items: list[T] = []
        self._root = _Place()
        self._stretches = stretches
        for pattern, item in entries:
            self._add(self._root, pattern, 1 << len(self._items), _DEEPEST)
            self._items.append(item)

    def _add(self, place: _Place, pattern: Term, bit: int, depth: int) -> None:
        if type(pattern) is Variable or not depth:
            place.open |= bit
            return
        head = pattern.head
        if self._stretches is not None:
            place.by_head[head] = place.by_head.get(head, 0) | bit
            if self._stretches(pattern):
                place.stretchy[head] = place.stretchy.get(head, 0) | bit
                fixed = (part.head or part for part in pattern.args if type(part) is not Variable)
                if (needed := next((one for one in fixed if one is not head), None)) is not None:
                    place.needy |= bit
                    place.needing[needed] = place.needing.get(needed, 0) | bit
                return
        key = pattern.shape_id or pattern
        mask, below = place.rigid.get(key) or place.rigid.setdefault(key, ([0], [_Place() for _ in pattern.args]))
        mask[0] |= bit
        for inner, argument in zip(below, pattern.args, strict=True):
            self._add(inner, argument, bit, depth - 1)

    def matching(self, term: Term) -> Iterable[T]:
        mask = self._fitting(self._root, term, 0)
        return self._chosen(mask) if mask else ()

    def unifiable(self, term: Term) -> Iterable[T]:
        mask = self._fitting(self._root, term, _ALL) & ((1 << len(self._items)) - 1)
        return self._chosen(mask) if mask else ()

    def _fitting(self, place: _Place, term: Term, for_variable: int) -> int:
        found = place.open
        if self._stretches is not None and term.head is not None:
            allowed = ~place.needy
            for part in term.args if place.needy else ():
                allowed |= for_variable if type(part) is Variable else place.needing.get(part.head or part, 0)
            if self._stretches(term):
                return found | (place.by_head.get(term.head, 0) & allowed)
            found |= place.stretchy.get(term.head, 0) & allowed
        entry = place.rigid.get(term.shape_id or term)
        if entry is None:
            return found | for_variable if type(term) is Variable else found
        (mask,), below = entry
        for index, argument in enumerate(term.args):
            mask &= self._fitting(below[index], argument, for_variable)
            if not mask:
                break
        return found | mask

    def _chosen(self, mask: int) -> Iterator[T]:
        while mask:
            lowest = mask & -mask
            yield self._items[lowest.bit_length() - 1]
            mask ^= lowest
