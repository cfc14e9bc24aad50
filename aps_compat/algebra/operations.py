"""The internal interpreters of operations. Each takes the arguments of a node, and gives None if it does not apply."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any, Protocol, Self, TypeAlias, TypeVar

from aps_compat.syntax.heads import MOD, ONE, QUOTIENT, RAT, ZERO, members, truth
from funlog.errors import EvaluationError
from funlog.evaluation.builtins import ARITHMETIC
from funlog.terms import Integer, Rational, Symbol, Term, compound, forms, integer, number

Exact: TypeAlias = int | Fraction
Interpreter: TypeAlias = Callable[[tuple[Term, ...]], Term | None]

ARG = Symbol("arg")
ART = Symbol("ART")
IFTH = Symbol("IFTH")

# What `interpreters` computes where both operands are integers and nothing can go wrong.
TOTAL_ON_INTEGERS: dict[Symbol, Callable[[int, int], int]] = {
    forms.PLUS: operator.add,
    forms.SUBTRACT: operator.sub,
    forms.TIMES: operator.mul,
    forms.LESS: lambda left, right: int(left < right),
    forms.LESS_EQUAL: lambda left, right: int(left <= right),
    forms.GREATER: lambda left, right: int(left > right),
    forms.GREATER_EQUAL: lambda left, right: int(left >= right),
    forms.EQUAL: lambda left, right: int(left == right),
}


class Fractions(Enum):
    """How a number that is not whole is written."""

    NEVER = auto()  # an inexact division stays as it is
    AS_RAT = auto()
    AS_ATOMS = auto()  # funlog's own rationals

    def term(self, value: Exact) -> Term | None:
        if value.denominator == 1:
            return integer(value.numerator)
        if self is Fractions.AS_RAT:
            return compound(RAT, (integer(value.numerator), integer(value.denominator)))
        return number(value) if self is Fractions.AS_ATOMS else None


def value_of(term: Term) -> Exact | None:
    if type(term) is Integer or type(term) is Rational:
        return term.value
    if term.head is RAT and len(term.args) == 2:
        top, bottom = term.args
        if type(top) is Integer and type(bottom) is Integer and bottom is not ZERO:
            return Fraction(top.value, bottom.value)
    return None


class Branching(Protocol):
    @property
    def args(self) -> Sequence[Self]: ...


Tree = TypeVar("Tree", bound=Branching)


def select(tree: Tree, path: Term) -> Tree | None:
    """`arg(tree, path)`, for a term or a node."""
    for index in members(path):
        args = tree.args
        if type(index) is not Integer or not 0 < index.value <= len(args):
            return None
        tree = args[index.value - 1]
    return tree


def power(base: Exact, exponent: Exact) -> Exact | None:
    result = ARITHMETIC[forms.POWER].apply(number(base), number(exponent))  # which bounds the size first
    return None if result is None else value_of(result)


def _divide(top: Exact, bottom: Exact) -> Exact:
    return top // bottom if top % bottom == 0 else Fraction(top) / bottom


def _on_integers(compute: Callable[[int, int], int]) -> Callable[[Exact, Exact], int | None]:
    return lambda left, right: compute(left, right) if type(left) is int and type(right) is int else None


def _arithmetic(
    compute: Callable[[Any, Any], Exact | None],
    fractions: Fractions,
    left_unit: Term | None = None,
    right_unit: Term | None = None,
    on_zero: Term | None = None,
) -> Interpreter:
    """`on_zero` is the result if the right operand is 0; with a `left_unit`, also if the left one is."""

    def interpret(args: tuple[Term, ...]) -> Term | None:
        left, right = args
        first, second = value_of(left), value_of(right)
        if first is not None and second is not None:
            try:
                value = compute(first, second)
            except ZeroDivisionError:
                raise EvaluationError("division by zero") from None
            return integer(value) if type(value) is int else None if value is None else fractions.term(value)
        if right is right_unit:
            return left
        if left is left_unit:
            return right
        return on_zero if right is ZERO or (left is ZERO and left_unit) else None

    return interpret


def _comparison(holds: Callable[[Any, Any], bool]) -> Interpreter:
    def interpret(args: tuple[Term, ...]) -> Term | None:
        first, second = value_of(args[0]), value_of(args[1])
        return None if first is None or second is None else truth(holds(first, second))

    return interpret


def _connective(neutral: Term, decisive: Term) -> Interpreter:
    def interpret(args: tuple[Term, ...]) -> Term | None:
        left, right = args
        return right if left is neutral else left if right is neutral else decisive if decisive in args else None

    return interpret


def arity_of(head: Symbol) -> int:
    """The number of arguments that the interpreter of `head` takes."""
    return {forms.NOT: 1, ART: 1, IFTH: 3}.get(head, 2)


def interpreters(fractions: Fractions) -> dict[Symbol, Interpreter]:
    return {
        forms.PLUS: _arithmetic(operator.add, fractions, ZERO, ZERO),
        forms.SUBTRACT: _arithmetic(operator.sub, fractions, None, ZERO),
        forms.TIMES: _arithmetic(operator.mul, fractions, ONE, ONE, on_zero=ZERO),
        forms.DIVIDE: _arithmetic(_divide, fractions, None, ONE),
        forms.POWER: _arithmetic(power, fractions, None, ONE, on_zero=ONE),
        MOD: _arithmetic(operator.mod, fractions),
        QUOTIENT: _arithmetic(operator.floordiv, fractions),
        Symbol("GCD"): _arithmetic(_on_integers(math.gcd), fractions),
        forms.LESS: _comparison(operator.lt),
        forms.LESS_EQUAL: _comparison(operator.le),
        forms.GREATER: _comparison(operator.gt),
        forms.GREATER_EQUAL: _comparison(operator.ge),
        forms.EQUAL: _comparison(operator.eq),
        forms.AND: _connective(ONE, ZERO),
        forms.OR: _connective(ZERO, ONE),
        forms.NOT: lambda args: ONE if args[0] is ZERO else ZERO if args[0] is ONE else None,
        ARG: lambda args: select(args[0], args[1]),
        ART: lambda args: integer(len(args[0].args)),
        IFTH: lambda args: args[1] if args[0] is ONE else args[2] if args[0] is ZERO else None,
    }
