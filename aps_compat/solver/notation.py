"""Shows the solver's states as `goal, goal {V(1)=value} (2 waiting)`, for traces and trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from aps_compat.solver.contexts import CONTEXT, Context, Groundness, index_of, unknown
from aps_compat.solver.steps import DONE, GOAL, INFER, POSE, SEARCH, THEN
from aps_compat.syntax.heads import ALTERNATIVE, EQUATION, FAIL
from funlog.resources.budget import Budget
from funlog.syntax.notation import Notation, Piece
from funlog.terms import Symbol, Term

# A term that is shown with the values of a context. They are put in only as far as the line has room.
_UNDER = Symbol("under a context")
_RECHECK_GOAL, _RECHECK = GOAL(Symbol("lin_alg"), EQUATION(0, 0)), Symbol("the equations")  # see "free predicate"
_MOST_LISTED = 100  # goals, and bindings: more than any line holds
_MEMBER = 8  # the priority that binds tighter than a comma


class StateNotation(Notation):
    """`terms` is the notation of the program's own terms."""

    def __init__(self, terms: Notation) -> None:
        self._terms = terms

    def atom(self, term: Term, precedence: int) -> str:
        return self._terms.atom(term, precedence)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        if term.head is _UNDER:
            return self._with_values(term.args[0], term.args[1], precedence)
        if term.head is ALTERNATIVE and _is_state(term.args[1]):
            return [(term.args[0], 0), _waiting(term.args[1]) or " (none waiting)"]
        if not _is_state(term):
            return self._with_values(term, FAIL, precedence)
        first, second, others = term.args
        if term.head is POSE:
            goals = _listed(list(_goals(second, FAIL)))
            pieces = [*goals, " in " if goals else "", (first, 0)]
        elif second is FAIL:
            pieces = ["fail"]
        elif first.head is THEN and first.args[0].head is INFER:
            pieces = _inference(first.args[0], second)
        else:
            pieces = [*(_listed(list(_goals(first, second))) or ["proved"]), *_bindings(second)]
        return _joined([*pieces, _waiting(others)])

    def _with_values(self, term: Term, stored: Term, precedence: int) -> Sequence[Piece]:
        if stored is not FAIL:
            term = _context(stored).walk(term)
        if term.head is None or index_of(term):
            return [self._terms.show(term)]
        pieces = self._terms.layout(term, precedence)
        return [piece if isinstance(piece, str) else (_UNDER(piece[0], stored), piece[1]) for piece in pieces]


def _context(stored: Term) -> Context:
    return Context(stored, Groundness(), Budget())


def _is_state(term: Term) -> bool:
    if len(term.args) != 3:
        return False
    return term.head is POSE or (term.head is SEARCH and (term.args[1] is FAIL or term.args[1].head is CONTEXT))


def _goals(goals: Term, stored: Term) -> Iterator[list[Piece]]:
    waiting, listed = [goals], 0
    while waiting and listed < _MOST_LISTED:
        goal = waiting.pop()
        if goal.head is THEN:
            waiting += reversed(goal.args)
        elif goal is not DONE:
            listed += 1
            formula = goal.args[1] if goal.head in (GOAL, INFER) else goal
            yield [(_UNDER(_RECHECK if goal is _RECHECK_GOAL else formula, stored), _MEMBER)]


def _inference(infer: Term, stored: Term) -> list[Piece]:
    """The goal and the axiom that is tried next. The rest of the state stays as it was, and would crowd these out."""
    axioms, goal = infer.args
    means: Piece = "no axiom" if axioms is DONE else (_UNDER(axioms.args[0].args[1], FAIL), _MEMBER)
    return [(_UNDER(goal, stored), _MEMBER), " by ", means]


def _bindings(stored: Term) -> list[Piece]:
    """The values of the problem's own unknowns, and the equations that wait."""
    context = _context(stored)
    bound = (name for name in map(unknown, range(1, context.asked + 1)) if context.walk(name) is not name)
    items: list[list[Piece]] = [
        [f"V({index_of(name)})=", (_UNDER(name, stored), _MEMBER)] for name in islice(bound, _MOST_LISTED)
    ]
    items += [[(_UNDER(equation, stored), _MEMBER)] for equation in context.equations]
    return [" {", *_listed(items), "}"] if items else []


def _waiting(others: Term) -> str:
    count = 0
    while _is_state(others):
        count, others = count + 1, others.args[2]
    return f" ({count:,} waiting)" if count else ""


def _listed(items: list[list[Piece]]) -> list[Piece]:
    return [piece for item in items for piece in (", ", *item)][1:]


def _joined(pieces: list[Piece]) -> list[Piece]:
    """The views take each run of text between two terms as one piece."""
    joined: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, str) and joined and isinstance(last := joined[-1], str):
            joined[-1] = last + piece
        elif piece:
            joined.append(piece)
    return joined
