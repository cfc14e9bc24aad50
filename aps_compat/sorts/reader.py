"""Text to statements, as they are written. What the names in them mean is decided later."""

from __future__ import annotations

import os
from itertools import accumulate
from typing import Any, NamedTuple, NoReturn, TypeAlias

from aps_compat.sorts.signs import CONSTRUCTOR_SIGNS, FORM, MINUS, NOTE, Operation
from aps_compat.sorts.specification import test_of
from aps_compat.sorts.tokens import expression_tokens, file_tokens
from funlog.errors import ParseError, Span
from funlog.resources.budget import WIDE, charge
from funlog.syntax.literals import read_integer, unquote
from funlog.syntax.parser import Grammar, Token
from funlog.terms import Integer, String, Symbol, Term, compound, integer

# For `read_source`: a comment, or a string that may hide a comment sign.
COMMENTS = r'"(?:[^"\\\n]|\\.)*"|(/\*[\s\S]*?\*/|//.*)'

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "sort.lark"),
    "start",
    "alone",
    mends={
        **dict.fromkeys(["#", "//"], "a comment is written /* ... */"),
        "in": "write ∈, or a test such as isint(a)",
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
_LAST = Symbol("last token")  # its place is kept too, as the term that it spells may have stood earlier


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
    value: Token | None
    is_constant: bool = False  # `Const Variable Argument`, which only documents


class Heading(NamedTuple):
    name: Token
    parents: tuple[Token, ...]


class Shape(NamedTuple):
    symbol: Token
    parts: tuple[tuple[Token, Token], ...]  # a sort and a variable

    @property
    def operation(self) -> Operation:
        return Symbol(str(self.symbol)), len(self.parts)


class ConstructorBlock(NamedTuple):
    sort: Token
    element: Token
    shape: Shape
    alternatives: tuple[Token, ...]
    clauses: tuple[Token | Written | Expression, ...]  # a token is a label
    is_promised: bool = False  # whether conditions follow `Form:`, which then must build every value


class Axioms(NamedTuple):
    keyword: Token
    equations: tuple[Written, ...]


class Operations(NamedTuple):
    keyword: Token
    clauses: tuple[Token | Written, ...]


Section: TypeAlias = ConstructorBlock | Axioms | Operations
Statement: TypeAlias = Include | Constants | Parameter | Heading | Section


def read_statements(span: Span) -> tuple[Statement, ...]:
    statements: tuple[Statement, ...] = _GRAMMAR.parse(span, _Builder(), "start", file_tokens(_GRAMMAR, span))
    return statements


def read_expression(span: Span) -> Expression:
    expression: Expression = _GRAMMAR.parse(span, _Builder(), "alone", expression_tokens(_GRAMMAR, span))
    return expression


def extent(places: Places) -> Span:
    """From the first token to the last, with the brackets that open and close round them."""
    spans = list(places.values())
    source, start, end = spans[0].source, min(span.start for span in spans), max(span.end for span in spans)
    depths = list(accumulate(((c == "(") - (c == ")") for c in source.text[start:end]), initial=0))
    for _ in range(-min(depths)):
        start = max(source.text.rfind("(", 0, start), 0)
    for _ in range(depths[-1] - min(depths)):
        end = source.text.find(")", end) + 1 or end
    return Span(source, start, end)


class _Builder:
    """The callbacks of sort.lark."""

    def __init__(self) -> None:
        self._places: Places = {}
        self._memberships: set[Symbol] = set()

    def start(self, *items: object) -> tuple[object, ...]:
        return items

    equations = labelled = alternatives = part = start
    axioms, operations, constructor = Axioms, Operations, ConstructorBlock

    def label(self, token: Token) -> Token:
        return token

    def constructor_sign(self, sign: Token) -> Token:
        if sign in ("+", "*", "/"):
            mend = "a constructor is one of // $ ++ ** ^^, or a name with its parts, as in Rd(Rad a, Rad b, Nat p)"
            raise ParseError(f"{sign} is an operation, so it cannot be a constructor", sign.span, mend)
        return sign

    def alternative(self, sort: Token, variable: Token | None = None) -> Token:
        return sort

    def parameter(self, bound: Token, name: Token, value: Token | None = None) -> Parameter:
        return Parameter(bound, name, value)

    def constant_parameter(self, sort: Token, name: Token) -> Parameter:
        return Parameter(sort, name, None, is_constant=True)

    def system(self, opening: Token, equations: tuple[Written, ...], *closing: Token) -> Operations:
        label = Token(opening.partition(":")[0].rstrip())
        label.span = opening.span
        return Operations(opening, (label, *equations))

    def clauses(self, *clauses: Token | Written | Expression) -> tuple[Token | Written | Expression, ...]:
        """In `A, B ∈ Sort` the test is for both names."""
        done: list[Token | Written | Expression] = []
        for clause in reversed(clauses):
            match clause, done[-1:]:
                case Expression(Symbol() as name, places), [Expression(test, later)] if test.head in self._memberships:
                    clause = Expression(test.head(name), places | {test.head(name): later[test]})
            done.append(clause)
        return tuple(reversed(done))

    def include(self, name: Token) -> Include:
        return Include(unquote(name), name.span)

    def constants(self, *names: Token) -> Constants:
        return Constants(names)

    def sort(self, name: Token, *parents: Token) -> Heading:
        return Heading(name, parents)

    def infix_shape(self, *items: Any) -> Shape:
        parts, signs = items[::2], items[1::2]
        if signs != ("$", "^") and (signs[1:] or Symbol(str(signs[0])) not in CONSTRUCTOR_SIGNS):
            mend = "write ^^ for a power, and a name for more parts, as in M(Rat c, Variable x, Nat n)"
            raise ParseError(f"no constructor is written with {' and '.join(signs)}", signs[-1].span, mend)
        return Shape(signs[0], parts)

    def prefix_shape(self, name: Token, *parts: tuple[Token, Token]) -> Shape:
        return Shape(name, parts)

    def condition(self, term: Term) -> Expression:
        return Expression(term, self._take_places())

    alone = condition

    def equation(self, left: Term, right: Term) -> Written:
        return Written(None, left, right, self._take_places())

    def guarded(self, guard: Term, left: Term, right: Term) -> Written:
        return Written(guard, left, right, self._take_places())

    def signature(self, operands: Term, result: Term) -> NoReturn:
        mend = "write a rule, such as n > 0 -> F(n) = 1; the sorts of an operation follow from its rules"
        raise ParseError("this has no =, so it is not a rule", extent(self._places), mend)

    def membership(self, term: Term, sign: Token, sort: Token) -> Term:
        self._memberships.add(test_of(sort))
        return self._placed(test_of(sort)(term), sort.span)

    def formed(self, left: Term, sign: Token, right: Term) -> Term:
        """`a !/ b` is `Form(a // b)`."""
        return self._placed(FORM(self._placed(Symbol(sign[-1] * 2)(left, right), sign.span)), sign.span)

    def infix(self, left: Term, sign: Token, right: Term) -> Term:
        return self.call(sign, left, right)

    def prefix(self, sign: Token, operand: Term) -> Term:
        if sign == MINUS.name and isinstance(operand, Integer):
            return self._placed(integer(-operand.value), sign.span)
        return self.call(sign, operand)

    def call(self, name: Token, *operands: Term) -> Term:
        charge(WIDE)  # a long expression takes a good part of its time to read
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
        if not term.head:
            self._places[_LAST] = at
        return term

    def _take_places(self) -> Places:
        places, self._places = self._places, {}
        return places
