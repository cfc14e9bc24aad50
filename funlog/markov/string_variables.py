"""Finds the instances of an antecedent that has string variables.

They take the longest string that they can. FunLog's matcher tries the shortest first, so it would have to list every
match, and that takes a power of the register's length.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import compress, count

from funlog.markov.antecedents import Instance, Occurrence, occurrence_of
from funlog.markov.predicates import Comparison, Membership, Predicate, is_total, variables_of
from funlog.markov.symbols import Word, base_of, primed
from funlog.markov.words import LENGTH, instantiate, integer_in, listed
from funlog.resources.budget import Budget, paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term, Variable


def string_variables(predicates: Iterable[Predicate]) -> set[str]:
    return {base_of(p.variable) for p in predicates if isinstance(p, Membership) and p.shape and p.variable}


class _Binder(NamedTuple):
    """The first occurrence of a variable, with what limits the strings that it may take."""

    occurrence: Occurrence
    shortest: int
    longest: int | None
    bracketed: Membership | None
    follower: Term | None  # the symbol that must come next
    tests: list[Predicate]  # those for which this is the last variable to get a value


class StringAntecedent:
    def __init__(self, left: Word, predicates: tuple[Predicate, ...]) -> None:
        strings = string_variables(predicates)
        waiting = list(predicates)
        known: set[str] = set()
        self._left = left
        self._symbols = {item for item in left if not isinstance(item, Variable)}
        self._binders: dict[int, _Binder] = {}
        for index, item in enumerate(left):
            if not isinstance(item, Variable) or base_of(item) in known:
                continue
            known.add(base_of(item))
            own = [p for p in waiting if isinstance(p, Membership) and p.variable is item]
            bracketed = next((p for p in own if p.shape in ("(s)", "<s>")), None)
            ready = [p for p in waiting if is_total(p) and variables_of(p) <= known]
            waiting = [p for p in waiting if p not in ready]
            ensured = [p for p in own if p is bracketed or p.shape == "*"]  # by the choice of its end
            tests = [p for p in ready if p not in ensured]
            shortest, longest = (0, _length_bound(item, predicates)) if base_of(item) in strings else (1, 1)
            follower = next((symbol for symbol in left[index + 1 : index + 2] if symbol in self._symbols), None)
            occurrence = occurrence_of(item, predicates)
            self._binders[index] = _Binder(occurrence, shortest, longest, bracketed, follower, tests)
        self._last_tests = waiting

    def instances(self, register: Word, budget: Budget) -> Iterator[Instance]:
        """From the left, and at each place with the longest strings first, the leftmost variable varying slowest."""
        present = set(paced(register))
        if not self._symbols <= present:
            return
        search = _Search(register, present, budget)
        first = self._left[0]
        for start in paced(range(len(register) + 1)):
            if first in self._symbols and register[start : start + 1] != (first,):
                continue
            choices = [iter([start])]  # for each item of the antecedent, the places where it may begin
            while choices:
                budget.spend()
                index, place = len(choices) - 1, next(choices[-1], None)
                if place is None:
                    choices.pop()
                elif index in self._binders:
                    choices.append(search.bind(index, self._binders[index], place))
                elif index < len(self._left):
                    choices.append(search.compare(self._left[index], place))
                elif all(test.holds(search.values) for test in self._last_tests):
                    yield Instance(search.values, start, place)


def _length_bound(variable: Variable, predicates: tuple[Predicate, ...]) -> int | None:
    """The most symbols that a predicate such as `length(x) <= 3` allows."""
    length = (LENGTH(listed((variable,))),)
    upper = (p for p in predicates if isinstance(p, Comparison) and p.left == length and p.relation in ("<", "<=", "="))
    return min((bound for p in upper if (bound := integer_in(p.right)) is not None), default=None)


class _Search:
    """What is known about one register. `bind` and `compare` yield the places where an item may end."""

    def __init__(self, register: Word, present: set[Term], budget: Budget) -> None:
        self.values: dict[str, Word] = {}
        self._register = register
        self._present = present
        self._budget = budget
        self._barriers: dict[int, list[int]] = {}
        self._bracketed_ends: dict[int, dict[int, int]] = {}

    def compare(self, item: Term, start: int) -> Iterator[int]:
        wanted = instantiate((item,), self.values)
        if self._register[start : start + len(wanted)] == wanted:
            yield start + len(wanted)

    def bind(self, index: int, binder: _Binder, start: int) -> Iterator[int]:
        register, follower = self._register, binder.follower
        for stop in self._stops(index, binder, start):
            self._budget.spend()
            if follower is None or (stop < len(register) and register[stop] is follower):
                self._budget.charge(stop - start)
                self.values[binder.occurrence.base] = primed(register[start:stop], -binder.occurrence.primes)
                if all(test.holds(self.values) for test in binder.tests):
                    yield stop

    def _stops(self, index: int, binder: _Binder, start: int) -> Iterable[int]:
        """The places where the variable may end, the farthest first."""
        if index not in self._barriers:
            refused = {symbol for symbol in self._present if not binder.occurrence.admits(symbol)}
            is_barrier = map(refused.__contains__, paced(self._register))
            self._barriers[index] = [*compress(count(), is_barrier), len(self._register)]
            if binder.bracketed:
                self._bracketed_ends[index] = binder.bracketed.bracketed_ends(self._register)
        barriers = self._barriers[index]
        last = barriers[bisect_left(barriers, start)]
        if binder.longest is not None:
            last = min(last, start + binder.longest)
        stops = range(last, start + binder.shortest - 1, -1)
        if binder.bracketed:
            end = self._bracketed_ends[index].get(start, -1)
            return [end] if end in stops else []
        # A follower that the variable cannot take can only stand just after its longest string.
        return stops if binder.follower is None or binder.occurrence.admits(binder.follower) else stops[:1]
