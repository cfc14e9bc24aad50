"""Composition and focussing: one normal algorithm that does the work of two, or works on a part of the register.

They follow section 4 of Allison's report, corrected for stalemates, shared markers and aliases. docs/markov.md has
the productions. `hat` primes turn every symbol that the given algorithms know into one that they do not.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, count, islice

from funlog.errors import RuleError, Source
from funlog.markov.algorithm import Algorithm
from funlog.markov.antecedents import occurrence_of
from funlog.markov.predicates import Membership
from funlog.markov.production import Production
from funlog.markov.registers import read_register
from funlog.markov.string_variables import string_variables
from funlog.markov.symbols import Alphabet, Word, base_of, primed, primes_of
from funlog.terms import Symbol, Term, Variable

_X, _Y = Variable("x"), Variable("y")
_OPENING, _CLOSING = Symbol("*"), Symbol("#")


def compose(first: Algorithm, second: Algorithm, alphabet: str, *, name: str = "composed") -> Algorithm:
    """The normal algorithm that runs `first` and then `second`, on registers over the symbols in `alphabet`."""
    build = _Construction(_data(alphabet, first), first, second)
    alpha, known = build.alpha, build.known
    productions = [
        *build.unaliasing(),
        Production("", (_X, alpha), (alpha, _X), Membership((_X,), known)),
        *build.aliasing(known),
        *build.on_aliases(second),
        *(p._replace(right=(alpha, *p.right), stop=False) if p.stop else p for p in build.closed(first)),
    ]
    return _numbered(name, productions, first)


def focus(algorithm: Algorithm, alphabet: str, *, from_start: bool = False, name: str = "focussed") -> Algorithm:
    """The normal algorithm that takes `P*Q#R` to `P*m(Q)#R` and `P*Q` to `P*m(Q)`, where m is `algorithm`.

    With `from_start` it takes `Q#R` to `m(Q)#R` instead. P, Q and R are over the symbols in `alphabet`.
    """
    data = _data(alphabet, algorithm)
    if not data.isdisjoint([_OPENING, _CLOSING]):
        raise RuleError("* and # mark the focus, so they cannot be in the alphabet")
    build = _Construction(data | {_OPENING, _CLOSING}, algorithm)
    opening = () if from_start else (_OPENING,)
    productions = [
        *build.unaliasing(),
        *build.aliasing(Alphabet(data)),
        *build.on_aliases(algorithm),
        Production("", opening, (*opening, build.alpha)),
    ]
    return _numbered(name, productions, algorithm)


def _data(alphabet: str, algorithm: Algorithm) -> frozenset[Term]:
    return frozenset(read_register(Source(alphabet).whole(), algorithm.spelling)[0].args)


def _numbered(name: str, productions: list[Production], model: Algorithm) -> Algorithm:
    numbered = [production._replace(name=str(n), at=None) for n, production in enumerate(productions, 1)]
    return Algorithm(name, *numbered, spelling=model.spelling)


class _Construction:
    """`alpha` stands at the left of the aliases. `beta` says that the algorithm which works on them has closed."""

    def __init__(self, data: frozenset[Term], *algorithms: Algorithm) -> None:
        named = data.union(*[_named_symbols(p) for algorithm in algorithms for p in algorithm.productions])
        known = frozenset(primed([symbol], -n)[0] for symbol in named for n in range(primes_of(symbol) + 1))
        self.known = Alphabet(known)
        self._hat = 1 + max(map(primes_of, known), default=0)
        letters = map(Symbol, map(chr, chain(range(ord("α"), ord("ω") + 1), count(ord("一")))))
        self.alpha, self._beta = islice((letter for letter in letters if letter not in known), 2)

    def _alias(self, *word: Term) -> Word:
        return primed(word, self._hat)

    def unaliasing(self) -> list[Production]:
        beta, (x_hat, y_hat) = self._beta, self._alias(_X, _Y)
        x_known, y_known = Membership((_X,), self.known), Membership((_Y,), self.known)
        return [
            Production("", (x_hat, beta), (beta, x_hat), x_known),
            Production("", (beta, x_hat), (beta, _X), x_known),
            Production("", (_X, y_hat), (_X, _Y), x_known, y_known),
            Production("", (self.alpha, beta), (), stop=True),
        ]

    def aliasing(self, alphabet: Alphabet) -> list[Production]:
        x_hat, y_hat = self._alias(_X, _Y)
        return [
            Production("", (self.alpha, _X), (self.alpha, x_hat), Membership((_X,), alphabet)),
            Production("", (x_hat, _Y), (x_hat, y_hat), Membership((_X,), self.known), Membership((_Y,), alphabet)),
        ]

    def closed(self, algorithm: Algorithm) -> Iterator[Production]:
        """The productions, kept off the new symbols, and a last one that turns a stalemate into closing."""
        for production in algorithm.productions:
            bases = dict.fromkeys(base_of(variable) for variable in _free_variables(production))
            limits = [Membership((Variable(base),), self.known) for base in bases]
            yield production._replace(predicates=(*production.predicates, *limits))
        yield Production("", (), (), stop=True)

    def on_aliases(self, algorithm: Algorithm) -> Iterator[Production]:
        for production in self.closed(algorithm):
            left, right = self._alias(*production.left), self._alias(*production.right)
            if production.stop:
                right = (self._beta, *right)
            if not left:
                left, right = (self.alpha,), (self.alpha, *right)
            yield production._replace(left=left, right=right, stop=False)


def _free_variables(production: Production) -> list[Variable]:
    """Those of the antecedent that have no alphabet."""
    variables = [item for item in production.left if isinstance(item, Variable)]
    return [variable for variable in variables if not occurrence_of(variable, production.predicates).alphabets]


def _named_symbols(production: Production) -> set[Term]:
    """Every symbol that the production mentions or can write. It must belong to a normal algorithm."""
    alphabets = [predicate.alphabet for predicate in production.predicates if isinstance(predicate, Membership)]
    free = _free_variables(production)
    written = [item for item in production.right if isinstance(item, Variable)]
    _require(production, not (production.success or production.failure), "has a sequence field")
    _require(production, not production.evaluates, "has a call")
    _require(production, not string_variables(production.predicates), "has a string variable")
    _require(production, all(alphabet.is_finite for alphabet in alphabets), "has an infinite alphabet")
    for variable in written:
        primes = [primes_of(other) for other in free if base_of(other) == base_of(variable)]
        bounded = not primes or primes_of(variable) <= max(primes)
        _require(production, bounded, f"adds primes to {base_of(variable)}, which has no alphabet")
    for item in production.items():
        if isinstance(item, Variable):
            alphabets += occurrence_of(item, production.predicates).alphabets
    symbols = {item for item in production.items() if item.head is None and not isinstance(item, Variable)}
    return symbols.union(*[alphabet.symbols for alphabet in alphabets])


def _require(production: Production, holds: bool, fault: str) -> None:
    if not holds:
        raise RuleError(
            f"only normal algorithms can be composed or focussed, and production {production.name} {fault}",
            production.at,
            "first >> second composes any algorithms as strategies",
        )
