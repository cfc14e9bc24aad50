"""APLAN's `solve`: the solver's search, stopped at each answer, with what is left of it as the `rest`."""

from __future__ import annotations

from collections.abc import Generator
from weakref import WeakKeyDictionary

from aps_compat.runtime import records
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node, term_of
from aps_compat.runtime.rewriting import system_of
from aps_compat.solver.calculus import Solver
from aps_compat.solver.problems import ProblemWriter, root_of
from aps_compat.solver.rules import Search
from aps_compat.syntax.heads import ALTERNATIVE, FAIL
from funlog.terms import Symbol, Term

_SOLVE_RS = Symbol("solve_rs")


class _Remainder:
    """The problem `untried`, and until it is first asked to go on, the run that has stopped before it."""

    def __init__(self, untried: Term, run: tuple[Search, Generator[Term, None, None]] | None = None) -> None:
        self.untried = untried
        self.run = run


class _RestNode(Node):
    """A rest is written out only when it is looked into: that can take far longer than finding the answer did."""

    __slots__ = ("_solving", "remainder")

    def __init__(self, remainder: _Remainder, head: Symbol, solving: Solving) -> None:
        super().__init__(None, head)
        self.remainder = remainder
        self._solving = solving

    @property
    def is_unwritten(self) -> bool:
        return self.term is None and self._children is None

    @property
    def args(self) -> list[Node]:
        if self.is_unwritten:
            self._children = [Node(part) for part in self._solving.written(self.remainder).args]
        return super().args


class Solving:
    """The solver of one program, and what it asks of that program."""

    def __init__(self, machine: Machine) -> None:
        self.solver = Solver(self)
        self.brief = machine.brief
        self.is_standard = machine.is_standard
        self._machine = machine
        self._writer = ProblemWriter()
        # Writing a rest out changes nothing: the search goes on where it was, in the same tree.
        self._remainders: WeakKeyDictionary[Term, _Remainder] = WeakKeyDictionary()

    def value_of(self, name: Term) -> Term | None:
        return term_of(self._machine.names.get(name))

    def call_field(self, name: Term, field: Symbol, argument: Term) -> Term | None:
        record = self._machine.names.get(name)
        value = record and records.field(record, field)
        function = value and self._machine.function(value)
        return self._machine.call_on_term(function, argument) if function else None

    def written(self, remainder: _Remainder) -> Term:
        problem = self._writer.problem(remainder.untried)
        self._remainders[problem] = remainder
        return problem

    def solve(self, problem: Node) -> Node:
        """`fail`, an answer, or `answer | rest`. A program that has changed `solve_rs` gets its own rules."""
        machine = self._machine
        if not machine.is_standard(_SOLVE_RS):
            return system_of(machine, Node(_SOLVE_RS)).rewrite(problem, repeating=True)[0]
        if isinstance(problem, _RestNode) and problem.is_unwritten:
            remainder = problem.remainder
        else:
            remainder = self._remainders.get(problem.frozen()) or _Remainder(problem.frozen())
        run, remainder.run = remainder.run, None
        search, answers = run or self._started(remainder.untried)
        answer = machine.next_result(answers)
        if answer is None:
            return Node(FAIL)
        if search.untried is FAIL:
            machine.next_result(answers)  # lets the run come to its end
            return Node(ALTERNATIVE(answer, FAIL) if search.has_rest else answer)
        remainder, head = _Remainder(search.untried, (search, answers)), root_of(search.untried)
        rest = Node(self._writer.problem(search.untried)) if head is None else _RestNode(remainder, head, self)
        return Node(None, ALTERNATIVE, [Node(answer), rest])

    def _started(self, problem: Term) -> tuple[Search, Generator[Term, None, None]]:
        search = Search(self.solver)
        return search, self._machine.start(problem, search)
