"""A set of rules as a decision tree: rules that differ in a symbol at one place are told apart by one test.

Only neighbouring rules share a test, and only rules that exclude each other change places, so the order is kept.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from enum import Enum, auto
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from funlog.compiler.code import Code
from funlog.compiler.expressions import Slot
from funlog.compiler.guards import Guards
from funlog.compiler.patterns import Match, PatternWriter, Then
from funlog.compiler.switches import Key, write_switch
from funlog.matching.patterns import Application, Literal, Pattern
from funlog.terms import Symbol, Term, forms
from funlog.terms.core import shape_of

_LONGEST_CHAIN = 6  # of `elif`s; more cases are looked up in a dictionary
_DEEPEST = 30
_WIDEST_LITERAL = 8
_HINTED_ARGUMENTS = 2


class Known(Enum):
    NOTHING = auto()
    HEAD = auto()
    SHAPE = auto()
    ALL = auto()  # only the names are left to bind


class Goal(NamedTuple):
    """`pattern` must match `subject`. A `hint` only helps to choose among rules: another goal checks the same."""

    subject: str
    pattern: Pattern
    known: Known = Known.NOTHING
    hint: bool = False


class Row(NamedTuple):
    """A rule in the tree. `write` adds the code for a match; `around` encloses all that is not shared."""

    pattern: Pattern
    goals: list[Goal]
    write: Callable[[dict[str, Slot]], None]
    around: Callable[[], AbstractContextManager[None]]


def is_rigid(pattern: Pattern) -> bool:
    """Whether the pattern fixes the number of arguments and the place of each."""
    return isinstance(pattern, Application) and not pattern.orderless and not any(map(pattern.stretches, pattern.parts))


def argument_patterns(pattern: Pattern) -> Sequence[Pattern]:
    return [Literal(item) for item in pattern.term.args] if isinstance(pattern, Literal) else pattern.parts


def write_tree(code: Code, rows: list[Row]) -> None:
    start = 0
    while start < len(rows):
        subjects = [goal.subject for goal in rows[start].goals if _can_switch(goal) and code.depth < _DEEPEST]
        runs = [(_run_length(rows, start, subject), subject) for subject in subjects]
        length, subject = max(runs, key=lambda run: run[0], default=(1, ""))
        run = rows[start : start + length]
        if subject and (length > 2 or not _goal_on(run[0], subject).hint):
            _switch(code, run, subject)
        else:
            for row in run:
                _write_leaf(code, row)
        start += length


def _can_switch(goal: Goal) -> bool:
    if goal.known in (Known.SHAPE, Known.ALL):
        return False
    return isinstance(goal.pattern, Literal) or is_rigid(goal.pattern) or _needs_head_test(goal)


def _needs_head_test(goal: Goal) -> bool:
    return isinstance(goal.pattern, Application) and not is_rigid(goal.pattern) and goal.known is Known.NOTHING


def _goal_on(row: Row, subject: str) -> Goal:
    return next(goal for goal in row.goals if goal.subject == subject)


def _run_length(rows: list[Row], start: int, subject: str) -> int:
    for index in range(start, len(rows)):
        if not any(goal.subject == subject and _can_switch(goal) for goal in rows[index].goals):
            return index - start
    return len(rows) - start


def _switch(code: Code, rows: list[Row], subject: str) -> None:
    goals = [_goal_on(row, subject) for row in rows]
    by_identity = not code.namespace.drafts and all(isinstance(goal.pattern, Literal) for goal in goals)
    attribute = "head" if any(map(_needs_head_test, goals)) else "shape_id"
    term = code.local(subject)
    cases: dict[Key, list[Row]] = {}
    for row, goal in zip(rows, goals, strict=True):
        pattern = goal.pattern
        example = pattern.term if isinstance(pattern, Literal) else None
        key: Key
        if example is not None and (by_identity or example.head is None):
            key, refined = (term, example), [goal._replace(known=Known.ALL)]
        else:
            head = pattern.head if isinstance(pattern, Application) else example and example.head
            assert isinstance(head, Symbol)
            if attribute == "head":
                key, refined = (f"{term}.head", head), [goal._replace(known=Known.HEAD), *_hints(code, goal, term)]
            else:
                key = (f"{term}.shape_id", shape_of(head, len(example.args if example else pattern.parts)))
                refined = _opened(goal, term, example)
        index = row.goals.index(goal)
        cases.setdefault(key, []).append(row._replace(goals=[*row.goals[:index], *refined, *row.goals[index + 1 :]]))
    if len(cases) <= _LONGEST_CHAIN:
        for number, ((tested, value), case) in enumerate(cases.items()):
            with code.nested(f"{'elif' if number else 'if'} {tested} is {code.constant(value)}"):
                write_tree(code, case)
        return
    write_switch(code, {key: partial(write_tree, code, case) for key, case in cases.items()})


def _opened(goal: Goal, term: str, example: Term | None) -> list[Goal]:
    if example is not None and len(example.args) > _WIDEST_LITERAL:
        return [goal._replace(known=Known.SHAPE)]
    parts = argument_patterns(goal.pattern)
    inner = [Goal(f"{term}.args[{index}]", part, hint=goal.hint) for index, part in enumerate(parts)]
    return [goal._replace(known=Known.ALL), *inner]


def _hints(code: Code, goal: Goal, term: str) -> list[Goal]:
    """The fixed arguments in front of a sequence variable."""
    pattern = goal.pattern
    if not isinstance(pattern, Application) or pattern.orderless or is_rigid(pattern):
        return []
    fixed = takewhile(lambda part: not pattern.stretches(part), pattern.parts[:_HINTED_ARGUMENTS])
    absent = code.constant(forms.HOLE)
    return [
        Goal(f"({term}.args[{index}] if len({term}.args) > {index} else {absent})", part, hint=True)
        for index, part in enumerate(fixed)
    ]


def _write_leaf(code: Code, row: Row) -> None:
    writer = PatternWriter(code)

    def solve(goal: Goal, then: Then, match: Match) -> None:
        if goal.known is Known.ALL:
            then(writer.bind(goal.pattern.names, Slot(goal.subject), match))
        else:
            writer.one(goal.pattern, goal.subject, then, match)

    then: Then = partial(writer.finish, row.write)
    # Goals without choices only filter, so they can go first, outside the loops.
    goals = sorted(row.goals, key=lambda goal: goal.known is not Known.ALL and bool(goal.pattern.parts))
    for goal in reversed(goals):
        if not goal.hint:
            then = partial(solve, goal, then)
    with code.nested(), row.around():
        then(Match({}, Guards.of(row.pattern)))
