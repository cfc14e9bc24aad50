"""Single steps in the plain engine's own order, for the rare cases in which the order of independent steps shows."""

from __future__ import annotations

from collections.abc import Callable

from funlog.resources.budget import Budget
from funlog.terms import Term, Theory

# Work, in arguments looked at, that may go into finding out which of two errors comes first.
_MOST_WORK_ON_ERRORS = 200_000
_WORK_PER_TERM = 8


class Stepper:
    """`at_root` gives the first result of the rules on a term whose arguments are normal, or None."""

    def __init__(self, at_root: Callable[[Term], Term | None], theory: Theory, budget: Budget) -> None:
        self._at_root = at_root
        self._theory = theory
        self._budget = budget
        self._normal: set[Term] = set()
        self._work = 0

    def until_collapse(self, term: Term) -> Term:
        """Goes on until `term` has lost its head, or has two normal arguments and so will keep it."""
        head = term.head
        while term.head is head and (following := self._step(term)) is not None:
            term = following
            if sum([item in self._normal for item in term.args]) > 1:
                break
        return term

    def normal_form(self, term: Term) -> Term | None:
        """None if it is too far away."""
        while self._work < _MOST_WORK_ON_ERRORS:
            following = self._step(term)
            if following is None:
                return term
            term = following
        return None

    def _step(self, term: Term) -> Term | None:
        work = _WORK_PER_TERM + len(term.args)
        self._work += work
        self._budget.spend(work)
        for index, item in enumerate(term.args):
            if item not in self._normal and (result := self._step(item)) is not None:
                return self._theory.replace(term, index, result)
        result = self._at_root(term)
        if result is None:
            self._normal.add(term)
        return result
