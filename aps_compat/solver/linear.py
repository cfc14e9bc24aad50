"""Linear equations, by Gaussian elimination. Any term without unknowns is a constant, and may be a coefficient."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias
from weakref import WeakKeyDictionary

from aps_compat.algebra.polynomials import MINUS_ONE, UNIT, Polynomial, Quotient, expanded, quotient_of, term_of
from aps_compat.solver.contexts import Context, Groundness, index_of, unknown
from aps_compat.syntax.heads import COPIES, EQUATION, ONE, ZERO, nested
from funlog.errors import EvaluationError
from funlog.terms import Term, compound, fold, forms

# The coefficients that are not zero, by the index of their unknown. The constant has the index 0.
Form: TypeAlias = dict[int, Quotient]

_ONE = Quotient({UNIT: 1})
# An equation that waits is read again with each new one, mostly unchanged.
_WAITING_ROWS: WeakKeyDictionary[Term, Form] = WeakKeyDictionary()


def impose(equation: Term, context: Context, show: Callable[[Term], str]) -> bool:
    """Adds an equation; False on a contradiction.

    An unknown is bound only once it is determined. Until then its equation waits, and a predicate may bind it.
    """
    context.equations += (equation,)
    return _eliminate(context, show, strict=True)


def settle(context: Context, show: Callable[[Term], str], *, is_last: bool) -> bool:
    """Solves the waiting equations again, as their unknowns may have got values. At the last, all are solved."""
    if not _eliminate(context, show, strict=is_last):
        return False
    if is_last:
        for equation in context.equations:
            context.unify(*equation.args)
    return True


def _eliminate(context: Context, show: Callable[[Term], str], strict: bool) -> bool:
    """Unless it is `strict`, an equation that is not linear waits, since it may yet become so."""
    rows: dict[int, Form] = {}  # each says that its sum is 0, and has 1 for its own unknown, which no other row has
    waiting = []
    for given in context.equations:
        resolved = context.resolved(given)
        row = _WAITING_ROWS.get(resolved) or _form(compound(forms.SUBTRACT, resolved.args))
        if row is None:
            if strict:
                raise EvaluationError(f"{show(resolved)} is not a linear equation")
            waiting.append(resolved)
            continue
        for pivot in [index for index in row if index in rows]:
            row = _sum(row, rows[pivot], row[pivot].times(MINUS_ONE))
        if not row:
            continue
        pivot = max(row)
        if not pivot:
            return False
        row = row if row[pivot] == _ONE else _sum({}, row, _ONE.over(row[pivot]))
        for index, other in rows.items():
            if pivot in other:
                rows[index] = _sum(other, row, other[pivot].times(MINUS_ONE))
        rows[pivot] = row
    for pivot, row in rows.items():
        value = _term({index: part.times(MINUS_ONE) for index, part in row.items() if index != pivot})
        if row.keys() <= {pivot, 0}:
            context.bind(unknown(pivot), value)
        else:
            waiting.append(compound(EQUATION, (unknown(pivot), value)))
            _WAITING_ROWS[waiting[-1]] = row
    context.equations = tuple(waiting)
    return True


def _sum(form: Form, other: Form, factor: Quotient) -> Form:
    total = dict(form)
    for index, coefficient in other.items():
        scaled = factor.times(coefficient)
        total[index] = total[index].plus(scaled) if index in total else scaled
    return {index: coefficient for index, coefficient in total.items() if coefficient.top}


def collected(term: Term) -> Term:
    """A linear term with like summands added up; any other as it is."""
    form = _form(term)
    return term if form is None or index_of(term) else _term(form)


def polynomial_form(term: Term) -> Term:
    """What `canpl` gives. A sum that is linear in unknowns begins with those, each as `V(i)$coefficient`."""
    is_ground = Groundness()

    def write(quotient: Quotient) -> Term:
        form = _linear(quotient, is_ground)
        if not form:
            return term_of(quotient, COPIES)
        parts = {index: term_of(form[index], COPIES) for index in sorted(form, key=lambda index: (not index, index))}
        return nested(forms.PLUS, [_copies(index, part) if index else part for index, part in parts.items()])

    return expanded(term, write)


def _copies(index: int, count: Term) -> Term:
    return unknown(index) if count is ONE else COPIES(unknown(index), count)


def _form(term: Term) -> Form | None:
    return _linear(fold(term, quotient_of), Groundness())


def _linear(quotient: Quotient, is_ground: Groundness) -> Form | None:
    """None if the quotient is not linear in its unknowns."""
    top, bottom = quotient
    if not all(is_ground[base] for monomial in bottom for base, _ in monomial):
        return None
    parts: dict[int, Polynomial] = {}
    for monomial, coefficient in top.items():
        match [(base, exponent) for base, exponent in monomial if not is_ground[base]]:
            case []:
                parts.setdefault(0, {})[monomial] = coefficient
            case [(base, 1)] if index := index_of(base):
                parts.setdefault(index, {})[monomial - {(base, 1)}] = coefficient
            case _:
                return None
    return {index: Quotient.reduced(part, bottom) for index, part in parts.items()}


def _term(form: Form) -> Term:
    summands = []
    for index in sorted(form, reverse=True):
        coefficient = term_of(form[index], lambda monomial, number: compound(forms.TIMES, (number, monomial)))
        summands.append(compound(forms.TIMES, (coefficient, unknown(index))) if index else coefficient)
    return nested(forms.PLUS, summands or [ZERO])
