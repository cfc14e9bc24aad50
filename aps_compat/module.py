"""APLAN programs from Python."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TextIO

from aps_compat.runtime.expressions import Expressions
from aps_compat.runtime.loader import Loader
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node
from aps_compat.runtime.statements import Statements
from aps_compat.syntax.heads import ALTERNATIVE, EMPTY, FAIL
from aps_compat.syntax.sentences import COMMENTS
from funlog.engine.strategy import Strategy
from funlog.errors import EvaluationError, FunLogError, Source
from funlog.program import Program
from funlog.resources.budget import Budget, too_deep
from funlog.resources.collector import Collector
from funlog.resources.depth import deep_recursion
from funlog.syntax.files import read_source
from funlog.terms import Symbol, Term

_CALLS_SHOWN = 12
_SORT_VALUE = Symbol("_sort_value")


class Module:
    """A loaded APLAN program. Its names keep their values from one call to the next.

    `max_steps` and `timeout` hold for each call, and for each answer. It prints to `output`, or to standard output.
    """

    def __init__(
        self,
        text: str | Source,
        *,
        output: TextIO | None = None,
        max_steps: int | None = None,
        timeout: float | None = None,
        budget: Budget | None = None,
    ) -> None:
        self._shares_budget = budget is not None
        self.machine = Machine(budget or Budget(max_steps, timeout), output)
        self._loader = Loader(self.machine)
        with self._running():
            self._loader.load(Source(text) if isinstance(text, str) else text)
        self.machine.declare_functions()

    @property
    def program(self) -> Program:
        """The funlog program that `rules` and `solver` must be run in. It reads and shows terms as APLAN."""
        return self.machine.program

    def run(self, name: str = "task") -> None:
        """Runs the value of a name: a statement, or a procedure without parameters."""
        machine = self.machine
        with self._running():
            value = self._value_of(name)
            if value.term is EMPTY:
                raise EvaluationError(
                    f"{name} has no value to run",
                    mend=f"write {name}:=(...); or use -t or -e",
                )
            if value.head is not None and (function := machine.function(value)):
                function.call(Node(EMPTY), None)
            else:
                machine.calls.append((None, name))
                Statements(machine, frozenset()).compile(machine.syntax_of(value.frozen()))({})
                machine.calls.pop()

    def evaluate(self, expression: str) -> Term:
        """The value that the expression would have in a statement.

        A program with a function `_sort_value` takes the expressions of `.sort` files, and that function gets them.
        """
        with self._running():
            if function := self.machine.function(Node(_SORT_VALUE)):
                from aps_compat.sorts.module import translated

                written = self._loader.read_expression(Source(translated(expression)).whole())
                return function.call(Node(written.term), None).frozen()
            syntax = self._loader.read_expression(Source(expression).whole())
            return Expressions(self.machine, frozenset()).compile(syntax)({}).frozen()

    def term(self, text: str) -> Term:
        """The term that APLAN text spells, with nothing evaluated."""
        with self._running():
            return self._loader.read_expression(Source(text).whole()).term

    def show(self, term: Term) -> str:
        return self.machine.notation.show(term)

    def rules(self, name: str) -> Strategy:
        """The rule system that a name has now, as the label of its funlog rules in `program`."""
        from aps_compat.runtime.rewriting import system_of

        with self._running():
            return self.machine.label_of(system_of(self.machine, self._value_of(name)))

    def solver(self) -> Strategy:
        """The strategy that takes a problem to each of its answers. It must be run in `program`."""
        from aps_compat.solver.rules import solve

        return solve()

    def answers(self, problem: str | Term) -> Iterator[tuple[Term, ...]]:
        """The values of `V(1)`, `V(2)` and so on in each answer to a problem, found as they are asked for."""
        rest = Node(self.term(problem) if isinstance(problem, str) else problem)
        while rest.term is not FAIL:
            with self._running():
                found = self.machine.solving.solve(rest)
                first, rest = found.args if found.head is ALTERNATIVE else (found, Node(FAIL))
                answer = first.frozen()
            if answer is not FAIL:
                yield answer.args

    def _value_of(self, name: str) -> Node:
        if Symbol(name) not in self.machine.names:
            raise self.machine.undeclared(Symbol(name), None)
        return self.machine.names[Symbol(name)]

    @contextmanager
    def _running(self) -> Iterator[None]:
        machine = self.machine
        if not self._shares_budget:
            machine.budget.steps = 0
            machine.budget.restart_clock()
        machine.calls.clear()
        collector = Collector()
        collector.relax()  # its passes over a growing graph of nodes would take most of the time
        try:
            with deep_recursion, machine.budget:
                try:
                    yield
                except RecursionError:
                    raise too_deep() from None
        except FunLogError as error:
            error.context = self._chain_of_calls()
            raise error.with_traceback(None) from None
        finally:
            collector.restore()

    def _chain_of_calls(self) -> list[str]:
        """Innermost first. A recursion takes one line, and the middle of a long chain is left out."""
        runs = [(site, name, sum(1 for _ in same)) for (site, name), same in groupby(reversed(self.machine.calls))]
        half = _CALLS_SHOWN // 2
        hidden = runs[half:-half]
        lines = []
        for site, name, count in runs[:half] + runs[-half:] if hidden else runs:
            place = f", called at {site.at}" if site and site.at else ""
            lines.append(f"in {name}{place}" + (f" ({count:,} times)" if count > 1 else ""))
        if hidden:
            lines.insert(half, f"... {sum(count for _, _, count in hidden):,} more calls ...")
        return lines


def load(
    path: str | os.PathLike[str],
    *,
    output: TextIO | None = None,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> Module:
    """Reads an APLAN file and the files that it includes. Nothing is run."""
    return Module(read_source(path, COMMENTS), output=output, max_steps=max_steps, timeout=timeout)
