"""Splits a program into sentences, and reads the declarations among them."""

from __future__ import annotations

import os
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from aps_compat.syntax.expressions import Group, Item, is_signs, is_word, part_of, split_at_commas, string_value
from aps_compat.syntax.marks import MarkDescription
from funlog.errors import ParseError, Span
from funlog.syntax.parser import Grammar, Token, character_advice

COMMENTS = r'"(?>[^"\\]|\\[\s\S])*+"|(/\*[\s\S]*?\*/)'

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "aplan.lark"),
    "start",
    "alone",
    mends={
        "/": "close this comment with */",
        '"': 'close this string with "',
        ")": "remove it, or add a ( before",
    },
)


class Inclusion(NamedTuple):
    name: str
    from_library: bool
    at: Span


class Names(NamedTuple):
    names: list[Token]


class Marks(NamedTuple):
    marks: list[MarkDescription]


class Assignment(NamedTuple):
    """The value is still a row of items: its meaning depends on the sentences before."""

    name: Token
    items: list[Item]


Sentence: TypeAlias = Inclusion | Names | Marks | Assignment


def read_sentences(span: Span) -> list[Sentence]:
    sentences: list[Sentence] = _GRAMMAR.parse(span, _Builder())
    return sentences


def read_items(span: Span) -> list[Item]:
    """The items of a lone expression."""
    items: list[Item] = _GRAMMAR.parse(span, _Builder(), "alone")
    return items


class _Builder:
    def start(self, *parts: Any) -> list[Sentence]:
        return [part for part in (*parts[:-1], self.sentence(parts[-1])) if part]

    def items(self, *items: Item) -> list[Item]:
        return list(items)

    alone = items

    def group(self, opening: Token, *rest: Token) -> Group:
        return Group(list(rest[:-1]), Span(opening.span.source, opening.span.start, rest[-1].span.end))

    def include(self, unfinished: list[Item], token: Token) -> Inclusion:
        if self.sentence(unfinished):
            raise ParseError("INCLUDE begins a sentence", token.span, "end the sentence before it with ;")
        name = token.removeprefix("INCLUDE").strip()
        return Inclusion(name[1:-1].strip(), name[0] == "<", token.span)

    def sentence(self, items: list[Item], *end: Token) -> Sentence | None:
        if not items:
            return None
        first, *rest = items
        if first in ("NAME", "NAMES"):
            return Names([_name(row, first.span) for row in split_at_commas(rest)])
        if first in ("MARK", "MARKS"):
            return Marks([_mark(row, first.span) for row in split_at_commas(rest)])
        if first == "INCLUDE":
            raise _refusal(items, "INCLUDE needs a file name", 'write INCLUDE <name.ap> or INCLUDE "path"')
        if not (isinstance(first, Token) and is_word(first) and rest and _assigns(sign := rest.pop(0))):
            raise _refusal(items, "this is not a sentence", "write NAMES ...; or MARKS ...; or name := value;")
        for (before, name), following in zip(pairwise(rest), rest[2:], strict=False):
            if _assigns(following) and is_word(name) and not is_signs(before) and name.span.column == 1:
                raise ParseError("a ; is missing before this assignment", name.span, "end the sentence before with ;")
        assert isinstance(sign, Token)
        return Assignment(first, [part_of(sign, 2, len(sign)), *rest] if sign[2:] else rest)


def _assigns(item: Item) -> bool:
    return isinstance(item, Token) and item.startswith(":=")


def _refusal(items: list[Item], problem: str, mend: str) -> ParseError:
    """A typographic character among the items is the likelier cause."""
    for item in items[:6]:
        if isinstance(item, Token) and is_signs(item) and not item[0].isascii():
            shown, advice = character_advice(item[0])
            return ParseError(f"unexpected {shown}", part_of(item, 0, 1).span, advice or mend)
    return ParseError(problem, items[0].span, mend)


def _name(row: list[Item], keyword: Span) -> Token:
    match row:
        case [Token() as name] if is_word(name):
            return name
        case []:
            raise ParseError("a name is missing in this list", keyword, "write NAMES a, b;")
    raise _refusal(row[is_word(row[0]) :], "a list of names goes wrong here", "put , between names and ; after them")


def _mark(row: list[Item], keyword: Span) -> MarkDescription:
    mend = 'write name(arity), name(UNDEF) or name(2, priority, "sign"), with , between marks and ; after them'
    match row:
        case [Token() as name, Group(items)] if is_word(name) or is_signs(name):
            match items:
                case ["UNDEF"]:
                    return MarkDescription(str(name), None, 0, None)
                case [str(arity)] | [str(arity), ",", str()] if _is_count(arity):
                    return MarkDescription(str(name), int(arity), 0, None)
                case ["2", ",", str(priority), ",", Token() as text] if _is_count(priority) and text[0] == '"':
                    return MarkDescription(str(name), 2, int(priority), _sign(text))
            raise _refusal([*row, *items], f"this does not describe the mark {name}", mend)
        case []:
            raise ParseError("a mark is missing in this list", keyword, mend)
    raise _refusal(row[2:] or row, "a list of marks goes wrong here", mend)


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) < 10 and int(text) > 0


def _sign(token: Token) -> str:
    sign = string_value(token).strip()
    is_plain = not any(character.isalnum() or character.isspace() or character in '_()",;' for character in sign)
    if sign in (",", ";") or sign.isidentifier() or (sign and is_plain and "/*" not in sign):
        return sign
    raise ParseError(f"{token} cannot be an infix", token.span, "use one word, or signs other than ( ) , ; and /*")
