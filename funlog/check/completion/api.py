"""`complete`, as users call it."""

from __future__ import annotations

from collections.abc import Generator

from funlog.check.completion.problem import Equations, Problem
from funlog.check.completion.search import DEFAULT_SECONDS, completed
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.launch.start import Options, start_run
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.terms import Term


def complete(
    equations: Equations,
    *,
    program: Program | None = None,
    timeout: float | None = DEFAULT_SECONDS,
    max_steps: int | None = None,
    stats: Stats | None = None,
) -> list[Rule]:
    """Rules that always end, and that give two terms the same result exactly if the equations make them equal.

    An equation is text such as "f(x_, e) == x_", a pair of sides, or a rule, whose direction does not count. A label,
    a strategy or a program stands for its rules. If an equation cannot be made a rule, `Unorientable` is raised.

    Options:
        program: where labels are found; else the default program
        max_steps, timeout: budgets, in inferences and in seconds; past one, LimitExceeded is raised
        stats: a Stats() that gets the counts of each inference rule
    """
    with Budget(max_steps, timeout) as budget:
        problem = Problem(equations, program=program)

    def run(start: Term, strategy: Strategy) -> Generator[Term, None, None]:
        options = Options(program=Program(), stats=stats, search="best", cost=problem.cost)
        return start_run(start, strategy, budget=budget, **options)[1]

    return problem.rules(completed(problem, run))
