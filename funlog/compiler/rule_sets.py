"""A choice of rules, compiled as one unit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from funlog.compiler.clauses import CompiledClauses
from funlog.compiler.code import Code, Namespace
from funlog.compiler.decisions import Row, write_tree
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.patterns import LOOSE, PatternWriter, require_progress
from funlog.compiler.sizes import fits
from funlog.compiler.trees import Goal
from funlog.engine.run import NEXT_LEVEL, Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.errors import EvaluationError
from funlog.matching.matcher import LooseMatch
from funlog.matching.patterns import HIDDEN, Pattern
from funlog.resources.budget import Budget
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.terms import Term

COUNT_STEP = ("budget.steps += 1", "if budget.steps > budget.max_steps: budget.count_steps(0)")


@contextmanager
def blaming(code: Code, rule: MatchingRule) -> Iterator[None]:
    """Gives an evaluation error in the enclosed code the place of the rule."""
    if isinstance(rule, LinkedRule) and all(expression.total for expression in rule.expressions()):
        yield
        return
    with code.nested("try"):
        yield
    with code.nested(f"except {code.constant(EvaluationError)} as failure"):
        code.line(f"raise failure.located({code.constant(rule.source.at)})")


class RuleSet(Linked):
    """Each form of its code is generated when it is first needed."""

    def __init__(self, source: Strategy, sources: list[Elementary], linker: Linker) -> None:
        self.source = source
        self._sources = sources
        self._linker = linker
        self.theory = linker.environment.theory

    @cached_property
    def rules(self) -> list[MatchingRule]:
        linked = [rule.linked(self._linker) for rule in self._sources]
        return [rule for rule in linked if isinstance(rule, MatchingRule)]

    @cached_property
    def is_direct(self) -> bool:
        """Whether the results can be had without the engine."""
        return all(isinstance(rule, LinkedRule) and not rule.clauses for rule in self.rules)

    @cached_property
    def results(self) -> Callable[[Term, Budget], Iterator[Term]]:
        """Only for a set that `is_direct`, like `first`."""
        return self._generate("t, budget", partial(_write_result, "yield"))

    @cached_property
    def first(self) -> Callable[[Term, Budget], Term | None]:
        return self._generate("t, budget", partial(_write_result, "return"), first_only=True)

    @cached_property
    def _states(self) -> Callable[[Term, Budget, Stack, Run], Iterator[State]]:
        return self._generate("t, budget, pending, run", _write_states)

    @cached_property
    def recorded_states(self) -> Callable[[Term, Budget, Stack, Run], Iterator[State]]:
        """Only the matching is compiled. Each rule takes its own steps, with all their bindings."""
        return self._generate("t, budget, pending, run", _write_matches)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self.is_direct:
            after = NEXT_LEVEL if pending.scope.fair else None
            return zip(self.results(term, run.budget), repeat(after), repeat(pending))
        return self._states(term, run.budget, pending, run)

    def _generate(
        self, parameters: str, write: Callable[[Code, MatchingRule, dict[str, Slot]], None], first_only: bool = False
    ) -> Callable[..., Any]:
        code = Code(Namespace(self.theory), "rewrite", parameters)
        write_tree(code, [_row(code, rule, partial(write, code, rule), first_only) for rule in self.rules])
        return code.function()


def _row(code: Code, rule: MatchingRule, write: Callable[[dict[str, Slot]], None], first_only: bool) -> Row:
    around = partial(blaming, code, rule)
    if fits(rule.pattern):
        return Row(rule.pattern, [Goal("t", rule.pattern)], write, around, rule if first_only else None)
    return Row(Pattern(), [], lambda _: write(PatternWriter(code).interpreted(rule.pattern, "t", {})), around)


def _write_right_side(code: Code, rule: LinkedRule, slots: dict[str, Slot]) -> None:
    code.line(f"result = {ExpressionWriter(code, slots).value(rule.right)}")
    if slots[LOOSE].code:
        require_progress(code, slots, "result is t")


def _write_result(keyword: str, code: Code, rule: MatchingRule, slots: dict[str, Slot]) -> None:
    assert isinstance(rule, LinkedRule)
    _write_right_side(code, rule, slots)
    for line in COUNT_STEP:
        code.line(line)
    code.line(f"{keyword} result")


def _write_states(code: Code, rule: MatchingRule, slots: dict[str, Slot]) -> None:
    if isinstance(rule, LinkedRule) and not rule.clauses:
        _write_right_side(code, rule, slots)
        code.line(f"yield run.step({code.constant(rule.source)}, t, result, {{}}, pending)")
        return
    if isinstance(rule, LinkedRule):
        clauses = CompiledClauses(rule, code.namespace, slots)
        _write_proceeding(code, clauses, slots, clauses.shared_bindings(code, slots))
    else:
        _write_matches(code, rule, slots)


def _write_matches(code: Code, rule: MatchingRule, slots: dict[str, Slot]) -> None:
    bindings = ExpressionWriter(code, slots).bindings(name for name in slots if name[0] != HIDDEN)
    _write_proceeding(code, rule, slots, bindings)


def _write_proceeding(code: Code, rule: MatchingRule, slots: dict[str, Slot], bindings: str) -> None:
    if slots[LOOSE].code:
        bindings = f"({code.constant(LooseMatch)} if {slots[LOOSE].code} else dict)({bindings})"
    code.line(f"yield from {code.constant(rule)}.proceed(t, {bindings}, pending, run)")
