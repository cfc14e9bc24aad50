"""Productions as both of the paper's notations write them, before it is known which symbols are variables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from funlog.errors import Span
from funlog.markov.algorithm import unknown
from funlog.markov.predicates import Comparison, Membership, Predicate
from funlog.markov.production import Production
from funlog.markov.symbols import INTEGERS, Alphabet, Word, is_numeral, split_name, symbol_named
from funlog.markov.words import listed
from funlog.terms import LIST, String, Term, Variable, compound, fold

_NAMES_OF_THE_INTEGERS = ("I", "N", "n")


class Draft(NamedTuple):
    """In its words, a `String` is a symbol that is not in quotes, and so may be a variable."""

    name: str
    left: Word
    right: Word
    predicates: tuple[Predicate, ...]
    stop: bool
    success: str | None
    failure: str | None
    at: Span

    def production(self, qvar: Collection[str]) -> Production:
        """`qvar` holds names without primes."""
        names = {split_name(item.value)[0] for item in self.left if isinstance(item, String)}
        bound = {name for name in names if name not in qvar and not is_numeral(name)}

        def resolve(item: Term) -> Word:
            if not isinstance(item, String):
                return (item,)
            return (Variable(item.value) if split_name(item.value)[0] in bound else symbol_named(item.value),)

        predicates = [
            p._replace(word=map_symbols(p.word, resolve))
            if isinstance(p, Membership)
            else Comparison(map_symbols(p.left, resolve), p.relation, map_symbols(p.right, resolve))
            for p in self.predicates
        ]
        left, right = map_symbols(self.left, resolve), map_symbols(self.right, resolve)
        return Production(
            self.name, left, right, *predicates, stop=self.stop, success=self.success, failure=self.failure, at=self.at
        )


def map_symbols(word: Word, change: Callable[[Term], Word]) -> Word:
    """`word` with `change` applied to each symbol, also in the arguments of functions and calls."""

    def rebuild(term: Term, parts: list[Term]) -> Term:
        if term.head is LIST:
            return listed(tuple([new for item in parts for new in (change(item) if item.head is None else (item,))]))
        return term if term.head is None else compound(term.head, tuple(parts))

    return fold(listed(word), rebuild).args


def alphabet_named(name: str, declared: Mapping[str, Alphabet], at: Span) -> Alphabet:
    base, primes = split_name(name)
    if base not in declared and base not in _NAMES_OF_THE_INTEGERS:
        raise unknown("alphabet", base, declared, at)
    return declared.get(base, INTEGERS).primed(primes)
