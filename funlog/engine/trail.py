"""The record of how a state was reached. States share their past, so all trails together are the search tree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from funlog.engine.stack import Stack
from funlog.evaluation.evaluate import Bindings
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.engine.strategy import Elementary


class Trail:
    __slots__ = ("previous",)
    previous: Trail | None

    def backwards(self) -> Iterator[Trail]:
        trail: Trail | None = self
        while trail is not None:
            yield trail
            trail = trail.previous


class Reduction(Trail):
    """`rule` took the subterm `before` to `after`. The `Focus` frames of `pending` say where."""

    __slots__ = ("after", "before", "bindings", "note", "pending", "rule")
    note: Any  # an observer's to set; unlike an entry in a table, it does not keep a dead branch alive

    def __init__(
        self, previous: Trail | None, rule: Elementary, before: Term, after: Term, bindings: Bindings, pending: Stack
    ) -> None:
        self.previous = previous
        self.rule = rule
        self.before = before
        self.after = after
        self.bindings = bindings
        self.pending = pending


class Visit(Trail):
    """A closure met a term. Kept only when every derivation counts, to tell a cycle from a second path."""

    __slots__ = ("seen", "term")

    def __init__(self, previous: Trail | None, term: Term, seen: set[Term]) -> None:
        self.previous = previous
        self.term = term
        self.seen = seen  # stands for the closure and the work that was pending


class Observer:
    """Hears of a search as it goes. Giving one to a run turns recording on."""

    def attempted(self, rule: Elementary, term: Term, pending: Stack) -> None:
        """`rule` is about to be tried on `term`."""

    def reduced(self, step: Reduction) -> None:
        """A step was taken, whether or not it will lead to a result."""

    def revisited(self, trail: Trail | None, term: Term) -> None:
        """A closure dropped a state, because it had been at `term` before."""

    def postponed(self, trail: Trail | None) -> None:
        """Steps that follow `trail` were put in the queue of a breadth-first search."""

    def found(self, trail: Trail | None, term: Term) -> None:
        """`term` is a result, perhaps not for the first time."""


class Observers(Observer):
    """Passes on what it hears to each of several."""

    def __init__(self, *observers: Observer) -> None:
        self._observers = observers

    def attempted(self, rule: Elementary, term: Term, pending: Stack) -> None:
        for observer in self._observers:
            observer.attempted(rule, term, pending)

    def reduced(self, step: Reduction) -> None:
        for observer in self._observers:
            observer.reduced(step)

    def revisited(self, trail: Trail | None, term: Term) -> None:
        for observer in self._observers:
            observer.revisited(trail, term)

    def postponed(self, trail: Trail | None) -> None:
        for observer in self._observers:
            observer.postponed(trail)

    def found(self, trail: Trail | None, term: Term) -> None:
        for observer in self._observers:
            observer.found(trail, term)
