"""FunLog's own notation. What it prints reads back as the same term."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

from funlog.errors import Span
from funlog.syntax.literals import is_plain_name, quote, show_integer
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.syntax.reader import read_term
from funlog.terms import LIST, Boolean, Integer, Number, Rational, String, Symbol, Term, Variable, forms


class Level(IntEnum):
    """Precedences, loosest first, as in funlog.lark."""

    GUARDED = 1
    NAMED = 2
    CHAIN = 3
    OR = 4
    AND = 5
    COMPARISON = 6
    SUM = 7
    PRODUCT = 8
    FACTOR = 9
    PRIMARY = 10


def _to_the_left(sign: str, level: Level) -> tuple[str, int, int, int]:
    return f" {sign} ", level, level, level + 1


def _comparison(sign: str) -> tuple[str, int, int, int]:
    return f" {sign} ", Level.COMPARISON, Level.SUM, Level.SUM


# The sign, its own level, and the levels due on its left and right.
_INFIX: dict[Symbol, tuple[str, int, int, int]] = {
    forms.OPTION: ("=", 0, Level.PRIMARY, 0),
    forms.GUARDED: (" /; ", Level.GUARDED, Level.GUARDED, Level.OR),
    forms.NAMED: (": ", Level.NAMED, Level.PRIMARY, Level.CHAIN),
    forms.EITHER: (" | ", Level.NAMED, Level.CHAIN, Level.NAMED),
    forms.THEN: (" >> ", Level.CHAIN, Level.OR, Level.CHAIN),
    forms.OR: _to_the_left("||", Level.OR),
    forms.AND: _to_the_left("&&", Level.AND),
    forms.EQUAL: _comparison("=="),
    forms.UNEQUAL: _comparison("!="),
    forms.LESS: _comparison("<"),
    forms.LESS_EQUAL: _comparison("<="),
    forms.GREATER: _comparison(">"),
    forms.GREATER_EQUAL: _comparison(">="),
    forms.PLUS: _to_the_left("+", Level.SUM),
    forms.SUBTRACT: _to_the_left("-", Level.SUM),
    forms.TIMES: _to_the_left("*", Level.PRODUCT),
    forms.DIVIDE: _to_the_left("/", Level.PRODUCT),
    forms.POWER: (" ^ ", Level.FACTOR, Level.PRIMARY, Level.FACTOR),
    forms.TESTED: ("?", Level.PRIMARY, Level.PRIMARY, Level.PRIMARY),
}
SIGNS = {sign.strip(): head for head, (sign, *_) in _INFIX.items() if not isinstance(head, forms.Marker)}
OPERATORS = frozenset([*_INFIX, forms.MINUS, forms.NOT, LIST])


class Standard(Notation):
    """`Plus(a, b, c)` prints as `a + b + c` only if `Plus` is among `flat`: else that would read back nested."""

    def __init__(self, flat: frozenset[Symbol] = frozenset()) -> None:
        self._chained = flat & {forms.PLUS, forms.TIMES, forms.AND, forms.OR}

    def read(self, span: Span) -> Term:
        return read_term(span, variables=False)

    def atom(self, term: Term, precedence: int) -> str:
        if isinstance(term, Symbol):
            return term.name if is_plain_name(term.name) else quote(term.name, "`")
        if isinstance(term, Number):
            text = _show_number(term)
            level = Level.PRODUCT if "/" in text else Level.FACTOR if text[0] == "-" else Level.PRIMARY
            return text if level >= precedence else f"({text})"
        if isinstance(term, String):
            return quote(term.value, '"')
        if isinstance(term, Variable):
            return term.name + term.arity.value + (term.head_test.name if term.head_test else "")
        assert isinstance(term, Boolean)
        return str(term.value)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head, args = head_of(term), term.args
        if head is LIST:
            return separated("[", args, ", ", "]")
        level: int
        pieces: list[Piece]
        if head in _INFIX and (len(args) == 2 or (len(args) > 2 and head in self._chained)):
            sign, level, left, right = _INFIX[head]
            pieces = [(args[0], left), *separated(sign, args[1:], sign, "", right)[:-1]]
        elif head is forms.MINUS and len(args) == 1 and not isinstance(args[0], Number):
            level, pieces = Level.FACTOR, ["-", (args[0], Level.FACTOR)]
        elif head is forms.NOT and len(args) == 1:
            level, pieces = Level.COMPARISON, ["!", (args[0], Level.PRIMARY)]
        elif isinstance(head, forms.Marker):
            return _marked(head, args)
        else:
            return separated(self.atom(head, 0) + "(", args, ", ", ")")
        return pieces if level >= precedence else ["(", *pieces, ")"]


def _marked(head: Symbol, args: tuple[Term, ...]) -> list[Piece]:
    if head is forms.RULE:
        return ["(", (args[0], 0), " :> ", *[(part, 0) for part in args[1:]], ")"]
    if head is forms.WHERE:
        return [" where ", (args[0], 0), " := ", (args[1], Level.NAMED), " @ ", (args[2], 0)]
    if head is forms.OPTIONAL:
        return [(args[0], 0), "."]
    if head is forms.DEFAULT:
        return [(args[0], 0), ":", (args[1], Level.FACTOR if isinstance(args[1], Number) else Level.PRIMARY)]
    if head is forms.ANY_HEAD:
        return [(args[0], 0), *separated("(", args[1:], ", ", ")")]
    return [(args[0], 0), "<", (args[1], Level.SUM), ">"]


def _show_number(term: Number) -> str:
    if isinstance(term, Integer):
        return show_integer(term.value)
    if isinstance(term, Rational):
        return f"{show_integer(term.value.numerator)}/{show_integer(term.value.denominator)}"
    return repr(term.value)


STANDARD = Standard()
