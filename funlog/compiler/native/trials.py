"""Switches on, from time to time, the memo and the watch for circles. Each takes a small share of a long run."""

from __future__ import annotations

from funlog.compiler.native.coverage import GiveUp
from funlog.compiler.native.layout import WORD_BYTES, Entry, Field, Record, record
from funlog.compiler.native.state import State
from funlog.resources.budget import Budget

# Work is counted in steps of machine code.
_LEAST_BALANCE = 10_000
_FIRST_BALANCE = 50_000
_SHORTEST_REST = 2**22
_SHARE_FOR_TRIALS = 0.03
_SHARE_NEAR_A_LIMIT = 1
_PRESSING_STEPS = 2**24
_FIRST_WATCH = 2**20

_ENTRY_BYTES = WORD_BYTES * Entry.SIZE
_FEWEST_BUCKETS = 2**12
_ENTRIES_AT_ONCE = 2**18
_MOST_ENTRIES_ON_TRIAL = 2**17
_MOST_ENTRIES = 2**23
_WORTH_OF_AN_ENTRY = 50  # a table is kept if it has saved this much for each


class Table:
    """The entries that the memo and long comparisons share."""

    def __init__(self, state: State, budget: Budget) -> None:
        self._state = state
        self._budget = budget
        self.clear()

    def __len__(self) -> int:
        return (self._state.words[Field.NEXT_ENTRY] - self._state.entries.start) // _ENTRY_BYTES

    def clear(self) -> None:
        words = self._state.words
        words[Field.NEXT_ENTRY] = words[Field.UNMARKED_ENTRY] = self._state.entries.start
        words[Field.GENERATION] += 1
        self._saved_before = words[Field.SAVED]
        self._spread(_FEWEST_BUCKETS)

    def grow(self) -> None:
        count = 2 * self._state.words[Field.BUCKET_COUNT]
        if count * _ENTRY_BYTES > self._state.entries.room:
            raise GiveUp
        self._spread(count)

    def _spread(self, count: int) -> None:
        state = self._state
        state.words[Field.BUCKET_COUNT] = count
        state.zero(state.buckets.start, WORD_BYTES * count)
        end, portion = state.words[Field.NEXT_ENTRY], _ENTRIES_AT_ONCE * _ENTRY_BYTES
        for start in range(state.entries.start, end, portion):
            state.kernel.fill_buckets(state.s, start, min(start + portion, end))
            self._budget.check_time()

    def review(self) -> None:
        """Must not come in the middle of a look-up."""
        earned = (self._state.words[Field.SAVED] - self._saved_before) // _WORTH_OF_AN_ENTRY
        most = min(_MOST_ENTRIES, self._state.entries.room // _ENTRY_BYTES // 8)
        if len(self) > min(_MOST_ENTRIES_ON_TRIAL + earned, most):
            self.clear()


class Trials:
    """`functions` is the number of records."""

    def __init__(self, state: State, functions: int, watches: bool) -> None:
        self._words = state.words
        self._kernel = state.kernel
        self._records = [record(number) for number in range(functions)]
        self._memoised: list[int] = []
        self._tried = 0
        self._watches = watches
        self.begin(0)

    def install(self, number: int, code: int, memoised: bool) -> None:
        own = record(number)
        self._words[own + Record.CODE] = self._words[own + Record.CALL] = code
        self._turn_by(own, code)
        if memoised:
            self._memoised.append(own)
            self._try_memo(own, _FIRST_BALANCE)

    def begin(self, work: int) -> None:
        """Before each term."""
        self._began, self._next_watch = work, work + _FIRST_WATCH
        if self._words[Field.WATCHING]:
            self._watch(False)

    def review(self, work: int, steps_left: float) -> None:
        rest = max(_SHORTEST_REST, work // 16)
        # Near a limit on steps, it matters more to notice any saving than to be quick.
        is_pressed = steps_left < _PRESSING_STEPS + work
        if self._memoised and (is_pressed or work - self._tried >= rest):
            share = _SHARE_NEAR_A_LIMIT if is_pressed else _SHARE_FOR_TRIALS
            balance = max(_LEAST_BALANCE, int((work - self._tried) * share / len(self._memoised)))
            self._tried = work
            for own in self._memoised:
                self._try_memo(own, balance)
        if self._watches and work >= self._next_watch:
            # A circle is found once it is shorter than the time of a watch, which grows with the run.
            starts, done = not self._words[Field.WATCHING], work - self._began
            self._next_watch = work + (done // 16 if starts else done)
            self._watch(starts)

    def _try_memo(self, own: int, balance: int) -> None:
        words = self._words
        for account in (own + Record.CALL_BALANCE, own + Record.TURN_BALANCE):
            words[account] = max(words[account], balance)
        words[own + Record.CALL] = self._kernel.address("recall")
        self._turn_by(own, self._kernel.address("recall_turn"))

    def _turn_by(self, own: int, code: int) -> None:
        self._words[own + Record.TURN] = code
        self._words[own + Record.JUMP] = self._kernel.address("watch") if self._words[Field.WATCHING] else code

    def _watch(self, on: bool) -> None:
        words = self._words
        words[Field.WATCHING], words[Field.WATCHED_RECORD], words[Field.WATCHED_DEPTH] = on, 0, -(2**62)
        for own in self._records:
            self._turn_by(own, words[own + Record.TURN])
