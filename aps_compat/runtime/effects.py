"""Counts side effects, so that a strategy never remembers and skips work that had one."""

from __future__ import annotations

from collections.abc import Callable

from aps_compat.runtime.nodes import Node
from aps_compat.syntax.heads import RPAT, YES
from funlog.errors import EvaluationError
from funlog.terms import Term


class Effects:
    """Output and `markcan` add to `count` themselves. Assignments, through any alias, show in the values."""

    def __init__(self, names: dict[Term, Node]) -> None:
        self.count = 0
        self._names = names
        self._before: list[object] | None = []  # None while a watched call has not yet entered a procedure

    def watch(self, call: Callable[[Node, None], Node], argument: Node) -> Node:
        """A call that a rule makes."""
        outer, self._before = self._before, None
        try:
            return call(argument, None)
        finally:
            if self._before is not None and self._before != self._values():
                self.count += 1
            self._before = outer

    def enter_procedure(self) -> None:
        """Only a procedure can assign, so a call of a mere rule system is spared the comparison."""
        if self._before is None:
            self._before = self._values()

    def _values(self) -> list[object]:
        return [node.term or _value(node) for name, node in self._names.items() if name is not YES and name is not RPAT]


def _value(node: Node) -> object:
    try:
        return node.frozen()
    except EvaluationError:  # it contains itself, so nothing can be said
        return object()
