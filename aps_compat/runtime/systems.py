"""Rule systems, `rs(variables)(rules)`, as funlog rules.

A strategy that goes below the root runs them whole, on terms. `applr`, `appls` and `R(x)` must share the nodes that
the variables matched, which terms cannot express: there funlog's compiled matcher says which rules fit, and the right
side is built from nodes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from aps_compat.runtime.expressions import Expression, Expressions, Variables, is_definition
from aps_compat.runtime.nodes import Node
from aps_compat.runtime.procedures import declared_variables
from aps_compat.syntax.heads import APPLY, COMMA, EMPTY, EQUATION, IF, ONE, SEMICOLON
from aps_compat.syntax.tree import Syntax
from funlog.combinators import Choice
from funlog.compiler.rule_sets import RuleSet
from funlog.errors import RuleError
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS
from funlog.launch.start import linker_for
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.terms import Symbol, Term, Variable, compound, fold, forms, integer, subterms, transform

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine
    from aps_compat.runtime.watching import RulesOnNodes

HOLDS = Symbol("is 1")  # the function that makes a guard of a condition


def builder_of(head: Symbol) -> Symbol:
    """The function that builds a node on a right side. It is the head itself, unless funlog gives that a meaning."""
    return Symbol(f"can {head.name}") if head in BUILTINS or head in LAZY_FORMS else head


class WrittenRule(NamedTuple):
    conditions: list[Syntax]
    equation: Syntax


class _Action(NamedTuple):
    """What is done once a left side has matched. `paths` leads to the first occurrence of each variable."""

    paths: list[tuple[Term, tuple[int, ...]]]
    conditions: list[Expression]
    right: Expression


class RuleSystem:
    def __init__(self, machine: Machine, name: str, definition: Syntax) -> None:
        heading, body = definition.args[1].args
        self.name = name
        self.written = _written_rules(body, [])
        # Of `rewrite`, unless the engine counts them.
        self.attempts = 0
        self.reductions = [0] * len(self.written)
        self._machine = machine
        self._variables = frozenset(declared_variables(heading))
        self._actions: dict[int, _Action] = {}

    @cached_property
    def rules(self) -> list[Rule]:
        return [self._translated(rule, self.label(index)) for index, rule in enumerate(self.written)]

    @cached_property
    def outlines(self) -> list[Term]:
        """The left sides, with `()` for the variables."""
        lefts = [rule.equation.term.args[0] for rule in self.written]
        return [transform(left, lambda part: EMPTY if part in self._variables else part) for left in lefts]

    def label(self, index: int) -> str:
        return f"{self.name}.{index + 1}"

    def right_side(self, index: int) -> Term:
        return self.written[index].equation.term.args[1]

    def variable_name(self, variable: Term) -> str:
        """funlog would take a mark for the variable of the same name, so such a variable is renamed."""
        assert isinstance(variable, Symbol)
        return variable.name + "″" * (variable in self._machine.signature.by_head or variable is APPLY)

    def call(self, argument: Node, site: Syntax | None) -> Node:
        calls = self._machine.calls
        calls.append((site, self.name))
        result = self.rewrite(argument, False)[0]
        calls.pop()
        return result

    def rewrite(self, subject: Node, repeating: bool) -> tuple[Node, int | None]:
        """The result of `applr`, or if `repeating` of `appls`, and the index of the last rule that applied."""
        if self._machine.is_watched:
            return self._watched.rewrite(subject, repeating)
        last = None
        while True:
            self.attempts += 1
            if (found := self.first_fitting(subject)) is None:
                return subject, last
            last, variables = found
            self._machine.budget.count_steps()
            self.reductions[last] += 1
            subject = self.built(last, variables)
            if not repeating:
                return subject, last

    def first_fitting(self, subject: Node) -> tuple[int, Variables] | None:
        """The index of the first rule whose left side matches and whose conditions hold, and its variables' nodes."""
        machine = self._machine
        for found in self._matching(subject.term or subject.frozen(), machine.matching_budget):
            index = found.value
            action = self._actions.get(index) or self._actions.setdefault(index, self._action(index))
            variables: Variables = {}
            for variable, path in action.paths:
                node = subject
                for place in path:
                    node = node.args[place]
                variables[variable] = node
            machine.budget.spend()
            for condition in action.conditions:
                if condition(variables).term is not ONE:
                    break
            else:
                return index, variables
        return None

    def built(self, index: int, variables: Variables) -> Node:
        return self._actions[index].right(variables)

    @cached_property
    def _watched(self) -> RulesOnNodes:
        from aps_compat.runtime.watching import RulesOnNodes

        return RulesOnNodes(self._machine, self)

    def _translated(self, rule: WrittenRule, label: str) -> Rule:
        left, right = rule.equation.term.args
        names = self._bound_in(left)
        pattern = _pattern(left, names)
        for condition in rule.conditions:
            pattern = forms.GUARDED(pattern, HOLDS(_expression(condition.term, names)))
        return Rule(pattern, _expression(right, names), label=label, at=rule.equation.at)

    def _bound_in(self, left: Term) -> dict[Term, str]:
        return {part: self.variable_name(part) for part in subterms(left) if part in self._variables}

    @cached_property
    def _matching(self) -> Callable[[Term, Budget], Iterator[Any]]:
        """Gives the index of each rule whose left side matches a term."""
        lefts = [rule.equation.term.args[0] for rule in self.written]
        rules = [Rule(_pattern(left, self._bound_in(left)), integer(index)) for index, left in enumerate(lefts)]
        linked = linker_for(self._machine.program).link(Choice(*rules))
        return linked.results if isinstance(linked, RuleSet) else lambda term, budget: iter(())

    def _action(self, index: int) -> _Action:
        conditions, equation = self.written[index]
        paths: dict[Term, tuple[int, ...]] = {}
        waiting: list[tuple[Term, tuple[int, ...]]] = [(equation.term.args[0], ())]
        while waiting:
            part, path = waiting.pop()
            self._machine.budget.spend()
            if part in self._variables:
                paths.setdefault(part, path)
            waiting += [(part.args[i], (*path, i)) for i in reversed(range(len(part.args)))]
        compiled = Expressions(self._machine, frozenset(paths), in_rule=True).compile
        return _Action(list(paths.items()), [compiled(item) for item in conditions], compiled(equation.args[1]))


def _written_rules(body: Syntax, conditions: list[Syntax]) -> list[WrittenRule]:
    rules = []
    for item in body.members(COMMA, SEMICOLON):
        if item.head is EQUATION:
            rules.append(WrittenRule(conditions, item))
        elif item.head is IF:
            rules += _written_rules(item.args[1], [*conditions, item.args[0]])
        elif item.term is not EMPTY:
            mend = "write left = right, or (condition) -> (left = right); == binds as loosely as ="
            raise RuleError("this is not a rule", item.at, mend)
    return rules


def _pattern(left: Term, names: dict[Term, str]) -> Term:
    return transform(left, lambda part: Variable(names[part]) if part in names else part)


def _expression(root: Term, names: dict[Term, str]) -> Term:
    """A right side or condition as funlog evaluates it: each new node goes through `can`, unless it is quoted."""

    def translate(term: Term, parts: list[tuple[Term, Term]]) -> tuple[Term, Term]:
        if term.head is None:
            leaf = Symbol(names[term]) if term in names else term
            return leaf, leaf
        quoted = compound(term.head, tuple([part[1] for part in parts]))
        if term.head is forms.QUOTE:
            return quoted, quoted
        if is_definition(term):
            return forms.QUOTE(quoted), quoted
        return compound(builder_of(term.head), tuple([part[0] for part in parts])), quoted

    return fold(root, translate)[0]
