"""Turns the written and derived equations into a funlog program, which `EVALUATE` runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from aps_compat.sorts import builtins, failures
from aps_compat.sorts.failures import NO_RULE, failure
from aps_compat.sorts.notation import NOTATION
from aps_compat.sorts.signs import EQUAL, EXCEPTION, FORM, Operation, operation_of, under_form
from aps_compat.sorts.specification import (
    ONE,
    Constructor,
    Equation,
    Specification,
    test_of,
    with_distinct_variables,
)
from funlog.combinators import Choice, Innermost, Ref
from funlog.errors import Span
from funlog.evaluation.expressions import quote
from funlog.program import Program
from funlog.rules.rule import Rule, Where
from funlog.terms import String, Symbol, Term, Variable, compound, forms, subterms, transform

_LABEL = "rules"
EVALUATE = Innermost(Ref(_LABEL))
_FUNCTIONS = builtins.FUNCTIONS | failures.FUNCTIONS
_RESULT = Variable("the result")


def program_of(specification: Specification, equations: Iterable[Equation], operations: Iterable[Operation]) -> Program:
    """The first rule that fits gives the value. Each operation ends with a rule that reports that none did."""
    equations = [*equations, *(e for c in specification.constructors.values() for e in form_equations(c))]
    called = {operation_of(part) for e in equations for term in e.terms for part in subterms(term) if part.head}
    partial = {operation for operation in (*operations, *called) if operation[0] not in specification.constructors}
    rules = [
        *(
            _plain_rule(left, right, [], "built-in", None)
            for left, right in builtins.builtin_equations(specification.tests)
        ),
        *(_rule(equation, specification) for equation in equations),
        *(_last_resort(*operation) for operation in sorted(partial, key=lambda item: (item[0].name, item[1]))),
    ]
    program = Program()
    program._functions.update(_FUNCTIONS | builtins.test_functions(specification.tests))
    program._notation = NOTATION
    program.declare(_LABEL, Choice(*rules))
    return program


def form_equations(constructor: Constructor) -> Iterator[Equation]:
    """What `Form` does for one constructor. The last equations only say why the parts were refused."""
    label, shape, at = f"{constructor.sort}_{FORM.name}", constructor.shape, constructor.at
    for equation in (*(embedding.equation for embedding in constructor.embeddings), *constructor.form_rules):
        yield equation._replace(label=label, left=under_form(equation.left))
    checks: list[tuple[Term, str, Span]] = [
        (test_of(sort)(part), f"the part {NOTATION.show(part)} is not of the sort {sort}", at)
        for sort, part in zip(constructor.part_sorts, shape.args, strict=True)
    ]
    checks += [(term, f"the condition {NOTATION.show(term)} fails", place) for term, place in constructor.conditions]
    guard = tuple([check for check, _, _ in checks])
    yield Equation(label, guard, under_form(shape), shape, at)
    for passed, (_, reason, place) in reversed(list(enumerate(checks))):
        yield Equation(label, guard[:passed], under_form(shape), EXCEPTION(String(reason)), place)


def _rule(equation: Equation, specification: Specification) -> Rule:
    """Sort tests are guards of the pattern. Other conjuncts need rewriting, so they are `where` clauses."""
    equation = with_distinct_variables(equation)
    tests: list[Term] = []
    clauses: list[Where] = []
    for conjunct in map(as_right_side, equation.guard):
        if specification.is_sort_test(conjunct):
            tests.append(builtins.as_guard(conjunct))
        elif conjunct.head is EQUAL:
            value = Variable(f"side {len(clauses)}")
            clauses += [Where(value, EVALUATE, quote(side)) for side in conjunct.args]
        else:
            clauses.append(Where(ONE, EVALUATE, quote(conjunct)))
    right = as_right_side(equation.right)
    if right.head is EXCEPTION and isinstance(right.args[0], String):
        right = failure(right.args[0], as_right_side(equation.left))
    else:
        right = quote(right)
    left = forms.GUARDED(equation.left, compound(forms.AND, tuple(tests))) if tests else equation.left
    return _plain_rule(left, right, clauses, equation.label, equation.at)


def _plain_rule(left: Term, right: Term, clauses: list[Where], label: str, at: Span | None) -> Rule:
    """A Python function is called in a clause. As the last call, it would send every operation to a trampoline."""
    if right.head in _FUNCTIONS:
        clauses, right = [*clauses, Where(_RESULT, EVALUATE, right)], as_right_side(_RESULT)
    return Rule(left, right, tuple(clauses), label, at)


def as_right_side(term: Term) -> Term:
    """There funlog has a symbol stand for the variable of its name."""
    return transform(term, lambda part: Symbol(part.name) if isinstance(part, Variable) else part)


def _last_resort(head: Symbol, arity: int) -> Rule:
    call = compound(head, tuple([Variable(f"operand {index}") for index in range(arity)]))
    return _plain_rule(call, failure(NO_RULE, as_right_side(call)), [], "no rule", None)
