"""How SymPy's expressions are spelled as terms, and what a rule's own spelling comes to."""

from __future__ import annotations

from collections.abc import Collection

import sympy

from funlog.bridges.symbolic.operations import ORDERED_PRODUCT
from funlog.program import Program
from funlog.terms import Symbol, Term, compound, forms, integer, transform

_LATTICES = ["And", "Or", "Xor", "Min", "Max", "Union", "Intersection"]
THEORY = Program(
    flat=["Plus", "Times", ORDERED_PRODUCT, *_LATTICES],
    orderless=["Plus", "Times", "FiniteSet", "Equivalent", *_LATTICES],
    identity={"Plus": 0, "Times": 1, "Power": 1, ORDERED_PRODUCT: 1},
).theory

# The term of a constant is its class with no arguments, so that a symbol of the user's may have its name.
CONSTANTS: dict[Term, Term] = {
    Symbol(name): Symbol(type(getattr(sympy, name)).__name__)() for name in ("pi", "E", "I", "oo", "zoo", "nan")
}

_ADD, _MUL, _POW, _MINUS_ONE = Symbol("Add"), Symbol("Mul"), Symbol("Pow"), integer(-1)
# SymPy's names for the operators. FunLog neither computes these nor sorts their arguments.
CLASS_NAMES = {
    forms.PLUS: _ADD,
    forms.TIMES: _MUL,
    forms.POWER: _POW,
    forms.EQUAL: Symbol("Eq"),
    forms.UNEQUAL: Symbol("Ne"),
    forms.LESS: Symbol("Lt"),
    forms.LESS_EQUAL: Symbol("Le"),
    forms.GREATER: Symbol("Gt"),
    forms.GREATER_EQUAL: Symbol("Ge"),
}


def unevaluated(term: Term) -> Term:
    """A term that asks SymPy for each operation, with the operands in the order in which they are written."""
    return transform(term, for_sympy)


def for_sympy(term: Term, variables: Collection[str] = ()) -> Term:
    """One node of that."""
    head, args = term.head, term.args
    if head is None:
        return term if str(term) in variables else CONSTANTS.get(term, term)
    if head is forms.MINUS and len(args) == 1:
        return _MUL(_MINUS_ONE, *args)
    if head is forms.SUBTRACT and len(args) == 2:
        return _ADD(args[0], _MUL(_MINUS_ONE, args[1]))
    if head is forms.DIVIDE and len(args) == 2:
        return _MUL(args[0], _POW(args[1], _MINUS_ONE))
    return compound(CLASS_NAMES.get(head, head), args)
