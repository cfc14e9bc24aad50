"""Conditions: searches inside the search, whose outcome decides what happens next."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, TypeAlias

from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.engine.run import Run
    from funlog.engine.trail import Trail

# A deterministic computation that asks the engine for first results, and returns its own result or None.
Procedure: TypeAlias = Generator[tuple[Frame, Term], Term | None, Term | None]


class Scope(Frame):
    """The search for the results of one condition.

    It lies on the pending stack, where results pass through it, and among the choice points, where backtracking
    reaches it once the condition has no more. A `fair` scope is searched breadth first, so it may go on in several
    threads; `holders` counts those, and the fair scopes inside it.
    """

    __slots__ = ("fair", "fallback", "height", "holders", "parent", "then", "trail")

    def __init__(self, fair: bool, parent: Scope | None = None, then: Frame | None = None) -> None:
        self.fair = fair
        self.parent = parent
        self.then = then
        self.fallback: State | None = None
        self.height: int | None = None  # where the choice points are cut, if only the first result counts
        self.holders = 1
        self.trail: Trail | None = None

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self.fallback = None
        if self.height is not None:
            del run.choices[self.height :]
        elif not self.fair and run.choices[-1] is self:
            run.choices.pop()
        return term, self.then, pending

    def release(self, run: Run) -> State | None:
        """Called when one thread has no more states in this scope."""
        self.holders -= 1
        if self.holders:
            return None
        if self.fair and self.parent is not None:
            run.choices.append(self.parent)
        run.trail = self.trail
        return self.fallback


def branch(
    term: Term, condition: Frame, then: Frame | None, otherwise: Frame | None, pending: Stack, run: Run, *, once: bool
) -> State:
    """Applies `then` to the results of `condition`, or `otherwise` to `term` if there is none. None does nothing.

    With `once`, only the first result counts. It is sought depth first in any search, so that it is the same one.
    """
    parent = pending.scope
    scope = Scope(parent.fair and not once, parent, then)
    scope.fallback = (term, otherwise, pending)
    scope.trail = run.trail
    if once:
        scope.height = len(run.choices)
    elif scope.fair:
        parent.holders += 1
    run.choices.append(scope)
    inner = Stack(scope, pending)
    inner.scope = scope
    return term, condition, inner


def start(procedure: Procedure, pending: Stack, run: Run) -> Outcome:
    """Runs `procedure` on the engine's own stack, so that it may recurse to any depth."""
    return _advance(procedure, None, pending, run)


def _advance(procedure: Procedure, answer: Term | None, pending: Stack, run: Run) -> Outcome:
    try:
        frame, term = procedure.send(answer)
    except StopIteration as end:
        return None if end.value is None else (end.value, None, pending)
    return branch(term, frame, _Resume(procedure, True), _Resume(procedure, False), pending, run, once=True)


class _Resume(Frame):
    __slots__ = ("_procedure", "_succeeded")

    def __init__(self, procedure: Procedure, succeeded: bool) -> None:
        self._procedure = procedure
        self._succeeded = succeeded

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return _advance(self._procedure, term if self._succeeded else None, pending, run)
