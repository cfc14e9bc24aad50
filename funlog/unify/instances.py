"""Whether one answer is an instance of another, modulo the theories.

The rule matcher will not do: it never gives a variable under `f` the value `f()` or `f(a)`. Searching with the
inference rules would not end where the answer is no. Here a variable under `f` takes a run of flattened arguments,
and which value has that run is settled only if it also occurs elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from funlog.resources.budget import Budget
from funlog.terms import Symbol, Term, Theory, Variable, compound
from funlog.unify.theories import Terms, flattened, flattens, is_erasable, is_sequence

# The value of each variable of a problem, in order.
Answer: TypeAlias = tuple[Terms, ...]

# A variable's value as it stands under each flat symbol. Under None it is the value itself.
_Views: TypeAlias = dict[Symbol | None, Terms]
# Patterns from some index on, subjects from some index on, the flat symbol above them, and the next goal.
_Goal: TypeAlias = "tuple[Terms, int, Terms, int, Symbol | None, _Goal] | None"
# Goals outside flat symbols, which fix values and so go first; goals under them; and the bindings.
_State: TypeAlias = tuple[_Goal, _Goal, dict[Term, _Views]]


class Instances:
    """With `erasing`, an instance may make a `___` variable empty."""

    def __init__(self, theory: Theory, budget: Budget, *, erasing: bool) -> None:
        self._theory = theory
        self._budget = budget
        self._erasing = erasing

    def covers(self, general: Answer, special: Answer) -> bool:
        goals: _Goal = None
        for patterns, subjects in zip(general, special, strict=True):
            goals = (patterns, 0, subjects, 0, None, goals)
        waiting: list[Iterator[_State]] = [iter([(goals, None, {})])]
        while waiting:
            state = next(waiting[-1], None)
            self._budget.spend()
            if state is None:
                waiting.pop()
            elif state[0] is None and state[1] is None:
                return True
            else:
                waiting.append(self._advance(*state))
        return False

    def _advance(self, goal: _Goal, later: _Goal, bound: dict[Term, _Views]) -> Iterator[_State]:
        """Matches as far as there is no choice, and yields the ways to go on from there."""
        while goal or later:
            if goal is None:
                goal, later = later, None
            assert goal is not None
            patterns, first, subjects, start, under, goal = goal
            for index in range(first, len(patterns)):
                pattern = patterns[index]
                if type(pattern) is not Variable:
                    if start == len(subjects) or not _have_one_root(pattern, subject := subjects[start]):
                        return
                    if flattens(self._theory, pattern.head):
                        later = (pattern.args, 0, subject.args, 0, pattern.head, later)
                    elif pattern.head is not None:
                        goal = (pattern.args, 0, subject.args, 0, None, goal)
                    start += 1
                    continue
                views = bound.get(pattern, {})
                if under not in views and None not in views:
                    for stop in self._stops(patterns, index, subjects, start, under):
                        more = {**views, under: subjects[start:stop]}
                        if self._is_possible(pattern, more, under):
                            yield (patterns, index + 1, subjects, stop, under, goal), later, {**bound, pattern: more}
                    return
                run = views[under] if under in views else flattened(self._theory, views[None], under, self._erasing)
                if subjects[start : start + len(run)] != run:
                    return
                start += len(run)
            if start < len(subjects):
                return
        yield None, None, bound

    def _stops(self, patterns: Terms, index: int, subjects: Terms, start: int, under: Symbol | None) -> Iterable[int]:
        """Where the run of the variable at `index` could end."""
        least = 0 if self._erasing or under in self._theory.flat else 1
        following = len(patterns) - index - 1
        longest = len(subjects) - least * following
        if under is None and not is_sequence(patterns[index]):
            longest = min(longest, start + 1)
        stops = range(start + least if following else len(subjects), longest + 1)
        if following and type(after := patterns[index + 1]) is not Variable:
            return [stop for stop in stops if stop < len(subjects) and _have_one_root(after, subjects[stop])]
        return stops

    def _is_possible(self, variable: Variable, views: _Views, newest: Symbol | None) -> bool:
        """Whether some value of `variable` has all these views."""
        if len(views) == 1:
            run = views[newest]
            if newest is None:
                return self._is_value(variable, run)
            return newest in self._theory.flat or self._is_long_enough(variable, run)
        if None in views:
            candidates = [views[None]]
        else:
            candidates = [*views.values(), *[(compound(head, run),) for head, run in views.items() if head]]
        return any(
            self._is_value(variable, value)
            and all(flattened(self._theory, value, head, self._erasing) == run for head, run in views.items())
            for value in candidates
        )

    def _is_value(self, variable: Variable, value: Terms) -> bool:
        if is_sequence(variable):
            return self._is_long_enough(variable, value)
        return len(value) == 1 and not is_sequence(value[0])

    def _is_long_enough(self, variable: Variable, run: Terms) -> bool:
        return is_erasable(variable) or not all(map(is_erasable, run)) if self._erasing else bool(run)


def _have_one_root(pattern: Term, subject: Term) -> bool:
    return pattern is subject if pattern.head is None else pattern.head is subject.head
