"""The internal procedures of logic programming."""

from __future__ import annotations

from aps_compat.runtime import records
from aps_compat.runtime.builtins import builtin
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node, term_of
from aps_compat.solver.axioms import AXIOM_VARIABLE
from aps_compat.solver.contexts import Context, Groundness, index_of, unknown
from aps_compat.solver.notation import StateNotation
from aps_compat.solver.rules import solve
from aps_compat.solver.steps import POSE, Solver
from aps_compat.syntax.heads import ARRAY, EQUATION, FAIL
from funlog.errors import EvaluationError, FunLogError
from funlog.program import Language
from funlog.terms import Integer, Symbol, Term, compound, transform

_SOLVE = solve()


class _Host:
    def __init__(self, machine: Machine) -> None:
        self.budget = machine.budget
        self.brief = machine.brief
        self._machine = machine

    def value_of(self, name: Term) -> Term | None:
        return term_of(self._machine.names.get(name))

    def call_field(self, name: Term, field: Symbol, argument: Term) -> Term | None:
        record = self._machine.names.get(name)
        value = record and records.field(record, field)
        function = value and self._machine.function(value)
        return self._machine.call_on_term(function, argument) if function else None


def solved(machine: Machine, problem: Term) -> Term:
    """`fail`, an answer, or `answer | rest`."""
    if (solver := machine.solver) is None:
        solver = machine.solver = Solver(_Host(machine))
        solver.program.extend(Language(StateNotation(machine.notation)))
    calls = len(machine.calls)
    try:
        result = machine.rewrite(problem, _SOLVE, solver.program)
    except FunLogError as error:
        if len(machine.calls) == calls:
            error.at = None  # the place of the call tells more than that of the solver's own rule
        raise
    finally:
        solver.ground.clear()
    assert result is not None
    if result.head is POSE:
        mend = "write fr(goal, ARRAY(nil, ...)); in a statement, quote it: '(fr(...))"
        raise EvaluationError(f"{machine.brief(result.args[0])} is not a problem", mend=mend)
    return result


builtin("solve", 1)(lambda machine, args: solved(machine, args[0].frozen()))


def _renamed(term: Term, offset: int) -> Term:
    return transform(term, lambda part: unknown(offset + i) if (i := index_of(part, AXIOM_VARIABLE)) else part)


def _checked(machine: Machine, equation: Term, *contexts: Term) -> None:
    if equation.head is not EQUATION:
        raise EvaluationError(f"{machine.brief(equation)} is not an equation", mend="write s = t")
    for context in contexts:
        if context.head is not ARRAY:
            raise EvaluationError(f"{machine.brief(context)} is not a context", mend="write ARRAY(nil, ...)")


def _unified(machine: Machine, left: Term, right: Term, array: Term) -> Term:
    context = Context.of_array(array, EQUATION(left, right), Groundness(), machine.budget)
    return context.as_array(context.count) if context and context.unify(left, right) else FAIL


@builtin("unify", 2)
def _unify(machine: Machine, args: list[Node]) -> Term:
    equation, array = [item.frozen() for item in args]
    if array is FAIL:
        return FAIL
    _checked(machine, equation, array)
    return _unified(machine, equation.args[0], equation.args[1], array)


@builtin("unf", 3)
def _unf(machine: Machine, args: list[Node]) -> Term:
    equation, array, added = [item.frozen() for item in args]
    _checked(machine, equation, array, added)
    offset = len(array.args)
    joined = compound(ARRAY, array.args + _renamed(added, offset).args)
    return _unified(machine, equation.args[0], _renamed(equation.args[1], offset), joined)


@builtin("rename", 3)
def _rename(machine: Machine, args: list[Node]) -> Term:
    offset = args[1].frozen()
    if not isinstance(offset, Integer):
        raise EvaluationError(f"rename needs a number of unknowns, not {machine.brief(offset)}")
    return _renamed(args[0].frozen(), offset.value)
