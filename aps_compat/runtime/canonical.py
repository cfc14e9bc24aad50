"""`can` and `merge` for one program, whose `extcan`, `polist` and `ac_list` may change as it runs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from aps_compat.algebra import ac
from aps_compat.algebra.operations import (
    ARG,
    ART,
    IFTH,
    TOTAL_ON_INTEGERS,
    Fractions,
    Interpreter,
    interpreters,
    select,
)
from aps_compat.runtime import records
from aps_compat.runtime.nodes import Node, term_of
from aps_compat.syntax.heads import APPLY, ARRAY, COMMA, EMPTY, EQUATION, FIELD, ONE, SEMICOLON, ZERO, members
from funlog.errors import EvaluationError
from funlog.terms import Integer, Symbol, Term, compound, fold, integer

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

VALUE_OF = Symbol("vl")
WITH_VALUES = Symbol("VL")
_COPY = Symbol("copy")
_EXTCAN = Symbol("extcan")
_POLIST = Symbol("polist")
_AC_LIST = Symbol("ac_list")

# The operations that give a node of their operand, or need not read all of it.
_ON_NODES: dict[Symbol, Callable[[list[Node]], Node | None]] = {
    ARG: lambda args: select(args[0], args[1].frozen()),
    ART: lambda args: Node(integer(len(args[0].args))),
    IFTH: lambda args: args[1] if args[0].term is ONE else args[2] if args[0].term is ZERO else None,
    APPLY: lambda args: select(args[0], args[1].frozen()) if args[0].head is ARRAY else None,
    FIELD: lambda args: records.field(args[0], args[1].frozen()),
    _COPY: lambda args: Node(args[0].frozen()),
}


class Canonical:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._names = machine.names
        self._extended: set[Symbol] = set()
        self._off: set[Symbol] = set()
        self._on_integers = dict(TOTAL_ON_INTEGERS)  # a short cut, for the operations that `markcan` has not touched
        self._polist: Term | None = None
        self._constructors: set[Symbol | None] = set()
        self._polymorphic: dict[Symbol | None, Term] = {}
        self._ac_list: Term | None = None
        self._ac_table: dict[Symbol, ac.Operation] = {}
        self.use(Fractions.NEVER)

    def use(self, fractions: Fractions) -> None:
        self.fractions = fractions
        self._internal: dict[Symbol, Interpreter] = {
            **interpreters(fractions),
            APPLY: lambda args: select(args[0], args[1]) if args[0].head is ARRAY else None,
            FIELD: lambda args: term_of(records.field(Node(args[0]), args[1])),
            _COPY: lambda args: args[0],
            VALUE_OF: lambda args: term_of(self._names.get(args[0])),
            WITH_VALUES: lambda args: self.with_values(args[0], {}),
            Symbol("CAN"): lambda args: self.substituted({}, args[0]),
            Symbol("mrg"): lambda args: self.merged(args[0]),
            Symbol("subs"): lambda args: self.subs(args[0], args[1]) if len(args) == 2 else None,
        }

    def set_mode(self, head: Symbol, mode: Term) -> None:
        """`markcan`. Any mode but these two gives the operation back its internal interpreter."""
        for heads, name in ((self._extended, "ec"), (self._off, "can0")):
            (heads.add if mode is Symbol(name) else heads.discard)(head)
        self._on_integers.pop(head, None)

    def interpret(self, head: Symbol, args: tuple[Term, ...]) -> Term | None:
        """What the first interpreter that applies makes of `head(*args)`."""
        if head in self._off:
            return None
        if head in self._extended and (result := self._ask(_EXTCAN, head, args)):
            return result
        internal = self._internal.get(head)
        if internal is not None and (result := internal(args)):
            return result
        if not self._is_polymorphic(args):
            return None
        result = self._ask(self._polymorphic.get(head, EMPTY), head, args)
        return result or (None if head in self._extended else self._ask(_EXTCAN, head, args))

    def can(self, term: Term) -> Term:
        return (term.head and self.interpret(term.head, term.args)) or term

    def build(self, head: Symbol, args: list[Node]) -> Node:
        """`can` of a new node."""
        on_integers = self._on_integers.get(head)
        if on_integers is not None and type(left := args[0].term) is Integer and type(right := args[1].term) is Integer:
            return Node(integer(on_integers(left.value, right.value)))
        return self.interpret_nodes(head, args) or Node(None, head, args)

    def interpret_nodes(self, head: Symbol, args: list[Node]) -> Node | None:
        if head not in self._extended:
            on_nodes = _ON_NODES.get(head)
            if on_nodes is not None and head not in self._off and (selected := on_nodes(args)):
                return selected
            if (on_nodes is not None or head not in self._internal) and not self._is_polymorphic(args):
                return None
        result = self.interpret(head, tuple([item.term or item.frozen() for item in args]))
        if result is None:
            return None
        if result.head is not None:
            for item in args:  # as in x+0
                if item.term is result:
                    return item
        return Node(result)

    def _ask(self, name: Term, head: Symbol, args: tuple[Term, ...]) -> Term | None:
        function = self._machine.function(Node(name))
        if function is None:
            return None
        term = compound(head, args)
        result = self._machine.call_on_term(function, term)
        return None if result is term else result

    def _is_polymorphic(self, args: tuple[Term, ...] | list[Node]) -> bool:
        polist = self._names.get(_POLIST)
        if polist is None:
            return False
        if polist.term is None or polist.term is not self._polist:
            self._polist = polist.frozen()
            rows = [row.args for row in self._polist.args if row.head is COMMA and row.args[0].head]
            self._constructors = {sample.head for sample, meaning in rows if meaning is ZERO}
            self._polymorphic = {sample.head: meaning for sample, meaning in reversed(rows)}
        for item in args:  # noqa: SIM110 (this runs for every node that is built)
            if item.head in self._constructors:
                return True
        return False

    def subs(self, equations: Term, term: Term) -> Term:
        pairs = members(equations, COMMA, SEMICOLON)
        if any(pair.head is not EQUATION for pair in pairs):
            problem = f"subs cannot substitute by {self._machine.brief(equations)}"
            raise EvaluationError(problem, mend="write subs((x=a, y=b), t)")
        return self.substituted({pair.args[0]: pair.args[1] for pair in reversed(pairs)}, term)

    def substituted(self, values: dict[Term, Term], root: Term) -> Term:
        """`root` with `values` put in, and `can` applied from the leaves up."""

        def rebuild(term: Term, args: list[Term]) -> Term:
            if term in values or term.head is None:
                return values.get(term, term)
            return self.interpret(term.head, tuple(args)) or compound(term.head, tuple(args))

        return fold(root, rebuild)

    def with_values(self, root: Term, variables: dict[Term, Node]) -> Term:
        def rebuild(term: Term, args: list[Term]) -> Term:
            value = variables.get(term) or self._names.get(term)
            return value.frozen() if value else term if term.head is None else compound(term.head, tuple(args))

        return fold(root, rebuild)

    def merged(self, term: Term) -> Term:
        return ac.merged(term, self._operations(), self.fractions)

    def ordered(self, term: Term) -> Term:
        return ac.ordered(term, self._operations(), self.fractions)

    def _operations(self) -> dict[Symbol, ac.Operation]:
        ac_list = self._names.get(_AC_LIST)
        if ac_list is not None and ac_list.frozen() is not self._ac_list:
            rows = ac_list.frozen().args
            operations = list(map(ac.read_row, rows))
            if None in operations:
                problem = f"ac_list has the ill-formed row {self._machine.brief(rows[operations.index(None)])}"
                raise EvaluationError(problem, mend="a row has five members, as in (()+(), ()$(), 0, nil, nil)")
            self._ac_list, self._ac_table = ac_list.frozen(), {row.head: row for row in operations if row}
        return self._ac_table
