"""Normalises under heads that are not free, in the order of the plain engine.

That engine flattens after each step. So an argument that gets the head of its flat parent joins the parent before any
rule is tried at its own root, and no function can finish such a term without knowing where it will stand. It returns
the term `Open`, and whoever takes it either splices its arguments or closes it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from funlog.terms import Symbol, Term, forms
from funlog.terms.views import RUNS

if TYPE_CHECKING:
    from funlog.compiler.modulo.building import Builder


class Open:
    """A term with normal arguments, at whose root no rule has been tried. It has its `items`, or is a `term` already.

    `outcome` is what it came to when it was last closed, `under` some head.
    """

    __slots__ = ("gatherer", "head", "items", "outcome", "term", "under")
    under: Symbol | None

    def __init__(self, gatherer: Gatherer, head: Symbol, items: Any, term: Any = None) -> None:
        self.gatherer = gatherer
        self.head = head
        self.items = items
        self.term = term
        self.outcome: Any = None


# The head of an `Open` for a term that has lost its own head to an identity, at a time which is not known. That time
# decides whether the rules saw the remaining argument alone, or among the arguments of a flat parent with its head.
# `items` is the result under any other parent, and `term` is the term before its arguments were normalised.
RACE = forms.Marker("race")

ANY_PLACES = (-1,)  # stands for the places of busy pieces where they are not known


class Closer:
    """`values` are the globals of the generated code. `rerun` takes plain steps until a race is decided."""

    def __init__(self, values: dict[str, Any], rerun: Callable[[Term], Any]) -> None:
        self._values = values
        self._rerun = rerun

    def close(self, first: Open, under: Symbol | None = None) -> Any:
        """The normal form, or an `Open` with the head that it stands `under`."""
        if first.outcome is not None and first.under is under:
            return first.outcome
        values, value = self._values, first
        turns, due, mark = 0, values["patience"], None
        while True:
            gatherer = value.gatherer
            if value.head is RACE:
                value = value.items if under is None or under is gatherer.head else self._rerun(value.term)
            else:
                term = value.term = value.term or gatherer.term(value.items)
                if turns >= due:
                    due, mark = values["watch"](turns, mark, (term,))
                value = values[gatherer.function](term)
            if type(value) is not Open or value.head is under:
                first.under, first.outcome = under, value
                return value
            turns += 1
            values["budget"].spend()  # the memo may give steps that count as none


class Gatherer:
    """Puts normal or `Open` pieces together. `function` names the function for the builder's head, if it has rules."""

    def __init__(self, builder: Builder, function: str, closer: Closer) -> None:
        self.head = builder.head
        self.function = function
        self.term = builder.term
        self._builder = builder
        self._close = closer.close
        self._under = builder.head if builder.flat_head and function else None

    def gather(self, pieces: tuple[Any, ...], busy: tuple[int, ...] = ()) -> Any:
        """`busy` has the places of those pieces that may have taken steps."""
        for piece in pieces:
            if type(piece) is Open:
                return self._gather_open(pieces, busy)
        return self.gather_closed(pieces)

    def gather_closed(self, pieces: Any) -> Any:
        builder = self._builder
        items = builder.arguments(pieces)
        if builder.identity is not None and builder.collapses(items):
            return builder.collapsed(items)
        return Open(self, self.head, items) if self.function else builder.term(items)

    def regather(self, term: Term, args: tuple[Any, ...]) -> Any:
        """For `term`, whose arguments have become `args`."""
        if args == term.args:
            return self.reopened(term) if self.function else term
        busy = [place for place, item in enumerate(args) if item is not term.args[place]]
        value = self.gather(args, tuple(busy))
        return raced(value, term) if value.head is RACE else value

    def reopened(self, value: Any) -> Any:
        """For the value of a variable that may have taken several arguments."""
        return Open(self, self.head, None, value) if value.head is self.head else value

    def closed(self, pieces: tuple[Any, ...]) -> list[Any]:
        """The pieces, each `Open` one as a normal form or as arguments to splice."""
        closed, under = [], self._under
        for piece in pieces:
            if type(piece) is Open:
                if piece.head is not under:
                    piece = self._close(piece, under)
                if type(piece) is Open:
                    piece = piece.term if piece.items is None else piece.items
            closed.append(piece)
        return closed

    def _gather_open(self, pieces: tuple[Any, ...], busy: tuple[int, ...]) -> Any:
        builder = self._builder
        if not builder.flat_head and builder.identity is not None and not RUNS.isdisjoint(map(type, pieces)):
            pieces = tuple([item for piece in pieces for item in (piece if type(piece) in RUNS else (piece,))])
            busy = ANY_PLACES
        if builder.identity is not None and len(left := self._remaining(pieces)) == 1:
            is_from_the_start = not busy or busy == tuple(left)
            if is_from_the_start and type(pieces[left[0]]) is Open:
                return pieces[left[0]]
        closed = self.closed(pieces)
        result = self.gather_closed(closed)
        if builder.identity is not None and len(left := self._remaining(closed)) < 2:
            last = [(pieces[place], closed[place]) for place in left or range(len(pieces))]
            if any(type(before) is Open and self._took_steps(before, after) for before, after in last):
                return Open(self, RACE, result)
        return result

    def _remaining(self, pieces: Any) -> list[int]:
        """The places of the pieces that an identity does not take away."""
        is_identity = self._builder.is_identity
        if not self._builder.flat_head:
            return [0] if len(pieces) == 2 and is_identity(pieces[1]) else [0, 1]
        return [place for place, item in enumerate(pieces) if (item if type(item) in RUNS else not is_identity(item))]

    def _took_steps(self, before: Open, after: Any) -> bool:
        if before.head is self._under:
            return False
        return after is not before.term and after is not getattr(before.term, "settled", None)


def raced(race: Open, term: Term) -> Open:
    race.term = race.term or term
    return race
