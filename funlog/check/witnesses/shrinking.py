"""Makes a witness that was found by chance as small as it will go."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from funlog.check.first_order.terms import replace, sites, size, with_args
from funlog.terms import LIST, Term, Theory

T = TypeVar("T")

_MOST_TRIES = 150


def shrunk(start: Term, found: T, find: Callable[[Term], tuple[Term, T] | None], constant: Term, theory: Theory) -> T:
    """`find` gives a witness that can be reached from a term, and the term that the witness itself starts from."""
    tried = {start}
    candidates = _smaller(start, constant)
    while len(tried) < _MOST_TRIES and (candidate := next(candidates, None)) is not None:
        if (candidate := theory.canonical(candidate)) not in tried:
            tried.add(candidate)
            if (result := find(candidate)) is not None and size(result[0]) < size(start):
                start, found = result
                candidates = _smaller(start, constant)
    return found


def _smaller(term: Term, constant: Term) -> Iterator[Term]:
    for position, part in sites(term):
        args = part.args
        for simpler in [*args, constant] if args else ():
            yield replace(term, position, simpler)
        for index in range(len(args) if part.head is LIST or len(args) > 2 else 0):
            yield replace(term, position, with_args(part, [*args[:index], *args[index + 1 :]]))
