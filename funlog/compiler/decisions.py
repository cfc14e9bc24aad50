"""Prints a decision tree as Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Generic

from funlog.compiler.code import Code
from funlog.compiler.expressions import Slot
from funlog.compiler.guards import Guards, Match, Then
from funlog.compiler.modulo.usage import Usage
from funlog.compiler.patterns import PatternWriter
from funlog.compiler.sizes import is_determined
from funlog.compiler.switches import Key, write_switch
from funlog.compiler.trees import LONGEST_CHAIN, B, Goal, Is, Known, Leaf, Place, Switch, Test, Tree, decide
from funlog.matching.patterns import Pattern
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import MatchingRule
from funlog.terms import forms
from funlog.terms.core import shape_of


class Row(NamedTuple):
    """How to print a leaf. `write` adds the code for a match; `around` encloses all that is not shared.

    `first_of` is the rule, where only its first result is wanted.
    """

    pattern: Pattern
    goals: list[Goal]
    write: Callable[[dict[str, Slot]], None]
    around: Callable[[], AbstractContextManager[None]]
    first_of: MatchingRule | None = None


def write_tree(code: Code, rows: list[Row]) -> None:
    """Prints the tree for rules whose goals are on variables of the code."""
    tree = decide([Leaf(row.goals, row) for row in rows], interned=not code.namespace.drafts)
    TreeWriter[Row](code, lambda leaf: leaf.body._replace(goals=leaf.goals), {}).write(tree)


class TreeWriter(Generic[B]):
    """`roots` has the code for those roots of places that are not variables."""

    def __init__(self, code: Code, row_for: Callable[[Leaf[B]], Row], roots: Mapping[str, str]) -> None:
        self._code = code
        self._row_for = row_for
        self._roots = roots

    def write(self, tree: Tree[B]) -> None:
        for branch in tree:
            if isinstance(branch, Switch):
                self._switch(branch)
            else:
                self._leaf(self._row_for(branch))

    def _subject(self, place: Place) -> str:
        text = self._roots.get(place.root, place.root)
        for index, sure in place.path:
            items = f"{self._code.recall(text)}.{'args' if sure else 'stored_args'}"
            text = f"{items}[{index}]"
            if not sure:
                text = f"({text} if len({items}) > {index} else {self._code.constant(forms.HOLE)})"
        return text

    def _switch(self, switch: Switch[B]) -> None:
        code = self._code
        term = code.local(self._subject(switch.place))
        cases = {_key(term, test): partial(self.write, case) for test, case in switch.cases.items()}
        if len(cases) > LONGEST_CHAIN:
            write_switch(code, cases)
            return
        for number, ((tested, value), write) in enumerate(cases.items()):
            with code.nested(f"{'elif' if number else 'if'} {tested} is {code.constant(value)}"):
                write()

    def _leaf(self, row: Row) -> None:
        writer = PatternWriter(self._code, Usage(row.pattern, row.first_of, is_left_side=True))

        def solve(goal: Goal, then: Then, match: Match) -> None:
            subject = self._subject(goal.place)
            if goal.known is Known.ALL:
                then(writer.bind(goal.pattern.names, Slot(subject), match))
            else:
                writer.one(goal.pattern, subject, then, match)

        then: Then = partial(writer.finish, row.write)
        # Goals without choices only filter, so they can go first, outside the loops.
        goals = sorted(row.goals, key=_effort)
        for goal in reversed(goals):
            if not goal.hint:
                then = partial(solve, goal, then)
        with self._code.nested(), row.around():
            then(Match({}, Guards.of(row.pattern)))


def _effort(goal: Goal) -> tuple[bool, bool]:
    is_open = goal.known is not Known.ALL and bool(goal.pattern.parts)
    return is_open, is_open and not is_determined(goal.pattern)


def _key(term: str, test: Test) -> Key:
    if isinstance(test, Is):
        return term, test.term
    return (f"{term}.head", test.head) if test.arity is None else (f"{term}.shape_id", shape_of(test.head, test.arity))
