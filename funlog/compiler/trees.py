"""A set of rules as a decision tree: rules that differ in a symbol at one place are told apart by one test.

A tree is a list of branches, which are tried in order. Only neighbouring rules share a test, and only rules that
exclude each other change places, so the order of the rules is kept. Trees are data: decisions.py prints them.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from itertools import takewhile
from typing import Generic, TypeAlias, TypeVar

from funlog.matching.patterns import Application, Literal, Pattern
from funlog.resources.budget import WIDE
from funlog.resources.tuples import NamedTuple
from funlog.terms import Symbol, Term

B = TypeVar("B")

LONGEST_CHAIN = 6  # of tests one after another; more cases are looked up in a table
_DEEPEST = 30
_WIDEST_LITERAL = 8
_HINTED_ARGUMENTS = 2


class Step(NamedTuple):
    """From a compound to one of its arguments. Unless it is `sure`, there may be no such argument."""

    position: int
    sure: bool = True


class Place(NamedTuple):
    """A part of the term that is called `root`."""

    root: str
    path: tuple[Step, ...] = ()


class Known(Enum):
    NOTHING = auto()
    HEAD = auto()
    SHAPE = auto()
    ALL = auto()  # only the names are left to bind


class Goal(NamedTuple):
    """`pattern` must match at a place. A `hint` only helps to choose among rules: another goal checks the same."""

    root: str
    pattern: Pattern
    known: Known = Known.NOTHING
    hint: bool = False
    path: tuple[Step, ...] = ()

    @property
    def place(self) -> Place:
        return Place(self.root, self.path)

    def inner(self, step: Step, pattern: Pattern, hint: bool) -> Goal:
        return Goal(self.root, pattern, hint=hint, path=(*self.path, step))


class Is(NamedTuple):
    term: Term


class HasHead(NamedTuple):
    head: Symbol
    arity: int | None  # None for any number of arguments


Test: TypeAlias = Is | HasHead


class Leaf(NamedTuple, Generic[B]):
    """One rule: `body` runs for each way to meet the goals and the guards of its left side."""

    goals: list[Goal]
    body: B


class Switch(NamedTuple, Generic[B]):
    """At most one of the tests holds. If none does, or its tree has no result, the next branch is tried."""

    place: Place
    cases: dict[Test, list[Switch[B] | Leaf[B]]]


Tree: TypeAlias = list[Switch[B] | Leaf[B]]


def is_rigid(pattern: Pattern) -> bool:
    """Whether the pattern fixes the number of arguments and the place of each."""
    if not isinstance(pattern, Application) or pattern.orderless or pattern.collapses:
        return False
    return not any(map(pattern.stretches, pattern.parts))


def argument_patterns(pattern: Pattern) -> Sequence[Pattern]:
    return [Literal(item) for item in pattern.term.args] if isinstance(pattern, Literal) else pattern.parts


def decide(leaves: list[Leaf[B]], interned: bool, depth: int = 1) -> Tree[B]:
    """`Is` tests for a compound only if the terms are `interned`."""
    tree: Tree[B] = []
    start = 0
    while start < len(leaves):
        places = [goal.place for goal in leaves[start].goals if _can_switch(goal) and depth < _DEEPEST]
        runs = [(_run_length(leaves, start, place), place) for place in places]
        length, place = max(runs, key=lambda run: run[0], default=(1, None))
        run = leaves[start : start + length]
        if place and (length > 2 or not _goal_on(run[0], place).hint):
            tree.append(_switch(run, place, interned, depth))
        else:
            tree += run
        start += length
    return tree


def _can_switch(goal: Goal) -> bool:
    if goal.known in (Known.SHAPE, Known.ALL) or goal.pattern.collapses:
        return False
    return _has_one_shape(goal.pattern) or _needs_head_test(goal)


def _has_one_shape(pattern: Pattern) -> bool:
    """A wide draft may not tell its shape."""
    return (
        len(pattern.term.args) <= WIDE
        if isinstance(pattern, Literal)
        else is_rigid(pattern) and len(pattern.parts) <= WIDE
    )


def _needs_head_test(goal: Goal) -> bool:
    is_compound = isinstance(goal.pattern, Application | Literal)
    return is_compound and not _has_one_shape(goal.pattern) and goal.known is Known.NOTHING


def _goal_on(leaf: Leaf[B], place: Place) -> Goal:
    return next(goal for goal in leaf.goals if goal.place == place and _can_switch(goal))


def _run_length(leaves: list[Leaf[B]], start: int, place: Place) -> int:
    for index in range(start, len(leaves)):
        if not any(goal.place == place and _can_switch(goal) for goal in leaves[index].goals):
            return index - start
    return len(leaves) - start


def _switch(leaves: list[Leaf[B]], place: Place, interned: bool, depth: int) -> Switch[B]:
    goals = [_goal_on(leaf, place) for leaf in leaves]
    by_identity = interned and all(isinstance(goal.pattern, Literal) for goal in goals)
    by_head = any(map(_needs_head_test, goals))
    cases: dict[Test, list[Leaf[B]]] = {}
    for leaf, goal in zip(leaves, goals, strict=True):
        pattern = goal.pattern
        example = pattern.term if isinstance(pattern, Literal) else None
        test: Test
        if example is not None and (by_identity or example.head is None):
            test, refined = Is(example), [goal._replace(known=Known.ALL)]
        else:
            head = pattern.head if isinstance(pattern, Application) else example and example.head
            assert isinstance(head, Symbol)
            if by_head:
                test, refined = HasHead(head, None), [goal._replace(known=Known.HEAD), *_hints(goal)]
            else:
                test, refined = HasHead(head, len(example.args if example else pattern.parts)), _opened(goal, example)
        index = leaf.goals.index(goal)
        cases.setdefault(test, []).append(Leaf([*leaf.goals[:index], *refined, *leaf.goals[index + 1 :]], leaf.body))
    depth += 1 if len(cases) <= LONGEST_CHAIN else 1 + len(cases).bit_length()
    return Switch(place, {test: decide(case, interned, depth) for test, case in cases.items()})


def _opened(goal: Goal, example: Term | None) -> list[Goal]:
    if example is not None and len(example.args) > _WIDEST_LITERAL:
        return [goal._replace(known=Known.SHAPE)]
    inner = [goal.inner(Step(index), part, goal.hint) for index, part in enumerate(argument_patterns(goal.pattern))]
    return [goal._replace(known=Known.ALL), *inner]


def _hints(goal: Goal) -> list[Goal]:
    """The fixed arguments in front of a sequence variable."""
    pattern = goal.pattern
    if not isinstance(pattern, Application) or pattern.orderless or is_rigid(pattern):
        return []
    fixed = takewhile(lambda part: not pattern.stretches(part), pattern.parts[:_HINTED_ARGUMENTS])
    return [goal.inner(Step(index, sure=False), part, hint=True) for index, part in enumerate(fixed)]
