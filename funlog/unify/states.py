"""The terms that the rules rewrite.

    Problem(system)                      before projection
    State(level, system, substitution)   a node of the search tree
    Solved(level, substitution)
    Failed(substitution)
    Unfinished(substitution)             cut off by a depth bound

A system is a list of equations and facts, such as `[f(u1__, xs___) == f(a), Flat(f), Inner(u1__), Used(1)]`.
A substitution is the product of its bindings, the earliest first: `Id * Bind(x_, a) * Bind(xs___, [b, xs___])`.
So a step adds to it in constant time, and all the states of a search share their past.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

from funlog.resources.tuples import NamedTuple
from funlog.terms import LIST, Arity, Integer, Symbol, Term, Theory, Variable, compound, forms, integer, sort_key
from funlog.terms.theory import FREE
from funlog.unify.theories import (
    Terms,
    Values,
    dissolves,
    flattens,
    is_individual,
    is_sequence,
    occurrences,
    substitute,
    variables_in,
)

PROBLEM, STATE, SOLVED, FAILED, UNFINISHED = map(Symbol, ["Problem", "State", "Solved", "Failed", "Unfinished"])
IDENTITY, BIND = Symbol("Id"), Symbol("Bind")
NO_EQUATIONS = compound(LIST, ())
_FLAT, _RESTRICTED, _MARKED, _INNER, _USED = map(Symbol, ["Flat", "RestrictedFlat", "Marked", "Inner", "Used"])

Equation: TypeAlias = tuple[Term, Term]


def new_variable(number: int, arity: Arity = Arity.SOME) -> Variable:
    return Variable(f"u{number}", arity)


def binding(variable: Term, value: Terms) -> Term:
    return compound(BIND, (variable, compound(LIST, value) if is_sequence(variable) else value[0]))


def level_of(state: Term) -> int:
    """The level of a `State` or `Solved` term, and 0 for any other."""
    level = state.args[0] if state.head in (STATE, SOLVED) and state.args else None
    return level.value if isinstance(level, Integer) else 0


def are_lists(left: Term, right: Term) -> bool:
    """Whether the sides have one head, so that this is an equation between their lists of arguments."""
    return left.head is right.head is not None


def without_equal_ends(equations: Iterable[Equation]) -> list[Equation]:
    """Drops equal arguments at both ends of each equation, and equations with equal sides."""
    kept = []
    for left, right in equations:
        if left is right:
            continue
        if left.head is not None and left.head is right.head:
            first, second = left.args, right.args
            start, end, shorter = 0, 0, min(len(first), len(second))
            while start < shorter and first[start] is second[start]:
                start += 1
            while start + end < shorter and first[~end] is second[~end]:
                end += 1
            if start or end:
                left, right = between(left, start, end), between(right, start, end)
        kept.append((left, right))
    return kept


def between(side: Term, start: int, end: int) -> Term:
    """`side` without its first `start` and its last `end` arguments."""
    assert side.head is not None
    return compound(side.head, side.args[start : len(side.args) - end])


class Facts(NamedTuple):
    theory: Theory = FREE
    # Individual variables, each with a flat symbol under which its value does not dissolve.
    marks: frozenset[tuple[Term, Term]] = frozenset()
    # Sequence variables that stand for flattened arguments. Each occurs only directly under its flat symbol.
    inner: frozenset[Term] = frozenset()
    used: int = 0  # the number of the last new variable


class System:
    """The equations that are left, and what is known of their symbols and variables. `term` is how a state holds it."""

    def __init__(self, equations: Iterable[Equation], facts: Facts) -> None:
        self.equations = tuple(dict.fromkeys(equations))
        self.sides = tuple([side for equation in self.equations for side in equation])
        if facts.marks or facts.inner:
            left: set[Term] = set(variables_in(self.sides))
            marks = frozenset([mark for mark in facts.marks if mark[0] in left])
            facts = Facts(facts.theory, marks, facts.inner & left, facts.used)
        self.facts = facts
        self.theory = facts.theory

    @classmethod
    def of(cls, term: Term) -> System:
        equations = [(part.args[0], part.args[1]) for part in term.args if _is_pair(part, forms.EQUAL)]
        if len(equations) == len(term.args):
            return cls(equations, Facts())
        listed = {part.head: part.args for part in term.args}
        flat, restricted = (
            frozenset([name for name in listed.get(kind, ()) if isinstance(name, Symbol)])
            for kind in (_FLAT, _RESTRICTED)
        )
        marks = frozenset([(part.args[0], part.args[1]) for part in term.args if _is_pair(part, _MARKED)])
        used = max([count.value for count in listed.get(_USED, ()) if isinstance(count, Integer)], default=0)
        return cls(
            equations, Facts(Theory(flat, restricted=restricted), marks, frozenset(listed.get(_INNER, ())), used)
        )

    @cached_property
    def term(self) -> Term:
        if not self.equations:
            return NO_EQUATIONS
        theory, marks, inner, used = self.facts
        parts = [compound(forms.EQUAL, equation) for equation in self.equations]
        for kind, members in ((_FLAT, theory.flat), (_RESTRICTED, theory.restricted), (_INNER, inner)):
            if members:
                parts.append(compound(kind, tuple(sorted(members, key=sort_key))))
        parts += sorted([compound(_MARKED, mark) for mark in marks], key=sort_key)
        if used:
            parts.append(compound(_USED, (integer(used),)))
        return compound(LIST, tuple(parts))

    @cached_property
    def occurrences(self) -> dict[Term, int]:
        return occurrences(self.sides)

    @cached_property
    def selected(self) -> Equation | None:
        """The equation that the steps with choice work on: outside flat symbols, then with a ground side, if any is."""
        lists = [equation for equation in self.equations if are_lists(*equation)]
        return min(lists, key=self._lateness) if lists[1:] else lists[0] if lists else None

    def _lateness(self, equation: Equation) -> tuple[bool, bool]:
        return flattens(self.theory, equation[0].head), all(variables_in([side]) for side in equation)

    def is_letter(self, term: Term, under: Symbol | None) -> bool:
        """Whether `term` fills exactly one place among the arguments of `under`."""
        if type(term) is not Variable:
            return True
        return is_individual(term) and (not flattens(self.theory, under) or (term, under) in self.facts.marks)

    def is_ordinary(self, term: Term, under: Symbol | None) -> bool:
        """Whether `term` is a sequence variable whose value may hold terms that dissolve."""
        return is_sequence(term) and flattens(self.theory, under) and term not in self.facts.inner

    def can_vanish(self, term: Term, under: Symbol | None) -> bool:
        return under in self.theory.flat and not self.is_letter(term, under) and term not in self.facts.inner

    def new_variables(self, count: int) -> list[Variable]:
        return [new_variable(self.facts.used + 1 + index) for index in range(count)]

    @cached_property
    def renamed(self) -> System:
        """With its variables numbered from the left, so that systems which differ only in names become one."""
        names: dict[Term, Term] = {
            old: new_variable(number, Arity.SOME if is_sequence(old) else Arity.ONE)
            for number, old in enumerate(variables_in(self.sides), 1)
        }
        marks = frozenset([(names[variable], head) for variable, head in self.facts.marks])
        facts = Facts(self.theory, marks, frozenset([names[old] for old in self.facts.inner]), len(names))
        sides = substitute(self.theory, self.sides, {old: (new,) for old, new in names.items()})
        return System(zip(sides[::2], sides[1::2], strict=True), facts)

    def bound(self, values: Values, new: Terms = (), inner: Terms = ()) -> System | None:
        """The system with `values` put in and equal ends dropped, or None if that breaks a mark.

        The values may bring in a `new` few of `new_variables`, of which some are `inner`.
        """
        facts = self.facts
        if facts.marks or new:
            marks = [(values.get(variable, (variable,))[0], head) for variable, head in facts.marks]
            if any(value.head is head and dissolves(self.theory, value, value.head) for value, head in marks):
                return None
            facts = Facts(facts.theory, frozenset(marks), facts.inner.union(inner), facts.used + len(new))
        sides = substitute(self.theory, self.sides, values)
        return System(without_equal_ends(zip(sides[::2], sides[1::2], strict=True)), facts)


def _is_pair(term: Term, head: Symbol) -> bool:
    return term.head is head and len(term.args) == 2
