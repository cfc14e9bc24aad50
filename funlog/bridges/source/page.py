"""What the printing of one module keeps track of: where nodes come from, and which comments have been written."""

from __future__ import annotations

import ast
from bisect import bisect_left
from collections.abc import Callable, Collection

from funlog.bridges.source.text import Origin, Text
from funlog.resources.budget import charge
from funlog.resources.tuples import NamedTuple

_ITEMS_PER_NODE, _CHARACTERS_PER_ITEM = 64, 8


class Unfit(Exception):
    """The text in hand cannot be edited into that of the new node."""


class Setting(NamedTuple):
    """The statement that is being written has this `indent`. In the `text` that it is taken from, it had `was`."""

    indent: str
    was: str
    text: Text
    newline: str
    is_enclosed: bool = False  # in brackets, where lines may break


class Edit(NamedTuple):
    """It is written only once the whole node is known to fit. The printer recurses through `write`, so that must be a
    plain function: Python 3.12 limits the depth of calls through C, as those of a `partial` are.
    """

    start: int
    end: int
    write: Callable[[], str]


class Page:
    """`used` are the nodes of the `subject` that the new tree has kept. `lost` are comments without a place."""

    def __init__(
        self,
        subject: Text,
        origin_of: Callable[[ast.AST], Origin | None],
        used: Collection[ast.AST],
        lost: list[tuple[int, int]],
    ) -> None:
        self.subject = subject
        self.origin_of = origin_of
        self.used = used
        self.kept: list[tuple[int, int]] = []  # the parts of the subject that have been dealt with
        self._lost = lost

    def copy(self, text: Text, start: int, end: int, setting: Setting, *, first_too: bool = True) -> str:
        if text is not self.subject:
            was = setting.was if text is setting.text else ""
            return text.shifted(start, end, was, setting.indent, first_too=first_too).replace("\n", setting.newline)
        self.kept.append((start, end))
        was = setting.was if text is setting.text else setting.indent
        return text.shifted(start, end, was, setting.indent, first_too=first_too)

    def edited(self, text: Text, start: int, end: int, edits: list[Edit], setting: Setting) -> str:
        pieces: list[str] = []
        done = start
        for edit in sorted(edits, key=lambda edit: edit[:2]):
            pieces += self.copy(text, done, edit.start, setting, first_too=bool(pieces)), edit.write()
            done = edit.end
        pieces.append(self.copy(text, done, end, setting, first_too=bool(pieces)))
        pieces = [piece for piece in pieces if piece]
        charge(_ITEMS_PER_NODE + sum(map(len, pieces)) // _CHARACTERS_PER_ITEM)
        for index in range(1, len(pieces)):
            if f"_{pieces[index - 1][-1]}{pieces[index][0]}".isidentifier():  # as where `not(a)` loses its brackets
                pieces[index - 1] += " "
        return "".join(pieces)

    def rescued(self, start: int, end: int, setting: Setting) -> str:
        """The lost comments of this part of the subject, each on a line of its own."""
        first, last = bisect_left(self._lost, (start, 0)), bisect_left(self._lost, (end, 0))
        comments, self._lost[first:last] = self._lost[first:last], []
        return "".join(setting.indent + self.subject.source[a:b] + setting.newline for a, b in comments)

    def unwritten_comments(self) -> list[tuple[int, int]]:
        comments = self.subject.comments
        written = {
            index
            for start, end in self.kept
            for index in range(bisect_left(comments, (start, 0)), bisect_left(comments, (end, 0)))
        }
        return [comment for index, comment in enumerate(comments) if index not in written]
