"""The internal procedures from which a program can build a solver of its own, as `solve_rs` is built."""

from __future__ import annotations

from itertools import zip_longest

from aps_compat.runtime.builtins import Table, overwrite
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node
from aps_compat.solver import axioms
from aps_compat.solver.contexts import Context, Groundness, index_of, unknown
from aps_compat.solver.linear import collected, impose, polynomial_form, settle
from aps_compat.syntax.heads import ARRAY, EQUATION, FAIL
from funlog.errors import EvaluationError
from funlog.terms import Integer, Term, compound, transform

PROCEDURES = Table()
PROCEDURES.add("solve", 1)(lambda machine, args: machine.solving.solve(args[0]))
PROCEDURES.add("canpl", 1)(lambda machine, args: overwrite(args[0], polynomial_form(args[0].frozen())))
PROCEDURES.add("canplf", 1)(lambda machine, args: polynomial_form(args[0].frozen()))
PROCEDURES.add("_axioms", 1)(
    lambda machine, args: axioms.written(machine.solving.solver.index(args[0].frozen()).axioms)
)


def _renamed(term: Term, offset: int) -> Term:
    return transform(term, lambda part: unknown(offset + i) if (i := index_of(part, axioms.AXIOM_VARIABLE)) else part)


def _check(machine: Machine, equation: Term, *contexts: Term) -> None:
    if equation.head is not EQUATION:
        raise EvaluationError(f"{machine.brief(equation)} is not an equation", mend="write s = t")
    for context in contexts:
        if context.head is not ARRAY:
            raise EvaluationError(f"{machine.brief(context)} is not a context", mend="write ARRAY(nil, ...)")


def _unified(machine: Machine, left: Term, right: Term, array: Term) -> Term:
    context = Context.of_array(array, EQUATION(left, right), Groundness(), machine.budget)
    return context.as_array(context.count) if context and context.unify(left, right) else FAIL


@PROCEDURES.add("unify", 2)
def _unify(machine: Machine, args: list[Node]) -> Term:
    equation, array = [item.frozen() for item in args]
    if array is FAIL:
        return FAIL
    _check(machine, equation, array)
    return _unified(machine, equation.args[0], equation.args[1], array)


@PROCEDURES.add("unf", 3)
def _unf(machine: Machine, args: list[Node]) -> Term:
    equation, array, added = [item.frozen() for item in args]
    _check(machine, equation, array, added)
    offset = len(array.args)
    joined = compound(ARRAY, array.args + _renamed(added, offset).args)
    return _unified(machine, equation.args[0], _renamed(equation.args[1], offset), joined)


@PROCEDURES.add("rename", 3)
def _rename(machine: Machine, args: list[Node]) -> Term:
    offset = args[1].frozen()
    if not isinstance(offset, Integer):
        raise EvaluationError(f"rename needs a number of unknowns, not {machine.brief(offset)}")
    return _renamed(args[0].frozen(), offset.value)


@PROCEDURES.add("_eliminate", 2)
def _eliminate(machine: Machine, args: list[Node]) -> Term:
    """What `unify` is to `fr`, this is to `lin_alg`."""
    equation, array = [item.frozen() for item in args]
    _check(machine, equation, array)
    context = Context.of_array(array, equation, Groundness(), machine.budget)
    if context and impose(equation, context, machine.brief) and settle(context, machine.brief, is_last=True):
        values = zip_longest(context.as_array(context.count).args, array.args)
        return compound(ARRAY, tuple([new if new is old else collected(new) for new, old in values]))
    return FAIL
