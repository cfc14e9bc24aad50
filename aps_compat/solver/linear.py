"""Linear equations over the rationals, by Gaussian elimination."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from aps_compat.algebra.operations import Exact, Fractions, power, value_of
from aps_compat.solver.contexts import Context, index_of, unknown
from aps_compat.syntax.heads import COPIES, EQUATION, nested
from funlog.errors import EvaluationError
from funlog.terms import Term, compound, fold, forms

# The coefficients that are not zero, by the index of their unknown. The constant has the index 0.
Form: TypeAlias = dict[int, Exact]


def impose(equation: Term, context: Context, show: Callable[[Term], str]) -> bool:
    """Adds an equation; False on a contradiction.

    An unknown is bound only once it is determined. Until then its equation waits, and a predicate may bind it.
    """
    rows: dict[int, Form] = {}  # each says that its sum is 0, and has 1 for its own unknown, which no other row has
    for given in (*context.equations, equation):
        resolved = context.resolved(given)
        row = fold(compound(forms.SUBTRACT, resolved.args), _form)
        if row is None:
            raise EvaluationError(f"{show(resolved)} is not a linear equation with rational coefficients")
        for pivot in [index for index in row if index in rows]:
            row = _sum(row, rows[pivot], -row[pivot])
        if not row:
            continue
        pivot = max(row)
        if not pivot:
            return False
        row = _sum({}, row, 1 / Fraction(row[pivot]))
        rows = {index: _sum(other, row, -other[pivot]) if pivot in other else other for index, other in rows.items()}
        rows[pivot] = row
    waiting = []
    for pivot, row in rows.items():
        value = _term(_sum({pivot: 1}, row, -1))
        if row.keys() <= {pivot, 0}:
            context.bind(unknown(pivot), value)
        else:
            waiting.append(compound(EQUATION, (unknown(pivot), value)))
    context.equations = tuple(waiting)
    return True


def _sum(form: Form, other: Form, factor: Exact) -> Form:
    total = dict(form)
    for index, coefficient in other.items():
        total[index] = total.get(index, 0) + factor * coefficient
    return {index: coefficient for index, coefficient in total.items() if coefficient}


def _form(term: Term, operands: list[Form | None]) -> Form | None:
    if index := index_of(term):
        return {index: 1}
    if (value := value_of(term)) is not None:
        return {0: value} if value else {}
    if len(operands) != 2 or (left := operands[0]) is None or (right := operands[1]) is None:
        return None
    head = term.head
    if head is forms.PLUS or head is forms.SUBTRACT:
        return _sum(left, right, 1 if head is forms.PLUS else -1)
    if head in (forms.TIMES, COPIES) and not any(left):
        left, right = right, left
    if any(right):
        return None
    constant = right.get(0, 0)
    if head in (forms.TIMES, COPIES):
        return _sum({}, left, constant)
    if head is forms.DIVIDE:
        if not constant:
            raise EvaluationError("division by zero")
        return _sum({}, left, 1 / Fraction(constant))
    if head is forms.POWER and not any(left) and (value := power(left.get(0, 0), constant)) is not None:
        return _sum({}, {0: value}, 1)
    return None


def _term(form: Form) -> Term:
    summands = []
    for index in sorted(form, reverse=True) or [0]:
        coefficient = Fractions.AS_RAT.term(form.get(index, 0))
        assert coefficient is not None
        summands.append(compound(forms.TIMES, (coefficient, unknown(index))) if index else coefficient)
    return nested(forms.PLUS, summands)
