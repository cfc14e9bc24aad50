"""Other rules that make the same terms equal, after Nagele, Felgenhauer and Middeldorp.

Suppose that each of their steps can be made with the given rules, and that under them the two sides of each given rule
can meet. Then the given rules are confluent if the others are.
"""

from __future__ import annotations

from collections.abc import Iterator

from funlog.check.confluence.criteria import joining_rules
from funlog.check.first_order.overlaps import Overlap
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, size

_MOST_RULES = 60
_REDUCTS = 40


def variants(system: System, pairs: list[Overlap]) -> Iterator[System]:
    seen = {frozenset([rule[:2] for rule in system.rules])}
    for rules in _rule_lists(system, pairs):
        varied = System([Pair(left, right) for left, right, _ in rules if left is not right])
        key = frozenset([rule[:2] for rule in varied.rules])
        if key not in seen and len(key) <= _MOST_RULES:
            seen.add(key)
            yield varied


def _rule_lists(system: System, pairs: list[Overlap]) -> Iterator[list[Pair]]:
    rules = system.rules
    shortcuts = [Pair(rule.left, min(system.reducts(rule.right, _REDUCTS), key=size)) for rule in rules]
    joins = list(_joins(system, pairs))
    further = [Pair(rule.left, move.result) for rule in rules for move in system.moves(rule.right)]
    yield _needed(rules)
    yield _needed(rules[::-1])
    for added in (shortcuts, joins, further, joins + further):
        wider = System(rules + [rule for rule in added if rule.is_rule]).rules
        if len(wider) <= _MOST_RULES:
            yield wider
            yield _needed(wider)


def _joins(system: System, pairs: list[Overlap]) -> Iterator[Pair]:
    """One step from each result of an overlap to where they meet."""
    for pair in pairs:
        ones, others = system.reducts(pair.inner, _REDUCTS), system.reducts(pair.outer, _REDUCTS)
        if common := [term for term in ones if term in others]:
            meeting = min(common, key=lambda term: len(ones[term]) + len(others[term]))
            yield from (
                Pair(side, meeting) for side, ways in ((pair.inner, ones), (pair.outer, others)) if ways[meeting][1:]
            )


def _needed(rules: list[Pair]) -> list[Pair]:
    """Without each rule whose sides meet by the others."""
    kept = list(rules)
    for rule in rules:
        others = [other for other in kept if other is not rule]
        if joining_rules(rule.left, rule.right, System(others, are_renamed=True)) is not None:
            kept = others
    return kept
