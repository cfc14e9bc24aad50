"""The compiled forms of `Exhaust(RWRule(a))` and of `NF(RWRule(a))`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from funlog.combinators import RWRule
from funlog.compiler.rule_sets import RuleSet
from funlog.compiler.unsuited import Unsuited
from funlog.engine import scope
from funlog.engine.run import Run
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.engine.strategy import Linked, Strategy
from funlog.resources.budget import Budget
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.compiler.innermost import Ladder


class NormalForm(Linked):
    """Where the first steps of a linked `RWRule` lead. With `watch`, it fails if they lead round in a circle."""

    def __init__(
        self,
        source: Strategy,
        rewrite: RWRule,
        rules: RuleSet | None,
        normaliser: Callable[[], Ladder | None],
        watch: bool,
    ) -> None:
        self.source = source
        self._rewrite = rewrite
        self._rules = rules
        self._make_normaliser = normaliser
        self._watch = watch

    @cached_property
    def _normaliser(self) -> Ladder | None:
        return self._make_normaliser()

    @cached_property
    def _reach(self) -> Callable[[Term], float]:
        from funlog.compiler import walks

        return walks.reach_of(self._rules.rules) if self._rules else lambda _: inf

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self._normaliser:
            with suppress(Unsuited):
                result = self._normaliser.normal_form(term, run, self._watch)
                return None if result is None else (result, None, pending)
        return self._walk(term, pending, run)

    def _walk(self, term: Term, pending: Stack, run: Run) -> Outcome:
        from funlog.compiler import walks  # kept off the start-up path

        step = self._rewrite.step
        first = step.first if isinstance(step, RuleSet) and step.is_direct else None
        stepper = walks.Stepper(step, first, self._rewrite.prohibit, run.theory, self._rewrite.remembers and run.memo)
        if self._rewrite.traversal == "LeftmostIn":
            return scope.start(walks.innermost(term, stepper, run.budget, self._watch), pending, run)
        return scope.start(walks.outermost(term, stepper, self._reach, run.budget, self._watch), pending, run)


class NormalFormFirst(Linked):
    """A closure whose first result is a normal form: that one is computed directly, the others by `search`.

    Both ways end in `leave`, which lets no result through twice.
    """

    def __init__(self, source: Strategy, direct: NormalForm, search: Strategy, leave: Strategy, pure: bool) -> None:
        self.source = source
        self._direct = direct
        self._search = search
        self._leave = leave
        self._pure = pure

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        # The search takes the first steps again, which an impure rule would notice.
        unnoticed = self._pure or _first_result_ends(pending, run)
        if pending.scope.fair or not run.distinct or not unnoticed or term in pending.seen_by(self._search):
            return term, self._search, pending
        return self._ways(term, pending, run.budget)

    def _ways(self, term: Term, pending: Stack, budget: Budget) -> Iterator[State]:
        before, arrival = budget.steps, _Arrival(self._leave)
        yield term, self._direct, Stack(arrival, pending)
        budget.steps -= (budget.steps if arrival.steps is None else arrival.steps) - before  # not to be charged twice
        yield term, self._search, pending


def _first_result_ends(pending: Stack, run: Run) -> bool:
    """Whether nothing is pending but the end of a `Once`, or of a run that wants one result."""
    if not pending.depth:
        return run.only_first
    return pending.frame is pending.scope and pending.scope.height is not None


class _Arrival(Frame):
    def __init__(self, then: Frame) -> None:
        self._then = then
        self.steps: int | None = None

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self.steps = run.budget.steps
        return term, self._then, pending
