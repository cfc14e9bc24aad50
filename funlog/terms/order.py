"""The total order that sorts the arguments of orderless symbols."""

from __future__ import annotations

from typing import Any

from funlog.terms.core import Boolean, Compound, Number, Real, String, Symbol, Term, Variable


def sort_key(term: Term) -> tuple[Any, ...]:
    """Numbers by value, then strings, booleans, symbols and variables, then compounds by head, length and arguments."""
    key = _root_key(term)
    return (*key, _Arguments(term)) if term.args else key


def _root_key(term: Term) -> tuple[Any, ...]:
    if isinstance(term, Compound):
        return 5, term.head.name, len(term.args)
    if isinstance(term, Symbol):
        return 3, term.name.casefold(), term.name
    if isinstance(term, Number):
        return 0, term.value, term.value.hex() if isinstance(term, Real) else ""
    if isinstance(term, String):
        return 1, term.value
    if isinstance(term, Boolean):
        return 2, term.value
    assert isinstance(term, Variable)
    return 4, term.name, term.arity.value, term.head_test.name if term.head_test else ""


class _Arguments:
    """Compares compounds with equal roots. Equal arguments are identical, so it follows one path down."""

    __slots__ = ("term",)

    def __init__(self, term: Term) -> None:
        self.term = term

    def __lt__(self, other: _Arguments) -> bool:
        left, right = self.term, other.term
        while True:
            for first, second in zip(left.args, right.args, strict=True):
                if first is not second:
                    break
            else:
                return False
            first_key, second_key = _root_key(first), _root_key(second)
            if first_key != second_key:
                return first_key < second_key
            left, right = first, second
