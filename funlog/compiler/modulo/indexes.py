"""Finds the arguments that one part of an orderless pattern can take, without trying them all."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

from funlog.terms import Term

Filing: TypeAlias = "dict[Hashable, Any]"  # the items under each key, in sorted order
Keys: TypeAlias = Callable[..., Iterator[Hashable]]

# The key of an item that matches in too many ways to list. It is a candidate in every look-up.
ANY_KEY = object()

_MOST_WORK = 400


class _Overrun(Exception):
    pass


class _Ration:
    """Stands in for the budget while one item is filed."""

    __slots__ = ("allowance",)
    allowance: int

    def give_up(self) -> None:
        raise _Overrun

    poll = give_up

    def spend(self, work: int = 1) -> None:
        self.allowance -= work
        if self.allowance < 0:
            raise _Overrun


class Index:
    """Files an item under the values that it would give to the variables which are bound before the part is tried.

    `generate` gives code that yields one key for each match. An item that cannot match has no key. If there is at most
    one match, the code `is_determined`: it needs no budget, and returns a tuple.
    """

    def __init__(self, generate: Callable[[], Keys], is_determined: bool) -> None:
        self._generate = generate
        self._is_determined = is_determined

    @cached_property
    def _matches(self) -> Keys:
        return self._generate()

    @cached_property
    def keys_of(self) -> Callable[[Term], Iterable[Hashable]]:
        return self._matches if self._is_determined else self._rationed

    def _rationed(self, item: Term) -> Iterable[Hashable]:
        ration = _Ration()
        ration.allowance = _MOST_WORK
        try:
            return set(self._matches(item, ration))
        except _Overrun:
            return (ANY_KEY,)

    def file(self, items: Iterable[Term]) -> Filing:
        """`items` are distinct and sorted."""
        filing: Filing = {}
        for item in items:
            for key in self.keys_of(item):
                if key in filing:
                    filing[key].append(item)
                else:
                    filing[key] = [item]
        return filing
