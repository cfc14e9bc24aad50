"""Terms with their places in the source. Equal terms are one object, so a term alone cannot tell where it stood."""

from __future__ import annotations

from funlog.errors import Span
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term, compound

_ITEMS_PER_PART = 16


class Syntax:
    """A term that was computed has no place of its own; all its parts take the place `at`."""

    __slots__ = ("_args", "at", "extent", "head", "term")

    def __init__(self, term: Term, at: Span | None, args: list[Syntax] | None = None) -> None:
        self.term = term
        self.head = term.head
        self.at = at
        self.extent = at  # with its brackets
        self._args = args

    @property
    def args(self) -> list[Syntax]:
        if self._args is None:
            charge(_ITEMS_PER_PART * len(self.term.args))  # a small graph can stand for a vast program
            self._args = [Syntax(part, self.at) for part in self.term.args]
        return self._args

    def members(self, *separators: Symbol) -> list[Syntax]:
        """The items that `separators` join, however they are bracketed."""
        found, waiting = [], [self]
        while waiting:
            item = waiting.pop()
            if item.head in separators:
                waiting += reversed(item.args)
            else:
                found.append(item)
        return found


def joined(head: Symbol, args: list[Syntax], at: Span | None) -> Syntax:
    return Syntax(compound(head, tuple([item.term for item in args])), at, args)
