"""Lets several methods share the time, since there is no telling which of them will answer."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from time import monotonic
from typing import TypeVar

from funlog.check.first_order.terms import OUTGROWN
from funlog.check.verdicts import Search, Verdict
from funlog.resources.budget import Budget

Q = TypeVar("Q", bound=Hashable)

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


def race(methods: Mapping[Q, list[tuple[Search, float]]], verdicts: dict[Q, Verdict], budget: Budget) -> None:
    """Runs the methods for each question, each for its share of the time, until one of them has an answer.

    `verdicts` gets the answers and the obstacles as they come, so it is of use even if the budget runs out.
    """
    running = [(question, _Runner(*method)) for question, listed in methods.items() for method in listed]
    while running:
        question, runner = entry = min(running, key=lambda one: (one[1].has_begun, one[1].seconds / one[1].share))
        started = monotonic()
        try:
            for done, verdict in enumerate(runner.search):
                if verdict is not None:
                    verdicts[question] = verdict
                    if verdict.answer is not None:
                        running = [other for other in running if other[0] != question]
                        break
                budget.check_time()
                spent = monotonic() - started
                if (
                    spent > _TURN_SECONDS
                    if runner.has_begun
                    else done > _FIRST_TURN or spent > _LONGEST_FIRST_TURN_SECONDS
                ):
                    break
            else:
                running.remove(entry)
        except OUTGROWN:
            running.remove(entry)
        runner.seconds += monotonic() - started
        runner.has_begun = True
