"""Errors, and the places in source text that they point at."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from types import FrameType
from typing import TYPE_CHECKING, NamedTuple, Self

if TYPE_CHECKING:
    from funlog.terms import Term

_EXCERPT_MARGIN = 50


class Source(NamedTuple):
    """Text with the name of the file it came from, if any. `first_line` is where it starts in that file."""

    text: str
    name: str | None = None
    first_line: int = 1

    def whole(self) -> Span:
        return Span(self, 0, len(self.text))

    def __repr__(self) -> str:
        return f"<Source {self.name or 'text'}>"


class Span(NamedTuple):
    """The characters from `start` up to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + self.source.first_line

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def __str__(self) -> str:
        place = f"line {self.line}, column {self.column}"
        return f"{self.source.name}, {place}" if self.source.name else place

    def excerpt(self) -> list[str]:
        """The line that the span starts on, shortened if long, and carets under the span."""
        text = self.source.text
        line_start = self.start - self.column + 1
        line_end = text.find("\n", self.start)
        line_end = len(text) if line_end < 0 else line_end
        left = max(line_start, self.start - _EXCERPT_MARGIN)
        marked_end = max(self.start, min(self.end, line_end, self.start + 2 * _EXCERPT_MARGIN))
        right = min(line_end, marked_end + _EXCERPT_MARGIN)
        before = ("..." if left > line_start else "") + printable(text[left : self.start])
        marked = printable(text[self.start : marked_end])
        after = printable(text[marked_end:right]) + ("..." if right < line_end else "")
        return [before + marked + after, " " * len(before) + "^" * max(1, len(marked))]


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c in "\t\xa0" else ascii(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def suggest(name: str, known: Iterable[str]) -> str | None:
    """A mend that names the nearest of the `known` names, if any is near."""
    from difflib import get_close_matches

    nearest = get_close_matches(name, sorted(known), n=3, cutoff=0.5)
    return f"did you mean {' or '.join(nearest)}?" if nearest else None


class _Located(Exception):
    """What is wrong (`problem`), where (`at`), and how to put it right (`mend`, which is printed as a hint).

    `context` has further lines on how the place was reached, such as a chain of calls.
    """

    context: Sequence[str] = ()

    def __init__(self, problem: str, at: Span | None = None, mend: str | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.at = at
        self.mend = mend

    def located(self, at: Span | None) -> Self:
        """This error, placed at `at` unless it already has a place."""
        self.at = self.at or at
        return self

    def __str__(self) -> str:
        lines = [f"{self.at}: {self.problem}" if self.at else self.problem]
        if self.at:
            lines += self.at.excerpt()
        lines += self.context
        if self.mend:
            lines.append(f"hint: {self.mend}")
        return "\n    ".join(map(printable, lines))


class FunLogError(_Located):
    """Base of every error. It says what is wrong (`problem`), where (`at`), and how to put it right (`mend`)."""

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows: the caller's own lines and the message, without our frames."""
        from traceback import StackSummary, walk_tb

        theirs = StackSummary.extract(entry for entry in walk_tb(self.__traceback__) if not _is_ours(entry[0]))
        in_notebook = [line.rstrip() for line in theirs.format() if "interactiveshell.py" not in line]
        return [*in_notebook, f"{type(self).__name__}: {self}"]


class FunLogWarning(_Located, UserWarning):
    """Something that is legal, but can hardly be meant. It has the attributes of an error, and changes no result."""


def warn(problem: str, at: Span | None = None, mend: str | None = None) -> None:
    """Issues a `FunLogWarning`, in the name of the nearest caller outside our packages."""
    import warnings
    from inspect import currentframe

    level, frame = 2, currentframe()
    while frame and (frame := frame.f_back) and _is_ours(frame):
        level += 1
    warnings.warn(FunLogWarning(problem, at, mend), stacklevel=level)


def _is_ours(frame: FrameType) -> bool:
    """Generated code has no module."""
    return frame.f_globals.get("__name__", "funlog").partition(".")[0] in ("funlog", "aps_compat")


class ParseError(FunLogError):
    """Text or a file that cannot be read."""


class UnfinishedText(ParseError):
    """Text that ends too early, so that another line might mend it."""


class RuleError(FunLogError):
    """An ill-formed rule, pattern, strategy or declaration."""


class EvaluationError(FunLogError):
    """A guard or right side that has no value, such as a division by zero."""


class LimitExceeded(FunLogError):
    """A budget or a size limit ran out. From `ApplyRuleList`, `results` holds what was found before."""

    def __init__(self, problem: str, at: Span | None = None, mend: str | None = None) -> None:
        super().__init__(problem, at, mend)
        self.results: list[Term] = []
