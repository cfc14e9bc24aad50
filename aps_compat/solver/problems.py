"""Writes what is left of a search as a problem in the notation of the APS manual."""

from __future__ import annotations

from itertools import groupby
from operator import itemgetter
from weakref import WeakValueDictionary

from aps_compat.solver import axioms
from aps_compat.solver.contexts import Context, Groundness, index_of, unknown
from aps_compat.solver.states import AXIOMS, DONE, LINEAR, POSED, STATE, UNTRIED, each_goal, each_member
from aps_compat.syntax.heads import ALTERNATIVE, APPLY, ARRAY, COMMA, FAIL, INFERS, NIL, nested
from funlog.resources.budget import Budget, in_force
from funlog.terms import LIST, Symbol, Term, compound, forms, subterms, transform


def root_of(term: Term) -> Symbol | None:
    """The head of what `ProblemWriter.problem` would give."""
    if term.head is UNTRIED:
        return root_of(term.args[0]) if term.args[1] is FAIL else ALTERNATIVE
    if term.head is POSED:
        means = [means for means, _ in each_goal(term.args[1])]
        return _head_for(means[-1]) if means else root_of(term.args[0])
    return _head_for(_goals(*term.args)[-1][0]) if term.head is STATE else term.head


class ProblemWriter:
    def __init__(self) -> None:
        # One search leaves nearly the same alternatives after each of its answers.
        self._written: WeakValueDictionary[Term, Term] = WeakValueDictionary()

    def problem(self, term: Term) -> Term:
        if term.head is UNTRIED:
            return self._alternatives(term)
        if term.head is POSED:
            return _specialised(list(each_goal(term.args[1])), self.problem(term.args[0]))
        return self._elementary(*term.args) if term.head is STATE else term

    def _alternatives(self, untried: Term) -> Term:
        cells = []
        while untried is not FAIL and (known := self._written.get(untried)) is None:
            cells.append(untried)
            untried = untried.args[1]
        others = FAIL if untried is FAIL or known is None else known
        for cell in reversed(cells):
            first = self.problem(cell.args[0])
            others = self._written[cell] = first if others is FAIL else ALTERNATIVE(first, others)
        return others

    def _elementary(self, listed: Term, stored: Term) -> Term:
        """Values are put in. The unknowns that axioms brought in and that are still free follow the problem's own."""
        context = Context(stored, Groundness(), in_force() or Budget())
        goals = _goals(listed, stored)
        whole = LIST(
            context.as_array(context.asked), context.resolved(compound(LIST, tuple(map(itemgetter(1), goals))))
        )
        added = [part for part in subterms(whole) if index_of(part) > context.asked]
        renamed = {old: unknown(index) for index, old in enumerate(added, context.asked + 1)}
        array, formulas = (transform(whole, lambda part: renamed.get(part, part)) if added else whole).args
        goals = [(means, formula) for (means, _), formula in zip(goals, formulas.args, strict=True)]
        return _specialised(goals, compound(ARRAY, array.args + (NIL,) * len(added)))


def _goals(listed: Term, stored: Term) -> list[tuple[Term, Term]]:
    """With the equations that wait. They come second, since axioms are applied to a context, not to a problem."""
    goals = list(each_goal(listed))
    goals[1:1] = [(LINEAR, equation) for equation in Context.equations_of(stored)]
    return goals


def _head_for(means: Term) -> Symbol:
    return INFERS if means.head is AXIOMS or means is DONE else APPLY


def _specialised(goals: list[tuple[Term, Term]], problem: Term) -> Term:
    for means, group in groupby(goals, itemgetter(0)):
        formulas = [formula for _, formula in group]
        if _head_for(means) is INFERS:
            for formula in formulas:
                problem = INFERS(axioms.written(list(each_member(means, AXIOMS))), COMMA(formula, problem))
        else:
            problem = APPLY(means, COMMA(nested(forms.AND, formulas), problem))
    return problem
