"""Statements, compiled to closures. One gives None, or the value of a `return` that ends the procedure."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from aps_compat.algebra.operations import select
from aps_compat.runtime import loops, records
from aps_compat.runtime.expressions import SELECTORS, Expression, Expressions, Variables, is_definition
from aps_compat.runtime.nodes import Node
from aps_compat.syntax.heads import APPLY, ASSIGN, COMMA, ELSE, EMPTY, EQUATION, FIELD, IF, ONE, SEMICOLON, SET, members
from aps_compat.syntax.tree import Syntax, joined
from funlog.errors import EvaluationError, FunLogError, suggest
from funlog.terms import Integer, Symbol, Term, forms, transform

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

Statement: TypeAlias = Callable[[Variables], Node | None]
Binder: TypeAlias = Callable[[Variables, Node], None]

_RETURN = Symbol("return")
_COMPILE = Symbol("compile")
_DO = Symbol("do")
_CASE = Symbol("case")
_BRANCH = Symbol("branch")
_COMPUTED_STATEMENTS = 256  # how many results of `compile` and values of `do` one procedure keeps compiled


class Statements:
    """The compiler for one procedure, whose parameters and local names are `variables`."""

    def __init__(self, machine: Machine, variables: frozenset[Term]) -> None:
        self.machine = machine
        self._variables = variables
        self._expressions = expressions = Expressions(machine, variables)
        self.expression, self.condition, self.is_name = expressions.compile, expressions.condition, expressions.is_name
        self._computed = lru_cache(_COMPUTED_STATEMENTS)(lambda term: self.compile(machine.syntax_of(term)))

    def compile(self, syntax: Syntax) -> Statement:
        """The result gives a fault the place of the statement, if it has no closer one."""
        steps = [(self._single(item), item.at) for item in syntax.members(COMMA, SEMICOLON) if item.term is not EMPTY]

        def sequence(variables: Variables) -> Node | None:
            for step, at in steps:
                try:
                    returned = step(variables)
                except FunLogError as error:
                    raise error.located(at) from None
                if returned is not None:
                    return returned
            return None

        return sequence

    def _single(self, syntax: Syntax) -> Statement:
        syntax = self._expressions.as_set(syntax) or syntax
        head, args = syntax.head, syntax.args
        if head is SET or head is ASSIGN:
            if not self._expressions.is_selector(args[0].term):
                return self._unknown(syntax)
            return self._set(args[0], args[1]) if head is SET else self._assign(args[0], args[1])
        if head is IF:
            then, *otherwise = args[1].args if args[1].head is ELSE else [args[1]]
            return self._first_true([(args[0], then)], otherwise)
        if head is _BRANCH or head is _CASE:
            return self._cases(args[-1], args[0] if head is _CASE else None)
        if head is _DO:
            return self._do(args[0])
        if syntax.term is _RETURN:
            return lambda variables: Node(EMPTY)
        if head is APPLY and args[0].term is _RETURN:
            return self.expression(args[1])
        return loops.compile_loop(self, syntax) or (self._call(syntax) if head is APPLY else self._unknown(syntax))

    def binder(self, target: Syntax) -> Binder:
        """What `target --> value` does."""
        name, names = target.term, self.machine.names
        if name in self._variables:
            return lambda variables, value: variables.__setitem__(name, value)
        if name in names:
            return lambda variables, value: names.__setitem__(name, value)
        if not self._expressions.is_selector(name):
            raise self._not_a_selector(target)
        place = self._place(target)

        def bind(variables: Variables, value: Node) -> None:
            parent, index = place(variables)
            parent.set_argument(index, value)

        return bind

    def _selected(self, target: Syntax) -> Expression:
        """The node of a selector. Unlike in an expression, it is a fault if there is none."""
        if target.head is None:
            return self.expression(target)
        place = self._place(target)

        def selected(variables: Variables) -> Node:
            parent, index = place(variables)
            return parent.args[index]

        return selected

    def _place(self, target: Syntax) -> Callable[[Variables], tuple[Node, int]]:
        """The parent that a selector points into, and the index there."""
        whole, selector, written = self._selected(target.args[0]), self.expression(target.args[1]), target.term.args[1]
        brief = self.machine.brief

        def place(variables: Variables) -> tuple[Node, int]:
            root, path = whole(variables), selector(variables).frozen()
            if target.head is FIELD:
                if found := records.component(root, written) or records.component(root, path):
                    return found, 1
            elif select(root, path) is not None:
                *upper, last = members(path)
                assert isinstance(last, Integer)
                for index in upper:
                    root = select(root, index) or root
                return root, last.value - 1
            part = f"field {brief(written)}" if target.head is FIELD else f"argument {brief(path)}"
            raise EvaluationError(f"{brief(root.frozen())} has no {part}", target.at)

        return place

    def _set(self, target: Syntax, source: Syntax) -> Statement:
        bind, value = self.binder(target), self.expression(source)
        return lambda variables: bind(variables, value(variables))

    def _assign(self, target: Syntax, source: Syntax) -> Statement:
        value, node = self.expression(source), self._selected(target)

        def assign(variables: Variables) -> None:
            assigned = value(variables)
            node(variables).assign(assigned)

        return assign

    def _first_true(self, cases: list[tuple[Syntax, Syntax]], otherwise: list[Syntax]) -> Statement:
        compiled = [(self.condition(condition), self.compile(body)) for condition, body in cases]
        last = self.compile(otherwise[0]) if otherwise else None

        def choose(variables: Variables) -> Node | None:
            for condition, body in compiled:
                if condition(variables).term is ONE:
                    return body(variables)
            return None if last is None else last(variables)

        return choose

    def _cases(self, rest: Syntax, question: Syntax | None) -> Statement:
        cases: list[tuple[Syntax, Syntax]] = []
        while True:
            first, *others = rest.args if rest.head is SEMICOLON else [rest]
            if first.head is not IF:
                return self._first_true(cases, [rest])
            condition, body = first.args
            if body.head is ELSE and not others:
                body, *others = body.args
            cases.append((condition if question is None else _filled(question, condition), body))
            if not others:
                return self._first_true(cases, [])
            rest = others[0]

    def _do(self, operand: Syntax) -> Statement:
        value, machine = self.expression(operand), self.machine

        def do(variables: Variables) -> Node | None:
            program = value(variables).frozen()
            if program is not _RETURN and isinstance(program, Symbol) and program is not EMPTY:
                if program not in machine.names:
                    raise machine.undeclared(program, operand.at, self._variables)
                program = machine.names[program].frozen()
            if is_definition(program):
                program = APPLY(program, EMPTY)
            machine.enter(operand)
            returned = self._computed(program)(variables)
            machine.calls.pop()
            return returned

        return do

    def _call(self, syntax: Syntax) -> Statement:
        callee, argument = self.expression(syntax.args[0]), self.expression(syntax.args[1])
        function_of, unknown = self.machine.function, self._unknown(syntax)

        def call(variables: Variables) -> Node | None:
            function = function_of(callee(variables))
            if function is None:
                return unknown(variables)
            function.call(argument(variables), syntax)
            return None

        return call

    def _unknown(self, syntax: Syntax) -> Statement:
        machine, statement = self.machine, syntax.term

        def compiled(variables: Variables) -> Node | None:
            system = machine.function(Node(_COMPILE))
            result = statement if system is None else system.call(Node(statement), None).frozen()
            if result is statement:
                raise self._not_a_statement(syntax)
            return self._computed(result)(variables)

        return compiled

    def _not_a_selector(self, target: Syntax) -> EvaluationError:
        while target.head in SELECTORS:
            target = target.args[0]
        if isinstance(target.term, Symbol) and target.term is not EMPTY:
            return self.machine.undeclared(target.term, target.at, self._variables)
        mend = "write a name, arg(x,i), x(i) or x.f"
        return EvaluationError(f"cannot assign to {self.machine.brief(target.term)}", target.at, mend)

    def _not_a_statement(self, syntax: Syntax) -> EvaluationError:
        if syntax.head is SET or syntax.head is ASSIGN:
            return self._not_a_selector(syntax.args[0])
        machine = self.machine
        if refusal := machine.vocabulary.refusal(syntax):
            return refusal
        word = syntax.term.args[0] if syntax.head is APPLY else syntax.term
        mend: str | None = "a new kind of statement needs a rule in compile"
        problem = f"{machine.brief(syntax.term)} is not a statement"
        if syntax.head is forms.SUBTRACT and syntax.term.args[0] is _RETURN:
            mend = f"this is read as a subtraction; write return(-{machine.brief(syntax.term.args[1])})"
        elif syntax.head is EQUATION:
            mend = f"to assign, write {machine.brief(ASSIGN(*syntax.term.args))}"
        elif self.is_name(word):
            if syntax.head is APPLY:
                problem, mend = f"the value of {machine.brief(word)} is not a procedure or a rule system", None
            else:
                mend = f"write do({machine.brief(word)}) to run its value"
        elif machine.function(Node(word)):
            mend = f"to call it, write {machine.brief(word)}(...)"
        elif isinstance(word, Symbol):
            problem = f"{word.name} is not declared, and compile has no rule for this statement"
            mend = suggest(word.name, machine.known_words()) or f"declare it: NAME {word.name};"
        return EvaluationError(problem, syntax.at, mend)


def _filled(question: Syntax, answer: Syntax) -> Syntax:
    """The first argument of `case`, with `answer` in place of its `()`."""
    if question.head is not None and question.term.args[1:] == (EMPTY,):
        return joined(question.head, [question.args[0], answer], answer.at)
    return Syntax(transform(question.term, lambda part: answer.term if part is EMPTY else part), answer.at)
