"""Looks for loops by narrowing rules forwards and backwards, after Payet."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import (
    OUTGROWN,
    Pair,
    Position,
    Values,
    match,
    numbered,
    renamed,
    replace,
    root,
    sites,
    size,
    substitute,
    unify,
    variables,
)
from funlog.check.termination.calls import Calls, calls_of
from funlog.resources.budget import charge
from funlog.terms import Term, Variable

_LARGEST_GROWTH = 60
_MOST_CHAINS = 150_000
_MOST_REFINEMENTS = 4
_CHAINS_PER_PAUSE = 50
_ITEMS_PER_CHAIN = 512

Steps: TypeAlias = tuple[tuple[Pair, Position], ...]


class Chain(NamedTuple):
    """The `steps` take `left` to a term that has `right` at `position`. So they do with every instance."""

    left: Term
    right: Term
    position: Position
    steps: Steps


def recurring_chains(system: System) -> Iterator[Chain | None]:
    """Those whose right side is an instance of the left. None marks a piece of work done."""
    defined = {root(rule.left) for rule in system.rules}
    sources = {
        Pair(rule.left, call, rule.origin): (rule, position)
        for rule in system.rules
        for position, call in calls_of(rule, defined)
    }
    waiting: list[tuple[int, int, Chain, Calls]] = []
    seen: set[tuple[Term, Term]] = set()
    largest = _LARGEST_GROWTH + max([size(pair.left) + size(pair.right) for pair in sources], default=0)

    def admit(chain: Chain, calls: Calls) -> Iterator[Chain]:
        charge(_ITEMS_PER_CHAIN)
        if (nodes := size(chain.left) + size(chain.right)) > largest:
            return
        left, right, _ = renamed(Pair(chain.left, chain.right), "c")
        if (left, right) not in seen:
            seen.add((left, right))
            chain = Chain(left, right, chain.position, chain.steps)
            if (start := _recurring_instance(left, right)) is not None:
                yield chain._replace(left=start)
            heappush(waiting, (nodes + len(chain.steps), len(seen), chain, calls))

    for calls in (yield from Calls(list(sources), system).cycles()):
        for pair in calls.pairs:
            rule, position = sources[pair]
            yield from admit(Chain(pair.left, pair.right, position, ((rule, ()),)), calls)
            if not len(seen) % _CHAINS_PER_PAUSE:
                yield None
    while waiting and len(seen) < _MOST_CHAINS:
        _, _, chain, calls = heappop(waiting)
        with suppress(*OUTGROWN):
            for longer in _unfolded(chain, calls, sources):
                yield from admit(longer, calls)
        yield None


def _unfolded(chain: Chain, calls: Calls, sources: dict[Pair, tuple[Pair, Position]]) -> Iterator[Chain]:
    left, right, place, steps = chain
    following = [calls.pairs[number] for number in calls.following(right)]
    if not following:
        return
    for pair in following:
        if (values := unify(pair.left, right)) is not None:
            rule, position = sources[pair]
            sides = substitute(left, values), substitute(pair.right, values)
            yield Chain(*sides, place + position, (*steps, (rule, place)))
    for position, rule, values in _narrowings(right, calls.system):
        sides = substitute(left, values), substitute(replace(right, position, rule.right), values)
        yield Chain(*sides, place, (*steps, (rule, place + position)))
    for position, rule, values in _narrowings(left, calls.system.backwards):
        sides = substitute(replace(left, position, rule.right), values), substitute(right, values)
        yield Chain(*sides, place, ((rule.reversed(), position), *steps))


def _narrowings(term: Term, system: System) -> Iterator[tuple[Position, Pair, Values]]:
    for position, part in sites(term):
        for rule in system.index.unifiable(part) if position else ():
            if (values := unify(rule.left, part)) is not None:
                yield position, rule, values


def _recurring_instance(left: Term, right: Term) -> Term | None:
    """An instance of `left` such that the same instance of `right` is an instance of it. It may miss one."""
    for turn in range(_MOST_REFINEMENTS):
        if match(left, right) is not None:
            return left
        if (values := _refinement(left, right, turn)) is None:
            break
        left, right = substitute(left, values), substitute(right, values)
        if size(left) > 4 * _LARGEST_GROWTH:
            break
    return None


def _refinement(left: Term, right: Term, turn: int) -> Values | None:
    """Removes one reason why `left` does not match `right`. None if there is one that no substitution removes."""
    images: Values = {}
    mismatches: list[tuple[Term, Term, bool]] = []
    waiting = [(left, right)]
    while waiting:
        part, image = waiting.pop()
        if type(part) is Variable:
            if images.setdefault(part, image) is not image:
                mismatches.append((images[part], image, False))
        elif type(image) is Variable:
            mismatches.append((part, image, True))
        elif root(part) is not root(image):
            return None
        else:
            waiting += zip(part.args, image.args, strict=True)
    one, other, is_copied = mismatches[0]
    if is_copied:
        one = substitute(one, {old: numbered(f"s{turn}'", new) for new, old in enumerate(variables(one))})
    return unify(one, other)
