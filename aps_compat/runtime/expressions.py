"""Expressions, compiled to closures. These call each other plainly, so APLAN's recursion uses no C stack."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from aps_compat.algebra.operations import ARG
from aps_compat.runtime import records
from aps_compat.runtime.canonical import VALUE_OF, WITH_VALUES
from aps_compat.runtime.nodes import Node
from aps_compat.syntax.heads import ALTERNATIVE, APPLY, FIELD, ONE, ZERO
from aps_compat.syntax.tree import Syntax
from funlog.errors import EvaluationError, FunLogError
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term, forms, subterms
from funlog.terms.theory import operands

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

Variables: TypeAlias = dict[Term, Node]
Expression: TypeAlias = Callable[[Variables], Node]

SELECTORS = (ARG, APPLY, FIELD)

_DEFINERS = (Symbol("proc"), Symbol("rs"), Symbol("ax"))


def is_definition(term: Term) -> bool:
    """Whether the term is a procedure, a rule system or a set of axioms."""
    return term.head is APPLY and term.args[0] in _DEFINERS and term.args[1].head is APPLY


class Expressions:
    """The compiler for one procedure or rule, with its own `variables`.

    In a rule, names are not replaced by their values, and a quoted term still has its variables put in.
    """

    def __init__(self, machine: Machine, variables: frozenset[Term], *, in_rule: bool = False) -> None:
        self._machine = machine
        self._variables = variables
        self._in_rule = in_rule

    def compile(self, syntax: Syntax) -> Expression:
        term, head = syntax.term, syntax.head
        if head is None:
            return self._leaf(term)
        if head is forms.QUOTE:
            return self._quoted(syntax.args[0].term)
        if is_definition(term):
            return self._quoted(term)
        if not self._in_rule:
            if refusal := self._refusal(syntax):
                return _raising(refusal)
            if head is VALUE_OF and term.args[0].head is None:
                return self._value_copy(syntax)
            if head is WITH_VALUES:
                return self._with_values(syntax)
            if head is FIELD:
                return self._field(syntax)
        return self._application(syntax) if head is APPLY else self._operation(head, syntax)

    def is_name(self, term: Term) -> bool:
        return term in self._variables or term in self._machine.names

    def is_selector(self, term: Term) -> bool:
        while term.head in SELECTORS:
            term = term.args[0]
        return self.is_name(term)

    def as_set(self, syntax: Syntax) -> Syntax | None:
        if syntax.head is not APPLY or self.is_name(syntax.term.args[0]):
            return None
        return self._machine.vocabulary.as_set(syntax)

    def _refusal(self, syntax: Syntax) -> EvaluationError | None:
        if (statement := self.as_set(syntax)) and self.is_selector(statement.term.args[0]):
            mend = f"write {self._machine.brief(statement.term)} on its own; if it is meant as data, quote it"
            return EvaluationError("this is a statement, and has no value", syntax.at, mend)
        is_own = syntax.head is APPLY and self.is_name(syntax.term.args[0])
        return None if is_own else self._machine.vocabulary.refusal(syntax)

    def condition(self, syntax: Syntax) -> Expression:
        """The manual's strategies write disjunction as |, which after std.ap only builds a term that is never 1."""
        value, signature, brief = self.compile(syntax), self._machine.signature, self._machine.brief
        if syntax.head not in (None, APPLY, ALTERNATIVE):
            return value

        def condition(variables: Variables) -> Node:
            node = value(variables)
            if node.head is ALTERNATIVE and {ZERO, ONE}.issuperset(operands(node.frozen())):
                written, meant = (signature.by_head[head].sign for head in (ALTERNATIVE, forms.OR))
                problem = f"this condition is {brief(node.frozen())}, and {written} is not disjunction here"
                raise EvaluationError(problem, syntax.at, f"write {meant}; the bars are exchanged in nstd.ap")
            return node

        return condition

    def _leaf(self, term: Term) -> Expression:
        if term in self._variables:
            return lambda variables: variables[term]
        names = self._machine.names
        if term in names and not self._in_rule:
            return lambda variables: names[term]
        return lambda variables: Node(term)

    def _quoted(self, root: Term) -> Expression:
        parts: dict[Term, Expression] = {}
        for term in subterms(root) if self._in_rule else ():
            if term in self._variables:
                parts[term] = self._leaf(term)
            elif term.head and any(item in parts for item in term.args):
                parts[term] = _construction(term.head, [parts.get(item) or _constant(item) for item in term.args])
        return parts.get(root) or _constant(root)

    def _operation(self, head: Symbol, syntax: Syntax) -> Expression:
        parts, at, build = [self.compile(part) for part in syntax.args], syntax.at, self._machine.canonical.build

        def operation(variables: Variables) -> Node:
            args = []
            for part in parts:
                args.append(part(variables))
            try:
                return build(head, args)
            except FunLogError as error:
                raise error.located(at) from None

        return operation

    def _application(self, syntax: Syntax) -> Expression:
        callee, argument = self.compile(syntax.args[0]), self.compile(syntax.args[1])
        function_of, build, at = self._machine.function, self._machine.canonical.build, syntax.at

        def application(variables: Variables) -> Node:
            head, value = callee(variables), argument(variables)
            try:
                function = function_of(head)
                return build(APPLY, [head, value]) if function is None else function.call(value, syntax)
            except FunLogError as error:
                raise error.located(at) from None

        return application

    def _value_copy(self, syntax: Syntax) -> Expression:
        name = syntax.term.args[0]
        if name not in self._variables and name not in self._machine.names:
            return self._operation(VALUE_OF, syntax)
        value = self._leaf(name)
        return lambda variables: Node(value(variables).frozen())

    def _with_values(self, syntax: Syntax) -> Expression:
        operand, canonical = self.compile(syntax.args[0]), self._machine.canonical
        return lambda variables: Node(canonical.with_values(operand(variables).frozen(), variables))

    def _field(self, syntax: Syntax) -> Expression:
        """A label means itself, even if it is also a name; only if the record lacks it is it evaluated."""
        record, label, written = self.compile(syntax.args[0]), self.compile(syntax.args[1]), syntax.term.args[1]
        build = self._machine.canonical.build

        def field(variables: Variables) -> Node:
            value = record(variables)
            return records.field(value, written) or build(FIELD, [value, label(variables)])

        return field


def _raising(error: EvaluationError) -> Expression:
    def fail(variables: Variables) -> Node:
        raise error

    return fail


def _constant(term: Term) -> Expression:
    return lambda variables: Node(term)


def _construction(head: Symbol, parts: list[Expression]) -> Expression:
    def construct(variables: Variables) -> Node:
        charge(len(parts))
        return Node(None, head, [part(variables) for part in parts])

    return construct
