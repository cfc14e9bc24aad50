"""Where a term differs from left sides, in which `()` stands for a variable. Call by need works at those places."""

from __future__ import annotations

from typing import TypeAlias

from aps_compat.syntax.heads import APPLY, EMPTY
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term

Path: TypeAlias = tuple[int, ...]


def first_clash(term: Term, left: Term) -> Path | None:
    """The leftmost place where the two have different roots; None if the term is an instance."""
    waiting: list[tuple[Term, Term, Path]] = [(term, left, ())]
    while waiting:
        term, left, path = waiting.pop()
        charge(len(path) + len(left.args))
        if left is not EMPTY and left is not term:
            if left.head is None or left.shape_id is not term.shape_id or (path and _is_other_function(term, left)):
                return path
            waiting += [(term.args[i], left.args[i], (*path, i)) for i in reversed(range(len(left.args)))]
    return None


def _is_other_function(term: Term, left: Term) -> bool:
    """Where `f` and `g` are no marks, it is still all of `f(x)` that must be rewritten to become `g(y)`."""
    return left.head is APPLY and isinstance(left.args[0], Symbol) and left.args[0] not in (EMPTY, term.args[0])


def failset(root: Term, lefts: list[Term]) -> list[Path]:
    """For each left side that the term may yet come to match, a place that must be rewritten before it can."""
    known: dict[Term, bool] = {}
    places: dict[Path, None] = {}
    for left in lefts:
        path = (_may_match(root, left, lefts, known) and first_clash(root, left)) or ()
        term = root
        for length, index in enumerate(path, 1):
            if _may_be_rewritten(term := term.args[index], lefts, known):
                places[path[:length]] = None
                break
    return list(places)


def _may_be_rewritten(term: Term, lefts: list[Term], known: dict[Term, bool]) -> bool:
    """At its root, after any rewriting below. This recurses, so it needs `deep_recursion`."""
    if term not in known:
        charge(len(lefts))
        known[term] = False
        for left in lefts:
            known[term] = known[term] or _may_match(term, left, lefts, known)
    return known[term]


def _may_match(term: Term, left: Term, lefts: list[Term], known: dict[Term, bool]) -> bool:
    if left.head is None or left.shape_id is not term.shape_id:
        return left is EMPTY or left is term
    for part, pattern in zip(term.args, left.args, strict=True):
        if not (_may_match(part, pattern, lefts, known) or _may_be_rewritten(part, lefts, known)):
            return False
    return True
