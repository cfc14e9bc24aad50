"""Decreasing diagrams with a label for each rule, after van Oostrom, and for parallel steps after Felgenhauer.

Steps that go left from a peak and steps that go right have labels of their own. A peak with the labels k and m must
close so that the side after k takes steps below k, then one step of at most m, then steps below k or m; and the side
after m likewise. With left-linear rules, that one step may be several side by side.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from typing import TypeAlias

from funlog.check.first_order.overlaps import Overlap
from funlog.check.first_order.system import Move, System
from funlog.check.first_order.terms import Pair, size, subterm, variables
from funlog.check.orders.logic import Amount, Logic, Truth
from funlog.resources.budget import charge
from funlog.terms import Term

_Way: TypeAlias = tuple[Move, ...]
_Join: TypeAlias = tuple[list[_Way], list[_Way]]  # the ways from either side to one term

_LONGEST_WAY = 5
_MOST_WAYS = 400
_WAYS_PER_TERM = 4
_JOINS_PER_PEAK = 8
_LARGEST = 100


def joins_of(peak: Overlap, system: System) -> list[_Join]:
    ones, others = _ways(peak.inner, system), _ways(peak.outer, system)
    joins = [(ways, others[term]) for term, ways in ones.items() if term in others]
    return sorted(joins, key=lambda join: len(join[0][0]) + len(join[1][0]))[:_JOINS_PER_PEAK]


def _ways(start: Term, system: System) -> dict[Term, list[_Way]]:
    found: dict[Term, list[_Way]] = {start: [()]}
    queue: list[tuple[Term, _Way]] = [(start, ())]
    for term, way in islice(queue, _MOST_WAYS):
        charge(256)
        for move in system.moves(term) if len(way) < _LONGEST_WAY and len(queue) < _MOST_WAYS else ():
            known = found.setdefault(move.result, []) if size(move.result) <= _LARGEST else None
            if known is not None and len(known) < _WAYS_PER_TERM and move.result is not start:
                known.append((*way, move))
                queue.append((move.result, (*way, move)))
    return found


def labels(
    system: System, peaks: list[tuple[Overlap, list[_Join]]], parallel: bool, logic: Logic
) -> dict[Pair, tuple[Amount, Amount]]:
    """Unless `parallel`, the rules must be linear. The peaks are the parallel or the ordinary overlaps."""
    most = len(system.rules) + 2
    found = {
        rule: (logic.number(0, most, "left", number), logic.number(0, most, "right", number))
        for number, rule in enumerate(system.rules)
    }
    for side in (0, 1):
        inner_labels = {rule: both[side] for rule, both in found.items()}
        outer_labels = {rule: both[1 - side] for rule, both in found.items()}
        for peak, joins in peaks:
            inner: Amount = 0
            for rule, _ in peak.inner_steps:
                inner = logic.larger(inner, inner_labels[rule])
            outer = outer_labels[peak.rule]
            fits_inner = partial(_is_one_step, parallel, None)
            below = {one for _, position in peak.inner_steps for one in variables(subterm(peak.peak, position))}
            fits_outer = partial(_is_one_step, parallel, below if parallel else None)
            logic.require(
                logic.any(
                    logic.all(
                        [
                            logic.any(_decreases(logic, ones, outer_labels, inner, outer, fits_inner)),
                            logic.any(_decreases(logic, others, inner_labels, outer, inner, fits_outer)),
                        ]
                    )
                    for ones, others in joins
                )
            )
    return found


def _decreases(
    logic: Logic,
    ways: list[_Way],
    label: dict[Pair, Amount],
    own: Amount,
    other: Amount,
    is_one_step: Callable[[_Way], bool],
) -> Iterator[Truth]:
    """For each way, and each choice of its middle part, whether it closes the side after the label `own`."""
    for way in ways:
        steps = [label[move.rule] for move in way]
        below_own = [logic.above(own, step) for step in steps]
        below_either = [logic.any([low, logic.above(other, step)]) for low, step in zip(below_own, steps, strict=True)]
        yield logic.all(below_either)
        for start, stop in combinations(range(len(way) + 1), 2):
            if is_one_step(way[start:stop]):
                middle = [logic.at_least(other, step) for step in steps[start:stop]]
                yield logic.all([*below_own[:start], *middle, *below_either[stop:]])


def _is_one_step(parallel: bool, allowed: set[Term] | None, moves: _Way) -> bool:
    """Whether they are side by side, and their results hold no variables but those `allowed`."""
    for one, other in combinations([move.position for move in moves], 2):
        if not parallel or one[: len(other)] == other[: len(one)]:
            return False
    return allowed is None or all(variables(subterm(move.result, move.position)).keys() <= allowed for move in moves)
