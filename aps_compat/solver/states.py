"""The terms that stand for a problem while it is being solved. No program can spell their heads.

    STATE(goals, context)           an elementary problem
    POSED(problem, goals)           the goals, to be solved under each solution of a problem as it was written
    UNTRIED(first, others)          alternatives; `others` is more of them, or `fail`
    THEN(means, formula, goals)     a list of goals, which ends in DONE

The `means` of a goal is the name of an algebra, or the list `AXIOMS(axiom, others)` that it is to be inferred from.
"""

from __future__ import annotations

from collections.abc import Iterator

from funlog.terms import Symbol, Term

STATE, POSED, UNTRIED, THEN, DONE, AXIOMS, AXIOM, LAST = (
    Symbol(f"solver's {name}") for name in ("state", "posed", "untried", "then", "done", "axioms", "axiom", "last")
)
FREE, LINEAR = Symbol("fr"), Symbol("lin_alg")
UNDER = Symbol("solver's view")  # a term that is printed with the values of a context
PRINTED = frozenset((STATE, POSED, UNTRIED, UNDER))
SOLVER = Symbol("the solver")  # the function by which an APLAN program gives the inference rules its `Solver`


def each_goal(goals: Term) -> Iterator[tuple[Term, Term]]:
    """`LAST(Q)` is what remains of `P || Q` once `P` has been tried. Here it is `Q` again."""
    while goals is not DONE:
        means, formula, goals = goals.args
        yield means, formula.args[0] if formula.head is LAST else formula


def each_member(linked: Term, head: Symbol) -> Iterator[Term]:
    """Of a list of `AXIOMS` or of `UNTRIED` problems."""
    while linked.head is head:
        first, linked = linked.args
        yield first
