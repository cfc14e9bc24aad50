"""States, and the shared stacks of pending work that they carry."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.engine.run import Run
    from funlog.engine.scope import Scope

# A term, what to apply to it now (None: the top of the stack), and what is pending after that.
State: TypeAlias = "tuple[Term, Frame | None, Stack]"
# What follows from a state: nothing, one state, or lazily several.
Outcome: TypeAlias = "State | Iterator[State] | None"


class Frame:
    """Something that can be applied to a term: a strategy, or what is left of one that is under way."""

    __slots__ = ()
    is_stateless: ClassVar[bool] = False  # equal frames then stand for the same work

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        raise NotImplementedError


class Focus(Frame):
    """A frame that waits for a subterm's result. These frames make up the position of a step."""

    __slots__ = ()

    def surround(self, term: Term) -> tuple[Term, int]:
        """The parent with `term` in place, neither flattened nor sorted, and the index of that place."""
        raise NotImplementedError


class Stack:
    """An immutable linked stack. `seen` belongs to the closures that run with this stack pending."""

    __slots__ = ("depth", "frame", "rest", "scope", "seen")

    def __init__(self, frame: Frame, rest: Stack) -> None:
        self.frame = frame
        self.rest = rest
        self.scope: Scope = rest.scope
        self.depth: int = rest.depth + 1
        self.seen: dict[object, Any] | None = None

    def seen_by(self, closure: Frame) -> set[Term]:
        """The terms that `closure` has met with this work pending."""
        seen = self.seen or self._find_seen()
        terms: set[Term] = seen.get(closure) or seen.setdefault(closure, set())
        return terms

    def _find_seen(self) -> dict[object, Any]:
        """Stacks that put the same strategies on one stack share their table, so that nested closures do."""
        unknown, stack = [], self
        while stack.seen is None and stack.depth and stack.frame.is_stateless:
            unknown.append(stack)
            stack = stack.rest
        seen = stack.seen = {} if stack.seen is None else stack.seen
        for above in reversed(unknown):
            seen = above.seen = seen.setdefault((above.frame,), {})
        return seen

    def __iter__(self) -> Iterator[Frame]:
        stack = self
        while stack.depth:
            yield stack.frame
            stack = stack.rest


def bottom(scope: Scope) -> Stack:
    """An empty stack: a state that reaches it is a result."""
    stack = object.__new__(Stack)
    stack.scope, stack.depth, stack.seen = scope, 0, None
    return stack
