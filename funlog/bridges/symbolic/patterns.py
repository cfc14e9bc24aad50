"""Brings a pattern to SymPy's form, by having SymPy evaluate it with unknowns for its variables."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import count

from more_itertools import powerset

from funlog.bridges.symbolic.expressions import Expressions
from funlog.bridges.symbolic.operations import ORDERED_PRODUCT
from funlog.bridges.symbolic.spelling import CLASS_NAMES, CONSTANTS, for_sympy
from funlog.errors import FunLogError, LimitExceeded
from funlog.matching.variables import is_sequence, optional_in
from funlog.terms import Arity, Number, Symbol, Term, Variable, compound, forms, integer, number, subterms, transform

_OPERATORS = {name: head for head, name in CLASS_NAMES.items()}
_ARITHMETIC = (forms.PLUS, forms.TIMES, forms.POWER, ORDERED_PRODUCT)
_HEAD_TESTS = {
    **_OPERATORS,
    **{Symbol("Float"): Symbol("Real"), Symbol("MatAdd"): forms.PLUS, Symbol("MatMul"): forms.TIMES},
    **{Symbol("MatPow"): forms.POWER, Symbol("MatrixSymbol"): Symbol("Symbol"), Symbol("Tuple"): Symbol("List")},
}
_MIRRORED: dict[Term | None, Symbol] = {
    **{forms.LESS: forms.GREATER, forms.LESS_EQUAL: forms.GREATER_EQUAL},
    **{forms.GREATER: forms.LESS, forms.GREATER_EQUAL: forms.LESS_EQUAL},
}
_NUMBER_TESTS = frozenset(map(Symbol, ["Number", "Integer", "Rational", "Real"]))
_MOST_FACTORS = 6  # of a product whose every selection of factors is tried as the ones that do not commute


class Patterns:
    """`has_order`: the subject has factors that do not commute. `renamed`: SymPy's names that it uses for its own."""

    def __init__(self, guard: Callable[[Term], Term], has_order: bool, renamed: frozenset[Term]) -> None:
        self._guard = guard
        self._has_order = has_order
        self._renamed = renamed
        self._scratch = Expressions(0)
        self._unknowns: dict[Term, Term] = {}  # the pattern that each stands for
        self._known: dict[Term, Term] = {}
        self._numbers = count()

    def of(self, pattern: Term) -> Term:
        return self._filled(self._form(pattern))

    def _form(self, term: Term) -> Term:
        """A settled term, with unknowns for what is not mathematics."""
        head, args = term.head, term.args
        if isinstance(term, Variable):
            test = _HEAD_TESTS.get(term.head_test, term.head_test) if term.head_test else None
            return self._unknown(Variable(term.name, term.arity, test), is_one=bool(term.name))
        if head is None:
            if isinstance(term, Symbol) and term not in CONSTANTS:
                return self._unknown(term, is_one=True) if self._has_order else term
            return CONSTANTS.get(term, term)
        if head is forms.GUARDED:
            return self._unknown(head(self.of(args[0]), self._guard(args[1])))
        if head is forms.TESTED:
            return self._unknown(head(self.of(args[0]), args[1]))
        if head is forms.NAMED or head is forms.INSIDE:
            return self._unknown(head(args[0], self.of(args[1])))
        if isinstance(head, forms.Marker) or head in self._renamed:
            return self._unknown(compound(head, tuple([self.of(item) for item in args])))
        return self._evaluated(for_sympy(compound(head, tuple([self._form(item) for item in args]))))

    def _evaluated(self, call: Term) -> Term:
        literal = self._literal(call)
        try:
            evaluated = self._scratch.settled(call)
        except LimitExceeded:
            raise
        except FunLogError:  # SymPy wants a matrix or a symbol here, say
            return self._unknown(self._filled(literal))
        if not self._is_faithful(evaluated, literal):
            return self._unknown(self._filled(literal))
        if evaluated.head in _MIRRORED and isinstance(evaluated.args[0], Number):  # Python makes 1 < x into x > 1
            mirrored = _MIRRORED[evaluated.head](*reversed(evaluated.args))
            return self._unknown(forms.EITHER(self._filled(evaluated), self._filled(mirrored)))
        if literal.head in _ARITHMETIC or evaluated.head is literal.head or not self._variables(literal):
            return evaluated
        # SymPy makes sin(b - a) into -sin(a - b) by the order of the names, which says nothing of the subject's.
        if evaluated.head is forms.TIMES and any(item.head is literal.head for item in evaluated.args):
            return self._unknown(forms.EITHER(self._filled(literal), self._filled(evaluated)))
        return evaluated

    def _literal(self, call: Term) -> Term:
        """The call as a term that matches its unevaluated form."""
        head = call.head
        if head is None:
            return call
        args = tuple([self._literal(item) if item.head in _OPERATORS else item for item in call.args])
        if head.name == "Inverse" and len(args) == 1:
            return forms.POWER(args[0], integer(-1))
        if head.name == "sqrt" and len(args) == 1:
            return forms.POWER(args[0], number(Fraction(1, 2)))
        if head.name == "Mul" and self._has_order:
            return compound(ORDERED_PRODUCT, args)
        return compound(_HEAD_TESTS.get(head, head), args)

    def _is_faithful(self, evaluated: Term, literal: Term) -> bool:
        """Evaluation must not lose a variable, leave nothing but one, or take a sequence for a single term."""
        if self._variables(evaluated) != self._variables(literal):
            return False
        if evaluated in self._unknowns and self._variables(evaluated):
            return False
        before, after = self._places(literal), self._places(evaluated)
        optional = {(head, item) for head, item in after - before if not is_sequence(self._unknowns[item])}
        return after - before == optional and all(head in (forms.PLUS, forms.TIMES) for head, _ in optional)

    def _variables(self, term: Term) -> set[Term]:
        return {part for part in subterms(term) if part in self._unknowns and type(self._unknowns[part]) is not Symbol}

    def _places(self, term: Term) -> set[tuple[Term | None, Term]]:
        """The heads under which sequences and optional arguments stand."""
        return {
            (forms.TIMES if part.head is ORDERED_PRODUCT else part.head, item)
            for part in subterms(term)
            for item in part.args
            if item in self._unknowns and (is_sequence(self._unknowns[item]) or optional_in(self._unknowns[item]))
        }

    def _unknown(self, pattern: Term, *, is_one: bool = False) -> Term:
        """`is_one`: wherever the pattern occurs, it matches the same."""
        if is_one and pattern in self._known:
            return self._known[pattern]
        unknown = self._known[pattern] = Symbol(f"…{next(self._numbers):05}")
        self._unknowns[unknown] = pattern
        self._scratch.stand_in(unknown, commutative=not self._has_order or _is_number(pattern))
        return unknown

    def _filled(self, form: Term) -> Term:
        def fill(term: Term) -> Term:
            return _any_order(term.args) if term.head is ORDERED_PRODUCT else self._unknowns.get(term, term)

        return transform(transform(form, _with_coefficients), fill)


def _with_coefficients(term: Term) -> Term:
    """One row of factors, of which `_any_order` makes the alternatives."""
    if term.head not in (forms.TIMES, ORDERED_PRODUCT) or not any(a.head is ORDERED_PRODUCT for a in term.args):
        return term
    rows = [item.args if item.head is ORDERED_PRODUCT else (item,) for item in term.args]
    return compound(ORDERED_PRODUCT, tuple([factor for row in rows for factor in row]))


def _any_order(factors: tuple[Term, ...]) -> Term:
    """A product of which any factors may turn out not to commute. Those must come in the order written."""
    free = [index for index, factor in enumerate(factors) if not _is_number(factor)]
    selections = [chosen for chosen in powerset(free) if len(chosen) > 1] if len(free) <= _MOST_FACTORS else [free]
    pattern: Term = compound(forms.TIMES, factors)
    for chosen in selections:
        ordered = compound(ORDERED_PRODUCT, tuple([factors[index] for index in chosen]))
        others = [factor for index, factor in enumerate(factors) if index not in chosen]
        pattern = forms.EITHER(forms.TIMES(ordered, *others) if others else ordered, pattern)
    return pattern


def _is_number(pattern: Term) -> bool:
    variable = optional.args[0] if (optional := optional_in(pattern)) else pattern
    if isinstance(variable, Variable):
        return variable.head_test in _NUMBER_TESTS and variable.arity is Arity.ONE
    return isinstance(variable, Number)
