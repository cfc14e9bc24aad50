"""Takes apart what is typed, as far as the grammar of `.fl` files does not."""

from __future__ import annotations

import re
from collections.abc import Iterator

from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, ParseError, Source, Span, UnfinishedText
from funlog.formats.queries import Apply
from funlog.linking.strategy_text import read_strategy
from funlog.program import Program
from funlog.resources.tuples import NamedTuple
from funlog.syntax.literals import unquote
from funlog.syntax.reader import read_expression, statement_spans
from funlog.terms import Term

_KEYWORD = re.compile(r"\s*:?(\w+|\S)\s*")
_PREPOSITION = re.compile(r"\b(?:to|on)\b")
_ARGUMENT = re.compile(r'"((?:[^"\\\n]|\\.)*)"\s*(?:#.*)?|((?s:.*?))(?:(?:^|\s+)#.*)*')


class Entry(NamedTuple):
    """One statement or command: its first word, and all that follows it."""

    word: str
    rest: Span

    @property
    def source(self) -> Source:
        return self.rest.source

    @property
    def argument(self) -> str:
        """`rest` as a name or path: without a comment, and without the quotes that it may have."""
        found = _ARGUMENT.fullmatch(self.rest.text)
        assert found is not None
        return found[2] if found[1] is None else unquote(f'"{found[1]}"')


def entries(source: Source) -> Iterator[Entry]:
    """Each has a source of its own, so that an error in one does not keep the others from being read."""
    line, counted_to = source.first_line, 0
    for span in statement_spans(source):
        line += source.text.count("\n", counted_to, span.start)
        counted_to = span.start
        yield entry_at(Source(span.text, source.name, line).whole())


def entry_at(span: Span) -> Entry:
    keyword = _KEYWORD.match(span.source.text, span.start, span.end)
    assert keyword is not None
    return Entry(keyword[1], span._replace(start=keyword.end()))


def read_apply(entry: Entry, program: Program) -> Apply:
    """An `apply` statement whose term is in the program's notation."""
    every = re.match(r"all\s+", entry.rest.text)
    rest = entry.rest._replace(start=entry.rest.start + every.end()) if every else entry.rest
    return Apply(*read_application(rest, program), every is not None, entry.source.whole())


def read_application(span: Span, program: Program) -> tuple[Strategy, Term]:
    """`STRATEGY to TERM` or `STRATEGY on TERM`. The term may be in the language of a loaded file."""
    failure: FunLogError | None = None
    for word in _PREPOSITION.finditer(span.source.text, span.start, span.end):
        before = span._replace(end=word.start())
        try:
            read_expression(before)
        except ParseError as error:  # the word may be part of the strategy
            failure = ParseError(error.problem, error.at, error.mend)
        else:
            return read_strategy(before, program), program.notation.read(span._replace(start=word.end()))
    if failure is not None:
        raise failure
    read_expression(span)
    raise UnfinishedText("a term is missing", span._replace(start=span.end), "add: to TERM")
