"""Associative and commutative operations: the rows of `ac_list`, and the merging of their operands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from aps_compat.algebra.operations import Exact, Fractions, value_of
from aps_compat.syntax.heads import COPIES, NIL, ONE, ZERO, members, nested
from funlog.terms import Symbol, Term, compound, forms, sort_key, subterms
from funlog.terms.theory import operands


class Operation(NamedTuple):
    """An arithmetical operation has an `iteration`, as `^` is for `*`. A Boolean one has a `negation`."""

    head: Symbol
    iteration: Symbol | None
    negation: Symbol | None
    neutral: Term | None
    annihilator: Term | None
    outermost: Term | None = None  # what an operand gives with its negation


STANDARD = {
    forms.PLUS: Operation(forms.PLUS, COPIES, None, ZERO, None),
    forms.TIMES: Operation(forms.TIMES, forms.POWER, None, ONE, ZERO),
    forms.AND: Operation(forms.AND, None, forms.NOT, ONE, ZERO, ZERO),
    forms.OR: Operation(forms.OR, None, forms.NOT, ZERO, ONE, ONE),
}


def read_row(row: Term) -> Operation | None:
    """The operation that a row of `ac_list` describes, if it is well formed."""
    match members(row):
        case [sample, companion, *constants] if sample.head and len(sample.args) == 2 and len(constants) == 3:
            iteration, negation = (companion.head, None) if len(companion.args) == 2 else (None, companion.head)
            neutral, annihilator, outermost = [None if item is NIL else item for item in constants]
            return Operation(sample.head, iteration, negation, neutral, annihilator, outermost)
    return None


def merged(term: Term, table: Mapping[Symbol, Operation], fractions: Fractions) -> Term:
    """`term` with the operation at its root flattened, reduced, sorted and nested to the right."""
    operation = table.get(term.head) if term.head else None
    if operation is None:
        return term
    if operation.iteration:
        items = _counted(operands(term), operation, fractions)
    else:
        items = _distinct(operands(term), operation)
    if operation.annihilator is not None and operation.annihilator in items:
        return operation.annihilator
    items = [item for item in items if item is not operation.neutral]
    return nested(operation.head, items) if items else operation.neutral or nested(operation.head, operands(term))


def ordered(root: Term, table: Mapping[Symbol, Operation], fractions: Fractions) -> Term:
    """`root` merged everywhere. A nest of one operation is merged only at its top, or a long sum would be quadratic."""

    def parts(term: Term) -> tuple[Term, ...]:
        return tuple(operands(term)) if term.head in table else term.args

    done: dict[Term, Term] = {}
    for term in subterms(root, parts):
        args = tuple([done[part] for part in parts(term)])
        done[term] = merged(compound(term.head, args), table, fractions) if term.head else term
    return done[root]


def order(term: Term) -> tuple[Any, ...]:
    """Numbers come last. Names go by code point, as in a `.sort` file: its printed module compares them with `mrg`."""
    kind, *rest = sort_key(term)
    return value_of(term) is not None, kind, *([term.name] if isinstance(term, Symbol) else rest)


def _counted(items: list[Term], operation: Operation, fractions: Fractions) -> list[Term]:
    assert operation.iteration is not None
    fold = {forms.PLUS: sum, forms.TIMES: math.prod}.get(operation.head)
    numbers: list[Exact] = []
    counts: dict[Term, list[Term]] = {}
    for item in items:
        if fold and (value := value_of(item)) is not None:
            numbers.append(value)
        else:
            base, count = item.args if item.head is operation.iteration and len(item.args) == 2 else (item, ONE)
            counts.setdefault(base, []).append(count)
    result = []
    for base in sorted(counts, key=order):
        count = _total(counts[base], fractions)
        if count is not ZERO:
            is_bare = count is ONE or base is operation.neutral or base is operation.annihilator
            result.append(base if is_bare else compound(operation.iteration, (base, count)))
    return [*result, _number(fold(numbers), fractions)] if fold and numbers else result  # type: ignore[operator]


def _total(counts: list[Term], fractions: Fractions) -> Term:
    """Counts need not be numbers: `x^n * x^2` is `x^(n+2)`."""
    return counts[0] if len(counts) == 1 else merged(nested(forms.PLUS, counts), STANDARD, fractions)


def _number(value: Exact, fractions: Fractions) -> Term:
    term = fractions.term(value)
    assert term is not None  # a fraction among the operands shows that fractions can be written
    return term


def _distinct(items: list[Term], operation: Operation) -> list[Term]:
    negation = operation.negation
    signs: dict[Term, set[bool]] = {}
    for base in items:
        negated = False
        while negation and base.head is negation and len(base.args) == 1:
            base, negated = base.args[0], not negated
        signs.setdefault(base, set()).add(negated)
    if operation.outermost is not None and any(len(both) == 2 for both in signs.values()):
        return [operation.outermost]
    bases = sorted(signs, key=order)
    return [negation(base) if negation and negated else base for base in bases for negated in sorted(signs[base])]
