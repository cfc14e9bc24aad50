"""A choice of rules, compiled as one unit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from funlog.compiler.clauses import CompiledClauses, shared_bindings
from funlog.compiler.code import Code, Namespace, row
from funlog.compiler.decisions import Row, write_tree
from funlog.compiler.expressions import MAX_DEPTH, ExpressionWriter, Slot
from funlog.compiler.modulo.pools import merged
from funlog.compiler.patterns import LOOSE, PatternWriter
from funlog.compiler.sizes import fits
from funlog.compiler.trees import Goal
from funlog.engine.run import NEXT_LEVEL, Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.errors import EvaluationError
from funlog.evaluation.builtins import ARITHMETIC
from funlog.evaluation.expressions import Expression, Op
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


class _ResultWriter(ExpressionWriter):
    """The rest of an orderless term is sorted already, so new arguments are only put in their places."""

    def value(self, node: Expression) -> str:
        splices = [item for item in node.args if item.op is Op.SPLICE]
        pool = self.slots[splices[0].symbol.name].pool if len(splices) == 1 else None
        is_built = node.op is Op.BUILD or (node.op is Op.CALL and node.function is ARITHMETIC.get(node.symbol))
        if not (is_built and pool and pool[0] is node.symbol) or node.depth > MAX_DEPTH:
            return super().value(node)
        others = row([self.value(item) for item in node.args if item.op is not Op.SPLICE])
        head, rest = self.code.constant(node.symbol), self.variable(splices[0])
        if node.op is Op.BUILD:
            return f"{self.code.constant(merged)}(theory, {head}, {rest}, {others})"
        # Numbers sort first, so the last argument tells whether arithmetic can fold.
        held = self.code.fresh()
        return (
            f"({self.code.constant(merged)}(theory, {head}, {held}, {others})"
            f" if ({held} := {rest}) and not isinstance({held}[-1], Number) else {self.interpreted(node)})"
        )


def _write_right_side(code: Code, rule: LinkedRule, slots: dict[str, Slot]) -> None:
    code.line(f"result = {_ResultWriter(code, slots).value(rule.right)}")
    if slots[LOOSE].code:
        code.require(f"result is not t or not ({slots[LOOSE].code})")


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
        rule, bindings = CompiledClauses(rule, code.namespace), shared_bindings(code, slots)
    else:
        bindings = ExpressionWriter(code, slots).bindings(name for name in slots if name[0] != HIDDEN)
    if slots[LOOSE].code:
        bindings = f"({code.constant(LooseMatch)} if {slots[LOOSE].code} else dict)({bindings})"
    code.line(f"yield from {code.constant(rule)}.proceed(t, {bindings}, pending, run)")
