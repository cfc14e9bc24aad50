"""Runs an algorithm that has no variables on a Python string, with one character for each symbol."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain

from funlog.engine.run import Run
from funlog.markov.production import Production
from funlog.markov.symbols import Word, is_register
from funlog.markov.words import listed
from funlog.resources.budget import paced
from funlog.terms import Term

# A production on a route: its rank there, both sides, how far an instance can reach out of a stretch that it touches,
# and the start of the next route, or None to stop.
_Entry = tuple[int, str, str, int, int | None]

_CHARACTERS_PER_TURN = 4096  # a step copies the whole string, and this many cost about as much as the rest of it


def is_literal(production: Production) -> bool:
    return not production.predicates and is_register(listed(production.left + production.right))


class StringMachine:
    """`route` and `next_start` are those of the algorithm."""

    def __init__(
        self,
        productions: Sequence[Production],
        route: Callable[[int], Sequence[int]],
        next_start: Callable[[int], int | None],
    ) -> None:
        self._productions = productions
        self._route = route
        self._next_start = next_start
        symbols = dict.fromkeys(symbol for production in productions for symbol in production.left + production.right)
        self._symbols = list(symbols)
        self._longest = max([len(production.right) for production in productions], default=0)
        self._entries: dict[int, list[_Entry]] = {}

    def run(self, register: Word, run: Run) -> Word | None:
        """The final register, or None at once if there are more different symbols than characters."""
        symbols = list(dict.fromkeys(chain(self._symbols, paced(register))))
        if len(symbols) > sys.maxunicode:
            return None
        codes = {symbol: chr(code) for code, symbol in enumerate(symbols)}
        text = self._rewrite(_encode(register, codes), codes, run)
        return tuple([symbols[ord(character)] for character in paced(text)])

    def _entries_from(self, start: int, codes: dict[Term, str]) -> list[_Entry]:
        if start not in self._entries:
            entries = []
            for rank, index in enumerate(self._route(start)):
                production = self._productions[index]
                left, right = _encode(production.left, codes), _encode(production.right, codes)
                entries.append((rank, left, right, max(len(left) - 1, 0), self._next_start(index)))
            self._entries[start] = entries
        return self._entries[start]

    def _rewrite(self, text: str, codes: dict[Term, str], run: Run) -> str:
        """What the last step showed narrows the next search, as long as both are on the same route.

        The productions before the one applied had no instance, so a new one must touch the text that was put in,
        from `low` up to `high`. The one applied had none further left.
        """
        budget = run.budget
        start: int | None = 0
        applied = low = high = -1
        while start is not None:
            route_start, entries = start, self._entries_from(start, codes)
            ranks: list[int] = []  # of the productions applied in this batch
            stalemate = False
            turns = 1 + (len(text) + self._longest * budget.allowance) // _CHARACTERS_PER_TURN  # for each step, at most
            for _ in range(max(1, min(budget.allowance // turns + 1, budget.max_steps - budget.steps))):
                for rank, left, right, reach, start in entries:  # noqa: B007
                    if rank < applied:
                        place = text.find(left, low - reach if low > reach else 0, high + reach)
                    elif rank == applied and low > reach:
                        place = text.find(left, low - reach)
                    else:
                        place = text.find(left)
                    if place >= 0:
                        break
                else:
                    stalemate, start = True, None
                    break
                text = f"{text[:place]}{right}{text[place + len(left) :]}"
                applied, low, high = rank, place, place + len(right)
                ranks.append(rank)
                if start != route_start:
                    applied = -1
                    break
            self._account(route_start, ranks, stalemate, run)
            budget.spend(len(ranks) * turns)
        return text

    def _account(self, start: int, ranks: list[int], stalemate: bool, run: Run) -> None:
        """Counts a batch of steps as the engine would have."""
        budget = run.budget
        if run.stats is not None:
            applied = Counter(ranks)
            attempts = len(ranks) + stalemate
            for rank, index in enumerate(self._route(start)):
                if not attempts:
                    break
                count = run.stats.count_of(self._productions[index])
                count.attempts += attempts
                count.reductions += applied[rank] if budget.steps < budget.max_steps else 0
                attempts -= applied[rank]
        budget.count_steps(len(ranks))


def _encode(word: Word, codes: dict[Term, str]) -> str:
    return "".join(map(codes.__getitem__, paced(word)))
