"""FunLog text to terms. What the terms mean as patterns, rules or strategies is decided later."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

from funlog.errors import ParseError, Source, Span
from funlog.resources.tuples import NamedTuple
from funlog.syntax.advice import RULE_ARROW, advice_at, statement_for
from funlog.syntax.literals import read_integer, unquote
from funlog.syntax.parser import Grammar, Lexeme, Token
from funlog.terms import (
    FALSE,
    LIST,
    TRUE,
    Arity,
    Integer,
    Number,
    String,
    Symbol,
    Term,
    Variable,
    compound,
    forms,
    integer,
    number,
    subterms,
)

_ARROW_OPTIONS = ("traversal", "prohibit", "extension")  # after any other name, an arrow is a mistaken rule
STATEMENT_START = re.compile(r"^[^\s#)\]}]", re.MULTILINE)

_GRAMMAR = Grammar(os.path.join(os.path.dirname(__file__), "funlog.lark"), "text", "statement")


class Statement(NamedTuple):
    """One statement of a `.fl` file. `kind` is the name of its alternative in the grammar."""

    kind: str
    parts: tuple[Term, ...]
    at: Span


def as_span(text: str | Span) -> Span:
    if isinstance(text, Span):
        return text
    return Source(text).whole()


def read_expression(text: str | Span) -> Term:
    """Any expression: a term, pattern, rule or strategy."""
    expression: Term = _parse(as_span(text), "text")
    return expression


def _parse(span: Span, start: str) -> Any:
    try:
        return _GRAMMAR.parse(span, _Builder(), start, _tokens(span))
    except ParseError as error:
        if error.at and error.problem.startswith("unexpected"):
            is_no_statement = start == "statement" and error.at.start == span.start
            error.mend = (statement_for(span.text) if is_no_statement else advice_at(error.at)) or error.mend
        raise


def read_term(text: str | Span, *, variables: bool = True) -> Term:
    span = as_span(text)
    term = read_expression(span)
    if re.search(r"[_|:;?=>∘]", span.text):
        check_term(term, span, variables=variables)
    return term


def check_term(term: Term, at: Span | None, *, variables: bool) -> None:
    """Refuses the syntax of patterns and strategies where a term is due."""
    for part in subterms(term):
        if isinstance(part, Variable) and not variables:
            problem = f"{part} is a pattern variable, but a term is due here"
            raise ParseError(problem, locate(at, part), f"for a name with an underscore, write `{part}`")
        if isinstance(part.head, forms.Marker):
            raise ParseError(f"{part.head.name} cannot be part of a term", locate(at, part))


def read_statements(source: Source) -> Iterator[Statement]:
    for span in statement_spans(source):
        kind, parts = _parse(span, "statement")
        yield Statement(kind, parts, span)


def statement_spans(source: Source) -> Iterator[Span]:
    """A statement starts in the first column and goes on over indented lines and closing brackets."""
    first = next(_GRAMMAR.scan(source.whole()))
    if not first[1]:
        return
    later = STATEMENT_START.finditer(source.text, first[2] + 1)
    starts = [first[2], *(found.start() for found in later)]
    for start, end in zip(starts, [*starts[1:], len(source.text)], strict=True):
        yield Span(source, start, start + len(source.text[start:end].rstrip()))


def locate(span: Span | None, term: Term, *, after: str = "") -> Span | None:
    """The first token of `span` (past the sign `after`) that spells the root of `term`, or else all of `span`.

    Terms carry no positions, so that reading costs nothing for them; an error looks its place up again.
    """
    if span is None:
        return None
    target = term.head or term
    builder = _Builder()
    for terminal, text, offset in _GRAMMAR.scan(span):
        if after:
            after = "" if text == after else after
        elif (isinstance(target, forms.Marker) and text == target.name) or (
            terminal.isupper() and hasattr(builder, terminal) and getattr(builder, terminal)(text) is target
        ):
            return Span(span.source, offset, offset + len(text))
    return span


def _tokens(span: Span) -> Iterable[Lexeme]:
    return _with_context_brackets(span) if "_<" in span.text else ()


def _with_context_brackets(span: Span) -> Iterator[Lexeme]:
    """Tells the brackets of `c_<p>` and `c<t>` from comparisons: they touch a name that is used as a context."""
    names = set(re.findall(r"([^\W_]+'*)_<(?!=)", span.text))
    brackets: list[str] = []
    previous, previous_end = "", -1
    for terminal, text, offset in _GRAMMAR.scan(span):
        if text == "<" and offset == previous_end and (previous.endswith("_") or previous in names):
            brackets.append(text)
            terminal, text = "_OPEN", ""
        elif text in ("(", "[", "{"):
            brackets.append(text)
        elif text in (")", "]", "}") and brackets:
            brackets.pop()
        while text in (">", ">>") and brackets[-1:] == ["<"]:
            brackets.pop()
            yield "_CLOSE", "", offset
            text, offset = text[1:], offset + 1
            if not text:
                break
        else:
            yield terminal, text, offset
        previous, previous_end = text, offset + len(text)


def _node(head: Symbol) -> Callable[..., Term]:
    return staticmethod(lambda *args: compound(head, args))


def _statement(kind: str) -> Callable[..., tuple[str, tuple[Term, ...]]]:
    return staticmethod(lambda *parts: (kind, parts))


class _Builder:
    """The callbacks of funlog.lark."""

    def __init__(self) -> None:
        self._names: dict[str, Term] = {"True": TRUE, "False": FALSE}

    def NAME(self, text: str) -> Term:
        return self._names.get(text) or self._names.setdefault(text, Symbol(text))

    def QUOTED_NAME(self, text: str) -> Term:
        return Symbol(unquote(text))

    def STRING(self, text: str) -> Term:
        return String(unquote(text))

    def NUMBER(self, text: str) -> Term:
        if text.isdigit():
            return integer(read_integer(text))
        if float(text) == float("inf"):
            raise ParseError("this number is too large for a real", mend="write it as an exact integer")
        return number(float(text))

    def VARIABLE(self, text: str) -> Term:
        name, blanks, head = re.split("(_+)", unicodedata.normalize("NFC", text), maxsplit=1)
        if head.endswith("_"):
            raise ParseError("a variable's name cannot hold an underscore", mend="write myName_, not my_name_")
        return Variable(name, Arity(blanks), Symbol(head) if head else None)

    def call(self, head: Term, *args: Term) -> Term:
        if isinstance(head, Symbol):
            return compound(head, args)
        if isinstance(head, Variable):
            if head.name and head.head_test and head.head_test.name != "Symbol":  # a head passes no other test
                return compound(Symbol(str(head)), args)
            return compound(forms.ANY_HEAD, (head, *args))
        raise ParseError(f"{head} cannot take arguments", mend=f"for a symbol of that name, write `{head}`")

    def fraction(self, top: Term, bottom: Term) -> Term:
        if isinstance(top, Integer) and isinstance(bottom, Integer) and bottom.value:
            return number(Fraction(top.value, bottom.value))
        return compound(forms.DIVIDE, (top, bottom))

    def minus(self, operand: Term) -> Term:
        return number(-operand.value) if isinstance(operand, Number) else compound(forms.MINUS, (operand,))

    def context(self, name: Term, inner: Term) -> Term:
        return compound(forms.INSIDE if isinstance(name, Variable) else forms.PLUG, (name, inner))

    def option(self, name: Term, value: Term) -> Term:
        return compound(forms.OPTION, (Symbol(str(name)) if isinstance(name, Variable) else name, value))

    def arrow_option(self, name: Term, arrow: Token, value: Term) -> Term:
        if str(name).lower() not in _ARROW_OPTIONS:
            raise ParseError(f"unexpected {str(arrow)!r}", arrow.span, RULE_ARROW)
        return self.option(name, value)

    def text(self, expression: Term) -> Term:
        return expression

    list_ = _node(LIST)
    rule = _node(forms.RULE)
    clause = _node(forms.WHERE)
    guarded = _node(forms.GUARDED)
    named = _node(forms.NAMED)
    either = _node(forms.EITHER)
    then = _node(forms.THEN)
    tested = _node(forms.TESTED)
    optional = _node(forms.OPTIONAL)
    with_default = _node(forms.DEFAULT)
    or_ = _node(forms.OR)
    and_ = _node(forms.AND)
    not_ = _node(forms.NOT)
    equal = _node(forms.EQUAL)
    unequal = _node(forms.UNEQUAL)
    less = _node(forms.LESS)
    less_equal = _node(forms.LESS_EQUAL)
    greater = _node(forms.GREATER)
    greater_equal = _node(forms.GREATER_EQUAL)
    plus = _node(forms.PLUS)
    subtract = _node(forms.SUBTRACT)
    times = _node(forms.TIMES)
    divide = _node(forms.DIVIDE)
    power = _node(forms.POWER)

    include = _statement("include")
    include_library = _statement("include_library")
    identity = _statement("identity")
    inert = _statement("inert")
    flat = _statement("flat")
    orderless = _statement("orderless")
    restricted_flat = _statement("restricted_flat")
    declare_rule = _statement("rule")
    declare_strategy = _statement("strategy")
    apply = _statement("apply")
    apply_all = _statement("apply_all")
    unify = _statement("unify")
