"""The free, flat and restricted flat theories: how terms are flattened and substituted into.

Once a problem is projected, no sequence variable is empty. Before that, and in a unifier, a `___` variable may yet be
erased, so that a restricted `f(xs___)` may be `f()`. The argument `erasing` says so.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TypeAlias, TypeGuard

from funlog.terms import LIST, Arity, Symbol, Term, Theory, Variable, compound, subterms

Terms: TypeAlias = tuple[Term, ...]
# What each variable stands for. An individual variable has a sequence of one.
Values: TypeAlias = Mapping[Term, Terms]


def is_sequence(term: Term) -> TypeGuard[Variable]:
    return type(term) is Variable and term.arity is not Arity.ONE


def is_individual(term: Term) -> TypeGuard[Variable]:
    return type(term) is Variable and term.arity is Arity.ONE


def is_erasable(term: Term) -> TypeGuard[Variable]:
    return type(term) is Variable and term.arity is Arity.ANY


def variables_in(items: Iterable[Term]) -> list[Variable]:
    """The distinct variables, from the left."""
    distinct = tuple(dict.fromkeys(items))
    parts = subterms(compound(LIST, distinct)) if any(item.args for item in distinct) else distinct
    return [part for part in parts if type(part) is Variable]


def occurrences(items: Terms) -> dict[Term, int]:
    """How often each subterm occurs, found without unfolding shared ones."""
    counts: dict[Term, int] = Counter(items)
    if nested := tuple([item for item in counts if item.args]):
        *parts, _ = subterms(compound(LIST, nested))
        for part in reversed(parts):
            for argument in part.args:
                counts[argument] += counts[part]
    return counts


def flattens(theory: Theory, head: Symbol | None) -> bool:
    return head in theory.flat or head in theory.restricted


def flattens_any(theory: Theory) -> bool:
    return bool(theory.flat or theory.restricted)


def dissolves(theory: Theory, term: Term, under: Symbol | None, erasing: bool = False) -> bool:
    """Whether `term`, as an argument of `under`, gives way to its own arguments."""
    if term.head is not under:
        return False
    if under in theory.restricted:
        return not all(map(is_erasable, term.args)) if erasing else bool(term.args)
    return under in theory.flat


def flattened(theory: Theory, items: Terms, under: Symbol | None, erasing: bool = False) -> Terms:
    """`items` as they stand among the arguments of `under`."""
    if not flattens(theory, under):
        return items
    found: list[Term] = []
    waiting = list(reversed(items))
    while waiting:
        item = waiting.pop()
        if item.head is under and dissolves(theory, item, under, erasing):
            waiting += reversed(item.args)
        else:
            found.append(item)
    return tuple(found)


def normalise(theory: Theory, root: Term, erasing: bool = False) -> Term:
    """`root` flattened throughout. A nest is opened from its top, since level by level takes quadratic time."""
    if not flattens_any(theory):
        return root
    opened: dict[Term, Terms] = {}

    def arguments(term: Term) -> Terms:
        opened[term] = flattened(theory, term.args, term.head, erasing)
        return opened[term]

    done: dict[Term, Term] = {}
    for term in subterms(root, arguments):
        if term.head is not None and term.args:
            done[term] = compound(term.head, tuple([done.get(item, item) for item in opened[term]]))
    return done.get(root, root)


def substitute(theory: Theory, items: Terms, values: Values, erasing: bool = False) -> Terms:
    """`items` with all `values` put in at once, and flattened again where they changed."""
    if nested := [item for item in items if item.args]:
        *parts, _ = subterms(compound(LIST, tuple(nested)))
        images = {part: values[part] for part in [*items, *parts] if part in values}
        for part in parts:
            if part.head is not None and not images.keys().isdisjoint(part.args):
                arguments = flattened(theory, _spliced(part.args, images), part.head, erasing)
                images[part] = (compound(part.head, arguments),)
        values = images
    return _spliced(items, values)


def _spliced(items: Terms, values: Values) -> Terms:
    found: list[Term] = []
    for item in items:
        if item in values:
            found += values[item]
        else:
            found.append(item)
    return tuple(found)


class Theories:
    """Only pickled unifiers of version 0.1 name this class. They get a `Theory`."""

    def __new__(cls, flat: frozenset[Symbol], restricted: frozenset[Symbol], projected: bool) -> Theory:  # type: ignore[misc]
        return Theory(flat, restricted=restricted)
