"""How traces and trees show the states of a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from funlog.syntax.notation import Piece, separated
from funlog.syntax.printer import Level, Standard
from funlog.terms import LIST, Arity, Symbol, Term, Variable, compound, forms, sort_key
from funlog.unify.problem import Problem
from funlog.unify.states import BIND, FAILED, IDENTITY, SOLVED, STATE, UNFINISHED, System
from funlog.unify.theories import Terms, is_sequence

# Heads of terms that are built only to be laid out.
_SET, _EQUALS, _IS_NOT, _MAPS_TO = map(forms.Marker, ["{}", " = ", " is not ", " -> "])


class StateNotation(Standard):
    """A state reads `{equations} with {substitution}`, and a solved one as its unifier. Other terms print as ever."""

    def __init__(self, problem: Problem, flat: frozenset[Symbol]) -> None:
        super().__init__(flat)
        self._problem = problem

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head, args = term.head, term.args
        if head is _SET:
            return separated("{", args, ", ", "}")
        if head is _EQUALS or head is _IS_NOT or head is _MAPS_TO:
            return [(args[0], Level.SUM), head.name, (args[1], Level.SUM)]
        if term is self._problem.start:
            return self.layout(_equations(args[0]), 0)
        if args and _is_substitution(args[-1]):  # the problem's own symbols may have the names of states
            if head is STATE and len(args) == 3:
                return self._state(args[1], args[2])
            if head is SOLVED and len(args) == 2:
                return self.layout(_entries(self._problem.unifier(term).sequences), 0)
            if head is FAILED or head is UNFINISHED:
                return ["no solution" if head is FAILED else "below the depth bound"]
        return super().layout(term, precedence)

    def _state(self, system: Term, substitution: Term) -> Sequence[Piece]:
        values = self._problem.multiplier.product(substitution)
        own: dict[Term, Terms] = {one: values[one] for one in self._problem.unknowns if one in values}
        return [(_equations(system), 0), " with ", (_entries(own), 0)] if own else self.layout(_equations(system), 0)


def _is_substitution(term: Term) -> bool:
    return term is IDENTITY or (term.head is forms.TIMES and len(term.args) == 2 and term.args[1].head is BIND)


def _equations(term: Term) -> Term:
    system = System.of(term)
    marks = [
        compound(_IS_NOT, (variable, head(Variable("", Arity.ANY if head in system.theory.flat else Arity.SOME))))
        for variable, head in system.facts.marks
        if isinstance(head, Symbol)
    ]
    return compound(_SET, (*[compound(_EQUALS, sides) for sides in system.equations], *sorted(marks, key=sort_key)))


def _entries(values: Mapping[Term, Terms]) -> Term:
    pairs = [(one, compound(LIST, value) if is_sequence(one) else value[0]) for one, value in values.items()]
    return compound(_SET, tuple([compound(_MAPS_TO, pair) for pair in pairs]))
