"""Procedures written in APLAN: `proc(parameters) loc(locals) (body)`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from aps_compat.runtime.nodes import Node, spread
from aps_compat.runtime.statements import Statements
from aps_compat.syntax.heads import APPLY, COMMA, EMPTY
from aps_compat.syntax.tree import Syntax
from funlog.errors import RuleError
from funlog.terms import Symbol, Term

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

_LOC = Symbol("loc")


def declared_variables(heading: Syntax) -> list[Term]:
    items = [] if heading.term is EMPTY else heading.members(COMMA)
    for item in items:
        if not isinstance(item.term, Symbol):
            raise RuleError("a variable must be an identifier", item.at)
    return [item.term for item in items]


class Procedure:
    def __init__(self, machine: Machine, name: str, definition: Syntax) -> None:
        heading, body = definition.args[1].args
        self._machine = machine
        self._name = name
        self._parameters = declared_variables(heading)
        self._locals: list[Term] = []
        if body.head is APPLY and body.args[0].term is _LOC and body.args[1].head is APPLY:
            heading, body = body.args[1].args
            self._locals = [local for local in declared_variables(heading) if local not in self._parameters]
        self._body = Statements(machine, frozenset(self._parameters + self._locals)).compile(body)

    def call(self, argument: Node, site: Syntax | None) -> Node:
        machine = self._machine
        variables = dict(zip(self._parameters, spread(argument, len(self._parameters), self._name), strict=False))
        for local in self._locals:
            variables[local] = Node(EMPTY)
        machine.enter(site, self._name)
        returned = self._body(variables)
        machine.calls.pop()
        return returned or Node(EMPTY)
