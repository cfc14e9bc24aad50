"""Lets several methods share the time, since there is no telling which of them will answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from time import monotonic

from funlog.check.first_order.terms import OUTGROWN
from funlog.check.verdicts import Search, Verdict
from funlog.resources.budget import Budget

# First turns go in a fixed order and are counted in pieces of work, so that easy rules always get the same report.
_FIRST_TURN = 40
_LONGEST_FIRST_TURN_SECONDS = 0.4
_TURN_SECONDS = 0.02


class _Runner:
    def __init__(self, search: Search, share: float) -> None:
        self.search = search
        self.share = share
        self.seconds = 0.0
        self.has_begun = False
        self.is_over = False

    def turn(self, budget: Budget) -> Iterator[Verdict]:
        started = monotonic()
        with suppress(*OUTGROWN):
            for done, verdict in enumerate(self.search):
                if verdict is not None:
                    yield verdict
                budget.check_time()
                spent = monotonic() - started
                if self._has_had_its_turn(done, spent):
                    self.seconds += spent
                    self.has_begun = True
                    return
        self.is_over = True

    def _has_had_its_turn(self, done: int, spent: float) -> bool:
        return spent > _TURN_SECONDS if self.has_begun else done > _FIRST_TURN or spent > _LONGEST_FIRST_TURN_SECONDS


def race(methods: Mapping[str, list[tuple[Search, float]]], verdicts: dict[str, Verdict], budget: Budget) -> None:
    """Runs the methods for each question, each for its share of the time, until one of them has an answer.

    `verdicts` gets the answers and the obstacles as they come, so it is of use even if the budget runs out.
    """
    running = [(question, _Runner(*method)) for question, listed in methods.items() for method in listed]
    while running := [entry for entry in running if not entry[1].is_over]:
        question, runner = min(running, key=lambda entry: (entry[1].has_begun, entry[1].seconds / entry[1].share))
        for verdict in runner.turn(budget):
            verdicts[question] = verdict
            if verdict.answer is not None:
                running = [entry for entry in running if entry[0] != question]
                break
