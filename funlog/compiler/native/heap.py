"""Reclaims nodes: all that the stack, the table and Python can reach is marked, and the rest is used again.

Nodes never change, so an old one cannot lead to a young one. Most collections therefore keep the old marks.
"""

from __future__ import annotations

from array import array

from funlog.compiler.native.coverage import GiveUp
from funlog.compiler.native.layout import RECORDS, WORD_BYTES, Field
from funlog.compiler.native.state import State
from funlog.resources.budget import Budget

_LEAST_QUOTA = 2**18  # in words
_ROOTS_AT_ONCE = 2**16 * WORD_BYTES
_MARKS_AT_ONCE = 2**20

_CURSOR, _LIMIT = map(int, (Field.CURSOR, Field.LIMIT))  # a member of an enumeration is slow to look up


class Heap:
    """`held` has the words that Python keeps while machine code runs."""

    def __init__(self, state: State, budget: Budget) -> None:
        self._state = state
        self._words = state.words
        self._budget = budget
        self.held = array("q")
        self._live = 0  # the words that the last full collection marked
        self._grant(0)

    def allocate(self, size: int) -> int:
        """The index of a new node. Nothing is collected here, so the caller's words stay good."""
        words = self._words
        index = words[_CURSOR]
        if index + size <= words[_LIMIT]:
            words[_CURSOR] = index + size
            return index
        self._expect_room(0)
        return self._state.kernel.find_hole(self._state.s, size)

    def is_due_in_full(self) -> bool:
        return self._words[Field.MARKED] > 2 * self._live + _LEAST_QUOTA

    def collect(self, in_full: bool) -> None:
        state, words = self._state, self._words
        state.wipe_dead_stack()
        if in_full:
            state.zero(words[Field.MARKS], words[Field.TOP] + words[Field.LARGEST_ARITY])
            words[Field.MARKED], words[Field.UNMARKED_ENTRY] = 0, state.entries.start
        address, count = self.held.buffer_info()
        roots = [
            (words[Field.OTHER_STACK], state.stack.end, True),
            (state.s + WORD_BYTES * Field.VALUE, state.s + WORD_BYTES * RECORDS, False),
            (words[Field.UNMARKED_ENTRY], words[Field.NEXT_ENTRY], False),
            (address, address + WORD_BYTES * count, False),
        ]
        for start, end, on_stack in roots:
            self._mark_from(start, end, on_stack)
        words[Field.UNMARKED_ENTRY] = words[Field.NEXT_ENTRY]
        words[Field.CURSOR] = words[Field.LIMIT] = words[Field.FIRST]
        if in_full:
            self._live = words[Field.MARKED]
        # The next collection is paid for by the work until then.
        self._grant(words[Field.MARKED] // 2 + 2 * sum(end - start for start, end, _ in roots) // WORD_BYTES)

    def _mark_from(self, start: int, end: int, on_stack: bool) -> None:
        kernel, s = self._state.kernel, self._state.s
        for address in range(start, end, _ROOTS_AT_ONCE):
            kernel.add_roots(s, address, min(address + _ROOTS_AT_ONCE, end), on_stack)
            while kernel.mark(s, _MARKS_AT_ONCE):
                self._budget.check_time()
            self._budget.check_time()

    def _grant(self, quota: int) -> None:
        self._words[Field.QUOTA] = quota = max(_LEAST_QUOTA, min(quota, self._words_left() // 2))
        self._expect_room(quota)

    def _words_left(self) -> int:
        return self._state.nodes.room // WORD_BYTES - self._words[Field.TOP]

    def _expect_room(self, quota: int) -> None:
        if self._words_left() < quota:
            raise GiveUp
