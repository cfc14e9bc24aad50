"""`check`, as users call it."""

from __future__ import annotations

from funlog.check.checking import Question, examine
from funlog.check.report import Report
from funlog.check.rules.gathering import rules_of
from funlog.engine.strategy import StrategyLike
from funlog.program import Program, program_or_default
from funlog.resources.budget import Budget

DEFAULT_SECONDS = 10


def check(
    rules: StrategyLike | Program,
    *,
    program: Program | None = None,
    timeout: float | None = DEFAULT_SECONDS,
    only: Question | None = None,
) -> Report:
    """Do the rules always end, and with the same result, when they are applied anywhere and in any order?

    `rules` is a rule, a label, a strategy or a list of these, or a program for all its rules. Of a strategy only the
    rules count. The report's `terminating` and `confluent` are True, False or None; print it for the evidence.

    Options:
        program: where labels, functions and the properties of symbols are found; else the default program
        timeout: in seconds; what is not decided by then is None
        only: "termination" or "confluence", to ask just that
    """
    budget = Budget(timeout=timeout)
    program = rules if isinstance(rules, Program) else program_or_default(program)
    return examine(rules_of(rules, program), program, only, budget)
