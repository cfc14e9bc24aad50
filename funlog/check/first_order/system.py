"""A set of first-order rules, applied to terms with variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

from funlog.check.first_order.index import Index
from funlog.check.first_order.terms import (
    Pair,
    Position,
    Values,
    bounded,
    match,
    renamed,
    size,
    substitute,
    with_args,
)
from funlog.resources.budget import charge
from funlog.terms import Term, Variable, compound

HOLE = Variable("")  # any term; each occurrence is a variable of its own

_ITEMS_PER_TURN = 64
_MOST_DEVELOPMENTS = 300
_LARGEST_REDUCT = 200


class Move(NamedTuple):
    rule: Pair
    position: Position
    result: Term


class System:
    """The variables of `rules` are r0, r1 and so on. A term that is to be unified with them must have others."""

    def __init__(self, rules: Iterable[Pair], *, are_renamed: bool = False) -> None:
        self.rules = list(rules) if are_renamed else list(dict.fromkeys([renamed(rule, "r") for rule in rules]))
        self.index = Index([(rule.left, rule) for rule in self.rules])
        self._moves: dict[Term, list[Move]] = {}
        self._normal_forms: dict[Term, Term] = {}
        self._caps: dict[Term, Term] = {}

    @cached_property
    def backwards(self) -> System:
        return System([rule.reversed() for rule in self.rules], are_renamed=True)

    def redexes(self, term: Term) -> Iterator[tuple[Pair, Values]]:
        """The rules that match at the root."""
        for rule in self.index.matching(term):
            if (values := match(rule.left, term)) is not None:
                yield rule, values

    def moves(self, term: Term) -> list[Move]:
        """Every single step, outermost first."""
        if (found := self._moves.get(term)) is None:
            found = [Move(rule, (), substitute(rule.right, values)) for rule, values in self.redexes(term)]
            args = term.args
            for index, argument in enumerate(args):
                for rule, position, result in self.moves(argument):
                    changed = with_args(term, [*args[:index], result, *args[index + 1 :]])
                    found.append(Move(rule, (index, *position), changed))
            charge(_ITEMS_PER_TURN * (1 + len(found)))
            self._moves[term] = found
        return found

    def reducts(self, term: Term, most: int) -> dict[Term, tuple[Pair, ...]]:
        """About `most` of the terms that `term` leads to, nearest first, each with the rules on the way there."""
        found: dict[Term, tuple[Pair, ...]] = {term: ()}
        queue = [term]
        for known in queue:
            if len(found) >= most:
                break
            for rule, _, result in self.moves(known):
                if result not in found and size(result) <= _LARGEST_REDUCT:
                    found[result] = (*found[known], rule)
                    queue.append(result)
        return found

    def developments(self, term: Term) -> list[Term]:
        """What comes of contracting any set of redexes of `term` at once, nested or not. It may leave some out."""
        charge(_ITEMS_PER_TURN)
        inner = product(*[self.developments(argument) for argument in term.args])
        found = [with_args(term, list(args)) for args in islice(inner, _MOST_DEVELOPMENTS)]
        for rule, values in self.redexes(term):
            for choice in islice(product(*map(self.developments, values.values())), _MOST_DEVELOPMENTS):
                found.append(substitute(rule.right, dict(zip(values, choice, strict=True))))
        return list(dict.fromkeys(found))

    def normal_form(self, term: Term) -> Term:
        """By innermost steps. It is meant for rules that end."""
        known = self._normal_forms
        if (found := known.get(term)) is None:
            found = term if term.head is None else compound(term.head, tuple(map(self.normal_form, term.args)))
            if found is not term and found in known:
                found = known[found]
            else:
                charge(_ITEMS_PER_TURN)
                for rule in self.index.matching(found):
                    if (values := match(rule.left, found)) is not None:
                        found = bounded(self.normal_form(substitute(rule.right, values)))
                        break
            known[term] = known[found] = found
        return found

    def cap(self, term: Term) -> Term:
        """The top of `term` that no step changes in any of its instances, with holes for the rest."""
        if (found := self._caps.get(term)) is None:
            charge(_ITEMS_PER_TURN)
            found = HOLE if type(term) is Variable else self.cap_below(term)
            self._caps[term] = found = HOLE if any(self.may_rewrite(found)) else found
        return found

    def cap_below(self, term: Term) -> Term:
        return with_args(term, [self.cap(argument) for argument in term.args])

    def may_rewrite(self, cap: Term) -> Iterator[Pair]:
        """The rules that match at the root if the holes are suitably filled."""
        return (rule for rule in self.index.unifiable(cap) if fits(rule.left, cap))


def fits(pattern: Term, cap: Term) -> bool:
    """Whether an instance of `pattern` fills the holes of `cap`."""
    values: Values = {}
    waiting = [(pattern, cap)]
    while waiting:
        part, top = waiting.pop()
        if top is HOLE:
            continue
        if type(part) is Variable:
            if (both := merged(values.get(part, HOLE), top)) is None:
                return False
            values[part] = both
        elif part is not top:
            if part.shape_id is None or part.shape_id is not top.shape_id:
                return False
            waiting += zip(part.args, top.args, strict=True)
    return True


def merged(first: Term, second: Term) -> Term | None:
    """The cap of the terms that have both caps, or None if there is no such term."""
    if first is HOLE or first is second:
        return second
    if second is HOLE:
        return first
    if first.shape_id is None or first.shape_id is not second.shape_id:
        return None
    args = []
    for one, other in zip(first.args, second.args, strict=True):
        if (both := merged(one, other)) is None:
            return None
        args.append(both)
    return with_args(first, args)
