"""How values and rules are printed."""

from __future__ import annotations

from collections.abc import Sequence

from aps_compat.sorts.reader import read_expression
from aps_compat.sorts.signs import FORM, MONOMIAL, POWER, SIGNS, Level, formed_by, operation_of
from funlog.errors import Span
from funlog.syntax.notation import Notation, Piece, separated
from funlog.syntax.printer import STANDARD
from funlog.terms import Integer, Symbol, Term, Variable, compound, forms


class SortNotation(Notation):
    """The fewest brackets that the priorities allow; or, if `bracketed`, a pair round every compound operand."""

    def __init__(self, *, bracketed: bool = False) -> None:
        self._bracketed = bracketed

    def read(self, span: Span) -> Term:
        return read_expression(span).term

    def atom(self, term: Term, precedence: int) -> str:
        if isinstance(term, Symbol | Variable):
            return term.name
        text = STANDARD.atom(term, 0)
        return f"({text})" if isinstance(term, Integer) and term.value < 0 and precedence > Level.SIGNED else text

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head, _ = operation = operation_of(term)
        if isinstance(head, forms.Marker):
            return STANDARD.layout(term, precedence)
        if constructor := formed_by(head):
            return separated(f"{FORM.name}(", [compound(constructor, term.args)], "", ")")
        if operation == MONOMIAL:
            return self.layout(head(term.args[0], POWER(*term.args[1:])), precedence)
        if operation not in SIGNS:
            return separated(f"{head.name}(", term.args, ", ", ")")
        sign = SIGNS[operation]
        levels = [Level.PRIMARY if self._bracketed else level for level in sign.operands]
        *left, right = zip(term.args, levels, strict=True)
        pieces: list[Piece] = [*left, f" {head.name} " if left else head.name, right]
        return pieces if sign.level >= precedence else ["(", *pieces, ")"]


NOTATION = SortNotation()
BRACKETED = SortNotation(bracketed=True)

_LONGEST_QUOTATION = 120


def brief(term: Term) -> str:
    """`term` for a message. Each operand is shortened by itself, so that the operation stays in sight."""

    def shortened(operand: Term) -> Term:
        text = NOTATION.show(operand, _LONGEST_QUOTATION + 1)
        return operand if len(text) <= _LONGEST_QUOTATION else Symbol(f"({text[: _LONGEST_QUOTATION // 2]}...)")

    return NOTATION.show(compound(term.head, tuple(map(shortened, term.args))) if term.head else shortened(term))
