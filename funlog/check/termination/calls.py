"""Dependency pairs, after Arts and Giesl: the calls that right sides make, and which call can follow which."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import cache, cached_property

from funlog.check.first_order.index import Index
from funlog.check.first_order.system import System, fits
from funlog.check.first_order.terms import (
    Pair,
    Position,
    Private,
    is_linear,
    renamed,
    replace,
    root,
    sites,
    substitute,
    unify,
)
from funlog.check.graphs import components
from funlog.check.verdicts import gathered
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term, Variable, compound

_ITEMS_PER_PAIR = 128


def calls_of(rule: Pair, defined: set[object]) -> Iterator[tuple[Position, Term]]:
    """The subterms of the right side that a rule may rewrite, but for those that the left side holds already."""
    charge(_ITEMS_PER_PAIR)
    held = {part for position, part in sites(rule.left) if position}
    return ((position, part) for position, part in sites(rule.right) if root(part) in defined and part not in held)


def dependency_pairs(system: System) -> list[Pair]:
    """The root of each side is marked, so that an order can treat it apart from the same symbol further down."""
    defined = {root(rule.left) for rule in system.rules}

    @cache
    def mark(symbol: Term) -> Symbol:
        return Private(symbol.name if isinstance(symbol, Symbol) else str(symbol))

    def marked(term: Term) -> Term:
        return mark(term) if term.head is None else compound(mark(term.head), term.args)

    pairs = [(rule, call) for rule in system.rules for _, call in calls_of(rule, defined)]
    return list(dict.fromkeys([Pair(marked(rule.left), marked(call), rule.origin) for rule, call in pairs]))


class Calls:
    """Pairs that may follow one another, with steps of `system` below the root in between."""

    def __init__(self, pairs: list[Pair], system: System) -> None:
        self.pairs = pairs
        self.system = system

    @cached_property
    def _index(self) -> Index[int]:
        return Index([(pair.left, number) for number, pair in enumerate(self.pairs)])

    def following(self, call: Term) -> Iterator[int]:
        """The numbers of the pairs whose left side an instance of `call` may turn into."""
        cap = self.system.cap_below(call)
        for number in self._index.unifiable(cap):
            charge(_ITEMS_PER_PAIR)
            left = self.pairs[number].left
            if fits(left, cap) and fits(call, self.system.backwards.cap_below(left)):
                yield number

    def cycles(self) -> Generator[None, None, list[Calls]]:
        """The groups of pairs that may follow one another for ever."""
        edges = yield from gathered(list(self.following(pair.right)) for pair in self.pairs)
        groups = [sorted(group) for group in components(edges) if group[1:] or group[0] in edges[group[0]]]
        return [Calls([self.pairs[number] for number in group], self.system) for group in sorted(groups)]

    def usable_rules(self) -> list[Pair]:
        """Those that can be applied between two pairs, other than inside the value of a variable."""
        found: dict[Pair, None] = {}
        waiting = [argument for pair in self.pairs for argument in pair.right.args]
        seen = set()
        while waiting:
            if not isinstance(term := waiting.pop(), Variable) and term not in seen:
                seen.add(term)
                rules = dict.fromkeys(self.system.may_rewrite(self.system.cap_below(term)))
                waiting += [*term.args, *[rule.right for rule in rules if rule not in found]]
                found |= rules
        return list(found)

    def narrowings(self, pair: Pair) -> list[Pair] | None:
        """`pair` after each step that its right side can take. None unless it must take one before any pair follows."""
        left, right, origin = renamed(pair, "n")
        others = (self.pairs[number].left for number in self._index.unifiable(right))
        if not is_linear(right) or any(unify(right, other) is not None for other in others):
            return None
        found = []
        for position, part in sites(right):
            for rule in self.system.index.unifiable(part):
                charge(_ITEMS_PER_PAIR)
                if (values := unify(part, rule.left)) is not None:
                    result = substitute(replace(right, position, rule.right), values)
                    found.append(renamed(Pair(substitute(left, values), result, origin), "r"))
        return found
