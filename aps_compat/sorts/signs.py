"""The operators of the language, and the heads that have a fixed meaning in it."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from funlog.syntax.notation import head_of
from funlog.terms import Symbol, Term, compound
from funlog.terms.theory import operands


class Level(IntEnum):
    """Priorities, loosest first, as in sort.lark."""

    OR = 1
    AND = 2
    COMPARISON = 3
    CHAIN = 4
    SUM = 5
    SCALED = 6
    PRODUCT = 7
    FRACTION = 8
    SIGNED = 9
    POWER = 10
    PRIMARY = 11


class Sign(NamedTuple):
    """An operator's name in words, its priority, and the priority that each operand needs to go without brackets."""

    word: str
    level: int
    operands: tuple[int, ...]


def _to_the_left(level: Level, words: dict[str, str]) -> dict[tuple[Symbol, int], Sign]:
    return _signs(level, (level, level + 1), words)


def _to_the_right(level: Level, words: dict[str, str]) -> dict[tuple[Symbol, int], Sign]:
    return _signs(level, (level + 1, level), words)


def _signs(level: Level, operands: tuple[int, ...], words: dict[str, str]) -> dict[tuple[Symbol, int], Sign]:
    return {(Symbol(text), len(operands)): Sign(word, level, operands) for text, word in words.items()}


# Calls go by symbol and arity.
Operation = tuple[Symbol, int]

SIGNS: dict[Operation, Sign] = {
    **_to_the_left(Level.OR, {"|": "Dis"}),
    **_to_the_left(Level.AND, {"&": "Con"}),
    **_signs(
        Level.COMPARISON,
        (Level.CHAIN, Level.CHAIN),
        {"==": "Equ", "<>": "UnEqu", "<": "Les", "<=": "UnGre", ">": "Gre", ">=": "UnLes"},
    ),
    **_to_the_right(Level.CHAIN, {"++": "Chain"}),
    **_to_the_left(Level.SUM, {"+": "Add", "-": "Sub"}),
    **_to_the_right(Level.SCALED, {"$": "Scaled"}),
    **_to_the_left(Level.PRODUCT, {"*": "Mult", "/": "Div", "div": "IntDiv", "mod": "Mod"}),
    **_to_the_right(Level.FRACTION, {"//": "Fraction", "**": "Factors"}),
    **_signs(Level.SIGNED, (Level.SIGNED,), {"-": "Opp", "~": "Neg"}),
    **_signs(Level.POWER, (Level.PRIMARY, Level.SIGNED), {"^": "Pow", "^^": "Raised"}),
}
CONSTRUCTOR_SIGNS = frozenset(map(Symbol, ["//", "$", "++", "**", "^^"]))
MONOMIAL: Operation = Symbol("$"), 3  # the one constructor with two signs: c $ x ^ n

POWER = Symbol("^")
AND = Symbol("&")
EQUAL = Symbol("==")
UNEQUAL = Symbol("<>")
MINUS = Symbol("-")
FORM = Symbol("Form")
EXCEPTION = Symbol("Exception")
NOTE = Symbol("sort note")  # (the name of a sort as a string, a variable), for `Nat n`

# `Form(C(a, b))` is held as one call with the operands a and b, so that no unchecked C(a, b) is ever built.
_FORM_OF = "Form of "


def form_of(constructor: Symbol) -> Symbol:
    return Symbol(_FORM_OF + constructor.name)


def formed_by(head: Symbol) -> Symbol | None:
    """The inverse of `form_of`."""
    return Symbol(head.name.removeprefix(_FORM_OF)) if head.name.startswith(_FORM_OF) else None


def under_form(term: Term) -> Term:
    return compound(form_of(head_of(term)), term.args)


def operation_of(call: Term) -> Operation:
    return head_of(call), len(call.args)


def word_for(operation: Operation) -> str:
    return SIGNS[operation].word if operation in SIGNS else operation[0].name


def conjuncts(guard: Term) -> list[Term]:
    """The operands of the `&` at the top of a guard."""
    return operands(guard) if guard.head is AND else [guard]
