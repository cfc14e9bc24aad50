"""The conditions on the variables of a production."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import TypeAlias

from funlog.markov.symbols import Alphabet, Word, base_of
from funlog.markov.words import (
    CALL,
    FUNCTIONS,
    first_unevaluated,
    instantiate,
    integer_in,
    is_word,
    items_in,
    listed,
    value_of,
)
from funlog.resources.budget import paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import Symbol, Term, Variable, compound, forms

# The heads that predicates print with, by the way that bracket notation spells them.
_SHAPES = {"": Symbol("In"), "*": Symbol("InStar"), "(s)": Symbol("InRound"), "<s>": Symbol("InAngle")}
_RELATIONS = {
    "=": forms.EQUAL,
    "!=": forms.UNEQUAL,
    "<": forms.LESS,
    "<=": forms.LESS_EQUAL,
    ">": forms.GREATER,
    ">=": forms.GREATER_EQUAL,
}
_ORDERINGS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Membership(NamedTuple):
    """`word` is one member of `alphabet`, or a string over it of the `shape` "*", "(s)" or "<s>"."""

    word: Word
    alphabet: Alphabet
    shape: str = ""

    @property
    def words(self) -> tuple[Word, ...]:
        return (self.word,)

    @property
    def variable(self) -> Variable | None:
        """The word, if it is a lone variable."""
        return self.word[0] if len(self.word) == 1 and isinstance(self.word[0], Variable) else None

    def holds(self, values: Mapping[str, Word]) -> bool:
        word = _evaluate(self.word, values)
        if self.shape in ("", "*"):
            return (self.shape == "*" or len(word) == 1) and self.alphabet.has_all(word)
        return self.bracketed_ends(word).get(0) == len(word)

    def bracketed_ends(self, word: Word) -> dict[int, int]:
        """Where each bracketed string over the alphabet ends in `word`, by where it starts."""
        opening, closing = Symbol(self.shape[0]), Symbol(self.shape[-1])
        foreign = {symbol for symbol in set(paced(word)) if not self.alphabet.has(symbol)}
        ends: dict[int, int] = {}
        unclosed: list[int] = []
        for index, symbol in enumerate(paced(word)):
            if symbol is opening:
                unclosed.append(index)
            elif symbol is closing and unclosed:
                ends[unclosed.pop()] = index + 1
            elif symbol in foreign:
                unclosed.clear()
        return ends

    def as_term(self) -> Term:
        return compound(_SHAPES[self.shape], (listed(self.word), self.alphabet.as_term()))


class Comparison(NamedTuple):
    """`=` and `!=` compare strings. The other relations hold only between two integers."""

    left: Word
    relation: str
    right: Word

    @property
    def words(self) -> tuple[Word, ...]:
        return self.left, self.right

    def holds(self, values: Mapping[str, Word]) -> bool:
        left, right = _evaluate(self.left, values), _evaluate(self.right, values)
        if self.relation not in _ORDERINGS:
            return (left == right) == (self.relation == "=")
        first, second = integer_in(left), integer_in(right)
        return first is not None and second is not None and _ORDERINGS[self.relation](first, second)

    def as_term(self) -> Term:
        return compound(_RELATIONS[self.relation], (listed(self.left), listed(self.right)))


Predicate: TypeAlias = Membership | Comparison


def _evaluate(word: Word, values: Mapping[str, Word]) -> Word:
    instance = instantiate(word, values)
    if first_unevaluated(word) is not None and (index := first_unevaluated(instance)) is not None:
        value_of(instance[index])  # a predicate has no calls to wait for, so this raises the function's error
    return instance


def items_of(predicate: Predicate) -> list[Term]:
    return [item for word in predicate.words for item in items_in(word)]


def variables_of(predicate: Predicate) -> set[str]:
    return {base_of(item) for item in items_of(predicate) if isinstance(item, Variable)}


def is_total(predicate: Predicate) -> bool:
    """Whether it never raises an error, and so may be tested before the whole antecedent has matched."""
    return all(item.head is None or FUNCTIONS[item.head].total for item in items_of(predicate))


def predicate_from(term: Term) -> Predicate:
    """The inverse of `as_term`. A `TypeError` means that the term is no predicate."""
    spelled = {head: spelling for spelling, head in (_SHAPES | _RELATIONS).items()}
    if term.head is None or term.head not in spelled or len(term.args) != 2:
        raise TypeError
    (left, right), spelling = term.args, spelled[term.head]
    if not all(map(is_word, (left,) if spelling in _SHAPES else (left, right))):
        raise TypeError
    predicate: Predicate
    if spelling in _SHAPES:
        predicate = Membership(left.args, Alphabet.from_term(right), spelling)
    else:
        predicate = Comparison(left.args, spelling, right.args)
    if any(item.head is CALL for item in items_of(predicate)):
        raise TypeError
    return predicate
