"""The state of one APLAN program: its marks, its names, and the calls under way."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Protocol, TextIO, TypeAlias

from aps_compat.runtime.builtins import builtins_of
from aps_compat.runtime.canonical import Canonical
from aps_compat.runtime.effects import Effects
from aps_compat.runtime.expressions import is_definition
from aps_compat.runtime.nodes import Node
from aps_compat.runtime.notation import ProgramNotation
from aps_compat.runtime.procedures import Procedure
from aps_compat.runtime.stacks import LEVELS_PER_STACK, on_new_stack
from aps_compat.runtime.systems import HOLDS, RuleSystem, builder_of
from aps_compat.runtime.vocabulary import Vocabulary
from aps_compat.solver.states import SOLVER
from aps_compat.syntax.heads import APPLY, EFFECTS, EMPTY, ONE
from aps_compat.syntax.marks import Signature
from aps_compat.syntax.tree import Syntax
from funlog.combinators import Choice, Ref
from funlog.engine.strategy import Strategy
from funlog.errors import EvaluationError, RuleError, Span, suggest
from funlog.evaluation.builtins import Function
from funlog.launch.start import start_run
from funlog.program import Language, Program
from funlog.resources.budget import Budget, in_force
from funlog.resources.depth import deep_recursion
from funlog.terms import Boolean, Symbol, Term, compound, forms

if TYPE_CHECKING:
    from aps_compat.runtime.solving import Solving

Results: TypeAlias = Generator[Term, None, None]

_PROC, _RS = Symbol("proc"), Symbol("rs")


class Callee(Protocol):
    def call(self, argument: Node, site: Syntax | None) -> Node:
        """`argument` is the whole comma list. `site` is the call, where there is one in the text."""
        ...


class Machine:
    """`output` is None for whatever standard output is at the time."""

    def __init__(self, budget: Budget, output: TextIO | None = None) -> None:
        self.budget = budget
        self.matching_budget = Budget()  # takes the counts of rules that match but may yet fail their conditions
        self._output = output
        self.before_output: Callable[[], None] = lambda: None
        self.signature = Signature()
        self.notation = ProgramNotation(self.signature)
        self.names: dict[Term, Node] = {}
        self.effects = Effects(self.names)
        self.vocabulary = Vocabulary(self._withdraw)
        self.canonical = Canonical(self)
        self.program = Program()
        self.program.extend(Language(self.notation))
        # A call that ends in an error is left here, for the report.
        self.calls: list[tuple[Syntax | None, str]] = []
        self.systems: dict[str, RuleSystem] = {}
        self.strategies: dict[object, Strategy] = {}
        # A command that records steps starts the runs itself. Results that are equal must not be merged.
        self.start: Callable[[Term, Strategy], Results] = self._start
        self.is_watched = False
        self.library_values: dict[Term, Term] = {}
        self.library_files: set[str] = set()
        self._sources: dict[Term, tuple[str, Syntax]] = {}
        self._functions: dict[Term, Callee] = {}
        self._builtins = builtins_of(self)
        self._nested_runs = 0

    @cached_property
    def solving(self) -> Solving:
        from aps_compat.runtime.solving import Solving

        return Solving(self)

    def is_standard(self, name: Term) -> bool:
        """Whether a name has the value that a library gave it. One that has no value at all counts as such."""
        value = self.names.get(name)
        return value is None or value.term is EMPTY or value.frozen() is self.library_values.get(name)

    def _withdraw(self, word: Term) -> None:
        self._builtins.pop(word, None)
        if word in self.library_values and word in self.names and self.names[word].term is self.library_values[word]:
            del self.names[word]

    def remember(self, name: str, value: Syntax) -> None:
        """Keeps the places of a name's initial value, and of the definitions within it."""
        self._sources[value.term] = name, value
        waiting = [value]
        while waiting:
            syntax = waiting.pop()
            if is_definition(syntax.term):
                self._sources.setdefault(syntax.term, (name, syntax))
            waiting += [part for part in syntax.args if part.head]

    def syntax_of(self, term: Term) -> Syntax:
        return self._sources[term][1] if term in self._sources else Syntax(term, None)

    def function(self, value: Node) -> Callee | None:
        """The function that a value is, or that it names."""
        steps = 0
        while value.head is None and (leaf := value.term) is not None:
            if leaf not in self.names:
                return self._builtins.get(leaf)
            value, steps = self.names[leaf], steps + 1
            if value.term is leaf or steps > len(self.names):  # names may form a ring, as nil does
                return None
        if value.term in self._functions:
            return self._functions[value.term]
        if value.head is not APPLY or value.args[0].term not in (_PROC, _RS) or not is_definition(value.frozen()):
            return None
        term = value.frozen()
        return self._functions.get(term) or self._functions.setdefault(term, self._defined(term))

    def _defined(self, term: Term) -> Callee:
        name, syntax = self._sources.get(term) or (str(term.args[0]), Syntax(term, None))
        if term.args[0] is _PROC:
            return Procedure(self, name, syntax)
        if name in self.systems:
            name += f"#{len(self.systems)}"
        system = self.systems[name] = RuleSystem(self, name, syntax)
        return system

    def define_own_systems(self) -> None:
        """Adds to `systems` those of the program's own files that it has not used. An ill-formed one has no rules."""
        for term, (_, syntax) in self._sources.items():
            is_system = is_definition(term) and term.args[0] is _RS
            if is_system and syntax.at and syntax.at.source.name not in self.library_files:
                with suppress(RuleError):
                    self.function(Node(term))

    def enter(self, site: Syntax | None, name: str = "do") -> None:
        self.calls.append((site, name))
        self.effects.enter_procedure()
        self.budget.count_steps()
        self.budget.spend()

    def label_of(self, system: RuleSystem) -> Strategy:
        """The label under which the funlog program has the rules of `system`."""
        if system.name not in self.program.labels:
            self.program.declare(system.name, Choice(*system.rules))
        return Ref(system.name)

    def rewrite(self, term: Term, strategy: Strategy) -> Term | None:
        """The result of a strategy that has at most one."""
        results = self.start(term, strategy)
        result = self.next_result(results)
        if self.is_watched:
            self.next_result(results)  # lets the run come to its end, so that its tree is known to be whole
        results.close()
        return result

    def next_result(self, results: Results) -> Term | None:
        self._nested_runs += 1
        try:
            if self._nested_runs % LEVELS_PER_STACK == 0:
                return on_new_stack(partial(self.next_result, results), self.budget)
            return next(results, None)
        finally:
            self._nested_runs -= 1

    def _start(self, term: Term, strategy: Strategy) -> Results:
        return start_run(term, strategy, program=self.program, budget=self.budget, distinct=False)[1]

    def declare_functions(self) -> None:
        """Gives the funlog program what right sides and strategies call. It is due after the marks have changed."""
        for head in self.signature.by_head.keys() - {forms.QUOTE}:
            self.offer(builder_of(head), partial(self._build, head))
        self.offer(APPLY, self._apply)
        self.offer(HOLDS, lambda condition: Boolean(condition is ONE))
        self.offer(EFFECTS, lambda: self.effects.count)
        self.offer(SOLVER, lambda: self.solving.solver)
        self.offer(Symbol("can"), self.canonical.can)
        self.offer(Symbol("merge"), self.canonical.merged)

    def offer(self, symbol: Symbol, function: Callable[..., Any]) -> None:
        self.program.extend(Language(functions={symbol: Function(function, pure=False)}))

    def _build(self, head: Symbol, *args: Term) -> Term:
        return self.canonical.interpret(head, args) or compound(head, args)

    def _apply(self, head: Term, argument: Term) -> Term:
        function = self.function(Node(head))
        return self._build(APPLY, head, argument) if function is None else self.call_on_term(function, argument)

    def call_on_term(self, function: Callee, argument: Term) -> Term:
        """The rule that calls it may have been started from Python. Then the budget of that run is the one to keep."""
        own, self.budget = self.budget, in_force() or self.budget
        try:
            with deep_recursion:
                return self.effects.watch(function.call, Node(argument)).frozen()
        finally:
            self.budget = own

    def output(self) -> TextIO:
        self.effects.count += 1
        self.before_output()
        return self._output or sys.stdout

    def brief(self, term: Term) -> str:
        return self.notation.show(term, limit=60)

    def known_words(self) -> list[str]:
        return [symbol.name for symbol in (*self.names, *self._builtins) if isinstance(symbol, Symbol)]

    def undeclared(self, name: Symbol, at: Span | None, variables: Iterable[Term] = ()) -> EvaluationError:
        known = [item.name for item in (*self.names, *variables) if isinstance(item, Symbol)]
        mend = f"declare it: NAME {name.name};"
        if Symbol("task") not in self.names:
            mend = "begin the program with INCLUDE <gen_obj.ap>"
        elif nearest := suggest(name.name, known):
            mend = f"{nearest} If not, {mend}"
        return EvaluationError(f"the name {name.name} is not declared", at, mend)
