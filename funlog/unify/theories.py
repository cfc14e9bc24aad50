"""The free, flat and restricted flat theories: how terms are flattened and substituted into."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias, TypeGuard

from funlog.terms import LIST, Arity, Symbol, Term, Variable, compound, subterms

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


class Theories(NamedTuple):
    """Which symbols are flat and which restricted flat. All others are free.

    Once a problem is `projected`, no sequence variable is empty. Until then a restricted `f(xs___)` may be `f()`.
    """

    flat: frozenset[Symbol] = frozenset()
    restricted: frozenset[Symbol] = frozenset()
    projected: bool = True

    @property
    def are_free(self) -> bool:
        return not (self.flat or self.restricted)

    def flattens(self, head: Symbol | None) -> bool:
        return head in self.flat or head in self.restricted

    def dissolves(self, term: Term, under: Symbol | None) -> bool:
        """Whether `term`, as an argument of `under`, gives way to its own arguments."""
        if term.head is not under:
            return False
        if under in self.restricted:
            return bool(term.args) if self.projected else not all(map(is_erasable, term.args))
        return under in self.flat

    def flattened(self, items: Terms, under: Symbol | None) -> Terms:
        """`items` as they stand among the arguments of `under`."""
        if not self.flattens(under):
            return items
        found: list[Term] = []
        waiting = list(reversed(items))
        while waiting:
            item = waiting.pop()
            if item.head is under and self.dissolves(item, under):
                waiting += reversed(item.args)
            else:
                found.append(item)
        return tuple(found)

    def build(self, head: Symbol, items: Terms) -> Term:
        return compound(head, self.flattened(items, head))

    def normalise(self, root: Term) -> Term:
        """`root` flattened throughout. A nest is opened from its top, since level by level takes quadratic time."""
        if self.are_free:
            return root
        opened: dict[Term, Terms] = {}

        def arguments(term: Term) -> Terms:
            opened[term] = self.flattened(term.args, term.head)
            return opened[term]

        done: dict[Term, Term] = {}
        for term in subterms(root, arguments):
            if term.head is not None and term.args:
                done[term] = compound(term.head, tuple([done.get(item, item) for item in opened[term]]))
        return done.get(root, root)

    def substitute(self, items: Terms, values: Values) -> Terms:
        """`items` with all `values` put in at once, and flattened again where they changed."""
        if nested := [item for item in items if item.args]:
            *parts, _ = subterms(compound(LIST, tuple(nested)))
            images = {part: values[part] for part in [*items, *parts] if part in values}
            for part in parts:
                if part.head is not None and not images.keys().isdisjoint(part.args):
                    images[part] = (self.build(part.head, _spliced(part.args, images)),)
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
