"""Critical pairs: the most general terms in which the left sides of two rules share a symbol."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, Position, renamed, replace, sites, substitute, subterm, unify
from funlog.resources.budget import charge
from funlog.terms import Term

_ITEMS_PER_TRY = 256


class Overlap(NamedTuple):
    """`rule` takes `peak` to `outer` at the root. The `inner_steps`, side by side, take it to `inner`."""

    peak: Term
    inner: Term
    outer: Term
    rule: Pair
    inner_steps: tuple[tuple[Pair, Position], ...]

    @property
    def is_at_root(self) -> bool:
        return not self.inner_steps[0][1]


def overlaps(outer_rules: Iterable[Pair], inner: System) -> Iterator[Overlap]:
    """Those with one inner step. Two rules that overlap at the root do so in both orders."""
    for rule in outer_rules:
        left, right, _ = renamed(rule, "o")
        for position, part in sites(left):
            for other in inner.index.unifiable(part):
                charge(_ITEMS_PER_TRY)
                if (position or other != rule) and (values := unify(part, other.left)) is not None:
                    terms = left, replace(left, position, other.right), right
                    peak, below, above = [substitute(term, values) for term in terms]
                    yield Overlap(peak, below, above, rule, ((other, position),))


def parallel_overlaps(system: System) -> Iterator[Overlap]:
    """Those with any number of inner steps, none of them above another."""
    for rule in system.rules:
        left, right, _ = renamed(rule, "o")
        yield from _widened(Overlap(left, left, right, rule, ()), list(sites(left)), system)


def _widened(overlap: Overlap, free: list[tuple[Position, Term]], system: System) -> Iterator[Overlap]:
    for number, (position, written) in enumerate(free):
        part = subterm(overlap.peak, position)
        for other in system.index.unifiable(written):
            charge(_ITEMS_PER_TRY)
            left, right, _ = renamed(other, f"i{len(overlap.inner_steps)}'")
            if (position or other != overlap.rule) and (values := unify(part, left)) is not None:
                terms = overlap.peak, replace(overlap.inner, position, right), overlap.outer
                peak, inner, outer = [substitute(term, values) for term in terms]
                wider = Overlap(peak, inner, outer, overlap.rule, (*overlap.inner_steps, (other, position)))
                yield wider
                beside = [site for site in free[number + 1 :] if site[0][: len(position)] != position]
                yield from _widened(wider, beside, system)
