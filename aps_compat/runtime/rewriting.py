"""The strategies as internal procedures: `s(t, R)` overwrites the node of `t` with the result of the term `s(R)`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

from aps_compat import strategies
from aps_compat.algebra.operations import select
from aps_compat.runtime.builtins import Table, overwrite
from aps_compat.runtime.clashes import Path, failset, first_clash
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node
from aps_compat.runtime.systems import RuleSystem
from aps_compat.strategies.repeating import appl_bt_rec, appl_tb_rec, leftmost_step
from aps_compat.syntax.heads import COMMA, FAILSET, NIL, RPAT, YES, nested, truth
from funlog.engine.strategy import Strategy
from funlog.errors import EvaluationError
from funlog.terms import Symbol, Term, integer

PROCEDURES = Table()

# How many rule systems each takes, and how many further arguments.
_PARAMETERS = {
    **dict.fromkeys(("ntb", "nbt", "ntb0", "ntb0s", "stb", "applytb", "applybt", "lmt", "ntr"), (1, 0)),
    **dict.fromkeys(("ntb2", "can_right", "lisp", "can_up", "nset"), (1, 0)),
    **dict.fromkeys(("can_ord", "can_ord2", "can_ord3"), (2, 0)),
    **{"can_up2": (1, 1), "can_up3": (1, 1), "can_atr": (2, 1), "can_atr_up": (1, 2)},
}


def system_of(machine: Machine, value: Node) -> RuleSystem:
    system = machine.function(value)
    if not isinstance(system, RuleSystem):
        if isinstance(term := value.frozen(), Symbol) and term.name.isidentifier() and term not in machine.names:
            raise machine.undeclared(term, None)
        raise EvaluationError(f"{machine.brief(term)} is not a rule system", mend="write rs(variables)(rules)")
    return system


def _cached(machine: Machine, key: object, make: Callable[[], Strategy]) -> Strategy:
    return machine.strategies.get(key) or machine.strategies.setdefault(key, make())


def _name_systems(machine: Machine, systems: list[RuleSystem]) -> None:
    """In the chain of calls, since the engine's own steps leave no entry there."""
    site, strategy = machine.calls[-1]
    machine.calls[-1] = site, f"{strategy} with {' and '.join(dict.fromkeys(system.name for system in systems))}"


def _without_left_sides(given: Node) -> Node:
    """`R` of `R, L`. The list of left sides adds nothing to the system."""
    return given.args[0] if given.head is COMMA else given


def _run(name: str, machine: Machine, args: list[Node]) -> None:
    subject, *given = args
    if name == "nset":
        given[0] = _without_left_sides(given[0])
    count = _PARAMETERS[name][0]
    systems = [system_of(machine, value) for value in given[:count]]
    others = [value.frozen() for value in given[count:]]
    _name_systems(machine, systems)
    key = (name, *systems, *others)
    strategy = _cached(machine, key, lambda: getattr(strategies, name)(*map(machine.label_of, systems), *others))
    result = machine.rewrite(subject.frozen(), strategy)
    assert result is not None
    overwrite(subject, result)


PROCEDURES.update({name: (1 + sum(counts), partial(_run, name)) for name, counts in _PARAMETERS.items()})


def _one_pass(make: Callable[[Strategy], Strategy], machine: Machine, args: list[Node]) -> Term:
    """Whether it did anything."""
    subject, system = args[0], system_of(machine, args[1])
    _name_systems(machine, [system])
    strategy = _cached(machine, (make, system), lambda: make(machine.label_of(system)))
    if (result := machine.rewrite(subject.frozen(), strategy)) is not None:
        overwrite(subject, result)
    return truth(result is not None)


PROCEDURES.add("appl_tb_rec", 2)(partial(_one_pass, appl_tb_rec))
PROCEDURES.add("appl_bt_rec", 2)(partial(_one_pass, appl_bt_rec))
PROCEDURES.add("lmt_rec", 2)(partial(_one_pass, leftmost_step))


def _at_root(machine: Machine, args: list[Node], repeating: bool) -> None:
    system = system_of(machine, args[1])
    _name_systems(machine, [system])
    _applies(machine, args[0], system, repeating)


def _applies(machine: Machine, subject: Node, system: RuleSystem, repeating: bool = False) -> bool:
    result, last = system.rewrite(subject, repeating)
    subject.assign(result)
    machine.names[YES] = Node(truth(last is not None))
    if last is not None:
        machine.names[RPAT] = Node(system.right_side(last))
    if machine.vocabulary.uses_failset:
        paths = failset(subject.frozen(), system.outlines) if last is None else []
        machine.names[FAILSET] = Node(nested(COMMA, [*[_as_term(path) for path in paths], NIL]))
    return last is not None


def _as_term(path: Path) -> Term:
    return nested(COMMA, [integer(index + 1) for index in path])


PROCEDURES.add("applr", 2)(lambda machine, args: _at_root(machine, args, repeating=False))
PROCEDURES.add("appls", 2)(lambda machine, args: _at_root(machine, args, repeating=True))


@PROCEDURES.add("applns", 2)
def _applns(machine: Machine, args: list[Node]) -> Term:
    system = system_of(machine, _without_left_sides(args[1]))
    _name_systems(machine, [system])
    return integer(_needed_round(machine, args[0], system))


def _needed_round(machine: Machine, subject: Node, system: RuleSystem) -> int:
    """2 if the root was rewritten, 1 if only something below it, and 0 if it never can be."""
    if _applies(machine, subject, system):
        return 2
    progress = 0
    for path in failset(subject.frozen(), system.outlines):
        if (below := select(subject, _as_term(path))) and _needed_round(machine, below, system):
            progress = 1
            if _applies(machine, subject, system):
                return 2
    return progress


@PROCEDURES.add("compat", 2)
def _compat(machine: Machine, args: list[Node]) -> Node | Term:
    path = first_clash(args[0].frozen(), args[1].frozen())
    if path is None:
        return Symbol("match")
    return Node(None, Symbol("pt"), [reduce(lambda node, index: node.args[index], path, args[0])])


@PROCEDURES.add("depth", 1)
def _depth(machine: Machine, args: list[Node]) -> Term | None:
    return machine.rewrite(args[0].frozen(), _cached(machine, "depth", strategies.depth))
