"""Shows a state of the solver as the goals that are left, with their values put in, as textbooks draw them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from aps_compat.solver.contexts import Context, Groundness, index_of
from aps_compat.solver.states import POSED, UNDER, UNTRIED, each_goal, each_member
from funlog.resources.budget import Budget
from funlog.syntax.notation import Notation, Piece
from funlog.terms import Term

_MOST_LISTED = 100  # more than any line holds
_OPERAND = 30  # the priority that binds tighter than &


def state_layout(term: Term, precedence: int, notation: Notation) -> Sequence[Piece]:
    """For a term whose head is among `states.PRINTED`. Values are put in only as far as the line has room."""
    if term.head is UNDER:
        return _with_values(term.args[0], term.args[1], precedence, notation)
    if term.head is UNTRIED:
        return _listed(each_member(term, UNTRIED), " | ")
    if term.head is POSED:
        goals = _listed((formula for _, formula in each_goal(term.args[1])), " & ")
        return [*goals, " in ", (term.args[0], 0)] if goals else [(term.args[0], 0)]
    listed, stored = term.args
    pieces = _listed((UNDER(formula, stored) for _, formula in each_goal(listed)), " & ")
    if equations := Context.equations_of(stored):
        pieces += [" where ", *_listed((UNDER(equation, stored) for equation in equations), " & ")]
    return pieces


def _with_values(term: Term, stored: Term, precedence: int, notation: Notation) -> Sequence[Piece]:
    term = Context(stored, Groundness(), Budget()).walk(term)
    if term.head is None or index_of(term):
        return [notation.show(term)]
    pieces = notation.layout(term, precedence)
    return [piece if isinstance(piece, str) else (UNDER(piece[0], stored), piece[1]) for piece in pieces]


def _listed(terms: Iterable[Term], separator: str) -> list[Piece]:
    items = list(islice(terms, _MOST_LISTED + 1))
    precedence = _OPERAND if items[1:] else 0
    pieces: list[Piece] = [piece for item in items[:_MOST_LISTED] for piece in (separator, (item, precedence))]
    return pieces[1:] + [separator + "..."] * (len(items) > _MOST_LISTED)
