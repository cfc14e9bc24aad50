"""A loaded specification, ready to evaluate."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import cached_property
from types import MappingProxyType
from typing import Unpack

from aps_compat.sorts.advice import advice
from aps_compat.sorts.chains import Chains
from aps_compat.sorts.checking import check
from aps_compat.sorts.failures import NoValue
from aps_compat.sorts.form import form_equations
from aps_compat.sorts.listing import show_systems
from aps_compat.sorts.loading import load_declarations
from aps_compat.sorts.notation import NOTATION
from aps_compat.sorts.reader import Expression, read_expression
from aps_compat.sorts.rules import EVALUATE, NATIVE, program_of
from aps_compat.sorts.signs import FORM, Operation, form_of, operation_of
from aps_compat.sorts.specification import Equation, replace
from aps_compat.sorts.spellings import Spellings
from aps_compat.sorts.synthesis import synthesise
from funlog.engine.stats import Stats
from funlog.errors import EvaluationError, FunLogError, LimitExceeded, Source, Span
from funlog.launch.start import Options, start_run
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.terms import Symbol, Term, compound, from_python, subterms


class Algebra:
    """The interpreter that is synthesised from a `.sort` file, or from the library's file of that name."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._spellings = Spellings(load_declarations(os.fspath(path)))
        self._specification, self._vocabulary = check(self._spellings.declarations)
        self._equations = synthesise(self._specification)

    @cached_property
    def systems(self) -> Mapping[str, str]:
        """The text of each rewriting system, by its name."""
        return MappingProxyType(show_systems(self._equations))

    def evaluate(
        self,
        expression: str,
        values: Mapping[str, Term | int] | None = None,
        *,
        max_steps: int | None = None,
        timeout: float | None = None,
        stats: Stats | None = None,
        memo: bool = True,
        compiled: bool = True,
    ) -> Term:
        """The canonical value of `expression`. `values` gives integers or earlier results to some of its names."""
        budget = Budget(max_steps, timeout)

        def run(term: Term) -> Term:
            return self._normal_form(term, budget, stats=stats, memo=memo, compiled=compiled)

        return self.evaluate_with(Source(expression), values or {}, run, budget)

    def show(self, value: Term) -> str:
        """The text of a value, which evaluates to that value again."""
        return NOTATION.show(value)

    def module(self, expression: str | None = None) -> str:
        """An APLAN program in which `value(e)` computes `e`. Its task prints the value of `expression`, if given."""
        return self.module_for(None if expression is None else Source(expression))

    def module_for(self, source: Source | None) -> str:
        from aps_compat.sorts.module import show_module

        task = source and self._read(source).term
        return show_module(self._specification, self._all_equations, self._operations, self._spellings.constants, task)

    @cached_property
    def _all_equations(self) -> list[Equation]:
        constructors = self._specification.constructors.values()
        return [*self._equations, *(equation for item in constructors for equation in form_equations(item))]

    @cached_property
    def _operations(self) -> list[Operation]:
        """All that can be called. An inherited rule may call one that has no rules."""
        terms = (part for equation in self._all_equations for term in equation.terms for part in subterms(term))
        called = {operation_of(term) for term in terms if term.head and term.head not in self._vocabulary.constructors}
        return sorted({*called, *self._vocabulary.operations}, key=lambda operation: (operation[0].name, operation[1]))

    @cached_property
    def program(self) -> Program:
        return program_of(self._specification, self._all_equations, self._operations)

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self._specification)

    def _read(self, source: Source) -> Expression:
        expression = self._spellings.expression(read_expression(source.whole()))
        self._vocabulary.check(*expression)
        return expression

    def evaluate_with(
        self, source: Source, values: Mapping[str, Term | int], run: Callable[[Term], Term], budget: Budget
    ) -> Term:
        with budget:
            written, places = self._read(source)
            regrouped = self._chains.regrouped(written)
        given: dict[Term, Term] = {Symbol(name): self._as_value(name, value) for name, value in values.items()}

        def value_of(term: Term) -> Term:
            with budget:
                formed = self._vocabulary.with_form(replace(term, given), everywhere=True)
            try:
                return run(formed)
            except NoValue as failure:
                raise self._explained(failure, Expression(term, places), given, budget) from None

        try:
            return value_of(regrouped)
        except EvaluationError as error:
            if regrouped is written or error.at:
                raise
        return value_of(written)  # an operation may be partial, and the one that failed was of our own making

    def _as_value(self, name: str, value: Term | int) -> Term:
        term = from_python(int(value)) if isinstance(value, int) else value
        if not isinstance(term, Term) or not self._vocabulary.can_build(term):
            raise FunLogError(f"the value of {name} is neither an integer nor a result of this algebra")
        return term

    def _explained(
        self, failure: NoValue, expression: Expression, given: Mapping[Term, Term], budget: Budget
    ) -> EvaluationError:
        """Finds the user's operation that failed, by evaluating again one at a time. A sound run pays nothing."""
        values = dict(given)
        for term in subterms(expression.term):
            operands = tuple([values.get(operand, operand) for operand in term.args])
            if term.head is FORM:
                values[term] = operands[0]
            elif term.head:
                call = compound(
                    form_of(term.head) if term.head in self._vocabulary.constructors else term.head, operands
                )
                try:
                    values[term] = self._normal_form(call, budget)
                except NoValue as again:
                    return self._error(again, call, expression.places.get(term))
                except LimitExceeded:
                    break
        return self._error(failure, failure.call, None)

    def _error(self, failure: NoValue, outer: Term, at: Span | None) -> EvaluationError:
        return failure.explained(outer, at, advice(failure, self._specification, inside_rule=outer is not failure.call))

    def _normal_form(self, term: Term, budget: Budget, **options: Unpack[Options]) -> Term:
        options |= Options(program=self.program, native=NATIVE)
        _, found = start_run(term, EVALUATE, budget=budget, only_first=True, **options)
        with closing(found):
            return next(found)
