"""The total order that sorts the arguments of orderless symbols.

A key lists the roots of a term and of its subterms from the left, in one flat tuple, so Python compares keys in C.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any, TypeAlias, cast

from funlog.resources.budget import WIDE, paced
from funlog.terms.core import Boolean, Compound, Number, Real, String, Symbol, Term, Variable

Key: TypeAlias = tuple[Any, ...]

_LONGEST_KEY = 120
_LONGEST_SORT = 2**17  # of one call of `sorted`, which no budget can interrupt

_cache_key = cast(Any, Term).cached_key.__set__


def sort_key(term: Term) -> Key:
    """Numbers by value, then strings, booleans, symbols and variables, then compounds by head, length and arguments."""
    try:
        return term.cached_key
    except AttributeError:
        key = _root_key(term) if term.head is None else _roots(term, _LONGEST_KEY)
    if type(key[-1]) is _Arguments:
        key = (*key[: min(len(key) - 1, _LONGEST_KEY)], _Arguments(term.stored_args))
    elif len(key) > _LONGEST_KEY:
        key = (*key[:_LONGEST_KEY], _Arguments(term.stored_args))
    _cache_key(term, key)
    return key


def in_order(terms: Collection[Term]) -> tuple[Term, ...]:
    if len(terms) <= WIDE:
        return tuple(sorted(terms, key=sort_key))
    items = list(terms)
    runs = []
    for start in range(0, len(items), _LONGEST_SORT):
        run = items[start : start + _LONGEST_SORT]
        keys = dict(zip(run, map(sort_key, paced(run)), strict=True))
        runs.append(sorted(run, key=keys.__getitem__))
    if len(runs) == 1:
        return tuple(runs[0])
    from heapq import merge  # kept off the start-up path

    merged = merge(*runs, key=sort_key)
    return tuple([next(merged) for _ in paced(items)])


def _roots(term: Any, room: int) -> Key:
    """The key of a compound. It may be cut short once it is longer than `room`, and is at the root of a wide part."""
    args = term.stored_args
    key: Key = 5, term.head.name, len(args)
    if len(args) > WIDE:  # they may be a bag, which is dear to sort
        return *key, _Arguments(args)
    for item in args:
        if len(key) > room or type(key[-1]) is _Arguments:
            break
        key += getattr(item, "cached_key", None) or (_roots(item, room - len(key)) if item.head else sort_key(item))
    return key


def _root_key(term: Term) -> Key:
    if isinstance(term, Number):
        return 0, term.value, term.value.hex() if isinstance(term, Real) else ""
    if isinstance(term, Compound):
        return 5, term.head.name, len(term.stored_args)
    if isinstance(term, Symbol):
        return 3, term.name.casefold(), term.name
    if isinstance(term, String):
        return 1, term.value
    if isinstance(term, Boolean):
        return 2, term.value
    assert isinstance(term, Variable)
    return 4, term.name, term.arity.value, term.head_test.name if term.head_test else ""


class _Arguments:
    """Ends a key that was cut short. Equal arguments are identical, so a comparison follows one path down."""

    __slots__ = ("args",)

    def __init__(self, args: Iterable[Term]) -> None:
        self.args = args

    def __lt__(self, other: _Arguments) -> bool:
        left, right = self.args, other.args
        while True:
            for first, second in zip(left, right, strict=True):
                if first is not second:
                    break
            else:
                return False
            first_key, second_key = _root_key(first), _root_key(second)
            if first_key != second_key:
                return first_key < second_key
            left, right = first.stored_args, second.stored_args
