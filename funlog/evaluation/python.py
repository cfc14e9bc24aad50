"""How values pass to and from the user's Python functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeAlias

from funlog.errors import RuleError
from funlog.resources.depth import call_at_usual_depth
from funlog.syntax.reader import read_term
from funlog.terms import Term, from_python
from funlog.terms.convert import python_value

Strings: TypeAlias = Literal["source", "atoms"]


class Text(str):
    """A string atom as a `str`. Given back, it is an atom again and is never read as source; so are parts of it."""

    __slots__ = ()

    def __radd__(self, other: str) -> Text:
        return Text(str.__add__(other, self)) if isinstance(other, str) else NotImplemented

    def __iter__(self) -> Iterator[Text]:
        return map(Text, super().__iter__())


def _keeping_text(name: str) -> Callable[..., Any]:
    def method(self: Text, *args: Any, **options: Any) -> Any:
        value = getattr(str, name)(self, *args, **options)
        return Text(value) if isinstance(value, str) else type(value)(map(Text, value))

    return method


for _name in (
    *("__add__", "__getitem__", "__mul__", "__rmul__", "capitalize", "casefold", "lower", "swapcase", "title", "upper"),
    *("strip", "lstrip", "rstrip", "removeprefix", "removesuffix", "replace", "split", "rsplit", "splitlines"),
    *("partition", "rpartition", "center", "ljust", "rjust", "zfill", "expandtabs", "translate", "join"),
):
    setattr(Text, _name, _keeping_text(_name))


def as_term(value: object, strings: Strings = "source") -> Term:
    """A string is source text, unless `strings` says otherwise. A string inside a list is a string atom."""
    if isinstance(value, str) and strings == "source" and not isinstance(value, Text):
        return read_term(value)
    return from_python(value)


def check_strings(strings: Strings) -> Strings:
    if strings not in ("source", "atoms"):
        raise RuleError(f"strings cannot be {strings!r}", mend='write "source" or "atoms"')
    return strings


def as_argument(term: Term) -> Any:
    """The inverse of `as_term`."""
    return python_value(term, Text)


class PythonCall:
    """A user's function as a function of terms. If it returns None, the call stays a term."""

    strings: Strings = "source"
    calls = 0  # a run that makes many gains nothing from machine code

    def __init__(self, function: Callable[..., object], strings: Strings = "source") -> None:
        self.function = function
        self.strings = check_strings(strings)

    def __call__(self, *args: Term) -> Term | None:
        self.calls += 1
        value = call_at_usual_depth(self.function, map(as_argument, args))
        return None if value is None else as_term(value, self.strings)
