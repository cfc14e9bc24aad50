"""The symbols of a register, their primed aliases, and alphabets.

A symbol is an `Integer`, a `Real` or a `Symbol`. The primes of an alias end its name, as they do that of a `Variable`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeAlias

from funlog.errors import EvaluationError
from funlog.resources.budget import paced
from funlog.resources.tuples import NamedTuple
from funlog.syntax.literals import read_integer, show_integer
from funlog.terms import LIST, Integer, Real, Symbol, Term, Variable, compound, integer, number, sort_key

Word: TypeAlias = tuple[Term, ...]

FLOAT = r"[0-9]+\.[0-9]+(?:[eE][+-]?[0-9]+)?"

_INTEGERS = Symbol("Integers")
_FLOATS = Symbol("Floats")()


def split_name(name: str) -> tuple[str, int]:
    """A name without its primes, and their number. The first character is never one of them."""
    base = name[:1] + name[1:].rstrip("'")
    return base, len(name) - len(base)


def is_numeral(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _is_float(text: str) -> bool:
    return "." in text and re.fullmatch(FLOAT, text) is not None


def is_number(text: str) -> bool:
    return is_numeral(text) or _is_float(text)


def symbol_named(name: str) -> Term:
    if _is_float(name):
        return number(float(name))
    base, primes = split_name(name)
    if not is_numeral(base):
        return Symbol(name)
    value = read_integer(base)
    return Symbol(show_integer(value) + "'" * primes) if primes else integer(value)


def name_of(symbol: Term) -> str:
    if isinstance(symbol, Symbol | Variable):
        return symbol.name
    if isinstance(symbol, Integer):
        return show_integer(symbol.value)
    if isinstance(symbol, Real):
        digits, letter, exponent = repr(symbol.value).partition("e")
        return digits + ".0" * ("." not in digits) + letter + exponent
    raise EvaluationError(f"{symbol} is not a symbol of a register")


def base_of(symbol: Term) -> str:
    return split_name(name_of(symbol))[0]


def primes_of(symbol: Term) -> int:
    return split_name(symbol.name)[1] if isinstance(symbol, Symbol | Variable) else 0


def primed(word: Sequence[Term], count: int) -> Word:
    """`word` with `count` more primes on each symbol and variable. For a negative `count` they must have as many."""
    if not count:
        return tuple(word)
    aliases = []
    for symbol in paced(word):
        name = name_of(symbol) + "'" * count if count > 0 else name_of(symbol)[:count]
        aliases.append(Variable(name) if isinstance(symbol, Variable) else symbol_named(name))
    return tuple(aliases)


def is_register(term: Term) -> bool:
    return term.head is LIST and set(map(type, paced(term.args))) <= {Symbol, Integer, Real}


class Alphabet(NamedTuple):
    """The `symbols`, every integer from 0 up whose number of primes is in `integer_primes`, and perhaps all floats."""

    symbols: frozenset[Term] = frozenset()
    integer_primes: frozenset[int] = frozenset()
    floats: bool = False

    @property
    def is_finite(self) -> bool:
        return not self.integer_primes and not self.floats

    def has(self, symbol: Term) -> bool:
        if symbol in self.symbols:
            return True
        if isinstance(symbol, Integer):
            return 0 in self.integer_primes and symbol.value >= 0
        if isinstance(symbol, Real):
            return self.floats
        return isinstance(symbol, Symbol) and primes_of(symbol) in self.integer_primes and is_numeral(base_of(symbol))

    def has_all(self, word: Word) -> bool:
        return all(map(self.has, set(paced(word)) - self.symbols))

    def union(self, other: Alphabet) -> Alphabet:
        return Alphabet(
            self.symbols | other.symbols, self.integer_primes | other.integer_primes, self.floats or other.floats
        )

    def primed(self, count: int) -> Alphabet:
        """A negative `count` leaves out the members that have too few primes."""
        symbols = primed([symbol for symbol in self.symbols if primes_of(symbol) >= -count], count)
        integer_primes = frozenset(n + count for n in self.integer_primes if n >= -count)
        return Alphabet(frozenset(symbols), integer_primes, self.floats and not count)

    def as_term(self) -> Term:
        """A list, in which `Integers(n)` stands for the integers with n primes, and `Floats()` for the floats."""
        numbers = [*map(_INTEGERS, sorted(self.integer_primes)), *[_FLOATS] * self.floats]
        return compound(LIST, (*sorted(self.symbols, key=sort_key), *numbers))

    @classmethod
    def from_term(cls, term: Term) -> Alphabet:
        """The inverse of `as_term`. A `TypeError` means that the term is no alphabet."""
        counts = [count for item in term.args if item.head is _INTEGERS for count in item.args]
        primes = [count.value for count in counts if isinstance(count, Integer) and count.value >= 0]
        symbols = tuple([item for item in term.args if item.head is not _INTEGERS and item is not _FLOATS])
        if term.head is not LIST or len(primes) < len(counts) or not is_register(compound(LIST, symbols)):
            raise TypeError
        return cls(frozenset(symbols), frozenset(primes), _FLOATS in term.args)


INTEGERS = Alphabet(integer_primes=frozenset([0]))
FLOATS = Alphabet(floats=True)
