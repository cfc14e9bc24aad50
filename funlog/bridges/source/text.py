"""Python source with its tree: where each node, line, bracket and comment is."""

from __future__ import annotations

import ast
import re
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import accumulate
from typing import Any

from funlog.errors import ParseError, Source, Span
from funlog.resources.tuples import NamedTuple

LINE_END = re.compile(r"\r\n|\r|\n")
_LOGICAL_END = re.compile(r"(?<!\\)(?<!\\\r)(?:\r\n|\r|\n)")
_OPENING = re.compile(r"""#[^\r\n]*|'''|\"\"\"|'|\"""")
_CLOSING = {quote: re.compile(rf"(?:\\.|.)*?{quote}", re.DOTALL) for quote in ("'''", '"""', "'", '"')}
_FORMATTED = re.compile(r"(?<!\w)(?:r?[ft]|[ft]r)\Z", re.IGNORECASE)
_QUOTES_NEST = sys.version_info >= (3, 12)
_SPACE = " \t\f\r\n\\"
_BRACKET = re.compile(r"[][(){}]")
_BLANKS = re.compile(r"[ \t\f]*")


def parse(source: str, name: str | None = None) -> ast.Module:
    try:
        return ast.parse(LINE_END.sub("\n", source))
    except (SyntaxError, ValueError) as error:
        lines = LINE_END.split(source)
        line, column = min(getattr(error, "lineno", None) or 1, len(lines)), getattr(error, "offset", None) or 1
        start = sum(len(text) + 1 for text in lines[: line - 1]) + max(0, min(column - 1, len(lines[line - 1])))
        problem = f"this is not Python: {getattr(error, 'msg', error)}"
        raise ParseError(problem, Span(Source("\n".join(lines), name), start, start + 1)) from None
    except (RecursionError, MemoryError):
        raise ParseError("the source is nested too deeply for Python's parser") from None


def masked(source: str) -> tuple[str, list[tuple[int, int]]]:
    """The source with spaces for its comments and quotes for its strings, and the places of the comments."""
    pieces: list[str] = []
    comments, done = [], 0
    while found := _OPENING.search(source, done):
        start, end = found.span()
        if found[0][0] == "#":
            comments.append((start, end))
        else:
            end = _string_end(source, start, found[0])
        pieces += source[done:start], (" " if found[0][0] == "#" else '"') * (end - start)
        done = end
    return "".join([*pieces, source[done:]]), comments


def _string_end(source: str, start: int, quote: str) -> int:
    """Since Python 3.12, an f-string may hold its own quotes. Then it ends where the parser first takes it."""
    prefix = _FORMATTED.search(source, max(0, start - 2), start) if _QUOTES_NEST else None
    end = start + len(quote)
    while found := _CLOSING[quote].match(source, end):
        end = found.end()
        literal = source[start:end]
        if not prefix or literal.count("{") == literal.count("}") or expression_in(prefix[0] + literal):
            break
    return end


def expression_in(source: str) -> ast.expr | None:
    try:
        return ast.parse(LINE_END.sub("\n", f"({source})"), mode="eval").body
    except (SyntaxError, ValueError):
        return None


def differences(first: Any, second: Any) -> Iterator[Any]:
    """The nodes of `first` at which two trees differ, but for contexts and for what only tells of the spelling."""
    waiting = [(first, second, first)]
    while waiting:
        one, other, node = waiting.pop()
        if type(one) is not type(other) or (type(one) is list and len(one) != len(other)):
            yield node
        elif type(one) is list:
            waiting += [(item, counterpart, node) for item, counterpart in zip(one, other, strict=True)]
        elif isinstance(one, ast.AST):
            for name in fields_of(one):
                if (part := getattr(one, name)) is not (counterpart := getattr(other, name)):
                    waiting.append((part, counterpart, one))
        elif one != other:
            yield node


def fields_of(node: ast.AST) -> list[str]:
    return _written_fields(node._fields)


@cache
def _written_fields(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name not in ("ctx", "kind", "type_comment")]


def outside_brackets(mask: str) -> str:
    """What is left of it without its brackets and all that is in them."""
    places, depths = _depths(mask)
    ends = [*places, len(mask)]
    starts = [0, *[place + 1 for place in places]]
    return "".join([mask[start:end] for start, end, depth in zip(starts, ends, depths, strict=True) if depth <= 0])


def has_line_break(mask: str) -> bool:
    """Whether it has one that would end a statement."""
    return bool(_LOGICAL_END.search(mask) and _LOGICAL_END.search(outside_brackets(mask)))


def _depths(mask: str) -> tuple[list[int], list[int]]:
    """The places of the brackets, and how many are open before each and at the end."""
    places = [found.start() for found in _BRACKET.finditer(mask)]
    return places, [0, *accumulate(1 if mask[place] in "([{" else -1 for place in places)]


class Text:
    """Places are indices into `source`, which ends in a line end. Code is searched for in `mask`."""

    def __init__(self, source: str, tree: ast.Module) -> None:
        self.source = source
        self.tree = tree
        self._spans: dict[ast.AST, tuple[int, int]] = {}

    @cached_property
    def _masked(self) -> tuple[str, list[tuple[int, int]]]:
        return masked(self.source)

    @property
    def mask(self) -> str:
        return self._masked[0]

    @property
    def comments(self) -> list[tuple[int, int]]:
        return self._masked[1]

    @cached_property
    def _brackets(self) -> tuple[list[int], list[int]]:
        return _depths(self.mask)

    @cached_property
    def _lines(self) -> list[str]:
        return re.findall(r"[^\r\n]*(?:\r\n|\r|\n)", self.source)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(map(len, self._lines))]

    @cached_property
    def parents(self) -> dict[ast.AST, Any]:
        parents: dict[ast.AST, Any] = {}
        nodes: list[ast.AST] = [self.tree]
        for node in nodes:
            for name in fields_of(node):
                value = getattr(node, name)
                for child in value if type(value) is list else (value,):
                    if isinstance(child, ast.AST):
                        parents[child] = node
                        nodes.append(child)
        return parents

    @cached_property
    def formatted(self) -> set[ast.AST]:
        """The nodes inside f-strings."""
        inner = (node.values for node in self.parents if type(node) is ast.JoinedStr)
        return {part for values in inner for value in values for part in ast.walk(value)}

    @cached_property
    def unit(self) -> str:
        """One level of indentation."""
        blocks = (node.body for node in self.tree.body if hasattr(node, "body"))
        starts = (self.span(block[0])[0] for block in blocks)
        return next((self.indent_at(start) for start in starts if self.begins_line(start)), "    ")

    def place(self, line: int, column: int) -> int:
        """Python counts columns in bytes."""
        text = self._lines[min(line, len(self._lines)) - 1]
        characters = column if text.isascii() else len(text.encode()[:column].decode(errors="ignore"))
        return self._starts[min(line, len(self._lines)) - 1] + characters

    def span(self, node: Any) -> tuple[int, int]:
        """A definition begins with its decorators, and a compound statement takes in the end of its last line."""
        return self._spans.get(node) or self._spans.setdefault(node, self._span(node))

    def _span(self, node: Any) -> tuple[int, int]:
        start, end = self.place(node.lineno, node.col_offset), self.place(node.end_lineno, node.end_col_offset)
        if decorators := getattr(node, "decorator_list", None):
            start = self.mask.rindex("@", 0, self.span(decorators[0])[0])
        return start, self.line_end(end) if is_compound(node) else end

    def group(self, node: ast.AST) -> tuple[int, int]:
        """Its span with the round brackets that enclose nothing else."""
        start, end = self.span(node)
        parent = self.parents[node]
        while isinstance(node, ast.expr):
            before, after = self.code_before(start), self.code_after(end)
            if self.mask[before - 1 : before] != "(" or self.mask[after : after + 1] != ")":
                break
            if isinstance(parent, ast.Call) and after + 1 == self.span(parent)[1]:
                break
            if node in getattr(parent, "bases", ()) and self.mask[self.code_after(after + 1)] == ":":
                break
            start, end = before - 1, after + 1
        return start, end

    def opens_bracket(self, start: int, end: int) -> bool:
        """Whether this part leaves one open."""
        places, depths = self._brackets
        return depths[bisect_left(places, end)] > depths[bisect_left(places, start)]

    def code_before(self, place: int) -> int:
        """Where the code before `place` ends."""
        mask = self.mask
        while place and mask[place - 1] in _SPACE:
            place -= 1
        return place

    def code_after(self, place: int) -> int:
        mask = self.mask
        while place < len(mask) and mask[place] in _SPACE:
            place += 1
        return place

    def line_start(self, place: int) -> int:
        return self._starts[bisect_right(self._starts, place) - 1]

    def line_end(self, place: int) -> int:
        """Just past the end of the logical line, from a place outside brackets."""
        found = _LOGICAL_END.search(self.mask, place)
        return found.end() if found else len(self.source)

    def newline_at(self, place: int) -> str:
        found = LINE_END.search(self.source, place)
        return found[0] if found else "\n"

    def begins_line(self, place: int) -> bool:
        before = self.code_before(place)
        return not before or self.line_end(before) <= place

    def lead_start(self, place: int) -> int:
        """The start of the comments and blank lines before the statement that begins a line at `place`."""
        before = self.code_before(place)
        return before and self.line_end(before)

    def indent_at(self, place: int) -> str:
        """A form feed starts the indentation anew."""
        blanks = _BLANKS.match(self.source, self.line_start(place))
        return blanks[0].rpartition("\f")[2] if blanks else ""

    def has_comment(self, start: int, end: int) -> bool:
        index = bisect_right(self.comments, (start, 0))
        return index < len(self.comments) and self.comments[index][0] < end

    def shifted(self, start: int, end: int, was: str, indent: str, *, first_too: bool) -> str:
        """A part whose lines begin with `indent` where they began with `was`. Blank lines and strings stay."""
        if was == indent:
            return self.source[start:end]
        starts = [found.end() for found in LINE_END.finditer(self.mask, start, end) if found.end() < end]
        if first_too and start < end and start == self.line_start(start):
            starts.insert(0, start)
        pieces: list[str] = []
        done = start
        for place in starts:
            blanks = _BLANKS.match(self.source, place)
            assert blanks
            place += blanks[0].rfind("\f") + 1
            if self.source.startswith(was, place, end) and self.source[blanks.end()] not in "\r\n":
                pieces += self.source[done:place], indent
                done = place + len(was)
        return "".join([*pieces, self.source[done:end]])


class Origin(NamedTuple):
    """A node that has been parsed, and so has text."""

    node: Any
    text: Text


def is_compound(node: ast.AST) -> bool:
    return isinstance(node, ast.Match) or (isinstance(node, ast.stmt) and hasattr(node, "body"))
