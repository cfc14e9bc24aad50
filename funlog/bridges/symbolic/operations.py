"""What FunLog's constants and operators are in SymPy."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from sympy.core.function import Application
from sympy.core.relational import Relational
from sympy.core.symbol import Str

from funlog.bridges.trees import brief
from funlog.errors import FunLogError
from funlog.terms import LIST, Boolean, Number, String, Symbol, Term, forms, number

_DOUBLE_BITS = 53
ORDERED_PRODUCT = Symbol("NoncommutativeMul")
ARITHMETIC = {forms.PLUS: sympy.Add, forms.TIMES: sympy.Mul, forms.POWER: sympy.Pow}
_PLAIN_CLASSES = (sympy.Add, sympy.Mul, sympy.Pow, Application, Relational, sympy.Tuple)


def _has_matrix(operands: tuple[Any, ...]) -> bool:
    return any(getattr(operand, "is_Matrix", False) for operand in operands)


def add(*terms: Any) -> Any:
    """An absent summand is 0, which SymPy would not add to a matrix."""
    return (
        reduce(operator.add, [t for t in terms if t is not sympy.S.Zero]) if _has_matrix(terms) else sympy.Add(*terms)
    )


def multiply(*factors: Any) -> Any:
    return reduce(operator.mul, factors) if _has_matrix(factors) else sympy.Mul(*factors)


# Heads that name no class of SymPy, but have a meaning there.
OPERATIONS: dict[Symbol, Callable[..., Any]] = {
    LIST: sympy.Tuple,
    ORDERED_PRODUCT: multiply,
    Symbol("sqrt"): sympy.sqrt,
    forms.PLUS: add,
    forms.TIMES: multiply,
    forms.POWER: operator.pow,
    forms.SUBTRACT: operator.sub,
    forms.DIVIDE: operator.truediv,
    forms.MINUS: operator.neg,
    forms.EQUAL: sympy.Eq,
    forms.UNEQUAL: sympy.Ne,
    forms.LESS: sympy.Lt,
    forms.LESS_EQUAL: sympy.Le,
    forms.GREATER: sympy.Gt,
    forms.GREATER_EQUAL: sympy.Ge,
}


def from_constant(node: Any) -> Term | None:
    """The number, boolean or string that is exactly `node`, if there is one."""
    if isinstance(node, sympy.Rational):
        return number(int(node.p) if node.q == 1 else Fraction(int(node.p), int(node.q)))
    if node is sympy.true or node is sympy.false:
        return Boolean(bool(node))
    if type(node) is sympy.Float and node._prec == _DOUBLE_BITS and sympy.Float(float(node)) == node:  # noqa: SLF001
        return number(float(node))
    return String(node.name) if type(node) is Str else None


def to_constant(term: Term) -> Any:
    """No `str` reaches a constructor that would pass it to `sympify`, which runs text as Python."""
    if isinstance(term, Symbol):
        return sympy.Symbol(term.name)
    if isinstance(term, String):
        return Str(term.value)
    if isinstance(term, Number | Boolean):
        return sympy.sympify(term.value, strict=True)
    raise ValueError("it is neither a number nor a symbol")


def is_rebuilt(node: Any) -> bool:
    """Whether its class makes the same of its arguments. A `Poly` does not, if it has a modulus."""
    if isinstance(node, _PLAIN_CLASSES):
        return True
    for options in ({}, {"evaluate": False}):
        try:
            if type(node)(*node.args, **options) == node:
                return True
        except Exception:  # SymPy's errors have no common base
            continue
    return False


def checked(term: Term, make: Callable[..., Any], *args: object) -> Any:
    try:
        return make(*args)
    except (FunLogError, MemoryError):
        raise
    except Exception as error:
        raise FunLogError(f"{brief(term)} is not a SymPy expression: {str(error).strip()}") from error
