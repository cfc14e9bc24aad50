"""The loop statements. Each turn counts as a step, so that `--max-steps` ends an endless one."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING

from aps_compat.algebra.operations import ARG
from aps_compat.runtime.expressions import Expression, Variables
from aps_compat.runtime.nodes import Node
from aps_compat.syntax.heads import APPLY, COMMA, EQUATION, NIL, ONE, SEMICOLON, operand_of
from aps_compat.syntax.tree import Syntax, joined
from funlog.errors import EvaluationError
from funlog.terms import Integer, Symbol, integer

if TYPE_CHECKING:
    from aps_compat.runtime.statements import Statement, Statements

_WHILE, _FOR, _LOOP, _DOWHILE = Symbol("while"), Symbol("for"), Symbol("loop"), Symbol("dowhile")
_FORALL, _FORALLW = Symbol("forall"), Symbol("forallw")
_IN, _LIST, _SET = Symbol("in"), Symbol("list"), Symbol("set")
_ALWAYS = Syntax(ONE, None)


def compile_loop(statements: Statements, syntax: Syntax) -> Statement | None:
    """None if the statement is not a standard loop."""
    head, args = syntax.head, syntax.args
    if head is _WHILE:
        return _while(statements, None, args[0], args[1])
    if head is _LOOP:
        return _while(statements, None, _ALWAYS, args[0])
    if head is _FOR:
        return _while(statements, args[0], args[1], joined(SEMICOLON, [args[3], args[2]], syntax.at))
    if head is _FORALL or head is _FORALLW:
        return _forall(statements, args[0], args[1] if head is _FORALLW else _ALWAYS, args[-1])
    if head is APPLY and args[0].term is _DOWHILE and not statements.is_name(_DOWHILE):
        if args[1].head is APPLY:
            body, condition = args[1].args
            return _while(statements, None, condition, body, tests_first=False)
        if args[1].head is COMMA:
            *steps, condition = args[1].members(COMMA)
            body = reduce(lambda done, step: joined(SEMICOLON, [done, step], syntax.at), steps)
            return _while(statements, None, condition, body, tests_first=False)
    return None


def _counter(statements: Statements) -> Callable[[], None]:
    machine = statements.machine

    def count() -> None:
        machine.budget.count_steps()
        machine.budget.spend()

    return count


def _while(
    statements: Statements, start: Syntax | None, condition: Syntax, body: Syntax, *, tests_first: bool = True
) -> Statement:
    begin = start and statements.compile(start)
    holds, run, count = statements.condition(condition), statements.compile(body), _counter(statements)

    def loop(variables: Variables) -> Node | None:
        returned = begin(variables) if begin else None if tests_first else run(variables)
        while returned is None and holds(variables).term is ONE:
            count()
            returned = run(variables)
        return returned

    return loop


def _forall(statements: Statements, header: Syntax, condition: Syntax, body: Syntax) -> Statement | None:
    if header.head is EQUATION and header.args[1].head is ARG:
        over, source = _over_arguments, header.args[1]
    elif header.head is APPLY and operand_of(header.term.args[1], _IN):
        over, source = _over_members, header.args[1].args[1]
    else:
        return None
    return over(statements, header.args[0], source, statements.condition(condition), statements.compile(body))


def _over_arguments(
    statements: Statements, member: Syntax, source: Syntax, holds: Expression, run: Statement
) -> Statement:
    """`forall(member = arg(whole, index), ...)`. The body may change both the whole and the index."""
    whole, index = statements.expression(source.args[0]), statements.expression(source.args[1])
    bind, bind_index, count = statements.binder(member), statements.binder(source.args[1]), _counter(statements)

    def position(variables: Variables) -> int:
        term = index(variables).term
        if type(term) is not Integer or term.value < 1:
            raise EvaluationError("the index of this loop is no longer a positive integer", source.at)
        return term.value

    def loop(variables: Variables) -> Node | None:
        bind_index(variables, Node(ONE))
        while True:
            place, args = position(variables), whole(variables).args
            if holds(variables).term is not ONE or place > len(args):
                return None
            count()
            bind(variables, args[place - 1])
            if returned := run(variables):
                return returned
            index(variables).become(integer(position(variables) + 1))

    return loop


def _over_members(
    statements: Statements, member: Syntax, source: Syntax, holds: Expression, run: Statement
) -> Statement:
    """`forall(member in list whole, ...)`. `in set` leaves out the last member, and a bare `in` does if it is nil."""
    kind = source.term.args[0] if source.head is APPLY and source.term.args[0] in (_LIST, _SET) else None
    whole = statements.expression(source.args[1] if kind else source)
    bind, count = statements.binder(member), _counter(statements)

    def loop(variables: Variables) -> Node | None:
        rest = whole(variables)
        while holds(variables).term is ONE and rest.head is COMMA:
            count()
            first, rest = rest.args
            bind(variables, first)
            if returned := run(variables):
                return returned
        if kind is _SET or (kind is None and rest.term is NIL):
            return None
        bind(variables, rest)
        return run(variables) if holds(variables).term is ONE else None

    return loop
