"""Contexts: the values of the unknowns `V(1)`, `V(2)` and so on, and unification within them.

A search state is a term, and alternatives keep their own contexts. So the values lie in a shallow tree of terms,
in which a binding copies one path. The newest page of values, which gets most bindings, is kept outside the tree.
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
        return index.value if index.value > 0 else 0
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
        asked, count, self._tree, self._page, equations = stored.args
        assert isinstance(asked, Integer) and isinstance(count, Integer)
        self.asked, self.count, self.equations = asked.value, count.value, equations.args
        self._height = _height(self.count)
        self.bound: list[Term] = []
        self._ground = ground
        self._budget = budget

    @classmethod
    def of_array(cls, array: Term, goals: Term, ground: Groundness, budget: Budget) -> Context | None:
        """It has room for all the unknowns in `goals`. None if the array gives one a value that contains it."""
        count = max(len(array.args), *map(index_of, subterms(compound(LIST, (array, goals)))))
        if count > MAX_ARGUMENTS:
            raise EvaluationError(f"V({count}) is past the end of the context", mend="number the unknowns from 1")
        context = cls(compound(CONTEXT, (integer(count), integer(count), NIL, NIL, _NO_EQUATIONS)), ground, budget)
        given = [(unknown(index), value) for index, value in enumerate(array.args, 1) if value is not NIL]
        return context if all(context.unify(variable, value) for variable, value in given) else None

    @staticmethod
    def equations_of(stored: Term) -> tuple[Term, ...]:
        return stored.args[-1].args

    def stored(self) -> Term:
        equations = compound(LIST, self.equations) if self.equations else _NO_EQUATIONS
        return compound(CONTEXT, (integer(self.asked), integer(self.count), self._tree, self._page, equations))

    def waiting_equations(self) -> Term:
        return nested(forms.AND, self.equations)

    def as_array(self, size: int) -> Term:
        variables = [unknown(index) for index in range(1, size + 1)]
        values = tuple(map(self.walk, variables))
        if any(value.args and not index_of(value) for value in values):
            values = self.resolved(compound(ARRAY, values)).args
        return compound(ARRAY, tuple([NIL if new is old else new for old, new in zip(variables, values, strict=True)]))

    def fresh(self) -> Term:
        if self.count & _MASK == _MASK:
            self._tree, self._page = _with_page(self._tree, self._height, self.count >> _BITS, self._page), NIL
            if _height(self.count + 1) > self._height:
                self._tree, self._height = _with_slot(NIL, 0, self._tree), self._height + 1
        self.count += 1
        return unknown(self.count)

    def _page_of(self, index: int) -> Term:
        if index >> _BITS == self.count >> _BITS:
            return self._page
        tree, height = self._tree, self._height
        while height and tree is not NIL:
            tree, height = tree.args[index >> height * _BITS & _MASK], height - 1
        return tree

    def _value(self, index: int) -> Term:
        page = self._page_of(index)
        return NIL if page is NIL else page.args[index & _MASK]

    def assign(self, variable: Term, value: Term) -> None:
        """`bind`, for a value that is known not to contain the unknown."""
        index = index_of(variable)
        page = _with_slot(self._page_of(index), index, value)
        if index >> _BITS == self.count >> _BITS:
            self._page = page
        else:
            self._tree = _with_page(self._tree, self._height, index >> _BITS, page)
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
                    seen.add(term)
                    terms += term.args
        self._budget.spend(len(seen))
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
                below[term] = () if (value := self._value(index)) is NIL else (value,)
            else:
                below[term] = () if self._ground[term] else term.args
            return below[term]

        below: dict[Term, tuple[Term, ...]] = {}
        done: dict[Term, Term] = {}
        for term in subterms(root, parts):
            args = tuple([done[item] for item in below.get(term, ())])
            done[term] = (
                term if not args or term.head is None else args[0] if index_of(term) else compound(term.head, args)
            )
        return done[root]


def _height(count: int) -> int:
    """The levels above the pages, in a tree with room for so many unknowns."""
    return ((count | 1).bit_length() - 1) // _BITS


def _with_slot(branch: Term, index: int, value: Term) -> Term:
    slots = list(branch.args or _NO_VALUES)
    slots[index & _MASK] = value
    return compound(_BRANCH, tuple(slots))


def _with_page(tree: Term, height: int, number: int, page: Term) -> Term:
    if not height:
        return page
    index = number >> (height - 1) * _BITS
    below = NIL if tree is NIL else tree.args[index & _MASK]
    return _with_slot(tree, index, _with_page(below, height - 1, number, page))
