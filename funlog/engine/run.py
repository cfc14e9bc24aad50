"""One search: its choice points, its budget and its records, and the loop that drives it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import repeat
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from funlog.engine.scope import Scope
from funlog.engine.stack import Frame, Outcome, Stack, State, bottom
from funlog.engine.stats import Stats
from funlog.engine.trail import Observer, Reduction, Trail, Visit
from funlog.errors import LimitExceeded
from funlog.evaluation.evaluate import Bindings
from funlog.resources.budget import Budget, out_of_memory, too_deep
from funlog.resources.collector import Collector
from funlog.resources.limits import MAX_EVALUATION_DEPTH
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.engine.strategy import Elementary, Linker

# In a breadth-first search, a depth-first part gives way to the others after this many steps.
_STEPS_PER_TURN = 10_000
_RECENT_STEPS = 32

Thread: TypeAlias = "list[Iterator[State] | Scope]"


class Queue(Protocol):
    def append(self, thread: Thread, /) -> None: ...
    def popleft(self) -> Thread: ...
    def clear(self) -> None: ...
    def __len__(self) -> int: ...


class Run:
    """A thread is a stack of choice points, worked depth first. Depth-first search is one thread.

    Breadth-first search is the same loop, except that each step goes on in a new thread at the back of the queue.
    """

    subject: Term  # in canonical form; set by whoever starts the run

    def __init__(
        self,
        linker: Linker,
        budget: Budget,
        *,
        fair: bool = False,
        distinct: bool = True,
        memo: bool = True,
        native: bool = True,
        only_first: bool = False,
        stats: Stats | None = None,
        observer: Observer | None = None,
    ) -> None:
        self.linker = linker
        self.theory = linker.environment.theory
        self.budget = budget
        self.fair = fair
        self.distinct = distinct
        self.memo = memo
        self.native = native
        self.only_first = only_first
        self.stats = stats
        self.observer = observer
        self.trail: Trail | None = None
        self.keeps_trail = observer is not None or not distinct
        self.choices: Thread = []
        self.threads: Queue = deque()
        # What frames keep for the length of this run. Values with a `close` method are closed at its end.
        self.scratch: dict[object, Any] = {}
        self.collector = Collector()
        # `on_stop` may add to the error when a limit or Ctrl-C ends the run. It can use `recent`, the last steps that
        # went through `step`, and `last_term`, which code with a loop of its own sets when it is stopped.
        self.on_stop: Callable[[Run, BaseException], None] | None = None
        self.recent: deque[tuple[Elementary, Term, Term]] = deque(maxlen=_RECENT_STEPS)
        self.last_term: Term | None = None

    def results(self, term: Term, frame: Frame) -> Generator[Term, None, None]:
        """The results of `frame` on `term`. While one is handed out, `trail` is its derivation."""
        found: set[Term] = set()
        search = self._search((term, frame, bottom(Scope(self.fair))))
        try:
            while True:
                with self.budget:
                    if (result := next(search, None)) is None:
                        return
                if self.observer:
                    self.observer.found(self.trail, result)
                if result not in found:
                    if self.distinct:
                        found.add(result)
                    self.collector.restore()
                    yield result
        except MemoryError:
            self.choices.clear()
            raise out_of_memory() from None
        except (LimitExceeded, KeyboardInterrupt) as stop:
            if self.on_stop is not None:
                self.on_stop(self, stop)
            raise
        finally:
            self.choices.clear()
            self.threads.clear()
            self.collector.restore()
            while self.scratch:
                _, kept = self.scratch.popitem()
                if hasattr(kept, "close"):
                    kept.close()

    def _search(self, outcome: Outcome) -> Iterator[Term]:
        budget, choices, fair = self.budget, self.choices, self.fair
        tracking = self.keeps_trail
        turn_ends = budget.steps + _STEPS_PER_TURN
        while True:
            if type(outcome) is tuple:
                term, frame, pending = outcome
                budget.allowance -= 1
                if budget.allowance < 0:
                    budget.poll()
                    self.collector.relax()
                    if pending.depth > MAX_EVALUATION_DEPTH:
                        raise too_deep()
                if fair and budget.steps > turn_ends and frame is not NEXT_LEVEL:
                    self.give_way(outcome)
                    outcome, turn_ends = None, budget.steps + _STEPS_PER_TURN
                    continue
                if frame is not None:
                    outcome = frame.unfold(term, pending, self)
                elif pending.depth:
                    outcome = pending.frame.unfold(term, pending.rest, self)
                else:
                    yield term
                    outcome = None
                continue
            if outcome is not None:
                choices.append(self._retracing(outcome, self.trail) if tracking else outcome)  # type: ignore[arg-type]
            elif not choices:
                if not self.threads:
                    return
                choices = self.choices = self.threads.popleft()
                turn_ends = budget.steps + _STEPS_PER_TURN
            choice = choices[-1]
            if isinstance(choice, Scope):
                choices.pop()
                outcome = choice.release(self)
            elif (outcome := next(choice, None)) is None:
                choices.pop()

    def _retracing(self, states: Iterator[State], trail: Trail | None) -> Iterator[State]:
        self.trail = trail
        for state in states:
            yield state
            self.trail = trail

    def attempt(self, rule: Elementary, term: Term, pending: Stack) -> None:
        if self.stats is not None:
            self.stats.count_of(rule).attempts += 1
        if self.observer is not None:
            self.observer.attempted(rule, term, pending)

    def step(self, rule: Elementary, before: Term, after: Term, bindings: Bindings, pending: Stack) -> State:
        """Counts and records a reduction, and gives the state after it."""
        self.budget.count_steps()
        self.recent.append((rule, before, after))
        if self.stats is not None:
            self.stats.count_of(rule).reductions += 1
        if self.observer is not None:
            self.trail = Reduction(self.trail, rule, before, after, bindings, pending)
            self.observer.reduced(self.trail)
        return after, NEXT_LEVEL if pending.scope.fair else None, pending

    def defer(self, states: Iterator[State], scope: Scope) -> None:
        """Puts `states` at the back of the queue. `scope` must be fair."""
        self.threads.append(self._thread(states, scope))

    def _thread(self, states: Iterator[State], scope: Scope) -> Thread:
        scope.holders += 1
        return [scope, self._retracing(states, self.trail)]

    def next_level(self, term: Term, pending: Stack) -> None:
        """Lets the state after a step wait for its turn."""
        self.defer(iter([(term, None, pending)]), pending.scope)

    def history(self, frame: Frame) -> dict[Any, Any]:
        """A table for a frame whose outcome depends on what it has met earlier in this run. A mere cache needs none."""
        table: dict[Any, Any] = self.scratch.setdefault(id(frame), {})
        return table

    def give_way(self, state: State) -> None:
        """Sends a depth-first part that has had a long turn to the back of the queue, with its own choice points."""
        scope, height = state[2].scope, len(self.choices)
        while not scope.fair and scope.parent is not None:
            height = height if scope.height is None else scope.height
            scope = scope.parent
        if height:  # the choice points below it stay here, and their places stay filled so that heights hold
            scope.holders += 1
        below: Thread = [scope, *repeat(iter(()), height - 1)] if height else []
        self.threads.append([*below, *self.choices[height:], self._retracing(iter([state]), self.trail)])
        del self.choices[height:]

    def is_revisit(self, closure: Frame, term: Term, pending: Stack) -> bool:
        """Whether `closure` was applied to `term` before with the same work pending, and so can give nothing new."""
        seen = pending.seen_by(closure)
        revisit = term in seen
        seen.add(term)
        if not self.distinct:
            visit = Visit(self.trail, term, seen)
            past = self.trail.backwards() if revisit and self.trail else ()
            revisit = any(
                isinstance(earlier, Visit) and earlier.term is term and earlier.seen is seen for earlier in past
            )
            self.trail = visit
        if revisit and self.observer is not None:
            self.observer.revisited(self.trail, term)
        return revisit


class _NextLevel(Frame):
    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.next_level(term, pending)
        return None


NEXT_LEVEL = _NextLevel()
