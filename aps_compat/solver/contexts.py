"""Contexts: the values of the unknowns `V(1)`, `V(2)` and so on, and unification within them.

A search state is a term, and alternatives keep their own contexts. So the values lie in a shallow tree of terms,
in which a binding copies one path.
"""

from __future__ import annotations

from aps_compat.syntax.heads import APPLY, ARRAY, NIL, nested
from funlog.errors import EvaluationError
from funlog.resources.budget import Budget, charge
from funlog.resources.limits import MAX_ARGUMENTS
from funlog.terms import LIST, Integer, Symbol, Term, compound, forms, integer, subterms

UNKNOWN = Symbol("V")
CONTEXT = Symbol("solver's context")
_BRANCH = Symbol("solver's values")
_BITS = 4
_MASK = 2**_BITS - 1
_NO_VALUES = (NIL,) * 2**_BITS
_NO_EQUATIONS = LIST()
_FEWEST_REMEMBERED = 100_000


def unknown(index: int) -> Term:
    return compound(APPLY, (UNKNOWN, integer(index)))


def index_of(term: Term, letter: Symbol = UNKNOWN) -> int:
    """`i` for `V(i)`, and 0 for any other term."""
    if term.head is APPLY and term.args[0] is letter and type(index := term.args[1]) is Integer:
        return max(index.value, 0)
    return 0


class Groundness(dict[Term, bool]):
    """Whether a term is free of unknowns. It is what keeps the occurs check from reading a long list again."""

    _largest = 0  # the most that one question has added

    def __missing__(self, root: Term) -> bool:
        if len(self) > _FEWEST_REMEMBERED + 4 * self._largest:  # so that a long search runs in steady memory
            self.clear()
        known, waiting = len(self), [root]
        while waiting:
            term = waiting[-1]
            if unseen := [item for item in term.args if item.args and item not in self]:
                waiting += unseen
            else:
                self[waiting.pop()] = not index_of(term) and all([self[item] for item in term.args if item.args])  # noqa: C419
            charge(len(term.args))
        self._largest = max(self._largest, len(self) - known)
        return self[root]


class Context:
    """A context being worked on. `asked` unknowns are the problem's, out of `count`; `equations` still wait.

    `bound` lists the unknowns that have got their values since it was opened.
    """

    def __init__(self, stored: Term, ground: Groundness, budget: Budget) -> None:
        asked, count, self._tree, equations = stored.args
        assert isinstance(asked, Integer) and isinstance(count, Integer)
        self.asked, self.count, self.equations = asked.value, count.value, equations.args
        self._shift = self.count.bit_length() // _BITS * _BITS
        self.bound: list[Term] = []
        self._ground = ground
        self._budget = budget

    @classmethod
    def of_array(cls, array: Term, goals: Term, ground: Groundness, budget: Budget) -> Context | None:
        """It has room for all the unknowns in `goals`. None if the array gives one a value that contains it."""
        count = max(len(array.args), *map(index_of, subterms(LIST(array, goals))))
        if count > MAX_ARGUMENTS:
            raise EvaluationError(f"V({count}) is past the end of the context", mend="number the unknowns from 1")
        context = cls(CONTEXT(count, count, NIL, _NO_EQUATIONS), ground, budget)
        given = [(unknown(index), value) for index, value in enumerate(array.args, 1) if value is not NIL]
        return context if all(context.unify(variable, value) for variable, value in given) else None

    @staticmethod
    def equations_of(stored: Term) -> tuple[Term, ...]:
        return stored.args[-1].args

    def stored(self) -> Term:
        equations = compound(LIST, self.equations) if self.equations else _NO_EQUATIONS
        return compound(CONTEXT, (integer(self.asked), integer(self.count), self._tree, equations))

    def waiting_equations(self) -> Term:
        return nested(forms.AND, self.equations)

    def as_array(self, size: int) -> Term:
        variables = [unknown(index) for index in range(1, size + 1)]
        values = self.resolved(compound(ARRAY, tuple(variables))).args
        return compound(ARRAY, tuple([NIL if new is old else new for old, new in zip(variables, values, strict=True)]))

    def fresh(self) -> Term:
        self.count += 1
        if self.count.bit_length() // _BITS * _BITS > self._shift:
            self._shift += _BITS
            self._tree = compound(_BRANCH, (self._tree, *_NO_VALUES[1:]))
        return unknown(self.count)

    def _value(self, index: int) -> Term:
        tree, shift = self._tree, self._shift
        while shift >= 0 and tree is not NIL:
            tree, shift = tree.args[index >> shift & _MASK], shift - _BITS
        return tree

    def assign(self, variable: Term, value: Term) -> None:
        """`bind`, for a value that is known not to contain the unknown."""
        index, tree, path = index_of(variable), self._tree, []
        for shift in range(self._shift, -1, -_BITS):
            slots, place = list(tree.args or _NO_VALUES), index >> shift & _MASK
            path.append((slots, place))
            tree = slots[place]
        for slots, place in reversed(path):
            slots[place] = value
            value = compound(_BRANCH, tuple(slots))
        self._tree = value
        self.bound.append(variable)

    def walk(self, term: Term) -> Term:
        """The term, or if it is an unknown with a value, that value."""
        while term.head is APPLY and (index := index_of(term)) and (value := self._value(index)) is not NIL:
            term = value
        return term

    def occurs(self, variable: Term, terms: list[Term]) -> bool:
        """Whether the unknown is in one of the terms, with all values put in. The list is used up."""
        seen = set()
        while terms:
            term = terms.pop()
            if term.args and (term := self.walk(term)) not in seen:
                if term is variable:
                    return True
                if term.args and not self._ground[term]:
                    self._budget.spend()
                    seen.add(term)
                    terms += term.args
        return False

    def bind(self, variable: Term, value: Term) -> bool:
        """False if the value contains the unknown."""
        if self.occurs(variable, [value]):
            return False
        self.assign(variable, value)
        return True

    def unify(self, left: Term, right: Term) -> bool:
        """Of two unknowns the later one is bound, so that the problem's own stay free."""
        waiting, seen = [(left, right)], set()
        while waiting:
            left, right = waiting.pop()
            left, right = self.walk(left), self.walk(right)
            if left is right or (left, right) in seen:
                continue
            if index_of(right) > index_of(left):
                left, right = right, left
            if index_of(left):
                if not self.bind(left, right):
                    return False
            elif left.head is None or left.head is not right.head or len(left.args) != len(right.args):
                return False
            else:
                self._budget.spend()
                seen.add((left, right))
                waiting += zip(left.args, right.args, strict=True)
        return True

    def resolved(self, root: Term) -> Term:
        """`root` with all values put in."""

        def parts(term: Term) -> tuple[Term, ...]:
            if index := index_of(term):
                return () if (value := self._value(index)) is NIL else (value,)
            return () if self._ground[term] else term.args

        done: dict[Term, Term] = {}
        for term in subterms(root, parts):
            args = tuple([done[item] for item in parts(term)])
            done[term] = (
                term if not args or term.head is None else args[0] if index_of(term) else compound(term.head, args)
            )
        return done[root]
