"""Which symbols are flat or orderless, and how terms are built under them."""

from __future__ import annotations

from typing import NamedTuple

from funlog.terms.core import Compound, Symbol, Term, compound
from funlog.terms.order import sort_key
from funlog.terms.walk import subterms


class Theory(NamedTuple):
    flat: frozenset[Symbol] = frozenset()
    orderless: frozenset[Symbol] = frozenset()
    restricted: frozenset[Symbol] = frozenset()  # flat, except that an inner `f()` stays; only unification heeds it

    def is_free(self, head: Symbol | None) -> bool:
        return head not in self.flat and head not in self.orderless

    def build(self, head: Symbol, args: tuple[Term, ...]) -> Compound:
        """`head(*args)` in canonical form, given arguments in canonical form."""
        if head in self.flat:
            args = tuple([part for item in args for part in (item.args if item.head is head else (item,))])
        if head in self.orderless:
            args = tuple(sorted(args, key=sort_key))
        return compound(head, args)

    def replace(self, parent: Term, index: int, argument: Term) -> Term:
        """`parent` with another argument at `index`."""
        args = parent.args
        if args[index] is argument:
            return parent
        assert parent.head is not None
        return self.build(parent.head, (*args[:index], argument, *args[index + 1 :]))

    def canonical(self, root: Term) -> Term:
        """`root` flattened and sorted throughout."""
        if not self.flat and not self.orderless:
            return root
        terms = list(subterms(root))
        # A nest of one flat symbol is built only at its top; at every level, a long sum would take quadratic time.
        tops = {item for term in terms for item in term.args if item.head is not term.head} | {root}
        done: dict[Term, Term] = {}
        for term in terms:
            if term.head is None:
                done[term] = term
            elif term.head not in self.flat:
                done[term] = self.build(term.head, tuple([done[item] for item in term.args]))
            elif term in tops:
                done[term] = self.build(term.head, tuple([done[item] for item in operands(term)]))
        return done[root]


def operands(root: Term) -> list[Term]:
    """The arguments of `root`, with those of the same head opened to any depth."""
    found: list[Term] = []
    waiting = [root]
    while waiting:
        term = waiting.pop()
        if term.head is root.head:
            waiting += reversed(term.args)
        else:
            found.append(term)
    return found


FREE = Theory()
