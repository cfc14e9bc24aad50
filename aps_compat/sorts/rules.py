"""Turns the written and derived equations into a funlog program, which `EVALUATE` runs."""

from __future__ import annotations

from collections.abc import Iterable

from aps_compat.sorts import builtins, failures
from aps_compat.sorts.doubts import warn_unless_value
from aps_compat.sorts.failures import NO_RULE, failure
from aps_compat.sorts.notation import NOTATION
from aps_compat.sorts.signs import EQUAL, EXCEPTION, Operation, formed_by
from aps_compat.sorts.specification import ONE, Equation, Specification, with_distinct_variables
from funlog.combinators import Choice, Innermost, Ref
from funlog.errors import Span
from funlog.evaluation.builtins import Function
from funlog.evaluation.expressions import quote
from funlog.program import Language, Program
from funlog.rules.rule import Rule, Where
from funlog.syntax.notation import head_of
from funlog.terms import TRUE, Integer, String, Symbol, Term, Variable, compound, forms, transform

_LABEL = "rules"
EVALUATE = Innermost(Ref(_LABEL))
NATIVE = False  # machine code would call back into Python for every sort test, which costs more than it gains
_FUNCTIONS = builtins.FUNCTIONS | failures.FUNCTIONS
_RESULT = Variable("the result")
_UNCHECKED, _LOOK_AT = Symbol("without Form"), Symbol("look at")
_LOOKED_AT = forms.GUARDED(_UNCHECKED(Variable("a"), Variable("rule")), _LOOK_AT(Symbol("a"), Symbol("rule")))


def program_of(specification: Specification, equations: list[Equation], operations: Iterable[Operation]) -> Program:
    """The first rule that fits gives the value. Each operation ends with a rule that reports that none did."""

    def look_at(value: Term, number: Integer) -> Term:
        warn_unless_value(value, specification.constructors[head_of(value)], specification, equations[number.value].at)
        return TRUE

    built_in = builtins.builtin_equations(specification.tests)
    rules = [
        *(_plain_rule(left, right, [], "built-in", None) for left, right in built_in),
        *(_rule(_watched(equation, number, specification), specification) for number, equation in enumerate(equations)),
        _plain_rule(_LOOKED_AT, Symbol("a"), [], "built-in", None),
        *(_last_resort(*operation) for operation in operations),
    ]
    program = Program()
    functions = _FUNCTIONS | builtins.test_functions(specification.tests) | {_LOOK_AT: Function(look_at, 2)}
    program.extend(Language(NOTATION, functions))
    program.declare(_LABEL, Choice(*rules))
    return program


def _watched(equation: Equation, number: int, specification: Specification) -> Equation:
    """What an operation builds without `Form` is looked at, since an ill-formed term would spoil results in silence."""

    def watch(term: Term) -> Term:
        is_built = term.head in specification.constructors and term not in equation.left.args
        return _UNCHECKED(term, number) if is_built else term

    return equation if formed_by(head_of(equation.left)) else equation._replace(right=transform(equation.right, watch))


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
