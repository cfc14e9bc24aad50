"""Decides, as a run goes, for which functions remembering results pays.

Costs are counted in steps. A hit saves the steps that the result would have taken with no memo at all; a miss costs
a little. Functions that lose are paid for from a fund, which gets a small share of all steps. When the fund is empty
their memo is switched off, and they get another try when it has filled and the run has grown threefold.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

_COST_OF_A_MISS = 3
_SHARE_FOR_TRIALS = 0.08
_FIRST_FUND = 10_000
_LARGEST_FUND = 3_000_000
_LARGEST_BALANCE = 300_000  # so that old savings do not excuse new losses for long
_NEGLIGIBLE_LOSS = 300
_MOST_ENTRIES = 1_000_000
_MOST_ENTRIES_ON_TRIAL = 25_000
_MOST_BLOCKS = 5_000_000  # a block is one small object, some 60 bytes
_MOST_BLOCKS_ON_TRIAL = 250_000
_STEPS_BETWEEN_REVIEWS = 2048
_STEPS_BETWEEN_WEIGHINGS = 50_000


class Memo:
    """`values` are the globals of the generated code; `bind(number, memoised)` switches a function's version."""

    def __init__(self, values: dict[str, Any], bind: Callable[[int, bool], None]) -> None:
        self._values = values
        self._bind = bind
        self._balances: dict[int, int] = {}  # of the functions that are memoised now
        self._resting: list[int] = []
        self.reset()

    def adopt(self, number: int) -> None:
        self._values.setdefault(f"table{number}", {})
        self._values.update({f"misses{number}": 0, f"saved{number}": 0, f"memoised{number}": True})
        self._balances[number] = 0
        self._bind(number, True)

    def reset(self) -> None:
        """Forgets all terms, and all that was learnt."""
        for number in [*self._balances, *self._resting]:
            self._values[f"table{number}"].clear()
            self.adopt(number)
        self._resting = []
        self._fund: float = _FIRST_FUND
        self._reviewed = 0
        self._next_weighing = _STEPS_BETWEEN_WEIGHINGS
        self._light = self._heavy = 0  # the blocks allocated after the last clearing of some tables, and of all
        self._next_trial = 4 * _FIRST_FUND
        self.next_review = _STEPS_BETWEEN_REVIEWS

    def review(self, steps: int) -> None:
        values = self._values
        self._fund = min(self._fund + _SHARE_FOR_TRIALS * (steps - self._reviewed), _LARGEST_FUND)
        for number, balance in self._balances.items():
            gain = values[f"saved{number}"] - _COST_OF_A_MISS * values[f"misses{number}"]
            values[f"saved{number}"] = values[f"misses{number}"] = 0
            self._balances[number] = min(balance + gain, _LARGEST_BALANCE)
            if gain < 0 and balance + gain < 0:
                self._fund += gain
        for number in self._resting:  # calls that were under way when it was switched off still store their results
            values[f"table{number}"].clear()
        tables = {number: values[f"table{number}"] for number in self._balances}
        for number, table in tables.items():
            if self._balances[number] < -_NEGLIGIBLE_LOSS and (self._fund < 0 or len(table) > _MOST_ENTRIES_ON_TRIAL):
                self._rest(number)
        if steps >= self._next_weighing:
            self._next_weighing = steps + _STEPS_BETWEEN_WEIGHINGS
            self._bound_memory(tables)
        if steps >= self._next_trial and self._fund > 0:
            self._next_trial = 3 * steps
            while self._resting:
                self.adopt(self._resting.pop())
        self._reviewed = steps
        self.next_review = steps + _STEPS_BETWEEN_REVIEWS + 100 * (len(self._balances) + len(self._resting))

    def _bound_memory(self, tables: dict[int, dict[Any, Any]]) -> None:
        """An entry may keep a term of any size alive, so the tables are bounded by what the process has allocated."""
        blocks = sys.getallocatedblocks()
        if not self._light:
            self._light = self._heavy = blocks
        if blocks > self._heavy + _MOST_BLOCKS or sum(map(len, tables.values())) > _MOST_ENTRIES:
            for table in tables.values():
                table.clear()
            self._light = self._heavy = sys.getallocatedblocks()
        elif blocks > self._light + _MOST_BLOCKS_ON_TRIAL:
            for number, table in tables.items():
                if self._balances.get(number, 0) <= 0:
                    table.clear()
            self._light = sys.getallocatedblocks()

    def _rest(self, number: int) -> None:
        del self._balances[number]
        self._resting.append(number)
        self._values[f"table{number}"].clear()
        self._values[f"memoised{number}"] = False
        self._bind(number, False)
