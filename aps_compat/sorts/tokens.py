"""Brings the tokens of a specification, as Lvov's paper prints it, to those of sort.lark."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from funlog.errors import ParseError, Span
from funlog.syntax.parser import Grammar, Lexeme

_SIGNS = {"∨": "|", "∧": "&", "¬": "~", "→": "->", "≤": "<=", "≥": ">="}
_WORD = r"(?!(?:div|mod)\b)[^\W\d]\w*+"
_SENTENCE = re.compile(rf"[ \t]*{_WORD}[ \t]+{_WORD}(?:[ \t]+{_WORD}|[ \t]*(?:[.:]|$))", re.MULTILINE)
_LONE_WORD = re.compile(r"[ \t]*([^\W\d]\w{3,})[ \t]*$", re.MULTILINE)
_BEFORE_NO_OPERAND = ("Constructor", "Axioms", "Operations", "Predicates")


def expression_tokens(grammar: Grammar, span: Span) -> Iterator[Lexeme]:
    return _respelled(grammar.scan(span), span)


def file_tokens(grammar: Grammar, span: Span) -> Iterator[Lexeme]:
    return _with_separators(_with_headings(list(_respelled(_without_comments(grammar, span), span)), span))


def _ends_operand(token: Lexeme) -> bool:
    return (token[0] in ("NAME", "INTEGER") and token[1] not in _BEFORE_NO_OPERAND) or token[1] == ")"


def _without_comments(grammar: Grammar, span: Span) -> Iterator[Lexeme]:
    """`//` is also a constructor. After an operand it opens a comment only if what follows is words, not a term."""
    text, seen, after_operand = span.source.text, set[str](), False
    remaining = grammar.scan(span)
    while token := next(remaining, None):
        rest = token[2] + len(token[1])
        if token[1] == "//" and (not after_operand or _is_prose(text, rest, seen)):
            line_end = text.find("\n", rest, span.end)
            remaining = grammar.scan(span._replace(start=span.end if line_end < 0 else line_end))
        else:
            if after_operand := _ends_operand(token):
                seen.add(token[1])
            yield token


def _is_prose(text: str, start: int, seen: set[str]) -> bool:
    word = _LONE_WORD.match(text, start)
    return word[1] not in seen if word else _SENTENCE.match(text, start) is not None


def _respelled(tokens: Iterable[Lexeme], span: Span) -> Iterator[Lexeme]:
    for terminal, text, offset in tokens:
        if text == "/" and span.source.text.startswith("/*", offset):
            raise ParseError("this comment is never closed", Span(span.source, offset, offset + 2), "add */")
        yield terminal, _SIGNS.get(text, text), offset


def _with_headings(tokens: list[Lexeme], span: Span) -> Iterator[Lexeme]:
    """`Rat r = {` is `Constructor { Rat r =`, and it begins the sort Rat unless that has just begun."""
    texts = ["", *(text for _, text, _ in tokens)]
    outline = "".join("n" if terminal == "NAME" else " " if terminal else text[-1] for terminal, text, _ in tokens)
    sort, index = "", 0
    while index < len(tokens):
        before, token = texts[index], tokens[index]
        if before == "Sort":
            sort = token[1]
        if outline.startswith("nn={", index):
            if before != "Constructor":
                if token[1] != sort:
                    yield from [("NAME", "Sort", token[2]), token, ("", ";", token[2])]
                yield "NAME", "Constructor", token[2]
            yield from [tokens[index + 3], *tokens[index : index + 3]]
            index += 4
        elif outline.startswith("nn=(nn)", index) and before != "{":
            at = Span(span.source, token[2], tokens[index + 2][2] + 1)
            raise ParseError("a constructor stands in braces", at, f"write {at.text} {{ ... }};")
        else:
            yield token
            index += 1


def _with_separators(tokens: Iterable[Lexeme]) -> Iterator[Lexeme]:
    """The paper leaves out the one before `Form:` and before `}`."""
    listed = list(tokens)
    for before, token, after in zip([listed[-1], *listed], listed, [*listed[1:], listed[-1]], strict=False):
        if _ends_operand(before) and (token[1] == "}" or (token[1], after[1]) == ("Form", ":")):
            yield "", ";", token[2]
        yield token
