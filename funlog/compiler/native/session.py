"""Runs machine code for one run, and does what it asks for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from time import monotonic, thread_time

from funlog.compiler.innermost.plan import Function
from funlog.compiler.native.coverage import Circle
from funlog.compiler.native.crossing import Crossing
from funlog.compiler.native.heap import Heap
from funlog.compiler.native.layout import MOST_KNOWN, Field, Record, Reply, Request, record
from funlog.compiler.native.library import Library
from funlog.compiler.native.meter import Meter
from funlog.compiler.native.state import State
from funlog.compiler.native.trials import Table, Trials
from funlog.compiler.native.walker import Walker
from funlog.engine.run import Run
from funlog.errors import LimitExceeded
from funlog.terms import Symbol, Term, compound

# Nothing tells how much a box holds, so boxes are also collected by the clock.
_SECONDS_BETWEEN_COLLECTIONS = 0.005
_SHARE_FOR_COLLECTING = 0.05

_LARGEST_LAST_TERM = 2000

# A member of an enumeration is slow to look up, and errands may be many.
_REQUEST, _REPLY, _NUMBER, _VALUE = map(int, (Field.REQUEST, Field.REPLY, Field.NUMBER, Field.VALUE))
_ARGUMENTS, _QUOTA, _RESUME = map(int, (Field.ARGUMENTS, Field.QUOTA, Reply.RESUME))


class Session:
    """`in_python` normalises a term whose function has no code. `likely` are the functions that Python has called."""

    def __init__(
        self,
        library: Library,
        run: Run,
        watch: bool,
        in_python: Callable[[Term], Term | None],
        likely: Iterable[Function],
    ) -> None:
        self._library = library
        self._run = run
        self._in_python = in_python
        self._likely = likely
        self._state = state = State(library.kernel, library.vocabulary)
        self._words = state.words
        self._meter = Meter(state, run.budget)
        self._heap = Heap(state, run.budget)
        self._crossing = Crossing(state, self._heap, library.vocabulary)
        self._walker = Walker(library, state, self._heap, self._crossing, self._left_to_python)
        self._table = Table(state, run.budget)
        self._trials = Trials(state, len(library.functions) + 1, watch)
        for number, arity in enumerate([*(len(function.parameters) for function in library.functions), 1 + MOST_KNOWN]):
            self._words[record(number) + Record.NUMBER], self._words[record(number) + Record.ARITY] = number, arity
            self._trials.install(number, library.kernel.address("detour"), memoised=False)
        self._has_detoured = False
        self._timed = 0.0
        self._next_collection = 0.0

    @property
    def may_differ(self) -> bool:
        """Whether Python might do the same work in fewer steps."""
        return bool(self._words[Field.SAVED] or self._has_detoured)

    def begin(self, term: Term) -> None:
        self._trials.begin(self._meter.work)
        self._walker.begin(term, (), 0, last=False)

    def go_on(self, is_ahead: Callable[[int, float], bool]) -> Term | None:
        """The normal form, or None as soon as `is_ahead(steps, seconds)` says no to the latest stretch of work.

        After an error the session can only be closed.
        """
        if self._run.stats is not None:
            self._run.stats.native = True
        self._meter.refuel()
        self._run.budget.grows_in_one_piece = True
        try:
            self._serve(is_ahead)
        except (LimitExceeded, KeyboardInterrupt):
            self._run.last_term = self._last_term()
            raise
        finally:
            self._run.budget.grows_in_one_piece = False
            self._meter.settle()
        return None if self._walker.walks else self._crossing.term(self._words[Field.VALUE])

    def report(self) -> None:
        """Adds the counts of the rules to the run's."""
        if (stats := self._run.stats) is not None:
            library, take = self._library, self._state.take
            fired = {rule: take(place) for rule, place in library.vocabulary.counters.items()}
            stuck = {number: take(record(number) + Record.STUCK) for number in range(len(library.functions))}
            library.plan.report(stats, Counter(fired), Counter(stuck))

    def close(self) -> None:
        self._walker.walks.clear()
        self._crossing.clear()
        self._state.close()

    def _serve(self, is_ahead: Callable[[int, float], bool]) -> None:
        answers: dict[int, Callable[[], None]] = {
            Request.RETURNED: self._walker.go_on,
            Request.ERRAND: self._run_errand,
            Request.DETOUR: self._detour,
            Request.POLL: self._review,
            Request.DEEPER: self._meter.deepen,
            Request.COLLECT: self._collect,
            Request.GROW: self._grow,
            Request.CIRCLE: self._circle,
        }
        words, walks, budget = self._words, self._walker.walks, self._run.budget
        transfer, s = self._state.kernel.transfer, self._state.s
        steps, self._timed = self._meter.steps, thread_time()
        while walks:
            transfer(s)
            words[_REPLY] = _RESUME
            answers[words[_REQUEST]]()
            budget.allowance -= 1
            if budget.allowance < 0:
                self._meter.poll()
                if not is_ahead(self._meter.steps - steps, thread_time() - self._timed):
                    return
                steps, self._timed = self._meter.steps, thread_time()

    def _review(self) -> None:
        meter = self._meter
        meter.deepen()
        meter.settle()
        self._table.review()
        self._trials.review(meter.work, meter.steps_left())
        meter.poll_soon()

    def _grow(self) -> None:
        self._table.grow()
        self._meter.poll_soon()

    def _circle(self) -> None:
        raise Circle

    def _collect(self) -> None:
        began, in_full = monotonic(), self._heap.is_due_in_full() or self._crossing.is_due_in_full()
        self._heap.collect(in_full)
        self._crossing.forget_dead(in_full)
        self._next_collection = began + _SECONDS_BETWEEN_COLLECTIONS + (monotonic() - began) / _SHARE_FOR_COLLECTING
        self._meter.poll_soon()

    def _run_errand(self) -> None:
        errand = self._library.errands[self._words[_NUMBER]]
        self._resume_with(errand.compute(map(self._crossing.term, self._arguments(errand.arity))))

    def _arguments(self, count: int) -> list[int]:
        return self._words[_ARGUMENTS : _ARGUMENTS + count].tolist()

    def _resume_with(self, term: Term) -> None:
        self._words[_VALUE] = self._crossing.word(term)
        if self._words[_QUOTA] < 0 or (monotonic() > self._next_collection and self._crossing.has_young()):
            self._collect()

    def _detour(self) -> None:
        library, number = self._library, self._words[Field.NUMBER]
        self._meter.deepen()
        if number == library.vocabulary.unknown:
            term, *known = map(self._crossing.term, self._arguments(1 + MOST_KNOWN))
            # A run that counts attempts makes them on every part, in both tiers.
            self._walker.begin(term, known if self._run.stats is None else (), self._words[Field.DEPTH], last=True)
            return
        function = library.functions[number]
        if function not in library.addresses:
            began = thread_time()
            library.compile(function, self._likely, self._run.budget)
            self._timed += thread_time() - began  # it serves all later runs too
        if code := library.addresses[function]:
            self._trials.install(number, code, self._run.memo and library.plan.may_call(function))
            self._words[Field.REPLY] = Reply.JUMP
        else:
            self._resume_with(self._left_to_python(self._redex(function)))

    def _left_to_python(self, term: Term) -> Term:
        self._has_detoured = True
        self._meter.settle()
        if (result := self._in_python(term)) is None:
            raise Circle
        self._meter.refuel()
        return result

    def _redex(self, function: Function) -> Term:
        args = tuple(map(self._crossing.term, self._arguments(len(function.parameters))))
        if function.whole:
            return args[0]
        return (
            function.root
            if function.is_atom or not isinstance(function.root, Symbol)
            else compound(function.root, args)
        )

    def _last_term(self) -> Term | None:
        """The call that was about to begin, if it is known and small."""
        if self._words[Field.REQUEST] != Request.POLL:
            return None
        function = self._library.functions[self._words[Field.NUMBER]]
        is_small = self._crossing.are_within(self._arguments(len(function.parameters)), _LARGEST_LAST_TERM)
        return self._redex(function) if is_small else None
