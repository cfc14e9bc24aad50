"""Termination of rules that only put arguments in order."""

from __future__ import annotations

from collections import Counter

from funlog.check.rules.sketches import Sketch, is_special, parts
from funlog.terms import Symbol, Term, Theory, forms


def only_sort(sketches: list[Sketch], theory: Theory) -> bool:
    """Whether each rule rearranges the arguments of a symbol so that the first to change gets smaller, or each larger.

    The arguments of one node have finitely many arrangements, and then none comes twice.
    """
    directions: dict[Symbol | None, bool] = {}
    for sketch in sketches:
        falls = _falls(sketch, theory)
        if falls is None or directions.setdefault(sketch.left.head, falls) != falls:
            return False
    return True


def _falls(sketch: Sketch, theory: Theory) -> bool | None:
    left, right = sketch.left, sketch.right
    if sketch.premises or any(is_special(part) or not theory.is_free(part.head) for part in parts(left)):
        return None
    if left.head is not right.head or left is right or not left.args or Counter(left.args) != Counter(right.args):
        return None
    before, after = next(pair for pair in zip(left.args, right.args, strict=True) if pair[0] is not pair[1])
    larger: set[tuple[Term, Term]] = set()
    for first, sign, second in sketch.comparisons():
        if sign in (forms.GREATER, forms.LESS):
            larger.add((first, second) if sign is forms.GREATER else (second, first))
    return True if (before, after) in larger else False if (after, before) in larger else None
