"""Classical conditions on critical pairs that give confluence whether or not the rules end."""

from __future__ import annotations

from collections.abc import Iterable

from funlog.check.first_order.overlaps import Overlap
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, is_linear
from funlog.check.verdicts import Verdict
from funlog.errors import counted
from funlog.terms import Term

_SEARCHES = (8, 60, 400)  # terms from each side


def is_left_linear(rules: Iterable[Pair]) -> bool:
    return all(is_linear(rule.left) for rule in rules)


def all_linear(rules: Iterable[Pair]) -> bool:
    return all(is_linear(rule.left) and is_linear(rule.right) for rule in rules)


def joining_rules(first: Term, second: Term, system: System) -> tuple[Pair, ...] | None:
    """The rules of a short way for the terms to meet."""
    for most in _SEARCHES:
        ones, others = system.reducts(first, most), system.reducts(second, most)
        if ways := [way + others[term] for term, way in ones.items() if term in others]:
            return min(ways, key=len)
    return None


def _reaches(start: Term, goals: Iterable[Term], system: System) -> bool:
    wanted = set(goals)
    return any(not wanted.isdisjoint(system.reducts(start, most)) for most in _SEARCHES)


def by_closed_pairs(system: System, pairs: list[Overlap]) -> Verdict | None:
    if not is_left_linear(system.rules):
        return None
    count = counted(len(pairs), "critical pair")
    if all(pair.inner is pair.outer for pair in pairs):
        overlap = "where left sides overlap the results are equal" if pairs else "no two left sides overlap"
        name = "weak orthogonality" if pairs else "orthogonality"
        return Verdict(True, f"No left side repeats a variable, and {overlap} ({name}).")
    if all(_is_development_closed(pair, system) for pair in pairs):
        reason = f"No left side repeats a variable, and in the {count} the inner result catches up with the outer one"
        return Verdict(
            True, f"{reason} by rewriting redexes that it already has (van Oostrom's development closedness)."
        )
    if all_linear(system.rules) and all(_is_strongly_closed(pair, system) for pair in pairs):
        reason = f"No side repeats a variable, and in the {count} each result can reach the other"
        return Verdict(True, f"{reason}, or a term one step from it (Huet's strong closedness).")
    return None


def _is_development_closed(pair: Overlap, system: System) -> bool:
    developed = system.developments(pair.inner)
    return _reaches(pair.outer, developed, system) if pair.is_at_root else pair.outer in developed


def _is_strongly_closed(pair: Overlap, system: System) -> bool:
    return all(
        _reaches(one, [other, *[move.result for move in system.moves(other)]], system)
        for one, other in ((pair.inner, pair.outer), (pair.outer, pair.inner))
    )
