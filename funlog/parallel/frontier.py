"""Spreads a breadth-first search over workers.

The search itself stays in this process and runs as ever. Its strategy is cut into moves: the largest parts with no
closure in them, such as `RWRule(a | b)` in `Until(goal, RWRule(a | b))`. The results of a move wait in the queue for
a level, and in that time the workers make the moves that will be asked of them. When the search comes to a term, it
replays what they recorded. A wrong guess at the next move costs time, and changes nothing else.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property

from funlog.combinators import Exhaust, Once, Ref, Test
from funlog.combinators.progress import Catch
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Derived, Elementary, Linked, Linker, Strategy
from funlog.errors import FunLogError
from funlog.linking.linker import PlainLinker
from funlog.parallel.scripts import MoveJob, Script
from funlog.parallel.workers import ExecutorLike, WorkerLost, Workers, next_chunk_size, pack_job
from funlog.program import Program
from funlog.terms import Term

_MOST_CREDIT = 3


class Frontier(PlainLinker):
    """A linker for one run. It links the closures, and leaves the moves between them to the run's own linker."""

    def __init__(self, executor: ExecutorLike, run: Run, program: Program, make_linker: Callable[[], Linker]) -> None:
        """`make_linker` is sent to the workers."""
        if not run.fair:
            mend = 'add search="breadth", or use apply_many for many terms'
            raise FunLogError("a depth-first search cannot be spread over an executor", mend=mend)
        super().__init__(program)
        self.workers = Workers(executor)
        self._run = run
        self._make_linker = make_linker
        # Each term that a move has given, in order, with the first move that gave it.
        self.reached: list[tuple[Term, _Move]] = []
        self.places: dict[Term, int] = {}

    def add(self, script: Script, source: _Move) -> None:
        for term in script.results:
            if term not in self.places:
                self.places[term] = len(self.reached)
                self.reached.append((term, source))

    def _link(self, strategy: Strategy) -> Strategy:
        run = self._run
        if run.stats is not None or run.observer is not None:  # a script keeps neither attempts nor derivations
            return run.linker.link(strategy)
        if self._has_closure(strategy):
            return strategy.linked(self)
        if not any(strategy.parts()) and not isinstance(strategy, Elementary | Ref):
            return run.linker.link(strategy)
        job = MoveJob(self._make_linker, strategy, run.distinct, run.memo, run.native, run.budget.max_steps)
        return _Move(self, job)

    def _has_closure(self, strategy: Strategy) -> bool:
        """Closures in a rule's premises or in a depth-first part do not count: they stay within one move."""
        if isinstance(strategy, Elementary | Once | Test | Exhaust | Catch):
            return False
        if isinstance(strategy, Ref):
            name = strategy.name
            return self.is_recursive(name) or self._has_closure(self.lookup(name, strategy.arguments, strategy.at))
        return (isinstance(strategy, Derived) and strategy.is_closure) or any(map(self._has_closure, strategy.parts()))


class _Move(Linked):
    def __init__(self, frontier: Frontier, job: MoveJob) -> None:
        self.source = job.move
        self._frontier = frontier
        self._job = job
        self._credit = 1  # a failed recording is wasted work, so a move that keeps failing is no longer recorded
        self._follows: set[_Move] = set()  # the moves whose results this one has been applied to
        self._cursor = 0  # the reached terms before this place have been sent, or passed over
        self._chunk_size = 1
        self._sent: dict[Term, tuple[list[Term], Future[bytes]]] = {}
        self._scripts: dict[Term, Script | None] = {}

    @cached_property
    def _parcel(self) -> bytes:
        return pack_job(self._job)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self._credit > 0 and pending.scope.fair:
            run.scratch[Workers] = self._frontier.workers  # closed when the run ends
            self._send_ahead(term)
            if script := self._script(term, run):
                self._credit = min(self._credit + 1, _MOST_CREDIT)
                self._frontier.add(script, self)
                return script.replay(pending, run)
            self._credit -= 1
        return term, run.linker.link(self.source), pending

    def _send_ahead(self, current: Term) -> None:
        frontier, workers = self._frontier, self._frontier.workers
        if (place := frontier.places.get(current)) is None:
            return
        self._follows.add(frontier.reached[place][1])
        self._cursor = max(self._cursor, place + 1)
        while unsent := len(frontier.reached) - self._cursor:
            can_wait = unsent < min(self._chunk_size, self._cursor - place)  # for a full chunk
            if can_wait or not workers.have_room():
                return
            count = min(self._chunk_size, -(-unsent // workers.count))
            reached = frontier.reached[self._cursor : self._cursor + count]
            self._cursor += count
            if terms := [term for term, source in reached if source in self._follows]:
                self._sent |= dict.fromkeys(terms, (terms, workers.submit(self._parcel, terms)))

    def _script(self, term: Term, run: Run) -> Script | None:
        if term in self._sent:
            self._receive(*self._sent[term], run.budget.poll)
        if term in self._scripts:
            return self._scripts.pop(term)
        return self._job.record(term, run.linker, run.budget.poll)

    def _receive(self, terms: list[Term], future: Future[bytes], meanwhile: Callable[[], None]) -> None:
        workers = self._frontier.workers
        for term in terms:
            del self._sent[term]
        try:
            scripts, seconds = workers.reply(future, meanwhile)
        except WorkerLost:
            workers.recover(meanwhile)
            return
        self._chunk_size = next_chunk_size(self._chunk_size, len(scripts), seconds)
        self._scripts.update(zip(terms, scripts, strict=False))
