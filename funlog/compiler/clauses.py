"""Generated code for the `where` clauses of a rule, whose strategies the engine runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache

from funlog.compiler.code import Code, Namespace
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.patterns import PatternWriter
from funlog.compiler.sizes import fits
from funlog.engine.run import Run
from funlog.evaluation.evaluate import Bindings
from funlog.evaluation.expressions import Expression, Kind
from funlog.matching.patterns import HIDDEN
from funlog.rules.rule import LinkedRule
from funlog.terms import Term


class CompiledClauses(LinkedRule):
    """`rule`, taking bindings in which a sequence may be a view. The rests of orderless terms in `slots` stay rests."""

    def __init__(self, rule: LinkedRule, namespace: Namespace, slots: Mapping[str, Slot]) -> None:
        vars(self).update(vars(rule))
        self._namespace = namespace
        self._rests = {name: slot.under for name, slot in slots.items() if slot.pool}
        self._evaluator = cache(self._write_evaluator)
        self._matcher = cache(self._write_matcher)

    def value_of(self, expression: Expression, bindings: Bindings, run: Run) -> Term:
        return self._evaluator(expression)(bindings)

    def clause_matches(self, index: int, term: Term, bindings: Bindings, run: Run) -> Iterator[Bindings]:
        return self._matcher(index, tuple(bindings))(term, bindings, run.budget)

    def _write_evaluator(self, expression: Expression) -> Callable[[Bindings], Term]:
        code = Code(self._namespace, "value", "bindings")
        slots = {name: self._slot(code, name) for name in expression.names}
        code.line(f"return {ExpressionWriter(code, slots).value(expression)}")
        return code.function()

    def _write_matcher(self, index: int, names: tuple[str, ...]) -> Callable[..., Iterator[Bindings]]:
        code, pattern = Code(self._namespace, "clause", "t, bindings, budget"), self.clauses[index].pattern
        known = {name: self._slot(code, name) for name in names}

        def write(slots: dict[str, Slot]) -> None:
            code.line(f"yield {self.shared_bindings(code, slots)}")

        if fits(pattern):
            PatternWriter(code).whole(pattern, "t", known, write)
        else:
            write(PatternWriter(code).interpreted(pattern, "t", known))
        return code.function()

    def _slot(self, code: Code, name: str) -> Slot:
        value = f"bindings[{code.constant(name)}]"
        if name in self._rests:
            return Slot(f"tuple({value})", f"len({value})", pool=value, under=self._rests[name])
        return Slot(value, f"len({value})" if self.kinds.get(name) is Kind.SEQUENCE else None)

    def shared_bindings(self, code: Code, slots: Mapping[str, Slot]) -> str:
        values = {name: (name in self._rests and slot.pool) or slot.code for name, slot in slots.items()}
        entries = [
            f"{code.constant(name)}: {code.recall(value)}" for name, value in values.items() if name[0] != HIDDEN
        ]
        return "{" + ", ".join(entries) + "}"
