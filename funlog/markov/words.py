"""Words: the consequents of productions and the operands of predicates.

A word holds symbols, variables, functions such as `times([a_], [b_])`, and calls such as `Call(rev, [x_])`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from math import inf
from typing import Any

from funlog.errors import EvaluationError
from funlog.markov.symbols import Word, name_of, primed, split_name
from funlog.resources.budget import charge, paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import (
    LIST,
    Compound,
    Integer,
    Real,
    Symbol,
    Term,
    Variable,
    compound,
    fold,
    integer,
    number,
    subterms,
)

CALL = Symbol("Call")


class WordFunction(NamedTuple):
    """`apply` gives None for arguments that it is not defined on. A `total` function has none such."""

    apply: Callable[..., Word | None]
    arity: int = 1
    total: bool = True


def integer_in(word: Word) -> int | None:
    """The value of a word that is one integer."""
    return word[0].value if len(word) == 1 and isinstance(word[0], Integer) else None


def _arithmetic(operation: Callable[[Any, Any], Any]) -> WordFunction:
    def apply(left: Word, right: Word) -> Word | None:
        match left, right:
            case [Integer() | Real() as first], [Integer() | Real() as second]:
                with suppress(OverflowError):
                    value = operation(first.value, second.value)
                    return None if value in (inf, -inf) else (number(value),)
        return None

    return WordFunction(apply, 2, total=False)


LENGTH = Symbol("length")
FUNCTIONS = {
    Symbol("times"): _arithmetic(operator.mul),
    Symbol("plus"): _arithmetic(operator.add),
    LENGTH: WordFunction(lambda word: (integer(len(word)),)),
    Symbol("first"): WordFunction(lambda word: word[:1]),
    Symbol("last"): WordFunction(lambda word: word[-1:]),
    Symbol("strip"): WordFunction(lambda word: word[1:-1]),
}


def listed(word: Word) -> Term:
    return compound(LIST, word)


def call_of(algorithm: str, argument: Word) -> Term:
    return compound(CALL, (Symbol(algorithm), listed(argument)))


def function_of(name: str, arguments: list[Word]) -> Term:
    return compound(Symbol(name), tuple(map(listed, arguments)))


def arguments_of(item: Term) -> tuple[Term, ...]:
    """The lists that a function or call is applied to; none for a symbol or variable."""
    return item.args[1:] if item.head is CALL else item.args


def items_in(word: Word) -> Iterator[Term]:
    """The symbols, variables, functions and calls of `word`, at any depth."""
    return (part for part in subterms(listed(word), arguments_of) if part.head is not LIST)


def callees_in(word: Word) -> list[str]:
    return [name_of(item.args[0]) for item in items_in(word) if item.head is CALL]


def is_word(term: Term) -> bool:
    def is_item(item: Term) -> bool:
        if item.head is None:
            return isinstance(item, Symbol | Integer | Real) or (
                isinstance(item, Variable) and item is Variable(item.name)
            )
        if item.head is CALL:
            fits = len(item.args) == 2 and isinstance(item.args[0], Symbol)
        else:
            fits = item.head in FUNCTIONS and FUNCTIONS[item.head].arity == len(item.args)
        return fits and all(argument.head is LIST for argument in arguments_of(item))

    lists = (part for part in subterms(term) if part.head is LIST)
    return term.head is LIST and all(is_item(item) for part in lists for item in part.args)


def instantiate(word: Word, values: Mapping[str, Word]) -> Word:
    """`word` with `values` for its variables. A function stays as it is if it waits for a call or has no value."""

    def value(part: Term, parts: list[Word]) -> Word:
        if isinstance(part, Variable):
            base, primes = split_name(part.name)
            charge(len(values[base]))
            return primed(values[base], primes)
        if part.head is None:
            return (part,)
        if part.head is LIST:
            return tuple(chain.from_iterable(parts))
        if part.head is CALL:
            return (call_of(name_of(part.args[0]), parts[1]),)
        waits = first_unevaluated(sum(parts, ())) is not None
        result = None if waits else FUNCTIONS[part.head].apply(*parts)
        return (function_of(part.head.name, parts),) if result is None else result

    instance: list[Term] = []
    for item in word:
        instance += value(item, []) if item.head is None else fold(item, value)
    return tuple(instance)


def first_unevaluated(word: Word) -> int | None:
    """The index of the first function or call."""
    kinds = list(map(type, paced(word)))
    return kinds.index(Compound) if Compound in kinds else None


def value_of(function: Term) -> Word:
    """The value of a function whose arguments hold no call."""
    while True:
        arguments = [argument.args for argument in function.args]
        joined = sum(arguments, ())
        if (inner := first_unevaluated(joined)) is None:
            break
        function = joined[inner]  # it stayed because it has no value, so that is the error to report
    assert function.head is not None
    result = FUNCTIONS[function.head].apply(*arguments)
    if result is None:
        given = " and ".join(repr(" ".join(map(name_of, word[:20]))) for word in arguments)
        if len(joined) == 2 and all(word and isinstance(word[0], Integer | Real) for word in arguments):
            raise EvaluationError(f"the result of {function.head.name} is too large for a floating-point number")
        raise EvaluationError(
            f"{function.head.name} takes two integers, but was given {given}",
            mend="let a predicate such as a in N admit only integers",
        )
    return result
