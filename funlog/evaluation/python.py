"""How values pass to and from the user's Python functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from funlog.syntax.reader import read_term
from funlog.terms import Term, from_python
from funlog.terms.convert import python_value


class Text(str):
    """A string atom as a `str`. Given back, it is an atom again and is never read as source; so are parts of it."""

    __slots__ = ()


def _keeping_text(name: str) -> Callable[..., Any]:
    def method(self: Text, *args: Any, **options: Any) -> Any:
        value = getattr(str, name)(self, *args, **options)
        return Text(value) if isinstance(value, str) else type(value)(map(Text, value))

    return method


for _name in (
    *("__add__", "__getitem__", "__mul__", "__rmul__", "capitalize", "casefold", "lower", "swapcase", "title", "upper"),
    *("strip", "lstrip", "rstrip", "removeprefix", "removesuffix", "replace", "split", "rsplit", "splitlines"),
):
    setattr(Text, _name, _keeping_text(_name))


def as_term(value: object) -> Term:
    """A string is source text; a string inside a list is a string atom."""
    return read_term(value) if isinstance(value, str) and not isinstance(value, Text) else from_python(value)


def as_argument(term: Term) -> Any:
    """The inverse of `as_term`."""
    return python_value(term, Text)


class PythonCall:
    """A user's function as a function of terms. If it returns None, the call stays a term."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function

    def __call__(self, *args: Term) -> Term | None:
        value = self.function(*map(as_argument, args))
        return None if value is None else as_term(value)
