"""How values pass to and from the user's Python functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from funlog.syntax.reader import read_term
from funlog.terms import String, Term, from_python, to_python


def as_term(value: object) -> Term:
    """A string is source text; a string inside a list is a string atom."""
    return read_term(value) if isinstance(value, str) else from_python(value)


def as_argument(term: Term) -> Any:
    """The inverse of `as_term`. A string atom stays a term, since a `str` given back would be read as source."""
    return term if isinstance(term, String) else to_python(term)


class PythonCall:
    """A user's function as a function of terms. If it returns None, the call stays a term."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function

    def __call__(self, *args: Term) -> Term | None:
        value = self.function(*map(as_argument, args))
        return None if value is None else as_term(value)
