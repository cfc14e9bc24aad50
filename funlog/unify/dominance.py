"""An index of sets of traits, which finds those that lie below or above a given set."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TypeAlias

# Tuples of small counts, of one length for each kind. A set lies below another if each of its tuples is, count by
# count, at most some tuple of that kind in the other.
Traits: TypeAlias = Mapping[Hashable, Sequence[tuple[int, ...]]]


class _Slot:
    """The n-th tuple of one kind in every entry. A set of entries is the bits of an integer."""

    __slots__ = ("exceeding", "filled")

    def __init__(self, length: int) -> None:
        self.filled = 0
        self.exceeding: list[list[int]] = [[] for _ in range(length)]  # by place in the tuple, then by count

    def add(self, bit: int, counts: tuple[int, ...]) -> None:
        self.filled |= bit
        for column, count in zip(self.exceeding, counts, strict=True):
            column += [0] * (count - len(column))
            column[:count] = [entries | bit for entries in column[:count]]

    def anywhere_above(self, counts: tuple[int, ...]) -> int:
        found = 0
        for column, count in zip(self.exceeding, counts, strict=True):
            if count < len(column):
                found |= column[count]
        return found

    def nowhere_below(self, counts: tuple[int, ...]) -> int:
        found = self.filled
        for column, count in zip(self.exceeding, counts, strict=True):
            if count:
                found &= column[count - 1] if count <= len(column) else 0
        return found


class Dominance:
    """Entries are numbered from 0. A query takes a few operations on long integers, not one for each entry."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, list[_Slot]] = {}
        self._size = 0

    def add(self, traits: Traits) -> None:
        bit = 1 << self._size
        self._size += 1
        for kind, tuples in traits.items():
            slots = self._slots.setdefault(kind, [])
            slots += [_Slot(len(counts)) for counts in tuples[len(slots) :]]
            for slot, counts in zip(slots, tuples, strict=False):
                slot.add(bit, counts)

    def below(self, traits: Traits) -> Iterator[int]:
        excluded = 0
        for kind, slots in self._slots.items():
            tuples = traits.get(kind, ())
            for slot in slots:
                too_large = slot.filled
                for counts in tuples:
                    too_large &= slot.anywhere_above(counts)
                excluded |= too_large
        return _members(((1 << self._size) - 1) ^ excluded)

    def above(self, traits: Traits) -> Iterator[int]:
        found = (1 << self._size) - 1
        for kind, tuples in traits.items():
            for counts in tuples:
                large_enough = 0
                for slot in self._slots.get(kind, ()):
                    large_enough |= slot.nowhere_below(counts)
                found &= large_enough
        return _members(found)


def _members(bits: int) -> Iterator[int]:
    """The latest first."""
    while bits:
        yield (number := bits.bit_length() - 1)
        bits ^= 1 << number
