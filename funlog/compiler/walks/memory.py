"""What a walk is given, and what it remembers on its way."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import TypeAlias

from funlog.engine.stack import Frame
from funlog.resources.budget import Budget
from funlog.resources.tuples import NamedTuple
from funlog.terms import LIST, Symbol, Term, Theory, compound, subterms
from funlog.terms.bags import Bag

_FEWEST_REMEMBERED = 20_000
_MOST_BAGS = 16


class Stepper(NamedTuple):
    step: Frame
    first: Callable[[Term, Budget], Term | None] | None  # the first result of `step`, if no engine is needed for it
    prohibit: frozenset[Symbol]
    theory: Theory
    remembers: bool


class Cycle:
    """Brent's method: compare each state with the one at the last power of two."""

    __slots__ = ("_count", "_mark")

    def __init__(self) -> None:
        self._count = 0
        self._mark: object = None

    def closes(self, state: object) -> bool:
        if state == self._mark:
            return True
        self._count += 1
        if not self._count & (self._count - 1):
            self._mark = state
        return False


# A subterm, and then all about its place that has a bearing on what becomes of it.
Place: TypeAlias = tuple[Term, object, object]


class Parent:
    """A term that a walk is inside. `place` is what the argument in hand was at first."""

    __slots__ = ("place",)
    place: Place | None


class Known:
    """The terms that are `normal`, and the `outcomes` of the subterms that have been worked on."""

    __slots__ = ("bags", "normal", "outcomes", "room")

    def __init__(self) -> None:
        self.normal: set[Term] = set()
        self.bags: deque[Bag] = deque(maxlen=_MOST_BAGS)  # the latest whose items are all normal
        self.outcomes: dict[Place, Term] = {}
        self.room = _FEWEST_REMEMBERED  # with more normal terms than this, it is time to forget some

    def note(self, parent: Parent, outcome: Term) -> None:
        """Ends the work on the argument that `parent` has in hand."""
        if parent.place and parent.place[0] is not outcome:
            self.outcomes[parent.place] = outcome
            self.room -= 1
        parent.place = None

    def keep_under(self, roots: Iterable[Term]) -> None:
        """Forgets all other terms, which keeps a long run's memory steady."""
        alive = set(subterms(compound(LIST, tuple(roots))))
        self.outcomes = {place: outcome for place, outcome in self.outcomes.items() if place[0] in alive}
        alive.update(self.outcomes.values())
        self.normal &= alive
        self.room = _FEWEST_REMEMBERED + 3 * len(alive)
