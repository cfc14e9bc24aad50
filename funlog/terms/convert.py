"""Python values as terms, and back."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, SupportsIndex

from funlog.errors import FunLogError
from funlog.terms.core import LIST, Boolean, Number, String, Term, compound, integer, number


def from_python(value: object) -> Term:
    """A term, number, boolean, list or tuple as a term. Here a string is a string atom, not source text."""
    if not isinstance(value, list | tuple):
        return _atom(value)
    path: list[tuple[int, Iterator[object], list[Term]]] = [(id(value), iter(value), [])]
    converted: dict[int, Term | None] = {id(value): None}
    while True:
        identity, remaining, items = path[-1]
        for item in remaining:
            if not isinstance(item, list | tuple):
                items.append(_atom(item))
            elif id(item) not in converted:
                converted[id(item)] = None
                path.append((id(item), iter(item), []))
                break
            elif known := converted[id(item)]:
                items.append(known)
            else:
                raise FunLogError("a list that contains itself cannot be a term")
        else:
            path.pop()
            converted[identity] = done = compound(LIST, tuple(items))
            if not path:
                return done
            path[-1][2].append(done)


def _atom(value: object) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, bool):
        return Boolean(value)
    if isinstance(value, int | float | Fraction):
        return number(value)
    if isinstance(value, str):
        return String(value)
    if isinstance(value, SupportsIndex):
        return integer(operator.index(value))
    raise FunLogError(
        f"a value of type {type(value).__name__} cannot be a term",
        mend="give text, a number, a boolean, a list or a term; funlog.bridges converts other data",
    )


def to_python(term: Term) -> Any:
    """Numbers, booleans, strings and lists as Python values. Other terms, inside lists too, stay terms."""
    return python_value(term, str)


def python_value(term: Term, text: type[str]) -> Any:
    outermost: list[Any] = []
    unfilled: list[tuple[tuple[Term, ...], list[Any]]] = [((term,), outermost)]
    while unfilled:
        items, values = unfilled.pop()
        for item in items:
            if item.head is LIST:
                values.append([])
                unfilled.append((item.args, values[-1]))
            elif isinstance(item, String):
                values.append(text(item.value))
            else:
                values.append(item.value if isinstance(item, Number | Boolean) else item)
    return outermost[0]
