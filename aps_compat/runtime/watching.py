"""`applr`, `appls` and `R(x)` on the engine, for a program whose steps are being recorded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from aps_compat.runtime.nodes import Node
from aps_compat.strategies import applr, appls
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Linked, Strategy
from funlog.terms import Term

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine
    from aps_compat.runtime.systems import RuleSystem


class RulesOnNodes(Linked):
    """A rule system that rewrites the node of the term too, so that the result shares what it would unwatched."""

    def __init__(self, machine: Machine, system: RuleSystem) -> None:
        self.source = machine.label_of(system)
        self._machine = machine
        self._system = system
        self._strategies = {False: applr(self), True: appls(self)}
        self._reached: list[tuple[Node, int | None]] = []  # for each run under way, what `rewrite` would now give

    def parts(self) -> Iterator[Strategy]:
        yield self.source

    def map(self, change: Callable[[Strategy], Strategy]) -> RulesOnNodes:
        return self

    def rewrite(self, subject: Node, repeating: bool) -> tuple[Node, int | None]:
        self._reached.append((subject, None))
        try:
            self._machine.rewrite(subject.frozen(), self._strategies[repeating])
            return self._reached[-1]
        finally:
            self._reached.pop()

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        system = self._system
        found = system.first_fitting(self._reached[-1][0])
        for rule in system.rules[: found[0] + 1] if found else system.rules:
            run.attempt(rule, term, pending)
        if found is None:
            return None
        index, variables = found
        bindings = {system.variable_name(variable): node.frozen() for variable, node in variables.items()}
        result = system.built(index, variables)
        self._reached[-1] = result, index
        return run.step(system.rules[index], term, result.frozen(), bindings, pending)
