"""Gives a term to the quickest normaliser that has not yet met a rule which it does not take."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

from funlog.compiler.innermost.normaliser import Normaliser
from funlog.compiler.innermost.plan import Plan
from funlog.compiler.unsuited import Unsuited
from funlog.engine.run import Run
from funlog.engine.stats import RuleCount, Stats
from funlog.terms import Term


class Ladder:
    """The steps that were taken before a normaliser gave up are pure, so the next one can start again."""

    def __init__(self, plans: Callable[[], Iterator[Plan]], counting: bool) -> None:
        self._plans = plans
        self._counting = counting
        self._normaliser = cache(self._make_normaliser)

    def normal_form(self, term: Term, run: Run, watch: bool) -> Term | None:
        """With `watch`, None if the steps go round in a circle. Raises `Unsuited` when no normaliser is left."""
        steps, counts = run.budget.steps, _counts_of(run.stats)
        while normaliser := self._normaliser(rung := run.scratch.get(self, 0)):
            try:
                return normaliser.normal_form(term, run, watch)
            except Unsuited:
                run.scratch[self], run.budget.steps = rung + 1, steps
                for count in _counts_of(run.stats):
                    count.attempts, count.reductions = counts.get(count, (0, 0))
        raise Unsuited

    def _make_normaliser(self, rung: int) -> Normaliser | None:
        plan = next(islice(self._plans(), rung, None), None)
        return Normaliser(plan, self._counting) if plan else None


def _counts_of(stats: Stats | None) -> dict[RuleCount, tuple[int, int]]:
    return {} if stats is None else {count: (count.attempts, count.reductions) for count in stats.rules}
