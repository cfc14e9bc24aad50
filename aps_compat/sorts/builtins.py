"""The built-in operations, whose rules come before those of any sort."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from aps_compat.sorts.failures import failure
from aps_compat.sorts.signs import AND, EQUAL, EXCEPTION, UNEQUAL, operation_of
from aps_compat.sorts.specification import ONE, ZERO, Members
from funlog.evaluation.builtins import MOD, QUOTIENT, Function
from funlog.syntax.notation import head_of
from funlog.terms import Integer, Symbol, Term, Variable, compound, forms, integer

# The names of Python functions hold a space, so that they hide no operation of a sort.
_GCD = Symbol("integer GCD")
_ORDER = Symbol("order of names")


def _gcd(left: Integer, right: Integer) -> Term:
    return integer(math.gcd(left.value, right.value))


def _order(left: Symbol, right: Symbol) -> Term:
    return integer((left.name > right.name) - (left.name < right.name))


FUNCTIONS = {_GCD: Function(_gcd, 2, total=True), _ORDER: Function(_order, 2, total=True)}


def _function_of(test: Symbol) -> Symbol:
    return Symbol(f"test {test.name}")


def test_functions(tests: Mapping[Symbol, Members]) -> dict[Symbol, Function]:
    return {_function_of(test): Function(members.test, 1, total=True) for test, members in tests.items()}


def as_guard(sort_test: Term) -> Term:
    """A sort test as funlog's guards want it: true or false, not 1 or 0."""
    return compound(_function_of(head_of(sort_test)), sort_test.args)


_A, _B = Symbol("a"), Symbol("b")
_INTEGER_A, _INTEGER_B = (Variable(name, head_test=Symbol("Integer")) for name in "ab")
_NAME_A, _NAME_B = (Variable(name, head_test=Symbol("Symbol")) for name in "ab")


def _truth(condition: Term) -> Term:
    return forms.IF(condition, ONE, ZERO)


def _equations() -> Iterator[tuple[Term, Term | None, Term]]:
    """Left sides, guards and right sides."""
    for sign, function, guard in [
        ("+", forms.PLUS, None),
        ("-", forms.SUBTRACT, None),
        ("*", forms.TIMES, None),
        ("div", QUOTIENT, forms.UNEQUAL(_B, ZERO)),
        ("mod", MOD, forms.UNEQUAL(_B, ZERO)),
        ("^", forms.POWER, forms.GREATER_EQUAL(_B, ZERO)),
        ("GCD", _GCD, None),
    ]:
        yield Symbol(sign)(_INTEGER_A, _INTEGER_B), guard, function(_A, _B)
    yield Symbol("-")(_INTEGER_A), None, forms.MINUS(_A)
    for sign, holds in {"<": forms.LESS, "<=": forms.LESS_EQUAL, ">": forms.GREATER, ">=": forms.GREATER_EQUAL}.items():
        compare, ascending = Symbol(sign), int(sign[0] == "<")
        yield compare(_INTEGER_A, _INTEGER_B), None, _truth(holds(_A, _B))
        yield compare(_NAME_A, _NAME_B), None, _truth(holds(_ORDER(_A, _B), ZERO))
        yield compare(_INTEGER_A, _NAME_B), None, integer(ascending)
        yield compare(_NAME_A, _INTEGER_B), None, integer(1 - ascending)
    for a, b in product((0, 1), repeat=2):
        yield AND(a, b), None, integer(a & b)
        yield Symbol("|")(a, b), None, integer(a | b)
    for a in (0, 1):
        yield Symbol("~")(a), None, integer(1 - a)
    for compare, if_same, if_different in [(EQUAL, ONE, ZERO), (UNEQUAL, ZERO, ONE)]:
        yield compare(Variable("a"), Variable("a")), None, if_same
        yield compare(Variable("a"), Variable("b")), None, if_different


def builtin_equations(tests: Iterable[Symbol]) -> Iterator[tuple[Term, Term]]:
    """Patterns and right sides, as funlog reads them."""
    for left, guard, right in _equations():
        yield forms.GUARDED(left, guard) if guard else left, right
    for test in tests:
        yield test(Variable("a")), _truth(as_guard(test(_A)))
    yield EXCEPTION(Variable("a")), failure(_A, EXCEPTION(_A))


# These have a meaning for all operands, so no sort can add to them.
FIXED_OPERATIONS = frozenset([(EQUAL, 2), (UNEQUAL, 2), (EXCEPTION, 1)])
OPEN_OPERATIONS = frozenset(operation_of(left) for left, _, _ in _equations()) - FIXED_OPERATIONS
