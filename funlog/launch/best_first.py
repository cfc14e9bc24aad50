"""Best-first search: the loop of breadth-first search, with a queue that is ordered by cost."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from numbers import Real
from typing import Any, TypeAlias

from funlog.combinators import NFQ, Fail, Test
from funlog.combinators.conditions import Undo
from funlog.compiler.rule_sets import RuleSet
from funlog.engine.run import NEXT_LEVEL, Run, Thread
from funlog.engine.scope import Scope
from funlog.engine.stack import Focus, Frame, Outcome, Stack, State
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.engine.trail import Trail
from funlog.errors import FunLogError
from funlog.evaluation.evaluate import Bindings
from funlog.linking.linker import PlainLinker
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.rules.rule import AwaitedClause
from funlog.syntax.notation import head_of
from funlog.terms import Number, Term

Cost: TypeAlias = Callable[[Term], Any]
StepCost: TypeAlias = Callable[[Term, Term], Any]


class _Spent(Trail):
    """The sum of the steps' costs so far. On the trail, it is undone with the steps themselves."""

    __slots__ = ("amount",)

    def __init__(self, previous: Trail | None, amount: float) -> None:
        self.previous = previous
        self.amount = amount


class _Queue:
    """`rank` is that of the running thread, and `place` the whole term and the cost spent that it was ranked by."""

    def __init__(self) -> None:
        self.rank: float = 0
        self.place: tuple[Term, float] | None = None
        self._heap: list[tuple[float, int, tuple[Term, float] | None, Thread]] = []
        self._arrivals = count()

    def put(self, rank: float, place: tuple[Term, float] | None, thread: Thread) -> None:
        heappush(self._heap, (rank, next(self._arrivals), place, thread))

    def append(self, thread: Thread, /) -> None:
        self.put(self.rank, self.place, thread)

    def popleft(self) -> Thread:
        self.rank, _, self.place, thread = heappop(self._heap)
        return thread

    def clear(self) -> None:
        self._heap.clear()

    def __len__(self) -> int:
        return len(self._heap)


class BestFirst(Run):
    """A state waits in the queue after each step.

    One that a depth-first part has changed waits before it goes round a closure, or leaves as a result.
    """

    threads: _Queue

    def __init__(
        self, linker: Linker, budget: Budget, cost: Cost | None, step_cost: StepCost | None, **options: Any
    ) -> None:
        super().__init__(linker, budget, **options)
        self.threads = _Queue()
        self.keeps_trail |= step_cost is not None
        self._cost = cost
        self._step_cost = step_cost
        self._closures: set[Frame] = set()
        self._cheapest: dict[int, tuple[set[Term], dict[Term, float]]] = {}

    def _search(self, outcome: Outcome) -> Iterator[Term]:
        assert type(outcome) is tuple
        term, frame, pending = outcome
        self.threads.place = (term, 0)
        return super()._search((term, frame, Stack(_LEAVE, pending)))

    def step(self, rule: Elementary, before: Term, after: Term, bindings: Bindings, pending: Stack) -> State:
        self.charge(before, after, pending)
        return super().step(rule, before, after, bindings, pending)

    def charge(self, before: Term, after: Term, pending: Stack) -> None:
        if self._step_cost is not None and (foci := _foci(pending)) is not None:
            amount = _amount(self._step_cost(self._whole(before, foci), self._whole(after, foci)), "step_cost")
            keeps_past = self.observer is not None or not self.distinct
            self.trail = _Spent(self.trail if keeps_past else None, self._spent() + amount)

    def next_level(self, term: Term, pending: Stack) -> None:
        if (place := self._place(term, pending)) is None:
            super().next_level(term, pending)
        elif self._is_beaten(term, pending, place[1]):
            super().is_revisit(pending.frame, term, pending.rest)  # an observer hears of it
        else:
            self._enqueue((term, None, pending), place)

    def has_to_wait(self, state: State) -> bool:
        """Puts `state` in the queue, unless it is what the running thread was ranked by."""
        place = self._place(state[0], state[2])
        if place is None or place == self.threads.place:
            return False
        self._enqueue(state, place)
        return True

    def is_revisit(self, closure: Frame, term: Term, pending: Stack) -> bool:
        if pending.scope.fair and self.has_to_wait((term, closure, pending)):
            return True
        self._closures.add(closure)
        if self._step_cost is not None and self.distinct:
            seen, spent = pending.seen_by(closure), self._spent()
            _, cheapest = self._cheapest.get(id(seen)) or self._cheapest.setdefault(id(seen), (seen, {}))
            if spent < cheapest.setdefault(term, spent):
                cheapest[term] = spent
                seen.discard(term)
        return super().is_revisit(closure, term, pending)

    def _is_beaten(self, term: Term, pending: Stack, spent: float) -> bool:
        """Whether the closure that comes next has had `term` at no greater cost, and so would drop it."""
        if not (self.distinct and pending.depth and pending.frame in self._closures):
            return False
        seen = pending.rest.seen_by(pending.frame)
        return term in seen and (self._step_cost is None or self._cheapest[id(seen)][1][term] <= spent)

    def _enqueue(self, state: State, place: tuple[Term, float]) -> None:
        whole, rank = place
        if self._cost is not None:
            rank += _amount(self._cost(whole), "cost")
        self.threads.put(rank, place, self._thread(iter([state]), state[2].scope))

    def _place(self, term: Term, pending: Stack) -> tuple[Term, float] | None:
        foci = _foci(pending)
        return None if foci is None else (self._whole(term, foci), self._spent())

    def _whole(self, term: Term, foci: list[Focus]) -> Term:
        for focus in foci:
            parent = focus.surround(term)[0]
            self.budget.spend(len(parent.args))
            term = self.theory.build(head_of(parent), parent.args)
        return term

    def _spent(self) -> float:
        trail = self.trail if self._step_cost else None
        while trail is not None and not isinstance(trail, _Spent):
            trail = trail.previous
        return 0 if trail is None else trail.amount


class _Leave(Frame):
    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        assert isinstance(run, BestFirst)
        state = (term, None, pending)
        return None if run.has_to_wait(state) else state


_LEAVE = _Leave()


def _foci(pending: Stack) -> list[Focus] | None:
    """The way up to the whole term. None inside a test or a `where` clause, whose steps do not move the subject."""
    foci = []
    while pending.depth:
        frame, pending = pending.frame, pending.rest
        if isinstance(frame, Focus):
            foci.append(frame)
        elif type(frame) is AwaitedClause or (type(frame) is Scope and _ends_a_test(frame.then)):
            return None
    return foci


def _ends_a_test(then: Frame | None) -> bool:
    return isinstance(then, Undo | type(Fail))


def _amount(value: Any, option: str) -> Any:
    amount: Any = value.value if isinstance(value, Number) else value
    if not (type(amount) is int or (isinstance(amount, Real) and amount == amount)):  # NaN has no place in an order
        raise FunLogError(f"{option} must give a number, but it gave {value!r:.60}")
    return amount


class StepByStep(PlainLinker):
    """Compiles only what hides no step from `step_cost`: the matching of rules, and tests."""

    def __init__(self, program: Program, compiler: PlainLinker) -> None:
        super().__init__(program)
        self._compiler = compiler

    def _link(self, strategy: Strategy) -> Strategy:
        compiled = self._compiler.link(strategy)
        if isinstance(compiled, RuleSet):
            return _Charged(compiled)
        return compiled if isinstance(strategy, Test | NFQ) else strategy.linked(self)


class _Charged(Linked):
    source: RuleSet

    def __init__(self, rules: RuleSet) -> None:
        self.source = rules

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        assert isinstance(run, BestFirst)
        return self._steps(term, pending, run) if self.source.is_direct else (term, self.source, pending)

    def _steps(self, term: Term, pending: Stack, run: BestFirst) -> Iterator[State]:
        then = NEXT_LEVEL if pending.scope.fair else None
        for result in self.source.results(term, run.budget):
            run.charge(term, result, pending)
            yield result, then, pending
