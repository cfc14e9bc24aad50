"""The heads that the text syntax gives a meaning to. Patterns, rules and strategies are all read as terms."""

from __future__ import annotations

from typing import ClassVar

from funlog.terms.core import Symbol


class Marker(Symbol):
    """The head of a piece of pattern or strategy syntax. It equals no symbol that a user can write."""

    __slots__ = ()
    _all: ClassVar[dict[str, Marker]] = {}

    def __new__(cls, name: str) -> Marker:
        return cls._all.setdefault(name, cls._create(name))


RULE = Marker(":>")  # (left, right, *where clauses)
WHERE = Marker("where")  # (pattern, strategy, subject)
GUARDED = Marker("/;")  # (pattern, guard)
NAMED = Marker(":")  # (symbol, pattern)
EITHER = Marker("|")  # (first, second)
THEN = Marker(">>")  # (first, second)
TESTED = Marker("?")  # (pattern, symbol)
OPTIONAL = Marker(".")  # (variable,)
DEFAULT = Marker("_:")  # (variable, term)
ANY_HEAD = Marker("_(...)")  # (variable, *arguments)
INSIDE = Marker("_<...>")  # (variable, pattern)
PLUG = Marker("<...>")  # (symbol, term)
OPTION = Marker("=")  # (symbol, value)

PLUS = Symbol("Plus")
SUBTRACT = Symbol("Subtract")
TIMES = Symbol("Times")
DIVIDE = Symbol("Divide")
POWER = Symbol("Power")
MINUS = Symbol("Minus")
EQUAL = Symbol("Equal")
UNEQUAL = Symbol("Unequal")
LESS = Symbol("Less")
LESS_EQUAL = Symbol("LessEqual")
GREATER = Symbol("Greater")
GREATER_EQUAL = Symbol("GreaterEqual")
AND = Symbol("And")
OR = Symbol("Or")
NOT = Symbol("Not")
IF = Symbol("If")
QUOTE = Symbol("Quote")
HOLE = Symbol("Hole")
