"""The funlog symbols that stand for APLAN's standard marks, and the shapes that are built from them.

Arithmetic and logic use funlog's own heads, so `can` and `merge` understand terms from either language.
"""

from __future__ import annotations

from collections.abc import Sequence

from funlog.terms import Symbol, Term, compound, forms, integer

APPLY = Symbol("Apply")  # `f x`, where f is no mark
ARRAY = Symbol("ARRAY")
COMMA = Symbol("comma")
SEMICOLON = Symbol("LL")
EQUATION = Symbol("EQU")
IF = Symbol("IF")
ELSE = Symbol("ELSE")
SET = Symbol("SET")
ASSIGN = Symbol("ASS")
MOD = Symbol("Mod")
QUOTIENT = Symbol("Quotient")
COPIES = Symbol("MLT")  # `x $ k`
RAT = Symbol("rat")
FIELD = Symbol("_field")
LABEL = Symbol("_label")
ALTERNATIVE = Symbol("_alternative")
IMPLIES = Symbol("_implies")
INFERS = Symbol("_infers")

EMPTY = Symbol("()")
NIL = Symbol("nil")
FAIL = Symbol("fail")
YES = Symbol("yes")
RPAT = Symbol("rpat")
FAILSET = Symbol("failset")
EFFECTS = Symbol("the effects")  # the function by which a program tells its strategies how many it has had
ZERO = integer(0)
ONE = integer(1)

# The marks of the library whose heads are not simply their names.
FUNLOG_HEADS = {
    "POW": forms.POWER,
    "MOD": MOD,
    "Mult": forms.TIMES,
    "DIV": forms.DIVIDE,
    "SUB": forms.SUBTRACT,
    "ADD": forms.PLUS,
    "LE": forms.LESS_EQUAL,
    "LS": forms.LESS,
    "ME": forms.GREATER_EQUAL,
    "MR": forms.GREATER,
    "EQ": forms.EQUAL,
    "~": forms.NOT,
    "AND": forms.AND,
    "OR": forms.OR,
    "'": forms.QUOTE,
    "_quotient": QUOTIENT,
    "quote": QUOTIENT,
}


def truth(holds: bool) -> Term:
    return ONE if holds else ZERO


def members(term: Term, *separators: Symbol) -> list[Term]:
    """The members of a list that nests to the right; by default, of a comma list."""
    separators = separators or (COMMA,)
    found = []
    while term.head in separators:
        found.append(term.args[0])
        term = term.args[1]
    return [*found, term]


def nested(head: Symbol, items: Sequence[Term]) -> Term:
    """One or more items, joined to the right."""
    term = items[-1]
    for item in reversed(items[:-1]):
        term = compound(head, (item, term))
    return term


def operand_of(term: Term, word: Symbol) -> Term | None:
    """`x`, if the term is `word x`."""
    return term.args[1] if term.head is APPLY and term.args[0] is word else None
