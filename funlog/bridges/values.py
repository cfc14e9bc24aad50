"""Python's built-in values as terms, exactly: what has no term of its own is written like a call of its type."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from funlog.bridges.trees import Branch, branch_to, brief
from funlog.errors import FunLogError
from funlog.terms import LIST, Boolean, Number, String, Symbol, Term, compound, number, sort_key

_SINGLETONS: dict[Term, object] = {Symbol("None"): None, Symbol("Ellipsis"): ...}
_BUILDERS: dict[Symbol, Callable[[list[Any]], object]] = {
    LIST: list,
    Symbol("tuple"): tuple,
    Symbol("set"): set,
    Symbol("frozenset"): frozenset,
    Symbol("dict"): dict,
    Symbol("float"): lambda args: float(*args),
    Symbol("complex"): lambda args: complex(*args),
    Symbol("bytes"): lambda args: "".join(args).encode("latin-1"),
}
VALUE_HEADS = frozenset(_BUILDERS)
_KINDS = (str, bool, int, float, complex, Fraction, bytes, list, tuple, dict, set, frozenset, type(None), type(...))


def is_value(value: object) -> bool:
    return type(value) in _KINDS


def from_value(value: Any) -> Term | Branch:
    kind = type(value)
    if kind is str:
        return String(value)
    if kind is list:
        return branch_to(LIST, value)
    if value is None or value is ...:
        return Symbol(repr(value))
    if kind is bool:
        return Boolean(value)
    if kind is int or kind is Fraction or (kind is float and math.isfinite(value)):
        return number(value)
    head = Symbol(kind.__name__)
    if kind is float:
        return head(repr(value))
    if kind is bytes:
        return head(value.decode("latin-1"))
    if kind is complex:
        return branch_to(head, (value.real, value.imag))
    if kind is tuple:
        return branch_to(head, value)
    if kind is dict:
        return branch_to(head, map(list, value.items()))
    if kind is set or kind is frozenset:
        return Branch(value, lambda items: compound(head, tuple(sorted(items, key=sort_key))))
    mend = "replace it with a dataclass, an enum or a built-in value first"
    raise FunLogError(f"a value of type {kind.__name__} cannot be a term", mend=mend)


def to_value(term: Term) -> Any:
    """The inverse of `from_value`, for atoms and for compounds with one of `VALUE_HEADS`."""
    if isinstance(term, String | Number | Boolean):
        return term.value
    if term in _SINGLETONS:
        return _SINGLETONS[term]
    if term.head is None:
        raise FunLogError(f"{term} is not a Python value", mend=f'write "{term}" for a string, or {term}() for a node')
    make = _BUILDERS[term.head]

    def build(args: list[Any]) -> object:
        try:
            return make(args)
        except (TypeError, ValueError, OverflowError) as error:
            raise FunLogError(f"{brief(term)} is not a Python value: {error}") from None

    return Branch(term.args, build)
