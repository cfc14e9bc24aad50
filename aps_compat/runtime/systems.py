"""Rule systems, `rs(variables)(rules)`, as funlog rules.

A strategy runs them whole, on terms. A call `R(x)` must share the nodes that its variables matched, which terms
cannot express: there funlog's compiled matcher says which rules fit, and the right side is built from nodes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from aps_compat.runtime.expressions import Expression, Expressions, Variables, is_definition
from aps_compat.runtime.nodes import Node
from aps_compat.runtime.procedures import declared_variables
from aps_compat.syntax.heads import COMMA, EMPTY, EQUATION, IF, ONE, SEMICOLON
from aps_compat.syntax.tree import Syntax
from funlog.combinators import Choice
from funlog.compiler.rule_sets import RuleSet
from funlog.errors import RuleError
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS
from funlog.launch.start import linker_for
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.terms import Integer, Symbol, Term, Variable, compound, fold, forms, integer, subterms, transform

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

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
        self.attempts = 0  # of calls and applr; the engine counts those of strategies
        self.reductions = [0] * len(self.written)
        self.last_noted = 0
        self._machine = machine
        self._variables = frozenset(declared_variables(heading))
        self._actions: dict[Term, _Action] = {}

    @cached_property
    def rules(self) -> list[Rule]:
        return [self._translated(rule, self.label(index)) for index, rule in enumerate(self.written)]

    def noting_rules(self) -> list[Rule]:
        """The rules, made to leave their index in `last_noted`: `appls` must tell which applied last."""
        note = Symbol(f"{self.name} noted")
        self._machine.offer(note, self._note)
        return [rule._replace(right=note(rule.right, index)) for index, rule in enumerate(self.rules)]

    def _note(self, result: Term, index: Integer) -> Term:
        self.last_noted = index.value
        return result

    def label(self, index: int) -> str:
        return f"{self.name}.{index + 1}"

    def right_side(self, index: int) -> Term:
        return self.written[index].equation.term.args[1]

    def _translated(self, rule: WrittenRule, label: str) -> Rule:
        left, right = rule.equation.term.args
        names = self._bound_in(left)
        pattern = _pattern(left, names)
        for condition in rule.conditions:
            pattern = forms.GUARDED(pattern, HOLDS(_expression(condition.term, names)))
        return Rule(pattern, _expression(right, names), label=label, at=rule.equation.at)

    def _bound_in(self, left: Term) -> dict[Term, str]:
        """funlog would take a mark for the variable of the same name, so such a variable is renamed."""
        marks = self._machine.signature.by_head
        bound = [part for part in subterms(left) if isinstance(part, Symbol) and part in self._variables]
        return {part: part.name + "″" * (part in marks or part.name == "Apply") for part in bound}

    @cached_property
    def _fitting(self) -> Callable[[Term, Budget], Iterator[Any]]:
        """Gives the index of each rule whose left side matches a term."""
        lefts = [rule.equation.term.args[0] for rule in self.written]
        rules = [Rule(_pattern(left, self._bound_in(left)), integer(index)) for index, left in enumerate(lefts)]
        if not rules:
            return lambda term, budget: iter(())
        return RuleSet(Choice(*rules), list(rules), linker_for(self._machine.program)).results

    def _action(self, index: int) -> _Action:
        conditions, equation = self.written[index]
        paths: dict[Term, tuple[int, ...]] = {}
        waiting: list[tuple[Term, tuple[int, ...]]] = [(equation.term.args[0], ())]
        while waiting:
            part, path = waiting.pop()
            if part in self._variables:
                paths.setdefault(part, path)
            waiting += [(part.args[i], (*path, i)) for i in reversed(range(len(part.args)))]
        compiled = Expressions(self._machine, frozenset(paths), in_rule=True).compile
        return _Action(list(paths.items()), [compiled(item) for item in conditions], compiled(equation.args[1]))

    def apply(self, subject: Node, site: Syntax | None) -> tuple[Node, int] | None:
        """The result of the first rule that applies at the root, and the index of that rule."""
        machine = self._machine
        before = subject.term or subject.frozen()
        self.attempts += 1
        machine.calls.append((site, self.name))
        for index in self._fitting(before, machine.matching_budget):
            action = self._actions.get(index) or self._actions.setdefault(index, self._action(index.value))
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
                machine.budget.count_steps()
                self.reductions[index.value] += 1
                if machine.on_call is None:
                    result = action.right(variables)
                else:
                    bindings = {machine.brief(name): node.frozen() for name, node in variables.items()}
                    result = action.right(variables)
                    machine.on_call(self.rules[index.value], bindings, before, result.frozen())
                machine.calls.pop()
                return result, index.value
        machine.calls.pop()
        return None

    def call(self, argument: Node, site: Syntax | None) -> Node:
        applied = self.apply(argument, site)
        return argument if applied is None else applied[0]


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
