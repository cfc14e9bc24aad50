"""Text to statements, as they are written. What the names in them mean is decided later."""

from __future__ import annotations

import os
import re
from typing import Any, NamedTuple, TypeAlias

from aps_compat.sorts.signs import MINUS, NOTE
from funlog.errors import ParseError, Span
from funlog.syntax.literals import read_integer, unquote
from funlog.syntax.parser import Grammar, Token
from funlog.terms import Integer, String, Symbol, Term, compound, integer

# For `read_source`: a comment, or a string that may hide a comment sign.
COMMENTS = r'"(?:[^"\\\n]|\\.)*"|(/\*[\s\S]*?\*/)'

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "sort.lark"),
    "start",
    "alone",
    mends={
        **dict.fromkeys(["#", "//"], "a comment is written /* ... */"),
        **dict.fromkeys(["!=", "≠"], "inequality is written <>"),
        **dict.fromkeys(["<=", ">", ">="], "join two comparisons with &"),
        "<": 'join two comparisons with &; a file is included as INCLUDE "name.sort"',
        **dict.fromkeys(["&&", "||"], "the connectives are written & and |"),
        '"': 'close the string with " on the same line',
        ".": "numbers are whole; write a fraction as 3 / 2",
    },
)

# Where each subterm first stands: at its operator or name.
Places: TypeAlias = dict[Term, Span]


class Expression(NamedTuple):
    """An expression to evaluate, or a context condition."""

    term: Term
    places: Places


class Written(NamedTuple):
    """An equation."""

    guard: Term | None
    left: Term
    right: Term
    places: Places


class Include(NamedTuple):
    name: str
    at: Span


class Constants(NamedTuple):
    names: tuple[Token, ...]


class Parameter(NamedTuple):
    bound: Token
    name: Token
    value: Token


class Heading(NamedTuple):
    name: Token
    parents: tuple[Token, ...]


class Shape(NamedTuple):
    symbol: Token
    parts: tuple[tuple[Token, Token], ...]  # a sort and a variable


class ConstructorBlock(NamedTuple):
    sort: Token
    element: Token
    shape: Shape
    alternatives: tuple[Token, ...]
    clauses: tuple[Token | Written | Expression, ...]  # a token is a label


class Axioms(NamedTuple):
    keyword: Token
    equations: tuple[Written, ...]


class Operations(NamedTuple):
    keyword: Token
    clauses: tuple[Token | Written, ...]


Section: TypeAlias = ConstructorBlock | Axioms | Operations
Statement: TypeAlias = Include | Constants | Parameter | Heading | Section


def read_statements(span: Span) -> tuple[Statement, ...]:
    statements: tuple[Statement, ...] = _parse(span, "start")
    return statements


def read_expression(span: Span) -> Expression:
    expression: Expression = _parse(span, "alone")
    return expression


def _parse(span: Span, start: str) -> Any:
    # The scanner would read the opening of a comment that has no end as / and *.
    for found in re.compile(COMMENTS + r"|(/\*)").finditer(span.source.text, span.start, span.end):
        if found[2]:
            raise ParseError("this comment is never closed", Span(span.source, *found.span()), "add */")
    return _GRAMMAR.parse(span, _Builder(), start)


def extent(places: Places) -> Span:
    """From the first token to the last."""
    spans = list(places.values())
    return Span(spans[0].source, min(span.start for span in spans), max(span.end for span in spans))


class _Builder:
    """The callbacks of sort.lark."""

    def __init__(self) -> None:
        self._places: Places = {}

    def start(self, *items: object) -> tuple[object, ...]:
        return items

    equations = labelled = clauses = alternatives = part = start
    parameter, axioms, operations, constructor = Parameter, Axioms, Operations, ConstructorBlock

    def label(self, token: Token) -> Token:
        return token

    constructor_sign = label

    def include(self, name: Token) -> Include:
        return Include(unquote(name), name.span)

    def constants(self, *names: Token) -> Constants:
        return Constants(names)

    def sort(self, name: Token, *parents: Token) -> Heading:
        return Heading(name, parents)

    def infix_shape(self, left: tuple[Token, Token], sign: Token, right: tuple[Token, Token]) -> Shape:
        return Shape(sign, (left, right))

    def prefix_shape(self, name: Token, *parts: tuple[Token, Token]) -> Shape:
        return Shape(name, parts)

    def condition(self, term: Term) -> Expression:
        return Expression(term, self._take_places())

    alone = condition

    def equation(self, left: Term, right: Term) -> Written:
        return Written(None, left, right, self._take_places())

    def guarded(self, guard: Term, left: Term, right: Term) -> Written:
        return Written(guard, left, right, self._take_places())

    def infix(self, left: Term, sign: Token, right: Term) -> Term:
        return self.call(sign, left, right)

    def prefix(self, sign: Token, operand: Term) -> Term:
        if sign == MINUS.name and isinstance(operand, Integer):
            return self._placed(integer(-operand.value), sign.span)
        return self.call(sign, operand)

    def call(self, name: Token, *operands: Term) -> Term:
        return self._placed(compound(Symbol(str(name)), operands), name.span)

    def integer(self, digits: Token) -> Term:
        return self._placed(integer(read_integer(digits)), digits.span)

    def string(self, text: Token) -> Term:
        return self._placed(String(unquote(str(text))), text.span)

    def name(self, name: Token) -> Term:
        return self._placed(Symbol(str(name)), name.span)

    def noted(self, sort: Token, variable: Token) -> Term:
        note = compound(NOTE, (String(str(sort)), self.name(variable)))
        return self._placed(note, sort.span._replace(end=variable.span.end))

    def _placed(self, term: Term, at: Span) -> Term:
        self._places.setdefault(term, at)
        return term

    def _take_places(self) -> Places:
        places, self._places = self._places, {}
        return places
