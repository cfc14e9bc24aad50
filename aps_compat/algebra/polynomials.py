"""Polynomials with rational coefficients, and their quotients. Any term that is not arithmetic is an indeterminate."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

from aps_compat.algebra.ac import order
from aps_compat.algebra.operations import Exact, Fractions, power, value_of
from aps_compat.syntax.heads import COPIES, ONE, ZERO, nested
from funlog.errors import EvaluationError
from funlog.resources.budget import charge
from funlog.terms import Term, compound, fold, forms, integer

Monomial: TypeAlias = frozenset[tuple[Term, int]]  # indeterminates with their exponents
Polynomial: TypeAlias = dict[Monomial, Exact]  # no coefficient is 0

UNIT: Monomial = frozenset()
_ONE: Polynomial = {UNIT: 1}
_ITEMS_PER_MONOMIAL = 16  # what one costs, in the units of `charge`


def added(summands: Iterable[tuple[Monomial, Exact]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, coefficient in summands:
        total[monomial] = total.get(monomial, 0) + coefficient
        charge(_ITEMS_PER_MONOMIAL + (coefficient.numerator.bit_length() + coefficient.denominator.bit_length() >> 4))
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left == _ONE or right == _ONE:
        return right if left == _ONE else left
    if len(left) == 1 and UNIT in left:
        left, right = right, left
    if len(right) == 1 and (factor := right.get(UNIT)):
        return added([(monomial, coefficient * factor) for monomial, coefficient in left.items()])
    return added((_joined(m, n), a * b) for m, a in left.items() for n, b in right.items())


def _joined(left: Monomial, right: Monomial, sign: int = 1) -> Monomial:
    exponents = dict(left)
    for base, exponent in right:
        exponents[base] = exponents.get(base, 0) + sign * exponent
    return frozenset([pair for pair in exponents.items() if pair[1]])


@lru_cache(4096)
def _rank(monomial: Monomial) -> list[Any]:
    """Lexicographic order, which multiplication keeps. The leading monomial has the least rank."""
    return [*sorted([(0, order(base), -exponent) for base, exponent in monomial]), (1,)]


def _divided(top: Polynomial, bottom: Polynomial) -> Polynomial:
    """`bottom` must divide `top`."""
    leading = min(bottom, key=_rank)
    quotient: Polynomial = {}
    while top:
        first = min(top, key=_rank)
        monomial, coefficient = _joined(first, leading, -1), Fraction(top[first]) / bottom[leading]
        quotient[monomial] = coefficient
        top = added([*top.items(), *_times({monomial: -coefficient}, bottom).items()])
    return quotient


def _by_power(polynomial: Polynomial, base: Term) -> dict[int, Polynomial]:
    parts: dict[int, Polynomial] = {}
    for monomial, coefficient in polynomial.items():
        exponent = dict(monomial).get(base, 0)
        parts.setdefault(exponent, {})[monomial - {(base, exponent)}] = coefficient
    return parts


def _gcd(left: Polynomial, right: Polynomial) -> Polynomial:
    """Euclid's algorithm in one indeterminate, over the polynomials in the others. The result is monic."""
    if left.keys() == {UNIT} or right.keys() == {UNIT}:
        return _ONE
    base = min((base for monomial in (*left, *right) for base, _ in monomial), key=order)

    def split(polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        content = reduce(_gcd, _by_power(polynomial, base).values())
        return content, _monic(_divided(polynomial, content))

    (first, left), (second, right) = split(left), split(right)
    while right:
        degree, leading = max(_by_power(right, base).items())
        while left and (top := max(_by_power(left, base).items()))[0] >= degree:
            shift = _times(top[1], {_joined(UNIT, frozenset([(base, top[0] - degree)])): -1})
            left = added([*_times(left, leading).items(), *_times(right, shift).items()])
        left, right = right, left and split(left)[1]
    return _monic(_times(_gcd(first, second), left))


def _monic(polynomial: Polynomial) -> Polynomial:
    return _times(polynomial, {UNIT: 1 / Fraction(polynomial[min(polynomial, key=_rank)])})


class Quotient(NamedTuple):
    """In lowest terms, with a monic `bottom`, so that equal quotients are equal as tuples."""

    top: Polynomial
    bottom: Polynomial = _ONE

    @classmethod
    def reduced(cls, top: Polynomial, bottom: Polynomial) -> Quotient:
        if not bottom:
            raise EvaluationError("division by zero")
        if not top or bottom == _ONE:
            return cls(top)
        if (common := _gcd(top, bottom)) != _ONE:
            top, bottom = _divided(top, common), _divided(bottom, common)
        scale: Polynomial = {UNIT: 1 / Fraction(bottom[min(bottom, key=_rank)])}
        return cls(_times(top, scale), _times(bottom, scale))

    @classmethod
    def number(cls, value: Exact) -> Quotient:
        return cls({UNIT: value} if value else {})

    def value(self) -> Exact | None:
        """The number that this is, if it is one."""
        return self.top.get(UNIT, 0) if self.bottom == _ONE and self.top.keys() <= {UNIT} else None

    def plus(self, other: Quotient) -> Quotient:
        if self.bottom == other.bottom:
            return self.reduced(added([*self.top.items(), *other.top.items()]), self.bottom)
        top = added([*_times(self.top, other.bottom).items(), *_times(other.top, self.bottom).items()])
        return self.reduced(top, _times(self.bottom, other.bottom))

    def times(self, other: Quotient) -> Quotient:
        return self.reduced(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def over(self, other: Quotient) -> Quotient:
        return self.reduced(_times(self.top, other.bottom), _times(self.bottom, other.top))

    def raised(self, exponent: int) -> Quotient:
        result = Quotient(_ONE)
        for digit in f"{abs(exponent):b}":
            result = result.times(result).times(self) if digit == "1" else result.times(result)
        return result if exponent >= 0 else Quotient(_ONE).over(result)


MINUS_ONE = Quotient.number(-1)
OPERATIONS = (forms.PLUS, forms.SUBTRACT, forms.TIMES, COPIES, forms.DIVIDE, forms.POWER)


def quotient_of(term: Term, operands: list[Quotient]) -> Quotient:
    """A step of `fold`: the value of a term, given those of its arguments."""
    if (value := value_of(term)) is not None:
        return Quotient.number(value)
    if term.head in OPERATIONS and len(operands) == 2:
        left, right = operands
        if term.head is forms.PLUS or term.head is forms.SUBTRACT:
            return left.plus(right if term.head is forms.PLUS else right.times(MINUS_ONE))
        if term.head is not forms.POWER:
            return left.over(right) if term.head is forms.DIVIDE else left.times(right)
        base, exponent = left.value(), right.value()
        if base is None and exponent is not None and exponent.denominator == 1:
            return left.raised(exponent.numerator)
        if base is not None and exponent is not None and (base or exponent >= 0):
            if (value := power(base, exponent)) is not None:
                return Quotient.number(value)
        elif base is not None and exponent is not None:
            raise EvaluationError("division by zero")
    return Quotient({frozenset([(term, 1)]): 1})


def monomial_term(monomial: Monomial) -> Term:
    pairs = sorted(monomial, key=lambda pair: order(pair[0]))
    factors = [base if exponent == 1 else compound(forms.POWER, (base, integer(exponent))) for base, exponent in pairs]
    return nested(forms.TIMES, factors or [ONE])


def term_of(quotient: Quotient, scaled: Callable[[Term, Term], Term]) -> Term:
    """`scaled(monomial, coefficient)` writes a summand. They come in the order that `merge` gives."""

    def sum_of(polynomial: Polynomial) -> Term:
        summands = []
        for product, monomial in sorted([(monomial_term(m), m) for m in polynomial], key=lambda pair: order(pair[0])):
            number = Fractions.AS_RAT.term(polynomial[monomial])
            assert number is not None
            summands.append(number if product is ONE else product if number is ONE else scaled(product, number))
        return nested(forms.PLUS, summands or [ZERO])

    top = sum_of(quotient.top)
    return top if quotient.bottom == _ONE else compound(forms.DIVIDE, (top, sum_of(quotient.bottom)))


def expanded(root: Term, write: Callable[[Quotient], Term]) -> Term:
    """`root` with every arithmetical part multiplied out, and then written by `write`."""

    def value(term: Term, operands: list[Quotient]) -> Quotient:
        is_power = term.head is forms.POWER
        if term.head is not None and (term.head not in OPERATIONS or (is_power and not _is_whole(operands[-1]))):
            term = compound(term.head, tuple(map(write, operands)))
        return quotient_of(term, operands)

    return write(fold(root, value))


def _is_whole(quotient: Quotient) -> bool:
    return (value := quotient.value()) is not None and value.denominator == 1
