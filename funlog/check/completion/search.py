"""Reads rules as equations, runs the completion on the engine, and reads its result."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import TypeAlias

from funlog.check.completion import states
from funlog.check.completion.inferences import Complete
from funlog.check.first_order import terms
from funlog.check.first_order.overlaps import overlaps
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, Values, size, substitute, variables
from funlog.check.rules.gathering import as_rule
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import OPAQUE, built, is_special, parts
from funlog.check.rules.wording import Wording, short_names
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import FunLogError, LimitExceeded, RuleError
from funlog.evaluation.builtins import LAZY_FORMS
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.terms import Term, Variable
from funlog.unify.theories import is_sequence

# Gives the results of a strategy on a state, cheapest first.
Runner: TypeAlias = Callable[[Term, Strategy], Generator[Term, None, None]]


class Unorientable(FunLogError):
    """Completion failed: in every order that was tried, an equation was left that cannot be made a rule."""


class Problem:
    """Equations to be completed. `start` is the term that `Complete` applies to."""

    def __init__(self, rules: list[tuple[Elementary, bool]], program: Program, budget: Budget) -> None:
        self.program = program
        self.equations = list(_equations(Rulebook(rules, program, budget)))
        self.start = states.start(self.equations, states.first_orders(self.equations))
        self._symbols = {part.head or part for given in self.equations for part in parts(*given[:2])}
        self._symbols.update(getattr(program.notation, "functions", ()))

    def pairs(self, result: Term) -> list[Pair]:
        """The rules of a result of `Finish`, with short names for their variables."""
        if result.head is not states.COMPLETE:
            raise FunLogError(f"{str(result):.60} is not a complete system", mend="give a result of the rule Finish")
        found = []
        for left, right, _ in map(states.pair_of, result.args[0].args):
            names: Values = dict(zip(variables(left), map(Variable, short_names(self._symbols)), strict=False))
            found.append(Pair(substitute(left, names), substitute(right, names)))
        return found

    def rules(self, result: Term) -> list[Rule]:
        """The same as rules of the program. They call no function, whatever their symbols are named."""
        environment = self.program.environment
        called = (environment.functions.keys() | LAZY_FORMS.keys()) - environment.inert
        return [as_rule(left, right, called) for left, right, _ in self.pairs(result)]


def _equations(book: Rulebook) -> Iterable[Pair]:
    for sketch in book.sketches:
        left, right = sketch.left, built(sketch.right)
        problem = None
        if OPAQUE in parts(right):
            problem = "this rule calls a function, or is too large"
        elif not sketch.is_unconditional or any(map(is_special, parts(right))):
            problem = "this rule has a guard, a condition, or a pattern that is more than symbols and variables"
        elif any(map(is_sequence, variables(left))):
            problem = "this rule has a sequence variable"
        elif lawful := [part.head for part in parts(left, right) if not book.theory.is_free(part.head)]:
            problem = f"{lawful[0]} is flat or orderless or has an identity"
        if problem:
            mend = "completion takes equations between terms whose variables each stand for one term"
            raise RuleError(problem, sketch.rule.at, mend)
        yield Pair(left, right, sketch.rule)


def cost(term: Term) -> float:
    """How unpromising a state is. A completion that goes astray makes ever more and ever larger rules."""
    state = states.State.of(term)
    if state is None:
        return 0
    return COST(state)

import os
COST = eval("lambda s:" + os.environ.get("COST", "sum(map(size, s.rules + s.postponed)) + len(s.waiting)"))


def completed(problem: Problem, runner: Runner, strategy: Strategy = Complete) -> Term:
    """The first complete system that `strategy` finds."""
    stuck: Term | None = None
    try:
        with closing(runner(problem.start, strategy)) as results:
            for result in results:
                if result.head is states.COMPLETE and _is_complete(result, problem):
                    return result
                if result.head is states.STUCK and (stuck is None or size(result) < size(stuck)):
                    stuck = result
    except LimitExceeded:
        if stuck is None:
            raise
    finally:
        states.forget()
        terms.forget()
    if stuck is None:
        raise LimitExceeded("stopped the completion, since its terms grow too large")
    sides = Wording(problem.program).terms(*stuck.args[0].args[0].args)
    mend = "an equation such as f(x, y) = f(y, x) loops in both directions; leave it out, or declare its symbol orderless"
    raise Unorientable(f"the equation {' = '.join(sides)} cannot be oriented", mend=mend)


def _is_complete(result: Term, problem: Problem) -> bool:
    """Checks the result by itself, apart from how it was found."""
    system, order = System(map(states.pair_of, result.args[0].args)), states.order_of(result.args[1])
    if not all(order in order.orienting(left, right) for left, right, _ in system.rules):
        return False
    sides = [given[:2] for given in problem.equations] + [pair[1:3] for pair in overlaps(system.rules, system)]
    return all(system.normal_form(first) is system.normal_form(second) for first, second in sides)
