"""The internal procedures. One that has no result of its own gives 1."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from aps_compat.algebra.operations import select, value_of
from aps_compat.runtime.nodes import Node, spread
from aps_compat.syntax.heads import ARRAY, COMMA, COPIES, EMPTY, NIL, ONE, RAT, members, truth
from aps_compat.syntax.tree import Syntax
from funlog.errors import EvaluationError
from funlog.terms import Integer, String, Symbol, Term, compound, forms, integer, transform

if TYPE_CHECKING:
    from aps_compat.runtime.machine import Machine

# It takes the machine and the list of its arguments.
Body: TypeAlias = Callable[["Machine", list[Node]], Node | Term | None]
B = TypeVar("B", bound=Body)

MARK_OF_ARRAY = ONE


class Table(dict[str, tuple[int, Body]]):
    """Internal procedures by name, each with the number of its arguments."""

    def add(self, name: str, count: int) -> Callable[[B], B]:
        def register(body: B) -> B:
            self[name] = count, body
            return body

        return register


_BASIC = Table()
builtin = _BASIC.add


def _rewriting() -> Table:
    from aps_compat.runtime.rewriting import PROCEDURES

    return PROCEDURES


def _unifying() -> Table:
    from aps_compat.runtime.unifying import PROCEDURES

    return PROCEDURES


# The procedures whose modules are imported on first use, to keep start-up short.
_LATE: dict[Callable[[], Table], str] = {
    _rewriting: """applr appls ntb nbt applytb applybt ntr lmt ntb2 can_right ntb0 ntb0s can_ord can_up can_ord2 can_up2
        can_ord3 can_up3 can_atr can_atr_up depth lisp stb nset applns compat appl_tb_rec appl_bt_rec lmt_rec""",
    _unifying: "solve unify unf rename canpl canplf _axioms _eliminate",
}


def builtins_of(machine: Machine) -> dict[Term, Builtin]:
    tables = {lambda: _BASIC: list(_BASIC), **{table: names.split() for table, names in _LATE.items()}}
    return {Symbol(name): Builtin(machine, name, table) for table, names in tables.items() for name in names}


class Builtin:
    def __init__(self, machine: Machine, name: str, table: Callable[[], Table]) -> None:
        self._machine = machine
        self._name = name
        self._table = table

    @cached_property
    def _entry(self) -> tuple[int, Body]:
        return self._table()[self._name]

    def call(self, argument: Node, site: Syntax | None) -> Node:
        count, body = self._entry
        args = spread(argument, count, self._name)
        self._machine.calls.append((site, self._name))
        result = body(self._machine, args)
        self._machine.calls.pop()
        return result if isinstance(result, Node) else Node(result or ONE)


builtin("isint", 1)(lambda machine, args: truth(type(args[0].term) is Integer))
builtin("isnum", 1)(lambda machine, args: truth(args[0].head in (None, RAT) and value_of(args[0].frozen()) is not None))
builtin("new", 1)(lambda machine, args: args[0].root_copy())
builtin("subs", 2)(lambda machine, args: machine.canonical.subs(args[0].frozen(), args[1].frozen()))


@builtin("equ", 2)
def _equ(machine: Machine, args: list[Node]) -> Term:
    """The roots come first, so that asking whether a list is `nil` never reads the list."""
    first, second = args
    return truth(first.head is second.head and first.frozen() is second.frozen())


@builtin("is_type", 2)
def _is_type(machine: Machine, args: list[Node]) -> Term:
    first, second = args
    return truth(first.head is second.head and (first.head is not None or first.term is second.term))


@builtin("type", 1)
def _type(machine: Machine, args: list[Node]) -> Term:
    node = args[0]
    return node.frozen() if node.head is None else compound(node.head, (EMPTY,) * len(node.args))


@builtin("mark", 1)
def _mark(machine: Machine, args: list[Node]) -> Term:
    """0 for a leaf, then the marks in the order of their declaration, which begins with ARRAY."""
    heads = [None, *machine.signature.by_head]
    return integer(heads.index(args[0].head) if args[0].head in heads else -1)


@builtin("starg", 3)
def _starg(machine: Machine, args: list[Node]) -> Node:
    whole, index = args[0], args[1].frozen()
    if not isinstance(index, Integer) or select(whole, index) is None:
        raise EvaluationError(f"{machine.brief(whole.frozen())} has no argument {machine.brief(index)}")
    whole.set_argument(index.value - 1, args[2])
    return whole


@builtin("conc", 2)
def _conc(machine: Machine, args: list[Node]) -> Node:
    rest, joined = args
    items = []
    while rest.head is COMMA:
        machine.budget.spend()
        first, rest = rest.args
        items.append(first)
    for item in reversed([*items, rest]):
        joined = Node(None, COMMA, [item, joined])
    return joined


@builtin("make_nil", 1)
def _make_nil(machine: Machine, args: list[Node]) -> Term:
    variables = args[0].frozen()
    return compound(ARRAY, () if variables is EMPTY else (NIL,) * len(members(variables)))


@builtin("can", 1)
def _can(machine: Machine, args: list[Node]) -> Node:
    node = args[0]
    return (node.head and machine.canonical.interpret_nodes(node.head, node.args)) or node


@builtin("markcan", 2)
def _markcan(machine: Machine, args: list[Node]) -> None:
    if args[0].head is None:
        problem = f"markcan needs an operation, not {machine.brief(args[0].frozen())}"
        raise EvaluationError(problem, mend="write markcan(()+(), ec)")
    machine.effects.count += 1
    machine.canonical.set_mode(args[0].head, args[1].frozen())


def overwrite(node: Node, term: Term) -> None:
    """If nothing has changed, the inner nodes stay, and with them all that is shared."""
    if term is not node.frozen():
        node.become(term)


builtin("merge", 1)(lambda machine, args: overwrite(args[0], machine.canonical.merged(args[0].frozen())))
builtin("ord", 1)(lambda machine, args: overwrite(args[0], machine.canonical.ordered(args[0].frozen())))


def write(machine: Machine, term: Term, end: str) -> None:
    output = machine.output()
    for chunk in machine.notation.chunks(term):
        output.write(chunk)
    if end:
        output.write(end)
        output.flush()  # the next line may be long in coming


def _natural(term: Term) -> Term:
    if term.head is COPIES:
        return compound(forms.TIMES, term.args[::-1])
    return compound(forms.DIVIDE, term.args) if term.head is RAT else term


builtin("print", 1)(lambda machine, args: write(machine, args[0].frozen(), ""))
builtin("prn", 1)(lambda machine, args: write(machine, args[0].frozen(), "\n"))
builtin("prnpl", 1)(lambda machine, args: write(machine, transform(args[0].frozen(), _natural), "\n"))
_BASIC["prn_rat"] = _BASIC["prnpl"]


@builtin("put", 1)
def _put(machine: Machine, args: list[Node]) -> None:
    term = args[0].frozen()
    if isinstance(term, String):
        print(term.value, end="", file=machine.output(), flush="\n" in term.value)
    else:
        write(machine, term, "")


@builtin("line", 1)
def _line(machine: Machine, args: list[Node]) -> None:
    print(file=machine.output(), flush=True)


@builtin("_no_value", 2)
def _no_value(machine: Machine, args: list[Node]) -> None:
    """Stops the program. APLAN has no exceptions, and the modules that are printed from sorts need them."""
    call, reason = [item.frozen() for item in args]
    text = reason.value if isinstance(reason, String) else machine.brief(reason)
    raise EvaluationError(f"cannot evaluate {machine.brief(call)}: {text}")


@builtin("wait_ent", 1)
def _wait_ent(machine: Machine, args: list[Node]) -> None:
    machine.output().flush()
    if sys.stdin is not None:
        getattr(sys.stdin, "buffer", sys.stdin).readline()
