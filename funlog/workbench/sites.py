"""Where a step was taken, read off the work that was pending then."""

from __future__ import annotations

from typing import TypeAlias

from funlog.combinators.conditions import Undo
from funlog.engine.scope import Scope
from funlog.engine.stack import Focus, Frame, Stack
from funlog.rules.rule import AwaitedClause
from funlog.terms import Term

Position: TypeAlias = tuple[int, ...]


class Site:
    """A place in the subject, or in the subject of a `where` clause that is `level` clauses deep."""

    __slots__ = ("clause", "depth", "focus", "in_test", "level", "outer")

    def __init__(
        self, focus: Focus | None, outer: Site | None, level: int = 0, clause: int = 0, in_test: bool = False
    ) -> None:
        self.focus = focus
        self.outer = outer
        self.depth: int = outer.depth + 1 if outer else 0
        self.level = level
        self.clause = clause
        self.in_test = in_test

    def within(self, frame: Frame) -> Site:
        """The site of the steps that are taken while `frame` waits here."""
        if isinstance(frame, Focus):
            return Site(frame, self, self.level, self.clause, self.in_test)
        if isinstance(frame, AwaitedClause):
            return Site(None, None, self.level + 1, frame.index, self.in_test)
        if isinstance(frame, Scope) and isinstance(frame.then, Undo):
            return Site(self.focus, self.outer, self.level, self.clause, True)
        return self

    def surround(self, term: Term, height: int | None = None) -> tuple[Term, Position]:
        """The whole term with `term` in this place, neither flattened nor sorted, and the position of the place.

        With a `height`, it is only the subterm that begins so many levels above.
        """
        indices: list[int] = []
        site = self
        while site.focus is not None and site.outer is not None and len(indices) != height:
            term, index = site.focus.surround(term)
            indices.append(index)
            site = site.outer
        return term, tuple(reversed(indices))


_ROOT = Site(None, None)


class Sites:
    """The sites of one run. Steps share most of their stacks, so each part of a stack is read once."""

    def __init__(self) -> None:
        self._known: dict[Stack, Site] = {}

    def of(self, pending: Stack) -> Site:
        unread = []
        while pending.depth and pending not in self._known:
            unread.append(pending)
            pending = pending.rest
        site = self._known.get(pending, _ROOT)
        for stack in reversed(unread):
            site = self._known[stack] = site.within(stack.frame)
        return site


def spine(term: Term, position: Position) -> list[Term]:
    """The terms from `term` down to its subterm at `position`."""
    terms = [term]
    for index in position:
        terms.append(terms[-1].args[index])
    return terms
