"""Records one move of a breadth-first search, so that another process can replay it.

Such a search goes in turns. In a turn, a move may hand a result on, or put a further turn at the back of the queue.
A script lists just these events, with the steps taken between them. Replaying it therefore leaves the queue and the
step count as the move itself would have, which is why the results keep their order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from time import monotonic
from typing import NoReturn, TypeAlias

from more_itertools import consume

from funlog.engine.run import Run
from funlog.engine.scope import Scope
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.engine.strategy import Linker, Strategy
from funlog.resources.budget import Budget
from funlog.resources.tuples import NamedTuple
from funlog.terms import LIST, Term, compound

# A move is recorded to its end, which may never come, while the search might have needed only its start.
_LONGEST_MOVE_SECONDS = 10
_MOST_TURNS = 10_000

# Steps taken, and then the number of a later turn, or the complement (`~`) of the number of a result, or nothing.
_Event: TypeAlias = tuple[int, int | None]


class Script(NamedTuple):
    turns: list[list[_Event]]
    results: Sequence[Term]

    def replay(self, pending: Stack, run: Run, turn: int = 0) -> Iterator[State]:
        for steps, event in self.turns[turn]:
            if steps:
                run.budget.count_steps(steps)
            if event is None:
                continue
            if event < 0:
                yield self.results[~event], None, pending
            else:
                run.defer(self.replay(pending, run, event), pending.scope)


class Scripts(list[Script | None]):
    """The scripts of a chunk. Their results are pickled as one term, so that what they share is sent once."""

    def __reduce__(self) -> tuple[object, ...]:
        results = compound(LIST, tuple([compound(LIST, tuple(script.results if script else ())) for script in self]))
        return _scripts_from, ([script and script.turns for script in self], results)


def _scripts_from(turns: list[list[list[_Event]] | None], results: Term) -> list[Script | None]:
    return [Script(own, found.args) if own else None for own, found in zip(turns, results.args, strict=True)]


class MoveJob(NamedTuple):
    make_linker: Callable[[], Linker]
    move: Strategy
    distinct: bool
    memo: bool
    native: bool
    max_steps: int

    def perform(self, items: Sequence[Term], deadline: float) -> Scripts:
        scripts, linker = Scripts(), self.make_linker()
        for term in items:
            scripts.append(self.record(term, linker))
            if monotonic() > deadline:
                break
        return scripts

    def record(self, term: Term, linker: Linker, on_poll: Callable[[], None] = lambda: None) -> Script | None:
        """None if the search must make this move itself. It then meets any error in the right place."""
        budget = Budget(self.max_steps, _LONGEST_MOVE_SECONDS)
        budget.on_poll = on_poll
        try:
            frame = _Keep(linker.link(self.move))
            recorder = _Recorder(linker, budget, fair=True, distinct=self.distinct, memo=self.memo, native=self.native)
            return recorder.record(term, frame)
        except Exception:
            return None


class _Unrecordable(Exception):
    """The move is too long, or depends on what only the search knows."""


class _Recorder(Run):
    """A run of the one engine that notes what it defers, and every result, repeated or not."""

    def record(self, term: Term, frame: Frame) -> Script:
        self._turn: list[_Event] = []
        self._turns = [self._turn]
        self._found: list[Term] = []
        self._noted_steps = 0
        consume(self.results(term, frame))
        self._note(None)
        return Script(self._turns, self._found)

    def keep(self, result: Term) -> None:
        self._note(~len(self._found))
        self._found.append(result)

    def defer(self, states: Iterator[State], scope: Scope) -> None:
        if len(self._turns) > _MOST_TURNS:
            raise _Unrecordable
        self._note(len(self._turns))
        self._turns.append([])
        super().defer(self._in_turn(self._turns[-1], states), scope)

    def history(self, frame: Frame) -> NoReturn:
        raise _Unrecordable

    def give_way(self, state: State) -> NoReturn:
        raise _Unrecordable

    def is_revisit(self, closure: Frame, term: Term, pending: Stack) -> bool:
        if pending.depth == 1:  # in the search, this closure would share its memory with other moves
            raise _Unrecordable
        return super().is_revisit(closure, term, pending)

    def _in_turn(self, turn: list[_Event], states: Iterator[State]) -> Iterator[State]:
        self._note(None)
        self._turn = turn
        yield from states

    def _note(self, event: int | None) -> None:
        steps, self._noted_steps = self.budget.steps - self._noted_steps, self.budget.steps
        if steps or event is not None:
            self._turn.append((steps, event))


class _Keep(Frame):
    """Applies `move`, and then, as the frame that waits for it, gives its results to the recorder."""

    def __init__(self, move: Frame | None) -> None:
        self._move = move

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self._move is not None:
            return term, self._move, Stack(_Keep(None), pending)
        assert isinstance(run, _Recorder)
        run.keep(term)
        return None
