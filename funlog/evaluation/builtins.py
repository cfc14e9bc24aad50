"""The built-in functions. Each returns None where it does not apply, and the call then stays a term."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from itertools import repeat
from typing import Any

from funlog.errors import EvaluationError
from funlog.resources.budget import charge, paced
from funlog.resources.limits import MAX_INTEGER_BITS
from funlog.resources.tuples import NamedTuple
from funlog.terms import Boolean, Compound, Integer, Number, String, Symbol, Term, forms, integer, number, subterms
from funlog.terms.core import integer_too_large


class Function(NamedTuple):
    """`arity` is None for any number of arguments. A `total` function never raises an error; a sum can, by overflow."""

    apply: Callable[..., Term | None]
    arity: int | None = None
    pure: bool = True
    total: bool = False


def _arithmetic(operation: Callable[..., Any], arity: int | None, *, total: bool = False) -> Function:
    def apply(*operands: Term) -> Term | None:
        values = [operand.value for operand in paced(operands) if isinstance(operand, Number)]
        if len(values) < len(operands):
            return None
        try:
            value = operation(*values)
        except ZeroDivisionError:
            raise EvaluationError("division by zero", mend="add a guard such as /; d != 0") from None
        except OverflowError:
            raise EvaluationError("the result is too large for a real number") from None
        return None if value is None else number(value)

    return Function(apply, arity, total=total)


def _combined(operation: Callable[[Any, Any], Any], neutral: int, *values: Any) -> Any:
    """A long product is many operations, and each may be dear."""
    if len(values) < 3:
        return reduce(operation, values, neutral)
    value = neutral
    for item in values:
        value = operation(value, item)
        if (
            not isinstance(value, float)
            and (bits := value.numerator.bit_length() + value.denominator.bit_length()) > 4096
        ):
            charge(bits >> 6)
    return value


def _member(term: Term, item: Term) -> Term:
    return Boolean(any(map(operator.is_, paced(term.args), repeat(item))))


def _divide(top: Any, bottom: Any) -> Any:
    return (Fraction(top) if isinstance(top, int) else top) / bottom


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float) or isinstance(exponent, float):
        value = base**exponent
        return None if isinstance(value, complex) else value
    if not isinstance(exponent, int):
        return None  # not rational in general, and arithmetic is exact
    size = max(abs(base.numerator), base.denominator)
    if size > 1 and (abs(exponent) > MAX_INTEGER_BITS or abs(exponent) * math.log2(size) > MAX_INTEGER_BITS):
        raise integer_too_large()
    return base**exponent if exponent >= 0 else Fraction(base) ** exponent


def _ordering(holds: Callable[[Any, Any], bool]) -> Function:
    def apply(left: Term, right: Term) -> Term | None:
        if isinstance(left, Number) and isinstance(right, Number):
            return Boolean(holds(left.value, right.value))
        if isinstance(left, String) and isinstance(right, String):
            return Boolean(holds(left.value, right.value))
        return None

    return _total(apply, 2)


def equal(left: Term, right: Term) -> bool:
    """Numbers compare by value, all other terms by structure."""
    return left is right or (isinstance(left, Number) and isinstance(right, Number) and left.value == right.value)


def head(term: Term) -> Symbol:
    return term.head if isinstance(term, Compound) else Symbol(type(term).__name__)


def _free_of(term: Term, unwanted: Term) -> Term:
    return Boolean(not any(part is unwanted or part.head is unwanted for part in subterms(term)))


def _total(apply: Callable[..., Term | None], arity: int) -> Function:
    return Function(apply, arity, total=True)


def _kind_test(kind: type[Term]) -> Function:
    return _total(lambda term: Boolean(isinstance(term, kind)), 1)


def _parity_test(remainder: int) -> Function:
    return _total(lambda term: Boolean(isinstance(term, Integer) and term.value % 2 == remainder), 1)


MOD = Symbol("Mod")
QUOTIENT = Symbol("Quotient")
LENGTH = Symbol("Length")

ARITHMETIC: dict[Symbol, Function] = {
    forms.PLUS: _arithmetic(partial(_combined, operator.add, 0), None),
    forms.TIMES: _arithmetic(partial(_combined, operator.mul, 1), None),
    forms.SUBTRACT: _arithmetic(operator.sub, 2),
    forms.MINUS: _arithmetic(operator.neg, 1, total=True),
    forms.DIVIDE: _arithmetic(_divide, 2),
    forms.POWER: _arithmetic(_power, 2),
    MOD: _arithmetic(operator.mod, 2),
    QUOTIENT: _arithmetic(operator.floordiv, 2),
}

BUILTINS: dict[Symbol, Function] = {
    **ARITHMETIC,
    forms.EQUAL: _total(lambda left, right: Boolean(equal(left, right)), 2),
    forms.UNEQUAL: _total(lambda left, right: Boolean(not equal(left, right)), 2),
    forms.LESS: _ordering(operator.lt),
    forms.LESS_EQUAL: _ordering(operator.le),
    forms.GREATER: _ordering(operator.gt),
    forms.GREATER_EQUAL: _ordering(operator.ge),
    forms.NOT: _total(lambda term: Boolean(not term.value) if isinstance(term, Boolean) else None, 1),
    LENGTH: _total(lambda term: integer(len(term.stored_args)), 1),
    Symbol("Head"): _total(head, 1),
    Symbol("FreeQ"): _total(_free_of, 2),
    Symbol("MemberQ"): _total(_member, 2),
    Symbol("IntegerQ"): _kind_test(Integer),
    Symbol("NumberQ"): _kind_test(Number),
    Symbol("AtomQ"): _total(lambda term: Boolean(term.head is None), 1),
    Symbol("EvenQ"): _parity_test(0),
    Symbol("OddQ"): _parity_test(1),
}

# Forms that do not evaluate all their arguments, with the number that they take.
LAZY_FORMS: dict[Symbol, int | None] = {forms.IF: 3, forms.AND: None, forms.OR: None, forms.QUOTE: 1}
