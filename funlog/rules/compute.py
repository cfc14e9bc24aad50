"""The rule that does arithmetic in a subject."""

from __future__ import annotations

from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.evaluation.compute import Computer
from funlog.terms import Symbol, Term


class Computation(Elementary):
    """`Compute` evaluates a built-in call at the root, and fails if that changes nothing.

    It calls no inert symbol, and decides `==` and `!=` only between numbers, strings and booleans.
    """

    pure = True

    def __init__(self) -> None:
        self._set(label="Compute")

    def as_term(self) -> Term:
        return Symbol("Compute")

    def linked(self, linker: Linker) -> Strategy:
        return LinkedComputation(self, linker)


class LinkedComputation(Linked):
    source: Computation

    def __init__(self, rule: Computation, linker: Linker) -> None:
        self.source = rule
        self.computer = Computer(linker.environment)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self.source, term, pending)
        value = self.computer(term)
        return None if value is None else run.step(self.source, term, value, {}, pending)


Compute = Computation()
