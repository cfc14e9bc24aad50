"""Cuts text in the paper's notations into statements, so that an error in one leaves the others to be read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto

from funlog.errors import Source, Span
from funlog.markov.bracket_tokens import NAME
from funlog.markov.registers import PRIMES
from funlog.resources.tuples import NamedTuple

COMMENTS = r"(?m)^[^\S\n]*+(#.*)"

_QUOTED = r'"(?s:.)"'
_SET = rf"(?:\{{(?>{_QUOTED}|[^}}])*+\}}|{NAME}{PRIMES})"
_DECLARED = rf"(?:Alphabet\b(?!\s*[=\[(])|{NAME}{PRIMES}\s*=)"
_DECLARATION = re.compile(rf"{_DECLARED}\s*{_SET}(?>\s*[|∪]\s*{_SET})*+(?!\s*[|∪])")
_UNFINISHED_DECLARATION = re.compile(rf"{_DECLARED}(?>\s*{_SET}\s*[|∪])*+\s*(?:\{{[^}}]*)?\Z")
_ALGORITHM = re.compile(r"(?P<name>[^\n\[\](){};=]*+)\s*(?=\[\s*(?:qvar|\Z))")
_APPLICATION = re.compile(r"(?P<name>[^\s\[\](){};:=]*+)\s*(?=\()")
_SQUARE_BRACKETS = re.compile(rf"{_QUOTED}|(\[)|(\])")
_ROUND_BRACKETS = re.compile(r"(\()|(\))")
_EQUALS = re.compile(r"[^\S\n]*=")
_GAP = re.compile(r"[\s;]*")
_LINE = re.compile(r".*\S")


class Kind(Enum):
    DECLARATION = auto()  # A = {a,b}
    ALGORITHM = auto()  # copy [qvar[*]; ...]
    APPLICATION = auto()  # DISPLAY (COPY), or copy(abc)
    OTHER = auto()  # the rest of a line


class Statement(NamedTuple):
    """`name` is what stands before the first bracket. `bare` is `at` in a text that has blanks for comments."""

    kind: Kind
    name: Span
    at: Span
    bare: Span
    is_unfinished: bool

    @property
    def operand(self) -> Span:
        """What the brackets of an application hold."""
        return self.bare._replace(start=self.bare.source.text.index("(", self.name.end) + 1, end=self.at.end - 1)


def without_comments(source: Source) -> Source:
    return source._replace(text=re.sub(COMMENTS, lambda comment: " " * len(comment[0]), source.text))


def one_line(span: Span) -> str:
    """Its text without line ends and comments."""
    first, *others = span.text.split("\n")
    return " ".join([first.strip(), *(line.strip() for line in others if not line.lstrip().startswith("#"))])


def statements(source: Source) -> Iterator[Statement]:
    bare = without_comments(source)
    text, end = bare.text, 0
    while (start := _end_of(_GAP, text, end)) < len(text):
        kind, name_end, found_end = _extent(text, start)
        end = len(text) if found_end is None else found_end
        name = Span(source, start, start + len(text[start:name_end].rstrip()))
        yield Statement(kind, name, Span(source, start, end), Span(bare, start, end), found_end is None)


def _extent(text: str, start: int) -> tuple[Kind, int, int | None]:
    """The kind of the statement at `start`, the end of its name, and its own end if it has one."""
    if found := _DECLARATION.match(text, start):
        return Kind.DECLARATION, start, found.end()
    if _UNFINISHED_DECLARATION.match(text, start):
        return Kind.DECLARATION, start, None
    if found := _ALGORITHM.match(text, start):
        return Kind.ALGORITHM, found.end(), _closing(_SQUARE_BRACKETS, text, found.end())
    if found := _APPLICATION.match(text, start):
        end = _closing(_ROUND_BRACKETS, text, found.end())
        if end is None or not _EQUALS.match(text, end):
            return Kind.APPLICATION, found.end(), end
    return Kind.OTHER, start, _end_of(_LINE, text, start)


def _closing(brackets: re.Pattern[str], text: str, opening: int) -> int | None:
    depth = 0
    for found in brackets.finditer(text, opening):
        depth += bool(found[1]) - bool(found[2])
        if not depth:
            return found.end()
    return None


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    assert found is not None
    return found.end()
