"""Which functions can become machine code. The others stay in Python, where machine code can call them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from funlog.compiler.trees import is_rigid
from funlog.matching.patterns import Blank, Either, Literal, Pattern, walk
from funlog.terms import Arity

if TYPE_CHECKING:
    from funlog.compiler.innermost.plan import Function


class NotCovered(Exception):
    """A function turns out to have something for which there is no machine code."""


class Circle(Exception):
    """The steps go round for ever."""


class GiveUp(Exception):
    """Machine code cannot go on with a term, though Python may."""


def is_covered(function: Function) -> bool:
    parts = (part for rule in function.rules for pattern in rule.patterns for part in walk(pattern))
    return not function.whole and all(map(_takes_one_term, parts))


def _takes_one_term(pattern: Pattern) -> bool:
    return pattern.arity is Arity.ONE and (isinstance(pattern, Blank | Literal | Either) or is_rigid(pattern))
