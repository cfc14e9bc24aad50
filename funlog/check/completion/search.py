"""Runs the completion on the engine, most promising state first."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypeAlias

from funlog.check.completion import states
from funlog.check.completion.inferences import Complete
from funlog.check.completion.problem import Problem
from funlog.check.first_order import terms
from funlog.check.first_order.overlaps import overlaps
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import match, size, variables
from funlog.check.rules.wording import Wording
from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, LimitExceeded
from funlog.program import Program
from funlog.terms import Term

DEFAULT_SECONDS = 10

# Gives the results of a strategy on a state, cheapest first.
Runner: TypeAlias = Callable[[Term, Strategy], Generator[Term, None, None]]


class Unorientable(FunLogError):
    """Completion failed: in every order that was tried, an equation was left that cannot be made a rule."""


def completed(problem: Problem, runner: Runner) -> Term:
    """The first complete system that `Complete` finds. If a branch has failed by the time of a limit, that is told."""
    stuck: list[Term] = []
    limit = None
    try:
        with closing(runner(problem.start, Complete)) as results:
            for result in results:
                if result.head is states.COMPLETE and _is_complete(result, problem):
                    return result
                if result.head is states.STUCK:
                    stuck += result.args[0].args
                    if any(map(_is_permutation, result.args[0].args)):
                        break
    except LimitExceeded as error:
        if not stuck:
            raise
        limit = error
    finally:
        states.forget()
        terms.forget()
    if not stuck:
        raise LimitExceeded("stopped the completion, since its terms grow too large")
    raise _failure(min(stuck, key=lambda given: (not _is_permutation(given), size(given))), limit, problem.program)


def _is_permutation(given: Term) -> bool:
    """Whether its sides differ only in the order of their variables. Then other orders hardly do better."""
    first, second = given.args
    return variables(first) == variables(second) and None not in (match(first, second), match(second, first))


def _failure(given: Term, limit: LimitExceeded | None, program: Program) -> Unorientable:
    why = (
        "as a rule it would loop in either direction"
        if _is_permutation(given)
        else "no order that was tried ranks its sides"
    )
    error = Unorientable(f"the equation {' = '.join(Wording(program).terms(*given.args))} cannot be oriented: {why}")
    error.context = [f"the search with other orders {limit.problem}"] if limit else []
    return error


def _is_complete(result: Term, problem: Problem) -> bool:
    """Checks the result by itself, apart from how it was found."""
    system, order = System(map(states.pair_of, result.args[0].args)), states.order_of(result.args[1])
    if not all(order in order.orienting(left, right) for left, right, _ in system.rules):
        return False
    sides = [given[:2] for given in problem.equations] + [pair[1:3] for pair in overlaps(system.rules, system)]
    return all(system.normal_form(first) is system.normal_form(second) for first, second in sides)
