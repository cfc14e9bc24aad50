"""Finds the user's own objects again in a result. Equal objects have one term, so it goes by their places."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from funlog.bridges.trees import Branch, convert
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term


class Original:
    """An object, its term, and the same for the objects that it holds."""

    __slots__ = ("parts", "term", "value")

    def __init__(self, value: Any, term: Term, parts: Sequence[Original] = ()) -> None:
        self.value = value
        self.term = term
        self.parts = parts

    def walk(self, seen: set[Original]) -> Iterator[Original]:
        """It and all below it, from the left, but for those `seen`. It adds to them."""
        waiting = [self]
        while waiting:
            if (original := waiting.pop()) not in seen:
                seen.add(original)
                yield original
                waiting += reversed(original.parts)


def read(value: object, to_term: Callable[[Any], Term | Branch]) -> Original:
    def visit(node: object) -> Original | Branch:
        made = to_term(node)
        if not isinstance(made, Branch):
            return Original(node, made)
        return Branch(made.children, lambda parts: Original(node, made.build([part.term for part in parts]), parts))

    original: Original = convert(value, visit, share=True)
    return original


class _Place(NamedTuple):
    term: Term
    old: Original | None  # what stood here
    site: Original | None  # the nearest that stood here or above


def restore(term: Term, subject: Original, to_value: Callable[[Term, bool], Any]) -> Any:
    """The value of `term`, with the objects of `subject` that have stayed in their places or been moved.

    For any other term, `to_value` gives a value or a `Branch` over its arguments. It is told if the term has a
    counterpart in the subject.
    """
    below, loose = _align(term, subject)
    taken: dict[_Place, Any] = {}

    def visit(place: _Place) -> Any:
        term, old, site = place
        if old is not None and old.term is term:
            return old.value
        if place not in taken and loose.get(term):
            taken[place] = loose[term].popleft()
        if place in taken:  # a variable that is used twice
            return taken[place]
        made = to_value(term, old is not None and old.term.head is term.head)
        if not isinstance(made, Branch):
            return made
        return Branch(below.get(place) or [_Place(item, None, site) for item in term.args], made.build)

    return convert(_Place(term, subject, subject), visit, share=True)


def _align(root: Term, subject: Original) -> tuple[dict[_Place, list[_Place]], dict[Term, deque[Any]]]:
    """The places below each changed place, and the objects that have left theirs."""
    below: dict[_Place, list[_Place]] = {}
    loose: dict[Term, deque[Any]] = defaultdict(deque)
    seen: set[Original] = set()
    places: dict[_Place, _Place] = {}  # what the subject shares is rebuilt once, and stays shared
    waiting = [_Place(root, subject, subject)]
    while waiting:
        term, old, _ = place = waiting.pop()
        if old is None or old.term is term or place in below:
            continue
        counterparts = _counterparts(term, old)
        rows = [_Place(item, part, part or old) for item, part in zip(term.args, counterparts, strict=True)]
        below[place] = [places.setdefault(row, row) if row.old else row for row in rows]
        waiting += reversed(below[place])
        loose[old.term].append(old.value)
        paired = set(counterparts)
        for part in old.parts:
            for original in () if part in paired else part.walk(seen):
                loose[original.term].append(original.value)
    return below, loose


def _counterparts(term: Term, old: Original) -> list[Original | None]:
    """For each argument an equal part, by preference the one in its place; else the next one with its head."""
    found: list[Original | None] = [None] * len(term.args)
    if term.head is not old.term.head:
        return found
    free = dict(enumerate(old.parts))
    for index, item in enumerate(term.args):
        if index in free and free[index].term is item:
            found[index] = free.pop(index)
    keys: tuple[Callable[[Term], Term | None], ...] = (lambda item: item, lambda item: item.head)
    for key in keys:
        indices: dict[Term | None, deque[int]] = defaultdict(deque)
        for index, part in free.items():
            indices[key(part.term)].append(index)
        for index, item in enumerate(term.args):
            if found[index] is None and key(item) is not None and indices.get(key(item)):
                found[index] = free.pop(indices[key(item)].popleft())
    return found
